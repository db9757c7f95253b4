"""A slow search of figure 5.12 as it is written, to hold the algorithm against.

It tries every split of Σ, both ways to extend a context, and every supertype wherever a type is
passed on. Qualifiers are compared by truth table. From the model it takes only the kinds and
normal forms of types, which have lemmas of their own, and the types at which `fix` is allowed.
"""

from collections.abc import Iterable, Iterator
from functools import cache, partial, reduce
from itertools import combinations, product

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context
from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.qualifiers import join, meet
from calculi.lambda_ms.terms import CO, CONTRA, Variance
from calculi.shared.binding import free_names
from calculi.shared.nodes import Term, children, walk
from calculi.shared.rules import Rejection
from generators.lambda_ms.bookkeeping import apart, arity, below, fits, truth_table
from properties.shared.property import Discard

Bindings = frozenset[tuple[str, t.Type]]

_EFFORT = 1_500
_MOST_TYPE_VARIABLES = 5
_MOST_UNKNOWNS = 3


def _subsets(bindings: Bindings) -> Iterator[Bindings]:
    ordered = sorted(bindings, key=lambda each: each[0])
    for count in range(len(ordered) + 1):
        yield from map(frozenset, combinations(ordered, count))


def _splits(sigma: Bindings) -> Iterator[tuple[Bindings, Bindings]]:
    return ((part, sigma - part) for part in _subsets(sigma))


def _is_value(term: Term) -> bool:
    if isinstance(term, t.Fix | t.Inl | t.Inr | t.Pair | t.Ascribe):
        return all(_is_value(each) for each in children(term) if isinstance(each, Term))
    return isinstance(term, t.Lam | t.TypeLam | t.Unit | t.Var)


def _operands(head: t.Type, types: Iterable[t.Type]) -> list[tuple[t.Type, ...]]:
    return [arguments for found, arguments in map(t.spine, types) if found == head]


def all_qualifiers(model: LambdaMs, context: Context) -> list[t.Qualifier]:
    """One qualifier for each meaning that the context allows."""
    unknowns = [
        t.QualifierOf(name, arguments)
        for name, kind in context.kinds.items()
        for arguments in product((t.U, t.A), repeat=arity(kind))
    ]
    unknowns = [each for each in unknowns if model.attempt(model.well_formed, context, each)]
    found = {truth_table(context, each): each for each in (*unknowns, t.U, t.A)}
    if len(found) > 2 + _MOST_UNKNOWNS:
        raise Discard
    for operation in (meet, meet, join, join):
        for left, right in combinations(list(found.values()), 2):
            found.setdefault(truth_table(context, made := operation(left, right)), made)
    return list(found.values())


class Search:
    """One search. It raises `Discard` when it runs out of effort."""

    def __init__(self, model: LambdaMs) -> None:
        self.model = model
        self.effort = _EFFORT
        self.known: dict[object, list[t.Type]] = {}
        self.qualifiers = cache(partial(all_qualifiers, model))

    def spend(self) -> None:
        self.effort -= 1
        if self.effort < 0:
            raise Discard

    def types(self, context: Context, gamma: Bindings, sigma: Bindings, term: Term) -> list[t.Type]:
        """Each τ with Γ;Σ ▷ e : τ by a derivation that does not end in T-Subsume."""
        # A variable that is not free can only be carried along, or dropped by T-Weak.
        names = free_names(term, t.Var)
        gamma, sigma = (frozenset(b for b in each if b[0] in names) for each in (gamma, sigma))
        if len(gamma) + len(sigma) < len(names):
            return []
        key = (context, gamma, sigma, term)
        if key not in self.known:
            self.spend()
            if len(context.kinds) > _MOST_TYPE_VARIABLES:
                raise Discard
            try:
                self.known[key] = list(dict.fromkeys(self.conclude(context, gamma, sigma, term)))
            except Rejection:  # an annotation has no kind
                self.known[key] = []
        return self.known[key]

    def conclude(
        self, context: Context, gamma: Bindings, sigma: Bindings, term: Term
    ) -> Iterator[t.Type]:
        model = self.model

        def some(part: Term, share: Bindings = sigma) -> list[t.Type]:
            return self.types(context, gamma, share, part)

        def every(part: Term, share: Bindings = sigma) -> list[t.Type]:
            return self.upwards(context, some(part, share))

        def has(part: Term, wanted: t.Type, share: Bindings = sigma) -> bool:
            return any(fits(context, each, wanted) for each in some(part, share))

        def under(share: Bindings, new: dict[str, t.Type], body: Term) -> Iterator[t.Type]:
            for extended in self.extensions(context, gamma, share, new):
                yield from self.types(context, *extended, body)

        def cells(part: t.New | t.Swap, share: Bindings) -> list[t.Type]:
            if not isinstance(part.cell, t.Type):
                return [t.ref_of(each) for each in every(part.contents, share)]
            cell = model.annotation(context, part.cell)
            return [t.ref_of(cell)] if has(part.contents, cell, share) else []

        match term:
            case t.Var():
                yield from (type_ for _, type_ in gamma | sigma)
            case t.Unit():
                yield t.UNIT
            case t.Lam(name, written, body):
                domain = model.annotation(context, written)
                for kept in _subsets(sigma):
                    kinds = [model.qualifier(context, type_) for _, type_ in sorted(kept)]
                    for codomain in under(kept, {name: domain}, body):
                        yield t.Arrow(domain, reduce(join, kinds, t.U), codomain)
            case t.TypeLam() if _is_value(term.body):
                opened = apart(term, context.kinds)
                inner = model.assume(context, opened.name, opened.bound)
                for each in self.types(inner, gamma, sigma, opened.body):
                    yield t.Forall(opened.name, opened.bound, each)
            case t.App(function, argument):
                for first, second in _splits(sigma):
                    for each in some(function, first):
                        if isinstance(each, t.Arrow) and has(argument, each.domain, second):
                            yield each.codomain
            case t.TypeApp(function, instance):
                kind = model.exact_kind(context, instance)
                for each in some(function):
                    if isinstance(each, t.Forall):
                        bound = t.A if each.bound == t.QualifierOf(each.name) else each.bound
                        if below(context, kind, bound):
                            yield model.instantiate(context, each, instance)
            case t.Fix(function):
                results = [each.codomain for each in some(function) if isinstance(each, t.Arrow)]
                for each in self.upwards(context, results):
                    if model.may_recur_at(each) and has(function, t.Arrow(each, t.U, each)):
                        yield each
            case t.Inl(written, contents) | t.Inr(written, contents):
                whole = model.annotation(context, written)
                for sides in _operands(t.SUM, [whole]):
                    if has(contents, sides[isinstance(term, t.Inr)]):
                        yield whole
            case t.Pair(left, right):
                for first, second in _splits(sigma):
                    for one, other in product(some(left, first), some(right, second)):
                        self.spend()
                        yield t.product_of(one, other)
            case t.Case(subject, left_name, left, right_name, right):
                for first, second in _splits(sigma):
                    for one, other in _operands(t.SUM, every(subject, first)):
                        rights = list(under(second, {right_name: other}, right))
                        for each in self.upwards(context, under(second, {left_name: one}, left)):
                            if any(fits(context, found, each) for found in rights):
                                yield each
            case t.Unpair(left_name, right_name, subject, body):
                for first, second in _splits(sigma):
                    for one, other in _operands(t.PRODUCT, every(subject, first)):
                        yield from under(second, {left_name: one, right_name: other}, body)
            case t.Let(name, subject, body):
                for first, second in _splits(sigma):
                    for each in every(subject, first):
                        yield from under(second, {name: each}, body)
            case t.New():
                yield from cells(term, sigma)
            case t.Swap(reference):
                for first, second in _splits(sigma):
                    for (old,) in _operands(t.REF, some(reference, first)):
                        yield from (t.product_of(each, old) for each in cells(term, second))
            case t.Delete(reference) if _operands(t.REF, some(reference)):
                yield t.UNIT
            case t.Ascribe(subject, written) if has(subject, model.annotation(context, written)):
                yield model.annotation(context, written)

    def extensions(
        self, context: Context, gamma: Bindings, sigma: Bindings, new: dict[str, t.Type]
    ) -> Iterator[tuple[Bindings, Bindings]]:
        """⊢ (Γ;Σ), Σ′ ⇝ Γ′;Σ′: any variable may go in Σ, and an unlimited one in Γ."""
        self.spend()
        gamma, sigma = (frozenset(b for b in each if b[0] not in new) for each in (gamma, sigma))
        added = frozenset(new.items())
        unlimited = (b for b in added if below(context, self.model.qualifier(context, b[1]), t.U))
        for shared in _subsets(frozenset(unlimited)):
            yield gamma | shared, sigma | (added - shared)

    def upwards(self, context: Context, types: Iterable[t.Type]) -> list[t.Type]:
        """What T-Subsume makes of some types."""
        found = (above for each in types for above in self.related(context, each, CO))
        return list(dict.fromkeys(found))

    def related(self, context: Context, type_: t.Type, variance: Variance) -> Iterator[t.Type]:
        """Each τ′ with τ <:^v τ′, but for changes to an omnivariant argument, which never show."""
        if variance not in (CO, CONTRA) or not any(isinstance(n, t.Arrow) for n in walk(type_)):
            yield type_
            return
        match type_:
            case t.Arrow(domain, own, codomain):
                moved = [
                    each
                    for each in self.qualifiers(context)
                    if (below(context, own, each) if variance is CO else below(context, each, own))
                ]
                domains = self.related(context, domain, CONTRA.times(variance))
                for parts in product(domains, moved, self.related(context, codomain, variance)):
                    self.spend()
                    yield t.Arrow(*parts)
            case t.Applied(operator, argument):
                inner = variance.times(self.model.operator_kind(context, operator).variance)
                operators = self.related(context, operator, variance)
                for pair in product(operators, self.related(context, argument, inner)):
                    self.spend()
                    yield t.Applied(*pair)
            case t.Forall():
                name, bound, body = t.Forall.shape.values(apart(type_, context.kinds))
                for each in self.related(context.bind(name, bound), body, variance):
                    yield t.Forall(name, bound, each)
