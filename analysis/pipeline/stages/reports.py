"""Tables to exhibits and reports."""

import json
import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from analysis.errors import InputError
from analysis.inputs.cost import read_ra_prices, read_reserve_margins
from analysis.inputs.units import as_saved
from analysis.io.files import write_atomic
from analysis.params import Params
from analysis.pipeline.manifest import software_versions
from analysis.pipeline.publish import RENDERER, gather
from analysis.pipeline.reports import WORKBOOK, link_study
from analysis.pipeline.stage import Context, Stage, code_sha256, needed_by
from analysis.pipeline.store import table_names
from analysis.reference import DEFAULT_INPUTS
from analysis.tables import Tables


def _reports(stages: Sequence[Stage], context: Context) -> Tables:
    # Imported here so that a run for tables alone never loads altair, pandoc or typst.
    from analysis.exhibits.fragments import write_fragments
    from analysis.exhibits.model import Results
    from analysis.exhibits.render import Cover, kept
    from analysis.exhibits.render.reports import render, report_files
    from analysis.exhibits.workpapers import write_workpapers

    params = context.study.params
    tables = {**context.tables(), **provenance(context), **_changes(stages, context)}
    results = Results(context.hourly(), tables, params, context.synthetic, _inputs(stages, context))
    with TemporaryDirectory(prefix="sfpfc-exhibits-") as scratch:
        generated, figures = Path(scratch), context.files / "figures"
        exhibits = write_fragments(results, generated, context.progress.step)
        kept.keep(generated, figures, with_html="html" in params.reports.formats)
        context.progress.stage("Rendering reports")
        rendered = render(
            report_files(context.study.reports),
            generated,
            Cover(**params.filing.model_dump(), synthetic=context.synthetic),
            params.reports.formats,
            params.reports.renderer,
            partial(link_study, context.study, partial(_gather, stages, context)),
        )
        for name, content in rendered.files.items():
            write_atomic(context.files / "reports" / name, content)
        used = {f"reports/{name}": rendered.renderer for name in rendered.files}
        write_atomic(context.files.with_name(RENDERER), json.dumps(used))
        kept.write_numbers(figures / kept.INDEX, rendered.numbers, figures)
        context.progress.stage("Writing workpapers")
        order = [name for _, own in sorted(rendered.numbers.items()) for name in own]
        shown = {name: exhibits[name] for name in (*order, *exhibits) if name in exhibits}
        tabs = {name: kept.tab_name(name, rendered.numbers) for name in shown}
        write_workpapers(results, shown, generated / "_gen", context.files / WORKBOOK, tabs)
    return {}


def _gather(stages: Sequence[Stage], context: Context, results: Path) -> None:
    gather(context.study, stages, context.build, results)
    shutil.copytree(context.files, results, dirs_exist_ok=True)


def _inputs(stages: Sequence[Stage], context: Context) -> dict[str, list[str]]:
    """The inputs behind each table: its stage's, and those of the stages that it follows."""
    return {
        table: [
            Path(name).stem
            for step in needed_by(s, stages)
            # Screening only checks the data against its inputs.
            if step.name != "screen"
            for name in step.inputs
        ]
        for s in stages
        for table in table_names(context.build, s.name)
    }


def provenance(context: Context) -> Tables:
    """Each input as it was saved, those that formulas need as read, and the versions."""
    tables = {
        "ra_prices": read_ra_prices(context.input("ra_prices.csv")),
        "reserve_margins": read_reserve_margins(context.input("reserve_margins.csv")),
    }
    for name in context.stage.inputs:
        tables[f"input_{Path(name).stem}"] = as_saved(context.input(name), name).cells
    versions = [*software_versions().items(), ("code of SHA-256", code_sha256()[:12])]
    return {**tables, "software": pl.DataFrame(versions, ["name", "version"], orient="row")}


def _changes(stages: Sequence[Stage], context: Context) -> Tables:
    """The comparison with the study's earlier results, if it has any."""
    from analysis.pipeline.review.diff import diff_results
    from analysis.pipeline.review.saved import Saved

    if not (previous := context.study.earlier_results):
        return {}
    earlier = Saved.open(previous)
    if earlier.manifest.synthetic != context.synthetic:
        raise InputError(
            f"{previous}: one of these results and this run is on the synthetic sample, and the "
            "other is not. Remove the earlier results, or give others."
        )
    with TemporaryDirectory(prefix="sfpfc-") as scratch:
        now = Saved.of_build(context.study, stages, context.build, Path(scratch))
        found = diff_results(earlier, now, stages, context.progress)
    write_atomic(context.files / "reports" / "changes.csv", found.csv())
    return {
        "changes_causes": found.differences,
        "changes_added": found.added(),
        "changes_removed": found.removed(),
        "changes_revised": found.revised(),
    }


def stage(after: Sequence[Stage]) -> Stage:
    """The reports show every table, parameter and input, so they depend on them all."""
    return Stage(
        "reports",
        "Drawing exhibits",
        partial(_reports, after),
        after=tuple(earlier.name for earlier in after),
        params=tuple(Params.model_fields),
        inputs=tuple(sorted(path.name for path in DEFAULT_INPUTS.glob("*.csv"))),
        folders=("reports", "previous"),
    )
