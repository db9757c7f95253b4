"""Generalisation (§6.2.1): the two solvers in turn, and then the split into bounds and the rest."""

from collections.abc import Sequence
from typing import NamedTuple

from calculi.core_alms.constraints import Atom, Problem
from calculi.core_alms.subqualifiers import SubqualifierSolving
from calculi.core_alms.subtypes import SubtypeSolving
from calculi.core_alms.types import Scheme, Type, is_unlimited
from calculi.shared.derivation import Judgement
from calculi.shared.records import quick
from calculi.shared.rules import rule

GENERALISATION = Judgement("generalisation", "gen({0}) ⇝ {result.scheme}, leaving {result.residue}")


@quick
class Generalised(NamedTuple):
    scheme: Scheme
    residue: list[Atom]


class Generalisation(SubtypeSolving, SubqualifierSolving):
    @rule("Gen", GENERALISATION)
    def generalise(self, generalisee: Type, constraint: Sequence[Atom]) -> Generalised:
        """Γ; τ ⊢ C ⟼θ C′ ∧ ⋀ ⟨αᵢ⟩ ⊑ qᵢ   ᾱ ∉ FTV(C′) ∪ FTV(θΓ)
        ⟹   gen(C, Γ, τ) ⇝ (⋀ ⟨αᵢ⟩ ⊑ qᵢ, θ, C′)
        """
        return self.solve(Problem(constraint, generalisee, len(self.state.substitution)))

    def solve(self, problem: Problem) -> Generalised:
        self.solve_subtypes(problem)
        self.solve_subqualifiers(problem)
        variables = tuple([self.bound_variable(problem, name) for name in self.candidates(problem)])
        return Generalised(Scheme(variables, self.resolve(problem.generalisee)), problem.residue())

    def candidates(self, problem: Problem) -> list[str]:
        """FTV(τ) ∖ (FTV(Γ) ∪ FTV(C|≤))"""
        return list(filter(self.state.is_local, problem.variances))

    def bound_variable(self, problem: Problem, name: str) -> str:
        """Move a candidate's bound out of the constraint and into its name."""
        state = self.state
        if not problem.upper_bounds[name]:
            if not is_unlimited(name):
                self.settle(problem, self.bound_affine(name))
            return name
        for clause in list(problem.upper_bounds[name]):
            problem.remove(clause)
        unlimited = state.fresh("'")
        state.bind(name, unlimited)
        return unlimited.name
