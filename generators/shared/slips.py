"""Near misses: programs that break one discipline on purpose, for the checker to judge."""

from collections.abc import Collection, Iterable

from generators.shared.choices import Choices


class Slips:
    """The discipline that one program sets out to break; with none, it keeps them all.

    Mostly one slip is made, since two would seldom both get by. `again` is the chance that the
    discipline stays pending after a slip, and `probability` that of taking an opportunity. Of the
    `rivals`, the first to be broken becomes the pending one.
    """

    def __init__(
        self,
        choices: Choices,
        pending: str = "",
        probability: float = 0.5,
        again: float = 0.0,
        rivals: Collection[str] = (),
    ) -> None:
        self.choices = choices
        self.pending = pending
        self.probability = probability
        self.again = again
        self.rivals = rivals
        self.made = 0
        self.favoured: Collection[str] = ()
        """The features that give the pending discipline its chance."""

    def plan(self, share: float, disciplines: Iterable[tuple[float, str]]) -> str:
        """In a share of programs, choose a discipline by weight. Gives the one that is pending."""
        if self.choices.chance(share):
            self.pending = self.choices.weighted(list(disciplines))
        return self.pending

    def emphasis(self, feature: str, boost: float = 12) -> float:
        """A feature's swarm weight; a high one while a slip waits for the chance that it gives."""
        waiting = self.pending and feature in self.favoured
        return boost if waiting else self.choices.emphasis(feature)

    def allows(self, discipline: str) -> bool:
        """Whether it may yet be broken."""
        return discipline == self.pending or discipline in self.rivals

    def __call__(self, discipline: str, probability: float | None = None) -> bool:
        """Whether to break the discipline here. Ask only where doing so makes a difference."""
        if discipline != self.pending and discipline not in self.rivals:
            return False
        if not self.choices.chance(self.probability if probability is None else probability):
            return False
        self.made += 1
        stays = self.again >= 1 or (self.again and self.choices.chance(self.again))
        self.pending, self.rivals = discipline if stays else "", ()
        return True
