"""The text of a model's rules: from its figures, where it has any, and else from its docstrings."""

from dataclasses import replace
from functools import cache

from calculi.shared.catalogue import RuleText, catalogue
from calculi.shared.model import Model
from calculi.shared.variants import combine
from properties.shared.calculus import Calculus


def figures_text(calculus: Calculus, rules: str) -> dict[str, RuleText]:
    """Of the `printed` or the `repaired` file, by name."""
    from rulefiles.statements import rule_texts

    figures = calculus.figures
    return {each.name: each for each in rule_texts(figures.definition(rules))} if figures else {}


@cache
def stated_rules(calculus: Calculus, model: type[Model]) -> tuple[RuleText, ...]:
    """The figures' rules in their order, and then those that only the model has."""
    own = {each.name: each for each in catalogue(model)}
    if calculus.figures is None:
        return tuple(own.values())
    errata = [each for each in calculus.figures.mends if issubclass(model, each)]
    texts = figures_text(calculus, "repaired")
    if errata:
        printed = figures_text(calculus, "printed")
        names = {name for each in errata for name in calculus.figures.mends[each]}
        texts = {k: v for k, v in texts.items() if k not in names or k in printed}
        texts |= {k: v for k, v in printed.items() if k in names}
    shipped = {each.name: each for each in catalogue(combine(calculus.model, *errata))}

    def merged(figure: RuleText) -> RuleText:
        mine, ours = own.pop(figure.name, None), shipped.get(figure.name)
        if mine is None:
            return replace(figure, premises=())
        if ours is None or (mine.above, mine.below) != (ours.above, ours.below):
            return replace(mine, judgement=figure.judgement)  # a variant says what it is now
        return replace(figure, remark=f"{mine.below} {mine.remark}".strip(), premises=mine.premises)

    stated = [merged(each) for each in texts.values()]
    return (*stated, *(replace(e, judgement=f"{e.judgement}, in the model") for e in own.values()))


def rule_named(calculus: Calculus, model: type[Model], name: str) -> RuleText | None:
    return next((e for e in stated_rules(calculus, model) if e.name == name and e.below), None)
