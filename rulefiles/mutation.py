"""Mutants of a definition: each changes one rule in one small way, and is still a rule."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

from calculi.shared.nodes import Term
from rulefiles.compiler import is_runnable
from rulefiles.definition import Definition
from rulefiles.printing import Printer
from rulefiles.trees import Meta, Rule, Tree, meta, metas

_MOST_CONSTANTS = 2
_show = Printer().show

_Change = tuple[str, str, Rule]
"""A name, what is done, and the rule that results."""


@dataclass(frozen=True)
class Mutation:
    name: str
    sentence: str
    definition: Definition


def _dropping(rule: Rule, numbers: Set[int]) -> Rule:
    kept = (each for at, each in enumerate(rule.premises, 1) if at not in numbers)
    return replace(rule, premises=tuple(kept))


def droppable(definition: Definition, rule: Rule) -> list[str]:
    """The numbers of the premises that determine nothing that the rest of the rule needs."""
    numbers = () if rule.admissible else range(1, len(rule.premises) + 1)
    return [str(each) for each in numbers if is_runnable(definition, _dropping(rule, {each}))]


def without_premises(definition: Definition, dropped: Set[tuple[str, str]]) -> Definition:
    for rule in definition.named_rules:
        if numbers := {int(number) for name, number in dropped if name == rule.name}:
            definition = definition.with_rule(rule, _dropping(rule, numbers))
    return definition


def mutations(definition: Definition) -> Iterator[Mutation]:
    names: set[str] = set()
    for relation, rules in definition.rules.items():
        for rule in rules:
            structural = relation.kind == "hidden" and rule.name in ("copy", "drop")
            if not structural and relation.kind not in ("judgement", "reduction", "function"):
                continue
            if rule.admissible:
                continue
            seen = {rule.trees}
            kinds = (_drops,) if structural else (_drops, _shares, _flips, _swaps, _constants)
            for label, sentence, changed in (each for kind in kinds for each in kind(rule)):
                if changed.trees in seen or not is_runnable(definition, changed):
                    continue
                seen.add(changed.trees)
                name = f"{rule.name}.{label}"
                while name in names:
                    name += "'"
                names.add(name)
                where = f"{getattr(rule.place, 'name', '')}:{rule.place.line}"
                yield Mutation(
                    name, f"{rule.name} ({where}) {sentence}.", definition.with_rule(rule, changed)
                )


def _with_tree(rule: Rule, at: int, tree: Tree) -> Rule:
    """Tree 0 is the conclusion, and the premises follow."""
    conclusion, *premises = (tree if index == at else each for index, each in enumerate(rule.trees))
    return replace(rule, conclusion=conclusion, premises=tuple(premises))


def _part(at: int) -> tuple[str, str]:
    return (f"in-{at}", f"premise {at}") if at else ("below", "its conclusion")


def _drops(rule: Rule) -> Iterator[_Change]:
    for at, premise in enumerate(rule.premises, 1):
        yield f"drop-{at}", f"does without the premise {_show(premise)}", _dropping(rule, {at})


def _inside(wanted: Tree, tree: Tree) -> Iterator[Tree]:
    return iter(tree.args if tree is wanted else ())


def _shares(rule: Rule) -> Iterator[_Change]:
    for split in (each for each in rule.conclusion.walk() if each.kind == "env"):
        parts = [each.head for each in split.args if each.kind == "meta"]
        for spread in (e for e in split.args if e.kind == "repeat" and e.args[0].kind == "meta"):
            (name,) = (each.name for each in metas(spread))
            for _, new in _each_part(rule.conclusion, partial(_inside, spread)):
                yield (
                    f"share-{name}",
                    f"gives {name} whole to every element",
                    _with_tree(rule, 0, new),
                )
        for kept, gone in combinations(parts, 2):

            def shared(tree: Tree, kept: Meta = kept, gone: Meta = gone) -> Tree:
                if tree.kind == "env" and meta(kept) in tree.args and meta(gone) in tree.args:
                    pairs = [
                        e for e in zip(tree.head[1], tree.args, strict=True) if e[1] != meta(gone)
                    ]
                    joins, args = zip(*pairs, strict=True)
                    tree = (
                        Tree("env", (tree.head[0], ("", *joins[1:])), args) if args[1:] else args[0]
                    )
                return meta(kept) if tree == meta(gone) else tree.map(shared)

            conclusion, *premises = map(shared, rule.trees)
            changed = replace(rule, conclusion=conclusion, premises=tuple(premises))
            sentence = f"gives one environment whole to both {kept.name} and {gone.name}"
            yield f"share-{kept.name}-{gone.name}", sentence, changed


def _flips(rule: Rule) -> Iterator[_Change]:
    for at, premise in enumerate(rule.premises, 1):
        for old, new in _each_part(premise, _flipped):
            yield f"flip-{at}", f"has {_show(old)} the other way round", _with_tree(rule, at, new)


def _flipped(tree: Tree) -> Iterator[Tree]:
    if tree.kind in ("<", "<="):
        yield replace(tree, args=tree.args[::-1])
    for one, other in combinations(tree.head.ins, 2) if tree.kind == "holds" else ():
        if tree.head.sorts[one].base is tree.head.sorts[other].base:
            args = list(tree.args)
            args[one], args[other] = args[other], args[one]
            yield replace(tree, args=tuple(args))


def _swaps(rule: Rule) -> Iterator[_Change]:
    """In a premise that has both; or in the results, even where they have only one."""
    for one, other in combinations(metas(*rule.trees), 2):
        if one.sort is not other.sort or "#" in one.name + other.name:
            continue
        exchange = {one: meta(other), other: meta(one)}
        for at, tree in enumerate(rule.trees):
            places = rule.relation.outs if not at and rule.relation.outs else range(len(tree.args))
            if len(places) < len(tree.args) or set(exchange) <= set(metas(tree)):
                args = (e.replaced(exchange) if i in places else e for i, e in enumerate(tree.args))
                label, part = _part(at)
                sentence = f"swaps {one.name} and {other.name} in {part}"
                changed = _with_tree(rule, at, replace(tree, args=tuple(args)))
                renamed = {each.replaced(exchange) for each in changed.trees}
                if renamed == set(rule.trees):  # it is the same rule in other letters
                    continue
                yield f"swap-{one.name}-{other.name}-{label}", sentence, changed


def _constants(rule: Rule) -> Iterator[_Change]:
    for at, tree in enumerate(rule.trees):
        for old, new in _each_part(tree, _other_constants):
            subjects = (
                i
                for i in rule.relation.ins
                if issubclass(next(iter(rule.relation.sorts[i].classes)), Term)
            )
            if not at and any(tree.args[i] != new.args[i] for i in subjects):
                continue  # that would make it a rule about some other term
            put = next(b for a, b in zip(tree.walk(), new.walk(), strict=True) if a.head != b.head)
            (label, part), before, after = _part(at), _show(old), _show(put)
            name = f"{before}-to-{after}-{label}".replace(" ", "")
            yield name, f"has {after} for {before} in {part}", _with_tree(rule, at, new)


def _other_constants(tree: Tree) -> Iterator[Tree]:
    if tree.kind == "number":
        yield from (
            replace(tree, head=each) for each in (tree.head + 1, tree.head - 1) if each >= 0
        )
    elif tree.kind == "con" and not tree.args:
        constants = [
            e for e in tree.head.sort.productions if not e.operands and "sugar" not in e.marks
        ]
        at = constants.index(tree.head)
        others = constants[at + 1 :] + constants[:at]
        yield from (replace(tree, head=each) for each in others[:_MOST_CONSTANTS])


def _each_part(tree: Tree, change: Callable[[Tree], Iterator[Tree]]) -> Iterator[tuple[Tree, Tree]]:
    """Each part that `change` applies to, with the whole tree once it is changed."""
    yield from ((tree, each) for each in change(tree))
    for at, arg in enumerate(tree.args):
        for old, new in _each_part(arg, change):
            yield old, replace(tree, args=(*tree.args[:at], new, *tree.args[at + 1 :]))
