"""The qualifier lattice: Z3 against figure 8.5 and truth tables, and lemmas C.1 to C.3."""

from collections.abc import Callable
from itertools import permutations
from typing import Any

from calculi.shared.binding import free_names
from calculi.shared.errors import InputError
from calculi.shared.rules import Failed, Rejection
from calculi.shared.solver import Formula, all_of, any_of, implies
from calculi.ural.judgements import kinds_of
from calculi.ural.lattice import Point, at_most, encode, valid
from calculi.ural.syntax import SYNTAX
from calculi.ural.terms import QUAL, TYPE, A, Qualifier, QualifierTriple, R, TypeVar, U
from properties.shared.property import Case, Discard, Violation, theorem
from properties.shared.truth_table import agree_with_table
from properties.ural.lemmas import well_sorted
from properties.ural.order import PERMISSIONS, below_at

Operation = Callable[[Qualifier, Qualifier], Qualifier | None]

_CONTEXT_HINT = "; a context looks like 'a:qual, b:qual'"


def entails(model: Any, context: str, lower: str, upper: str) -> bool | Failed:
    """Δ ⊢ ξ₁ ⪯ ξ₂, or Δ ⊢ τ ⪯ ξ if `lower` is a type."""
    try:
        kinds = kinds_of(SYNTAX.parse(context, "kinds"))
    except InputError as error:
        raise InputError(error.message + _CONTEXT_HINT) from None
    first, second = SYNTAX.parse(lower, "type"), SYNTAX.parse(upper, "type")
    try:
        if model.kind_of(kinds, first) == TYPE:
            first = model.bound(first)
        for each in (first, second):
            model.require_kind("qualifier", kinds, each, QUAL)
    except Rejection as rejection:
        hint = _CONTEXT_HINT if rejection.premise == "bound" else ""
        raise InputError(rejection.message.text(SYNTAX.show) + hint) from None
    answer: bool | Failed = model.below(first, second)
    return answer or Failed(getattr(answer, "countermodel", {}))


def _qualifiers(case: Case) -> tuple[Qualifier, Qualifier, Qualifier]:
    query = case.subject
    three = query.first, query.second, query.third
    if not all(well_sorted(kinds_of(query.kinds), each, Qualifier) for each in three):
        raise Discard
    return three


@theorem("entailment", "figure 8.5", about=QualifierTriple, kind="differs")
def entailment(case: Case) -> None:
    """Z3, the rules of figure 8.5 and the truth table agree on qualifier subsumption."""
    for lower, upper in permutations(_qualifiers(case), 2):
        _entailment(case.model, lower, upper)


def _entailment(model: Any, lower: Qualifier, upper: Qualifier) -> None:
    solved = valid(at_most(encode(lower), encode(upper)), (lower, upper))
    names = free_names(lower) | free_names(upper)
    for answer in (solved, model.below(lower, upper)):
        agree_with_table(
            answer, names, list(PERMISSIONS), lambda at: not below_at(at, lower, upper)
        )
    if model.derivably_below(lower, upper) != bool(solved):
        raise Violation("the figure and Z3 disagree on {} ⪯ {}", lower, upper, cause="figure")


def _prove(claim: str, goal: Formula, *about: Qualifier) -> None:
    answer = valid(goal, about)
    if isinstance(answer, Failed):
        message = claim + " fails for " + ", ".join("{}" for _ in about)
        raise Violation(message, *about, cause=claim, countermodel=answer.countermodel)


def _equal(left: Point, right: Point) -> Formula:
    return all_of(at_most(left, right), at_most(right, left))


@theorem("transitivity", "lemma C.1", about=QualifierTriple)
def transitivity(case: Case) -> None:
    """Qualifier subsumption is transitive, by the rules and under every valuation."""
    first, second, third = three = _qualifiers(case)
    low, middle, high = map(encode, three)
    chain = all_of(at_most(low, middle), at_most(middle, high))
    _prove("transitivity", implies(chain, at_most(low, high)), *three)
    below = case.model.derivably_below
    if below(first, second) and below(second, third) and not below(first, third):
        raise Violation("{} ⪯ {} ⪯ {}, but the first is not below the last", *three, cause="rules")


@theorem("meets-and-joins", "lemma C.2", about=QualifierTriple)
def meets_and_joins(case: Case) -> None:
    """Where ⊓ and ⊔ are defined, they are the lattice's own under every valuation.

    That is soundness, optimality, completeness and substitution at once. They are also
    commutative, associative where both sides are defined, and undefined just where C.2 says.
    """
    three = _qualifiers(case)
    _operation("the meet", case.model.meet, all_of, *three)
    _operation("the join", case.model.join, any_of, *three)


def _operation(
    name: str,
    operation: Operation,
    pointwise: Callable[..., Formula],
    first: Qualifier,
    second: Qualifier,
    third: Qualifier,
) -> None:
    result = operation(first, second)
    variables = {each for each in (first, second) if isinstance(each, TypeVar)}
    undefined = len(variables) == 2 or bool(variables and {first, second} & {A, R})
    if result != operation(second, first) or (result is None) != undefined:
        raise Violation(f"{name} of {{}} and {{}} is not as C.2 says", first, second, cause=name)
    if result is None:
        return
    once, needed = map(pointwise, encode(first), encode(second))
    _prove(f"optimality of {name}", _equal(encode(result), (once, needed)), first, second)
    rest = operation(second, third)
    left, right = operation(result, third), rest and operation(first, rest)
    if left and right and left != right:
        message = f"{name} of {{}}, {{}} and {{}} depends on the grouping"
        raise Violation(message, first, second, third, cause="associativity")


@theorem("undefined-meets", "lemma C.3", about=QualifierTriple)
def undefined_meets(case: Case) -> None:
    """Two qualifiers with no meet have no lower bound but U."""
    for first, second, bound in permutations(_qualifiers(case)):
        if case.model.meet(first, second) is None and bound != U:
            both = all_of(*(at_most(encode(bound), encode(each)) for each in (first, second)))
            if valid(both, ()):
                message = "{} and {} have no meet, yet {} is below both"
                raise Violation(message, first, second, bound, cause="lower bound")
