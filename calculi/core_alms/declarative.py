"""The type system that inference must respect (figure 6.10), as a checker of its choices.

Inference supplies what the figure leaves open: a parameter's type, an instance, the result of an
application, the variables to generalise. All else is worked out afresh, with none of the
solver's code. These rules only judge, so their premises are not among those that can be dropped.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial, reduce
from typing import NamedTuple

from calculi.core_alms.declarations import Declarations
from calculi.core_alms.evidence import Binding, Inferred, Typed
from calculi.core_alms.ground import Ground
from calculi.core_alms.reduction import erase
from calculi.core_alms.terms import (
    Annotated,
    App,
    Assume,
    Bind,
    Case,
    Construct,
    Declaration,
    DefineRec,
    Function,
    If,
    Integer,
    Let,
    LetRec,
    Match,
    Pattern,
    Tuple,
    Var,
    binders,
    defined_by,
    definitions_of,
)
from calculi.core_alms.types import (
    BOOL,
    INT,
    UNIT,
    A,
    Applied,
    Arrow,
    Scheme,
    Type,
    U,
    is_unlimited,
    monomorphic,
    product,
)
from calculi.shared.binding import free
from calculi.shared.derivation import Judgement, Message
from calculi.shared.nodes import Node, children
from calculi.shared.records import quick
from calculi.shared.rules import Failed, Rejection, rule

TYPING = Judgement("typing", "{1.term} : {result.type}")

MANY = 2

Usage = Callable[[str], set[int]]


@quick
class Context(NamedTuple):
    """C; Γ. The constraint C bounds the type variables in scope, as their names say."""

    variables: frozenset[str]
    values: Mapping[str, Scheme]

    def extend(self, schemes: Mapping[str, Scheme]) -> Context:
        return Context(self.variables, {**self.values, **schemes})


class Declarative(Declarations):
    ground: Ground

    def __init__(self) -> None:
        super().__init__()
        self._typings = self.by_form(TYPING)

    def certify(self, inferred: Inferred) -> list[Binding]:
        """Derive each binding's inferred scheme, or raise `Rejection`. Gives the derivations."""
        self.ground = Ground(inferred.state)
        values = dict(self.basis[0].values)
        bindings = []
        declarations = [each.declaration for each in inferred.bindings]
        self.active = "CA-Let"
        for after, claimed in enumerate(inferred.bindings, 1):
            binding = claimed
            usage = partial(occurrences_after, declarations[after:])
            if isinstance(claimed.declaration, Assume):
                ((name, (variables, type)),) = claimed.schemes.items()
                if MANY in usage(name):
                    instance = self.ground.instance(type, dict.fromkeys(variables, UNIT))
                    self.demand_unlimited("usage", instance, ())
            else:
                binding = self.derive_binding(Context(frozenset(), values), claimed, usage)
                for name, scheme in claimed.schemes.items():
                    self.demand_subtype("scheme", binding.schemes[name].type, scheme.type)
            values |= binding.schemes
            bindings.append(binding)
        return bindings

    def demand(self, premise: str, holds: bool | Failed, message: str, *values: object) -> None:
        if not holds:
            raise Rejection(self.active, premise, Message(message, values), holds)

    def demand_subtype(self, premise: str, lower: Type, upper: Type) -> None:
        if not (holds := self.ground.subtype(lower, upper)):
            self.demand(premise, holds, "{} is not a subtype of {}", lower, upper)

    def demand_unlimited(self, premise: str, type: Type, assumed: Collection[str]) -> None:
        """C ⊩ ⟨τ⟩ ⊑ U, where C bounds the variables `assumed`."""
        holds = self.ground.entails(assumed, self.ground.qualifier(type), U)
        self.demand(premise, holds, "{} is not known to be unlimited", type)

    def chosen(self, context: Context, type: Type) -> Type:
        return self.ground.chosen(context.variables, type)

    def type_of(self, context: Context, claim: Typed) -> Typed:
        typed: Typed = self._typings[type(claim.term)](context, claim)
        return typed

    def type_of_case(self, context: Context, case: Case, subject: Type, body: Typed) -> Typed:
        types = self._pattern_types(case.pattern, subject)
        for name, type in types.items():
            if MANY in occurrences(case.body, name):
                self.demand_unlimited("usage", type, context.variables)
        return self.type_of(context.extend(monomorphic(types)), body)

    def _pattern_types(self, pattern: Pattern, subject: Type) -> dict[str, Type]:
        if type(pattern) is Bind:
            return {pattern.name: subject}
        types = self.ground.take_apart(pattern, subject)
        if types is None:
            self.reject("pattern", "{} does not match a value of type {}", pattern, subject)
        distinct = len(types) == len(binders(pattern))
        self.demand("distinct", distinct, "{} binds a name twice", pattern)
        return types

    @rule("CA-Var", TYPING, on=Var)
    def derive_variable(self, context: Context, claim: Typed) -> Typed:
        """x : ∀ᾱ:q̄. τ ∈ Γ   C ⊩ ⋀ ⟨τᵢ⟩ ⊑ qᵢ   ⟹   C; Γ ⊢ x : {τ̄/ᾱ}τ"""
        variables, type = context.values[claim.term.name]
        if not variables:
            return Typed(claim.term, type)
        instance = {
            name: self.chosen(context, claim.instance.get(name, UNIT)) for name in variables
        }
        for name in filter(is_unlimited, variables):
            self.demand_unlimited("bounds", instance[name], context.variables)
        return Typed(claim.term, self.ground.instance(type, instance), (), instance)

    @rule("CA-Abs", TYPING, on=Function)
    def derive_abstraction(self, context: Context, claim: Typed) -> Typed:
        """C; Γ, x:τ′ ⊢ e : τ   C ⊩ ⟨τ′⟩ ⊑ ⟨occₓ(e)⟩   ⟹   C; Γ ⊢ λx.e : τ′ -⟨Γ|FV(λx.e)⟩> τ"""
        claimed = self.expect(Arrow, claim.type, "a function type")
        domain = self.chosen(context, claimed.domain)
        body = self.type_of_case(context, claim.term.case, domain, claim.parts[0])
        closure = [context.values[name] for sort, name in free(claim.term) if sort is Var]
        qualifier = self.ground.captured(closure)
        given = self.ground.chosen_qualifier(context.variables, claimed.qualifier or U)
        for lower, upper in () if given is qualifier else ((qualifier, given), (given, qualifier)):
            holds = self.ground.entails(context.variables, lower, upper)
            message = "{} has the qualifier {}, but inference gave it {}"
            self.demand("closure", holds, message, claim.term, qualifier, given)
        return Typed(claim.term, Arrow(domain, qualifier, body.type), (body,))

    @rule("CA-App", TYPING, on=App)
    def derive_application(self, context: Context, claim: Typed) -> Typed:
        """C; Γ ⊢ e₁ : τ₁   C; Γ ⊢ e₂ : τ₂   C ⊩ τ₁ ≤ τ₂ -A> τ   ⟹   C; Γ ⊢ e₁ e₂ : τ"""
        function, argument = claim.parts
        function, argument = self.type_of(context, function), self.type_of(context, argument)
        result = self.chosen(context, claim.type)
        self.demand_subtype("operator", function.type, Arrow(argument.type, A, result))
        return Typed(claim.term, result, (function, argument))

    @rule("CA-Let", TYPING, on=(Let, LetRec))
    def derive_let(self, context: Context, claim: Typed) -> Typed:
        """C ∧ ⋀ ⟨αᵢ⟩ ⊑ qᵢ; Γ ⊢ e₁ : τ′   C; Γ, x : ∀ᾱ:q̄. τ′ ⊢ e₂ : τ
        C ∧ ⋀ ⟨αᵢ⟩ ⊑ qᵢ ⊩ ⟨τ′⟩ ⊑ ⟨occₓ(e₂)⟩   ᾱ ∉ FTV(C) ∪ FTV(Γ)
        ⟹   C; Γ ⊢ let x = e₁ in e₂ : τ

        In `let rec`, e₁ is a function, and may also use x at an unlimited supertype of τ′.
        """
        claimed, (rest,) = self.expect(Binding, claim.binding, "a binding"), claim.parts
        binding = self.derive_binding(context, claimed, partial(occurrences, rest.term))
        body = self.type_of(context.extend(binding.schemes), rest)
        return Typed(claim.term, body.type, (body,), {}, binding)

    def derive_binding(self, context: Context, claim: Binding, usage: Usage) -> Binding:
        solved = self.ground.state.substitution
        fresh = context.variables.isdisjoint(claim.variables) and solved.keys().isdisjoint(
            claim.variables
        )
        self.demand("fresh", fresh, "a type variable that is free in C or Γ is generalised")
        general = context.variables.isdisjoint(claim.rigid) and solved.keys().isdisjoint(
            claim.rigid
        )
        self.demand("general", general, "the variable of an annotation is free in C or Γ")
        inner = Context(context.variables.union(claim.variables), context.values)
        assumed = {name: self.chosen(inner, type) for name, type in claim.assumed.items()}
        within = inner.extend(monomorphic(assumed)) if assumed else inner
        parts = [self.type_of(within, each) for each in claim.parts]
        schemes = {}
        for definition, part in zip(definitions_of(claim.declaration), parts, strict=True):
            for name, type in self._pattern_types(definition.pattern, part.type).items():
                self.demand("distinct", name not in schemes, "{} is defined twice", name)
                if name in assumed:
                    is_function = isinstance(erase(definition.term), Function)
                    self.demand("recursion", is_function, "{} is not a function", name)
                    self.demand_subtype("recursion", type, assumed[name])
                    self.demand_unlimited("recursion", assumed[name], inner.variables)
                elif MANY in usage(name):
                    self.demand_unlimited("usage", type, self.bounds_for_usage(context, inner))
                schemes[name] = Scheme(claim.variables, type)
        return Binding(claim.declaration, schemes, parts, claim.variables, assumed)

    def bounds_for_usage(self, outer: Context, inner: Context) -> Collection[str]:
        """The variables whose bounds CA-Let may assume in its premise about occₓ(e₂)."""
        return inner.variables

    @rule("CA-Data", TYPING, on=(Integer, Tuple, Construct))
    def derive_data(self, context: Context, claim: Typed) -> Typed:
        """K : ∀ᾱ. τ → ᾱ χ   C; Γ ⊢ e : τ′   C ⊩ τ′ ≤ {τ̄/ᾱ}τ   ⟹   C; Γ ⊢ K e : τ̄ χ

        Integers and tuples have their usual types.
        """
        term, parts = claim.term, [self.type_of(context, each) for each in claim.parts]
        if not isinstance(term, Construct):
            return Typed(
                term, INT if isinstance(term, Integer) else product(p.type for p in parts), parts
            )
        type = self.expect(Applied, self.chosen(context, claim.type), "a data type")
        for bound, argument in zip(self.ground.parameters(type), type.arguments, strict=True):
            if is_unlimited(bound):
                self.demand_unlimited("bounds", argument, context.variables)
        if contents := self.ground.contents(type, term.name):
            self.demand_subtype("argument", parts[0].type, contents)
        return Typed(term, type, parts)

    @rule("CA-Branch", TYPING, on=(If, Match, Annotated))
    def derive_branches(self, context: Context, claim: Typed) -> Typed:
        """C; Γ ⊢ e : τ′   pᵢ : τ′ binds Γᵢ within its usage   C; Γ, Γᵢ ⊢ eᵢ : τᵢ   C ⊩ τᵢ ≤ τ
        ⟹   C; Γ ⊢ match e with pᵢ → eᵢ : τ

        Likewise `if`, and an annotation, which is a single branch.
        """
        term, result = claim.term, self.chosen(context, claim.type)
        first = self.type_of(context, claim.parts[0])
        if isinstance(term, Match):
            cases = zip(term.cases, claim.parts[1:], strict=True)
            rest = [self.type_of_case(context, case, first.type, body) for case, body in cases]
        else:
            rest = [self.type_of(context, each) for each in claim.parts[1:]]
        if isinstance(term, If):
            self.demand_subtype("condition", first.type, BOOL)
        for each in (first,) if isinstance(term, Annotated) else rest:
            self.demand_subtype("branches", each.type, result)
        return Typed(term, result, (first, *rest))


def occurrences(term: Node, name: str) -> set[int]:
    """occₓ(e) as figure 6.8 has it: the counts that some choice of branches gives."""
    variable = (Var, name)
    if variable not in free(term):
        return {0}
    while type(term) is not Var:
        if type(term) is If or type(term) is Match:
            first, *branches = (occurrences(each, name) for each in children(term))
            return _add(first, set().union(*branches))
        term, *others = [each for each in children(term) if variable in free(each)]
        if others:
            return reduce(_add, [occurrences(each, name) for each in (term, *others)])
    return {1}


def occurrences_after(declarations: Sequence[Declaration], name: str) -> set[int]:
    """Likewise in the rest of a file, as far as the name is defined again."""
    total = {0}
    for each in declarations:
        redefined = name in defined_by(each)
        if not (redefined and isinstance(each, DefineRec)):
            total = _add(total, occurrences(each, name))
        if redefined:
            break
    return total


def _add(first: set[int], second: set[int]) -> set[int]:
    return {min(one + other, MANY) for one in first for other in second}
