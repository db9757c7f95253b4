"""Two errata with no small mend. Both need a command that starts with cells in its store."""

from collections.abc import Callable
from typing import Any

from qualcheck import (
    Case,
    Discard,
    Known,
    Location,
    Node,
    Property,
    Rejection,
    Violation,
    children,
    map_children,
    updated,
)
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.contexts import Env
from qualcheck_drafts.destinations.model import Destinations
from qualcheck_drafts.destinations.runs import evaluations, foreign_destinations, unowned_holes


def _known(name: str, sentence: str, shows: Callable[[Case], bool]) -> Known:
    """It explains a failure only if the repaired rules fail alike, in a run that `shows` it."""

    def explains(case: Case, failed: Property, violation: Violation) -> bool:
        def fails_alike(subject: Node) -> bool:
            repaired = Case(Destinations(), case.syntax, subject, case.fuel)
            try:
                failed.check(repaired)
            except (Rejection, Discard):
                return False
            except Violation as same:
                return same.cause == violation.cause and shows(repaired)
            return False

        command = case.subject
        return isinstance(command, t.Command) and any(map(fails_alike, (command, _plain(command))))

    return Known(name, sentence, explains)


def _plain(tree: Node) -> Node:
    """With no mode on any mapL: the printed rule pays that annotation no heed."""
    tree = map_children(tree, _plain)
    return updated(tree, mode=t.F) if isinstance(tree, t.MapL) else tree


def _uses_unowned_hole(case: Case) -> bool:
    """The run uses an ampar that lacks a destination, and lacked it from the start."""
    start = case.run.start.store
    stray = {label for label, cell in start.cells.items() if unowned_holes(cell, start)}
    return any(
        unowned_holes(step.after.cells.get(step.value.name), step.after)
        for step in evaluations(case)
        if isinstance(step.value, Location) and step.value.name in stray
    )


class _WithVariables(Destinations):
    value_forms = (*Destinations.value_forms, t.Var)


def _typed_with_mode(case: Case, mode: t.Mode) -> bool:
    """Whether the command is still typed when what holds a destination is a variable of `mode`."""
    model, (term, store, _) = _WithVariables(), case.run.start
    labels = model.infer_store(store).labels
    variables: list[t.Binding] = []

    def abstract(tree: Any) -> Any:
        if isinstance(tree, t.Destination | Location) and foreign_destinations(tree, store):
            variables.append(
                t.Binding(f"#{tree.name}", mode, model.infer(Env({}, labels), tree).type)
            )
            return t.Var(variables[-1].name)
        return map_children(tree, abstract)

    sides = [side for cell in store.cells.values() for side in children(cell)]
    try:
        for part in [abstract(each) for each in (term, *sides)]:
            model.infer(Env({}, labels).bind(*variables)._replace(extended=True), part)
    except Rejection:
        return False
    return True


def _writes_modeless_destination(case: Case) -> bool:
    """The run writes a destination in a hole, and only its having no mode lets the command."""
    writes = any(
        foreign_destinations(step.premises[1].term, step.premises[1].store)
        for step in evaluations(case)
        if isinstance(step.term, t.FillComp)
    )
    return writes and not _typed_with_mode(case, t.F) and not _typed_with_mode(case, t.L)


KNOWN = (
    _known(
        "unowned-hole",
        "TyHeap_ClosedAmpar does not ask the left side to hold the destinations for the holes.",
        _uses_unowned_hole,
    ),
    _known(
        "modeless-destination",
        "A destination that is a value has no mode, so it passes for global.",
        _writes_modeless_destination,
    ),
)
