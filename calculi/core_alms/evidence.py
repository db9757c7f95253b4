"""What inference chose, kept so that figure 6.10 can check it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from calculi.core_alms.constraints import State
from calculi.core_alms.terms import Declaration, Signature
from calculi.core_alms.types import Scheme, Type
from calculi.shared.records import quick


@quick
class Typed(NamedTuple):
    """A term with its type, and its subterms in order with theirs."""

    term: Any
    type: Type
    parts: Sequence[Typed] = ()
    instance: Mapping[str, Type] = {}
    """For a variable: what was put for each variable of its scheme."""
    binding: Binding | None = None
    """For a `let`, whose one part is then its body."""


@quick
class Binding(NamedTuple):
    """The first half of a `let`, or a top-level declaration."""

    declaration: Declaration
    schemes: Mapping[str, Scheme]
    parts: Sequence[Typed] = ()
    """The right-hand sides."""
    variables: tuple[str, ...] = ()
    """The type variables generalised."""
    assumed: Mapping[str, Type] = {}
    """For `let rec`: the types that its functions have inside themselves."""
    rigid: tuple[str, ...] = ()
    """The variables that its annotations introduce."""


class Inferred(NamedTuple):
    """All about one program. The last binding is that of its result."""

    signature: Signature
    bindings: Sequence[Binding]
    state: State
