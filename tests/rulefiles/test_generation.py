"""sample, enumerate and the generator behind them."""

import pytest
from hypothesis import HealthCheck, given, settings

import qualcheck
from calculi.shared.errors import Undecided
from generators.shared.strategies import strategy

CALCULI = ["arith", "files", "lattice", "ordered", "poly", "stores", "tuples"]


def sample(cli, rules, *options):
    return cli("sample", rules, "-n", 15, "--seed", 1, "--json", *options).json["programs"]


@pytest.mark.parametrize("name", CALCULI)
def test_samples_are_well_typed_and_sound(cli, write, name):
    programs = sample(cli, f"{name}.rules")
    assert len(programs) == 15 and len(set(programs)) > 5
    for program in programs:
        assert cli("verify", write(program, name="p.qc"), "--json").json["verdict"] == "ok", program


def test_a_seed_fixes_the_samples(cli):
    first = sample(cli, "files.rules")
    assert sample(cli, "files.rules", "--seed", 2) != first
    assert sample(cli, "files.rules") == first


def test_size_steers_the_samples(cli):
    small, large = ("".join(sample(cli, "files.rules", "--size", each)) for each in (3, 60))
    assert len(small) < len(large)


@pytest.mark.parametrize("name", CALCULI)
def test_what_a_strategy_draws_parses_back_from_its_text(name):
    calculus = qualcheck.load_rule_file(f"{name}.rules")

    @settings(
        max_examples=12, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
    )
    @given(strategy(calculus.generate, 15))
    def parses_back(program):
        text = calculus.syntax.layout(program)
        assert qualcheck.alpha_equal(calculus.syntax.parse(text), program), text

    parses_back()


def test_enumeration_counts_every_small_program(cli):
    done = cli("enumerate", "arith.rules", "--size", 3, "--json")
    counts = [(each["programs"], each["well_typed"]) for each in done.json["sizes"]]
    assert (done.status, done.json["complete"], counts) == (0, True, [(4, 4), (4, 2), (20, 4)])


def test_enumeration_finds_the_least_counterexample(cli, write):
    done = cli("enumerate", write("--- Test\n|- zero? e : bool", "arith"), "--size", 3)
    assert done.status == 1
    assert "zero? yes" in done.out or "zero? no" in done.out


def test_a_calculus_with_no_well_typed_program_is_said_so(cli, write):
    rules = write("remove Num Yes No If Plus Test", "arith")
    done = cli("fuzz", rules, "--programs", 3, "--seed", 1, "--workers", 1)
    assert done.status != 0 and "no generated program was accepted" in done.out
    assert "no well-typed program" in cli("sample", rules, "--seed", 1).err


def test_a_rule_that_never_fires_is_said_so(cli, write):
    rules = write("|- e : nat   n < n\n--- Never\n|- n plus e : bool", "arith")
    done = cli("fuzz", rules, "--programs", 200, "--seed", 1, "--workers", 1)
    assert done.status == 0 and "did not reach Never." in done.out


@pytest.mark.parametrize("command", ["sample", "enumerate", "fuzz", "mutants", "premises"])
def test_a_file_with_no_program_yet_is_told_what_it_lacks(cli, write, command):
    done = cli(command, write("remove program", "arith"))
    assert done.status == 2 and "program" in done.err


def test_a_sort_with_no_finite_term_is_said_so(cli, write):
    done = cli("list", write("calculus mine\nsyntax e ::= more e\nprogram e"))
    assert done.status == 2 and "mine.rules:2:" in done.err


def test_shrinking_gives_up_on_what_costs_far_more_than_its_start(root):
    calculus = qualcheck.load_rule_file(root / "examples/gallery/references.rules")
    model, derived = calculus.model(), calculus.derive(calculus.model)
    program = calculus.syntax.parse(
        "".join(f"let x{at} : Nat = {at} in " for at in range(150)) + "x0"
    )
    with derived.hurried(model, lambda: None), pytest.raises(Undecided):
        model.check(program)
    with derived.hurried(model, lambda: model.check(program)):
        assert model.check(program)
    assert model.check(program)
