"""Constraint rewriting (figure 6.12): how a rule's result is put back in its context."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NoReturn

from calculi.core_alms.constraints import Atom, Origin, Problem, Rewrite, Subqualifier, Subtype
from calculi.core_alms.qualifying import Qualifying
from calculi.core_alms.types import Type, TypeVar
from calculi.shared.binding import free_names
from calculi.shared.derivation import Message
from calculi.shared.errors import LimitExceeded
from calculi.shared.rules import Rejection

MOST_REWRITES = 200_000
_MANY_REWRITES = 256

Simplification = Callable[[Problem, str], Rewrite | None]
"""A rule about one variable."""


class Rewriting(Qualifying, ABC):
    @abstractmethod
    def decomposition(self, problem: Problem, atom: Subtype) -> Rewrite | None:
        """The step that a pending atom calls for, or None once it is in the graph."""

    @abstractmethod
    def standardisation(self, problem: Problem, atom: Subqualifier) -> Rewrite | None:
        """The step that a pending atom calls for, or None once it is among the clauses."""

    def rewrite(
        self,
        before: Iterable[Atom],
        after: Sequence[Atom] = (),
        substitution: Mapping[str, Type] | None = None,
    ) -> Rewrite:
        """The conclusion of the rule being applied: `before` ⟼ `after`."""
        return Rewrite(self.active, tuple(before), after, substitution or {})

    def settle(self, problem: Problem, step: Rewrite | None = None) -> None:
        """Take a step, then decompose and standardise until nothing is pending."""
        pending = problem.pending
        while True:
            if step:
                self._take(problem, step)
            if not pending:
                return
            atom = pending.pop()
            try:
                if isinstance(atom, Subtype):
                    step = self.decomposition(problem, atom)
                else:
                    step = self.standardisation(problem, atom) if self.state.qualifiers else None
            except Rejection as rejection:
                rejection.place = rejection.place or atom.origin.place
                raise

    def _take(self, problem: Problem, step: Rewrite) -> None:
        """CR-Cxt: 𝒞[C] ⟼ θ(𝒞)[C′]"""
        problem.rewrites = count = problem.rewrites + 1
        if count > MOST_REWRITES:
            raise LimitExceeded(f"one binding needs more than {MOST_REWRITES:,} solver steps")
        if count >= _MANY_REWRITES:
            self.watch_progress(problem, step)
        state = self.state
        state.steps.append(step)
        _, before, after, substitution = step
        for atom in before if problem.clauses or problem.graph.succ else ():
            problem.remove(atom)
        problem.pending += after[::-1]
        for name, type in substitution.items():
            state.bind(name, type)
            problem.reopen(name)
            if name in problem.variances:
                variance = problem.variances.pop(name)
                for each in (type.name,) if isinstance(type, TypeVar) else sorted(free_names(type)):
                    problem.variances[each] = problem.variances.get(each, 0) | variance

    def watch_progress(self, problem: Problem, step: Rewrite) -> None:
        """Before each step of a problem that has taken many."""

    def try_rules(self, problem: Problem, names: Iterable[str], *rules: Simplification) -> bool:
        """Apply to each variable the first of the rules that fits. Says whether any did."""
        start, substitution = problem.rewrites, self.state.substitution
        for name in names:
            for each in () if name in substitution else rules:
                if step := each(problem, name):
                    self.settle(problem, step)
                    break
        return problem.rewrites > start

    def refute(self, origin: Origin, reason: str, *types: Type) -> NoReturn:
        """Fail the premise that asked for a constraint, which `reason` shows has no solution."""
        values = (*origin.message.values, *types)
        shown = iter(self.display(*[each for each in values if isinstance(each, Type)]))
        values = tuple(next(shown) if isinstance(each, Type) else each for each in values)
        template = origin.message.template
        if any(isinstance(each, Type) for each in values):
            template += f": {reason}"
        raise origin.rejection(Message(template, values))
