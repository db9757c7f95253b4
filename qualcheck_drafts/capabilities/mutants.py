"""Seeded faults: slips that one might make in stating or implementing the calculus."""

from collections.abc import Mapping
from typing import Any

from qualcheck import (
    Config,
    Formula,
    Node,
    Term,
    all_of,
    graft,
    implies,
    map_children,
    mutant,
    updated,
)
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.contexts import Bounds, Env
from qualcheck_drafts.capabilities.model import Capabilities
from qualcheck_drafts.capabilities.subeffects import membership
from qualcheck_drafts.capabilities.subtyping import N
from qualcheck_drafts.capabilities.terms import Typed


@mutant("call-forgets-receiver-effect", witness="(let x : Unit = Net.read in File).read")
class CallForgetsReceiverEffect(Capabilities):
    """ε-OperCall leaves out the effect of computing the receiver."""

    def call(self, env: Env, term: t.Call) -> Typed:
        resources = self.infer_head(env, term.receiver).type
        return super().call(env.bind("", resources), updated(term, receiver=t.Var("")))


@mutant("call-counts-one-resource", witness="let x : {File, Net} = Net in x.read")
class CallCountsOneResource(Capabilities):
    """ε-OperCall counts the operation on only the first resource of the set."""

    def operations(self, resources: t.ResourceSet, operation: str) -> t.Effect:
        return t.operations_on(resources.names[:1], (operation,))


@mutant("instantiation-forgets-caps", witness="(Fun (a <: Unit) => File.read) [Unit]")
class InstantiationForgetsCaps(Capabilities):
    """ε-PolyTypeApp leaves out the effect of the instantiation itself."""

    def type_application(self, env: Env, term: t.TypeApp) -> Typed:
        effect = self.infer(env, term.function).effect
        return Typed(super().type_application(env, term).type, effect)


@mutant(
    "covariant-domain", witness="let f : {File, Net} -> {File} = fun (x : {File}) => x in f Net"
)
class CovariantDomain(Capabilities):
    """S-Arrow compares the domains the way it does the codomains."""

    def arrow_below(self, bounds: Bounds, lower: t.Arrow, upper: t.Arrow) -> None:
        swapped = updated(lower, domain=upper.domain), updated(upper, domain=lower.domain)
        super().arrow_below(bounds, *swapped)


@mutant(
    "latent-effect-ignored", witness="let f : Unit -> Unit = fun (x : Unit) => Net.read in f unit"
)
class LatentEffectIgnored(Capabilities):
    """S-Arrow does not compare the arrows' effects."""

    dropped = frozenset({("S-Arrow", "effect")})


@mutant(
    "covariant-effect-bound",
    witness="let f : forall e <= {Net.read}. Unit = Fun (e <= {}) => unit in f {Net.read}",
)
class CovariantEffectBound(Capabilities):
    """S-PolyFx compares the bounds the wrong way round."""

    def forall_effect_below(
        self, bounds: Bounds, lower: t.ForallEffect, upper: t.ForallEffect
    ) -> None:
        swapped = updated(lower, bound=upper.bound), updated(upper, bound=lower.bound)
        super().forall_effect_below(bounds, *swapped)


@mutant("type-bound-unchecked", witness="(Fun (a <: {File}) => fun (x : a) => x.read) [Unit]")
class TypeBoundUnchecked(Capabilities):
    """ε-PolyTypeApp does not hold the argument against the bound."""

    dropped = frozenset({("ε-PolyTypeApp", "within-bound")})


@mutant("variable-equals-bound", witness="include e <= {File.read} |- {File.read} <= {e}")
class VariableEqualsBound(Capabilities):
    """The solver is told that an effect variable equals its bound."""

    def assumption(self, variable: str, bound: t.Effect) -> Formula:
        return all_of(super().assumption(variable, bound), implies(membership(bound), variable))


@mutant("ambient-authority", witness="import {} in File.read")
class AmbientAuthority(Capabilities):
    """The body of an import may name resources."""

    dropped = frozenset({("T-Resource", "in-context")})


@mutant("import-without-hofx", witness="import {} in fun (f : {File}) => f.write")
class ImportWithoutHofx(Capabilities):
    """ε-Import does not ask what the body's result can be given."""

    dropped = frozenset({("ε-Import", "hofx")})


@mutant(
    "import-without-ho-safe",
    witness="""
    import {File.read} f : (Unit -> Unit) -> Unit = fun (g : Unit -> Unit) => unit in
    fun (g : Unit -> Unit) => f g
    """,
)
class ImportWithoutHoSafe(Capabilities):
    """ε-Import takes a capability that expects purer arguments than plain code can promise."""

    dropped = frozenset({("ε-Import", "ho-safe")})


@mutant(
    "fx-forgets-result",
    witness="import {} f : Unit -> {File} = fun (x : Unit) => File in (f unit).read",
)
class FxForgetsResult(Capabilities):
    """fx of a function leaves out what its result can do."""

    def fx(self, of: t.Type) -> t.Effect:
        return super().fx(updated(of, codomain=t.UNIT) if isinstance(of, t.Arrow) else of)


@mutant("hofx-forgets-bound", witness="exported forall a <: (Unit -{Net.read}> Unit). Unit with {}")
class HofxForgetsBound(Capabilities):
    """hofx of ∀X<:T₁. T₂ leaves out fx(T₁)."""

    def hofx(self, of: t.Type) -> t.Effect:
        if isinstance(of, t.ForallType):
            return self.hofx(self.at_bound(of).type)
        return super().hofx(of)


@mutant(
    "import-annotates-pure",
    witness="import {File.read} in fun (f : Unit -> Unit) => f unit",
)
class ImportAnnotatesPure(Capabilities):
    """E-Import2 annotates the body with ∅ instead of s."""

    def link(self, redex: t.Import, config: Config) -> Term | None:
        return super().link(updated(redex, selected=t.PURE), config)


@mutant("erase-skips-bounds", witness="annotate {File.read} Fun (a <: Unit -> Unit) => unit")
class EraseSkipsBounds(Capabilities):
    """erase leaves the bound of a type abstraction as it is."""

    def erase(self, annotated: N) -> N:
        if isinstance(annotated, t.TypeLam):
            return updated(annotated, body=self.erase(annotated.body))
        if isinstance(annotated, Term):
            return map_children(annotated, self.erase)
        return super().erase(annotated)


@mutant(
    "capture",
    witness="fun (x : Unit) => let f : Unit -> Unit = fun (y : Unit) => x in fun (x : {Net}) => f",
)
class Capture(Capabilities):
    """Substitution lets binders capture."""

    def substitute(self, tree: N, replacements: Mapping[Any, Node]) -> N:
        return graft(tree, replacements)


@mutant("no-import-frame", witness="import {} x : Unit = File.read in x")
class NoImportFrame(Capabilities):
    """E-Import1 is missing."""

    holes = {form: fields for form, fields in Capabilities.holes.items() if form is not t.Import}


@mutant("beta-before-argument", witness="let x : Unit = File.read in x")
class BetaBeforeArgument(Capabilities):
    """E-App3 does not wait for the argument to be a value."""

    def beta(self, redex: t.App, config: Config) -> Term | None:
        match redex.function:
            case t.Lam(name, _, body):
                return self.substitute(body, {t.Var(name): redex.argument})
        return None
