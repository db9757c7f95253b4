"""A report as JUnit XML: a suite for each calculus, and a case for each property."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from reports.coverage import Covered
from reports.excerpts import counted, printable
from reports.explanation import Explanation
from reports.report import Report
from reports.terminal import fault_text

_COUNTS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def junit(report: Report) -> str:
    root = Element("testsuites", name="qualcheck")
    findings = {each.entry.key: each for each in report.findings}
    suites: dict[str, Element] = {}

    def case(calculus: str, name: str) -> Element:
        if calculus not in suites:
            suites[calculus] = _add(root, "testsuite", name=calculus)
        return _add(suites[calculus], "testcase", classname=f"qualcheck.{calculus}", name=name)

    for covered, killer in report.kill_matrix:
        _add_hunt(case(covered.calculus, covered.rules), covered, killer)
    for covered in report.coverage:
        for row in covered.properties:
            test = case(covered.calculus, f"{row.name}[{covered.rules}]")
            counts = f"{row.checked:,} checked, {row.discarded:,} discarded"
            if row.checked or row.findings:
                _add_findings(test, [findings.pop(key) for key in row.findings], counts)
            else:
                _add(test, "skipped", message=counts)
    for each in () if report.kill_matrix else findings.values():
        finding = each.entry.finding
        _add_findings(case(finding.calculus, f"{finding.property}[{finding.rules}]"), [each])
    for fault in report.record.faults:
        _add(case(fault.calculus, fault.summary), "error", fault_text(fault), message=fault.summary)
    if report.verdict == "empty":
        _add(case("run", "checks something"), "failure", message=report.headline)
    for group in (root, *suites.values()):
        for attribute, tag in _COUNTS.items():
            group.set(attribute, str(len(list(group.iter(tag)))))
    del root.attrib["skipped"]  # Jenkins's schema allows it on a suite alone
    root.set("time", f"{report.record.seconds:.3f}")
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n'


def _add(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    made = SubElement(parent, tag, {name: printable(value) for name, value in attributes.items()})
    made.text = printable(text)
    return made


def _add_findings(test: Element, findings: list[Explanation], counts: str = "") -> None:
    if standing := [each for each in findings if each.standing]:
        message = f"[{standing[0].kind}] {standing[0].message}"
        _add(test, "failure", _text(standing), message=message, type="counterexample")
    excused = _text(each for each in findings if not each.standing)
    _add(test, "system-out", f"{counts}\n\n{excused}".strip())


def _add_hunt(test: Element, covered: Covered, killer: Explanation | None) -> None:
    test.set("time", f"{covered.seconds:.3f}")
    if killer:
        _add(test, "system-out", _text([killer]))
    else:
        message = f"survived {counted(covered.programs, 'program')}"
        _add(test, "failure", message=message, type="survivor")


def _text(findings: Iterable[Explanation]) -> str:
    return "\n\n".join(
        part
        for each in findings
        for part in (
            f"[{each.kind}] {each.title} ({each.status}). {each.statement} {each.note}".strip(),
            each.program,
            f"What goes wrong: {each.message}",
            *each.entry.finding.remarks,
            each.command,
        )
    )
