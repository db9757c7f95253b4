"""The programs that `enumerate` covers."""

from collections.abc import Mapping, Sequence
from typing import Any

from calculi.fca import terms
from calculi.fca.qualifiers import A, U, Usage
from calculi.fca.terms import (
    AffineModule,
    AModule,
    ATerm,
    CModule,
    ConventionalModule,
    CTerm,
    Declaration,
    Interface,
    Program,
)
from calculi.fca.types import (
    UNIT,
    AArrow,
    AForall,
    AType,
    ATypeVar,
    CType,
    CTypeVar,
    Product,
    Ref,
)
from calculi.shared.nodes import map_children, node
from generators.fca.scopes import CONVENTIONAL
from generators.fca.shrinking import pruned, unit_value
from generators.fca.types import TYPES
from generators.shared.grammar import Grammar, Scope


@node
class _InlineModule(CTerm):
    """An affine module written where it is invoked."""

    type: AType
    value: ATerm


_CELL, _ONCE, _VARIABLE = Ref(UNIT), AArrow(UNIT, A, UNIT), ATypeVar("a")
_CLOSED_TYPES = (UNIT, _CELL, _ONCE)
_SIGNATURES = (
    *(AArrow(domain, U, codomain) for domain in _CLOSED_TYPES for codomain in _CLOSED_TYPES),
    *(
        AForall("a", bound, AArrow(_VARIABLE, U, codomain))
        for bound in Usage
        for codomain in (_VARIABLE, Product(_VARIABLE, _VARIABLE))
    ),
)
_LIBRARY: tuple[Declaration, ...] = (
    ConventionalModule("id", TYPES.to_conventional(UNIT), unit_value(CONVENTIONAL)),
    Interface("lend", AForall("a", A, UNIT.body), "id"),
    AffineModule("cell", AArrow(UNIT, U, _CELL), terms.ALam("x", UNIT, terms.New(terms.AVar("x")))),
)


def _palette(scope: Scope) -> Mapping[Any, Sequence[Any]]:
    conventional = dict.fromkeys(map(TYPES.to_conventional, _CLOSED_TYPES))
    return {
        AType: [*_CLOSED_TYPES, *(sort(name) for sort, name in scope if sort is ATypeVar)],
        CType: [*conventional, *(sort(name) for sort, name in scope if sort is CTypeVar)],
        Usage: (U, A),
        (_InlineModule, "type"): _SIGNATURES,
        (CModule, "name"): ("id", "cell"),
        (AModule, "name"): ("id", "lend", "cell"),
        (CModule, "party"): ("",),
        (AModule, "party"): ("",),
    }


def _program(main: CTerm) -> Program:
    declared: list[Declaration] = []

    def lift(part: Any) -> Any:
        if isinstance(part, _InlineModule):
            declared.append(AffineModule(f"f{len(declared)}", part.type, part.value))
            return CModule(declared[-1].name)
        return map_children(part, lift) if isinstance(part, CTerm) else part

    lifted = lift(main)
    return pruned(Program((*_LIBRARY, *declared), lifted))


GRAMMAR = Grammar(
    forms=(
        *(terms.CVar, CModule, terms.CLam, terms.CTypeLam, terms.CApp, terms.CTypeApp),
        *(terms.AVar, AModule, terms.ALam, terms.ATypeLam, terms.AApp, terms.ATypeApp),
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
    root=CTerm,
    finish=_program,
)
