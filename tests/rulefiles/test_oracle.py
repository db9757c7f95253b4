"""The derived checker agrees with counting uses, on programs that no generator of ours made."""

import random
from collections import Counter

import pytest


def term(chance, scope, size):
    """A text of type `done`, its uses of free variables, and the uses of each binder in it."""
    if size <= 1:
        name = chance.choice([*scope, None])
        return (f"close {name}", [name], []) if name else ("skip", [], [])
    if chance.random() < 0.5:
        left = chance.randrange(1, size)
        one, other = term(chance, scope, left), term(chance, scope, size - left)
        return f"({one[0]}); ({other[0]})", one[1] + other[1], one[2] + other[2]
    name = chance.choice("fgk")
    body, free, uses = term(chance, [*scope, name], size - 1)
    given = chance.choice([*scope, "open", "open"])
    rest = [each for each in free if each != name] + [given] * (given != "open")
    return f"(fn {name} : file. {body}) {given}", rest, [*uses, free.count(name)]


@pytest.mark.parametrize("copy", [False, True])
@pytest.mark.parametrize("drop", [False, True])
def test_structural_rules_bound_the_number_of_uses(write, type_of, copy, drop):
    lines = "\n  copy always" * copy + "\n  drop always" * drop
    rules = write(f"environment G ::= x : t{lines}", "files")
    chance, verdicts = random.Random(1), Counter()
    for _ in range(40):
        text, _, uses = term(chance, [], chance.randrange(2, 7))
        expected = all((each >= 1 or drop) and (each <= 1 or copy) for each in uses)
        assert (type_of(rules, text) == "done") == expected, text
        verdicts[expected] += 1
    assert verdicts[True] and (verdicts[False] or (copy and drop))
