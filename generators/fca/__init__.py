"""Generators of F_C^A programs, open terms and types."""

from calculi.fca.terms import Program
from generators.fca.flows import Flow
from generators.fca.journeys import JOURNEY_SLIPS, Journey
from generators.fca.misses import near_miss
from generators.fca.programs import LONGEST_PASSAGE, Programs, budget
from generators.fca.terms import respelt, some_slips
from generators.shared.choices import Choices

_NEAR_MISSES = 0.3
_JOURNEYS, _SHORTEST_JOURNEY, _MOST_MOVES = 0.27, 30, 6
_FLOWS, _SHORTEST_FLOW, _EDITED = 0.1, 8, 0.08


def generate(choices: Choices, size: int) -> Program:
    if _SHORTEST_JOURNEY <= size <= LONGEST_PASSAGE and choices.chance(_JOURNEYS):
        slips = [choices.pick(JOURNEY_SLIPS)] if choices.chance(2 * _NEAR_MISSES) else []
        return Journey(choices, slips).program(_MOST_MOVES)
    if _SHORTEST_FLOW <= size < _SHORTEST_JOURNEY and choices.chance(_FLOWS):
        return Flow(choices, ["qualifier", "reuse"] if choices.chance(0.4) else []).program(3)
    maker = Programs(choices, some_slips(choices, _NEAR_MISSES))
    program = maker.long_program(size) if size > LONGEST_PASSAGE else maker.program(budget(size))
    if size < _SHORTEST_JOURNEY and choices.chance(_EDITED):
        return near_miss(choices, program)
    return respelt(choices, program) if choices.chance(0.07) else program
