"""The theorems of §6.3.3 on finite models. The rules under test are the solver's own."""

from calculi.core_alms.constraints import UNFAILING, Rewrite, State, Subtype
from calculi.core_alms.queries import Elimination
from calculi.core_alms.types import TypeVar
from properties.core_alms.finite import FiniteModel
from properties.shared.property import Case, Discard, Violation, theorem

_Y = TypeVar("y")


def _model(case: Case) -> FiniteModel:
    query: Elimination = case.subject
    model = FiniteModel(query.qualifiers, query.shapes)
    sized = all(
        len(i) == len(s.elements) for i, s in zip(model.images, model.lattices, strict=True)
    )
    if not (query.shapes and sized and model.is_modular()):
        raise Discard
    return model


def _bounds(lowers: int, uppers: int) -> tuple[list[Subtype], list[Subtype]]:
    below = [Subtype(TypeVar(f"x{at + 1}"), _Y, UNFAILING) for at in range(lowers)]
    return below, [Subtype(_Y, TypeVar(f"z{at + 1}"), UNFAILING) for at in range(uppers)]


def _judge(model: FiniteModel, step: Rewrite | None, *, qualified: bool = False) -> None:
    if step is None:
        raise Discard
    if valuation := model.refute(step, qualified=qualified):
        message = "the result of {} can hold when no y exists"
        raise Violation(message, step, cause=step.rule, countermodel=valuation)


@theorem("existential-one", "theorem 6.1", about=Elimination)
def between_two(case: Case) -> None:
    """∃y. x ≤ y ∧ y ≤ z ⟼ x ≤ z is sound."""
    _judge(_model(case), case.model.eliminate(_Y.name, *_bounds(1, 1)))


@theorem("existential-many", "theorem 6.2", about=Elimination)
def between_many(case: Case) -> None:
    """∃y. ⋀ xᵢ ≤ y ∧ ⋀ y ≤ zⱼ ⟼ ⋀ xᵢ ≤ zⱼ is sound."""
    query: Elimination = case.subject
    _judge(_model(case), case.model.eliminate(_Y.name, *_bounds(query.lowers, query.uppers)))


@theorem("existential-qualified", "theorem 6.5", about=Elimination)
def with_qualifiers(case: Case) -> None:
    """Where ⟨·⟩ is continuous, and constant or onto on each shape, ⟨x⟩ ⊑ ⟨y′⟩ ⊑ ⟨z⟩ and x ≤ z
    give a y between x and z that meets any bounds q₁ and q₂ that ⟨y′⟩ meets.

    The tightest such bounds are both ⟨y′⟩, so y must have just that qualifier.
    """
    model = _model(case)
    if not model.is_continuous():
        raise Discard
    below, (above,) = _bounds(max(case.subject.lowers, 1), 1)
    case.model.state = State({})
    _judge(model, case.model.interpose(_Y.name, below, above), qualified=True)
