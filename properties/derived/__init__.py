"""A rule file as a calculus like any other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import PurePath
from typing import Any

from calculi.shared.variants import Variant
from generators.derived.programs import Derived
from generators.derived.small import small_programs
from properties.derived.theorems import FUEL, safety, stated
from properties.shared.calculus import Calculus
from rulefiles.definition import Definition
from rulefiles.model import RuleModel
from rulefiles.mutation import mutations
from rulefiles.syntax import RuleSyntax

_derived = lru_cache(maxsize=32)(Derived)


def calculus_of(definition: Definition, path: str, files: Mapping[str, str]) -> Calculus:
    model, syntax, program = RuleModel.of(definition), RuleSyntax(definition), definition.program
    model.compiler().check()
    theorems = [stated(definition, each, syntax.queries[each.name]) for each in definition.theorems]
    return Calculus(
        name=definition.name,
        title=f"the rules in {PurePath(path).name}",
        syntax=syntax,
        model=model,
        generate=_derive(model).generator(None),
        queries={
            each.about: _derive(model).generator(each.about) for each in theorems if each.about
        },
        derive=_derive,
        probe=lambda choices, rules, case: _derive(rules).around(choices, case),
        properties=(*([safety] if program and program.start else []), *theorems),
        mutants=_Mutants(model),
        grammar=small_programs(definition.grammar, program.sort) if program else None,
        path=path,
        files=files,
        size=19,
        fuel=FUEL,
    )


def _derive(model: Any) -> Derived:
    return _derived(model.compiler())


class _Mutants(Sequence[Variant]):
    """Made when first asked for, since each must be compiled to see that it is still a rule."""

    def __init__(self, model: type[RuleModel]) -> None:
        self.model = model

    @cached_property
    def _variants(self) -> list[Variant]:
        found = []
        for each in mutations(self.model.definition):
            changed: Any = self.model.of(each.definition)
            changed.variant = Variant(each.name, changed, each.sentence, "")
            found.append(changed.variant)
        return found

    def __getitem__(self, index: Any) -> Any:
        return self._variants[index]

    def __len__(self) -> int:
        return len(self._variants)
