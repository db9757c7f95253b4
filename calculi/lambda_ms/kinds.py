"""Figure 5.8 and definition 5.2: well-formed kinds, entailment and subkinding."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import permutations

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context
from calculi.lambda_ms.printing import form
from calculi.lambda_ms.substitution import B, Substitution, mentions_qualifier, renamed
from calculi.shared.binding import free_names
from calculi.shared.derivation import Judgement
from calculi.shared.printing import render
from calculi.shared.rules import Failed, Rules, memoised, rule
from calculi.shared.solver import Formula, all_of, any_of, countermodel, implies

FORMATION = Judgement("kind well-formedness", "{0} ⊢ {1}")
ASSUMPTION = Judgement("context well-formedness", "⊢ {result}")
SUBKINDING = Judgement("subkinding", "{0} ⊢ {1} <: {2}")


@lru_cache(maxsize=512)
def _spelling(variable: t.QualifierOf) -> str:
    return render(variable, form, None)[1:-1]


class _Valuations:
    """Definition 5.1, in Booleans: a qualifier's formula says that it is A."""

    def __init__(self, bound_of: Callable[[t.QualifierOf], t.Qualifier]) -> None:
        self.bound_of = bound_of
        self.unknowns: dict[t.QualifierOf, str] = {}
        self.consistent: list[Formula] = []

    def is_affine(self, qualifier: t.Qualifier) -> Formula:
        if isinstance(qualifier, t.QualifierOf):
            if qualifier not in self.unknowns:
                self.unknowns[qualifier] = _spelling(qualifier)
                self.consistent.append(self.at_most(qualifier, self.bound_of(qualifier)))
                for argument in qualifier.arguments:
                    self.is_affine(argument)
            return self.unknowns[qualifier]
        if isinstance(qualifier, t.Join):
            return any_of(self.is_affine(qualifier.left), self.is_affine(qualifier.right))
        if isinstance(qualifier, t.Meet):
            return all_of(self.is_affine(qualifier.left), self.is_affine(qualifier.right))
        return qualifier == t.A

    def at_most(self, lower: t.Qualifier, upper: t.Qualifier) -> Formula:
        return implies(self.is_affine(lower), self.is_affine(upper))

    def refuting(self, lower: t.Qualifier, upper: t.Qualifier) -> dict[str, bool] | None:
        """A consistent valuation under which ξ₁ ⊑ ξ₂ is false."""
        goal = self.at_most(lower, upper)
        # Whatever operator α stands for, ⟨α ξ⟩ is monotone in ξ.
        for one, other in permutations(self.unknowns, 2):
            if one.name == other.name:
                rising = all_of(*map(self.at_most, one.arguments, other.arguments))
                self.consistent.append(implies(rising, self.at_most(one, other)))
        return countermodel(self.consistent, goal)


class Kinds(Substitution, Rules):
    def __init__(self) -> None:
        super().__init__()
        self._formation = self.by_form(FORMATION)

    # Γ ⊢ κ. Every context is built by `assume`, so the premises ⊢ Γ always hold.

    @memoised
    def well_formed(self, context: Context, kind: t.Kind) -> None:
        self._formation[type(kind)](context, kind)

    @rule("OK-Qual", FORMATION, on=(t.Unlimited, t.Affine))
    def ok_constant(self, context: Context, kind: t.Qualifier) -> None:
        """Γ is well formed by construction."""

    @rule("OK-Var", FORMATION, on=t.QualifierOf)
    def ok_variable(self, context: Context, kind: t.QualifierOf) -> None:
        """As published, n is 0. The rest belongs to the mend of type substitution."""
        bound = context.kinds.get(kind.name)
        self.require("bound", bound, "the type variable {} is not bound", kind.name)
        saturated = bound is None or self.result_of(bound, kind.arguments)
        self.require(
            "arity", saturated, "{} is no qualifier: {} has kind {}", kind, kind.name, bound
        )
        for argument in kind.arguments:
            self.well_formed(context, argument)

    @rule("OK-Join", FORMATION, on=t.Join)
    def ok_join(self, context: Context, kind: t.Join) -> None:
        self.well_formed(context, kind.left)
        self.well_formed(context, kind.right)

    @rule("OK-Meet", FORMATION, on=t.Meet)
    def ok_meet(self, context: Context, kind: t.Meet) -> None:
        self.well_formed(context, kind.left)
        self.well_formed(context, kind.right)

    @rule("OK-Oper", FORMATION, on=t.Pi)
    def ok_operator(self, context: Context, kind: t.Pi) -> None:
        coherent = not mentions_qualifier(kind.body, kind.name) or t.CO.within(kind.variance)
        self.require("coherent", coherent, "{} depends on its argument, so needs + or =", kind)
        kind = self.apart(kind, context.kinds)
        self.well_formed(context.bind(kind.name), kind.body)

    # ⊢ Γ, α:κ

    @memoised
    def assume(self, context: Context, name: str, kind: t.Kind) -> Context:
        if kind == t.QualifierOf(name):
            return self.assume_any(context, name)
        return self.assume_bounded(context, name, kind)

    @rule("WF-ConsA", ASSUMPTION)
    def assume_bounded(self, context: Context, name: str, kind: t.Kind) -> Context:
        self.well_formed(context, kind)
        return context.bind(name, kind)

    @rule("WF-ConsARec", ASSUMPTION)
    def assume_any(self, context: Context, name: str) -> Context:
        return context.bind(name)

    # Γ ⊨ ξ₁ ⊑ ξ₂

    @memoised
    def entails(self, context: Context, lower: t.Qualifier, upper: t.Qualifier) -> bool | Failed:
        """Definition 5.2: V(ξ₁) ⊑ V(ξ₂) for every valuation V that is consistent with Γ."""
        if lower in (t.U, upper) or upper == t.A:
            return True
        if lower == t.A and upper == t.U:
            return False
        found = _Valuations(partial(self.bound_of, context)).refuting(lower, upper)
        return found is None or Failed(
            {name: "A" if found[name] else "U" for name in sorted(found)}
        )

    def bound_of(self, context: Context, variable: t.QualifierOf) -> t.Qualifier:
        """Definition 5.1: a consistent valuation keeps each variable within its kind."""
        return self.result_of(context.kinds.get(variable.name, t.A), variable.arguments) or t.A

    # Γ ⊢ κ₁ <: κ₂, for well-formed kinds

    @memoised
    def subkind(self, context: Context, lower: t.Kind, upper: t.Kind) -> None:
        if isinstance(lower, t.Pi) and isinstance(upper, t.Pi):
            self.sub_operator_kind(context, lower, upper)
        else:
            self.sub_qualifier(context, lower, upper)

    @rule("KSub-Qual", SUBKINDING)
    def sub_qualifier(self, context: Context, lower: t.Kind, upper: t.Kind) -> None:
        if not (isinstance(lower, t.Qualifier) and isinstance(upper, t.Qualifier)):
            self.reject("arity", "{} and {} take different numbers of arguments", lower, upper)
        holds = self.entails(context, lower, upper)
        self.require("entailed", holds, "{} ⊑ {} does not hold", lower, upper)

    @rule("KSub-Oper", SUBKINDING)
    def sub_operator_kind(self, context: Context, lower: t.Pi, upper: t.Pi) -> None:
        first, second = lower.variance, upper.variance
        self.require("variance", first.within(second), "the variance {} is not {}", first, second)
        lower, upper = self.aligned(context, lower, upper)
        self.subkind(context.bind(lower.name), lower.body, upper.body)

    def same_kind(self, context: Context, one: t.Kind, other: t.Kind) -> None:
        """Kinds are compared up to equivalence: each is a subkind of the other."""
        self.subkind(context, one, other)
        self.subkind(context, other, one)

    def aligned(self, context: Context, one: B, other: B) -> tuple[B, B]:
        """Two binders under one name that the context does not have."""
        one = self.apart(one, {*context.kinds, *free_names(other)})
        return one, renamed(other, one.name)
