"""Definition 8.1 and parameter properties 1 to 5 (§8.4.3), for any control effect.

Property 5 is lemmas 8.5 to 8.8; the last of them is in `translation`.
"""

from collections.abc import Iterator
from itertools import product

from calculi.shared.rules import Rejection
from calculi.ural.judgements import PURE, Effect, Env, Kinds, kinds_of
from calculi.ural.terms import CONSTANTS, QUAL, TYPE, A, L, Qualifier, Type, TypeLevel, TypeVar
from calculi.ural_control.model import Control
from calculi.ural_control.target import function_type
from calculi.ural_control.terms import CTL, EffectTriple
from calculi.ural_control.type_translation import translate_kind, translate_kinds
from properties.shared.lemmas import assuming
from properties.shared.property import Case, Discard, Violation, theorem
from properties.ural.lemmas import has_type


class _Subject:
    """A query's effects and type, checked and in normal form."""

    def __init__(self, model: Control, query: EffectTriple) -> None:
        self.model = model
        self.kinds: Kinds = kinds_of(query.kinds)
        given = (query.first, query.second, query.third)
        self.given = [model.require_kind("effect", self.kinds, each, CTL) for each in given]
        self.type = model.require_kind("type", self.kinds, query.type, TYPE)
        joint = self.sequence(self.given[0], self.given[1])
        self.effects = list(dict.fromkeys([PURE, *self.given, joint or PURE]))

    def sequence(self, first: Effect | None, second: Effect | None) -> Effect | None:
        return first and second and self.model.sequence(self.kinds, first, second)

    def within(self, lower: Effect, upper: Effect) -> bool:
        return bool(self.model.subeffect(self.kinds, lower, upper))

    def sequences(self) -> Iterator[tuple[Effect, Effect, Effect]]:
        """Each c₁ and c₂ for which c₁ ⊛ c₂ is defined, and the result."""
        for first, second in product(self.effects, repeat=2):
            if (both := self.sequence(first, second)) is not None:
                yield first, second, both

    def inclusions(self) -> list[tuple[Effect, Effect]]:
        return [pair for pair in product(self.effects, self.effects) if self.within(*pair)]

    def answers(self, effect: Effect, base: Type | None = None) -> tuple[Type, Type]:
        return self.model.answer_types(base or self.model.image(self.type), effect)

    def same(self, left: TypeLevel | None, right: TypeLevel | None) -> bool:
        return left is right or bool(left and right and self.model.same(left, right))

    def below(self, lower: Qualifier, effect: Effect) -> bool:
        """D* ⊢ ξ ⪯ c*"""
        return bool(self.model.target.below(lower, self.model.effect_qualifier(effect)))

    def has_kind(self, subject: TypeLevel, kind: str) -> bool:
        """D* ⊢ ι : κ"""
        try:
            return self.model.target.kind_of(translate_kinds(self.kinds), subject) == kind
        except Rejection:
            return False


def _subject(case: Case) -> _Subject:
    with assuming():
        subject = _Subject(case.model, case.subject)
    case.model.begin(case.subject, subject.kinds)
    return subject


def _claim(holds: bool, part: str, *about: object) -> None:
    if not holds:
        raise Violation(f"{part} fails for " + ", ".join("{}" for _ in about), *about, cause=part)


@theorem("effect-order", "definition 8.1 and figure 8.11", about=EffectTriple)
def effect_order(case: Case) -> None:
    """Sequencing is associative, and subsumption is transitive."""
    s = _subject(case)
    for first, second, both in s.sequences():
        for third in s.given:
            left, right = s.sequence(both, third), s.sequence(first, s.sequence(second, third))
            _claim(s.same(left, right), "associativity", first, second, third)
    for (low, middle), high in product(s.inclusions(), s.effects):
        _claim(not s.within(middle, high) or s.within(low, high), "CSub-Trans", low, middle, high)


@theorem("answer-types", "parameter property 1", about=EffectTriple)
def answer_types(case: Case) -> None:
    """Answer types agree for ⊥, are well kinded, compose in sequence, and respect subsumption."""
    s = _subject(case)
    _claim(s.same(*s.answers(PURE)), "part 1", s.type)
    for effect in s.effects:
        _claim(all(s.has_kind(each, TYPE) for each in s.answers(effect)), "part 2", effect)
    for first, second, both in s.sequences():
        if first is not PURE and second is not PURE:
            (middle, positive), (negative, between) = s.answers(first), s.answers(second)
            _claim(s.same(s.answers(both)[0], negative), "part 3a", first, second)
            _claim(s.same(s.answers(both)[1], positive), "part 3b", first, second)
            _claim(s.same(middle, between), "part 3c", first, second)
    for lower, upper in s.inclusions():
        witness = s.model.rebase(s.model.image(s.type), lower, upper)
        _claim(
            all(map(s.same, s.answers(lower, witness), s.answers(upper))), "part 4", lower, upper
        )


@theorem("done", "parameter property 2", about=EffectTriple)
def done(case: Case) -> None:
    """If Δ ⊢ τ ⪯ A, then Δ; • ⊢ done : L(τ ⊸ ⟨⟨τ⟩⟩)."""
    s = _subject(case)
    result = s.model.image(s.type)
    if not s.model.target.bounded(result, A):
        raise Discard
    env, expected = Env(translate_kinds(s.kinds), {}), function_type(L, result, s.answers(PURE)[1])
    s.model.target.derived.clear()
    has_type(s.model.target, env, s.model.done(result), expected, "done")


@theorem("effect-sequencing", "parameter property 3", about=EffectTriple)
def effect_sequencing(case: Case) -> None:
    """(c₁ ⊛ c₂)* is below both c₁* and c₂*."""
    s = _subject(case)
    for first, second, both in s.sequences():
        joint = s.model.effect_qualifier(both)
        _claim(s.below(joint, first) and s.below(joint, second), "the bound", first, second)


@theorem("bottom-and-lifting", "parameter property 4", about=EffectTriple)
def bottom_and_lifting(case: Case) -> None:
    """Only pure effects sequence to ⊥, and any others can be raised to impure ones at no cost."""
    s = _subject(case)
    for first, second, both in s.sequences():
        _claim((both is PURE) == (first is PURE and second is PURE), "part 1", first, second)
        if both is not PURE:
            one, other = s.model.lift(s.kinds, first, second)
            raised = PURE not in (one, other) and s.within(first, one) and s.within(second, other)
            _claim(raised and s.same(s.sequence(one, other), both), "part 2", first, second)


@theorem("translation-kinding", "lemma 8.5", about=EffectTriple)
def translation_kinding(case: Case) -> None:
    """If D ⊢ i : k, then D* ⊢ i* : k*; and ⊥* is L."""
    s = _subject(case)
    _claim(s.model.effect_qualifier(PURE) == L, "⊥* = L", PURE)
    for each, kind in [(s.type, TYPE), *[(effect, CTL) for effect in s.effects]]:
        _claim(s.has_kind(s.model.image(each), translate_kind(kind)), "the lemma", each)


@theorem("translation-bounds", "lemma 8.6", about=EffectTriple)
def translation_bounds(case: Case) -> None:
    """If D ⊢ c ⪰ ξ, then D* ⊢ ξ ⪯ c*."""
    s = _subject(case)
    variables = [TypeVar(name) for name, kind in dict(s.kinds).items() if kind == QUAL]
    for effect, qualifier in product(s.effects, [*CONSTANTS, *variables]):
        if s.model.effect_bounded(s.kinds, effect, qualifier):
            _claim(s.below(qualifier, effect), "the lemma", effect, qualifier)


@theorem("translation-subsumption", "lemma 8.7", about=EffectTriple)
def translation_subsumption(case: Case) -> None:
    """If D ⊢ c₁ ⪯ c₂, then D* ⊢ c₂* ⪯ c₁*."""
    s = _subject(case)
    for lower, upper in s.inclusions():
        _claim(s.below(s.model.effect_qualifier(upper), lower), "the lemma", lower, upper)


CONFORMANCE = (
    translation_kinding,
    translation_bounds,
    translation_subsumption,
    effect_order,
    answer_types,
    done,
    effect_sequencing,
    bottom_and_lifting,
)
