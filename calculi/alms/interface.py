"""What `check` prints: a program's declarations, as a signature would give them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from calculi.alms import terms as t
from calculi.alms.display import Naming
from calculi.alms.kinding import DataConstructor
from calculi.alms.scope import CONSTRUCTOR, MODULE, SIGNATURE, TYPE, VALUE, Exports
from calculi.alms.solver import Solver
from calculi.alms.types import EXN, Kind
from calculi.core_alms.types import INVARIANT, VARIANCE_MARKS, Type, parameter
from calculi.shared.printing import Form


@dataclass(frozen=True)
class Interface:
    solver: Solver
    declared: list[Exports]
    result: Type | None

    def lines(self) -> list[object]:
        specs: list[object] = [spec for each in self.declared for spec in self._specs(each, "")]
        if self.result is None:
            return specs
        result = Naming(self.solver, weak="_").write(self.result)
        return [*specs, Form(0, "- : ", result) if specs else result]

    def _specs(self, exports: Exports, within: str) -> Iterator[t.Declaration]:
        for (space, name), entry in exports.items():
            naming = Naming(self.solver, within, weak="_")
            if space == VALUE:
                yield t.ValueSpec(name, naming.write(entry.type))
            elif space == TYPE:
                yield t.DefineTypes((_definition(name, entry, Naming(self.solver, within)),))
            elif space == MODULE:
                inner = self._specs(entry, f"{within}{name}.")
                yield t.ModuleSpec(name, t.Specs(tuple(inner)))
            elif space == SIGNATURE:
                yield t.DefineSignature(name, entry.written)
            elif space == CONSTRUCTOR and _is_exception(entry):
                yield t.DefineException(name, entry.argument and naming.visit(entry.argument))


def _is_exception(constructor: DataConstructor) -> bool:
    return constructor.owner.name == EXN.name


def _definition(name: str, kind: Kind, naming: Naming) -> t.TypeDefinition:
    """A type's kind, with its variances, and then its definition."""
    if kind.clauses:
        written = [(map(naming.visit, left), right) for left, right in kind.clauses]
        clauses = [t.Clause(tuple(left), naming.visit(right)) for left, right in written]
        return t.TypeDefinition(name, clauses=tuple(clauses))
    naming.names = {parameter(at).name: each for at, each in enumerate(kind.parameters)}
    marks = ["" if each == INVARIANT else VARIANCE_MARKS[each] for each in kind.variances]
    parameters = tuple(map(t.TypeVariable, kind.parameters, marks))
    depends = [kind.parameters[at] for at in kind.depends if at not in kind.bounded()]
    constructors: Any = kind.constructors.items() if kind.concrete else ()
    return t.TypeDefinition(
        name,
        parameters,
        t.Join(() if kind.affine else tuple(depends), kind.affine),
        tuple(kind.parameters[at] for at in kind.guards),
        tuple(t.Alternative(each, type and naming.visit(type)) for each, type in constructors),
        (t.Clause(parameters, naming.visit(kind.expansion)),) if kind.expansion else (),
    )
