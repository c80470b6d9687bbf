"""The hourly table's columns, and its division into calendar periods."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Literal, TypedDict
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from numpy.typing import NDArray

from analysis.errors import InputError

Frequency = Literal["month", "quarter", "year"]
Market = Literal["dam", "rtm", "fmm"]
Floats = NDArray[np.float64]

KEY = "interval_start_utc"
PACIFIC = "America/Los_Angeles"
MIN_COVERAGE = 0.95
#: A year outside these is taken for a mistake.
FIRST_YEAR, LAST_YEAR = 1990, 2100
MARKETS: dict[Market, str] = {
    "dam": "day-ahead",
    "rtm": "5-minute real-time",
    "fmm": "15-minute real-time",
}


class Calendar(TypedDict):
    """The two keyword arguments that every metric takes."""

    timezone: str
    min_coverage: float


def is_pacific(timezone: str) -> bool:
    """Whether a zone is California's, by any of its names. A study in another is not CAISO's."""
    return timezone in (PACIFIC, "US/Pacific", "PST8PDT")


def price_column(market: str) -> str:
    """The hourly table's column for a market's price."""
    return f"price_{market}_usd_per_mwh"


#: Each value column of the hourly table, with its name in prose.
SERIES: dict[str, str] = {
    "load_mw": "load",
    "wind_mw": "wind",
    "solar_mw": "solar",
    **{price_column(market): f"{name} price" for market, name in MARKETS.items()},
}
#: The value columns that the table has only if its data does.
OPTIONAL_SERIES: dict[str, str] = {
    "gas_mw": "gas output",
    "nuclear_mw": "nuclear output",
    "hydro_mw": "hydro output",
    "battery_mw": "battery output",
    "other_mw": "other output",
    "imports_mw": "net imports",
    "wind_curtailment_mw": "wind curtailment",
    "solar_curtailment_mw": "solar curtailment",
}
ALL_SERIES = SERIES | OPTIONAL_SERIES


@dataclass(frozen=True)
class _Recent:
    """A table that was asked for, with its whole years and the periods made of them so far."""

    given: pl.DataFrame
    timezone: str
    whole: pl.DataFrame
    periods: dict[Frequency, list["Period"]] = field(default_factory=dict)


_RECENT = deque[_Recent](maxlen=4)


def period_label(frequency: Frequency, timezone: str = PACIFIC) -> pl.Expr:
    """Each hour's period on the local calendar: ``2020``, ``2020Q3`` or ``2020-08``."""
    local = pl.col(KEY).dt.convert_time_zone(timezone).dt
    if frequency == "quarter":
        return pl.format("{}Q{}", local.year(), local.quarter())
    return local.strftime({"month": "%Y-%m", "year": "%Y"}[frequency])


def frequency_of(period: str) -> Frequency:
    """Whether a period's label names a month, a quarter or a year."""
    return "quarter" if "Q" in period else "month" if "-" in period else "year"


def years_earlier(period: str, years: int = 1) -> str:
    """The label of the same month, quarter or year, that many years before."""
    return f"{int(period[:4]) - years}{period[4:]}"


def whole_years(hourly: pl.DataFrame, timezone: str = PACIFIC) -> pl.DataFrame:
    """The table in time order with a row for every hour of its years and every series' column.

    Whatever is absent or not finite becomes null, so a gap looks the same however it came.
    """
    return _recent(hourly, timezone).whole.clone()


def _recent(hourly: pl.DataFrame, timezone: str) -> _Recent:
    # A run asks for the same few tables again and again, and comparing is far faster than joining.
    for recent in list(_RECENT):
        if recent.timezone == timezone and _is_same(recent.given, hourly):
            return recent
    recent = _Recent(hourly.clone(), timezone, _whole_years(_checked(hourly), timezone))
    _RECENT.appendleft(recent)
    return recent


def _is_same(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    if (one.shape, one.columns, one.dtypes) != (other.shape, other.columns, other.dtypes):
        return False
    pairs = zip(one, other, strict=True)
    return all(a.null_count() == b.null_count() == one.height or a.equals(b) for a, b in pairs)


def _whole_years(hourly: pl.DataFrame, timezone: str) -> pl.DataFrame:
    if hourly.is_empty():
        return hourly
    grid = _hours_of(_years(hourly, timezone), timezone)
    if grid.equals(hourly[KEY]):
        return hourly.select(KEY, pl.exclude(KEY)).rechunk()
    return grid.to_frame(KEY).join(hourly, on=KEY, how="left", maintain_order="left").rechunk()


def _years(ordered: pl.DataFrame, timezone: str) -> range:
    first, last = (ordered[KEY][row].astimezone(ZoneInfo(timezone)).year for row in (0, -1))
    return range(first, last + 1)


@lru_cache(maxsize=4)
def _hours_of(years: range, timezone: str) -> pl.Series:
    zone = ZoneInfo(timezone)
    start, end = (datetime(y, 1, 1, tzinfo=zone).astimezone(UTC) for y in (years.start, years.stop))
    # In a zone with a half-hour offset the year's first UTC hour starts after midnight.
    start += timedelta(minutes=-start.minute % 60)
    return pl.datetime_range(start, end, "1h", closed="left", time_unit="us", eager=True)


@lru_cache(maxsize=12)
def _calendar(years: range, frequency: Frequency, timezone: str) -> tuple[pl.Series, pl.DataFrame]:
    """Each hour's label, and each period's label, first row and length."""
    grid = _hours_of(years, timezone).to_frame(KEY)
    # Labels are slow to format, so only each period's first hour is given one.
    local = grid[KEY].dt.convert_time_zone(timezone).dt
    numbers = {"year": local.year, "quarter": local.quarter, "month": local.month}[frequency]()
    lengths = numbers.rle().struct["len"]
    firsts = lengths.cum_sum() - lengths
    labels = grid[firsts].select(period_label(frequency, timezone)).to_series()
    spans = pl.DataFrame({"label": labels, "first": firsts, "length": lengths})
    return labels.gather(np.repeat(np.arange(len(labels)), lengths)), spans


def _checked(hourly: pl.DataFrame) -> pl.DataFrame:
    dtype = hourly.schema.get(KEY)
    if not isinstance(dtype, pl.Datetime) or dtype.time_zone is None:
        raise InputError(f"The hourly table needs a column '{KEY}' of times with a time zone.")
    stamps, as_wanted = hourly[KEY], dtype == pl.Datetime("us", "UTC")
    if not as_wanted:
        stamps = stamps.dt.convert_time_zone("UTC").dt.cast_time_unit("us")
    micros = stamps.to_physical().to_numpy()
    in_order = (np.diff(micros) > 0).all()
    if stamps.has_nulls() or not in_order or (micros % 3_600_000_000).any():
        _check_stamps(stamps)
    values = [
        pl.when(pl.col(name).cast(pl.Float64).is_finite()).then(pl.col(name).cast(pl.Float64))
        if name in hourly.columns
        else pl.lit(None, pl.Float64).alias(name)
        for name in SERIES
        if not _is_clean(hourly.get_column(name, default=None))
    ]
    if values or not as_wanted:
        hourly = hourly.with_columns(stamps, *values)
    return hourly if in_order else hourly.sort(KEY)


def _is_clean(column: pl.Series | None) -> bool:
    if column is None or column.dtype != pl.Float64:
        return False
    return column.null_count() == column.len() or column.is_finite().all()


def _check_stamps(stamps: pl.Series) -> None:
    bad = stamps.is_null() | stamps.is_duplicated() | (stamps != stamps.dt.truncate("1h"))
    if bad.any():
        raise InputError(
            f"The hourly table's '{KEY}' is empty, repeated or not on the hour at "
            f"{stamps.filter(bad)[0]}. Give one row for each hour."
        )


@dataclass(frozen=True)
class Period:
    """One month, quarter or year, with a row for each of its hours whether observed or not."""

    label: str
    frame: pl.DataFrame
    _arrays: dict[str, tuple[Floats, NDArray[np.bool_]]] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def clone(self) -> "Period":
        """A period of the same hours, which shares the arrays that have been made of them."""
        twin = Period(self.label, self.frame.clone())
        object.__setattr__(twin, "_arrays", self._arrays)
        return twin

    @property
    def year(self) -> int:
        return int(self.label[:4])

    @property
    def hours(self) -> int:
        """Hours on the calendar, clock changes included."""
        return self.frame.height

    def observed(self, *columns: str) -> pl.DataFrame:
        """The hours that have all of these columns."""
        held = self._held(columns)
        if not held.any():
            return self.frame.clear()
        return self.frame.clone() if held.all() else self.frame.filter(pl.Series(held))

    def values(self, *columns: str) -> list[Floats]:
        """Each column over the hours that have all of them.

        Sums over these arrays, unlike threaded ones, are the same to the last bit in every run.
        """
        held = self._held(columns)
        return [self._column(name)[0][held] for name in columns]

    def coverage(self, *columns: str) -> float:
        """The share of hours, from 0 to 1, that have all of these columns."""
        return int(np.count_nonzero(self._held(columns))) / self.hours

    def _held(self, names: Sequence[str]) -> NDArray[np.bool_]:
        held = np.ones(self.hours, bool)
        for name in names:
            held &= self._column(name)[1]
        return held

    def _column(self, name: str) -> tuple[Floats, NDArray[np.bool_]]:
        """A column's values, and where it has one. A run asks this thousands of times."""
        if name not in self._arrays:
            column = self.frame.get_column(name)
            if column.dtype == pl.Float64 and column.null_count() == self.hours:
                self._arrays[name] = np.full(self.hours, np.nan), np.zeros(self.hours, bool)
            elif column.has_nulls():
                self._arrays[name] = column.to_numpy(), column.is_not_null().to_numpy()
            else:
                self._arrays[name] = column.to_numpy(), np.ones(self.hours, bool)
        return self._arrays[name]

    def shortfall(self, min_coverage: float, *columns: str) -> str | None:
        """Why a figure that needs these columns must stay empty, or None if it need not."""
        absent = [
            name for name in columns if self.frame.get_column(name).null_count() == self.hours
        ]
        if absent:
            return f"no {_listed(absent, 'or')} data"
        coverage = self.coverage(*columns)
        if coverage >= min_coverage:
            return None
        # Rounded down, so that a coverage just short of the limit never prints as the limit.
        return (
            f"{int(coverage * 1000) / 10}% of hours have {_listed(columns, 'and')} data, "
            f"under the {min_coverage * 100:g}% required"
        )


def _listed(columns: Sequence[str], joint: str) -> str:
    *others, last = (ALL_SERIES.get(c, c.removesuffix("_mw").replace("_", " ")) for c in columns)
    return f"{', '.join(others)} {joint} {last}" if others else last


def split_periods(
    hourly: pl.DataFrame, frequency: Frequency, timezone: str = PACIFIC
) -> list[Period]:
    """Every period from the table's first observed hour to its last, in order."""
    recent = _recent(hourly, timezone)
    if frequency not in recent.periods:
        recent.periods[frequency] = _split(recent.whole, frequency, timezone)
    return [period.clone() for period in recent.periods[frequency]]


def _split(grid: pl.DataFrame, frequency: Frequency, timezone: str) -> list[Period]:
    held = [grid[name].is_not_null().to_numpy() for name in SERIES if grid[name].count()]
    if not held:
        return []
    seen = np.flatnonzero(np.any(held, axis=0))
    labels, spans = _calendar(_years(grid, timezone), frequency, timezone)
    grid = grid.with_columns(period=labels)
    return [
        Period(label, grid.slice(first, length))
        for label, first, length in spans.iter_rows()
        if first <= seen[-1] and first + length > seen[0]
    ]
