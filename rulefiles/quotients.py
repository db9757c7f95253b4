"""Terms that are equal though written differently: flat sequences, and a declared equality."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from rulefiles.trees import Production, Rule, Sort


def keep_flat(production: Production) -> None:
    """However a node of this form is made, its sequence has no repeat and no node of this form."""
    cls, make = production.cls, production.cls.__init__
    at = next(at for at, each in enumerate(production.operands) if each.separator is not None)

    def flat(self: Any, *values: Any) -> None:
        runs = (getattr(each, f"f{at}") if type(each) is cls else (each,) for each in values[at])
        items = tuple(dict.fromkeys([item for each in runs for item in each]))
        make(self, *values[:at], items, *values[at + 1 :])

    cls.__init__ = flat


def may_equate(rules: Iterable[Rule], sort: Sort) -> bool:
    """Whether some rule of an equality relates two different terms of a sort."""
    sides = (each.conclusion.args[-2:] for each in rules)
    return any(
        left.head.cls in sort.classes
        if left.kind == "con"
        else left.sort is None or not left.sort.classes.isdisjoint(sort.classes)
        for left, right in sides
        if left != right
    )
