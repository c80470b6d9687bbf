"""What a format's reader is given, and what it gives back."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import polars as pl

from analysis.ingest.formats.raw_file import Document
from analysis.io.tables import RawTable
from analysis.params.ingest import IngestParams

UTC_TIME = pl.Datetime("us", "UTC")
#: One value for one interval. ``part`` names a share of a total, such as one hub's wind.
OBSERVATIONS = pl.Schema(
    {
        "series": pl.String(),
        "part": pl.String(),
        "start": UTC_TIME,
        "minutes": pl.Int32(),
        "value": pl.Float64(),
    }
)


@dataclass(frozen=True)
class Context:
    """The settings that a reader may depend on."""

    params: IngestParams
    timezone: str
    #: Each node's share of a weighted price, as ``nodes.read_weights`` gives it.
    weights: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading:
    """One document's observations, and what a user should know about them."""

    rows: pl.DataFrame = field(default_factory=OBSERVATIONS.to_frame)
    #: Listed beside the file.
    notes: Sequence[str] = ()
    #: Notes that also raise a warning. Files with the same words share one.
    cautions: Sequence[str] = ()
    #: Overrides the format's source.
    source: str | None = None
    #: When the server wrote the document, if it says.
    written: datetime | None = None
    #: Observations that the document itself shows to be wrong, each with a ``reason``.
    rejected: pl.DataFrame | None = None


@dataclass(frozen=True)
class Format:
    """A file layout: its name in prose, its source's id, how to know it and how to read it."""

    name: str
    source: str
    recognise: Callable[[Document], bool]
    read: Callable[[Document, Context], Reading]


def stack(frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Observations joined into one frame, which may be empty."""
    cast = (
        pl.DataFrame([frame[name].cast(dtype) for name, dtype in OBSERVATIONS.items()])
        for frame in frames
        if frame.height
    )
    return pl.concat([OBSERVATIONS.to_frame(), *cast])


def observations(
    start: pl.Series, minutes: int | pl.Series, values: Mapping[str, pl.Series]
) -> pl.DataFrame:
    """Observations from one column of UTC starts and a column of values for each series."""
    return stack(
        pl.DataFrame({"start": start, "value": column})
        .with_columns(series=pl.lit(series), part=pl.lit(""), minutes=minutes)
        .drop_nulls()
        for series, column in values.items()
    )


def fits_hour(start: pl.Expr, minutes: pl.Expr) -> pl.Expr:
    """Whether an interval is one of the equal parts of a UTC hour."""
    return (minutes > 0) & (60 % minutes == 0) & (start.dt.epoch("s") % (minutes * 60) == 0)


def count(number: int, noun: str) -> str:
    """A number and its noun: ``1 hour``, ``1,200 hours``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def lines_passed_over(table: RawTable) -> list[str]:
    """A note on the totals, comments and footnotes that were not read as data."""
    kinds = Counter(table.skipped.values())
    listed = ", ".join(count(kinds[kind], f"{kind} line") for kind in sorted(kinds))
    return [f"Passed over {listed}."] if kinds else []
