"""Every small program of a rule file's grammar, for `qualcheck enumerate`."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import partial, reduce
from itertools import islice, product
from operator import or_
from typing import Any

from calculi.shared.binding import weight
from calculi.shared.nodes import Node, Term
from generators.derived.logic import made
from generators.shared.choices import Choices
from generators.shared.grammar import Grammar, Scope
from rulefiles import grammar as declared
from rulefiles.trees import Operand, Sort

_ANNOTATIONS, _DEPTH = 8, 2


@dataclass(frozen=True)
class _Open(Grammar):
    labels: Scope = ()
    """Names that nothing binds."""

    def __call__(self, choices: Choices, size: int) -> Node:
        return self.term(choices, self.root, size, self.labels)


def small_programs(grammar: declared.Grammar, sort: Sort) -> Grammar:
    classes = (
        cls
        for each in grammar.sorts
        if each.kind == "syntax"
        for cls in declared.classes_of(each, source=True)
    )
    forms = [each for each in dict.fromkeys(classes) if issubclass(each, Term) and _is_plain(each)]
    unbound = (
        each for each in grammar.sorts if each.kind == "names" and each not in grammar.binders
    )
    labels = tuple((each.cls, f"{each.name}{suffix}") for each in unbound for suffix in ("", "1"))
    covers = (
        f"An annotation is one of the {_ANNOTATIONS} smallest of its sort, a number is 0 or 1, "
        "there are two labels, and a sequence has at most one small item and binds nothing."
    )
    root = reduce(or_, declared.classes_of(sort.base, source=True))
    return _Open(forms, partial(_palette, forms), covers, root, labels=labels)


def _is_plain(cls: Any) -> bool:
    form = getattr(cls, "production", None)
    return not form or all(form.operands[at].separator is None for at in form.binds)


def _palette(forms: list[Any], scope: Scope) -> dict[Any, list[Any]]:
    palette: dict[Any, list[Any]] = defaultdict(list, {int: [0, 1]})
    for cls in forms:
        for at, operand in enumerate(cls.production.operands if hasattr(cls, "production") else ()):
            palette[cls, f"f{at}"] = _options(operand, scope, _DEPTH)
    return palette


def _options(operand: Operand, scope: Scope, depth: int) -> list[Any]:
    members = smallest(operand.sort.base, scope, depth)
    return members if operand.separator is None else [(), *((each,) for each in members)]


def smallest(sort: Sort, scope: Scope, depth: int) -> list[Any]:
    """A few members of a sort, with no names free but those in scope."""
    if sort.kind == "environment":
        return [sort.cls()]
    found: list[Any] = []
    for cls in declared.classes_of(sort, source=True):
        form = getattr(cls, "production", None)
        if form is None:
            found += (
                [cls(name) for each, name in scope if each is cls]
                if cls.shape.is_variable
                else [cls(0), cls(1)]
            )
        elif (depth or not form.operands) and _is_plain(cls):
            bound = {
                at: (form.operands[at].sort.cls, f"{form.operands[at].name}{len(scope)}")
                for at in form.binds
            }
            parts = [
                [bound[at][0](bound[at][1])]
                if at in bound
                else _options(
                    each,
                    (*scope, *(bound[b] for b, over in form.binds.items() if at in over)),
                    depth - 1,
                )
                for at, each in enumerate(form.operands)
            ]
            found += [made(cls, list(each)) for each in islice(product(*parts), 4 * _ANNOTATIONS)]
    return sorted(found, key=weight)[:_ANNOTATIONS]
