"""The kinds that are inferred for type definitions (§3.1), against truth tables."""

from collections.abc import Sequence
from functools import partial
from itertools import product

from calculi.core_alms.constraints import State
from calculi.core_alms.ground import Ground
from calculi.core_alms.terms import DefineTypes, TypeDefinition, outline
from calculi.core_alms.types import (
    CONTRAVARIANT,
    COVARIANT,
    A,
    Applied,
    Arrow,
    Qualifier,
    Type,
    TypeConstructor,
    U,
    carrier,
    for_parameters,
    names_in,
)
from calculi.shared.binding import substitute
from properties.core_alms.theorems import inferred
from properties.shared.property import Case, Discard, Violation, theorem

_MOST_PARAMETERS = 6

Row = tuple[str, tuple[bool, ...]]
"""A type constructor, and which of its arguments are affine."""

Defined = Sequence[tuple[TypeDefinition, TypeConstructor]]


def _arguments(affine: Sequence[bool]) -> tuple[Type, ...]:
    return tuple(carrier(A if each else U) for each in affine)


def _representation(kind: TypeConstructor, affine: Sequence[bool]) -> tuple[Type, ...]:
    parts = filter(None, (kind.expansion, *kind.constructors.values()))
    return tuple(substitute(each, for_parameters(_arguments(affine))) for each in parts)


def _declared(defined: Defined) -> dict[Row, bool]:
    """Whether each instance is affine by the kind that is written, or by U if none is."""
    table: dict[Row, bool] = {}
    for definition, kind in defined:
        declared = definition.kind or U
        for row in product((False, True), repeat=len(kind.parameters)):
            affine = {name for name, on in zip(kind.parameters, row, strict=True) if on}
            table[kind.name, row] = declared.affine or not affine.isdisjoint(names_in(declared))
    return table


def _is_affine(state: State, table: dict[Row, bool], part: Type | Qualifier | None) -> bool:
    if isinstance(part, Applied):
        row, kind = tuple([_is_affine(state, table, e) for e in part.arguments]), state.kind(part)
        return table.get((part.name, row), kind.affine or any(row[at] for at in kind.depends))
    if isinstance(part, Arrow):
        return _is_affine(state, table, part.qualifier)
    return isinstance(part, Qualifier) and (
        part.affine or any(_is_affine(state, table, each) for each in part.parts)
    )


def _least_solution(state: State, defined: Defined) -> dict[Row, bool]:
    """The flow equations, solved for each choice of arguments."""
    table = _declared(defined)
    is_affine = partial(_is_affine, state, table)
    parts = {(name, row): _representation(state.kinds[name], row) for name, row in table}
    while grown := [r for r in table if not table[r] and any(map(is_affine, parts[r]))]:
        table.update(dict.fromkeys(grown, True))
    return table


def _check_variances(ground: Ground, definition: TypeDefinition, kind: TypeConstructor) -> None:
    """Where one instance may stand for another, so may its representation and its qualifier."""
    count = len(kind.parameters)
    for at, each in enumerate(definition.parameters):
        variance = kind.variances[at] if each.variance is None else each.variance
        least, most = ([on and other == at for other in range(count)] for on in (False, True))
        for lower, upper, barred in ((least, most, CONTRAVARIANT), (most, least, COVARIANT)):
            if variance & barred:
                continue
            types = [Applied(kind.name, _arguments(row)) for row in (lower, upper)]
            pairs = zip(_representation(kind, lower), _representation(kind, upper), strict=True)
            if not all(ground.subtype(*pair) for pair in pairs):
                message = "{} is a subtype of {}, but their representations are not so related"
                raise Violation(message, *types, cause="variance")
            if [ground.qualifier(type) for type in types] == [A, U]:
                message = "{} is affine, but is a subtype of {}, which is not"
                raise Violation(message, *types, cause="not monotone")


@theorem("least-kinds", "§3.1, §6.3.3", every=2, kind="lemma")
def least_kinds(case: Case) -> None:
    """A defined type's kind is the least that its flow equations and its declaration allow,
    and subtyping by its variances respects its representation and its qualifier.
    """
    groups = [each for each in outline(case.subject)[0] if isinstance(each, DefineTypes)]
    definitions = [each for group in groups for each in group.definitions]
    if not definitions or any(len(each.parameters) > _MOST_PARAMETERS for each in definitions):
        raise Discard
    state = inferred(case).state
    ground = Ground(state)
    defined = list(zip(definitions, list(state.kinds.values())[-len(definitions) :], strict=True))
    promised = _declared([each for each in defined if each[0].kind])
    for (name, row), affine in (*_least_solution(state, defined).items(), *promised.items()):
        type = Applied(name, _arguments(row))
        if (ground.qualifier(type) == A) != affine:
            message = "{} has the qualifier {}, but its definition gives it {}"
            found = (ground.qualifier(type), A if affine else U)
            raise Violation(message, type, *found, cause="qualifier")
    for each in defined:
        _check_variances(ground, *each)
