"""Effect inclusion straight from the draft's rules, with no solver."""

from qualcheck_drafts.capabilities.contexts import Bounds
from qualcheck_drafts.capabilities.terms import Atom, Effect, EffectVar


def atoms_within(bounds: Bounds, upper: Effect) -> list[Atom]:
    """Every atom a with Δ ⊢ {a} ⊆ ε.

    S-FxSet gives the atoms of ε, and S-FxVar with S-Trans each variable whose bound has only such
    atoms. A bound mentions only earlier variables, so one pass finds them all.
    """
    found = list(upper.atoms)
    for each in bounds:
        variable, bound = each.variable, each.upper
        if isinstance(variable, EffectVar) and isinstance(bound, Effect):
            found += [variable] if variable not in found and set(bound.atoms) <= set(found) else []
    return found


def is_within(bounds: Bounds, lower: Effect, upper: Effect) -> bool:
    """By S-FxUnion, a set is within ε when each of its atoms is."""
    if not lower.atoms:
        return True
    return set(lower.atoms).issubset(atoms_within(bounds, upper) if bounds else upper.atoms)
