"""Near misses in a program's declarations: each breaks one side condition, and seldom another."""

from typing import Any

from calculi.fca import terms as e
from calculi.fca.qualifiers import A
from calculi.fca.types import AArrow
from calculi.shared.nodes import updated
from generators.fca.scopes import AFFINE, CONVENTIONAL
from generators.fca.types import TYPES
from generators.shared.choices import Choices, DeadEnd
from generators.shared.sites import sites


def misdeclared(choices: Choices, program: e.Program) -> e.Program:
    declarations = list(program.declarations)
    if not declarations:
        raise DeadEnd
    names = [*program.modules, "missing"]
    if choices.chance(0.25):
        uses = [each for each in sites(program) if isinstance(each.value, e.AModule | e.CModule)]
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
        return e.Interface("h", type, choices.pick((old.target, old.target, *names)))
    if choices.chance(0.4):
        return e.Interface("h", type, old.name)
    if not conventional and type != old.type:
        return e.AffineModule("h", type, old.value)
    language = CONVENTIONAL if conventional else AFFINE
    return updated(old, name="h", value=language.let("x", old.value, language.variable("x")))
