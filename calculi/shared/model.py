"""What the harness asks of a calculus's rules: check a program, run it, check each state."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TextIO

from calculi.shared.binding import free, mentions
from calculi.shared.derivation import Message
from calculi.shared.errors import Place
from calculi.shared.nodes import Node, Term, Variable, node
from calculi.shared.records import quick
from calculi.shared.rules import Rules

VALUE, BLAME, STUCK, OUT_OF_FUEL = "value", "blame", "stuck", "out-of-fuel"
UNKNOWN = "unknown"


@node
class Location(Term, Variable):
    """ℓ: the name of a cell of the store. It appears at run time only."""

    name: str


def locations(tree: Node) -> set[str]:
    if not mentions(tree, Location):
        return set()
    return {name for sort, name in free(tree) if issubclass(sort, Location)}


@quick
@dataclass(frozen=True, slots=True)
class Store:
    """An immutable heap. A name is never given out twice, so a dangling one stays dangling."""

    cells: Mapping[str, Any] = field(default_factory=dict)
    allocated: int = 0

    def allocate(self, contents: Node) -> tuple[Location, Store]:
        name = f"ℓ{self.allocated}"
        return Location(name), Store({**self.cells, name: contents}, self.allocated + 1)

    def write(self, name: str, contents: Node) -> Store:
        return Store({**self.cells, name: contents}, self.allocated)

    def remove(self, name: str) -> Store:
        return Store({key: cell for key, cell in self.cells.items() if key != name}, self.allocated)


@quick
class Config(NamedTuple):
    """(s, e): a state of a run. `definitions` is for what never changes, such as modules."""

    term: Any
    store: Store = Store()
    definitions: Any = None


@quick
class Frame(NamedTuple):
    """One layer of an evaluation context: the hole is `parent.field`, or item `item` of it."""

    parent: Node
    field: str
    item: int | None = None

    def plug(self, term: Node) -> Node:
        shape = self.parent.shape
        values = list(shape.values(self.parent))
        at = shape.fields.index(self.field)
        item = self.item
        values[at] = term if item is None else (*values[at][:item], term, *values[at][item + 1 :])
        return type(self.parent)(*values)


Context = tuple[Frame, ...]
"""An evaluation context, innermost frame first."""


def plug(context: Context, term: Node) -> Any:
    for frame in context:
        term = frame.plug(term)
    return term


@quick
class Step(NamedTuple):
    """`before` is `context` around `redex`, which `rule` rewrote to give `after`."""

    rule: str
    before: Config
    after: Config
    redex: Node
    context: Context = ()


@dataclass(frozen=True, slots=True)
class Halt:
    """An end to the whole run that is no value and no error of the rules, such as blame."""

    outcome: str
    result: str = ""
    reason: str = ""
    failed: bool = False
    """Whether `qualcheck run` counts it as a negative verdict, as it does a deadlock."""


@quick
@dataclass(frozen=True, slots=True)
class Run:
    """How a run went. `outcome` is value, stuck, out-of-fuel, or that of a `Halt`."""

    outcome: str
    start: Config
    steps: tuple[Step, ...]
    length: int
    """The rule applications made: one for each step, unless the semantics is big-step."""
    halt: Halt | None = None
    """If set, the last step is the one that halted, and it leaves the state as it was."""
    stuck_at: Node | None = None
    stuck_because: Message | None = None
    output: str | None = None
    """What the program printed, in a calculus whose programs can."""

    @property
    def end(self) -> Config:
        return self.steps[-1].after if self.steps else self.start

    @property
    def configs(self) -> list[Config]:
        return [self.start, *[step.after for step in self.steps]]


@quick
class Checked(NamedTuple):
    """A program's type, and the program with any annotations that checking adds."""

    type: Any
    program: Any


@dataclass(frozen=True, slots=True)
class Elsewhere(Place):
    """A position in a file that the program loads."""

    name: str
    text: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class World:
    """What a run can reach outside itself. By default that is nothing."""

    seed: int = 0
    """For a scheduler."""
    arguments: tuple[str, ...] = ()
    read_line: Callable[[], str] = str
    """The next line of standard input with its ending, or "" after the last."""
    echo: Callable[[str], object] = len
    """Is given the program's output as it appears."""
    warn: Callable[[str], object] = len
    open: Callable[[str, str], TextIO] | None = None


class Model(Rules, ABC):
    """A calculus's rules, static and dynamic. `SmallStep` and `BigStep` supply `run`."""

    world = World()
    """Only `qualcheck run` gives a model another, so no generated program touches a file."""

    @abstractmethod
    def check(self, program: Any) -> Checked:
        """Type a source program, or raise `Rejection`."""

    @abstractmethod
    def check_config(self, config: Config, checked: Checked) -> None:
        """Raise `Rejection` unless a state of the program's run still has the program's type."""

    @abstractmethod
    def run(self, config: Config, fuel: int) -> Run:
        """Evaluate, with no help from the checker."""

    def load(self, program: Any) -> Config:
        """The first state of a program, checked or not."""
        return Config(program)

    def start(self, checked: Checked) -> Config:
        """The first state of a checked program; raises `Rejection` if its type may not be run."""
        return self.load(checked.program)
