"""Rebuilding saved results from their raw files, and saying what differs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from analysis.errors import InputError
from analysis.ingest import has_data
from analysis.ingest.discover.find import list_files
from analysis.io.files import sha256
from analysis.pipeline.manifest import is_this_code
from analysis.pipeline.review.causes import code_differences, raw_differences
from analysis.pipeline.review.cells import TOLERANCE, Change, compare_hours, compare_tables
from analysis.pipeline.review.saved import Saved
from analysis.pipeline.stage import Progress
from analysis.pipeline.stages import TABLE_STAGES
from analysis.pipeline.store import scratch_build


@dataclass(frozen=True)
class Verdict:
    #: Empty if the results are what the raw files give.
    differences: Sequence[str]
    #: What differs in the software. That alone fails nothing.
    notes: Sequence[str] = ()
    tables: int = 0
    cells: int = 0


def raw_folders(saved: Saved, given: Sequence[Path]) -> Sequence[Path]:
    """The folders given, or else the study's own. The sample needs none."""
    beside = saved.folder.resolve().parent / "data" / "raw"
    if given or all(file.status != "read" for file in saved.manifest.raw_files):
        return given
    if saved.manifest.synthetic:
        # A study's own data/raw may hold a copy of the sample, or real data added since.
        hashes = {sha256(file.path) for file in list_files([beside])} if has_data(beside) else set()
        return [beside] if any(f.sha256 in hashes for f in saved.manifest.raw_files) else []
    if not has_data(beside):
        raise InputError(
            f"{saved.folder}: its raw files are not in the study's data/raw. Give their folder "
            "with --raw. The manifest lists them."
        )
    return [beside]


def verify_results(
    saved: Saved, raw: Sequence[Path], progress: Progress, tolerance: float = TOLERANCE
) -> Verdict:
    """Rebuild every table with the results' own parameters and inputs, and no cache."""
    study = saved.study(raw_folders(saved, raw))
    stages = saved.stages(TABLE_STAGES)
    found = [f"{name} {state}" for name, state in saved.altered().items()]
    with scratch_build() as build:
        try:
            for stage in stages:
                stage.execute(study, build, progress)
        except InputError as error:
            if found := [*found, *_raw_files_not_found(saved, study.raw)]:
                return Verdict([*found, f"the rebuild stopped: {error}"])
            raise
        rebuilt = Saved.of_build(study, stages, build, build / "results")
        found += raw_differences(saved.manifest.raw_files, rebuilt.manifest.raw_files)
        notes = code_differences(saved.manifest, rebuilt.manifest)
        try:
            # A later release may read more series from the same files.
            hours = rebuilt.hourly
            if not is_this_code(saved.manifest):
                hours = hours.select(c for c in hours.columns if c in saved.hourly.columns)
            found += [
                f"hourly.parquet, {text}" for text in compare_hours(saved.hourly, hours, tolerance)
            ]
            # Raw files are compared above, without the notes that lie among them.
            ours = {name: table for name, table in saved.tables.items() if name != "raw_files"}
        except InputError as error:
            return Verdict([*found, str(error)], notes)
        theirs = {name: table for name, table in rebuilt.tables.items() if name != "raw_files"}
    if saved.manifest.code_sha256 != rebuilt.manifest.code_sha256:
        # A later release may add tables and columns.
        theirs = {
            name: table.select(c for c in table.columns if c in ours[name].columns)
            for name, table in theirs.items()
            if name in ours
        }
    found += [f"table {name} is missing" for name in sorted(theirs.keys() - ours.keys())]
    shared = {name: table for name, table in theirs.items() if name in ours}
    found += map(_describe, compare_tables(ours, shared, tolerance))
    cells = sum(table.height * table.width for table in ours.values())
    return Verdict(list(dict.fromkeys(found)), notes, len(ours), cells)


def _raw_files_not_found(saved: Saved, folders: Sequence[Path]) -> list[str]:
    present = {file.name: sha256(file.path) for file in list_files(folders)}
    return [
        f"raw file {file.file} {'has changed' if file.file in present else 'is missing'}"
        for file in saved.manifest.raw_files
        if present and file.status != "passed over" and file.sha256 not in present.values()
    ]


def _describe(change: Change) -> str:
    return (
        f"{change.table}, {change.row}, {change.column}: saved {change.old or 'nothing'}, "
        f"rebuilt {change.new or 'nothing'}"
    )
