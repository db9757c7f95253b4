"""The rules of λ^URAL(C) as published, where they are wrong. See docs/errata/ural.md."""

from calculi.shared.variants import erratum
from calculi.ural.judgements import Effect, Kinds, Typed
from calculi.ural.terms import Type
from calculi.ural_control.model import Control


@erratum("uncurry-waiting")
class UncurryWaiting(Control):
    """C-T-ProdE lets the effect of v v₁ copy or drop the second component, which waits for it."""

    def bound_second_component(self, kinds: Kinds, component: Type, effect: Effect) -> None:
        """Figure 8.12 does not relate c₁ to t₂."""


@erratum("escaping-effect")
class EscapingEffect(Control):
    """C-T-TAbs lets its parameter escape in the latent effect, where ∀ᶜα does not bind it."""

    def keep_in_scope(self, parameter: str, latent: Effect) -> None:
        """Figure 8.12 does not ask that c be well kinded without α."""


@erratum("instantiation")
class Instantiation(Control):
    """Every quantifier translates to a quantifier, though c* does not commute with substitution."""

    def needs_tables(self, typed: Typed, kinds: Kinds) -> bool:
        return False
