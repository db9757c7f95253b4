"""Types that are built by application, such as `ref t`. Made at random, few would have a kind."""

from __future__ import annotations

from collections.abc import Iterator

from rulefiles.definition import Definition
from rulefiles.trees import Meta, Production, Sort, Tree, meta, metas


def idioms(definition: Definition) -> dict[Sort, list[Tree]]:
    """By sort, the applications in the rules that say what is applied."""
    found: dict[Sort, dict[Tree, None]] = {}
    for tree in (each for rule in definition.named_rules for each in rule.conclusion.args):
        for each in _applications(tree):
            if each.head.sort not in definition.grammar.term_sorts:
                alike = {about: meta(Meta("", about.sort)) for about in metas(each)}
                found.setdefault(each.head.sort, {})[each.replaced(alike)] = None
    return {sort: list(each) for sort, each in found.items()}


def spine(tree: Tree) -> list[Production]:
    """The forms from an application down to what it applies; none if that is left open."""
    forms = []
    while tree.kind == "con":
        forms.append(tree.head)
        own = [getattr(each, "sort", None) is tree.head.sort for each in tree.head.words]
        if own != [True, True]:
            return forms
        tree = tree.args[0]
    return []


def _applications(tree: Tree) -> Iterator[Tree]:
    if spine(tree)[1:] and all(each.kind in ("con", "meta") for each in tree.walk()):
        yield tree
    else:
        for each in tree.args:
            yield from _applications(each)
