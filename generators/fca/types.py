"""Random types, and what the generators need to know about them.

Generators think in affine types on both sides of the boundary: a conventional type τ is kept as
τ^A, and translated back when it is written into a term.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from calculi.fca.qualifiers import A, Qualifier, U, Usage
from calculi.fca.subtyping import Subtyping
from calculi.fca.types import UNIT, AArrow, AForall, AType, ATypeVar, ForeignVar, Product, Ref
from calculi.shared.binding import alpha_equal, free_names, weight
from calculi.shared.nodes import Node, children, map_children
from generators.shared.choices import Choices

TYPES = Subtyping()
"""The published operations on types, whichever rules are under test."""

TYPE_NAMES = ("a", "b", "c")

Atom = ATypeVar | ForeignVar
Weighted = Sequence[tuple[float, type]]

# The same few types recur, and one object for each makes comparing and translating them cheap.
arrow: Callable[[AType, Qualifier, AType], AArrow] = lru_cache(maxsize=512)(AArrow)
forall: Callable[[str, Qualifier, AType], AForall] = lru_cache(maxsize=256)(AForall)
product: Callable[[AType, AType], Product] = lru_cache(maxsize=256)(Product)
ref: Callable[[AType], Ref] = lru_cache(maxsize=128)(Ref)
variable: Callable[[str], ATypeVar] = lru_cache(maxsize=64)(ATypeVar)


def some_qualifier(choices: Choices) -> Usage:
    return A if choices.chance(0.5) else U


def some_type(choices: Choices, atoms: Sequence[AType], size: int) -> AType:
    """Any type of the grammar, with about `size` constructors above its atoms."""
    if size <= 0:
        return choices.pick(atoms) if atoms and choices.chance(0.8) else UNIT
    form = choices.weighted(emphasised(choices, _TYPE_FORMS))
    if form is Ref:
        return ref(some_type(choices, atoms, size - 1))
    if form is AForall:
        bound = variable(choices.pick(TYPE_NAMES))
        body = some_type(choices, [*atoms, bound], size - 1)
        if choices.chance(0.7):  # a parameter from which values of the variable can be had
            domain = some_type(choices, [bound], choices.below(2))
            body = arrow(domain, some_qualifier(choices), body)
        return forall(bound.name, some_qualifier(choices), body)
    share = choices.below(size)
    left, right = some_type(choices, atoms, share), some_type(choices, atoms, size - 1 - share)
    return product(left, right) if form is Product else arrow(left, some_qualifier(choices), right)


_TYPE_FORMS = ((3, AArrow), (3, Ref), (2, Product), (2, AForall))


def emphasised(choices: Choices, forms: Weighted) -> Weighted:
    """The forms of type with their weights in the present swarm."""
    return choices.for_swarm(id(forms), lambda: [(w * choices.emphasis(e), e) for w, e in forms])


def some_shape(choices: Choices, atoms: Sequence[AType], size: int) -> AType:
    """Like `some_type`, with no care that values can be had, and a liking for bound variables."""
    if size <= 0:
        return (atoms[-1] if choices.chance(0.5) else choices.pick(atoms)) if atoms else UNIT
    form = choices.pick((AArrow, AArrow, AForall, AForall, Product, Product, Ref))
    if form is Ref:
        return ref(some_shape(choices, atoms, size - 1))
    if form is AForall:
        name, bound = choices.pick(TYPE_NAMES), some_qualifier(choices)
        return forall(name, bound, some_shape(choices, [*atoms, variable(name)], size - 1))
    share = choices.below(size)
    left, right = some_shape(choices, atoms, share), some_shape(choices, atoms, size - 1 - share)
    return product(left, right) if form is Product else arrow(left, some_qualifier(choices), right)


def widened(choices: Choices, type: AType, upward: bool = True) -> AType:
    """Some supertype, or some subtype."""
    if isinstance(type, AArrow):
        qualifier = (A if upward else U) if choices.chance(0.6) else type.qualifier
        domain = widened(choices, type.domain, not upward)
        return arrow(domain, qualifier, widened(choices, type.codomain, upward))
    if isinstance(type, AForall) and type != UNIT:
        bound = (U if upward else A) if choices.chance(0.6) else type.bound
        return forall(type.name, bound, widened(choices, type.body, upward))
    if isinstance(type, Product):
        return product(widened(choices, type.left, upward), widened(choices, type.right, upward))
    return type


def varied(choices: Choices, type: AType, rate: float, *, opaque_too: bool = True) -> AType:
    """The same shape, with some qualifiers changed."""
    if not rate:
        return type
    if isinstance(type, AArrow):
        domain = varied(choices, type.domain, rate, opaque_too=opaque_too)
        codomain = varied(choices, type.codomain, rate, opaque_too=opaque_too)
        qualifier = _flipped(choices, type.qualifier, rate)
        if domain is not type.domain or codomain is not type.codomain:
            return arrow(domain, qualifier, codomain)
        return type if qualifier is type.qualifier else arrow(domain, qualifier, codomain)
    if isinstance(type, AForall):
        bound = _flipped(choices, type.bound, rate)
        body = varied(choices, type.body, rate, opaque_too=opaque_too)
        return type if bound is type.bound and body is type.body else forall(type.name, bound, body)
    if opaque_too and isinstance(type, Product):
        return product(varied(choices, type.left, rate), varied(choices, type.right, rate))
    return (
        ref(varied(choices, type.contents, rate)) if opaque_too and isinstance(type, Ref) else type
    )


def _flipped(choices: Choices, qualifier: object, rate: float) -> Usage:
    return U if (qualifier is U) != choices.chance(rate) else A


@lru_cache(maxsize=1024)
def plain(type: AType) -> AType:
    """The type as conventional code sees it."""
    if isinstance(type, AArrow):
        return arrow(plain(type.domain), U, plain(type.codomain))
    made = TYPES.to_affine(TYPES.to_conventional(type)) if isinstance(type, AForall) else type
    return UNIT if made == UNIT else made


@lru_cache(maxsize=1024)
def is_subtype(lower: AType, upper: AType) -> bool:
    return type(lower) is type(upper) and bool(TYPES.attempt(TYPES.subtype, lower, upper))


def same_shape(left: AType, right: AType) -> bool:
    return type(left) is type(right) and alpha_equal(_unqualified(left), _unqualified(right))


def _unqualified(type: AType) -> AType:
    if isinstance(type, AArrow):
        return AArrow(_unqualified(type.domain), U, _unqualified(type.codomain))
    if isinstance(type, AForall):
        return AForall(type.name, U, _unqualified(type.body))
    return map_children(type, _unqualified)


def parts(type: AType) -> list[AType]:
    """The type, and those within it that are under no quantifier."""
    found: list[Any] = [type]
    for each in found:
        if each.__class__ is not AForall:
            found += children(each)
    return found


def replaced(tree: Any, old: Node, new: Node) -> Any:
    if tree == old:
        return new
    if weight(tree) <= weight(old) or (type(tree) is AForall and tree.name in free_names(old)):
        return tree
    return map_children(tree, lambda each: replaced(each, old, new))


def yields(source: AType, atom: AType) -> bool:
    """Whether taking a value of one type apart gives a value of a type variable."""
    if isinstance(source, AArrow):
        return yields(source.codomain, atom) and can_make(source.domain, ())
    if isinstance(source, Product):
        return yields(source.left, atom) or yields(source.right, atom)
    return yields(source.contents, atom) if isinstance(source, Ref) else source == atom


def can_make(goal: AType, sources: Sequence[AType]) -> bool:
    """Whether a terminating term of the type is easily had, affinity aside."""
    if goal is UNIT or goal in sources:
        return True
    if isinstance(goal, AArrow):
        return can_make(goal.codomain, (*sources, goal.domain))
    if isinstance(goal, AForall):
        outer = [each for each in sources if not yields(each, ATypeVar(goal.name))]
        return (has_value_form(goal.body) or goal.body in outer) and can_make(goal.body, outer)
    if isinstance(goal, Product):
        return can_make(goal.left, sources) and can_make(goal.right, sources)
    if isinstance(goal, Ref):
        return can_make(goal.contents, sources)
    return any(yields(each, goal) for each in sources)


def has_value_form(type: AType) -> bool:
    if isinstance(type, Product):
        return has_value_form(type.left) and has_value_form(type.right)
    return has_value_form(type.body) if isinstance(type, AForall) else isinstance(type, AArrow)
