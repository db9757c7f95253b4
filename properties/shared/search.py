"""Random search for failures, driven by a seeded PRNG."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from math import inf

from calculi.shared.binding import weight
from calculi.shared.nodes import Node, Query
from calculi.shared.rules import Rejection
from generators.shared.choices import Choices, DeadEnd, seeded
from generators.shared.sizing import not_far_over
from generators.shared.typos import mistyped
from properties.shared.minimise import reread
from properties.shared.tester import Failure, Tester

# Small programs cost little and show shallow faults first. The factors' mean is just over 1.
_SIZE_FACTORS = (0.15, 0.3, 0.5, 0.8, 1.2, 1.5, 1.8, 2.2)

_HEAD_START = 128  # programs, which show most faults and cost about as much as loading the figures
_PROGRAMS_PER_THINNING = 256  # any sooner, and faults that only a lemma shows are found later
_LARGEST_TO_REPEAT = 48  # nodes, types included
_REMEMBERED = 4_096
_REPEATS_IN_A_ROW = 8
_TYPOS_PER_TURN = 3


class _Novelty:
    """Tells the cases that a generator has made before."""

    def __init__(self) -> None:
        self.seen: set[Node] = set()
        self.in_a_row = 0

    def repeats(self, made: Node) -> bool:
        """Now and then a repeat passes, so that a generator with few cases still fills a count."""
        if weight(made) <= _LARGEST_TO_REPEAT:
            if len(self.seen) >= _REMEMBERED:
                self.seen.clear()
            known = len(self.seen)
            try:
                self.seen.add(made)
            except TypeError:  # a field has no hash
                return False
            if len(self.seen) == known and self.in_a_row < _REPEATS_IN_A_ROW:
                self.in_a_row += 1
                return True
        self.in_a_row = 0
        return False


def head_start(seconds: float = inf, programs: float = inf) -> int:
    """For a search with this budget. A short one has none, so that every property gets a case."""
    return _HEAD_START if seconds >= 4 and programs >= 4 * _HEAD_START else 0


def subjects(
    tester: Tester,
    seed: int | str,
    size: int | None = None,
    first_turn: int = 0,
    *,
    bounded: bool = False,
    earlier: int = 0,
    head_start: int = 0,
) -> Iterator[Node | None]:
    """An endless stream of programs, and of the queries that the tester's properties are about.

    Without a `size`, sizes vary around the calculus's own. None stands for a failed attempt or a
    repeat, so that a caller's clock is looked at even if a generator never succeeds. Queries start
    small and grow from turn to turn, so a caller that takes only a few varies `first_turn`. If
    `bounded`, a program far over its size is drawn again.

    Most false lemmas fail within their first few cases, so the stream thins them as it goes on,
    and the tester's costly properties with them. `earlier` counts the programs before this stream.
    For the first `head_start` of them, nothing is tried that has a parser or a rule file to load.
    """
    calculus, choices = tester.calculus, seeded(seed)
    kinds = {e.about: calculus.generator(e.about, tester.model) for e in tester.properties}
    if bounded and None in kinds:
        kinds[None] = partial(not_far_over, kinds[None])
    sizes = [size or max(3, round(calculus.size * factor)) for factor in _SIZE_FACTORS]
    novelty = {kind: _Novelty() for kind in kinds}
    thinnest = calculus.thinning if None in kinds and not tester.named else 1
    for turn in count(first_turn):
        programs = earlier + (turn - first_turn) * len(sizes)
        tester.thinning = thin = min(thinnest, 1 + programs // _PROGRAMS_PER_THINNING)
        tester.starting = programs < head_start and not tester.named
        choices.new_swarm()
        swarm: list[tuple[type[Query] | None, int]] = [(None, e) for e in sizes if None in kinds]
        swarm += [
            (kind, sizes[(turn // thin + more) % len(sizes)])
            for kind in filter(None, kinds)
            for more in range((turn + 1) * kind.per_turn // thin - turn * kind.per_turn // thin)
        ]
        written = []
        for kind, target in swarm:
            made = _attempt(tester, kinds[kind], choices, target)
            if made is not None and novelty[kind].repeats(made):
                made = None
            if made is not None and kind is None:
                written.append(made)
                # A generator is sometimes wrong, so these comparisons are thinned too, but less.
                due = choices.well_typed is not None and turn % (1 + thin // 5) == 0
                tester.expected = (made, bool(choices.well_typed)) if due else None
            yield made
        if calculus.typos and turn % thin == 0 and not tester.starting:
            for each in written[1 : 1 + _TYPOS_PER_TURN]:
                made = _attempt(tester, _accepted_typo, tester, choices, each)
                tester.expected = None if made is None else (made, False)
                yield made


def _attempt(tester: Tester, make: Callable[..., Node | None], *arguments: object) -> Node | None:
    try:
        return make(*arguments)
    except DeadEnd:
        pass
    except Exception as error:
        tester.record_fault(error, None)
    return None


def _accepted_typo(tester: Tester, choices: Choices, program: Node) -> Node | None:
    """Most are rightly refused. The rest are read from their text, as a user's would be."""
    made = mistyped(choices, program)
    try:
        tester.model.check(made)
    except Exception as error:  # the tester meets a crash again, if any text can cause it
        if isinstance(error, Rejection):
            return None
    return reread(tester, made)


def search(
    tester: Tester, seed: int | str, size: int | None = None, head_start: int = 0
) -> Iterator[Failure | None]:
    """Examine cases for ever, giving each one's failure or None. The caller decides when to stop.

    What it gives depends on the seed alone, not on what the tester has examined before.
    """
    tester.turns.clear()
    for subject in subjects(tester, seed, size, head_start=head_start):
        yield None if subject is None else tester.examine(subject)
