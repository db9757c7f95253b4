"""Why a premise is there: an instance of its rule where it alone fails, closed into a program."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from time import perf_counter

from calculi.shared.binding import free, size, weight
from calculi.shared.errors import LimitExceeded
from calculi.shared.nodes import Node, Query, Term, walk
from generators.shared.choices import DeadEnd, seeded
from generators.shared.shrinking import shrink
from generators.shared.variations import varied
from properties.shared.hunt import Hunt, smallest
from properties.shared.kinds import DIFFERS, UNSAFE
from properties.shared.minimise import minimise, reread
from properties.shared.pursuit import Surroundings, narrowed, pursue, safety_of
from properties.shared.search import subjects
from properties.shared.tester import Failure, Tester, is_accepted

_ROUND = 5  # generated cases, which cost little and may be instances as they are
_VARIATIONS = 12  # for each round
_LARGEST, _STOCK, _CUTS = 40, 60, 10
_ATTEMPTS = 25  # around each instance


class _Aim:
    """For a tester whose rules do without one premise of `rule`."""

    def __init__(self, tester: Tester, rule: str, seed: int | str) -> None:
        self.tester, self.calculus, self.choices = tester, tester.calculus, seeded(f"{seed}/aim")
        self.reference = self.calculus.model()
        own = [form for e in tester.model.rules.values() if e.name == rule for form in e.forms]
        self.forms = tuple(own) or (Node,)
        self.stock: list[Node] = []
        """Small cases, or parts of them, in which the rule may be used."""
        self.cuts_left = _CUTS
        self.instances: list[Node] = []
        self.seen = -1

    def is_instance(self, program: Node) -> bool:
        """Whether the premise is all that refuses a program."""
        case = self.calculus.case
        if isinstance(program, Query):
            return False
        try:
            lax = is_accepted(case(self.tester.model, program))
            found = lax and not is_accepted(case(self.reference, program))
        except LimitExceeded:
            return False
        except Exception as error:
            # A part of the wrong sort may make a tree that no text gives, and so no program.
            if reread(self.tester, program) == program:
                self.tester.record_fault(error, program)
            return False
        return found

    def _take(self, subject: Node) -> None:
        # A change of type breaks whatever is around it, so a part does better by itself.
        uses = [each for each in walk(subject) if isinstance(each, self.forms)]
        parts = [
            e for e in uses if isinstance(e, Term) and isinstance(subject, Term) and not free(e)
        ]
        # A lemma's case need not hold the form, but they must not crowd out those that do.
        wanted = uses or (isinstance(subject, Query) and self.choices.chance(0.1))
        for each in [subject, *parts[-2:]] if wanted else ():
            if size(each) <= _LARGEST:
                self.stock.append(each)
        if uses and self.forms != (Node,) and self.cuts_left and self._has_form(subject):
            self.cuts_left -= 1
            self.stock.append(self._cut(subject, self._has_form))
        del self.stock[:-_STOCK]

    def _cut(self, program: Node, wanted: Callable[[Node], bool]) -> Node:
        """A cut may leave a tree that no text gives, such as an empty list that may not be."""

        def keeps(each: Node) -> bool:
            return wanted(each) and reread(self.tester, each) == each

        return shrink(program, keeps, self.calculus.simpler, effort=40)

    def _has_form(self, program: Node) -> bool:
        """Whether it is a well-typed program in which the rule may be used."""
        if isinstance(program, Query) or not any(isinstance(e, self.forms) for e in walk(program)):
            return False
        try:
            return is_accepted(self.calculus.case(self.reference, program))
        except LimitExceeded:
            return False

    def _candidate(self, donor: Node) -> Node:
        choices, probe = self.choices, self.calculus.probe
        made = min(choices.pick(self.stock), choices.pick(self.stock), key=weight)
        probing = probe and (isinstance(made, Query) or choices.chance(0.5))
        if not probing or choices.chance(0.2):
            simpler, forms = self.calculus.simpler, self.forms
            made = varied(choices, made, donor, simpler, forms, careless=not probing)
        if probe and probing:
            made = probe(choices, self.tester.model, made)
            if choices.chance(0.3):
                self._take(made)
        return made

    def _varied_instance(self, subject: Node) -> Node | None:
        self._take(subject)
        for _ in range(_VARIATIONS if self.stock else 0):
            with suppress(DeadEnd, LimitExceeded):
                made = self._candidate(subject)
                if self.is_instance(made) and reread(self.tester, made) == made:
                    return made
        return None

    def programs(self, subject: Node) -> Iterator[Node | None]:
        """An instance, if one turns up with the help of a generated case; then those around it."""
        self.seen += 1
        program = subject if self.is_instance(subject) else None
        if program is None and self.seen % _ROUND:
            return
        try:
            if program is None:
                program = self._varied_instance(subject)
            else:
                self._take(program)
        except Exception as error:
            self.tester.record_fault(error, subject)
            return
        if program is None:
            if self.instances:
                yield from self._around([self.choices.pick(self.instances)], _ATTEMPTS // 3)
            return
        yield program
        least = self._cut(program, self.is_instance)
        if least not in self.instances:
            self.instances.append(least)
            yield from self._around([least, program], _ATTEMPTS)

    def _around(self, cases: list[Node], attempts: int) -> Iterator[Node | None]:
        seed = self.choices.below(1 << 30)
        return islice(Surroundings(self.tester, cases, self.is_instance, seed), attempts)


def aim(
    tester: Tester,
    rule: str,
    seed: int | str,
    seconds: float,
    clock: Callable[[], float] = perf_counter,
) -> Hunt:
    """Seek an unsafe program until time is up, and settle for a failed lemma only then.

    That the rules now differ from the reference shows no need, unless that was asked for.
    """
    start, aimed = clock(), _Aim(tester, rule, seed)
    asked = [e for e in tester.properties if e.kind != DIFFERS or e.name in tester.named]
    usual, judge = narrowed(tester, asked), safety_of(tester)
    tally = usual.tally = judge.tally = tester.tally

    def late() -> bool:
        return clock() - start > 0.9 * seconds

    def failures() -> Iterator[Failure | None]:
        for subject in subjects(usual, seed):
            failure = usual.examine(subject) if subject else None
            yield failure
            if failure and not failure.excused and judge.properties:
                cases = [minimise(tester, failure, 60), failure]
                yield pursue(tester, cases, f"{seed}/{tally.programs}", 4 * _ATTEMPTS, late).unsafe
            for program in aimed.programs(subject) if subject and judge.properties else ():
                yield judge.examine(program) if program else None

    found, elapsed = None, 0.0
    for failure in failures():
        if failure and not failure.excused and (not found or failure.property.kind == UNSAFE):
            found, elapsed = failure, clock() - start
        done = found and (found.property.kind == UNSAFE or not judge.properties)
        if done or (late() if found else clock() - start > seconds):
            break
    programs, queries, searched = tally.programs, tally.queries, clock() - start
    if found is None:
        return Hunt(None, searched, programs, queries)
    end = start + max(seconds, searched + seconds / 10)
    best = smallest(tester, found, seed, 200, stop=lambda: clock() > end)
    return Hunt(best, elapsed, programs, queries, clock() - start - searched)
