"""Polymorphic functions whose types have the right shapes, and whose qualifiers are left to chance.

Wherever a term is wanted, an enclosing definition may gain a parameter for it. So few types are
known, and the solver meets open constraints that join, branch, and reach into Γ.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count

from calculi.core_alms import terms as t
from calculi.core_alms.types import UNIT, A, Applied, Arrow, Type, TypeVar, U, join_of, product
from calculi.shared.binding import substitute
from calculi.shared.nodes import Term, map_children
from generators.core_alms.sorts import cell
from generators.shared.choices import Choices

_OPAQUE = (TypeVar("`a"), TypeVar("`b"))
_IN_QUALIFIERS = ("`a", "`b", "`a", "`b", "`p", "`q")


@dataclass(eq=False)
class _Name:
    name: str
    shape: Type
    """A type with no qualifiers. For a definition, that of its result."""
    parameters: list[_Name] = field(default_factory=list)
    closed: bool = False
    """Whether any shapes may be put for its type variables."""


Scope = tuple[_Name, ...]

_LARGEST = 24
"""Calls multiply the size asked for, so past this a tangle would grow exponentially."""


def tangle(choices: Choices, size: int, *, runs: bool = True) -> list[t.Declaration]:
    """A definition, perhaps after one that it uses. A `val` would stop a run, so it is rare."""
    tangler = _Tangler(choices)
    earlier: list[tuple[_Name, t.Declaration]] = []
    if choices.chance(0.35 * choices.emphasis("helper") ** 0.4):
        earlier.append(tangler.helper())
    elif choices.chance(0.08 if runs else 0.2):
        earlier.append(tangler.assumption())
    _, definition = tangler.definition(tuple(name for name, _ in earlier), min(size, _LARGEST))
    return [*(each for _, each in earlier), definition]


class _Tangler:
    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.numbers = count()
        self.enclosing: list[_Name] = []
        self.used: list[_Name] = []
        self.annotations = choices.pick((0, 0, 0, 0.3))
        self.repeats = choices.pick((0.1, 0.3, 0.6))

    def name(self, stem: str, shape: Type) -> _Name:
        return _Name(f"{stem}{next(self.numbers)}", shape)

    def shape(self, depth: int) -> Type:
        choices = self.choices
        if depth <= 0:
            return _OPAQUE[choices.chance(0.35)]
        weights = {"thunk": 4, "->": 2, "*": 1.5, "aref": 1.5, "twins": 1.5}
        form = choices.weighted(
            [(w * choices.emphasis(("shape", f)), f) for f, w in weights.items()]
        )
        last = self.shape(choices.below(depth))
        if form == "aref":
            return cell(last)
        if form == "twins":
            return product([cell(last) if choices.chance(0.5) else last] * 2)
        first = UNIT if form == "thunk" else self.shape(choices.below(depth))
        return product((first, last)) if form == "*" else Arrow(first, None, last)

    def qualified(self, shape: Type) -> Type:
        shape = map_children(shape, self.qualified)
        if not isinstance(shape, Arrow):
            return shape
        names = {self.choices.pick(_IN_QUALIFIERS) for _ in range(self.choices.between(1, 3))}
        qualifier = self.choices.weighted([(5, join_of(names)), (1, A), (1, U)])
        return Arrow(shape.domain, qualifier, shape.codomain)

    def annotated(self, parameter: _Name) -> t.Pattern:
        return t.AnnotatedPattern(t.Bind(parameter.name), self.qualified(parameter.shape))

    def pattern(self, parameter: _Name) -> t.Pattern:
        annotates = self.choices.chance(self.annotations)
        return self.annotated(parameter) if annotates else t.Bind(parameter.name)

    def assumption(self) -> tuple[_Name, t.Declaration]:
        """A value, which may be affine, at the top level."""
        given = self.name("given", self.shape(self.choices.between(1, 2)))
        if self.choices.chance(0.5):
            return given, t.Assume(given.name, self.qualified(given.shape))
        given.shape = cell(UNIT)
        return given, t.Define(t.Bind(given.name), t.applied("aref", t.Tuple(())))

    def helper(self) -> tuple[_Name, t.Define]:
        """Its annotations put joins above qualifiers, which inference alone seldom does."""
        choices = self.choices
        shapes = [self.shape(choices.below(3)) for _ in range(choices.below(3))]
        shapes.append(Arrow(self.shape(0), None, self.shape(0)))
        parameters = [self.name("p", each) for each in shapes]
        result = choices.pick(parameters)
        defined = _Name("helper", result.shape, parameters, closed=True)
        return defined, _define(defined, list(map(self.annotated, parameters)), t.Var(result.name))

    def definition(
        self, scope: Scope, size: int, *, function: bool = False
    ) -> tuple[_Name, t.Define]:
        defined = self.name("d", self.shape(self.choices.below(3)))
        if function:
            defined.parameters.append(self.name("v", self.shape(0)))
        self.enclosing.append(defined)
        body = self.term(scope, defined.shape, size)
        self.enclosing.pop()
        return defined, _define(defined, list(map(self.pattern, defined.parameters)), body)

    def visible(self, scope: Scope) -> Scope:
        return (*scope, *(each for owner in self.enclosing for each in owner.parameters))

    def use(self, name: _Name) -> Term:
        self.used.append(name)
        return t.Var(name.name)

    def variable(self, scope: Scope, goal: Type) -> Term:
        choices, spent = self.choices, () if self.choices.chance(self.repeats) else self.used
        fitting = (e for e in self.visible(scope) if e.shape == goal and not e.parameters)
        if ready := [each for each in fitting if each not in spent]:
            return self.use(choices.pick(ready))
        parameter = self.name("v", goal)
        choices.pick(self.enclosing).parameters.append(parameter)
        return self.use(parameter)

    def term(self, scope: Scope, goal: Type, size: int) -> Term:
        if goal == UNIT:
            return t.Tuple(())
        if size <= 1 and (isinstance(goal, TypeVar) or self.choices.chance(0.6)):
            return self.variable(scope, goal)
        if size <= 2:
            applies = size == 2 and self.choices.chance(0.5)
            return (self.apply if applies else self.introduce)(scope, goal, size)
        waiting = any(each.parameters and each not in self.used for each in scope)
        twins = isinstance(goal, Applied) and goal.arguments == goal.arguments[:1] * 2
        forms: Sequence[tuple[float, Callable[[Scope, Type, int], Term]]] = (
            (0 if isinstance(goal, TypeVar) else 6, self.introduce),
            (3, self.join),
            (12 * twins, self.cross),
            (2, self.apply),
            (8 if waiting else 1, self.capture),
            (10 if len(self.enclosing) == 2 else 5, self.let),
            (1.5, self.unpair),
            (0.8, self.let_rec),
            (8 if waiting else any(each.parameters for each in scope), self.call),
        )
        emphasis = self.choices.emphasis
        weighted = [(weight * emphasis(("tangle", form.__name__)), form) for weight, form in forms]
        return self.choices.weighted(weighted)(scope, goal, size)

    def introduce(self, scope: Scope, goal: Type, size: int) -> Term:
        match goal:
            case Arrow(domain, _, codomain):
                parameter = self.name("x", domain)
                body = self.term((*scope, parameter), codomain, size - 1)
                return t.Function(t.case(self.pattern(parameter), body))
            case Applied("aref", (contents,)):
                return t.applied("aref", self.term(scope, contents, size - 2))
            case Applied(_, parts):
                return t.Tuple(tuple([self.term(scope, each, size // 2) for each in parts]))
        return self.variable(scope, goal)

    def join(self, scope: Scope, goal: Type, size: int) -> Term:
        """Either branch may use what the other does, and one may be the other with more."""
        choices, before = self.choices, self.used
        share, self.used = choices.below(size - 1), list(before)
        first = self.term(scope, goal, share)
        spent, self.used = self.used, before
        shared = [each for each in self.visible(scope) if each in spent[len(before) :]]
        if shared and choices.chance(0.3):
            second = _after(self.use(choices.pick(shared)), first)
        else:
            second = self.term(scope, goal, size - share - 2)
        self.used += spent
        looks = shared and choices.chance(0.2)
        condition = _after(self.use(choices.pick(shared)), t.TRUE) if looks else t.TRUE
        return t.If(condition, *(first, second)[:: choices.pick((1, -1))])

    def cross(self, scope: Scope, goal: Type, size: int) -> Term:
        """Two terms that each flow to both sides of a pair, which makes siblings (§6.3.2)."""
        assert isinstance(goal, Applied)
        side = goal.arguments[0]
        held = side.arguments[0] if isinstance(side, Applied) and side.name == "aref" else None
        one, other = (self.term(scope, held or side, size // 4) for _ in "12")
        if held:  # what a cell holds is invariant, so only the two sources are siblings
            one, other = t.applied("aref", one), t.applied("aref", other)
        if held or self.choices.chance(0.5):
            return t.If(t.TRUE, t.Tuple((one, other)), t.Tuple((other, one)))
        return t.Tuple((t.If(t.TRUE, one, other), t.If(t.FALSE, one, other)))

    def apply(self, scope: Scope, goal: Type, size: int) -> Term:
        domain, share = self.shape(self.choices.below(2)), self.choices.pick((1, 1, size // 2))
        function = self.term(scope, Arrow(domain, None, goal), share)
        return t.App(function, self.term(scope, domain, size - share - 1))

    def capture(self, scope: Scope, goal: Type, size: int) -> Term:
        """Hold a variable, often in a closure, and do no more with it."""
        choices = self.choices
        names = [each for each in scope if each not in self.used]
        if not names or choices.chance(self.repeats):
            names = list(self.visible(scope))
        held = self.use(choices.pick(names)) if names else self.variable(scope, self.shape(0))
        if choices.chance(0.7):
            held = t.Function(t.case(t.Wildcard(), held))
        return _after(held, self.term(scope, goal, size - 2))

    def let(self, scope: Scope, goal: Type, size: int) -> Term:
        share = self.choices.between(size // 2, size)
        defined, definition = self.definition(scope, share)
        body = self.term((*scope, defined), goal, max(size - share, 3 if size > 3 else 1))
        return t.Let(definition.term, t.case(definition.pattern, body))

    def let_rec(self, scope: Scope, goal: Type, size: int) -> Term:
        """One or two definitions, of which the second may call the first."""
        definitions = []
        for _ in range(self.choices.between(1, 2)):
            defined, definition = self.definition(
                scope, size // 2, function=self.choices.below(9) < 8
            )
            scope = (*scope, defined)
            definitions.append(definition)
        body = self.term(scope, goal, size // 2)
        if self.choices.chance(0.3):  # its variables belong to the binding around the group
            body = t.Annotated(body, self.qualified(goal))
        return t.LetRec((), tuple(definitions), body)

    def unpair(self, scope: Scope, goal: Type, size: int) -> Term:
        choices, share = self.choices, size // 3
        first, second = self.shape(choices.below(2)), self.shape(choices.below(2))
        if choices.chance(0.5):
            pair = self.term(scope, product((first, second)), share)
        else:
            pair = t.applied(
                "swap", self.term(scope, cell(second), 1), self.term(scope, first, share)
            )
            first = cell(first)
        names = (self.name("x", first), self.name("x", second))
        pattern = t.TuplePattern(tuple([t.Bind(each.name) for each in names]))
        case = t.case(pattern, self.term((*scope, *names), goal, size - share - 2))
        return t.Match(pair, (case,)) if choices.chance(0.5) else t.Let(pair, case)

    def call(self, scope: Scope, goal: Type, size: int) -> Term:
        choices = self.choices
        functions = [each for each in scope if each.parameters]
        callee = choices.pick([each for each in functions if each not in self.used] or functions)
        self.use(callee)
        instance = {each: self.shape(choices.below(5) // 4) for each in _OPAQUE if callee.closed}
        arguments = [
            self.term(scope, substitute(each.shape, instance), choices.between(1, size // 2))
            for each in callee.parameters
        ]
        term = t.applied(callee.name, *arguments)
        result = self.name("r", substitute(callee.shape, instance))
        if result.shape == goal:
            return term
        return t.Let(
            term, t.case(t.Bind(result.name), self.term((*scope, result), goal, size // 3))
        )


def _after(first: Term, second: Term) -> Term:
    return t.Let(first, t.case(t.Wildcard(), second))


def _define(defined: _Name, patterns: Sequence[t.Pattern], body: Term) -> t.Define:
    for each in reversed(patterns):
        body = t.Function(t.case(each, body))
    return t.Define(t.Bind(defined.name), body)
