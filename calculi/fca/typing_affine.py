"""The affine language's typing rules (figures 7.7 and 7.9).

Bare locations count as affine variables, so with Σ added these are the RAT rules of figure 7.16.
"""

from functools import reduce

from calculi.fca.qualifiers import Qualifier, U, join
from calculi.fca.terms import (
    AApp,
    AffineModule,
    ALam,
    ALet,
    AModule,
    Ascription,
    ATerm,
    ATypeApp,
    ATypeLam,
    AVar,
    ConventionalModule,
    Interface,
    LetPair,
    New,
    Pair,
    Swap,
)
from calculi.fca.types import AArrow, AForall, AType, ATypeVar, Product, Ref
from calculi.fca.typing import AFFINE, NOTHING, Env, Typed, Typing, Uses, without
from calculi.shared.rules import rule


class AffineTyping(Typing):
    def __init__(self) -> None:
        super().__init__()
        self.external[AModule] = self.a_invocation

    def infer_at(self, env: Env, term: ATerm, wanted: AType) -> Uses:
        """M; Γ ⊢A e : τ for a given τ."""
        return self.subsume(env, term, wanted)[1]

    @rule("AT-Subsume", AFFINE)
    def subsume(self, env: Env, term: ATerm, wanted: AType) -> Typed:
        found, uses = self.infer(env, term)
        if self.recorder or found != wanted:
            self.require_subtype("subtype", found, wanted)
        return wanted, uses

    @rule("AT-Ascribe", AFFINE, on=Ascription)
    def ascription(self, env: Env, term: Ascription) -> Typed:
        """An annotation, not a rule of the figures."""
        self.require_scoped("scoped", env.bounds, term.type)
        return self.subsume(env, term.subject, term.type)

    @rule("AT-Var", AFFINE, on=AVar)
    def a_variable(self, env: Env, term: AVar) -> Typed:
        type = self.lookup(env, term)
        qualifier = self.qualifier(type, env.bounds)
        return type, NOTHING if qualifier is U else {term: qualifier}

    def a_invocation(self, env: Env, term: AModule) -> Typed:
        module = env.modules.get(term.name)
        if isinstance(module, ConventionalModule):
            return self.a_conventional_module(env, term, module)
        if isinstance(module, Interface):
            return self.a_interface(env, term, module)
        return self.a_module(env, term)

    @rule("AT-Mod", AFFINE)
    def a_module(self, env: Env, term: AModule) -> Typed:
        module = self.expect(AffineModule, self.declaration(env, term.name), "an affine module")
        return module.type, NOTHING

    @rule("AT-ModC", AFFINE)
    def a_conventional_module(self, env: Env, term: AModule, module: ConventionalModule) -> Typed:
        return self.to_affine(module.type), NOTHING

    @rule("AT-ModI", AFFINE)
    def a_interface(self, env: Env, term: AModule, interface: Interface) -> Typed:
        return interface.type, NOTHING

    @rule("AT-TAbs", AFFINE, on=ATypeLam)
    def a_type_abstraction(self, env: Env, term: ATypeLam) -> Typed:
        self.require_value("value", term.body)
        name, (body, uses) = self.enter(env, term, term.bound)
        return AForall(name, term.bound, body), uses

    @rule("AT-Abs", AFFINE, on=ALam)
    def a_abstraction(self, env: Env, term: ALam) -> Typed:
        self.require_scoped("scoped", env.bounds, term.domain)
        codomain, uses = self.infer(env.bind(term.name, term.domain), term.body)
        captured = without(uses, term.name)
        return AArrow(term.domain, self.closure_qualifier(captured), codomain), captured

    def closure_qualifier(self, captured: Uses) -> Qualifier:
        return reduce(join, captured.values()) if captured else U

    @rule("AT-Pair", AFFINE, on=Pair)
    def pair(self, env: Env, term: Pair) -> Typed:
        self.require_value("values", term.left)
        self.require_value("values", term.right)
        (left, first), (right, second) = self.infer(env, term.left), self.infer(env, term.right)
        return Product(left, right), self.require_split("split", first, second)

    @rule("AT-TApp", AFFINE, on=ATypeApp)
    def a_type_application(self, env: Env, term: ATypeApp) -> Typed:
        function, uses = self.infer(env, term.function)
        forall = self.expect(AForall, function, "a universal type")
        self.require_scoped("scoped", env.bounds, term.argument)
        holds = self.subqualifier(self.qualifier(term.argument, env.bounds), forall.bound)
        message = "{} is affine, but {} ranges over unlimited types only"
        self.require("within-bound", holds, message, term.argument, forall.name)
        return self.instantiate(forall, term.argument), uses

    @rule("AT-App", AFFINE, on=AApp)
    def a_application(self, env: Env, term: AApp) -> Typed:
        function, left = self.infer(env, term.function)
        arrow = self.expect(AArrow, function, "a function type")
        right = self.infer_at(env, term.argument, arrow.domain)
        return arrow.codomain, self.require_split("split", left, right)

    @rule("AT-LetPair", AFFINE, on=LetPair)
    def let_pair(self, env: Env, term: LetPair) -> Typed:
        subject, left = self.infer(env, term.subject)
        product = self.expect(Product, subject, "a product type")
        inner = env.bind(term.left, self.binding_type(product.left))
        body, right = self.infer(
            inner.bind(term.right, self.binding_type(product.right)), term.body
        )
        return body, self.require_split("split", left, without(right, term.left, term.right))

    @rule("AT-Let", AFFINE, on=ALet)
    def a_let(self, env: Env, term: ALet) -> Typed:
        """Derived from AT-Abs and AT-App."""
        subject, left = self.infer(env, term.subject)
        body, right = self.infer(env.bind(term.name, self.binding_type(subject)), term.body)
        return body, self.require_split("split", left, without(right, term.name))

    def binding_type(self, least: AType) -> AType:
        """The least type is best for a variable, unless a supertype has a lower qualifier.

        ASub-All allows that: ∀α^A.α is affine, and its supertype ∀α^U.α is not.
        """
        return self.some_supertype(least) if _affine_by_own_bound(least, frozenset()) else least

    @rule("AT-New", AFFINE, on=New)
    def new(self, env: Env, term: New) -> Typed:
        contents, uses = self.infer(env, term.argument)
        return Ref(self.some_supertype(contents)), uses

    @rule("AT-Swap", AFFINE, on=Swap)
    def swap(self, env: Env, term: Swap) -> Typed:
        argument, uses = self.infer(env, term.argument)
        product = self.expect(Product, argument, "a pair of a reference and a value")
        reference = self.expect(Ref, product.left, "a reference type")
        return Product(Ref(self.some_supertype(product.right)), reference.contents), uses


def _affine_by_own_bound(type: AType, bound: frozenset[str]) -> bool:
    if isinstance(type, AForall):
        return _affine_by_own_bound(type.body, bound if type.bound is U else bound | {type.name})
    if isinstance(type, Product):
        return _affine_by_own_bound(type.left, bound) or _affine_by_own_bound(type.right, bound)
    return isinstance(type, ATypeVar) and type.name in bound
