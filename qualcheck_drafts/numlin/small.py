"""Small terms: what the shrinker may try, and what `qualcheck enumerate` covers."""

from collections.abc import Iterator
from typing import Any

from qualcheck import Grammar, Node, Term, free_names, substitute, updated
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.goals import OWNED, TRUTH

_ONE = t.Many(t.Integer(1))
_NEW_MATRIX = t.applied(t.Primitive("matrix"), _ONE, _ONE)


def _without(body: Term, *names: str) -> Term:
    return substitute(body, dict.fromkeys(map(t.Var, names), t.Unit()))


def simpler(node: Node) -> Iterator[Node]:
    match node:
        case t.Permission():
            yield t.WHOLE
        case t.Type():
            yield from (t.UNIT, OWNED)
        case t.Let(name, bound, body) | t.LetMany(name, bound, body):
            yield from (_without(body, name), updated(node, body=t.Var(name)), t.Pair(bound, body))
            yield substitute(body, {t.Var(name): bound})
        case t.LetPair(left, right, t.Pair(first, second), body):
            yield substitute(body, {t.Var(left): first, t.Var(right): second})
        case t.LetPair(left, right, bound, body):
            yield _without(body, left, right)
            yield t.Let(left, _NEW_MATRIX, _without(body, right))
            yield t.Let(right, _NEW_MATRIX, _without(body, left))
            yield updated(node, body=t.Pair(t.Var(left), t.Var(right)))
        case t.Lam(name, _, body):
            yield from (_without(body, name), updated(node, body=t.Var(name)))
        case t.Fix(function, name, _, _, body):
            yield t.Fix(function, name, t.UNIT, t.UNIT, t.Var(name))
            for held in sorted(free_names(node, t.Var)):
                yield t.Fix(function, name, t.UNIT, OWNED, t.LetUnit(t.Var(name), t.Var(held)))
    if isinstance(node, Term):
        yield from (t.Unit(), t.Many(t.Unit()), t.Many(t.TrueLiteral()), _ONE, _NEW_MATRIX)
        yield from (t.App(t.Primitive("free"), _NEW_MATRIX), t.LetUnit(t.Unit(), t.Unit()))


def _palette(scope: tuple[tuple[type, str], ...]) -> dict[Any, list[Any]]:
    variables = [t.PermissionVar(name) for sort, name in scope if sort is t.PermissionVar]
    permissions = [t.WHOLE, t.Half(t.WHOLE), *variables]
    return {
        t.Permission: permissions,
        t.Type: [t.UNIT, TRUTH, *map(t.Matrix, permissions)],
        (t.Primitive, "name"): ["not", "matrix", "free", "share", "unshare"],
        (t.Integer, "value"): [1],
    }


GRAMMAR = Grammar(
    forms=(
        *(t.Var, t.Unit, t.TrueLiteral, t.Integer, t.Primitive, t.Many, t.Lam, t.Gen, t.Spc),
        *(t.Fix, t.App, t.Pair, t.Let, t.LetUnit, t.LetMany, t.LetPair, t.If),
    ),
    palette=_palette,
    covers="the permissions Z, S Z and those in scope; the types unit, !bool and their matrices; "
    "the literals (), true and 1; the primitives not, matrix, free, share and unshare",
)
