"""What a worker needs to know to build a tester."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from properties.shared.calculus import Calculus
from properties.shared.tester import Tester
from qualcheck.campaign.sources import Sources, absolute
from qualcheck.registry import load_calculus
from qualcheck.rule_files import is_rule_file, load_kept
from qualcheck.rulesets import make_tester, variant_of


@dataclass(frozen=True)
class Target:
    """One calculus under one rule set."""

    calculus: str
    spec: str
    rules: str
    properties: tuple[str, ...] = ()
    sources: Sources = field(default_factory=Sources)
    follow_edits: bool = False
    """Whether a user's Python is taken as it is now, if it still exists, or as it was."""

    @classmethod
    def of(cls, calculus: str, spec: str, rules: str, properties: Sequence[str] = ()) -> Target:
        """For a calculus and a rule set that the user named, and this process has loaded."""
        sources = Sources.of(spec, rules)
        if not is_rule_file(spec):
            sources.trust()
        return cls(calculus, absolute(spec), absolute(rules), tuple(properties), sources)

    def tester(self) -> Tester:
        sources, spec, rules = self.sources, self.spec, self.rules
        calculus: Calculus | str = spec
        if is_rule_file(spec) or is_rule_file(rules):
            kept = dict(sources.files) or None
            calculus = load_kept(spec, kept) if is_rule_file(spec) else load_calculus(spec)
            if is_rule_file(rules):
                calculus, rules = variant_of(calculus, load_kept(rules, kept)), "repaired"
        elif not (sources.present() if self.follow_edits else sources.unchanged()):
            calculus, rules = sources.copy_of(spec), sources.copy_of(rules)
        tester = make_tester(calculus, rules, self.properties)
        tester.rules = self.rules
        return tester
