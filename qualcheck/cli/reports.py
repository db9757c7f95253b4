"""Commands that set things out for reading: report and rules."""

import sys
from enum import StrEnum, auto
from pathlib import Path
from typing import Annotated

import typer

from qualcheck.cli.common import CalculusArgument, JsonOption, RulesOption
from qualcheck.registry import load_calculus
from qualcheck.rulesets import load_rules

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


def _emit(text: str, output: Path | None) -> None:
    if output is None or str(output) == "-":
        sys.stdout.write(text)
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
    if form is None and output is None:
        print(write_reports(record, directory, trust))
        return
    suffixes = {Path(name).suffix: each for each, (name, _) in REPORT_FORMATS.items()}
    _, render = REPORT_FORMATS[form or suffixes.get(output.suffix if output else "", "html")]
    _emit(render(report_of(record, directory, trust)), output)


def rules(
    calculus: CalculusArgument,
    form: Annotated[SheetFormat, typer.Option("--format")] = SheetFormat.TEXT,
    rules: RulesOption = "repaired",
    output: OutputOption = None,
    as_json: JsonOption = False,
) -> None:
    """Print a model's rules, for checking against the paper."""
    from reports.formats import SHEET_FORMATS
    from reports.sheet import rule_sheet

    found = load_calculus(calculus)
    sheet = rule_sheet(found, rules, load_rules(found, rules))
    _emit(SHEET_FORMATS["json" if as_json else form](sheet), output)
