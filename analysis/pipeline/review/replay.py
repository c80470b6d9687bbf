"""Splitting a change among its causes, by changing one thing at a time."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import polars as pl

from analysis.pipeline.manifest import is_this_code
from analysis.pipeline.publish import published_tables
from analysis.pipeline.review.cells import Change, Row, agree, as_number, rows_by_key
from analysis.pipeline.review.saved import Saved
from analysis.pipeline.stage import Progress, Stage
from analysis.pipeline.store import hourly_file, scratch_build, store_tables
from analysis.pipeline.study import Study
from analysis.tables import Tables

#: How far each cause moved a cell; None where that is not a number.
Parts = Mapping[str, float | None]


class _Unwarned:
    """Progress without warnings, which would be about a mix of two runs that nobody made."""

    def __init__(self, progress: Progress) -> None:
        self.stage, self.step = progress.stage, progress.step

    def warn(self, message: str) -> None: ...


@dataclass
class Step:
    """The tables after one more cause has been applied."""

    cause: str
    tables: Tables
    _rows: dict[str, Mapping[Row, Mapping[str, str | None]]] = field(default_factory=dict)

    def cell(self, change: Change) -> str | None:
        if change.table not in self._rows:
            table = self.tables.get(change.table, pl.DataFrame())
            self._rows[change.table] = rows_by_key(table, change.key_columns)
        return self._rows[change.table].get(change.key, {}).get(change.column)


def replay(
    old: Saved, new: Saved, causes: Sequence[str], stages: Sequence[Stage], progress: Progress
) -> list[Step]:
    """From the old tables to the new: today's code, then the new data, inputs and parameters."""
    steps, hours, study = [Step("", old.tables)], old, old.study()
    if not is_this_code(old.manifest):
        steps.append(Step("code", _run(stages, hours, study, progress)))
    others = [cause for cause in causes if cause != "code"]
    for cause in others:
        if cause == "data":
            hours = new
        elif cause == "inputs":
            study = replace(study, inputs=new.study().inputs)
        else:
            study = replace(study, params=new.params)
        arrived = cause == others[-1] and is_this_code(new.manifest)
        steps.append(Step(cause, new.tables if arrived else _run(stages, hours, study, progress)))
    return [*steps, Step("code", new.tables)]


def _run(stages: Sequence[Stage], hours: Saved, study: Study, progress: Progress) -> Tables:
    with scratch_build() as build:
        hourly_file(build).parent.mkdir(parents=True)
        shutil.copyfile(hours.folder / "hourly.parquet", hourly_file(build))
        store_tables(build, "ingest", {})
        if hours.manifest.synthetic:
            (build / "ingest" / "synthetic").touch()
        for stage in stages:
            stage.execute(study, build, _Unwarned(progress))
        texts = published_tables(stages, build)
    return {name: pl.read_csv(text.encode(), infer_schema=False) for name, text in texts.items()}


def split(change: Change, steps: Sequence[Step], tolerance: float) -> Parts:
    """The part of a change that came with each step. The parts of a number add up to it."""
    parts: dict[str, float | None] = {}
    for before, after in pairwise(steps):
        was, now = before.cell(change), after.cell(change)
        if not agree(was, now, tolerance):
            a, b, earlier = as_number(was), as_number(now), parts.get(after.cause, 0.0)
            parts[after.cause] = (
                None if a is None or b is None or earlier is None else earlier + b - a
            )
    # Today's code comes and goes again where both runs used another release.
    return {cause: part for cause, part in parts.items() if part is None or abs(part) > tolerance}
