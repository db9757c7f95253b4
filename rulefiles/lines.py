"""Parses the lines of a rule file, whose premises only spaces and line breaks set apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

from calculi.shared.errors import InputError
from rulefiles.earley import Stuck, Token
from rulefiles.layout import Piece
from rulefiles.misreadings import Unreadable
from rulefiles.notation import Notation
from rulefiles.phrases import CONCLUSION
from rulefiles.trees import Tree

_MOST_PIECES_JOINED = 12


class Lines:
    def __init__(self, notation: Notation) -> None:
        self.notation = notation

    def tokens(self, pieces: Sequence[Piece]) -> list[Token]:
        return [token for each in pieces for token in self.notation.tokens(each.text, each.place)]

    def parse(self, symbol: Hashable, pieces: Sequence[Piece], what: str) -> Tree:
        end = pieces[-1].at(len(pieces[-1].text))
        return self.notation.parse(symbol, self.tokens(pieces), what, end)

    def parse_all(self, lines: Sequence[Piece], first: Hashable, rest: Hashable) -> list[Tree]:
        pieces = [each for line in lines for each in line.premises()]
        if lines and not pieces and first != rest:
            raise lines[0].error("this line stops too soon")
        return in_runs(
            len(pieces), lambda a, b: self.parse(rest if a else first, pieces[a:b], "the premise")
        )

    def resembles(self, conclusion: Sequence[Piece]) -> bool:
        """Whether it would parse if its unknown words were metavariables."""
        metas = {("meta", each): Tree("number", 0) for each in self.notation.grammar.sorts}
        tokens = [
            each._replace(kinds=each.kinds or dict(metas)) for each in self.tokens(conclusion)
        ]
        try:
            return bool(self.notation.earley.parse(CONCLUSION, tokens))
        except Stuck:
            return False


def in_runs(count: int, parse: Callable[[int, int], Tree]) -> list[Tree]:
    """Parse so many pieces each on its own, joining neighbours where only that makes sense.

    So wide spacing inside a premise does no harm, and nor does breaking a long one in two.
    """
    done: dict[int, list[Tree]] = {0: []}
    pending, errors = [(0, 1)], dict[int, InputError]()
    while count not in done:
        if not pending:
            raise errors[max(errors)]
        start, end = pending.pop()
        if end < min(count, start + _MOST_PIECES_JOINED):
            pending.append((start, end + 1))
        try:
            if end not in done:
                done[end] = [*done[start], parse(start, end)]
                pending.append((end, end + 1))
        except Unreadable as error:
            errors.setdefault(start, error)
    return done[count]
