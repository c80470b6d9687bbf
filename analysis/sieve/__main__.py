"""The process that `ahead.sifting_ahead` starts."""

import json
import sys
import zipfile
from pathlib import Path

from analysis.sieve.ahead import TASKS, entry_name
from analysis.sieve.lines import as_gzip, fits_gzip, inflated
from analysis.sieve.runs import MIN_BYTES, Sieve

#: What one zip may unzip to. The reader judges any larger one.
_MOST_BYTES = 50_000_000


def sift_zip(path: Path, folder: Path) -> None:
    with path.open("rb") as stream, zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > _MOST_BYTES:
            return
        for member in (m for m in members if fits_gzip(m) and m.file_size >= MIN_BYTES):
            packed = as_gzip(stream, member)
            entry = folder / entry_name(packed)
            if entry.with_suffix(".taken").exists():
                continue
            pieces = inflated(packed, member.file_size)
            header = bytes(next(pieces))
            kept = b"".join([header, *map(Sieve(header), pieces)])
            if len(kept) <= member.file_size / 4:
                entry.with_suffix(".part").write_bytes(kept)
                entry.with_suffix(".part").replace(entry)


if __name__ == "__main__":
    scratch = Path(sys.argv[1])
    for name in json.loads((scratch / TASKS).read_bytes()):
        sift_zip(Path(name), scratch)
