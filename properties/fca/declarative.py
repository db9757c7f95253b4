"""The affine language's typing rules read literally (figures 7.6 and 7.7), as a slow search.

It tries every context split and every use of AT-Subsume, and so finds all the types of a small
term. Types are tuples with de Bruijn indices, so that no code is shared with the checker.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import Any

from calculi.fca import terms, types
from calculi.fca.qualifiers import A, U, Usage, least
from calculi.shared.binding import free_names
from properties.shared.property import Discard

Shape = tuple[Any, ...]
"""("->", τ, q, τ), ("all", q, τ), ("ref", τ), ("*", τ, τ), ("bound", index), or a free variable:
("free", its identity, q)."""

Context = Mapping[str, Shape]
Names = Mapping[tuple[type, str], Shape]

_MOST_TYPES = 200


def shape(type: types.AType, names: Names, bound: tuple[str, ...] = ()) -> Shape:
    """Raises KeyError if a type variable is not in scope."""
    match type:
        case types.AArrow(domain, q, codomain):
            return "->", shape(domain, names, bound), least(q), shape(codomain, names, bound)
        case types.AForall(name, q, body):
            return "all", least(q), shape(body, names, (name, *bound))
        case types.Ref(contents):
            return "ref", shape(contents, names, bound)
        case types.Product(left, right):
            return "*", shape(left, names, bound), shape(right, names, bound)
        case types.ATypeVar(name) if name in bound:
            return "bound", bound.index(name)
    assert isinstance(type, types.ATypeVar | types.ForeignVar)
    return names[type.__class__, type.name]


def qualifier(type: Shape, bound: tuple[Usage, ...] = ()) -> Usage:
    match type:
        case ("->", _, Usage() as q, _) | ("free", _, Usage() as q):
            return q
        case "all", q, body:
            return qualifier(body, (q, *bound))
        case "*", left, right:
            return A if A in (qualifier(left, bound), qualifier(right, bound)) else U
        case "bound", int(index):
            return bound[index]
    return A


@lru_cache(maxsize=4096)
def _related(type: Shape, up: bool = True) -> tuple[Shape, ...]:
    """Every supertype, or every subtype."""
    options: list[Any]
    match type:
        case "->", domain, q, codomain:
            options = [_related(domain, not up), {q, A if up else U}, _related(codomain, up)]
        case "all", q, body:
            options = [{q, U if up else A}, _related(body, up)]
        case "*", left, right:
            options = [_related(left, up), _related(right, up)]
        case _:
            return (type,)
    return tuple(_few(product(type[:1], *options)))


def _few(found: Iterator[Shape]) -> set[Shape]:
    kept = set()
    for each in found:
        kept.add(each)
        if len(kept) > _MOST_TYPES:
            raise Discard
    return kept


def _exchange(type: Shape, old: Shape | None, new: Shape | None, depth: int = 0) -> Shape:
    """Put `new` for `old`, where None stands for the variable bound just outside."""
    if type == (old or ("bound", depth)):
        return new or ("bound", depth)
    if type[0] == "free":
        return type
    depth += type[0] == "all"
    return tuple(_exchange(p, old, new, depth) if isinstance(p, tuple) else p for p in type)


def _splits(context: Context, term: terms.ATerm) -> Iterator[tuple[Context, Context]]:
    """Γ ⇝ Γ₁ ⊞ Γ₂. Where an affine variable that the term never mentions goes is immaterial."""
    mentioned = sorted(free_names(term, terms.AVar).intersection(context))
    affine = [name for name in mentioned if qualifier(context[name]) is A]
    for sides in product((0, 1), repeat=len(affine)):
        side = dict(zip(affine, sides, strict=True))
        left, right = ({x: context[x] for x in mentioned if side.get(x, i) == i} for i in (0, 1))
        yield left, right


def all_types(names: Names, context: Context, term: terms.ATerm) -> set[Shape]:
    """Every τ such that Γ ⊢A e : τ. Raises `Discard` if there are too many to list."""
    if not free_names(term, terms.AVar).issubset(context):
        return set()
    try:
        direct = _few(_direct_types(names, context, term))
    except KeyError:  # an annotation is not well scoped
        return set()
    return _few(above for each in direct for above in _related(each))


def _direct_types(names: Names, context: Context, term: terms.ATerm) -> Iterator[Shape]:
    """The types that the rule for the term's form gives."""

    def of(part: terms.ATerm, context: Context = context) -> set[Shape]:
        return all_types(names, context, part)

    match term:
        case terms.AVar(name):
            yield context[name]
        case terms.Ascription(subject, type):
            yield from of(subject) & {shape(type, names)}
        case terms.ALam(name, annotation, body):
            domain = shape(annotation, names)
            captured = [qualifier(context[each]) for each in free_names(term, terms.AVar)]
            q = A if A in captured else U
            yield from (("->", domain, q, each) for each in of(body, {**context, name: domain}))
        case terms.ATypeLam(name, q, body) if terms.is_value_syntax(body):
            variable = ("free", object(), q)
            bodies = all_types({**names, (types.ATypeVar, name): variable}, context, body)
            yield from (("all", q, _exchange(each, variable, None)) for each in bodies)
        case terms.ATypeApp(function, annotation):
            argument = shape(annotation, names)
            for each in of(function):
                if each[0] == "all" and each[1] in (A, qualifier(argument)):
                    yield _exchange(each[2], None, argument)
        case terms.New(argument_term):
            yield from (("ref", each) for each in of(argument_term))
        case terms.Swap(argument_term):
            for each in of(argument_term):
                if each[0] == "*" and each[1][0] == "ref":
                    yield "*", ("ref", each[2]), each[1][1]
        case _:
            for left, right in _splits(context, term):
                yield from _split_types(names, left, right, term)


def _split_types(names: Names, left: Context, right: Context, term: terms.ATerm) -> Iterator[Shape]:
    match term:
        case terms.Pair(first, second) if terms.is_value_syntax(term):
            yield from product("*", all_types(names, left, first), all_types(names, right, second))
        case terms.AApp(function, argument):
            given = all_types(names, right, argument)
            functions = all_types(names, left, function)
            yield from (each[3] for each in functions if each[0] == "->" and each[1] in given)
        case terms.ALet(name, subject, body):
            for each in all_types(names, left, subject):
                yield from all_types(names, {**right, name: each}, body)
        case terms.LetPair(one, other, subject, body):
            for each in all_types(names, left, subject):
                if each[0] == "*":
                    yield from all_types(names, {**right, one: each[1], other: each[2]}, body)
