"""What reading and printing need to know of a sugar's two sides."""

from __future__ import annotations

from typing import Any

from calculi.shared.errors import InputError
from rulefiles.modes import COMPUTED
from rulefiles.trees import Meta, Tree, metas


def is_worked_out(short: Tree, long: Tree) -> bool:
    """Whether it takes a rule to expand it: it has a sequence, a substitution or a call."""
    return any(each.kind in (*COMPUTED, "repeat") for each in (*short.walk(), *long.walk()))


def offer_shorthand(short: Tree, long: Tree) -> None:
    """For `@print`: have terms of the long form printed in the short one."""
    parts = list(long.walk())
    plain = all(e.kind in ("meta", "seq") or (e.kind == "con" and not e.head.binds) for e in parts)
    if not plain or long.kind != "con" or set(metas(long)) != set(metas(short)):
        problem = "to be printed, sugar must stand for a form with the same parts and no binder"
        raise InputError(problem, long.place)
    long.head.shorthands.append((short, long))


def folded(subject: Any) -> Any:
    """A term or a pattern, with a shorthand at its root if one fits."""
    head = subject.head if isinstance(subject, Tree) else getattr(subject, "production", None)
    for short, long in getattr(head, "shorthands", ()):
        if _fits(long, subject, found := dict[Meta, Tree]()):
            return short.replaced(found)
    return subject


def _fits(pattern: Tree, subject: Any, found: dict[Meta, Tree]) -> bool:
    if isinstance(subject, Tree) and subject.kind == "value":
        subject = subject.head
    if pattern.kind == "meta":
        part = subject if isinstance(subject, Tree) else Tree("value", subject)
        return found.setdefault(pattern.head, part) == part
    if isinstance(subject, Tree):
        head, parts = subject.head, subject.args
    elif isinstance(subject, tuple):
        head, parts = None, subject
    else:
        head, parts = getattr(subject, "production", None), subject.shape.values(subject)
    if head is not pattern.head or len(parts) != len(pattern.args):
        return False
    return all(_fits(each, part, found) for each, part in zip(pattern.args, parts, strict=True))
