"""Type-directed, resource-aware programs. In a minority, one discipline is broken on purpose."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import EMPTY, Context
from calculi.lambda_ms.qualifiers import join
from calculi.lambda_ms.substitution import renamed
from calculi.lambda_ms.terms import CO, CONTRA
from calculi.shared.binding import free_names
from calculi.shared.nodes import Term
from generators.lambda_ms.bookkeeping import apart, below, fits, head_of, instance, kind_of, normal
from generators.lambda_ms.near_misses import planted, spoiled
from generators.lambda_ms.types import Types, new_name
from generators.shared.choices import Choices
from generators.shared.slips import Slips

_NAMES = ("x", "y", "z", "u", "v", "w", "f", "g")
_MOST_TYPE_VARIABLES = 4
_SMALL = 15
_COMPUTATIONS = {
    "let": 4, "redex": 2, "use": 6, "ascription": 0.6, "branching": 0.7, "instantiation": 0.4,
}  # fmt: skip
_VALUES = {"function": 3, "generic": 1.5, "pair": 1.5, "injection": 1, "recursion": 0.4}
_SLIPS = (
    (2, "reuse"),  # an affine variable is used again
    (2, "capture"),  # a function closes over more than its qualifier allows
    (4, "misfit"),  # a term has not quite the type that is wanted
    (2, "bound"),  # a type argument is outside its bound
    (1.5, "quantifier"),  # a polymorphic value passes for one with another bound
    (1, "form"),  # a value is taken apart as if it were of another type
    (1.5, "fix"),  # recursion is at no function type
    (1, "unrolled"),  # a recursive function has not the type at which it calls itself
    (1, "value"),  # Λ abstracts over a computation
    (0.7, "kind"),  # an annotation is ill formed
)


class Variable:
    def __init__(self, context: Context, name: str, type_: t.Type) -> None:
        self.name, self.type = name, type_
        self.qualifier: t.Qualifier = kind_of(context, type_)
        self.affine = not below(context, self.qualifier, t.U)


class Scope:
    def __init__(self, context: Context = EMPTY, variables: Sequence[Variable] = ()) -> None:
        self.context, self.variables = context, list(variables)

    def bind(self, name: str, type_: t.Type) -> Scope:
        inner = Scope(self.context, [each for each in self.variables if each.name != name])
        inner.variables.append(Variable(self.context, name, type_))
        return inner

    def under(self, name: str, bound: t.Kind) -> Scope:
        return Scope(self.context.bind(name, bound), self.variables)


Goal = t.Type | None
"""The type that a term is to have; None leaves it free."""

Made = tuple[Term, Any]
Moves = list[tuple[float, Callable[["Programs", Scope, Goal, int], Made]]]


class Programs(Types):
    """Makes one program. Each move takes a scope, a goal and a size."""

    def __init__(self, choices: Choices, sloppiness: float = 0.25) -> None:
        super().__init__(choices)
        self.spent: list[Variable] = []
        self.slips = Slips(choices)
        if choices.chance(sloppiness):
            self.slips.pending = choices.weighted([(w * choices.emphasis(e), e) for w, e in _SLIPS])
        moves = choices.for_swarm(Programs, partial(_moves, choices))
        self.computations, self.values, self.anything = moves

    def slip(self, discipline: str, probability: float = 0.5) -> bool:
        """Whether to break the discipline here."""
        return self.slips.pending == discipline and self.slips(discipline, probability)

    # Any term

    def term(self, scope: Scope, goal: Goal, size: int) -> Made:
        if goal is not None and self.slip("misfit"):
            return self.term(scope, self.misfit(scope, goal, CONTRA), size)[0], goal
        if size > 2 and self.choices.chance(0.88 if size > 5 else 0.55):
            return self.computation(scope, goal, size)
        return self.construction(scope, goal, size, self.anything)

    def computation(self, scope: Scope, goal: Goal, size: int) -> Made:
        if self.slips.pending in ("fix", "unrolled", "bound") and self.choices.chance(0.5):
            # These show only when the faulty value is taken apart.
            make = self.generic if self.slips.pending == "bound" else self.recursion
            return self.eliminate(scope, make(scope, None, size // 2), goal, size // 2)
        if self.slips.pending == "misfit" and self.choices.chance(0.4):  # these compare two types
            compare = self.choices.pick((self.redex, self.ascription, self.branching))
            return compare(scope, goal, size)
        if self.slip("quantifier"):
            return self.requantified(scope, goal, size)
        return self.choices.weighted(self.computations)(self, scope, goal, size)

    def construction(self, scope: Scope, goal: Goal, size: int, moves: Moves) -> Made:
        """A variable, or an introduction form."""
        eager = goal is not None and self.choices.chance(0.85 if size < 4 else 0.3)
        if (eager or size <= 1) and (found := self.variable(scope, goal)):
            return found
        if goal is None:
            if size > 1:
                return self.choices.weighted(moves)(self, scope, None, size)
            if moves is self.anything and self.choices.chance(0.4):
                return t.New(t.Unit()), t.ref_of(t.UNIT)
            return t.Unit(), t.UNIT
        form = type(head_of(goal))
        if form is t.UnitType:
            return t.Unit(), t.UNIT
        if form is t.Arrow:
            if size > 3 and self.often("recursion", 0.06):
                return self.recursion(scope, goal, size)
            return self.function(scope, goal, size)
        if form is t.RefOperator:
            return self.new(scope, goal, size)
        if form is t.ProductOperator:
            return self.pair(scope, goal, size)
        if form is t.SumOperator:
            return self.injection(scope, goal, size)
        if form is t.Forall:
            return self.generic(scope, goal, size)
        loop = t.Fix(t.Lam("f", t.arrow_of(t.UNIT, t.U, goal), t.Var("f")))
        return self.variable(scope, goal) or (t.App(loop, t.Unit()), goal)

    # Variables

    def available(self, scope: Scope, goal: Goal) -> list[Variable]:
        found = []
        for each in scope.variables:
            left = not each.affine or each not in self.spent or self.slips.pending == "reuse"
            if left and (goal is None or fits(scope.context, each.type, goal)):
                found.append(each)
        return found

    def variable(self, scope: Scope, goal: Goal) -> Made | None:
        return self.take(self.available(scope, goal))

    def take(self, options: list[Variable]) -> Made | None:
        """One of the variables, most likely a recent or an affine one."""
        if not options:
            return None
        weights = [(n * n * (1 + 2 * each.affine), each) for n, each in enumerate(options, 1)]
        chosen = self.choices.weighted(weights)
        if chosen in self.spent:
            self.slip("reuse", 1)
        elif chosen.affine:
            self.spent.append(chosen)
        return t.Var(chosen.name), chosen.type

    def name(self, scope: Scope) -> str:
        if self.choices.chance(0.1):
            return self.choices.pick(_NAMES[:3])
        taken = [each.name for each in scope.variables]
        for name in _NAMES:
            if name not in taken:
                return name
        return "x"

    def given(self, scope: Scope) -> list[t.Type]:
        """The abstract types of which a value is at hand."""
        types = [each.type for each in self.available(scope, None)] if scope.context.kinds else []
        return [each for each in types if type(head_of(each)) is t.TypeVar]

    def some_type(self, scope: Scope, size: int) -> t.Type:
        given = self.given(scope)
        type_: t.Type = normal(scope.context, self.type(scope.context, size, given, given))
        return type_

    def misfit(self, scope: Scope, type_: t.Type, variance: t.Variance) -> t.Type:
        """A type τ′ that is much like τ. If a few tries find one, τ <:^v τ′ is false."""
        for _ in range(3):
            other: t.Type = normal(scope.context, self.altered(scope.context, type_))
            if not fits(scope.context, type_, other, variance):
                break
        return other

    def written(self, scope: Scope, type_: t.Type) -> t.Type:
        """A type as an annotation spells it."""
        if self.slip("kind", 0.3):
            if self.choices.chance(0.5):
                return self.dubious_type(scope.context)
            return spoiled(self.choices, type_, [*scope.context.kinds, new_name(scope.context)])
        return self.disguised(scope.context, type_) if self.often("disguise", 0.04) else type_

    def share(self, size: int) -> tuple[int, int]:
        """Sizes for the two parts of a form."""
        first = self.choices.between(1, max(1, size - 2))
        return first, size - 1 - first

    # Introductions

    def function(self, scope: Scope, goal: Goal, size: int) -> Made:
        context, name = scope.context, self.name(scope)
        if isinstance(goal, t.Arrow):
            inner = self.closure(scope, goal.qualifier).bind(name, goal.domain)
            body, _ = self.term(inner, goal.codomain, size - 1)
            return t.Lam(name, self.written(scope, goal.domain), body), goal
        spelt = self.any_type(context, self.choices.pick((1, 1, 1, 2, 2, 3)))
        domain, before = normal(context, spelt), len(self.spent)
        curried = size > 2 and self.choices.chance(0.25)
        inner = scope.bind(name, domain)
        if curried:
            body, codomain = self.function(inner, None, size - 1)
        else:
            body, codomain = self.term(inner, None, size - 1)
        captured = t.U
        for each in self.spent[before:]:
            if each in scope.variables:
                captured = join(captured, each.qualifier)
        arrow = t.arrow_of(domain, captured, codomain)
        return t.Lam(name, self.written(scope, spelt), body), arrow

    def closure(self, scope: Scope, qualifier: t.Qualifier) -> Scope:
        """What a function of this qualifier may close over."""
        allowed = [
            each
            for each in scope.variables
            if not each.affine or below(scope.context, each.qualifier, qualifier)
        ]
        if len(allowed) == len(scope.variables) or self.slip("capture", 1):
            return scope
        return Scope(scope.context, allowed)

    def generic(self, scope: Scope, goal: Goal, size: int) -> Made:
        context = scope.context
        if isinstance(goal, t.Forall):
            name, bound, wanted = t.Forall.shape.values(apart(goal, context.kinds))
        elif len(context.kinds) >= _MOST_TYPE_VARIABLES:
            return self.function(scope, None, size)
        else:
            name, wanted = new_name(context), None
            bound = self.bound(context, name)
        inner = scope.under(name, bound)
        if self.slip("value", 0.8):
            body, type_ = self.computation(inner, wanted, size - 1)
        elif wanted is None and not self.choices.chance(0.35):
            body, type_ = self.function(inner, None, size - 1)
        else:
            body, type_ = self.construction(inner, wanted, size - 1, self.values)
        term = t.TypeLam(name, bound, body)
        if context.kinds and self.choices.chance(0.4):
            shadowed = self.choices.pick(list(context.kinds))
            term = term if shadowed in free_names(term) else renamed(term, shadowed)
        return term, goal or t.Forall(name, bound, type_)

    def recursion(self, scope: Scope, goal: Goal, size: int) -> Made:
        if goal is None and self.slips.pending == "fix":
            self.slip("fix", 1)
            goal = self.some_type(scope, 2)
            goal = self.some_type(scope, 3) if isinstance(goal, t.Arrow) else goal
        elif goal is None:
            given = self.given(scope)
            goal = normal(scope.context, self.arrow(scope.context, 3, given, given))
        assert goal is not None
        name, domain = self.name(scope), self.related(scope.context, goal, CO)
        if self.slip("unrolled", 1):
            domain = self.misfit(scope, goal, CO)
        inner = self.closure(scope, t.U).bind(name, domain)
        if self.choices.chance(0.6):  # or most such programs would loop
            inner = Scope(inner.context, inner.variables[:-1])
        body, _ = self.term(inner, goal, size - 2)
        return t.Fix(t.Lam(name, self.written(scope, domain), body)), goal

    def part(self, scope: Scope, goal: Goal, size: int) -> Made:
        """A component. Straight under Λ, it has to be a value."""
        if scope.context.kinds:
            return self.construction(scope, goal, size, self.values)
        return self.term(scope, goal, size)

    def pair(self, scope: Scope, goal: Goal, size: int) -> Made:
        first, second = t.spine(goal)[1] if goal else (None, None)
        small, large = self.share(size)
        left, left_type = self.part(scope, first, small)
        if goal is None and isinstance(left, t.Var) and self.choices.chance(0.5):
            second, large = left_type, 1
        right, right_type = self.part(scope, second, large)
        return t.Pair(left, right), t.product_of(left_type, right_type)

    def injection(self, scope: Scope, goal: Goal, size: int) -> Made:
        side = self.choices.below(2)
        contents, type_ = self.part(scope, goal and t.spine(goal)[1][side], size - 1)
        if goal is None:
            other = self.some_type(scope, 1)
            goal = t.sum_of(other, type_) if side else t.sum_of(type_, other)
        return (t.Inr if side else t.Inl)(self.written(scope, goal), contents), goal

    def new(self, scope: Scope, goal: Goal, size: int) -> Made:
        contents, type_ = self.term(scope, goal and t.spine(goal)[1][0], size - 1)
        reference = goal or self.cell(scope, type_)
        return t.New(contents, self.stated(scope, reference)), reference

    def stated(self, scope: Scope, reference: Any) -> t.Type | None:
        """Now and then a program gives the type of a cell itself."""
        if not self.choices.chance(0.06):
            return None
        contents = self.written(scope, reference.argument)
        return self.disguised(scope.context, contents) if self.choices.chance(0.4) else contents

    def cell(self, scope: Scope, contents: t.Type) -> t.Type:
        """A cell may hold its contents at a supertype, which only its uses will show."""
        raised = self.related(scope.context, contents, CO) if self.often("raise", 0.3) else contents
        return t.ref_of(normal(scope.context, raised))

    # Computations

    def subject(self, scope: Scope, size: int) -> Made:
        """Something worth naming, or taking apart."""
        if size > 2 and self.choices.chance(0.3):
            return self.computation(scope, None, size)
        return self.construction(scope, None, max(size, 2), self.anything)

    def let(self, scope: Scope, goal: Goal, size: int) -> Made:
        first = self.choices.between(1, max(1, size * 2 // 3))
        return self.named(scope, self.subject(scope, first), goal, size - first)

    def named(self, scope: Scope, made: Made, goal: Goal, size: int) -> Made:
        name = self.name(scope)
        body, type_ = self.term(scope.bind(name, made[1]), goal, size - 1)
        return t.Let(name, made[0], body), type_

    def redex(self, scope: Scope, goal: Goal, size: int) -> Made:
        first = self.choices.between(1, max(1, size // 2))
        argument, domain = self.coerced(scope, first)
        name = self.name(scope)
        body, type_ = self.term(scope.bind(name, domain), goal, size - first - 2)
        return t.App(t.Lam(name, self.written(scope, domain), body), argument), type_

    def ascription(self, scope: Scope, goal: Goal, size: int) -> Made:
        term, type_ = self.term(scope, goal, size - 1) if goal else self.coerced(scope, size - 1)
        return t.Ascribe(term, self.written(scope, goal or type_)), goal or type_

    def dependent_value(self, scope: Scope, _: Goal, size: int) -> Made:
        """A value whose kind depends on its own type variable; most often, an instance of it."""
        forall = normal(scope.context, self.dependent(scope.context))
        term = t.Ascribe(self.generic(scope, forall, size // 4)[0], forall)
        if self.choices.chance(0.3):
            return term, forall
        argument = self.type_argument(scope, forall)
        return t.TypeApp(term, argument), instance(scope.context, forall, argument)

    def instantiation(self, scope: Scope, goal: Goal, size: int) -> Made:
        go_on = self.named if self.choices.chance(0.4) else self.eliminate
        return go_on(scope, self.dependent_value(scope, None, size), goal, size // 2)

    def requantified(self, scope: Scope, goal: Goal, size: int) -> Made:
        """Use a polymorphic value at another bound. In a cell, that asks if the types are equal."""
        term, type_ = self.generic(scope, None, 5)
        if isinstance(type_, t.Forall):
            type_ = self.rebound(scope.context, type_)
        if self.choices.chance(0.5):
            return self.eliminate(scope, (t.Ascribe(term, type_), type_), goal, size // 2)
        cell, left, right = t.Ascribe(t.New(term), t.ref_of(type_)), "x", "y"
        taken = t.Unpair(left, right, t.Swap(cell, t.Unit()), t.Var(right))
        return self.eliminate(scope, (taken, type_), goal, size // 2)

    def coerced(self, scope: Scope, size: int) -> Made:
        """A term, and a supertype of its type."""
        if self.choices.chance(0.25):
            wanted = self.some_type(scope, self.choices.between(1, 4))
            return self.term(scope, wanted, size)[0], wanted
        found = self.variable(scope, None) if self.choices.chance(0.3) else None
        term, type_ = found or self.subject(scope, size)
        if self.slip("misfit"):
            return term, self.misfit(scope, type_, CO)
        return term, normal(scope.context, self.related(scope.context, type_, CO))

    def use(self, scope: Scope, goal: Goal, size: int) -> Made:
        """Take apart a variable, or a term made for the purpose."""
        useful = [each for each in self.available(scope, None) if _can_be_used(each.type)]
        if (found := None if self.choices.chance(0.2) else self.take(useful)) is not None:
            return self.eliminate(scope, found, goal, size - 1)
        first = self.choices.between(1, max(1, size * 2 // 3))
        return self.eliminate(scope, self.subject(scope, first), goal, size - first)

    def branching(self, scope: Scope, goal: Goal, size: int) -> Made:
        first = self.choices.between(2, max(2, size // 3))
        return self.eliminate(scope, self.injection(scope, None, first), goal, size - first)

    def any_form(self, scope: Scope, goal: Goal, size: int) -> Made:
        """A value of a form chosen evenly, and then most often its elimination."""
        makers = (self.pair, self.injection, self.new, self.function, self.generic, self.recursion)
        made = self.choices.pick((*makers, self.pair, self.new))(scope, None, max(2, size // 2))
        return self.eliminate(scope, made, goal, size // 2) if self.choices.chance(0.75) else made

    def eliminate(self, scope: Scope, made: Made, goal: Goal, size: int) -> Made:
        subject, type_ = made
        if self.slip("form", 0.4):
            type_ = self.some_type(scope, 2)
        small = self.choices.between(1, max(1, size // 3))
        form = type(head_of(type_))
        if form is t.Arrow:
            made = t.App(subject, self.term(scope, type_.domain, small)[0]), type_.codomain
        elif form is t.Forall:
            argument, small = self.type_argument(scope, type_), 0
            made = t.TypeApp(subject, argument), instance(scope.context, type_, argument)
        elif form is t.RefOperator and self.choices.chance(0.6):
            contents, new = self.term(scope, None, small)
            reference = self.cell(scope, new)
            swap = t.Swap(subject, contents, self.stated(scope, reference))
            made = swap, t.product_of(reference, type_.argument)
        elif form is t.RefOperator:
            made, small = (t.Delete(subject), t.UNIT), 0
        elif form is t.ProductOperator:
            left = self.name(scope)
            scope = scope.bind(left, type_.operator.argument)
            right = self.name(scope)
            body, result = self.term(scope.bind(right, type_.argument), goal, size - 1)
            return t.Unpair(left, right, subject, body), result
        elif form is t.SumOperator:
            return self.case(scope, subject, (type_.operator.argument, type_.argument), goal, size)
        else:
            return self.named(scope, made, goal, size)
        size -= small + 1
        go_on = 0.85 if form is t.Forall else 0.5 if size > 0 else 0.2
        if _can_be_used(made[1]) and self.choices.chance(go_on):
            return self.eliminate(scope, made, goal, size)
        if size < 3 and (goal is None or fits(scope.context, made[1], goal)):
            return made
        return self.named(scope, made, goal, size)

    def type_argument(self, scope: Scope, forall: t.Forall) -> t.Type:
        context, given = scope.context, self.given(scope)
        if context.kinds and self.choices.chance(0.4):
            given = [self.abstract(context, name) for name in context.kinds]
        if forall.bound == t.QualifierOf(forall.name):
            return self.of_arity(context, 0, given)[0]
        if self.slip("bound", 1):
            return self.beyond_kind(context, forall.bound, given)
        return self.of_kind(context, forall.bound, given)

    def case(
        self, scope: Scope, subject: Term, types: tuple[t.Type, t.Type], goal: Goal, size: int
    ) -> Made:
        """Either branch may come first and settle the type; both start from the same resources."""
        side, before = self.choices.below(2), list(self.spent)
        names, (small, large) = (self.name(scope), self.name(scope)), self.share(size)
        one, type_ = self.term(scope.bind(names[0], types[side]), goal, small)
        joined = goal or normal(scope.context, self.related(scope.context, type_, CO))
        spent, self.spent = self.spent, before
        other, _ = self.term(scope.bind(names[1], types[1 - side]), joined, large)
        self.spent += [each for each in spent if each not in self.spent]
        if side:
            return t.Case(subject, names[1], other, names[0], one), joined
        return t.Case(subject, names[0], one, names[1], other), joined


def _can_be_used(type_: t.Type) -> bool:
    form = type(head_of(type_))
    return form is not t.UnitType and form is not t.TypeVar


def _moves(choices: Choices) -> tuple[Moves, Moves, Moves]:
    """Those that make computations, values, and whatever may be introduced."""
    computations, values, cells = [
        [
            (weight * choices.emphasis(name), getattr(Programs, name))
            for name, weight in each.items()
        ]
        for each in (_COMPUTATIONS, _VALUES, {"new": 2})
    ]
    return computations, values, values + cells


def program(choices: Choices, size: int) -> Term:
    """A near miss is most often refused, and a small one shows as much at less cost."""
    small = size <= _SMALL
    programs = Programs(choices, 0.3 if small else 0.18)
    plant = not programs.slips.pending and choices.chance(0.3 if small else 0.04)
    size = size // 2 if plant else size * 71 // 100  # what follows adds the rest
    start = programs.any_form if plant and small else programs.computation
    term, _ = programs.eliminate(Scope(), start(Scope(), None, size), None, 2)  # it is put to use
    return planted(choices, term) if plant else term
