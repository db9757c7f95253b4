"""Faults in figure 8.17."""

from calculi.shared.variants import mutant
from calculi.ural.judgements import Effect, Env, Kinds, Typed
from calculi.ural.terms import A, L, Qualifier, R, TypeVar
from calculi.ural_control.mutants import delimited
from calculi.ural_control.shift import ShiftReset
from calculi.ural_control.terms import Shift, items_of, listed

PHRASES = {**delimited.PHRASES, "effect": "{A}"}


@mutant(
    "shift-is-linear",
    witness="reset ((fun^L (x : U 1) => x) (shift (k : A (U 1 -> U 1)) => ()^U))",
)
class ShiftIsLinear(ShiftReset):
    """D-T-Shift gives the effect L̄, whatever the continuation's qualifier."""

    def type_shift(self, env: Env, term: Shift) -> Typed:
        typed = super().type_shift(env, term)
        return typed.having(self.in_sequence(env.kinds, typed.parts[0].effect, listed([L])))


@mutant("reset-any-answer", witness="reset ()^L")
class ResetAnyAnswer(ShiftReset):
    """D-T-Reset does not ask that its body have type U 1."""

    dropped = frozenset({("D-T-Reset", "answer")})


@mutant("copy-and-drop-is-affine", witness="? |- {A}, {R}, {}; U 1")
class CopyAndDropIsAffine(ShiftReset):
    """Ā ⊔ R̄ is Ā."""

    def meet(self, left: Qualifier, right: Qualifier) -> Qualifier | None:
        return A if {left, right} == {A, R} else super().meet(left, right)


@mutant("effect-variable-is-linear", witness="? e : ctl |- {e}, {}, {}; U 1")
class EffectVariableIsLinear(ShiftReset):
    """An effect variable is bounded by every qualifier."""

    def bound_pure(self, kinds: Kinds, effect: Effect, qualifier: Qualifier) -> bool | None:
        return all(isinstance(each, TypeVar) for each in items_of(effect)) or None


@mutant("linear-on-top", witness="? |- {A}, {L}, {}; U 1")
class LinearOnTop(ShiftReset):
    """DSub-Top has L̄ on top, as L is among qualifiers."""

    def subeffect_top(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        return items_of(upper) == (L,) or super().subeffect_top(kinds, lower, upper)


@mutant("join-translates-to-first", witness="? q : qual |- {A}, {q}, {}; U 1")
class JoinTranslatesToFirst(ShiftReset):
    """A join with no meet translates to its first element, and not to U."""

    def effect_qualifier(self, effect: Effect) -> Qualifier:
        return super().effect_qualifier(listed(items_of(effect)[:1]))
