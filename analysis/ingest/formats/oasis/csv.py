"""OASIS reports as CSV: streamed if they are as OASIS wrote them, else read as any table is."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl
from stringzilla import Str

from analysis.errors import InputError
from analysis.ingest.formats.oasis.reports import COMPONENTS, OTHER_REPORT, Report, read_report
from analysis.ingest.formats.observations import (
    Context,
    Format,
    Reading,
    count,
    fits_hour,
    lines_passed_over,
)
from analysis.ingest.formats.prices import has_early_ghg, narrowed
from analysis.ingest.formats.raw_file import Document
from analysis.ingest.hourly.clock import numbered_starts
from analysis.io.tables import MAX_BYTES, RawTable, column_key
from analysis.periods import PACIFIC

START, END = "INTERVALSTARTTIME_GMT", "INTERVALENDTIME_GMT"
#: The sample has this in every row's last cell, GROUP.
SYNTHETIC_MARK = "SYNTHETIC"
_PLACES: dict[Report, Sequence[str]] = {
    "prices": ("NODE", "NODE_ID", "NODE_ID_XML"),
    "load": ("TAC_AREA_NAME",),
    "renewables": ("TRADING_HUB",),
}
_UNEDITED = re.compile(r"[A-Z_,]+,(?:GROUP|MW|VALUE|PRC)\n(?:[^\n\"]*:00-00:00,[^\n\"]*(?:\n|$))")
_FITS = fits_hour(pl.col("start"), (pl.col("end") - pl.col("start")).dt.total_minutes())
# With the offset as fixed text, polars parses far faster.
_TIMES = (
    pl.col("start", "end")
    .str.to_datetime("%Y-%m-%dT%H:%M:%S-00:00", time_unit="us", cache=False)
    .dt.replace_time_zone("UTC")
)
_MINUTES = {"RTM": 5, "RTD": 5, "RTPD": 15, "HASP": 15}


class _EditedError(Exception):
    """The rows are not as OASIS writes them."""


def _recognise(document: Document) -> bool:
    first_line = document.opening.partition("\n")[0]
    return f"{START},{END}," in first_line or document.has_header(START, END)


def _read(document: Document, context: Context) -> Reading:
    plain = not re.search(rb'["\0]|, |\r[^\n]', document.head[:8192])
    if plain and _UNEDITED.match(document.opening):
        try:
            return _streamed(document, context)
        except (_EditedError, pl.exceptions.PolarsError, OSError) as error:
            if document.size > MAX_BYTES:
                raise InputError(
                    f"{document.name}: has a row that is damaged or cut short. Get it again."
                ) from error
    return _tabled(document, context)


def _layout(header: Sequence[str]) -> tuple[Report, dict[str, str]] | None:
    """The report, and the column that plays each role in it."""
    keys = set(map(column_key, header))

    def first(*names: str) -> str | None:
        return next((name for name in names if column_key(name) in keys), None)

    for report, places in _PLACES.items():
        roles = {"node": first(*places), "value": first("MW", "VALUE", "PRC")}
        if report == "prices":
            roles["component"] = first("LMP_TYPE", "XML_DATA_ITEM")
        elif report == "renewables":
            roles["component"] = first("RENEWABLE_TYPE")
        if report != "prices" and first("XML_DATA_ITEM"):
            roles["item"] = "XML_DATA_ITEM"
        if all(roles.values()):
            found = {role: name for role, name in roles.items() if name}
            return report, {"start": START, "end": END, "market": "MARKET_RUN_ID", **found}
    return None


def _shaped(cells: pl.DataFrame, report: Report, roles: dict[str, str]) -> pl.DataFrame:
    rows = pl.DataFrame({role: cells[name] for role, name in roles.items()})
    if "item" not in roles and report != "prices":
        rows = rows.with_columns(item=pl.lit(None, pl.String))
    if roles.get("component") == "XML_DATA_ITEM":
        return rows.with_columns(pl.col("component").replace(COMPONENTS))
    return rows


def _streamed(document: Document, context: Context, *, thrifty: bool = True) -> Reading:
    """If ``thrifty``, GHG components of zero are left out of years when none means the same."""
    header = document.opening.partition("\n")[0].split(",")
    layout, last = _layout(header), header[-1]
    if layout is None:
        return OTHER_REPORT
    report, roles = layout
    marks: set[bool] = set()
    narrow = thrifty and report == "prices"
    sift = narrow and context.params.price_basis.startswith("energy")
    mendable = "OPR_HR" in header and document.size <= MAX_BYTES

    def blocks() -> Iterator[pl.DataFrame]:
        columns = list({*roles.values(), last})
        for block in document.blocks(sift=sift):
            cells = pl.read_csv(block, columns=columns, infer_schema=False, quote_char=None)
            if cells[last].has_nulls():
                cells = cells.filter(pl.any_horizontal(pl.all().is_not_null()))
            # A row that is cut short lacks its last cell; a second header may have other columns.
            joined = Str(block).count(START) > 1 or (cells[last] == last).any()
            if cells[last].has_nulls() or joined:
                raise _EditedError
            marked = cells[last] == SYNTHETIC_MARK
            marks.update([marked.any(), marked.all()] if cells.height else [])
            rows = _shaped(cells, report, roles)
            if narrow:
                rows = narrowed(rows, context)
            if rows["start"].has_nulls() or rows["end"].has_nulls():
                raise _EditedError
            rows = rows.with_columns(_TIMES, pl.col("value").cast(pl.Float64))
            if mendable and not rows.select(_FITS.all()).item():
                raise _EditedError
            yield rows

    reading = read_report(report, blocks(), context, document.name)
    if narrow and has_early_ghg(reading.rows):
        return _streamed(document, context, thrifty=False)
    return _marked(reading, marks, document.name)


def _tabled(document: Document, context: Context) -> Reading:
    table = document.table([START, END])
    layout = _layout(table.columns)
    if layout is None:
        return OTHER_REPORT
    report, roles = layout
    marks = [False]
    if table.has("GROUP"):
        group = table.text("GROUP", required=table.text("GROUP").count() > 0)
        marks = (group.str.to_uppercase() == SYNTHETIC_MARK).fill_null(False).unique().to_list()
    cells = pl.DataFrame([table.text(name).str.to_uppercase() for name in set(roles.values())])
    rows = _shaped(cells, report, roles).with_columns(
        start=table.timestamps(START, required=True).dt.replace_time_zone("UTC"),
        end=table.timestamps(END, required=True).dt.replace_time_zone("UTC"),
        value=table.numbers(roles["value"]),
    )
    rows, notes = _mended(rows, table)
    reading = read_report(report, [rows], context, document.name)
    reading = replace(reading, notes=[*reading.notes, *notes, *lines_passed_over(table)])
    return _marked(reading, set(marks), document.name)


def _mended(rows: pl.DataFrame, table: RawTable) -> tuple[pl.DataFrame, list[str]]:
    """The rows, with a few stray stamps replaced by the operating date, hour and interval."""
    stray = ~rows.select(_FITS).to_series()
    if not 0 < stray.sum() <= len(stray) / 2 or not (table.has("OPR_DT") and table.has("OPR_HR")):
        return rows, []
    table = table.filter(stray)
    days = table.timestamps("OPR_DT", required=True, order="mdy")
    start = numbered_starts(table, "OPR_HR", days, PACIFIC, hour_25="repeated")
    minutes = rows["market"].filter(stray).replace_strict(_MINUTES, default=60)
    length = pl.select(pl.duration(minutes=pl.lit(minutes))).to_series()
    if (minutes < 60).any():
        start += length * (
            (table.integers("OPR_INTERVAL", required=True) - 1).clip(0) % (60 // minutes)
        )
    table.refuse("OPR_HR", start.is_null(), "an hour that the clock skips. Correct it.")
    mended = rows.filter(stray).with_columns(start=start, end=start + length)
    note = f"Placed {count(mended.height, 'row')} with a stray stamp by OPR_DT and OPR_HR."
    return pl.concat([rows.filter(~stray), mended]), [note]


def _marked(reading: Reading, marks: set[bool], name: str) -> Reading:
    if len(marks) > 1:
        raise InputError(f"{name}: mixes the SYNTHETIC sample's rows with others. Remove those.")
    return replace(reading, source="synthetic") if True in marks else reading


def _is_reference(document: Document) -> bool:
    """Whether it is one of OASIS's lists with no intervals, such as the atlas of nodes."""
    header = document.opening.partition("\n")[0].replace('"', "")
    names = re.split(r"[,;\t]", header.strip())
    if not all(re.fullmatch(r"[A-Z][A-Z0-9_]*", name) for name in names):
        return False
    dated = any(name.endswith("_GMT") or name.startswith("EFF_") for name in names)
    return (dated or "_ATL_" in document.name) and START not in names and not _layout(names)


FORMAT = Format("OASIS CSV", "oasis", _recognise, _read)
REFERENCE = Format("OASIS CSV", "oasis", _is_reference, lambda *_: OTHER_REPORT)
