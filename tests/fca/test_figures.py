"""The rule files read what the model reads, and their derived generator makes values cross."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest

import qualcheck
from calculi.shared.errors import InputError
from calculi.shared.rules import Rejection
from generators.shared.choices import DeadEnd, seeded
from properties.fca import CALCULUS
from properties.fca.figures import FIGURES
from properties.shared.agreement import referee

ERRATA = Path(__file__).parents[2] / "examples/errata/fca"
UNIT = "type unit = forall a. a -> a; "


@pytest.fixture(scope="module")
def judge():
    return referee(FIGURES, "repaired", CALCULUS.syntax.form)


@pytest.mark.parametrize(
    "text",
    [
        UNIT + "type f = unit -{A}> unit; type g = forall a. f; interface i :> g * f = h; main i;",
        UNIT + "type r = ref unit; type p = r -> r; main fun (x : p) => fun (y : {r * unit}) => x",
        UNIT + "type r = {ref unit}; affine x : r -> r = fun (x : r) => x; main x",
        UNIT + "main Fun unit => fun (unit : unit) => unit",
        UNIT + "affine f : unit * unit * forall b:A. b ⊸ b = Λ(b : A) ⇒ λ(f : b) ⇒ f; main f",
        "conventional y : forall a. a = y; type a = forall b. b; main y [a] (fun (y : a) => y)",
    ],
)
def test_both_parsers_give_one_program(judge, text):
    ours = judge.transcriber.read(CALCULUS.syntax.parse(text), judge.program.sort)
    assert qualcheck.alpha_equal(judge.syntax.parse(text), ours)


@pytest.mark.parametrize("erratum", ["unchecked-instantiation", "lossy-instantiation"])
@pytest.mark.parametrize(("rules", "outcome"), [("printed", "stuck"), ("repaired", "value")])
def test_the_witnesses_stick_under_the_printed_figures_alone(erratum, rules, outcome):
    judge = referee(FIGURES, rules, CALCULUS.syntax.form)
    program = judge.syntax.parse((ERRATA / f"{erratum}.qc").read_text().removeprefix("#lang fca"))
    judge.model.check(program)
    assert judge.model.run(judge.model.load(program), 300).outcome == outcome


def test_derived_programs_declare_modules_and_call_them():
    figures = qualcheck.load_rule_file(FIGURES.paths["repaired"])
    model, choices, steps = figures.model(), seeded(1), Counter()
    for _ in range(150):
        choices.new_swarm()
        with suppress(DeadEnd, Rejection, InputError):
            program = figures.generate(choices, 20)
            model.check(program)
            steps.update({each.rule for each in model.run(model.load(program), 60).steps})
    assert steps["C-βv-A"] > 20
    assert min(steps[each] for each in ("C-Bτ-A", "A-Bτ-C", "A-βv-C", "A-Mod-C")) > 1


def test_the_printed_figures_alone_lead_to_an_erratum(cli, tmp_path):
    options = ("--programs", 1_500, "--first", "--seed", 1, "--workers", 1, "--out", tmp_path)
    done = cli("fuzz", FIGURES.paths["printed"], *options, "--json")
    assert done.status == 1, done.err
    assert done.json["findings"][0]["property"] == "preservation"
