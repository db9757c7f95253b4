"""The rules of evaluation that say something: calls, handlers, and the contracts of §7.4."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from calculi.alms import values as v
from calculi.alms.coercions import Contract
from calculi.alms.compiling import Code, Seal
from calculi.shared.derivation import Judgement
from calculi.shared.rules import Rules, rule

CALL = Judgement("evaluation", "{0} {1}")
EVENT = Judgement("evaluation", "{0}")

CONTEXT, VALUE = "context", "value"


class Monitor:
    """Sees a run go by, and may wrap the values that cross a boundary. This one does nothing."""

    def forked(self) -> None: ...

    def sealed(self, seal: Seal, name: str, value: Any) -> Any:
        return value

    def crossing(self, cast: int, party: str, value: Any) -> Any:
        """A value as `party` sees it: on its way into a cast, or out of it."""
        return value

    def blamed(self, cast: int, party: str) -> None: ...

    def note(self, event: str, about: Any) -> None:
        """A library says what it is about to do."""


@dataclass(frozen=True)
class Parties:
    negative: str
    positive: str
    blame: Callable[[str], v.Raised]

    def swapped(self) -> Parties:
        return Parties(self.positive, self.negative, self.blame)


class Evaluation(Rules):
    def choose(self, cases: Any, value: Any, frame: list[Any]) -> Code | None:
        """The body of the first case that matches."""
        for matches, body, peeled in cases:
            if matches(value, frame):
                code: Code = body
                return code
            if peeled == getattr(value, "label", None):
                if not value.depth:
                    return None
                value = v.Variant(peeled, value.depth - 1, value.argument)
        return None

    @rule("E-Call", CALL)
    def enter(self, closure: v.Closure, argument: Any) -> tuple[Code | None, list[Any]]:
        """pᵢ is the first to match v, giving θ   ⟹   (function pᵢ → eᵢ) v ⟼ θeᵢ"""
        _, cases, slots = closure.code
        frame = [closure.frame, *[None] * slots]
        return self.choose(cases, argument, frame), frame

    @rule("E-Primitive", CALL)
    def primitive(self, builtin: v.Builtin, argument: Any, machine: object) -> Any:
        """v̄ are of the sorts that p takes   ⟹   p v̄ ⟼ δ(p, v̄)"""
        given = (*builtin.given, argument)
        if not isinstance(argument, builtin.takes[len(builtin.given)]):
            raise v.Stuck("a primitive is given a value of another type")
        if len(given) < len(builtin.takes):
            return v.Builtin(builtin.name, builtin.takes, builtin.function, given)
        return builtin.function(machine, *given)

    @rule("E-Handle", EVENT)
    def handle(self, exception: Any, cases: Any, frame: list[Any]) -> Code | None:
        """E has no handler for v   pᵢ is the first to match v, giving θ
        ⟹   try E[raise v] with pᵢ → eᵢ ⟼ θeᵢ
        """
        return self.choose(cases, exception, frame)

    def protect(self, contract: Contract | None, parties: Parties, value: Any) -> Any:
        return value if contract is None else self.wrap(value, contract, parties)

    @rule("E-Contract", EVENT)
    def wrap(self, function: Any, contract: Contract, parties: Parties) -> Any:
        """ℓ fresh, if the contract is affine
        ⟹   contract dom cod (neg, pos) f ⟼ λx. cod (neg, pos) (f (dom (pos, neg) x))
        """
        domain = partial(self.protect, contract.domain, self.for_domain(parties))
        codomain = partial(self.protect, contract.codomain, self.for_codomain(parties))
        if not contract.once:
            return v.Wrapped(function, domain, codomain)
        unused = self.allocate(contract)
        return v.Wrapped(function, lambda x: domain(self.once(x, unused, parties)), codomain)

    def for_domain(self, parties: Parties) -> Parties:
        return parties.swapped()

    def for_codomain(self, parties: Parties) -> Parties:
        return parties

    def allocate(self, contract: Contract) -> v.Ref:
        return v.Ref(True)

    @rule("E-Once", EVENT)
    def once(self, argument: Any, unused: v.Ref, parties: Parties) -> Any:
        """ℓ is spent   ⟹   (affineContract dom cod (neg, pos) f at ℓ) v ⟼ blame neg

        The first call spends ℓ.
        """
        if not unused.contents:
            raise parties.blame(parties.negative)
        unused.contents = False
        return argument
