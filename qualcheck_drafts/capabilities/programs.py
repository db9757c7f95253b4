"""Programs that pass capabilities through both layers, some of them with one slip.

A term is made for a goal type and within a budget of effects. Most terms first compute something,
by calling and instantiating a head as far as the budget allows, and go on with its result in scope.
"""

from contextlib import suppress
from typing import Any, TypeVar

from qualcheck import Choices, DeadEnd, Node, Term, respell, size
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.annotation import with_effects
from qualcheck_drafts.capabilities.contexts import exposed
from qualcheck_drafts.capabilities.declarative import is_within
from qualcheck_drafts.capabilities.shapes import (
    Item,
    Scope,
    Shapes,
    fits,
    instance,
    plain_scope,
    variable_below,
)

N = TypeVar("N", bound=Node)

_SPELLINGS: dict[type, str] = {t.Var: "xxxxyyfg", t.TypeVar: "aaab", t.EffectVar: "eeec"}


def generate(choices: Choices, size: int) -> Term:
    return with_shadowing(choices, Programs(choices).program(size))


def with_shadowing(choices: Choices, tree: N) -> N:
    return respell(choices, tree, _SPELLINGS)


class Programs(Shapes):
    def program(self, room: int) -> Term:
        scope = Scope()
        # A program that may do everything has an effect that hides every stray operation.
        budget = t.EVERYTHING if self.choices.chance(0.4) else self.selection(scope, t.EVERYTHING)
        for _ in range(5):
            with suppress(DeadEnd):
                return self.computation(scope, None, budget, room + 4)
        raise DeadEnd

    def term(self, scope: Scope, goal: t.Type, budget: t.Effect, room: int) -> Term:
        """A term of a subtype of the goal. Raises `DeadEnd` if it finds none."""
        simple = isinstance(goal, t.UnitType | t.ResourceSet | t.TypeVar)
        if room > 1 and self.choices.chance(0.8 if simple else 0.2):
            with suppress(DeadEnd):
                return self.computation(scope, goal, budget, room)
        ready = [each.term for each in scope.variables if fits(scope, each.type, goal)]
        if ready and self.choices.chance(0.3 if goal == t.UNIT else 0.7):
            return self.choices.pick(ready)
        try:
            return self.introduction(scope, goal, budget, room)
        except DeadEnd:
            if not ready:
                raise
            return self.choices.pick(ready)

    def computation(self, scope: Scope, goal: t.Type | None, budget: t.Effect, room: int) -> Term:
        """With no goal, any type will do."""
        item = self.eliminated(scope, self.head(scope, budget, room // 2), budget, room // 4)
        room -= size(item.term) + 2
        if (goal is None or fits(scope, item.type, goal)) and room < 2:
            return item.term
        name = self.name()
        declared = item.type if scope.plain else self.varied(scope, item.type, up=True)
        if self.slip("declaration"):
            declared = self.similar(scope, declared)
        inner = scope.bind(name, declared)
        if goal is None:
            body = self.computation(inner, goal, budget, room)
        else:
            body = self.term(inner, goal, budget, room)
        return t.App(t.Lam(name, declared, body), item.term)

    def introduction(self, scope: Scope, goal: t.Type, budget: t.Effect, room: int) -> Term:
        name = self.name()
        match goal:
            case t.UnitType():
                return self.action(scope, budget) if self.choices.chance(0.7) else t.Unit()
            case t.ResourceSet(names) if names and self.may_name_resources(scope):
                return t.Resource(self.choices.pick(names))
            case t.Arrow(domain, effect, codomain):
                wider = domain if scope.plain else self.varied(scope, domain, up=True)
                body = self.term(scope.bind(name, wider), codomain, effect, room - 1)
                return t.Lam(name, wider, body)
            case t.ForallType(_, bound) | t.ForallEffect(_, bound):
                upper = bound if scope.plain else self.varied_bound(scope, bound, up=True)
                inside = instance(goal, variable_below(name, upper))
                body = self.term(scope.assume(name, upper), inside.type, inside.effect, room - 1)
                if isinstance(upper, t.Effect):
                    return t.EffectLam(name, upper, body)
                return t.TypeLam(name, upper, body)
        raise DeadEnd

    def may_name_resources(self, scope: Scope) -> bool:
        return not scope.plain or self.slip("ambient authority", 2)

    def action(self, scope: Scope, budget: t.Effect) -> Term:
        """A small term of type Unit that spends some of the budget if it can."""
        if scope.variables and (scope.plain or self.choices.chance(0.5)):
            item = self.step(scope, self.choices.pick(scope.variables), budget, 0)
            if item and item.type == t.UNIT:
                return item.term
        allowed = t.EVERYTHING if scope.plain else budget
        operations = [each for each in allowed.atoms if isinstance(each, t.Operation)]
        if not operations or not self.may_name_resources(scope):
            return t.Unit()
        operation = self.choices.pick(operations)
        return t.Call(t.Resource(operation.resource), operation.name)

    def head(self, scope: Scope, budget: t.Effect, room: int) -> Item:
        choices = self.choices
        useful = [each for each in scope.variables if each.type != t.UNIT]
        if useful and choices.chance(0.65):
            return useful[-1] if choices.chance(0.6) else choices.pick(useful)
        if not scope.plain and choices.chance(min(0.7, 0.25 * choices.emphasis("import"))):
            return self.import_(scope, budget, room + 2)
        depth = choices.between(1, 2 + (room > 8))
        wanted = self.compound(scope, depth) if choices.chance(0.75) else self.leaf(scope)
        return Item(self.term(scope, wanted, budget, room), wanted)

    def eliminated(self, scope: Scope, item: Item, budget: t.Effect, room: int) -> Item:
        going_on = 0.95 if isinstance(item.term, t.Var) else 0.55
        while self.choices.chance(going_on) and (further := self.step(scope, item, budget, room)):
            item, going_on, room = further, 0.85, room // 2
        return item

    def step(self, scope: Scope, item: Item, budget: t.Effect, room: int) -> Item | None:
        """Call, apply or instantiate an item, if the budget allows and an argument can be had."""
        found = item.type if scope.plain else exposed(scope.bounds, item.type)
        if self.slip("form", 0.15):
            found = self.choices.pick([t.ResourceSet(()), self.similar(scope, found)])
        made: Term
        match found:
            case t.ResourceSet(names):
                operation = self.choices.pick(t.OPERATIONS)
                made = t.Call(item.term, operation)
                result = t.Typed(t.UNIT, t.operations_on(names, (operation,)))
            case t.Arrow(domain, effect, codomain):
                wanted = self.similar(scope, domain) if self.slip("argument") else domain
                try:
                    made = t.App(item.term, self.term(scope, wanted, budget, room))
                except DeadEnd:
                    return None
                result = t.Typed(codomain, effect)
            case t.ForallType(_, bound) | t.ForallEffect(_, bound):
                argument = self.below(scope, bound)
                form = t.EffectApp if isinstance(bound, t.Effect) else t.TypeApp
                made, result = form(item.term, argument), instance(found, argument)
            case _:
                return None
        allowed = scope.plain or is_within(scope.bounds, result.effect, budget)
        return Item(made, result.type) if allowed or self.slip("budget", 2) else None

    def below(self, scope: Scope, bound: t.Type | t.Effect) -> Any:
        """An argument for a quantifier."""
        if self.slip("bound", 2):
            return self.similar(scope, bound)
        if isinstance(bound, t.Effect):
            return self.subeffect(scope, bound)
        loose = scope._replace(plain=False)
        variables = [each for each in scope.named(t.TypeVar) if fits(loose, each, bound)]
        if variables and self.choices.chance(0.6):
            return self.choices.pick(variables)
        return self.varied(scope, bound, up=False)

    def import_(self, scope: Scope, budget: t.Effect, room: int) -> Item:
        choices, selected = self.choices, self.selection(scope, budget)
        inner, names, capabilities = plain_scope(selected), [], []
        for _ in range(choices.weighted([(1, 0), (5, 1), (3, 2)])):
            declared = self.crossing(scope, selected, choices.below(4), imported=True)
            wanted = self.similar(scope, declared) if self.slip("argument", 2) else declared
            with suppress(DeadEnd):
                capabilities.append(
                    t.Capability(declared, self.term(scope, wanted, budget, room // 3))
                )
                names.append(self.name())
                inner = inner.bind(names[-1], with_effects(declared, t.PURE))
        if self.slip("authority", 2):
            inner = inner._replace(resources=t.RESOURCES)
        goal = self.type(inner, choices.below(3)) if choices.chance(0.6) else t.UNIT
        try:
            body = self.term(inner, goal, t.PURE, room)
        except DeadEnd:
            goal, body = t.UNIT, self.term(inner, t.UNIT, t.PURE, room)
        made = t.Import(selected, tuple(names), tuple(capabilities), body)
        return Item(made, with_effects(goal, selected))
