"""The error from weighting prices by last year's load shares in place of this year's."""

from calendar import isleap
from typing import Literal

import polars as pl

from analysis.errors import InputError
from analysis.metrics.hours import energy_mwh, weighted_price
from analysis.metrics.rows import Row, change_pct, reasons
from analysis.periods import (
    KEY,
    MARKETS,
    MIN_COVERAGE,
    PACIFIC,
    Period,
    price_column,
    split_periods,
    whole_years,
)
from analysis.tables import table_of

LeapDay = Literal["keep", "drop"]
PRIOR = "prior_year_load_mw"


def with_prior_year_load(
    hourly: pl.DataFrame, *, timezone: str = PACIFIC, years: int = 1
) -> pl.DataFrame:
    """Add ``prior_year_load_mw``: load on the same local date and clock hour ``years`` earlier.

    A clock hour that occurred twice that year takes the mean of the two, and one that the clock
    skipped takes the mean of its neighbours. 29 February takes the 28th's load.
    """
    grid = whole_years(hourly, timezone).drop(PRIOR, strict=False)
    return with_shifted_load(grid, {PRIOR: f"-{years}y"}, timezone)


def with_shifted_load(grid: pl.DataFrame, offsets: dict[str, str], timezone: str) -> pl.DataFrame:
    """Add a column for each offset, such as ``-364d``: load that far away on the local clock.

    Clock changes are treated as `with_prior_year_load` says. ``grid`` has a row for every hour.
    """
    if not grid["load_mw"].count():
        return grid.with_columns(pl.lit(None, pl.Float64).alias(name) for name in offsets)
    clock = pl.col(KEY).dt.convert_time_zone(timezone).dt.replace_time_zone(None).alias("clock")
    load = pl.col("load_mw")
    known = grid.group_by(clock).agg(load.mean(), occurred=True).sort("clock")
    known = known.upsample("clock", every="1h")
    filled = pl.when("occurred").then(load).otherwise((load.shift(1) + load.shift(-1)) / 2)
    for name, offset in offsets.items():
        grid = (
            grid.with_columns(clock.dt.offset_by(offset))
            .join(known.select("clock", filled.alias(name)), "clock", "left", maintain_order="left")
            .drop("clock")
        )
    return grid


def without_leap_day(period: Period, timezone: str) -> Period:
    """The period less 29 February."""
    if not isleap(period.year) or period.label[4:] not in ("", "Q1", "-02"):
        return period
    local = pl.col(KEY).dt.convert_time_zone(timezone).dt
    return Period(period.label, period.frame.remove((local.month() == 2) & (local.day() == 29)))


def weighting_error(
    hourly: pl.DataFrame,
    *,
    leap_day: LeapDay = "keep",
    timezone: str = PACIFIC,
    min_coverage: float = MIN_COVERAGE,
) -> pl.DataFrame:
    """Load-weighted prices at realized and prior-year shares, by month, quarter, year and market.

    These are tables 2 and 3 of Wolak (2021), appendix A. ``error_pct`` is the prior-year price
    over the realized one, less 1. ``adjustment_usd`` is what sellers would pay load at final
    settlement if contracts covered all of it: energy times (realized less prior-year price).

    Each price uses all the hours that it can, so a gap in one year's load alone enters the error.
    ``error_common_hours_pct`` uses only the hours that both prices have.
    """
    if leap_day not in ("keep", "drop"):
        raise InputError(f"leap_day is {leap_day!r}. It should be 'keep' or 'drop'.")
    hourly = with_prior_year_load(hourly, timezone=timezone)
    periods = [
        without_leap_day(period, timezone) if leap_day == "drop" else period
        for frequency in ("year", "quarter", "month")
        for period in split_periods(hourly, frequency, timezone)
    ]
    rows = (_row(period, market, min_coverage) for market in MARKETS for period in periods)
    return table_of(rows, "weighting_error")


def _row(period: Period, market: str, min_coverage: float) -> Row:
    price = price_column(market)
    no_actual = period.shortfall(min_coverage, price, "load_mw")
    no_prior = period.shortfall(min_coverage, price, PRIOR)
    actual = None if no_actual else weighted_price(period, price, "load_mw")
    prior = None if no_prior else weighted_price(period, price, PRIOR)
    row: Row = {
        "period": period.label,
        "market": market,
        "hours": period.values(price, "load_mw")[0].size,
        "coverage": period.coverage(price, "load_mw"),
        "prior_coverage": period.coverage(price, PRIOR),
        "energy_mwh": None if period.shortfall(min_coverage, "load_mw") else energy_mwh(period),
        "price_actual_usd_per_mwh": actual,
        "price_prior_usd_per_mwh": prior,
    }
    if actual is None or prior is None:
        reason = period.shortfall(min_coverage, price) or reasons(no_actual, no_prior)
        return row | {"reason": reason or "load sums to zero"}
    return row | {
        "error_usd_per_mwh": prior - actual,
        "error_pct": change_pct(prior, actual),
        "error_common_hours_pct": change_pct(
            weighted_price(period, price, PRIOR, "load_mw"),
            weighted_price(period, price, "load_mw", PRIOR),
        ),
        "adjustment_usd": energy_mwh(period) * (actual - prior),
        "reason": None if actual else "the realized price is zero",
    }
