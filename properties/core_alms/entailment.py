"""The soundness criterion of §6.2.1 for one rewriting step, decided without the solver."""

from collections.abc import Iterable, Mapping

from calculi.core_alms.constraints import UNFAILING, Atom, Rewrite, State, Subqualifier, Subtype
from calculi.core_alms.ground import Ground, formula
from calculi.core_alms.queries import Shape
from calculi.core_alms.types import Type, TypeConstructor, TypeVar
from calculi.shared.binding import substitute
from calculi.shared.solver import Formula, countermodel, implies
from properties.core_alms.finite import FiniteModel
from properties.shared.property import Violation

_ELIMINATIONS = ("CT-Exists", "CT-Between")
# Two shapes, of which one is like an arrow's: enough to tell every wrong edge.
_TYPES = FiniteModel("two", (Shape("point", (0,)), Shape("two", (0, 1))))


def check_steps(state: State) -> None:
    for step in state.steps:
        if lost := unentailed(state.kinds, step):
            message = "{} rewrites {}, which loses {}"
            raise Violation(message, step.rule, step, lost, cause=step.rule)


def unentailed(kinds: Mapping[str, TypeConstructor], step: Rewrite) -> list[Atom]:
    """The parts of θC that C′ does not entail."""
    if step.rule in _ELIMINATIONS:
        return list(step.before) if _TYPES.refute(step) else []
    ground = Ground(State(kinds))
    needed = _atomic(ground, step.before, step.substitution)
    given = _atomic(ground, step.after, step.substitution)
    missing = [each for each in needed if each not in given]
    clauses = [_formula(each) for each in given if isinstance(each, Subqualifier)]
    return [
        each
        for each in missing
        if isinstance(each, Subtype) or countermodel(clauses, _formula(each)) is not None
    ]


def _atomic(ground: Ground, atoms: Iterable[Atom], substitution: Mapping[str, Type]) -> list[Atom]:
    """An equivalent constraint with no constructor on both sides of any atom."""
    images = {TypeVar(name): type for name, type in substitution.items()}
    found: list[Atom] = []
    for atom in atoms:
        if isinstance(atom, Subqualifier):
            lower, upper = (
                ground.qualifier(substitute(e, images)) for e in (atom.lower, atom.upper)
            )
            found.append(Subqualifier(lower, upper, UNFAILING))
            continue
        sides = substitute(atom.lower, images), substitute(atom.upper, images)
        for pair in (sides, sides[::-1]) if atom.both else (sides,):
            found += ground.leaves(*pair)
    return found


def _formula(clause: Subqualifier) -> Formula:
    return implies(formula(clause.lower), formula(clause.upper))
