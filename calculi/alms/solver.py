"""The solver of Core Alms, run as inference goes.

Whether to open an existential depends on a type's shape, so each atom is decomposed at once.
Everything else waits for generalisation, as in §6.2.1.
"""

from collections.abc import Mapping, Sequence

from calculi.alms.subtypes import Subtyping, equal
from calculi.alms.types import Kind
from calculi.alms.unfolding import MOST_UNFOLDINGS
from calculi.alms.unknowns import Escape, OpenProblem, Unknowns
from calculi.core_alms.constraints import UNFAILING, Atom, Problem, Rewrite, Subqualifier, Subtype
from calculi.core_alms.types import (
    INVARIANT,
    A,
    Applied,
    Qualifier,
    Type,
    TypeVar,
    U,
    carrier,
    names_in,
)
from calculi.shared.binding import free_names, substitute


class Solver(Subtyping):
    state_class = Unknowns

    def __init__(self, libraries: Mapping[str, Kind]) -> None:
        super().__init__()
        self.state = self.state_class(libraries)
        self.problems = [OpenProblem(self.state)]
        """One for each binding that is being inferred, outermost first."""
        self.generalised: set[str] = set()

    def pose(self, *atoms: Atom) -> None:
        problem = self.problems[-1]
        problem.pending += reversed(atoms)
        problem.rewrites = 0
        self.settle(problem)

    def enter(self) -> None:
        self.state.level += 1
        self.problems.append(OpenProblem(self.state))

    def leave(self, type: Type, *, expansive: bool = False) -> tuple[str, ...]:
        """Generalise. Gives the variables of the type that may be quantified."""
        state, problem = self.state, self.problems[-1]
        problem.generalisee, problem.expansive = type, expansive
        self._narrow(problem)
        scheme, residue = self.solve(problem)
        state.level -= 1
        state.steps.clear()
        self.problems.pop()
        if self.problems:
            self.generalised.update(scheme.variables)
            for name in state.bound[problem.substituted :]:
                if state.levels[name] <= state.level:
                    self.problems[-1].reopen(name)
            self.pose(*residue)
        else:
            for atom in residue:
                if isinstance(atom, Subtype):
                    self.refute(atom.origin, "a type function's argument is never known")
        return scheme.variables

    def may_be_affine(self, qualifier: Qualifier) -> bool:
        """Once all is solved. A variable that nothing constrains or quantifies can be U."""
        solved = self.qualifier_of(qualifier)
        names = names_in(solved)
        return solved.affine or any(e in self.generalised or e in self.state.rigid for e in names)

    def withhold(self, *types: Type) -> None:
        """Keep the variables of these types from being generalised."""
        for each in types:
            self.state.lower(list(self.state.variables(each)), self.state.level - 1)

    def solve_subqualifiers(self, problem: Problem) -> None:
        """The value restriction comes between the two solvers, and spares what is not invariant."""
        assert isinstance(problem, OpenProblem)
        self._restrict(problem)
        super().solve_subqualifiers(problem)
        self._restrict(problem)

    def _restrict(self, problem: OpenProblem) -> None:
        if problem.expansive:
            variances = self.variances_in(problem.generalisee).items()
            self.withhold(*(TypeVar(name) for name, each in variances if each == INVARIANT))

    def bound_variable(self, problem: Problem, name: str) -> str:
        """A variable that an annotation writes as `a must not turn out to be unlimited by use."""
        assert isinstance(problem, OpenProblem)
        for clause in problem.upper_bounds[name]:
            written = map(self.state.head, problem.written_affine)
            if clause.origin.premise == "usage" and TypeVar(name) in written:
                self.refute(clause.origin, "")
        return super().bound_variable(problem, name)

    def standardisation(self, problem: Problem, atom: Subqualifier) -> Rewrite | None:
        """A clause between rigid variables will never change, so it fails at once."""
        step = super().standardisation(problem, atom)
        if step is None and self.state.rigid:
            sides = [self.qualifier_of(each) for each in (atom.lower, atom.upper)]
            if all(name in self.state.rigid for each in sides for name in names_in(each)):
                self.refute(atom.origin, "something that may be affine is used as if it were not")
        return step

    def _take(self, problem: Problem, step: Rewrite) -> None:
        try:
            super()._take(problem, step)
        except Escape as escape:
            if problem.structural is None:
                atoms = (*step.before, *step.after)
                origin = atoms[0].origin if atoms else UNFAILING
                self.refute(origin, "the abstract type {} would leave its scope", escape.variable)
            # A qualifier can do without the variable, if the constant still meets its bounds.
            constant = carrier(U if step.rule == "CQ-SubstNeg" else A)
            super()._take(
                problem,
                Rewrite(step.rule, (), step.before, dict.fromkeys(step.substitution, constant)),
            )

    def _narrow(self, problem: OpenProblem) -> None:
        """Run a blocked type function backwards, where only one clause can give its result."""
        state = self.state
        solved: dict[tuple[str, Type], Sequence[Type]] = {}
        for _ in range(MOST_UNFOLDINGS):
            local = list(filter(state.is_local, problem.waiting))
            for name in local:
                guesses = (self._inverse(each, solved) for each in problem.waiting.get(name, ()))
                self.settle(problem, self.rewrite((), next(filter(None, guesses), [])))
            if all(state.is_unknown(state.head(TypeVar(name))) for name in local):
                break
        for atoms in problem.waiting.values():
            self.withhold(*(side for atom in atoms for side in (atom.lower, atom.upper)))

    def _inverse(self, atom: Subtype, solved: dict[tuple[str, Type], Sequence[Type]]) -> list[Atom]:
        blocked, wanted = self.shape(atom.lower), atom.upper
        if not self.is_lazy(blocked):
            blocked, wanted = self.shape(atom.upper), atom.lower
        assert isinstance(blocked, Applied)
        earlier = solved.setdefault((blocked.name, wanted), blocked.arguments)
        if earlier != blocked.arguments:  # the result is recursive, and so is the argument
            return equal(blocked.arguments, earlier, atom.origin)
        clauses = self.state.kind(blocked).clauses
        possible = [patterns for patterns, result in clauses if self.could_give(result, wanted)]
        if not possible:
            self.refute(atom.origin, "no clause of {} gives {}", blocked, wanted)
        if len(possible) > 1:
            return []
        names = sorted({name for each in possible[0] for name in free_names(each)})
        fresh = {TypeVar(name): self.state.fresh() for name in names}
        return equal(blocked.arguments, [substitute(e, fresh) for e in possible[0]], atom.origin)
