"""What a premise needs and what it determines, and which relations may loop."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from functools import lru_cache
from itertools import combinations

from rulefiles.trees import Meta, Relation, Rule, Tree, metas, repeated

COMPUTED = ("call", "subst")


def matched(*patterns: Tree) -> set[Meta]:
    """The metavariables that matching determines: those outside calls and substitutions."""
    found: set[Meta] = set()
    for each in patterns:
        if each.kind == "meta":
            found.add(each.head)
        elif each.kind not in COMPUTED:
            found |= matched(*each.args)
    return found


def inputs(holds: Tree) -> list[Tree]:
    return [holds.args[at] for at in holds.head.ins]


def outputs(holds: Tree) -> list[Tree]:
    return [holds.args[at] for at in sorted(holds.head.outs)]


def needs(premise: Tree) -> list[Meta]:
    """What is enough for a premise to be run, in order."""
    args = premise.args
    match premise.kind:
        case "holds":
            return metas(*inputs(premise))
        case "=":
            computed = any(each.kind in COMPUTED for each in args[1].walk())
            return metas(args[1] if computed else args[0])
        case "in" | "fresh":
            return metas(*args[1:])
        case "any":
            return []
        case "repeat":
            return needs(args[0])
    return [each for each in metas(premise) if each not in (premise.head or ())]


def gives(premise: Tree, known: Set[Meta], repeated: Set[Meta]) -> set[Meta] | None:
    """What a premise determines, given what is known; None if it cannot be run yet."""
    args = premise.args
    match premise.kind:
        case "=":
            for side, other in (args, args[::-1]):
                solvable = other.kind not in COMPUTED or known >= set(metas(other))
                if solvable and known >= set(metas(side)):
                    return matched(other)
            return None
        case "and":
            after, rest = _run(args, known, repeated)
            return None if rest else after - known
        case "or":
            left, right = (gives(each, known, repeated) for each in args)
            if left is None or right is None or (left ^ right) - known - premise.head:
                return None
            return left & right
        case "repeat":
            measured = any(each in known and each in repeated for each in metas(premise))
            return gives(args[0], known, repeated) if measured else None
    if not known >= set(needs(premise)):
        return None
    if premise.kind == "holds":
        return matched(*outputs(premise))
    return matched(args[0]) if premise.kind in ("in", "fresh", "any") else set()


def _run(
    premises: Iterable[Tree], known: Set[Meta], repeated: Set[Meta]
) -> tuple[set[Meta], list[Tree]]:
    """What is known once all that can be run has been, and the premises that are left."""
    after, rest = set(known), list(premises)
    while ready := [(p, g) for p in rest if (g := gives(p, after, repeated)) is not None]:
        rest.remove(ready[0][0])
        after |= ready[0][1]
    return after, rest


def least_given(premises: Sequence[Tree], repeated: Set[Meta]) -> tuple[list[Meta], set[Meta]]:
    """The metavariables to supply so that the premises can be run, and all that is known then."""
    given: list[Meta] = []
    while True:
        known, rest = _run(premises, set(given), repeated)
        if not rest:
            return given, known
        results = matched(*(out for each in rest if each.kind == "holds" for out in outputs(each)))
        lacking = [each for premise in rest for each in needs(premise) if each not in known]
        lacking = lacking or [each for each in metas(*rest) if each not in known]
        if not lacking:
            return given, known
        given.append(next((each for each in lacking if each not in results), lacking[0]))


def runs_forwards(rule: Rule) -> bool:
    """Whether what its conclusion is given is enough to run all its premises."""
    return not _run(rule.premises, matched(*inputs(rule.conclusion)), repeated(*rule.trees))[1]


@lru_cache(maxsize=4_096)
def calls(rule: Rule) -> tuple[Tree, ...]:
    """Every use of a relation in a rule, but its conclusion."""
    trees = (part for each in (*rule.conclusion.args, *rule.premises) for part in each.walk())
    return tuple(each for each in trees if each.kind in ("holds", "call"))


def widens(rule: Rule) -> bool:
    """Whether it concludes a result from another for the same subject, as subsumption does."""
    conclusion = rule.conclusion
    return any(
        each.kind == "holds" and each.head is rule.relation and each != conclusion
        for each in rule.premises
        if each.kind == "holds" and inputs(each) == inputs(conclusion)
    )


def closes(rule: Rule) -> bool:
    """Whether it is meant to lead back to its own goal: subsumption, transitivity, a context."""
    own = [each for each in rule.premises if each.kind == "holds" and each.head is rule.relation]
    middles = {arg.head for each in own for arg in each.args if arg.kind == "meta"}
    descends = all(_smaller_in_all(rule, each) for each in own[:1])  # as `let` does
    chained = (
        len(own) > 1
        and not descends
        and any(
            all(each in metas(premise) for premise in own[:2]) and each in metas(*inputs(own[1]))
            for each in middles.difference(metas(rule.conclusion))
        )
    )
    in_context = own and any(each.kind == "plug" for each in inputs(rule.conclusion))
    return bool(widens(rule) or chained or in_context)


def must_remember(relation: Relation, rules: Mapping[Relation, Sequence[Rule]]) -> bool:
    """Whether its answers need a table: it may loop, or ask one question many times."""
    callees = {each.head for rule in rules[relation] for each in calls(rule)}
    back = {each for each in callees if relation in _reach(each, rules)}
    recursive = {rule: [e for e in calls(rule) if e.head in back] for rule in rules[relation]}
    uses = [(rule, each) for rule, found in recursive.items() for each in found]
    own = all(each.head is relation for _, each in uses)
    ends = all(_smaller_in_all(*each) for each in uses) or any(
        own and all(_is_inside(each.args[at], rule.conclusion.args[at]) for rule, each in uses)
        for at in relation.ins
    )
    twice = any(
        _subjects(one) & _subjects(other) & _inside(*inputs(rule.conclusion))
        for rule, found in recursive.items()
        for one, other in combinations(found, 2)
    )
    overlap = any(
        all(map(_may_overlap, inputs(one.conclusion), inputs(other.conclusion)))
        for one, other in combinations([each for each in recursive if recursive[each]], 2)
    )
    return not ends or twice or overlap


def _reach(start: Relation, rules: Mapping[Relation, Sequence[Rule]]) -> list[Relation]:
    found = [start]
    for relation in found:
        used = dict.fromkeys(each.head for rule in rules.get(relation, ()) for each in calls(rule))
        found += [each for each in used if each not in found]
    return found


def _inside(*patterns: Tree) -> set[Meta]:
    """The metavariables that stand for proper parts of terms."""
    found: set[Meta] = set()
    for each in patterns:
        if each.kind == "con":
            found |= matched(each)
        elif each.kind == "plug":
            found |= _inside(each.args[1])
    return {each for each in found if each.sort.base.kind == "syntax"}


def _is_inside(argument: Tree, pattern: Tree) -> bool:
    return argument.kind == "meta" and argument.head in _inside(pattern)


def _terms(use: Tree) -> list[Tree]:
    return [use.args[at] for at in use.head.ins if use.head.sorts[at].base.kind == "syntax"]


def _subjects(use: Tree) -> set[Meta]:
    return {each.head for each in _terms(use) if each.kind == "meta"}


def _smaller_in_all(rule: Rule, use: Tree) -> bool:
    parts, subjects = _inside(*_terms(rule.conclusion)), _subjects(use)
    distinct = len(subjects) == len(_terms(use))
    return distinct and bool(subjects & parts) and subjects <= parts | _subjects(rule.conclusion)


def _may_overlap(one: Tree, other: Tree) -> bool:
    if one.kind == other.kind == "con":
        return one.head is other.head and all(map(_may_overlap, one.args, other.args))
    for left, right in ((one, other), (other, one)):
        if left.kind == "con" and right.kind == "meta" and left.head.sort.kind == "syntax":
            return left.head.cls in right.head.sort.classes
    return True
