"""Open terms and qualifiers, for the lemmas that are not about whole programs."""

from calculi.ural.terms import (
    CONSTANTS,
    QUAL,
    Binding,
    KindBinding,
    OpenTerm,
    QualifierTriple,
    TypeVar,
)
from generators.shared.choices import Choices
from generators.ural.programs import ProgramMaker
from generators.ural.scope import Scope, droppable
from generators.ural.types import TypeMaker


def kind_context(maker: TypeMaker, most: int) -> Scope:
    scope = Scope({}, {})
    for _ in range(maker.choices.between(0, most)):
        scope = maker.enter(scope, *maker.parameter(scope))
    return scope


def kind_bindings(scope: Scope) -> tuple[KindBinding, ...]:
    return tuple(KindBinding(name, kind) for name, kind in scope.kinds.items())


def open_term(form: type[ProgramMaker], choices: Choices, size: int) -> OpenTerm:
    """A small term, as often as not a value, in a context of resources."""
    return form.attempt(choices, size // 3, _open_term)


def _open_term(maker: ProgramMaker, size: int) -> OpenTerm:
    choices = maker.choices
    scope = kind_context(maker, 3)
    variables = {name: maker.type(scope) for name in "xyz"[: choices.between(1, 3)]}
    scope = maker.expecting(scope.with_variables(variables, ""), None)
    made = (maker.value if choices.chance(0.5) else maker.expression)(scope, size)
    context = tuple(
        Binding(name, type_)
        for name, type_ in variables.items()
        if name in made.uses or droppable(type_) or maker.slips("drop")
    )
    return OpenTerm(kind_bindings(scope), context, made.term)


def qualifier_triple(choices: Choices, size: int) -> QualifierTriple:
    names = "abc"[: choices.between(0, 3)]
    options = (*CONSTANTS, *map(TypeVar, names))
    kinds = tuple(KindBinding(name, QUAL) for name in names)
    return QualifierTriple(
        kinds, choices.pick(options), choices.pick(options), choices.pick(options)
    )
