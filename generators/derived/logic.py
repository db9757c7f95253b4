"""Terms with unknowns in them, and unification.

A term is a node or a tuple of nodes, which is known through and through; an `Unknown`; or a list
of a class (or `tuple`) and its parts, some of which may be unknown. In a hint, None stands for
anything at all.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rulefiles.terms import opened, same
from rulefiles.trees import Sort


class Domain:
    def __init__(
        self, sort: Sort, classes: frozenset[type], has: Callable[[Any], bool] | None = None
    ) -> None:
        self.sort, self.classes = sort, classes
        self.has = has
        """For a subset."""


class Unknown:
    def __init__(self, domain: Domain, under: tuple[Any, ...] = ()) -> None:
        self.value: Any = None
        self.domain = domain
        self.under = under
        """The names that are bound around it in its rule."""


def shallow(term: Any) -> Any:
    while type(term) is Unknown:
        unknown = term
        if unknown.value is None:
            break
        term = unknown.value
    return term


def resolved(term: Any) -> Any:
    """With all that is known filled in, and as a node if that is all of it."""
    term = shallow(term)
    return _resolved_parts(term) if type(term) is list else term


def _resolved_parts(term: list[Any]) -> Any:
    parts, known = [], True
    for at in range(1, len(term)):
        parts.append(each := resolved(term[at]))
        known = known and each is not None and is_known(each)
    return made(term[0], parts) if known else [term[0], *parts]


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
    term = shallow(term)
    if term is None or type(term) is Unknown:
        return None
    return term[0] if type(term) is list else type(term)


def outline(term: Any) -> tuple[Any, ...] | None:
    """A term's class, then that of each part or a sequence's length; None for what is open."""
    term = shallow(term)
    if term is None or type(term) is Unknown:
        return None
    if type(term) is list:
        return _outline(term.copy())
    known: tuple[Any, ...] | None = term.outline  # each node has a place to keep it
    if known is None:
        parts = term.shape.values(term) if hasattr(term, "production") else ()
        known = term.outline = _outline([type(term), *parts])
    return known


def _outline(found: list[Any]) -> tuple[Any, ...]:
    for at in range(1, len(found)):
        each = shallow(found[at])
        if type(each) is list:
            found[at] = len(each) - 1 if each[0] is tuple else each[0]
        elif each is None or type(each) is Unknown or type(each) is str:
            found[at] = None
        else:
            found[at] = len(each) if type(each) is tuple else type(each)
    return tuple(found)


def unknowns(term: Any, found: list[Unknown]) -> list[Unknown]:
    """Add those of a term to a list."""
    term = shallow(term)
    if type(term) is Unknown:
        found.append(term)
    elif type(term) is list:
        for each in term:
            unknowns(each, found)
    return found


class Unifier:
    """Bindings that can be taken back, and the supply of new names."""

    def __init__(self, domain: Callable[[Sort], Domain]) -> None:
        self.domain = domain
        self.trail: list[Unknown] = []
        self.used_names: dict[Sort, int] = {}
        self._names: dict[tuple[Sort, int], Any] = {}
        self.reserved: set[str] = set()

    def undo(self, mark: int) -> None:
        while len(self.trail) > mark:
            unknown = self.trail.pop()
            unknown.value = None

    def name(self, sort: Sort, number: int) -> Any:
        found = self._names.get((sort, number))
        if found is None:
            text = f"{sort.name}{number or ''}"
            found = self._names[sort, number] = sort.cls(text + "'" * (text in self.reserved))
        return found

    def fresh(self, sort: Sort) -> Any:
        number = self.used_names.get(sort, 0)
        self.used_names = self.used_names.copy()  # whoever kept the old counts may go back to them
        self.used_names[sort] = number + 1
        return self.name(sort, number)

    def named(self, name: Any) -> Any:
        """A name that a rule binds: the one that it has been given, or else a new one."""
        name = shallow(name)
        if type(name) is Unknown:
            self.unify(name, self.fresh(name.domain.sort))
        return shallow(name)

    def parts(self, hint: Any, cls: Any) -> Any:
        """Hints for the parts of a term of this class; None if the hint rules that class out."""
        hint = shallow(hint)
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
        left, right = shallow(left), shallow(right)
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
        else:
            parts = self._opened(left, right) if right.shape.binders else right.shape.values(right)
        if parts is None or len(parts) != len(left) - 1:
            return False
        at = 0
        while at < len(parts) and self.unify(left[at + 1], parts[at]):
            at += 1
        return at == len(parts)

    def _opened(self, pattern: list[Any], node: Any) -> Any:
        """A node's parts, once its binders have the pattern's names."""
        production, wanted = node.production, []
        for at in sorted(production.binds):
            for each in unknowns(pattern[at + 1], []):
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
            if term[0] not in domain.classes or unknown in unknowns(term, []):
                return False
            self.spell_out(term)
        elif type(term) not in domain.classes or (domain.has and not domain.has(term)):
            return False
        unknown.value = term
        self.trail.append(unknown)
        return True
