"""Gathering the stages' output into a results folder, without ever mixing two runs."""

import json
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import polars as pl
from filelock import FileLock

from analysis.errors import InputError
from analysis.io.files import csv_text, sha256, write_atomic, write_new
from analysis.pipeline.checks import likely_slips, periods_without_data
from analysis.pipeline.headlines import METRICS, PLOTS, write_headlines
from analysis.pipeline.manifest import (
    MANIFEST,
    Manifest,
    keep_real_results,
    read_manifest,
    read_outputs,
    report_text,
    save_manifest,
    write_manifest,
)
from analysis.pipeline.stage import Progress, Stage
from analysis.pipeline.store import stored_table, table_names
from analysis.pipeline.study import Study

#: What a run owns in a results folder. The manifest leaves first and arrives last.
ENTRIES = (
    *(MANIFEST, METRICS, PLOTS, "hourly.parquet", "tables", "inputs"),
    *("mechanisms", "figures", "reports", "workpapers.xlsx"),
)
#: In a stage's folder, what rendered each of its reports.
RENDERER = "renderer.json"
#: Where a file of the user's goes when a run would overwrite or remove it.
EDITED = "edited"
SYNTHETIC_WARNING = (
    "SYNTHETIC: these results come from the made-up sample. Put real files in data/raw, or "
    "give --raw."
)


def check_destination(study: Study, out: Path) -> None:
    """Refuse a results folder that would overlap the study's own files."""
    place = out.resolve()
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file. Give --out a folder.")
    if (place / "params.yaml").exists():
        raise InputError(f"{out}: is a study. Give --out a folder of its own, such as results.")
    for source in (*study.raw_folders, study.root / "data" / "inputs", study.root / "reports"):
        if place.is_relative_to(source.resolve()) or any(
            source.exists() and source.resolve().is_relative_to(place / entry) for entry in ENTRIES
        ):
            raise InputError(f"{out}: overlaps the input folder {source}. Give --out another.")


def publish(
    study: Study, stages: Sequence[Stage], build: Path, out: Path, progress: Progress
) -> None:
    """Replace the results in ``out``. Files that users put or edited there are kept."""
    progress.stage("Writing results")
    private = out / ".sfpfc"
    private.mkdir(parents=True, exist_ok=True)
    with FileLock(private / "lock"):
        _recover(out)
        if _is_synthetic(build):
            keep_real_results(out)
        new = private / "new"
        try:
            gather(study, stages, build, new)
            _keep_users_files(out, new, progress)
            warnings = read_manifest(new).warnings
            (private / "old").mkdir()
            _move(ENTRIES, out, private / "old")
            (private / "emptied").touch()
            _move(reversed(ENTRIES), new, out)
        finally:
            _recover(out)
    for warning in (*warnings, *[SYNTHETIC_WARNING] * _is_synthetic(build)):
        progress.warn(warning)


def replace_outputs(
    study: Study,
    out: Path,
    files: Mapping[str, Path],
    progress: Progress,
    amend: Callable[[Manifest], None] = lambda _: None,
) -> None:
    """Put newly rendered ``files``, by their names within ``out``, among existing results.

    ``amend`` sees the manifest first, and may change it or refuse.
    """
    (out / ".sfpfc").mkdir(exist_ok=True)
    with FileLock(out / ".sfpfc" / "lock"):
        _recover(out)
        manifest = read_manifest(out)
        amend(manifest)
        for name, path in files.items():
            if (out / name).is_file() and sha256(out / name) != manifest.outputs.get(name):
                _set_aside(out, name, progress)
            write_atomic(out / name, path.read_bytes())
            manifest.outputs = dict(sorted({**manifest.outputs, name: sha256(path)}.items()))
            save_manifest(out, manifest)
        # A report that was not rendered again still rests on the earlier text.
        rendered = (name for name in manifest.outputs if name.endswith((".html", ".pdf", ".docx")))
        if all(name in files for name in rendered if name.startswith("reports/")):
            manifest.report_text = report_text(study.reports)
            save_manifest(out, manifest)


def _is_synthetic(build: Path) -> bool:
    return (build / "ingest" / "synthetic").exists()


def published_tables(stages: Sequence[Stage], build: Path) -> dict[str, str]:
    """The stages' tables as CSV, by name."""
    mark = "SYNTHETIC; " * _is_synthetic(build)
    tables = {n: stored_table(build, s.name, n) for s in stages for n in table_names(build, s.name)}

    def text(table: pl.DataFrame) -> str:
        return csv_text(table.with_columns(basis=mark + pl.col("basis")) if mark else table)

    with ThreadPoolExecutor(2) as pool:
        return dict(zip(tables, pool.map(text, tables.values()), strict=True))


def gather(study: Study, stages: Sequence[Stage], build: Path, new: Path) -> None:
    """Lay out the stages' output as a results folder."""
    made_by, files = {}, dict[Path, bytes | str]()
    texts = published_tables(stages, build)
    for stage in stages:
        for path in (build / stage.name / "files").rglob("*"):
            if path.is_file():
                name = path.relative_to(build / stage.name / "files")
                files[new / name] = path.read_bytes()
        for table in table_names(build, stage.name):
            files[new / stage.destination / f"{table}.csv"] = texts[table]
            made_by[table] = stage.name
    for file in {name for stage in stages for name in stage.inputs}:
        files[new / "inputs" / file] = study.input(file).read_bytes()
    write_new(files)
    raw_files = stored_table(build, "ingest", "raw_files")
    write_headlines(new, study.params.cost.market, _is_synthetic(build))
    warnings = [*likely_slips(study), *periods_without_data(study, build)]
    records = (build / stage.name / RENDERER for stage in stages)
    renderer = next((json.loads(path.read_bytes()) for path in records if path.exists()), None)
    write_manifest(new, study, raw_files, made_by, _is_synthetic(build), warnings, renderer)


def _keep_users_files(out: Path, new: Path, progress: Progress) -> None:
    ours = read_outputs(out)
    for entry in ENTRIES:
        for path in (out / entry, *(out / entry).rglob("*")):
            name = path.relative_to(out).as_posix()
            if not path.is_file() or (name in ours and sha256(path) == ours[name]):
                continue
            if name not in ours and not (new / name).exists():
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(path, new / name)
            elif not ours:
                raise InputError(
                    f"{path}: would be overwritten, and no {MANIFEST} says that sfpfc wrote it. "
                    "Move or delete it, or give --out another folder."
                )
            elif not ((new / name).is_file() and sha256(new / name) == sha256(path)):
                _set_aside(out, name, progress)


def _set_aside(out: Path, name: str, progress: Progress) -> None:
    """Copy a file to edited/, under a name that overwrites no earlier copy."""
    first = out / EDITED / name
    names = (first.with_stem(f"{first.stem}-{n}") if n > 1 else first for n in count(1))
    content = (out / name).read_bytes()
    kept = next(path for path in names if not path.exists() or path.read_bytes() == content)
    write_atomic(kept, content)
    progress.warn(f"{out / name} is not as a run wrote it. Your version is kept as {kept}.")


def _move(entries: Iterable[str], source: Path, target: Path) -> None:
    for entry in entries:
        if (source / entry).exists():
            (source / entry).rename(target / entry)


def finish_swap(out: Path) -> None:
    """Make whole the results of a run that was killed, or is still, swapping them in."""
    if (out / ".sfpfc" / "old").exists():
        with FileLock(out / ".sfpfc" / "lock"):
            _recover(out)


def _recover(out: Path) -> None:
    """Put back the earlier results if a swap stopped half-way, and clear its scratch folders."""
    old, new, emptied = (out / ".sfpfc" / name for name in ("old", "new", "emptied"))
    if old.exists() and (new / MANIFEST).exists():
        if emptied.exists():
            _move(ENTRIES, out, new)
            emptied.unlink()
        _move(reversed(ENTRIES), old, out)
    emptied.unlink(missing_ok=True)
    for folder in (old, new):
        if folder.exists():
            shutil.rmtree(folder)
