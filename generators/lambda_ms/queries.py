"""Open qualifiers, types and terms, for the lemmas that are not about whole programs."""

from functools import partial, reduce

from calculi.lambda_ms import queries as q
from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import EMPTY, Context
from calculi.lambda_ms.terms import CO, CONTRA, INVARIANT, arity
from calculi.shared.nodes import N, Query, Term, updated
from generators.lambda_ms.bookkeeping import instance, kind_of, normal
from generators.lambda_ms.near_misses import planted, spoiled, spread
from generators.lambda_ms.programs import Programs, Scope
from generators.lambda_ms.types import Types, new_name
from generators.shared.choices import Choices, Generator
from generators.shared.sites import Site, sites
from generators.shared.spelling import respell

_SPELLINGS: dict[type, str] = {t.TypeVar: "abc", t.Var: "xyz"}


def _context(types: Types, least: int = 0, most: int = 2, dubious: float = 0) -> Context:
    context = EMPTY
    for _ in range(types.choices.between(least, most)):
        # Any name, so that the binders in types and in the constants' kinds may meet it.
        name = types.choices.pick([each for each in "abcd" if each not in context.kinds])
        slip = types.choices.chance(dubious)
        context = context.bind(
            name, types.dubious_kind(context) if slip else types.bound(context, name)
        )
    return context


def _listed(context: Context) -> tuple[q.HasKind, ...]:
    return tuple(q.HasKind(name, kind) for name, kind in context.kinds.items())


def _type_size(choices: Choices, size: int) -> int:
    return choices.between(1, 2 + min(size, 60) // 12)


def _arrows(type_: t.Type) -> list[Site]:
    return [each for each in sites(type_) if isinstance(each.value, t.Arrow)]


def _neighbour(types: Types, context: Context, type_: t.Type) -> t.Type:
    """Most often a supertype; sometimes a subtype, or a type that is only similar."""
    variance = types.choices.pick((CO, CO, CO, CO, CO, CONTRA, INVARIANT))
    if types.choices.chance(0.2):
        return types.altered(context, type_)
    if types.choices.chance(0.25) and (arrows := _arrows(type_)):
        site = types.choices.pick(arrows)
        other = t.A if site.value.qualifier == t.U else t.U
        changed: t.Type = site.put(updated(site.value, qualifier=other))
        return changed
    related: t.Type = types.related(context, normal(context, type_), variance)
    return related


def _rich_type(types: Types, context: Context, size: int) -> t.Type:
    """A type whose kind has something to depend on: under a quantifier, or beside another."""
    choices = types.choices
    operators = [t.TypeVar(name) for name, kind in context.kinds.items() if arity(kind) == 1]
    nested, smaller = 1 if size else 0.25, size // 6
    weights = (
        (2, "arrow"), (1.5, "any"), (bool(context.kinds), "variable"), (2.5 * nested, "forall"),
        (nested, "beside"), (nested, "redex"), (6 * nested * bool(operators), "abstract"),
        (1.5 * nested, "ref"), (1.5 * nested, "dependent"), (3 * nested, "nested"),
    )  # fmt: skip
    match choices.weighted(weights):
        case "arrow":
            return t.Arrow(t.UNIT, types.qualifier(context), t.UNIT)
        case "variable":
            return types.abstract(context, choices.pick(list(context.kinds)))
        case "forall":
            name = new_name(context)
            bound = types.bound(context, name)
            return t.Forall(name, bound, _rich_type(types, context.bind(name, bound), smaller))
        case "dependent":
            return types.dependent(context)
        case "beside":
            both = (_rich_type(types, context, 0), _rich_type(types, context, 0))
            return choices.pick((t.product_of, t.sum_of))(*both)
        case "nested":
            return _with_arrows(types, context, 1 + _type_size(choices, size))
        case "ref":
            return t.ref_of(_with_arrows(types, context, choices.below(4)))
        case "redex":
            return t.Applied(_operator(types, context, smaller), _rich_type(types, context, 0))
        case "abstract":
            return t.Applied(choices.pick(operators), _rich_type(types, context, 0))
    return types.any_type(context, _type_size(choices, size))


def _operator(types: Types, context: Context, size: int) -> t.Type:
    if types.choices.chance(0.5):
        return types.operator(context, 1)[0]
    name = new_name(context)
    return t.Operator(name, _rich_type(types, context.bind(name), size))


def _respelt(choices: Choices, tree: N) -> N:
    """Often an α-variant whose binders shadow one another, and the context."""
    return respell(choices, tree, _SPELLINGS) if choices.chance(0.5) else tree


def entailment(choices: Choices, size: int) -> Query:
    types = Types(choices)
    context, depth = _context(types, 1, 4), 2 + min(size, 60) // 20
    lower, upper = types.qualifier(context, depth), types.qualifier(context, depth)
    if choices.chance(0.25):  # one operator, at two sets of arguments
        count, name = choices.pick((1, 1, 2)), "f"
        lower, upper = (
            t.QualifierOf(name, tuple(types.qualifier(context, 1) for _ in range(count)))
            for _ in range(2)
        )
        context = context.bind(name, types.operator_kind(context, count))
    return q.EntailmentQuery(_listed(context), lower, upper)


def _binders(types: Types, context: Context, depth: int) -> t.Type:
    """Binders and redexes in a nest, around a few variables: respelt, they invite capture."""
    choices, name = types.choices, new_name(context)
    if not depth:
        names = [*context.kinds, *list(context.kinds)[-2:]]
        one, other = (types.abstract(context, choices.pick(names)) for _ in range(2))
        return choices.pick(
            (one, t.product_of(one, other), t.Arrow(one, kind_of(context, other), one))
        )
    if choices.chance(0.45):
        bound = choices.pick((t.U, t.QualifierOf(name), types.qualifier(context)))
        return t.Forall(name, bound, _binders(types, context.bind(name, bound), depth - 1))
    operator = t.Operator(name, _binders(types, context.bind(name), depth - 1))
    everything = reduce(t.product_of, [types.abstract(context, each) for each in context.kinds])
    return t.Applied(operator, everything if choices.chance(0.5) else _binders(types, context, 0))


def kinding(choices: Choices, size: int) -> Query:
    types = Types(choices)
    if choices.chance(0.2):
        context = _unrelated(types, EMPTY, 1)
        context = context.bind("b", kind_of(context.exact, types.abstract(context, "a")))
        return q.KindingQuery(_listed(context), _binders(types, context, choices.between(2, 4)))
    context = inner = _context(types, dubious=0.05)
    for _ in range(choices.below(3)):
        inner = inner.bind(new_name(inner))
    type_ = types.dubious_type(inner) if choices.chance(0.1) else _rich_type(types, inner, size)
    if choices.chance(0.35):
        type_ = spoiled(choices, type_, [*inner.kinds, new_name(inner)])
    for name in reversed(list(inner.kinds)[len(context.kinds) :]):
        type_ = t.Operator(name, type_)
    return q.KindingQuery(_listed(context), _respelt(choices, type_))


def _unrelated(types: Types, context: Context, count: int) -> Context:
    """With more variables, most of which Γ relates to no other."""
    for _ in range(count):
        name = new_name(context)
        bound = types.bound(context, name) if types.choices.chance(0.3) else None
        context = context.bind(name, bound)
    return context


def _with_arrows(types: Types, context: Context, size: int) -> t.Type:
    """A normal type with qualifiers in places of every variance."""
    choices = types.choices
    if size <= 0:
        return t.UNIT
    if size == 1:
        return t.Arrow(t.UNIT, types.qualifier(context), t.UNIT)
    operators = [t.TypeVar(name) for name, kind in context.kinds.items() if arity(kind) == 1]
    part = partial(_with_arrows, types)
    first = choices.below(size)
    match choices.weighted(((5, "->"), (2, "beside"), (1.5, "forall"), (1.5, "applied"))):
        case "->":
            domain, codomain = part(context, size - 1 - first // 2), part(context, first // 2)
            sides = (domain, codomain) if choices.chance(0.7) else (codomain, domain)
            return t.Arrow(sides[0], types.qualifier(context), sides[1])
        case "beside":
            both = part(context, first), part(context, size - 1 - first)
            return choices.pick((t.product_of, t.sum_of))(*both)
        case "forall":
            inner = _unrelated(types, context, 1)
            name, bound = list(inner.kinds.items())[-1]
            return t.Forall(name, bound, part(inner, size - 1))
    return t.Applied(choices.pick([t.REF, *operators, *operators]), part(context, size - 1))


def _fork(types: Types, size: int) -> Query:
    """Two subtypes of a third, which seldom cover each other."""
    context = _unrelated(types, EMPTY, 2)
    if types.choices.chance(0.5):
        context = context.bind("f", types.operator_kind(context, 1))
    top = _with_arrows(types, context, 2 + _type_size(types.choices, size))
    one, other = (_respelt(types.choices, types.related(context, top, CONTRA)) for _ in range(2))
    return q.SubtypingQuery(_listed(context), one, other, top)


def subtyping(choices: Choices, size: int) -> Query:
    types = Types(choices)
    context = _context(types, dubious=0.15)
    if choices.chance(0.1):
        name = new_name(context)
        first: t.Type = t.Operator(name, _with_arrows(types, context.bind(name), 2))
        first = _respelt(choices, first) if choices.chance(0.7) else types.operator(context, 1)[0]
        second = types.related(context, normal(context, first), CO)
        return q.SubtypingQuery(_listed(context), first, second, types.related(context, second, CO))
    if choices.chance(0.12):  # they differ only in a quantifier's kind
        forall, stored = types.dependent(context), choices.chance(0.5)
        alike = (forall, types.rebound(context, forall), types.rebound(context, forall))
        return q.SubtypingQuery(_listed(context), *(map(t.ref_of, alike) if stored else alike))
    if choices.chance(0.25):
        return _fork(types, size)
    first = _rich_type(types, context, size)
    second = _neighbour(types, context, first)
    third = _neighbour(types, context, second)
    return q.SubtypingQuery(_listed(context), _respelt(choices, first), second, third)


def variance(choices: Choices, size: int) -> Query:
    types = Types(choices)
    context = _context(types)
    operator = _operator(types, context, size)
    if choices.chance(0.7):  # a strict subtype, of a strictly lower kind
        first, second = (t.Arrow(t.UNIT, each, t.UNIT) for each in (t.U, t.A))
        return q.VarianceQuery(_listed(context), operator, first, second)
    argument = _rich_type(types, context, 1)
    other = _neighbour(types, context, argument)
    return q.VarianceQuery(_listed(context), operator, argument, other)


def _instance(types: Types, context: Context) -> t.Type:
    """A closed type for the outermost variable, most often within its bound."""
    name, bound = next(iter(context.kinds.items()))
    if bound == t.QualifierOf(name):
        return types.of_arity(EMPTY, 0, [])[0]
    return (types.beyond_kind if types.choices.chance(0.2) else types.of_kind)(EMPTY, bound, [])


def type_instance(choices: Choices, size: int) -> Query:
    types = Types(choices)
    context = _context(types, least=1)
    first = _rich_type(types, context, size)
    if choices.chance(0.5):  # the variable's kind matters most where it is an argument
        variable = types.abstract(context, next(iter(context.kinds)))
        first = t.Applied(_operator(types, context, size), variable)
    second = _neighbour(types, context, first)
    if choices.chance(0.15):
        second = t.Arrow(t.UNIT, t.QualifierOf(next(iter(context.kinds))), t.UNIT)  # at any arity
    return q.TypeInstanceQuery(_listed(context), first, second, _instance(types, context))


def _scope(programs: Programs, least_kinds: int = 0) -> Scope:
    scope = Scope(_context(programs, least_kinds))
    for name in "xyz"[: programs.choices.pick((0, 1, 1, 2, 2, 3))]:
        type_ = programs.any_type(scope.context, programs.choices.pick((1, 1, 2)))
        scope = scope.bind(name, normal(scope.context, type_))
    return scope


def _assumptions(scope: Scope) -> tuple[tuple[q.HasKind, ...], tuple[q.HasType, ...]]:
    return _listed(scope.context), tuple(
        q.HasType(each.name, each.type) for each in scope.variables
    )


def _term_size(size: int) -> int:
    return 3 + min(size, 60) // 6


def _raised_cell(choices: Choices, size: int) -> Query:
    """A function, often generic, that stores its argument at a supertype; and uses that need it."""
    programs = Programs(choices, sloppiness=0)
    outer = _unrelated(programs, EMPTY, choices.below(3))
    inner = _unrelated(programs, outer, choices.pick((0, 1, 1, 2, 2)))
    if choices.chance(0.2):
        inner = inner.bind("f", t.Pi("a", CO, t.A))
        programs.applied_qualifiers = 1
    contents = _with_arrows(programs, inner, choices.below(2) + _type_size(choices, size))
    cell = programs.related(inner, programs.related(inner, contents, CO), CO)
    storing: Term = t.New(t.Var("x"), cell)
    result: t.Type = t.ref_of(cell)
    if choices.chance(0.25):
        storing, result = t.Swap(t.New(t.Unit()), t.Var("x"), cell), t.product_of(result, t.UNIT)
    elif choices.chance(0.2):
        storing, result = t.New(storing, result), t.ref_of(result)
    maker: Term = t.Lam("x", contents, storing)
    type_: t.Type = t.Arrow(contents, t.U, result)
    for name, bound in reversed(list(inner.kinds.items())[len(outer.kinds) :]):
        maker, type_ = t.TypeLam(name, bound, maker), t.Forall(name, bound, type_)

    def use() -> Term:
        term: Term = t.Var("m")
        found = type_
        while isinstance(found, t.Forall) and choices.chance(0.9):
            argument = programs.type_argument(Scope(outer), found)
            term, found = t.TypeApp(term, argument), instance(outer, found, argument)
        if choices.chance(0.7):
            return t.Ascribe(term, found)
        branches = choices.pick(((t.Var("y"), term), (term, t.Var("y"))))
        either = t.Inl(t.sum_of(t.UNIT, t.UNIT), t.Unit())
        return t.Lam("y", found, t.Case(either, "u", branches[0], "u", branches[1]))

    uses = t.Pair(use(), use()) if isinstance(type_, t.Forall) else use()
    return q.TypingQuery(_listed(outer), (), _respelt(choices, t.Let("m", maker, uses)))


def _holding(choices: Choices) -> Query:
    """A small term that uses variables of unrelated qualifiers, in any part of any form."""
    programs = Programs(choices, sloppiness=0)
    scope = Scope(_unrelated(programs, EMPTY, 2))
    term, _ = programs.any_form(Scope(), None, 4)
    types = [t.ref_of(t.UNIT), *[programs.abstract(scope.context, e) for e in scope.context.kinds]]
    for name in "pqr"[: choices.between(1, 3)]:
        scope = scope.bind(name, types.pop(choices.below(len(types))))
    term = spread(choices, term, [t.Var(each.name) for each in scope.variables])
    return q.TypingQuery(*_assumptions(scope), term)


def _generalising(choices: Choices) -> Query:
    """Λ over values in a nest, with any term at the heart of them."""
    programs = Programs(choices, sloppiness=0)
    term, type_ = programs.any_form(Scope(), None, 2)
    for _ in range(choices.below(3)):
        left, right = t.sum_of(type_, t.UNIT), t.sum_of(t.UNIT, type_)
        layers = [
            (t.Pair(term, t.Unit()), t.product_of(type_, t.UNIT)),
            (t.Pair(t.Unit(), term), t.product_of(t.UNIT, type_)),
            *((t.Inl(left, term), left), (t.Inr(right, term), right)),
            (t.Ascribe(term, type_), type_),
        ]
        term, type_ = choices.pick(layers)
    return q.TypingQuery((), (), t.TypeLam("e", t.U, term))


def typing(choices: Choices, size: int) -> Query:
    if choices.chance(0.2):
        return _raised_cell(choices, size)
    if choices.chance(0.3):
        return _holding(choices)
    if choices.chance(0.12):
        return _generalising(choices)
    plant = choices.chance(0.4)
    programs = Programs(choices, sloppiness=0 if plant else 0.5)
    scope = _scope(programs, least_kinds=choices.below(2))
    moves = (
        (3, programs.function), (1, programs.term), (2, programs.use), (2, programs.generic),
        (2, programs.recursion), (1, programs.redex), (3, programs.branching),
        (3, programs.dependent_value),
    )  # fmt: skip
    term, _ = choices.weighted(moves)(scope, None, 3 if plant else _term_size(size))
    if plant:
        term = planted(choices, term, [(t.Var(each.name), each.type) for each in scope.variables])
    return q.TypingQuery(*_assumptions(scope), _respelt(choices, term))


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
