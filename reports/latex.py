"""Text, programs, rules and proof trees as LaTeX. The `\\qc…` macros are in preamble.tex."""

import re
from collections.abc import Sequence
from textwrap import wrap
from typing import NamedTuple

from markupsafe import Markup

from calculi.shared.catalogue import RuleText
from reports.changes import Line
from reports.excerpts import Listing, printable
from reports.latex_symbols import symbol
from reports.notation import pieces
from reports.proofs import Proof
from reports.sheet import in_rows

_COLUMNS, _RULE_COLUMNS, _TREE_COLUMNS = 96, 64, 120
_T1_LIGATURE = re.compile(r"([-<>,])(?=\1)")
_CLUSTER = re.compile(".[\u0300-\u036f\u20d0-\u20ff]*", re.DOTALL)

# A typewriter font has all of ASCII in its place, in OT1 as in T1, but for the two quotes.
_CODE = {each: rf"\char{ord(each)} " for each in "\\{}$&#^_%~"}
_CODE |= {" ": "~", "'": r"\qcquote ", "`": r"\qcbackquote "}
_PROSE = {each: rf"\texttt{{{_CODE.get(each, each)}}}" for each in '^~"`$'}
_PROSE |= {each: rf"\{each}" for each in "&#_%"}
_PROSE |= {each: f"${{{each}}}$" for each in "<>|*"}
_PROSE |= {"{": r"$\{$", "}": r"$\}$", "\\": r"$\backslash$", "-": "-{}", "[": "{[}", "]": "{]}"}


class _Box(NamedTuple):
    text: str
    width: int
    """Roughly, in characters."""


def _escape(text: str, table: dict[str, str]) -> str:
    clusters = _CLUSTER.findall(text)
    text = "".join(table.get(each, each) if each.isascii() else symbol(each) for each in clusters)
    return _T1_LIGATURE.sub(r"\1{}", text)


def prose(text: str) -> Markup:
    return Markup(_escape(re.sub(r"\s+", " ", printable(text)), _PROSE))


def typed(text: str) -> Markup:
    """Typewriter type within a paragraph, which may break at any space."""
    words = (part for word in printable(text).split() for part in re.findall(".{1,64}", word))
    # The space that ends a macro or a \char is eaten, and would take the next one with it.
    text = " ".join(re.sub(" $", "{}", _escape(each, _CODE)) for each in words)
    return Markup(rf"\qctyped{{{text}}}")


def code(source: str | Listing | Sequence[Line]) -> Markup:
    """Lines in typewriter type, broken at the margin, with what is marked on a tint."""
    if isinstance(source, str):
        parts = [(source.rstrip("\n"), False)]
    elif isinstance(source, Listing):
        parts = [(source.before, False), (source.marked, True), (source.after, False)]
    else:
        parts = [
            (f"\n{line.text}" if at else line.text, line.differs) for at, line in enumerate(source)
        ]
    lines, column = [""], 0
    for text, marked in parts:
        for piece in re.split("(\n)", printable(text).expandtabs(4)):
            while piece:
                if piece == "\n" or column == _COLUMNS:
                    lines.append("" if piece == "\n" else r"\qccontinued ")
                    piece, column = piece.lstrip("\n"), 0
                    continue
                fits, piece = piece[: _COLUMNS - column], piece[_COLUMNS - column :]
                column += len(fits)
                lines[-1] += (r"\qcmark{%s}" if marked else "%s") % _escape(fits, _CODE)
    body = "".join(f"\\qcline{{{line}}}\n" for line in lines)
    return Markup(f"\\begin{{qccode}}\n{body}\\end{{qccode}}")


def _notation(text: str) -> str:
    """Lone letters in italics, and words in sans serif."""

    def styled(role: str, piece: str) -> str:
        if role in ("^", "_"):
            return rf"${{}}{role}{{\text{{{_notation(piece)}}}}}$"
        if role == "letter" and piece.isascii():
            return f"${piece}$"
        return rf"\textsf{{{prose(piece)}}}" if role == "word" else prose(piece)

    return "".join(styled(*each) for each in pieces(text))


def _inference(name: str, above: Sequence[str], below: Sequence[str]) -> str:
    premises = "".join(f"\\qcrow{{{row}}}%\n" for row in above)
    conclusion = "".join(rf"\qcrow{{{row}}}" for row in below)
    return f"\\qcinfer{{{name}}}{{%\n{premises}}}{{{conclusion}}}"


def rule(about: RuleText) -> Markup:
    lines = (line for each in about.above for line in wrap(each, _COLUMNS))
    above = [r"\qquad ".join(map(_notation, row)) for row in in_rows(lines, _RULE_COLUMNS)]
    below = [_notation(line) for line in wrap(about.below, _COLUMNS)]
    if not about.name:
        return Markup(r"\\ \hspace*{2em}".join(below))
    return Markup(_inference(prose(about.name), above, below))


def proof(root: Proof) -> list[Markup]:
    """The unfolded part of a tree, after any subtrees that had to be set apart under a name."""
    apart: list[str] = []

    def set_apart(box: _Box) -> _Box:
        name = rf"$\mathcal{{D}}_{{{len(apart) + 1}}}$"
        apart.append(rf"{name}\ =\ {box.text}")
        return _Box(name, 3)

    def tree(each: Proof) -> _Box:
        room = max(_TREE_COLUMNS - len(each.rule), _RULE_COLUMNS)
        above = [tree(premise) for premise in each.premises if each.unfolded]
        if each.left_out or (each.premises and not each.unfolded):
            above.append(_Box(r"$\cdots$", 3))
        for at in sorted(range(len(above)), key=lambda at: -above[at].width):
            if _width(above) > room:
                above[at] = set_apart(above[at])
        lines = wrap(printable(each.conclusion), _COLUMNS, break_on_hyphens=False) or [""]
        style = r"\qcmark{\ttfamily %s}" if each.focus else r"{\ttfamily %s}"
        below = [style % _escape(line, _CODE) for line in lines]
        name = rf"\qcbad{{{prose(each.rule)} $\times$}}" if each.failed else prose(each.rule)
        row = "\\quad\n".join(box.text for box in above)
        width = max(_width(above), *map(len, lines)) + len(each.rule)
        return _Box(_inference(name, [row] if row else [], below), width)

    whole = tree(root).text
    return [Markup(each) for each in (*apart, whole)]


def _width(row: Sequence[_Box]) -> int:
    return sum(each.width + 2 for each in row)
