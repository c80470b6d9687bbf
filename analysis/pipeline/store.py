"""Where stages leave their tables: in Parquet files for DVC, or in memory for one process."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from analysis.tables import Tables

#: The tables of each scratch build, by stage.
_HELD: dict[Path, dict[str, Tables]] = {}


@contextmanager
def scratch_build() -> Iterator[Path]:
    """A folder to run stages in, which ends with the block and so needs no files of tables."""
    with TemporaryDirectory(prefix="sfpfc-") as scratch:
        _HELD[build := Path(scratch)] = {}
        try:
            yield build
        finally:
            del _HELD[build]


def is_scratch(build: Path) -> bool:
    return build in _HELD


def store_tables(build: Path, stage: str, tables: Tables) -> None:
    if is_scratch(build):
        _HELD[build][stage] = {name: table.rechunk() for name, table in tables.items()}
        return
    (folder := build / stage / "tables").mkdir()
    for name, table in tables.items():
        # Through Python's own file, so that a full disk raises OSError.
        table.write_parquet(content := BytesIO(), compression="uncompressed", statistics=False)
        (folder / f"{name}.parquet").write_bytes(content.getvalue())


def table_names(build: Path, stage: str) -> list[str]:
    if is_scratch(build):
        return sorted(_HELD[build][stage])
    return sorted(path.stem for path in (build / stage / "tables").iterdir())


def stored_table(build: Path, stage: str, name: str) -> pl.DataFrame:
    if is_scratch(build):
        return _HELD[build][stage][name].clone()
    return pl.read_parquet((build / stage / "tables" / f"{name}.parquet").read_bytes())


def hourly_file(build: Path) -> Path:
    return build / "ingest" / "files" / "hourly.parquet"


def hourly_of(parquet: bytes) -> pl.DataFrame:
    """The hourly table, given the content of its file, which is decoded once for all stages."""
    return _decoded(parquet).clone()


@lru_cache(maxsize=1)
def _decoded(parquet: bytes) -> pl.DataFrame:
    return pl.read_parquet(parquet).rechunk()
