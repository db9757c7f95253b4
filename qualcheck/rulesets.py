"""What `--rules NAME` and `--property NAME` select."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from calculi.shared.catalogue import catalogue
from calculi.shared.errors import InputError
from calculi.shared.model import Model
from calculi.shared.rules import Rules
from calculi.shared.variants import combine, without_premise
from properties.shared.calculus import Calculus
from properties.shared.tester import Tester
from qualcheck.registry import calculus_names, load_calculus, unknown
from qualcheck.rule_files import in_package, is_rule_file, load_rule_file
from qualcheck.userfiles import load_module, split_path

_FORMS = (
    "repaired",
    "printed",
    "erratum:NAME",
    "mutant:NAME",
    "drop:RULE.PREMISE",
    "FILE.py:Name",
    "FILE.rules",
)


class NotApplicable(InputError):
    """The rule set or property may be good for some calculus, but not for this one."""


def premises_of(calculus: Calculus) -> list[str]:
    """Every `RULE.PREMISE` that can be dropped."""
    return [f"{each.name}.{name}" for each in catalogue(calculus.model) for name in each.premises]


def under(calculus: Calculus, rules: str) -> Calculus:
    """The calculus itself; or, if the rule set is a rule file, that file's, grammar and all."""
    return variant_of(calculus, load_rule_file(rules)) if is_rule_file(rules) else calculus


def variant_of(calculus: Calculus, variant: Calculus) -> Calculus:
    """A rule file's calculus, as the rule set of another."""
    return _variant_of(calculus.base or calculus, variant)


@lru_cache(maxsize=32)
def _variant_of(base: Calculus, variant: Calculus) -> Calculus:
    if base.path:
        return variant if variant.path == base.path else replace(variant, base=base)
    from properties.derived.borrowing import borrowed

    alone = "to test the file on its own, give it as the calculus"
    if base.figures is None:
        problem = f"{base.name} is written in Python alone, so no rule file is a variant of it"
        raise NotApplicable(f"{problem}; {alone}")
    owner = _nearest_shipped(variant)
    if owner not in (None, base.name):
        raise NotApplicable(f"{variant.name} is a variant of {owner}, not of {base.name}")
    generator = borrowed(base, variant, trusted=owner is not None)
    if generator is None:
        problem = f"{variant.name} does not read the programs of {base.name}"
        raise NotApplicable(f'{problem}; start it with `extends "{base.name}"` or, {alone}')
    return replace(variant, base=base, borrowed=generator)


def _nearest_shipped(variant: Calculus) -> str | None:
    """The calculus whose figures a rule file is, or most directly extends."""
    shipped = {
        in_package(path): name
        for name in calculus_names()
        if (figures := load_calculus(name).figures)
        for path in figures.paths.values()
    }
    return next(filter(None, (shipped.get(in_package(e)) for e in variant.files)), None)


def load_rules(calculus: Calculus, rules: str) -> type[Model]:
    base = under(calculus, rules).model
    if rules == "repaired" or is_rule_file(rules):
        return base
    if rules == "printed":
        return combine(base, *(each.overrides for each in calculus.errata))
    if in_file := split_path(rules):
        return _users_variant(calculus, *in_file)
    kind, _, name = rules.partition(":")
    if kind == "drop":
        _choose("premise", name, premises_of(calculus), calculus)
        rule, _, premise = name.rpartition(".")
        return without_premise(base, rule, premise)
    if kind not in ("mutant", "erratum"):
        raise unknown("rule set", rules, _FORMS)
    variants = calculus.mutants if kind == "mutant" else calculus.errata
    index = _choose(kind, name, [each.name for each in variants], calculus)
    return combine(base, variants[index].overrides)


def _choose(what: str, name: str, options: list[str], calculus: Calculus) -> int:
    if name not in options:
        raise NotApplicable(unknown(what, name, options, calculus.name).message)
    return options.index(name)


def _users_variant(calculus: Calculus, path: Path, name: str) -> type[Model]:
    module = load_module(path)
    defined = {
        key: each
        for key, each in vars(module).items()
        if isinstance(each, type) and issubclass(each, Rules) and each.__module__ == module.__name__
    }
    if not name and len(defined) == 1:
        (name,) = defined
    if name not in defined:
        raise unknown("subclass of a model called", name, defined, str(path))
    variant = defined[name]
    # Its nearest ancestor that states a rule says which calculi it is a variant of.
    parents = [each for each in variant.__mro__[1:] if each.__module__ != module.__name__]
    stated = getattr(parents[0], "rules", {})
    if not issubclass(variant, calculus.model) and not (
        stated and issubclass(calculus.model, parents[0])
    ):
        raise NotApplicable(f"{path}:{name} is not a subclass of the rules of {calculus.name}")
    return combine(calculus.model, variant)


def make_tester(
    calculus: Calculus | str, rules: str = "repaired", properties: Sequence[str] = ()
) -> Tester:
    """A tester for those of the named properties that the calculus has, or else for all."""
    calculus = load_calculus(calculus) if isinstance(calculus, str) else calculus
    calculus = under(calculus, rules)
    if not calculus.properties:
        raise NotApplicable(
            f"{calculus.name} has nothing to test: no theorem, and no program that runs"
        )
    chosen = [each for each in calculus.properties if not properties or each.name in properties]
    if not chosen:
        offered = [each.name for each in calculus.properties]
        _choose("property", ", ".join(properties), offered, calculus)
    tester = Tester(calculus, load_rules(calculus, rules), rules, chosen)
    tester.named = set(properties)
    return tester


def select(specs: Sequence[str], rules: str, properties: Sequence[str] = ()) -> dict[str, Tester]:
    """A tester for each calculus named. With none named, for each that the options suit."""
    testers: dict[str, Tester] = {}
    refusals: list[NotApplicable] = []
    for spec in specs or calculus_names():
        try:
            testers[spec] = make_tester(spec, rules, properties)
        except NotApplicable as refusal:
            if specs:
                raise
            refusals.append(refusal)
    if not testers:
        raise InputError(f"these options suit no calculus; for one, {refusals[0].message}")
    offered = dict.fromkeys(p.name for each in testers.values() for p in each.calculus.properties)
    for name in properties:
        if name not in offered:
            raise unknown("property", name, offered)
    return testers
