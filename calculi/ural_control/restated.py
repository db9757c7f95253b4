"""The typing rules of λ^URAL under the names that figures 8.12 and 8.13 give them.

A value is pure, and a form with one operand has that operand's effect, so the first group needs
nothing more. `calculi.ural_control.typing` adds premises to the second.
"""

from dataclasses import replace
from typing import Any

from calculi.shared.rules import F, rule
from calculi.ural.judgements import TYPING
from calculi.ural.model import Ural
from calculi.ural_control.effects import Effects

EFFECT_TYPING = replace(TYPING, notation=TYPING.notation + "; {result.effect}")


def _restated(method: F) -> F:
    about = method.__dict__["rule"]
    judgement = EFFECT_TYPING if about.judgement is TYPING else about.judgement
    made: Any = rule(f"C-{about.name}", judgement, on=about.forms)(about.function)
    made.__doc__ = method.__doc__
    restated: F = made
    return restated


class Restated(Effects):
    def __init__(self) -> None:
        super().__init__()
        self.typing |= self.by_form(EFFECT_TYPING)

    weaken = _restated(Ural.weaken)
    variable = _restated(Ural.variable)
    unit = _restated(Ural.unit)
    left_injection = _restated(Ural.left_injection)
    right_injection = _restated(Ural.right_injection)
    pair = _restated(Ural.pair)
    new_droppable = _restated(Ural.new_droppable)
    new_needed = _restated(Ural.new_needed)
    swap_weak = _restated(Ural.swap_weak)
    swap_strong = _restated(Ural.swap_strong)
    read = _restated(Ural.read)
    delete = _restated(Ural.delete)
    ascription = _restated(Ural.ascription)

    abstraction = _restated(Ural.abstraction)
    type_abstraction = _restated(Ural.type_abstraction)
    application = _restated(Ural.application)
    type_application = _restated(Ural.type_application)
    sum_elimination = _restated(Ural.sum_elimination)
    pair_elimination = _restated(Ural.pair_elimination)
    unit_elimination = _restated(Ural.unit_elimination)
    let = _restated(Ural.let)
    swap = _restated(Ural.swap)
