"""Type-directed terms of either language, which put what they are given to use."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from calculi.fca.qualifiers import A, U, Usage, least
from calculi.fca.terms import Ascription, AVar, CVar, LetPair, New, Pair, Swap, is_value_syntax
from calculi.fca.types import UNIT, AArrow, AForall, AType, ATypeVar, CTypeVar, Product, Ref
from calculi.shared.binding import free_names, fresh
from calculi.shared.nodes import N
from generators.fca.scopes import Local, Scope, identity
from generators.fca.types import (
    TYPE_NAMES,
    TYPES,
    arrow,
    can_make,
    emphasised,
    forall,
    has_value_form,
    is_subtype,
    parts,
    plain,
    product,
    ref,
    replaced,
    same_shape,
    some_qualifier,
    some_type,
    varied,
    yields,
)
from generators.shared.choices import Choices, DeadEnd
from generators.shared.slips import Slips
from generators.shared.spelling import respell

Made = tuple[Any, AType]
"""A term and its type."""

SLIPS = (
    "reuse",  # an affine variable is used again
    "capture",  # an unlimited function closes over an affine variable
    "bound",  # an unlimited type variable gets an affine type
    "qualifier",  # a term has the right type but for its qualifiers
    "confusion",  # a term has another type altogether
    "value",  # an expression stands where a value must
    "update",  # a reference is taken to keep its type when swapped
    "shadow",  # two type variables of one name are taken for the same
    "scope",  # a type variable is not bound
    "signature",  # a module's type is affine, or an interface does not match its module
)

_NAMES = ("x", "y", "z", "w")
_SPELLINGS: dict[type, Sequence[str]] = {
    AVar: _NAMES[:3],
    CVar: _NAMES[:3],
    ATypeVar: TYPE_NAMES[:2],
    CTypeVar: TYPE_NAMES[:2],
}
_ABSTRACTIONS = (AArrow, AForall)
_COMPOUND = (*_ABSTRACTIONS, Product, Ref)
_HOLDERS = ((2, Ref), (2, AArrow), (2, Product), (2, AForall))
_HOPELESS = -16


def _half(size: int) -> int:
    """An overdrawn size is not halved, or a search might never reach `_HOPELESS` and end."""
    return min(size, size // 2)


class Terms:
    """Makes terms that are well typed, except that it may make one of the `possible` slips."""

    def __init__(self, choices: Choices, possible: Collection[str]) -> None:
        self.choices = choices
        self.slips = Slips(choices, again=1, rivals=possible)
        self.careless = bool(possible)
        """Most programs make no slip, and need not ask at every node."""

    def usable(self, scope: Scope) -> list[Local]:
        unspent = []
        for each in scope.locals:
            if not each.spent:
                unspent.append(each)
        reusing = self.careless and len(unspent) < len(scope.locals) and self.slips("reuse")
        return list(scope.locals) if reusing else unspent

    def recent(self, options: list[Local]) -> Local:
        return options[-1] if not self.choices.chance(0.4) else self.choices.pick(options)

    def use(self, local: Local) -> Any:
        local.spent = local.single
        return local.term

    def name(self, scope: Scope) -> str:
        """Mostly one that hides nothing of use."""
        if self.choices.chance(0.12):
            return self.choices.pick(_NAMES)
        taken, reusing = [], self.careless and self.slips.allows("reuse")
        for each in scope.locals:
            if reusing or not each.spent:
                taken.append(each.name)
        for name in _NAMES:
            if name not in taken:
                return name
        return fresh("x", taken)

    def any_type(self, scope: Scope, size: int) -> AType:
        made = some_type(self.choices, scope.atoms, size)
        return made if scope.language.affine else plain(made)

    def inhabited_type(self, scope: Scope, size: int) -> AType:
        made = self.any_type(scope, min(self.choices.below(4), 1 + size // 4))
        return made if self.can_make(scope, made) else UNIT

    def value_type(self, scope: Scope) -> AType:
        """The type of some value that needs nothing from the scope."""
        for _ in range(4):
            made = self.any_type(scope, self.choices.between(1, 3))
            if has_value_form(made) and can_make(made, ()):
                return made
        return UNIT

    def type_around(self, scope: Scope, held: AType) -> AType:
        """The type of something that holds a value of the given type."""
        choices = self.choices
        form = choices.weighted(emphasised(choices, _HOLDERS))
        made = held
        if form is Ref:
            made = ref(held)
        elif form is Product:
            other = self.inhabited_type(scope, 0)
            made = product(other, held) if choices.chance(0.5) else product(held, other)
        elif form is AArrow or not choices.chance(0.5):
            one_shot = scope.is_affine(held) and not self.slips("capture")
            qualifier = A if one_shot else some_qualifier(choices)
            made = arrow(self.inhabited_type(scope, 0), qualifier, held)
        if form is AForall:
            name = fresh(choices.pick(TYPE_NAMES), free_names(made))
            made = forall(name, some_qualifier(choices), made)
        return made if scope.language.affine else plain(made)

    def perturbed(self, scope: Scope, type: AType) -> AType:
        """The type with one part changed, or all of it."""
        part = self.choices.pick(parts(type))
        made: AType = replaced(type, part, self.inhabited_type(scope, 4))
        return made if scope.language.affine else plain(made)

    def can_make(self, scope: Scope, goal: AType) -> bool:
        return goal == UNIT or can_make(goal, [each.type for each in self.usable(scope)])

    # Terms of a given type

    def term(self, scope: Scope, goal: AType, size: int) -> Any:
        choices = self.choices
        if self.careless:
            if self.slips("qualifier", 0.1):
                goal = varied(choices, goal, 0.3)
            elif self.slips("confusion", 0.04):
                goal = self.perturbed(scope, goal)
            if size > 0 and (made := self.misstep(scope)):
                return self.bind(scope, made, self.term, goal, size - 4)
        if size <= 2:
            return self.leaf(scope, goal, size)
        abstraction = isinstance(goal, _ABSTRACTIONS) and goal != UNIT
        move = choices.weighted(
            [
                (6 if abstraction else 24 / size**2, self.leaf),
                (4, self.sequence),
                (0.2 * choices.emphasis("ascribe") * scope.language.affine, self.ascribe),
                *self.other_moves(),
            ]
        )
        return move(scope, goal, size)

    def other_moves(self) -> list[tuple[float, Callable[[Scope, AType, int], Any]]]:
        return []

    def ascribe(self, scope: Scope, goal: AType, size: int) -> Any:
        return Ascription(self.term(scope, goal, size - 1), goal)

    def sequence(self, scope: Scope, goal: AType, size: int) -> Any:
        share = self.choices.between(2, max(2, size * 2 // 3))
        made = self.produce(scope, share)
        return self.bind(scope, made, self.term, goal, size - share - 1)

    def leaf(self, scope: Scope, goal: AType, size: int) -> Any:
        """A variable, the goal's own constructor, or whatever else will do."""
        ready = self.fitting(scope, goal)
        if ready and (size <= 4 or self.choices.chance(0.5)):
            return self.use(self.recent(ready))
        if isinstance(goal, _ABSTRACTIONS):
            return self.abstraction(scope, goal, size)
        if isinstance(goal, Ref) and scope.language.affine:
            return New(self.term(scope, goal.contents, size - 1))
        if isinstance(goal, Product) and scope.language.affine:
            left = self.term(scope, goal.left, _half(size))
            return self.pair(scope, left, self.term(scope, goal.right, _half(size)))
        return self.use(self.recent(ready)) if ready else self.obtain(scope, goal, min(size, 2))

    def fitting(self, scope: Scope, goal: AType) -> list[Local]:
        fits = is_subtype if scope.language.affine else _is_same
        fits = same_shape if self.slips.pending == "qualifier" else fits
        found, form = [], type(goal)
        for each in self.usable(scope):
            if each.type is goal or (type(each.type) is form and fits(each.type, goal)):
                found.append(each)
        return found

    def obtain(self, scope: Scope, goal: AType, size: int) -> Any:
        """A value of a type with no constructor here, by taking something apart."""
        sources = [each for each in self.usable(scope) if yields(each.type, goal)]
        if not sources or size < _HOPELESS:
            spent = [each for each in scope.locals if each.type == goal]
            if not spent:
                raise DeadEnd
            return spent[-1].term  # a near miss
        made = self.eliminate(scope, self.recent(sources), size - 2)
        if made[1] == goal:
            return made[0]
        return self.bind(scope, made, self.leaf, goal, size - 2)

    def abstraction(self, scope: Scope, goal: AArrow | AForall, size: int) -> Any:
        language = scope.language
        if isinstance(goal, AArrow):
            shared = scope.unlimited() if goal.qualifier is U else scope
            if shared is not scope and not self.slips("capture", 0.8):
                scope = shared
            name = self.name(scope)
            body = self.body(scope.bind(name, goal.domain), goal.codomain, size - 1)
            return language.function(name, language.written(goal.domain), body)
        taken = [each for _, each in scope.bounds] if scope.bounds else ()
        if goal == UNIT and size <= 4 and not self.careless:
            return identity(language.affine, fresh("a", taken), self.name(scope.unlimited()))
        confused = taken and self.slips("shadow", 0.8)
        name = self.choices.pick(taken) if confused else fresh(goal.name, taken)
        atom, bound = language.type_variable(name), least(goal.bound)
        body = self.value(scope.bind_type(atom, bound), TYPES.instantiate(goal, atom), size - 1)
        return language.type_function(name, bound, body)

    def body(self, scope: Scope, goal: AType, size: int) -> Any:
        """A function's body, which often starts by using its parameter or a captured resource."""
        parameter, held = scope.locals[-1], []
        for each in scope.locals:
            if each.single and not each.spent and each is not parameter:
                held.append(each)
        if held and self.choices.chance(0.3):
            parameter = self.recent(held)
        forms = _COMPOUND if scope.language.affine else _ABSTRACTIONS
        has_parts = isinstance(parameter.type, forms) and parameter.type != UNIT
        if size > -2 and has_parts and self.choices.chance(0.5):
            made = self.eliminate(scope, parameter, min(size, 2))
            return self.bind(scope, made, self.term, goal, size - 3)
        return self.term(scope, goal, size)

    def value(self, scope: Scope, goal: AType, size: int) -> Any:
        if self.careless and self.slips("value", 0.15):
            return self.sequence(scope, goal, size)
        ready = self.fitting(scope, goal)
        if ready and (size <= 4 or not isinstance(goal, _ABSTRACTIONS)):
            return self.use(self.recent(ready))
        if isinstance(goal, _ABSTRACTIONS):
            return self.abstraction(scope, goal, size)
        if isinstance(goal, Product) and scope.language.affine:
            left = self.value(scope, goal.left, _half(size))
            return Pair(left, self.value(scope, goal.right, _half(size)))
        raise DeadEnd

    def pair(self, scope: Scope, left: Any, right: Any) -> Any:
        """The two as a pair, each named first if it is not yet a value."""
        language = scope.language
        if not is_value_syntax(left) and not self.slips("value"):
            name = fresh("p", free_names(right))
            return language.let(name, left, self.pair(scope, language.variable(name), right))
        if not is_value_syntax(right) and not self.slips("value"):
            name = fresh("q", free_names(left))
            return language.let(name, right, Pair(left, language.variable(name)))
        return Pair(left, right)

    # Terms of whatever type comes of using what is in scope

    def block(self, scope: Scope, size: int) -> Any:
        """A few computations, each free to use the results of those before."""
        share = self.choices.between(size // 3, size) if size > 6 else size
        made = self.misstep(scope) or self.produce(scope, share)
        worth_using = size > 2 and made[1] != UNIT and self.choices.chance(0.8)
        if size - share < 2 and not worth_using:
            return made[0]
        return self.bind(scope, made, self.block, size - share - 1)

    def produce(self, scope: Scope, size: int) -> Made:
        options = self.usable(scope)
        local = self.recent(options) if options else None
        if local and not self.choices.chance(0.8 if local.type == UNIT else 0.35):
            return self.eliminate(scope, local, size)
        term, type = self.create(scope, size)
        # A cell left for later is seldom swapped, and swap alone updates one.
        if isinstance(type, Ref) and self.choices.chance(0.4):
            return self.take_apart(scope, term, type, 0)
        return term, type

    def create(self, scope: Scope, size: int) -> Made:
        options = self.usable(scope)
        if options and not self.choices.chance(0.25):
            made = self.type_around(scope, self.recent(options).type)
            if self.choices.chance(0.3):
                made = self.type_around(scope, made)
            if self.can_make(scope, made):
                return self.leaf(scope, made, min(size, 4)), made
        made = self.inhabited_type(scope, size)
        return self.leaf(scope, made, size), made

    def misstep(self, scope: Scope) -> Made | None:
        """Perhaps a small computation that slips outright, since slips in passing are rare."""
        if not self.careless or not scope.language.affine:
            return None
        held = [each for each in scope.locals if each.single and not each.spent]
        if held and self.slips("reuse", 0.8):
            return self.used_twice(scope, self.recent(held))
        if self.slips("bound", 0.5 if held else 0.1):
            variable = ATypeVar("a")
            result = self.choices.pick((variable, Product(variable, variable)))
            generic = AForall("a", U, AArrow(variable, U, result))
            return self.take_apart(scope, self.value(scope, generic, 0), generic, 0)
        if self.slips("value", 0.2):
            halves = [self.create(scope, 0), (New(self.leaf(scope, UNIT, 0)), Ref(UNIT))]
            (left, first), (right, second) = halves[:: self.choices.pick((1, -1))]
            return Pair(left, right), Product(first, second)
        if self.slips("scope", 0.2):
            stray = ATypeVar(self.choices.pick(TYPE_NAMES))
            return self.leaf(scope, arrow(stray, U, stray), 0), arrow(stray, U, stray)
        return None

    def used_twice(self, scope: Scope, local: Local) -> Made:
        """The variable on both sides of some form that splits the context."""
        choices, term = self.choices, self.use(local)
        if choices.chance(0.25):
            return Pair(term, term), Product(local.type, local.type)
        first: Made = term, local.type
        if choices.chance(0.4):
            first = Pair(term, self.leaf(scope, UNIT, 0)), Product(local.type, UNIT)
        elif choices.chance(0.5):
            local.spent = False
            holder = self.type_around(scope, local.type)
            first = (self.leaf(scope, holder, 0), holder) if has_value_form(holder) else first
        return self.bind(scope, first, lambda _: self.use(local)), local.type

    def eliminate(self, scope: Scope, local: Local, size: int) -> Made:
        return self.take_apart(scope, self.use(local), local.type, size - 1)

    def take_apart(self, scope: Scope, term: Any, type: AType, size: int) -> Made:
        """Instantiate, call or swap a term, perhaps several times over."""
        language = scope.language
        if isinstance(type, AForall):
            argument = self.type_argument(scope, least(type.bound), size)
            term = language.type_application(term, language.written(argument))
            type = TYPES.instantiate(type, argument)
            again = not self.choices.chance(0.2)
        elif isinstance(type, AArrow) and self.can_make(scope, type.domain):
            term = language.application(term, self.term(scope, type.domain, _half(size)))
            type, again = type.codomain, size > 2 and self.choices.chance(0.5)
        elif isinstance(type, Ref) and language.affine:
            stored = self.inhabited_type(scope, size // 2)
            term = Swap(self.pair(scope, term, self.term(scope, stored, _half(size))))
            kept = type.contents if self.slips("update") else stored
            return term, product(ref(kept), stored if self.slips("update") else type.contents)
        elif isinstance(type, Product) and isinstance(type.left, Ref) and self.choices.chance(0.5):
            swapped = Product(Ref(type.right), type.left.contents)
            return (Swap(term), swapped) if language.affine else (term, type)
        else:
            again = False
        return self.take_apart(scope, term, type, _half(size)) if again else (term, type)

    def type_argument(self, scope: Scope, bound: Usage, size: int) -> AType:
        if self.slips("scope", 0.5):
            return scope.language.type_variable(self.choices.pick(TYPE_NAMES))
        to_hand = self.usable(scope)
        if bound is U and scope.language.affine and self.slips("bound", 0.9):
            return next((each.type for each in reversed(to_hand) if each.single), Ref(UNIT))
        if to_hand and not self.choices.chance(0.5):
            made = self.choices.pick(to_hand).type
        else:
            made = self.any_type(scope, self.choices.between(1, 2))
        allowed = bound is A or not scope.language.affine or not scope.is_affine(made)
        return made if allowed else UNIT

    def bind(self, scope: Scope, made: Made, rest: Callable[..., Any], *more: Any) -> Any:
        """`rest` makes the body from the larger scope, and whatever `more` there is."""
        language, (subject, type) = scope.language, made
        name = self.name(scope)
        if isinstance(type, Product) and language.affine and not self.choices.chance(0.15):
            inner = scope.bind(name, type.left)
            other = self.name(inner)
            inner = inner.bind(other, type.right)
            if self.choices.chance(0.5):  # either half may be the one to be used next
                inner = inner._replace(locals=(*inner.locals[:-2], *inner.locals[:-3:-1]))
            return LetPair(name, other, subject, rest(inner, *more))
        if self.choices.chance(0.65):
            return language.let(name, subject, rest(scope.bind(name, type), *more))
        if language.affine and self.choices.chance(0.4):
            other_type = varied(self.choices, type, 0.3)
            type = other_type if is_subtype(type, other_type) or self.slips("qualifier") else type
        body = rest(scope.bind(name, type), *more)
        return language.application(language.function(name, language.written(type), body), subject)


def _is_same(left: AType, right: AType) -> bool:
    return is_subtype(left, right) and is_subtype(right, left)


def some_slips(choices: Choices, rate: float) -> list[str]:
    """Mostly none. Otherwise several, since not every program has room for every slip."""
    if not choices.chance(rate):
        return []
    # Using a resource twice is what the calculus exists to prevent, so it gets a share of its own.
    return ["reuse"] if choices.chance(0.35) else [each for each in SLIPS if choices.chance(0.35)]


def respelt(choices: Choices, tree: N) -> N:
    """The same but for its binders' names, which now shadow all that they can."""
    return respell(choices, tree, _SPELLINGS)
