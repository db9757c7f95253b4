"""How the type of a cell may rise, and how far a clash between two types says that it must.

Only the qualifiers on arrows can move. Under Λ, each may become any monotone function of the type
variables in scope, and a clash shows just one instance of that function. So a reference carries a
*template*: its contents' type, with an unknown `<?n ξ…>` of those variables in place of each
qualifier. Substitution then records in the template which instance this is.
"""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import count, product
from typing import Any

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context
from calculi.lambda_ms.qualifiers import join, meet
from calculi.lambda_ms.resources import Contexts
from calculi.lambda_ms.substitution import renamed
from calculi.lambda_ms.terms import CO, CONTRA, Variance
from calculi.shared.binding import free_names, fresh
from calculi.shared.nodes import map_children, updated, walk
from calculi.shared.rules import Rejection, memoised

_Change = Callable[[Context, int, t.Qualifier, Variance], t.Qualifier]
_MOST_ARGUMENTS = 6


def unmarked(tree: Any) -> Any:
    return t.REF if isinstance(tree, t.RefOperator) else map_children(tree, unmarked)


class Cells(Contexts):
    def aside(self, find: Callable[..., t.Type], *arguments: object) -> t.Type | None:
        """Finding a cell's type is no part of a derivation; that the contents have it is."""
        recorder, self.recorder = self.recorder, None
        try:
            return find(*arguments)
        except Rejection:
            return None
        finally:
            self.recorder = recorder

    @memoised
    def template(self, context: Context, type_: t.Type) -> t.Type:
        def unknown(inner: Context, at: int, _: t.Qualifier, variance: Variance) -> t.Qualifier:
            return t.QualifierOf(f"?{at}{variance}", self._variables(inner))

        return self._moved(unknown, count(), context, unmarked(type_), CO)

    def covering(self, context: Context, type_: t.Type, demands: list[t.Demand]) -> t.Type:
        """The least supertype that meets the demands."""

        def met(inner: Context, at: int, own: t.Qualifier, variance: Variance) -> t.Qualifier:
            variables = self._variables(inner)
            for chosen in (chosen for position, chosen in demands if position == at):
                parts = [each for index, each in enumerate(variables) if index in chosen]
                wanted = reduce(meet, parts, t.A) if variance is CO else reduce(join, parts, t.U)
                own = self.extremum(inner, own, wanted, variance)
            return own

        return self._moved(met, count(), context, type_, CO)

    def _moved(
        self, change: _Change, at: Iterator[int], context: Context, type_: t.Type, sign: Variance
    ) -> t.Type:
        """With `change` applied to each qualifier that subtyping can move."""
        moved = partial(self._moved, change, at)
        match type_ if sign in (CO, CONTRA) else None:
            case t.Arrow(domain, qualifier, codomain):
                return t.Arrow(
                    moved(context, domain, CONTRA.times(sign)),
                    change(context, next(at), qualifier, sign),
                    moved(context, codomain, sign),
                )
            case t.Applied(operator, argument):
                inner = sign.times(self.operator_kind(context, operator).variance)
                return t.Applied(moved(context, operator, sign), moved(context, argument, inner))
            case t.Forall() as forall:
                forall = self.apart(forall, context.kinds)
                body = moved(context.bind(forall.name, forall.bound), forall.body, sign)
                return updated(forall, body=body)
        return type_

    @memoised
    def _variables(self, context: Context) -> tuple[t.Qualifier, ...]:
        """Every qualifier in a context is a join of meets of these."""
        found = (
            t.QualifierOf(name, arguments)
            for name, kind in context.kinds.items()
            if t.arity(kind) <= _MOST_ARGUMENTS
            for arguments in product((t.U, t.A), repeat=t.arity(kind))
        )
        return tuple(each for each in found if self.attempt(self.well_formed, context, each))

    def demands(self, context: Context, own: t.Type, other: t.Type) -> list[tuple[int, t.Demand]]:
        """What each site that is marked in `own` needs, if its cell is to be as in `other`."""
        found = []
        for inner, (mine, theirs) in self._alongside(context, own, other):
            match mine:
                case t.Applied(t.RefOperator(site, t.Type() as template), contents):
                    for name, unknown in _unknowns(template).items():
                        inner = inner.bind(name, _taking(len(unknown.arguments)))
                    template = self.aside(self.normalise, inner, template) or template
                    for scope, types in self._alongside(inner, template, contents, theirs.argument):
                        if isinstance(types[0], t.Arrow):
                            needs = self._needs(scope, *(each.qualifier for each in types))
                            found += [(site, each) for each in needs]
        return found

    def _alongside(self, context: Context, *types: Any) -> Iterator[tuple[Context, Any]]:
        """The parts that some types have in the same place, as far as they have one form."""
        if len(set(map(type, types))) > 1:
            return
        yield context, types
        if isinstance(types[0], t.Forall):
            name = fresh(types[0].name, set(context.kinds).union(*map(free_names, types)))
            types = tuple(renamed(each, name) for each in types)
            context = context.bind(name, types[0].bound)
        for parts in zip(*(each.shape.values(each) for each in types), strict=True):
            if isinstance(parts[0], t.Arrow | t.Applied | t.Forall):
                yield from self._alongside(context, *parts)

    def _needs(
        self, context: Context, template: t.Qualifier, now: t.Qualifier, wanted: t.Qualifier
    ) -> Iterator[t.Demand]:
        """A valuation at which `now` falls short fixes an unknown at one point: the least.

        If there are more such valuations, the next clash shows one of them.
        """
        for name, unknown in _unknowns(template).items():
            rising = name.endswith(CO)
            widen = join if rising else meet

            def covers(qualifier: t.Qualifier, rising: bool = rising) -> bool:
                pair = (wanted, qualifier) if rising else (qualifier, wanted)
                return bool(self.entails(context, *pair))

            if not covers(now):
                short, chosen = now, list[int]()
                for index, each in enumerate(unknown.arguments):
                    if covers(widen(short, each)):
                        chosen.append(index)
                    else:
                        short = widen(short, each)
                yield int(name[1:-1]), tuple(chosen)


def _unknowns(tree: t.Type | t.Kind) -> dict[str, t.QualifierOf]:
    found = (each for each in walk(tree) if isinstance(each, t.QualifierOf))
    return {each.name: each for each in found if each.name.startswith("?")}


def _taking(arguments: int) -> t.Kind:
    return t.Pi("a", CO, _taking(arguments - 1)) if arguments else t.A
