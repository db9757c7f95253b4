"""What the code of a plan works with: places, contexts, finished judgements, and its own sides."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rulefiles.environments import Pool, Structural
from rulefiles.trees import Relation

if TYPE_CHECKING:
    from generators.derived.plans import Plan


class Places:
    """What the places of a judgement that builds programs are for."""

    def __init__(
        self,
        relation: Relation,
        subject: int,
        contexts: list[int],
        resources: list[int],
        wants: list[int],
        main: int | None,
    ) -> None:
        self.relation, self.subject, self.contexts, self.wants = relation, subject, contexts, wants
        self.resources = resources
        """The contexts that are shared out."""
        self.main = main
        """The place of the type."""
        self.family = tuple([relation.sorts[at].base for at in contexts])
        """Judgements with the same sorts of context have the same variables."""
        self.own = (*self.wants, self.subject)
        self.sorts = [each.base for each in self.relation.sorts]
        self.effects = [e for e in self.wants if e != self.main and self.sorts[e].kind == "syntax"]
        self.portable = all(each.kind == "environment" for each in self.family) and not any(
            self.sorts[at] in self.family for at in self.wants
        )
        """Whether a term with no free names has the same results in any context."""


class Context:
    """What a goal is given. Each entry of a shared environment has a bit, unique among them all."""

    def __init__(self, outer: Context | None = None, keeps_variables: bool = False) -> None:
        self.parent = outer if keeps_variables else None
        self.inputs: Sequence[Any] = ()
        self.names: tuple[Any, ...] = ()
        self.variables: list[Any] | None = None
        self.linear = 0
        """The bits of what may not be copied."""
        self.needed = 0
        """The bits of what may not be dropped."""
        self.width = self.depth = 0
        self.indices = 0
        """At most how many de Bruijn indices are in scope."""
        if outer is not None:
            self._inherit(outer)

    def _inherit(self, outer: Context) -> None:
        self.linear, self.needed, self.width = outer.linear, outer.needed, outer.width
        self.depth, self.indices = outer.depth + 1, outer.indices + 1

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

    def __init__(self, places: Any, args: Sequence[Any], used: int, size: int) -> None:
        self.places: Places = places
        self.args, self.used, self.size = args, used, size
        self.type = None if places is None or self.places.main is None else args[self.places.main]


class Use:
    """The sides of one application of a rule, and what they have said of its environments."""

    def __init__(self, plan: Plan, values: Sequence[Any], side_args: Any, may: int) -> None:
        self.plan, self.values, self.side_args, self.may = plan, values, side_args, may
        self.pending = list(range(len(plan.sides)))
        self.allowed: list[int] = []
        self.used: Sequence[int | None] = ()
        self.spent = self.must = 0
