"""Rule sets that differ from the repaired one: errata and seeded faults."""

from collections.abc import Callable
from dataclasses import dataclass
from inspect import cleandoc
from types import ModuleType
from typing import Any, TypeVar

from calculi.shared.model import Model

C = TypeVar("C", bound=type)


@dataclass(frozen=True, slots=True)
class Variant:
    name: str
    overrides: type
    sentence: str
    witness: str
    """For a mutant, a program (without its `#lang` line) that shows the fault is real."""


def mutant(name: str, *, witness: str) -> Callable[[C], C]:
    """Mark a subclass of a model as a seeded fault. Its docstring says what the slip is."""
    return _marking(name, witness)


def erratum(name: str) -> Callable[[C], C]:
    """Mark a subclass of a model as restoring one published rule that the model mends."""
    return _marking(name, "")


def _marking(name: str, witness: str) -> Callable[[C], C]:
    def mark(cls: Any) -> Any:
        sentence = " ".join(cleandoc(cls.__doc__ or "").split("\n\n")[0].split())
        cls.variant = Variant(name, cls, sentence, cleandoc(witness))
        return cls

    return mark


def variants_in(*sources: ModuleType | type) -> tuple[Variant, ...]:
    """The marked classes among `sources`, and those defined by the modules among them."""
    found: list[type] = []
    for source in sources:
        if isinstance(source, type):
            found.append(source)
        else:
            classes = [each for each in vars(source).values() if isinstance(each, type)]
            found += [each for each in classes if each.__module__ == source.__name__]
    return tuple(vars(each)["variant"] for each in found if "variant" in vars(each))


def combine(base: type[Model], *overrides: type) -> type[Model]:
    """`base` with all the overrides. One written for a parent of `base` works on it too."""
    classes = (*overrides, base)
    needed = tuple(
        each
        for each in classes
        if not any(other is not each and issubclass(other, each) for other in classes)
    )
    return needed[0] if len(needed) == 1 else type(base.__name__, needed, {})


def without_premise(base: type[Model], rule: str, premise: str) -> type[Model]:
    return type(base.__name__, (base,), {"dropped": base.dropped | {(rule, premise)}})
