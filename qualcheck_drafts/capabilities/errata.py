"""The rules as the draft prints them, and the erratum that has no small mend."""

from qualcheck import Case, Known, Property, Rejection, Violation, erratum, updated
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.contexts import Bounds, Env
from qualcheck_drafts.capabilities.model import Capabilities


@erratum("polytype-ignores-caps")
class PolyTypeIgnoresCaps(Capabilities):
    """S-PolyType does not compare the effects of instantiating the two quantifiers."""

    def forall_type_below(self, bounds: Bounds, lower: t.ForallType, upper: t.ForallType) -> None:
        """Δ ⊢ T₁′ <: T₁   Δ, X<:T₁′ ⊢ T₂ <: T₂′
        ⟹   Δ ⊢ (∀X<:T₁. T₂ caps c) <: (∀X<:T₁′. T₂′ caps c′)
        """
        super().forall_type_below(bounds, updated(lower, effect=t.PURE), upper)


@erratum("polyfx-ignores-caps")
class PolyFxIgnoresCaps(Capabilities):
    """S-PolyFx does not compare the effects of instantiating the two quantifiers."""

    def forall_effect_below(
        self, bounds: Bounds, lower: t.ForallEffect, upper: t.ForallEffect
    ) -> None:
        """Δ ⊢ b′ ⊆ b   Δ, φ⊆b′ ⊢ T <: T′   ⟹   Δ ⊢ (∀φ⊆b. T caps c) <: (∀φ⊆b′. T′ caps c′)"""
        super().forall_effect_below(bounds, updated(lower, effect=t.PURE), upper)


class _Within(Capabilities):
    """Does not count the operations outside one set."""

    def __init__(self, selected: t.Effect) -> None:
        super().__init__()
        self.selected = selected

    def operations(self, resources: t.ResourceSet, operation: str) -> t.Effect:
        called = super().operations(resources, operation).atoms
        return t.Effect(tuple(each for each in called if each in self.selected.atoms))


def _is_unreachable_call(case: Case, failed: Property, violation: Violation) -> bool:
    """Whether the failure is of an E-Import2 that the repaired rules accept and take alike, and
    the annotated body is ill typed only because it calls operations outside s.
    """
    if failed.name != "preservation" or not violation.step:
        return False
    step, repaired = case.run.steps[violation.step - 1], Capabilities()
    redex = step.redex
    if not isinstance(redex, t.Import):
        return False
    if (step, None) not in repaired.successors(step.before):
        return False
    try:
        wanted = t.Typed(repaired.check(redex).type.type, redex.selected)
    except Rejection:
        return False
    declared = [each.type for each in redex.capabilities]
    env = Env(variables=dict(zip(redex.names, declared, strict=True)))
    body, excusing = repaired.annot(redex.body, redex.selected), _Within(redex.selected)
    if repaired.attempt(repaired.subsume, env, body, wanted):
        return False
    return bool(excusing.attempt(excusing.subsume, env, body, wanted))


UNREACHABLE_CALL = Known(
    "import-unreachable-call",
    "ε-Import lets a plain body hold a call outside s that can never run, and E-Import2 then "
    "annotates that body with too small an effect.",
    _is_unreachable_call,
)
