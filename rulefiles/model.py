"""A definition as a `Model`: what checks and runs its programs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from random import Random
from typing import Any, ClassVar

from calculi.shared.binding import free, weight
from calculi.shared.catalogue import Difference, RuleText, Stated
from calculi.shared.derivation import Derivation, Message
from calculi.shared.errors import InputError, Undecided
from calculi.shared.limits import MAX_NESTING
from calculi.shared.model import OUT_OF_FUEL, STUCK, UNKNOWN, VALUE, Checked, Config, Model, Run
from calculi.shared.nodes import walk
from calculi.shared.reduction import room_for
from calculi.shared.rules import Rejection
from rulefiles import statements
from rulefiles.compiler import Compiler, Machine, compiler_of
from rulefiles.definition import Definition, Program
from rulefiles.explanation import Refusal
from rulefiles.mutation import without_premises
from rulefiles.runs import Path, State, Steps, config_of, depth_of
from rulefiles.search import Answers
from rulefiles.trees import Relation

_STATES_PER_FUEL = 4


class _Refused(Rejection):
    """Most rejections are never read, so this one finds its reasons only when it is."""

    def __init__(self, explain: Callable[[], Rejection]) -> None:
        self._explain = explain

    def __getattr__(self, name: str) -> Any:
        if name not in ("rule", "premise", "message", "place", "cause", "countermodel"):
            raise AttributeError(name)
        vars(self).update(vars(self._explain()))
        return vars(self)[name]


class RuleModel(Model, Stated):
    definition: ClassVar[Definition]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "dropped" in vars(cls):
            cls.definition = without_premises(cls.definition, cls.dropped)

    @classmethod
    def of(cls, definition: Definition) -> type[RuleModel]:
        return type(cls.__name__, (cls,), {"definition": definition})

    @classmethod
    def compiler(cls) -> Compiler:
        return compiler_of(cls.definition)

    @classmethod
    def stated(cls) -> tuple[RuleText, ...]:
        return statements.rule_texts(cls.definition)

    @classmethod
    def defined(cls) -> dict[str, list[RuleText]]:
        return statements.definitions(cls.definition)

    @classmethod
    def differing(cls, other: Any) -> list[Difference]:
        return statements.differences(cls.definition, other.definition)

    def __init__(self) -> None:
        super().__init__()
        self.machine = Machine(self.compiler(), self.reached)
        grammar = self.definition.grammar
        self._bound = {each.cls for each in grammar.binders}
        self._narrow = any(
            o.sort.kind == "subset"
            for p in grammar.productions
            if p.sort.kind == "syntax"
            for o in p.operands
        )

    @cached_property
    def program(self) -> Program:
        if self.definition.program is None:
            raise InputError(f"{self.definition.name} declares no `program`")
        return self.definition.program

    @cached_property
    def _step(self) -> Callable[..., Answers]:
        reduction = self.machine.relation(self.definition.grammar.reduction)  # type: ignore[arg-type]
        once = self.machine.search.once
        return lambda *state: once(reduction, state)

    def answers(self, relation: Relation, *given: Any) -> Answers:
        """Empty for a definite no. Raises `Undecided` if the search can say neither."""
        found, sure = self.machine.ask(relation, *given, explain=self.recorder is not None)
        if not found and not sure:
            raise Undecided("the search of the rules ended with neither a derivation nor a refusal")
        if self.recorder is not None:
            whole: Derivation = found.derivation() if isinstance(found, Refusal) else found[0][-1]
            self.recorder.premises += whole.premises
        return found

    def rejection(self, relation: Relation, *given: Any) -> Rejection:
        """Why `answers` was empty."""

        def explain() -> Rejection:
            refusal, _ = self.machine.ask(relation, *given, explain=True)
            if isinstance(refusal, Refusal):
                return refusal.rejection()
            return Rejection("", "form", Message("the rules do not give this"))

        return _Refused(explain)

    def is_closed(self, term: Any) -> bool:
        return all(sort not in self._bound for sort, _ in free(term))

    def check(self, program: Any) -> Checked:
        self.machine.search.forget()
        if self._narrow or type(program) not in self.program.sort.classes:
            self._check_sorts(program)
        typed = self.program.typed
        found = self.answers(typed, program)
        if not found:
            raise self.rejection(typed, program)
        if not self.is_closed(program):
            loose = {name for sort, name in free(program) if sort in self._bound}
            named = (each for each in walk(program) if type(each) in self._bound)
            culprit = next(each for each in named if getattr(each, "name", "") in loose)
            raise _refusal("closed", culprit, "{} is not bound, and a program has no free names")
        return Checked(found[0][0] if typed.outs else "well typed", program)

    def _check_sorts(self, program: Any) -> None:
        """The parser reads an operand that is of a subset as any term."""
        if type(program) not in self.program.sort.classes:
            raise _refusal("sort", program, "{} is not of the sort of programs")
        for each in walk(program):
            operands = getattr(getattr(each, "production", None), "operands", ())
            for operand, value in zip(operands, each.shape.values(each), strict=False):
                for part in value if isinstance(value, tuple) else (value,):
                    if operand.sort.kind == "subset" and not self.machine.has(operand.sort)(part):
                        raise _refusal(
                            "sort",
                            part,
                            "the grammar wants {1} here, and {0} is none",
                            operand.name,
                        )

    def check_config(self, config: Config, checked: Checked) -> None:
        raise NotImplementedError("a rule file types its states through its own theorems")

    def load(self, program: Any) -> Config:
        start = self.program.start
        if start is None:
            raise InputError(f"{self.definition.name} declares no `reduction`, so nothing runs")
        found, _ = self.machine.ask(start, program)
        if not found:
            raise _refusal("start", program, "the `start` line gives no configuration for {}")
        return config_of(self.definition, found[0][: len(start.outs)])

    def moves(self, state: State) -> tuple[Answers, str]:
        """The steps from a state; or none, and how the run has then ended."""
        moves, sure = self.machine.search.ask(self._step, state)
        if moves:
            return moves, ""
        final, sure_of_final = self.machine.ask(self.program.final, *state)  # type: ignore[arg-type]
        return (), VALUE if final else STUCK if sure and sure_of_final else UNKNOWN

    def run(self, config: Config, fuel: int) -> Run:
        """Where there is a choice of step, the first."""
        state, path, forks, room = config.definitions, Path(), False, 0
        while True:
            moves, outcome = self.moves(state)
            if outcome or len(path) >= fuel:
                break
            path.append(moves[0])
            state, forks = moves[0][:-1], forks or len(moves) > 1
            if len(path) % 4 == 0 and len(path) > 8:
                room = room or room_for(fuel, config.term)
                if sum(map(weight, state)) > room or depth_of(moves[0]) > MAX_NESTING:
                    break
        return self._ended(outcome or OUT_OF_FUEL, config, path, forks)

    def _ended(self, outcome: str, start: Config, path: Path, forks: bool) -> Run:
        steps: Any = Steps(self.definition, start, path, forks)
        if outcome != STUCK:
            return Run(outcome, start, steps, len(path))
        end = steps[-1].after if path else start
        return Run(STUCK, start, steps, len(path), None, *self._stuck(end))

    def _stuck(self, end: Config) -> tuple[Any, Message]:
        """The innermost part in evaluation position that is in no subset, such as the values."""
        sorts = self.definition.grammar.sorts
        values = [self.machine.has(each) for each in sorts if each.kind == "subset"]
        contexts = [e for e in sorts if e.kind == "context" and type(end.term) in e.classes]
        parts = [part for each in contexts for _, part in self.machine.splits(each, end.term)]
        active = [each for each in (end.term, *parts) if not any(is_in(each) for is_in in values)]
        state = statements.state_of(self.definition, end.definitions)
        if active and ((part := min(active, key=weight)) is not end.term or not end.store.cells):
            return part, Message("no rule applies to {}, and the state is not final", (part,))
        if active:
            return part, Message("no rule applies to {}, and {} is not final", (part, state))
        return end.term, Message("the run stops at {}, which is not final", (state,))

    def rerouted(self, run: Run, taken: int, values: Sequence[Any]) -> Run:
        """Of the steps that could follow so many, take the one that leads to some values."""
        steps: Any = run.steps
        moves, _ = self.moves(states_of(run)[taken])
        move = max(moves, key=lambda each: sum(part in values for part in each[:-1]))
        if move[:-1] == steps.path[taken][:-1]:
            return run
        return self._ended(OUT_OF_FUEL, run.start, [*steps.path[:taken], move], True)

    def other_runs(self, start: Config, fuel: int) -> Iterator[Run]:
        """Runs that make other choices, until each state is seen or there have been too many."""
        seen, random = {start.definitions}, Random(0)
        waiting: list[tuple[State, Path]] = [(start.definitions, Path())]
        room = room_for(fuel, start.term)
        for _ in range(_STATES_PER_FUEL * fuel):
            if not waiting:
                return
            state, path = waiting.pop()
            moves, outcome = self.moves(state)
            fresh = [each for each in moves if len(path) < fuel and each[:-1] not in seen]
            fresh = [each for each in fresh if sum(map(weight, each[:-1])) <= room]
            seen.update(each[:-1] for each in fresh)
            random.shuffle(fresh)
            waiting += [(each[:-1], Path((*path, each))) for each in fresh]
            if outcome:
                yield self._ended(outcome, start, path, True)
            if not fresh and waiting:  # or only the last few choices would ever vary
                waiting.append(waiting.pop(random.randrange(len(waiting))))


def _refusal(premise: str, part: Any, template: str, *more: object) -> Rejection:
    made = Rejection("program", premise, Message(template, (part, *more)))
    made.place = part.place
    return made


def states_of(run: Run) -> Sequence[State]:
    steps: Any = run.steps
    return [run.start.definitions, *(each[:-1] for each in steps.path)]
