"""A control effect written with the public API alone gets every property of λ^URAL(C)."""

import ast
from itertools import islice
from pathlib import Path

import pytest

from calculi.shared.catalogue import catalogue
from properties.shared.search import search
from properties.shared.tester import Tester
from qualcheck import control, load_calculus, verify
from qualcheck.control import ural

ROOT = Path(__file__).parents[2]
SOURCE = ROOT / "examples/ural_twice.py"
TWICE = load_calculus(str(SOURCE))


def first_failure(tester, cases):
    failure = next(filter(None, islice(search(tester, seed=0), cases)), None)
    assert not tester.faults, tester.faults[0].traceback
    return failure


def test_it_conforms():
    tester = Tester(TWICE)
    assert first_failure(tester, 250) is None
    assert [each.name for each in TWICE.properties if not tester.tally.checked[each.name]] == []
    own = [each.name for each in catalogue(TWICE.model) if "Twice" in each.name]
    assert len(own) == 5 and all(tester.tally.rules[name] for name in own)


class ClaimsAffine(TWICE.model):
    def bound_relevant(self, kinds, effect, bound):
        return bound == ural.A or None


class TranslatesToLinear(TWICE.model):
    def effect_qualifier(self, effect):
        return ural.L


class RunsOnce(TWICE.model):
    def translate_twice(self, term, typed, after):
        return ural.App(self.setting.y, ural.Unit(ural.U))


@pytest.mark.parametrize(
    ("model", "wanted"),
    [
        (ClaimsAffine, "translation-bounds"),
        (TranslatesToLinear, "translation-typing"),
        (RunsOnce, "agreement"),
    ],
)
def test_a_wrong_effect_does_not(model, wanted):
    properties = [each for each in TWICE.properties if each.name == wanted]
    assert first_failure(Tester(TWICE, model, properties=properties), 3_000)


def test_a_relevant_cell_may_wait_for_it():
    text = "block(let r = new^R ()^U in let _ = twice in read r)"
    TWICE.model().check(TWICE.syntax.parse(text))
    assert verify(f"#lang ural-twice\n{text}", calculus=TWICE) is None


def test_it_imports_only_the_public_api():
    tree = ast.parse(SOURCE.read_text(encoding="utf-8"))
    modules = {each.module for each in ast.walk(tree) if isinstance(each, ast.ImportFrom)}
    assert modules <= {"collections.abc", "typing", "qualcheck", "qualcheck.control"}


def test_every_public_name_is_documented():
    page = (ROOT / "docs/calculi/ural-control.md").read_text(encoding="utf-8")
    assert [name for name in control.__all__ if f"`{name}`" not in page] == []
