"""What OASIS's reports mean, whether they came as CSV or as XML."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal

import polars as pl

from analysis.ingest.formats.observations import Context, Reading, stack
from analysis.ingest.formats.prices import ENERGY, GHG, LMP, other_markets, read_prices
from analysis.ingest.frames import where
from analysis.ingest.hourly.means import HUBS

Report = Literal["prices", "load", "renewables"]

SYSTEM_AREA = "CA ISO-TAC"
COMPONENTS = {"LMP_PRC": LMP, "LMP_ENE_PRC": ENERGY, "LMP_GHG_PRC": GHG}
MARKETS = {"DAM": "dam", "RTM": "rtm", "RTPD": "fmm"}
OTHER_REPORT = Reading(cautions=["It is an OASIS report of something that is not used."])
FORECASTS_ONLY = "It holds forecasts, which are never taken for actuals."


def read_report(
    report: Report, blocks: Iterable[pl.DataFrame], context: Context, name: str
) -> Reading:
    """Observations from blocks of a report's rows.

    Their columns are ``start``, ``end``, ``value``, ``market``, ``item``, ``node`` (or area, or
    hub) and ``component`` (or kind of renewable).
    """
    minutes = (pl.col("end") - pl.col("start")).dt.total_minutes()
    blocks = (where(b, b["value"].is_not_null()).with_columns(minutes=minutes) for b in blocks)
    if report == "prices":
        return _prices(blocks, context, name)
    actual = (pl.col("market") == "ACTUAL") & pl.col("item").str.contains("_ACT_").fill_null(True)
    if report == "load":
        ours, series, part = pl.col("node") == SYSTEM_AREA, pl.lit("load_mw"), pl.lit("")
    else:
        kind = pl.col("component").str.to_lowercase()
        ours = pl.col("node").is_in(HUBS) & kind.is_in(["wind", "solar"])
        series, part = kind + "_mw", pl.col("node")
    found, total, actuals = [], 0, 0
    for block in blocks:
        measured = block.filter(actual)
        total, actuals = total + block.height, actuals + measured.height
        found.append(measured.filter(ours).with_columns(series=series, part=part))
    rows = stack(found)
    if rows.is_empty() and total:
        places = SYSTEM_AREA if report == "load" else ", ".join(HUBS)
        return Reading(cautions=[f"It has no rows for {places}." if actuals else FORECASTS_ONLY])
    notes = [f"Passed over {total - actuals:,} rows of forecasts."] if total > actuals else []
    if report == "renewables" and actuals > rows.height:
        notes.append(f"Passed over {actuals - rows.height:,} rows that are not CAISO's hubs.")
    return Reading(rows, notes)


def _prices(blocks: Iterable[pl.DataFrame], context: Context, name: str) -> Reading:
    others: set[str] = set()

    def priced() -> Iterator[pl.DataFrame]:
        for block in blocks:
            for run in block["market"].unique().sort():
                rows = where(block, block["market"].eq_missing(run))
                if market := MARKETS.get((run or "").upper()):
                    yield rows.with_columns(market=pl.lit(market))
                else:
                    others.add(run or "with no name")

    reading = read_prices(priced(), context, name)
    return replace(reading, notes=other_markets(others))
