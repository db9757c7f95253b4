"""Groups of type definitions for their own sake: mutually recursive, abstract, abbreviated."""

from calculi.core_alms.terms import Alternative, DefineTypes, Parameter, TypeDefinition
from calculi.core_alms.types import INT, A, Applied, Arrow, Type, TypeVar, U, join_of, product
from generators.core_alms.sorts import cell
from generators.shared.choices import Choices

_VARIABLES = ("`a", "`b")


def type_group(choices: Choices) -> DefineTypes:
    """Declared kinds and variances are left to chance, so some are too low."""
    names = [f"t{number}" for number in range(choices.between(1, 3))]

    def type(depth: int) -> Type:
        if depth <= 0:
            return choices.weighted([(4, TypeVar(choices.pick(_VARIABLES))), (1, INT)])
        parts = (type(choices.below(depth)), type(choices.below(depth)))
        qualifier = choices.pick((None, None, A, join_of([choices.pick(_VARIABLES)])))
        return choices.weighted(
            [
                (4, Applied(choices.pick(names), parts)),
                (3, Arrow(parts[0], qualifier, parts[1])),
                (1, product(parts)),
                (0.5, cell(parts[0])),
            ]
        )

    def definition(name: str) -> TypeDefinition:
        form = choices.weighted([(4, "data"), (1, "abstract"), (1, "abbreviation")])
        declares = form == "abstract" or (form == "data" and choices.chance(0.3))
        marked = choices.chance(0.25)
        marks = [choices.below(4) if marked and choices.chance(0.6) else None for _ in _VARIABLES]
        parameters = tuple(map(Parameter, _VARIABLES, marks))
        kind = choices.pick((U, A, join_of(_VARIABLES[:1]), join_of(_VARIABLES)))
        letters = "KLM"[: choices.between(1, 3)] if form == "data" else ""
        alternatives = tuple(Alternative(each + name, type(choices.below(3))) for each in letters)
        expansion = type(2) if form == "abbreviation" else None
        return TypeDefinition(parameters, name, kind if declares else None, expansion, alternatives)

    return DefineTypes(tuple(map(definition, names)))
