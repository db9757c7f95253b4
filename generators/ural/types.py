"""Random qualifiers and types, and the near misses that a program may contain."""

from typing import cast

from calculi.shared.binding import free_names, substitute
from calculi.shared.nodes import updated
from calculi.ural.terms import (
    CONSTANTS,
    ONE,
    PRE,
    QUAL,
    TYPE,
    A,
    Arrow,
    Forall,
    L,
    Pretype,
    Product,
    Qualified,
    Qualifier,
    R,
    Ref,
    Sum,
    Type,
    TypeLevel,
    TypeVar,
    U,
)
from generators.shared.choices import Choices
from generators.ural.scope import Scope, below, qualifier_of

_SHARE_OF_NEAR_MISSES = 0.5


class TypeMaker:
    """Makes one program. It may break one of `disciplines`, at one place or now and then more."""

    disciplines = {
        "copy": 1.5,
        "drop": 1.0,
        "closure": 2.0,
        "container": 2.0,
        "eliminator": 3.0,
        "new": 1.0,
        "access": 2.5,
        "swap": 1.5,
        "type": 2.0,
        "eliminator-type": 3.0,
        "kind": 2.0,
        "argument-kind": 0.7,
        "value": 1.0,
        "branch": 1.0,
        "shadow": 1.0,
    }
    type_names = {TYPE: "ab", QUAL: "qp", PRE: "st"}

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.sloppy = ""
        self.slipped = False
        if choices.chance(_SHARE_OF_NEAR_MISSES):
            self.sloppy = choices.weighted([(w, name) for name, w in self.disciplines.items()])
        self.constants = [(choices.emphasis(each.name), each) for each in CONSTANTS]

    def slips(self, discipline: str, probability: float = 0.6) -> bool:
        """Whether to break the discipline here. Ask only where doing so makes a difference."""
        if self.sloppy != discipline or not self.choices.chance(probability):
            return False
        if not self.choices.chance(0.1):
            self.sloppy = ""
        self.slipped = True
        return True

    def emphasis(self, feature: str, *disciplines: str) -> float:
        """A feature's swarm weight; a high one while a near miss waits for the chance it gives."""
        return 8.0 if self.sloppy in disciplines else self.choices.emphasis(feature)

    def variables(self, scope: Scope, kind: str) -> list[TypeVar]:
        return [TypeVar(name) for name, each in scope.kinds.items() if each == kind]

    def qualifier(self, scope: Scope, least: Qualifier = U, most: Qualifier = L) -> Qualifier:
        """One between the two, or `least` if there is none."""
        if self.slips("kind", 0.04):
            return self.misplaced(scope, QUAL)
        options: list[tuple[float, Qualifier]] = [*self.constants]
        if scope.kinds:
            options += [(4.0, each) for each in self.variables(scope, QUAL)]
        if least is not U or most is not L:
            options = [each for each in options if below(least, each[1]) and below(each[1], most)]
        return self.choices.weighted(options) if options else least

    def above(self, scope: Scope, least: Qualifier, most: Qualifier, discipline: str) -> Qualifier:
        """A qualifier for something that holds values as high as `least`."""
        if least is not U and self.slips(discipline):
            options = (*CONSTANTS, *self.variables(scope, QUAL))
            return self.choices.pick([each for each in options if not below(least, each)])
        return self.qualifier(scope, least, most) if self.choices.chance(0.55) else least

    def type(self, scope: Scope, depth: int = 1, most: Qualifier = L) -> Type:
        choices = self.choices
        if self.slips("kind", 0.15):
            return self.misplaced(scope, TYPE)
        if scope.variables and choices.chance(0.2):
            known = choices.pick(list(scope.variables.values()))
            if below(qualifier_of(known), most):
                return known
        if most is L and (names := self.variables(scope, TYPE)) and choices.chance(0.45):
            return choices.pick(names)
        qualifier = self.qualifier(scope, U, most)
        return Qualified(qualifier, self.pretype(scope, depth, qualifier))

    def pretype(self, scope: Scope, depth: int, qualifier: Qualifier = U) -> Pretype:
        """One that has values at the given qualifier."""
        choices = self.choices
        if self.slips("kind", 0.04):
            return self.misplaced(scope, PRE)
        if scope.kinds and (names := self.variables(scope, PRE)) and choices.chance(0.45):
            return choices.pick(names)
        if depth <= 0:
            return ONE
        match choices.below(12):
            case 4 | 5 | 6:
                return self.arrow(scope, self.type(scope, depth - 1), self.type(scope, depth - 1))
            case 7 | 8 as which:
                left, right = (self.type(scope, depth - 1, qualifier) for _ in range(2))
                return Sum(left, right) if which == 7 else Product(left, right)
            case 9 | 10:
                return Ref(self.type(scope, depth - 1, A if below(qualifier, A) else L))
            case 11:
                name, kind = self.parameter(scope)
                inner = self.enter(scope, name, kind)
                mentioned = self.mentioning(inner, name)
                body = Qualified(self.qualifier(inner), Arrow(mentioned, mentioned))
                return self.forall(scope, name, kind, body)
        return ONE

    def arrow(self, scope: Scope, domain: Type, codomain: Type) -> Arrow:
        return Arrow(domain, codomain)

    def forall(self, scope: Scope, name: str, kind: str, body: Type) -> Forall:
        return Forall(name, kind, body)

    def of_kind(self, scope: Scope, kind: str, depth: int) -> TypeLevel:
        if (names := self.variables(scope, kind)) and self.choices.chance(0.6):
            return self.choices.pick(names)
        if kind == QUAL:
            return self.qualifier(scope)
        return self.type(scope, depth) if kind == TYPE else self.pretype(scope, depth)

    def misplaced(self, scope: Scope, kind: str) -> TypeVar:
        """Something of another kind, or of none, to go wherever a variable could."""
        if self.choices.chance(0.1):
            return TypeVar("c")
        other = self.choices.pick([each for each in self.type_names if each != kind])
        return cast(TypeVar, self.of_kind(scope, other, 0))

    def parameter(self, scope: Scope) -> tuple[str, str]:
        """A type variable to bind; often of a kind already in scope, so that names clash."""
        kinds = [*self.type_names, *scope.kinds.values(), *scope.kinds.values()]
        kind = self.choices.weighted([(self.choices.emphasis(each), each) for each in kinds])
        return self.choices.pick(self.type_names[kind]), kind

    def enter(self, scope: Scope, name: str, kind: str) -> Scope:
        """The scope under a binder of a type variable."""
        if name in scope.kinds:
            hidden = [each for each, type_ in scope.variables.items() if name in free_names(type_)]
            if hidden and self.slips("shadow", 0.9):
                scope = scope._replace(urgent=hidden[-1])
            else:
                scope = scope.without(hidden)
            effects = tuple(each for each in scope.effects if name not in free_names(each))
            scope = scope._replace(effects=effects, answer=None)
        return scope._replace(kinds={**scope.kinds, name: kind})

    def mentioning(self, scope: Scope, name: str) -> Type:
        """A type in which the variable occurs."""
        variable, kind = TypeVar(name), scope.kinds[name]
        core: Type = variable
        if kind == QUAL:
            core = Qualified(variable, self.pretype(scope, 1, variable))
        elif kind == PRE:
            core = Qualified(self.qualifier(scope), variable)
        match self.choices.below(8):
            case 5:
                return Qualified(self.qualifier(scope, R), Ref(core))
            case 6:
                return Qualified(L, Product(core, self.type(scope, 0)))
            case 7:
                return Qualified(
                    self.qualifier(scope), self.arrow(scope, self.type(scope, 0), core)
                )
        return core

    def instantiate(self, forall: Forall, argument: TypeLevel) -> Type:
        return substitute(forall.body, {TypeVar(forall.name): argument})

    def blurred(
        self, scope: Scope, type_: Type, probability: float = 0.2, discipline: str = "type"
    ) -> Type:
        """The type, or as a near miss one that differs from it in one place."""
        return self.altered(scope, type_) if self.slips(discipline, probability) else type_

    def altered(self, scope: Scope, subject: Type) -> Type:
        if not isinstance(subject, Qualified) or self.choices.chance(0.15):
            return self.type(scope)
        qualifier, pretype = subject.qualifier, subject.pretype
        fields = [name for name in pretype.shape.fields if isinstance(getattr(pretype, name), Type)]
        if not fields or self.choices.chance(0.35):
            others = [each for each in CONSTANTS if each is not qualifier]
            return Qualified(self.choices.pick(others), pretype)
        field = self.choices.pick(fields)
        part = self.altered(scope, getattr(pretype, field))
        return Qualified(qualifier, updated(pretype, **{field: part}))
