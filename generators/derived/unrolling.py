"""A rule as several plainer ones: one for each length of its sequences and each side of an `or`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product, takewhile

from rulefiles.trees import Meta, Rule, Tree, meta, metas, repeated

_LONGEST = 3
_MOST_VERSIONS = 40


def versions(rule: Rule) -> list[Rule]:
    found = (_untied(_solved(each)) for fixed in _unrolled(rule) for each in _decided(fixed))
    return list(islice(found, _MOST_VERSIONS))


def _unrolled(rule: Rule) -> Iterator[Rule]:
    sequences, groups = repeated(*rule.trees), list[set[Meta]]()
    for each in (part for tree in rule.trees for part in tree.walk() if part.kind == "repeat"):
        alike = sequences.intersection(metas(each))
        groups = [g for g in groups if not g & alike] + [
            alike.union(*(g for g in groups if g & alike))
        ]
    lengths = (
        each
        for each in product(range(_LONGEST + 1), repeat=len(groups[:6]))
        if sum(each) <= _LONGEST + 1
    )
    for chosen in sorted(lengths, key=sum):
        length = {each: n for group, n in zip(groups, chosen, strict=False) for each in group}
        conclusion, *premises = (
            each for tree in rule.trees for each in _spelt_out(tree, length, sequences)
        )
        yield replace(rule, conclusion=conclusion, premises=tuple(premises))


def _element(about: Meta, index: int) -> Meta:
    return Meta(f"{about.name}#{index}", about.sort)


def _spelt_out(tree: Tree, length: dict[Meta, int], sequences: set[Meta]) -> list[Tree]:
    if tree.kind == "repeat":
        own = [each for each in metas(tree) if each in sequences]
        return [
            _marked(
                tree.args[0].replaced({each: meta(_element(each, at)) for each in own}), sequences
            )
            for at in range(length.get(own[0], 0))
        ]
    parts = [_spelt_out(each, length, sequences) for each in tree.args]
    head = tree.head
    if tree.kind == "env":
        joins = [
            (arg.head if arg.kind == "repeat" else join) or ","
            for join, arg, each in zip(head[1], tree.args, parts, strict=True)
            for _ in each
        ]
        head = head[0], ("", *joins[1:])[: len(joins)]
    return [Tree(tree.kind, head, tuple(part for each in parts for part in each), tree.place)]


def _marked(tree: Tree, sequences: set[Meta]) -> Tree:
    """What was local to a `not` or an `or` is so in each element."""
    if tree.kind not in ("not", "or", "and", "every"):
        return tree
    more = {
        _element(each, at) for each in sequences & (tree.head or set()) for at in range(_LONGEST)
    }
    return replace(
        tree.map(lambda each: _marked(each, sequences)), head=tree.head and tree.head | more
    )


def _decided(rule: Rule) -> Iterator[Rule]:
    def options(premise: Tree) -> list[tuple[Tree, ...]]:
        if premise.kind == "or":
            return [each for side in premise.args for each in options(side)]
        if premise.kind == "and":
            return [sum(each, ()) for each in product(*map(options, premise.args))]
        return [(premise,)]

    for chosen in product(*map(options, rule.premises)):
        yield replace(rule, premises=sum(chosen, ()))


def _solved(rule: Rule) -> Rule:
    """Given the premise `t = t1 + t2`, a rule may as well say `t1 + t2` wherever it says t."""
    for premise in (each for each in rule.premises if each.kind == "="):
        for name, value in (premise.args, premise.args[::-1]):
            plain = all(each.kind in ("con", "meta", "seq", "number") for each in value.walk())
            whole = name.kind == "meta" and name.head.sort.kind == "syntax"
            if whole and plain and value.kind == "con" and name.head not in metas(value):
                rest = (each for each in rule.trees if each is not premise)
                conclusion, *premises = (each.replaced({name.head: value}) for each in rest)
                return _solved(replace(rule, conclusion=conclusion, premises=tuple(premises)))
    return rule


def _untied(rule: Rule) -> Rule:
    """Where declarations are checked in the environment that they make, let each see only those
    before it. They can then be built in turn."""
    for premise in (each for each in rule.premises if each.kind == "="):
        name, whole = sorted(premise.args, key=lambda each: each.kind == "env")
        if name.kind != "meta" or whole.kind != "env" or name.head in metas(rule.conclusion):
            continue
        users = [e for e in rule.premises if e is not premise and name.head in metas(e)]
        if any(each.kind == "holds" and _before(whole, each) != whole for each in users):
            rest = (each for each in rule.premises if each is not premise)
            premises = (each.replaced({name.head: _before(whole, each)}) for each in rest)
            return replace(rule, premises=tuple(premises))
    return rule


def _before(whole: Tree, premise: Tree) -> Tree:
    """The parts of an environment up to the first that a premise speaks of."""
    spoken = set(metas(premise))
    parts = tuple(takewhile(lambda each: spoken.isdisjoint(metas(each)), whole.args))
    return Tree("env", (whole.head[0], whole.head[1][: len(parts)]), parts, whole.place)
