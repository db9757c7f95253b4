import pytest

from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.syntax import SYNTAX
from qualcheck import Config, Rejection
from qualcheck.files import read_program
from qualcheck.rulesets import make_tester


def run(text, fuel=50):
    return LambdaMs().run(Config(SYNTAX.parse(text)), fuel)


@pytest.mark.parametrize(
    ("text", "rules", "result"),
    [
        (
            "(Fun (a : <a>) => fun (x : 1 -{<a>}> a) => x) [ref 1]",
            "Bτ",
            "fun (x : 1 -{A}> ref 1) => x",
        ),
        ("fix (fun (f : 1 -> 1) => fun (x : 1) => x) ()", "Fixv βv βv", "()"),
        ("case inr[1 + 1] () of inl x => (x, x) | inr y => y", "CaseR", "()"),
        (
            "let (r, x) = swap (new ()) ((), ()) in (delete r, x)",
            "New Swap LetPair Delete",
            "((), ())",
        ),
        ("(new (), new ())", "New New", "(ℓ0, ℓ1)"),
        ("let (x, x) = ((), ((), ())) in x", "LetPair", "((), ())"),
        ("let x = () in fun (x : 1) => x", "Let", "fun (x : 1) => x"),
    ],
)
def test_steps(text, rules, result):
    found = run(text)
    assert " ".join(step.rule for step in found.steps) == rules
    assert (found.outcome, SYNTAX.show(found.end.term)) == ("value", result)


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("let r = new () in (delete r, delete r)", "stuck"),
        ("() ()", "stuck"),
        ("x", "stuck"),
        ("(Fun (a : U) => fun (x : 1 -{<a>}> 1) => x) [1 1]", "stuck"),
        ("fix (fun (f : 1 -> 1) => f) ()", "out-of-fuel"),
    ],
)
def test_unchecked_outcome(text, outcome):
    assert run(text).outcome == outcome


@pytest.mark.parametrize(
    "name", ["fix-at-any-type", "forall-ignores-bound", "substitution-by-bound"]
)
def test_each_erratum_alone_lets_a_well_typed_program_stick(name, root):
    program = read_program(root / f"examples/errata/lambda-ms/{name}.qc").subject
    model = make_tester("lambda-ms", f"erratum:{name}").model
    assert model.run(model.start(model.check(program)), 50).outcome == "stuck"
    with pytest.raises(Rejection):
        LambdaMs().check(program)


def test_a_cell_keeps_its_type_while_the_type_of_its_contents_shrinks():
    model = LambdaMs()
    checked = model.check(SYNTAX.parse("(fun (f : 1 -{A}> 1) => new f) (fun (x : 1) => x)"))
    states = model.run(model.start(checked), 10).configs
    assert SYNTAX.show(states[1].term) == "new[1 -{A}> 1] (fun (x : 1) => x)"
    for state in states:
        model.check_config(state, checked)


def test_a_subterm_is_typed_again_when_its_location_changes():
    model = LambdaMs()
    checked = model.check(SYNTAX.parse("(new (), ())"))
    state = model.run(model.start(checked), 10).end
    model.check_config(state, checked)
    changed = state.store.write("ℓ0", SYNTAX.parse("(((), ()) : 1 * 1)"))
    for store, premise in ((changed, "subtype"), (state.store.remove("ℓ0"), "allocated")):
        with pytest.raises(Rejection) as caught:
            model.check_config(state._replace(store=store), checked)
        assert caught.value.premise == premise


@pytest.mark.parametrize(
    ("unicode", "ascii"),
    [
        ("Λ(a : Π b^±. ⟨b⟩ ⊔ U ⊓ A) ⇒ ()", "Fun (a : Pi b^=. <b> \\/ (U /\\ A)) => ()"),
        (
            "λ(x : ∀a:U. a ⊗ a ⊕ 1 → 1 ⊸ 1) ⇒ x",
            "fun (x : forall a:U. ((a * a) + 1) -> (1 -> 1)) => x",
        ),
        ("(fun (x : 1) => x : 1 -> 1)", "((fun (x : 1) => x) : 1 -> 1)"),
        ("swap r x y [1]", "((swap r x) y) [1]"),
    ],
)
def test_spellings_and_precedence(unicode, ascii):
    assert SYNTAX.parse(unicode) == SYNTAX.parse(ascii)
