"""The inference algorithm (figure 6.11), with a rule in its style for each form of §3.1.

The substitution and the constraint that the figure threads through are in `self.state`.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from calculi.core_alms.demands import Demands
from calculi.core_alms.environment import Env
from calculi.core_alms.evidence import Binding, Typed
from calculi.core_alms.occurrence import Uses
from calculi.core_alms.terms import (
    Annotated,
    AnnotatedPattern,
    App,
    Bind,
    Case,
    Construct,
    Define,
    DefineRec,
    Function,
    If,
    Integer,
    Let,
    LetRec,
    Match,
    Tuple,
    Var,
    definitions_of,
)
from calculi.core_alms.types import (
    BOOL,
    INT,
    A,
    Arrow,
    Qualifier,
    Scheme,
    Type,
    TypeVar,
    monomorphic,
    product,
    type_variable,
)
from calculi.shared.binding import free_names, mentions, substitute
from calculi.shared.derivation import Judgement
from calculi.shared.nodes import Node, Term, children
from calculi.shared.records import quick
from calculi.shared.rules import rule

INFERENCE = Judgement("inference", "{1} : {result.type}")


@quick
class Mark(NamedTuple):
    """The start of a right-hand side: how much there was before it, and its rigid variables."""

    atoms: int
    variables: int
    rigid: Mapping[str, TypeVar]


class Inference(Demands):
    def __init__(self) -> None:
        super().__init__()
        self._inferences = self.by_form(INFERENCE)

    def infer(self, env: Env, term: Term) -> Typed:
        """Γ ▷ e : τ; θ; C"""
        inference = self._inferences.get(type(term))
        if inference is None:
            self.reject("form", "{} is not an expression", term)
        typed: Typed = inference(env, term)
        return typed

    def infer_case(self, env: Env, case: Case, subject: Type) -> Typed:
        types = self.bind_pattern(env, case.pattern, subject, self.uses(case.body))
        return self.infer(env.extend(monomorphic(types)), case.body)

    def closure_qualifier(self, env: Env, term: Node) -> Qualifier:
        """⟨θΓ|FV(e)⟩"""
        schemes = filter(None, map(env.lookup, self.uses(term)))
        return self.qualifier_of(*map(self.qualifier_of_scheme, schemes))

    @rule("CA-Var-Alg", INFERENCE, on=Var)
    def variable(self, env: Env, term: Var) -> Typed:
        """x : ∀ᾱ:q̄. τ ∈ Γ   ᾱ fresh   ⟹   Γ ▷ x : τ; ·; ⋀ ⟨αᵢ⟩ ⊑ qᵢ"""
        scheme = env.lookup(term.name)
        if scheme is None:
            self.reject("scope", "{} is not bound", term)
        if not scheme.variables:
            return Typed(term, scheme.type)
        fresh = self.instantiate(term, term.name, scheme.variables)
        instance = dict(zip(scheme.variables, fresh, strict=True))
        type = substitute(scheme.type, {type_variable(n): each for n, each in instance.items()})
        return Typed(term, type, (), instance)

    @rule("CA-Abs-Alg", INFERENCE, on=Function)
    def abstraction(self, env: Env, term: Function) -> Typed:
        """Γ, x:α ▷ e : τ; θ; C   α fresh
        ⟹   Γ ▷ λx.e : θα -⟨θΓ|FV(λx.e)⟩> τ; θ; C ∧ ⟨θα⟩ ⊑ ⟨occₓ(e)⟩
        """
        pattern = term.case.pattern
        annotated = isinstance(pattern, AnnotatedPattern) and self.annotation(env, pattern.type)
        domain = annotated or self.state.fresh()
        body = self.infer_case(env, term.case, domain)
        return Typed(term, Arrow(domain, self.closure_qualifier(env, term), body.type), (body,))

    @rule("CA-App-Alg", INFERENCE, on=App)
    def application(self, env: Env, term: App) -> Typed:
        """Γ ▷ e₁ : τ₁; θ₁; C₁   θ₁Γ ▷ e₂ : τ₂; θ₂; C₂   α fresh
        ⟹   Γ ▷ e₁ e₂ : α; θ₂ ∘ θ₁; θ₂C₁ ∧ C₂ ∧ θ₂τ₁ ≤ τ₂ -A> α
        """
        function, argument = self.infer(env, term.function), self.infer(env, term.argument)
        result = self.state.fresh()
        applied = Arrow(argument.type, self.operator_qualifier(), result)
        why = "something of type {} is applied to an argument of type {}"
        self.require_subtype(
            "operator", term, function.type, applied, why, function.type, argument.type
        )
        return Typed(term, result, (function, argument))

    def operator_qualifier(self) -> Qualifier:
        """A: an application asks nothing of its function's qualifier."""
        return A

    @rule("CA-Let-Alg", INFERENCE, on=Let)
    def let(self, env: Env, term: Let) -> Typed:
        """Γ ▷ e₁ : τ₁; θ₁; C₁
        gen(C₁ ∧ ⟨τ₁⟩ ⊑ ⟨occₓ(e₂)⟩, θ₁Γ, τ₁) ⇝ (⋀ ⟨αᵢ⟩ ⊑ qᵢ, θ′₁, C′₁)
        θ′₁θ₁Γ, x : ∀ᾱ:q̄. θ′₁τ₁ ▷ e₂ : τ₂; θ₂; C₂
        ⟹   Γ ▷ let x = e₁ in e₂ : τ₂; θ₂ ∘ θ′₁ ∘ θ₁; θ₂C′₁ ∧ C₂
        """
        definition, body = Define(term.case.pattern, term.bound), term.case.body
        return self._scope(env, term, self.define(env, definition, self.uses(body)), body)

    @rule("CA-LetRec-Alg", INFERENCE, on=LetRec)
    def let_rec(self, env: Env, term: LetRec) -> Typed:
        """Γ, f:α ▷ λx.e : τ; θ; C   gen(C ∧ τ ≤ α ∧ ⟨α⟩ ⊑ U, θΓ, τ) ⇝ σ   Γ, f:σ ▷ e₂ : τ₂
        ⟹   Γ ▷ let rec f = λx.e in e₂ : τ₂
        """
        return self._scope(env, term, self.define_rec(env, DefineRec(term.definitions)), term.body)

    def _scope(self, env: Env, term: Term, binding: Binding, body: Term) -> Typed:
        typed = self.infer(env.extend(binding.schemes), body)
        return Typed(term, typed.type, (typed,), {}, binding)

    def define(self, env: Env, definition: Define, uses: Uses) -> Binding:
        env, start = self.enter(env, definition)
        bound = self.infer(env, definition.term)
        types = self.bind_pattern(env, definition.pattern, bound.type, uses)
        return self.leave(Binding(definition, {}, (bound,)), types, start)

    def define_rec(self, env: Env, group: DefineRec) -> Binding:
        env, start = self.enter(env, group)
        names = [self.expect(Bind, each.pattern, "a name").name for each in group.definitions]
        self.reject_repeats(names)
        assumed: dict[str, Type] = {name: self.state.fresh() for name in names}
        env, parts = env.extend(monomorphic(assumed)), []
        for name, definition in zip(names, group.definitions, strict=True):
            term = definition.term
            while isinstance(term, Annotated):
                term = term.term
            self.require("function", isinstance(term, Function), "{} must be a function", name)
            parts.append(self.infer(env, definition.term))
            why = "this function has type {}, but its recursive uses need {}"
            self.require_subtype("recursion", term, parts[-1].type, assumed[name], why)
            why = "the recursive function {} closes over an affine variable"
            self.require_unlimited("unlimited", term, assumed[name], why, name)
        types = {name: part.type for name, part in zip(names, parts, strict=True)}
        return self.leave(Binding(group, {}, parts, assumed=assumed), types, start)

    def enter(self, env: Env, declaration: Define | DefineRec) -> tuple[Env, Mark]:
        """Start on a right-hand side, which is the scope of its annotations' new variables."""
        state = self.state
        state.level += 1
        rigid: dict[str, TypeVar] = {}
        if mentions(declaration, TypeVar):
            written = [name for name in _annotated(declaration) if name not in env.type_variables]
            rigid = {name: state.fresh_rigid(name) for name in dict.fromkeys(written)}
            env = Env(env.top, env.values, {**env.type_variables, **rigid})
        return env, Mark(len(state.constraint), len(state.levels), rigid)

    def leave(self, binding: Binding, types: Mapping[str, Type], start: Mark) -> Binding:
        """Solve what the right-hand side added to the constraint, and generalise."""
        state = self.state
        only = next(iter(types.values())) if len(types) == 1 else product(types.values())
        scheme, residue = self.generalise(only, state.constraint[start.atoms :])
        state.constraint[start.atoms :] = residue
        for written, variable in start.rigid.items():
            message = "{} is not general: it is part of the type of a variable bound further out"
            self.require("general", state.is_local(variable.name), message, written)
        state.level -= 1
        schemes = {}
        for name, each in types.items():
            schemes[name] = scheme if each is only else self._restrict(scheme, each)
        rigid = tuple([each.name for each in start.rigid.values()]) if start.rigid else ()
        declaration, _, parts, _, assumed, _ = binding
        return Binding(declaration, schemes, parts, scheme.variables, assumed, rigid)

    def _restrict(self, whole: Scheme, part: Type) -> Scheme:
        type = self.resolve(part)
        mentioned = free_names(type)
        return Scheme(tuple([name for name in whole.variables if name in mentioned]), type)

    @rule("CA-Int-Alg", INFERENCE, on=Integer)
    def integer(self, env: Env, term: Integer) -> Typed:
        """Γ ▷ n : int; ·; ⊤"""
        return Typed(term, INT)

    @rule("CA-Tuple-Alg", INFERENCE, on=Tuple)
    def tuple_(self, env: Env, term: Tuple) -> Typed:
        """Γ ▷ eᵢ : τᵢ; Cᵢ   ⟹   Γ ▷ (e₁, …, eₙ) : τ₁ × … × τₙ; ⋀ Cᵢ"""
        parts = [self.infer(env, each) for each in term.items]
        return Typed(term, product(each.type for each in parts), parts)

    @rule("CA-Con-Alg", INFERENCE, on=Construct)
    def construction(self, env: Env, term: Construct) -> Typed:
        """K : ∀ᾱ:q̄. τ → ᾱ χ   ᾱ fresh   Γ ▷ e : τ′; C
        ⟹   Γ ▷ K e : ᾱ χ; C ∧ τ′ ≤ τ ∧ ⋀ ⟨αᵢ⟩ ⊑ qᵢ
        """
        expected, result = self.constructor(env, term)
        if term.argument is None or expected is None:
            return Typed(term, result)
        argument = self.infer(env, term.argument)
        why = "the constructor's argument has type {}, but should have type {}"
        self.require_subtype("argument", term, argument.type, expected, why)
        return Typed(term, result, (argument,))

    @rule("CA-If-Alg", INFERENCE, on=If)
    def conditional(self, env: Env, term: If) -> Typed:
        """Γ ▷ eᵢ : τᵢ; Cᵢ   α fresh
        ⟹   Γ ▷ if e₁ then e₂ else e₃ : α; ⋀ Cᵢ ∧ τ₁ ≤ bool ∧ τ₂ ≤ α ∧ τ₃ ≤ α
        """
        condition = self.infer(env, term.condition)
        self.require_subtype(
            "condition",
            term.condition,
            condition.type,
            BOOL,
            "the condition has type {}, but should have type {}",
        )
        branches = [self.infer(env, term.consequent), self.infer(env, term.alternative)]
        return Typed(term, self.join_branches(branches), (condition, *branches))

    @rule("CA-Match-Alg", INFERENCE, on=Match)
    def match(self, env: Env, term: Match) -> Typed:
        """Γ ▷ e : τ; C   pᵢ : τ binds Γᵢ; Dᵢ   Γ, Γᵢ ▷ eᵢ : τᵢ; Cᵢ   α fresh
        ⟹   Γ ▷ match e with pᵢ → eᵢ : α; C ∧ ⋀ Dᵢ ∧ Cᵢ ∧ τᵢ ≤ α

        Dᵢ bounds the qualifier of each variable of pᵢ by its usage in eᵢ.
        """
        subject = self.infer(env, term.subject)
        branches = [self.infer_case(env, each, subject.type) for each in term.cases]
        return Typed(term, self.join_branches(branches), (subject, *branches))

    def join_branches(self, branches: Sequence[Typed]) -> Type:
        result = self.state.fresh()
        for each in branches:
            self.require_subtype(
                "branches",
                each.term,
                each.type,
                result,
                "this branch has type {}, but should have type {}",
            )
        return result

    @rule("CA-Ann-Alg", INFERENCE, on=Annotated)
    def ascription(self, env: Env, term: Annotated) -> Typed:
        """Γ ▷ e : τ′; C   ⟹   Γ ▷ (e : τ) : τ; C ∧ τ′ ≤ τ"""
        inner, type = self.infer(env, term.term), self.annotation(env, term.type)
        why = "the expression has type {}, but is annotated with {}"
        self.require_subtype("annotation", term, inner.type, type, why)
        return Typed(term, type, (inner,))


def _annotated(declaration: Define | DefineRec) -> list[str]:
    """The type variables written in a binding, outside any smaller binding, as in Standard ML."""
    names: list[str] = []
    pending: list[Node] = [
        p for each in definitions_of(declaration) for p in (each.pattern, each.term)
    ]
    while pending:
        part = pending.pop()
        if not mentions(part, TypeVar):
            continue
        if isinstance(part, TypeVar):
            names.append(part.name)
        elif isinstance(part, Let):
            pending.append(part.case.body)
        elif isinstance(part, LetRec):
            pending.append(part.body)
        else:
            pending += children(part)
    return names
