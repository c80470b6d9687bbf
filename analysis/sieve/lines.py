"""Whole lines from a file or a zip member, as fast as they can be had."""

import io
import struct
import zipfile
from collections.abc import Iterator
from typing import IO, cast

from stringzilla import Str
from zlib_ng import zlib_ng
from zlib_ng.gzip_ng import GzipNGFile

#: Little enough to stay in a processor's cache while it is searched.
PIECE_BYTES = 2_000_000
MAX_LINE_BYTES = 100_000
_MAX_PACKED_BYTES = 20_000_000
_GZIP_HEADER = b"\x1f\x8b\x08\0\0\0\0\0\0\xff"

# Once glibc has freed so large a block it reuses smaller ones. Fresh pages for each piece would
# add a third to the time.
bytes(30_000_000)


class LongLineError(Exception):
    """A line is past ``MAX_LINE_BYTES``."""


def fits_gzip(member: zipfile.ZipInfo) -> bool:
    return member.compress_type == zipfile.ZIP_DEFLATED and member.compress_size < _MAX_PACKED_BYTES


def as_gzip(archive: IO[bytes], member: zipfile.ZipInfo) -> bytes:
    """Zip and gzip share their compression and their checksum; only the wrapping differs."""
    archive.seek(member.header_offset + 26)
    archive.seek(sum(struct.unpack("<HH", archive.read(4))), io.SEEK_CUR)
    trailer = struct.pack("<II", member.CRC, member.file_size % 2**32)
    return b"".join((_GZIP_HEADER, archive.read(member.compress_size), trailer))


def inflated(packed: bytes, size: int) -> Iterator[memoryview]:
    """The ``pieces`` of a member of this stated size, five times as fast as zipfile gives them."""
    try:
        with GzipNGFile(fileobj=io.BytesIO(packed)) as stream:
            for piece in pieces(cast(IO[bytes], stream)):
                if (size := size - len(piece)) < 0:
                    raise zipfile.BadZipFile("it is larger than it says")
                yield piece
    except zlib_ng.error as error:
        raise zipfile.BadZipFile(error) from error


def pieces(stream: IO[bytes]) -> Iterator[memoryview]:
    """The first line, and then the others in pieces. Each piece overwrites the one before."""
    buffer = memoryview(bytearray(PIECE_BYTES + 2 * MAX_LINE_BYTES))
    size = read = 0
    while (rest := stream.readline(MAX_LINE_BYTES)) or size:
        if len(rest) == MAX_LINE_BYTES:
            raise LongLineError
        buffer[size : size + len(rest)] = rest
        size += len(rest)
        cut = _last_group(buffer[:size]) if rest and read else size
        yield buffer[:cut]
        size -= cut
        buffer[:size] = buffer[cut : cut + size]
        read = cast(io.BufferedIOBase, stream).readinto(buffer[size : size + PIECE_BYTES])
        size += read


def _last_group(lines: memoryview) -> int:
    """Where the lines that end as the last one does begin, so that a piece splits no run."""
    text = Str(lines)
    near = max(len(text) - MAX_LINE_BYTES, 0)
    first = text.find(text[text.rfind(b",", near) :], near)
    return int(text.rfind(b"\n", near, first)) + 1 or len(text)
