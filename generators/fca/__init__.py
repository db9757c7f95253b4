"""Generators of F_C^A programs, open terms and types."""

from calculi.fca.terms import Program
from generators.fca.journeys import JOURNEY_SLIPS, Journey
from generators.fca.programs import LONGEST_PASSAGE, Programs, budget
from generators.fca.terms import respelt, some_slips
from generators.shared.choices import Choices

_NEAR_MISSES = 0.3
_JOURNEYS, _SHORTEST_JOURNEY, _MOST_MOVES = 0.25, 30, 6


def generate(choices: Choices, size: int) -> Program:
    if _SHORTEST_JOURNEY <= size <= LONGEST_PASSAGE and choices.chance(_JOURNEYS):
        slips = [choices.pick(JOURNEY_SLIPS)] if choices.chance(2 * _NEAR_MISSES) else []
        return Journey(choices, slips).program(_MOST_MOVES)
    maker = Programs(choices, some_slips(choices, _NEAR_MISSES))
    program = maker.long_program(size) if size > LONGEST_PASSAGE else maker.program(budget(size))
    return respelt(choices, program) if choices.chance(0.07) else program
