"""What a search covered, property by property and rule by rule."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from calculi.shared.catalogue import reachable
from calculi.shared.errors import InputError
from reports.charts import Histogram, histogram
from reports.excerpts import counted, timespan
from reports.explanation import Explanation, Loader
from reports.record import Coverage


@dataclass(frozen=True)
class PropertyRow:
    name: str
    source: str
    statement: str
    checked: int
    discarded: int
    sizes: Histogram
    steps: Histogram
    findings: tuple[str, ...]
    """Their keys."""
    result: str


@dataclass(frozen=True)
class Covered:
    calculus: str
    title: str
    rules: str
    seconds: float
    programs: int
    rejected: int
    queries: int
    over_limit: int
    unknown: int
    outcomes: dict[str, int]
    properties: tuple[PropertyRow, ...]
    sizes: Histogram
    steps: Histogram
    unreached: tuple[str, ...]
    reached: dict[str, int]
    """How many cases used each rule, the rarest first."""
    findings: tuple[str, ...]
    note: str

    @property
    def searched(self) -> bool:
        """Whether there are distributions and rule coverage to speak of."""
        return bool(self.sizes.bars or self.reached)

    @property
    def reach(self) -> str:
        return f"{len(self.reached)} of {len(self.reached) + len(self.unreached)}"

    @property
    def listed(self) -> list[PropertyRow]:
        """A search lists the properties that it missed; one program is not meant for them all."""
        return [
            each
            for each in self.properties
            if self.searched or each.checked or each.discarded or each.findings
        ]

    @property
    def summary(self) -> str:
        lemmas = f" and {counted(self.queries, 'lemma case')}" if self.queries else ""
        text = (
            f"{counted(self.programs, 'well-typed program')}{lemmas} in {timespan(self.seconds)} "
            f"of work. The rules rejected {counted(self.rejected, 'program')}."
        )
        text += f" {self.over_limit:,} were past a limit." if self.over_limit else ""
        text += f" {self.unknown:,} gave unknown." if self.unknown else ""
        endings = ", ".join(f"{count:,} {outcome}" for outcome, count in self.outcomes.items())
        return f"{text} Runs by outcome: {endings}." if endings else text


def covered(coverage: Coverage, findings: Sequence[Explanation], loader: Loader) -> Covered:
    tally = coverage.tally
    own = [
        each
        for each in findings
        if each.entry.finding.calculus == coverage.calculus
        and each.entry.finding.rules == coverage.rules
    ]
    title, note, rules, stated = "", "", [], {}
    try:
        tester = loader.tester(coverage)
    except InputError as error:
        note = f"Only what was counted is shown, because the rules do not load: {error.message}"
    else:
        title = tester.calculus.title
        rules = reachable(type(tester.model))
        stated = {each.name: (each.source, each.statement) for each in tester.calculus.properties}

    def row(name: str) -> PropertyRow:
        against = [each for each in own if each.entry.finding.property == name]
        checked, discarded = tally.checked[name], tally.discarded[name]
        if any(each.standing for each in against):
            result = "fails"
        else:
            result = against[0].status if against else "held" if checked else "not checked"
        keys = tuple(each.entry.key for each in against)
        source, statement = stated.get(name, ("", ""))
        sizes, steps = (
            histogram(each.get(name, Counter()))
            for each in (tally.property_sizes, tally.property_steps)
        )
        return PropertyRow(name, source, statement, checked, discarded, sizes, steps, keys, result)

    failed = (each.entry.finding.property for each in own)
    return Covered(
        calculus=coverage.calculus,
        title=title,
        rules=coverage.rules,
        seconds=coverage.seconds,
        programs=tally.programs,
        rejected=tally.rejected,
        queries=tally.queries,
        over_limit=tally.over_limit,
        unknown=tally.unknown.total(),
        outcomes=dict(tally.outcomes.most_common()),
        properties=tuple(
            map(row, dict.fromkeys([*stated, *tally.checked, *tally.discarded, *failed]))
        ),
        sizes=histogram(tally.sizes),
        steps=histogram(tally.steps),
        unreached=tuple(name for name in rules if not tally.rules[name]),
        reached=dict(sorted((+tally.rules).items(), key=lambda each: each[::-1])),
        findings=tuple(each.entry.key for each in own),
        note=note,
    )
