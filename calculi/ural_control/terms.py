"""What λ^URAL(C) adds to the syntax: figure 8.9, and the operators and effects of §8.5."""

from collections.abc import Iterable
from typing import cast

from calculi.shared.nodes import N, Node, Query, Term, binds, map_children, node
from calculi.ural.judgements import PURE, Effect, Kinds, Pure
from calculi.ural.terms import (
    Arrow,
    Forall,
    KindBinding,
    Lam,
    Pretype,
    Qualifier,
    Type,
    TypeLam,
    TypeLevel,
    TypeVar,
    Var,
)

CTL = "ctl"


@node
class LatentArrow(Arrow):
    """t₁ ⊸ᶜ t₂. A plain `Arrow` is one whose latent effect is ⊥."""

    latent: Effect


@node
class LatentForall(Forall):
    """∀ᶜα:k.t, where α is not bound in c."""

    latent: Effect


@node
class LatentLam(Lam):
    """An abstraction that declares its latent effect."""

    latent: Effect


@node
class LatentTypeLam(TypeLam):
    latent: Effect


@node
class EffectList(Effect):
    """The join of some effect variables and qualifiers, or exception names."""

    items: tuple[TypeLevel, ...]


@node
class ExceptionName(TypeLevel):
    name: str


@node
class AnswerEffect(Effect):
    """Ξ(t₁ ↣ t₂): the continuation answers `before`, and the delimiter then answers `after`."""

    qualifiers: tuple[Qualifier, ...]
    before: Type
    after: Type


@node
class Reset(Term):
    body: Term


@node
class Shift(Term):
    name: str = binds(Var, over="body")
    annotation: Type
    body: Term


@node
class Raise(Term):
    whole: Type
    exception: str


@node
class Handle(Term):
    body: Term
    exception: str
    handler: Term


@node
class Computation(Node):
    """What a program is given: t; c."""

    type: Type
    effect: Effect


@node
class EffectTriple(Query):
    """The subject of the parameter properties: three effects and a type."""

    kinds: tuple[KindBinding, ...]
    first: Effect
    second: Effect
    third: Effect
    type: Type


_LATENT = (LatentArrow, LatentForall)


def latent_of(pretype: Pretype) -> Effect:
    return pretype.latent if isinstance(pretype, _LATENT) else PURE


def with_latent(subject: N, latent: Effect) -> N:
    """An arrow or a universal with this latent effect."""
    pure = isinstance(latent, Pure)
    if isinstance(subject, Forall):
        parts = subject.name, subject.kind, subject.body
        return cast(N, Forall(*parts) if pure else LatentForall(*parts, latent))
    ends = cast(Arrow, subject).domain, cast(Arrow, subject).codomain
    return cast(N, Arrow(*ends) if pure else LatentArrow(*ends, latent))


def declaring(term: Lam | TypeLam, latent: Effect) -> Term:
    """The abstraction with this latent effect written on it."""
    if isinstance(term, Lam):
        return LatentLam(term.qualifier, term.name, term.annotation, term.body, latent)
    return LatentTypeLam(term.qualifier, term.name, term.kind, term.body, latent)


def items_of(effect: TypeLevel) -> tuple[TypeLevel, ...]:
    """The elements of a list. Substitution can put a list, or ⊥, in the place of an element."""
    if type(effect) is not EffectList:
        return () if type(effect) is Pure else (effect,)
    items: tuple[TypeLevel, ...] = ()
    for each in effect.items:
        items += items_of(each)
    return items


def listed(items: Iterable[TypeLevel]) -> Effect:
    distinct = tuple(dict.fromkeys(items))
    return EffectList(distinct) if distinct else PURE


def flattened(tree: N) -> N:
    """The tree as it would be written: no list inside a list, and no ⊥ on an arrow."""
    if isinstance(tree, EffectList):
        return cast(N, listed(items_of(tree)))
    tree = map_children(tree, flattened)
    return with_latent(tree, tree.latent) if isinstance(tree, _LATENT) else tree


def in_scope_order(kinds: Kinds, items: Iterable[N]) -> list[N]:
    """Constants, then variables as they were bound: an order that renaming does not disturb."""
    levels = {name: level for level, (name, _) in enumerate(kinds)}

    def key(item: N) -> tuple[int, str]:
        name = getattr(item, "name", "")
        return (levels.get(name, len(kinds)) if isinstance(item, TypeVar) else -1), name

    return sorted(dict.fromkeys(items), key=key)
