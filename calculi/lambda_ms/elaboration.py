"""Choosing the type of each cell, and writing it into the program.

`new e` has no least type: T-Subsume may raise the type of e first, and `ref` is invariant. So
each `new` and `swap` starts at the least type of its contents, and rises when some use of the
reference demands it. The choice is then recorded, since reduction lowers the contents' type.
"""

from collections.abc import Callable
from typing import Any

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.cells import unmarked
from calculi.lambda_ms.contexts import EMPTY, Context, Env
from calculi.lambda_ms.resources import manageable
from calculi.lambda_ms.typing import Typing
from calculi.shared.model import Checked
from calculi.shared.nodes import Term, map_outermost, map_subterms, updated, walk
from calculi.shared.rules import Rejection

_STORING = (t.New, t.Swap)


class Elaboration(Typing):
    def elaborate(self, env: Env, term: Term) -> Checked:
        """The type of a term, and the term with a type on every `new` and `swap`."""
        sites: list[t.Site] = []
        term = self._with_sites(term, frozenset(env.context.kinds), sites)
        while True:
            try:
                type_ = manageable(self.infer(env, term).type)
                break
            except Rejection as rejection:
                if not self._learn(rejection, sites):
                    raise
        if not sites:
            return Checked(type_, term)
        tidy = unmarked if sites[0].number else lambda type_: type_
        return Checked(tidy(type_), _settled(term, tidy))

    def _learn(self, rejection: Rejection, sites: list[t.Site]) -> bool:
        """Note what a clash of two types demands of the sites. False if it is nothing new."""
        match rejection.message.values:
            case (t.Type() as one, t.Type() as other, *rest) if sites:
                context = next((each for each in rest if isinstance(each, Context)), EMPTY)
            case _:
                return False
        if not sites[0].number:
            # Most programs never clash over a cell, so only now are the sites told apart.
            for number, site in enumerate(sites, 1):
                site.number = number
            return t.REF in walk(one) and t.REF in walk(other)
        found = (*self.demands(context, one, other), *self.demands(context, other, one))
        new = [(at, each) for at, each in found if each not in sites[at - 1].demands]
        for at, each in new:
            sites[at - 1].demands.append(each)
        return bool(new)

    def _with_sites(self, term: Term, scope: frozenset[str], sites: list[t.Site]) -> Term:
        # A cell's type may mention any type variable in scope, so none may be shadowed.
        if isinstance(term, t.TypeLam):
            term = self.apart(term, scope)
            scope |= {term.name}
        elif isinstance(term, _STORING) and term.cell is None:
            sites.append(t.Site())
            term = updated(term, cell=sites[-1])
        return map_outermost(term, (t.TypeLam, *_STORING), self._with_sites, scope, sites)


def _settled(term: Term, tidy: Callable[[t.Type], t.Type]) -> Term:
    """With each site replaced by its chosen type."""
    if isinstance(term, _STORING) and isinstance(term.cell, t.Site):
        term = updated(term, cell=tidy(term.cell.chosen))
    return map_outermost(term, _STORING, _settled, tidy)


def erase(term: Any) -> Any:
    """The published term: no ascriptions, no cell types, and `inl` and `inr` at a dummy type."""
    if isinstance(term, t.Ascribe):
        return erase(term.subject)
    if isinstance(term, _STORING) and term.cell is not None:
        term = updated(term, cell=None)
    elif isinstance(term, t.Inl | t.Inr) and term.whole is not t.UNIT:
        term = updated(term, whole=t.UNIT)
    return map_subterms(term, erase)
