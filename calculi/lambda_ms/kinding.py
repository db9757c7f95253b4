"""Figure 5.9: the kinds of types, and the variances of type variables in them."""

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context
from calculi.lambda_ms.kinds import Kinds
from calculi.lambda_ms.substitution import mentions_qualifier, within_limit
from calculi.lambda_ms.terms import CO, CONTRA, INVARIANT, OMNI, Variance
from calculi.shared.derivation import Judgement
from calculi.shared.nodes import N
from calculi.shared.rules import memoised, rule

KINDING = Judgement("kinding", "{0} ⊢ {1} : {result}")
VARIANCE = Judgement("variance", "{0} ⊢ {1} ∈ {2} ↕ {result}")

_JOIN_OF_BOTH = t.Pi("a", CO, t.Pi("b", CO, t.Join(t.QualifierOf("a"), t.QualifierOf("b"))))


class Kinding(Kinds):
    def __init__(self) -> None:
        super().__init__()
        self._kinding = self.by_form(KINDING)
        self._variance = self.by_form(VARIANCE)

    # Γ ⊢ τ : κ

    @memoised
    def kind(self, context: Context, type_: t.Type) -> t.Kind:
        kind: t.Kind = self._kinding[type(type_)](context, type_)
        return kind

    def qualifier(self, context: Context, type_: t.Type) -> t.Qualifier:
        """Γ ⊢ τ : ξ"""
        kind = self.kind(context, type_)
        if not isinstance(kind, t.Qualifier):
            self.reject("proper-type", "{} needs an argument: it has kind {}", type_, kind)
        return kind

    def operator_kind(self, context: Context, type_: t.Type) -> t.Pi:
        """Γ ⊢ τ : Πα^v.κ"""
        kind = self.kind(context, type_)
        if not isinstance(kind, t.Pi):
            self.reject("operator", "{} takes no argument: it has kind {}", type_, kind)
        return kind

    @rule("K-Var", KINDING, on=t.TypeVar)
    def kind_variable(self, context: Context, type_: t.TypeVar) -> t.Kind:
        if type_.name not in context.kinds:
            self.reject("bound", "the type variable {} is not bound", type_)
        return context.kinds[type_.name]

    @rule("K-Abs", KINDING, on=t.Operator)
    def kind_operator(self, context: Context, type_: t.Operator) -> t.Kind:
        type_ = self.apart(type_, context.kinds)
        inner = context.bind(type_.name)
        result = self.kind(inner, type_.body)
        return t.Pi(type_.name, self.variance(inner, type_.name, type_.body), result)

    @rule("K-App", KINDING, on=t.Applied)
    def kind_application(self, context: Context, type_: t.Applied) -> t.Kind:
        operator = self.operator_kind(context, type_.operator)
        argument = self.qualifier(context, type_.argument)
        return within_limit(self.applied_kind(operator, argument), type_)

    @memoised
    def applied_kind(self, operator: t.Pi, argument: t.Qualifier) -> t.Kind:
        """{ξ/α}κ. Types are many, but their kinds are few."""
        return self.replace(operator.body, operator.name, argument)

    @rule("K-All", KINDING, on=t.Forall)
    def kind_forall(self, context: Context, type_: t.Forall) -> t.Kind:
        type_ = self.apart(type_, context.kinds)
        body = self.qualifier(self.assume(context, type_.name, type_.bound), type_.body)
        return self.replace(self.replace(body, type_.name, type_.bound), type_.name, t.A)

    @rule("K-Arr", KINDING, on=t.Arrow)
    def kind_arrow(self, context: Context, type_: t.Arrow) -> t.Kind:
        self.qualifier(context, type_.domain)
        self.qualifier(context, type_.codomain)
        self.well_formed(context, type_.qualifier)
        return type_.qualifier

    @rule("K-Sum", KINDING, on=t.SumOperator)
    def kind_sum(self, context: Context, type_: t.SumOperator) -> t.Kind:
        return _JOIN_OF_BOTH

    @rule("K-Prod", KINDING, on=t.ProductOperator)
    def kind_product(self, context: Context, type_: t.ProductOperator) -> t.Kind:
        return _JOIN_OF_BOTH

    @rule("K-Unit", KINDING, on=t.UnitType)
    def kind_unit(self, context: Context, type_: t.UnitType) -> t.Kind:
        return t.U

    @rule("K-Ref", KINDING, on=t.RefOperator)
    def kind_ref(self, context: Context, type_: t.RefOperator) -> t.Kind:
        return t.Pi("a", INVARIANT, t.A)

    # {τ/α}

    def substitute_type(self, context: Context, tree: N, name: str, type_: t.Type) -> N:
        """Definition A.10: α becomes τ, and ⟨α⟩ becomes τ's qualifier."""
        kind = self.exact_kind(context, type_) if mentions_qualifier(tree, name) else t.U
        return self.replace(tree, name, kind, type_)

    def exact_kind(self, context: Context, type_: t.Type) -> t.Kind:
        """The kind that τ will have once its free variables are instantiated.

        K-Var gives a variable's bound, which an instance may undercut; ⟨α⟩ is never wrong.
        """
        return self.kind(context.exact, type_)

    # Γ ⊢ α ∈ τ ↕ v, for a well-kinded τ

    @memoised
    def variance(self, context: Context, name: str, type_: t.Type) -> Variance:
        if type_ == t.TypeVar(name):
            return self.vary_present(context, name, type_)
        variance: Variance = self._variance[type(type_)](context, name, type_)
        return variance

    @rule("V-VarPre", VARIANCE)
    def vary_present(self, context: Context, name: str, type_: t.Type) -> Variance:
        return CO

    @rule("V-VarAbs", VARIANCE, on=t.TypeVar)
    def vary_absent(self, context: Context, name: str, type_: t.TypeVar) -> Variance:
        return OMNI

    @rule("V-Con", VARIANCE, on=t.CONSTANTS)
    def vary_constant(self, context: Context, name: str, type_: t.Type) -> Variance:
        return OMNI

    @rule("V-Abs", VARIANCE, on=t.Operator)
    def vary_operator(self, context: Context, name: str, type_: t.Operator) -> Variance:
        type_ = self.apart(type_, context.kinds)
        return self.variance(context.bind(type_.name), name, type_.body)

    @rule("V-App", VARIANCE, on=t.Applied)
    def vary_application(self, context: Context, name: str, type_: t.Applied) -> Variance:
        operator = self.variance(context, name, type_.operator)
        argument = self.variance(context, name, type_.argument)
        return operator.lub(argument.times(self.operator_kind(context, type_.operator).variance))

    @rule("V-All", VARIANCE, on=t.Forall)
    def vary_forall(self, context: Context, name: str, type_: t.Forall) -> Variance:
        type_ = self.apart(type_, context.kinds)
        body = self.variance(context.bind(type_.name, type_.bound), name, type_.body)
        return body.lub(INVARIANT if mentions_qualifier(type_.bound, name) else OMNI)

    @rule("V-Arr", VARIANCE, on=t.Arrow)
    def vary_arrow(self, context: Context, name: str, type_: t.Arrow) -> Variance:
        domain = self.variance(context, name, type_.domain)
        codomain = self.variance(context, name, type_.codomain)
        qualifier = CO if mentions_qualifier(type_.qualifier, name) else OMNI
        return CONTRA.times(domain).lub(codomain).lub(qualifier)
