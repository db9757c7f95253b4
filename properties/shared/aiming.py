"""Why a premise is there: an instance of its rule where it alone fails, closed into a program."""

from collections.abc import Callable, Iterator
from itertools import islice
from time import perf_counter

from calculi.shared.errors import LimitExceeded
from calculi.shared.nodes import Node, Term, walk
from generators.shared.choices import DeadEnd, seeded
from generators.shared.shrinking import shrink
from generators.shared.variations import varied
from properties.shared.hunt import Hunt, smallest
from properties.shared.kinds import DIFFERS, UNSAFE
from properties.shared.pursuit import Surroundings, narrowed, safety_of
from properties.shared.search import search
from properties.shared.tester import Failure, Tester, is_accepted

_VARIATIONS = 12  # of each program
_ATTEMPTS = 40  # around each instance


class _Aim:
    """For a tester whose rules do without one premise of `rule`."""

    def __init__(self, tester: Tester, rule: str, seed: int | str) -> None:
        self.tester, self.calculus, self.choices = tester, tester.calculus, seeded(f"{seed}/aim")
        self.reference = self.calculus.model()
        self.generate = self.calculus.generator(None, tester.model)
        own = [form for e in tester.model.rules.values() if e.name == rule for form in e.forms]
        self.forms = tuple(own) or (Node,)
        self.instances: set[Node] = set()

    def is_instance(self, program: Node) -> bool:
        """Whether the premise is all that refuses a program."""
        case = self.calculus.case
        try:
            lax = is_accepted(case(self.tester.model, program))
            return lax and not is_accepted(case(self.reference, program))
        except LimitExceeded:
            return False

    def _candidates(self) -> Iterator[Node | None]:
        choices, calculus = self.choices, self.calculus
        choices.new_swarm()
        program, donor = (self.generate(choices, choices.between(3, 16)) for _ in range(2))
        if program is None or donor is None:
            return
        yield program
        if not any(isinstance(each, self.forms) for each in walk(program)):
            return
        # A change of type breaks whatever is around it, so a part does better by itself.
        parts = [each for each in walk(program) if isinstance(each, Term)]
        parts = [each for each in parts if isinstance(each, self.forms) and each is not program]
        parts = parts if isinstance(program, Term) else []
        for _ in range(_VARIATIONS):
            whole = choices.pick(parts) if parts and choices.chance(0.4) else program
            try:
                if calculus.probe and choices.chance(0.3):
                    yield calculus.probe(choices, self.tester.model, whole)
                else:
                    yield varied(choices, whole, donor, calculus.simpler, self.forms)
            except (DeadEnd, LimitExceeded):
                yield None

    def programs(self) -> Iterator[Node | None]:
        """From one generated program: the first instance that it gives, and programs around that."""
        program = None
        try:
            for program in self._candidates():
                if program and self.is_instance(program):
                    break
            else:
                return
            least = shrink(program, self.is_instance, self.calculus.simpler, effort=60)
        except DeadEnd:
            return
        except Exception as error:
            self.tester.record_fault(error, program)
            return
        yield program
        if least not in self.instances or self.choices.chance(0.2):
            self.instances.add(least)
            seed = self.choices.below(1 << 30)
            around = Surroundings(self.tester, [least, program], self.is_instance, seed)
            yield from islice(around, _ATTEMPTS)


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

    def failures() -> Iterator[Failure | None]:
        for failure in search(usual, seed):
            yield failure
            for program in aimed.programs() if judge.properties else ():
                yield program and judge.examine(program)

    found, elapsed = None, 0.0
    for failure in failures():
        if failure and not failure.excused and (not found or failure.property.kind == UNSAFE):
            found, elapsed = failure, clock() - start
        done = found and (found.property.kind == UNSAFE or not judge.properties)
        if done or clock() - start > (0.9 if found else 1) * seconds:
            break
    programs, queries, searched = tally.programs, tally.queries, clock() - start
    if found is None:
        return Hunt(None, searched, programs, queries)
    end = start + max(seconds, searched + seconds / 10)
    best = smallest(tester, found, seed, 200, stop=lambda: clock() > end)
    return Hunt(best, elapsed, programs, queries, clock() - start - searched)
