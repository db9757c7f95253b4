"""The properties of programs (§8). The draft states none; its companion proofs have most."""

from qualcheck import (
    Case,
    Config,
    Node,
    Rejection,
    Term,
    Violation,
    determinism,
    progress,
    round_trip,
    substitution,
    theorem,
)
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.contexts import EMPTY
from qualcheck_drafts.capabilities.model import Capabilities
from qualcheck_drafts.capabilities.reduction import performed

SOURCE = "the companion proofs"


@theorem("effect-safety", kind="unsafe")
def effect_safety(case: Case) -> None:
    """A run performs only operations that are in the program's effect."""
    allowed = case.checked.type.effect
    for taken, config in enumerate(case.run.configs):
        for operation in performed(config.store)[-1:]:
            if operation not in allowed.atoms:
                message = "the run performs {}, but the program's effect is {}"
                raise Violation(message, operation, allowed, cause="unlisted operation", step=taken)


@theorem("preservation", SOURCE, kind="unsafe")
def preservation(case: Case) -> None:
    """If E : T with ε and E ⟶ E′ | δ, then E′ : T′ with ε′, where T′ <: T and δ ∪ ε′ ⊆ ε."""
    model, typed = case.model, case.checked.type
    for taken, step in enumerate(case.run.steps, 1):
        label = t.effect_of(performed(step.after.store)[len(performed(step.before.store)) :])
        part, before = "state", typed
        try:
            typed = model.check_after(before, label, step.after.term)
            if step.context:
                # The redex is a program too, and alone no other effect can hide one of its own.
                part, before = "redex", model.infer(EMPTY, step.redex)
                reduct = step.after.term
                for _, field, item in reversed(step.context):
                    held = getattr(reduct, field)
                    reduct = held if item is None else held[item]
                model.check_after(before, label, reduct)
        except Rejection as rejection:
            raise Violation(
                "after step {} ({}), the {} does not have the type that it had before, {}",
                *(taken, step.rule, part, before),
                cause=f"{step.rule} breaks {rejection.rule}.{rejection.premise}",
                step=taken,
                rejection=rejection,
            ) from None


def _instance(model: Capabilities, redex: Node) -> Term | None:
    """[V/x], [T/X] or [ε/φ]. A variable is as pure as a value, and likelier to be captured."""
    match redex:
        case t.App(t.Lam(name, _, body), t.Var() as variable):
            return model.substitute(body, {t.Var(name): variable})
        case t.App():
            return model.beta(redex, Config(redex))
        case t.TypeApp():
            return model.type_beta(redex, Config(redex))
        case t.EffectApp():
            return model.effect_beta(redex, Config(redex))
    return None


THEOREMS = (
    progress.stated_in(SOURCE),
    effect_safety,
    preservation,
    substitution(_instance).stated_in(SOURCE),
    determinism,
    round_trip,
)
