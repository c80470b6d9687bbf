"""One file or zip member, and enough of its start to tell its format."""

import html
import io
import re
import zipfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from typing import IO

import polars as pl

from analysis.errors import InputError
from analysis.ingest.formats.records import is_json, record_keys, record_table
from analysis.io.parquet import check_parquet
from analysis.io.tables import (
    HEAD_BYTES,
    MAX_BYTES,
    RawTable,
    column_key,
    holds_header,
    parse_table,
)
from analysis.io.text import preview
from analysis.sieve import runs
from analysis.sieve.ahead import sifted
from analysis.sieve.lines import MAX_LINE_BYTES, LongLineError, inflated, pieces

BLOCK_BYTES = 8_000_000
ZIP, PARQUET, GZIP = b"PK\x03\x04", b"PAR1", b"\x1f\x8b"


def matches(name: str, patterns: Sequence[str]) -> bool:
    """Whether a pattern names this file, or a folder or zip that holds it, in any letter case."""
    path = f"/{name.casefold()}/"
    wanted = (pattern.casefold().replace("\\", "/").removeprefix("./") for pattern in patterns)
    # Brackets are common in file names, so only * and ? are special.
    return any(fnmatchcase(path, f"*/{each.strip('/').replace('[', '[[]')}/*") for each in wanted)


@dataclass(frozen=True)
class Document:
    """``name`` is its posix path below the raw folder, through any zip that holds it."""

    name: str
    size: int
    open: Callable[[], IO[bytes]]
    #: A zip member as gzip, which is faster to inflate.
    as_gzip: Callable[[], bytes] | None = None

    @cached_property
    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    @cached_property
    def opening(self) -> str:
        """The first few thousand characters."""
        return preview(self.head[:8192]).lstrip()

    @cached_property
    def data(self) -> bytes:
        if self.size > MAX_BYTES:
            raise InputError(
                f"{self.name}: larger than the {MAX_BYTES // 10**6} MB limit for any file but "
                "an unedited OASIS reply. Split it into smaller files."
            )
        with self.open() as stream:
            return stream.read()

    def blocks(self, *, sift: bool = False) -> Iterator[bytes]:
        """A CSV in pieces that polars can read one at a time, each under the header.

        With ``sift``, a ``Sieve`` may leave out lines that add nothing to an energy price.
        """
        sift &= self.size >= runs.MIN_BYTES
        packed = self.as_gzip() if self.as_gzip else None
        if sift and packed and (ready := sifted(packed)):
            yield ready
            return
        with closing(self._pieces(packed)) as parts:
            held, size = [bytes(next(parts))], 0
            for lines in map(runs.Sieve(held[0]) if sift else bytes, parts):
                held.append(lines)
                if (size := size + len(lines)) >= BLOCK_BYTES:
                    yield b"".join(held)
                    held, size = held[:1], 0
        if size:
            yield b"".join(held)

    def _pieces(self, packed: bytes | None) -> Generator[memoryview]:
        try:
            if packed:
                yield from inflated(packed, self.size)
            else:
                with self.open() as stream:
                    yield from pieces(stream)
        except LongLineError as error:
            raise InputError(
                f"{self.name}: has a line past the limit of {MAX_LINE_BYTES:,} bytes, so it is "
                "damaged. Get it again."
            ) from error

    def has_header(self, *columns: str) -> bool:
        """Whether the document has these column names, in any letter case and spacing."""
        if self.head.startswith((ZIP, PARQUET)) or self._is_json:
            return set(map(column_key, columns)) <= self._labels
        return holds_header(self.head, columns)

    def table(self, columns: Sequence[str], sheet: str | None = None) -> RawTable:
        """The whole document as a table whose header holds these columns."""
        if self._is_json:
            return record_table(self.data, self.name, list(columns))
        return parse_table(self.data, self.name, columns, sheet=sheet)

    @cached_property
    def _is_json(self) -> bool:
        return is_json(self.opening)

    @cached_property
    def _labels(self) -> set[str]:
        """The columns of Parquet or JSON, or the words in a workbook, without loading a table."""
        if self._is_json:
            return set(map(column_key, record_keys(self.head)))
        if self.head.startswith(PARQUET):
            check_parquet(self.data, self.name)
            return set(map(column_key, pl.read_parquet_schema(io.BytesIO(self.data))))
        labels: set[bytes] = set()
        with zipfile.ZipFile(io.BytesIO(self.data)) as book:
            for part in book.namelist():
                shared = "sharedstrings" in part.lower()
                if shared or "worksheets/" in part:
                    with book.open(part) as stream:
                        xml = stream.read(BLOCK_BYTES if shared else HEAD_BYTES)
                    strings = re.split(rb"</(?:\w+:)?(?:si|c)>", xml)
                    labels.update(re.sub(rb"<[^<>]*>", b"", each) for each in strings)
        words = (label.decode(errors="replace").strip() for label in labels)
        return {column_key(html.unescape(word)) for word in words if word[:1].isalpha()}
