"""Finds a calculus by name, by entry point, or in a file."""

import sys
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache
from pkgutil import resolve_name

from calculi.shared.errors import InputError
from properties.shared.calculus import Calculus
from qualcheck.rule_files import is_rule_file, load_rule_file
from qualcheck.userfiles import load_module, split_path

ENTRY_POINT_GROUP = "qualcheck.calculi"

_BUILT_IN = {
    "lambda-ms": "properties.lambda_ms:CALCULUS",
    "fca": "properties.fca:CALCULUS",
    "ural": "properties.ural:CALCULUS",
    "ural-shift": "properties.ural_control:SHIFT",
    "ural-answer": "properties.ural_control:ANSWER",
    "ural-exn": "properties.ural_control:EXN",
    "core-alms": "properties.core_alms:CALCULUS",
    "alms": "properties.alms:CALCULUS",
}

SUFFIXES = {".alms": "alms"}
"""The calculus of a file that has one of these endings and no `#lang` line."""


@cache
def _installed() -> dict[str, str]:
    from importlib.metadata import entry_points

    points = sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda each: each.name)
    return {each.name: each.value for each in points if each.name not in _BUILT_IN}


def calculus_names() -> list[str]:
    return [*_BUILT_IN, *_installed()]


def load_calculus(spec: str) -> Calculus:
    """The calculus that has this name, or that a rule file or `path/to/file.py[:NAME]` defines."""
    if is_rule_file(spec):
        return load_rule_file(spec)
    if in_file := split_path(spec):
        path, name = in_file
        members = vars(load_module(path))
        defined = {key: each for key, each in members.items() if isinstance(each, Calculus)}
        name = name or (next(iter(defined)) if len(defined) == 1 else "CALCULUS")
        if name not in defined:
            others = f"; it has {', '.join(defined)}" if defined else ""
            raise InputError(f"{path} defines no Calculus called {name}{others}")
        return defined[name]
    if spec in _BUILT_IN:
        found = resolve_name(_BUILT_IN[spec])
    elif spec in _installed():
        try:
            found = resolve_name(_installed()[spec])
        except (ImportError, AttributeError) as error:
            raise InputError(f"the entry point for {spec} does not load: {error}") from None
    else:
        raise unknown("calculus", spec, calculus_names())
    if not isinstance(found, Calculus):
        raise InputError(f"the entry point for {spec} is not a Calculus")
    return found


def shipped_rules(name: str) -> str:
    """The path of the repaired rules that `extends "NAME"` means."""
    if name not in calculus_names():
        close = "".join(
            f"; did you mean {e}?" for e in get_close_matches(name, calculus_names(), 1)
        )
        raise InputError(f"there is no calculus {name!r}, and a file's name ends in .rules{close}")
    figures = load_calculus(name).figures
    if figures is None:
        raise InputError(f"{name} is written in Python alone, so it has no rule file to extend")
    return figures.paths["repaired"]


def unknown(what: str, name: str, options: Iterable[str], owner: str = "") -> InputError:
    """The error for a name that is not among the options."""
    known = list(options)
    close = get_close_matches(name, known, n=3)
    if close and len(known) > 12:
        hint = f"did you mean {' or '.join(close)}?"
    else:
        hint = f"choose from {', '.join(known)}" if known else "there are none"
    return InputError(f"{f'{owner} has' if owner else 'there is'} no {what} {name!r}; {hint}")


def spec_of(calculus: Calculus) -> str:
    """What `load_calculus` takes to load this calculus again, in another process."""
    if calculus.path:
        return calculus.path
    if calculus.name in calculus_names() and load_calculus(calculus.name) is calculus:
        return calculus.name
    for module in list(sys.modules.values()):
        members = getattr(module, "__dict__", {})
        for name, member in list(members.items()):
            if member is calculus and str(members.get("__file__")).endswith(".py"):
                return f"{members['__file__']}:{name}"
    return calculus.name
