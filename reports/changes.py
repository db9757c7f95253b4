"""How a rule set differs from `repaired`."""

from dataclasses import dataclass
from difflib import SequenceMatcher

from calculi.shared.catalogue import Difference, RuleText, catalogue, differences
from calculi.shared.model import Model
from calculi.shared.variants import Variant, combine
from properties.shared.calculus import Calculus
from reports.excerpts import abridged

_MOST_LINES = 40


@dataclass(frozen=True)
class Line:
    text: str
    differs: bool


@dataclass(frozen=True)
class Version:
    """One side of a comparison."""

    label: str
    rule: RuleText | None
    """Only if the two sides' notations differ."""
    source: tuple[Line, ...]


@dataclass(frozen=True)
class Change:
    name: str
    repaired: Version
    changed: Version


@dataclass(frozen=True)
class Departure:
    """The changes that one erratum, mutant or rule file makes."""

    name: str
    sentence: str
    suspect: bool
    """False for an erratum that the finding is known not to need."""
    changes: tuple[Change, ...]


def rule_named(model: type[Model], name: str) -> RuleText | None:
    return next((each for each in catalogue(model) if each.name == name and each.below), None)


def departures(
    calculus: Calculus, rules: str, model: type[Model], erratum: str = ""
) -> tuple[Departure, ...]:
    """For the printed rules, one for each erratum, with the one named first."""
    base = calculus.model
    if rules != "printed":
        variant: Variant | None = getattr(model, "variant", None)
        changes = _changes(model, base, rules.partition(":")[0] if variant else "changed")
        sentence = variant.sentence if variant else ""
        return (Departure(rules, sentence, True, changes),) if changes else ()
    return tuple(
        Departure(
            f"erratum:{each.name}",
            each.sentence,
            erratum in ("", each.name),
            _changes(combine(base, each.overrides), base, rules),
        )
        for each in sorted(calculus.errata, key=lambda each: each.name != erratum)
    )


def _changes(model: type[Model], base: type[Model], label: str) -> tuple[Change, ...]:
    def compare(difference: Difference) -> Change:
        old, new = (
            abridged(text.rstrip(), _MOST_LINES, _MOST_LINES).splitlines()
            for text in (difference.repaired, difference.changed)
        )
        blocks = SequenceMatcher(None, old, new).get_matching_blocks()
        before, after = (rule_named(each, difference.name) for each in (base, model))
        if before and after and (before.above, before.below) == (after.above, after.below):
            before = after = None
        return Change(
            difference.name,
            Version("repaired", before, _lines(old, [(each.a, each.size) for each in blocks])),
            Version(label, after, _lines(new, [(each.b, each.size) for each in blocks])),
        )

    return tuple(map(compare, differences(model, base)))


def _lines(lines: list[str], shared: list[tuple[int, int]]) -> tuple[Line, ...]:
    same = {index for start, length in shared for index in range(start, start + length)}
    return tuple(Line(text, index not in same) for index, text in enumerate(lines))
