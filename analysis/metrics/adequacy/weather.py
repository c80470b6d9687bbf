"""Each year's load, wind, solar and water, kept together and rescaled to one study year."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from analysis.adequacy.chronology import Flags, changes
from analysis.adequacy.outages import Ints
from analysis.metrics.adequacy.hours import NEEDS
from analysis.metrics.adequacy.installed import (
    BEYOND_INSTALLED,
    SINGLES,
    Installed,
    installed_at,
    uncurtailed_mw,
    with_installed,
)
from analysis.periods import KEY, MIN_COVERAGE, PACIFIC, Floats, Period, split_periods

HOURS = 8760


@dataclass(frozen=True)
class Weather:
    """Arrays are weather years by 8,760 hours. 29 February is left out."""

    #: The study year.
    year: int
    years: tuple[int, ...]
    #: Wind or solar is 0 here if its output could not be rescaled, and is as observed.
    installed: Installed
    notes: tuple[str, ...]
    load_mw: Floats
    wind_mw: Floats
    solar_mw: Floats
    #: As observed. NaN throughout a year that has too little.
    hydro_mw: Floats
    #: False where load, wind or solar is missing, and the nearest day's same hour stands in.
    observed: Flags
    #: From 0, and the hour's start, on the local clock.
    day: Ints
    hour: Ints
    #: Positions in ``whole_years(hourly)``.
    rows: Ints
    #: From 1, for the 8,760 hours.
    months: Ints


def weather_years(
    hourly: pl.DataFrame,
    capacity: pl.DataFrame,
    year: int,
    *,
    month: int = 12,
    timezone: str = PACIFIC,
    min_coverage: float = MIN_COVERAGE,
) -> Weather | str:
    """Every year that has enough hours, on the fleet at the end of ``month``; or why none has.

    Wind and solar are output per MW installed at the time, with known curtailment added back,
    times the study year's MW. Load is scaled so that its median daily peak is the study year's, or
    else the nearest earlier year's. A heat wave hardly moves that median, so it is not scaled away.
    """
    given = split_periods(hourly, "year", timezone)
    lacks = {period.year: period.shortfall(min_coverage, *NEEDS) for period in given}
    left_out = [f"{when} is left out: {lack}" for when, lack in lacks.items() if lack]
    if all(lacks.values()):
        return "; ".join(["no year has enough load, wind and solar", *left_out[-1:]])
    grid = with_installed(hourly, capacity, timezone, hold=True).with_row_index("row")
    local = pl.col(KEY).dt.convert_time_zone(timezone).dt
    grid = grid.with_columns(month=local.month(), date=local.day(), hour=local.hour())
    periods = split_periods(grid, "year", timezone)
    usable = [period for period in periods if not lacks[period.year]]
    frames = [
        period.frame.filter((pl.col("month") != 2) | (pl.col("date") != 29)) for period in usable
    ]
    frames = [frame[np.minimum(np.arange(HOURS), frame.height - 1)] for frame in frames]

    def stacked(column: str) -> Ints:
        return np.array([frame[column].to_numpy() for frame in frames], np.int64)

    installed = installed_at(capacity, year, month)
    notes = [*left_out, *installed.notes]
    levels_mw = {
        p.year: _median_peak_mw(p) for p in periods if p.coverage("load_mw") >= min_coverage
    }
    level_year = max((when for when in levels_mw if when <= year), default=min(levels_mw))
    if level_year != year:
        notes.append(f"load is at its level of {level_year}")
    scales = [
        levels_mw[level_year] / levels_mw[p.year] if levels_mw[p.year] > 0 else 1 for p in usable
    ]
    sizes_mw, outputs_mw = {}, {}
    for name in SINGLES:
        outputs_mw[name], sizes_mw[name] = _rescaled(frames, name, installed.mw(name))
        if not sizes_mw[name]:
            notes.append(f"{name} is as observed, since capacity.csv does not cover its output")
    batteries = installed.battery_mw, installed.battery_mwh
    if installed.battery_mw > 2 * levels_mw[level_year]:
        batteries = 0.0, 0.0
        notes.append("batteries are left out, since those in capacity.csv are over twice the load")
    return Weather(
        year,
        tuple(period.year for period in usable),
        Installed(sizes_mw["wind"], sizes_mw["solar"], *batteries),
        tuple(notes),
        np.array([bridged(frame["load_mw"]) for frame in frames]) * np.array(scales)[:, None],
        outputs_mw["wind"],
        outputs_mw["solar"],
        np.array([_hydro_mw(frame, min_coverage) for frame in frames]),
        np.array([np.isfinite(frame.select(NEEDS).to_numpy()).all(axis=1) for frame in frames]),
        np.array([np.cumsum(changes(dates)) - 1 for dates in stacked("date")]),
        stacked("hour"),
        stacked("row"),
        stacked("month")[0],
    )


def _median_peak_mw(period: Period) -> float:
    peaks_mw = period.frame.group_by("month", "date").agg(pl.col("load_mw").max())["load_mw"]
    return float(np.median(peaks_mw.drop_nulls().to_numpy()))


def _rescaled(frames: list[pl.DataFrame], name: str, installed_mw: float) -> tuple[Floats, float]:
    output_mw = np.array([bridged(uncurtailed_mw(frame, name)) for frame in frames])
    then_mw = np.array([frame[f"{name}_installed_mw"].to_numpy() for frame in frames])
    if not (installed_mw and (then_mw > 0).all()):
        return output_mw, 0.0
    per_mw = output_mw / then_mw
    fits = np.percentile(per_mw, 99) <= BEYOND_INSTALLED
    return (per_mw * installed_mw, installed_mw) if fits else (output_mw, 0.0)


def _hydro_mw(frame: pl.DataFrame, min_coverage: float) -> Floats:
    if "hydro_mw" not in frame or frame["hydro_mw"].fill_nan(None).count() < min_coverage * HOURS:
        return np.full(HOURS, np.nan)
    return bridged(frame["hydro_mw"])


def bridged(series: pl.Series) -> Floats:
    """With each gap taken from the nearest day that has the hour."""
    values = series.cast(pl.Float64).to_numpy().copy()
    for same_hour in values.reshape(-1, 24).T if np.isnan(values).any() else ():
        seen, gaps = np.flatnonzero(np.isfinite(same_hour)), np.flatnonzero(np.isnan(same_hour))
        if seen.size:
            same_hour[gaps] = same_hour[seen[np.abs(gaps[:, None] - seen).argmin(axis=1)]]
    return np.asarray(
        np.where(np.isnan(values), np.nanmean(values) if series.count() else 0, values)
    )
