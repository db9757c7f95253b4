"""A command and a pytest case that fail for as long as a finding stands."""

import re
import shlex
from textwrap import indent

from properties.shared.finding import Finding
from reports.excerpts import printable


def _options(finding: Finding, spec: str) -> dict[str, str | int]:
    options: dict[str, str | int] = {"rules": finding.rules}
    if spec != finding.calculus:
        options["calculus"] = spec
    if finding.fuel is not None:
        options["fuel"] = finding.fuel
    return options


def _program(finding: Finding) -> str:
    """Without its comments, which may hold characters that do not survive a paste."""
    lines = (line.rstrip() for line in finding.program.split("\n") if not line.startswith("--"))
    return printable("".join(f"{line}\n" for line in lines if line))


def command(finding: Finding, spec: str) -> str:
    """For a POSIX shell."""
    program, end = _program(finding), "EOF"
    while end in program:
        end += "_"
    options = {"property": finding.property, **_options(finding, spec)}
    words = " ".join(f"--{name} {shlex.quote(str(value))}" for name, value in options.items())
    return f"qualcheck verify - {words} <<'{end}'\n{program}{end}"


def pytest_case(finding: Finding, spec: str, key: str) -> str:
    program = _program(finding)
    literal = repr(program) if '"""' in program else f'r"""\n{indent(program, "    ")}    """'
    options = {"properties": [finding.property], **_options(finding, spec)}
    arguments = ", ".join(f"{name}={value!r}" for name, value in options.items())
    name = re.sub(r"\W+", "_", key, flags=re.ASCII)
    return (
        f"import qualcheck\n\n\ndef test_{name}():\n"
        f"    program = {literal}\n"
        f"    finding = qualcheck.verify(\n        program, {arguments}\n    )\n"
        "    assert finding is None, finding.message"
    )
