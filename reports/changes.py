"""How a rule set differs from `repaired`."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

from calculi.shared.catalogue import Difference, RuleText, differences
from calculi.shared.model import Model
from calculi.shared.variants import Variant, combine
from properties.shared.calculus import Calculus
from reports.excerpts import abridged
from reports.stated import rule_named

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


def departures(
    calculus: Calculus, rules: str, model: type[Model], erratum: str = ""
) -> tuple[Departure, ...]:
    """For the printed rules, one for each erratum, with the one named first."""
    if rules != "printed":
        variant: Variant | None = getattr(model, "variant", None)
        changes = _changes(calculus, model, rules.partition(":")[0] if variant else "changed")
        sentence = variant.sentence if variant else ""
        return (Departure(rules, sentence, True, changes),) if changes else ()
    return tuple(
        Departure(
            f"erratum:{each.name}",
            each.sentence,
            erratum in ("", each.name),
            _changes(calculus, combine(calculus.model, each.overrides), rules),
        )
        for each in sorted(calculus.errata, key=lambda each: each.name != erratum)
    )


def changed_parts(calculus: Calculus, model: type[Model]) -> list[Difference]:
    """Errata as the figures have them, and other variants of a Python model as its source."""
    figures, base = calculus.figures, reference_model(calculus)
    errata = [each for each in figures.mends if issubclass(model, each)] if figures else []
    if figures is None or not (stated := [each for each in errata if figures.mends[each]]):
        return differences(model, base)
    from rulefiles import statements

    names = {name for each in stated for name in figures.mends[each]}
    found = statements.differences(*map(figures.definition, ("printed", "repaired")))
    return [e for e in found if e.name in names] + differences(model, combine(base, *stated))


def reference_model(calculus: Calculus) -> type[Model]:
    """What `repaired` means: for a rule file given as `--rules`, the rules that it varies."""
    base = calculus.base or calculus
    if calculus.base is None or base.figures is None:
        return base.model
    from rulefiles.model import RuleModel

    return RuleModel.of(base.figures.definition("repaired"))


def _changes(calculus: Calculus, model: type[Model], label: str) -> tuple[Change, ...]:
    base = reference_model(calculus)

    def compare(difference: Difference) -> Change:
        before, after = (rule_named(calculus, each, difference.name) for each in (base, model))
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

    return tuple(map(compare, changed_parts(calculus, model)))


def _code(source: str, rule: RuleText | None) -> list[str]:
    """A method's lines, without what the typeset rule already says."""
    source = _DECORATORS.sub("", source)
    source = _DOCSTRING.sub("", source, count=1) if rule else source
    return abridged(source.rstrip(), _MOST_LINES, _MOST_LINES).splitlines()


def _lines(lines: list[str], shared: list[tuple[int, int]]) -> tuple[Line, ...]:
    same = {index for start, length in shared for index in range(start, start + length)}
    return tuple(Line(text, index not in same) for index, text in enumerate(lines))
