"""The `scorecard` command. Each subcommand has a module and a function of its name."""

import atexit
import gc
import os
import sys
from importlib import import_module
from keyword import iskeyword
from typing import Annotated

import typer

from scorecard_core import __version__
from scorecard_core.errors import ScorecardError

__all__ = ["main"]

COMMANDS = (
    "app",
    "inspect",
    "vintages",
    "build",
    "interactions",
    "segments",
    "import",
    "score",
    "cutoffs",
    "compare",
    "monitor",
    "migration",
    "document",
    "export",
    "check",
    "serve",
)


def _tell_version(asked: bool) -> None:
    if asked:
        print(f"scorecard {__version__}")
        raise typer.Exit


Version = Annotated[
    bool, typer.Option("--version", callback=_tell_version, help="Show the version and exit.")
]


def _application(wanted: str | None) -> typer.Typer:
    """Only the wanted command is imported, so that each starts as fast as it can."""
    application = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )

    @application.callback()
    def scorecard(version: Version = False) -> None:
        """From a loan file to a validated, deployed and monitored credit scorecard."""

    for name in [wanted] if wanted in COMMANDS else COMMANDS:
        own = f"{name}_" if iskeyword(str(name)) else str(name)
        application.command(name)(getattr(import_module(f"{__name__}.{own}"), own))
    return application


def _tune_for_one_job() -> None:
    """The process is ours and soon ends, so Python need not search all its modules for garbage."""
    gc.set_threshold(50_000, 20, 100)
    atexit.register(gc.freeze)
    sys.setswitchinterval(0.0005)  # threads that call Arrow or numpy get the lock back soon
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")  # idle threads sleep, and do not spin
    os.environ.setdefault("MIMALLOC_PURGE_DELAY", "2000")  # Arrow keeps memory for the next batch


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: with 2, and one message on stderr, if the input is at fault."""
    if arguments is None:
        arguments = sys.argv[1:]
        if not {"app", "serve"}.intersection(arguments[:1]):
            _tune_for_one_job()
    try:
        _application(arguments[0] if arguments else None)(arguments, prog_name="scorecard")
    except ScorecardError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = f"`{error.filename}`: " if error.filename else ""
        print(f"{place}{error.strerror or error}.", file=sys.stderr)
        sys.exit(2)
