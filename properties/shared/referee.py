"""Judges by a rule file what a model written in Python did with a program."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from calculi.shared.binding import substitute
from calculi.shared.errors import InputError, Undecided
from calculi.shared.model import OUT_OF_FUEL, STUCK, UNKNOWN, Checked, Config, Location
from calculi.shared.nodes import Node, Term, children
from calculi.shared.printing import Form
from calculi.shared.rules import Rejection
from properties.shared.property import Case, Discard, Violation
from rulefiles.definition import Definition
from rulefiles.environments import Environment
from rulefiles.model import RuleModel
from rulefiles.runs import State, term_place
from rulefiles.syntax import RuleSyntax
from rulefiles.terms import same
from rulefiles.transcription import Transcriber
from rulefiles.trees import Sort


class Referee:
    def __init__(
        self,
        definition: Definition,
        form: Callable[[Any], Form],
        ascribed: Callable[[Any, Checked], Node] | None = None,
        contents: Callable[[Any], Node] | None = None,
    ) -> None:
        self.model = RuleModel.of(definition)()
        self.model.machine.search.remembers = True
        self.syntax, self.contents = RuleSyntax(definition), contents
        self.transcriber = Transcriber(self.syntax, form)
        self.ascribed = ascribed
        self.program, step = self.model.program, definition.grammar.reduction
        assert step is not None
        self.term_at = term_place(definition)
        self.term_sort = step.sorts[self.term_at]

    def typing(self, case: Case) -> None:
        try:
            checked = case.checked
        except Rejection as rejection:
            if not isinstance(self._types(case.subject), Rejection | InputError):
                message = "it is rejected, but the figures accept it"
                raise Violation(message, rejection=rejection) from None
            return
        if self.ascribed and isinstance(self._types(self.ascribed(case.subject, checked)), list):
            return
        found = self._types(case.subject)
        if isinstance(found, InputError):
            message = "it is accepted, but the figures' grammar lacks it: {}"
            raise Violation(message, found.message, cause="grammar")
        if isinstance(found, Rejection):
            message = "it is accepted, but the figures refuse it at {}: {}"
            why = found.message.text(self.syntax.show)
            raise Violation(message, found.rule, why, cause=f"accepted against {found.rule}")
        if self.ascribed or not self._has(found, checked.type):
            message = "it is given the type {}, but the figures give it {}"
            raise Violation(message, checked.type, self.syntax.show(found[0][0]), cause="type")

    def _types(self, program: Node) -> list[Any] | Rejection | InputError:
        try:
            term = self.transcriber.read(program, self.program.sort)
            self.model.check(term)
        except Undecided:
            raise
        except (Rejection, InputError) as refusal:
            return refusal
        return list(self.model.answers(self.program.typed, term))

    def _has(self, answers: list[Any], type_: Node) -> bool:
        typed = self.program.typed
        ours = self.transcriber.read(type_, typed.sorts[min(typed.outs)])
        return any(same(ours, each[0]) for each in answers)

    def steps(self, case: Case) -> None:
        """A step of the model may leave the figures' state as it is, if it only removes sugar."""
        try:
            start = self.model.load(self._read(case.checked.program, self.program.sort))
        except Rejection:  # by a typing premise of `start`, which is a matter for `typing`
            raise Discard from None
        try:
            run, state = case.run, start.definitions
        except Discard:
            raise Violation("it may not run, but the figures start it", cause="start") from None

        def differ(message: str, *values: object, cause: str, step: int) -> Violation:
            return Violation(message, *values, cause=cause, step=step, run=run)

        if not self._matches(state, run.start):
            message = "the figures start from {}"
            raise differ(message, self._shown(state), cause="start", step=0)
        for taken, step in enumerate(run.steps[:-1] if run.halt else run.steps, 1):
            moves = self._moves(state, step.after)
            wrong = next((e for e in moves if not self._matches(e, step.after)), None)
            if moves and wrong is None:
                state = moves[0]
            elif not self._matches(state, step.after):
                theirs = f"step to {self._shown(wrong)}" if wrong else "have no step"
                message = "{} steps here, but the figures {}"
                raise differ(message, step.rule, theirs, cause=step.rule, step=taken)
        if run.outcome == OUT_OF_FUEL:
            return
        if run.halt:  # such as blame, which the figures reach in one step
            state = next(iter(self._moves(state, run.end)), state)
            if run.halt.result not in (end := self.syntax.show(state[self.term_at])).split():
                message = "the run ends in {}, but the figures reach {}"
                raise differ(message, run.halt.result, end, cause="halt", step=run.length)
        further, outcome = self._decided_moves(state)
        if outcome == STUCK != run.outcome:  # a leak, which the model leaves to its monitor
            emptied = (type(each)() if isinstance(each, Environment) else each for each in state)
            outcome = self.model.moves(tuple(emptied))[1] or outcome
        if further or (outcome == STUCK) != (run.outcome == STUCK):
            theirs = f"step by {further[0][-1][0]}" if further else f"end as {outcome}"
            message = "the run ends as {}, but the figures {}"
            raise differ(message, run.outcome, theirs, cause="end", step=run.length)

    def _read(self, subject: Node, sort: Sort) -> Any:
        try:
            return self.transcriber.read(subject, sort)
        except InputError as error:
            message = "the figures' grammar lacks {}: {}"
            raise Violation(message, subject, error.message, cause="grammar") from None

    def _decided_moves(self, state: State) -> tuple[Sequence[State], str]:
        moves, outcome = self.model.moves(state)
        if outcome == UNKNOWN:
            raise Undecided("the search for a step ended with neither a step nor a refusal")
        return moves, outcome

    def _moves(self, state: State, after: Config) -> list[State]:
        """The figures' next states, in which new cells have the names that the model gave."""
        moves, _ = self._decided_moves(state)
        old = dict(_cells(state))
        names = [each for each in after.store.cells if each not in old]
        found = []
        for move in moves:
            new = [each.key(each) for name, each in _cells(move[:-1]) if name not in old]
            renaming = {each: type(each)(name) for each, name in zip(new, names, strict=False)}
            found.append(tuple(substitute(e, renaming) if renaming else e for e in move[:-1]))
        return found

    def _matches(self, state: State, config: Config) -> bool:
        cells = dict(_cells(state))
        return (
            same(state[self.term_at], self._read(config.term, self.term_sort))
            and cells.keys() == config.store.cells.keys()
            and all(self._holds(cells[name], each) for name, each in config.store.cells.items())
        )

    def _holds(self, entry: Any, cell: Node) -> bool:
        """Whether an entry of the figures' store has every term that the model's cell has."""
        cell = self.contents(cell) if self.contents else cell
        places = list(zip(entry.production.operands, entry.shape.values(entry), strict=True))
        parts = [each for each in children(cell) if isinstance(each, Term)]
        return all(
            any(self._is(each, operand.sort, value) for operand, value in places[1:])
            for each in ([cell] if isinstance(cell, Term) or not parts else parts)
        )

    def _is(self, ours: Node, sort: Sort, theirs: Any) -> bool:
        return self.transcriber.may_be(ours, sort) and same(self._read(ours, sort), theirs)

    def _shown(self, state: State) -> str:
        return "; ".join(map(self.syntax.show, state))


def _cells(state: State) -> Iterator[tuple[str, Any]]:
    """The entries that are kept under a location."""
    for each in state:
        if isinstance(each, Environment):
            yield from ((k, e) for k, e in each.of.items() if isinstance(e.key(e), Location))
