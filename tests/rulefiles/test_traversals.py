"""What a calculus of two languages, or with declarations, asks of the notation."""

import pytest

RULES = """
    calculus mine
    names x
    names k
    syntax e ::= fn x . e   @right   @bind x in e
      > e1 e2   @left
      > x | k | one | two | [ e , ... ] | note e ! | { d }
    syntax d ::= lift x   @via down
      | just e
    function down(e) : d
      down(x) = lift x
      down(one) = just two
    function erase(e, k) : e   @throughout
      erase(note e !, k) = erase(e, k)
      erase(k1, k) = k
    reduction e --> e'
    --- Beta
    (fn x. e1) e2 --> e1[e2/x]
    program e
      start erase(e1, k)   e = k e1
      final e   not e = e1 e2
"""


@pytest.mark.parametrize(
    ("program", "result"),
    [
        ("fn y. [note old !, y note note one ! !]", "fn y. [new, y one]"),
        ("{just note one !}", "{just note one !}"),
        ("fn x1. [x, x1]", "fn x1. [new, x1]"),
        ("((fn y. fn z. [{lift y}, {lift z}]) one)", "fn z. [{just two}, {lift z}]"),
        ("((fn y. {lift y}) two)", None),
    ],
)
def test_traversals(write, value_of, program, result):
    assert value_of(write(RULES), f"new ({program})") == result


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("@via down", "@via dawn", "dawn is no function; did you mean down?"),
        ("@via down", "@via erase", "erase must take the operand of `lift x`, and give d"),
        ("just e\n", "just e k   @via down\n", "expected one operand and one function"),
        ("down(e) : d", "down(e) : d   @throughout", "takes first, and gives, one sort"),
    ],
)
def test_mistakes(cli, write, old, new, message):
    done = cli("list", write(RULES.replace(old, new)))
    assert done.status == 2
    assert message in done.err


def test_one_form_of_entry_may_be_copied(write, type_of):
    rules = write("""
        calculus mine
        names x
        syntax t ::= ok
        syntax e ::= once x . e   @right   @bind x in e
          | many x . e   @right   @bind x in e
          > x1 x2
        environment G ::= x once | x many
          copy x many always
        judgement G |- e : t   @out t
        G, x once |- e : t
        --- Once
        G |- once x. e : t

        G, x many |- e : t
        --- Many
        G |- many x. e : t

        (x1 once in G1 or x1 many in G1)   (x2 once in G2 or x2 many in G2)
        --- Use
        G1 + G2 |- x1 x2 : ok
        program e
          typed empty |- e : t
    """)
    assert type_of(rules, "many y. y y") == "ok"
    assert type_of(rules, "once y. y y") is None


SHARED = """
    calculus mine
    names k
    names a
    syntax t ::= all a . t   @right   @bind a in t
      > t1 * t2   @right
      > one | a | k
    syntax s ::= one | two | k   @via down
    syntax u ::= t | s   @otherwise
    syntax e ::= type k = u in e   @right   @bind k in e   @define k = u
      > t and s
    sugar type k = u in e == e
    function down(u) : s
      down(t1 * t2) = two
      down(s) = s
    reduction e --> e'
    program e
      start e
      final e
"""


@pytest.mark.parametrize(
    ("program", "result"),
    [
        ("type p = one in type q = p * p in q * q and q", "(one * one) * one * one and two"),
        ("type p = one in p * p * all p. p * p and one", "one * one * (all p. p * p) and one"),
    ],
)
def test_sorts_share_an_abbreviation(write, value_of, program, result):
    assert value_of(write(SHARED), program) == result


@pytest.mark.parametrize("program", ["type p = two in p and p", "type p = all a. a in p and p"])
def test_an_abbreviation_must_suit_its_place(write, on, program):
    done = on("check", write(SHARED), program)
    assert done.status == 2
    assert "what p stands for cannot be here" in done.err
