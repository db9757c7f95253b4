"""Why a property fails on a program, as plain data that every format can show."""

from contextlib import suppress
from dataclasses import dataclass, field

from calculi.shared.catalogue import RuleText
from calculi.shared.derivation import Derivation
from calculi.shared.model import STUCK, Run
from calculi.shared.nodes import Query, Term, children
from calculi.shared.reduction import REDUCTION, BigStep
from calculi.shared.rules import Derived, Rejection, Rules
from properties.shared.calculus import Calculus
from properties.shared.property import Case, Discard, Violation
from properties.shared.standard import preservation
from properties.shared.tester import Failure
from reports.excerpts import clipped
from reports.proofs import Figure, failing_path, figure, telling
from reports.stated import rule_named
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
    loss: str = ""
    """How the type is lost, where that comes before what the property itself saw."""
    refusal: Figure | None = None
    """The derivation that cannot be finished."""
    premises: list[Premise] = field(default_factory=list)
    """The premise that fails, then the reasons beneath it."""
    rule: RuleText | None = None
    """The rule that has that premise."""
    countermodel: dict[str, str] | None = None
    heaps: list[Heap] = field(default_factory=list)


def evidence(calculus: Calculus, failure: Failure) -> Evidence:
    case, own, found = failure.case, failure.violation, Evidence()
    show, run, at_fault = case.syntax.show, _run_of(failure), None
    # A property's own run, such as a translation's, may be beyond these typing rules.
    typed_run = run is not None and own.run is None and own.step is not None
    cause = (typed_run and _loss_of_type(calculus, failure)) or own
    if cause is not own:
        found.loss = clipped(cause.message.text(show), _LONGEST_MESSAGE)
    if isinstance(case.subject, Query):
        _add_lemma(found, failure)
    else:
        if typed_run:
            at_fault = _add_typings(found, calculus, case, cause)
        elif own.rejection is not None:
            _add_refusal(found, failure, _derivations_made(failure))
        found.derivation = found.derivation or _program_derivation(case)
    if run is not None:
        _add_trace(found, calculus, case, run, own.step, cause.step, at_fault)
    _add_premises(found, calculus, case, cause.rejection)
    if not _store_explains(found, own.message.text(show)):
        found.heaps.clear()
    countermodel = own.countermodel or cause.countermodel
    found.countermodel = dict(sorted(countermodel.items())) if countermodel else None
    return found


def _types_every_state(calculus: Calculus) -> bool:
    return any(each.check is preservation.check for each in calculus.properties)


def _loss_of_type(calculus: Calculus, failure: Failure) -> Violation | None:
    """A run that goes wrong has often lost its type earlier, and that step says more."""
    own = failure.violation
    if own.rejection or not _types_every_state(calculus):
        return None
    try:
        preservation.check(failure.case)
    except Violation as loss:
        return loss if (loss.step or 0) <= (own.step or 0) else None
    return None


def _derivations_made(failure: Failure, by: Rules | None = None) -> list[Derivation]:
    """What the property asks of the rules. If it ends on a refusal, that comes last."""
    case = failure.case

    def attempt() -> None:
        try:
            failure.property.check(Case(case.model, case.syntax, case.subject, case.fuel))
        except Violation as violation:
            if violation.rejection is not None:
                raise violation.rejection from None

    made = (by or case.model).derive(attempt).derivations
    return [each for each in made if each.judgement is not REDUCTION]


def _add_lemma(found: Evidence, failure: Failure) -> None:
    show, made = failure.case.syntax.show, _derivations_made(failure)
    held = {each.conclusion(show): each for each in made if not each.failed}
    parts = [*children(failure.case.subject), *failure.violation.message.values]
    chosen = telling(list(held.values()), parts)
    share = f": {len(chosen)} of {len(held):,} derivations" if len(chosen) < len(held) else ""
    found.derivation = figure(f"What the rules derive for this case{share}.", chosen, show)
    _add_refusal(found, failure, made)


def _add_refusal(found: Evidence, failure: Failure, made: list[Derivation]) -> None:
    """A model that translates its programs has a `target`, whose refusal it may be."""
    rejection, show = failure.violation.rejection, failure.case.syntax.show
    if rejection is None:
        return
    options = [("This", made)]
    if isinstance(target := getattr(failure.case.model, "target", None), Rules):
        options.insert(0, ("In the target calculus, this", _derivations_made(failure, target)))
    for what, tried in options:
        if tried and any(each.rule == rejection.rule for each in failing_path(tried[-1])):
            found.refusal = figure(f"{what} cannot be derived.", tried[-1:], show)
            return


def _run_of(failure: Failure) -> Run | None:
    """The run that the property looked at, if it looked at one."""
    case, violation = failure.case, failure.violation
    if isinstance(case.subject, Query):
        return violation.run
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
    if isinstance(case.model, BigStep):  # the state before its one step is the program
        return None
    if not lost and run.outcome == STUCK and step == len(run.steps):
        caption, about = "The rules give the stuck state the program's type.", run.stuck_at
    elif step:
        caption = f"Before step {step}, the state has the program's type."
        step, about = step - 1, run.steps[step - 1].redex
    else:
        return None
    return figure(caption, _typing(case, step).derivations, case.syntax.show, about)


def _add_typings(found: Evidence, calculus: Calculus, case: Case, cause: Violation) -> Term | None:
    """Before and after the step that breaks. Gives the smallest term that then has no type."""
    step, lost = cause.step or 0, cause.rejection is not None
    if _types_every_state(calculus):
        found.derivation = _state_derivation(case, step, lost)
    if not lost or (after := _typing(case, step)).rejection is None:
        return None
    failed = [each for each in after.derivations if each.failed]
    when = f"After step {step}" if step else "When the run starts"
    verdict = "no derivation can be finished." if failed else "this much can be derived."
    found.refusal = figure(f"{when}, {verdict}", failed or after.derivations, case.syntax.show)
    blamed = [part for each in failed for rule in failing_path(each) for part in rule.arguments]
    return next((each for each in reversed(blamed) if isinstance(each, Term)), None)


def _add_trace(
    found: Evidence,
    calculus: Calculus,
    case: Case,
    run: Run,
    upto: int | None,
    breaking: int | None,
    at_fault: object,
) -> None:
    model, syntax = case.model, case.syntax
    last = len(run.steps) if upto is None else min(upto, len(run.steps))
    if last == len(run.steps) and run.outcome == STUCK:
        found.ending, at_fault = STUCK, run.stuck_at
    elif last == len(run.steps) and (upto is None or run.halt):
        found.ending = f"{run.outcome} {run.halt.result if run.halt else ''}".strip()
    if isinstance(model, BigStep):
        caption = f"The evaluation{', as far as it gets' if not run.steps else ''}."
        found.evaluation = figure(caption, model.trace(run.start, case.fuel), syntax.show)
        if not run.steps:  # it has no state but the program
            return
    found.trace = states(run, syntax, last, breaking, at_fault)
    if breaking is None:
        return
    breaking, configs = min(breaking, last), run.configs
    found.step_rule = (
        rule_named(calculus, type(model), run.steps[breaking - 1].rule) if breaking else None
    )
    for taken in sorted({max(0, breaking - 1), breaking, last}):
        caption = f"After step {taken}" if taken else "At the start"
        picture = heap(caption, configs[taken], model, syntax)
        if picture.cells and all(picture.cells != each.cells for each in found.heaps):
            found.heaps.append(picture)


def _store_explains(found: Evidence, message: str) -> bool:
    """Whether the failure names a cell, or one that is pointed to is freed, shared or set."""
    words = " ".join([message, *(each.message for each in found.premises)])
    cells = [cell for each in found.heaps for cell in each.cells]
    latest = {each.name: each.contents for each in cells}
    return any(each.name in words for each in cells) or any(
        each.freed or len(each.holders) > 1 or each.contents != latest[each.name]
        for each in cells
        if each.holders
    )


def _add_premises(
    found: Evidence, calculus: Calculus, case: Case, rejection: Rejection | None
) -> None:
    if rejection is not None:
        found.rule = rule_named(calculus, type(case.model), rejection.rule)
    while rejection is not None:
        message = clipped(rejection.message.text(case.syntax.show), _LONGEST_MESSAGE)
        found.premises.append(Premise(rejection.rule, rejection.premise, message))
        rejection = rejection.cause
    del found.premises[_LONGEST_CHAIN // 2 : -_LONGEST_CHAIN // 2]
