"""Contexts and the operations on them (§2), which the draft uses but does not define."""

from collections.abc import Mapping
from typing import NamedTuple

from qualcheck import Rules
from qualcheck_drafts.destinations.terms import Binding, F, G, L, Mode, Signed, Type

Context = dict[str, Binding | Signed]
"""Γ: exactly what a term uses, by name. No rule changes one in place."""


class Typed(NamedTuple):
    context: Context
    type: Type


class Env(NamedTuple):
    """What is in scope, whether or not a term uses it."""

    variables: Mapping[str, Binding] = {}
    labels: Mapping[str, Type] = {}
    extended: bool = False
    """Whether holes may stand here: in a right side, and not under a λ."""

    def bind(self, *bindings: Binding) -> "Env":
        return Env({**self.variables, **{each.name: each for each in bindings}}, self.labels)


def signed(sign: str, name: str, type_: Type) -> Context:
    return {name: Signed(sign, name, type_)}


class Contexts(Rules):
    def at_most(self, lower: Mode, upper: Mode) -> bool:
        """G ≤ L and G ≤ F; L and F are incomparable."""
        return lower in (G, upper)

    def upper_modes(self, context: Context) -> list[Mode]:
        """up(Γ). Labels and holes impose nothing."""
        modes = {each.mode for each in context.values() if isinstance(each, Binding)}
        return [upper for upper in Mode if all(self.at_most(mode, upper) for mode in modes)]

    def require_upper(self, premise: str, mode: Mode, context: Context) -> None:
        """m ∈ up(Γ)"""
        holds = mode in self.upper_modes(context)
        self.require(premise, holds, "{} is not above every mode in {}", mode, context)

    def require_unmixed(self, premise: str, context: Context) -> None:
        """up(Γ) ≠ ∅"""
        holds = self.upper_modes(context)
        self.require(premise, holds, "{} has both local and foreign variables", context)

    def foreign(self, env: Env) -> Env:
        """Γ[L ↦ F]"""
        local = [each for each in env.variables.values() if each.mode is L]
        return env.bind(*(Binding(each.name, F, each.type) for each in local))

    def join(self, left: Context, right: Context) -> Context:
        """Γ₁ ⊔ Γ₂"""
        for name in right:
            self.require("disjoint", name not in left, "{} is used twice", name)
        return left | right

    def interact(self, left: Context, right: Context) -> Context:
        """Γ₁ ⊞ Γ₂"""
        result = left | right
        for name, entry in right.items():
            if (other := left.get(name)) is not None:
                opposite = (
                    isinstance(entry, Signed)
                    and isinstance(other, Signed)
                    and entry.sign != other.sign
                    and entry.type == other.type
                )
                self.require("cancels", opposite, "{} does not cancel {}", entry, other)
                del result[name]
        return result
