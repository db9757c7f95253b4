"""Solving subqualifier constraints (§6.4): standardise, reduce, ask a SAT solver, bound."""

from collections.abc import Collection, Sequence
from functools import partial

from calculi.core_alms.constraints import REWRITING, UNFAILING, Problem, Rewrite, Subqualifier
from calculi.core_alms.rewriting import Rewriting
from calculi.core_alms.types import (
    CONTRAVARIANT,
    COVARIANT,
    A,
    U,
    carrier,
    join_of,
    names_in,
)
from calculi.shared.rules import rule
from calculi.shared.solver import Formula, all_of, any_of, implies, negation, satisfy


class SubqualifierSolving(Rewriting):
    def solve_subqualifiers(self, problem: Problem) -> None:
        """Rewrite until all that mentions a local variable has the form ⟨α⟩ ⊑ U."""
        structural = problem.structural = set()
        variances = problem.variances = {}
        for name, variance, in_qualifier in self.occurrences_in(problem.generalisee):
            variances[name] = variances.get(name, 0) | variance
            if not in_qualifier:
                structural.add(name)
        while problem.clauses or not structural.issuperset(problem.variances):
            if not self._reduce(problem):
                return
            problem.variances = self.variances_in(problem.generalisee)

    def _reduce(self, problem: Problem) -> bool:
        """One round of the first phase that applies, from those that lose least to those that
        lose most. Each is tried only on the variables that it can be about."""
        local = list(filter(self.state.is_local, problem.variables()))
        flexible = [name for name in local if self.is_flexible(problem, name)]
        bounded, attempt = problem.is_bounded, partial(self.try_rules, problem)
        return (
            attempt(filter(bounded, flexible), self.force_unlimited, self.substitute_equal)
            or attempt(
                flexible, self.substitute_positive, self.substitute_negative, self.substitute_top
            )
            or attempt(filter(bounded, flexible), self.substitute_invariant)
            or attempt(filter(bounded, local), self.filter_affine, self.filter_variable)
            or attempt(filter(bounded, flexible), self.satisfy_clauses)
            or attempt(filter(bounded, local), self.bound_rigid, self.bound_unlimited)
        )

    def is_flexible(self, problem: Problem, name: str) -> bool:
        """Whether a local variable is used only for its qualifier (§6.4)."""
        return (
            problem.structural is not None
            and name not in problem.structural
            and name not in self.state.rigid
            and self.state.is_local(name)
        )

    def standardisation(self, problem: Problem, atom: Subqualifier) -> Rewrite | None:
        if atom.upper is A:  # as at every application
            return self.top(atom)
        lower, upper = self.qualifier_of(atom.lower), self.qualifier_of(atom.upper)
        origin = atom.origin
        if upper is U and problem.reasons:  # the blame goes to whatever made the bound unlimited
            reasons = map(problem.reasons.get, names_in(atom.upper))
            origin = next(filter(None, reasons), origin)
        atom = Subqualifier(lower, upper, origin)
        if lower is U:
            return self.bottom(atom)
        if upper.affine:
            return self.top(atom)
        if len(lower.parts) > 1 or (lower.parts and lower.parts[0] in upper.parts):
            return self.decompose_join(atom)
        if lower.affine and upper is U:
            self.refute(origin, "something affine, or one-shot, is used as if it were unlimited")
        problem.add_clause(atom)
        return self.force_unlimited(problem, names_in(lower)[0]) if upper is U else None

    @rule("CQ-Bot", REWRITING)
    def bottom(self, atom: Subqualifier) -> Rewrite:
        """U ⊑ ξ ⟼ ⊤"""
        return self.rewrite([atom])

    @rule("CQ-Top", REWRITING)
    def top(self, atom: Subqualifier) -> Rewrite:
        """ξ ⊑ A ⟼ ⊤"""
        return self.rewrite([atom])

    @rule("CQ-Decompose", REWRITING)
    def decompose_join(self, atom: Subqualifier) -> Rewrite:
        """β̄ = ᾱ ∖ ᾱ′   ⟹   ⨆ ⟨αᵢ⟩ ⊑ ⨆ ⟨α′ⱼ⟩ ⟼ ⋀ ⟨βᵢ⟩ ⊑ ⨆ ⟨α′ⱼ⟩"""
        above = names_in(atom.upper)
        rest = [name for name in names_in(atom.lower) if name not in above]
        after = [Subqualifier(join_of((name,)), atom.upper, atom.origin) for name in rest]
        return self.rewrite([atom], after)

    @rule("CQ-FilterA", REWRITING)
    def filter_affine(self, problem: Problem, name: str) -> Rewrite | None:
        """α is local and not flexible   ⟹   A ⊑ ⟨α⟩ ⊔ ξ ⟼ A ⊑ ξ"""
        clauses = [each for each in problem.lower_bounds[name] if each.lower.affine]
        return self._filter(problem, name, clauses)

    @rule("CQ-FilterV", REWRITING)
    def filter_variable(self, problem: Problem, name: str) -> Rewrite | None:
        """β is not flexible   α is local and not flexible   ⟹   ⟨β⟩ ⊑ ⟨α⟩ ⊔ ξ ⟼ ⟨β⟩ ⊑ ξ"""
        clauses = [
            each
            for each in problem.lower_bounds[name]
            if any(not self.is_flexible(problem, lower) for lower in names_in(each.lower))
        ]
        return self._filter(problem, name, clauses)

    def _filter(self, problem: Problem, name: str, clauses: list[Subqualifier]) -> Rewrite | None:
        if not clauses or self.is_flexible(problem, name):
            return None
        after = [
            Subqualifier(each.lower, join_of(set(names_in(each.upper)) - {name}), each.origin)
            for each in clauses
        ]
        return self.rewrite(clauses, after)

    @rule("CQ-ForceU", REWRITING)
    def force_unlimited(self, problem: Problem, name: str) -> Rewrite | None:
        """β is flexible   ⟹   ⟨β⟩ ⊑ U ⟼{U/β} ⊤"""
        clause = _unlimited_bound(problem, name) if self.is_flexible(problem, name) else None
        if clause is None:
            return None
        problem.reasons[name] = clause.origin
        return self.rewrite([clause], (), {name: carrier(U)})

    @rule("CQ-Cycle", REWRITING)
    def substitute_equal(self, problem: Problem, name: str) -> Rewrite | None:
        """β is flexible   ⟹   ⟨α⟩ ⊑ ⟨β⟩ ∧ ⟨β⟩ ⊑ ⟨α⟩ ⟼{⟨α⟩/β} ⊤

        Not in the paper. CT-Between leaves such a pair once its bounds are coalesced.
        """
        for above in problem.upper_bounds[name] if self.is_flexible(problem, name) else ():
            below = Subqualifier(above.upper, above.lower, above.origin)
            if below in problem.clauses:
                return self.rewrite((below, above), (), {name: carrier(above.upper)})
        return None

    def _varies_within(self, problem: Problem, name: str, variance: int) -> bool:
        """β is flexible, and var_β(τ) ⊑ v."""
        return not problem.variances.get(name, 0) & ~variance and self.is_flexible(problem, name)

    @rule("CQ-SubstNeg", REWRITING)
    def substitute_negative(self, problem: Problem, name: str) -> Rewrite | None:
        """β is flexible   var_β(𝒞) ⊔ var_β(τ) ⊑ −   ⟹   ⟨β⟩ ⊑ ξ ⟼{ξ/β} ⊤

        Any other upper bound of β that follows from this one goes with it.
        """
        clauses = problem.upper_bounds[name]
        if not clauses or not self._varies_within(problem, name, CONTRAVARIANT):
            return None
        least = min((each.upper for each in clauses), key=lambda upper: len(upper.parts))
        if not all(set(least.parts).issubset(each.upper.parts) for each in clauses):
            return None
        return self.rewrite(clauses, (), {name: carrier(least)})

    @rule("CQ-SubstNegTop", REWRITING)
    def substitute_top(self, problem: Problem, name: str) -> Rewrite | None:
        """β is flexible   var_β(𝒞) ⊔ var_β(τ) ⊑ −   ⟹   ⊤ ⟼{A/β} ⊤"""
        if problem.upper_bounds[name] or not self._varies_within(problem, name, CONTRAVARIANT):
            return None
        return self.rewrite((), (), {name: carrier(A)})

    @rule("CQ-SubstPos", REWRITING)
    def substitute_positive(self, problem: Problem, name: str) -> Rewrite | None:
        """β is flexible   var_β(𝒞) ⊔ var_β(τ) ⊑ +   ⟹   ⋀ ξᵢ ⊑ ⟨β⟩ ⟼{⨆ ξᵢ/β} ⊤"""
        clauses = problem.lower_bounds[name]
        if not self._varies_within(problem, name, COVARIANT) or not _bound_alone(clauses):
            return None
        least = self.qualifier_of(*[each.lower for each in clauses])
        return self.rewrite(clauses, (), {name: carrier(least)})

    @rule("CQ-SubstInv", REWRITING)
    def substitute_invariant(self, problem: Problem, name: str) -> Rewrite | None:
        """β is flexible   var_β(𝒞) ⊑ +   − ⊑ var_β(τ)   β′ fresh
        ⟹   ⋀ ξᵢ ⊑ ⟨β⟩ ⟼{⟨β′⟩ ⊔ ⨆ ξᵢ/β} ⊤
        """
        clauses = problem.lower_bounds[name]
        if not (clauses and self.is_flexible(problem, name) and _bound_alone(clauses)):
            return None
        if not problem.variances.get(name, 0) & CONTRAVARIANT:
            return None
        slack = self.qualifier_of(self.state.fresh(), *[each.lower for each in clauses])
        return self.rewrite(clauses, (), {name: carrier(slack)})

    @rule("CQ-Sat", REWRITING)
    def satisfy_clauses(self, problem: Problem, name: str) -> Rewrite | None:
        """β is flexible   ⋀ ξᵢ ⊑ ⟨β⟩ is in 𝒞   ⟦𝒞⟧ ∧ β = q is satisfiable
        ⟹   ⊤ ⟼{q ⊔ ⨆ ξᵢ/β} ⊤

        §6.4.3. Z3 is asked whether β can have the constant that its variance favours. Only its
        yes or no is used, so a run is repeatable.
        """
        bounds = problem.lower_bounds[name]
        if _bound_alone(bounds) or not self.is_flexible(problem, name):
            return None
        alone = [each for each in bounds if _bound_alone([each])]
        instance = self._sat_instance(problem, [e for e in problem.clauses if e not in alone])
        favours_affine = problem.variances.get(name) == CONTRAVARIANT
        granted = satisfy(all_of(instance, name if favours_affine else negation(name))) is not None
        least = self.qualifier_of(*[each.lower for each in alone])
        return self.rewrite((), (), {name: carrier(A if granted == favours_affine else least)})

    def _sat_instance(self, problem: Problem, clauses: Sequence[Subqualifier]) -> Formula:
        """⟦𝒞⟧, where true is A.

        Only a flexible variable can be made affine, so no other counts in an upper bound. The
        others stay free to be affine, if the clauses can be met that way.
        """
        flexible = partial(self.is_flexible, problem)
        formulas = [
            implies(all_of(*names_in(each.lower)), any_of(*filter(flexible, names_in(each.upper))))
            for each in clauses
        ]
        lowers = dict.fromkeys(name for each in clauses for name in names_in(each.lower))
        free = [each for each in lowers if not (flexible(each) or _unlimited_bound(problem, each))]
        general = all_of(*formulas, *free)
        if satisfy(general) is not None:
            return general
        return all_of(*formulas, *[each for each in free if each in self.state.rigid])

    @rule("CQ-BoundU", REWRITING)
    def bound_unlimited(self, problem: Problem, name: str) -> Rewrite | None:
        """β ∉ FTV(Γ) ∪ FTV(𝒞)   ⟹   ⋀ ⟨β⟩ ⊑ ξᵢ ⟼ ⟨β⟩ ⊑ U"""
        clauses = list(problem.upper_bounds[name])
        if all(each.upper == U for each in clauses):
            return None
        return self.rewrite(clauses, [Subqualifier(clauses[0].lower, U, clauses[0].origin)])

    @rule("CQ-BoundRigid", REWRITING)
    def bound_rigid(self, problem: Problem, name: str) -> Rewrite | None:
        """an annotation bounds β by A   ⟹   ⋀ ⟨β⟩ ⊑ ξᵢ ⟼ ⋀ A ⊑ ξᵢ"""
        clauses = problem.upper_bounds[name]
        if not clauses or name not in self.state.rigid:
            return None
        return self.rewrite(clauses, [Subqualifier(A, each.upper, each.origin) for each in clauses])

    @rule("CQ-BoundA", REWRITING)
    def bound_affine(self, name: str) -> Rewrite:
        """β ∈ FTV(τ) ∖ (FTV(Γ) ∪ FTV(𝒞))   ⟹   ⊤ ⟼ ⟨β⟩ ⊑ A"""
        return self.rewrite((), [Subqualifier(join_of((name,)), A, UNFAILING)])


def _bound_alone(clauses: Collection[Subqualifier]) -> bool:
    return all(len(each.upper.parts) == 1 for each in clauses)


def _unlimited_bound(problem: Problem, name: str) -> Subqualifier | None:
    return next((each for each in problem.upper_bounds[name] if each.upper == U), None)
