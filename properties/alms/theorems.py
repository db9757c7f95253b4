"""What Alms claims of every well-typed program (chapters 3 and 4, §7.4)."""

from dataclasses import replace
from typing import NamedTuple

from calculi.alms import terms as t
from calculi.core_alms.types import is_unlimited
from calculi.shared.model import OUT_OF_FUEL, STUCK, Run
from calculi.shared.nodes import walk
from properties.alms.assignment import ByAssignment
from properties.alms.monitor import BLAME, CAPABILITIES, SEALING, SESSIONS, Watcher
from properties.shared import standard
from properties.shared.property import Case, Discard, Violation, theorem

SCHEDULES = 8
"""How many a program with threads is run under."""

_UNSAFE = ("Unsafe", "Prim", "libwire", "libprim")


class _Survey(NamedTuple):
    unsafe: bool
    threaded: bool
    redefined: set[str]
    packs: bool


def _packs_as_unlimited(part: object) -> bool:
    hides = part.names if isinstance(part, t.TypeBinder) and part.word == t.EXISTS else ()
    return any(map(is_unlimited, hides))


def _survey(case: Case) -> _Survey:
    if _survey not in case.scratch:
        parts = list(walk(case.subject))
        names = {each.name for each in parts if isinstance(each, t.Var | t.Load | t.ModuleName)}
        case.scratch[_survey] = _Survey(
            any(name.partition(".")[0] in _UNSAFE for name in names),
            any(isinstance(each, t.Threaded) for each in parts),
            {each.name for each in parts if isinstance(each, t.TypeDefinition)},
            any(map(_packs_as_unlimited, parts)),
        )
    survey: _Survey = case.scratch[_survey]
    if survey.unsafe:
        raise Discard  # nothing is claimed of a program that can reach `unsafeCoerce` or its like
    return survey


def _watched(case: Case) -> list[tuple[Run, Watcher]]:
    if _watched not in case.scratch:
        survey, runs = _survey(case), case.scratch.setdefault(_watched, [])
        for seed in range(SCHEDULES):
            watcher = Watcher(survey.redefined, packs=survey.packs)
            runs.append((case.model.watch(case.run.start, case.fuel, watcher, seed), watcher))
            if not watcher.forks:
                break
    found: list[tuple[Run, Watcher]] = case.scratch[_watched]
    return found


def _no_breach(case: Case, topic: str) -> None:
    _survey(case)
    watchers = [watcher for _, watcher in _watched(case)]
    for seed, watcher in enumerate(watchers):
        if topic in watcher.breaches:
            cause, sentence = watcher.breaches[topic]
            when = f", under schedule {seed}" if watcher.forks else ""
            raise Violation("{}", sentence + when, cause=cause)
    if not any(topic in each.seen for each in watchers):
        raise Discard


@theorem("sealed-once", "§3.1")
def sealed_once(case: Case) -> None:
    """A value or a function that a signature or an `abstype` seals as affine is used at most once,
    and no client forges one."""
    _no_breach(case, SEALING)


@theorem("blame", "§7.4.2")
def blame(case: Case) -> None:
    """A party is blamed only as it calls, for the second time, a function that crossed to it."""
    _no_breach(case, BLAME)


@theorem("session-fidelity", "§4.3")
def session_fidelity(case: Case) -> None:
    """At each step of a session, one end sends and the other receives, or one selects and the
    other follows."""
    _no_breach(case, SESSIONS)


@theorem("capabilities", "§3.1")
def capabilities(case: Case) -> None:
    """An array is read only with some of its own capability, and written only with all of it."""
    _no_breach(case, CAPABILITIES)


def _progress(case: Case) -> None:
    _survey(case)
    standard.progress.check(case)
    for seed, (run, _) in enumerate(_watched(case)):
        if run.outcome == STUCK and run.stuck_because is not None:
            why = run.stuck_because.template
            raise Violation("under schedule {}, with sealed values boxed, {}", seed, why, cause=why)


def _soundness(case: Case) -> None:
    _survey(case)
    standard.soundness.check(case)


progress = replace(
    standard.progress,
    statement="A well-typed program never gets stuck, under any of the schedules tried.",
    check=_progress,
)
soundness = replace(standard.soundness, check=_soundness)


@theorem("threading", "§3.2.1", kind="lemma")
def threading(case: Case) -> None:
    """A program with threaded variables prints and returns the same whether they are expanded
    away, or are cells that each call assigns to."""
    if not _survey(case).threaded or _watched(case)[0][1].forks:
        raise Discard  # the two take different steps, and so would be scheduled differently
    model = case.model
    meant = model.run(model.load(ByAssignment().translate(case.subject)), 8 * case.fuel)
    expanded = model.run(model.load(case.subject), case.fuel)
    # A call that ends a scope need not give a pair, and then no assignment can follow it.
    if meant.outcome in (STUCK, OUT_OF_FUEL) or expanded.outcome == OUT_OF_FUEL:
        raise Discard
    found, wanted = _observed(expanded), _observed(meant)
    if found != wanted:
        raise Violation("its expansion {}, but by assignment it {}", found, wanted, cause="differs")


def _observed(run: Run) -> str:
    ending = run.halt.result if run.halt else run.end.term.text if run.steps else ""
    return f"prints {(run.output or '').split()} and ends with {run.outcome} {ending}".rstrip()
