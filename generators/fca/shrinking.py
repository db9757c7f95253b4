"""What the shrinker may try beyond a program's own parts."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from calculi.fca import terms
from calculi.fca.model import Fca
from calculi.fca.qualifiers import U, solved
from calculi.fca.queries import Binding, OpenTerm, Unchecked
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
from calculi.fca.types import UNIT, AForall, AType, CForall, CType, Type
from calculi.fca.typing import Env
from calculi.shared.binding import free, fresh
from calculi.shared.nodes import Node, updated, walk
from calculi.shared.rules import Rejection
from generators.fca.scopes import AFFINE, CONVENTIONAL, Language
from generators.fca.types import TYPES, replaced, same_shape


def unit_value(language: Language) -> Any:
    domain = language.written(language.type_variable("a"))
    return language.type_function("a", U, language.function("x", domain, language.variable("x")))


def simpler(part: Any) -> Iterator[Node]:
    if isinstance(part, Program):
        yield from _simpler_programs(part)
    for language, type_sort, term_sort in ((AFFINE, AType, ATerm), (CONVENTIONAL, CType, CTerm)):
        if isinstance(part, type_sort):
            yield language.written(UNIT)
        if isinstance(part, term_sort):
            yield unit_value(language)
    match part:
        case terms.CTypeApp(terms.CTypeLam(name, body), type) | terms.ATypeApp(
            terms.ATypeLam(name, _, body), type
        ):
            yield TYPES.substitute_type(body, name, type)
        case terms.LetPair(left, right, terms.Pair(first, second), body):
            yield terms.ALet(left, first, terms.ALet(right, second, body))


def _simpler_programs(program: Program) -> Iterator[Program]:
    """Changes that must be made in several places at once if the program is to keep a type."""
    for module in program.declarations:
        call = terms.CApp(CModule(module.name), unit_value(CONVENTIONAL))
        yield pruned(Program(program.declarations, call))
        yield pruned(Program(program.declarations, CModule(module.name)))
    yield from _focused(program)
    yield from _fused(program)
    for type in dict.fromkeys(each for each in walk(program) if isinstance(each, AType)):
        for smaller in (*(each for each in walk(type) if isinstance(each, AType)), UNIT):
            yield _retyped(program, type, smaller)
    for module in program.declarations:
        if isinstance(module, AffineModule | ConventionalModule):
            yield from _specialised(program, module)
            own = AModule if isinstance(module, AffineModule) else CModule
            yield pruned(replaced(program, own(module.name), module.value))
        elif isinstance(module, Interface):
            yield pruned(replaced(program, AModule(module.name), AModule(module.target)))


def _focused(program: Program) -> Iterator[Program]:
    """A new main expression: some conventional code, or a module at one of the types to hand."""
    nodes = dict.fromkeys(walk(program))
    for each in nodes:
        if isinstance(each, CTerm) and not free(each):
            yield pruned(Program(program.declarations, each))
    types = (each for each in nodes if isinstance(each, AType | CType) and not free(each))
    arguments = dict.fromkeys(
        TYPES.to_conventional(t) if isinstance(t, AType) else t for t in types
    )
    simplest = AffineModule(fresh("f", program.modules), UNIT, unit_value(AFFINE))
    declarations = (*program.declarations, simplest)
    for module in declarations:
        if isinstance(module, AffineModule) and isinstance(module.type, AForall):
            for type in arguments:
                yield pruned(Program(declarations, terms.CTypeApp(CModule(module.name), type)))


def _fused(program: Program) -> Iterator[Program]:
    """Two affine modules that conventional code composes, as one that does the work of both."""
    modules = program.modules
    for use in dict.fromkeys(walk(program)):
        match use:
            case terms.CApp(CModule(outer), terms.CApp(CModule(inner)) as call):
                pass
            case terms.CLet(
                name,
                terms.CApp(CModule(inner)) as call,
                terms.CApp(CModule(outer), terms.CVar(used)),
            ) if used == name:
                pass
            case _:
                continue
        match modules.get(inner), modules.get(outer):
            case (
                AffineModule(value=terms.ALam() as first) as module,
                AffineModule(value=terms.ALam(name, _, body)),
            ):
                both = updated(first, body=terms.ALet(name, first.body, body))
                changed = replaced(program, module, updated(module, value=both))
                yield pruned(replaced(changed, use, call))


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
        yield pruned(replaced(replaced(program, module, inner), use, function))


def _in_language_of(example: CType | AType, type: CType | AType) -> CType | AType:
    if isinstance(example, AType):
        return type if isinstance(type, AType) else TYPES.to_affine(type)
    return type if isinstance(type, CType) else TYPES.to_conventional(type)


class _Lenient(Fca):
    """Finds a term's type without asking whether it deserves one."""

    def require(self, premise: str, holds: object, message: str, *values: object) -> None:
        pass


_LENIENT = _Lenient()


def refit(subject: Node) -> Node:
    """Drop the modules that are no longer used, and give the others their bodies' types.

    An open term that is a function gives way to its body.
    """
    if isinstance(subject, OpenTerm) and isinstance(subject.term, terms.CLam | terms.ALam):
        function = subject.term
        others = (each for each in subject.context if each.name != function.name)
        context = (*others, Binding(function.name, function.domain))
        return OpenTerm(subject.scope, context, function.body)
    if isinstance(subject, Unchecked):
        return Unchecked(pruned(subject.program))
    if not isinstance(subject, Program):
        return subject
    modules = dict(pruned(subject).modules)
    for name, module in modules.items():
        if isinstance(module, Interface):
            target = modules.get(module.target)
            if isinstance(target, ConventionalModule):
                modules[name] = _with_type(module, TYPES.to_affine(target.type))
        elif isinstance(module, AffineModule | ConventionalModule):
            with suppress(Rejection):
                found = _LENIENT.infer(Env(modules), module.value)[0]
                modules[name] = _with_type(module, solved(found))
    return Program(tuple(modules.values()), subject.main)


def _with_type(module: AffineModule | ConventionalModule | Interface, type: Type) -> Declaration:
    """An affine type that is already of the right shape keeps its qualifiers."""
    old = module.type
    keep = isinstance(old, AType) and isinstance(type, AType) and same_shape(old, type)
    return module if keep else updated(module, type=type)


def pruned(program: Program) -> Program:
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
