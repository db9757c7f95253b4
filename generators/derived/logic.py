"""Terms with unknowns in them, and unification.

A term is a node or a tuple of nodes, which is known through and through; an `Unknown`; or a list
of a class (or `tuple`) and its parts, some of which may be unknown. In a hint, None stands for
anything at all.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from rulefiles.terms import opened, same
from rulefiles.trees import Sort


@dataclass(frozen=True, slots=True)
class Domain:
    sort: Sort
    classes: frozenset[type]
    has: Callable[[Any], bool] | None = None
    """For a subset."""


class Unknown:
    __slots__ = ("domain", "under", "value")

    def __init__(self, domain: Domain, under: tuple[Any, ...] = ()) -> None:
        self.value: Any = None
        self.domain = domain
        self.under = under
        """The names that are bound around it in its rule."""


def shallow(term: Any) -> Any:
    while type(term) is Unknown and term.value is not None:
        term = term.value
    return term


def resolved(term: Any) -> Any:
    """With all that is known filled in, and as a node if that is all of it."""
    while type(term) is Unknown:
        if term.value is None:
            return term
        term = term.value
    if type(term) is not list:
        return term
    cls, *parts = term
    known = True
    for at, each in enumerate(parts):
        if each is None:
            known = False
        elif type(each) is Unknown or type(each) is list:
            each = parts[at] = resolved(each)
            if type(each) is Unknown or type(each) is list:
                known = False
    return made(cls, parts) if known else [cls, *parts]


def made(cls: Any, parts: list[Any]) -> Any:
    if cls is tuple:
        return tuple(parts)
    for at in cls.production.binds:
        name = parts[at]
        parts[at] = tuple([each.name for each in name]) if type(name) is tuple else name.name
    return cls(*parts)


def is_known(term: Any) -> bool:
    """Of a term that is resolved."""
    return type(term) is not Unknown and type(term) is not list


def head_of(term: Any) -> Any:
    """The class that a term has, or None if that is still open."""
    while type(term) is Unknown:
        term = term.value
    if term is None:
        return None
    return term[0] if type(term) is list else type(term)


def outline(term: Any) -> tuple[Any, ...] | None:
    """A term's class, then that of each part or a sequence's length; None for what is open."""
    while type(term) is Unknown:
        term = term.value
    if term is None:
        return None
    if type(term) is not list:
        if term.outline is None:  # each node has a place to keep it
            parts = term.shape.values(term) if hasattr(term, "production") else ()
            term.outline = outline([type(term), *parts])
        known: tuple[Any, ...] = term.outline
        return known
    found = term.copy()
    for at in range(1, len(term)):
        each = term[at]
        while type(each) is Unknown:
            each = each.value
        cls = type(each)
        if cls is list:
            found[at] = len(each) - 1 if each[0] is tuple else each[0]
        else:
            found[at] = None if each is None or cls is str else len(each) if cls is tuple else cls
    return tuple(found)


def unknowns(term: Any) -> Iterator[Unknown]:
    term = shallow(term)
    if type(term) is Unknown:
        yield term
    elif type(term) is list:
        for each in term[1:]:
            yield from unknowns(each)


class Unifier:
    """Bindings that can be taken back, and the supply of new names."""

    def __init__(self, domain: Callable[[Sort], Domain]) -> None:
        self.domain = domain
        self.trail: list[Unknown] = []
        self.used_names: dict[Sort, int] = {}
        self._names: dict[tuple[Sort, int], Any] = {}
        self.reserved: set[str] = set()

    def undo(self, mark: int) -> None:
        trail = self.trail
        while len(trail) > mark:
            trail.pop().value = None

    def name(self, sort: Sort, number: int) -> Any:
        found = self._names.get((sort, number))
        if found is None:
            text = f"{sort.name}{number or ''}"
            found = self._names[sort, number] = sort.cls(text + "'" * (text in self.reserved))
        return found

    def fresh(self, sort: Sort) -> Any:
        number = self.used_names.get(sort, 0)
        self.used_names = {**self.used_names, sort: number + 1}
        return self.name(sort, number)

    def named(self, name: Any) -> Any:
        """A name that a rule binds: the one that it has been given, or else a new one."""
        name = shallow(name)
        if type(name) is Unknown:
            self.unify(name, self.fresh(name.domain.sort))
        return shallow(name)

    def parts(self, hint: Any, cls: Any) -> Any:
        """Hints for the parts of a term of this class; None if the hint rules that class out."""
        hint = shallow(hint) if type(hint) is Unknown else hint
        if hint is None:
            return (None,) * len(cls.shape.fields)
        if type(hint) is cls:
            return cls.shape.values(hint)
        if type(hint) is Unknown and self.unify(hint, [cls, *(None,) * len(cls.shape.fields)]):
            hint = hint.value
        return hint[1:] if type(hint) is list and hint[0] is cls else None

    def spell_out(self, term: list[Any], sort: Sort | None = None) -> None:
        """Put an unknown for each None."""
        for at, each in enumerate(term[1:]):
            own = sort if term[0] is tuple else term[0].production.operands[at].sort
            if each is None and own is not None:
                term[at + 1] = Unknown(self.domain(own))
            elif type(each) is list:
                self.spell_out(each, own)

    def unify(self, left: Any, right: Any) -> bool:
        while type(left) is Unknown and left.value is not None:
            left = left.value
        while type(right) is Unknown and right.value is not None:
            right = right.value
        if left is right or left is None or right is None:
            return True
        if type(left) is Unknown:
            return self._bind(left, right)
        if type(right) is Unknown:
            return self._bind(right, left)
        if type(left) is not list:
            if type(right) is not list:
                return type(left) is type(right) and same(left, right)
            left, right = right, left
        if type(right) is list:
            if left[0] is not right[0]:
                return False
            parts = right[1:]
        elif type(right) is not left[0]:
            return False
        elif left[0] is tuple:
            parts = right
        elif (
            parts := self._opened(left, right) if right.shape.binders else right.shape.values(right)
        ) is None:
            return False
        return len(parts) == len(left) - 1 and all(map(self.unify, left[1:], parts))

    def _opened(self, pattern: list[Any], node: Any) -> Any:
        """A node's parts, once its binders have the pattern's names."""
        production, wanted = node.production, []
        for at in sorted(production.binds):
            for each in list(unknowns(pattern[at + 1])):
                self._bind(each, self.fresh(each.domain.sort))
            wanted.append(resolved(pattern[at + 1]))
        if (node := opened(node, wanted)) is None:
            return None
        parts = list(node.shape.values(node))
        for at, name in zip(sorted(production.binds), wanted, strict=True):
            parts[at] = name
        return parts

    def _bind(self, unknown: Unknown, term: Any) -> bool:
        domain = unknown.domain
        if type(term) is Unknown:
            other = term.domain
            if (
                other is not domain
                and (domain.has or not other.classes <= domain.classes)
                and not other.classes < domain.classes
            ):
                if domain.classes.isdisjoint(other.classes):
                    return False
                unknown, term = term, unknown
            elif len(unknown.under) > len(term.under) and other is domain:
                unknown, term = term, unknown
        elif type(term) is list:
            if term[0] not in domain.classes or any(each is unknown for each in unknowns(term)):
                return False
            self.spell_out(term)
        elif type(term) not in domain.classes or (domain.has and not domain.has(term)):
            return False
        unknown.value = term
        self.trail.append(unknown)
        return True
