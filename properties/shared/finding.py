"""A failure as plain data: what is stored, sent between processes and printed as JSON."""

from __future__ import annotations

import builtins
from dataclasses import dataclass, replace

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
    admitted: str = ""
    """For an unsafe program: the use of a rule that let it in, if reference rules refuse one."""
    origin: str = ""
    """For an unsafe program: the lemma, or other property, around whose failure it was built."""
    origin_case: str = ""
    """The case on which that fails, as a whole file."""
    led_to: str = ""
    """For any other finding: the property that a program built around it fails."""
    tried: int = 0
    """And how many accepted programs were built around it in vain."""

    def built_around(self, other: Finding) -> Finding:
        cause = self.erratum or f"{other.property} fails"
        return replace(self, cause=cause, origin=other.property, origin_case=other.program)

    @builtins.property
    def remarks(self) -> list[str]:
        """What is known beyond the failure itself, in sentences."""
        found = [self.admitted] if self.admitted else []
        if self.origin:
            case = " ".join(self.origin_case.partition("\n")[2].split())
            found.append(f"Its cause is that {self.origin} fails, on: {case}")
        if self.led_to:
            found.append(f"A program built around this case is unsafe: it fails {self.led_to}.")
        elif self.tried:
            found.append(
                f"No unsafe program was found among {self.tried:,} built around this case."
            )
        return found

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
