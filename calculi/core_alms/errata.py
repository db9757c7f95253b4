"""The rules as printed, where the model mends them. See docs/errata/core-alms.md."""

from collections.abc import Collection, Mapping

from calculi.core_alms.declarative import Context
from calculi.core_alms.environment import Env
from calculi.core_alms.evidence import Binding, Typed
from calculi.core_alms.inference import Mark
from calculi.core_alms.model import CoreAlms
from calculi.core_alms.terms import Function
from calculi.core_alms.types import Qualifier, Type, TypeVar, names_in
from calculi.shared.nodes import updated
from calculi.shared.variants import erratum


@erratum("abs-stale-environment")
class AbsStaleEnvironment(CoreAlms):
    """CA-Abs-Alg reads the closure's qualifier from Γ, without the substitution of its body."""

    def abstraction(self, env: Env, term: Function) -> Typed:
        """Γ, x:α ▷ e : τ; θ; C   α fresh
        ⟹   Γ ▷ λx.e : θα -⟨Γ|FV(λx.e)⟩> τ; θ; C ∧ ⟨θα⟩ ⊑ ⟨occₓ(e)⟩
        """
        before, state = self.closure_qualifier(env, term), self.state
        typed = super().abstraction(env, term)
        # θ is never applied to this type, so a variable in its domain is as good as a new one.
        stale = [state.fresh() if n in state.substitution else TypeVar(n) for n in names_in(before)]
        qualifier = Qualifier(tuple(stale), before.affine)
        return typed._replace(type=updated(typed.type, qualifier=qualifier))


@erratum("let-stale-environment")
class LetStaleEnvironment(CoreAlms):
    """CA-Let-Alg generalises against Γ, without the substitution of its right-hand side."""

    def leave(self, binding: Binding, types: Mapping[str, Type], start: Mark) -> Binding:
        levels = self.state.levels
        for name in list(levels)[start.variables :]:  # none of these is free in Γ itself
            levels[name] = self.state.level
        return super().leave(binding, types, start)


@erratum("let-usage-without-bounds")
class LetUsageWithoutBounds(CoreAlms):
    """CA-Let checks that a variable used twice is unlimited without the bounds of its scheme."""

    def bounds_for_usage(self, outer: Context, inner: Context) -> Collection[str]:
        return outer.variables


@erratum("existential-with-one-side")
class ExistentialWithOneSide(CoreAlms):
    """Theorem 6.2 eliminates a variable that has upper bounds only, or lower bounds only."""

    def keeps_shapes(self, lowers: int, uppers: int) -> bool:
        return lowers + uppers > 0
