"""Subjects for the lemmas about types, effects and plain terms."""

from collections.abc import Callable

from qualcheck import Choices, Query
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.programs import Programs, with_shadowing
from qualcheck_drafts.capabilities.shapes import Scope, Shapes


def _inclusion(choices: Choices, size: int) -> t.Inclusion:
    shapes, scope = Shapes(choices), Scope()
    shapes.careless = False
    for name in "ecd"[: choices.between(0, 3)]:
        scope = scope.assume(name, shapes.effect(scope))
    upper = shapes.effect(scope, 0.5)
    lower = shapes.subeffect(scope, upper)
    lower = shapes.similar(scope, lower, up=True) if choices.chance(0.6) else lower
    return t.Inclusion(scope.bounds, lower, upper)


def _crossing(choices: Choices, size: int, *, imported: bool) -> tuple[t.Type, t.Effect]:
    shapes, scope = Shapes(choices), Scope()
    shapes.careless = False
    selected = shapes.selection(scope, t.EVERYTHING)
    subject = shapes.crossing(scope, selected, choices.between(2, 3), imported=imported)
    if choices.chance(0.2):
        selected = shapes.similar(scope, selected, up=False)
    elif choices.chance(0.8):
        subject = shapes.similar(scope, subject, up=imported)
    if choices.chance(0.08):  # The lemmas leave these out, but `safe` is defined on them.
        subject = t.ForallEffect("e", shapes.subeffect(scope, selected), subject, t.PURE)
    return with_shadowing(choices, subject), selected


def _annotation(choices: Choices, size: int) -> t.Annotation:
    programs = Programs(choices)
    programs.careless = programs.near_miss = False
    name, resource = programs.name(), choices.pick(t.RESOURCES)
    held = t.ResourceSet((resource,))
    body = programs.program(Scope(plain=True, erasable=True).bind(name, held), size // 2)
    term = t.App(t.Lam(name, held, body), t.Resource(resource))
    return t.Annotation(programs.effect(Scope(), 0.5), with_shadowing(choices, term))


QUERIES: dict[type[Query], Callable[[Choices, int], Query]] = {
    t.Inclusion: _inclusion,
    t.Imported: lambda choices, size: t.Imported(*_crossing(choices, size, imported=True)),
    t.Exported: lambda choices, size: t.Exported(*_crossing(choices, size, imported=False)),
    t.Annotation: _annotation,
}
