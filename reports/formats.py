"""A report or a sheet of rules, in each format."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

from reports import html, latex, markdown
from reports.excerpts import counted, moment, timespan
from reports.junit import junit
from reports.report import Report
from reports.sheet import Sheet, rule_text, sheet_text
from reports.terminal import fault_text, valuation

JSON_VERSION = 1

_COMMON_FILTERS = {
    "counted": counted,
    "fault_text": fault_text,
    "moment": moment,
    "number": "{:,}".format,
    "timespan": timespan,
    "valuation": valuation,
}
_LANGUAGES: dict[str, tuple[Callable[[str], Markup], dict[str, Any], dict[str, Any]]] = {
    "html": (html.escape, {"notation": html.notation, "unbroken": html.unbroken}, {}),
    "md": (
        markdown.escape,
        {
            "code": markdown.code,
            "diff": markdown.diff,
            "fenced": markdown.fenced,
            "outline": markdown.outline,
            "rule_text": rule_text,
            "trace_text": markdown.trace_text,
        },
        {},
    ),
    "tex": (
        latex.prose,
        {"code": latex.code, "typed": latex.typed, "proof": latex.proof, "rule": latex.rule},
        # Braces and % are TeX's own.
        {
            "block_start_string": "((*",
            "block_end_string": "*))",
            "variable_start_string": "(((",
            "variable_end_string": ")))",
            "comment_start_string": "((=",
            "comment_end_string": "=))",
        },
    ),
}


@cache
def _environment(language: str) -> jinja2.Environment:
    """Every value that a template prints is escaped for its language, unless it is `Markup`."""
    escaped, filters, delimiters = _LANGUAGES[language]

    @jinja2.pass_context  # or Jinja would fold constants, and escape them as HTML
    def finalize(_: object, value: object) -> Markup:
        return value if isinstance(value, Markup) else escaped(str(value))

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reports"),
        autoescape=True,
        finalize=finalize,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **delimiters,
    )
    environment.filters.update(_COMMON_FILTERS, **filters)
    return environment


def _template(name: str) -> Callable[[Report | Sheet], str]:
    """The template sees its subject under its own name: `report` or `sheet`."""
    stem, language = name.split(".")
    return lambda subject: _environment(language).get_template(name).render({stem: subject})


def _json(report: Report) -> str:
    record, findings = report.record, []
    for each in report.findings:
        fields = asdict(each)
        entry = fields.pop("entry")
        findings.append({**fields, **entry.pop("finding"), **entry})
    return _dumped(
        format="qualcheck-report",
        version=JSON_VERSION,
        origin=record.origin,
        verdict=report.verdict,
        headline=report.headline,
        started_at=record.started_at,
        seconds=record.seconds,
        seed=record.seed,
        programs=sum(each.tally.programs for each in record.coverage),
        findings=findings,
        coverage=[asdict(each) for each in report.coverage],
        mutants=[
            {
                "calculus": each.calculus,
                "rules": each.rules,
                "seconds": each.seconds,
                "programs": each.programs,
                "killed": killer is not None,
                "kind": killer and killer.kind,
                "finding": killer and killer.entry.key,
            }
            for each, killer in report.kill_matrix
        ],
        faults=[asdict(each) for each in record.faults],
    )


def _dumped(**fields: object) -> str:
    return json.dumps(fields, ensure_ascii=False, indent=1) + "\n"


REPORT_FORMATS: dict[str, tuple[str, Callable[[Report], str]]] = {
    "html": ("report.html", _template("report.html")),
    "markdown": ("report.md", _template("report.md")),
    "latex": ("report.tex", _template("report.tex")),
    "json": ("report.json", _json),
    "junit": ("junit.xml", junit),
}
"""For each format, its file in a folder and what renders it."""

SHEET_FORMATS: dict[str, Callable[[Sheet], str]] = {
    "text": sheet_text,
    "html": _template("sheet.html"),
    "latex": _template("sheet.tex"),
    "json": lambda sheet: _dumped(**asdict(sheet)),
}
