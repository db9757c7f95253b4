"""Random types and type definitions, and the generator's own idea of which types are affine."""

from collections.abc import Sequence

from calculi.core_alms.terms import CONS, NIL, Alternative, Parameter, TypeDefinition
from calculi.core_alms.types import (
    BOOL,
    INT,
    UNIT,
    A,
    Applied,
    Arrow,
    Qualifier,
    Type,
    TypeVar,
    U,
    is_unlimited,
    join_of,
    product,
)
from calculi.shared.binding import substitute
from calculi.shared.nodes import map_children, updated
from generators.shared.choices import Choices

_FIRST, _SECOND = TypeVar("`a"), TypeVar("`b")
_PARAMETERS = (Parameter(_FIRST.name), Parameter(_SECOND.name))
_BUILT_IN = {
    "bool": (Alternative("false"), Alternative("true")),
    "option": (Alternative("None"), Alternative("Some", _FIRST)),
    "list": (Alternative(NIL), Alternative(CONS, product((_FIRST, Applied("list", (_FIRST,)))))),
}


def cell(contents: Type) -> Type:
    return Applied("aref", (contents,))


class Sorts:
    def __init__(self, choices: Choices, *, data: bool) -> None:
        self.choices = choices
        self.data = data
        """Whether there are lists and defined types, which λ_ms lacks."""
        self.definitions: dict[str, TypeDefinition] = {}

    def define(self) -> TypeDefinition:
        """A data type of two parameters. Its first alternative is not recursive."""
        name, choices = f"t{len(self.definitions)}", self.choices
        parameters = (_FIRST, _SECOND)
        contents = [self.type(choices.below(3), parameters) for _ in range(choices.between(1, 2))]
        if choices.chance(0.7):
            itself: Type = Applied(name, parameters[:: choices.pick((1, -1, -1))])
            contents.append(Arrow(itself, U, INT) if choices.chance(0.2) else itself)
        alternatives = tuple(
            Alternative(f"{letter}{len(self.definitions)}", each)
            for letter, each in zip("KLM", contents, strict=False)
        )
        kind = A if choices.chance(0.15) else None
        self.definitions[name] = TypeDefinition(_PARAMETERS, name, kind, None, alternatives)
        if not choices.chance(0.15):
            return self.definitions[name]
        # A near miss: the plan goes on as if the second parameter could be affine.
        bounded = substitute(self.definitions[name], {_SECOND: TypeVar("'b")})
        return updated(bounded, parameters=(_PARAMETERS[0], Parameter("'b")))

    def alternatives(self, type: Type) -> list[tuple[str, Type | None]]:
        """The constructors of a data type, with their arguments' types; none for other types."""
        if not isinstance(type, Applied):
            return []
        defined = self.definitions.get(type.name)
        instance = dict(zip((_FIRST, _SECOND), type.arguments, strict=False))
        return [
            (each.name, each.argument and substitute(each.argument, instance))
            for each in (defined.alternatives if defined else _BUILT_IN.get(type.name, ()))
        ]

    def type(self, depth: int, variables: Sequence[TypeVar] = ()) -> Type:
        choices = self.choices
        if variables and choices.chance(0.35 if depth else 0.75):
            return choices.pick(variables)
        if depth <= 0:
            return choices.pick((INT, INT, UNIT, BOOL, cell(INT), cell(INT)))
        form = choices.weighted(
            [
                (weight * choices.emphasis(form), form)
                for form, weight in (
                    ("*", 2),
                    ("->", 4),
                    ("aref", 1.5),
                    ("option", 1),
                    ("list", self.data),
                    ("defined", 4 * bool(self.definitions)),
                )
            ]
        )
        count = 2 if form in ("*", "->", "defined") else 1
        count += form == "*" and choices.chance(0.15)
        parts = tuple([self.type(choices.below(depth), variables) for _ in range(count)])
        if form == "->":
            return Arrow(parts[0], self.qualifier(variables), parts[1])
        return Applied(choices.pick(list(self.definitions)) if form == "defined" else form, parts)

    def qualifier(self, variables: Sequence[TypeVar]) -> Qualifier:
        choices = self.choices
        if variables and choices.chance(0.4):
            return join_of({choices.pick(variables).name for _ in range(choices.between(1, 3))})
        return choices.pick((U, A))

    def may_be_affine(self, type: Type | Qualifier | None, unfoldings: int = 3) -> bool:
        if isinstance(type, TypeVar):
            return not is_unlimited(type.name)
        if isinstance(type, Arrow):
            return self.may_be_affine(type.qualifier)
        if isinstance(type, Qualifier):
            return type.affine or any(map(self.may_be_affine, type.parts))
        if not isinstance(type, Applied):
            return False
        if type.name not in self.definitions:
            return type.name == "aref" or any(map(self.may_be_affine, type.arguments))
        contents = [each for _, each in self.alternatives(type)] if unfoldings else []
        declared = self.definitions[type.name].kind == A
        return declared or any(self.may_be_affine(each, unfoldings - 1) for each in contents)

    def written(self, type: Type, *, first: bool = True) -> Type:
        """The type as an annotation can say it, with joins of variables only."""
        if not isinstance(type, Arrow):
            return map_children(type, self.written)
        own = type.qualifier or U
        names = {each.name for each in own.parts if isinstance(each, TypeVar)}
        others = Qualifier(tuple(p for p in own.parts if not isinstance(p, TypeVar)), own.affine)
        qualifier = A if self.may_be_affine(others) else join_of(names)
        implied = first and qualifier == U
        codomain = self.written(type.codomain, first=False)
        return Arrow(self.written(type.domain), None if implied else qualifier, codomain)
