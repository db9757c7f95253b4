"""The public API for adding a control effect to λ^URAL(C). See docs/calculi/ural-control.md."""

from calculi.shared.model import plug
from calculi.ural import terms as ural
from calculi.ural.judgements import KINDING, PURE, Effect, Env, Kinds, Typed
from calculi.ural_control.effects import EFFECT_BOUND, SUBEFFECT
from calculi.ural_control.model import Control
from calculi.ural_control.restated import EFFECT_TYPING
from calculi.ural_control.syntax import control_syntax
from calculi.ural_control.terms import CTL
from calculi.ural_control.translation import TRANSLATION, Continuation
from generators.ural.scope import Made, Scope
from generators.ural_control.programs import ControlMaker
from properties.ural_control.suite import control_calculus

__all__ = [
    "CTL",
    "EFFECT_BOUND",
    "EFFECT_TYPING",
    "KINDING",
    "PURE",
    "SUBEFFECT",
    "TRANSLATION",
    "Continuation",
    "Control",
    "ControlMaker",
    "Effect",
    "Env",
    "Kinds",
    "Made",
    "Scope",
    "Typed",
    "control_calculus",
    "control_syntax",
    "plug",
    "ural",
]
