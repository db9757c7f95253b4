"""The primitives and their types (§3)."""

from collections.abc import Mapping
from typing import Any

from qualcheck import Term
from qualcheck_drafts.numlin.terms import (
    BOOL,
    INT,
    UNIT,
    WHOLE,
    App,
    Arrow,
    Bang,
    Forall,
    Half,
    Matrix,
    Permission,
    PermissionVar,
    Primitive,
    Spc,
    Tensor,
    Type,
)

_A, _B = PermissionVar("a"), PermissionVar("b")
_HALF, _OWNED = Matrix(Half(_A)), Matrix(WHOLE)
_GEMM_RESULT = Tensor(Tensor(Matrix(_A), Matrix(_B)), _OWNED)


def _on_integers(result: Type) -> Type:
    return Arrow(Bang(INT), Arrow(Bang(INT), result))


PRIMITIVES: Mapping[str, Type] = {
    "not": Arrow(Bang(BOOL), Bang(BOOL)),
    **dict.fromkeys(("add", "sub", "mul"), _on_integers(Bang(INT))),
    **dict.fromkeys(("equal", "less"), _on_integers(Bang(BOOL))),
    "matrix": _on_integers(_OWNED),
    "free": Arrow(_OWNED, UNIT),
    "share": Forall("a", Arrow(Matrix(_A), Tensor(_HALF, _HALF))),
    "unshare": Forall("a", Arrow(_HALF, Arrow(_HALF, Matrix(_A)))),
    "gemm": Forall(
        "a", Arrow(Matrix(_A), Forall("b", Arrow(Matrix(_B), Arrow(_OWNED, _GEMM_RESULT))))
    ),
}


def _arity(signature: Type) -> int:
    if isinstance(signature, Forall):
        return 1 + _arity(signature.body)
    return 1 + _arity(signature.codomain) if isinstance(signature, Arrow) else 0


ARITIES = {name: _arity(signature) for name, signature in PRIMITIVES.items()}


CALLS = App, Spc


def head_of(term: Any) -> str:
    """The name of the primitive at the head of `p a₁ … aₙ`; empty for any other term."""
    while type(term) in CALLS:
        term = term.function
    return term.name if type(term) is Primitive else ""


def primitive_call(term: Term) -> tuple[str, list[Term | Permission]] | None:
    """The primitive at the head of `p a₁ … aₙ`, and its arguments."""
    arguments: list[Term | Permission] = []
    while isinstance(term, CALLS):
        arguments.append(term.argument)
        term = term.function
    return (term.name, arguments[::-1]) if isinstance(term, Primitive) else None
