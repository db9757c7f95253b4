"""The forms of judgement, and what they take and give."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, get_type_hints

from calculi.shared.derivation import Judgement
from calculi.shared.nodes import Term, node
from calculi.shared.records import quick
from calculi.ural.terms import KindBinding, Type, TypeLam, TypeLevel

KINDING = Judgement("kinding", "{0} ⊢ {1} : {result}")
SUBQUALIFIER = Judgement("qualifier subsumption", "{0} ⪯ {1}", partial=True)
TYPE_BOUND = Judgement("type bound", "{0} ⪯ {result}")
CONTEXT_BOUND = Judgement("context bound", "{0} ⪯ {result}")
SPLITTING = Judgement("context splitting", "{result} ⇝ ({0}) ⊞ ({1})")
WEAKENING = Judgement("weakening", "{0} may be dropped")
TYPING = Judgement("typing", "{0.kinds}; {result.uses} ⊢ {1} : {result.type}")
SWAPPING = Judgement("swapping", "{1} (ref ({2})) may take {3}")
STORE_TYPING = Judgement("store typing", "(s, {0}) : {result.type}")

Kinds = tuple[tuple[str, str], ...]
"""Δ, outermost first. A later binding hides an earlier one of the same name."""

Uses = Mapping[str, Type]
"""Γ. A location is entered under `address(name)`."""


def address(location: str) -> str:
    """A key that no variable can be spelt like."""
    return "@" + location


def kinds_of(bindings: tuple[KindBinding, ...]) -> Kinds:
    return tuple([(each.name, each.kind) for each in bindings])


@quick
class Env(NamedTuple):
    """Everything in scope. Which part of it a term takes for its Γ is a result: `Typed.uses`."""

    kinds: Kinds
    types: Uses

    def bind(self, name: str, type_: Type) -> Env:
        return Env(self.kinds, {**self.types, name: type_})

    def bind_type(self, name: str, kind: str) -> Env:
        return Env((*self.kinds, (name, kind)), self.types)


EMPTY = Env((), {})


class Effect(TypeLevel):
    """c: what a term may do with its continuation. λ^URAL has ⊥ alone, and never asks."""


@node
class Pure(Effect):
    """⊥"""


PURE = Pure()


@quick
class Typed(NamedTuple):
    """A typing derivation in brief: Δ; `uses` ⊢ `term` : `type`, from the subterms' `parts`."""

    term: Term
    type: Type
    uses: Uses
    """The least context: just the free variables."""
    parts: tuple[Typed, ...] = ()
    effect: Effect = PURE

    def under(self, term: Term, type_: Type) -> Typed:
        """The conclusion of a rule that has this as its one premise, in the same context."""
        return Typed(term, type_, self.uses, (self,), self.effect)

    def having(self, effect: Effect) -> Typed:
        return (
            self
            if effect is self.effect
            else Typed(self.term, self.type, self.uses, self.parts, effect)
        )

    def judgements(self, kinds: Kinds) -> Iterator[tuple[Kinds, Typed]]:
        """Every judgement in the derivation, with its Δ."""
        pending = [(kinds, self)]
        while pending:
            kinds, typed = pending.pop()
            yield kinds, typed
            if isinstance(typed.term, TypeLam):
                kinds = (*kinds, (typed.term.name, typed.term.kind))
            pending += [(kinds, part) for part in typed.parts]

    def walk(self) -> Iterator[Typed]:
        pending = [self]
        while pending:
            current = pending.pop()
            yield current
            pending += current.parts


def subterm_fields(term: Any) -> tuple[str, ...]:
    """The fields of a term that `Typed.parts` stand for, in order."""
    return _subterm_fields(term.__class__)


@cache
def _subterm_fields(form: Any) -> tuple[str, ...]:
    return tuple(name for name, hint in get_type_hints(form).items() if hint is Term)
