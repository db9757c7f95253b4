"""Which use of a rule let an unsafe program in: if possible, one that other rules refuse."""

from collections.abc import Iterator
from contextlib import suppress

from calculi.shared.errors import InputError
from calculi.shared.nodes import Term
from properties.derived.suspects import suspects
from properties.shared.calculus import Calculus
from properties.shared.kinds import DIFFERS, UNSAFE
from properties.shared.tester import Failure, Tester
from qualcheck.rule_files import load_kept
from reports.excerpts import clipped
from reports.proofs import failing_path
from rulefiles.explanation import NO_RULE
from rulefiles.model import RuleModel

_LONGEST = 200
_MOST_RULES = 8


def admission(tester: Tester, failure: Failure) -> str:
    """A sentence; or nothing, if neither other rules nor the program's own run can tell."""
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
    return _from_its_run(tester, failure)


def _from_its_run(tester: Tester, failure: Failure) -> str:
    model, run = failure.case.model, failure.violation.run
    found = suspects(model, run) if isinstance(model, RuleModel) and run else None
    if found is None:
        return ""
    term, (last, *above) = clipped(tester.calculus.syntax.show(found.term), _LONGEST), found.rules
    opening = f"{found.fault} Its redex" if found.fault else "The stuck term"
    over = ", ".join(above[:_MOST_RULES]) + " and others" * (len(above) > _MOST_RULES)
    return f"{opening}, {term}, gets in by {last}{f', over {over}' if above else ''}."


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
