"""What typing and reduction both need: values, evaluation frames and substitution (§1, §4)."""

from collections.abc import Mapping
from typing import Any, TypeVar

from qualcheck import Node, SmallStep, Term, substitute
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.primitives import ARITIES, CALLS

N = TypeVar("N", bound=Node)

_ELIMINATIONS = frozenset({t.Let, t.LetUnit, t.If, t.LetMany, t.LetPair})


class Values(SmallStep):
    # Op_Context and Op_Context_Err. Reduction goes under `fun a`.
    holes = {
        t.Let: ("bound",),
        t.LetUnit: ("bound",),
        t.If: ("condition",),
        t.Many: ("body",),
        t.LetMany: ("bound",),
        t.Gen: ("body",),
        t.Spc: ("function",),
        t.Pair: ("left", "right"),
        t.LetPair: ("bound",),
        t.App: ("function", "argument"),
    }
    alternatives = {t.If: ("then", "otherwise")}

    def is_value_form(self, term: Term) -> bool:
        if type(term) not in CALLS:
            return type(term) not in _ELIMINATIONS
        head: Any = term
        given = 0
        while type(head) in CALLS:
            head, given = head.function, given + 1
        return type(head) is t.Primitive and given < ARITIES[head.name]

    def substitute(self, tree: N, replacements: Mapping[Any, Node]) -> N:
        return substitute(tree, replacements)
