"""Preservation, retyping only what each step changes.

As in the proof of lemma 7.8, Σ is carried from step to step, and a context keeps its typing if what
fills its hole does. That can only clear a state: any other is typed afresh, and is judged on that.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from calculi.fca.model import Fca
from calculi.fca.terms import BLESSED, DEFUNCT, ATerm, SealState
from calculi.fca.typing import Env, StoreType, Typed, Typings
from calculi.shared.binding import alpha_equal
from calculi.shared.model import OUT_OF_FUEL, STUCK, Config, Step, Store
from calculi.shared.nodes import Term
from calculi.shared.rules import Rejection
from calculi.shared.stepping import spine
from properties.shared import standard
from properties.shared.lemmas import once_per_case
from properties.shared.property import Case


def _adds_a_seal(before: Store, after: Store) -> bool:
    """And does no more."""
    cells: Any = after.cells
    return (
        len(cells) == len(before.cells) + 1
        and type(cells[last := next(reversed(cells))]) is SealState
        and last not in before.cells
        and before.cells.items() <= cells.items()
    )


class _Follower:
    """Holds the typing of a run's latest state. In doubt, it gives False or raises `Rejection`."""

    def __init__(self, case: Case) -> None:
        self.model: Fca = case.model
        self.type = case.checked.type
        # Both type systems have the same rules for the affine terms of a source program.
        program, typings = self.model.last_checked or (None, None)
        found = typings.items() if typings and program is case.subject else ()
        self.source: Typings = {key: each for key, each in found if isinstance(each[0], ATerm)}

    def restart(self, config: Config) -> bool:
        self.store_type, self.typings = StoreType(config.store), self.source.copy()
        self.env = Env(config.definitions, {}, {}, self.store_type, self.typings)
        return self.whole(config)

    def whole(self, config: Config) -> bool:
        return alpha_equal(self.model.configuration(config, self.env), self.type)

    def follow(self, step: Step) -> bool:
        before, after, context = step.before.store, step.after.store, step.context
        if step.after is step.before:  # blame, where RCT-Defunct is due
            return self.restart(step.after)
        env, typings, protectors = self.env, self.typings, self.store_type.protectors
        redex: Any = step.redex
        old: tuple[Term, Typed] | None = typings.get(id(redex))
        old = old or (redex, self.model.infer(env, redex))
        self.store_type.store = after
        quiet = after is before or _adds_a_seal(before, after)
        if not quiet and not self.extends(before, after):
            return self.restart(step.after)
        around: list[Any] = spine(context, step.after.term)
        protected, at = len(protectors), 0
        while old is None or self.model.infer(env, around[at]) != old[1]:
            if at == len(context):
                return self.whole(step.after)
            old, at = typings.get(id(context[at].parent)), at + 1
        for frame in context[at:]:
            at += 1
            if old := typings.get(id(frame.parent)):
                typings[id(around[at])] = around[at], old[1]
        return (quiet and protected == len(protectors)) or self.whole(step.after)

    def extends(self, before: Store, after: Store) -> bool:
        """Whether the typings so far still hold. They do if a seal goes defunct (lemma B.15)."""
        store_type = self.store_type
        for name, contents in before.cells.items():
            if (now := after.cells.get(name)) is not contents:
                if contents is not BLESSED or now is not DEFUNCT:
                    return False
                protectors = store_type.protectors.items()
                store_type.protectors = {key: seal for key, seal in protectors if seal != name}
        return True


@once_per_case
def _cleared(case: Case) -> int:
    """How many of the run's steps are known to keep its type."""
    model, run, kind = case.model, case.run, type(case.model)
    if kind.check_config is not Fca.check_config or kind.configuration is not Fca.configuration:
        return 0
    follower, taken = _Follower(case), 0
    try:
        # Least types do for most runs, and are far cheaper than guesses.
        for model.guessing in (False, True):
            with suppress(Rejection):
                if follower.restart(run.steps[taken - 1].after if taken else run.start):
                    for step in run.steps[taken:]:
                        if not follower.follow(step):
                            break
                        taken += 1
                    else:
                        break
    finally:
        model.guessing = True
    return taken


def _preservation(case: Case) -> None:
    for taken in range(_cleared(case) + 1, len(case.run.steps) + 1):
        standard.still_typed(case, taken)


def _soundness(case: Case) -> None:
    run = case.run
    if run.outcome in (OUT_OF_FUEL, STUCK) or not 0 < len(run.steps) == _cleared(case):
        standard.soundness.check(case)


preservation = replace(standard.preservation, check=_preservation)
soundness = replace(standard.soundness, check=_soundness)
