"""Near misses made from a finished program: each breaks one side condition, and seldom another."""

from typing import Any

from calculi.fca import terms as e
from calculi.fca.qualifiers import A, U
from calculi.fca.types import UNIT, AArrow
from calculi.shared.nodes import updated
from generators.fca.scopes import AFFINE, CONVENTIONAL, identity
from generators.fca.types import TYPES
from generators.shared.choices import Choices, DeadEnd
from generators.shared.sites import Site, sites


def near_miss(choices: Choices, program: e.Program) -> e.Program:
    return (_misdeclared if choices.chance(0.5) else _with_bad_phrase)(choices, program)


def _sites_of(program: e.Program, *forms: type) -> list[Site]:
    return [each for each in sites(program) if isinstance(each.value, forms)]


def _with_bad_phrase(choices: Choices, program: e.Program) -> e.Program:
    """It is evaluated before a function's body, and then dropped."""
    places = _sites_of(program, e.ALam, e.CLam)
    if not places:
        raise DeadEnd
    site = choices.pick(places)
    language = AFFINE if isinstance(site.value, e.ALam) else CONVENTIONAL
    unit, stray = identity(language.affine, "a", "x"), language.written(language.type_variable("d"))
    computed = language.type_application(unit, language.written(UNIT))
    phrases = [
        language.function("x", stray, unit),
        language.type_application(unit, stray),
        language.type_function("b", U, computed),
        language.variable("v"),
    ]
    if language.affine:
        phrases += e.Pair(unit, computed), e.Pair(computed, unit)
    body = language.let("_", choices.pick(phrases), site.value.body)
    made: e.Program = site.put(updated(site.value, body=body))
    return made


def _misdeclared(choices: Choices, program: e.Program) -> e.Program:
    declarations = list(program.declarations)
    if not declarations:
        raise DeadEnd
    names = list(program.modules)  # any other would be read as a variable
    if choices.chance(0.25) and (uses := _sites_of(program, e.AModule, e.CModule)):
        site = choices.pick(uses)
        made: e.Program = site.put(updated(site.value, name=choices.pick(names)))
        return made
    other = _changed(choices, choices.pick(declarations), names)
    declarations.insert(choices.below(len(declarations) + 1), other)
    return e.Program(tuple(declarations), program.main)


def _changed(choices: Choices, old: Any, names: list[str]) -> Any:
    """Another declaration, which nothing uses."""
    if choices.chance(0.2):
        return updated(old)
    conventional = isinstance(old, e.ConventionalModule)
    type = TYPES.to_affine(old.type) if conventional else old.type
    if isinstance(type, AArrow) and choices.chance(0.6):
        type = updated(type, qualifier=A)
    if isinstance(old, e.Interface):
        return e.Interface("h", type, choices.pick((old.target, old.target, "missing", *names)))
    if choices.chance(0.4):
        return e.Interface("h", type, old.name)
    if not conventional and type != old.type:
        return e.AffineModule("h", type, old.value)
    language = CONVENTIONAL if conventional else AFFINE
    return updated(old, name="h", value=language.let("x", old.value, language.variable("x")))
