"""Reads the papers' notation as rules' docstrings write it."""

import re
from collections.abc import Iterator

_PIECE = re.compile(
    r"""
    # An underscore may also be a wildcard, or part of a name like is_value.
    (?P<sign> \^ | (?<=\S)(?<![A-Za-z]{2}) _ | (?<=\w) _ (?![a-z]{2}|[A-Z][a-z]) )
    (?: \{ (?P<braced> [^{}]+ ) \}
      | \( (?P<bracketed> (?: [^()] | \([^()]*\) )+ ) \)
      | (?P<bare> −? (?:[^\W_][\u0300-\u036f]*)+ ′* | [⊥⊤+−=*] ) )
    | (?P<word> (?:[A-Za-z][\u0300-\u036f\u20d0-\u20ff]*)+ )
    """,
    re.VERBOSE,
)


def pieces(text: str) -> Iterator[tuple[str, str]]:
    """Each stretch with its role: `^` or `_` for a script, `letter`, `word`, or "" otherwise."""
    done = 0
    for found in _PIECE.finditer(text):
        yield "", text[done : found.start()]
        done = found.end()
        if word := found["word"]:
            yield "letter" if sum(map(str.isalpha, word)) == 1 else "word", word
        else:
            yield found["sign"], found["braced"] or found["bracketed"] or found["bare"]
    yield "", text[done:]
