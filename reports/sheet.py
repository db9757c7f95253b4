"""A model's rules, set out for checking against the paper."""

from dataclasses import dataclass
from itertools import groupby
from textwrap import fill

from rich.cells import cell_len

from calculi.shared.catalogue import RuleText, catalogue, differences
from calculi.shared.model import Model
from properties.shared.calculus import Calculus

_WIDTH = 90
_GAP = "    "


@dataclass(frozen=True)
class Sheet:
    calculus: str
    title: str
    rules: str
    judgements: dict[str, list[RuleText]]
    notes: dict[str, str]
    """For each rule that is not as `repaired` has it, how it differs."""
    other_changes: list[str]
    """What differs from `repaired` and is no rule, such as substitution."""


def rule_sheet(calculus: Calculus, rules: str, model: type[Model]) -> Sheet:
    listed = catalogue(model)
    names = {each.name for each in listed}
    changed = dict.fromkeys(each.name for each in differences(model, calculus.model))
    notes = {name: "Differs from repaired." for name in changed if name in names}
    for name, premise in sorted(model.dropped):
        notes[name] = f"{notes.get(name, '')} The premise {premise} is dropped.".strip()
    grouped = {key: list(each) for key, each in groupby(listed, lambda each: each.judgement)}
    others = [name for name in changed if name not in names]
    return Sheet(calculus.name, calculus.title, rules, grouped, notes, others)


def rule_text(rule: RuleText) -> str:
    """Premises over a bar, and the conclusion under it."""
    rows: list[str] = []
    for premise in rule.above:
        if rows and len(rows[-1] + _GAP + premise) <= _WIDTH - 20:
            rows[-1] += _GAP + premise
        else:
            rows.append(premise)
    width = max(map(cell_len, [*rows, rule.below, _GAP]))
    lines = [*rows, "─" * width + f" {rule.name}", rule.below]
    return "\n".join(" " * ((width - cell_len(line)) // 2) + line for line in lines).rstrip()


def sheet_text(sheet: Sheet) -> str:
    blocks = [f"{sheet.calculus}, {sheet.rules} rules" + (sheet.title and f": {sheet.title}")]
    if sheet.other_changes:
        blocks.append(f"Also different from repaired: {', '.join(sheet.other_changes)}")
    for judgement, rules in sheet.judgements.items():
        blocks.append(f"{judgement}\n{'═' * len(judgement)}")
        for rule in rules:
            conditions = f"Side conditions: {', '.join(rule.premises)}" if rule.premises else ""
            remarks = filter(None, (sheet.notes.get(rule.name), rule.remark, conditions))
            wrapped = (fill(each, _WIDTH, break_on_hyphens=False) for each in remarks)
            blocks.append("\n".join((rule_text(rule), *wrapped)))
    return "\n\n".join(blocks) + "\n"
