"""OASIS reports as XML, and its error replies, read as a stream."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import chain
from xml.parsers import expat

import polars as pl

from analysis.errors import InputError
from analysis.ingest.formats.oasis.reports import COMPONENTS, OTHER_REPORT, Report, read_report
from analysis.ingest.formats.observations import Context, Format, Reading
from analysis.ingest.formats.raw_file import BLOCK_BYTES, Document
from analysis.sieve.lines import MAX_LINE_BYTES

MAX_DEPTH = 50
_STAMP = "%Y-%m-%dT%H:%M:%S%#z"
_REPORTS: dict[str, Report] = {"LMP_": "prices", "SYS_FCST": "load", "RENEW_FCST": "renewables"}
_FIELDS = {
    "DATA_ITEM": "item",
    "RESOURCE_NAME": "node",
    "TRADING_HUB": "node",
    "RENEWABLE_TYPE": "component",
    "INTERVAL_START_GMT": "start",
    "INTERVAL_END_GMT": "end",
    "VALUE": "value",
}
_COLUMNS = list(dict.fromkeys(["market", *_FIELDS.values()]))


class _Parser:
    """Collects REPORT_DATA rows. OASIS declares no entities, so a file that does is refused."""

    def __init__(self, document: Document):
        self._document = document
        #: The last text of the elements outside the rows, such as MKT_TYPE and ERR_CODE.
        self.header = dict.fromkeys(("MKT_TYPE", "TimeDate", "ERR_CODE", "ERR_DESC"), "")
        self._rows: list[list[str | None]] = []
        self._row: dict[str, str] = {}
        self._text, self._depth = "", 0
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartDoctypeDeclHandler = self._doctype
        self._expat.StartElementHandler = self._start
        self._expat.CharacterDataHandler = self._characters
        self._expat.EndElementHandler = self._end

    def _error(self, problem: str) -> InputError:
        place = f"{self._document.name}, line {self._expat.CurrentLineNumber}"
        return InputError(f"{place}: {problem}. Get it again from OASIS.")

    def _doctype(self, *_: object) -> None:
        raise self._error("has a DOCTYPE, and the limit on XML entities is none")

    def _start(self, *_: object) -> None:
        self._text = ""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._error(f"is nested past the limit of {MAX_DEPTH} levels")

    def _characters(self, text: str) -> None:
        self._text += text
        if len(self._text) > MAX_LINE_BYTES:
            raise self._error(f"has text past the limit of {MAX_LINE_BYTES:,} characters")

    def _end(self, name: str) -> None:
        tag, text = name.rpartition(":")[2], self._text.strip()
        self._text = ""
        self._depth -= 1
        if tag in _FIELDS:
            self._row[_FIELDS[tag]] = text
        elif tag == "REPORT_DATA":
            self._row["market"] = self.header["MKT_TYPE"]
            self._rows.append([self._row.get(column) or None for column in _COLUMNS])
            self._row = {}
        elif tag in self.header:
            self.header[tag] = text

    def blocks(self) -> Iterator[pl.DataFrame]:
        with self._document.open() as stream:
            while True:
                block = stream.read(BLOCK_BYTES)
                try:
                    self._expat.Parse(block, not block)
                except (expat.ExpatError, LookupError) as error:
                    raise self._error("the XML is damaged or cut short") from error
                if self._rows:
                    schema = dict.fromkeys(_COLUMNS, pl.String)
                    yield pl.DataFrame(self._rows, schema=schema, orient="row")
                    self._rows = []
                if not block:
                    return


def _typed(rows: pl.DataFrame) -> pl.DataFrame:
    item = pl.col("item")
    return rows.with_columns(
        pl.col("start", "end").str.to_datetime(_STAMP, time_unit="us", time_zone="UTC"),
        pl.col("value").cast(pl.Float64),
        component=pl.coalesce("component", item.replace(COMPONENTS)),
        # A reply that mixes runs does not say ACTUAL in its header.
        market=pl.when(item.str.contains("_ACT_")).then(pl.lit("ACTUAL")).otherwise("market"),
    )


def _read(document: Document, context: Context) -> Reading:
    parser = _Parser(document)
    blocks = parser.blocks()
    first = next(blocks, None)
    if first is None:
        code, words = parser.header["ERR_CODE"][:10], parser.header["ERR_DESC"][:200]
        return Reading(cautions=[f"It is OASIS's error {code}: {words}."] if code else [])
    item = first["item"][0] or ""
    report = next((kind for sign, kind in _REPORTS.items() if item.startswith(sign)), None)
    if report is None:
        return OTHER_REPORT
    reading = read_report(report, map(_typed, chain([first], blocks)), context, document.name)
    with suppress(ValueError, OverflowError):
        written = datetime.fromisoformat(parser.header["TimeDate"])
        return replace(reading, written=written.replace(tzinfo=written.tzinfo or UTC))
    return reading


def _recognise(document: Document) -> bool:
    root = re.search(r"<(\w+:|!DOCTYPE\s+)?OASISReport\b", document.opening)
    return document.opening.startswith("<") and root is not None


FORMAT = Format("OASIS XML", "oasis", _recognise, _read)
