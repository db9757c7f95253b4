"""What the shrinker may try on a rule file's terms, beyond their own parts."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

from generators.derived.small import smallest
from rulefiles.grammar import Grammar
from rulefiles.trees import Sort


class Simpler:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self._smallest = cache(lambda sort: smallest(sort, (), 1))

    def __call__(self, node: Any) -> Iterator[Any]:
        sorts: list[Sort] = [
            each for each in self.grammar.sorts if type(node) in each.classes and not each.parent
        ]
        for sort in sorts:
            yield from self._smallest(sort)
