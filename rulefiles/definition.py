"""A calculus as checked rules: what is compiled, generated from, mutated and typeset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from calculi.shared.errors import Place
from rulefiles.grammar import Grammar
from rulefiles.trees import Meta, Production, Relation, Rule, Sort, Tree


@dataclass(frozen=True, eq=False)
class Program:
    """Hidden relations: `typed` from a program to its type, `start` to its configuration."""

    sort: Sort
    typed: Relation
    start: Relation | None
    final: Relation | None


@dataclass(frozen=True, eq=False)
class Theorem:
    """`assumed` takes what is `given` to the other universals; `concluded` takes them all."""

    name: str
    above: tuple[Tree, ...]
    below: tuple[Tree, ...]
    given: tuple[Meta, ...]
    assumed: Relation
    concluded: Relation


@dataclass(frozen=True, eq=False)
class Structure:
    """For each form of entry, True, False, or a relation on the entry and its environment."""

    copy: Mapping[Production, bool | Relation]
    drop: Mapping[Production, bool | Relation]
    lines: tuple[tuple[str, tuple[Tree, ...]], ...]
    """`copy` or `drop`, with its condition, as written."""


@dataclass(frozen=True, eq=False)
class Lattice:
    points: tuple[Production, ...]
    below: frozenset[tuple[Production, Production]]
    """The order, closed under reflexivity and transitivity."""
    assumptions: Relation | None
    """From an entry to a lower and an upper qualifier."""
    bounds: Relation | None
    """From an entry and a `@monotone` variable to a qualifier above that."""
    place: Place


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    grammar: Grammar
    rules: Mapping[Relation, tuple[Rule, ...]]
    program: Program | None
    theorems: tuple[Theorem, ...]
    structures: Mapping[Sort, Structure]
    lattices: Mapping[Relation, Lattice]
    sugar: Mapping[Production, tuple[Tree, Tree]]
    expansions: Mapping[Production, Relation]
    """For sugar that has to be worked out: from a term of that form to what it stands for."""
    spellings: Sequence[tuple[str, str]]
    symbols: Mapping[str, str]
    """What is typeset for a terminal or a root."""

    @property
    def named_rules(self) -> list[Rule]:
        """Those of the judgements and the reduction."""
        named = (each for each in self.rules if each.kind in ("judgement", "reduction"))
        return [rule for each in named for rule in self.rules[each]]

    def with_rule(self, old: Rule, new: Rule) -> Definition:
        changed = tuple(new if each is old else each for each in self.rules[old.relation])
        return replace(self, rules={**self.rules, old.relation: changed})
