"""The solver loses solutions only where §6.3 and §6.4 say that it may."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from functools import cache
from itertools import chain
from typing import Any

from calculi.core_alms.constraints import LOSSY, Problem, Rewrite, Subtype
from calculi.core_alms.environment import Env
from calculi.core_alms.evidence import Binding
from calculi.core_alms.generalisation import Generalised
from calculi.core_alms.ground import Ground
from calculi.core_alms.inference import Mark
from calculi.core_alms.model import CoreAlms
from calculi.core_alms.queries import Solving
from calculi.core_alms.rewriting import Simplification
from calculi.core_alms.terms import Define, DefineRec
from calculi.core_alms.types import (
    INVARIANT,
    Applied,
    Scheme,
    Type,
    TypeVar,
    carrier,
    is_unlimited,
    monomorphic,
)
from calculi.shared.binding import free_names
from calculi.shared.nodes import walk
from calculi.shared.rules import Rejection
from properties.core_alms.monomorphic import unguarded
from properties.core_alms.satisfiability import Decision
from properties.core_alms.solving import pose
from properties.core_alms.view import AFFINE, Clause, View, connected, mentioned
from properties.core_alms.written import occurrences
from properties.shared.property import Case, Violation, theorem

_GUESSES = ("CQ-FilterA CQ-FilterV", "CQ-Sat", "CQ-BoundU CQ-BoundRigid")
"""In the order of their subphases."""


class _Watched(CoreAlms):
    """Goes in front of the rules under test, and judges their solver as it works."""

    def watch(self) -> None:
        self.environments: list[Iterable[Scheme]] = [()]
        self.in_order = False
        """Whether the next guess is known to come at its proper time."""

    def enter(self, env: Env, declaration: Define | DefineRec) -> tuple[Env, Mark]:
        self.environments.append([*env.values.values(), *monomorphic(env.type_variables).values()])
        inner, start = super().enter(env, declaration)
        if set(start.rigid) != set(unguarded(declaration)).difference(env.type_variables):
            message = "the variables of annotations that belong to {} are not just ({})"
            raise Violation(message, declaration, ", ".join(start.rigid), cause="rigid")
        return inner, start

    def leave(self, binding: Binding, types: Mapping[str, Type], start: Mark) -> Binding:
        binding = super().leave(binding, types, start)
        self.environments.pop()
        for scheme in binding.schemes.values():
            if set(scheme.variables) != free_names(scheme.type).intersection(binding.variables):
                raise Violation("{} does not bind what is generalised", scheme, cause="scheme")
        return binding

    def outside(self) -> set[str]:
        """FTV(θΓ), with no appeal to levels."""
        names = [n for vs, type in self.environments[-1] for n in free_names(type) if n not in vs]
        found, substitution = set(names), self.state.substitution
        for name in names:
            if name in substitution:
                names += (more := free_names(substitution[name]) - found)
                found |= more
        return found

    def view(self, problem: Problem) -> View:
        return View(self.state, problem.residue(), problem.generalisee, self.outside())

    def solve(self, problem: Problem) -> Generalised:
        posed = copy(self.state)
        posed.substitution, start = dict(posed.substitution), len(posed.steps)
        try:
            scheme, residue = found = super().solve(problem)
        except Rejection as rejection:
            ground = Ground(posed)
            pairs = [
                (e.lower, e.upper)
                if isinstance(e, Subtype)
                else (carrier(e.lower), carrier(e.upper))
                for e in problem.atoms
            ]
            pairs = [(ground.close(lower), ground.close(upper)) for lower, upper in pairs]
            guessed = any(each.rule in LOSSY for each in self.state.steps[start:])
            if not guessed and Decision(posed, pairs, posed.rigid).satisfiable:
                message = "{} is refused with no guess made, but has a solution"
                raise Violation(message, list(problem.atoms), rejection=rejection) from None
            raise
        images = [self.state.substitution.get(name, TypeVar(name)) for name in self.bounds]
        names = [each.name for each in images if isinstance(each, TypeVar)]
        bounded_alike = list(map(is_unlimited, names)) == list(self.bounds.values())
        if not bounded_alike or set(names) != set(scheme.variables):
            raise Violation("{} is not the scheme that {} gives", scheme, residue, cause="Gen")
        return found

    def solve_subtypes(self, problem: Problem) -> None:
        self.in_order = False
        super().solve_subtypes(problem)
        view = self.selected = self.view(problem)
        if not self.in_order:
            _none_applies(view.reductions(), "candidate selection")
        for name in view.variables:
            if name in view.in_graph and view.outside.isdisjoint(connected({name}, view.edges)):
                _none_applies(["CT-Guess"], "candidate selection")
            if self.state.is_local(name) != view.is_candidate(name):
                message = "candidate selection for {} is wrong about {}"
                raise Violation(message, self.resolve(problem.generalisee), name, cause="candidate")

    def solve_subqualifiers(self, problem: Problem) -> None:
        rewrites = problem.rewrites
        super().solve_subqualifiers(problem)
        view = self.selected if problem.rewrites == rewrites else self.view(problem)
        _none_applies(chain(*_subphases(view)), "Gen")
        self.bounds = {
            name: is_unlimited(name) or bool(view.above(name))
            for name in filter(view.is_candidate, view.variances)
        }
        """For each candidate, whether it must be unlimited."""

    def decomposition(self, problem: Problem, atom: Subtype) -> Rewrite | None:
        step = super().decomposition(problem, atom)
        if step is None:
            pair = self.state.head(atom.lower), self.state.head(atom.upper)
            edges = {(each.lower, each.upper) for each in problem.residue()}
            if pair not in edges or (atom.both and pair[::-1] not in edges):
                raise Violation("{} does not enter the graph as it is", atom, cause="graph")
        return step

    def try_rules(self, problem: Problem, names: Iterable[str], *rules: Simplification) -> bool:
        self.in_order = False  # a subphase goes through all its variables before another starts
        return super().try_rules(problem, names, *rules)

    def _take(self, problem: Problem, step: Rewrite) -> None:
        if step.rule in LOSSY:
            self._judge_guess(self.view(problem), step)
        elif step.rule in ("CT-Equate", "CT-Expand"):
            self._judge_expansion(step)
        elif step.rule == "CQ-ForceU" and problem.pending:
            pass  # the rest of the constraint is being standardised, and does not matter
        elif step.substitution and self.view(problem).loses(*step[1:]):
            message = "{} rewrites {}, which loses solutions for the type {}"
            shown = self.resolve(problem.generalisee)
            raise Violation(message, step.rule, step, shown, cause=f"{step.rule} is lossy")
        super()._take(problem, step)

    def _judge_expansion(self, step: Rewrite) -> None:
        (image,), state = step.substitution.values(), self.state
        if step.rule == "CT-Expand":
            variables = [each for each in walk(image) if isinstance(each, TypeVar)]
            general = len(set(variables)) == len(variables)
        else:
            general = all(v == INVARIANT for _, v, _ in occurrences(state, image)) and all(
                isinstance(each, TypeVar)
                or (isinstance(each, Applied) and all(state.kind(each).variances))
                for each in walk(Ground(state).close(image))
            )
        if not general:
            message = "{} rewrites {}, but other types would do too"
            raise Violation(message, step.rule, step, cause=f"{step.rule} is lossy")

    def _judge_guess(self, view: View, step: Rewrite) -> None:
        if not self.in_order:
            earlier = 1 + next((at for at, e in enumerate(_GUESSES) if step.rule in e.split()), -1)
            waiting = chain(*_subphases(view)[:earlier]) if earlier else view.reductions()
            _none_applies(waiting, step.rule)
            self.in_order = True
        if not _is_as_printed(view, step):
            message = "{} rewrites {}, which its premises do not allow"
            raise Violation(message, step.rule, step, cause=f"{step.rule} does not apply")


def _subphases(view: View) -> list[Iterator[str]]:
    return [view.substitutions(), view.filters(), view.disjunctions(), view.bounds()]


def _none_applies(rules: Iterable[str], what: str) -> None:
    for rule in rules:
        raise Violation("{} comes while {} still applies", what, rule, cause=f"{rule} is left out")


def _is_as_printed(view: View, step: Rewrite) -> bool:
    before, after = view.read(step.before), view.read(step.after)
    match step.rule:
        case "CT-Guess":
            names = connected(set(step.substitution), view.edges)
            return names == mentioned(before) and names.isdisjoint(view.outside)
        case "CQ-Sat":
            ((name, image),) = step.substitution.items()
            in_a_join = any(len(each.uppers) > 1 for each in view.below(name))
            return (
                in_a_join
                and view.is_flexible(name)
                and view.settled(name) in (None, view.joined(image))
            )
        case "CQ-BoundU":
            (name,) = {each.lower for each in before}
            return view.is_candidate(name) and after == [Clause(name, frozenset())]
        case "CQ-BoundRigid":
            rigid = all(view.is_candidate(lower) and lower in view.rigid for lower, _ in before)
            return rigid and after == [Clause(AFFINE, each.uppers) for each in before]
    return len(before) == len(after) and all(
        old.lower == new.lower
        and (old.lower == AFFINE) == (step.rule == "CQ-FilterA")
        and all(view.may_filter(old, name) for name in old.uppers - new.uppers)
        for old, new in zip(before, after, strict=True)
    )


@cache
def _watching(model: type) -> Any:
    return type(model.__name__, (_Watched, model), {})()


def _watched(case: Case) -> _Watched:
    model: _Watched = _watching(case.model.__class__)
    model.watch()
    return model


@theorem("solver-strategy", "§6.3, §6.4", ill_typed_too=True, every=4, kind="differs")
def solver_strategy(case: Case) -> None:
    """A rule that is not lossy loses no solution. A lossy one is used as printed, and only when no
    other applies. With no guess, only a constraint that has no solution is refused, and every
    candidate is generalised."""
    with suppress(Rejection):
        _watched(case).infer_program(case.subject)


@theorem("generalisation-strategy", "§6.3, §6.4", about=Solving, kind="differs")
def generalisation_strategy(case: Case) -> None:
    """The solver keeps to its strategy on constraints of any form."""
    model = _watched(case)
    with suppress(Rejection):
        environment, generalisee, constraint = pose(model, case.subject)
        model.environments.append([Scheme((), environment)])
        _, residue = model.generalise(generalisee, constraint)
        if all(map(model.state.is_local, model.state.rigid)):
            model.environments.pop()
            model.state.level -= 1
            model.generalise(environment, residue)
