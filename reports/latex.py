"""Text, programs, rules and proof trees as LaTeX. The `\\qc…` macros are in preamble.tex."""

import re
from collections.abc import Sequence
from textwrap import wrap

from markupsafe import Markup

from calculi.shared.catalogue import RuleText
from reports.changes import Line
from reports.excerpts import Listing, printable
from reports.latex_symbols import symbol
from reports.proofs import Proof

_COLUMNS = 96
_GAP = 4
_CLUSTER = re.compile(".[\u0300-\u036f\u20d0-\u20ff]*", re.DOTALL)

# Computer Modern's typewriter font has all of ASCII, in its place but for the two quotes.
_CODE = {each: rf"\char{ord(each)} " for each in "\\{}$&#^_%~"}
_CODE |= {" ": "~", "'": r"\char13 ", "`": r"\char18 "}
_PROSE = {each: rf"\texttt{{{_CODE.get(each, each)}}}" for each in '^~"`$'}
_PROSE |= {each: rf"\{each}" for each in "&#_%"}
_PROSE |= {each: f"${{{each}}}$" for each in "<>|*"}
_PROSE |= {"{": r"$\{$", "}": r"$\}$", "\\": r"$\backslash$", "-": "-{}", "[": "{[}", "]": "{]}"}

_NOTATION = re.compile(
    r"(?P<sign>[_^])(?:\{(?P<group>[^{}]+)\}|(?P<script>[^\W_]+))|(?P<letter>[A-Za-z]+)(?![\u0300-\u036f\u20d7])"
)


def _escape(text: str, table: dict[str, str]) -> str:
    clusters = _CLUSTER.findall(text)
    return "".join(table.get(each, each) if each.isascii() else symbol(each) for each in clusters)


def prose(text: str) -> Markup:
    return Markup(_escape(re.sub(r"\s+", " ", printable(text)), _PROSE))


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
    """A paper's notation: lone letters in italics, words in sans serif, `_` and `^` as scripts."""
    out, done = [], 0
    text = printable(text)
    for found in _NOTATION.finditer(text):
        out.append(prose(text[done : found.start()]))
        done = found.end()
        if word := found["letter"]:
            out.append(f"${word}$" if len(word) == 1 else rf"\textsf{{{word}}}")
        else:
            script = _notation(found["group"] or found["script"])
            out.append(rf"${{}}{found['sign']}{{\text{{{script}}}}}$")
    return "".join([*out, prose(text[done:])])


def _inference(
    name: str, premises: Sequence[tuple[str, int]], below: Sequence[str], room: int
) -> tuple[str, int]:
    """Premises, given with their widths, in rows over a bar; and the widest row's width."""
    rows: list[tuple[str, int]] = []
    for text, width in premises:
        if rows and rows[-1][1] + _GAP + width <= room:
            rows[-1] = (f"{rows[-1][0]}\\qquad\n{text}", rows[-1][1] + _GAP + width)
        else:
            rows.append((text, width))
    above = "".join(f"\\qcrow{{{text}}}%\n" for text, _ in rows)
    conclusion = "".join(rf"\qcrow{{{line}}}" for line in below)
    widest = max((width for _, width in rows), default=0)
    return f"\\qcinfer{{{name}}}{{%\n{above}}}{{{conclusion}}}", widest


def rule(about: RuleText) -> Markup:
    premises = [(_notation(line), len(line)) for each in about.above for line in wrap(each, 90)]
    below = [_notation(line) for line in wrap(about.below, 90)]
    return Markup(_inference(prose(about.name), premises, below, 64)[0])


def proof(root: Proof) -> Markup:
    """The unfolded part of a tree; dots stand for what is folded."""

    def tree(each: Proof, room: int) -> tuple[str, int]:
        inner = max(room - len(each.rule), 48)
        premises = [tree(premise, inner) for premise in each.premises if each.unfolded]
        if each.left_out or (each.premises and not each.unfolded):
            premises.append((r"$\vdots$", 1))
        lines = wrap(printable(each.conclusion), inner) or [""]
        style = r"\qcmark{\ttfamily %s}" if each.focus else r"{\ttfamily %s}"
        below = [style % _escape(line, _CODE) for line in lines]
        name = rf"\qcbad{{{prose(each.rule)} $\times$}}" if each.failed else prose(each.rule)
        text, widest = _inference(name, premises, below, inner)
        return text, max(widest, *map(len, lines)) + len(each.rule)

    return Markup(tree(root, 120)[0])
