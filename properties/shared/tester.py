"""Applies a calculus's properties to programs under one rule set."""

from __future__ import annotations

import builtins
import traceback
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from threading import RLock

from calculi.shared.binding import size, weight
from calculi.shared.errors import LimitExceeded, Undecided
from calculi.shared.limits import allow_deep_terms, pace_collector
from calculi.shared.model import Model
from calculi.shared.nodes import Node, Query
from calculi.shared.rules import Rejection
from properties.shared.calculus import Calculus
from properties.shared.kinds import DIFFERS, KINDS, UNSAFE, is_users_variant
from properties.shared.property import Case, Discard, Property, Violation
from properties.shared.tally import Tally

TYPING = "typing"
"""What is unknown when the rules neither accept nor reject a program."""

_THINNEST_SAFETY = 4  # unlike a lemma, a safety property may need a rare program to fail

_ONE_AT_A_TIME = RLock()
"""A property may keep a model of its own as an oracle, and no model can serve two threads."""


@dataclass(frozen=True)
class Failure:
    case: Case
    property: Property
    violation: Violation
    known: str = ""
    """The name of the `Known` erratum that explains it, if one does."""
    erratum: str = ""
    """Under the printed rules, once shrunk: the erratum that alone makes it fail."""
    informational: bool = False
    """A user's variant differs from the reference rules, and nobody asked whether it does."""
    shrunk: bool = False
    """Shrinking ran to its end."""

    @builtins.property
    def excused(self) -> bool:
        """Whether it is shown but fails no run."""
        return bool(self.known) or self.informational


def _rank(failure: Failure) -> tuple[bool, int]:
    return failure.excused, KINDS.index(failure.property.kind)


@dataclass(frozen=True)
class Fault:
    """A crash in a model, a generator or a property. It is never a finding and never a pass."""

    calculus: str
    summary: str
    traceback: str
    program: str


class Tester:
    """Whoever uses one must report its `faults`."""

    __test__ = False

    def __init__(
        self,
        calculus: Calculus,
        model: type[Model] | None = None,
        rules: str = "repaired",
        properties: Sequence[Property] | None = None,
    ) -> None:
        allow_deep_terms()
        pace_collector()
        self.calculus = calculus
        self.model = (model or calculus.model)()
        self.rules = rules
        self.properties = calculus.properties if properties is None else properties
        chosen = {each.name for each in self.properties}
        self.named = chosen if len(self.properties) < len(calculus.properties) else set()
        """The properties that were asked for by name. To choose some is to name them."""
        self.tally = Tally()
        self.faults: list[Fault] = []
        self.turns: Counter[str] = Counter()
        self.thinning = 1
        """How many times rarer the costly properties' turns are now. A search raises it."""
        self.starting = False
        """Whether a search is still too young for the properties that are slow to start."""
        self.expected: tuple[Node, bool] | None = None
        """A program, and whether its maker expects the rules to accept it. Kept if they differ."""
        self._by_subject: dict[object, tuple[Sequence[Property], list[Property]]] = {}

    def judge(
        self, case: Case, properties: Sequence[Property], tally: Tally | None = None
    ) -> Failure | None:
        """The worst failure that is not excused, or else the worst that is. Order breaks ties."""
        tally = tally or Tally()
        worst = None
        for each in properties:
            if worst and _rank(worst) <= (False, KINDS.index(each.kind)):
                continue
            try:
                with _ONE_AT_A_TIME:
                    each.check(case)
            except Discard:
                tally.discarded[each.name] += 1
                continue
            except Undecided:
                tally.unknown[each.name] += 1
            except Violation as violation:
                tally.checked[each.name] += 1
                failure = self._failure(case, each, violation)
                worst = min(worst or failure, failure, key=_rank)
            else:
                tally.checked[each.name] += 1
        return worst

    def _failure(self, case: Case, failed: Property, violation: Violation) -> Failure:
        known = (
            each.name for each in self.calculus.known if each.explains(case, failed, violation)
        )
        expected = failed.kind == DIFFERS and is_users_variant(self.rules)
        informational = expected and failed.name not in self.named
        return Failure(case, failed, violation, next(known, ""), informational=informational)

    def verify(self, case: Case) -> Failure | None:
        """Judge by every property that applies. A crash is the caller's to report."""
        return self.judge(case, self._applicable(case, is_accepted(case)), self.tally)

    def _applicable(self, case: Case, accepted: bool) -> list[Property]:
        key = type(case.subject), accepted
        properties, found = self._by_subject.get(key, (None, []))
        if properties is not self.properties:
            wanted = [each for each in self.properties if accepted or each.ill_typed_too]
            found = [each for each in wanted if each.applies_to(case.subject)]
            self._by_subject[key] = self.properties, found
        return found.copy()

    def _takes_its_turn(self, wanted: Property, subject: Node, nodes: int) -> bool:
        if wanted.slow_to_start and self.starting:
            return False
        surprising = self.expected and subject is self.expected[0]
        if surprising and wanted.ill_typed_too and wanted.always_within:
            return True
        # Lemma cases are thinned as they are generated.
        stride = 1 if wanted.about else self.thinning
        if wanted.kind == UNSAFE:
            stride = min(stride, _THINNEST_SAFETY)
        if not 0 < nodes <= wanted.always_within:
            stride *= wanted.every
        if stride == 1 or wanted.name in self.named:
            return True
        turn = self.turns[wanted.name]
        self.turns[wanted.name] = turn + 1
        # Sizes come round in a cycle, so a fixed place in each lap would always get the same one.
        return turn % stride == turn // stride % stride

    def examine(self, subject: Node, *, thorough: bool = False) -> Failure | None:
        """Judge one generated case and count it. Costly properties take turns, unless thorough."""
        try:
            return self._examine(subject, thorough)
        except Undecided:
            self.tally.unknown[TYPING] += 1
        except LimitExceeded:
            self.tally.over_limit += 1
        except Exception as error:
            self.record_fault(error, subject)
        return None

    def _examine(self, subject: Node, thorough: bool) -> Failure | None:
        tally = self.tally
        self.model.reached.clear()
        case = self.calculus.case(self.model, subject)
        accepted = is_accepted(case)
        due = self._applicable(case, accepted)
        if self.expected and self.expected[1] == accepted:
            self.expected = None
        if not thorough:
            nodes = size(subject)
            due = [e for e in due if e.every == 1 or self._takes_its_turn(e, subject, nodes)]
        before = [tally.checked[each.name] for each in due]
        failure = self.judge(case, due, tally)
        if failure and failure.property.kind != UNSAFE:
            # A suspect program is worth the safety properties whose turn it is not.
            applicable = self._applicable(case, accepted)
            more = [each for each in applicable if each.kind == UNSAFE and each not in due]
            before += [tally.checked[each.name] for each in more]
            due += more
            failure = min(failure, self.judge(case, more, tally) or failure, key=_rank)
        # A lemma about types has no term nodes.
        nodes = weight(subject) if isinstance(subject, Query) else size(subject)
        run = vars(case).get("run")
        for at, each in enumerate(due):
            if tally.checked[each.name] > before[at]:
                tally.property_sizes[each.name][nodes] += 1
                if run is not None:
                    tally.property_steps[each.name][run.length] += 1
        if not accepted:
            tally.rejected += 1
            return failure
        tally.rules.update(self.model.reached)
        if isinstance(subject, Query):
            tally.queries += 1
            return failure
        tally.programs += 1
        tally.sizes[nodes] += 1
        if run is not None:
            tally.steps[run.length] += 1
            tally.outcomes[run.outcome] += 1
        return failure

    def retry(self, subject: Node, wanted: Property, fuel: int | None = None) -> Failure | None:
        """Judge by one property, without counting."""
        case = self.calculus.case(self.model, subject, fuel)
        try:
            if wanted.applies_to(subject) and (wanted.ill_typed_too or is_accepted(case)):
                return self.judge(case, (wanted,))
        except LimitExceeded:
            self.tally.over_limit += 1
        except Exception as error:
            self.record_fault(error, subject)
        return None

    def record_fault(self, error: Exception, subject: Node | None) -> None:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        summary = f"{type(error).__name__} in {frame.name}, line {frame.lineno}"
        if all(fault.summary != summary for fault in self.faults):
            text = "".join(traceback.format_exception(error, limit=-12))
            self.faults.append(Fault(self.calculus.name, summary, text, self._text(subject)))

    def _text(self, subject: Node | None) -> str:
        try:
            return "" if subject is None else self.calculus.file_text(subject)
        except Exception:  # the printer may be what crashed
            return repr(subject)


def is_accepted(case: Case) -> bool:
    """Whether the case is a query, or a program that its rules accept."""
    if isinstance(case.subject, Query):
        return True
    try:
        return case.checked is not None
    except Rejection:
        return False
