"""What a worker needs to know to build a tester."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from properties.shared.tester import Tester
from qualcheck.campaign.sources import Sources, absolute
from qualcheck.rulesets import make_tester


@dataclass(frozen=True)
class Target:
    """One calculus under one rule set."""

    calculus: str
    spec: str
    rules: str
    properties: tuple[str, ...] = ()
    sources: Sources = field(default_factory=Sources)
    follow_edits: bool = False
    """Whether a user's files are taken as they are now, if they still exist, or as they were."""

    @classmethod
    def of(cls, calculus: str, spec: str, rules: str, properties: Sequence[str] = ()) -> Target:
        """For a calculus and a rule set that the user named, and this process has loaded."""
        sources = Sources.of(spec, rules)
        sources.trust()
        return cls(calculus, absolute(spec), absolute(rules), tuple(properties), sources)

    def tester(self) -> Tester:
        sources, spec, rules = self.sources, self.spec, self.rules
        if not (sources.present() if self.follow_edits else sources.unchanged()):
            spec, rules = sources.copy_of(spec), sources.copy_of(rules)
        tester = make_tester(spec, rules, self.properties)
        tester.rules, tester.named = self.rules, set(self.properties)
        return tester
