"""Each property can fail, and the known erratum hides nothing else."""

import pytest

from properties.shared.minimise import minimise
from properties.shared.pursuit import pursue
from properties.shared.search import search
from qualcheck import verify
from qualcheck.rulesets import make_tester
from qualcheck_drafts.capabilities import CALCULUS
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.contexts import EMPTY

WITNESSES = {each.name: each.witness for each in CALCULUS.mutants}


def failure(text, rules, name):
    return verify(f"#lang capabilities\n{text}", rules, properties=[name])


@pytest.mark.parametrize(
    ("name", "mutant"),
    [
        ("progress", "no-import-frame"),
        ("effect-safety", "instantiation-forgets-caps"),
        ("preservation", "covariant-domain"),
        ("substitution", "capture"),
        ("determinism", "beta-before-argument"),
        ("approximation-2", "hofx-forgets-bound"),
        ("erase-undoes-annot", "erase-skips-bounds"),
        ("inclusion-is-sound-and-complete", "variable-equals-bound"),
        ("inclusion-is-derivable", "variable-equals-bound"),
    ],
)
def test_property_fails_under_a_fault(name, mutant):
    assert failure(WITNESSES[mutant], f"mutant:{mutant}", name)
    assert not failure(WITNESSES[mutant], "repaired", name)


def test_approximation_1_fails_under_a_fault():
    query = "imported Unit -> Unit -{Net.write}> Unit with {}"
    assert failure(query, "mutant:fx-forgets-result", "approximation-1")
    assert not failure(query, "repaired", "approximation-1")


def test_a_later_operation_does_not_hide_a_stray_one():
    text = "let x : Unit = (Fun (a <: Unit) => File.read) [Unit] in File.read"
    assert not failure(text, "mutant:instantiation-forgets-caps", "effect-safety")
    assert failure(text, "mutant:instantiation-forgets-caps", "preservation")


def test_the_unreachable_call_breaks_preservation_alone(root):
    text = (root / "examples/errata/capabilities/import-unreachable-call.qc").read_text("utf-8")
    assert verify(text).known == "import-unreachable-call"
    assert not verify(text, properties=["progress", "effect-safety"])


@pytest.mark.parametrize(
    "mutant", ["ambient-authority", "import-without-hofx", "import-annotates-pure"]
)
def test_the_known_erratum_hides_no_other_fault_of_an_import(mutant):
    assert not failure(WITNESSES[mutant], f"mutant:{mutant}", "preservation").known


@pytest.mark.parametrize("seed", range(3))
def test_a_counterexample_shrinks_to_one_call_in_an_import(seed):
    tester = make_tester("capabilities", "mutant:ambient-authority", ["preservation"])
    found = next(each for each in search(tester, seed) if each and not each.known)
    text = CALCULUS.syntax.show(minimise(tester, found).case.subject)
    assert text in [f"import {{}} in {r}.{op}" for r in ("File", "Net") for op in ("read", "write")]


def test_a_remembered_typing_is_not_used_under_another_bound():
    model = CALCULUS.model()
    body = t.Lam("x", t.TypeVar("a"), t.Call(t.Var("x"), "read"))
    for name in t.RESOURCES:
        found = model.infer(EMPTY, t.TypeLam("a", t.ResourceSet((name,)), body)).type
        assert found.body.effect == t.operations_on((name,), ("read",))


def test_a_failed_approximation_leads_to_an_unsafe_program():
    tester = make_tester("capabilities", "drop:HOSafe-Arrow.codomain")
    lemma = CALCULUS.syntax.parse("imported Unit -> (Unit -> Unit) -> Unit with {File.read}")
    assert pursue(tester, [tester.examine(lemma, thorough=True)], 1, 50).unsafe
