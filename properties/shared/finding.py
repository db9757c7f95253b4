"""A failure as plain data: what is stored, sent between processes and printed as JSON."""

from __future__ import annotations

import builtins
from dataclasses import dataclass

from calculi.shared.binding import size
from properties.shared.kinds import KINDS, UNSAFE
from properties.shared.tester import Failure, Tester


@dataclass(frozen=True)
class Finding:
    calculus: str
    rules: str
    property: str
    cause: str
    """Findings of one calculus, property and cause are one group."""
    message: str
    program: str
    """A whole program file."""
    size: int
    known: str = ""
    erratum: str = ""
    fuel: int | None = None
    """The steps that the run was allowed; None for the calculus's own number."""
    kind: str = UNSAFE
    """Its property's: `unsafe`, `lemma` or `differs`."""
    informational: bool = False
    """A user's variant differs from the reference rules, and nobody asked whether it does."""

    @builtins.property
    def excused(self) -> bool:
        """Whether it is shown but fails no run."""
        return bool(self.known) or self.informational

    @builtins.property
    def rank(self) -> tuple[bool, int]:
        """Sorts the worst first."""
        return self.excused, KINDS.index(self.kind)

    @classmethod
    def of(cls, tester: Tester, failure: Failure) -> Finding:
        calculus, subject = tester.calculus, failure.case.subject
        return cls(
            calculus.name,
            tester.rules,
            failure.property.name,
            failure.known or failure.erratum or failure.violation.cause,
            failure.violation.message.text(calculus.syntax.show),
            calculus.file_text(subject),
            size(subject),
            failure.known,
            failure.erratum,
            failure.case.fuel,
            failure.property.kind,
            failure.informational,
        )
