"""Δ ⊢ ε ⊆ ε′ (§3). Z3 decides it where a variable is involved and S-FxSet is not enough.

An inclusion fails just when some one operation is in ε and not in ε′. So each atom becomes a
Boolean that says whether that operation is in it.
"""

from itertools import combinations

from qualcheck import (
    Failed,
    Formula,
    Judgement,
    Rules,
    all_of,
    any_of,
    countermodel,
    free_names,
    implies,
    memoised,
    negation,
    rule,
)
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.contexts import Bounds

SUBEFFECT = Judgement("subeffects", "{0} ⊢ {1} ⊆ {2}")


def spelling(atom: t.Atom) -> str:
    return ".".join(atom.shape.values(atom))


def membership(effect: t.Effect) -> Formula:
    return any_of(*map(spelling, effect.atoms))


_OPERATIONS = [spelling(each) for each in t.EVERYTHING.atoms]
_ONE_OPERATION = all_of(*[negation(all_of(*pair)) for pair in combinations(_OPERATIONS, 2)])


class Subeffects(Rules):
    @memoised
    def include(self, bounds: Bounds, lower: t.Effect, upper: t.Effect) -> None:
        if (free_names(lower) or free_names(upper)) and not {*lower.atoms} <= {*upper.atoms}:
            self.open_inclusion(bounds, lower, upper)
        else:
            self.closed_inclusion(bounds, lower, upper)

    def require_included(
        self, premise: str, bounds: Bounds, lower: t.Effect, upper: t.Effect
    ) -> None:
        holds = self.attempt(self.include, bounds, lower, upper)
        self.require(premise, holds, "{} is not within {}", lower, upper)

    @rule("S-FxSet", SUBEFFECT)
    def closed_inclusion(self, bounds: Bounds, lower: t.Effect, upper: t.Effect) -> None:
        """every atom of ε is in ε′   ⟹   Δ ⊢ ε ⊆ ε′"""
        missing = tuple([atom for atom in lower.atoms if atom not in upper.atoms])
        self.require("subset", not missing, "{} lacks {}", upper, missing)

    @rule("S-FxVar", SUBEFFECT)
    def open_inclusion(self, bounds: Bounds, lower: t.Effect, upper: t.Effect) -> None:
        """(φ⊆ε) ∈ Δ   ⟹   Δ ⊢ {φ} ⊆ ε

        Z3 closes this and S-FxSet under S-Trans and S-FxUnion.
        """
        names = free_names(lower) | free_names(upper)
        assumptions = [_ONE_OPERATION]
        for each in reversed(bounds):
            if isinstance(each.upper, t.Effect) and each.variable.name in names:
                names |= free_names(each.upper)
                assumptions.append(self.assumption(each.variable.name, each.upper))
        found = countermodel(assumptions, implies(membership(lower), membership(upper)))
        holds = found is None or Failed(_valuation(found, names))
        self.require("entailed", holds, "the bounds let {} exceed {}", lower, upper)

    def assumption(self, variable: str, bound: t.Effect) -> Formula:
        """What φ⊆ε says."""
        return implies(variable, membership(bound))


def _valuation(model: dict[str, bool], names: set[str]) -> dict[str, str]:
    operation = next((each for each in _OPERATIONS if model[each]), "")
    return {name: f"{{{operation if model.get(name) else ''}}}" for name in sorted(names)}
