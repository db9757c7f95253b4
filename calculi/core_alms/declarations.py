"""Whole programs. Each top-level binding is solved alone, so their cost adds up linearly."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property, partial

from calculi.core_alms.constraints import State
from calculi.core_alms.environment import Env, TopLevel
from calculi.core_alms.evidence import Binding, Inferred
from calculi.core_alms.inference import Inference
from calculi.core_alms.occurrence import Count, Uses
from calculi.core_alms.prelude import prelude
from calculi.core_alms.qualifying import variables_of
from calculi.core_alms.terms import (
    RESULT,
    Assume,
    Bind,
    Declaration,
    Define,
    DefineRec,
    DefineTypes,
    Signature,
    TypeDefinition,
    defined_by,
    outline,
)
from calculi.core_alms.types import UNIT, Scheme, TypeConstructor, TypeVar
from calculi.shared.derivation import Judgement
from calculi.shared.errors import LimitExceeded
from calculi.shared.nodes import Term
from calculi.shared.rules import rule

DECLARATION = Judgement("declaration", "{result}")


class Declarations(Inference):
    @cached_property
    def basis(self) -> tuple[TopLevel, dict[str, TypeConstructor]]:
        """The prelude's names and kinds, as these rules infer them."""
        top, self.state = TopLevel(), State({})
        recorder, self.recorder = self.recorder, None  # it is no part of a program's derivation
        for declaration in prelude():
            if isinstance(declaration, DefineTypes):
                self.define_types(top, declaration)
            elif isinstance(declaration, Assume):
                top.values |= self.assume(top, declaration).schemes
        self.recorder = recorder
        return top, self.state.kinds

    def begin(self, *, qualifiers: bool = True) -> TopLevel:
        top, kinds = self.basis
        self.state, self.counted = State(kinds, qualifiers=qualifiers), {}
        return top.copy()

    def infer_program(self, program: Term) -> Inferred:
        top = self.begin()
        written, result, shown = outline(program)
        declarations = (*written, Define(Bind(RESULT), result))
        entries: list[Assume | TypeDefinition] = []
        bindings: list[Binding] = []
        for declaration, uses in zip(declarations, self.later_uses(declarations), strict=True):
            try:
                if isinstance(declaration, DefineTypes):
                    entries += self.define_types(top, declaration)
                    continue
                bindings.append(self._declare_values(top, declaration, uses))
                for name, scheme in bindings[-1].schemes.items():
                    top.values[name] = scheme
                    entries.append(Assume(name, scheme.type))
            except LimitExceeded as error:
                error.place = declaration.place or result.place or program.place
                raise
        write = partial(self._displayed, self.state, entries if shown else entries[:-1])
        return Inferred(Signature(write, top.values[RESULT].type), bindings, self.state)

    def _displayed(
        self, state: State, entries: Sequence[Assume | TypeDefinition]
    ) -> tuple[Assume | TypeDefinition, ...]:
        rules = copy(self)  # this one may have gone on to another program
        rules.state = state
        return tuple(
            Assume(each.name, *rules.display(each.type)) if isinstance(each, Assume) else each
            for each in entries
        )

    def later_uses(self, declarations: Sequence[Declaration]) -> list[Uses]:
        """For each declaration, how the rest of the file uses what it defines."""
        free: dict[str, Count] = {}
        found: list[Uses] = []
        for declaration in reversed(declarations):
            names = defined_by(declaration)
            found.append({name: free.pop(name, ()) for name in names})
            for name, count in self.uses(declaration).items():
                if not (isinstance(declaration, DefineRec) and name in names):
                    free[name] = self.sequence(count, free.get(name, ()))
        return found[::-1]

    def _declare_values(self, top: TopLevel, declaration: Declaration, uses: Uses) -> Binding:
        if isinstance(declaration, Assume):
            return self.assume(top, declaration, uses.get(declaration.name, ()))
        if isinstance(declaration, DefineRec):
            return self.declare_let_rec(top, declaration)
        return self.declare_let(top, self.expect(Define, declaration, "a declaration"), uses)

    @rule("D-Let", DECLARATION)
    def declare_let(self, top: TopLevel, declaration: Define, uses: Uses) -> Binding:
        """Γ ▷ e : τ; θ; C   gen(C ∧ ⟨τ⟩ ⊑ ⟨occₓ(the rest)⟩, Γ, τ) ⇝ σ
        ⟹   Γ ▷ let x = e ⊣ x : σ
        """
        return self.define(Env(top), declaration, uses)

    @rule("D-LetRec", DECLARATION)
    def declare_let_rec(self, top: TopLevel, declaration: DefineRec) -> Binding:
        """Γ, f:α ▷ λx.e : τ; θ; C   gen(C ∧ τ ≤ α ∧ ⟨α⟩ ⊑ U, Γ, τ) ⇝ σ
        ⟹   Γ ▷ let rec f = λx.e ⊣ f : σ
        """
        return self.define_rec(Env(top), declaration)

    @rule("D-Val", DECLARATION)
    def assume(self, top: TopLevel, declaration: Assume, count: Count = ()) -> Binding:
        """σ = ∀FTV(τ). τ   ⟨σ⟩ ⊑ ⟨occₓ(the rest)⟩   ⟹   Γ ▷ val x : τ ⊣ x : σ"""
        variables = {name: TypeVar(name) for name in variables_of(declaration.type)}
        type = self.resolve(self.read(top, variables, declaration.type))
        scheme = Scheme(tuple(variables), type)
        self.require_usage("usage", self.qualifier_of_scheme(scheme), count)
        if self.state.constraint:
            self.generalise(UNIT, [self.state.constraint.pop()])
        return Binding(declaration, {declaration.name: scheme})
