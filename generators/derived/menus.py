"""What the generator chooses among: weighted options, and the rules that may meet a goal."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from generators.derived.plans import Plan

T = TypeVar("T")


class Weights:
    """The part of `Menu` that can be compiled to a C struct."""

    def __init__(self, weighted: Iterable[tuple[float, Any]]) -> None:
        self.weighted = list(weighted)
        self.options = [each for _, each in self.weighted]
        self.unscaled = list(accumulate([share for share, _ in self.weighted]))
        self.totals = self.unscaled
        self.swarm: object = None


class Menu(Weights, Generic[T]):
    """Options with their weights, which each swarm scales in its own way."""

    weighted: list[tuple[float, T]]
    options: list[T]


class Socket:
    """A goal of a rule, into which a finished term can be put."""

    def __init__(
        self,
        plan: Plan,
        at: int,
        head: Any,
        eliminates: bool,
        passes: bool,
        wraps: bool,
        uses_up: bool,
    ) -> None:
        self.plan, self.at, self.eliminates = plan, at, eliminates
        self.head = head
        """The class that the term's type must have, if only one will do."""
        self.passes = passes
        """Whether the rule can then still have any type, so that the program can go on inside."""
        self.wraps = wraps
        """Whether the rule's type is built around the term's, whatever that is."""
        self.uses_up = uses_up
        """Whether the rule takes the term's type apart, and builds its own of other parts."""
        self.by: Plan | None = None
        """The rule for the other goal, if it is that which takes the term apart."""

    def adapted(self, head: Any, by: Plan) -> Socket:
        made = Socket(self.plan, self.at, head, True, self.passes, self.wraps, self.uses_up)
        made.by = by
        return made


class Rules:
    """Those that may give some type."""

    def __init__(self, menus: list[Menu[Plan]], nested: bool) -> None:
        self.leaves, self.introductions = menus[:2]
        self.makers = menus[2]
        """Those with goals whose result is of just that class, as an assignment's is unit."""
        self.formers = menus[3]
        """The introductions, and other rules that neither take a term apart nor merely bind one."""
        self.enclosers = menus[4]
        """The formers that are no introductions, such as `try`, `callcc` and `letregion`."""
        self.with_goals = menus[5]
        self.delegations = menus[6]
        """Those that hand their whole subject to another judgement, as checking does."""
        self.abstractions = menus[7]
        """The introductions that bind a variable of terms."""
        self.widenings = menus[8]
        self.reachable = bool(self.leaves.options or self.introductions.options)
        self.nested = nested
        """Whether a term of the judgement can be part of another, as a whole program cannot."""
