"""Typing: figure 8.7.

The figures split Γ before they know what each subterm needs. Here each subterm reports the
least context that types it, and the splits are checked on the way back up.
"""

import typing
from collections.abc import Callable

from calculi.shared.binding import free_names, fresh, rename
from calculi.shared.nodes import Term, updated
from calculi.shared.rules import rule
from calculi.ural.judgements import TYPING, Env, Kinds, Typed
from calculi.ural.kinding import Kinding
from calculi.ural.qualifiers import Qualifiers
from calculi.ural.terms import (
    ONE,
    QUAL,
    TYPE,
    VALUE_FORMS,
    App,
    Arrow,
    Ascribe,
    Either,
    Forall,
    Ignore,
    Inl,
    Inr,
    Lam,
    Let,
    One,
    Pair,
    Pretype,
    Product,
    Qualified,
    Qualifier,
    Ref,
    Sum,
    Type,
    TypeApp,
    TypeLam,
    TypeVar,
    Uncurry,
    Unit,
    Var,
)

P = typing.TypeVar("P", bound=Pretype)

_DESCRIPTIONS = {
    Arrow: "a function type",
    Forall: "a universal type",
    One: "a unit type",
    Product: "a pair type",
    Ref: "a reference type",
    Sum: "a sum type",
}


class Typing(Kinding, Qualifiers):
    def __init__(self) -> None:
        super().__init__()
        self.typing: dict[type, Callable[[Env, typing.Any], Typed]] = self.by_form(TYPING)
        self.derived: dict[int, tuple[Term, Kinds, Typed]] = {}
        """By the identity of the term: a step leaves most subterms as they were."""

    def infer(self, env: Env, term: Term) -> Typed:
        known = self.derived.get(id(term))
        if known is not None and self.recorder is None:
            _, kinds, typed = known
            if kinds == env.kinds and typed.uses.items() <= env.types.items():
                return typed
        typed = self.typing[type(term)](env, term)
        self.derived[id(term)] = term, env.kinds, typed
        return typed

    def take_apart(self, form: type[P], type_: Type) -> tuple[Qualifier, P]:
        """The ξ and τ̄ of a type whose pretype must be of the given form."""
        if not (isinstance(type_, Qualified) and isinstance(type_.pretype, form)):
            self.reject("form", "expected {}, but found {}", _DESCRIPTIONS[form], type_)
        return type_.qualifier, type_.pretype

    def require_value(self, premise: str, env: Env, term: Term) -> Typed:
        """Δ; Γ ⊢ v : τ, where the syntax allows only a value."""
        if not isinstance(term, VALUE_FORMS):
            self.require(premise, False, "{} is not a value; name it with `let`", term)
        return self.infer(env, term)

    def require_same(self, premise: str, found: Type, expected: Type) -> None:
        if not self.same(found, expected):
            self.require(premise, False, "expected {}, but found {}", expected, found)

    def require_bound(self, premise: str, type_: Type, qualifier: Qualifier) -> None:
        """Δ ⊢ τ ⪯ ξ"""
        holds = self.bounded(type_, qualifier)
        self.require(premise, holds, "the type {} is not bounded by {}", type_, qualifier)

    @rule("T-Var", TYPING, on=Var)
    def variable(self, env: Env, term: Var) -> Typed:
        type_ = env.types.get(term.name)
        if type_ is None:
            self.reject("bound", "the variable {} is not bound", term)
        return Typed(term, type_, {term.name: type_})

    @rule("T-Abs", TYPING, on=Lam)
    def abstraction(self, env: Env, term: Lam) -> Typed:
        qualifier = self.require_kind("qualifier-kind", env.kinds, term.qualifier, QUAL)
        domain = self.require_kind("domain-kind", env.kinds, term.annotation, TYPE)
        body = self.infer(env.bind(term.name, domain), term.body)
        uses = self.discharge(body.uses, term.name, domain)
        self.require_context("closure", uses, qualifier, "this function")
        return Typed(term, Qualified(qualifier, Arrow(domain, body.type)), uses, (body,))

    @rule("T-TAbs", TYPING, on=TypeLam)
    def type_abstraction(self, env: Env, term: TypeLam) -> Typed:
        qualifier = self.require_kind("qualifier-kind", env.kinds, term.qualifier, QUAL)
        term = self.with_fresh_parameter(env, term)
        body = self.infer(env.bind_type(term.name, term.kind), term.body)
        self.require_context("closure", body.uses, qualifier, "this type abstraction")
        forall = Forall(term.name, term.kind, body.type)
        return Typed(term, Qualified(qualifier, forall), body.uses, (body,))

    def with_fresh_parameter(self, env: Env, term: TypeLam) -> TypeLam:
        """Rename α if it hides a variable that the term or its context mentions."""
        if term.name not in dict(env.kinds):
            return term
        types = filter(None, map(env.types.get, free_names(term, Var)))
        if all(term.name not in free_names(each, TypeVar) for each in (term, *types)):
            return term
        return self.renamed_parameter(env, term)

    def renamed_parameter(self, env: Env, term: TypeLam) -> TypeLam:
        name = fresh(term.name, dict(env.kinds).keys() | free_names(term))
        return updated(term, name=name, body=rename(term.body, term.name, name, TypeVar))

    @rule("T-Unit", TYPING, on=Unit)
    def unit(self, env: Env, term: Unit) -> Typed:
        qualifier = self.require_kind("qualifier-kind", env.kinds, term.qualifier, QUAL)
        return Typed(term, Qualified(qualifier, ONE), {})

    @rule("T-Inl", TYPING, on=Inl)
    def left_injection(self, env: Env, term: Inl) -> Typed:
        return self._injection(env, term, lambda sum_: sum_.left)

    @rule("T-Inr", TYPING, on=Inr)
    def right_injection(self, env: Env, term: Inr) -> Typed:
        return self._injection(env, term, lambda sum_: sum_.right)

    def _injection(self, env: Env, term: Inl | Inr, side: Callable[[Sum], Type]) -> Typed:
        whole = self.require_kind("annotation-kind", env.kinds, term.whole, TYPE)
        qualifier, sum_ = self.take_apart(Sum, whole)
        value = self.require_value("value", env, term.value)
        self.require_same("contents-type", value.type, side(sum_))
        self.require_bound("contents-bound", side(sum_), qualifier)
        return value.under(term, whole)

    @rule("T-Prod", TYPING, on=Pair)
    def pair(self, env: Env, term: Pair) -> Typed:
        qualifier = self.require_kind("qualifier-kind", env.kinds, term.qualifier, QUAL)
        left = self.require_value("left-value", env, term.left)
        right = self.require_value("right-value", env, term.right)
        self.require_bound("left-bound", left.type, qualifier)
        self.require_bound("right-bound", right.type, qualifier)
        whole = Qualified(qualifier, Product(left.type, right.type))
        return Typed(term, whole, self.split(left.uses, right.uses), (left, right))

    @rule("T-App", TYPING, on=App)
    def application(self, env: Env, term: App) -> Typed:
        function, argument = self.infer(env, term.function), self.infer(env, term.argument)
        _, arrow = self.take_apart(Arrow, function.type)
        self.require_same("argument-type", argument.type, arrow.domain)
        uses = self.split(function.uses, argument.uses)
        return Typed(term, arrow.codomain, uses, (function, argument))

    @rule("T-TApp", TYPING, on=TypeApp)
    def type_application(self, env: Env, term: TypeApp) -> Typed:
        function = self.infer(env, term.function)
        _, forall = self.take_apart(Forall, function.type)
        argument = self.require_kind("argument-kind", env.kinds, term.argument, forall.kind)
        return function.under(term, self.instantiate(env.kinds, forall, argument))

    def _eliminator(self, env: Env, whole: Type) -> tuple[Type, Qualifier, Arrow]:
        """The annotation of [v₁, v₂], uncurry v or ignore v, and its two parts."""
        whole = self.require_kind("annotation-kind", env.kinds, whole, TYPE)
        return whole, *self.take_apart(Arrow, whole)

    @rule("T-SumE", TYPING, on=Either)
    def sum_elimination(self, env: Env, term: Either) -> Typed:
        whole, qualifier, arrow = self._eliminator(env, term.whole)
        _, sum_ = self.take_apart(Sum, arrow.domain)
        left = self.require_value("left-value", env, term.left)
        right = self.require_value("right-value", env, term.right)
        _, on_left = self.take_apart(Arrow, left.type)
        _, on_right = self.take_apart(Arrow, right.type)
        self.require_same("left-domain", on_left.domain, sum_.left)
        self.require_same("right-domain", on_right.domain, sum_.right)
        self.require_same("left-result", on_left.codomain, arrow.codomain)
        self.require_same("right-result", on_right.codomain, arrow.codomain)
        self.require_bound("left-bound", left.type, qualifier)
        self.require_bound("right-bound", right.type, qualifier)
        return Typed(term, whole, self.share(left.uses, right.uses), (left, right))

    @rule("T-ProdE", TYPING, on=Uncurry)
    def pair_elimination(self, env: Env, term: Uncurry) -> Typed:
        whole, qualifier, arrow = self._eliminator(env, term.whole)
        _, product = self.take_apart(Product, arrow.domain)
        value = self.require_value("value", env, term.value)
        outer, first = self.take_apart(Arrow, value.type)
        inner, second = self.take_apart(Arrow, first.codomain)
        self.require_same("left-domain", first.domain, product.left)
        self.require_same("right-domain", second.domain, product.right)
        self.require_same("result", second.codomain, arrow.codomain)
        message = "both arrows of {} must have the qualifier {}"
        self.require("outer-qualifier", outer == qualifier, message, value.type, qualifier)
        self.require("inner-qualifier", inner == qualifier, message, value.type, qualifier)
        return value.under(term, whole)

    @rule("T-UnitE", TYPING, on=Ignore)
    def unit_elimination(self, env: Env, term: Ignore) -> Typed:
        """The figure asks only Δ ⊢ ξ : QUAL; see the erratum `ignore-qualifier`."""
        whole, qualifier, arrow = self._eliminator(env, term.whole)
        value = self.require_value("value", env, term.value)
        self.take_apart(One, value.type)
        self.require_same("identity", arrow.codomain, arrow.domain)
        self.bound_ignored(value.type, qualifier)
        return value.under(term, whole)

    def bound_ignored(self, unit: Type, qualifier: Qualifier) -> None:
        """The premise that mends T-UnitE: `ignore v` holds v until it is applied."""
        self.require_bound("unit-bound", unit, qualifier)

    @rule("T-Let", TYPING, on=Let)
    def let(self, env: Env, term: Let) -> Typed:
        """Derived from T-Abs and T-App."""
        bound = self.infer(env, term.bound)
        body = self.infer(env.bind(term.name, bound.type), term.body)
        uses = self.split(bound.uses, self.discharge(body.uses, term.name, bound.type))
        return Typed(term, body.type, uses, (bound, body))

    @rule("T-Ascribe", TYPING, on=Ascribe)
    def ascription(self, env: Env, term: Ascribe) -> Typed:
        whole = self.require_kind("annotation-kind", env.kinds, term.whole, TYPE)
        operand = self.infer(env, term.operand)
        self.require_same("type", operand.type, whole)
        return operand.under(term, whole)
