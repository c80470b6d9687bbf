"""``manifest.json``: what a run read and wrote, with what parameters and what code."""

import json
import platform
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import polars as pl
from pydantic import BaseModel, StringConstraints

from analysis import __version__
from analysis.errors import InputError
from analysis.exhibits.render import report_sources as report_sources
from analysis.io.documents import FormatVersion, validate
from analysis.io.files import sha256, write_atomic
from analysis.pipeline.stage import code_sha256
from analysis.pipeline.study import Study

MANIFEST = "manifest.json"
LIBRARIES = ("altair", "highspy", "numpy", "polars", "scipy", "statsmodels", "typst", "tzdata")
# A manifest may come from anyone, so its paths cannot leave the folder.
Inside = Annotated[str, StringConstraints(pattern=r"^[^./\\:][^/\\:]*(/[^./\\][^/\\]*)*$")]


class RawEntry(BaseModel):
    file: str
    sha256: str
    bytes: int
    format: str | None
    status: str


class Manifest(BaseModel):
    """No time or path of the machine goes in, so the same run gives the same bytes."""

    format_version: FormatVersion
    data: str
    synthetic: bool
    versions: dict[str, str]
    code_sha256: str
    seed: int
    parameters: dict[str, Any]
    raw_files: list[RawEntry]
    #: The stage that made each table.
    tables: dict[str, str]
    #: The SHA-256 of each file written, which includes a copy of each input.
    outputs: dict[Inside, str]
    #: The keys of ``parameters`` that came from --set.
    overridden: list[str] = []
    #: Parameters and inputs that look like slips.
    warnings: list[str] = []
    #: The SHA-256 of each source of the reports. None if there are no reports, or it is not known.
    report_text: dict[str, str] | None = None
    #: The SHA-256 of the manifest of the earlier results that the reports compare with.
    previous_sha256: str | None = None
    #: For each report's file, the name of its renderer and the versions of its programs.
    renderer: dict[str, dict[str, str]] = {}


def report_text(folder: Path) -> dict[str, str]:
    return {name: sha256(path) for name, path in report_sources(folder).items()}


def manifest_in(folder: Path) -> Path:
    """The manifest of a results folder, or of the results of a study."""
    inner = folder / "results" / MANIFEST
    return inner if inner.exists() and not (folder / MANIFEST).exists() else folder / MANIFEST


@cache
def software_versions() -> dict[str, str]:
    libraries = {name: version(name) for name in LIBRARIES}
    return {"sfpfc-analysis": __version__, "python": platform.python_version(), **libraries}


def is_this_code(manifest: Manifest) -> bool:
    """Whether the results come from the code and libraries that are running."""
    return (manifest.code_sha256, manifest.versions) == (code_sha256(), software_versions())


def write_manifest(
    folder: Path,
    study: Study,
    raw_files: pl.DataFrame,
    tables: Mapping[str, str],
    synthetic: bool,
    warnings: Sequence[str] = (),
    renderer: Mapping[str, dict[str, str]] | None = None,
) -> None:
    """Describe the results in ``folder``."""
    files = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    reported = any(name.startswith("reports/") for name in files)
    earlier = study.earlier_results if reported else None
    manifest = Manifest(
        format_version=1,
        data="SYNTHETIC" if synthetic else "real",
        synthetic=synthetic,
        versions=software_versions(),
        code_sha256=code_sha256(),
        seed=study.params.seed,
        parameters=study.params.model_dump(mode="json", by_alias=True),
        raw_files=[RawEntry(**row) for row in raw_files.iter_rows(named=True)],
        tables=dict(sorted(tables.items())),
        outputs={name: sha256(files[name]) for name in sorted(files)},
        overridden=list(study.overridden),
        warnings=list(warnings),
        report_text=report_text(study.reports) if reported else None,
        renderer=dict(renderer or {}),
        previous_sha256=sha256(manifest_in(earlier)) if earlier else None,
    )
    save_manifest(folder, manifest)


def save_manifest(folder: Path, manifest: Manifest) -> None:
    write_atomic(folder / MANIFEST, manifest.model_dump_json(indent=1) + "\n")


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder}: has no {MANIFEST}. Give a folder that 'sfpfc run' wrote.")
    try:
        data = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not JSON ({error}). Restore it, or run again.") from error
    return validate(data, Manifest, str(path))


def read_outputs(folder: Path) -> dict[str, str]:
    """The hash of each file that an earlier run wrote in ``folder``; none without its manifest."""
    try:
        return {**read_manifest(folder).outputs, MANIFEST: sha256(folder / MANIFEST)}
    except InputError:
        return {}


def keep_real_results(out: Path) -> None:
    """Refuse to put the sample's results in the place of real ones."""
    if read_outputs(out) and not read_manifest(out).synthetic:
        raise InputError(
            f"{out}: holds results from real data, and this run would replace them with those of "
            "the SYNTHETIC sample. Put the raw files in data/raw or give their folder with --raw. "
            "To run the sample, give --out another folder."
        )
