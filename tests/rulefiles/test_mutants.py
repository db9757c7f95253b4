"""The mutants that a rule file gets, and its premises dropped in turn."""

import pytest

import qualcheck

BELOW = """
    judgement t1 <: t2

    --- Same
    t <: t

    --- Widen
    nat <: bool

    |- e : t   t <: nat
    --- Test
    |- zero? e : bool
"""


@pytest.mark.parametrize(
    ("base", "text", "mutant", "witness"),
    [
        ("arith", "", "Plus.drop-1", "yes plus 0"),
        ("arith", "", "Yes.bool-to-nat-below", "zero? yes"),
        ("arith", BELOW, "Test.flip-2", "zero? yes"),
        ("files", "", "Seq.share-G1-G2", "(fn f : file. close f; close f) open"),
        ("files", "", "Pair.swap-t1-t2-below", "split <open, skip> as u, f in close f"),
    ],
    ids=["drop", "constant", "flip", "share", "swap"],
)
def test_each_kind_of_mutant_admits_a_program_that_goes_wrong(
    write, on, base, text, mutant, witness
):
    rules = write(text, base)
    assert on("verify", rules, witness, "--json").json["verdict"] == "ill-typed"
    done = on("verify", rules, witness, "--rules", f"mutant:{mutant}", "--json")
    assert done.json["verdict"] == "counterexample"


@pytest.mark.parametrize("name", ["files", "lattice", "ordered", "tuples"])
def test_mutants_have_distinct_names(name):
    names = [each.name for each in qualcheck.load_rule_file(f"{name}.rules").mutants]
    assert len(names) == len(set(names)) > 5


def test_every_mutant_of_rules_with_sequences_can_be_sampled(cli):
    for each in qualcheck.load_rule_file("tuples.rules").mutants:
        done = cli("sample", "tuples.rules", "--rules", f"mutant:{each.name}", "-n", 1, "--seed", 1)
        assert done.status == 0, done.err


def hunt(cli, rules, mutant, *options):
    return cli("mutants", rules, "--only", mutant, "--seed", 1, "--workers", 1, *options)


def test_a_mutant_is_killed_and_its_witness_replays(cli):
    done = hunt(cli, "files.rules", "Seq.share-G1-G2", "--time", "5m", "--out", "out", "--json")
    (mutant,) = done.json["mutants"]
    assert (done.status, mutant["calculus"], mutant["killed"]) == (0, "files", True)
    assert mutant["size"] <= 14
    assert [each["still_fails"] for each in cli("replay", "out", "--json").json["findings"]] == [
        True
    ]


def test_a_survivor_is_listed_with_its_place(cli):
    # This mutant is safe, so it survives a hunt of any length.
    done = hunt(cli, "arith.rules", "Positive.drop-1", "--time", "100ms")
    assert done.status == 1
    assert "arith.rules:49" in done.out and "more than safety needs" in " ".join(done.out.split())


def test_each_needed_premise_gets_a_smallest_witness(cli, write):
    rules = write("remove If Positive Test", "arith")
    done = cli("premises", rules, "--seed", 1, "--time", "5m", "--json")
    found = [(each["premise"], each["needed"], each["size"]) for each in done.json["premises"]]
    assert found == [("Plus.1", True, 3), ("Plus.2", True, 3)]


def test_a_premise_is_dropped_by_its_number(on):
    drops = [("--rules", f"drop:Plus.{each}") for each in (1, 2, 3)]
    assert [on("check", "arith.rules", "yes plus 1", *each).status for each in drops] == [0, 1, 2]
