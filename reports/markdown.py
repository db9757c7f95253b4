"""Markdown in which text stays text, and the figures that go in its fences."""

import re
from collections.abc import Iterator, Sequence
from textwrap import indent

from markupsafe import Markup

from reports.changes import Change
from reports.excerpts import counted, printable
from reports.proofs import Proof
from reports.traces import State


def escape(text: str) -> Markup:
    """On one line, so that it can stand in a table or a heading."""
    line = re.sub(r"\s+", " ", printable(text))
    line = re.sub(r"[\\`*_\[\]|~$#]", r"\\\g<0>", line)
    line = re.sub(r"^( ?\d+(?=[.)] )| ?(?=[-+=]))", r"\1\\", line)  # or it would start a list
    return Markup(line.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;"))


def fenced(text: str, language: str = "text") -> Markup:
    """Between more backticks than any run in the text."""
    body = printable(text).rstrip("\n")
    ticks = _ticks(body, 3)
    return Markup(f"{ticks}{language}\n{body}\n{ticks}")


def code(text: str) -> Markup:
    """A span within a paragraph, where a bug tracker sees no @name and no #number."""
    line = " ".join(printable(text).split())
    ticks = _ticks(line, 1)
    return Markup(f"{ticks} {line} {ticks}" if "`" in line else f"`{line or ' '}`")


def _ticks(text: str, least: int) -> str:
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])


def trace_text(states: Sequence[State], ending: str) -> str:
    lines = []
    for state in states:
        lines += [f" ⋮ {state.left_out}"] if state.left_out else []
        lines.append(indent(str(state.term), "    "))
        lines += [f"    store: {', '.join(state.store)}"] if state.store else []
        breaks = "   ✗ the step that breaks" if state.breaks else ""
        lines.append(f"{state.number + 1:>2} ⟼ {state.rule}{breaks}" if state.rule else ending)
    return "\n".join(lines)


def diff(change: Change) -> str:
    """Each side whole: an override that calls `super()` is no edit of the original."""
    return "\n".join(
        line
        for sign, version in (("-", change.repaired), ("+", change.changed))
        for line in (
            f"@@ {change.name}, {version.label} @@",
            *((sign if each.differs else " ") + each.text for each in version.source),
        )
    )


def outline(proofs: Sequence[Proof]) -> str:
    """What is unfolded, as text: each conclusion with its premises indented beneath it."""

    def lines(proof: Proof, margin: str) -> Iterator[str]:
        hidden = proof.left_out + (0 if proof.unfolded else len(proof.premises))
        sign = "✗ " if proof.failed else "▶ " if proof.focus else ""
        more = f"   (and {counted(hidden, 'premise')})" if hidden else ""
        yield f"{margin}{sign}[{proof.rule}] {proof.conclusion}{more}"
        for premise in proof.premises if proof.unfolded else ():
            yield from lines(premise, margin + "  ")

    return "\n".join(line for proof in proofs for line in lines(proof, ""))
