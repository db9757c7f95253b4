"""Holds a generator to a size that the user has asked for."""

from collections.abc import Callable
from typing import TypeVar

from calculi.shared.binding import size
from calculi.shared.nodes import Node
from generators.shared.choices import Choices

N = TypeVar("N", bound=Node)

_DRAWS, _SLACK = 8, 1.3


def not_far_over(generate: Callable[[Choices, int], N], choices: Choices, nodes: int) -> N:
    """A generator takes its size as a budget, and overspends it to use up what it has bound."""
    least, asked = generate(choices, nodes), nodes
    for _ in range(_DRAWS - 1):
        if size(least) <= nodes * _SLACK + 1:
            break
        asked = max(1, asked * 3 // 4)
        least = min(least, generate(choices, asked), key=size)
    return least
