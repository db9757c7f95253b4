"""Faulty expressions (definition 7.9), written without reference to the reduction rules."""

from calculi.fca.terms import (
    AApp,
    ABoundary,
    ALam,
    ALet,
    ATypeApp,
    ATypeLam,
    CApp,
    CBoundary,
    CLam,
    CLet,
    CTypeApp,
    CTypeLam,
    LetPair,
    New,
    Pair,
    Sealed,
    Swap,
    Wrapped,
    is_value_syntax,
)
from calculi.fca.types import AArrow, AForall
from calculi.shared.model import Location, Store
from calculi.shared.nodes import Term


class Faults:
    def is_faulty(self, store: Store, term: Term) -> bool:
        """Whether a closed expression is in Q_s."""
        match term:
            case CApp(function, argument) | AApp(function, argument):
                if not is_value_syntax(function):
                    return self.is_faulty(store, function)
                if not is_value_syntax(argument):
                    return self.is_faulty(store, argument)
                return not isinstance(function, CLam | ALam) and not _guarded(function, AArrow)
            case CTypeApp(function) | ATypeApp(function):
                if not is_value_syntax(function):
                    return self.is_faulty(store, function)
                return not isinstance(function, CTypeLam | ATypeLam) and not _guarded(
                    function, AForall
                )
            case LetPair(subject=value) if is_value_syntax(value):
                return self.faulty_for_unpairing(value)
            case Swap(value) if is_value_syntax(value):
                return self.faulty_for_swapping(store, value)
            case New(inner) | Swap(inner):
                return self.is_faulty(store, inner)
            case LetPair() | CLet() | ALet() | CBoundary() | ABoundary():
                return self.is_faulty(store, term.subject)
        return False

    def faulty_for_unpairing(self, value: Term) -> bool:
        """Q^⊗. Mended: it has every wrapped value, whatever the contract."""
        return not isinstance(value, Pair)

    def faulty_for_swapping(self, store: Store, value: Term) -> bool:
        """Q_s^↔. Mended: it has every wrapped value, whatever the contract."""
        reference = value.left if isinstance(value, Pair) else None
        return not isinstance(reference, Location) or reference.name not in store.cells


def _guarded(value: Term, form: type) -> bool:
    return isinstance(value, Sealed | Wrapped) and isinstance(value.contract, form)
