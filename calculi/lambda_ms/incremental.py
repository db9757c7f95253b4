"""Typing the states of one run, which have most of their subterms in common."""

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Env, Typed
from calculi.lambda_ms.typing import Typing
from calculi.shared.binding import free
from calculi.shared.model import Location
from calculi.shared.nodes import Term

_LEAVES = frozenset((t.Var, t.Unit, Location))

Typings = dict[int, tuple[Term, Env, Typed]]
"""By a subterm's identity: the subterm, where it stood, and its typing."""


class Incremental(Typing):
    """A subterm keeps its typing for as long as its free variables and locations keep theirs."""

    _typings: Typings | None = None
    """Those of the program in hand, while it or a state of its run is checked."""

    def infer(self, env: Env, term: Term) -> Typed:
        typings, form = self._typings, type(term)
        if typings is None or form in _LEAVES or self.recorder is not None:
            typed: Typed = self._typing[form](env, term)
            return typed
        key = id(term)
        known = typings.get(key)
        if known is None or (known[1] is not env and not _means_the_same(term, known[1], env)):
            known = typings[key] = (term, env, self._typing[form](env, term))
        return known[2]


def _means_the_same(term: Term, old: Env, new: Env) -> bool:
    if old.context is not new.context:
        return False
    for sort, name in free(term):
        one, other = (old.cells, new.cells) if sort is Location else (old.variables, new.variables)
        if one is not other and one.get(name) != other.get(name):
            return False
    return True
