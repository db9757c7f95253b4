"""Each form of premise, functions, and rules that need a search."""

import pytest

PROBE = """
    calculus mine
    names x, y
    names z
    numbers n, m
    syntax t ::= yes
    syntax e ::= n | ( e1 , e2 ) | at x | use z | bind z ( e ) @bind z in e
    subset v of e ::= n | (v1, v2)
    environment G ::= x : n
    judgement |- e : t @out t
    judgement n even
    program e
      typed |- e : t

    --- Zero
    0 even

    2 <= n   sub(n, 2) even
    --- More
    n even

    function pick(n, n) : n
      pick(0, m) = 100
      pick(n, m) = add(n, m) if n < m
      pick(n, n) = 7
      pick(0, 0) = 200

    {premises}
    --- Probe
    |- {pattern} : yes
"""
TWO = "G = x : n, y : m   "
ENTRIES = "((at x, n), (at y, m))"


@pytest.mark.parametrize(
    ("premises", "pattern", "accepted", "rejected"),
    [
        ("n = m", "(n, m)", "(1, 1)", "(1, 2)"),
        ("e = (n, n)", "e", "(1, 1)", "(1, 2)"),
        ("(n, n) = e", "e", "(1, 1)", "(1, 2)"),
        ("e = v", "e", "(1, (2, 3))", "(1, (2, at a))"),
        ("e1 != e2", "(e1, e2)", "(at a, at b)", "(bind a (use a), bind b (use b))"),
        ("e1 = e2", "(e1, e2)", "(bind a (use a), bind b (use b))", "(bind a (use a), bind b (0))"),
        ("n < m", "(n, m)", "(1, 2)", "(2, 2)"),
        ("n <= m", "(n, m)", "(2, 2)", "(3, 2)"),
        ("n even", "n", "10", "11"),
        ("not n even", "n", "11", "10"),
        ("not e = (e1, e2)", "e", "1", "(1, 1)"),
        ("n even or m even", "(n, m)", "(1, 2)", "(1, 3)"),
        ("n even and m even", "(n, m)", "(0, 2)", "(0, 3)"),
        ("n = 1 or n even and m even", "(n, m)", "(1, 3)", "(2, 3)"),
        ("not (n even or m even)", "(n, m)", "(1, 3)", "(1, 2)"),
        ("m' = 1 or m' = 2   add(n, m') = m", "(n, m)", "(5, 7)", "(5, 8)"),
        ("n' even   n' = add(n, m)", "(n, m)", "(1, 1)", "(1, 2)"),
        ("sub(n, m) = 0", "(n, m)", "(1, 5)", "(5, 1)"),
        ("pick(n, m) = 100", "(n, m)", "(0, 0)", "(1, 1)"),
        ("pick(n, m) != 100", "(n, m)", "(1, 2)", "(2, 1)"),
        ("pick(n, m) = 7", "(n, m)", "(3, 3)", "(0, 0)"),
        ("pick(n, m) = 200 or n = 1", "(n, m)", "(1, 0)", "(0, 0)"),
        ("fresh x for e   e != at x   e = at y", "e", "at x", "0"),
        (f"{TWO}x : n in G", ENTRIES, "((at a, 1), (at b, 2))", "((at a, 1), (at a, 1))"),
        (f"{TWO}x' : 2 in G", ENTRIES, "((at a, 1), (at b, 2))", "((at a, 1), (at b, 3))"),
        (
            f"{TWO}every x : n in G has n even",
            ENTRIES,
            "((at a, 0), (at b, 2))",
            "((at a, 0), (at b, 1))",
        ),
        (
            f"{TWO}G = y : 1, x : 2",
            ENTRIES,
            "((at a, 2), (at b, 1))",
            "((at a, 1), (at b, 2))",
        ),
    ],
)
def test_a_premise_tells_two_programs_apart(write, type_of, premises, pattern, accepted, rejected):
    rules = write(PROBE.format(premises=premises, pattern=pattern))
    assert type_of(rules, accepted) == "yes"
    assert type_of(rules, rejected) is None


def test_a_step_may_be_a_premise(write, value_of):
    text = """
        context E of e ::= []

        e1 --> e1'
        --- Left
        e1 plus e2 --> e1' plus e2
    """
    rules = write(text, "arith")
    assert value_of(rules, "1 plus 2 plus 3 plus 4") == "10"
    assert value_of(rules, "1 plus (2 plus 3)") is None


def test_final_may_have_premises_and_several_lines(write, value_of):
    rules = write("program e\n  typed |- e : t\n  start e\n  final n   n < 3\n  final no", "arith")
    assert [value_of(rules, each) for each in ("2", "3", "no", "yes")] == ["2", None, "no", None]


SUBTYPING = """
    syntax t ::= nat | bool | small | tiny
    judgement t1 <: t2

    --- Tiny
    |- 0 : tiny

    --- Small
    |- 1 : small

    2 <= n
    --- Num
    |- n : nat

    --- Tiny-Small
    tiny <: small

    --- Small-Nat
    small <: nat

    --- Reflexive
    t <: t

    t1 <: t2   t2 <: t3
    --- Transitive
    t1 <: t3

    |- e : t1   t1 <: t2
    --- Subsume
    |- e : t2
"""


def test_subsumption_and_transitivity_are_rules_like_any_other(write, type_of, on):
    rules = write(SUBTYPING, "arith")
    assert type_of(rules, "0 plus 1") == "nat"
    assert type_of(rules, "if yes then 0 else 5") == "nat"
    assert type_of(rules, "0 plus yes") is None
    assert "[Subsume]" in on("check", rules, "zero? 0", "--derivation").out


def test_subsumption_is_fuzzed(write, fuzz, find):
    assert fuzz(write(SUBTYPING, "arith")).status == 0
    wrong = write("--- Bool-Tiny\nbool <: tiny", "mine", "wrong.rules")
    assert find(wrong, "--out", "wrong")["size"] <= 3


GUESSING = """
    calculus mine
    syntax e ::= fn x . e @right @bind x in e
      > e1 e2 @left
      > x | unit
    syntax t ::= t1 -> t2 @right
      > one
    names x
    environment G ::= x : t
    judgement G |- e : t @out t
    program e
      typed empty |- e : t

    x : t in G
    --- Var
    G |- x : t

    --- Unit
    G |- unit : one

    any t1   G, x : t1 |- e : t2
    --- Fn
    G |- fn x. e : t1 -> t2

    G |- e1 : t1 -> t2   G |- e2 : t1
    --- App
    G |- e1 e2 : t2
"""


def test_any_guesses_and_never_turns_a_failed_guess_into_a_no(write, type_of, on):
    rules = write(GUESSING)
    assert type_of(rules, "(fn x. x) unit") == "one"
    large = "(fn x. x) (fn a. fn b. fn c. fn d. fn f. fn g. unit)"
    assert on("check", rules, large, "--json").json["verdict"] in ("well-typed", "unknown")
