"""Effects in a context, for the parameter properties."""

from calculi.ural.judgements import PURE, Effect
from calculi.ural.terms import UNIT, U, Unit
from calculi.ural_control.terms import EffectTriple
from generators.shared.choices import Choices
from generators.ural.queries import kind_bindings, kind_context
from generators.ural.scope import Made
from generators.ural_control.programs import ControlMaker


def effect_triple(form: type[ControlMaker], choices: Choices, size: int) -> EffectTriple:
    """Three effects, each made as if it followed the one before, so that most can be sequenced.

    The third is sometimes an enlargement of the first instead, or nearly one.
    """
    maker = form(choices, choices.pick(("kind", "effect-kind")) if choices.chance(0.3) else "")
    outer = scope = kind_context(maker, 4)
    effects: list[Effect] = []
    for _ in range(3):
        effects.append(maker.effect(scope) if choices.chance(0.85) else PURE)
        scope = maker.after(scope, Made(Unit(U), UNIT, {}, effects[-1]))
    first, second, third = effects
    if choices.chance(0.45):
        third = maker.widened(maker.opened(outer), first)
    elif choices.chance(0.3) and first is not PURE:
        first, third = maker.narrowed(maker.opened(outer), first), first
    return EffectTriple(kind_bindings(outer), first, second, third, maker.type(outer, 2))
