"""Faults in how shift and reset run."""

from calculi.shared.model import Config, plug
from calculi.shared.nodes import Term, updated
from calculi.shared.variants import mutant
from calculi.ural.terms import Type
from calculi.ural_control.delimited import Delimited
from calculi.ural_control.terms import Reset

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
