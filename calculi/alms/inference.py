"""Inference for expressions, in the style of figure 6.11.

A type that an annotation supplies is passed inwards, which is how ∀ and ∃ are introduced.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial

from calculi.alms import terms as t
from calculi.alms.analysis import is_value
from calculi.alms.coercions import Coercing, Coercions, Contract
from calculi.alms.demands import Binding, Body
from calculi.alms.scope import CONSTRUCTOR, VALUE, Exports
from calculi.alms.solver import Solver
from calculi.alms.types import EXN, NO_FIELDS, Quantified, pair, quantify, row
from calculi.core_alms.constraints import Origin, Subqualifier, Subtype
from calculi.core_alms.types import BOOL, PRODUCT, A, Applied, Arrow, Qualifier, Type, U
from calculi.shared.derivation import Judgement, Message
from calculi.shared.nodes import Node, Term, placed
from calculi.shared.rules import rule

INFERENCE = Judgement("inference", "{0} : {1}")


@dataclass(slots=True)
class Goal:
    """The type that a term should have, if that is known, and the premise that says so."""

    solver: Solver
    expected: Type | None = None
    rule: str = ""
    premise: str = ""
    what: str = ""
    found: Type | None = None

    def of(self, expected: Type | None) -> Goal:
        return Goal(self.solver, expected, self.rule, self.premise, self.what)

    @property
    def shape(self) -> Type | None:
        return self.expected and self.solver.shape(self.expected)


class Inference(Coercions, ABC):
    contracts: dict[int, Contract | None]
    """For each cast, by identity."""
    held: list[Binding]
    """What the latest function closes over."""

    def __init__(self) -> None:
        super().__init__()
        self._inferences = self.by_form(INFERENCE)

    @abstractmethod
    def declare(self, declaration: t.Declaration, *, local: bool = False) -> Exports: ...

    def infer(self, term: Term) -> Type:
        return self.meet(term, Goal(self.solver))

    def require_type(self, premise: str, term: Term, expected: Type, what: str) -> Type:
        """Gives the type that the term is found to have, which is a subtype."""
        goal = self.goal(premise, expected, what)
        self.meet(term, goal)
        return goal.found or expected

    def goal(self, premise: str, expected: Type | None, what: str) -> Goal:
        kept = None if self.is_dropped(premise) else expected
        return Goal(self.solver, kept, self.active, premise, what)

    def meet(self, term: Term, goal: Goal) -> Type:
        """Gives the type expected, or with none, the type found."""
        expected = goal.expected
        if isinstance(term, t.Primitive):
            return self.scheme(term.type)
        if expected is not None and isinstance(shape := goal.shape, Quantified):
            if shape.word == t.FORALL and self.generalises(term):
                self.meet(term, goal.of(self.solver.skolemised(shape)))
                return expected
            if shape.word == t.EXISTS and isinstance(term, t.Pair | t.Function):
                body, bounds = self.solver.instantiated(shape, self._blame(term, goal, shape))
                self.solver.pose(*bounds)
                self.meet(term, goal.of(body))
                return expected
        found: Type = self._inferences[type(term)](term, goal)
        goal.found = found
        return self.subsume(term, found, goal)

    def generalises(self, term: Term) -> bool:
        return is_value(term)

    def subsume(self, term: Term, found: Type, goal: Goal) -> Type:
        expected = goal.expected
        if expected is None or found is expected:
            return found
        origin = self._blame(term, goal, found)
        self.solver.pose(Subtype(self.fitted(found, expected), expected, origin))
        return expected

    def _blame(self, term: Term, goal: Goal, found: Type) -> Origin:
        why = Message(goal.what + " has type {}, but should have type {}", (found, goal.expected))
        return Origin(goal.rule, goal.premise, term.place, why)

    @rule("A-Var", INFERENCE, on=t.Var)
    def variable(self, term: t.Var, goal: Goal) -> Type:
        """x : ∀ᾱ:q̄. τ ∈ Γ   ᾱ fresh   ⟨αᵢ⟩ ⊑ qᵢ   ⟨∀ᾱ:q̄. τ⟩ ⊑ U if x is used already
        ⟹   Γ ▷ x : τ
        """
        binding = self.find(VALUE, term.name, term)
        self.use(binding, term)
        return self.instantiate(binding.type, term, term.name)

    @rule("A-Literal", INFERENCE, on=t.Literal)
    def literal(self, term: t.Literal, goal: Goal) -> Type:
        """Γ ▷ n : int"""
        return Applied(term.type)

    @rule("A-Con", INFERENCE, on=t.Constructor)
    def constructor(self, term: t.Constructor, goal: Goal) -> Type:
        """K of τ is an alternative of ᾱ χ   ᾱ fresh   ⟨αᵢ⟩ ⊑ qᵢ   ⟹   Γ ▷ K : τ -U> ᾱ χ"""
        found, shape = self.find(CONSTRUCTOR, term.name, term), goal.shape
        if found.argument is not None and isinstance(shape, Arrow):
            shape = self.solver.shape(shape.codomain)
        argument, result = self.instance_of(found, term, shape)
        return result if argument is None else Arrow(argument, U, result)

    @rule("A-Fun", INFERENCE, on=t.Function)
    def function(self, term: t.Function, goal: Goal) -> Type:
        """pᵢ : τ₁ binds Γᵢ   Γ, Γᵢ ▷ eᵢ : τ₂   the bodies unpack β̄   β̄ ∉ FTV(Γ, τ₁)
        ⟹   Γ ▷ function pᵢ → eᵢ : τ₁ -⟨Γ|FV⟩> ∃β̄. τ₂
        """
        state, shape, cases = self.solver.state, goal.shape, term.cases
        inner = goal.of(shape.codomain if isinstance(shape, Arrow) else None)
        inner.what = "the result of this function"
        # An unknown that is older than the body could not stand for what the body unpacks.
        unknown = inner.expected is not None and state.is_unknown(state.head(inner.expected))
        wanted = goal.of(None) if unknown and not isinstance(cases[0].body, t.Annotated) else inner
        with self.scope.nested():
            if isinstance(shape, Arrow):
                domain = shape.domain
            elif len(cases) == 1 and isinstance(typed := cases[0].pattern, t.TypedPattern):
                domain = self.annotation(typed.type)
                cases = (t.Case(typed.pattern, cases[0].body),)
            else:
                domain = state.fresh()
            self.bodies.append(self.new_body())
            result = self.branch(cases, domain, wanted)
            body = self.bodies.pop()
        result = self.subsume(cases[0].body, self.repack(result, body.opened), inner)
        captured = list(body.captured)
        outer = [each for each in captured if each.depth < len(self.bodies)]
        self.capture(dict.fromkeys(outer))
        self.held = captured
        qualifier = self.closure_qualifier([each.type for each in captured])
        if isinstance(shape, Arrow) and qualifier != U and self.solver.qualifier_of(shape) == U:
            self.explain(goal.rule, goal.premise, term, "this function must be unlimited")
        return Arrow(domain, qualifier, result)

    def explain(self, rule: str, premise: str, at: Node, demand: str) -> None:
        """Ask first of each variable what is about to be asked of its closure, so as to name it."""
        for each in self.held if (rule, premise) not in self.dropped else ():
            why = Message(
                demand + ", but it holds {}, of the affine type {}", (each.written, each.type)
            )
            origin = Origin(rule, premise, self.used.get(each, at).place, why)
            self.solver.pose(Subqualifier(self.closure_qualifier([each.type]), U, origin))

    def new_body(self) -> Body:
        return Body(self.solver.state.now)

    def capture(self, bindings: dict[Binding, None]) -> None:
        self.bodies[-1].captured |= bindings

    def closure_qualifier(self, captured: list[Type]) -> Qualifier:
        return self.solver.qualifier_of(*captured)

    def repack(self, result: Type, opened: list[str]) -> Type:
        if not opened or set(opened).isdisjoint(self.solver.state.variables(result)):
            return result
        return quantify(t.EXISTS, opened, self.solver.resolve(result))

    def branch(self, cases: tuple[t.Case, ...], subject: Type, goal: Goal) -> Type:
        subjects = self.case_subjects(cases, subject)
        if len(cases) == 1:
            return self._case(cases[0], subjects[0], goal)
        goal, result = self.joining(goal)
        pairs = zip(cases, subjects, strict=True)
        self.alternatives(partial(self._case, *each, goal) for each in pairs)
        return result

    def _case(self, case: t.Case, subject: Type, goal: Goal) -> Type:
        opened = len(self.bodies[-1].opened)
        with self.scope.nested():
            self.scope.add(self.bind(case.pattern, subject))
            return self._arm(case.body, goal, opened)

    def _arm(self, body: Term, goal: Goal, opened: int) -> Type:
        """With no type to meet, a branch hides again what it has unpacked, so as to join others."""
        if goal.premise != "branches" or goal.expected is None:
            return self.meet(body, goal.of(goal.expected))
        found = self.infer(body)
        return self.subsume(body, self.repack(found, self.bodies[-1].opened[opened:]), goal)

    def joining(self, goal: Goal) -> tuple[Goal, Type]:
        result = goal.expected or self.solver.state.fresh()
        if goal.expected is None or self.solver.state.is_unknown(self.solver.state.head(result)):
            return self.require_join("branches", result), result
        return goal, result

    def require_join(self, premise: str, result: Type) -> Goal:
        return self.goal(premise, result, "this branch")

    @rule("A-App", INFERENCE, on=t.App)
    def application(self, term: t.App, goal: Goal) -> Type:
        """Γ ▷ e₁ : τ₁   τ₁ ≤ τ₂ -A> τ   Γ ▷ e₂ : τ′₂   τ′₂ ≤ τ₂   ⟹   Γ ▷ e₁ e₂ : τ"""
        state = self.solver.state
        if isinstance(term.function, t.Constructor):
            found = self.find(CONSTRUCTOR, term.function.name, term)
            argument, result = self.instance_of(found, term, goal.shape)
            if argument is None:
                self.reject("arity", "the constructor {} takes no argument", term.function.name)
            self.require_type("argument", term.argument, argument, "the constructor's argument")
            return result
        function = self.expose(self.infer(term.function), term)
        if not isinstance(function, Arrow):
            arrow = Arrow(state.fresh(), A, state.fresh())
            why = "this has type {}, but is applied like a function of type {}"
            self.require_subtype("function", term, function, arrow, why)
            function = arrow
        head = t.spine(term)[0]
        name = head.name if isinstance(head, t.Var) else ""
        what = f"this argument of {name}" if name and "′" not in name else "this argument"
        self.require_type("argument", term.argument, function.domain, what)
        if isinstance(goal.shape, Quantified):
            return function.codomain
        return self.instantiate(function.codomain, term)

    @rule("A-Pair", INFERENCE, on=t.Pair)
    def pair_(self, term: t.Pair, goal: Goal) -> Type:
        """Γ ▷ e₁ : τ₁   Γ ▷ e₂ : τ₂   ⟹   Γ ▷ (e₁, e₂) : τ₁ × τ₂"""
        shape = goal.shape
        if not (isinstance(shape, Applied) and shape.name == PRODUCT):
            return pair(self.infer(term.first), self.infer(term.second))
        first, second = map(goal.of, shape.arguments)
        first.what = second.what = "this component"
        self.meet(term.first, first)
        self.meet(term.second, second)
        return goal.expected or shape

    @rule("A-Let", INFERENCE, on=t.Let)
    def let(self, term: t.Let, goal: Goal) -> Type:
        """Γ ▷ d ⊣ Γ′   Γ, Γ′ ▷ e : τ   ⟹   Γ ▷ let d in e : τ"""
        with self.scope.nested():
            self.scope.add(self.declare(term.declaration, local=True))
            return self.meet(term.body, goal.of(goal.expected))

    @rule("A-If", INFERENCE, on=t.If)
    def conditional(self, term: t.If, goal: Goal) -> Type:
        """Γ ▷ e₁ : bool   Γ ▷ e₂ : τ   Γ ▷ e₃ : τ   ⟹   Γ ▷ if e₁ then e₂ else e₃ : τ"""
        self.require_type("condition", term.condition, BOOL, "the condition")
        goal, result = self.joining(goal)
        branches, opened = (term.consequent, term.alternative), len(self.bodies[-1].opened)
        self.alternatives(partial(self._arm, each, goal, opened) for each in branches)
        return result

    @rule("A-Match", INFERENCE, on=t.Match)
    def match(self, term: t.Match, goal: Goal) -> Type:
        """Γ ▷ e : τ′   pᵢ : τ′ binds Γᵢ   Γ, Γᵢ ▷ eᵢ : τ   ⟹   Γ ▷ match e with pᵢ → eᵢ : τ"""
        return self.branch(term.cases, self.infer(term.subject), goal)

    @rule("A-Try", INFERENCE, on=t.Try)
    def try_(self, term: t.Try, goal: Goal) -> Type:
        """Γ ▷ e : τ   pᵢ : exn binds Γᵢ   Γ, Γᵢ ▷ eᵢ : τ   ⟹   Γ ▷ try e with pᵢ → eᵢ : τ

        A handler runs after some of the body has, so their uses add up.
        """
        goal, result = self.joining(goal)
        self._arm(term.body, goal, len(self.bodies[-1].opened))
        self.branch(term.cases, EXN, goal)
        return result

    @rule("A-Annotation", INFERENCE, on=t.Annotated)
    def ascription(self, term: t.Annotated, goal: Goal) -> Type:
        """Γ ▷ e : τ′   τ′ ≤ τ   ⟹   Γ ▷ (e : τ) : τ"""
        with self.scope.nested():
            type = self.annotation(term.type)
            # First, so that a recursive call sees the type of the result.
            result = self.subsume(term, type, goal)
            self.require_type("annotation", term.term, type, "this expression")
        return result

    @rule("A-Cast", INFERENCE, on=t.Cast)
    def cast(self, term: t.Cast, goal: Goal) -> Type:
        """Γ ▷ e : τ′   c = build τ′ τ   ⟹   Γ ▷ (e :> τ) : τ"""
        with self.scope.nested():
            target = self.annotation(term.type)
            # A value's qualifiers are solved first, since a contract goes where one is U.
            named = placed(t.Define(t.Bind("it"), term.term), term.place)
            source = self.declare(named, local=True)[VALUE, "it"].type
        origin = self.origin("coercible", term, "{} cannot be coerced to {}", source, target)
        self.contracts[id(term)] = self.build(Coercing(source, target, origin, {}, self.solver))
        return target

    @rule("A-Record", INFERENCE, on=t.Record)
    def record(self, term: t.Record, goal: Goal) -> Type:
        """Γ ▷ eᵢ : τᵢ   Γ ▷ e : {ρ}   ⟹   Γ ▷ {lᵢ = eᵢ | e} : {lᵢ : τᵢ | ρ}

        The fields of an additive record are alternatives, and the record is affine.
        """
        fields: list[tuple[str, Type]] = []
        shape, known = goal.shape, {}
        if isinstance(shape, Applied) and shape.name in (t.RECORD, t.ADDITIVE):
            found = self.solver.fields_of(shape.arguments[0])[0]
            known = {t.spelt(label, t.RECORD): each for label, each in reversed(found)}

        def field(label: str, contents: Term) -> None:
            inner = goal.of(known.pop(label, None))
            inner.what = f"the field {label}"
            fields.append((label, self.meet(contents, inner)))

        rest: Type = NO_FIELDS
        if term.additive:
            if term.rest is not None:
                self.reject("form", "an additive record cannot extend another")
            self.alternatives(partial(field, *each) for each in term.fields)
        else:
            for each in term.fields:
                field(*each)
        if term.rest is not None:
            rest = self.solver.state.fresh()
            self.require_type("rest", term.rest, Applied(t.RECORD, (rest,)), "the record extended")
        return Applied(t.ADDITIVE if term.additive else t.RECORD, (row(fields, rest),))

    @rule("A-Select", INFERENCE, on=t.Select)
    def selection(self, term: t.Select, goal: Goal) -> Type:
        """Γ ▷ e : {l : τ | ρ}   ⟹   Γ ▷ e.l : τ"""
        found, fresh = self.expose(self.infer(term.record), term), self.solver.state.fresh
        additive = isinstance(found, Applied) and found.name == t.ADDITIVE
        field = fresh()
        wanted = Applied(
            t.ADDITIVE if additive else t.RECORD, (row([(term.label, field)], fresh()),)
        )
        why = "this has type {}, but is used as a record of type {}"
        self.require_subtype("field", term, found, wanted, why)
        return field if isinstance(goal.shape, Quantified) else self.instantiate(field, term)

    @rule("A-Variant", INFERENCE, on=t.Inject)
    def injection(self, term: t.Inject, goal: Goal) -> Type:
        """Γ ▷ e : τ   ρ fresh   ⟹   Γ ▷ `A e : [A of τ | ρ]"""
        rest = self.solver.state.fresh()
        if term.embeds:
            self.require_type("variant", term.argument, Applied(t.VARIANT, (rest,)), "this variant")
        carried = self.solver.state.fresh() if term.embeds else self.infer(term.argument)
        return Applied(t.VARIANT, (row([(term.label, carried)], rest),))
