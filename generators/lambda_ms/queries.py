"""Open qualifiers, types and terms, for the lemmas that are not about whole programs."""

from calculi.lambda_ms import queries as q
from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import EMPTY, Context
from calculi.lambda_ms.terms import CO, CONTRA, INVARIANT
from calculi.shared.nodes import Query
from generators.lambda_ms.bookkeeping import arity, normal
from generators.lambda_ms.programs import Programs, Scope
from generators.lambda_ms.types import Types, new_name
from generators.shared.choices import Choices, Generator


def _context(types: Types, least: int = 0, most: int = 2, dubious: float = 0) -> Context:
    context = EMPTY
    for _ in range(types.choices.between(least, most)):
        name = new_name(context)
        slip = types.choices.chance(dubious)
        context = context.bind(
            name, types.dubious_kind(context) if slip else types.bound(context, name)
        )
    return context


def _listed(context: Context) -> tuple[q.HasKind, ...]:
    return tuple(q.HasKind(name, kind) for name, kind in context.kinds.items())


def _type_size(choices: Choices, size: int) -> int:
    return choices.between(1, 2 + min(size, 60) // 12)


def _neighbour(types: Types, context: Context, type_: t.Type) -> t.Type:
    """Most often a supertype; sometimes a subtype, or a type that is only similar."""
    variance = types.choices.pick((CO, CO, CO, CO, CO, CONTRA, INVARIANT))
    if types.choices.chance(0.2):
        return types.altered(context, type_)
    return types.related(context, normal(context, type_), variance)


def _rich_type(types: Types, context: Context, size: int) -> t.Type:
    """A type whose kind has something to depend on: under a quantifier, or beside another."""
    choices = types.choices
    match choices.below(4):
        case 0 | 1:
            return types.any_type(context, _type_size(choices, size))
        case 2:
            name = new_name(context)
            bound = types.bound(context, name)
            return t.Forall(name, bound, _rich_type(types, context.bind(name, bound), size // 2))
    operators = [t.TypeVar(name) for name, kind in context.kinds.items() if arity(kind) == 1]
    operator = choices.pick(operators) if operators else types.operator(context, 1)[0]
    return t.Applied(operator, _rich_type(types, context, size // 2))


def entailment(choices: Choices, size: int) -> Query:
    types = Types(choices)
    context, depth = _context(types, 1, 4), 2 + min(size, 60) // 20
    lower, upper = types.qualifier(context, depth), types.qualifier(context, depth)
    return q.EntailmentQuery(_listed(context), lower, upper)


def kinding(choices: Choices, size: int) -> Query:
    types = Types(choices)
    context = inner = _context(types)
    for _ in range(choices.below(3)):
        inner = inner.bind(new_name(inner))
    type_ = types.dubious_type(inner) if choices.chance(0.1) else _rich_type(types, inner, size)
    for name in reversed(list(inner.kinds)[len(context.kinds) :]):
        type_ = t.Operator(name, type_)
    return q.KindingQuery(_listed(context), type_)


def subtyping(choices: Choices, size: int) -> Query:
    types = Types(choices)
    context = _context(types, dubious=0.06)
    if choices.chance(0.1):
        first = types.operator(context, 1)[0]
        second = types.related(context, normal(context, first), CO)
        return q.SubtypingQuery(_listed(context), first, second, types.related(context, second, CO))
    first = _rich_type(types, context, size)
    second = _neighbour(types, context, first)
    return q.SubtypingQuery(_listed(context), first, second, _neighbour(types, context, second))


def variance(choices: Choices, size: int) -> Query:
    types = Types(choices)
    context = _context(types)
    name = new_name(context)
    operator: t.Type = t.Operator(name, _rich_type(types, context.bind(name), size))
    if choices.chance(0.4):
        operator = types.operator(context, 1)[0]
    first = (
        types.arrow(context, 2, [], []) if choices.chance(0.5) else _rich_type(types, context, 1)
    )
    return q.VarianceQuery(_listed(context), operator, first, _neighbour(types, context, first))


def _instance(types: Types, context: Context) -> t.Type:
    """A closed type for the outermost variable, nearly always within its bound."""
    name, bound = next(iter(context.kinds.items()))
    if bound == t.QualifierOf(name) or types.choices.chance(0.25):
        return types.of_arity(EMPTY, arity(bound), [])[0]
    return types.of_kind(EMPTY, bound, [])


def type_instance(choices: Choices, size: int) -> Query:
    types = Types(choices)
    context = _context(types, least=1)
    first = _rich_type(types, context, size)
    second = _neighbour(types, context, first)
    return q.TypeInstanceQuery(_listed(context), first, second, _instance(types, context))


def _scope(programs: Programs, least_kinds: int = 0) -> Scope:
    scope = Scope(_context(programs, least_kinds))
    for name in "xyz"[: programs.choices.below(4)]:
        type_ = programs.any_type(scope.context, programs.choices.between(1, 2))
        scope = scope.bind(name, normal(scope.context, type_))
    return scope


def _assumptions(scope: Scope) -> tuple[tuple[q.HasKind, ...], tuple[q.HasType, ...]]:
    return _listed(scope.context), tuple(
        q.HasType(each.name, each.type) for each in scope.variables
    )


def _term_size(size: int) -> int:
    return 2 + min(size, 60) // 8


def typing(choices: Choices, size: int) -> Query:
    programs = Programs(choices)
    scope = _scope(programs)
    make = programs.function if choices.chance(0.6) else programs.term
    return q.TypingQuery(*_assumptions(scope), make(scope, None, _term_size(size))[0])


def term_instance(choices: Choices, size: int) -> Query:
    programs = Programs(choices, sloppiness=0.2)
    scope = _scope(programs, least_kinds=1)
    term, _ = programs.term(scope, None, _term_size(size))
    return q.TermInstanceQuery(*_assumptions(scope), term, _instance(programs, scope.context))


def substitution(choices: Choices, size: int) -> Query:
    programs = Programs(choices, sloppiness=0.2)
    argument, type_ = programs.coerced(Scope(), _term_size(size))
    scope = _scope(programs)
    scope = scope.bind("w", normal(scope.context, type_))
    term, _ = programs.term(scope, None, _term_size(size))
    return q.SubstitutionQuery(*_assumptions(scope), term, argument)


QUERIES: dict[type[Query], Generator] = {
    q.EntailmentQuery: entailment,
    q.KindingQuery: kinding,
    q.SubtypingQuery: subtyping,
    q.VarianceQuery: variance,
    q.TypeInstanceQuery: type_instance,
    q.TypingQuery: typing,
    q.TermInstanceQuery: term_instance,
    q.SubstitutionQuery: substitution,
}
