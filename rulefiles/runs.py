"""A rule file's states and steps, in the shapes that traces and reports take."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

from calculi.shared.model import Config, Frame, Step, Store
from rulefiles.definition import Definition
from rulefiles.environments import Environment
from rulefiles.modes import inputs, outputs
from rulefiles.terms import Frames

State = tuple[Any, ...]
"""A value for each place of a configuration."""

Path = list[tuple[Any, ...]]
"""For each step, the next state and then the rule's name, the frames and the redex."""


@cache
def term_place(definition: Definition) -> int:
    """The place of a configuration that is shown as its term."""
    step, program = definition.grammar.reduction, definition.program
    assert step is not None and program is not None
    sorts = step.sorts[: len(step.ins)]
    return max(
        step.ins,
        key=lambda at: (sorts[at].base is program.sort.base, sorts[at].kind == "syntax", at),
    )


@cache
def _fixed_places(definition: Definition) -> set[int]:
    """Those that no step changes, such as a program's declarations."""
    step = definition.grammar.reduction
    assert step is not None
    sides = [(inputs(each.conclusion), outputs(each.conclusion)) for each in definition.rules[step]]
    return {at for at in step.ins if all(left[at] == right[at] for left, right in sides)}


class _Cells(Mapping[str, Any]):
    """The rest of what changes: each entry of an environment, and each other place."""

    def __init__(self, definition: Definition, state: State) -> None:
        self.definition, self.state = definition, state

    @cached_property
    def _cells(self) -> dict[str, Any]:
        cells, step = {}, self.definition.grammar.reduction
        for at, value in enumerate(self.state):
            if at in _fixed_places(self.definition):
                continue
            if isinstance(value, Environment):
                for name, entry in value.of.items():
                    others = [e for e in entry.shape.values(entry) if e is not entry.key(entry)]
                    cells[name] = (
                        others[0]
                        if len(others) == 1 and not isinstance(others[0], tuple)
                        else entry
                    )
            elif step and at != term_place(self.definition):
                cells[step.operands[at].name] = value
        return cells

    def __getitem__(self, name: str) -> Any:
        return self._cells[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._cells)

    def __len__(self) -> int:
        return len(self._cells)


def config_of(definition: Definition, state: State) -> Config:
    return Config(state[term_place(definition)], Store(_Cells(definition, state)), state)


class Steps(Sequence[Step]):
    """Made only if someone looks at them. `forks` says whether there was ever a choice."""

    def __init__(self, definition: Definition, start: Config, path: Path, forks: bool) -> None:
        self.definition, self.start, self.path, self.forks = definition, start, path, forks

    @cached_property
    def _steps(self) -> tuple[Step, ...]:
        steps, before = [], self.start
        for *state, (rule, whole, frames, redex) in self.path:
            after = config_of(self.definition, tuple(state))
            if whole is not before.term:
                frames, redex = None, before.term
            steps.append(Step(rule, before, after, redex, tuple(_context(frames))))
            before = after
        return tuple(steps)

    def __getitem__(self, index: Any) -> Any:
        return self._steps[index]

    def __len__(self) -> int:
        return len(self.path)


def _context(frames: Frames) -> Iterator[Frame]:
    while frames is not None:
        parent, at, item, frames = frames
        yield Frame(parent, f"f{at}", item)


def depth_of(move: tuple[Any, ...]) -> int:
    """How deep in its context a step is taken."""
    frames, depth = move[-1][2], 0
    while frames is not None:
        frames, depth = frames[3], depth + 1
    return depth
