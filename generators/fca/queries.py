"""Open terms and types for the lemmas, and programs that may well go wrong."""

from typing import Any

from calculi.fca import queries as q
from calculi.fca.qualifiers import A, U, least
from calculi.fca.terms import ALam, CApp, CModule, Program
from calculi.fca.types import UNIT, AArrow, AForall, AType, ATypeVar, CType, ForeignVar
from calculi.shared.nodes import Variable
from generators.fca.programs import Programs, budget
from generators.fca.scopes import AFFINE, CONVENTIONAL, Scope
from generators.fca.terms import Terms, respelt, some_slips
from generators.fca.types import (
    TYPE_NAMES,
    TYPES,
    plain,
    some_qualifier,
    some_shape,
    some_type,
    varied,
    widened,
)
from generators.shared.choices import Choices
from generators.shared.sites import sites

_LARGEST_TERM = 14


def _type_scope(choices: Choices, fewest: int = 1) -> Scope:
    """Either language, with free type variables of both."""
    scope = Scope(CONVENTIONAL if choices.chance(0.25) else AFFINE)
    for name in TYPE_NAMES[: choices.between(fewest, 3)]:
        if choices.chance(0.3) == scope.language.affine:
            scope = scope.bind_type(ForeignVar(name), U)
        else:
            scope = scope.bind_type(ATypeVar(name), some_qualifier(choices))
    return scope


def _type_bindings(scope: Scope) -> tuple[q.TypeBinding, ...]:
    return tuple(
        q.TypeBinding(name, least(bound) if sort is ATypeVar else None)
        for (sort, name), bound in scope.bounds.items()
    )


def _term_scope(terms: Terms, scope: Scope) -> Scope:
    for atom in scope.atoms:
        scope = scope.bind(terms.name(scope), atom)
    for _ in range(terms.choices.between(1, 2)):
        scope = scope.bind(terms.name(scope), terms.any_type(scope, terms.choices.between(1, 4)))
    return scope


def _open(terms: Terms, scope: Scope, size: int) -> q.OpenTerm:
    size = min(budget(size), _LARGEST_TERM)
    if made := terms.misstep(scope):
        term = made[0]
    elif terms.choices.chance(0.4):
        term = terms.create(scope, size)[0]
    else:
        term = terms.block(scope, size)
    context = tuple(
        q.Binding(each.name, scope.language.written(each.type)) for each in scope.locals
    )
    return respelt(terms.choices, q.OpenTerm(_type_bindings(scope), context, term))


def open_term(choices: Choices, size: int) -> q.OpenTerm:
    terms = Terms(choices, some_slips(choices, 0.7))
    return _open(terms, _term_scope(terms, _type_scope(choices)), size)


def value_substitution(choices: Choices, size: int) -> q.ValueSubstitution:
    terms, empty = Terms(choices, some_slips(choices, 0.1)), _type_scope(choices)
    type = terms.value_type(empty)
    value, scope = terms.value(empty, type, 3), _term_scope(terms, empty)
    name = terms.name(scope)
    return q.ValueSubstitution(_open(terms, scope.bind(name, type), size), name, value)


def type_substitution(choices: Choices, size: int) -> q.TypeSubstitution:
    terms = Terms(choices, some_slips(choices, 0.1))
    scope = _term_scope(terms, _type_scope(choices))
    return q.TypeSubstitution(_open(terms, scope, size), *_replacement(choices, scope))


def type_instance(choices: Choices, size: int) -> q.TypeInstance:
    scope = _type_scope(choices, fewest=2)
    made = some_type(choices, scope.atoms, choices.between(1, 10))
    for _ in range(choices.below(3)):  # binders for the substitution to pass under
        made = AForall("d", some_qualifier(choices), made)
    type = scope.language.written(made)
    return q.TypeInstance(
        _type_bindings(scope), respelt(choices, type), *_replacement(choices, scope)
    )


def _replacement(choices: Choices, scope: Scope) -> tuple[str, CType | AType]:
    """A type variable and a type for it, which mostly respects its qualifier."""
    atom = choices.pick(scope.atoms)
    for _ in range(3):
        type = some_type(choices, scope.atoms, choices.below(3))
        if scope.bounds[atom.__class__, atom.name] is A or not scope.is_affine(type):
            break
    return atom.name, type if isinstance(atom, ATypeVar) else TYPES.to_conventional(type)


def conversion(choices: Choices, size: int) -> q.Conversion:
    scope = _type_scope(choices)
    first, second = (some_type(choices, scope.atoms, choices.between(1, 10)) for _ in range(2))
    conventional = respelt(choices, TYPES.to_conventional(first))
    return q.Conversion(_type_bindings(scope), conventional, second, varied(choices, second, 0.3))


def subtypes(choices: Choices, size: int) -> q.Subtypes:
    """Of one shape, or nearly: a part may differ, or a binder capture."""
    scope = _type_scope(choices)
    shape = some_shape(choices, scope.atoms, choices.between(1, 4))
    types = [varied(choices, shape, 0.35) for _ in range(3)]
    if choices.chance(0.5):  # one with many supertypes
        types[0] = widened(choices, types[0], upward=False)
    if choices.chance(0.5):
        leaves = [each for each in sites(types[2]) if isinstance(each.value, Variable)]
        leaf = choices.pick(leaves)
        bound = [ATypeVar(name) for _, name in leaf.scope]
        types[2] = leaf.put(choices.pick([*scope.atoms, *bound]))
    return q.Subtypes(_type_bindings(scope), *[respelt(choices, each) for each in types])


class _Confused(Programs):
    """Often writes a term of some other type than the one that is called for."""

    def term(self, scope: Scope, goal: AType, size: int) -> Any:
        other = self.choices.chance(0.3)
        return super().term(scope, self.inhabited_type(scope, size) if other else goal, size)

    def mismatch(self) -> Program:
        """A value crosses the boundary at one type, and is taken apart as another."""
        outside, inside = Scope(CONVENTIONAL), Scope(AFFINE)
        taken, given = (self.type_around(inside, self.inhabited_type(inside, 0)) for _ in range(2))
        name, choices = self.module_name("f"), self.choices
        if isinstance(taken, AArrow | AForall) and choices.chance(0.5):
            value = ALam("x", UNIT, self.leaf(inside, given, 2))
            self.define(name, AFFINE, AArrow(UNIT, U, given), value)
            call = CApp(CModule(name), self.leaf(outside, UNIT, 2))
            main = self.take_apart(outside, call, plain(taken), 2)[0]
        else:
            declared = choices.pick((taken, given))
            inside = inside.bind("x", taken)
            made = self.eliminate(inside, inside.locals[0], 2)
            body = self.bind(inside, made, lambda inner: self.leaf(inner, UNIT, 2))
            self.define(name, AFFINE, AArrow(declared, U, UNIT), ALam("x", declared, body))
            main = CApp(CModule(name), self.leaf(outside, plain(given), 2))
        return Program(tuple(self.declarations), main)


def unchecked(choices: Choices, size: int) -> q.Unchecked:
    programs = _Confused(choices, some_slips(choices, 0.2))
    if choices.chance(0.75):
        return q.Unchecked(programs.mismatch())
    return q.Unchecked(programs.program(min(budget(size), _LARGEST_TERM)))
