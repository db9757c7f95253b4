"""How checking and stepping grow with a program's size."""

import pickle
import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import islice
from statistics import median
from time import perf_counter
from typing import Any

from calculi.shared.binding import size
from properties.shared.calculus import Calculus
from properties.shared.search import subjects
from properties.shared.tester import is_accepted
from qualcheck.registry import load_calculus
from qualcheck.rulesets import make_tester
from reports.tables import table

CALCULI = ("lambda-ms", "fca", "ural")


def _cost(prepare: Callable[[], Callable[[], object]]) -> tuple[float, float]:
    """Microseconds, and peak bytes in a second go, since tracing slows the clock."""
    work = prepare()
    start = perf_counter()
    work()
    elapsed = perf_counter() - start
    work = prepare()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return elapsed * 1e6, peak


def _costs(calculus: Calculus, program: Any) -> list[float]:
    """Per node, on a fresh copy and a fresh model, so that nothing is remembered."""
    stored = pickle.dumps(program)  # its fields alone, without the cached hashes and free names

    def checking() -> Callable[[], object]:
        return partial(calculus.model().check, pickle.loads(stored))

    def stepping() -> Callable[[], object]:
        model = calculus.model()
        return partial(model.run, model.start(model.check(pickle.loads(stored))), 1)

    checking()()  # Z3's start-up is not checking
    return [each / size(program) for each in (*_cost(checking), *_cost(stepping))]


def growth(name: str, factor: int) -> list[object]:
    calculus = load_calculus(name)
    tester = make_tester(calculus, properties=["progress"])
    target = calculus.size * factor
    made = (each for each in subjects(tester, 1, target) if each and size(each) > target / 2)
    programs = list(islice((p for p in made if is_accepted(calculus.case(tester.model, p))), 7))
    columns = zip(*(_costs(calculus, each) for each in programs), strict=True)
    return [name, round(median(map(size, programs))), *(f"{median(c):.1f}" for c in columns)]


def main() -> None:
    units = ("check µs/node", "check bytes/node", "step µs/node", "step bytes/node")
    sizes = [growth(name, factor) for name in CALCULI for factor in (1, 10, 100)]
    print(*table(("calculus", "size", *units), sizes, "<>>>>>"), sep="\n")


if __name__ == "__main__":
    main()
