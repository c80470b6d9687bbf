"""Running the stages: all in one process, or one at a time for DVC."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from analysis.errors import InputError, suggest
from analysis.pipeline.checks import check_study
from analysis.pipeline.dvc import BUILD, PUBLISH, unseen_by_dvc
from analysis.pipeline.manifest import software_versions
from analysis.pipeline.publish import check_destination, finish_swap, publish
from analysis.pipeline.reports import check_reports, hide_generated_from_dvc, share_generated
from analysis.pipeline.stage import Progress, code_sha256, needed_by
from analysis.pipeline.stages import STAGES, TABLE_STAGES
from analysis.pipeline.store import scratch_build
from analysis.pipeline.study import Study


def run_study(study: Study, out: Path, progress: Progress, *, tables_only: bool = False) -> None:
    """Run every stage in a scratch folder, and only then replace the results in ``out``."""
    check_destination(study, out)
    finish_swap(out)
    unread = check_study(study, out)
    if not tables_only:
        check_reports(study)
    stages = [s for s in TABLE_STAGES if s.destination == "tables"] if tables_only else STAGES
    with scratch_build() as build, ThreadPoolExecutor(1) as aside:
        # The manifest will need these, and they wait for no stage.
        aside.submit(code_sha256)
        aside.submit(software_versions)
        for stage in stages:
            stage.execute(study, build, progress)
        publish(study, stages, build, out, progress)
    share_generated(study, out)
    for warning in unread:
        progress.warn(warning)


def run_stage(study: Study, name: str, progress: Progress) -> None:
    """Run one stage of ``dvc.yaml``."""
    build = study.root / BUILD
    by_name = {stage.name: stage for stage in STAGES}
    if name not in (*by_name, PUBLISH):
        raise InputError(f"dvc.yaml: no stage '{name}'. {suggest(name, [*by_name, PUBLISH])}")
    out = study.root / "results"
    finish_swap(out)
    unread = check_study(study, out)
    check_reports(study)
    hide_generated_from_dvc(study)
    # DVC cannot see an upgrade of the package, or a stage that an older dvc.yaml does not list.
    for stage in STAGES if name == PUBLISH else needed_by(by_name[name], STAGES):
        if stage.name == name or not stage.is_built(study, build):
            stage.execute(study, build, progress)
    if name == PUBLISH:
        publish(study, STAGES, build, out, progress)
        share_generated(study, out)
        for warning in (*unread, *unseen_by_dvc(study)):
            progress.warn(warning)
