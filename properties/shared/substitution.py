"""The substitution lemmas, tested on the open terms that lie under a program's binders."""

from collections.abc import Callable
from typing import Any

from calculi.shared.model import Config
from calculi.shared.nodes import Node, map_children, walk
from calculi.shared.rules import Rejection
from properties.shared.property import Case, Property, Violation, theorem


def substitution(instance: Callable[[Any, Any], Node | None]) -> Property:
    """The property that substitution keeps types, in any context.

    `instance` takes the model and a node. For a redex such as `(λx.e) v` it gives `{v/x}e`, and
    otherwise None. The binders around the redex are the lemma's context, and the program's
    typing is its hypothesis.
    """

    @theorem("substitution", every=3, kind="lemma")
    def keeps_types(case: Case) -> None:
        """Substituting for the variable of any redex, under any binders, keeps a program's type."""
        program = case.checked.program
        for redex in walk(program):
            if (result := instance(case.model, redex)) is None:
                continue
            try:
                case.model.check_config(Config(_swap(program, redex, result)), case.checked)
            except Rejection as rejection:
                message = "the program loses its type when {} becomes {}"
                raise Violation(message, redex, result, rejection=rejection) from None

    return keeps_types


def _swap(tree: Node, old: Node, new: Node) -> Node:
    return new if tree is old else map_children(tree, lambda child: _swap(child, old, new))
