"""Faults that shift and reset can have under either of their effects."""

from calculi.shared.model import Config, plug
from calculi.shared.nodes import Term, updated
from calculi.shared.variants import mutant
from calculi.ural.judgements import PURE, Env, Typed
from calculi.ural.terms import Arrow, Qualifier, Type
from calculi.ural_control.delimited import Delimited
from calculi.ural_control.terms import Reset, Shift

PHRASES = {"escape": "(shift (k : A (U 1 -> U 1)) => ()^U)", "try": "reset", "catch": ""}


@mutant(
    "continuation-undelimited",
    witness="""
    reset (let x = shift (k : U (U 1 -> U 1)) => let y = k ()^U in y in
           shift (k : U (U 1 -> U 1)) => ()^U)
    """,
)
class ContinuationUndelimited(Delimited):
    """A captured continuation does not bring its reset with it, as with `control`."""

    def reify(self, annotation: Type, resumed: Term) -> Term:
        return updated(super().reify(annotation, resumed), body=resumed)


@mutant(
    "body-undelimited",
    witness="reset (shift (k : U (U 1 -> U 1)) => shift (k : U (U 1 -> U 1)) => ()^U)",
)
class BodyUndelimited(Delimited):
    """Shift removes the reset that it reaches, as with `shift0`."""

    def shift(self, redex: Reset, config: Config) -> Term | None:
        result = super().shift(redex, config)
        return result.body if isinstance(result, Reset) else None


@mutant(
    "continuation-stays",
    witness="reset (let x = shift (k : A (U 1 -> U 1)) => ()^U in x)",
)
class ContinuationStays(Delimited):
    """Shift runs its body in the context that it has captured, as with `call/cc`."""

    def shift(self, redex: Reset, config: Config) -> Term | None:
        result, found = super().shift(redex, config), self.decompose(redex.body)
        return Reset(plug(found[0], result.body)) if found and isinstance(result, Reset) else None


@mutant(
    "shift-forgets-body",
    witness="shift (k : L (U 1 -> U 1)) => shift (j : U (U 1 -> U 1)) => k (j ()^U)",
)
class ShiftForgetsBody(Delimited):
    """The effect of `shift` leaves out that of its body."""

    def shift_body(self, env: Env, term: Shift) -> tuple[Qualifier, Arrow, Typed, Typed]:
        qualifier, arrow, body, whole = super().shift_body(env, term)
        return qualifier, arrow, body.having(PURE), whole
