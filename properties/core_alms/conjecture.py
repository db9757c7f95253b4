"""The conjecture of §6.2: inference by subtyping does as well as inference by equality."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from calculi.core_alms.constraints import GUESSES, Problem, Rewrite, State, Subtype
from calculi.core_alms.environment import Env, TopLevel
from calculi.core_alms.model import CoreAlms
from calculi.core_alms.terms import Var
from calculi.core_alms.types import Qualifier, Scheme, TypeConstructor, names_in
from calculi.shared.rules import Rejection
from properties.core_alms.theorems import inferred
from properties.shared.lemmas import assuming
from properties.shared.property import Case, Discard, Known, Property, Violation, theorem

_LOSSY = {*GUESSES, "CQ-BoundRigid"}
"""The last loses something only against a variable of Γ, and `subsumes` has none."""


class ByEquality(CoreAlms):
    """The ML-like algorithm that §6.2 imagines: where Alms asks for ≤, it asks for =."""

    def decomposition(self, problem: Problem, atom: Subtype) -> Rewrite | None:
        return super().decomposition(problem, replace(atom, both=True))

    def operator_qualifier(self) -> Qualifier:
        return Qualifier((self.state.fresh(),))

    def solve_subqualifiers(self, problem: Problem) -> None:
        """A variable in an equation with one of Γ is one of Γ, as unification would make it."""
        state = self.state
        groups = [names_in(each.lower) + names_in(each.upper) for each in problem.clauses]
        while tied := [g for g in groups if len(set(map(state.is_local, g))) > 1]:
            state.lower((name for group in tied for name in group), state.level - 1)
        super().solve_subqualifiers(problem)


_baseline = cache(ByEquality)
_referee = cache(CoreAlms)


def lossy_rules(state: State) -> str:
    return ", ".join(sorted(_LOSSY.intersection(each.rule for each in state.steps)))


def subsumes(kinds: Mapping[str, TypeConstructor], general: Scheme, specific: Scheme) -> bool:
    """Whether each instance of `specific` is a supertype of an instance of `general`."""
    referee = _referee()
    referee.state = State(kinds)
    try:
        referee.check_against(Env(TopLevel({"it": general})), Var("it"), specific.type)
    except Rejection:
        if any(each.rule in GUESSES for each in referee.state.steps):
            raise Discard from None  # the referee may have missed a solution
        return False
    return True


@theorem("as-good-as-equality", "§6.2", ill_typed_too=True, every=6, kind="lemma")
def as_good_as_equality(case: Case) -> None:
    """What inference by equality accepts, Core Alms accepts, at types as general or more."""
    with assuming():
        theirs = _baseline().infer_program(case.subject)
    try:
        ours = inferred(case)
    except Rejection as rejection:
        case.scratch[lossy_rules] = lossy_rules(case.model.state)
        message = "it is rejected, but inference by equality gives it the type {}"
        raise Violation(message, theirs.signature, cause="rejected", rejection=rejection) from None
    case.scratch[lossy_rules] = lossy_rules(ours.state)
    if ours.signature.entries == theirs.signature.entries:
        return
    for own, other in zip(ours.bindings, theirs.bindings, strict=True):
        for name, scheme in own.schemes.items():
            if not subsumes(theirs.state.kinds, scheme, other.schemes[name]):
                message = "inference gives {}, which is not as general as {}, found by equality"
                raise Violation(message, ours.signature, theirs.signature, cause="less general")


def _after_a_lossy_rule(case: Case, failed: Property, violation: Violation) -> bool:
    return failed is as_good_as_equality and bool(case.scratch[lossy_rules])


LOSSY_BOUNDS = Known(
    "worse-than-equality",
    "A lossy rule of §6.4 can demand U where inference by equality allows A.",
    _after_a_lossy_rule,
)
