"""The 2021 filing's published cells beside ours."""

from collections.abc import Mapping
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache
from typing import Any

import polars as pl

from analysis.metrics.hours import weighted_price
from analysis.metrics.load import load_summary
from analysis.metrics.renewables import renewables_distribution
from analysis.metrics.rows import Row, change_pct, sources
from analysis.metrics.weighting import PRIOR, weighting_error, with_prior_year_load
from analysis.periods import KEY, PACIFIC, Period, price_column, split_periods, whole_years
from analysis.tables import table_of

Cell = Mapping[str, Any]
#: Our rows by exhibit, period and series.
Ours = dict[tuple[str, str, str | None], Cell]

#: Every date on which the clock changed in 2018, 2019 or 2020. The filing does not say that it
#: leaves them out of every year: that rule was inferred, by trying several against its tables.
CLOCK_CHANGE_DATES = ("03-08", "03-10", "03-11", "11-01", "11-03", "11-04")
_WEIGHTS = {"price_actual_usd_per_mwh": "load_mw", "price_prior_usd_per_mwh": PRIOR}
INFERRED = "computed_without_clock_change_dates"
#: The hours of the first rolling blackouts, by their start: 18:00 and 19:00 on 14 August, Pacific.
BLACKOUT_HOURS = (datetime(2020, 8, 15, 1, tzinfo=UTC), datetime(2020, 8, 15, 2, tzinfo=UTC))


def replicate(
    hourly: pl.DataFrame,
    cells: pl.DataFrame,
    capacity: pl.DataFrame,
    *,
    close_pct: float,
    min_coverage: float,
) -> pl.DataFrame:
    """Each published cell, our value and a verdict: matches, close, differs or no data.

    A cell matches if ours rounds to it. It is close within ``close_pct`` percent, or percentage
    points if it is itself a percentage. As in the filing, 29 February is left out.
    """
    ours = _our_rows(hourly, min_coverage)
    rows = []
    for cell in cells.iter_rows(named=True):
        found = ours.get((cell["exhibit"], cell["period"], cell["series"]), {})
        if cell["measure"] == "capacity_mw":
            found = _opening_capacity(capacity, int(cell["period"]))
        rows.append(_published(cell) | _compare(cell, found, close_pct))
    return table_of(rows, "replication")


def not_compared(cells: pl.DataFrame, reason: str) -> pl.DataFrame:
    """The published cells alone, for data that must not be set beside them."""
    verdict: Row = {"verdict": "not compared", "reason": reason}
    return table_of(
        (_published(cell) | verdict for cell in cells.iter_rows(named=True)), "replication"
    )


def _published(cell: Cell) -> Row:
    name = " ".join(filter(None, (cell["period"], cell["series"], cell["measure"])))
    return {**cell, "cell": name, "published": float(cell["printed"]), "source": None}


def _our_rows(hourly: pl.DataFrame, min_coverage: float) -> Ours:
    ours: Ours = {}
    for row in load_summary(hourly, min_coverage=min_coverage).iter_rows(named=True):
        ours["load", str(row["year"]), None] = row
    for row in renewables_distribution(hourly, min_coverage=min_coverage).iter_rows(named=True):
        ours["renewables", str(row["year"]), row["resource"]] = row
    quarters = {q.label: q.frame for q in split_periods(with_prior_year_load(hourly), "quarter")}
    trimmed = cache(lambda label: _without_clock_changes(quarters[label]))
    prices = weighting_error(hourly, leap_day="drop", min_coverage=min_coverage)
    for row in prices.filter(pl.col("period").is_in(list(quarters))).iter_rows(named=True):
        source = sources(quarters[row["period"]], "load_mw", price_column(row["market"]))
        price = price_column(row["market"])
        inferred = {
            measure: weighted_price(trimmed(row["period"]), price, weight)
            for measure, weight in _WEIGHTS.items()
            if row[measure] is not None
        }
        ours["prices", row["period"], row["market"]] = row | {"source": source, INFERRED: inferred}
    return ours


def _without_clock_changes(hours: pl.DataFrame) -> Period:
    day = pl.col(KEY).dt.convert_time_zone(PACIFIC).dt.strftime("%m-%d")
    return Period("", hours.remove(day.is_in([*CLOCK_CHANGE_DATES, "02-29"])))


def _opening_capacity(capacity: pl.DataFrame, year: int) -> Cell:
    ends = capacity.filter(month=12) if "month" in capacity else capacity
    installed = ends.filter(pl.col("year") == year - 1, pl.col.resource.is_in(["wind", "solar"]))
    if installed.height < 2:
        return {"reason": f"capacity.csv lacks the end of {year - 1}"}
    return {"capacity_mw": installed["year_end_mw"].sum(), "source": "capacity.csv"}


def _compare(cell: Cell, found: Cell, close_pct: float) -> Row:
    computed, published = found.get(cell["measure"]), float(cell["printed"])
    if computed is None:
        fallback = "no data for the year before" if found else "no data for this period"
        return {"verdict": "no data", "reason": found.get("reason") or fallback}
    is_percentage = cell["measure"].endswith("_pct")
    difference = computed - published
    difference_pct = None if is_percentage else change_pct(computed, published)
    last_digit = 10.0 ** int(Decimal(cell["printed"]).as_tuple().exponent)
    inferred = found.get(INFERRED, {}).get(cell["measure"])
    if abs(difference) <= last_digit / 2:
        verdict, reason = "matches", "equal to the last printed digit"
    else:
        near = abs(difference if difference_pct is None else difference_pct) <= close_pct
        verdict, reason = "close" if near else "differs", _explanation(cell, found)
        if cell["period"][-2:] in ("Q1", "Q4") and inferred and abs(inferred - published) < 0.01:
            reason = "within a cent under the inferred rule, which leaves out clock-change dates"
    return {
        INFERRED: inferred,
        "computed": computed,
        "difference": difference,
        "difference_pct": difference_pct,
        "coverage": found.get("coverage"),
        "source": found.get("source"),
        "verdict": verdict,
        "reason": reason,
    }


def _explanation(cell: Cell, found: Cell) -> str:
    """What is known to differ between the two calculations. No cause is guessed."""
    if cell["exhibit"] == "load":
        return "the filing uses the market monitor's figures, not hourly data"
    if cell["measure"] == "capacity_mw":
        return "the filing does not say which plants it counts"
    coverage = found["coverage"]
    if "prior" in cell["measure"]:
        coverage = found["prior_coverage"]
    if coverage < 1:
        return f"cause not established; our data lacks {1 - coverage:.1%} of hours"
    return "cause not established; our data has every hour"


def beside_monitor(
    hourly: pl.DataFrame, published: pl.DataFrame, min_coverage: float, obstacle: str | None
) -> pl.DataFrame:
    """Each year's load-weighted day-ahead price beside the market monitor's cost of energy."""
    years, price = {y.year: y for y in split_periods(hourly, "year")}, price_column("dam")
    rows: list[Row] = []
    for year, theirs in published.cast({"year": int, "published_usd_per_mwh": float}).rows():
        hours = years.get(year)
        lack = obstacle or (hours.shortfall(min_coverage, price, "load_mw") if hours else "no data")
        ours = weighted_price(hours, price, "load_mw") if hours and not lack else None
        rows.append(
            {"year": year, "published_usd_per_mwh": theirs, "computed_usd_per_mwh": ours}
            | {"difference_pct": change_pct(ours, theirs), "reason": lack}
        )
    return table_of(rows, "replication_monitor")


def blackout_wind(hourly: pl.DataFrame) -> pl.DataFrame:
    """Wind output (MW) in the hours of rolling blackouts that the filing cites."""
    hour = pl.col(KEY).dt.convert_time_zone(PACIFIC).dt.strftime("%Y-%m-%d %H:00")
    found = whole_years(hourly).filter(pl.col(KEY).is_in(BLACKOUT_HOURS))
    return found.select(hour_start_local=hour, wind_mw="wind_mw").drop_nulls()
