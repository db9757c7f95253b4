"""Open terms and qualifiers, for the lemmas that are not about whole programs."""

from collections.abc import Iterable

from calculi.shared.nodes import Term
from calculi.ural import terms as t
from calculi.ural.terms import L
from generators.shared.choices import Choices
from generators.ural.programs import ProgramMaker
from generators.ural.scope import Scope, droppable
from generators.ural.types import TypeMaker


def kind_context(maker: TypeMaker, most: int) -> Scope:
    scope = Scope({}, {})
    for _ in range(maker.choices.between(0, most)):
        scope = maker.enter(scope, *maker.parameter(scope))
    return scope


def kind_bindings(scope: Scope) -> tuple[t.KindBinding, ...]:
    return tuple(t.KindBinding(name, kind) for name, kind in scope.kinds.items())


def closed_over(
    kinds: Iterable[tuple[str, str]], types: Iterable[tuple[str, t.Type]], term: Term
) -> Term:
    """Under a linear abstraction for each variable, the first outermost."""
    for name, type_ in reversed([*types]):
        term = t.Lam(L, name, type_, term)
    for name, kind in reversed([*kinds]):
        term = t.TypeLam(L, name, kind, term)
    return term


def open_term(form: type[ProgramMaker], choices: Choices, size: int) -> t.OpenTerm:
    """A small term, as often as not a value, in a context of resources. A few are ill formed."""
    return form.attempt(choices, size // 3, _open_term)


def _open_term(maker: ProgramMaker, size: int) -> t.OpenTerm:
    choices = maker.choices
    scope = kind_context(maker, 3)
    variables = {name: maker.type(scope) for name in "xyz"[: choices.between(1, 3)]}
    scope = maker.expecting(scope.with_variables(variables, ""), None)
    made = (maker.value if choices.chance(0.5) else maker.expression)(scope, size)
    context = tuple(
        t.Binding(name, type_)
        for name, type_ in variables.items()
        if name in made.uses or droppable(type_) or maker.slips("drop")
    )
    kinds = kind_bindings(scope)
    match choices.below(24):
        case 21:
            context += context[:1]
        case 22:
            kinds += kinds[:1]
        case 23:
            context += (t.Binding("w", t.Qualified(t.U, maker.misplaced(scope, t.PRE))),)
    return t.OpenTerm(kinds, context, made.term)


def qualifier_triple(choices: Choices, size: int) -> t.QualifierTriple:
    names = "abc"[: choices.between(0, 3)]
    options = (*t.CONSTANTS, *map(t.TypeVar, names))
    kinds = tuple(t.KindBinding(name, t.QUAL) for name in names)
    return t.QualifierTriple(
        kinds, choices.pick(options), choices.pick(options), choices.pick(options)
    )
