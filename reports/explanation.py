"""A stored finding, checked again so that it can be explained."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from calculi.shared.errors import InputError
from calculi.shared.nodes import Node
from properties.shared.calculus import Calculus
from properties.shared.kinds import FOR_INFORMATION, MEANINGS
from properties.shared.property import Property
from properties.shared.standard import round_trip
from properties.shared.tester import Tester, is_accepted
from reports.changes import Departure, departures
from reports.evidence import Evidence, evidence
from reports.excerpts import abridged, clipped
from reports.record import Coverage, Entry
from reports.reproduction import command, pytest_case

NEW, OLD, KNOWN, MENDED = "new", "seen before", "known erratum", "no longer fails"
INFORMATION = "information"


@dataclass(frozen=True)
class Loader:
    """How to get from names and text back to rules and trees. Either may raise `InputError`."""

    tester: Callable[[Entry | Coverage], Tester]
    parse: Callable[[str, Calculus], Node]


@dataclass(frozen=True)
class Explanation:
    entry: Entry
    status: str
    program: str
    message: str
    command: str
    pytest_case: str
    statement: str = ""
    source: str = ""
    note: str = ""
    """Why there is no evidence, or which known erratum explains it."""
    evidence: Evidence = field(default_factory=Evidence)
    departures: tuple[Departure, ...] = ()

    @property
    def title(self) -> str:
        finding = self.entry.finding
        return f"{finding.property} fails in {finding.calculus}"

    @property
    def kind(self) -> str:
        return self.entry.finding.kind

    @property
    def meaning(self) -> str:
        """What its kind says about the rules; nothing, once it no longer fails."""
        remarks = [clipped(each, 600) for each in self.entry.finding.remarks]
        excuse = [FOR_INFORMATION] if self.status == INFORMATION else []
        return "" if self.status == MENDED else " ".join([MEANINGS[self.kind], *excuse, *remarks])

    @property
    def standing(self) -> bool:
        """Whether it should fail a build."""
        return self.status in (NEW, OLD)


def explain(entry: Entry, loader: Loader) -> Explanation:
    """One finding that cannot be explained must not cost a night's report, so this never raises."""
    finding, history = entry.finding, NEW if entry.new else OLD
    stored = Explanation(
        entry,
        KNOWN if finding.known else INFORMATION if finding.informational else history,
        abridged(finding.program.rstrip("\n"), 150, 50),
        clipped(finding.message, 600),
        command(finding, entry.spec),
        pytest_case(finding, entry.spec, entry.key),
    )
    try:
        tester = loader.tester(entry)
        stored = _with_theorem(stored, tester)
        return _checked_again(stored, tester, loader)
    except InputError as error:
        problem = f"it cannot be checked again: {error.message}"
    except Exception as error:
        problem = f"checking it again crashed: {type(error).__name__}: {error}"
    return replace(stored, note=f"This is shown as it was stored, because {problem}")


def _theorem(calculus: Calculus, name: str) -> Property:
    for each in calculus.properties:
        if each.name == name:
            return each
    raise InputError(f"{calculus.name} has no property {name} now")


def _with_theorem(stored: Explanation, tester: Tester) -> Explanation:
    finding, calculus = stored.entry.finding, tester.calculus
    wanted = _theorem(calculus, finding.property)
    differing = departures(calculus, finding.rules, type(tester.model), finding.erratum)
    # A folder from an earlier release holds no kind, and one may have been guessed.
    stored = replace(
        stored, entry=replace(stored.entry, finding=replace(finding, kind=wanted.kind))
    )
    return replace(stored, statement=wanted.statement, source=wanted.source, departures=differing)


def _checked_again(stored: Explanation, tester: Tester, loader: Loader) -> Explanation:
    finding, calculus = stored.entry.finding, tester.calculus
    wanted = _theorem(calculus, finding.property)
    if wanted.name == round_trip.name:
        note = "The text is what is wrong, so it cannot be checked again or reproduced from it."
        return replace(stored, note=note, command="", pytest_case="")
    case = calculus.case(tester.model, loader.parse(finding.program, calculus), finding.fuel)
    if not (wanted.ill_typed_too or is_accepted(case)):
        return replace(stored, status=MENDED, note="The rules now reject this program.")
    failure = tester.judge(case, (wanted,))
    if failure is None:
        return replace(stored, status=MENDED, note="The property now holds of this program.")
    notes = [] if stored.entry.shrunk else ["The search stopped before it could shrink this."]
    notes += [
        f"The known erratum {each.name} explains this. {each.sentence}"
        for each in calculus.known
        if each.name == failure.known
    ]
    if stored.departures and Tester(calculus).retry(case.subject, wanted, case.fuel):
        notes.append("It fails under the repaired rules too.")
        stored = replace(stored, departures=() if failure.known else stored.departures)
    return replace(stored, note=" ".join(notes), evidence=evidence(calculus, failure))
