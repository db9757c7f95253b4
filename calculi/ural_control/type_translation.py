"""The translation parameter (definition 8.2), and the translation of types (8.14, 8.15)."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, cast

from calculi.shared.binding import free_names, fresh, rename, substitute
from calculi.shared.errors import LimitExceeded
from calculi.shared.nodes import N, Node, Term, map_children, walk
from calculi.ural.judgements import PURE, Effect, Kinds, Typed
from calculi.ural.terms import (
    QUAL,
    TYPE,
    Arrow,
    Forall,
    L,
    Qualified,
    Qualifier,
    Type,
    TypeApp,
    TypeLam,
    TypeLevel,
    TypeVar,
    Var,
)
from calculi.ural_control.target import function_type, sum_of
from calculi.ural_control.terms import CTL, latent_of
from calculi.ural_control.typing import EffectTyping

MAX_INSTANCES = 2_000
"""Of tabulated quantifiers, in one translation."""


@dataclass
class Setting:
    """What stays the same throughout the translation of one subject, and the Δ reached."""

    subject: Node
    kinds: Kinds
    tabulated: bool = False
    instances: int = 0
    types: dict[Node, Any] = field(default_factory=dict)
    notes: dict[str, Any] = field(default_factory=dict)
    """For an instance's own use."""

    def __post_init__(self) -> None:
        self.nodes = list(walk(self.subject))
        taken = {getattr(each, "name", "") for each in self.nodes} | dict(self.kinds).keys()
        self.answer = TypeVar(fresh("r", taken))
        """The answer type that every abstraction becomes polymorphic in."""
        names = ("y", "y'", "x", "x'", "x''", "z", "z'")
        self.y, self.y1, self.x, self.x1, self.x2, self.z1, self.z2 = (
            Var(fresh(name, taken)) for name in names
        )


def translate_kind(kind: str) -> str:
    return QUAL if kind == CTL else kind


def translate_kinds(kinds: Kinds) -> Kinds:
    return tuple([(name, translate_kind(kind)) for name, kind in kinds])


class TypeTranslation(EffectTyping):
    setting: Setting

    @abstractmethod
    def effect_qualifier(self, effect: Effect) -> Qualifier:
        """c*: the qualifier of the continuation. ⊥* is L."""

    @abstractmethod
    def answer_types(self, base: Type, effect: Effect) -> tuple[Type, Type]:
        """⟨⟨τ, c⟩⟩⁻ and ⟨⟨τ, c⟩⟩⁺"""

    @abstractmethod
    def done(self, result: Type) -> Term:
        """The initial continuation, of type L(τ ⊸ ⟨⟨τ⟩⟩)."""

    def rebase(self, base: Type, lower: Effect, upper: Effect) -> Type:
        """The τ′ of property 1.4: with it, c₁ has the answer types that c₂ has with τ."""
        return base

    def lift(self, kinds: Kinds, first: Effect, second: Effect) -> tuple[Effect, Effect]:
        """The c₁′ and c₂′ of property 4.2."""
        both = self.in_sequence(kinds, first, second)
        return (both if first is PURE else first), (both if second is PURE else second)

    def points(self, kind: str) -> Sequence[TypeLevel]:
        """Where c* does not commute with substitution: an argument of the kind for each image."""
        return ()

    def begin(self, subject: Node, kinds: Kinds, typed: Typed | None = None) -> None:
        """Get ready to translate the subject's parts; `typed` is the term's among them, if any."""
        self.setting = Setting(subject, kinds)
        if typed is not None and self.needs_tables(typed, kinds):
            self.setting = Setting(subject, kinds, tabulated=True)

    def image(self, subject: N) -> N:
        """i*, of an i in normal form."""
        known = self.setting.types.get(subject)
        if known is None:
            known = self.setting.types[subject] = self._image(subject)
        return cast(N, known)

    def _image(self, subject: Node) -> Node:
        if isinstance(subject, Effect):
            return self.effect_qualifier(subject)
        if isinstance(subject, Arrow):
            result = self.computation_type(subject.codomain, latent_of(subject))
            body = function_type(L, self.image(subject.domain), result)
        elif isinstance(subject, Forall):
            body = self.table_type(subject) if self.is_table(subject) else self._universal(subject)
        else:
            return map_children(subject, self.image)
        return Forall(self.setting.answer.name, TYPE, body)

    def _universal(self, forall: Forall) -> Type:
        name, body, latent = forall.name, forall.body, latent_of(forall)
        if name in free_names(latent):  # the image of c goes under the binder
            name = fresh(name, free_names(forall) | {self.setting.answer.name})
            body = rename(body, forall.name, name, TypeVar)
        result = self.computation_type(body, latent)
        return Qualified(L, Forall(name, translate_kind(forall.kind), result))

    def continuation_type(
        self, type_: Type, effect: Effect, base: Type, qualifier: Qualifier | None = None
    ) -> Type:
        """c*(t* ⊸ ⟨⟨τ, c⟩⟩⁻), or the same at a lower qualifier."""
        negative, _ = self.answer_types(base, effect)
        return function_type(
            qualifier or self.effect_qualifier(effect), self.image(type_), negative
        )

    def computation_type(self, type_: Type, effect: Effect, base: Type | None = None) -> Type:
        """L(c*(t* ⊸ ⟨⟨τ, c⟩⟩⁻) ⊸ ⟨⟨τ, c⟩⟩⁺)"""
        base = base or self.setting.answer
        _, positive = self.answer_types(base, effect)
        return function_type(L, self.continuation_type(type_, effect, base), positive)

    # The mend for the erratum `instantiation`. The proof of lemma 8.8 takes ({i/α}t)* to be
    # {i*/α}t*, which fails when i changes the image of an effect in t. In a program where it
    # does, each quantifier over a kind with `points` becomes a table of its instances.

    def needs_tables(self, typed: Typed, kinds: Kinds) -> bool:
        return not all(self._commutes(*each) for each in typed.judgements(kinds))

    def _commutes(self, kinds: Kinds, typed: Typed) -> bool:
        if not isinstance(typed.term, TypeApp):
            return True
        _, forall = self.take_apart(Forall, typed.parts[0].type)
        if not self.points(forall.kind):
            return True
        argument = self.image(self.normal(kinds, typed.term.argument))
        instance = substitute(self.image(forall.body), {TypeVar(forall.name): argument})
        return self.same(instance, self.image(typed.type))

    def is_table(self, quantifier: Forall | TypeLam) -> bool:
        return self.setting.tabulated and bool(self.points(quantifier.kind))

    def table_continuations(self, forall: Forall, base: Type) -> list[Type]:
        """The type of each instance's continuation."""
        points = self.points(forall.kind)
        self.setting.instances += len(points)
        if self.setting.instances > MAX_INSTANCES:
            raise LimitExceeded(f"the translation needs more than {MAX_INSTANCES:,} instances")
        instances = (self.instantiate(self.setting.kinds, forall, each) for each in points)
        return [self.continuation_type(each, latent_of(forall), base) for each in instances]

    def table_type(self, forall: Forall) -> Type:
        """The caller picks an instance by injecting its continuation into a sum."""
        base = self.setting.answer
        _, positive = self.answer_types(base, latent_of(forall))
        return function_type(L, sum_of(L, self.table_continuations(forall, base)), positive)
