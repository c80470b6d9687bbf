"""From observations to one value an hour for each source."""

from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np
import polars as pl

from analysis.ingest.frames import varying, where
from analysis.params.ingest import Limits
from analysis.periods import ALL_SERIES, KEY

#: An hour needs three quarters of its intervals.
MIN_MINUTES = 45
#: Differences up to these are rounding: to the MW, and to the cent.
ROUNDING = pl.when(pl.col("series").str.ends_with("_mw")).then(0.501).otherwise(0.00501)
HUBS = ("NP15", "SP15", "ZP26")
HOUR = ["series", "source", KEY]
_CAISO_LOAD_MW, _WEEK_HOURS = 25_000, 168
_ZP26_WIND_START = datetime(2024, 2, 9, 8, tzinfo=UTC)


def ordered_sums(frame: pl.DataFrame, keys: Sequence[str], order: str) -> pl.DataFrame:
    """Each group's first row, with ``value`` summed in a fixed order and its count as ``n``.

    A threaded sum's last bit depends on the number of threads.
    """
    varied = varying(frame, keys)
    # Most columns are wanted only in a group's first row, so they are left unsorted.
    rows = frame.select(pl.arg_sort_by(*varied, order, maintain_order=True)).to_series()
    ordered = frame.select(*varied, "value")[rows]
    changed = (pl.col(key).ne_missing(pl.col(key).shift()) for key in varied)
    starts = pl.any_horizontal(pl.int_range(pl.len()) == 0, *changed)
    first = np.flatnonzero(ordered.select(starts).to_series().to_numpy())
    sums = np.add.reduceat(ordered["value"].to_numpy(), first)
    return frame[rows[first]].with_columns(
        value=pl.Series(sums, dtype=pl.Float64), n=pl.Series(np.diff(first, append=frame.height))
    )


def fitted_limits(rows: pl.DataFrame, limits: Limits) -> Limits:
    """For a system over twice California's size, the default MW limits grow with its load."""
    load = rows["value"].filter(rows["series"] == "load_mw").to_numpy()
    usual_mw = float(np.median(load)) if load.size >= _WEEK_HOURS else 0
    # A usual load above the limit is more likely one in kW.
    if not 2 * _CAISO_LOAD_MW < usual_mw <= limits.load_max_mw:
        return limits
    times = round(usual_mw / _CAISO_LOAD_MW)
    grown = {
        name: times * default
        for name, default in Limits()
        if name.endswith("_mw") and name != "load_min_mw" and getattr(limits, name) == default
    }
    return limits.model_copy(update=grown)


def mark_impossible(rows: pl.DataFrame, limits: Limits) -> pl.DataFrame:
    """The rows, with a ``reason`` for each value outside the limits."""
    ranges = {series: limits.of(series) for series in ALL_SERIES}
    lows, highs = zip(*ranges.values(), strict=True)
    value = pl.col("value")
    # Most values are possible in any series, and comparing text is slow.
    doubtful = rows.select(~value.is_between(max(lows), min(highs))).to_series().arg_true()
    some, reason = rows.select("series", "value", "reason")[doubtful], pl.col("reason")
    for series in set(some["series"].unique()) & ranges.keys():
        low, high = ranges[series]
        here = pl.col("series") == series
        reason = (
            pl.when(here & (value < low))
            .then(pl.lit(f"below the lowest possible value, {low:,g}"))
            .when(here & (value > high))
            .then(pl.lit(f"above the highest possible value, {high:,g}"))
            .otherwise(reason)
        )
    reasons = some.select(reason).to_series()
    if reasons.equals(some["reason"]):
        return rows
    return rows.with_columns(rows["reason"].clone().scatter(doubtful, reasons))


def part_means(rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """The mean of each part's intervals, in the hours that have enough of them."""
    sums = ordered_sums(rows, [*keys, "part"], "start")
    enough = sums.filter(pl.col("n") * pl.col("minutes") >= MIN_MINUTES)
    return enough.with_columns(pl.col("value") / pl.col("n")).drop("n")


def level_intervals(rows: pl.DataFrame) -> pl.DataFrame:
    """Where a source's files cut one hour in different ways, each file's figure for the hour."""
    if not varying(rows, ["minutes", "part"]):
        return rows
    whole = (pl.col("part") == "").alias("whole")
    kinds = rows.select("series", "source", "minutes", whole).unique()
    if not kinds.select("series", "source").is_duplicated().any():
        return rows
    mixed = pl.struct("minutes", whole).n_unique().over(HOUR) > 1
    keys = [*HOUR, "rank"]
    hours = part_means(rows.filter(mixed), [*keys, "minutes"]).with_columns(
        start=KEY, minutes=pl.lit(60, pl.Int32)
    )
    # A total stands in for its hubs.
    hours = hours.filter((pl.col("part") == "") | (pl.col("part") != "").all().over(HOUR))
    return pl.concat([rows.filter(~mixed), hours])


def hourly_values(rows: pl.DataFrame, seen: pl.DataFrame) -> pl.DataFrame:
    """Each source's hourly totals. An hour that lacks one of its hubs has no total.

    ``seen`` holds every observation, usable or not, and so shows which hubs there are.
    """
    hub = pl.col("part")
    done = rows["minutes"] == 60
    means = pl.concat([where(rows, done), part_means(where(rows, ~done), HOUR)])
    minor = (
        where(seen, seen["part"] == "ZP26")
        .group_by("series", "source")
        .agg(first=pl.col(KEY).min(), last=pl.col(KEY).max())
    )
    # ZP26 has always had solar, but wind only since February 2024.
    due = pl.col("first").is_not_null() & (
        (pl.col("series") == "solar_mw")
        | (pl.col(KEY) >= _ZP26_WIND_START)
        | pl.col(KEY).is_between("first", "last")
    )
    totals = ordered_sums(means.filter(hub != ""), HOUR, "part")
    whole = totals.join(minor, on=["series", "source"], how="left").filter(
        pl.col("n") == 2 + due.cast(pl.Int64)
    )
    return pl.concat(
        frame.select(*HOUR, "value", "file") for frame in (means.filter(hub == ""), whole)
    )
