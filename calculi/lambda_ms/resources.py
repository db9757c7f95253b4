"""Figure 5.11: how the contexts Γ and Σ are extended, split and bounded."""

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context, Env, Resources
from calculi.lambda_ms.qualifiers import join
from calculi.lambda_ms.subtyping import Subtyping
from calculi.shared.binding import weight
from calculi.shared.derivation import Judgement
from calculi.shared.errors import LimitExceeded
from calculi.shared.limits import MAX_NODES
from calculi.shared.model import Location
from calculi.shared.rules import memoised, rule

EXTENSION = Judgement("context extension", "{0} ⊢ a variable of type {1} goes in {result}")
BOUNDING = Judgement("context bound", "{0} ⊢ {1} ⪯ {result}")


def manageable(type_: t.Type) -> t.Type:
    """An inferred type, which can double with each `let`, unless it is past the limit."""
    if weight(type_) > MAX_NODES:
        raise LimitExceeded(f"an inferred type has more than {MAX_NODES:,} nodes")
    return type_


class Contexts(Subtyping):
    # ⊢ (Γ;Σ), x:τ ⇝ Γ′;Σ′

    def extend(self, env: Env, name: str, type_: t.Type) -> Env:
        entry = (type_, self.zone(env.context, type_) == "Γ")
        return Env(env.context, {**env.variables, name: entry}, env.cells)

    @memoised
    def zone(self, context: Context, type_: t.Type) -> str:
        """Where a variable goes. Γ is never the worse choice, so X-ConsU is tried first."""
        if self.attempt(self.into_unlimited, context, manageable(type_)):
            return "Γ"
        return self.into_affine(context, type_)

    @rule("X-ConsU", EXTENSION)
    def into_unlimited(self, context: Context, type_: t.Type) -> str:
        unlimited = self.entails(context, self.qualifier(context, type_), t.U)
        self.require("unlimited", unlimited, "{} may be affine", type_)
        return "Γ"

    @rule("X-ConsA", EXTENSION)
    def into_affine(self, context: Context, type_: t.Type) -> str:
        self.qualifier(context, type_)
        return "Σ"

    # Σ₁, Σ₂

    def split(self, left: Resources, right: Resources) -> Resources:
        """The context that splits into these two."""
        if not (left and right):
            return left or right
        for name in right:
            self.require("disjoint", name not in left, "{} may be affine, but is used twice", name)
        return {**left, **right}

    # Γ ⊢ Σ ⪯ ξ

    def bound(self, context: Context, resources: Resources) -> t.Qualifier:
        if not resources:
            return self.bound_nothing(context, resources)
        if isinstance(next(reversed(resources)), Location):
            return self.bound_location(context, resources)
        return self.bound_variable(context, resources)

    @rule("B-Nil", BOUNDING)
    def bound_nothing(self, context: Context, resources: Resources) -> t.Qualifier:
        return t.U

    @rule("B-ConsX", BOUNDING)
    def bound_variable(self, context: Context, resources: Resources) -> t.Qualifier:
        others = dict(resources)
        _, type_ = others.popitem()
        return join(self.bound(context, others), self.qualifier(context, type_))

    @rule("B-ConsL", BOUNDING)
    def bound_location(self, context: Context, resources: Resources) -> t.Qualifier:
        return t.A
