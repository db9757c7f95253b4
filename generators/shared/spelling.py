"""Shadowing after the fact, for generators that find it easier to give every binder a new name."""

from collections.abc import Mapping, Sequence

from calculi.shared.binding import respelt
from calculi.shared.nodes import N
from generators.shared.choices import Choices


def respell(choices: Choices, tree: N, spellings: Mapping[type, Sequence[str]]) -> N:
    """An α-variant whose binders reuse a few names, so that shadowing and capture happen.

    `spellings` gives the names for each class of variable. A binder keeps its own name when
    all of them are needed in its scope.
    """
    return respelt(tree, spellings, choices.pick)
