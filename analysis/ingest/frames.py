"""Short cuts for frames in which most rows are alike, as most observations are."""

from collections.abc import Sequence

import numpy as np
import polars as pl


def varying(frame: pl.DataFrame, keys: Sequence[str]) -> list[str]:
    """The keys that hold more than one value. Sorting or hashing text is slow, and most do not."""
    return [key for key in keys if frame[key].ne_missing(frame[key].first()).any()]


def where(frame: pl.DataFrame, keep: pl.Series) -> pl.DataFrame:
    """``frame.filter(keep)``, with no query to plan if it keeps every row or none."""
    kept = keep.sum()
    return frame if kept == frame.height else frame.filter(keep) if kept else frame.clear()


def distinct(times: pl.Series) -> bool:
    """Whether no time is there twice."""
    ordered = not times.has_nulls() and (np.diff(times.to_physical().to_numpy()) > 0).all()
    return bool(ordered) or times.n_unique() == len(times)
