"""What must be settled before parsing: nested comments, and where a top-level item ends."""

import re
from itertools import pairwise

from calculi.shared.errors import InputError, Place

_COMMENT_MARK = re.compile(r"--[^\n]*|\(\*")
_INSIDE_COMMENT = re.compile(r"\(\*|\*\)")
_TOKEN = re.compile(r"[\w'`]+|\S")
_DECLARATIONS = {"let", "type", "val"}
_INFIX_WORDS = {"in", "then", "else", "with", "and", "of", "mod"}
_PREFIX_WORDS = {"fun", "function", "λ", "if", "match", "rec", "begin", *_DECLARATIONS}


def without_comments(text: str) -> str:
    """The text with blanks for its comments, so that nothing else moves."""
    pieces: list[str] = []
    done = 0
    while opening := _COMMENT_MARK.search(text, done):
        end, depth = opening.end(), int(opening[0] == "(*")
        while depth:
            mark = _INSIDE_COMMENT.search(text, end)
            if mark is None:
                start = opening.start()
                place = Place(text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start))
                raise InputError("this comment is never closed", place)
            end, depth = mark.end(), depth + (1 if mark[0] == "(*" else -1)
        pieces += (text[done : opening.start()], re.sub(".", " ", text[opening.start() : end]))
        done = end
    return "".join((*pieces, text[done:]))


def with_separators(text: str) -> str:
    """Add the `;;` that ML wants before a final expression, if that starts in column 1.

    It goes at the end of the line before, so again nothing moves.
    """
    tokens = list(_TOKEN.finditer(text))
    if not tokens or tokens[0][0] not in _DECLARATIONS:
        return text
    pieces: list[str] = []
    done, depth = 0, 0
    for previous, token in pairwise(tokens):
        depth += (previous[0] in ("(", "[", "begin")) - (previous[0] in (")", "]", "end"))
        in_first_column = text[token.start() - 1] == "\n"
        if in_first_column and not depth and _may_end(previous[0]) and _may_start(token[0]):
            pieces += (text[done : previous.end()], ";;")
            done = previous.end()
    return "".join((*pieces, text[done:]))


def _may_end(token: str) -> bool:
    return token in (")", "]") or (_is_word(token) and token not in _INFIX_WORDS | _PREFIX_WORDS)


def _may_start(token: str) -> bool:
    return token in ("(", "[") or (_is_word(token) and token not in _INFIX_WORDS | _DECLARATIONS)


def _is_word(token: str) -> bool:
    return token[-1].isalnum() or token[-1] in "_'"
