"""How the rules of inference ask for constraints, and how patterns give types to variables."""

from collections.abc import Iterable, Sequence

from calculi.core_alms.constraints import Atom, Origin, Subqualifier, Subtype
from calculi.core_alms.divergence import Divergence
from calculi.core_alms.environment import Env
from calculi.core_alms.kinding import Kinding
from calculi.core_alms.occurrence import Count, Occurrence, Uses
from calculi.core_alms.terms import (
    AnnotatedPattern,
    Bind,
    Construct,
    ConstructPattern,
    IntegerPattern,
    Pattern,
    TuplePattern,
    binders,
)
from calculi.core_alms.types import (
    INT,
    Applied,
    Qualifier,
    Type,
    U,
    for_parameters,
    is_unlimited,
    product,
)
from calculi.shared.binding import substitute
from calculi.shared.derivation import Message
from calculi.shared.nodes import Node


class Demands(Kinding, Occurrence, Divergence):
    """Premises that are constraints. The solver checks them later, and fails them by name."""

    def _defer(self, premise: str, atom: Atom) -> None:
        if (self.active, premise) not in self.dropped:
            self.state.constraint.append(atom)

    def require_subtype(
        self, premise: str, at: Node, lower: Type, upper: Type, why: str, *values: object
    ) -> None:
        """Unless it is given other values, `why` speaks of the two types."""
        origin = Origin(self.active, premise, at.place, Message(why, values or (lower, upper)))
        self._defer(premise, Subtype(lower, upper, origin))

    def require_unlimited(
        self, premise: str, at: Node, subject: Type | Qualifier, why: str, *values: object
    ) -> None:
        origin = Origin(self.active, premise, at.place, Message(why, values))
        self._defer(premise, Subqualifier(self.qualifier_of(subject), U, origin))

    def require_usage(self, premise: str, type: Type | Qualifier, count: Count) -> None:
        """⟨τ⟩ ⊑ ⟨u⟩, which says nothing unless u is many."""
        if len(count) > 1:
            first, second = count[0], count[-1]
            places = [f"line {p.line}, column {p.column}" for p in (first.place, second.place) if p]
            where = f" (at {' and at '.join(places)})" if places else ""
            why = "the affine variable {} is used twice{}"
            self.require_unlimited(premise, second, type, why, first.name, where)

    def instantiate(self, at: Node, what: str, variables: Iterable[str]) -> list[Type]:
        """A fresh variable for each of these, within the same bound."""
        fresh: list[Type] = []
        for name in variables:
            fresh.append(self.state.fresh())
            if is_unlimited(name):
                why = "{} works on unlimited types only, and is used at an affine one"
                self.require_unlimited("bounds", at, fresh[-1], why, what)
        return fresh

    def constructor(self, env: Env, at: Construct | ConstructPattern) -> tuple[Type | None, Type]:
        """A fresh instance of a constructor's argument type, if it has one, and its result type."""
        kind = env.top.constructors.get(at.name)
        if kind is None:
            self.reject("scope", "the constructor {} is not defined", at.name)
        argument = kind.constructors[at.name]
        if (argument is None) != (at.argument is None):
            takes = "no" if argument is None else "an"
            self.reject("arity", "the constructor {} takes {} argument", at.name, takes)
        fresh = self.instantiate(at, at.name, kind.parameters)
        instance = argument and substitute(argument, for_parameters(fresh))
        return instance, Applied(kind.name, tuple(fresh))

    def annotation(self, env: Env, written: Type) -> Type:
        return self.read(env.top, env.type_variables, written)

    def bind_pattern(self, env: Env, pattern: Pattern, type: Type, uses: Uses) -> dict[str, Type]:
        """The types of the variables of a pattern that meets a value of this type."""
        if isinstance(pattern, Bind):
            types = {pattern.name: type}
        else:
            self.reject_repeats([each.name for each in binders(pattern)])
            types = dict(self._take_apart(env, pattern, type))
        for name, each in types.items():
            self.require_usage("usage", each, uses.get(name, ()))
        return types

    def _take_apart(self, env: Env, pattern: Pattern, type: Type) -> list[tuple[str, Type]]:
        inner: Sequence[tuple[Pattern | None, Type | None]] = ()
        expected: Type
        match pattern:
            case Bind(name):
                return [(name, type)]
            case IntegerPattern():
                expected = INT
            case TuplePattern(items):
                fresh = [self.state.fresh() for _ in items]
                expected, inner = product(fresh), list(zip(items, fresh, strict=True))
            case ConstructPattern(_, argument):
                contents, expected = self.constructor(env, pattern)
                inner = [(argument, contents)]
            case AnnotatedPattern(within, written):
                expected = self.annotation(env, written)
                inner = [(within, expected)]
            case _:
                return []
        why = "a value of type {} meets a pattern of type {}"
        self.require_subtype("pattern", pattern, type, expected, why)
        return [
            found
            for part, part_type in inner
            if part and part_type
            for found in self._take_apart(env, part, part_type)
        ]
