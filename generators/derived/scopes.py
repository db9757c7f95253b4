"""What the code of a plan works with: contexts, finished judgements, and its own sides."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from generators.derived.places import Places
from generators.derived.plans import Plan
from rulefiles.environments import Pool, Structural


class Context:
    """What a goal is given. Each entry of a shared environment has a bit, unique among them all."""

    __slots__ = (
        "depth",
        "indices",
        "inputs",
        "linear",
        "names",
        "needed",
        "parent",
        "variables",
        "width",
    )

    def __init__(self, outer: Context | None = None, keeps_variables: bool = False) -> None:
        self.parent = outer if keeps_variables else None
        self.inputs: Sequence[Any] = ()
        self.names: tuple[Any, ...] = ()
        self.variables: list[Any] | None = None
        self.linear: int = outer.linear if outer else 0
        """The bits of what may not be copied."""
        self.needed: int = outer.needed if outer else 0
        """The bits of what may not be dropped."""
        self.width: int = outer.width if outer else 0
        self.depth: int = outer.depth + 1 if outer else 0
        self.indices: int = outer.indices + 1 if outer else 0
        """At most how many de Bruijn indices are in scope."""

    def extended(self, pool: Pool, parts: Sequence[Any], structural: Structural) -> Pool:
        for part in parts:
            for entry in part.of.values() if type(part) is pool.cls else (part,):
                bit = 1 << self.width
                pool = pool.extended(entry, structural, bit)
                self.width += 1
                self.linear |= bit & ~pool.copied
                self.needed |= bit & ~pool.dropped
        return pool


class Made:
    """A judgement that holds: its subject and results, the bits of what it uses, and its size."""

    __slots__ = ("args", "places", "size", "type", "used")

    def __init__(self, places: Any, args: Sequence[Any], used: int, size: int) -> None:
        self.places: Places = places
        self.args, self.used, self.size = args, used, size
        self.type = None if places is None or places.main is None else args[places.main]


class Use:
    """The sides of one application of a rule, and what they have said of its environments."""

    __slots__ = (
        "allowed",
        "may",
        "must",
        "pending",
        "plan",
        "side_args",
        "spent",
        "used",
        "values",
    )

    def __init__(self, plan: Plan, values: Sequence[Any], side_args: Any, may: int) -> None:
        self.plan, self.values, self.side_args, self.may = plan, values, side_args, may
        self.pending = list(range(len(plan.sides)))
        self.allowed: list[int] = []
        self.used: Sequence[int | None] = ()
        self.spent = self.must = 0
