"""How a rule set differs from `repaired`."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

from calculi.shared.catalogue import Difference, RuleText, catalogue, differences
from calculi.shared.model import Model
from calculi.shared.variants import Variant, combine
from properties.shared.calculus import Calculus
from reports.excerpts import abridged

_MOST_LINES = 40
_DECORATORS = re.compile(r"\A@.*?^(?=def )", re.DOTALL | re.MULTILINE)
_DOCSTRING = re.compile(r'(?<=:\n) +r?""".*?"""\n', re.DOTALL)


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
    rule: RuleText | None
    """Only if both sides claim to be this one rule."""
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
        before, after = (rule_named(each, difference.name) for each in (base, model))
        old, new = _code(difference.repaired, before), _code(difference.changed, after)
        blocks = SequenceMatcher(None, old, new).get_matching_blocks()
        common = None
        if before and after and (before.above, before.below) == (after.above, after.below):
            common, before, after = before, None, None
        return Change(
            difference.name,
            common,
            Version("repaired", before, _lines(old, [(each.a, each.size) for each in blocks])),
            Version(label, after, _lines(new, [(each.b, each.size) for each in blocks])),
        )

    return tuple(map(compare, differences(model, base)))


def _code(source: str, rule: RuleText | None) -> list[str]:
    """A method's lines, without what the typeset rule already says."""
    source = _DECORATORS.sub("", source)
    source = _DOCSTRING.sub("", source, count=1) if rule else source
    return abridged(source.rstrip(), _MOST_LINES, _MOST_LINES).splitlines()


def _lines(lines: list[str], shared: list[tuple[int, int]]) -> tuple[Line, ...]:
    same = {index for start, length in shared for index in range(start, start + length)}
    return tuple(Line(text, index not in same) for index, text in enumerate(lines))
