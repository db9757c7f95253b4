"""Text, notation and judgements as HTML."""

import re

import markupsafe
from markupsafe import Markup

from reports.excerpts import printable
from reports.notation import pieces

_TAGS = {"^": "sup", "_": "sub", "letter": "var"}


def escape(text: str) -> Markup:
    return markupsafe.escape(printable(text))


def notation(text: str) -> Markup:
    def tagged(role: str, piece: str) -> str:
        inner = notation(piece) if role in ("^", "_") else escape(piece)
        return f"<{_TAGS[role]}>{inner}</{_TAGS[role]}>" if role in _TAGS else inner

    return Markup("".join(tagged(*each) for each in pieces(text)))


def unbroken(text: str) -> Markup:
    """Keeps each arrow whole, since a browser would break the line after its hyphen."""
    return Markup(re.sub(r"-\S{1,24}(?!\S)", r"<span>\g<0></span>", str(escape(text))))
