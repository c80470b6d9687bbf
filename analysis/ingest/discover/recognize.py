"""Handing a raw file to its reader, and checking what comes back."""

import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import polars as pl

from analysis.errors import InputError
from analysis.ingest.discover.archives import Allowance, unpacked
from analysis.ingest.discover.find import is_prose, meant_as_table, not_data
from analysis.ingest.formats import FORMATS, mapped
from analysis.ingest.formats.observations import OBSERVATIONS, Context, Format, count, fits_hour
from analysis.ingest.formats.raw_file import ZIP, Document, matches
from analysis.ingest.frames import distinct, where
from analysis.ingest.hourly.means import ROUNDING
from analysis.periods import ALL_SERIES, FIRST_YEAR, LAST_YEAR, PACIFIC

#: Observations, with the reason where one cannot be used.
CHECKED = pl.Schema({**OBSERVATIONS, "reason": pl.String()})
_DAMAGE = (
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    OSError,
    UnicodeError,
    pl.exceptions.PolarsError,
    pl.exceptions.PanicException,
)
_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".tmp")
_PLAUSIBLE = pl.col("start").is_between(
    datetime(FIRST_YEAR, 1, 1, tzinfo=UTC), datetime(LAST_YEAR + 1, 1, 1, tzinfo=UTC), "left"
)
_SOUND = (fits_hour(pl.col("start"), pl.col("minutes")) & _PLAUSIBLE).fill_null(False)


@dataclass(frozen=True)
class Parsed:
    """What one document held. ``status`` is read, no data, passed over or skipped."""

    name: str
    status: str
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    format: str | None = None
    source: str | None = None
    written: datetime | None = None
    rows: pl.DataFrame = field(default_factory=CHECKED.to_frame)


def unread(name: str, context: Context) -> Parsed | None:
    """The outcome for a document whose name is enough to leave it alone."""
    if kind := not_data(name):
        return Parsed(name, "passed over", [f"It is {kind}."])
    if matches(name, context.params.skip):
        return Parsed(name, "skipped", cautions=["It is left unread, as ingest.skip asks."])
    if name.lower().endswith(_UNFINISHED):
        return Parsed(name, "passed over", cautions=["It is an unfinished download."])
    return None


def parse_file(file: Document, context: Context) -> list[Parsed]:
    """Read a file, or each document in an archive."""
    return list(_parse(file, context, Allowance(file), 0))


def _parse(
    document: Document, context: Context, allowance: Allowance, depth: int
) -> Iterator[Parsed]:
    if outcome := unread(document.name, context):
        yield outcome
        return
    with _damage_named(document.name), unpacked(document, allowance, depth) as members:
        if members is None:
            yield _read(document, context)
        elif not members:
            yield Parsed(document.name, "no data", cautions=["It is an empty zip."])
        while members:
            # Taken off the list, so that each member's bytes are freed once it is read.
            yield from _parse(members.pop(0), context, allowance, depth + 1)


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise InputError(f"{name}: {error.strerror}. Close it, or allow reading.") from error
    except _DAMAGE as error:
        cause = (str(error).splitlines() or ["it ends early"])[0][:100]
        raise InputError(f"{name}: damaged or cut short ({cause}). Get it again.") from error


def _read(document: Document, context: Context) -> Parsed:
    layout = mapped.format_for(document, context.params) or _recognised(document)
    if layout is None:
        return _unrecognised(document)
    reading = layout.read(document, context)
    rows = _checked(reading.rows, document.name)
    if reading.rejected is not None:
        rows = pl.concat([rows, reading.rejected])
    notes, cautions = list(reading.notes), list(reading.cautions)
    if rows.is_empty() and not cautions:
        cautions.append("It holds no values.")
    return Parsed(
        document.name,
        "read" if rows.height else "no data",
        notes,
        cautions,
        layout.name,
        reading.source or layout.source,
        reading.written or _written(document.name),
        rows,
    )


def _recognised(document: Document) -> Format | None:
    return next((layout for layout in FORMATS if layout.recognise(document)), None)


def _unrecognised(document: Document) -> Parsed:
    name = document.name
    if is_prose(document):
        return Parsed(name, "passed over", ["It is text, not a table."])
    if not meant_as_table(document):
        return Parsed(name, "passed over", cautions=["It is in no format that can be read."])
    if not document.opening:
        raise InputError(f"{name}: is empty. Get it again.")
    if re.search(r"<(!doctype html|html|body)\b", document.opening, re.IGNORECASE):
        raise InputError(f"{name}: a web page saved in place of the data. Download it again.")
    if name.lower().endswith((".zip", ".gz")):
        raise InputError(f"{name}: damaged, for it is not an archive. Get it again.")
    if re.search(r"\.(xlsb?|ods|tar|tgz|7z|rar|bz2|xz)$", name.lower()):
        raise InputError(f"{name}: this kind of file is not read. Unpack it, or save it as xlsx.")
    # Any of a workbook's sheets may be the table meant.
    columns = [] if document.head.startswith(ZIP) else document.table([]).columns
    found = f" (its columns: {', '.join(columns)[:200]})" if columns else ""
    raise InputError(
        f"{name}: not a known layout{found}. Describe it under ingest.mappings in params.yaml, "
        "or give it the tidy format's column interval_start_utc."
    )


def _written(name: str) -> datetime | None:
    """The time in the name that OASIS gives a reply."""
    for stamp in reversed(re.findall(r"_(20\d{6}_\d\d_\d\d_\d\d)_v\d", name)):
        with suppress(ValueError):
            local = datetime.strptime(stamp, "%Y%m%d_%H_%M_%S")
            return local.replace(tzinfo=ZoneInfo(PACIFIC)).astimezone(UTC)
    return None


def _distinct(rows: pl.DataFrame) -> int:
    return int(rows.group_by("series", "part").agg(pl.col("start").n_unique())["start"].sum())


def _checked(rows: pl.DataFrame, name: str) -> pl.DataFrame:
    """One row an interval, but for intervals on which the document contradicts itself."""
    rows, value = where(rows, rows["value"].is_not_nan()), pl.col("value")
    sound = rows.select(_SOUND).to_series()
    if not sound.all():
        stray = rows.filter(~sound)
        # A few stray stamps cost only their own intervals; many are a clock that is misread.
        if (
            stray.height > rows.height / 10
            or not stray.select(_PLAUSIBLE.all(ignore_nulls=False)).item()
        ):
            row = stray.row(0, named=True)
            raise InputError(
                f"{name}: the {row['minutes']}-minute interval from {row['start']} does not divide "
                f"a UTC hour, or is not in {FIRST_YEAR}-{LAST_YEAR}. Correct its time."
            )
        stray = stray.with_columns(reason=pl.lit("stamped with an interval that fits no hour"))
        return pl.concat([_checked(rows.filter(sound), name), stray])
    keys = ["series", "part", "start"]
    if distinct(rows["start"]) or _distinct(rows) == rows.height:
        return rows.with_columns(reason=pl.lit(None, pl.String))
    rows = rows.sort(*keys, "value", "minutes").unique([*keys, "value"], keep="first")
    rows = rows.with_columns(clash=(value.max() - value.min()).over(keys) > ROUNDING)
    rows = rows.sort(*keys, "value").filter(pl.col("clash") | pl.struct(keys).is_first_distinct())
    clashes = rows.filter("clash").unique(keys, maintain_order=True)
    if clashes.height > max(rows.select(keys).n_unique() / 10, 2):
        series, _, first = clashes.select(keys).row(0)
        raise InputError(
            f"{name}: gives several values of {ALL_SERIES.get(series, series)} for each of "
            f"{count(clashes.height, 'interval')}, from {first:%Y-%m-%d %H:%M} UTC. Keep one row "
            "for each time; a mapping can do so with a filter."
        )
    reason = pl.when("clash").then(pl.lit("the file gives different values for this time"))
    return rows.with_columns(reason=reason).drop("clash")
