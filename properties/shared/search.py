"""Random search for failures, driven by a seeded PRNG."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from calculi.shared.nodes import Node
from generators.shared.choices import DeadEnd, seeded
from generators.shared.sizing import not_far_over
from properties.shared.tester import Failure, Tester

# Small programs cost little and show shallow faults first. The factors' mean is just over 1.
_SIZE_FACTORS = (0.15, 0.3, 0.5, 0.8, 1.2, 1.5, 1.8, 2.2)


def subjects(
    tester: Tester,
    seed: int | str,
    size: int | None = None,
    first_turn: int = 0,
    *,
    bounded: bool = False,
) -> Iterator[Node | None]:
    """An endless stream of programs, and of the queries that the tester's properties are about.

    Without a `size`, sizes vary around the calculus's own. None stands for a failed attempt, so
    that a caller's clock is looked at even if a generator never succeeds. Queries start small and
    grow from turn to turn, so a caller that takes only a few varies `first_turn`. If `bounded`,
    a program far over its size is drawn again.
    """
    calculus, choices = tester.calculus, seeded(seed)
    kinds = {e.about: calculus.generator(e.about, tester.model) for e in tester.properties}
    if bounded and None in kinds:
        kinds[None] = partial(not_far_over, kinds[None])
    sizes = [size or max(3, round(calculus.size * factor)) for factor in _SIZE_FACTORS]
    for turn in count(first_turn):
        choices.new_swarm()
        swarm = [(kinds[None], target) for target in sizes if None in kinds]
        swarm += [
            (kinds[kind], sizes[(turn + more) % len(sizes)])
            for kind in filter(None, kinds)
            for more in range(kind.per_turn)
        ]
        for generate, target in swarm:
            try:
                made = generate(choices, target)
            except DeadEnd:
                made = None
            except Exception as error:
                tester.record_fault(error, None)
                made = None
            yield made


def search(tester: Tester, seed: int | str, size: int | None = None) -> Iterator[Failure | None]:
    """Examine cases for ever, giving each one's failure or None. The caller decides when to stop.

    What it gives depends on the seed alone, not on what the tester has examined before.
    """
    tester.turns.clear()
    for subject in subjects(tester, seed, size):
        yield None if subject is None else tester.examine(subject)
