"""Zip and gzip files, opened within limits and never unpacked to disk."""

import gzip
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, cast

from analysis.errors import InputError
from analysis.ingest.formats.raw_file import BLOCK_BYTES, GZIP, ZIP, Document
from analysis.sieve.lines import as_gzip, fits_gzip

MAX_UNZIPPED_BYTES = 50 * 10**9
#: OASIS's files shrink 15 to 30 times. The ratio is free up to ``RATIO_FREE_BYTES`` unzipped.
MAX_RATIO = 200
RATIO_FREE_BYTES = 100 * 10**6
MAX_MEMBERS = 20_000
MAX_DEPTH = 3


class Allowance:
    """What one raw file may still unzip to, through all the archives inside it."""

    def __init__(self, file: Document):
        self._name = file.name
        self._bytes = min(MAX_UNZIPPED_BYTES, max(RATIO_FREE_BYTES, MAX_RATIO * file.size))
        self._members = MAX_MEMBERS

    def spend(self, size: int, members: int = 0, depth: int = 0) -> None:
        self._bytes -= size
        self._members -= members
        if self._bytes < 0:
            raise InputError(
                f"{self._name}: unzips past the limit ({MAX_RATIO} times its size, and "
                f"{MAX_UNZIPPED_BYTES // 10**9} GB). If it is sound, unzip it yourself."
            )
        if self._members < 0 or depth >= MAX_DEPTH:
            raise InputError(
                f"{self._name}: is past the limit of {MAX_MEMBERS:,} files, or of archives "
                f"{MAX_DEPTH} deep. If it is sound, unzip it yourself."
            )


@contextmanager
def unpacked(
    document: Document, allowance: Allowance, depth: int
) -> Iterator[list[Document] | None]:
    """An archive's members in order of name, or None for any other document."""
    if document.head.startswith(GZIP):
        allowance.spend(0, 1, depth)
        yield [_gunzipped(document, allowance)]
    elif document.head.startswith((ZIP, b"PK\x05\x06")):
        # Seeking inside a zipped zip would inflate it again at every turn.
        stream = io.BytesIO(document.data) if depth else document.open()
        with stream, zipfile.ZipFile(stream) as archive:
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                yield None
                return
            members = sorted((m for m in archive.infolist() if not m.is_dir()), key=_name)
            allowance.spend(sum(member.file_size for member in members), len(members), depth)
            yield [_member(document.name, archive, stream, member) for member in members]
    else:
        yield None


def _name(member: zipfile.ZipInfo) -> str:
    return member.filename.replace("\\", "/").removeprefix("./")


def _member(
    name: str, archive: zipfile.ZipFile, stream: IO[bytes], member: zipfile.ZipInfo
) -> Document:
    if member.flag_bits & 1:
        raise InputError(f"{name}: has a password. Unzip it yourself.")
    return Document(
        f"{name}/{_name(member)}",
        member.file_size,
        partial(archive.open, member),
        partial(as_gzip, stream, member) if fits_gzip(member) else None,
    )


def _gunzipped(document: Document, allowance: Allowance) -> Document:
    def open_stream() -> IO[bytes]:
        return cast(IO[bytes], gzip.GzipFile(fileobj=io.BytesIO(document.data)))

    # The size that a gzip file states wraps round at 4 GB, so it has to be counted.
    size = 0
    with open_stream() as stream:
        while block := stream.read(BLOCK_BYTES):
            allowance.spend(len(block))
            size += len(block)
    inner = document.name.rpartition("/")[2].removesuffix(".gz")
    return Document(f"{document.name}/{inner}", size, open_stream)
