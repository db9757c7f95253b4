"""The marks that guide a search, substitution for a form, and sugar that is worked out."""

import pytest

from calculi.shared.catalogue import reachable
from qualcheck.registry import load_calculus

OPERATORS = r"""
    calculus operators
    names x
    names a, b
    syntax q ::= q1 \/ q2 @right @join
      > U | A | < a >
    syntax t ::= fun a . t @right @bind a in t
      | all a . t @right @bind a in t
      | t1 -{ q }> t2 @right
      | t1 -> t2 @right @print
      > t1 t2 @left
      > a | unit | key
    syntax e ::= fn x : t . e @right @bind x in e
      | Fn a . e @right @bind a in e
      | type a b ... = t in e @right @bind a in e @bind b in t
      | if e1 else e2 @right
      > e1 e2 @left | e [ t ] @left
      > x | ( )
    sugar t1 -> t2 == t1 -{U}> t2
    sugar type a = t in e == e[t/a]
    sugar type a b ... b' = t in e == type a b ... = fun b'. t in e

    lattice q1 <= q2
      order U < A

    function kind(t) : q
      kind(a) = <a>
      kind(key) = A
      kind(t1 -{q}> t2) = q
      kind(t) = U

    judgement t1 == t2 @out t2 @normal

    t2 == t1
    --- Sym @admissible
    t1 == t2

    t1 == t1'   t2 == t2'
    --- Parts
    t1 t2 == t1' t2'

    --- Beta
    (fun a. t1) t2 == t1[t2/a, kind(t2)/<a>]

    judgement t1 <: t2

    --- Same
    t <: t

    q1 <= q2
    --- Arrow
    t1 -{q1}> t2 <: t1 -{q2}> t2

    environment S ::= x : t
      drop always

    judgement S under q @out q @exact S @first

    --- None
    empty under U

    S under q
    --- One
    S, x : t under q \/ kind(t)

    judgement S |- e : t @out t

    S |- e : t'   t' <: t
    --- Sub @above If
    S |- e : t

    --- Var
    x : t |- x : t

    --- Unit
    empty |- () : unit

    t == t1   S, x : t1 |- e : t2   S under q
    --- Fn
    S |- fn x : t. e : t1 -{q}> t2

    S |- e : t
    --- Gen
    S |- Fn a. e : all a. t

    S |- e : all a. t
    --- Inst
    S |- e [t'] : t[t'/a, kind(t')/<a>]

    S1 |- e1 : t1 -{q}> t2   S2 |- e2 : t1
    --- App
    S1 + S2 |- e1 e2 : t2

    S |- e1 : t   S |- e2 : t
    --- If
    S |- if e1 else e2 : t

    program e
      typed empty |- e : t
"""
K = "(Fn a. fn x : a. fn y : unit. x)"


@pytest.fixture
def rules(write):
    return write(OPERATORS, name="operators.rules")


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        (K, "all a. a -> unit -{<a>}> a"),
        (f"{K} [key]", "key -> unit -{A}> key"),
        (f"{K} [unit]", "unit -> unit -> unit"),
        ("fn x : key. fn y : unit. y", "key -> unit -> unit"),
        ("fn x : (fun a. fun b. a -{<b>}> a) unit key. ()", "(unit -{A}> unit) -> unit"),
        ("type T a b = a -> b in fn x : T key unit. ()", "(key -> unit) -> unit"),
        ("type T = key in type T = T -> T in fn x : T. ()", "(key -> key) -> unit"),
        ("(fn f : unit -{A}> unit. ()) (fn x : unit. x)", "unit"),
        ("fn k : key. (fn f : unit -> key. ()) (fn x : unit. k)", None),
        ("fn f : unit -{A}> unit. if (fn x : unit. x) else ()", None),
        (
            "fn f : unit -{A}> unit. if (fn x : unit. x) else f",
            "(unit -{A}> unit) -> unit -{A}> unit",
        ),
    ],
)
def test_types(rules, type_of, program, expected):
    assert type_of(rules, program) == expected


def test_substitution_for_a_form_captures_nothing(rules, type_of):
    found = type_of(rules, "Fn b. (Fn a. Fn b. fn x : b -{<a>}> unit. ()) [b]")
    assert found == "all b. all b1. (b1 -{<b>}> unit) -> unit"


def test_subsumption_finds_a_result_only_where_it_is_said_to(rules, write, type_of):
    nowhere = write("S |- e : t'   t' <: t\n--- Sub @above\nS |- e : t", "operators")
    assert type_of(nowhere, "fn f : unit -{A}> unit. if (fn x : unit. x) else f") is None
    assert type_of(nowhere, "fn f : unit -{A}> unit. if f else (fn x : unit. x)")


def test_an_admissible_rule_is_typeset_and_has_no_mutants(rules, cli):
    typeset = cli("rules", rules).out
    assert "Sym" in typeset
    assert "kind(t₂)/<a>" in typeset
    assert "mutant:Sym" not in cli("list", rules).out


def test_an_admissible_rule_is_not_reported_as_unreached(rules):
    counted = reachable(load_calculus(rules).model)
    assert "Beta" in counted and "Sym" not in counted


def test_a_derivation_shows_the_steps_to_a_normal_form(rules, on):
    assert "Beta" in on("check", rules, "fn x : (fun a. a) key. x", "--derivation").out


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("--- Same @admisible\nt <: t", "expected `@admissible`"),
        ("--- Same @above If\nt <: t", "like subsumption"),
        ("S |- e : t'   t' <: t\n--- Sub @above Iff\nS |- e : t", "did you mean If?"),
        ("judgement t odd @normal", "two last places"),
        ("judgement t odd @exact t", "for an environment"),
        ("syntax r ::= ? a @monotone", "a name and a sequence"),
        ("--- Odd\nS |- type a = t in e : t", "only for programs"),
        ("=== odd @admissible\nt <: t", "no mark"),
    ],
)
def test_a_misplaced_mark_is_explained(rules, write, cli, text, cause):
    done = cli("list", write(text, "operators"))
    assert done.status == 2
    assert cause in done.err


def test_a_binder_may_end_a_form_that_is_marked_for_it(rules, write, on, type_of):
    program = "(fn f : unit -> unit. f) fn x : unit. x"
    assert on("check", rules, program).status == 2
    marked = write(OPERATORS.replace("> e1 e2 @left", "> e1 e2 @left @trailing"))
    assert type_of(marked, program) == "unit -> unit"
