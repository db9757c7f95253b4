"""A model's rules as a reader sees them, taken from their docstrings and source."""

import ast
import inspect
import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from calculi.shared.rules import Rules


@dataclass(frozen=True, slots=True)
class RuleText:
    name: str
    judgement: str
    above: tuple[str, ...]
    """The premises, in the paper's notation."""
    below: str
    remark: str
    premises: tuple[str, ...]
    """The names of the side conditions that `drop:` can remove."""
    admissible: bool = False
    """The other rules derive all that it does, so no search uses it."""


@dataclass(frozen=True, slots=True)
class Difference:
    """A method that a variant overrides, or a premise that it drops."""

    name: str
    repaired: str
    changed: str


class Stated(ABC):
    """A model whose rules are data, and so can say what they are."""

    @classmethod
    @abstractmethod
    def stated(cls) -> tuple[RuleText, ...]: ...

    @classmethod
    @abstractmethod
    def defined(cls) -> dict[str, list[RuleText]]:
        """Its grammar, functions, theorems and the like, by heading."""

    @classmethod
    @abstractmethod
    def differing(cls, other: Any) -> list[Difference]: ...


def reachable(model: type[Rules]) -> list[str]:
    """The names of the rules that coverage counts."""
    if issubclass(model, Stated):
        return list(dict.fromkeys(each.name for each in model.stated() if not each.admissible))
    return list(dict.fromkeys(each.name for each in model.rules.values()))


@cache
def catalogue(model: type[Rules]) -> tuple[RuleText, ...]:
    """One entry for each rule name, grouped by judgement."""
    if issubclass(model, Stated):
        return model.stated()
    entries: dict[str, RuleText] = {}
    for method, about in model.rules.items():
        premises = _premises(model, method, {method})
        if about.name in entries:
            first = entries[about.name]
            above, below, remark = first.above, first.below, first.remark
            premises = [*first.premises, *premises]
        else:
            above, below, remark = _read_docstring(_docstring(model, method))
        named = tuple(dict.fromkeys(premises))
        entries[about.name] = RuleText(
            about.name, about.judgement.name, above, below, remark, named
        )
    order = list(dict.fromkeys(each.judgement for each in entries.values()))
    return tuple(sorted(entries.values(), key=lambda each: order.index(each.judgement)))


def differences(variant: type[Rules], repaired: type[Rules]) -> list[Difference]:
    """What `variant` changes, as the source of both versions."""
    if issubclass(variant, Stated):
        return variant.differing(repaired)
    found = [
        Difference(name, f"requires the premise {premise}", f"does without the premise {premise}")
        for name, premise in sorted(variant.dropped - repaired.dropped)
    ]
    own = [cls for cls in variant.__mro__ if cls not in repaired.__mro__]
    for name in dict.fromkeys(name for cls in own for name in vars(cls)):
        if name.startswith("_") or name in ("rules", "dropped", "variant"):
            continue
        title = variant.rules[name].name if name in variant.rules else name
        before, after = getattr(repaired, name, None), getattr(variant, name)
        found.append(Difference(title, "" if before is None else _text(before), _text(after)))
    return found


def _text(value: Any) -> str:
    if inspect.isfunction(value):
        return _source(value) or "(its source is not available)"
    return re.sub(r"<class '(?:[\w<>]+\.)*(\w+)'>", r"\1", repr(value))


@cache
def _source(function: Callable[..., Any]) -> str:
    try:
        return textwrap.dedent(inspect.getsource(function))
    except OSError:  # defined at a prompt
        return ""


def _definitions(model: type, method: str) -> list[Callable[..., Any]]:
    found = (vars(cls).get(method) for cls in model.__mro__ if cls is not Rules)
    return [each for each in found if inspect.isfunction(each)]


def _docstring(model: type, method: str) -> str:
    return next((each.__doc__ for each in _definitions(model, method) if each.__doc__), "")


def _read_docstring(text: str) -> tuple[tuple[str, ...], str, str]:
    notation, _, remark = inspect.cleandoc(text).partition("\n\n")
    above, _, below = notation.rpartition("⟹")
    premises = tuple(each.strip() for each in re.split(r"\n| {3,}", above) if each.strip())
    return premises, " ".join(below.split()), " ".join(remark.split())


def _premises(model: type[Rules], method: str, seen: set[str]) -> list[str]:
    """The names given to `require` by a method, and by the helpers that it calls."""
    found: list[str] = []
    for definition in _definitions(model, method):
        calls = _calls(definition)
        for called, literal in calls:
            if called.startswith("require") and literal is not None:
                found.append(literal)
            if called not in seen and called not in model.rules:
                seen.add(called)
                found += _premises(model, called, seen)
        if all(called != method for called, _ in calls):  # it does not defer to super()
            break
    return found


@cache
def _calls(function: Callable[..., Any]) -> list[tuple[str, str | None]]:
    """Each method called on `self` or `super()`, with its first argument if that is a string."""
    # Under a block header, so that a method parses however its strings are indented.
    source = "if True:\n" + textwrap.indent(_source(function) or "pass", " ")
    calls = [each for each in ast.walk(ast.parse(source)) if isinstance(each, ast.Call)]
    found: list[tuple[str, str | None]] = []
    for call in sorted(calls, key=lambda each: (each.lineno, each.col_offset)):
        match call:
            case ast.Call(
                func=ast.Attribute(ast.Name("self") | ast.Call(ast.Name("super")), called)
            ):
                first = call.args[0] if call.args else None
                literal = first.value if isinstance(first, ast.Constant) else None
                found.append((called, literal if isinstance(literal, str) else None))
    return found
