"""Which use of a rule let an unsafe program in: the one that the reference rules refuse."""

from collections.abc import Iterator
from contextlib import suppress

from calculi.shared.errors import InputError
from calculi.shared.nodes import Term
from properties.shared.calculus import Calculus
from properties.shared.kinds import DIFFERS, UNSAFE
from properties.shared.tester import Failure, Tester
from qualcheck.rule_files import load_kept
from reports.excerpts import clipped
from reports.proofs import failing_path
from rulefiles.explanation import NO_RULE

_LONGEST = 200


def admission(tester: Tester, failure: Failure) -> str:
    """A sentence; or nothing, if there are no reference rules or they accept the program too."""
    calculus, subject = tester.calculus, failure.case.subject
    if failure.property.kind != UNSAFE:
        return ""
    for reference in _references(tester):
        with suppress(InputError):  # the variant has syntax of its own
            if refusal := _refusal(reference, calculus.syntax.layout(subject)):
                return refusal
    # When the model's own source has been changed, only its second statement can tell.
    for each in calculus.properties:
        if each.kind == DIFFERS and (found := tester.retry(subject, each)):
            show, why = calculus.syntax.show, found.violation.rejection
            detail = (
                f" ({why.rule}, premise {why.premise}: {why.message.text(show)})" if why else ""
            )
            said = clipped(found.violation.message.text(show) + detail, 2 * _LONGEST)
            return f"On this program {each.name} fails too: {said}."
    return ""


def _references(tester: Tester) -> Iterator[Calculus]:
    calculus = tester.calculus
    if type(tester.model) is not calculus.model:
        yield calculus
    if calculus.base:
        yield calculus.base
    for extended in list(calculus.files)[1:2]:
        with suppress(InputError):  # it may be a part, and no calculus
            yield load_kept(extended, calculus.files)


def _refusal(reference: Calculus, text: str) -> str:
    model, show = reference.model(), reference.syntax.show
    derived = model.derive(model.check, reference.syntax.parse(text))
    if (why := derived.rejection) is None:
        return ""
    path = [step for each in derived.derivations[-1:] for step in failing_path(each)]
    uses = [(step.rule, e) for step in path for e in step.arguments[::-1] if isinstance(e, Term)]
    rule, term = uses[-1] if uses else (why.rule, None)
    if rule == NO_RULE:  # the file adds the form, so the reference has no view of it
        return ""
    on = f" on {clipped(show(term), _LONGEST)}" if term else ""
    while why.cause:
        why = why.cause
    fails = f"{why.rule}, premise {why.premise}: {clipped(why.message.text(show), _LONGEST)}"
    return f"It gets in by {rule}{on}, which the reference rules refuse ({fails})."
