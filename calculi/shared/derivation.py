"""Judgements, and the derivation trees that record how rules concluded them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from operator import is_
from string import Formatter
from typing import Any

from calculi.shared.records import quick

Show = Callable[[object], str]


class _Showing(Formatter):
    def __init__(self, show: Show) -> None:
        self.show = show

    def format_field(self, value: object, format_spec: str) -> str:
        return self.show(value)


@quick
@dataclass(frozen=True, slots=True)
class Message:
    """A sentence about some syntax, put into words only if somebody reads it."""

    template: str
    values: tuple[object, ...] = ()

    def text(self, show: Show) -> str:
        return _Showing(show).format(self.template, *self.values) if self.values else self.template


@dataclass(frozen=True, eq=False)
class Judgement:
    """A form of judgement.

    `notation` lays out a rule's arguments and result, as in `"{0} ⊢ {1} : {result.type}"`.
    The rules of a `partial` judgement return None where they do not apply.
    """

    name: str
    notation: str
    partial: bool = False


@dataclass(frozen=True, slots=True)
class Rule:
    name: str
    judgement: Judgement
    forms: tuple[type, ...]
    given: int
    function: Callable[..., Any]


class _Unknown:
    """Stands for the result of a rule that failed."""

    def __getattr__(self, name: str) -> _Unknown:
        return self

    def __getitem__(self, index: object) -> _Unknown:
        return self

    def __str__(self) -> str:
        return "?"


@dataclass(frozen=True, slots=True)
class Derivation:
    rule: str
    judgement: Judgement
    arguments: tuple[Any, ...]
    result: Any
    premises: tuple[Derivation, ...]
    failed: bool = False

    def conclusion(self, show: Show) -> str:
        showing = _Showing(lambda each: "?" if isinstance(each, _Unknown) else show(each))
        result = _Unknown() if self.failed else self.result
        return showing.format(self.judgement.notation, *self.arguments, result=result)


class Recorder:
    """Builds derivations as rules call each other."""

    def __init__(self) -> None:
        self.premises: list[Derivation] = []

    def record(self, about: Rule, rules: object, arguments: tuple[Any, ...]) -> Any:
        rule, judgement = about.name, about.judgement
        cut = max(0, len(self.premises) - about.given)
        siblings, self.premises = self.premises, self.premises[cut:]
        del siblings[cut:]
        result, failed = None, True
        try:
            result = about.function(rules, *arguments)
            failed = False
            return result
        finally:
            premises: list[Derivation] = []
            for premise in self.finish(failed):
                # An override that calls super() is still one use of the rule.
                same = premise.rule == rule and all(map(is_, premise.arguments, arguments))
                premises += premise.premises if same else (premise,)
            self.premises = siblings
            if failed or result is not None or not judgement.partial:
                made = Derivation(rule, judgement, arguments, result, tuple(premises), failed)
                siblings.append(made)

    def finish(self, failed: bool) -> tuple[Derivation, ...]:
        """The premises so far, without attempts that failed and were got past."""
        last = self.premises[-1] if failed and self.premises else None
        return tuple(each for each in self.premises if not each.failed or each is last)
