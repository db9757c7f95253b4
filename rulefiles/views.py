"""The part of an environment that a relation can see.

Kinding reads no term variable, so it need not be done again under each new one. Typing mostly
reads only the variables that a term names, so a step changes the types of few of its parts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from rulefiles.definition import Lattice
from rulefiles.modes import inputs, matched, runs_forwards
from rulefiles.trees import Production, Relation, Rule, Tree

_REMEMBERED = 2_048
_Place = tuple[Relation, int]


class _SeesAll(Exception):
    pass


def forms_read(
    start: _Place, rules: Mapping[Relation, Sequence[Rule]], lattices: Mapping[Relation, Lattice]
) -> frozenset[Production] | None:
    """The forms of entry that can make a difference at an environment's place; None if any can."""
    places, forms, sort = [start], set[Production](), start[0].sorts[start[1]]
    if sort.kind != "environment" or sort.ordered:
        return None
    for relation, at in places:
        if lattice := lattices.get(relation):
            lines = (rules[each] for each in (lattice.assumptions, lattice.bounds) if each)
            forms.update(rule.conclusion.args[0].head for each in lines for rule in each)
            continue
        try:
            found = [each for rule in rules[relation] for each in _uses(rule, at)]
        except _SeesAll:
            return None
        forms.update(each for each in found if isinstance(each, Production))
        onward = (each for each in found if isinstance(each, tuple) and each not in places)
        places += dict.fromkeys(onward)
    return None if forms >= set(sort.productions) else frozenset(forms)


def _uses(rule: Rule, at: int) -> Iterator[Production | _Place]:
    """The entries that a rule names, and the places to which it hands the rest."""

    def split(tree: Tree) -> tuple[list[Production], list[Tree]]:
        parts = tree.args if tree.kind == "env" else (tree,)
        return [e.head for e in parts if e.kind == "con"], [e for e in parts if e.kind != "con"]

    entries, rest = split(rule.conclusion.args[at])
    if [each.kind for each in rest] != ["meta"]:
        raise _SeesAll
    yield from entries
    parts = [part for each in rule.trees for part in each.walk()]
    unexplained = parts.count(rest[0]) - 1
    for part in parts[1:]:
        if part.kind == "fresh" and not part.args[1:]:
            raise _SeesAll
        if part.kind in ("in", "every") and part.args[1] == rest[0]:
            unexplained -= 1
            yield part.args[0].head
        for index in part.head.ins if part.kind in ("holds", "call") else ():
            added, others = split(part.args[index])
            if others == rest:
                unexplained -= 1
                yield from added
                yield part.head, index
    if unexplained:
        raise _SeesAll


def reads_by_name(
    start: _Place, rules: Mapping[Relation, Sequence[Rule]], is_plain: Callable[[_Place], bool]
) -> bool:
    """Whether an entry at this place matters only if the other places lead to its key."""
    places, sort = [start], start[0].sorts[start[1]]
    if sort.kind != "environment" or sort.ordered:
        return False
    equalities = (each for each in rules if "equality" in each.marks)  # which any rule may call on
    places += [(each, at) for each in equalities for at in each.ins if each.sorts[at] is sort]
    for relation, at in places:
        if relation not in rules or not is_plain((relation, at)):
            return False
        for rule in rules[relation]:
            if not _names_its_keys(rule, at):
                return False
            try:
                onward = [each for each in _uses(rule, at) if isinstance(each, tuple)]
            except _SeesAll:
                return False
            places += [each for each in dict.fromkeys(onward) if each not in places]
    return True


def _names_its_keys(rule: Rule, at: int) -> bool:
    """Whether it runs forwards with no guess, and looks up only names that it is given."""
    whole, given = rule.conclusion.args[at], matched(*inputs(rule.conclusion))
    parts = [part for each in rule.premises for part in each.walk()]
    invents = any(each.kind == "fresh" and each.args[0].head not in given for each in parts)
    if whole.kind != "meta" or invents or any(each.kind in ("any", "every") for each in parts):
        return False
    entries = (each.args[0] for each in parts if each.kind == "in" and each.args[1] == whole)
    keys = (each.args[each.head.key] for each in entries)
    return runs_forwards(rule) and all(
        each.kind == "meta" and each.head in given and each.head.sort.kind == "names"
        for each in keys
    )


def viewer(forms: frozenset[Production]) -> Callable[[Any], Any]:
    """Keeps the entries of some forms. Equal results are mostly one object, and so compare fast."""
    shared = lru_cache(_REMEMBERED)(lambda environment: environment)

    @lru_cache(_REMEMBERED)
    def view(whole: Any) -> Any:
        return shared(type(whole)(e for e in whole.of.values() if e.production in forms))

    return view
