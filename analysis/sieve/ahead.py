"""A second process, which sifts zips on an idle core while this one loads its libraries.

It only saves time: whatever it has not finished, for any reason, the reader sifts for itself.
"""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from zlib_ng import zlib_ng

#: Fewer bytes of zips do not repay starting it, and it could not get through more in time.
LEAST_BYTES, MOST_BYTES = 5_000_000, 100_000_000
_MOST_FILES = 2_000
TASKS = "zips.json"
_FOLDERS: list[Path] = []


@contextmanager
def sifting_ahead(raw: Sequence[Path]) -> Iterator[None]:
    """Within the block, `sifted` may have members of the price zips below these folders."""
    with ExitStack() as stack:
        with suppress(OSError):
            if zips := _zips(raw):
                folder = Path(stack.enter_context(TemporaryDirectory(prefix="sfpfc-")))
                (folder / TASKS).write_text(json.dumps(zips), encoding="utf-8")
                worker = stack.enter_context(_start(folder))
                stack.callback(worker.kill)
                _FOLDERS.append(folder)
                stack.callback(_FOLDERS.remove, folder)
        yield


def _zips(raw: Sequence[Path]) -> list[str]:
    zips, total = [], 0
    paths = islice((path for folder in raw for path in folder.rglob("*")), _MOST_FILES)
    for path in sorted(path for path in paths if "_LMP_" in path.name and path.suffix == ".zip"):
        total += path.stat().st_size
        if total <= MOST_BYTES:
            zips.append(str(path.absolute()))
    return zips if total >= LEAST_BYTES else []


def _start(folder: Path) -> subprocess.Popen[bytes]:
    # From the package's own folder, so that it runs this code and nothing of the study's.
    return subprocess.Popen(
        [sys.executable, "-m", "analysis.sieve", str(folder.absolute())],
        cwd=Path(__file__).parents[2],
        stdin=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def entry_name(packed: bytes) -> str:
    """Of a member as gzip: the checksum of its bytes, and its content's checksum and size."""
    return f"{zlib_ng.crc32(packed):08x}{packed[-8:].hex()}"


def sifted(packed: bytes) -> bytes | None:
    """What a ``Sieve`` leaves of this member, under its header, if that is ready."""
    kept = None
    for folder in _FOLDERS:
        entry = folder / entry_name(packed)
        with suppress(OSError):
            entry.with_suffix(".taken").touch()
            kept = entry.read_bytes()
            entry.unlink()
    return kept
