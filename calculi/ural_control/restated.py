"""The typing rules of λ^URAL under the names that figures 8.12 and 8.13 give them.

Those with a notation here are complete: a value is pure, and a form with one operand has that
operand's effect. `calculi.ural_control.typing` adds premises to the others.
"""

from dataclasses import replace
from typing import Any

from calculi.shared.rules import F, rule
from calculi.ural.judgements import TYPING
from calculi.ural.model import Ural
from calculi.ural_control.effects import Effects

EFFECT_TYPING = replace(TYPING, notation=TYPING.notation + "; {result.effect}")


def _restated(method: F, notation: str = "") -> F:
    about = method.__dict__["rule"]
    judgement = EFFECT_TYPING if about.judgement is TYPING else about.judgement
    made: Any = rule(f"C-{about.name}", judgement, on=about.forms)(about.function)
    made.__doc__ = notation or method.__doc__
    restated: F = made
    return restated


class Restated(Effects):
    def __init__(self) -> None:
        super().__init__()
        self.typing |= self.by_form(EFFECT_TYPING)

    weaken = _restated(
        Ural.weaken, "D ⊢ G ⇝ G₁ ⊞ G₂   D ⊢ G₂ ⪯ A   D; G₁ ⊢ e : t; c   ⟹   D; G ⊢ e : t; c"
    )
    variable = _restated(Ural.variable, "D ⊢ t : ⋆   ⟹   D; •, x:t ⊢ x : t; ⊥")
    unit = _restated(Ural.unit, "D ⊢ ξ : QUAL   ⟹   D; • ⊢ ⟨⟩ : ξ 1; ⊥")
    left_injection = _restated(
        Ural.left_injection,
        "D ⊢ t₁ ⪯ ξ   D ⊢ t₂ : ⋆   D; G ⊢ v₁ : t₁; ⊥   ⟹   D; G ⊢ inl v₁ : ξ(t₁ ⊕ t₂); ⊥",
    )
    right_injection = _restated(
        Ural.right_injection,
        "D ⊢ t₁ : ⋆   D ⊢ t₂ ⪯ ξ   D; G ⊢ v₂ : t₂; ⊥   ⟹   D; G ⊢ inr v₂ : ξ(t₁ ⊕ t₂); ⊥",
    )
    pair = _restated(
        Ural.pair,
        "D ⊢ G ⇝ G₁ ⊞ G₂   D; G₁ ⊢ v₁ : t₁; ⊥   D ⊢ t₁ ⪯ ξ   D; G₂ ⊢ v₂ : t₂; ⊥   D ⊢ t₂ ⪯ ξ"
        "   ⟹   D; G ⊢ ⟨v₁, v₂⟩ : ξ(t₁ ⊗ t₂); ⊥",
    )
    new_droppable = _restated(
        Ural.new_droppable,
        "q ⪯ A   D; G ⊢ e : t; c   D ⊢ t ⪯ A   ⟹   D; G ⊢ new^q e : q ref t; c",
    )
    new_needed = _restated(
        Ural.new_needed, "R ⪯ q   D; G ⊢ e : t; c   ⟹   D; G ⊢ new^q e : q ref t; c"
    )
    swap_weak = _restated(Ural.swap_weak, "ξ ref t may take t")
    swap_strong = _restated(Ural.swap_strong, "D ⊢ A ⪯ ξ   D ⊢ t₂ ⪯ ξ   ⟹   ξ ref t₁ may take t₂")
    read = _restated(
        Ural.read,
        "D; G ⊢ e : ξ ref t; c   D ⊢ t ⪯ R   D ⊢ ξ ⪯ A or D ⊢ ξ ⪯ R   ⟹   D; G ⊢ read e : t; c",
    )
    delete = _restated(
        Ural.delete, "D; G ⊢ e : ξ ref t; c   D ⊢ A ⪯ ξ   ⟹   D; G ⊢ delete e : t; c"
    )
    ascription = _restated(Ural.ascription, "D; G ⊢ e : t; c   ⟹   D; G ⊢ (e : t) : t; c")

    abstraction = _restated(Ural.abstraction)
    type_abstraction = _restated(Ural.type_abstraction)
    application = _restated(Ural.application)
    type_application = _restated(Ural.type_application)
    sum_elimination = _restated(Ural.sum_elimination)
    pair_elimination = _restated(Ural.pair_elimination)
    unit_elimination = _restated(Ural.unit_elimination)
    let = _restated(Ural.let)
    swap = _restated(Ural.swap)
