"""Random effects and types, their neighbours above and below, and near misses."""

from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple, TypeVar

from qualcheck import Choices, Node, Term, alpha_equal, free_names, quick, substitute, updated, walk
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.annotation import with_effects
from qualcheck_drafts.capabilities.contexts import Bounds, bound_of
from qualcheck_drafts.capabilities.declarative import atoms_within, is_within

T = TypeVar("T")

_CARELESS_PROGRAMS, _SLIP = 0.2, 0.08


@quick
class Item(NamedTuple):
    """A term, and what the generator believes of it. Only `programs` keeps account of effects."""

    term: Term
    type: t.Type
    effect: t.Effect = t.PURE


@quick
class Scope(NamedTuple):
    bounds: Bounds = ()
    variables: tuple[Item, ...] = ()
    plain: bool = False
    erasable: bool = False
    """Whether to do without effect polymorphism, which cannot cross an import."""
    resources: tuple[str, ...] = t.RESOURCES
    """Those that new types mostly mention."""

    def bind(self, name: str, bound: t.Type) -> "Scope":
        return Scope(self.bounds, (*self.variables, Item(t.Var(name), bound)), *self[2:])

    def assume(self, name: str, upper: t.Type | t.Effect) -> "Scope":
        return Scope((*self.bounds, t.Bound(variable_below(name, upper), upper)), *self[1:])

    def named(self, sort: type) -> list[Any]:
        if not self.bounds:
            return []
        return [each.variable for each in self.bounds if type(each.variable) is sort]


def variable_below(name: str, upper: t.Type | t.Effect) -> t.TypeVar | t.EffectVar:
    return t.EffectVar(name) if isinstance(upper, t.Effect) else t.TypeVar(name)


def instance(forall: t.ForallType | t.ForallEffect, argument: Node) -> t.Typed:
    variable = variable_below(forall.name, forall.bound)
    return substitute(t.Typed(forall.body, forall.effect), {variable: argument})


def fits(scope: Scope, lower: t.Type, upper: t.Type) -> bool:
    """A cautious guess at whether a term of one type will do for another."""
    if type(lower) is not type(upper) and type(lower) is not t.TypeVar:
        return False
    if (same := alpha_equal(lower, upper)) or scope.plain:
        return same
    match lower, upper:
        case t.TypeVar(), _ if bound := bound_of(scope.bounds, lower):
            return fits(scope, bound, upper)
        case t.ResourceSet(names), t.ResourceSet(more):
            return set(names) <= set(more)
        case t.Arrow(domain, effect, codomain), t.Arrow():
            ends = fits(scope, upper.domain, domain) and fits(scope, codomain, upper.codomain)
            return ends and is_within(scope.bounds, effect, upper.effect)
    return False


@lru_cache(maxsize=256)
def plain_scope(selected: t.Effect) -> Scope:
    """The scope of the body of an import, before its capabilities are bound."""
    whole = [name for name in t.RESOURCES if is_within((), t.operations_on((name,)), selected)]
    return Scope(plain=True, erasable=True, resources=tuple(whole))


def _sets_in(tree: Node) -> int:
    return sum([isinstance(part, t.Effect | t.ResourceSet) for part in walk(tree)])


class Shapes:
    """The making of one program or query. Every binder gets a name of its own."""

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.numbers = count()
        self.careless = choices.chance(_CARELESS_PROGRAMS)
        self.planned = ""
        """A discipline to break at the next chance."""

    def slips(self, discipline: str, weight: float = 1) -> bool:
        """Whether to break a discipline here. Once is enough: two would seldom both get by."""
        slips = discipline == self.planned or (
            self.careless
            and self.choices.chance(weight * _SLIP * self.choices.emphasis(discipline))
        )
        if slips:
            self.careless, self.planned = False, ""
        return slips

    def name(self) -> str:
        return f"v{next(self.numbers)}"

    def subset(self, atoms: list[t.Atom], density: float) -> t.Effect:
        chance = self.choices.chance
        kept = [a for a in atoms if chance(0.6 if type(a) is t.EffectVar else density)]
        return t.effect_of(tuple(kept))

    def effect(self, scope: Scope, density: float = 0.3) -> t.Effect:
        if scope.plain:
            return t.PURE
        if self.slips("scope", 0.1):
            return t.Effect((t.EffectVar("e"),))
        return self.subset([*t.EVERYTHING.atoms, *scope.named(t.EffectVar)], density)

    def subeffect(self, scope: Scope, upper: t.Effect) -> t.Effect:
        return self.subset(atoms_within(scope.bounds, upper), 0.6)

    def selection(self, scope: Scope, upper: t.Effect) -> t.Effect:
        """An s for an import. Only a resource with all its operations in s can be handed over."""
        whole = plain_scope(upper).resources
        if whole and self.choices.chance(0.5):
            some = self.subset(atoms_within(scope.bounds, upper), 0.15)
            return t.operations_on((self.choices.pick(whole),)) | some
        return self.subeffect(scope, upper)

    def leaf(self, scope: Scope) -> t.Type:
        choices, variables = self.choices, scope.named(t.TypeVar)
        if variables and choices.chance(0.5):
            variable: t.Type = choices.pick(variables)
            return variable
        if self.slips("scope", 0.1):
            return t.TypeVar("a")
        resources = t.RESOURCES if scope.plain and self.slips("authority") else scope.resources
        if not resources or not choices.chance(0.5):
            return t.UNIT
        return t.resources_of(*resources if choices.chance(0.3) else (choices.pick(resources),))

    def type(self, scope: Scope, depth: int) -> t.Type:
        if depth <= 0 or not self.choices.chance(0.7):
            return self.leaf(scope)
        return self.compound(scope, depth)

    def compound(self, scope: Scope, depth: int) -> t.Type:
        choices, name = self.choices, self.name()
        polymorphic = [(0.6, t.ForallType), (0 if scope.erasable else 0.6, t.ForallEffect)]
        forms = [(weight * choices.emphasis(form), form) for weight, form in polymorphic]
        form = choices.weighted([(1, t.Arrow), *forms])
        if form is t.Arrow:
            return self.arrow(scope, depth)
        bound = self.type(scope, depth - 1) if form is t.ForallType else self.effect(scope, 0.5)
        inner = scope.assume(name, bound)
        # A quantifier is of little use unless something of its variable's type is passed in.
        body = self.arrow(inner, depth) if choices.chance(0.7) else self.type(inner, depth - 1)
        if isinstance(bound, t.Effect):
            return t.ForallEffect(name, bound, body, self.effect(inner, 0.2))
        return t.ForallType(name, bound, body, self.effect(scope, 0.2))

    def arrow(self, scope: Scope, depth: int) -> t.Type:
        domain = self.type(scope, depth - 1)
        codomain = self.choices.weighted([(1, t.UNIT), (0.7, domain), (2, None)])
        return t.Arrow(domain, self.effect(scope), codomain or self.type(scope, depth - 1))

    def varied_effect(self, scope: Scope, effect: t.Effect, *, up: bool) -> t.Effect:
        if up and scope.bounds and free_names(effect):
            wider = t.effect_of(tuple([bound_of(scope.bounds, e) or e for e in effect.atoms]))
            if wider != effect and self.choices.chance(0.7):
                return wider
        if not self.choices.chance(0.3):
            return effect
        return effect | self.effect(scope) if up else self.subeffect(scope, effect)

    def varied(self, scope: Scope, original: t.Type, *, up: bool) -> t.Type:
        """A supertype, or a subtype."""
        if original is t.UNIT:
            return original
        match original:
            case t.TypeVar() if up and self.choices.chance(0.5):
                return bound_of(scope.bounds, original) or original
            case t.ResourceSet(names) if names and self.choices.chance(0.3):
                others = (*names, *scope.resources) if up else (self.choices.pick(names),)
                return t.resources_of(*others)
            case t.Arrow(domain, effect, codomain):
                return t.Arrow(
                    self.varied(scope, domain, up=not up),
                    self.varied_effect(scope, effect, up=up),
                    self.varied(scope, codomain, up=up),
                )
            case t.ForallType(name, bound, body, caps) | t.ForallEffect(name, bound, body, caps):
                inner = scope.assume(name, bound)
                return updated(
                    original,
                    bound=self.varied_bound(scope, bound, up=not up),
                    body=self.varied(inner, body, up=up),
                    effect=self.varied_effect(inner, caps, up=up),
                )
        return original

    def varied_bound(self, scope: Scope, bound: t.Type | t.Effect, *, up: bool) -> Any:
        if isinstance(bound, t.Effect):
            return self.varied_effect(scope, bound, up=up)
        return self.varied(scope, bound, up=up)

    def similar(self, scope: Scope, original: Any, *, up: bool) -> Any:
        """A type or an effect that differs in one place: if it can, by being larger, or smaller."""
        choices = self.choices
        below = [each.variable for each in scope.bounds if each.upper == original]
        match original:
            case t.Type() if below and not up and choices.chance(0.7):
                return choices.pick(below)
            case t.Effect(atoms):
                everything = (*t.EVERYTHING.atoms, *scope.named(t.EffectVar))
                return t.Effect(self.toggled(atoms, everything, up=up))
            case t.ResourceSet(names) if choices.chance(0.8):
                return t.ResourceSet(self.toggled(names, t.RESOURCES, up=up))
            case t.TypeVar() if upper := bound_of(scope.bounds, original):
                return upper if up else self.similar(scope, upper, up=False)
            case t.Arrow() | t.ForallType() | t.ForallEffect():
                fields = [name for _, name, _ in original.shape.parts if name != "effect"]
                parts = [(0.3 + 0.7 * _sets_in(getattr(original, name)), name) for name in fields]
                has_effect = not scope.plain and bool(up or original.effect.atoms)
                part = choices.weighted([*parts, (1.5 * has_effect, "effect")])
                if not isinstance(original, t.Arrow) and part != "bound":
                    scope = scope.assume(original.name, original.bound)
                up = up != (part in ("domain", "bound"))
                changed = self.similar(scope, getattr(original, part), up=up)
                return updated(original, **{part: changed})
        return self.type(scope._replace(resources=t.RESOURCES), choices.below(2))

    def strayed(self, original: t.Type, *, up: bool) -> t.Type:
        """A supertype or a subtype, but for an unbound variable in each effect that may grow."""
        if not isinstance(original, t.Arrow):
            return original
        effect = original.effect | t.effect_of((t.EffectVar("e"),)) if up else original.effect
        domain = self.strayed(original.domain, up=not up)
        return t.Arrow(domain, effect, self.strayed(original.codomain, up=up))

    def toggled(self, members: tuple[T, ...], every: tuple[T, ...], *, up: bool) -> tuple[T, ...]:
        one = self.choices.pick([each for each in every if (each in members) != up] or every)
        return tuple(each for each in members if each != one) if one in members else (*members, one)

    def tower(self, depth: int) -> t.Type:
        """A plain type of high order, with nothing beside the path to its innermost arrow."""
        if depth <= 1:
            return t.Arrow(t.UNIT, t.PURE, t.UNIT)
        inner = self.tower(depth - 1)
        one, other = (t.UNIT, inner) if self.choices.chance(0.2) else (inner, t.UNIT)
        if self.choices.chance(0.3):
            return t.ForallType(self.name(), one, other, t.PURE)
        return t.Arrow(one, t.PURE, other)

    def crossing(self, scope: Scope, selected: t.Effect, depth: int, *, imported: bool) -> t.Type:
        """A type whose values may cross an import of `selected`, inwards or outwards."""
        plain = plain_scope(selected)
        effects = tuple(each for each in scope.bounds if isinstance(each.upper, t.Effect))
        outer = Scope(effects, resources=t.RESOURCES if self.choices.chance(0.3) else ())
        if depth > 1 and self.choices.chance(0.4):
            erased = self.tower(depth)
        else:
            erased = self.compound(plain, depth) if depth > 1 else self.type(plain, depth)
        made = self.varied(outer, with_effects(erased, selected), up=not imported)
        return self.similar(outer, made, up=imported) if self.slips("crossing", 4) else made
