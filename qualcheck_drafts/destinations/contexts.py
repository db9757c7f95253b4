"""Contexts and the operations on them (§2), which the draft uses but does not define."""

from collections.abc import Mapping
from typing import NamedTuple

from qualcheck import Rules, quick
from qualcheck_drafts.destinations.terms import Binding, F, G, L, Mode, Signed, Type

Context = dict[str, Binding | Signed]
"""Γ: exactly what a term uses, by name. No rule changes one in place."""


@quick
class Typed(NamedTuple):
    context: Context
    type: Type


@quick
class Env(NamedTuple):
    """What is in scope, whether or not a term uses it."""

    variables: Mapping[str, Binding] = {}
    labels: Mapping[str, Type] = {}
    extended: bool = False
    """Whether holes may stand here: in a right side, and not under a λ."""

    def bind(self, *bindings: Binding) -> "Env":
        variables = {**self.variables}
        for each in bindings:
            variables[each.name] = each
        return Env(variables, self.labels)


def signed(sign: str, name: str, type_: Type) -> Context:
    return {name: Signed(sign, name, type_)}


class Contexts(Rules):
    def __init__(self) -> None:
        super().__init__()
        self._uppers: dict[frozenset[Mode], list[Mode]] = {}

    def at_most(self, lower: Mode, upper: Mode) -> bool:
        """G ≤ L and G ≤ F; L and F are incomparable."""
        return lower in (G, upper)

    def upper_modes(self, context: Context) -> list[Mode]:
        """up(Γ). Labels and holes impose nothing."""
        modes = frozenset([each.mode for each in context.values() if type(each) is Binding])
        if modes not in self._uppers:
            self._uppers[modes] = [up for up in Mode if all(self.at_most(e, up) for e in modes)]
        return self._uppers[modes]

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
        return env.bind(
            *[Binding(e.name, F, e.type) for e in env.variables.values() if e.mode is L]
        )

    def join(self, left: Context, right: Context) -> Context:
        """Γ₁ ⊔ Γ₂"""
        for name in right if left else ():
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
