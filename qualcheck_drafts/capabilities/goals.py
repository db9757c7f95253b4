"""The goal-directed half of generation.

A term is made for a goal type and within a budget of effects. Most terms first compute something,
by calling and instantiating a head as far as the budget allows, and go on with its result in scope.
"""

from contextlib import suppress
from typing import Any

from qualcheck import DeadEnd, Term, size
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


class Goals(Shapes):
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

    def computation(self, scope: Scope, goal: t.Type, budget: t.Effect, room: int) -> Term:
        item = self.computed(scope, budget, room)
        room -= size(item.term) + 2
        if fits(scope, item.type, goal) and room < 2:
            return item.term
        name, declared = self.name(), self.declaration(scope, item.type)
        body = self.term(scope.bind(name, declared), goal, budget, room)
        return t.App(t.Lam(name, declared, body), item.term)

    def computed(self, scope: Scope, budget: t.Effect, room: int) -> Item:
        """A term of any type."""
        return self.eliminated(scope, self.head(scope, budget, room // 2), budget, room // 4)

    def declaration(self, scope: Scope, found: t.Type) -> t.Type:
        """A type for a variable that is bound to a term of the type `found`."""
        if self.slips("declaration"):
            wrong: t.Type = self.similar(scope, found, up=False)
            return wrong
        return found if scope.plain else self.varied(scope, found, up=True)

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
        return not scope.plain or self.slips("ambient authority", 2)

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
        """`used`, if the budget allows."""
        made = self.used(scope, item, budget, room)
        if made is None or scope.plain or is_within(scope.bounds, made.effect, budget):
            return made
        return made if self.slips("budget", 2) else None

    def used(self, scope: Scope, item: Item, budget: t.Effect, room: int) -> Item | None:
        """Call, apply or instantiate an item, if an argument can be had within the budget."""
        found = item.type if scope.plain else exposed(scope.bounds, item.type)
        if self.slips("form", 0.15):
            found = self.choices.pick([t.ResourceSet(()), t.Arrow(t.UNIT, t.PURE, t.UNIT)])
        made: Term
        match found:
            case t.ResourceSet(names):
                operation = self.choices.pick(t.OPERATIONS)
                made = t.Call(item.term, operation)
                result = t.Typed(t.UNIT, t.operations_on(names, (operation,)))
            case t.Arrow(domain, effect, codomain):
                wanted = self.similar(scope, domain, up=True) if self.slips("argument") else domain
                try:
                    given = self.term(scope, wanted, budget, room)
                except DeadEnd:
                    return None
                # The least type of an argument may be too good to show a fault in the function's.
                if wanted != t.UNIT and self.choices.chance(0.3):
                    given = self.ascribed(given, wanted)
                made, result = t.App(item.term, given), t.Typed(codomain, effect)
            case t.ForallType(_, bound) | t.ForallEffect(_, bound):
                argument = self.below(scope, bound)
                form = t.EffectApp if isinstance(bound, t.Effect) else t.TypeApp
                made, result = form(item.term, argument), instance(found, argument)
            case _:
                return None
        return Item(made, result.type, t.PURE if scope.plain else item.effect | result.effect)

    def ascribed(self, term: Term, declared: t.Type) -> Term:
        name = self.name()
        return t.App(t.Lam(name, declared, t.Var(name)), term)

    def below(self, scope: Scope, bound: t.Type | t.Effect) -> Any:
        """An argument for a quantifier."""
        if self.slips("bound", 2):
            return self.similar(scope, bound, up=True)
        if isinstance(bound, t.Effect):
            return self.subeffect(scope, bound)
        if not scope.plain and self.slips("stray"):
            return self.strayed(bound, up=False)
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
            wanted = (
                self.similar(scope, declared, up=True) if self.slips("argument", 2) else declared
            )
            with suppress(DeadEnd):
                capabilities.append(
                    t.Capability(declared, self.term(scope, wanted, budget, room // 3))
                )
                names.append(self.name())
                inner = inner.bind(names[-1], with_effects(declared, t.PURE))
        if self.slips("authority", 2):
            inner = inner._replace(resources=t.RESOURCES)
        goal = self.type(inner, choices.below(3)) if choices.chance(0.6) else t.UNIT
        try:
            body = self.term(inner, goal, t.PURE, room)
        except DeadEnd:
            goal, body = t.UNIT, self.term(inner, t.UNIT, t.PURE, room)
        made = t.Import(selected, tuple(names), tuple(capabilities), body)
        return Item(made, with_effects(goal, selected))
