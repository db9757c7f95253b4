"""Each form that sequences effects, around closed terms of type `U 1` in the order that they run.

All that waits is unlimited, so any effects will do. Each takes their sequence, and gives the
whole term with its type.
"""

from collections.abc import Callable

from calculi.shared.nodes import Term
from calculi.ural import terms as t
from calculi.ural.judgements import Effect
from calculi.ural.terms import UNIT, U
from calculi.ural_control.terms import with_latent

_Built = tuple[Term, t.Type]
_NIL = t.Unit(U)


def _then(first: Term, rest: Term) -> Term:
    return t.Let("_", first, rest)


def _function(body: Term) -> Term:
    return t.Lam(U, "_", UNIT, body)


def _let(_: Effect, first: Term, second: Term) -> _Built:
    return _then(first, second), UNIT


def _application(_: Effect, operator: Term, operand: Term, latent: Term) -> _Built:
    return t.App(_then(operator, _function(latent)), operand), UNIT


def _type_application(_: Effect, operator: Term, latent: Term) -> _Built:
    return t.TypeApp(_then(operator, t.TypeLam(U, "_", t.PRE, latent)), t.ONE), UNIT


def _swap(_: Effect, reference: Term, operand: Term) -> _Built:
    result = t.Qualified(t.L, t.Product(t.Qualified(U, t.Ref(UNIT)), UNIT))
    return t.Swap(_then(reference, t.New(U, _NIL)), operand), result


def _uncurry(effect: Effect, outer: Term, inner: Term) -> _Built:
    arrow = with_latent(t.Arrow(t.Qualified(U, t.Product(UNIT, UNIT)), UNIT), effect)
    function = t.Uncurry(t.Qualified(U, arrow), _function(_then(outer, _function(inner))))
    return t.App(function, t.Pair(U, _NIL, _NIL)), UNIT


SEQUENCING: tuple[tuple[Callable[..., _Built], int], ...] = (
    *((_let, 2), (_application, 3), (_type_application, 2), (_swap, 2), (_uncurry, 2)),
)
"""With how many terms each takes."""
