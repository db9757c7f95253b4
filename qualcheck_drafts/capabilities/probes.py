"""A program around a type on which an approximation lemma fails."""

from typing import Any

from qualcheck import Choices, DeadEnd, Node, Term, walk
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.programs import Programs, with_shadowing
from qualcheck_drafts.capabilities.shapes import Scope


def probe(choices: Choices, model: Any, case: Node) -> Term:
    """Import a value of the lemma's type, or of a type that a program declares for a capability."""
    crossings = [
        (each.type, part.selected)
        for part in walk(case)
        if isinstance(part, t.Import)
        for each in part.capabilities
    ]
    if isinstance(case, t.Imported):
        crossings = [(case.type, case.selected)]
    elif isinstance(case, t.Exported):
        crossings = [(t.Arrow(case.type, t.PURE, t.UNIT), case.selected)]
    if not crossings:
        raise DeadEnd
    programs = Programs(choices)
    programs.careless = programs.near_miss = False
    return with_shadowing(choices, programs.handed_over(Scope(), *choices.pick(crossings)).term)
