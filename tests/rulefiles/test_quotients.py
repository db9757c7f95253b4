"""Flat sequences, a declared equality, and the marks that a calculus with effects needs."""

import pytest

SETS = """
calculus sets
names x
names a
names X   @capital
syntax w ::= X | a
syntax i ::= a | c
syntax c ::= { w , ... }   @flat
syntax p ::= t1 - c > t2 | all a . t   @bind a in t
  > unit
syntax t ::= U p   @tight
syntax e ::= Fun a . e   @right   @bind a in e
  > e [ i ]   @left
  > some [ t ] | ( e : t )
judgement |- e : t   @out t

--- Some
|- some[t] : t

|- e : t
--- Ascribe
|- (e : t) : t

|- e : t
--- Gen
|- Fun a. e : U (all a. t)

|- e : U (all a. t)
--- Inst
|- e [i] : t[i/a]

program e
  typed |- e : t
"""
ORDERLESS = """
judgement t1 == t2   @equality

--- Swapped
U (t1 -{w1, w2}> t2) == U (t1 -{w2, w1}> t2)
"""


def raising(*names):
    return f"U (U unit -{{{', '.join(names)}}}> U unit)"


@pytest.fixture
def sets(write):
    return write(SETS, name="sets.rules")


def test_a_flat_sequence_splices_and_drops_repeats(sets, type_of):
    assert type_of(sets, f"(Fun r. some[{raising('A', 'r')}]) [{{B, A}}]") == raising("A", "B")


def test_a_capital_tells_a_label_from_a_variable(sets, type_of):
    assert type_of(sets, f"(Fun R. some[{raising('R')}]) [{{B}}]") == raising("R")
    assert type_of(sets, f"some[{raising('r')}]") is None


def test_a_tight_operand_needs_its_parentheses(sets, on):
    assert on("check", sets, "some[U U unit -{}> U unit]").status == 2


def test_a_declared_equality_serves_for_a_repeated_metavariable(sets, write, type_of):
    swapped, other = (f"(some[{raising('A', 'B')}] : {raising(each, 'A')})" for each in "BC")
    assert type_of(sets, swapped) is None
    assert type_of(write(ORDERLESS, "sets"), swapped)
    assert type_of("mine.rules", other) is None


def test_dots_add_to_an_inherited_syntax_at_each_level(sets, write, type_of):
    more = write("syntax e ::= ...\n  > id e\n\n|- e : t\n--- Id\n|- id e : t\n", "sets")
    assert type_of(more, "id (Fun r. some[U unit]) [{}]") == "U unit"


def test_a_judgement_is_removed_by_its_form(sets, write, type_of):
    write(ORDERLESS, "sets", name="orderless.rules")
    less = write("remove t1 == t2\nremove Swapped\n", "orderless")
    assert type_of(less, f"(some[{raising('A', 'B')}] : {raising('B', 'A')})") is None


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("syntax k ::= ... | star", "stands for an inherited"),
        ("syntax e ::= ... nothing", "expected `|` after"),
        ("syntax k ::= box t   @flat", "one sequence"),
        ("judgement t == e   @equality", "two places of one sort"),
        ("names @capital", "must be followed by a root"),
    ],
)
def test_a_misused_mark_is_refused(sets, write, cli, text, says):
    done = cli("rules", write(text, "sets"))
    assert done.status == 2 and says in done.err
