"""Lends the generator of a calculus written in Python to a rule file in the same notation."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import Any

from calculi.shared.errors import InputError, Undecided
from calculi.shared.model import Model
from calculi.shared.nodes import Node
from calculi.shared.rules import Rejection
from calculi.shared.variants import without_premise
from generators.shared.choices import Choices, DeadEnd, Generator, seeded
from properties.shared.calculus import Calculus
from rulefiles.syntax import RuleSyntax
from rulefiles.transcription import Transcriber

_TRIALS = 20
_DRAWS_FOR_A_SUSPECT = 40
_SUSPECT_SIZES = (4, 6, 8, 12, 16)


def borrowed(owner: Calculus, variant: Calculus, *, trusted: bool) -> Generator | None:
    """None if the file reads few of the owner's programs, and is not a `trusted` variant."""
    syntax = variant.syntax
    if not isinstance(syntax, RuleSyntax) or syntax.definition.program is None:
        return None
    loan, choices, read = _Loan(owner, variant, syntax), seeded(0), 0
    for _ in range(0 if trusted else _TRIALS):
        with suppress(DeadEnd):
            read += loan.read(owner.generate(choices, owner.size)) is not None
    return loan.generate if trusted or read > _TRIALS / 2 else None


class _Loan:
    """A looser rule shows only in a *suspect*: a program that it accepts and the owner rejects.

    The owner's checker is much the quicker, so it finds them. It judges nothing.
    """

    def __init__(self, owner: Calculus, variant: Calculus, syntax: RuleSyntax) -> None:
        self.owner, self.variant = owner, variant
        self.transcriber = Transcriber(syntax, owner.syntax.form)
        self.strict, self.changed = owner.model(), variant.model()
        self.lenient = cache(lambda rule, premise: without_premise(owner.model, rule, premise)())

    def read(self, program: Node) -> Any:
        try:
            return self.transcriber.read(program, self.changed.program.sort)  # type: ignore[attr-defined]
        except InputError:  # the variant has done away with some form
            raise DeadEnd from None

    def generate(self, choices: Choices, size: int) -> Any:
        suspects = choices.for_swarm(self, lambda: self._suspects(choices))
        if not suspects:
            return self.read(
                self.owner.generate(choices, size * self.owner.size // self.variant.size)
            )
        program, model = choices.pick(suspects)
        if self.owner.probe is None or choices.chance(0.2):
            return self.read(program)
        try:
            return self.read(self.owner.probe(choices, model, program))
        except Rejection:
            raise DeadEnd from None

    def _suspects(self, choices: Choices) -> list[tuple[Node, Model]]:
        """Each with a model that does without the premise that it fails."""
        found = []
        # Hypothesis could not supply so many decisions for one example.
        choices = seeded(str([choices.draw() for _ in range(4)]))
        for _ in range(_DRAWS_FOR_A_SUSPECT):
            choices.new_swarm()
            with suppress(DeadEnd, Undecided):
                program = self.owner.generate(choices, choices.pick(_SUSPECT_SIZES))
                refusal = _refusal(self.strict, program)
                if refusal and not _refusal(self.changed, self.read(program)):
                    found.append((program, self.lenient(refusal.rule, refusal.premise)))
        return found


def _refusal(model: Model, program: Node) -> Rejection | None:
    try:
        model.check(program)
    except Rejection as rejection:
        return rejection
    return None
