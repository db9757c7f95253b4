"""Any Unicode character as ASCII that pdflatex sets with Computer Modern and amssymb alone."""

import unicodedata
from functools import cache

from calculi.shared.symbols import MATH

_TEXT = {"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "ß": r"\ss", "ø": r"\o"}
_ACCENTS = {
    "\u0300": "grave",
    "\u0301": "acute",
    "\u0302": "hat",
    "\u0303": "tilde",
    "\u0304": "bar",
    "\u0305": "overline",
    "\u0307": "dot",
    "\u0308": "ddot",
    "\u030c": "check",
    "\u0338": "not",
    "\u20d7": "vec",
}
_ALPHABETS = {"SCRIPT": "mathcal", "DOUBLE-STRUCK": "mathbb", "FRAKTUR": "mathfrak"}
_SCRIPTS = {"<sub>": "_", "<super>": "^"}


@cache
def symbol(cluster: str) -> str:
    """A character beyond ASCII, or one with its combining marks. The last resort is `[U+…]`."""
    if cluster in _TEXT:
        return rf"\textrm{{{_TEXT[cluster]}}}"
    if math := _math(cluster):
        return f"${{{math}}}$"
    return "".join(rf"\qcunknown{{{ord(each):04X}}}" for each in cluster)


def _math(cluster: str) -> str:
    if cluster in MATH:
        return MATH[cluster]
    if cluster.isascii():
        return cluster if cluster.isalnum() or cluster in "+-=()<>|" else ""
    decomposed = unicodedata.normalize("NFD", cluster)
    stem, mark = decomposed[:-1], decomposed[-1]
    if stem and mark in _ACCENTS and (inner := _math(stem)):
        return rf"\{_ACCENTS[mark]}{{{inner}}}"
    plain = unicodedata.normalize("NFKC", cluster)
    if stem or len(plain) != 1 or plain == cluster or not (inner := _math(plain)):
        return ""
    if script := _SCRIPTS.get(unicodedata.decomposition(cluster).partition(" ")[0]):
        return f"{{}}{script}{{{inner}}}"
    name = unicodedata.name(cluster, "")
    font = next((font for word, font in _ALPHABETS.items() if word in name), None)
    return rf"\{font}{{{inner}}}" if font and plain.isascii() and plain.isupper() else inner
