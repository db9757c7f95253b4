from pathlib import Path

import pytest

from calculi.ural.judgements import PURE
from calculi.ural.terms import Forall, Lam, TypeVar, U, Var
from generators.shared.choices import seeded
from generators.ural.scope import Scope
from generators.ural_control.delimited import AnswerMaker
from generators.ural_control.exceptions import ExceptionMaker
from qualcheck import Config, InputError, Rejection, load_calculus, verify
from qualcheck.files import parse_program, read_program

EXAMPLES = Path(__file__).parents[2] / "examples"


def type_of(name, text):
    calculus = load_calculus(f"ural-{name}")
    return calculus.syntax.show(calculus.model().check(calculus.syntax.parse(text)).type)


def unchecked(program):
    return program.calculus.model().run(Config(program.subject), 500)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("shift", "shift (k : A (L 1 -> U 1)) => ()^U", "L 1; {A}"),
        ("shift", "fun^U (x : U 1) {A, R} => x", "U (U 1 -{U}> U 1)"),
        ("shift", "fun^U (x : U 1) {L, A, A} => x", "U (U 1 -{A}> U 1)"),
        ("shift", "(Fun^U (e : ctl) => fun^U (x : U 1) {e, A} => x) [{R}]", "U (U 1 -{U}> U 1)"),
        ("shift", "(Fun^U (e : ctl) => fun^U (x : U 1) {e} => x) [{}]", "U (U 1 -> U 1)"),
        ("answer", "shift (k : A (U 1 -> R 1)) => ()^L", "U 1; {A | R 1 ~> L 1}"),
        ("answer", "reset (shift (k : A (U 1 -> U 1)) => ()^L)", "L 1"),
        ("answer", "reset ()^L", "L 1"),
        ("exn", "raise[U 1] F handle E => raise[U 1] G", "U 1; {F, G}"),
        ("exn", "raise[U 1] E handle E => raise[U 1] E", "U 1; {E}"),
        ("exn", "swap (new^A (raise[U 1] F)) (raise[A 1] E)", "L (A (ref (A 1)) * U 1); {E, F}"),
        ("exn", "Fun^U (a : type) => raise[a] E", "U (forall{E} a:type. a)"),
    ],
)
def test_type_and_effect(name, text, expected):
    assert type_of(name, text) == expected


ESCAPES = {
    ("exn", "(raise[T] E)"): "UA",
    ("shift", "(shift (k : U (T -> U 1)) => ()^U)"): "U",
    ("shift", "(shift (k : R (T -> U 1)) => k VALUE)"): "UR",
    ("answer", "(shift (k : A (T -> U 1)) => ()^U)"): "UA",
    ("answer", "(shift (k : L (T -> U 1)) => k VALUE)"): "URAL",
}
POSITIONS = [
    ("C-T-App.waiting-value", "(fun^Q (x : U 1) => x) HOLE", "U 1", "()^U"),
    ("C-T-App.waiting-term", "let x = ()^Q in HOLE x", "U (Q 1 -> Q 1)", "(fun^U (y : Q 1) => y)"),
    ("C-T-Swap.waiting-value", "swap (new^Q ()^U) HOLE", "U 1", "()^U"),
    ("C-T-Swap.waiting-term", "let x = ()^Q in swap HOLE x", "L (ref (U 1))", "(new^L ()^U)"),
    ("C-T-Let.waiting-term", "let x = ()^Q in let y = HOLE in x", "U 1", "()^U"),
]


@pytest.mark.parametrize(("escape", "allowed"), ESCAPES.items())
@pytest.mark.parametrize(("premise", "context", "type_", "value"), POSITIONS)
def test_what_may_wait_for_each_effect(escape, allowed, premise, context, type_, value):
    name, operator = escape
    text = context.replace("HOLE", operator.replace("T", type_).replace("VALUE", value))
    for qualifier in "URAL":
        try:
            type_of(name, text.replace("Q", qualifier))
            failed = None
        except Rejection as rejection:
            failed = f"{rejection.rule}.{rejection.premise}"
        assert failed == (None if qualifier in allowed else premise)


@pytest.mark.parametrize(
    ("name", "text", "premise"),
    [
        ("shift", "reset ()^A", "D-T-Reset.answer"),
        ("shift", "shift (k : A (U 1 -{A}> U 1)) => ()^U", "D-T-Shift.continuation-pure"),
        (
            "shift",
            "fun^U (x : U 1) {R} => shift (k : A (U 1 -> U 1)) => x",
            "C-T-Subsume.subeffect",
        ),
        ("answer", "fun^U (x : U 1) {L | U 1 ~> A 1} => x", "C-T-Subsume.subeffect"),
        (
            "answer",
            "let x = shift (k : A (U 1 -> U 1)) => ()^U in shift (k : A (U 1 -> U 1)) => ()^A",
            "C-T-Let.sequence",
        ),
        ("exn", "let x = ()^R in ()^R handle E => x", "X-T-Handle.handler-droppable"),
        ("exn", "(swap (new^A ()^U) ()^U : L (U (ref (U 1)) * U 1))", "C-T-Ascribe.type"),
    ],
)
def test_rejection(name, text, premise):
    with pytest.raises(Rejection) as caught:
        type_of(name, text)
    assert f"{caught.value.rule}.{caught.value.premise}" == premise


@pytest.mark.parametrize("effect", ["{e}", "{| U 1 ~> U 1}"])
def test_an_answer_effect_is_no_variable_and_has_a_qualifier(effect):
    with pytest.raises(InputError):
        type_of("answer", f"Fun^U (e : ctl) => fun^U (x : U 1) {effect} => x")


def test_only_a_pure_program_runs():
    program = parse_program("#lang ural-exn\nraise[U 1] E")
    model = program.calculus.model()
    with pytest.raises(Rejection):
        model.start(model.check(program.subject))


@pytest.mark.parametrize(
    ("name", "text", "rules"),
    [
        ("exn", "(raise[U 1] F handle E => ()^U) handle F => ()^U", ["Handle"]),
        ("exn", "()^U handle E => ()^U", ["Return"]),
        (
            "shift",
            "reset (reset (shift (k : A (U 1 -> U 1)) => ()^U))",
            ["Shift", "Let", "Reset", "Reset"],
        ),
    ],
)
def test_direct_semantics(name, text, rules):
    run = unchecked(parse_program(f"#lang ural-{name}\n{text}"))
    assert (run.outcome, [each.rule for each in run.steps]) == ("value", rules)


def test_the_leaked_file_does_leak_and_the_repaired_one_does_not():
    leaked, repaired = (
        unchecked(read_program(EXAMPLES / f"ural-exn/leaked-file-{each}.qc"))
        for each in ("rejected", "repaired")
    )
    assert (leaked.outcome, len(leaked.end.store.cells)) == ("value", 1)
    assert (repaired.outcome, len(repaired.end.store.cells)) == ("value", 0)
    assert repaired.end.store.allocated == 1


def test_the_stream_resumed_twice_does_close_its_file_twice():
    program = read_program(EXAMPLES / "ural-answer/stream-rejected.qc")
    assert program.calculus.syntax.show(unchecked(program).stuck_at) == "delete ℓ0"


def test_the_repaired_stream_cannot_be_resumed_twice():
    text = (EXAMPLES / "ural-answer/stream-repaired.qc").read_text(encoding="utf-8")
    program = parse_program(text.replace("next ()^U", "next (next ()^U)"))
    with pytest.raises(Rejection) as caught:
        program.calculus.model().check(program.subject)
    assert caught.value.rule == "S-Contract"


@pytest.mark.parametrize(
    "path",
    [
        "ural-exn/leaked-file-repaired",
        "ural-exn/effect-polymorphism",
        "ural-answer/stream-repaired",
    ],
)
def test_a_translation_is_a_program_of_plain_ural(path):
    source = read_program(EXAMPLES / f"{path}.qc")
    target = parse_program(source.calculus.translate(source.calculus.model(), source.subject))
    assert target.calculus.name == "ural"
    target.calculus.model().check(target.subject)
    assert unchecked(target).outcome == "value"


def test_an_open_term_that_needs_tables_raises_no_false_alarm():
    context = "a : type; f : U (forall q:qual. U (U 1 -{A, q}> U 1))"
    assert verify(f"#lang ural-shift\n? {context} |- f [L]") is None


def test_the_printed_rule_for_uncurry_refutes_theorem_8_11():
    text = (EXAMPLES / "errata/ural-shift/uncurry-waiting.qc").read_text(encoding="utf-8")
    assert verify(text, "printed", properties=["translation-soundness"])


@pytest.mark.parametrize(
    ("witness", "refuted"),
    [
        ("ural/read-linear", "resources"),
        ("ural/ignore-qualifier", "value-strengthening"),
        ("ural/ignore-qualifier", "dereliction"),
        ("ural-exn/uncurry-waiting", "translation-typing"),
        ("ural-exn/uncurry-waiting", "program-typing"),
        ("ural-answer/escaping-effect", "regularity"),
        ("ural-shift/instantiation", "translation-typing"),
        ("ural-exn/instantiation", "program-typing"),
    ],
)
def test_what_each_erratum_refutes(witness, refuted):
    text = (EXAMPLES / f"errata/{witness}.qc").read_text(encoding="utf-8")
    assert verify(text, f"erratum:{witness.split('/')[1]}", properties=[refuted])


@pytest.mark.parametrize(("name", "maker"), [("exn", ExceptionMaker), ("answer", AnswerMaker)])
def test_instantiating_a_misplaced_variable_stays_within_the_grammar(name, maker):
    making = maker(seeded(1), "kind")
    scope = Scope({}, {"e": "ctl", "p": "pre"})
    while (found := making.misplaced(scope, "type")) != TypeVar("e"):
        pass
    instance = making.instantiate(Forall("e", "ctl", found), PURE)
    syntax, term = load_calculus(f"ural-{name}").syntax, Lam(U, "x", instance, Var("x"))
    assert syntax.parse(syntax.show(term)) == term


def test_a_failed_translation_shows_the_targets_derivation(cli, tmp_path):
    witness = "#lang ural-exn\nfun^U (f : U (forall e:ctl. U (U 1 -{e}> U 1))) => f [{}]\n"
    (tmp_path / "p.qc").write_text(witness)
    cli("verify", tmp_path / "p.qc", "--rules", "printed", "--out", tmp_path / "out")
    (finding,) = cli("report", tmp_path / "out", "--json").json["findings"]
    refusal = finding["evidence"]["refusal"]
    assert "target" in refusal["caption"] and refusal["proofs"][0]["rule"] == "T-Abs"
