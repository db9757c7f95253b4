"""The programs that `enumerate` covers."""

from collections.abc import Mapping, Sequence
from typing import Any

from calculi.fca import terms
from calculi.fca import types as t
from calculi.fca.qualifiers import A, U, Usage
from calculi.shared.nodes import map_children, node
from generators.fca.scopes import CONVENTIONAL
from generators.fca.shrinking import pruned, unit_value
from generators.fca.types import TYPES
from generators.shared.grammar import Grammar, Scope


@node
class _InlineModule(terms.CTerm):
    """An affine module written where it is invoked."""

    type: t.AType
    value: terms.ATerm


_CELL, _ONCE, _VARIABLE = t.Ref(t.UNIT), t.AArrow(t.UNIT, A, t.UNIT), t.ATypeVar("a")
_CLOSED_TYPES = (t.UNIT, _CELL, _ONCE)
_SIGNATURES = (
    *(t.AArrow(domain, U, codomain) for domain in _CLOSED_TYPES for codomain in _CLOSED_TYPES),
    *(
        t.AForall("a", bound, t.AArrow(_VARIABLE, U, codomain))
        for bound in Usage
        for codomain in (_VARIABLE, t.Product(_VARIABLE, _VARIABLE))
    ),
)
_LIBRARY: tuple[terms.Declaration, ...] = (
    terms.ConventionalModule("id", TYPES.to_conventional(t.UNIT), unit_value(CONVENTIONAL)),
    terms.Interface("lend", t.AForall("a", A, t.UNIT.body), "id"),
    terms.AffineModule(
        "cell", t.AArrow(t.UNIT, U, _CELL), terms.ALam("x", t.UNIT, terms.New(terms.AVar("x")))
    ),
)


def _palette(scope: Scope) -> Mapping[Any, Sequence[Any]]:
    conventional = dict.fromkeys(map(TYPES.to_conventional, _CLOSED_TYPES))
    return {
        t.AType: [*_CLOSED_TYPES, *(sort(name) for sort, name in scope if sort is t.ATypeVar)],
        t.CType: [*conventional, *(sort(name) for sort, name in scope if sort is t.CTypeVar)],
        Usage: (U, A),
        (_InlineModule, "type"): _SIGNATURES,
        (terms.CModule, "name"): ("id", "cell"),
        (terms.AModule, "name"): ("id", "lend", "cell"),
        (terms.CModule, "party"): ("",),
        (terms.AModule, "party"): ("",),
    }


def _program(main: terms.CTerm) -> terms.Program:
    declared: list[terms.Declaration] = []

    def lift(part: Any) -> Any:
        if isinstance(part, _InlineModule):
            declared.append(terms.AffineModule(f"f{len(declared)}", part.type, part.value))
            return terms.CModule(declared[-1].name)
        return map_children(part, lift) if isinstance(part, terms.CTerm) else part

    lifted = lift(main)
    return pruned(terms.Program((*_LIBRARY, *declared), lifted))


GRAMMAR = Grammar(
    forms=(
        *(terms.CVar, terms.CModule, terms.CLam, terms.CTypeLam, terms.CApp, terms.CTypeApp),
        *(terms.AVar, terms.AModule, terms.ALam, terms.ATypeLam, terms.AApp, terms.ATypeApp),
        *(_InlineModule, terms.Pair, terms.LetPair, terms.New, terms.Swap),
    ),
    palette=_palette,
    covers=(
        "main expressions with affine modules that are each invoked once, over a library that adds "
        "nothing to the size: id (conventional, of type 1 = forall a. a -> a), its interface "
        "lend :> forall a:A. a -> a, and cell : 1 -> ref 1. Annotations are type variables, 1, "
        "ref 1 and 1 -{A}> 1; a module's type is a function between two of the last three, or "
        "forall a:q. a -> a or a -> a * a. The sugar let and ascriptions are left out"
    ),
    root=terms.CTerm,
    finish=_program,
)
