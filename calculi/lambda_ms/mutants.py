"""Seeded faults: each is one slip in the repaired rules, with a witness that it matters."""

from collections.abc import Collection

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context, Env, Resources, Typed
from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.qualifiers import meet
from calculi.lambda_ms.substitution import B
from calculi.lambda_ms.terms import CO, INVARIANT, Variance
from calculi.shared.model import Config, Store
from calculi.shared.nodes import N, Term, map_children, updated
from calculi.shared.variants import mutant

_FIRST, _SECOND = t.QualifierOf("a"), t.QualifierOf("b")

# Typing


@mutant("pair-shares-context", witness="let r = new () in (r, r)")
class PairSharesContext(LambdaMs):
    """T-Pair gives all of Σ to both components."""

    def type_pair(self, env: Env, term: t.Pair) -> Typed:
        left, right = self.infer(env, term.left), self.infer(env, term.right)
        return Typed(t.product_of(left.type, right.type), self.share(left.uses, right.uses))


@mutant("call-shares-context", witness="let r = new () in (fun (x : 1) => r) (delete r)")
class CallSharesContext(LambdaMs):
    """T-App gives all of Σ to both the function and the argument."""

    def type_application(self, env: Env, term: t.App) -> Typed:
        function = self.infer(env, term.function)
        arrow = self.expect(t.Arrow, function.type, "a function")
        argument = self.subsume(env, term.argument, arrow.domain)
        return Typed(arrow.codomain, self.share(function.uses, argument.uses))


@mutant(
    "right-branch-is-free",
    witness="let r = new () in (case inr[1 + 1] () of inl x => x | inr y => delete r, r)",
)
class RightBranchIsFree(LambdaMs):
    """T-Case counts only what the left branch uses."""

    def share(self, left: Resources, right: Resources) -> Resources:
        return left


@mutant("swap-keeps-type", witness="swap (new ()) (new ())")
class SwapKeepsType(LambdaMs):
    """T-Swap gives the reference its old type, though the update is strong."""

    def type_swap(self, env: Env, term: t.Swap) -> Typed:
        pair, uses = super().type_swap(env, term)
        _, old = t.spine(pair)[1]
        return Typed(t.product_of(t.ref_of(old), old), uses)


@mutant(
    "fix-takes-one-shot",
    witness="let r = new () in fix (fun (f : 1 -> 1) => let u = delete r in f) ()",
)
class FixTakesOneShot(LambdaMs):
    """T-Fix takes a function of any qualifier, though Fixv copies it."""

    dropped = frozenset({("T-Fix", "unlimited")})


@mutant(
    "instance-outside-bound",
    witness="(Fun (a : U) => fun (x : a) => (x, x)) [ref 1] (new ())",
)
class InstanceOutsideBound(LambdaMs):
    """T-TApp asks for κ <: κ′ where it should ask for κ′ <: κ."""

    def type_instantiation(self, env: Env, term: t.TypeApp) -> Typed:
        function = self.infer(env, term.function)
        forall = self.expect(t.Forall, function.type, "a polymorphic value")
        kind = self.kind(env.context, term.argument)
        bound = t.U if forall.bound == t.QualifierOf(forall.name) else forall.bound
        self.subkind(env.context, bound, kind)
        return Typed(self.instantiate(env.context, forall, term.argument), function.uses)


@mutant("type-variable-escapes", witness="?typing a:U; x:a |- Fun (a : A) => (x : a)")
class TypeVariableEscapes(LambdaMs):
    """T-TAbs binds α though the context already speaks of another α."""

    def apart(self, binder: B, taken: Collection[str]) -> B:
        return binder if isinstance(binder, t.TypeLam) else super().apart(binder, taken)


# Contexts


@mutant(
    "unknown-is-unlimited",
    witness="(Fun (a : <a>) => fun (x : a) => (x, x)) [ref 1] (new ())",
)
class UnknownIsUnlimited(LambdaMs):
    """X-ConsU takes every type that is not certain to be affine."""

    def into_unlimited(self, context: Context, type_: t.Type) -> str:
        affine = self.entails(context, t.A, self.qualifier(context, type_))
        self.require("unlimited", not affine, "{} is affine", type_)
        return "Γ"


@mutant("closure-ignores-locations", witness="let r = new () in fun (x : 1) => r")
class ClosureIgnoresLocations(LambdaMs):
    """B-ConsL bounds a location by U."""

    def bound_location(self, context: Context, resources: Resources) -> t.Qualifier:
        return t.U


@mutant("closure-rounds-up", witness="?typing a:<a>; x:a |- fun (y : 1) => x")
class ClosureRoundsUp(LambdaMs):
    """B-ConsX bounds every variable of Σ by A, which is safe but not principal."""

    def bound_variable(self, context: Context, resources: Resources) -> t.Qualifier:
        return t.A


# Kinds and kinding


@mutant("product-takes-meet", witness="let p = (new (), ()) in (p, p)")
class ProductTakesMeet(LambdaMs):
    """K-Prod has ⊓ for ⊔."""

    def kind_product(self, context: Context, type_: t.ProductOperator) -> t.Kind:
        return t.Pi("a", CO, t.Pi("b", CO, meet(_FIRST, _SECOND)))


@mutant("sum-ignores-right", witness="let s = inr[1 + ref 1] (new ()) in (s, s)")
class SumIgnoresRight(LambdaMs):
    """K-Sum gives a sum the qualifier of its left side."""

    def kind_sum(self, context: Context, type_: t.SumOperator) -> t.Kind:
        return t.Pi("a", CO, t.Pi("b", CO, _FIRST))


@mutant("ref-like-contents", witness="let r = new () in (r, r)")
class RefLikeContents(LambdaMs):
    """K-Ref gives a reference the qualifier of its contents."""

    def kind_ref(self, context: Context, type_: t.RefOperator) -> t.Kind:
        return t.Pi("a", INVARIANT, _FIRST)


@mutant("forall-kind-escapes", witness="?kinding |- forall a:<a>. a")
class ForallKindEscapes(LambdaMs):
    """K-All gives a universal type its body's kind, with α still in it."""

    def kind_forall(self, context: Context, type_: t.Forall) -> t.Kind:
        type_ = self.apart(type_, context.kinds)
        return self.qualifier(self.assume(context, type_.name, type_.bound), type_.body)


@mutant(
    "incoherent-operator",
    witness="?subtyping f:Pi a^-. <a> |- f (1 -{A}> 1), f (1 -> 1), f (1 -> 1)",
)
class IncoherentOperator(LambdaMs):
    """OK-Oper lets a kind depend on an argument of any variance."""

    dropped = frozenset({("OK-Oper", "coherent")})


@mutant("entailment-ignores-bounds", witness="?entails a:U |- <a> <= U")
class EntailmentIgnoresBounds(LambdaMs):
    """Definition 5.2 ranges over every valuation, consistent with Γ or not."""

    def bound_of(self, context: Context, variable: t.QualifierOf) -> t.Qualifier:
        return t.A


@mutant("subkind-ignores-variance", witness="(Fun (f : Pi a^+. A) => ()) [ref]")
class SubkindIgnoresVariance(LambdaMs):
    """KSub-Oper compares results only."""

    dropped = frozenset({("KSub-Oper", "variance")})


# Variance


@mutant("domain-varies-positively", witness="?variance |- (fun a. a -> 1) [1 -> 1] [1 -{A}> 1]")
class DomainVariesPositively(LambdaMs):
    """V-Arr does not negate the variance of the domain."""

    def vary_arrow(self, context: Context, name: str, type_: t.Arrow) -> Variance:
        others = super().vary_arrow(context, name, updated(type_, domain=t.UNIT))
        return self.variance(context, name, type_.domain).lub(others)


@mutant("qualifier-does-not-vary", witness="?variance |- (fun a. 1 -{<a>}> 1) [ref 1] [1]")
class QualifierDoesNotVary(LambdaMs):
    """V-Arr overlooks ⟨α⟩ on the arrow."""

    def vary_arrow(self, context: Context, name: str, type_: t.Arrow) -> Variance:
        return super().vary_arrow(context, name, updated(type_, qualifier=t.U))


@mutant("bound-does-not-vary", witness="?variance |- (fun a. forall b:<a>. 1) [ref 1] [1]")
class BoundDoesNotVary(LambdaMs):
    """V-All overlooks ⟨α⟩ in the bound."""

    def vary_forall(self, context: Context, name: str, type_: t.Forall) -> Variance:
        type_ = self.apart(type_, context.kinds)
        return self.variance(context.bind(type_.name, type_.bound), name, type_.body)


@mutant("variances-not-composed", witness="?variance |- (fun a. ref a) [1 -> 1] [1 -{A}> 1]")
class VariancesNotComposed(LambdaMs):
    """V-App treats every operator as covariant."""

    def vary_application(self, context: Context, name: str, type_: t.Applied) -> Variance:
        operator = self.variance(context, name, type_.operator)
        return operator.lub(self.variance(context, name, type_.argument))


# Subtyping


@mutant(
    "covariant-domain",
    witness="(fun (f : 1 -> 1) => f : (1 -{A}> 1) -> 1 -> 1)",
)
class CovariantDomain(LambdaMs):
    """TSub-Arr relates domains in the same direction as codomains."""

    def sub_arrow(
        self, context: Context, left: t.Arrow, right: t.Arrow, variance: Variance
    ) -> None:
        crossed = updated(left, domain=right.domain), updated(right, domain=left.domain)
        super().sub_arrow(context, *crossed, variance)


@mutant("promotion", witness="let r = new () in (fun (x : 1) => delete r : 1 -> 1)")
class Promotion(LambdaMs):
    """TSub-Arr ignores qualifiers, so a one-shot function passes for an unlimited one."""

    dropped = frozenset({("TSub-Arr", "qualifier")})


@mutant(
    "forall-any-bound",
    witness="(Fun (a : U) => fun (x : a) => (x, x) : forall a:A. a -> a * a) [ref 1] (new ())",
)
class ForallAnyBound(LambdaMs):
    """TSub-All does not compare the bounds."""

    dropped = frozenset({("TSub-All", "same-bound")})


@mutant("binders-not-aligned", witness="?subtyping |- forall a:U. a, 1, 1")
class BindersNotAligned(LambdaMs):
    """Two binders' bodies are compared without first giving the binders one name."""

    def aligned(self, context: Context, one: B, other: B) -> tuple[B, B]:
        return self.apart(one, context.kinds), self.apart(other, context.kinds)


@mutant(
    "join-for-meet",
    witness="?subtyping |- (1 -> 1) -> 1, (1 -{A}> 1) -> 1, (1 -> 1) -> 1",
)
class JoinForMeet(LambdaMs):
    """The join of two function types joins their domains, which should meet."""

    def extremum(
        self, context: Context, left: t.Qualifier, right: t.Qualifier, variance: Variance
    ) -> t.Qualifier:
        return super().extremum(context, left, right, CO)


# Substitution


@mutant("type-capture", witness="?kinding b:<b> |- (*) b")
class TypeCapture(LambdaMs):
    """{τ/α} passes under a binder without renaming it."""

    def avoid_capture(self, binder: B, incoming: Collection[str]) -> B:
        return binder


@mutant(
    "instance-is-unlimited",
    witness="(Fun (a : <a>) => fun (x : a) => fun (y : 1) => x) [ref 1]",
)
class InstanceIsUnlimited(LambdaMs):
    """{τ/α} puts U for ⟨α⟩, whatever the kind of τ."""

    def substitute_type(self, context: Context, tree: N, name: str, type_: t.Type) -> N:
        return self.replace(tree, name, t.U, type_)


@mutant("substitution-ignores-shadowing", witness="let x = () in fun (x : ref 1) => x")
class SubstitutionIgnoresShadowing(LambdaMs):
    """{v/x} replaces x even under another binder of x."""

    def substitute(self, body: Term, name: str, value: Term) -> Term:
        if body == t.Var(name):
            return value
        return map_children(body, lambda part: self.substitute(part, name, value))


# Reduction


@mutant("swap-forgets-to-write", witness="swap (new ()) (new ())")
class SwapForgetsToWrite(LambdaMs):
    """Swap gives back the old value, but leaves it in the cell too."""

    def reduce_swap(self, redex: t.Swap, config: Config) -> tuple[Term, Store] | None:
        result = super().reduce_swap(redex, config)
        return result and (result[0], config.store)


@mutant("unpair-crosses-over", witness="let (x, y) = ((), new ()) in x")
class UnpairCrossesOver(LambdaMs):
    """LetPair gives each variable the other's component."""

    def reduce_unpair(self, redex: t.Unpair, config: Config) -> Term | None:
        crossed = updated(redex, left_name=redex.right_name, right_name=redex.left_name)
        return super().reduce_unpair(crossed, config)


@mutant("call-by-name", witness="(fun (x : ref 1) => x) (new ())")
class CallByName(LambdaMs):
    """βv does not wait for its argument to be a value."""

    def reduce_call(self, redex: t.App, config: Config) -> Term | None:
        if isinstance(redex.function, t.Lam):
            return self.substitute(redex.function.body, redex.function.name, redex.argument)
        return None


@mutant("ascription-is-a-value", witness="delete (new () : ref 1)")
class AscriptionIsAValue(LambdaMs):
    """An ascribed term counts as a value, so an annotation changes what runs."""

    holes = {form: fields for form, fields in LambdaMs.holes.items() if form is not t.Ascribe}

    def is_value_form(self, term: Term) -> bool:
        return isinstance(term, t.Ascribe) or super().is_value_form(term)
