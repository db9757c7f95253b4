"""`declarative-printed` can fail: it notices a model whose errata are not put back."""

from dataclasses import replace
from pathlib import Path

import pytest

from properties.shared.agreement import agreement
from qualcheck.files import parse_program
from qualcheck.rulesets import make_tester

ERRATA = Path(__file__).parents[2] / "examples" / "errata"


@pytest.mark.parametrize("name", ["lambda-ms", "fca", "ural", "ural-shift", "ural-answer"])
def test_a_model_without_its_errata_parts_from_the_printed_figures(name):
    tester = make_tester(name)
    calculus = tester.calculus
    texts = (each.read_text(encoding="utf-8") for each in sorted(ERRATA.glob("*/*.qc")))
    witnesses = [parse_program(e, calculus).subject for e in texts if f"#lang {name}\n" in e]
    usual, mended = (
        agreement(each, calculus.model, "typing", "")[-1]
        for each in (calculus.figures, replace(calculus.figures, mends={}))
    )
    assert not any(tester.retry(each, usual) for each in witnesses)
    assert any(tester.retry(each, mended) for each in witnesses)
    assert not tester.faults
