"""The solver's state, with what keeps an abstract type from leaving its scope."""

from collections.abc import Iterator, Mapping

from calculi.alms.types import Kind, Kinds, stem
from calculi.core_alms.constraints import Atom, Problem, State, Subtype
from calculi.core_alms.graph import Partition
from calculi.core_alms.types import UNIT, Applied, Between, Type, TypeVar
from calculi.shared.binding import free


class Escape(Exception):
    def __init__(self, name: str) -> None:
        self.variable = TypeVar(name)


class Unknowns(State):
    """Variables are dated, and none may stand for a type with a later rigid variable in it."""

    def __init__(self, libraries: Mapping[str, Kind]) -> None:
        super().__init__({})
        self.constructors = Kinds(libraries)
        self.dates: dict[str, int] = {}
        self.bound: list[str] = []
        self.same_size = Partition()
        self.unfolded: set[Subtype] = set()
        """Pairs that are assumed while their unfoldings are compared."""

    @property
    def now(self) -> int:
        return len(self.levels)

    def kind(self, type: Applied) -> Kind:
        return self.constructors[type.name]

    def fresh(self, stem: str = "`") -> TypeVar:
        variable = super().fresh(stem)
        self.dates[variable.name] = len(self.dates)
        return variable

    def skolem(self, bound: str, date: int) -> TypeVar:
        variable = self.fresh_rigid(stem(bound))
        self.levels[variable.name], self.dates[variable.name] = -1, date
        return variable

    def is_unknown(self, head: Type) -> bool:
        return isinstance(head, TypeVar) and head.name not in self.rigid

    def variables(self, type: Type) -> Iterator[str]:
        """FTV(θτ), in no fixed order."""
        pending, seen = [type], set()
        while pending:
            part = pending.pop()
            for _, name in free(part.qualifier if isinstance(part, Between) else part):
                if name not in seen:
                    seen.add(name)
                    if name in self.substitution:
                        pending.append(self.substitution[name])
                    else:
                        yield name

    def later_than(self, name: str, variables: list[str]) -> list[str]:
        return [e for e in variables if e in self.rigid and self.dates[e] > self.dates[name]]

    def bind(self, name: str, type: Type) -> None:
        dates, levels = self.dates, self.levels
        date, level, inside = dates[name], levels[name], list(self.variables(type))
        if late := self.later_than(name, inside):
            raise Escape(min(late))
        for each in inside:
            dates[each], levels[each] = min(dates[each], date), min(levels[each], level)
        self.substitution[name] = type
        self.bound.append(name)


class OpenProblem(Problem):
    """The constraint of a binding that is still being inferred. Atoms are solved as they come."""

    def __init__(self, state: Unknowns) -> None:
        super().__init__((), UNIT, len(state.bound))
        self.same_size = state.same_size
        self.waiting: dict[str, list[Subtype]] = {}
        """Atoms in which a type function cannot go on until a variable is known."""
        self.written_affine: list[TypeVar] = []
        self.expansive = False

    def reopen(self, name: str) -> None:
        super().reopen(name)
        self.pending += self.waiting.pop(name, ())

    def residue(self) -> list[Atom]:
        return [*super().residue(), *(atom for each in self.waiting.values() for atom in each)]
