"""Commands that make and run a study."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

RawOption = Annotated[
    list[Path] | None,
    Option(metavar="DIR", help="A folder of raw files, in place of data/raw. May be repeated."),
]
SetOption = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a parameter, as in cost.market=rtm."),
]


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The study's folder.")],
    examples: Annotated[bool, Option("--examples", help="Also write the example cases.")] = False,
) -> None:
    """Make a study: parameters, inputs, reports and a DVC pipeline. No file is overwritten."""
    from analysis.pipeline.scaffold import init_study

    written = init_study(folder, examples=examples)
    if not written:
        print(f"{folder} is already a study; nothing was changed.")
        return
    print(f"Wrote {len(written)} files in {folder}.")
    print(f"Put raw files in {folder / 'data' / 'raw'}, then run 'sfpfc run' or 'dvc repro' there.")


def run(
    study: Annotated[Path, Argument(help="The study's folder.")] = Path(),
    raw: RawOption = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where results go.", show_default="STUDY/results")
    ] = None,
    settings: SetOption = None,
    previous: Annotated[
        Path | None,
        Option(metavar="DIR", help="Earlier results for the report to compare with."),
    ] = None,
    tables_only: Annotated[bool, Option("--tables-only", help="No figures or reports.")] = False,
) -> None:
    """Turn raw files into tables, figures and reports. With no raw files, use the sample."""
    from analysis.sieve.ahead import sifting_ahead

    out = out or study / "results"
    # After a study's first run, most of its files come from the parse cache.
    cached = (study / ".sfpfc" / "cache").exists()
    with sifting_ahead([] if cached else raw or [study / "data" / "raw"]):
        from analysis.cli.progress import TerminalProgress
        from analysis.pipeline.run import run_study
        from analysis.pipeline.study import Study

        opened = replace(Study.open(study, raw or (), settings or ()), previous=previous)
        with TerminalProgress() as progress:
            run_study(opened, out, progress, tables_only=tables_only)
    print(f"Tables are in {out / 'tables'}")
    if not tables_only:
        print(f"Reports are in {out / 'reports'}")


def backup(
    to: Annotated[
        Path | None,
        Argument(metavar="DIR", help="A folder on another disk.", show_default="the DVC remote"),
    ] = None,
    study: Annotated[Path, Option(metavar="DIR", help="The study's folder.")] = Path(),
) -> None:
    """Store the raw files in a DVC remote and, if that is a folder, the rest of the study too."""
    from analysis.pipeline.backup import back_up

    print(back_up(study, to))


def stage(name: str) -> None:
    """Run one stage of dvc.yaml in the current folder."""
    from analysis.cli.progress import TerminalProgress
    from analysis.pipeline.run import run_stage
    from analysis.pipeline.study import Study

    with TerminalProgress() as progress:
        run_stage(Study.open(Path()), name, progress)
