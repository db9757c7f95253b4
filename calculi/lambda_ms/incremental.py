"""Typing the states of one run, which have most of their subterms in common."""

from collections.abc import Iterator
from contextlib import contextmanager

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Env, Typed
from calculi.lambda_ms.typing import Typing
from calculi.shared.binding import free
from calculi.shared.model import Checked, Location
from calculi.shared.nodes import Term

_LEAVES = frozenset((t.Var, t.Unit, Location))

_Typings = dict[int, tuple[Term, list[object], Typed]]
"""By a subterm's identity: the subterm, what its free names meant, and its typing."""


class Incremental(Typing):
    """A subterm keeps its typing for as long as its free variables and locations keep theirs."""

    _program: Checked | None = None
    _kept: _Typings
    _typings: _Typings | None = None

    @contextmanager
    def within_run_of(self, program: Checked) -> Iterator[None]:
        if program is not self._program:
            self._program, self._kept = program, {}
        self._typings = self._kept if self.recorder is None else None
        try:
            yield
        finally:
            self._typings = None

    def infer(self, env: Env, term: Term) -> Typed:
        typings, form = self._typings, type(term)
        if typings is None or form in _LEAVES:
            typed: Typed = self._typing[form](env, term)
            return typed
        meanings: list[object] = [env.context]
        for sort, name in free(term):
            meanings.append(env.cells.get(name) if sort is Location else env.variables.get(name))
        known = typings.get(id(term))
        if known is None or known[1] != meanings:
            known = typings[id(term)] = (term, meanings, self._typing[form](env, term))
        return known[2]
