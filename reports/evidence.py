"""Why a property fails on a program, as plain data that every format can show."""

from contextlib import suppress
from dataclasses import dataclass, field

from calculi.shared.catalogue import RuleText
from calculi.shared.model import STUCK, Run
from calculi.shared.nodes import Query, Term
from calculi.shared.reduction import BigStep
from calculi.shared.rules import Derived, Rejection
from properties.shared.calculus import Calculus
from properties.shared.property import Case, Discard, Violation
from properties.shared.standard import preservation
from properties.shared.tester import Failure
from reports.changes import rule_named
from reports.excerpts import clipped
from reports.proofs import Figure, failing_path, figure
from reports.traces import Heap, State, heap, states

_LONGEST_CHAIN = 6
_LONGEST_MESSAGE = 600


@dataclass(frozen=True)
class Premise:
    rule: str
    name: str
    message: str


@dataclass
class Evidence:
    """The parts that do not apply to a failure stay empty."""

    trace: tuple[State, ...] = ()
    step_rule: RuleText | None = None
    """The rule of the step that breaks."""
    ending: str = ""
    """What is so of the trace's last state."""
    evaluation: Figure | None = None
    """What a big-step semantics has in place of steps."""
    derivation: Figure | None = None
    refusal: Figure | None = None
    """The derivation that cannot be finished."""
    premises: list[Premise] = field(default_factory=list)
    """The premise that fails, then the reasons beneath it."""
    rule: RuleText | None = None
    """The rule that has that premise."""
    countermodel: dict[str, str] | None = None
    heaps: list[Heap] = field(default_factory=list)


def evidence(calculus: Calculus, failure: Failure) -> Evidence:
    case, violation, found = failure.case, failure.violation, Evidence()
    if isinstance(case.subject, Query):
        _add_lemma(found, failure)
    else:
        violation = _loss_of_type(calculus, failure) or violation
        _add_run(found, calculus, failure, violation)
    _add_premises(found, case, violation.rejection)
    if not _store_explains(found, failure.violation.message.text(case.syntax.show)):
        found.heaps.clear()
    countermodel = failure.violation.countermodel or violation.countermodel
    found.countermodel = dict(sorted(countermodel.items())) if countermodel else None
    return found


def _types_every_state(calculus: Calculus) -> bool:
    return any(each.check is preservation.check for each in calculus.properties)


def _loss_of_type(calculus: Calculus, failure: Failure) -> Violation | None:
    """A run that goes wrong has often lost its type earlier, and that step says more."""
    own = failure.violation
    if own.step is None or own.rejection or own.run or not _types_every_state(calculus):
        return None
    try:
        preservation.check(failure.case)
    except Violation as loss:
        return loss if (loss.step or 0) <= own.step else None
    return None


def _add_lemma(found: Evidence, failure: Failure) -> None:
    model, syntax = failure.case.model, failure.case.syntax

    def attempt() -> None:
        try:
            failure.property.check(Case(model, syntax, failure.case.subject, failure.case.fuel))
        except Violation as violation:
            if violation.rejection is not None:
                raise violation.rejection from None

    made = model.derive(attempt).derivations
    held = {each.conclusion(syntax.show): each for each in made if not each.failed}
    caption = "What the rules derive while the lemma is checked."
    found.derivation = figure(caption, list(held.values()), syntax.show)
    failed = [each for each in made if each.failed]
    found.refusal = figure("What they do not derive.", failed, syntax.show)


def _run_of(failure: Failure) -> Run | None:
    """The run that the property looked at, if it looked at one."""
    case, violation = failure.case, failure.violation
    if violation.run is None and (violation.step is not None or "run" in vars(case)):
        with suppress(Discard):
            return case.run
    return violation.run


def _typing(case: Case, taken: int) -> Derived:
    derived: Derived = case.model.derive(
        case.model.check_config, case.run.configs[taken], case.checked
    )
    return derived


def _program_derivation(case: Case) -> Figure | None:
    derived = case.model.derive(case.model.check, case.subject)
    caption = f"The rules {'refuse' if derived.rejection else 'accept'} the program."
    return figure(caption, derived.derivations, case.syntax.show)


def _state_derivation(case: Case, step: int, lost: bool) -> Figure | None:
    """Of the state before the step that breaks; or of a stuck state that has a type."""
    run = case.run
    if not lost and run.outcome == STUCK and step == len(run.steps):
        caption, about = "The rules give the stuck state the program's type.", run.stuck_at
    elif step:
        caption = f"Before step {step}, the state has the program's type."
        step, about = step - 1, run.steps[step - 1].redex
    else:
        return None
    return figure(caption, _typing(case, step).derivations, case.syntax.show, about)


def _add_refusal(found: Evidence, case: Case, step: int) -> Term | None:
    """Gives the smallest term that has no derivation after the step."""
    after = _typing(case, step)
    if after.rejection is None:
        return None
    failed = [each for each in after.derivations if each.failed]
    when = f"After step {step}" if step else "When the run starts"
    verdict = "no derivation can be finished." if failed else "this much can be derived."
    found.refusal = figure(f"{when}, {verdict}", failed or after.derivations, case.syntax.show)
    blamed = [part for each in failed for rule in failing_path(each) for part in rule.arguments]
    return next((each for each in reversed(blamed) if isinstance(each, Term)), None)


def _add_run(found: Evidence, calculus: Calculus, failure: Failure, cause: Violation) -> None:
    case, run, step, at_fault = failure.case, _run_of(failure), cause.step, None
    # A property's own run, such as a translation's, may be beyond these typing rules.
    if run is not None and step is not None and cause.run is None:
        lost = cause.rejection is not None
        at_fault = _add_refusal(found, case, step) if lost else None
        if _types_every_state(calculus):
            found.derivation = _state_derivation(case, step, lost)
    found.derivation = found.derivation or _program_derivation(case)
    if run is not None:
        _add_trace(found, case, run, failure.violation.step, step, at_fault)


def _add_trace(
    found: Evidence, case: Case, run: Run, upto: int | None, breaking: int | None, at_fault: object
) -> None:
    model, syntax = case.model, case.syntax
    last = len(run.steps) if upto is None else min(upto, len(run.steps))
    if last == len(run.steps) and run.outcome == STUCK:
        found.ending, at_fault = STUCK, run.stuck_at
    elif last == len(run.steps) and (upto is None or run.halt):
        found.ending = f"{run.outcome} {run.halt.result if run.halt else ''}".strip()
    if isinstance(model, BigStep):
        made = model.trace(run.start, case.fuel)
        found.evaluation = figure("The evaluation, as a derivation.", made, syntax.show)
    found.trace = states(run, syntax, last, breaking, at_fault)
    if breaking is None:
        return
    breaking, configs = min(breaking, last), run.configs
    found.step_rule = rule_named(type(model), run.steps[breaking - 1].rule) if breaking else None
    for taken in sorted({max(0, breaking - 1), breaking, last}):
        caption = f"After step {taken}" if taken else "At the start"
        picture = heap(caption, configs[taken], model, syntax)
        if picture.cells and all(picture.cells != each.cells for each in found.heaps):
            found.heaps.append(picture)


def _store_explains(found: Evidence, message: str) -> bool:
    """A typing failure is about the store if it names a cell, or one is freed, shared or set."""
    words = " ".join([message, *(each.message for each in found.premises)])
    cells = [cell for each in found.heaps for cell in each.cells]
    latest = {each.name: each.contents for each in cells}
    return not found.premises or any(
        each.name in words
        or each.freed
        or len(each.holders) > 1
        or each.contents != latest[each.name]
        for each in cells
    )


def _add_premises(found: Evidence, case: Case, rejection: Rejection | None) -> None:
    if rejection is not None:
        found.rule = rule_named(type(case.model), rejection.rule)
    while rejection is not None:
        message = clipped(rejection.message.text(case.syntax.show), _LONGEST_MESSAGE)
        found.premises.append(Premise(rejection.rule, rejection.premise, message))
        rejection = rejection.cause
    del found.premises[_LONGEST_CHAIN // 2 : -_LONGEST_CHAIN // 2]
