"""Dynamic promotion: the coercion that `e :> t` generates from two types (figures 7.19, 7.20)."""

from __future__ import annotations

from dataclasses import dataclass

from calculi.alms.patterns import Patterns
from calculi.alms.solver import Solver
from calculi.alms.types import Quantified
from calculi.core_alms.constraints import Origin, Subqualifier, Subtype
from calculi.core_alms.types import Arrow, Qualifier, Type, U
from calculi.shared.derivation import Judgement
from calculi.shared.rules import rule

COERCION = Judgement("coercion", "build {0}")


@dataclass(eq=False)
class Contract:
    """A contract on a function. None stands for anyContract; a recursive type makes a cycle."""

    once: bool = False
    domain: Contract | None = None
    codomain: Contract | None = None


@dataclass
class Coercing:
    """Two types, somewhere in the types of one cast."""

    source: Type
    target: Type
    origin: Origin
    built: dict[tuple[Type, Type], Contract]
    solver: Solver

    def between(self, source: Type, target: Type) -> Coercing:
        return Coercing(source, target, self.origin, self.built, self.solver)


class Coercions(Patterns):
    doubtful: list[tuple[Contract, Qualifier]]
    """Contracts that count calls, each with the qualifier that may yet be solved as U."""

    def build(self, job: Coercing) -> Contract | None:
        state = self.solver.state
        key = (state.head(job.source), state.head(job.target))
        if key in job.built:
            return job.built[key]
        source, target = map(self.solver.shape, key)
        if isinstance(source, Arrow) and isinstance(target, Arrow):
            contract = job.built[key] = Contract()
            least, most = map(self.solver.qualifier_of, (source, target))
            build = self.one_shot if most == U and least != U else self.function_contract
            build(job.between(source, target), contract)
            return contract
        known = not (state.is_unknown(source) or state.is_unknown(target))
        inside = [_beneath_quantifiers(each) for each in (source, target)]
        if known and inside != [source, target] and isinstance(self.solver.shape(inside[1]), Arrow):
            return self.quantified(job.between(source, target))
        self.static(job)
        return None

    @rule("C-Affine", COERCION)
    def one_shot(self, job: Coercing, contract: Contract) -> None:
        """ξ₁ ≠ U   dom = build τ₂ τ₁   cod = build τ′₁ τ′₂
        ⟹   build (τ₁ -ξ₁> τ′₁) (τ₂ -U> τ′₂) = affineContract dom cod
        """
        contract.once = True
        self.doubtful.append((contract, self.solver.qualifier_of(job.source)))
        self.build_parts(job, contract)

    @rule("C-Fun", COERCION)
    def function_contract(self, job: Coercing, contract: Contract) -> None:
        """ξ₁ ⊑ ξ₂   dom = build τ₂ τ₁   cod = build τ′₁ τ′₂
        ⟹   build (τ₁ -ξ₁> τ′₁) (τ₂ -ξ₂> τ′₂) = funContract dom cod

        Recursive types are unfolded, and a pair that is met again gets the same contract.
        """
        sides = (Qualifier((job.source,)), Qualifier((job.target,)))
        self.require_bounds("qualifier", [Subqualifier(*sides, job.origin)])
        self.build_parts(job, contract)

    def build_parts(self, job: Coercing, contract: Contract) -> None:
        source, target = job.source, job.target
        assert isinstance(source, Arrow) and isinstance(target, Arrow)
        contract.domain = self.build(job.between(target.domain, source.domain))
        contract.codomain = self.build(job.between(source.codomain, target.codomain))

    @rule("C-Quantified", COERCION)
    def quantified(self, job: Coercing) -> Contract | None:
        """c = build τ₁ τ₂   ⟹   build (Qα.τ₁) (Qα.τ₂) = c"""
        source, target, bounds = self.solver.unquantify(job.source, job.target, job.origin)
        self.require_bounds("bounds", bounds)
        return self.build(job.between(source, target))

    @rule("C-Any", COERCION)
    def static(self, job: Coercing) -> None:
        """τ₁ ≤ τ₂   ⟹   build τ₁ τ₂ = anyContract"""
        self.require_bounds("subtype", [Subtype(job.source, job.target, job.origin)])


def _beneath_quantifiers(type: Type) -> Type:
    while isinstance(type, Quantified):
        type = type.body
    return type
