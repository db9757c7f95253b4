"""Everything that the harness knows about one calculus."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from calculi.shared.model import Model
from calculi.shared.nodes import Node, Query
from calculi.shared.rules import Failed
from calculi.shared.syntax import Syntax
from calculi.shared.variants import Variant
from generators.shared.choices import Choices, Generator
from generators.shared.grammar import Grammar
from properties.shared.figures import Figures
from properties.shared.property import Case, Known, Property
from properties.shared.standard import preservation, progress, round_trip

Reader = Callable[[str], str]
"""Gives the text of the file at a path, or raises `InputError`."""


class Derived(Protocol):
    def generator(self, about: type[Query] | None) -> Generator: ...

    def simpler(self) -> Callable[[Any], Iterable[Node]]:
        """As a calculus's own, for one shrinking."""

    def hurried(self, model: Model, example: Callable[[], object]) -> AbstractContextManager[None]:
        """Within this, what costs the model far more than `example` does is undecided."""

    def tidy(self, subject: Node) -> Node:
        """The same, with plainer names."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Calculus:
    """Only the first four fields are needed."""

    name: str
    syntax: Syntax
    model: type[Model]
    """The repaired rules."""
    generate: Generator
    title: str = ""
    properties: Sequence[Property] = (progress, preservation, round_trip)
    """Of those that fail on a case, the first of the worst kind is reported."""
    queries: Mapping[type[Query], Generator] = field(default_factory=dict)
    """A generator for each class of query that some property is about."""
    errata: Sequence[Variant] = ()
    mutants: Sequence[Variant] = ()
    known: Sequence[Known] = ()
    simpler: Callable[[Any], Iterable[Node]] | None = None
    """For the shrinker: what might stand in for a node, beyond its own parts."""
    refit: Callable[[Any], Node] | None = None
    """For the shrinker: a whole candidate, with its annotations made to suit it again."""
    grammar: Grammar | None = None
    """What `qualcheck enumerate` covers."""
    entails: Callable[[Any, str, str, str], bool | Failed] | None = None
    """For `qualcheck entails`: takes the model, and the context and two qualifiers as text."""
    translate: Callable[[Any, Any], str] | None = None
    """For `qualcheck translate`: takes the model and a program, and gives a whole file."""
    size: int = 30
    """The size that generators are asked for by default."""
    fuel: int = 60
    """The steps that a generated program may take."""
    run_fuel: int = 10_000
    """The steps that `qualcheck run` allows by default."""
    link: Callable[[Any, str, Reader], Node] | None = None
    """Takes a parsed program and its file's path, and adds the files that it loads."""
    thinning: int = 1
    """As a search goes on, lemma cases and costly properties get up to this many times rarer."""
    typos: bool = False
    """Whether a search also tries its programs with one name or part changed at random."""

    probe: Callable[[Choices, Any, Any], Node] | None = None
    """Takes choices, the model, and a case on which a lemma fails; builds a program around it."""
    needless: Mapping[str, str] = field(default_factory=dict)
    """For `qualcheck premises`: by `RULE.PREMISE`, why no program goes wrong without it."""
    figures: Figures | None = None
    """The rule files that state it, and that its model is held against."""

    base: Calculus | None = None
    """If it is a rule file given as `--rules`, the calculus that it is a variant of."""
    borrowed: Generator | None = None
    """The base's own generator, which then makes half of the programs."""
    derive: Callable[[type[Model]], Derived] | None = None
    """Where programs are made from the rules themselves: what does so for one rule set."""
    path: str = ""
    """Of its rule file, if it has one. That is then what `#lang` names."""
    files: Mapping[str, str] = field(default_factory=dict)
    """The text of that file and of those that it extends, by path."""

    def file_text(self, subject: Node) -> str:
        return f"#lang {self.path or self.name}\n{self.syntax.layout(subject)}\n"

    def case(self, model: Model, subject: Node, fuel: int | None = None) -> Case:
        return Case(model, self.syntax, subject, self.fuel if fuel is None else fuel)

    def generator(self, about: type[Query] | None, model: Model | None = None) -> Generator:
        if self.derive and model is not None:
            derived = self.derive(type(model)).generator(about)
            return (
                partial(_either, derived, self.borrowed) if self.borrowed and not about else derived
            )
        return self.queries[about] if about else self.generate


def _either(one: Generator, other: Generator, choices: Choices, size: int) -> Any:
    return (other if choices.chance(1 / 2) else one)(choices, size)
