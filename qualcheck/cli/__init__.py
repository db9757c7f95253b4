"""The `qualcheck` command."""

import io
import sys
import traceback
from collections.abc import Callable
from typing import Annotated

import typer

from calculi.shared.errors import InputError, Undecided
from calculi.shared.limits import allow_deep_terms, with_room
from calculi.shared.model import UNKNOWN
from qualcheck.cli import calculus, campaigns, exporting, power, programs, reports, starting
from qualcheck.cli.common import BAD_INPUT, HARNESS_FAULT, NEGATIVE, print_json, results_only
from qualcheck.cli.helping import Command

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Typer's rich help shows each flag as if it took a `<bool>`
    context_settings={"max_content_width": 100},
)

_COMMANDS: dict[str, Callable[..., None]] = {
    "init": starting.init,
    "list": calculus.list_calculi,
    "check": programs.check,
    "run": programs.run,
    "verify": programs.verify,
    "translate": programs.translate,
    "entails": calculus.entails,
    "sample": calculus.sample,
    "fuzz": campaigns.fuzz,
    "replay": campaigns.replay,
    "report": reports.report,
    "rules": reports.rules,
    "export": exporting.export,
    "mutants": power.mutants,
    "premises": power.premises,
    "enumerate": power.enumerate_programs,
}
for name, command in _COMMANDS.items():
    # Given outright, or the list of commands would cut each summary to one line.
    summary = (command.__doc__ or "").split("\n\n")[0]
    app.command(name, cls=Command, short_help=summary)(results_only(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"qualcheck {version('qualcheck')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Test the metatheory of substructural calculi."""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    allow_deep_terms()
    try:
        with_room(app, arguments, prog_name="qualcheck")
    except RecursionError:
        _refuse(InputError("a term or a type is nested too deeply to work on"), arguments)
    except Undecided as error:
        if "--json" in arguments:
            print_json({"verdict": UNKNOWN, "message": error.message})
        else:
            print(f"{UNKNOWN}: {error.message}")
        sys.exit(NEGATIVE)
    except InputError as error:
        _refuse(error, arguments)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        _refuse(InputError(f"{where}{error.strerror or error}"), arguments)
    except Exception as error:
        print("Fault in the harness, or in the rules it was given:", file=sys.stderr)
        traceback.print_exception(error, limit=-12)
        if "--json" in arguments:
            print_json({"verdict": "fault", "message": f"{type(error).__name__}: {error}"})
        sys.exit(HARNESS_FAULT)


def _refuse(error: InputError, arguments: list[str]) -> None:
    print(f"error: {error}", file=sys.stderr)
    if "--json" in arguments:
        line, column = (error.place.line, error.place.column) if error.place else (None, None)
        where: dict[str, object] = {"line": line, "column": column}
        if file := getattr(error.place, "name", None) or getattr(error, "name", None):
            where["file"] = file
        print_json({"verdict": "error", "message": error.message, **where})
    sys.exit(BAD_INPUT)
