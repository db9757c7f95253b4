"""Structural rules, ordered environments, lattices, and environments inside terms."""

import pytest

import qualcheck

USES = ["(fn f : file. skip) open", "(fn f : file. close f) open"]
USES += ["(fn f : file. close f; close f) open"]


@pytest.mark.parametrize(
    ("lines", "allowed"),
    [
        ([], [1]),
        (["drop always"], [0, 1]),
        (["copy always"], [1, 2]),
        (["copy always", "drop always"], [0, 1, 2]),
        (["copy when t plain", "drop when t plain"], [1]),
        (["copy when not t plain", "drop when t = done"], [1, 2]),
        (["drop when t plain", "drop when t = file"], [0, 1]),
    ],
    ids=["linear", "affine", "relevant", "ordinary", "by-type", "negated", "two-lines"],
)
def test_how_often_a_variable_may_be_used(write, type_of, lines, allowed):
    rules = write("\n  ".join(["environment G ::= x : t", *lines]), "files")
    assert [times for times, each in enumerate(USES) if type_of(rules, each)] == allowed


def test_contraction_is_found_unsound_for_files(write, find):
    found = find(write("environment G ::= x : t\n  copy always", "files"))
    assert found["property"] == "safety" and found["size"] <= 14


def test_a_condition_applies_entry_by_entry(type_of):
    assert type_of("files.rules", "split <skip, open> as u, f in u; u; close f") == "done"
    assert type_of("files.rules", "split <skip, open> as u, f in close f") == "done"
    assert type_of("files.rules", "split <skip, open> as u, f in u") is None


def test_weakening_holds_at_every_step(type_of):
    # The key is in scope where the unrestricted function is made, and must be dropped first.
    assert type_of("lattice.rules", "fun U (k : key) => fun U (u : unit) => u")
    assert not type_of("lattice.rules", "fun U (k : key) => fun U (u : unit) => use k")


def test_premises_that_share_an_environment_must_use_the_same(write, type_of):
    rules = write("G |- e1 : t1   G |- e2 : t2\n--- Pair\nG |- <e1, e2> : t1", "files")
    assert type_of(rules, "(fn f : file. <close f, close f>) open") == "done"
    assert type_of(rules, "(fn f : file. <close f, skip>) open") is None


def test_many_linear_variables_are_split_without_trying_every_way(type_of):
    names = [f"f{each}" for each in range(40)]
    binders = "".join(f"fn {each} : file. " for each in names)
    body = "; ".join(f"close {each}" for each in names[::2] + names[1::2])
    assert type_of("files.rules", f"({binders}{body}){' open' * 40}") == "done"
    assert type_of("files.rules", f"({binders}{body}; close f7){' open' * 40}") is None


@pytest.mark.parametrize(
    ("program", "typed"),
    [
        ("right x : one. right y : one. (x, y)", True),
        ("right x : one. right y : one. (y, x)", False),
        ("right x : one. left y : one. (y, x)", True),
        ("right x : one. left y : one. (x, y)", False),
        ("right p : one * one. let (x, y) = p in (x, y)", True),
        ("right p : one * one. let (x, y) = p in (y, x)", False),
        ("right x : one. right y : one. right z : one. y; (x, z)", True),
        ("right x : one. (x, x)", False),
        ("right x : one. ()", False),
    ],
)
def test_an_ordered_environment_has_no_exchange(type_of, program, typed):
    assert (type_of("ordered.rules", program) is not None) == typed


CAPTURE = "Fun a <= {} => Fun b <= {} => fun U (f : unit -{{{}}}> unit) => fun {} (u : unit) => f u"


@pytest.mark.parametrize(
    ("bounds", "lower", "upper", "holds"),
    [
        ("AA", "U", "a", True),
        ("AA", "a", "U", False),
        ("UA", "a", "U", True),
        ("AA", "b", "a", False),
        ("Aa", "b", "a", True),
        ("Ua", "b", "U", True),
        ("AA", "a", r"a \/ b", True),
        ("AA", r"a \/ b", "a", False),
        ("AA", r"a /\ b", "a", True),
        ("AA", "a", r"a /\ b", False),
        ("Aa", r"a \/ b", "a", True),
    ],
)
def test_a_lattice_decides_entailment_under_assumptions(type_of, bounds, lower, upper, holds):
    assert (type_of("lattice.rules", CAPTURE.format(*bounds, lower, upper)) is not None) == holds


def test_copying_may_depend_on_the_lattice(type_of):
    twice = "Fun a <= {} => fun U (f : unit -{{a}}> unit) => f (f ())"
    assert type_of("lattice.rules", twice.format("U"))
    assert not type_of("lattice.rules", twice.format("A"))


def test_an_ignored_bound_is_unsafe(write):
    rules = write("G |- e : forall a <= q. t\n--- Inst\nG |- e [q'] : t[q'/a]", "lattice")
    closure = "fun A (u : unit) => use k"
    program = f"""#lang ./{rules}
        (fun U (k : key) =>
           (Fun a <= U => fun U (f : unit -{{a}}> unit) => f (f ())) [A] ({closure})) make"""
    assert qualcheck.verify(program).property == "safety"
    assert qualcheck.verify(program, "lattice.rules") is None


OPERANDS = """
    calculus mine
    names x
    numbers n
    syntax e ::= fn x . e @right @bind x in e
      | catch x . e @right @bind x in e
      > e1 + e2 @left
      > e1 e2 @left
      > x | n | with { R } ( e ) | get k | resume { E } @runtime
    names k
    environment R ::= k = n
    subset v of e ::= n | fn x. e | resume {E}
    context E of e ::= [] | E + e | v + E | E e | v E
    reduction e --> e'
    program e
      start e
      final v

    --- Add
    E[n1 + n2] --> E[add(n1, n2)]

    --- Catch
    E[catch x. e] --> E[e[resume {E}/x]]

    --- Resume
    E[resume {E'} v] --> E'[v]

    k = n in R
    --- Get
    E[with {R} (get k)] --> E[n]
"""


def test_a_context_may_be_an_operand(write, value_of):
    assert value_of(write(OPERANDS), "1 + (catch c. 100 + c 2)") == "3"


def test_an_environment_may_be_an_operand(write, value_of):
    rules = write(OPERANDS)
    assert value_of(rules, "with {p = 1, q = 2} (get q)") == "2"
    assert value_of(rules, "with {empty} (get q)") is None


@pytest.mark.parametrize("condition", ["G = empty", "not y : done in G"])
def test_an_entry_is_dropped_to_meet_a_condition(write, type_of, condition):
    rules = write(f"{condition}\n--- Open\nG |- open : file", "files")
    assert type_of(rules, "(fn u : done. close open) skip") == "done"


def test_names_compare_as_names_where_an_entry_is_a_bare_name(type_of, write):
    rules = write(
        """
        names k
        environment F ::= k
        syntax e ::= if e1 then e2 else e3 @right
          > zero? e
          > e1 plus e2 @left
          > n | yes | no | apart k1 k2

        k1 != k2
        --- Apart
        |- apart k1 k2 : bool
        """,
        "arith",
    )
    assert [type_of(rules, each) for each in ("apart a b", "apart a a")] == ["bool", None]
