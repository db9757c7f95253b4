"""Inference against a decision procedure, on the programs that need no `let` to generalise."""

from collections.abc import Iterable

from calculi.core_alms.constraints import LOSSY
from calculi.core_alms.evidence import Binding, Typed
from calculi.shared.rules import Rejection
from properties.core_alms.monomorphic import Monomorphic
from properties.core_alms.theorems import inferred
from properties.core_alms.written import IllFormed
from properties.shared.property import Case, Discard, Violation, theorem


@theorem("completeness", "§6.3", ill_typed_too=True, kind="differs")
def completeness(case: Case) -> None:
    """A program that figure 6.10 types with no polymorphic `let` is refused only after a guess."""
    try:
        inferred(case)
    except Rejection as rejection:
        if any(each.rule in LOSSY for each in case.model.state.steps):
            raise Discard from None
        try:
            typable = Monomorphic(case.subject).is_typable()
        except IllFormed:
            return
        if typable:
            message = "it is refused, though it has a type and the solver has made no guess"
            raise Violation(message, rejection=rejection) from None
    else:
        raise Discard


@theorem("monomorphic-typing", "figure 6.10", every=4, always_within=4, kind="differs")
def monomorphic_typing(case: Case) -> None:
    """An accepted program is well formed. If it uses no polymorphic definition, it has its type by
    a decision procedure that reads its annotations afresh."""
    found = inferred(case)
    try:
        reference = Monomorphic(case.subject)
    except IllFormed as why:
        raise Violation("it is accepted, but {}", str(why), cause=str(why)) from None
    if _uses_polymorphism(found.bindings, set()) or found.bindings[-1].rigid:
        return
    if not reference.is_typable(found.signature.result):
        raise Violation("it does not have the type {}", found.signature.result, cause="no typing")


def _uses_polymorphism(parts: Iterable[Binding | Typed], general: set[str]) -> bool:
    for each in parts:
        if isinstance(each, Binding):
            general.update(each.variables)
        elif not general.isdisjoint(each.instance) or (
            each.binding and _uses_polymorphism([each.binding], general)
        ):
            return True
        if _uses_polymorphism(each.parts, general):
            return True
    return False
