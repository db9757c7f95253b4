"""Typing a part of a term with only the entries that it names changes the cost, and no answer."""

from itertools import islice
from pathlib import Path

import pytest

from calculi.shared.nodes import Query
from properties.shared.search import subjects
from qualcheck.rulesets import make_tester
from rulefiles.terms import same

STLC = "benchmarks/rules/redex/stlc.rules"
UNPACK = "unpack (a, x) = pack (nat, 0 as exists a. a) in"


def types(tester, program):
    """As the checker finds them; and as it explains them, which it does with every entry."""
    machine, typed = tester.model.machine, tester.model.program.typed
    return [[e[0] for e in machine.ask(typed, program, explain=way)[0]] for way in (False, True)]


def uses_of_rules(root, text):
    tester, uses = make_tester(str(root / STLC)), []
    tester.model.machine.names["hit"] = uses.append
    case = tester.calculus.case(tester.model, tester.calculus.syntax.parse(text), 1_000)
    assert tester.verify(case) is None and tester.tally.checked["SOUND"] == 1
    return len(uses)


@pytest.mark.parametrize("names", [1, 2, 1_000])
def test_the_states_of_nested_binders_are_typed_in_linear_work(root, names):
    def nested(depth):
        text = "x0"
        for at in range(depth):
            argument = f"x{(at + 1) % names}" if at < depth - 1 else "1"
            text = f"(fun (x{at % names} : int) => {text}) {argument}"
        return text

    assert uses_of_rules(root, nested(80)) < 2.2 * uses_of_rules(root, nested(40))


@pytest.mark.parametrize("name", ["existentials", "existentials-escape", "bounded", "variants"])
def test_generated_programs_get_the_same_types(root, name):
    tester = make_tester(str(root / f"examples/gallery/{name}.rules"))
    made = (e for e in subjects(tester, 1) if e is not None and not isinstance(e, Query))
    for program in islice(made, 40):
        narrow, wide = types(tester, program)
        assert same(tuple(narrow), tuple(wide))


def test_a_name_that_escapes_is_not_taken_for_one_that_was_left_out(root):
    tester = make_tester(str(root / "examples/gallery/existentials-escape.rules"))
    program = tester.calculus.syntax.parse(f"{UNPACK} (fun (x1 : a) => 0) ({UNPACK} x)")
    assert types(tester, program) == [[], []]


def test_a_rule_that_looks_at_any_entry_sees_them_all(root, write, type_of):
    Path("stlc.rules").write_bytes((root / STLC).read_bytes())
    rules = write("y : list int in G\n--- T-Nil\nG |- nil : list int\n", "stlc")
    assert type_of(rules, "fun (y : list int) => fun (x : int) => nil")
    assert not type_of(rules, "fun (y : int) => fun (x : int) => nil")
