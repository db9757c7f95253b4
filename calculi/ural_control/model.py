"""λ^URAL(C) with its errata mended, short of a control effect."""

from functools import cached_property

from calculi.shared.derivation import Message
from calculi.shared.model import Checked, Config
from calculi.shared.nodes import Term, placed
from calculi.shared.rules import Rejection
from calculi.shared.variants import combine
from calculi.ural.judgements import PURE, Typed
from calculi.ural.model import Ural
from calculi.ural.terms import Lam, TypeLam
from calculi.ural_control.effects import Effects
from calculi.ural_control.terms import Computation, declaring
from calculi.ural_control.translation import Translation
from calculi.ural_control.typing import latent_in


class Control(Translation):
    """Subclass this to add a control effect; docs/calculi/ural-control.md says what to define."""

    @cached_property
    def target(self) -> Ural:
        """Plain λ^URAL, with whatever this variant changes in λ^URAL itself."""
        plain = [
            c for c in type(self).__mro__ if issubclass(c, Ural) and not issubclass(c, Effects)
        ]
        target = combine(Ural, *plain[:-1])()
        assert isinstance(target, Ural) and not isinstance(target, Effects)
        return target

    def program_type(self, typed: Typed) -> Computation:
        return Computation(typed.type, typed.effect)

    def start(self, checked: Checked) -> Config:
        if checked.type.effect is not PURE:
            message = Message(
                "only a pure program runs; this has effect {}", (checked.type.effect,)
            )
            rejection = Rejection("eval", "pure", message)
            rejection.place = checked.program.place
            raise rejection
        return super().start(checked)

    def check_preserved(self, state: Typed, program: Computation) -> None:
        super().check_preserved(state, program.type)
        if not self.subeffect((), state.effect, program.effect):
            raise Rejection("T-Store", "effect", Message("its effect is {}", (state.effect,)))

    def annotate(self, term: Term, typed: Typed) -> Term:
        # A body's least effect can shrink under substitution, but the function's type may not.
        if isinstance(term, (Lam, TypeLam)) and (latent := latent_in(typed.type)) is not PURE:
            return placed(declaring(term, latent), term.place)
        return super().annotate(term, typed)
