"""What the properties read off a run: its derivation, and who holds which destination."""

from collections.abc import Iterator
from typing import NamedTuple

from qualcheck import Case, Config, Derivation, Location, Node, Store, Term, free_names
from qualcheck_drafts.destinations.terms import Closed, Destination, Hole


class Evaluated(NamedTuple):
    """S | t ⇓ S′ | v, with the results of its premises."""

    rule: str
    before: Store
    term: Term
    after: Store
    value: Term
    premises: list[Config]


def evaluations(case: Case) -> list[Evaluated]:
    """Every judgement that the run concluded, premises first. A stuck run concludes some."""

    def visit(derivation: Derivation) -> None:
        for premise in derivation.premises:
            visit(premise)
        if not derivation.failed:
            before, term = derivation.arguments[:2]
            value, after, _ = derivation.result
            results = [premise.result for premise in derivation.premises]
            found.append(Evaluated(derivation.rule, before, term, after, value, results))

    if evaluations not in case.scratch:
        found: list[Evaluated] = []
        for root in case.model.trace(case.run.start, case.fuel):
            visit(root)
        case.scratch[evaluations] = found
    known: list[Evaluated] = case.scratch[evaluations]
    return known


def _reachable(root: Node, store: Store) -> Iterator[Node]:
    """A tree, and the cells that its labels lead to."""
    pending, seen = [root], set[str]()
    while pending:
        tree = pending.pop()
        yield tree
        labels = free_names(tree, Location) - seen
        seen |= labels
        pending += [store.cells[label] for label in labels if label in store.cells]


def names_held(root: Node, store: Store, sort: type) -> set[str]:
    return {name for tree in _reachable(root, store) for name in free_names(tree, sort)}


def unowned_holes(cell: Node | None, store: Store) -> set[str]:
    """The holes of a closed cell whose destinations its left side does not hold."""
    if not isinstance(cell, Closed):
        return set()
    return free_names(cell.right, Hole) - names_held(cell.left, store, Destination)


def foreign_destinations(value: Node, store: Store) -> set[str]:
    """The destinations that a value holds without their holes."""
    return names_held(value, store, Destination) - names_held(value, store, Hole)
