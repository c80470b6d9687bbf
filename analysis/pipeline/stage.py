"""What a stage is, what it may read, and how its output is stored."""

import fnmatch
import hashlib
import json
import os
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal, Protocol, Unpack, cast

import polars as pl

from analysis.io.files import sha256, write_atomic
from analysis.metrics.charging import LoadBasis, choose_load
from analysis.metrics.doubt.rows import DOUBT, DOUBT_PCT
from analysis.params import NO_RESULT, Params
from analysis.periods import Calendar
from analysis.pipeline.doubt import doubt_warnings, with_doubt
from analysis.pipeline.store import (
    hourly_file,
    hourly_of,
    is_scratch,
    store_tables,
    stored_table,
    table_names,
)
from analysis.pipeline.study import PACKAGE, Study
from analysis.reference import EXAMPLES
from analysis.tables import Tables, check_table

#: The parameters that define periods and gaps, which most stages read.
CALENDAR = ("timezone", "min_coverage")
#: The stages whose tables describe the data, and hold no figure to doubt.
_OF_THE_DATA = ("ingest", "screen")


class Progress(Protocol):
    """Where a run says how it is getting on."""

    def stage(self, title: str) -> None: ...
    def step(self, done: int, total: int) -> None: ...
    def warn(self, message: str) -> None: ...


class _Silent:
    def stage(self, title: str) -> None: ...
    def step(self, done: int, total: int) -> None: ...
    def warn(self, message: str) -> None: ...


@dataclass(frozen=True)
class Stage:
    """One step of the pipeline. ``dvc.yaml`` is written from these declarations.

    A stage can read only what it declares, so the declarations cannot drift from the code.
    """

    name: str
    title: str
    #: Returns result tables by name, each with a ``basis`` column (see ``marked``).
    run: Callable[["Context"], Tables]
    #: Stages whose output it reads.
    after: tuple[str, ...] = ("ingest",)
    #: Top-level keys of params.yaml.
    params: tuple[str, ...] = CALENDAR
    #: Files of data/inputs.
    inputs: tuple[str, ...] = ()
    #: Other folders of the study.
    folders: tuple[str, ...] = ()
    #: The folder of results that its tables go to. ``--tables-only`` runs those for tables/.
    destination: Literal["tables", "mechanisms"] = "tables"

    def execute(self, study: Study, build: Path, progress: Progress) -> None:
        """Run into ``build/<name>``. The stamp goes last and marks the output as whole."""
        progress.stage(self.title)
        folder = build / self.name
        if folder.exists():
            (folder / "stamp").unlink(missing_ok=True)
            shutil.rmtree(folder)
        (folder / "files").mkdir(parents=True)
        context = Context(self, study, build, progress)
        tables = self.run(context)
        for name, table in tables.items():
            check_table(name, table)
        store_tables(build, self.name, self._with_doubt(tables, context))
        if is_scratch(build):
            return
        made = "".join(sha256(path) for path in sorted(folder.rglob("*")) if path.is_file())
        (folder / "sha256").write_bytes(hashlib.sha256(made.encode()).digest())
        write_atomic(folder / "stamp", self._stamp(study, build))

    def _with_doubt(self, tables: Tables, context: "Context") -> Tables:
        """Each table of the analysis says which rows flagged or missing data could move."""
        if not tables or self.destination != "tables" or self.name in _OF_THE_DATA:
            return tables
        tables = with_doubt(
            tables,
            lambda hours: self.run(replace(context, hours=hours, progress=_Silent())),
            context.hourly_file,
            {name: context.input(name) for name in self.inputs},
            context.study.params,
            self.params,
        )
        for warning in doubt_warnings(tables):
            context.progress.warn(warning)
        return tables

    def is_built(self, study: Study, build: Path) -> bool:
        """Whether its output is whole and comes from this code and all that it reads now."""
        stamp = build / self.name / "stamp"
        return stamp.exists() and stamp.read_text(encoding="utf-8") == self._stamp(study, build)

    def _stamp(self, study: Study, build: Path) -> str:
        params = study.params.model_dump(mode="json", include=set(self.params) - set(NO_RESULT))
        # Every stage's doubt depends on these.
        params["flags"] = study.params.ingest.flags.model_dump(mode="json")
        read = [*map(study.input, self.inputs), *(build / name / "sha256" for name in self.after)]
        hashes = [sha256(path) for path in read if path.exists()]
        return json.dumps({"code": code_sha256(), "params": params, "read": hashes}, sort_keys=True)


@lru_cache(maxsize=1)
def _chosen(parquet: bytes, basis: LoadBasis, **calendar: Unpack[Calendar]) -> pl.DataFrame:
    return choose_load(hourly_of(parquet), basis, **calendar).rechunk()


def needed_by(last: Stage, stages: Sequence[Stage]) -> list[Stage]:
    """A stage, after all those that it follows directly or not."""
    needed = {last.name}
    for stage in reversed(stages):
        if stage.name in needed:
            needed.update(stage.after)
    return [stage for stage in stages if stage.name in needed]


def code_files() -> dict[str, Path]:
    """The package's code and data by their names in a wheel, less the reports' text."""
    files: dict[str, Path] = {}
    for root, top in ((PACKAGE, PACKAGE), (EXAMPLES.parent, EXAMPLES)):
        for folder, inner, names in os.walk(top):
            inner[:] = set(inner) - {"__pycache__"}
            here = Path(folder)
            prefix = "".join(f"{part}/" for part in here.relative_to(root).parts)
            files |= {prefix + name: here / name for name in fnmatch.filter(names, "[!.]*.*")}
    return {name: files[name] for name in sorted(files) if not name.startswith("reports/")}


@cache
def code_sha256() -> str:
    """One hash of ``code_files``, the same in a checkout and in a wheel."""
    digest = hashlib.sha256()
    for name, path in code_files().items():
        digest.update(name.encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@dataclass(frozen=True)
class _DeclaredParams:
    stage: Stage
    study: Study

    def __getattr__(self, key: str) -> object:
        if key not in self.stage.params:
            raise AttributeError(f"stage {self.stage.name} does not declare params.{key}")
        return getattr(self.study.params, key)


@dataclass(frozen=True)
class Context:
    """A stage's view of the study and of the stages before it."""

    stage: Stage
    study: Study
    build: Path
    progress: Progress
    #: Stands in for the hourly table while a doubt is being sized.
    hours: pl.DataFrame | None = None

    @property
    def sizing_doubt(self) -> bool:
        """Whether only the tables of ``doubt.rows.SIZED`` are wanted."""
        return self.hours is not None

    @property
    def params(self) -> Params:
        return cast(Params, _DeclaredParams(self.stage, self.study))

    @property
    def calendar(self) -> Calendar:
        return {"timezone": self.params.timezone, "min_coverage": self.params.min_coverage}

    @property
    def files(self) -> Path:
        """A folder for output other than tables. It is published as it is laid out."""
        return self.build / self.stage.name / "files"

    def input(self, name: str) -> Path:
        if name not in self.stage.inputs:
            raise KeyError(f"stage {self.stage.name} does not declare the input {name}")
        return self.study.input(name)

    @property
    def hourly_file(self) -> Path:
        return hourly_file(self.build)

    def hourly(self) -> pl.DataFrame:
        return hourly_of(self.hourly_file.read_bytes()) if self.hours is None else self.hours

    def study_hourly(self) -> pl.DataFrame:
        """The hourly table with the load that the study chose; see ``choose_load``."""
        if self.hours is not None:
            return choose_load(self.hours, self.params.load_basis, **self.calendar)
        content = self.hourly_file.read_bytes()
        return _chosen(content, self.params.load_basis, **self.calendar).clone()

    def table(self, name: str) -> pl.DataFrame:
        """A table from one of the stages that this one follows, as that stage returned it."""
        table = stored_table(self.build, self._makers()[name], name)
        return table.drop(DOUBT, DOUBT_PCT, strict=False)

    def tables(self) -> dict[str, pl.DataFrame]:
        """All of those tables, with their doubt."""
        makers = self._makers()
        return {name: stored_table(self.build, stage, name) for name, stage in makers.items()}

    def _makers(self) -> dict[str, str]:
        return {name: s for s in self.stage.after for name in table_names(self.build, s)}

    @property
    def synthetic(self) -> bool:
        return (self.build / "ingest" / "synthetic").exists()
