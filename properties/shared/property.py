"""A property is a function of one case that returns, discards the case, or raises `Violation`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from inspect import cleandoc
from typing import Any

from calculi.shared.derivation import Message
from calculi.shared.model import Checked, Run
from calculi.shared.nodes import Query
from calculi.shared.rules import Rejection
from calculi.shared.syntax import Syntax
from properties.shared.kinds import KINDS, LEMMA, UNSAFE


class Discard(Exception):
    """The property's hypothesis does not hold of this case, so nothing was checked."""


class Violation(Exception):
    """A property fails. `message` says how, with a `{}` for each of `values`.

    `cause` is a few words that all failures of one origin share and no names appear in;
    findings are grouped by it. `step` counts the steps of `run` (the case's own, unless another
    is given) taken when the state is first wrong. `rejection` is the premise that fails there.
    """

    def __init__(
        self,
        message: str,
        *values: object,
        cause: str = "",
        step: int | None = None,
        run: Run | None = None,
        rejection: Rejection | None = None,
        countermodel: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.message = Message(message, values)
        self.cause = cause or (f"{rejection.rule}.{rejection.premise}" if rejection else "")
        self.step = step
        self.run = run
        self.rejection = rejection
        self.countermodel = countermodel or (rejection.countermodel if rejection else None)


class Case:
    """One program or query under one rule set. Its typing and its run are computed once."""

    def __init__(self, model: Any, syntax: Syntax, subject: Any, fuel: int) -> None:
        self.model = model
        self.syntax = syntax
        self.subject = subject
        self.fuel = fuel
        self.scratch: dict[object, Any] = {}
        """For work that several properties share."""

    @cached_property
    def checked(self) -> Checked:
        """Raises `Rejection` for an ill-typed program, which no property of programs is shown."""
        if Rejection in self.scratch:
            raise _untraced(self.scratch[Rejection])
        try:
            checked: Checked = self.model.check(self.subject)
        except Rejection as rejection:
            self.scratch[Rejection] = _untraced(rejection)
            raise
        return checked

    @cached_property
    def run(self) -> Run:
        try:
            start = self.model.start(self.checked)
        except Rejection:
            raise Discard from None
        run: Run = self.model.run(start, self.fuel)
        return run


def _untraced(rejection: Rejection) -> Rejection:
    """A copy with no traceback, whose frames would tie the case into a cycle."""
    copy = type(rejection).__new__(type(rejection), *rejection.args)
    vars(copy).update(vars(rejection))
    return copy


Check = Callable[[Case], None]


@dataclass(frozen=True)
class Property:
    name: str
    statement: str
    check: Check
    source: str = ""
    """Where the author states it, as in "lemma 5.7"; empty for a property of our own."""
    about: type[Query] | None = None
    """The class of query that it takes; None for programs."""
    ill_typed_too: bool = False
    every: int = 1
    """A costly property is applied to one generated case in this many."""
    always_within: int = 0
    """A case of at most this many term nodes is cheap, so the property never skips it."""
    kind: str = ""
    """What a failure means: `unsafe`, `lemma` or `differs`.

    By default, `unsafe` for a property of accepted programs, and otherwise `lemma`.
    """
    slow_to_start: bool = False
    """It first loads a parser or a rule file, so a search may put off its first turn."""

    def __post_init__(self) -> None:
        if not self.kind:
            object.__setattr__(self, "kind", LEMMA if self.about or self.ill_typed_too else UNSAFE)
        if self.kind not in KINDS:
            raise ValueError(f"{self.name} has kind {self.kind!r}; choose from {', '.join(KINDS)}")

    def applies_to(self, subject: object) -> bool:
        return isinstance(subject, self.about) if self.about else not isinstance(subject, Query)

    def stated_in(self, source: str, name: str | None = None) -> Property:
        """A shared property, as one author states it."""
        return Property(**{**vars(self), "source": source, "name": name or self.name})


def theorem(
    name: str,
    source: str = "",
    *,
    about: type[Query] | None = None,
    ill_typed_too: bool = False,
    every: int = 1,
    always_within: int = 0,
    kind: str = "",
    slow_to_start: bool = False,
) -> Callable[[Check], Property]:
    """Make a function a `Property`. Its docstring's first paragraph is the statement."""

    def make(check: Check) -> Property:
        statement = " ".join(cleandoc(check.__doc__ or name).split("\n\n")[0].split())
        turns = every, always_within
        return Property(
            name, statement, check, source, about, ill_typed_too, *turns, kind, slow_to_start
        )

    return make


@dataclass(frozen=True)
class Known:
    """An erratum with no small mend. What it `explains` is counted, but fails no run."""

    name: str
    sentence: str
    explains: Callable[[Case, Property, Violation], bool]
