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
    lower = shapes.similar(scope, lower) if choices.chance(0.6) else lower
    return t.Inclusion(scope.bounds, lower, upper)


def _crossing(choices: Choices, size: int, *, imported: bool) -> tuple[t.Type, t.Effect]:
    shapes, scope = Shapes(choices), Scope()
    selected = shapes.selection(scope, t.EVERYTHING)
    subject = shapes.crossing(scope, selected, choices.between(1, 4), imported=imported)
    if choices.chance(0.3):
        subject = shapes.similar(scope, subject)
    if choices.chance(0.08):  # The lemmas leave these out, but `safe` is defined on them.
        subject = t.ForallEffect("e", shapes.subeffect(scope, selected), subject, t.PURE)
    return with_shadowing(choices, subject), selected


def _annotation(choices: Choices, size: int) -> t.Annotation:
    programs, scope = Programs(choices), Scope(plain=True)
    programs.careless = False
    resource = choices.pick(t.RESOURCES)
    name, held = programs.name(), t.ResourceSet((resource,))
    body = programs.computation(scope.bind(name, held), None, t.PURE, size // 2)
    term = t.App(t.Lam(name, held, body), t.Resource(resource))
    return t.Annotation(programs.effect(Scope(), 0.5), with_shadowing(choices, term))


QUERIES: dict[type[Query], Callable[[Choices, int], Query]] = {
    t.Inclusion: _inclusion,
    t.Imported: lambda choices, size: t.Imported(*_crossing(choices, size, imported=True)),
    t.Exported: lambda choices, size: t.Exported(*_crossing(choices, size, imported=False)),
    t.Annotation: _annotation,
}
