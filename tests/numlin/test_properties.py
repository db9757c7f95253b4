"""Each property can fail, and the errata break no more than their page says."""

import pytest

from properties.shared.minimise import minimise
from properties.shared.search import search
from qualcheck import verify
from qualcheck.rulesets import make_tester
from qualcheck_drafts.numlin import CALCULUS
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.contexts import EMPTY

WITNESSES = {each.name: f"#lang numlin\n{each.witness}" for each in CALCULUS.mutants}


@pytest.mark.parametrize(
    ("name", "mutant"),
    [
        ("progress", "permissions-not-compared"),
        ("safety", "no-reduction-under-generalisation"),
        ("results-own-the-heap", "weakening"),
        ("results-own-the-heap", "contraction"),
        ("results-own-the-heap", "pair-swapped"),
        ("preservation", "heap-is-a-set"),
        ("frame", "free-clears-heap"),
        ("substitution", "capture"),
        ("determinism", "zero-dimension-overlaps"),
    ],
)
def test_property_fails_under_a_fault(name, mutant):
    assert verify(WITNESSES[mutant], f"mutant:{mutant}", properties=[name])
    assert not verify(WITNESSES[mutant], properties=[name])


@pytest.mark.parametrize("erratum", [each.name for each in CALCULUS.errata])
def test_an_erratum_breaks_preservation_and_not_the_semantic_theorem(root, erratum):
    text = (root / f"examples/errata/numlin/{erratum}.qc").read_text(encoding="utf-8")
    assert verify(text, "printed", properties=["preservation"])
    assert not verify(text, "printed", properties=["safety", "results-own-the-heap", "frame"])


@pytest.mark.parametrize("seed", range(3))
def test_a_counterexample_shrinks_to_one_primitive_call(seed):
    tester = make_tester("numlin", "mutant:zero-dimension-overlaps")
    found = minimise(tester, next(filter(None, search(tester, seed))))
    text = CALCULUS.syntax.show(found.case.subject)
    assert text in [f"matrix (Many {rows}) (Many 0)" for rows in range(4)]


def test_a_remembered_typing_is_not_used_where_a_variable_has_another_type():
    model, body = CALCULUS.model(), t.Pair(t.Var("x"), t.Unit())
    for domain in (t.UNIT, t.BOOL):
        found = model.infer(EMPTY, t.Lam("x", domain, body)).type
        assert found == t.Arrow(domain, t.Tensor(domain, t.UNIT))
