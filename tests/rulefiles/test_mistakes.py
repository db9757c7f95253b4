"""A mistake in a rule file gets exit 2, with the file, line, column and cause."""

import random
import re
from pathlib import Path

import pytest

import qualcheck

GALLERY = Path(__file__).parents[2] / "examples" / "gallery"

# A ‸ marks where the error must point.
IN_ARITH = [
    ("|- ‸u : nat\n--- Test\n|- zero? e : bool", "unknown metavariable u"),
    ("--- Test\n|- zero? ‸u : bool", "unknown metavariable u"),
    ("--- Test\n|- zero? e : ‸t", "no premise determines the result t"),
    ("--- Step\nE[yes] --> E[‸e]", "no premise determines the result e"),
    ("n < ‸m\n--- Odd\n|- n : bool", "nothing determines m"),
    ("--- Odd\ne ‸is odd", "Odd is a rule of no judgement"),
    ("--- Odd\n|- (yes ‸: bool", "expected ')'"),
    ('extends ‸"mine.rules"', "cycle"),
    ('extends ‸"absent.rules"', "absent.rules"),
    ('extends ‸"."', "not a plain file"),
    ("‸extends arith.rules", "in quotes"),
    ("remove ‸Pluss", "did you mean Plus?"),
    ("---‸\n|- 0 : bool", "name"),
    ("--- ‸Odd", "no conclusion"),
    ("‸-- Odd\n|- 0 : bool", "a bar of `---`"),
    ("‸|- e : nat\n\n--- Odd\n|- e : bool", "no blank line"),
    ("--- Odd\n|- 0 : bool\n\n--- ‸Odd\n|- 1 : bool", "line 3"),
    ("|- e : nat  ‸|- e : bool\n--- Odd\n|- e : bool", "three"),
    ("‸sytnax s ::= a", "did you mean syntax?"),
    ("syntax s ::= a ‸|", "production is missing"),
    ("syntax s ::= a ‸@lefty", "did you mean @left?"),
    ("names x\nsyntax s ::= lam x s @bind ‸y in s", "y is no operand"),
    ("syntax s ::= lam t s @bind ‸t in s", "only a name can be bound"),
    ("subset w of ‸u ::= yes", "unknown metavariable u"),
    ("subset w of e ::= ‸nat", "found 'nat'"),
    ("context F of e ::= ‸[] plus []", "exactly one hole"),
    ("‸context F of e ::= F plus e", "hole"),
    ("judgement e big @out ‸t", "no place"),
    ("‸reduction e ~> e'", "-->"),
    ("function ‸f(n) : n", "no clauses"),
    ("function f(n) : n\n  f(n) = ‸m", "no premise determines the result m"),
    ("function f(n) : n\n  f(n) = ‸yes", "found 'yes'"),
    ("‸program e\n  typed |- e : t\n  start e", "`final`"),
    ("=== ‸safety\n|- 0 : nat", "built in"),
]
IN_FILES = [
    ("environment G ::= x : t\n  ‸copy never", "`copy always`"),
    ("environment G ::= x : t\n  ‸weaken always", "drop"),
    ("environment G ::= x : t\n‸copy always", "indent"),
    ("environment G ::= ‸t", "needs a name"),
    ("--- Odd\nS / E[skip] --> S, ‸h / E[#h]", "fresh h"),
    ("‸G |- e : t ...\n--- Odd\nG |- e : t", "nothing here can repeat"),
    ("sugar close e == ‸e1", "does not determine e1"),
    ("spelling ‸nope x", "no terminal"),
    ("spelling skip ‸open", "open"),
    ("latex t ‸\\input", "no symbol that can be typeset"),
    ("program e\n  start empty / e\n  final S / v   every x : t in ‸G has t plain", "determines G"),
]
IN_LATTICE = [
    ("lattice G |= q1 <= q2\n  order U < ‸B", "no constant"),
    ("‸lattice G |= q1 <= q2", "order"),
]
MISTAKES = [
    (base, *each)
    for base, some in [("arith", IN_ARITH), ("files", IN_FILES), ("lattice", IN_LATTICE)]
    for each in some
]


@pytest.mark.parametrize(("base", "text", "cause"), MISTAKES)
def test_a_mistake_is_placed_and_explained(cli, write, base, text, cause):
    before = text.partition("‸")[0].split("\n")
    done = cli("list", write(text.replace("‸", ""), base))
    assert done.status == 2
    assert f"mine.rules:{len(before) + 2}:{len(before[-1]) + 1}: " in done.err
    assert cause in done.err


@pytest.mark.parametrize("command", ["fuzz", "mutants", "premises", "rules", "sample", "enumerate"])
def test_every_command_refuses_alike(cli, write, command):
    done = cli(command, write("--- Test\n|- zero? u : bool", "arith"))
    assert done.status == 2
    assert "mine.rules:4:10: unknown metavariable u" in done.err


@pytest.mark.parametrize("command", ["check", "run", "verify"])
def test_the_rule_file_is_blamed_and_not_the_program(on, write, command):
    done = on(command, write("--- Test\n|- zero? u : bool", "arith"), "1")
    assert done.status == 2
    assert "mine.rules:4:10: " in done.err and "|- zero? u : bool" in done.err


def test_a_mistake_in_an_extended_file_names_that_file(cli, write):
    write("--- Test\n|- zero? u : bool", "arith", "base.rules")
    assert "base.rules:4:10: " in cli("list", write("", "base")).err


def test_both_readings_of_an_ambiguous_line_are_shown(cli, write):
    text = "syntax t ::= nat | bool | t1 -> t2 @left @right\n\n--- Odd\n|- 0 : nat -> bool -> nat"
    done = cli("list", write(text, "arith"))
    assert done.status == 2 and "mine.rules:6:" in done.err
    assert "(nat -> bool) -> nat" in done.err and "nat -> (bool -> nat)" in done.err


def test_a_cycle_names_each_file_on_it(cli, write):
    write("", "two", "one.rules")
    done = cli("list", write("", "one", "two.rules"))
    assert done.status == 2
    assert "two.rules extends one.rules extends two.rules" in done.err


@pytest.mark.parametrize("text", ["", "% nothing\n", "names x\ncalculus late\n"])
def test_the_name_comes_first(cli, write, text):
    done = cli("list", write(text))
    assert done.status == 2
    assert "mine.rules:1:1: " in done.err and "calculus NAME" in done.err


def damaged(text, chance):
    words = re.findall(r"[\w']+|\s+|.", re.sub("%.*", "", text))
    at, other = chance.sample([at for at, each in enumerate(words) if each.strip()], 2)
    word = words[at]
    words[at] = chance.choice(["", words[other], f"{word}'", f"{word} ...", f"\n{word}", "%"])
    return "".join(words)


@pytest.mark.parametrize(
    "path",
    sorted(each for each in GALLERY.glob("*.rules") if "-" not in each.stem),
    ids=lambda p: p.stem,
)
def test_a_damaged_file_loads_or_is_refused_at_a_place(write, path):
    chance, refusals = random.Random(path.name), []
    for _ in range(6):
        try:
            qualcheck.load_rule_file(write(damaged(path.read_text(encoding="utf-8"), chance)))
        except qualcheck.InputError as error:
            refusals.append(str(error))
    assert refusals
    assert [each for each in refusals if not re.match(r"mine\.rules:\d+:\d+: ", each)] == []
