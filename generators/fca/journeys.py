"""Programs in which one reference travels: wrapped, unwrapped, sent abroad and back, then used.

Reading a reference leaves a value of another shape in it, and whatever is read is taken apart.
So if a journey ever yields two unguarded ways to the reference, the program gets stuck.
"""

from collections.abc import Callable, Collection
from functools import partial
from itertools import count
from typing import Any

from calculi.fca import terms
from calculi.fca.qualifiers import A, U
from calculi.fca.types import UNIT, AArrow, AForall, AType, ATypeVar, Product, Ref
from calculi.shared.binding import free, substitute
from calculi.shared.nodes import Variable, children
from generators.fca.programs import Programs, quantified
from generators.fca.scopes import AFFINE, CONVENTIONAL, Language, Scope, identity
from generators.fca.terms import Made
from generators.fca.types import (
    TYPES,
    arrow,
    forall,
    is_subtype,
    parts,
    plain,
    product,
    ref,
    replaced,
    some_qualifier,
    variable,
    varied,
)
from generators.shared.choices import Choices

Body = Callable[[Scope, Made], Made]
"""What a module does with its parameter."""

JOURNEY_SLIPS = ("reuse", "reuse", "capture", "bound", "qualifier", "update", "signature")

_SET_ASIDE = ATypeVar("!")


class Journey(Programs):
    def __init__(self, choices: Choices, possible: Collection[str]) -> None:
        super().__init__(choices, possible)
        self._numbers = count(1)
        self.copies = 1 + choices.below(2)
        """How many more values may be used twice."""

    def program(self, size: int) -> terms.Program:
        """Of at most so many moves."""
        moves, at_home = self.choices.between(1, size), self.choices.chance(0.5)
        first = moves if at_home else self.choices.below(moves)

        def start(scope: Scope, unit: Made) -> Made:
            made: Made = terms.New(unit[0]), ref(UNIT)
            made = self.wrapped(scope, made, AArrow) if self.choices.chance(0.4) else made
            made = self.carry(scope, made, first)
            return self.spend(scope, made) if at_home else made

        scope = Scope(CONVENTIONAL)
        made = self.through(scope, (self.unit(scope), UNIT), AFFINE, start)
        if not at_home:
            made = self.spend(scope, self.carry(scope, made, moves - first))
        return terms.Program(tuple(self.declarations), made[0])

    def unit(self, scope: Scope) -> Any:
        return identity(scope.language.affine, "a", "x")

    def named(self, scope: Scope, term: Any, rest: Callable[[Any], Made]) -> Made:
        language = scope.language
        if isinstance(term, Variable):
            return rest(term)
        name = f"v{next(self._numbers)}"
        body, type = rest(language.variable(name))
        return language.let(name, term, body), type

    def halves(self, pair: Any, rest: Callable[[Any, Any], Made]) -> Made:
        names = [f"v{next(self._numbers)}" for _ in range(2)]
        body, type = rest(*map(AFFINE.variable, names))
        return terms.LetPair(names[0], names[1], pair, body), type

    def may_copy(self, scope: Scope, type: AType) -> bool:
        allowed = not (scope.language.affine and scope.is_affine(type))
        if self.copies and (self.choices.chance(0.8) if allowed else self.slips("reuse", 0.4)):
            self.copies -= 1
            return True
        return False

    def claimed(self, type: AType, *, opaque_too: bool = False) -> AType:
        """With some qualifiers changed, but none of those in the unit type."""
        rate = self.choices.pick((0.0, 0.3, 0.7))
        if not rate or type == UNIT:
            return type
        aside = replaced(type, UNIT, _SET_ASIDE)
        made: AType = replaced(
            varied(self.choices, aside, rate, opaque_too=opaque_too), _SET_ASIDE, UNIT
        )
        return made

    def carry(self, scope: Scope, made: Made, moves: int) -> Made:
        """The same reference, or a way to it, after so many moves."""
        while moves > 0:
            type, affine = made[1], scope.language.affine
            opens = isinstance(type, AArrow | AForall | Product | Ref) and _holds_more(type)
            updating = isinstance(type, Ref) and self.slips.allows("update")
            move = self.choices.weighted(
                [
                    (3, self.wrapped),
                    (3 * opens, self.unwrapped),
                    (affine * (9 if updating else 1.5), self.retyped),
                    (4 if affine else 5, None),
                ]
            )
            inner = 0 if move else self.choices.between(min(1, moves - 1), moves - 1)
            made = move(scope, made) if move else self.abroad(scope, made, inner)
            moves -= 1 + inner
        return made

    def wrapped(self, scope: Scope, made: Made, form: Any = None) -> Made:
        choices, language, (term, type) = self.choices, scope.language, made
        forms = (AArrow, AArrow, AForall, *(Product, Product, Ref) * language.affine)
        form = form or choices.pick(forms)

        def around(value: Any) -> Made:
            if form is AArrow:
                once = language.affine and scope.is_affine(type) and not self.slips("capture")
                uses_it = not free(type) and choices.chance(0.3)
                body, result = self.spend(scope, (value, type)) if uses_it else (value, type)
                function = language.function("_", language.written(UNIT), body)
                return function, arrow(UNIT, A if once else U, result)
            if form is AForall:
                name = f"t{next(self._numbers)}"
                bound = some_qualifier(choices) if language.affine else U
                return language.type_function(name, bound, value), forall(name, bound, type)
            other = (value, type) if self.may_copy(scope, type) else (self.unit(scope), UNIT)
            left, right = [(value, type), other][:: choices.pick((1, -1))]
            return terms.Pair(left[0], right[0]), product(left[1], right[1])

        return (terms.New(term), ref(type)) if form is Ref else self.named(scope, term, around)

    def unwrapped(self, scope: Scope, made: Made) -> Made:
        language, (term, type) = scope.language, made
        if isinstance(type, AArrow):
            return language.application(term, self.unit(scope)), type.codomain
        if isinstance(type, AForall):
            instance = language.type_application(term, language.written(UNIT))
            return instance, TYPES.instantiate(type, UNIT)
        if not language.affine:
            return self.through(scope, made, AFFINE, self.unwrapped)
        if isinstance(type, Product):
            left, right = type.left, type.right
            return self.halves(term, lambda x, y: (y, right) if left == UNIT else (x, left))
        assert isinstance(type, Ref)
        contents = type.contents
        return self.swapped(scope, term, type, lambda _, old: (old, contents))

    def swapped(
        self, scope: Scope, term: Any, type: Ref, rest: Callable[[Made, Any], Made]
    ) -> Made:
        """Store a value of another shape, and go on with the reference and its old contents."""
        unit = self.unit(scope)
        pair = terms.Pair(unit, unit), product(UNIT, UNIT)
        new, stored = (unit, UNIT) if isinstance(type.contents, Product) else pair
        return self.named(
            scope,
            term,
            lambda cell: self.halves(
                terms.Swap(terms.Pair(cell, new)), lambda r, old: rest((r, ref(stored)), old)
            ),
        )

    def retyped(self, scope: Scope, made: Made) -> Made:
        """By a strong update, or by subsumption."""
        term, type = made
        if isinstance(type, Ref) and not scope.atoms and self.choices.chance(0.5):
            term, updated = self.swapped(scope, term, type, lambda cell, _: cell)
            return term, type if self.slips("update") else updated
        other = self.claimed(type, opaque_too=True)
        allowed = is_subtype(type, other) or self.slips("qualifier", 0.9)
        return (terms.Ascription(term, other), other) if allowed else made

    def abroad(self, scope: Scope, made: Made, moves: int) -> Made:
        stays = self.choices.chance(0.3 if scope.language.affine else 0.05)
        callee = AFFINE if scope.language.affine == stays else CONVENTIONAL
        held = [each for each in parts(made[1]) if each != UNIT]
        part = self.choices.pick(held) if held and self.choices.chance(0.6) else None
        if held and scope.language.affine and self.choices.chance(0.35):
            # Only its box is to be known.
            made, part = self.wrapped(scope, made, self.choices.pick((Product, Ref))), made[1]
        return self.through(scope, made, callee, partial(self.carry, moves=moves), part)

    def through(
        self, scope: Scope, made: Made, callee: Language, body: Body, part: AType | None = None
    ) -> Made:
        """Hand a value to a new module, which is generic in `part` of its type."""
        caller, (term, type) = scope.language, made
        quantifiers, (domain, _) = self.generalise(scope, [type, type], part, rate=0)
        domain = self.claimed(domain) if callee.affine and not caller.affine else domain
        asked = quantifiers, domain
        if lies := caller.affine and callee.affine and self.slips("qualifier", 0.8):
            # The module is written for unlimited arguments, and taken to be for these.
            quantifiers, domain = [(name, U, each) for name, _, each in quantifiers], plain(domain)
        inner, atoms = Scope(callee), {}
        for name, bound, _ in quantifiers:
            atoms[ATypeVar(name)] = atom = callee.type_variable(name)
            inner = inner.bind_type(atom, bound if callee.affine else U)
        parameter = substitute(domain, atoms) if atoms else domain
        parameter = parameter if callee.affine else plain(parameter)
        value, result = body(inner, (callee.variable("x"), parameter))
        value = callee.function("x", callee.written(parameter), value)
        if atoms:
            result = substitute(result, {atom: name for name, atom in atoms.items()})
        if caller.affine and not callee.affine:  # an interface may promise anything
            result = self.claimed(result, opaque_too=self.slips("signature"))
        signature = quantified(quantifiers, arrow(domain, U, result))
        for name, bound, _ in reversed(quantifiers):
            value = callee.type_function(name, bound, value)
        call = caller.module(self.published(caller, callee, signature, value))
        if lies:
            call = terms.Ascription(call, quantified(asked[0], arrow(asked[1], U, result)))
        for _, _, actual in quantifiers:
            call = caller.type_application(call, caller.written(actual))
        if quantifiers:
            result = substitute(result, {variable(name): each for name, _, each in quantifiers})
        return caller.application(call, term), result if caller.affine else plain(result)

    def published(self, caller: Language, callee: Language, signature: AType, value: Any) -> str:
        name = self.module_name("f" if callee.affine else "g")
        self.define(name, callee, signature, value)
        if callee.affine or not caller.affine or plain(signature) == signature:
            return name
        self.declarations.append(terms.Interface(self.module_name("i"), signature, name))
        return self.declarations[-1].name

    def spend(self, scope: Scope, made: Made) -> Made:
        """Take a value apart to the end, perhaps twice over. Gives a term of the unit type."""
        term, type = made
        if type == UNIT or not self.may_copy(scope, type):
            return self.spend_once(scope, made)

        def twice(value: Any) -> Made:
            first, second = (self.spend_once(scope, (value, type))[0] for _ in range(2))
            return self.in_turn(scope, first, second), UNIT

        return self.named(scope, term, twice)

    def spend_once(self, scope: Scope, made: Made) -> Made:
        language, (term, type) = scope.language, made
        if type == UNIT:
            return language.let("_", self.unwrapped(scope, made)[0], self.unit(scope)), UNIT
        if isinstance(type, Ref | Product) and not language.affine:
            return self.through(scope, made, AFFINE, self.spend)
        if not isinstance(type, Product):
            return self.spend(scope, self.unwrapped(scope, made))
        types = type.left, type.right

        def both(*values: Any) -> Made:
            uses = [
                self.spend(scope, each)[0]
                for each in zip(values, types, strict=True)
                if each[1] != UNIT
            ]
            return self.in_turn(scope, *uses) if uses[1:] else (*uses, values[0])[0], UNIT

        return self.halves(term, both)

    def in_turn(self, scope: Scope, first: Any, second: Any) -> Any:
        """By any of the forms that split a context."""
        language, form = scope.language, self.choices.below(3 if scope.language.affine else 2)
        if form == 0:
            return language.let("_", first, second)
        if form == 1:
            function = language.function("_", language.written(UNIT), second)
            return language.application(function, first)
        pair, _ = self.named(scope, first, lambda value: (terms.Pair(value, value), UNIT))
        return self.halves(pair, lambda *_: (second, UNIT))[0]


def _holds_more(type: AType) -> bool:
    """Whether taking a value apart would leave anything to travel on."""
    return type != UNIT and any(isinstance(e, AType) and e != UNIT for e in children(type))
