"""Programs that pass capabilities through both layers, some of them with one slip.

A term that is made for a goal seldom needs all that its type allows, and then a wrong type does no
harm. So a program ends in a trial: a value is built first and given its least type, and is then
declared, imported or instantiated, perhaps wrongly, and used to the full. Nothing runs after a
trial, so no later effect hides a stray one.
"""

from contextlib import suppress
from typing import Any, TypeVar

from qualcheck import Choices, DeadEnd, Node, Term, respell, size, walk
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.annotation import with_effects
from qualcheck_drafts.capabilities.goals import Goals
from qualcheck_drafts.capabilities.shapes import Item, Scope, plain_scope, variable_below

N = TypeVar("N", bound=Node)

_SPELLINGS: dict[type, str] = {t.Var: "xxxxyyfg", t.TypeVar: "aaab", t.EffectVar: "eeec"}
_IN_A_BODY = ("declaration", "argument", "form")
_IN_PLAIN_CODE = ("bound", "scope")
_WITH_CAPABILITIES = ("selection", "selection", "capability", "outer variable", *_IN_A_BODY)
_WITHOUT_CAPABILITIES = ("authority", "ambient authority", "selected scope", *_IN_PLAIN_CODE)
_NEAR_MISSES, _TRIAL_DEPTH, _TRIAL_SIZE = 0.5, 2, 10


def generate(choices: Choices, size: int) -> Term:
    programs = Programs(choices)
    # Most near misses are refused at the trial, and what came before it was then made in vain.
    bare = programs.near_miss and choices.chance(0.8)
    return with_shadowing(choices, programs.program(Scope(), 0 if bare else size))


def with_shadowing(choices: Choices, tree: N) -> N:
    return respell(choices, tree, _SPELLINGS)


def _mentioned(found: t.Type) -> t.Effect:
    """Every operation that a type names, itself or by its resource."""
    effect = t.PURE
    for part in walk(found):
        if isinstance(part, t.ResourceSet):
            effect |= t.operations_on(part.names)
        elif isinstance(part, t.Operation):
            effect |= t.effect_of((part,))
    return effect


def _quantified(name: str, upper: t.Type | t.Effect, body: Item) -> Item:
    if isinstance(upper, t.Effect):
        found: t.Type = t.ForallEffect(name, upper, body.type, body.effect)
        return Item(t.EffectLam(name, upper, body.term), found)
    found = t.ForallType(name, upper, body.type, body.effect)
    return Item(t.TypeLam(name, upper, body.term), found)


class Programs(Goals):
    def __init__(self, choices: Choices) -> None:
        super().__init__(choices)
        self.near_miss = not self.careless and choices.chance(_NEAR_MISSES)

    def program(self, scope: Scope, room: int) -> Term:
        while room > _TRIAL_SIZE:
            room -= 2
            with suppress(DeadEnd):
                item = self.computed(scope, t.EVERYTHING, room - _TRIAL_SIZE // 2)
                name, declared = self.name(), self.declaration(scope, item.type)
                rest = self.program(scope.bind(name, declared), room - size(item.term))
                return t.App(t.Lam(name, declared, rest), item.term)
        if self.choices.chance(0.7):
            scope = scope._replace(variables=())
        return self.trial(scope, _TRIAL_DEPTH).term

    def plan(self, depth: int, *disciplines: str) -> None:
        """In a near miss, the outermost trial breaks one of these disciplines."""
        if self.near_miss and depth == _TRIAL_DEPTH:
            self.near_miss, self.planned = False, self.choices.pick(disciplines)

    def trial(self, scope: Scope, depth: int) -> Item:
        kinds = [
            (4, self.declared),
            (1.5, self.applied),
            (2, self.instantiated),
            (0 if scope.plain else 3.5, self.imported),
            (0 if scope.plain else 1.6, self.crossed),
            (0 if scope.plain else 0.4, self.hoisted),
        ]
        emphasis = self.choices.emphasis
        kind = self.choices.weighted([(w * emphasis(each.__name__), each) for w, each in kinds])
        if self.choices.chance(0.2):
            self.plan(depth, *_IN_A_BODY)
        return kind(scope, depth)

    def declared(self, scope: Scope, depth: int) -> Item:
        value, name = self.value(scope, depth), self.name()
        self.plan(depth, "declaration")
        declared = self.declaration(scope, value.type)
        body = self.exhausted(scope, Item(t.Var(name), declared))
        return body._replace(term=t.App(t.Lam(name, declared, body.term), value.term))

    def applied(self, scope: Scope, depth: int) -> Item:
        value = self.value(scope, depth)
        self.plan(depth, "argument" if isinstance(value.type, t.Arrow) else "bound")
        return self.exhausted(scope, value)

    def instantiated(self, scope: Scope, depth: int) -> Item:
        """A function that relies on its quantifier's bound."""
        name, other, parameter = self.name(), self.name(), self.name()
        upper = self.upper(scope, effect=not scope.erasable and self.choices.chance(0.5))
        self.plan(depth, "declaration", "declaration", "bound", "stray")
        if self.planned == "stray":
            upper = t.Arrow(self.tower(self.choices.between(1, 2)), t.PURE, t.UNIT)
        inner, domain = scope.assume(name, upper), self.about(name, upper)
        declared = self.declaration(inner, domain)
        body = Item(self.ascribed(t.Var(parameter), declared), declared)
        if self.choices.chance(0.3):  # A second binder, which may come to be spelt like the first.
            second = self.upper(scope, effect=isinstance(upper, t.Effect))
            body = _quantified(other, second, Item(t.Var(parameter), domain))
        function = Item(t.Lam(parameter, domain, body.term), t.Arrow(domain, t.PURE, body.type))
        return self.exhausted(scope, _quantified(name, upper, function))

    def imported(self, scope: Scope, depth: int) -> Item:
        choices = self.choices
        outer = scope._replace(erasable=not choices.chance(0.05))
        count = choices.weighted([(2.5, 0), (5, 1), (1, 2)])
        values = [self.value(outer, choices.below(depth + 1)) for _ in range(count)]
        selected = self.effect(scope, 0.15)
        for each in values:
            selected |= _mentioned(each.type)
        self.plan(depth, *(_WITH_CAPABILITIES if values else _WITHOUT_CAPABILITIES))
        if self.slips("selection"):
            selected = self.similar(scope, selected, up=False)
        if self.slips("selected scope", 0.1):
            selected |= t.effect_of((t.EffectVar("e"),))
        inner, names = plain_scope(selected), [self.name() for _ in values]
        capabilities = []
        for name, each in zip(names, values, strict=True):
            wrong = self.slips("capability")
            declared = self.similar(outer, each.type, up=False) if wrong else each.type
            capabilities.append(t.Capability(declared, each.term))
            inner = inner.bind(name, with_effects(declared, t.PURE))
        if self.slips("authority"):
            body = self.value(inner._replace(resources=t.RESOURCES), depth)
        elif self.planned in _IN_PLAIN_CODE:
            body = self.discarded(self.applied(inner, depth))
        else:
            body = self.body(inner, depth - 1)
        made: Term = t.Import(selected, tuple(names), tuple(capabilities), body.term)
        if values and self.slips("outer variable"):
            made = t.Import(t.PURE, tuple(names[:-1]), tuple(capabilities[:-1]), body.term)
            made = t.App(t.Lam(names[-1], values[-1].type, made), values[-1].term)
        return self.exhausted(scope, Item(made, with_effects(body.type, selected), selected))

    def crossed(self, scope: Scope, depth: int) -> Item:
        """An import of a type that only just may cross, or only just may not."""
        selected = self.selection(scope, t.EVERYTHING)
        self.plan(depth, "crossing")
        declared = self.crossing(scope, selected, self.choices.pick((3, 4, 4)), imported=True)
        try:
            return self.handed_over(scope, declared, selected)
        except DeadEnd:
            return self.imported(scope, depth)

    def handed_over(self, scope: Scope, declared: t.Type, selected: t.Effect) -> Item:
        """Plain code takes a capability at its erased type, which claims all that it could do."""
        name, erased = self.name(), with_effects(declared, t.PURE)
        capability = t.Capability(declared, self.term(scope, declared, t.PURE, 0))
        body = self.discarded(Item(t.Var(name), erased))
        return Item(t.Import(selected, (name,), (capability,), body.term), t.UNIT, selected)

    def discarded(self, item: Item) -> Item:
        made = t.App(t.Lam(self.name(), item.type, t.Unit()), item.term)
        return Item(made, t.UNIT, item.effect)

    def hoisted(self, scope: Scope, depth: int) -> Item:
        """A value is named outside a quantifier. In a near miss, it needs that one's variable."""
        name, other = self.name(), self.name()
        upper = self.upper(scope, effect=not scope.erasable and self.choices.chance(0.5))
        self.plan(depth, "hoisting")
        # The likeliest spelling of the binder, once that is respelt.
        spelling = _SPELLINGS[type(variable_below(name, upper))][0]
        early = self.slips("hoisting")
        domain = self.about(spelling, upper) if early else self.parameter(scope)
        value = self.function(scope, domain, 1)
        body = _quantified(name, upper, Item(t.Var(other), value.type))
        made = t.App(t.Lam(other, value.type, body.term), value.term)
        return self.exhausted(scope, body._replace(term=made))

    def exhausted(self, scope: Scope, item: Item) -> Item:
        while not self.choices.chance(0.1) and (further := self.used(scope, item, t.PURE, 0)):
            item = further
        return item

    def value(self, scope: Scope, depth: int) -> Item:
        """A value, with its least type."""
        choices, name = self.choices, self.name()
        if depth <= 0 and (scope.plain or choices.chance(0.2)):
            return Item(t.Unit(), t.UNIT)
        if depth <= 0:
            resource = choices.pick(t.RESOURCES)
            return Item(t.Resource(resource), t.resources_of(resource))
        if not choices.chance(0.3 if scope.bounds else 0.55):
            return self.function(scope, self.parameter(scope), depth)
        upper = self.upper(scope, effect=not scope.erasable and choices.chance(0.5))
        inner = scope.assume(name, upper)
        # A quantifier is of little use unless something of its variable's type is passed in.
        if choices.chance(0.4):
            return _quantified(name, upper, self.function(inner, self.about(name, upper), depth))
        return _quantified(name, upper, self.body(inner, depth))

    def upper(self, scope: Scope, *, effect: bool) -> t.Type | t.Effect:
        return self.effect(scope, 0.4) if effect else self.parameter(scope)

    def about(self, name: str, upper: t.Type | t.Effect) -> t.Type:
        """A small type made of a variable, or of its bound."""
        part: Any = upper if self.choices.chance(0.3) else variable_below(name, upper)
        return (
            t.Arrow(t.UNIT, t.effect_of((part,)), t.UNIT) if isinstance(upper, t.Effect) else part
        )

    def parameter(self, scope: Scope) -> t.Type:
        first = self.type(scope, self.choices.below(2))
        return self.type(scope, 1) if first == t.UNIT else first

    def function(self, scope: Scope, domain: t.Type, depth: int) -> Item:
        name = self.name()
        body = self.body(scope.bind(name, domain), depth - 1)
        return Item(t.Lam(name, domain, body.term), t.Arrow(domain, body.effect, body.type))

    def body(self, scope: Scope, depth: int) -> Item:
        """A term that puts the variables to use, with its least type and effect."""
        choices, depth = self.choices, max(depth, 0)
        useful = [each for each in scope.variables if each.type != t.UNIT]
        calls = 20 if self.planned == "ambient authority" else 0.1 if scope.plain else 2
        moves = [(6 * bool(useful), "variable"), (calls, "call"), (1.2 * bool(depth), "let")]
        move = choices.weighted([*moves, (3 if depth else 0.5, "value"), (0.4 * depth, "trial")])
        if move == "call" and self.may_name_resources(scope):
            resource = choices.pick(t.RESOURCES)
            return self.exhausted(scope, Item(t.Resource(resource), t.resources_of(resource)))
        if move == "variable":
            item = useful[-1] if choices.chance(0.7) else choices.pick(useful)
            if self.planned == "declaration" or choices.chance(0.6 if scope.bounds else 0.2):
                declared = self.declaration(scope, item.type)
                item = Item(self.ascribed(item.term, declared), declared)
            return self.exhausted(scope, item)
        if move == "let":
            name = self.name()
            first = choices.pick((self.value(scope, 1), self.body(scope, 0), *useful[-2:]))
            rest = choices.pick((self.body, self.value))(scope.bind(name, first.type), 1)
            made = t.App(t.Lam(name, first.type, rest.term), first.term)
            return Item(made, rest.type, first.effect | rest.effect)
        if move == "trial":
            return self.trial(scope, depth - 1)
        return self.value(scope, depth - (len(scope.bounds) > 1))
