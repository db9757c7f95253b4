"""The command that hands a rule file to other tools: export."""

import sys
from enum import StrEnum, auto
from pathlib import Path
from typing import Annotated, Any

import typer

from calculi.shared.errors import InputError
from qualcheck.cli.common import emit
from qualcheck.rule_files import is_rule_file, load_rule_file


class ExportFormat(StrEnum):
    OTT = auto()


def export(
    file: Annotated[str, typer.Argument(help="A .rules file.")],
    form: Annotated[
        ExportFormat, typer.Option("--format", help="The language to write.")
    ] = ExportFormat.OTT,
    out: Annotated[
        Path | None,
        typer.Option("--output", "--out", "-o", help="Write to this file instead of printing."),
    ] = None,
) -> None:
    """Write a rule file for Ott, and through it for Coq.

    Whatever is left out, or differs in meaning, is named on standard error and in the file.
    """
    from reports.ott.document import Document

    if not is_rule_file(file):
        raise InputError(f"{file} is not a rule file: only a .rules file can be exported to {form}")
    calculus = load_rule_file(file)
    if out is not None and out.exists() and any(map(out.samefile, calculus.files)):
        raise InputError(f"--out would overwrite the rule file {out}")
    model: Any = calculus.model
    document = Document(model.definition)
    if out is None or str(out) == "-":
        emit([document.text], end="")
    else:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(document.text, encoding="utf-8")
    for note in document.notes:
        print(note, file=sys.stderr)
