"""Faults in figure 8.19, and in how exceptions run."""

from calculi.shared.nodes import Node, Term
from calculi.shared.variants import mutant
from calculi.ural.judgements import Effect, Env, Kinds, Typed
from calculi.ural.terms import A, Qualifier, R, Type
from calculi.ural_control.exceptions import Exceptions
from calculi.ural_control.terms import Handle, Raise, items_of

PHRASES = {"escape": "(raise[U 1] E)", "effect": "{E}", "try": "", "catch": "handle E => ()^U"}


@mutant("handler-holds-anything", witness="let x = ()^L in ()^L handle E => x")
class HandlerHoldsAnything(Exceptions):
    """X-T-Handle does not bound the context of a handler that may never run."""

    dropped = frozenset({("X-T-Handle", "handler-droppable")})


@mutant("handler-any-type", witness="raise[U 1] E handle E => ()^A")
class HandlerAnyType(Exceptions):
    """X-T-Handle does not compare the handler's type with the body's."""

    dropped = frozenset({("X-T-Handle", "same-type")})


@mutant("handle-removes-all", witness="raise[U 1] F handle E => ()^U")
class HandleRemovesAll(Exceptions):
    """X-T-Handle removes every exception from the body's effect."""

    def type_handle(self, env: Env, term: Handle) -> Typed:
        typed = super().type_handle(env, term)
        return typed.having(typed.parts[1].effect)


@mutant("raise-keeps-relevant", witness="(fun^R (x : U 1) => x) (raise[U 1] E) handle E => ()^U")
class RaiseKeepsRelevant(Exceptions):
    """X-B-Raise bounds exceptions by R as well as by A."""

    def bound_affine(self, kinds: Kinds, effect: Effect, qualifier: Qualifier) -> bool | None:
        return qualifier in (A, R) or None


@mutant(
    "overlap-is-subset",
    witness="(fun^U (x : U 1) {E} => let y = raise[U 1] F in raise[U 1] E) ()^U handle E => ()^U",
)
class OverlapIsSubset(Exceptions):
    """XSub-Subset asks only that the two sets meet."""

    def subeffect_subset(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        overlap = not set(items_of(lower)).isdisjoint(items_of(upper))
        return overlap or super().subeffect_subset(kinds, lower, upper)


_TWO_HANDLERS = "(raise[U 1] F handle E => let x = ()^U in x) handle F => ()^U"


@mutant("handler-catches-all", witness=_TWO_HANDLERS)
class HandlerCatchesAll(Exceptions):
    """The nearest handler runs, whichever exception it names."""

    def catches(self, frame: Node, raised: Raise) -> bool:
        return isinstance(frame, Handle)


@mutant("exceptions-share-a-tag", witness=_TWO_HANDLERS)
class ExceptionsShareATag(Exceptions):
    """The translation represents every exception by the same value."""

    def raised(self, exception: str, base: Type) -> Term:
        return super().raised(self.exceptions()[0], base)
