"""Tells a solver that cannot end from one that is only slow. No correct run is stopped here."""

from collections.abc import Sequence

from calculi.core_alms.constraints import Problem, Rewrite
from calculi.core_alms.generalisation import Generalisation
from calculi.core_alms.types import TypeVar
from calculi.shared.binding import weight

_SHALLOW = 16


class Divergence(Generalisation):
    def watch_progress(self, problem: Problem, step: Rewrite) -> None:
        """The solver is deterministic, so it is in a loop if it comes back to where it was.

        As in Brent's method, where it was is noted after 2ⁿ steps.
        """
        mark, noting = problem.mark, problem.rewrites.bit_count() == 1
        sizes = len(self.state.substitution), len(problem.pending)
        if noting or (mark and mark[:2] == (sizes, step)):
            now = sizes, step, list(problem.pending), problem.residue()
            if now == mark:
                self.reject("terminates", "{} is taken again and again, to no effect", step.rule)
            problem.mark = now if noting else mark

    def _watch_depth(self, problem: Problem, name: str, fresh: Sequence[TypeVar]) -> None:
        """No finite solution is deeper than all the constructors there are, end to end."""
        depth = problem.depths.get(name, 0) + 1
        for each in fresh:
            problem.depths[each.name] = depth
        if depth % _SHALLOW == 0:
            written = sum(weight(each.lower) + weight(each.upper) for each in problem.atoms)
            if depth > problem.substituted + written:
                self.reject("terminates", "decomposition has gone {} deep, and cannot end", depth)
