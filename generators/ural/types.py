"""Random qualifiers and types, and the near misses that a program may contain."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import cast

from calculi.shared.binding import free_names, substitute
from calculi.shared.nodes import N, updated
from calculi.ural import terms as t
from calculi.ural.judgements import Effect
from calculi.ural.terms import A, L, R, U
from generators.shared.choices import Choices
from generators.shared.slips import Slips
from generators.ural.scope import Scope, below, least_above, qualifier_of

_KINDS_OF_FIELDS = {
    "qualifier": t.QUAL,
    "pretype": t.PRE,
    **dict.fromkeys(("left", "right", "domain", "codomain", "contents", "body"), t.TYPE),
}


class TypeMaker:
    """Makes one program. It may break one of `disciplines`, at one place or now and then more."""

    disciplines: Mapping[str, tuple[float, str]] = {
        "copy": (3.0, "value pair use"),
        "drop": (2.0, ""),
        "closure": (2.5, "value"),
        "container": (3.0, "value pair sum ignore"),
        "eliminator": (3.0, "value eliminator"),
        "new": (1.0, "new polymorphism"),
        "access": (2.5, "use cell"),
        "swap": (1.5, "use cell"),
        "type": (2.5, "sum ascribe"),
        "eliminator-type": (3.0, "value eliminator"),
        "kind": (3.0, "value sum"),
        "annotation": (2.5, "pair sum ignore eliminator"),
        "argument-kind": (1.0, "polymorphism instance"),
        "value": (1.0, "value pair sum ignore eliminator"),
        "branch": (1.5, "value eliminator"),
        "form": (1.2, ""),
        "shadow": (1.0, "polymorphism instance"),
    }
    """How often each is the one broken, and the features that give a chance to break it."""
    type_names = {t.TYPE: "ab", t.QUAL: "qp", t.PRE: "st"}

    near_misses = 0.4
    """Their share of the programs."""

    aimed = False
    """Whether the near miss is to be made first, and a small program around it."""

    @classmethod
    def discipline(cls, choices: Choices) -> str:
        """The one that the next program is to break, if any."""
        if not choices.chance(cls.near_misses):
            return ""
        return choices.weighted([(weight, name) for name, (weight, _) in cls.disciplines.items()])

    def __init__(self, choices: Choices, sloppy: str = "") -> None:
        self.choices = choices
        self.slips = Slips(choices, sloppy, probability=0.6, again=0.1)
        self.slips.favoured = self.disciplines[sloppy][1].split() if sloppy else []
        self.emphasis: Callable[[str], float] = self.slips.emphasis if sloppy else choices.emphasis
        self.constants = [(choices.emphasis(each.name), each) for each in t.CONSTANTS]

    def variables(self, scope: Scope, kind: str) -> list[t.TypeVar]:
        return [t.TypeVar(name) for name, each in scope.kinds.items() if each == kind]

    def qualifier(self, scope: Scope, least: t.Qualifier = U, most: t.Qualifier = L) -> t.Qualifier:
        """One between the two, or `least` if there is none."""
        if least is L or most is U:
            return least
        options: Sequence[tuple[float, t.Qualifier]] = self.constants
        if scope.kinds:
            options = [*options, *[(4.0, each) for each in self.variables(scope, t.QUAL)]]
        if least is not U or most is not L:
            options = _between(options, least, most)
        return self.choices.weighted(options) if options else least

    def above(
        self, scope: Scope, held: Collection[t.Type], most: t.Qualifier, discipline: str
    ) -> t.Qualifier:
        """A qualifier for what holds values of these types; a near miss fails as few as it can."""
        pending, least = self.slips.pending, least_above(*held)
        if pending == "kind" and self.slips("kind", 0.03):
            return self.misplaced(scope, t.QUAL)
        if pending == discipline and least is not U and (low := self._too_low(scope, held)):
            return low
        raised = self.choices.chance(0.1 if pending == "eliminator" else 0.55)
        return self.qualifier(scope, least, most) if raised else least

    def _too_low(self, scope: Scope, held: Collection[t.Type]) -> t.Qualifier | None:
        options = (*t.CONSTANTS, *self.variables(scope, t.QUAL))
        failed = [sum(not below(qualifier_of(each), q) for each in held) for q in options]
        chance = 0.1 if 1 not in failed else 0.9 if len(held) > 1 else 0.6
        if not self.slips(self.slips.pending, chance):
            return None
        fewest = min(filter(None, failed))
        return self.choices.pick([q for q, n in zip(options, failed, strict=True) if n == fewest])

    def type(self, scope: Scope, depth: int = 1, most: t.Qualifier = L) -> t.Type:
        choices = self.choices
        if scope.variables and choices.chance(0.2):
            known = choices.pick(list(scope.variables.values()))
            if below(qualifier_of(known), most):
                return known
        if (
            most is L
            and scope.kinds
            and (names := self.variables(scope, t.TYPE))
            and choices.chance(0.45)
        ):
            return choices.pick(names)
        qualifier = self.qualifier(scope, U, most)
        return t.Qualified(qualifier, self.pretype(scope, depth, qualifier))

    def pretype(self, scope: Scope, depth: int, qualifier: t.Qualifier = U) -> t.Pretype:
        """One that has values at the given qualifier."""
        choices = self.choices
        if scope.kinds and (names := self.variables(scope, t.PRE)) and choices.chance(0.45):
            return choices.pick(names)
        if depth <= 0 or (self.aimed and choices.chance(0.5)):
            return t.ONE
        match choices.below(12):
            case 4 | 5 | 6:
                return self.arrow(scope, self.type(scope, depth - 1), self.type(scope, depth - 1))
            case 7 | 8 as which:
                left = self.type(scope, depth - 1, qualifier)
                right = self.type(scope, depth - 1, qualifier)
                return t.Sum(left, right) if which == 7 else t.Product(left, right)
            case 9 | 10:
                return t.Ref(self.type(scope, depth - 1, A if below(qualifier, A) else L))
            case 11:
                name, kind = self.parameter(scope)
                inner = self.enter(scope, name, kind)
                mentioned = self.mentioning(inner, name)
                body = t.Qualified(self.qualifier(inner), self.arrow(inner, mentioned, mentioned))
                return self.forall(scope, name, kind, body)
        return t.ONE

    def arrow(self, scope: Scope, domain: t.Type, codomain: t.Type) -> t.Arrow:
        return t.Arrow(domain, codomain)

    def forall(self, scope: Scope, name: str, kind: str, body: t.Type) -> t.Forall:
        return t.Forall(name, kind, body)

    def of_kind(self, scope: Scope, kind: str, depth: int) -> t.TypeLevel:
        if (names := self.variables(scope, kind)) and self.choices.chance(0.6):
            return self.choices.pick(names)
        if kind == t.QUAL:
            return self.qualifier(scope)
        return self.type(scope, depth) if kind == t.TYPE else self.pretype(scope, depth)

    def written(self, scope: Scope, depth: int) -> t.Type:
        """A type for an annotation; as a near miss, with one part of the wrong kind."""
        if not self.slips("kind", 0.9):
            return self.type(scope, depth)
        one, other = self.type(scope, 0), self.type(scope, 0)
        forms = t.Arrow(one, other), t.Sum(one, other), t.Product(one, other), t.Ref(one)
        pretype = self.choices.pick((*forms, *forms[:3], t.Forall("a", t.TYPE, other)))
        return self._ill_kinded(scope, t.Qualified(U, pretype), t.TYPE, 0.1)

    def _ill_kinded(self, scope: Scope, subject: N, kind: str, here: float) -> N:
        """The subject with a misplaced part; `here` is the chance that it is the whole."""
        fields = [name for name in _KINDS_OF_FIELDS if hasattr(subject, name)]
        if not fields or self.choices.chance(here):
            return cast(N, self.misplaced(scope, kind))
        field = self.choices.weighted([(12 if each == "pretype" else 1, each) for each in fields])
        inner = _KINDS_OF_FIELDS[field]
        part = self._ill_kinded(
            scope, getattr(subject, field), inner, 0.9 if inner == t.TYPE else 0.1
        )
        return updated(subject, **{field: part})

    def misplaced(self, scope: Scope, kind: str) -> t.TypeVar:
        """Something of another kind, or of none, to go wherever a variable could."""
        if self.choices.chance(0.1):
            return t.TypeVar("c")
        found = self.of_another_kind(scope, kind)
        return t.TypeVar("c") if isinstance(found, Effect) else cast(t.TypeVar, found)

    def of_another_kind(self, scope: Scope, kind: str) -> t.TypeLevel:
        other = self.choices.pick([each for each in self.type_names if each != kind])
        return self.of_kind(scope, other, 0)

    def parameter(self, scope: Scope) -> tuple[str, str]:
        """A type variable to bind; often of a kind already in scope, so that names clash."""
        if scope.kinds and self.choices.chance(0.6):
            latest, kind = [*scope.kinds.items()][-1]
            if self.slips.pending == "shadow":
                return latest, kind
            return next(name for name in self.type_names[kind] if name != latest), kind
        kind = self.choices.weighted(
            [(self.choices.emphasis(k), k) for k in (t.TYPE, *self.type_names)]
        )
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
        outer = {each: sort for each, sort in scope.kinds.items() if each != name}
        return scope._replace(kinds={**outer, name: kind})

    def mentioning(self, scope: Scope, name: str) -> t.Type:
        """A type in which the variable occurs."""
        variable, kind = t.TypeVar(name), scope.kinds[name]
        core: t.Type = variable
        if kind == t.QUAL:
            core = t.Qualified(variable, self.pretype(scope, 1, variable))
        elif kind == t.PRE:
            core = t.Qualified(self.qualifier(scope), variable)
        match self.choices.below(8):
            case 5:
                return t.Qualified(self.qualifier(scope, R), t.Ref(core))
            case 6:
                return t.Qualified(L, t.Product(core, self.type(scope, 0)))
            case 7:
                return t.Qualified(
                    self.qualifier(scope), self.arrow(scope, self.type(scope, 0), core)
                )
        return core

    def instantiate(self, forall: t.Forall, argument: t.TypeLevel) -> t.Type:
        return substitute(forall.body, {t.TypeVar(forall.name): argument})

    def blurred(
        self, scope: Scope, type_: t.Type, probability: float = 0.2, discipline: str = "type"
    ) -> t.Type:
        """The type, or as a near miss one that differs from it in one place."""
        if self.slips.pending == discipline and self.slips(discipline, probability):
            return self.altered(scope, type_)
        return type_

    def altered(self, scope: Scope, subject: t.Type) -> t.Type:
        if not isinstance(subject, t.Qualified) or self.choices.chance(0.15):
            return self.type(scope)
        qualifier, pretype = subject.qualifier, subject.pretype
        if isinstance(pretype, t.Forall) and self.choices.chance(0.3):
            kind = self.choices.pick([each for each in self.type_names if each != pretype.kind])
            return t.Qualified(qualifier, updated(pretype, kind=kind))
        fields = [
            name for name in pretype.shape.fields if isinstance(getattr(pretype, name), t.Type)
        ]
        if not fields or self.choices.chance(0.35):
            others = [each for each in t.CONSTANTS if each is not qualifier]
            return t.Qualified(self.choices.pick(others), pretype)
        field = self.choices.pick(fields)
        part = self.altered(scope, getattr(pretype, field))
        return t.Qualified(qualifier, updated(pretype, **{field: part}))


def _between(
    options: Sequence[tuple[float, t.Qualifier]], least: t.Qualifier, most: t.Qualifier
) -> list[tuple[float, t.Qualifier]]:
    return [each for each in options if below(least, each[1]) and below(each[1], most)]
