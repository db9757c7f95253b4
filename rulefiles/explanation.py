"""Derivations, and why there is none. Only code that was compiled to explain comes here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from calculi.shared.derivation import Derivation, Judgement, Message
from calculi.shared.nodes import Node, Term
from calculi.shared.rules import Failed, Rejection
from rulefiles.environments import Pool
from rulefiles.modes import closes, widens
from rulefiles.printing import Printer
from rulefiles.trees import Meta, Relation, Rule, Tree, metas

_CROSSED = {
    "copied": "{} is needed on both sides of a +, but may not be copied",
    "dropped": "{} is left unused, but may not be dropped",
    "barred": "{} is used, and fails the test",
    "needed": "{} is used by one premise, but another does not allow it",
}
_LONGEST_CHAIN = 12

NO_RULE = "no rule"
"""What a refusal names, if no rule has a conclusion of the right form."""


def judgement_of(relation: Relation) -> Judgement:
    known = vars(relation).get("judgement")
    if known is None:
        blanks = tuple(Tree("name", f"\0{at}\1") for at in range(len(relation.operands)))
        text = Printer().show(Tree("holds", relation, blanks)).replace("{", "{{").replace("}", "}}")
        known = Judgement(relation.name, text.replace("\0", "{").replace("\1", "}"))
        vars(relation)["judgement"] = known
    judgement: Judgement = known
    return judgement


def entailed(relation: Relation, places: tuple[Any, ...]) -> Derivation:
    return Derivation("lattice", judgement_of(relation), places, None, ())


def premise_name(rule: Rule, premise: Tree) -> str:
    """Premises are numbered from 1, as they are written."""
    numbers = (str(at) for at, each in enumerate(rule.premises, 1) if each is premise)
    return "conclusion" if rule.relation.kind == "theorem" else next(numbers, "conclusion")


@dataclass(eq=False)
class Attempt:
    """How far a rule got. `places` has None for each result."""

    rule: Rule
    places: tuple[Any, ...]
    step: int = 0
    premise: Tree | None = None
    known: Mapping[Meta, Any] = field(default_factory=dict)
    proofs: tuple[Derivation, ...] = ()
    answers: Sequence[tuple[Any, ...]] | None = None
    crossing: Message | None = None
    _behind: bool = False

    def reach(self, step: int, premise: Tree, known: Mapping[Meta, Any], proofs: Any) -> None:
        self._behind = step <= self.step
        if not self._behind:
            self.step, self.premise, self.known, self.proofs = step, premise, known, proofs
            self.answers = self.crossing = None

    def got(self, answers: Any) -> Any:
        if not self._behind and not isinstance(self.answers, Refusal):
            self.answers = answers
        return answers

    def crossed(self, why: str, pool: Pool, mask: int) -> int:
        if mask and not self._behind:
            self.crossing = Message(_CROSSED[why], (pool.chosen(mask),))
        return mask

    def derivation(
        self, results: tuple[Any, ...], bounds: tuple[int, ...], proofs: Any
    ) -> Derivation:
        """A pool is shown as the entries that are used."""
        found, lows = iter(results), iter(bounds[::2])
        places = tuple(
            next(found) if each is None else each.chosen(next(lows)) if type(each) is Pool else each
            for each in self.places
        )
        return Derivation(self.rule.name, judgement_of(self.rule.relation), places, None, proofs)


class Refusal(list[Any]):
    """No answers, and the attempt that came nearest."""

    def __init__(
        self,
        relation: Relation,
        places: tuple[Any, ...],
        attempts: list[Attempt],
        countermodel: dict[str, str] | None = None,
    ) -> None:
        self.relation, self.places, self.countermodel = relation, places, countermodel
        # A rule for this very form says more than one for any term, such as subsumption.
        # And one such as transitivity can only say that the same question has no answer.
        attempts = [each for each in attempts if widens(each.rule) or not closes(each.rule)]
        self.attempt = max(attempts, key=_promise, default=None)

    @property
    def inner(self) -> Refusal | None:
        answers = self.attempt and self.attempt.answers
        return answers if isinstance(answers, Refusal) and answers is not self else None

    @property
    def subject(self) -> Term | None:
        return next((each for each in self.places if isinstance(each, Term)), None)

    def derivation(self) -> Derivation:
        attempt, inner = self.attempt, self.inner
        premises = attempt.proofs if attempt else ()
        premises += () if inner is None else (inner.derivation(),)
        places = tuple("?" if each is None else each for each in self.places)
        name = attempt.rule.name if attempt else NO_RULE
        return Derivation(name, judgement_of(self.relation), places, None, premises, failed=True)

    def rejection(self) -> Rejection:
        """That of the innermost term whose own rule fails, with the reasons beneath it."""
        chain = [self]
        while (inner := chain[-1].inner) is not None:
            chain.append(inner)
        typing = [at for at, each in enumerate(chain) if each.attempt and each.subject is not None]
        subjects = [each.subject for each in reversed(chain) if each.subject is not None]
        made = None
        for each in reversed(chain[(typing or [0])[-1] :][:_LONGEST_CHAIN]):
            if each.attempt or each is self:
                why = Failed(chain[-1].countermodel, made)
                rule = each.attempt.rule if each.attempt else None
                premise = premise_name(rule, each.attempt.premise) if rule else "form"  # type: ignore[union-attr,arg-type]
                made = Rejection(rule.name if rule else "", premise, each._message(), why)
        assert made is not None
        made.place = next((each.place for each in subjects if each.place), None)
        return made

    def _message(self) -> Message:
        attempt, inner = self.attempt, self.inner
        if attempt is None or attempt.premise is None:
            return Message("no rule concludes {}", (self._question(),))
        premise, crossing = attempt.premise, attempt.crossing
        if premise is attempt.rule.conclusion:
            return crossing or Message("{} does not fit {}", (self._question(), premise))
        if crossing:
            return Message(f"in {{}}, {crossing.template}", (premise, *crossing.values))
        if inner is not None:
            verb = "no rule concludes {}" if inner.attempt is None else "{} does not hold"
            verb = "{} does not hold" if inner.countermodel is not None else verb
            return Message(verb, (inner._question(),))
        instance = _instance(premise, attempt.known)
        if attempt.answers and premise.kind == "holds":
            found = attempt.answers[0][-1]
            actual = Tree(
                "holds", premise.head, tuple(Tree("value", each) for each in found.arguments)
            )
            return Message("it needs {}, but the rules give {}", (instance, actual))
        return Message("{} does not hold", (instance,))

    def _question(self) -> Tree:
        places = (
            Tree("name", "?") if each is None else Tree("value", each) for each in self.places
        )
        return Tree("holds", self.relation, tuple(places))


def _promise(attempt: Attempt) -> tuple[int, int]:
    patterns = attempt.rule.conclusion.args
    specific = sum(
        pattern.kind != "meta" or pattern.head.sort.kind in ("names", "numbers")
        for pattern, given in zip(patterns, attempt.places, strict=True)
        if isinstance(given, Term)
    )
    return specific, attempt.step


def _instance(premise: Tree, known: Mapping[Meta, Any]) -> Tree:
    """The premise with the values that its metavariables have, but for large environments."""
    shown = {
        each: Tree("value", known[each])
        for each in metas(premise)
        if isinstance(known.get(each), Node) and len(getattr(known[each], "of", ())) <= 3
    }
    return premise.replaced(shown)
