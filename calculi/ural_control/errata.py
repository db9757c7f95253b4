"""The rules of λ^URAL(C) as published, where they are wrong. See docs/errata/ural.md."""

from calculi.shared.nodes import Term
from calculi.shared.variants import erratum
from calculi.ural.judgements import Effect, Env, Kinds, Typed
from calculi.ural.terms import Constant, Let, New, Pair, Read, Ref, Swap, Type, TypeLam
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

    def with_fresh_parameter(self, env: Env, term: TypeLam) -> TypeLam:
        """No outer α may capture the one that escapes."""
        taken = dict(env.kinds)
        return self.renamed_parameter(env, term) if term.name in taken else term

    def infer(self, env: Env, term: Term) -> Typed:
        """T-Var and B-Type ask that a type be well kinded. Elsewhere lemma C.5 sees to that."""
        typed = super().infer(env, term)
        types = [each.type for each in typed.parts]
        match term:
            case Let() | Read():
                asked = types[:1]
            case Pair() | New(qualifier=Constant("U" | "A")):
                asked = types
            case Swap() if not self.same(self.take_apart(Ref, types[0])[1].contents, types[1]):
                asked = types[1:]
            case _:
                asked = []
        for each in asked:
            self.kind_of(env.kinds, each)
        return typed


@erratum("instantiation")
class Instantiation(Control):
    """Every quantifier translates to a quantifier, though c* does not commute with substitution."""

    def needs_tables(self, typed: Typed, kinds: Kinds) -> bool:
        return False
