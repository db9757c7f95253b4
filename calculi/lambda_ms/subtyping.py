"""Figure 5.10, second half: subtyping, on well-kinded types in normal form.

There TSub-Trans is admissible, so it has no method; the property `preorder` tests it.
"""

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context
from calculi.lambda_ms.equivalence import Equivalence
from calculi.lambda_ms.qualifiers import join, meet
from calculi.lambda_ms.terms import CO, CONTRA, INVARIANT, OMNI, Variance
from calculi.shared.derivation import Judgement
from calculi.shared.rules import memoised, rule

SUBTYPING = Judgement("subtyping", "{0} ⊢ {1} <:{3} {2}")


class Subtyping(Equivalence):
    def __init__(self) -> None:
        super().__init__()
        self._subtyping = self.by_form(SUBTYPING)

    @memoised
    def subtype(self, context: Context, left: t.Type, right: t.Type, variance: Variance) -> None:
        """Γ ⊢ τ₁ <:^v τ₂"""
        if variance is OMNI:
            chosen = self.sub_omnivariant
        elif variance is CONTRA:
            chosen = self.sub_contravariant
        elif type(left) is type(right) and left != right:
            chosen = self._subtyping.get(type(left), self.sub_equal)
        else:
            chosen = self.sub_equal
        chosen(context, left, right, variance)

    @rule("TSub-Eq", SUBTYPING)
    def sub_equal(self, context: Context, left: t.Type, right: t.Type, variance: Variance) -> None:
        same = left == right or type(left) is type(right) is t.RefOperator
        self.require("equivalent", same, "{} and {} are different types", left, right)

    @rule("TSub-Omni", SUBTYPING)
    def sub_omnivariant(
        self, context: Context, left: t.Type, right: t.Type, variance: Variance
    ) -> None:
        """Both types are known to have kinds."""

    @rule("TSub-Contra", SUBTYPING)
    def sub_contravariant(
        self, context: Context, left: t.Type, right: t.Type, variance: Variance
    ) -> None:
        self.subtype(context, right, left, CONTRA.times(variance))

    @rule("TSub-Abs", SUBTYPING, on=t.Operator)
    def sub_operator(
        self, context: Context, left: t.Operator, right: t.Operator, variance: Variance
    ) -> None:
        left, right = self.aligned(context, left, right)
        self.subtype(context.bind(left.name), left.body, right.body, variance)

    @rule("TSub-App", SUBTYPING, on=t.Applied)
    def sub_application(
        self, context: Context, left: t.Applied, right: t.Applied, variance: Variance
    ) -> None:
        first = self.operator_kind(context, left.operator).variance
        second = self.operator_kind(context, right.operator).variance
        self.subtype(context, left.operator, right.operator, variance)
        self.subtype(context, left.argument, right.argument, variance.times(first.lub(second)))

    @rule("TSub-All", SUBTYPING, on=t.Forall)
    def sub_forall(
        self, context: Context, left: t.Forall, right: t.Forall, variance: Variance
    ) -> None:
        left, right = self.aligned(context, left, right)
        same = self.attempt(self.same_kind, context.bind(left.name), left.bound, right.bound)
        self.require("same-bound", same, "the bounds {} and {} differ", left.bound, right.bound)
        self.subtype(context.bind(left.name, left.bound), left.body, right.body, variance)

    @rule("TSub-Arr", SUBTYPING, on=t.Arrow)
    def sub_arrow(
        self, context: Context, left: t.Arrow, right: t.Arrow, variance: Variance
    ) -> None:
        self.subtype(context, left.domain, right.domain, CONTRA.times(variance))
        self.subtype(context, left.codomain, right.codomain, variance)
        relation = self.same_kind if variance is INVARIANT else self.subkind
        related = self.attempt(relation, context, left.qualifier, right.qualifier)
        self.require("qualifier", related, "the qualifier of {} does not fit {}", left, right)

    @memoised
    def towards(self, context: Context, left: t.Type, right: t.Type, variance: Variance) -> t.Type:
        """`left`, raised (for +) or lowered (for −) as little as it takes to cover `right`.

        Only qualifiers move. If the two types have a join (or a meet), this is it.
        """
        if variance in (OMNI, INVARIANT) or left == right:
            return left
        match left, right:
            case t.Arrow(), t.Arrow():
                return t.Arrow(
                    self.towards(context, left.domain, right.domain, CONTRA.times(variance)),
                    self.extremum(context, left.qualifier, right.qualifier, variance),
                    self.towards(context, left.codomain, right.codomain, variance),
                )
            case t.Applied(), t.Applied():
                inner = variance.times(self.operator_kind(context, left.operator).variance)
                return t.Applied(
                    self.towards(context, left.operator, right.operator, variance),
                    self.towards(context, left.argument, right.argument, inner),
                )
            case t.Forall(), t.Forall():
                one, other = self.aligned(context, left, right)
                body = self.towards(
                    context.bind(one.name, one.bound), one.body, other.body, variance
                )
                return t.Forall(one.name, one.bound, body)
        return left

    def extremum(
        self, context: Context, left: t.Qualifier, right: t.Qualifier, variance: Variance
    ) -> t.Qualifier:
        """ξ₁ ⊔ ξ₂ for +, and ξ₁ ⊓ ξ₂ for −; ξ₁ itself wherever that is the same."""
        if variance is CO:
            return left if self.entails(context, right, left) else join(left, right)
        return left if self.entails(context, left, right) else meet(left, right)
