"""What inference must get right on every program (§6.2.1, §6.3)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from calculi.core_alms.constraints import State
from calculi.core_alms.evidence import Binding, Inferred
from calculi.core_alms.ground import Ground
from calculi.core_alms.model import CoreAlms, Justified
from calculi.core_alms.syntax import SYNTAX
from calculi.core_alms.terms import DefineTypes, outline
from calculi.core_alms.types import names_in
from calculi.shared.errors import InputError
from calculi.shared.rules import Failed, Rejection
from properties.core_alms.entailment import check_steps
from properties.shared import standard
from properties.shared.lemmas import once_per_case
from properties.shared.property import Case, Discard, Violation, theorem


def inferred(case: Case) -> Inferred:
    return cast(Justified, case.checked).inferred


@once_per_case
def derivation(case: Case) -> Sequence[Binding]:
    """The program's derivation in figure 6.10. Raises `Rejection` if there is none."""
    return cast(Sequence[Binding], case.model.certify(inferred(case)))


@theorem("termination", "§6.3", ill_typed_too=True, kind="lemma")
def termination(case: Case) -> None:
    """Inference ends on every program: it never expands a variable deeper than a solution goes,
    and never comes back to a constraint that it has rewritten."""
    try:
        inferred(case)
    except Rejection as rejection:
        if rejection.premise == "terminates":
            raise Violation("inference does not terminate", rejection=rejection) from None


@theorem("derivable", "§6.2.1", kind="differs")
def derivable(case: Case) -> None:
    """The type scheme inferred for each binding is derivable in figure 6.10."""
    try:
        derivation(case)
    except Rejection as rejection:
        message = "what is inferred has no derivation in figure 6.10"
        raise Violation(message, rejection=rejection) from None


@theorem("sound-steps", "§6.2.1", every=8, kind="lemma")
def sound_steps(case: Case) -> None:
    """Each step C ⟼θ C′ of the constraint solver has C′ ⊩ θC, so θ(𝒞)[C′] ⊩ θ(𝒞[C])."""
    check_steps(inferred(case).state)


def _preserves_shapes(case: Case) -> None:
    groups = [each for each in outline(case.subject)[0] if isinstance(each, DefineTypes)]
    names = [
        one.name for group in groups for each in group.definitions for one in each.alternatives
    ]
    if len({*names, *case.model.basis[0].constructors}) < len(names) + len(
        case.model.basis[0].constructors
    ):
        raise Discard  # a state does not say which of two namesakes a constructor is
    standard.preservation.check(case)


preservation = replace(
    standard.preservation,
    statement="Every state that a well-typed program reaches has its type, qualifiers included.",
    check=_preserves_shapes,
    every=8,
)


def entails(model: CoreAlms, context: str, lower: str, upper: str) -> bool | Failed:
    """For `qualcheck entails`. A variable's name gives its bound, so there is no context."""
    if context.strip():
        raise InputError("core-alms takes no context: 'a is unlimited, and `a may be affine")
    least, most = (SYNTAX.parse(text, "qualifier") for text in (lower, upper))
    return Ground(State({})).entails({*names_in(least), *names_in(most)}, least, most)
