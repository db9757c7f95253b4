"""Programs built towards a type, spending each affine variable once, except in a near miss.

The types are the generator's own plan. Few are written down, so inference finds better ones.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from calculi.core_alms import terms as t
from calculi.core_alms.types import (
    BOOL,
    INT,
    PRODUCT,
    UNIT,
    A,
    Applied,
    Arrow,
    Qualifier,
    Type,
    TypeVar,
    U,
    product,
)
from calculi.shared.binding import free, free_names, rename, substitute
from calculi.shared.nodes import Term
from generators.core_alms.computations import computation
from generators.core_alms.definitions import type_file
from generators.core_alms.sorts import Sorts, cell
from generators.core_alms.tangles import tangle
from generators.core_alms.untyped import untyped
from generators.shared.choices import Choices

_NAMES = ("x", "y", "z", "f", "g", "h", "r", "s", "p", "q", "k", "w")
_ROOM_TO_RUN = 10
"""A smaller program takes few steps, so it might as well only exercise the solver."""


@dataclass(eq=False)
class _Entry:
    name: str
    type: Type
    affine: bool
    variables: tuple[TypeVar, ...] = ()
    uses: int = 0


Scope = tuple[_Entry, ...]


def program(choices: Choices, size: int) -> Term:
    return _Builder(choices).program(size)


def _within(scope: Scope, entries: Sequence[_Entry]) -> Scope:
    names = [each.name for each in entries]
    return (*[each for each in scope if each.name not in names], *entries)


def _opaque(scope: Scope) -> list[TypeVar]:
    """The type variables of which a value is at hand."""
    return [each.type for each in scope if isinstance(each.type, TypeVar)]


class _Builder:
    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.sorts = Sorts(choices, data=choices.chance(0.6))
        self.slips_left = choices.pick((0, 0, 0, 1, 2))
        self.type_variables = 0

    def slips(self, probability: float) -> bool:
        """Whether to break a discipline here."""
        slipping = self.slips_left > 0 and self.choices.chance(probability)
        self.slips_left -= slipping
        return slipping

    def program(self, size: int) -> Term:
        choices, sorts = self.choices, self.sorts
        if size < _ROOM_TO_RUN and choices.chance(0.7):
            if choices.chance(0.27):
                return type_file(choices)
            return t.Program(tuple(tangle(choices, size + 4, runs=False)))
        if choices.chance(0.05):
            return computation(choices, size)
        count = choices.pick((0, 1, 1, 2)) if sorts.data else 0
        declarations: list[t.Declaration] = [t.DefineTypes((sorts.define(),)) for _ in range(count)]
        if choices.chance(0.35 * choices.emphasis("tangle") ** 0.5):
            declarations += tangle(choices, choices.between(3, 4 + size // 3))
            size = size * 2 // 3
        elif choices.chance(0.25 * choices.emphasis("untyped") ** 0.5):
            loose = untyped(choices, choices.between(3, 6 + size // 4))
            declarations.append(t.Define(t.Bind("loose"), loose))
        term = self.term((), sorts.type(choices.below(3)), size)
        while isinstance(term, t.Let | t.LetRec) and choices.chance(0.5):
            if isinstance(term, t.Let):
                declarations.append(t.Define(term.case.pattern, term.bound))
                term = term.case.body
            else:
                declarations.append(t.DefineRec(term.definitions))
                term = term.body
        return t.Program(tuple(declarations), term) if declarations else term

    def entry(self, scope: Scope, type: Type, variables: tuple[TypeVar, ...] = ()) -> _Entry:
        """A new variable. Now and then it shadows another, though none of an opaque type."""
        shadows = self.choices.chance(0.1)
        taken = {each.name for each in scope if not shadows or isinstance(each.type, TypeVar)}
        names = [each for each in _NAMES if each not in taken]
        name = self.choices.pick(names or [f"x{len(scope)}"])
        return _Entry(name, type, self.sorts.may_be_affine(type), variables)

    def usable(self, scope: Sequence[_Entry]) -> list[_Entry]:
        """Newest first. Variables that are still to be used come more than once."""
        fresh = [each for each in scope if not each.uses]
        return [*fresh, *fresh, *[each for each in scope if not each.affine]][::-1]

    def spend(self, entry: _Entry) -> Term:
        entry.uses += 1
        return t.Var(entry.name)

    def term(self, scope: Scope, goal: Type, size: int) -> Term:
        choices = self.choices
        if self.slips(0.01):
            goal = self.sorts.type(1, _opaque(scope))
        spent = [each for each in scope if each.affine and each.uses] if self.slips_left else ()
        if spent and self.slips(0.3):
            again = choices.pick(spent)
            return t.Let(self.spend(again), t.case(t.Wildcard(), self.term(scope, goal, size - 2)))
        ready = [each for each in scope if each.type == goal and not each.variables]
        ready = ready and self.usable(ready)
        if ready and (size <= 2 or choices.chance(1 / size)):
            return self.spend(choices.pick(ready))
        if size <= 2:
            return self.introduce(scope, goal, size)
        forms: Sequence[tuple[float, Callable[[Scope, Type, int], Term]]] = (
            (3 if size < 12 or (isinstance(goal, Arrow) and scope) else 0.3, self.introduce),
            (8 if scope else 0, self.use_variable),
            (3, self.let),
            (2.5 if size > 6 else 0, self.let_polymorphic),
            (0.7 if size > 8 and self.sorts.data else 0, self.let_rec),
            (0.25 if size > 6 else 0, self.let_scoped),
            (1, self.apply),
            (1, self.conditional),
            (0.4, self.ascribe),
        )
        weighted = [(weight * choices.emphasis(form.__name__), form) for weight, form in forms]
        return choices.weighted(weighted)(scope, goal, size)

    def split(self, size: int) -> tuple[int, int]:
        first = self.choices.below(max(size * 2 // 3, 1))
        return first, size - first - 1

    def introduce(self, scope: Scope, goal: Type, size: int) -> Term:
        choices = self.choices
        if isinstance(goal, Arrow):
            return self.function(scope, goal, size)
        if not isinstance(goal, Applied):  # using a value again makes its type unlimited
            same = [each for each in scope if each.type == goal]
            return self.spend(choices.pick(same)) if same else t.Integer(0)
        if size > 2 and goal in (INT, BOOL):
            operators = ("+", "-", "*", "/", "mod") if goal == INT else ("=", "<", ">=", "<>")
            operands = [self.term(scope, INT, share) for share in self.split(size - 2)]
            return t.applied(
                choices.weighted([(4**-at, each) for at, each in enumerate(operators)]), *operands
            )
        if goal == INT:
            return t.Integer(choices.below(5))
        if goal.name == "aref":
            return t.applied("aref", self.term(scope, goal.arguments[0], size - 2))
        if alternatives := self.sorts.alternatives(goal):
            eager = size > 1 or goal == BOOL
            name, contents = (
                choices.pick(alternatives + alternatives[1:]) if eager else alternatives[0]
            )
            if contents is not None and name == t.CONS:
                return t.Construct(name, self.introduce(scope, contents, size - 1))
            return t.Construct(name, self.term(scope, contents, size - 1) if contents else None)
        parts = goal.arguments
        return t.Tuple(tuple([self.term(scope, each, (size - 1) // len(parts)) for each in parts]))

    def capturable(self, scope: Scope, qualifier: Qualifier) -> Scope:
        """What a function of this qualifier may close over."""
        concrete = Qualifier(tuple(p for p in qualifier.parts if not free(p)), qualifier.affine)
        if self.sorts.may_be_affine(concrete) or self.slips(0.3):
            return scope
        return tuple(each for each in scope if not each.affine or isinstance(each.type, TypeVar))

    def function(self, scope: Scope, goal: Arrow, size: int, *, annotate: bool = False) -> Term:
        scope = self.capturable(scope, goal.qualifier or U)
        pattern, entries = self.pattern(scope, goal.domain)
        if annotate or (not free(goal.domain) and self.choices.chance(0.1)):
            pattern = t.AnnotatedPattern(pattern, self.sorts.written(goal.domain))
        return t.Function(
            t.case(pattern, self.term(_within(scope, entries), goal.codomain, size - 1))
        )

    def pattern(self, scope: Scope, type: Type, depth: float = 0.4) -> tuple[t.Pattern, Scope]:
        """An irrefutable pattern, which takes a tuple apart with probability `depth`."""
        if (
            isinstance(type, Applied)
            and (type.name == PRODUCT or type == UNIT)
            and self.choices.chance(depth)
        ):
            items: list[t.Pattern] = []
            entries: Scope = ()
            for each in type.arguments:
                item, more = self.pattern((*scope, *entries), each)
                if any(new.name == old.name for new in more for old in entries):
                    item, more = t.Wildcard(), ()
                items.append(item)
                entries += more
            return t.TuplePattern(tuple(items)), entries
        entry = self.entry(scope, type)
        return t.Bind(entry.name), (entry,)

    def bind(self, scope: Scope, bound: Term, type: Type, goal: Type, size: int) -> Term:
        """Go on towards the goal, with a term of some type at hand."""
        if type == goal and self.choices.chance(2 / max(size, 2)):
            return bound
        choices, (pattern, entries) = self.choices, self.pattern(scope, type, 0.8)
        body = self.term(_within(scope, entries), goal, size)
        affine = [t.Var(each.name) for each in entries if each.affine]
        if copies := bool(affine) and self.slips(0.2):
            body = t.Let(t.Tuple((affine[0], affine[0])), t.case(t.Wildcard(), body))
        case, named = t.case(pattern, body), isinstance(pattern, t.Bind)
        if entries and choices.chance(0.3):
            case = self.shadowing_primitive(case, entries[0].name)
        if named and self.slips(0.03):
            return t.LetRec((), (t.Define(case.pattern, bound),), case.body)
        if self.slips(0.02 if named else 0.3):  # the pattern was made for another value
            bound = self.term((), self.sorts.type(1), 2)
        if choices.chance(0.2):
            return t.App(t.Function(case), bound)
        by_match = choices.chance(0.5 if copies else 0.2 * self.sorts.data)
        return t.Match(bound, (case,)) if by_match else t.Let(bound, case)

    def shadowing_primitive(self, case: t.Case, name: str) -> t.Case:
        """Values mention primitives, so only these names put substitution at risk of capture."""
        new = self.choices.pick(("aref", "aref", "delete", "swap"))
        if new in free_names(case.body):
            return case
        return t.case(rename(case.pattern, name, new, t.Bind), rename(case.body, name, new, t.Var))

    def let(self, scope: Scope, goal: Type, size: int) -> Term:
        type, (first, rest) = (
            self.sorts.type(self.choices.below(3), _opaque(scope)),
            self.split(size),
        )
        return self.bind(scope, self.term(scope, type, first), type, goal, rest)

    def apply(self, scope: Scope, goal: Type, size: int) -> Term:
        domain, (first, rest) = self.sorts.type(1, _opaque(scope)), self.split(size)
        return t.App(
            self.term(scope, Arrow(domain, A, goal), rest), self.term(scope, domain, first)
        )

    def ascribe(self, scope: Scope, goal: Type, size: int) -> Term:
        term = self.term(scope, goal, size - 1)
        return term if free(goal) else t.Annotated(term, self.sorts.written(goal))

    def branches(self, scope: Scope, each: Sequence[Scope], goal: Type, size: int) -> list[Term]:
        """A term for each of some scopes. What one of them spends, the others may spend too."""
        before, after, terms = [entry.uses for entry in scope], [0] * len(scope), []
        for entries in each:
            for entry, uses in zip(scope, before, strict=True):
                entry.uses = uses
            terms.append(self.term(_within(scope, entries), goal, size // len(each)))
            after = [max(most, entry.uses) for most, entry in zip(after, scope, strict=True)]
        for entry, uses in zip(scope, after, strict=True):
            entry.uses = uses
        return terms

    def conditional(self, scope: Scope, goal: Type, size: int) -> Term:
        condition = self.term(scope, INT if self.slips(0.2) else BOOL, size // 5)
        return t.If(condition, *self.branches(scope, ((), ()), goal, size - size // 5 - 1))

    def match(self, scope: Scope, subject: Term, type: Type, goal: Type, size: int) -> Term:
        patterns: list[t.Pattern] = []
        scopes: list[Scope] = []
        for name, contents in self.sorts.alternatives(type):
            inner, entries = self.pattern(scope, contents, 1.0) if contents else (None, ())
            patterns.append(t.ConstructPattern(name, inner))
            scopes.append(entries)
        if type == INT:
            patterns, scopes = [t.IntegerPattern(self.choices.below(3)), t.Wildcard()], [(), ()]
        bodies = self.branches(scope, scopes, goal, size - 2)
        return t.Match(subject, tuple(map(t.case, patterns, bodies)))

    def instance(self, scope: Scope, entry: _Entry) -> Type:
        types = {}
        for variable in entry.variables:
            type = self.sorts.type(self.choices.below(2), _opaque(scope))
            fits = self.sorts.may_be_affine(variable) or not self.sorts.may_be_affine(type)
            types[variable] = type if fits or self.slips(0.6) else Arrow(INT, U, INT)
        return substitute(entry.type, types)

    def use_variable(self, scope: Scope, goal: Type, size: int) -> Term:
        """Do with some variable what its type allows."""
        choices, usable = self.choices, self.usable(scope)
        if not usable:
            return self.let(scope, goal, size)
        entry = choices.pick(usable)
        term, type = self.spend(entry), self.instance(scope, entry)
        if self.slips(0.02):
            return self.bind(scope, t.App(term, term), type, goal, size - 3)
        if isinstance(type, Arrow):
            while isinstance(type, Arrow) and (isinstance(term, t.Var) or choices.chance(0.85)):
                share = choices.below(max(size // 3, 2))
                term, type = t.App(term, self.term(scope, type.domain, share)), type.codomain
                size -= share + 1
        elif isinstance(type, Applied) and type.name == "aref":
            if choices.chance(0.6):
                new = self.sorts.type(choices.below(2), _opaque(scope))
                term = t.applied("swap", term)
                type = Arrow(new, A, product((cell(new), type.arguments[0])))
                if choices.chance(0.7):
                    term, type = t.App(term, self.term(scope, new, 2)), type.codomain
            else:
                term, type = t.applied("delete", term), UNIT
        elif self.sorts.alternatives(type) or (type == INT and self.sorts.data):
            return self.match(scope, term, type, goal, size)
        elif isinstance(type, Applied) and len(type.arguments) == 2 and choices.chance(0.2):
            side = choices.below(2)
            term, type = t.applied(("fst", "snd")[side], term), type.arguments[side]
        return self.bind(scope, term, type, goal, size - 3)

    def let_polymorphic(self, scope: Scope, goal: Type, size: int) -> Term:
        """A function that takes a value of each of its type variables, and some more."""
        choices, sorts = self.choices, self.sorts
        variables = tuple([self.type_variable() for _ in range(choices.between(1, 2))])
        known = [*variables, *_opaque(scope)]
        others = [sorts.type(choices.between(1, 2), known) for _ in range(choices.below(3))]
        domains = [*variables, *others]
        annotate = not _opaque(scope) and choices.chance(0.2 * choices.emphasis("annotate") ** 0.5)
        inner = self.capturable(scope, captures := choices.pick((U, U, A)))
        patterns = []
        for domain in domains:
            pattern, entries = self.pattern(inner, domain)
            patterns.append(
                t.AnnotatedPattern(pattern, sorts.written(domain)) if annotate else pattern
            )
            inner = _within(inner, entries)
        type, share = sorts.type(choices.below(3), known), choices.between(2, size // 2)
        term = self.term(inner, type, share)
        for at in reversed(range(len(domains))):
            term = t.Function(t.case(patterns[at], term))
            type = Arrow(domains[at], Qualifier(tuple(domains[:at]), captures.affine), type)
        entry = self.entry(scope, type, variables)
        body = self.term(_within(scope, (entry,)), goal, size - share - len(domains))
        return t.Let(term, t.case(t.Bind(entry.name), body))

    def let_scoped(self, scope: Scope, goal: Type, size: int) -> Term:
        """A function inside another, with an annotation that ties it to the outer one's parameter.

        Unless the outer one names the annotation's variable too, that variable escapes its scope.
        """
        choices, variable = self.choices, self.type_variable()
        hole = choices.pick((variable, variable, cell(variable), Arrow(UNIT, A, variable)))
        written, outer, own = self.sorts.written(hole), t.Var("outer"), t.Var("own")
        pattern: t.Pattern = t.AnnotatedPattern(t.Bind("own"), written)
        body: Term = t.If(t.TRUE, outer, own)
        if choices.chance(0.3):
            pattern, body = t.Bind("own"), t.Annotated(choices.pick((body, outer)), written)
        escapes = self.slips(0.7)
        given, other = (self.sorts.type(choices.below(2)) for _ in "go")
        if escapes and choices.chance(0.6):  # as if it were general, and so a cast
            result = substitute(hole, {variable: other})
            rest: Term = t.App(t.Var("inner"), self.term((), result, 1))
        else:
            instance = substitute(hole, {variable: given})
            result, rest = Arrow(instance, A, instance), t.Var("inner")
        inner = t.Let(t.Function(t.case(pattern, body)), t.case(t.Bind("inner"), rest))
        parameter = t.Bind("outer") if escapes else t.AnnotatedPattern(t.Bind("outer"), written)
        call = t.App(t.Var("scoped"), self.term(scope, substitute(hole, {variable: given}), 2))
        after = t.case(t.Bind("scoped"), self.bind(scope, call, result, goal, size - 10))
        return t.Let(t.Function(t.case(parameter, inner)), after)

    def type_variable(self) -> TypeVar:
        self.type_variables += 1
        return TypeVar(self.choices.pick(("`", "`", "'")) + f"c{self.type_variables}")

    def let_rec(self, scope: Scope, goal: Type, size: int) -> Term:
        """A fold over a list: the recursive call is on the tail, so most runs end."""
        element, state = (self.sorts.type(self.choices.below(2), _opaque(scope)) for _ in "es")
        type = Arrow(Applied("list", (element,)), U, Arrow(state, Qualifier((element,)), state))
        inner = self.capturable(scope, U)
        head, so_far = _Entry("head", element, False), _Entry("so_far", state, False)
        for each in (head, so_far):
            each.affine = self.sorts.may_be_affine(each.type)
        step = self.term(_within(inner, (head, so_far)), state, size // 3)
        pattern = t.cons_pattern(t.Bind("head"), t.Bind("tail"))
        cases = (
            t.case(t.ConstructPattern(t.NIL), t.Var("so_far")),
            t.case(pattern, t.applied("fold", t.Var("tail"), step)),
        )
        term = t.Function(t.case(t.Bind("so_far"), t.Match(t.Var("items"), cases)))
        definition = t.Define(t.Bind("fold"), t.Function(t.case(t.Bind("items"), term)))
        body = self.term(_within(scope, (_Entry("fold", type, False),)), goal, size * 2 // 3 - 6)
        return t.LetRec((), (definition,), body)
