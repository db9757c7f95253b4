"""Programs in which one value flows through cells, pairs and binders, at ever larger types.

These are where the checker must guess a supertype. An ascription spares it the guess, but loading
erases that: so a guess that is never made shows as a state with no type.
"""

from typing import Any

from calculi.fca import terms
from calculi.fca.qualifiers import U
from calculi.fca.types import UNIT, AArrow, AForall, AType, ATypeVar, Product, Ref
from generators.fca.journeys import Journey
from generators.fca.scopes import AFFINE, CONVENTIONAL, Scope
from generators.fca.terms import Made
from generators.fca.types import can_make, some_qualifier, some_shape, varied, widened


class Flow(Journey):
    def program(self, size: int) -> terms.Program:
        """Of at most so many moves. The flow is a function's body, since some types are empty."""
        choices, scope = self.choices, Scope(AFFINE).bind("u", UNIT)
        type = widened(choices, self.subject(), upward=False)
        made: Made = terms.AVar("x"), type
        for _ in range(choices.between(1, size)):
            moves = (self.stored, self.exchanged, self.bound, self.bound)
            made = choices.pick(moves)(scope, made)
        term = self.bind(scope, made, lambda inner: self.body(inner, UNIT, 2))
        function, unit = terms.ALam("x", type, term), terms.AVar("u")
        if can_make(type, ()):
            body: Any = terms.AApp(function, self.leaf(Scope(AFFINE), type, 2))
        else:
            body = terms.ALet("_", function, unit)
        self.define("f", AFFINE, AArrow(UNIT, U, UNIT), terms.ALam("u", UNIT, body))
        main = terms.CApp(terms.CModule("f"), self.unit(Scope(CONVENTIONAL)))
        return terms.Program(tuple(self.declarations), main)

    def subject(self) -> AType:
        choices = self.choices
        if choices.chance(0.65):
            return some_shape(choices, (), choices.between(1, 2))
        # One whose supertypes can have a lower qualifier.
        type: AType = ATypeVar("a")
        for wanted in (choices.chance(0.3), choices.chance(0.3), None, choices.chance(0.4)):
            if wanted is None:
                type = AForall("a", some_qualifier(choices), type)
            elif wanted:
                around = (
                    Product(type, UNIT),
                    Product(UNIT, type),
                    AForall("b", some_qualifier(choices), type),
                )
                type = choices.pick(around)
        return type

    def raised(self, made: Made) -> Made:
        """At a supertype, which may be written out or left for the checker to find."""
        term, type = made
        slipping = self.slips("qualifier", 0.3)
        other = varied(self.choices, type, 0.3) if slipping else widened(self.choices, type)
        return (terms.Ascription(term, other) if self.choices.chance(0.7) else term), other

    def stored(self, scope: Scope, made: Made) -> Made:
        term, type = self.raised(made)
        return self.settled(scope, terms.New(term), type)

    def exchanged(self, scope: Scope, made: Made) -> Made:
        def put(value: Any) -> Made:
            stored, type = self.raised((value, made[1]))
            swap = terms.Swap(self.pair(scope, terms.New(terms.AVar("u")), stored))
            return self.halves(swap, lambda cell, _: self.settled(scope, cell, type))

        return self.named(scope, made[0], put)

    def settled(self, scope: Scope, cell: Any, contents: AType) -> Made:
        """A cell is held to a type, and may then be read."""
        if self.slips("qualifier", 0.4):
            contents = varied(self.choices, contents, 0.3)
        made = terms.Ascription(cell, Ref(contents)), Ref(contents)
        return self.unwrapped(scope, made) if self.choices.chance(0.5) else made

    def bound(self, scope: Scope, made: Made) -> Made:
        """Named by `let`, alone or as half of a pair, and used twice if its new type allows."""

        def use(name: Any, type: AType) -> Made:
            twice = not scope.is_affine(type) or self.slips("reuse")
            return (terms.ALet("_", name, name) if twice else name), type

        def name(value: Any) -> Made:
            half, type = self.raised((value, made[1]))
            order = self.choices.pick((1, -1))
            pair = terms.Pair(*(half, terms.AVar("u"))[::order])
            return self.halves(pair, lambda *names: use(names[::order][0], type))

        if self.choices.chance(0.6):
            return self.named(scope, made[0], name)
        term, type = self.raised(made)
        return terms.ALet("y", term, use(terms.AVar("y"), type)[0]), type
