"""Lends the generator of a calculus written in Python to a rule file in the same notation."""

from contextlib import suppress
from typing import Any

from calculi.shared.errors import InputError
from generators.shared.choices import Choices, DeadEnd, Generator, seeded
from properties.shared.calculus import Calculus
from rulefiles.syntax import RuleSyntax
from rulefiles.transcription import Transcriber

_TRIALS = 20


def borrowed(owner: Calculus, variant: Calculus, *, trusted: bool) -> Generator | None:
    """None if the file reads few of the owner's programs, and is not a `trusted` variant."""
    syntax = variant.syntax
    if not isinstance(syntax, RuleSyntax) or syntax.definition.program is None:
        return None
    transcriber, sort = Transcriber(syntax, owner.syntax.form), syntax.definition.program.sort

    def generate(choices: Choices, size: int) -> Any:
        try:
            return transcriber.read(
                owner.generate(choices, size * owner.size // variant.size), sort
            )
        except InputError:  # the variant has done away with some form
            raise DeadEnd from None

    read, choices = 0, seeded(0)
    for _ in range(0 if trusted else _TRIALS):
        with suppress(DeadEnd):
            read += generate(choices, variant.size) is not None
    return generate if trusted or read > _TRIALS / 2 else None
