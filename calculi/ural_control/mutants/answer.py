"""Faults in figure 8.18."""

from calculi.shared.nodes import updated
from calculi.shared.variants import mutant
from calculi.ural.judgements import Effect, Env, Kinds, Typed
from calculi.ural.terms import Type
from calculi.ural_control.answer import AnswerTypes
from calculi.ural_control.mutants import delimited
from calculi.ural_control.terms import AnswerEffect, Reset

PHRASES = {**delimited.PHRASES, "effect": "{A | U 1 ~> U 1}"}


@mutant("sequence-backwards", witness="? |- {L | U 1 ~> A 1}, {L | A 1 ~> U 1}, {}; U 1")
class SequenceBackwards(AnswerTypes):
    """Answer types are threaded in the order of evaluation, and not against it."""

    def sequence(self, kinds: Kinds, first: Effect, second: Effect) -> Effect | None:
        return super().sequence(kinds, second, first)


@mutant("sequence-forgets-qualifiers", witness="? |- {L | U 1 ~> U 1}, {A | U 1 ~> U 1}, {}; U 1")
class SequenceForgetsQualifiers(AnswerTypes):
    """Sequencing keeps the first effect's qualifiers only."""

    def sequence(self, kinds: Kinds, first: Effect, second: Effect) -> Effect | None:
        both = super().sequence(kinds, first, second)
        if both and isinstance(first, AnswerEffect):
            return updated(both, qualifiers=first.qualifiers)
        return both


@mutant("pure-changes-answer", witness="fun^U (x : U 1) {L | U 1 ~> A 1} => x")
class PureChangesAnswer(AnswerTypes):
    """ASub-Bot puts ⊥ below effects that change the answer type."""

    dropped = frozenset({("ASub-Bot", "same-answer")})


@mutant("reset-any-body", witness="reset (shift (k : L (U 1 -> A 1)) => k ()^U)")
class ResetAnyBody(AnswerTypes):
    """A-T-Reset does not compare its body's type with what the continuation is to answer."""

    dropped = frozenset({("A-T-Reset", "answer")})


@mutant("reset-keeps-type", witness="reset (shift (k : A (U 1 -> U 1)) => ()^A)")
class ResetKeepsType(AnswerTypes):
    """A-T-Reset gives the body's type, and not the new answer type."""

    def type_reset(self, env: Env, term: Reset) -> Typed:
        typed = super().type_reset(env, term)
        return typed._replace(type=typed.parts[0].type)


@mutant("answer-types-swapped", witness="shift (k : A (U 1 -> U 1)) => ()^A")
class AnswerTypesSwapped(AnswerTypes):
    """The translation exchanges the negative and the positive answer type."""

    def answer_types(self, base: Type, effect: Effect) -> tuple[Type, Type]:
        negative, positive = super().answer_types(base, effect)
        return positive, negative
