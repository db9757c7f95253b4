from itertools import product

import pytest
import z3

from calculi.shared import solver
from calculi.shared.rules import Failed
from calculi.shared.solver import SolverUnknown, all_of, any_of, implies, negation, satisfy
from generators.shared.choices import seeded
from properties.shared.property import Violation
from properties.shared.truth_table import agree_with_table

NAMES = ["a", "α'", "(assert false)"]


def formula(choices, depth):
    if not depth:
        return choices.pick([True, False, *NAMES, *NAMES])
    make, count = choices.pick([(all_of, 3), (any_of, 2), (negation, 1), (implies, 2)])
    return make(*(formula(choices, choices.below(depth)) for _ in range(count)))


def truth(each, values):
    if not isinstance(each, tuple):
        return values.get(each, each)
    parts = [truth(part, values) for part in each[1]]
    return {"and": all(parts), "or": any(parts), "not": not parts[0], "=>": parts[0] <= parts[-1]}[
        each[0]
    ]


def test_z3_agrees_with_truth_tables():
    choices, answers = seeded(0), set()
    table = [dict(zip(NAMES, row, strict=True)) for row in product([False, True], repeat=3)]
    for _ in range(300):
        each = formula(choices, 4)
        model = satisfy(each)
        assert (model is not None) == any(truth(each, row) for row in table)
        assert model is None or truth(each, model)
        answers.add(model is None)
    assert answers == {True, False}


def test_formulas_that_differ_only_in_constants_share_an_answer():
    solver._solve.cache_clear()
    assert satisfy(all_of("a", True)) == {"a": True}
    assert satisfy(any_of(all_of("b", False), implies(True, "c"))) == {"b": False, "c": True}
    assert solver._solve.cache_info().misses == 1


def test_unknown_is_neither_yes_nor_no(monkeypatch):
    monkeypatch.setattr(z3.Solver, "check", lambda self: z3.unknown)
    solver._solve.cache_clear()
    with pytest.raises(SolverUnknown):
        satisfy("a")


@pytest.mark.parametrize(
    ("answer", "refutable"), [(True, True), (Failed({"a": "A"}), False), (Failed({"a": "U"}), True)]
)
def test_the_table_catches_each_kind_of_wrong_answer(answer, refutable):
    with pytest.raises(Violation):
        agree_with_table(answer, ["a"], ["U", "A"], lambda each: refutable and each["a"] == "A")
