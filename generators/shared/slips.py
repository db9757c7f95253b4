"""Near misses: programs that break one discipline on purpose, for the checker to judge."""

from generators.shared.choices import Choices


class Slips:
    """The discipline that one program sets out to break; with none, it keeps them all.

    Mostly one slip is made, since two would seldom both get by. `again` is the chance that the
    discipline stays pending after a slip, and `probability` that of taking an opportunity.
    """

    def __init__(
        self, choices: Choices, pending: str = "", probability: float = 0.5, again: float = 0.0
    ) -> None:
        self.choices = choices
        self.pending = pending
        self.probability = probability
        self.again = again
        self.made = 0

    def __call__(self, discipline: str, probability: float | None = None) -> bool:
        """Whether to break the discipline here. Ask only where doing so makes a difference."""
        if discipline != self.pending:
            return False
        if not self.choices.chance(self.probability if probability is None else probability):
            return False
        self.made += 1
        if not (self.again and self.choices.chance(self.again)):
            self.pending = ""
        return True
