"""A judgement marked `@normal`: an equivalence, whose rules are read from left to right."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from calculi.shared.derivation import Derivation
from rulefiles.explanation import Refusal, judgement_of
from rulefiles.search import Answers, Search
from rulefiles.terms import same
from rulefiles.trees import Relation


def normaliser(
    search: Search,
    relation: Relation,
    step: Callable[..., Answers],
    view: Callable[[Any], Any],
    explain: bool,
) -> Callable[..., Answers]:
    """Takes the given places, and perhaps the result, which must then have the same normal form."""
    judgement, width = judgement_of(relation), len(relation.ins)

    def normalise(*given: Any) -> Answers:
        *context, term = given
        proofs: list[Derivation] = []
        while found := next((e for e in step(*context, term) if not same(e[0], term)), None):
            search.pay()
            term = found[0]
            proofs += found[1:]
        if not explain:
            return [(term,)]
        return [(term, Derivation("normal form", judgement, (*given, term), None, tuple(proofs)))]

    def decide(*given: Any) -> Answers:
        given = (view(given[0]), *given[1:])
        left = search.first(normalise, given[:width])
        if len(given) == width:
            return left
        right = (
            left if given[-1] is given[-2] else search.first(normalise, (*given[:-2], given[-1]))
        )
        if not (left and right and same(left[0][0], right[0][0])):
            return Refusal(relation, given, [], {}) if explain else ()
        if not explain:
            return [()]
        return [(Derivation("normal form", judgement, given, None, (left[0][1], right[0][1])),)]

    return decide
