"""Context splitting and weakening as the figures have them: a search through every choice.

The checker works out each subterm's least context and checks the splits afterwards. This tries
every split and every weakening from the root down. Types are not in question, so it takes them
from the rules under test with their structural premises switched off.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import count, product
from typing import Any, NamedTuple

from calculi.shared.rules import Rejection
from calculi.ural.judgements import Kinds, Typed, subterm_fields
from calculi.ural.terms import A, Either, Lam, OpenTerm, Qualifier, R, TypeLam, Var
from properties.shared.property import Case, Discard, Property, Violation, theorem
from properties.ural.lemmas import outer_kinds
from properties.ural.order import below, qualifier_of

_STRUCTURAL = frozenset({"copyable", "droppable", "closure", "waiting-term"})
_MOST_SPLITS = 3_000


class Assumption(NamedTuple):
    number: int
    qualifier: Qualifier


Context = frozenset[Assumption]
Goal = Callable[[Context], bool]
"""Whether some subterm can be typed in exactly this context."""

MayWait = Callable[[Any, Kinds, Typed, list[Qualifier]], bool]
"""Whether a judgement's second subterm may have a context of these qualifiers."""


@cache
def _lenient(model: Any) -> Any:
    def require(self: Any, premise: str, *rest: Any) -> None:
        if premise not in _STRUCTURAL:
            super(made, self).require(premise, *rest)

    made: Any = type(model.__name__, (model,), {"require": require})
    return made()


def splitting(may_wait: MayWait = lambda *_: True) -> Property:
    @theorem("splitting", "figure 8.6", ill_typed_too=True, every=16, kind="differs")
    def agrees(case: Case) -> None:
        """A term is accepted just when some choice of splits and weakenings gives it a type."""
        subject, model = case.subject, case.model
        if _STRUCTURAL.intersection(premise for _, premise in model.dropped):
            raise Discard  # the rules differ from the figures on purpose
        try:
            typed = _lenient(model.__class__).derivation(subject)
        except Rejection:
            raise Discard from None
        search = _Search(lambda *arguments: may_wait(model, *arguments))
        bindings = subject.variables if isinstance(subject, OpenTerm) else ()
        names = {each.name: search.assume(qualifier_of(each.type)) for each in bindings}
        derivable = search.goal(outer_kinds(case), typed, names)(frozenset(names.values()))
        try:
            model.derivation(subject)
        except Rejection as rejection:
            if derivable:
                message = "it is rejected, but the declarative rules type it"
                raise Violation(message, rejection=rejection) from None
        else:
            if not derivable:
                raise Violation("it is accepted, but no splitting types it", cause="accepted")

    return agrees


class _Search:
    def __init__(self, may_wait: Callable[[Kinds, Typed, list[Qualifier]], bool]) -> None:
        self.may_wait = may_wait
        self.numbers = count()
        self.splits = count()

    def assume(self, qualifier: Qualifier) -> Assumption:
        return Assumption(next(self.numbers), qualifier)

    def goal(self, kinds: Kinds, typed: Typed, names: Mapping[str, Assumption]) -> Goal:
        term = typed.term
        inner = (*kinds, (term.name, term.kind)) if isinstance(term, TypeLam) else kinds
        parts = [
            self._part(inner, typed, field, part, names)
            for field, part in zip(subterm_fields(term), typed.parts, strict=True)
        ]
        needed = {names[name] for name in typed.uses}

        def by_its_own_rule(context: Context) -> bool:
            if isinstance(term, Var):
                return context == {names[term.name]}
            if isinstance(term, Lam | TypeLam):
                bounded = all(below(each.qualifier, term.qualifier) for each in context)
                return bounded and parts[0](context)
            if not parts:
                return not context
            if len(parts) == 1 or isinstance(term, Either):
                return all(part(context) for part in parts)
            first, second = parts
            return any(
                first(left)
                and second(right)
                and self.may_wait(kinds, typed, [each.qualifier for each in right])
                for left, right in self._splits(context)
            )

        @cache
        def derivable(context: Context) -> bool:
            weaker = (context - {each} for each in context if below(each.qualifier, A))
            return needed <= context and (any(map(derivable, weaker)) or by_its_own_rule(context))

        return derivable

    def _part(
        self, kinds: Kinds, owner: Typed, field: str, part: Typed, names: Mapping[str, Assumption]
    ) -> Goal:
        term: Any = owner.term
        if not any(field in each.over and Var in each.sorts for each in term.shape.binders):
            return self.goal(kinds, part, names)
        type_ = getattr(term, "annotation", None) or owner.parts[0].type
        bound = self.assume(qualifier_of(type_))
        body = self.goal(kinds, part, {**names, term.name: bound})
        return lambda context: body(context | {bound})

    def _splits(self, context: Context) -> Iterator[tuple[Context, Context]]:
        """S-ConsL, S-ConsR or S-Contract, for each assumption."""
        ordered = sorted(context, key=lambda each: each.number)
        options = [("L", "R", "LR") if below(each.qualifier, R) else ("L", "R") for each in ordered]
        for sides in product(*options):
            if next(self.splits) > _MOST_SPLITS:
                raise Discard
            chosen = list(zip(ordered, sides, strict=True))
            left = frozenset(each for each, side in chosen if "L" in side)
            yield left, frozenset(each for each, side in chosen if "R" in side)
