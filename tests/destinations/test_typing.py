import pytest

from qualcheck import Rejection
from qualcheck_drafts.destinations.model import Destinations
from qualcheck_drafts.destinations.syntax import SYNTAX
from qualcheck_drafts.destinations.terms import Binding, Mode, One, Signed


def type_of(text):
    return SYNTAX.show(Destinations().check(SYNTAX.parse(text)).type)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("from (mapL d = alloc[1 + 1] in d <| inl <| ())", "1 + 1"),
        (
            "fun (x : a) => from (mapL d = alloc[1 * a] in"
            " let^F (p, q) = d <| (,) in p <| (); q <|. to x)",
            "a -> 1 * a",
        ),
        ("alloc[a]", "dest a >< a"),
        ("to ()", "1 >< 1"),
        ("mapL d = alloc[a + b] in d <| inr", "dest b >< a + b"),
        ("mapL d = alloc[a * b] in d <| (,)", "dest a * dest b >< a * b"),
        ("fun^L (x : a) => mapL^L d = alloc[a] in d <|. to x", "a -{L}> 1 >< a"),
        ("fun^F (x : a + a) => case^F x of inl y => y | inr x => x", "a + a -{F}> a"),
        ("let^L x = () in x", "1"),
        ("store ℓ0 = <@h0[a], ?h0[a]>, ℓ1 = <(), ℓ0> in from ℓ1", "dest a >< a"),
        ("store ℓ1 = <(), ℓ0>, ℓ0 = <(), ()> in ()", "1"),
    ],
)
def test_type(text, expected):
    assert type_of(text) == expected


@pytest.mark.parametrize(
    ("text", "premise"),
    [
        ("from alloc[1]", "TyTerm_FromAmpar.finished"),
        ("mapL d = alloc[1] in ()", "TyTerm_MapAmpar.used"),
        ("mapL d = alloc[1] in d <| (); d <| ()", "TyTerm_PatUnit.disjoint"),
        ("x", "TyTerm_Var.bound"),
        ("fun (x : 1) => ()", "TyTerm_Lambda.used"),
        ("fun (x : 1) => inl[1 + 1] x", "TyTerm_Inl.value"),
        ("fun (x : 1) => ((), x)", "TyTerm_Prod.value"),
        ("inr[1 + a] ()", "TyTerm_Inr.side"),
        ("let (x, x) = ((), ()) in x", "TyTerm_PatProd.used"),
        ("fun^L (x : 1) => (fun^F (y : 1) => y) x", "TyTerm_App.mode"),
        ("fun^F (x : 1 * 1) => let (a, b) = x in a; b", "TyTerm_PatProd.mode"),
        ("fun^L (x : 1 + 1) => case^F x of inl a => a | inr a => a", "TyTerm_PatSum.mode"),
        (
            "fun (x : 1) => case inl[1 + 1] () of inl a => a; x | inr a => a",
            "TyTerm_PatSum.same-context",
        ),
        ("case inl[1 + a] () of inl x => x | inr x => x", "TyTerm_PatSum.same-type"),
        ("fun^L (x : 1) => fun^F (y : 1) => x; y", "TyTerm_Lambda.one-scope"),
        ("mapL^G d = alloc[1] in d", "TyTerm_MapAmpar.not-global"),
        ("let^L a = alloc[1] in mapL^L d = a in d", "TyTerm_MapAmpar.local-if-global"),
        (
            "fun^L (x : 1) => let^F (a, b) = ((), ()) in mapL u = to a in u; b; x",
            "TyTerm_MapAmpar.one-scope",
        ),
        ("mapL d = alloc[1 + 1] in d <| ()", "TyTerm_FillUnit.unit"),
        ("mapL d = alloc[1] in d <| inl", "TyTerm_FillInl.form"),
        ("mapL d = alloc[a] in d <|. to ()", "TyTerm_FillCompF.content"),
        ("fun^F (x : a) => mapL d = alloc[a] in d <|. to x", "TyTerm_FillCompF.global-ampar"),
        (
            "fun^L (x : a) => fun^L (d : dest a) => d <|. to x",
            "TyTerm_FillCompL.foreign-ampar",
        ),
        ("ℓ0", "TyTerm_Ampar.bound"),
        ("store ℓ0 = <[], ()> in ℓ0", "TyTerm_Ampar.bound"),
        ("@h0[1] <| ()", "WellFormed.only-cells"),
        ("store ℓ0 = <[], ?h0[1]> in ()", "WellFormed.only-cells"),
        ("inl[1 + 1] ?h0[1]", "TyTerm_Hole.extended"),
        ("store ℓ0 = <@h0[1], fun (x : 1) => x; ?h0[1]> in ℓ0", "TyTerm_Hole.extended"),
        ("store ℓ0 = <@h0[a], ?h0[1]> in ℓ0", "TyHeap_ClosedAmpar.cancels"),
        ("store ℓ0 = <(), (?h0[1], @h0[1])> in ℓ0", "TyTerm_Prod.disjoint"),
        ("store ℓ0 = <(), ℓ1>, ℓ1 = <(), ℓ0> in ()", "TyCmd_Cmd.acyclic"),
    ],
)
def test_rejection_names_the_rule_and_the_premise(text, premise):
    with pytest.raises(Rejection) as caught:
        type_of(text)
    assert f"{caught.value.rule}.{caught.value.premise}" == premise
    assert caught.value.message.text(SYNTAX.show)


@pytest.mark.parametrize(
    ("modes", "upper"),
    [("", "LFG"), ("GG", "LFG"), ("GL", "L"), ("FG", "F"), ("LF", "")],
)
def test_upper_modes(modes, upper):
    context = {f"x{at}": Binding(f"x{at}", Mode(each), One()) for at, each in enumerate(modes)}
    context["?h0"] = Signed("-", "?h0", One())
    assert "".join(Destinations().upper_modes(context)) == upper


def test_a_long_chain_of_compositions_is_checked_and_run():
    """Each ◁• tries FillCompL first, which must not mean typing its destination twice."""
    model = Destinations()
    program = SYNTAX.parse(f"from (mapL d = alloc[1] in d {'<|. alloc[1] ' * 500} <| ())")
    assert model.check(program).type == One()
    assert model.run(model.load(program), 10_000).outcome == "value"
