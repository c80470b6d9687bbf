"""Atomic writes, hashes and CSV output."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

if TYPE_CHECKING:
    import polars as pl

_FORMULA = r"^([=+\-@\t\r])"
#: Up to this many rows, a look in Python is quicker than a query.
_FEW_ROWS = 1_000


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces ``path`` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid4().hex}.part")
    try:
        yield scratch
        _sync(scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_atomic(path: Path, content: bytes | str) -> None:
    """Write a whole file or none of it. Text is UTF-8 with the same line ends everywhere."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def write_new(files: Mapping[Path, bytes | str]) -> None:
    """Write many files through to the disk, in a folder that is not used until all are there."""
    for folder in {path.parent for path in files}:
        folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(_sync, files))


def _sync(path: Path) -> None:
    with path.open("r+b") as written:
        os.fsync(written.fileno())


def sha256(path: Path) -> str:
    """The file's SHA-256, in hex."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def csv_text(frame: "pl.DataFrame") -> str:
    """A table at full precision. Text that a spreadsheet would run gets a leading apostrophe."""
    import polars as pl

    texts = (cell for column in frame if column.dtype == pl.String for cell in column.to_list())
    if frame.height > _FEW_ROWS or any(re.match(_FORMULA, cell) for cell in set(texts) if cell):
        frame = frame.with_columns(pl.col(pl.String).str.replace(_FORMULA, "'$1"))
    return frame.write_csv(datetime_format="%Y-%m-%dT%H:%M:%S%:z")
