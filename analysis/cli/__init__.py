"""The ``sfpfc`` command. Each command imports its libraries when it runs, so help is instant."""

import atexit
import errno
import gc
import os
import sys
import tempfile
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from analysis import __version__
from analysis.cli import (
    adequacy,
    capacity,
    contracts,
    fetch,
    game,
    inspect,
    render,
    review,
    spot,
    study,
)
from analysis.cli.encoding import write_any_text
from analysis.errors import InputError

PANELS: dict[str, list[Callable[..., None]]] = {
    "Study": [
        study.init,
        fetch.fetch,
        inspect.inspect,
        adequacy.fleet,
        study.run,
        render.render,
        study.backup,
    ],
    "Review": [review.verify, review.diff, review.bundle],
    "Mechanisms": [
        contracts.settle,
        contracts.auction,
        contracts.schedule,
        contracts.compliance,
        contracts.recs,
        contracts.clearinghouse,
        adequacy.slice_of_day,
        capacity.capacity,
        spot.spot,
        game.game,
    ],
}


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        # Typer would show a flag as if it took a <bool>.
        for param in (params := super().get_params(ctx)):
            if getattr(param, "is_flag", False):
                param.metavar = ""
        return params


class _Group(TyperGroup, _Command):
    pass


app = typer.Typer(
    cls=_Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
for panel, commands in PANELS.items():
    for command in commands:
        app.command(cls=_Command, rich_help_panel=panel)(command)
play = typer.Typer(cls=_Group, no_args_is_help=True, help=game.PLAY_HELP)
for command in game.PLAY:
    play.command(command.__name__.rstrip("_"), cls=_Command)(command)
app.add_typer(play, name="play", rich_help_panel="Mechanisms")
app.command(cls=_Command, hidden=True)(study.stage)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"sfpfc-analysis {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Capacity payments against Standardized Fixed-Price Forward Contracts (SFPFCs)."""


def main() -> None:
    """Run a command. Bad input and a failing disk exit 2 with one message."""
    # Tracing the libraries' objects as they load, and again at exit, takes a quarter of a second.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    # Pydantic would read every installed package's metadata in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # The threads of NumPy's OpenBLAS would spin for a tenth of a second whenever they are idle.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    write_any_text()
    try:
        app(prog_name="sfpfc")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"Error: {_explained(error)}", file=sys.stderr)
        sys.exit(2)


def _explained(error: OSError) -> str:
    place = f"{error.filename}: " if error.filename else ""
    # A failed write names no file, and copytree gathers its errors as text.
    if error.errno == errno.ENOSPC or f"[Errno {errno.ENOSPC}]" in str(error):
        return (
            f"{place}a disk is full. Free space where the results go and in the temporary folder, "
            f"{tempfile.gettempdir()}, or set TMPDIR to another, and run again."
        )
    return (
        f"{place}{error.strerror or error}. Check the path and its permissions, close any program "
        "that has the file open, and run again."
    )
