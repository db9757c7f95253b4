"""Small things: stand-ins for the shrinker, and the grammar that `enumerate` covers."""

from collections.abc import Iterator, Mapping, Sequence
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
    AArrow,
    AForall,
    AType,
    ATypeVar,
    CForall,
    CType,
    CTypeVar,
    Product,
    Ref,
)
from calculi.shared.nodes import Node, map_children, node, updated, walk
from generators.fca.scopes import AFFINE, CONVENTIONAL, Language
from generators.fca.types import TYPES, UNIT, replaced
from generators.shared.grammar import Grammar, Scope


def _unit_value(language: Language) -> Any:
    domain = language.written(language.type_variable("a"))
    return language.type_function("a", U, language.function("x", domain, language.variable("x")))


def simpler(part: Any) -> Iterator[Node]:
    if isinstance(part, Program):
        yield from _simpler_programs(part)
    if isinstance(part, AArrow) and part.qualifier is A:
        yield updated(part, qualifier=U)
    for language, type_sort, term_sort in ((AFFINE, AType, ATerm), (CONVENTIONAL, CType, CTerm)):
        if isinstance(part, type_sort):
            yield language.written(UNIT)
        if isinstance(part, term_sort):
            yield _unit_value(language)
    match part:
        case terms.CTypeApp(terms.CTypeLam(name, body), type) | terms.ATypeApp(
            terms.ATypeLam(name, _, body), type
        ):
            yield TYPES.substitute_type(body, name, type)
        case terms.LetPair(left, right, terms.Pair(first, second), body):
            yield terms.ALet(left, first, terms.ALet(right, second, body))


def _simpler_programs(program: Program) -> Iterator[Program]:
    """Changes that must be made in several places at once if the program is to keep a type."""
    for each in program.declarations:
        yield _pruned(updated(program, main=CModule(each.name)))
    for call in walk(program.main):
        if isinstance(call, CTerm):
            yield _pruned(updated(program, main=call))
    for type in dict.fromkeys(each for each in walk(program) if isinstance(each, AType)):
        for smaller in (*(each for each in walk(type) if isinstance(each, AType)), UNIT):
            yield _retyped(program, type, smaller)
    for module in program.declarations:
        if isinstance(module, AffineModule | ConventionalModule):
            yield from _specialised(program, module)


def _retyped(program: Program, old: AType, new: AType) -> Any:
    """One type for another, as both languages write it."""
    changed = replaced(program, TYPES.to_conventional(old), TYPES.to_conventional(new))
    return replaced(changed, old, new)


def _specialised(program: Program, module: AffineModule | ConventionalModule) -> Iterator[Program]:
    """A module without its first parameter, of type or of value, and a use without its argument."""
    type, value = module.type, module.value
    for use in dict.fromkeys(walk(program)):
        function = getattr(use, "function", None)
        if not isinstance(function, CModule | AModule) or function.name != module.name:
            continue
        match use, value:
            case ((terms.CApp() | terms.AApp()), (terms.CLam() | terms.ALam())):
                inner = updated(module, type=getattr(type, "codomain", type), value=value.body)
            case ((terms.CTypeApp() | terms.ATypeApp()), (terms.CTypeLam() | terms.ATypeLam())):
                given = _in_language_of(type, use.argument)
                body = TYPES.substitute_type(value.body, value.name, given)
                instance = (
                    TYPES.instantiate(type, given) if isinstance(type, AForall | CForall) else type
                )
                inner = updated(module, type=instance, value=body)
            case _:
                continue
        yield _pruned(replaced(replaced(program, module, inner), use, function))


def _in_language_of(example: CType | AType, type: CType | AType) -> CType | AType:
    if isinstance(example, AType):
        return type if isinstance(type, AType) else TYPES.to_affine(type)
    return type if isinstance(type, CType) else TYPES.to_conventional(type)


def _pruned(program: Program) -> Program:
    """Without the modules that the main expression cannot reach."""
    modules, needed = program.modules, set[str]()
    pending: list[Node] = [program.main]
    while pending:
        for each in walk(pending.pop()):
            if isinstance(each, CModule | AModule | Interface):
                name = each.target if isinstance(each, Interface) else each.name
                if name in modules and name not in needed:
                    needed.add(name)
                    pending.append(modules[name])
    kept = tuple(each for each in program.declarations if each.name in needed)
    return Program(kept, program.main)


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
    ConventionalModule("id", TYPES.to_conventional(UNIT), _unit_value(CONVENTIONAL)),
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
    return _pruned(Program((*_LIBRARY, *declared), lifted))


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
