"""Commands that set things out for reading: report and rules."""

from collections.abc import Container
from dataclasses import replace
from enum import StrEnum, auto
from pathlib import Path
from typing import Annotated

import typer

from qualcheck.cli.common import CalculusArgument, JsonOption, RulesOption, emit
from qualcheck.registry import load_calculus, unknown
from qualcheck.rulesets import load_rules, under

OutputOption = Annotated[
    Path | None, typer.Option("-o", "--output", help="Write to this file instead of printing.")
]


class ReportFormat(StrEnum):
    HTML = auto()
    MARKDOWN = auto()
    LATEX = auto()
    JSON = auto()
    JUNIT = auto()


class SheetFormat(StrEnum):
    TEXT = auto()
    HTML = auto()
    LATEX = auto()


_SUFFIXES = {".html": "html", ".md": "markdown", ".tex": "latex", ".json": "json", ".xml": "junit"}


def _format_of(output: Path | None, offered: Container[str], otherwise: str) -> str:
    implied = _SUFFIXES.get(output.suffix if output else "", "")
    return implied if implied in offered else otherwise


def _emit(text: str, output: Path | None) -> None:
    if output is None or str(output) == "-":
        emit([text], end="")
    else:
        # Not by renaming, since the file may be a link, a pipe or a device.
        output.parent.mkdir(parents=True, exist_ok=True)
        output.write_text(text, encoding="utf-8", errors="backslashreplace")


def report(
    directory: Annotated[Path, typer.Argument(help="A folder of results.")],
    form: Annotated[
        ReportFormat | None,
        typer.Option("--format", help="Print this. By default, rewrite the folder's reports."),
    ] = None,
    output: OutputOption = None,
    only: Annotated[
        str | None, typer.Option("--only", help="Only this finding: its key, or its file.")
    ] = None,
    trust: Annotated[
        bool, typer.Option("--trust", help="Run Python that the folder holds or names.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Explain a folder's findings, and say what was covered."""
    from qualcheck.campaign.folder import read_record
    from qualcheck.publish import report_of, write_reports
    from reports.formats import REPORT_FORMATS

    record = read_record(directory)
    if as_json:
        form = ReportFormat.JSON
    if only is not None:
        entries = {each.key: each for each in record.entries}
        if (key := Path(only).stem) not in entries:
            raise unknown("finding", key, entries, str(directory))
        record = replace(record, entries=[entries[key]], coverage=[], faults=[])
    elif form is None and output is None:
        emit([str(write_reports(record, directory, trust))])
        return
    _, render = REPORT_FORMATS[form or _format_of(output, REPORT_FORMATS, "html")]
    _emit(render(report_of(record, directory, trust)), output)


def rules(
    calculus: CalculusArgument,
    form: Annotated[SheetFormat | None, typer.Option("--format", help="By default, text.")] = None,
    rules: RulesOption = "repaired",
    output: OutputOption = None,
    as_json: JsonOption = False,
) -> None:
    """Print a model's rules, for checking against the paper."""
    from reports.formats import SHEET_FORMATS
    from reports.sheet import rule_sheet

    found = under(load_calculus(calculus), rules)
    sheet = rule_sheet(found, rules, load_rules(found, rules))
    chosen = "json" if as_json else form or _format_of(output, SHEET_FORMATS, "text")
    _emit(SHEET_FORMATS[chosen](sheet), output)
