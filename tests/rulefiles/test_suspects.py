"""What a finding says of the rules when a rule file has no other to be compared with."""

import pytest

from qualcheck.admission import admission
from qualcheck.rulesets import make_tester

RULES = """
calculus coin
numbers n
syntax t ::= nat | bool
syntax e ::= succ e | first e1 e2 | box e
  > n | true
  | boxed e   @runtime
subset v of e ::= n | true | boxed v

judgement |- e : t   @out t

--- T-Num
|- n : nat

--- T-True
|- true : bool

|- e : nat
--- T-Succ
|- succ e : nat

|- e1 : t1   |- e2 : t2
--- T-First
|- first e1 e2 : t2

|- e : t
--- T-Box
|- box e : t

reduction e --> e'

e --> e'
--- E-Under
succ e --> succ e'

--- E-Succ
succ n --> add(n, 1)

--- E-First
first v1 v2 --> v1

--- E-Box
box v --> boxed v

program e
  typed |- e : t
  start e
  final v
"""
PRESERVATION = "\n|- e : t   e --> e'\n=== preservation\n|- e' : t\n"
FIRST = " Its redex, first true 0, gets in by T-First, over T-True, T-Num."


@pytest.mark.parametrize(
    ("more", "program", "sentence"),
    [
        (
            "",
            "succ (first true 0)",
            "Step 1, E-First, is the first to give a term that the rules refuse." + FIRST,
        ),
        (
            PRESERVATION,
            "first true 0",
            "Step 1, E-First, is the first to break preservation." + FIRST,
        ),
        (
            "",
            "succ (first (box 1) 0)",
            "The stuck term, succ (first (box 1) 0), "
            "gets in by T-Succ, over T-First, T-Box, T-Num.",
        ),
        ("", "succ (box 0)", ""),  # no rule need type `boxed`, so its refusal shows nothing
    ],
)
def test_the_step_that_goes_wrong_and_the_rules_of_its_term(tmp_path, more, program, sentence):
    path = tmp_path / "coin.rules"
    path.write_text(RULES + more, encoding="utf-8")
    tester = make_tester(str(path))
    failure = tester.examine(tester.calculus.syntax.parse(program), thorough=True)
    assert admission(tester, failure) == sentence
