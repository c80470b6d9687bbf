"""The distribution of hourly wind and solar output, and its sustained lulls."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from analysis.metrics.rows import Row, sources
from analysis.periods import KEY, MIN_COVERAGE, PACIFIC, Floats, split_periods
from analysis.tables import table_of

#: Each resource, with the columns that add up to its output.
RESOURCES = {"wind": ("wind_mw",), "solar": ("solar_mw",), "wind+solar": ("wind_mw", "solar_mw")}
PERCENTILES = (1, 5, 10, 25, 75, 90, 95, 99)
MOST_RANGES = 40


@dataclass(frozen=True)
class _Output:
    """One resource in one year."""

    row: Row
    #: Every hour of the year, with NaN in the gaps.
    mw: Floats
    starts: pl.Series

    @property
    def observed_mw(self) -> Floats:
        return self.mw[~np.isnan(self.mw)]

    def start(self, hour: int) -> str:
        return str(self.starts[hour].isoformat(timespec="minutes"))


def _outputs(hourly: pl.DataFrame, timezone: str, min_coverage: float) -> Iterator[_Output]:
    for year in split_periods(hourly, "year", timezone):
        for resource, columns in RESOURCES.items():
            row: Row = {
                "year": year.year,
                "resource": resource,
                "hours": year.values(*columns)[0].size,
                "coverage": year.coverage(*columns),
                "source": sources(year.frame, *columns),
                "reason": year.shortfall(min_coverage, *columns),
            }
            mw = np.sum([year.frame[column].to_numpy() for column in columns], axis=0)
            yield _Output(row, mw, year.frame[KEY].dt.convert_time_zone(timezone))


def renewables_distribution(
    hourly: pl.DataFrame, *, timezone: str = PACIFIC, min_coverage: float = MIN_COVERAGE
) -> pl.DataFrame:
    """Moments and percentiles of hourly output (MW) by year, for wind, solar and their sum.

    This is table 1 of Wolak (2021), appendix B. ``sd_mw`` divides by n - 1. Skewness and kurtosis
    (not excess) are the third and fourth central moments over the second to the powers 1.5 and 2.
    Percentiles interpolate linearly. The sum uses the hours that have both.
    """
    rows = (
        output.row if output.row["reason"] else output.row | _moments(output.observed_mw)
        for output in _outputs(hourly, timezone, min_coverage)
    )
    return table_of(rows, "renewables_distribution")


def _moments(mw: Floats) -> Row:
    row: Row = {
        "mean_mw": mw.mean(),
        "median_mw": np.median(mw),
        "min_mw": mw.min(),
        "max_mw": mw.max(),
        **{f"p{p}_mw": np.percentile(mw, p) for p in PERCENTILES},
    }
    if mw.min() == mw.max():
        return row | {"sd_mw": 0.0, "reason": "output does not vary"}
    standardized = (mw - mw.mean()) / mw.std()
    return row | {
        "sd_mw": mw.std(ddof=1),
        "cv": mw.std(ddof=1) / mw.mean() if mw.mean() > 0 else None,
        "skewness": (standardized**3).mean(),
        "kurtosis": (standardized**4).mean(),
    }


def duration_curves(
    hourly: pl.DataFrame, *, timezone: str = PACIFIC, min_coverage: float = MIN_COVERAGE
) -> pl.DataFrame:
    """The output (MW) that is reached in 0, 1, ... 100 percent of each year's hours."""
    rows: list[Row] = []
    for output in _outputs(hourly, timezone, min_coverage):
        if output.row["reason"]:
            rows.append(output.row)
            continue
        curve_mw = np.percentile(output.observed_mw, np.arange(100, -1, -1))
        rows += [output.row | {"hours_pct": p, "output_mw": mw} for p, mw in enumerate(curve_mw)]
    return table_of(rows, "duration_curves")


def renewables_histogram(
    hourly: pl.DataFrame, *, timezone: str = PACIFIC, min_coverage: float = MIN_COVERAGE
) -> pl.DataFrame:
    """The share of each year's hours (%) in each range of output (MW), as in Wolak (2021).

    A resource's ranges have one round width in every year. Negative output, which is the plants'
    own use, counts in the first.
    """
    outputs, rows = list(_outputs(hourly, timezone, min_coverage)), []
    highest_mw = dict.fromkeys(RESOURCES, 1.0)
    for output in outputs:
        name = str(output.row["resource"])
        highest_mw[name] = output.observed_mw.max(initial=highest_mw[name])
    for output in outputs:
        if output.row["reason"]:
            rows.append(output.row)
            continue
        width_mw = _round_width(highest_mw[str(output.row["resource"])])
        hours = np.bincount((output.observed_mw.clip(min=0) // width_mw).astype(int))
        rows += [
            output.row | {"from_mw": i * width_mw, "to_mw": (i + 1) * width_mw, "hours_pct": share}
            for i, share in enumerate(100 * hours / hours.sum())
        ]
    return table_of(rows, "renewables_histogram")


def _round_width(highest_mw: float) -> int:
    widths = (step * 10**power for power in count() for step in (1, 2, 5))
    return int(next(width for width in widths if highest_mw < MOST_RANGES * width))


def lulls(
    hourly: pl.DataFrame,
    *,
    windows_hours: Sequence[int] = (24, 72, 168),
    timezone: str = PACIFIC,
    min_coverage: float = MIN_COVERAGE,
) -> pl.DataFrame:
    """The lowest mean output (MW) over any run of consecutive hours of each length, by year.

    A window lies within its year and holds no gap. ``windows_observed_pct`` is the share of
    windows that qualify; a deeper lull may lie among the others.
    """
    rows = (
        output.row | {"window_hours": hours} | _lull(output, hours)
        for output in _outputs(hourly, timezone, min_coverage)
        for hours in sorted(set(windows_hours))
    )
    return table_of(rows, "lulls")


def _lull(output: _Output, hours: int) -> Row:
    if output.row["reason"]:
        return {}
    fits = hours <= output.mw.size
    means_mw = sliding_window_view(output.mw, hours).mean(axis=1) if fits else np.empty(0)
    if np.isnan(means_mw).all():
        return {"reason": f"no {hours} consecutive hours without a gap"}
    lowest, mean_mw = int(np.nanargmin(means_mw)), output.observed_mw.mean()
    return {
        "lowest_mean_mw": means_mw[lowest],
        "share_of_mean_pct": 100 * means_mw[lowest] / mean_mw if mean_mw > 0 else None,
        "windows_observed_pct": 100 * np.isfinite(means_mw).mean(),
        "start_local": output.start(lowest),
    }


def low_output_spells(
    hourly: pl.DataFrame,
    *,
    low_output_pct: float = 25.0,
    spell_hours: int = 12,
    timezone: str = PACIFIC,
    min_coverage: float = MIN_COVERAGE,
) -> pl.DataFrame:
    """Runs of hours with output under ``low_output_pct`` of the year's mean.

    ``spells`` counts the runs of at least ``spell_hours``. A gap or the year's end ends a run.
    """
    rows = (
        output.row | _spells(output, low_output_pct, spell_hours)
        for output in _outputs(hourly, timezone, min_coverage)
    )
    return table_of(rows, "low_output_spells")


def _spells(output: _Output, low_output_pct: float, spell_hours: int) -> Row:
    if output.row["reason"]:
        return {}
    threshold_mw = output.observed_mw.mean() * low_output_pct / 100
    edges = np.flatnonzero(np.diff(output.mw < threshold_mw, prepend=False, append=False))
    starts, lengths = edges[::2], edges[1::2] - edges[::2]
    return {
        "threshold_mw": threshold_mw,
        "low_hours_pct": 100 * lengths.sum() / output.observed_mw.size,
        "spells": int((lengths >= spell_hours).sum()),
        "longest_hours": int(lengths.max(initial=0)),
        "longest_start_local": output.start(int(starts[lengths.argmax()])) if starts.size else None,
    }
