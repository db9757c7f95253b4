"""What the properties read off a run: its derivation, and who holds which destination."""

from collections.abc import Iterator

from qualcheck import Case, Location, Node, Store, free_names
from qualcheck_drafts.destinations.reduction import Evaluated
from qualcheck_drafts.destinations.terms import Closed, Destination, Hole


def evaluations(case: Case) -> list[Evaluated]:
    """Every judgement that the run concluded, premises first. A stuck run concludes some."""
    if evaluations not in case.scratch:
        start, model = case.run.start, case.model
        if model.started is not start:
            model.run(start, case.fuel)
        case.scratch[evaluations] = model.concluded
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
    holes = free_names(cell.right, Hole) - free_names(cell.left, Destination)
    return holes and holes - names_held(cell.left, store, Destination)


def foreign_destinations(value: Node, store: Store) -> set[str]:
    """The destinations that a value holds without their holes."""
    return names_held(value, store, Destination) - names_held(value, store, Hole)
