import pytest

from qualcheck import InputError
from qualcheck_drafts.destinations.syntax import SYNTAX


@pytest.mark.parametrize(
    ("sugar", "plain"),
    [
        (
            "λ^L(x : 1 ⊕ 1 ⋊ 1 ⊗ 1) ⇒ x ◁ inl ◁• y",
            "fun^L (x : (1 + 1) >< (1 * 1)) => (x <| inl) <|. y",
        ),
        ("let^F x = y in x", "(fun^F (x : _) => x) y"),
        ("fun (x : a -> a) => x", "fun^G (x : a -{G}> a) => x"),
        ("mapL x = y in x", "mapL^F x = y in x"),
        ("type t = 1 + 1 in type t = t * t in alloc[t]", "alloc[(1 + 1) * (1 + 1)]"),
        ("store $0 = ⟨□, ()⟩ in $0", "store ℓ0 = <[], ()> in ℓ0"),
        ("d <|. to x <| (); f a b; c", "((d <|. (to x)) <| ()); (((f a) b); c)"),
    ],
)
def test_sugar(sugar, plain):
    assert SYNTAX.parse(sugar) == SYNTAX.parse(plain)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("store ℓ0 = <(), ()>, ℓ0 = <(), ()> in ()", "ℓ0 is declared more than once"),
        ("assume x : 1, x : 1 in x with x := ()", "x is declared more than once"),
        ("type _ = 1 in ()", "cannot name a type"),
        ("fun^Q (x : 1) => x", "expected a mode"),
        ("alloc", r"expected '\['"),
    ],
)
def test_bad_input(text, message):
    with pytest.raises(InputError, match=message):
        SYNTAX.parse(text)
