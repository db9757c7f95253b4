import pytest

from qualcheck import LimitExceeded, Rejection
from qualcheck_drafts.capabilities.model import Capabilities
from qualcheck_drafts.capabilities.reduction import performed
from qualcheck_drafts.capabilities.syntax import SYNTAX

show = SYNTAX.show


def parse_type(text):
    return SYNTAX.parse(f"fun (x : {text}) => x").domain


def type_of(text):
    return show(Capabilities().check(SYNTAX.parse(text)).type)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("logger", "Unit with {File.write}"),
        ("effect-polymorphism", "forall e <= {File.write}. (Unit -{e}> Unit) -{e}> Unit with {}"),
        ("type-polymorphism", "Unit with {File.read, Net.read}"),
    ],
)
def test_example_has_its_type(cli, root, name, expected):
    path = root / f"examples/capabilities/{name}.qc"
    assert cli("check", path, "--json").json["type"] == expected


@pytest.mark.parametrize(("name", "premise"), [("whole-resource", "fx"), ("given-later", "hofx")])
def test_rejected_example(cli, root, name, premise):
    found = cli("check", root / f"examples/capabilities/{name}-rejected.qc", "--json").json
    assert (found["rule"], found["premise"]) == ("ε-Import", premise)
    assert (found["line"], found["column"]) == (3, 1)


@pytest.mark.parametrize(
    ("text", "operations"),
    [
        (
            "import {File.write} log : Unit -{File.write}> Unit = fun (u : Unit) => File.write"
            " in log unit",
            "File.write",
        ),
        ("import {} x : Unit = Net.read, y : Unit = File.read in x", "Net.read File.read"),
        ("(Fun (e <= {Net.read}) => Net.write) {}", "Net.write"),
    ],
)
def test_a_run_performs_its_operations_in_order(text, operations):
    model = Capabilities()
    end = model.run(model.load(SYNTAX.parse(text)), 20).end
    assert (show(end.term), " ".join(map(show, performed(end.store)))) == ("unit", operations)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "(Λ(e ⊆ {Net.read}) ⇒ λ(g : Unit -{e}> Unit) ⇒ g) ∅",
            "(Unit -> Unit) -> Unit -> Unit with {}",
        ),
        ("Fun (a <: Unit) => File.read", "forall a <: Unit. Unit caps {File.read} with {}"),
        (
            "Fun (a <: Unit) => fun (x : a) => Fun (a <: Unit) => x",
            "forall a <: Unit. a -> forall a1 <: Unit. a with {}",
        ),
        ("import {Net.read} in fun (x : Unit) => x", "Unit -{Net.read}> Unit with {Net.read}"),
    ],
)
def test_type(text, expected):
    assert type_of(text) == expected


@pytest.mark.parametrize(
    ("text", "premise"),
    [
        ("import {} in File", "T-Resource.in-context"),
        ("fun (x : Unit) => import {} in x", "T-Var.bound"),
        ("import {} in fun (g : Unit -{Net.read}> Unit) => g", "T-Abs.plain"),
        ("import {} in (fun (x : {} -> Unit) => x) (fun (x : {File}) => unit)", "T-App.argument"),
        ("import {} in Fun (a <: {}) => fun (x : a) => x.read", "T-OperCall.receiver"),
        ("import {} x : Unit = File in x", "ε-Import.declared"),
        ("import {} x : forall e <= {}. Unit = Fun (e <= {}) => unit in unit", "ε-Import.erasable"),
        ("Fun (a <: Unit) => fun (y : a) => import {} x : a = y in unit", "ε-Import.defined"),
        (
            "import {Net.read} f : (Unit -> Unit) -> Unit = fun (g : Unit -> Unit) => g unit in f",
            "ε-Import.ho-safe",
        ),
        ("(Fun (e <= {}) => unit) {Net.read}", "ε-PolyFxApp.within-bound"),
        ("(Fun (a <: {File}) => unit) [{Net}]", "ε-PolyTypeApp.within-bound"),
        ("fun (g : Unit -{e}> Unit) => g", "ε-Abs.well-scoped"),
    ],
)
def test_rejection_names_the_rule_and_the_premise(text, premise):
    with pytest.raises(Rejection) as caught:
        type_of(text)
    assert f"{caught.value.rule}.{caught.value.premise}" == premise


@pytest.mark.parametrize(
    ("text", "fx", "hofx"),
    [
        ("{File}", "{File.read, File.write}", "{}"),
        ("{File} -{Net.read}> Unit", "{Net.read}", "{File.read, File.write}"),
        ("({Net} -> Unit) -> Unit", "{Net.read, Net.write}", "{}"),
        ("forall a <: {Net}. Unit caps {File.read}", "{File.read}", "{Net.read, Net.write}"),
        ("forall e <= {Net.read}. Unit caps {e}", "{Net.read}", "{Net.read}"),
    ],
)
def test_fx_and_hofx(text, fx, hofx):
    model, subject = Capabilities(), parse_type(text)
    assert (show(model.fx(subject)), show(model.hofx(subject))) == (fx, hofx)


def test_entails_gives_a_countermodel(cli):
    ask = ("entails", "capabilities", "--json", "--context", "e <= {File.read}, c <= {e}")
    assert cli(*ask, "c", "File.read").json["verdict"] == "holds"
    assert cli(*ask, "e", "c").json["countermodel"] == {"c": "{}", "e": "{File.read}"}
    assert cli(*ask, "d", "c").status == 2


def test_a_subtype_test_that_runs_out_of_fuel_is_neither_yes_nor_no():
    model = Capabilities()
    model.subtyping_fuel = 2
    with pytest.raises(LimitExceeded):
        model.subtype((), parse_type("Unit -> {}"), parse_type("Unit -> {File}"))


def test_deep_nesting(cli, tmp_path):
    path = tmp_path / "deep.qc"
    path.write_text(f"#lang capabilities\n{'let x : Unit = unit in ' * 500} x")
    assert cli("run", path, "--json").json["result"] == "unit"
