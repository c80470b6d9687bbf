"""Finding series whose clock is off: solar against the sun, and one source against another."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray

from analysis.periods import KEY, Floats, is_pacific, period_label
from analysis.tables import schema_of

OFFSETS = schema_of("clock_offsets")
CALIFORNIA_SOLAR_DEG = -118.5
#: Far enough to find local times that were taken for UTC.
_LAGS = range(-9, 10)
_MIN_PAIRS = 20
#: A shift must cut the mismatch of hour-to-hour changes to this share.
_BETTER = 0.6
#: Real output centres within about a quarter of an hour of solar noon.
_SUN_SLACK_HOURS = 0.6


def solar_longitude(given_deg: float | None, timezone: str) -> float | None:
    """Where the solar plants are (degrees east), if that is known."""
    return CALIFORNIA_SOLAR_DEG if given_deg is None and is_pacific(timezone) else given_deg


def clock_offsets(
    values: pl.DataFrame, order: Sequence[str], timezone: str, longitude_deg: float | None
) -> pl.DataFrame:
    """Runs of months in which a source's stamps are late (positive) or early, by whole hours."""
    longitude_deg = solar_longitude(longitude_deg, timezone)
    grid = values.select(pl.datetime_range(pl.col(KEY).min(), pl.col(KEY).max(), "1h").alias(KEY))
    numbers = grid[KEY].dt.convert_time_zone(timezone).dt.month().rle_id()
    periods = grid[numbers.arg_unique()].select(period_label("month", timezone)).to_series()
    month = numbers.to_numpy().astype(np.int64)
    rows = []
    for (series,), held in values.group_by("series"):
        arrays = {
            source: grid.join(part, on=KEY, how="left", maintain_order="left")["value"].to_numpy()
            for source in order
            if (part := held.filter(source=source).select(KEY, "value")).height
        }
        found = {(b, a): _lags(arrays[a], arrays[b], month) for a, b in combinations(arrays, 2)}
        if series == "solar_mw" and longitude_deg is not None:
            noon = hours_after_noon(grid[KEY], longitude_deg)
            found |= {(s, "sun"): _sun_lags(array, noon, month) for s, array in arrays.items()}
        for pair, lags in found.items():
            rows += [(series, *pair, periods[a], periods[b], lag) for a, b, lag in _runs(lags)]
    return pl.DataFrame(rows, schema=OFFSETS, orient="row").sort(pl.all())


def _lags(reference: Floats, other: Floats, month: NDArray[np.int64]) -> list[int]:
    """For each month, the lag at which the two move together clearly better than at none."""
    ours = np.diff(reference, prepend=np.nan)
    theirs = np.pad(np.diff(other, prepend=np.nan), _LAGS[-1], constant_values=np.nan)
    errors = []
    for start in range(len(_LAGS)):
        mismatch = np.abs(ours - theirs[start : start + ours.size])
        known = ~np.isnan(mismatch)
        pairs = np.bincount(month, known)
        total = np.bincount(month, np.where(known, mismatch, 0))
        errors.append(np.where(pairs >= _MIN_PAIRS, total / np.maximum(pairs, 1), np.inf))
    table = np.array(errors)
    unshifted = table[_LAGS.index(0)]
    clear = np.isfinite(unshifted) & (table.min(axis=0) < _BETTER * unshifted)
    return [int(lag) for lag in np.where(clear, table.argmin(axis=0) + _LAGS[0], 0)]


def hours_after_noon(starts: pl.Series, longitude_deg: float) -> Floats:
    """From solar noon to each hour's middle, with the usual three-term equation of time."""
    angle = 2 * np.pi * (starts.dt.ordinal_day().to_numpy() - 81.0) / 365
    minutes = 9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)
    return np.asarray(starts.dt.hour().to_numpy() + 0.5 + longitude_deg / 15 + minutes / 60 - 12)


def _sun_lags(output: Floats, after_noon: Floats, month: NDArray[np.int64]) -> list[int]:
    """For each month, the hours from solar noon to the middle of the mean day's output."""
    lags = []
    for first, end in pairwise(np.searchsorted(month, np.arange(month[-1] + 2))):
        rows = first + np.flatnonzero(~np.isnan(output[first:end]))
        counts = np.bincount(rows % 24, minlength=24)
        # Each hour of the day weighs the same, however many of them are missing.
        share = output[rows] / counts[rows % 24]
        centre = np.sum(share * np.exp(2j * np.pi * after_noon[rows] / 24))
        hours = float(np.angle(centre)) * 24 / (2 * np.pi)
        peaked = counts.all() and abs(centre) > 0.5 * np.abs(share).sum()
        lags.append(round(hours) if peaked and abs(hours) > _SUN_SLACK_HOURS else 0)
    return lags


def _runs(lags: list[int]) -> Iterator[tuple[int, int, int]]:
    first = 0
    for index, lag in enumerate(lags):
        if lags[index + 1 : index + 2] != [lag]:
            if lag:
                yield first, index, lag
            first = index + 1
