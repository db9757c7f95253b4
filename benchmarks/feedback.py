"""Does coverage feedback kill mutants sooner than plain generation?

The search with feedback keeps each program that shows a new pair of a typing rule and a reduction
rule, and spends a share of its turns on mutations of the programs that it has kept.
"""

from collections.abc import Iterator
from itertools import product
from statistics import geometric_mean, median
from time import process_time
from typing import Annotated

import typer

from benchmarks.speed import CALCULI
from calculi.shared.nodes import Node, Query, walk
from calculi.shared.reduction import REDUCTION
from generators.shared.choices import Choices, seeded
from generators.shared.sites import sites
from properties.shared.search import subjects
from properties.shared.tester import Failure, Tester
from qualcheck.registry import load_calculus
from qualcheck.rulesets import make_tester
from reports.tables import table

_SHARES = (0.0, 0.25, 0.5)


def _mutate(choices: Choices, program: Node, donor: Node) -> Node:
    """Put a part of either program in some place that admits it."""
    site = choices.pick([each for each in sites(program) if isinstance(each.value, Node)])
    parts = [each for each in (*walk(program), *walk(donor)) if site.admits(each)]
    mutated: Node = site.put(choices.pick(parts)) if parts else program
    return mutated


def search_with_feedback(tester: Tester, seed: int, share: float) -> Iterator[Failure | None]:
    choices, fresh = seeded(f"{seed}/mutations"), subjects(tester, seed)
    reductions = {each.name for each in tester.model.rules.values() if each.judgement is REDUCTION}
    kept: list[Node] = []
    seen: set[tuple[str, str]] = set()
    while True:
        if kept and choices.chance(share):
            subject: Node | None = _mutate(choices, choices.pick(kept), choices.pick(kept))
        else:
            subject = next(fresh)
        yield None if subject is None else tester.examine(subject)
        if share and subject is not None and not isinstance(subject, Query):
            reached = tester.model.reached
            pairs = set(product(reached - reductions, reached & reductions))
            if not pairs <= seen:
                seen |= pairs
                kept.append(subject)


def _seconds_to_kill(name: str, mutant: str, seed: int, share: float, cap: float) -> float:
    tester, start = make_tester(name, f"mutant:{mutant}"), process_time()
    for failure in search_with_feedback(tester, seed, share):
        if (failure and not failure.known) or process_time() - start > cap:
            break
    return min(process_time() - start, cap)


def main(
    calculi: Annotated[list[str] | None, typer.Argument()] = None,
    seeds: Annotated[int, typer.Option(min=1)] = 5,
    cap: Annotated[float, typer.Option(help="Processor seconds for one trial.")] = 10,
) -> None:
    rows = []
    for name in calculi or CALCULI:
        trials = list(product(load_calculus(name).mutants, range(1, seeds + 1)))
        # Interleaved, so that no search has warmer caches than another.
        times = [
            {
                share: _seconds_to_kill(name, mutant.name, seed, share, cap)
                for share in (_SHARES if seed % 2 else reversed(_SHARES))
            }
            for mutant, seed in trials
        ]
        for share in _SHARES:
            column = [each[share] for each in times]
            killed = f"{sum(each < cap for each in column)}/{len(column)}"
            figures = (median(column), geometric_mean(column), sum(column) / len(column))
            rows.append((name, f"{share:.0%}", killed, *(f"{each * 1000:.0f}" for each in figures)))
    headings = ("calculus", "mutations", "killed", "median ms", "geometric mean ms", "mean ms")
    print(*table(headings, rows, "<>>>>>"), sep="\n")


if __name__ == "__main__":
    typer.run(main)
