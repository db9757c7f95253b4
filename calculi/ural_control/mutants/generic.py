"""Faults in the rules and the translation that all effects share.

A witness here is a template that `for_effect` fills in: `$escape` has type U 1 and drops its
continuation, `$effect` is its effect, and `$try (e) $catch` delimits it.
"""

import sys
from dataclasses import replace
from string import Template

from calculi.shared.nodes import Term, updated
from calculi.shared.variants import Variant, mutant, variants_in
from calculi.ural.judgements import PURE, Effect, Env, Kinds, Typed
from calculi.ural.terms import App, L, Lam, New, Qualified, Qualifier, Swap, Type, TypeApp, U
from calculi.ural_control.model import Control
from calculi.ural_control.terms import LatentArrow, with_latent
from calculi.ural_control.translation import Continuation


def for_effect(phrases: dict[str, str]) -> list[Variant]:
    return [
        replace(each, witness=Template(each.witness).substitute(phrases))
        for each in variants_in(sys.modules[__name__])
    ]


@mutant("function-waits-unguarded", witness="$try ((fun^L (x : U 1) => x) $escape) $catch")
class FunctionWaitsUnguarded(Control):
    """C-T-App does not relate the argument's effect to the function's qualifier."""

    dropped = frozenset({("C-T-App", "waiting-value")})


@mutant(
    "argument-waits-unguarded",
    witness="let x = ()^L in (let y = $escape in fun^U (z : L 1) => z) x",
)
class ArgumentWaitsUnguarded(Control):
    """C-T-App does not relate the function's effect to the argument's context."""

    dropped = frozenset({("C-T-App", "waiting-term")})


@mutant("reference-waits-unguarded", witness="swap (new^L ()^U) $escape")
class ReferenceWaitsUnguarded(Control):
    """C-T-Swap does not relate the operand's effect to the reference's qualifier."""

    dropped = frozenset({("C-T-Swap", "waiting-value")})


@mutant("swap-operand-waits-unguarded", witness="let x = ()^L in swap (new^L $escape) x")
class SwapOperandWaitsUnguarded(Control):
    """C-T-Swap does not relate the reference's effect to the operand's context."""

    dropped = frozenset({("C-T-Swap", "waiting-term")})


@mutant(
    "let-body-waits-unguarded",
    witness="let x = ()^L in $try (let y = $escape in ignore[L (U 1 -> U 1)] x y) $catch",
)
class LetBodyWaitsUnguarded(Control):
    """C-T-Let does not relate the bound term's effect to the body's context."""

    dropped = frozenset({("C-T-Let", "waiting-term")})


@mutant("call-forgets-latent", witness="(fun^U (x : U 1) => $escape) ()^U")
class CallForgetsLatent(Control):
    """C-T-App leaves the function's latent effect out."""

    def application(self, env: Env, term: App) -> Typed:
        typed = super().application(env, term)
        return typed.having(self.in_sequence(env.kinds, *[each.effect for each in typed.parts]))


@mutant("instantiation-forgets-latent", witness="(Fun^U (a : type) => $escape) [U 1]")
class InstantiationForgetsLatent(Control):
    """C-T-TApp leaves the type abstraction's latent effect out."""

    def type_application(self, env: Env, term: TypeApp) -> Typed:
        typed = super().type_application(env, term)
        return typed.having(typed.parts[0].effect)


@mutant("allocation-is-pure", witness="new^L $escape")
class AllocationIsPure(Control):
    """C-T-NewRL forgets its operand's effect."""

    def new_needed(self, env: Env, term: New) -> Typed:
        return super().new_needed(env, term).having(PURE)


@mutant("subsumption-backwards", witness="(fun^U (x : U 1) {} => $escape) ()^U")
class SubsumptionBackwards(Control):
    """C-T-Subsume lets a declared effect be smaller than the body's."""

    def subsume(self, kinds: Kinds, least: Effect, declared: Effect) -> None:
        if not self.subeffect(kinds, declared, least):
            super().subsume(kinds, least, declared)


@mutant(
    "branch-effects-differ",
    witness="""
    either[U (U (U 1 + U 1) -> U 1)](fun^U (x : U 1) => x, fun^U (x : U 1) => $escape)
      (inr[U (U 1 + U 1)] ()^U)
    """,
)
class BranchEffectsDiffer(Control):
    """C-T-SumE takes the latent effect from the left branch alone."""

    dropped = frozenset({("C-T-SumE", "right-effect")})


@mutant(
    "uncurry-forgets-latent",
    witness="""
    uncurry[U (U (U 1 * U 1) -> U 1)] (fun^U (x : U 1) => fun^U (y : U 1) => $escape)
      (()^U, ()^U)^U
    """,
)
class UncurryForgetsLatent(Control):
    """C-T-ProdE does not pass the function's latent effects on to `uncurry`."""

    dropped = frozenset({("C-T-ProdE", "effect")})


@mutant(
    "equality-skips-latent",
    witness="(fun^U (f : U (U 1 -> U 1)) => f ()^U) (fun^U (x : U 1) $effect => $escape)",
)
class EqualitySkipsLatent(Control):
    """An impure function is accepted where a pure one is expected."""

    def require_same(self, premise: str, found: Type, expected: Type) -> None:
        match found:
            case Qualified(qualifier, LatentArrow() as arrow) if not self.same(found, expected):
                found = Qualified(qualifier, with_latent(arrow, PURE))
        super().require_same(premise, found, expected)


@mutant("sequence-keeps-first", witness="? |- {}, $effect, {}; U 1")
class SequenceKeepsFirst(Control):
    """c₁ ⊛ c₂ is c₁."""

    def sequence(self, kinds: Kinds, first: Effect, second: Effect) -> Effect | None:
        return first


@mutant("pure-continuation-unlimited", witness="? |- {}, {}, {}; U 1")
class PureContinuationUnlimited(Control):
    """⊥* is U, the bottom of the qualifiers."""

    def effect_qualifier(self, effect: Effect) -> Qualifier:
        return U if effect is PURE else super().effect_qualifier(effect)  # type: ignore[safe-super]


@mutant("done-unlimited", witness="()^U")
class DoneUnlimited(Control):
    """The initial continuation is unlimited, though no rule turns it into a linear one."""

    def done(self, result: Type) -> Term:
        return updated(super().done(result), qualifier=U)  # type: ignore[safe-super]


@mutant("no-eta-expansion", witness="let y = $escape in (fun^U (x : U 1) => x) y")
class NoEtaExpansion(Control):
    """The translation passes y on as it is, whatever qualifier the callee wants."""

    def expanded(self, result: Type, latent: Effect) -> Term:
        return self.setting.y


@mutant("continuations-all-linear", witness="new^U $escape")
class ContinuationsAllLinear(Control):
    """The translation makes every continuation linear."""

    def then(self, typed: Typed, base: Type, name: str, rest: Term) -> Term:
        return App(self.computation(typed, base, L), Lam(L, name, self.image(typed.type), rest))


@mutant("swap-right-to-left", witness="swap (new^U ()^U) (let x = ()^U in x)")
class SwapRightToLeft(Control):
    """The translation of `swap` evaluates the second operand first."""

    def translate_swap(self, term: Swap, typed: Typed, after: Continuation) -> Term:
        (reference, operand), x1, x2 = typed.parts, self.setting.x1, self.setting.x2
        first, second = self.bases(after.base, reference.effect, operand.effect)
        rest = self.then(reference, first, x1.name, App(self.setting.y, Swap(x1, x2)))
        return self.then(operand, second, x2.name, rest)
