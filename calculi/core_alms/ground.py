"""Subtyping and entailment once inference is over, when only constant bounds are left."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import reduce

from calculi.core_alms.constraints import UNFAILING, Atom, State, Subqualifier, Subtype
from calculi.core_alms.terms import (
    AnnotatedPattern,
    Bind,
    ConstructPattern,
    IntegerPattern,
    Pattern,
    TuplePattern,
    Wildcard,
)
from calculi.core_alms.types import (
    CONTRAVARIANT,
    COVARIANT,
    INT,
    UNIT,
    A,
    Applied,
    Arrow,
    Between,
    Qualifier,
    Scheme,
    Type,
    TypeVar,
    U,
    carrier,
    for_parameters,
    is_unlimited,
    join_of,
    names_in,
    product,
    type_variable,
)
from calculi.shared.binding import free, substitute
from calculi.shared.rules import Failed
from calculi.shared.solver import Formula, any_of, countermodel, implies, negation


class Ground:
    def __init__(self, state: State) -> None:
        self.state = state
        self._closed: dict[str, Type] = {}

    def close(self, part: Type) -> Type:
        """θτ, with a real type for each eliminated existential."""
        if type(part) is TypeVar:
            closed = self._closed.get(part.name)
            if closed is None:
                image = self.state.substitution.get(part.name)
                closed = self._closed[part.name] = part if image is None else self.close(image)
            return closed
        if type(part) is Applied:
            parts = part.arguments
            return Applied(part.name, tuple(map(self.close, parts))) if parts else part
        if type(part) is Arrow:
            own = self.close_qualifier(part.qualifier or U)
            return Arrow(self.close(part.domain), own, self.close(part.codomain))
        assert isinstance(part, Between)
        lowers, uppers = ([*map(self.close, side)] for side in (part.lowers, part.uppers))
        return self._interpolate(lowers, uppers, self.close_qualifier(part.qualifier))

    def close_qualifier(self, own: Qualifier) -> Qualifier:
        return A if own.affine else self._join(map(self.close, own.parts)) if own.parts else U

    def chosen(self, scope: Set[str], type: Type) -> Type:
        """A type that inference chose. Any type will do for a variable that it left free."""
        type = self.close(type)
        if isinstance(type, TypeVar):
            return type if type.name in scope else UNIT
        if not (names := free(type)):
            return type
        return self.instance(type, {name: UNIT for _, name in names if name not in scope})

    def chosen_qualifier(self, scope: Set[str], own: Qualifier) -> Qualifier:
        closed = self.close_qualifier(own)
        return join_of(scope & set(names_in(closed))) if closed.parts else closed

    def captured(self, schemes: Iterable[Scheme]) -> Qualifier:
        """⨆ ⟨σᵢ⟩, where ⟨∀ᾱ:q̄. τ⟩ = {U/ᾱ}⟨τ⟩"""
        names: set[str] = set()
        for variables, type in schemes:
            if (own := self.qualifier(type)).affine:
                return A
            names.update(name for name in names_in(own) if name not in variables)
        return join_of(names)

    def _interpolate(
        self, lowers: Sequence[Type], uppers: Sequence[Type], middle: Qualifier
    ) -> Type:
        """⨆ lowers ⊔ (middle ⊓ ⨅ uppers) at each arrow, as in lemma 6.3.

        Bounds that differ in shape have nothing between them; then any of them will do.
        """
        first = (*lowers, *uppers)[0]
        if isinstance(first, TypeVar) or any(
            _shape(e) != _shape(first) for e in (*lowers, *uppers)
        ):
            return first
        below, above = [_parts(each) for each in lowers], [_parts(each) for each in uppers]
        parts = []
        for at, variance in enumerate(self._variances(first)):
            ours, theirs = [each[at] for each in below], [each[at] for each in above]
            if variance == CONTRAVARIANT:
                parts.append(self._interpolate(theirs, ours, U))
            else:
                parts.append(self._interpolate(ours, theirs, middle))
        if isinstance(first, Applied):
            return Applied(first.name, tuple(parts))
        room = reduce(_meet, map(self.qualifier, uppers), middle)
        return Arrow(parts[0], self.qualifier(Qualifier((*lowers, carrier(room)))), parts[1])

    def _variances(self, type: Type) -> Sequence[int]:
        if isinstance(type, Applied):
            return self.state.kind(type).variances
        return (CONTRAVARIANT, COVARIANT)

    def instance(self, type: Type, instance: Mapping[str, Type]) -> Type:
        if not instance:
            return type
        return substitute(type, {type_variable(n): each for n, each in instance.items()})

    def qualifier(self, subject: Type | Qualifier | None) -> Qualifier:
        """⟨τ⟩ (figure 6.6), in normal form."""
        own = subject.qualifier if type(subject) is Arrow else subject
        return own if own is U or own is A else self._join((own,))

    def _join(self, subjects: Iterable[Type | Qualifier | None]) -> Qualifier:
        names, pending = [], list(subjects)
        for each in pending:
            if isinstance(each, (Arrow, Between)):
                each = each.qualifier
            if type(each) is TypeVar:
                names.append(each.name)
            elif type(each) is Qualifier:
                if each.affine:
                    return A
                pending += each.parts
            elif type(each) is Applied:
                kind = self.state.kind(each)
                if kind.affine:
                    return A
                pending += [each.arguments[at] for at in kind.depends]
        return join_of(names) if names else U

    def entails(
        self, bounded: Collection[str], lower: Qualifier, upper: Qualifier
    ) -> bool | Failed:
        """C ⊩ ξ₁ ⊑ ξ₂, where C has the bounds of the variables `bounded`."""
        if lower is upper or lower is U or upper.affine:
            return True
        beyond = set(names_in(lower)).difference(names_in(upper))
        if not lower.affine and all(is_unlimited(name) and name in bounded for name in beyond):
            return True
        names = sorted({*names_in(lower), *names_in(upper)})
        bounds = [negation(name) for name in names if is_unlimited(name) and name in bounded]
        found = countermodel(bounds, implies(formula(lower), formula(upper)))
        return found is None or Failed({name: "A" if on else "U" for name, on in found.items()})

    def subtype(self, lower: Type, upper: Type) -> bool | Failed:
        """C ⊩ τ₁ ≤ τ₂, where C has the bounds of all their variables."""
        if lower is upper:
            return True
        if type(lower) is Arrow and type(upper) is Arrow and upper.qualifier is A:  # every call
            return self.subtype(upper.domain, lower.domain) and self.subtype(
                lower.codomain, upper.codomain
            )
        for leaf in () if lower == upper else self.leaves(lower, upper):
            if isinstance(leaf, Subtype):
                return False
            if not (holds := self.entails(names_in(leaf.lower), leaf.lower, leaf.upper)):
                return holds
        return True

    def leaves(self, lower: Type, upper: Type) -> Iterator[Atom]:
        """What τ₁ ≤ τ₂ comes down to: atoms on qualifiers, and on types with unlike heads."""
        if lower is upper or (not isinstance(lower, Arrow) and lower == upper):
            return
        if _shape(lower) != _shape(upper) or isinstance(lower, TypeVar):
            yield Subtype(lower, upper, UNFAILING)
            return
        if isinstance(lower, Arrow):
            yield Subqualifier(self.qualifier(lower), self.qualifier(upper), UNFAILING)
        for left, right, variance in zip(
            _parts(lower), _parts(upper), self._variances(lower), strict=True
        ):
            if variance & COVARIANT:
                yield from self.leaves(left, right)
            if variance & CONTRAVARIANT:
                yield from self.leaves(right, left)

    def parameters(self, type: Applied) -> Sequence[str]:
        return self.state.kind(type).parameters

    def contents(self, type: Applied, constructor: str) -> Type | None:
        """The type of a constructor's argument, in a value of this type."""
        argument = self.state.kind(type).constructors[constructor]
        return argument and substitute(argument, for_parameters(type.arguments))

    def take_apart(self, pattern: Pattern | None, type: Type | None) -> dict[str, Type] | None:
        """The types of a pattern's variables; None if it is no pattern of this type."""
        inner: Iterable[tuple[Pattern | None, Type | None]]
        match pattern, type:
            case Bind(name), Type():
                return {name: type}
            case AnnotatedPattern(within), _:
                inner = [(within, type)]
            case TuplePattern(items), Applied(_, parts) if _shape(type) == _shape(
                product(INT for _ in items)
            ):
                inner = zip(items, parts, strict=True)
            case ConstructPattern(name, argument), Applied() if (
                name in self.state.kind(type).constructors
            ):
                inner = [(argument, self.contents(type, name))]
            case (IntegerPattern(), Applied("int")) | (Wildcard() | None, _):
                return {}
            case _:
                return None
        found = [self.take_apart(*each) for each in inner]
        if None in found:
            return None
        return {name: part for each in found if each for name, part in each.items()}


def formula(qualifier: Qualifier) -> Formula:
    """⟦ξ⟧, where true is A."""
    return qualifier.affine or any_of(*names_in(qualifier))


def _meet(left: Qualifier, right: Qualifier) -> Qualifier:
    if left.affine or right.affine:
        return right if left.affine else left
    return join_of(set(names_in(left)) & set(names_in(right)))


def _shape(type: Type) -> object:
    return (type.name, len(type.arguments)) if isinstance(type, Applied) else type.__class__


def _parts(type: Type) -> Sequence[Type]:
    if isinstance(type, Arrow):
        return (type.domain, type.codomain)
    return type.arguments if isinstance(type, Applied) else ()
