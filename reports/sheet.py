"""A model's rules, set out for checking against the paper."""

from collections.abc import Iterable
from dataclasses import dataclass
from textwrap import fill

from rich.cells import cell_len

from calculi.shared.catalogue import RuleText, Stated
from calculi.shared.model import Model
from calculi.shared.reduction import REDUCTION
from properties.shared.calculus import Calculus
from reports.changes import changed_parts
from reports.stated import stated_rules
from reports.terminal import under_rules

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
    heading: str


def rule_sheet(calculus: Calculus, rules: str, model: type[Model]) -> Sheet:
    listed = stated_rules(calculus, model)
    names = {each.name for each in listed}
    changed = dict.fromkeys(each.name for each in changed_parts(calculus, model))
    notes = {name: "Differs from repaired." for name in changed if name in names}
    for name, premise in sorted(model.dropped):
        notes[name] = f"{notes.get(name, '')} The premise {premise} is dropped.".strip()
    grouped: dict[str, list[RuleText]] = {}
    for each in sorted(
        listed, key=lambda e: e.judgement == REDUCTION.name and not calculus.figures
    ):
        grouped.setdefault(each.judgement, []).append(each)
    others = [name for name in changed if name not in names]
    defined = _defined(calculus, model)
    after = {key: defined.pop(key) for key in ("programs", "theorems") if key in defined}
    grouped = defined | grouped | after
    return Sheet(
        calculus.name,
        calculus.title,
        rules,
        grouped,
        notes,
        others,
        under_rules(calculus.name, rules, bool(calculus.path)),
    )


def _defined(calculus: Calculus, model: type[Model]) -> dict[str, list[RuleText]]:
    """The grammar, the functions and the like, if the rules come from a file."""
    if calculus.figures is None:
        return model.defined() if issubclass(model, Stated) else {}
    from rulefiles.statements import definitions

    return definitions(calculus.figures.definition(calculus.figures.suiting(model)[-1]))


def in_rows(premises: Iterable[str], width: int) -> list[list[str]]:
    rows: list[list[str]] = []
    for premise in premises:
        if rows and len(_GAP.join([*rows[-1], premise])) <= width:
            rows[-1].append(premise)
        else:
            rows.append([premise])
    return rows


def rule_text(rule: RuleText) -> str:
    """Premises over a bar, and the conclusion under it. What has no name is a plain line."""
    if not rule.name:
        return fill(rule.below, _WIDTH, subsequent_indent=_GAP, break_on_hyphens=False)
    rows = [_GAP.join(row) for row in in_rows(rule.above, _WIDTH - 20)]
    width = max(map(cell_len, [*rows, rule.below, _GAP]))
    lines = [*rows, "─" * width + f" {rule.name}", rule.below]
    return "\n".join(" " * ((width - cell_len(line)) // 2) + line for line in lines).rstrip()


def sheet_text(sheet: Sheet) -> str:
    blocks = [sheet.heading + (sheet.title and f": {sheet.title}")]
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
