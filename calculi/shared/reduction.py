"""Small-step semantics from evaluation contexts and named rules, and its big-step sibling."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, NoReturn

from calculi.shared import stepping
from calculi.shared.derivation import Derivation, Judgement, Message, Recorder
from calculi.shared.model import OUT_OF_FUEL, STUCK, VALUE, Config, Context, Halt, Model, Run, Step
from calculi.shared.nodes import Node
from calculi.shared.stepping import room_for as room_for

REDUCTION = Judgement("reduction", "{0} ⟼ {result}", partial=True)
"""A rule takes the redex and the `Config` around it. It returns the new term, or a pair of the
new term and the new store, or a `Halt`, or None where it does not apply."""


class SmallStep(Model):
    holes: ClassVar[Mapping[type, tuple[str, ...]]] = {}
    """The evaluation contexts: for each form, the fields that are evaluated, in order."""

    alternatives: ClassVar[Mapping[type, tuple[str, ...]]] = {}
    """For a form such as `case`, the fields of which only one will run."""

    def __init__(self) -> None:
        super().__init__()
        self.unfinished: Node | None = None
        """A term known to be no value: the rules of each enclosing form will ask it of its hole."""
        self._holes: dict[type, tuple[tuple[str, int], ...]] = {}
        """Those of `holes` that have been met, each with its position among the fields."""
        self._reductions: dict[type, list[tuple[str, Callable[..., Any]]]] = {}
        for method, about in self.rules.items():
            for form in about.forms if about.judgement is REDUCTION else ():
                self._reductions.setdefault(form, []).append((about.name, getattr(self, method)))

    @abstractmethod
    def is_value_form(self, term: Any) -> bool:
        """Whether a term is a value, given that whatever fills its holes is.

        The answer must depend on the term alone, since a yes is remembered.
        """

    def is_value(self, term: Node) -> bool:
        return term is not self.unfinished and stepping.is_value(self, term)

    def decompose(self, term: Node) -> tuple[Context, Node] | None:
        """The innermost term in evaluation position that is no value; None for a value."""
        return stepping.decompose(self, term)

    def successors(self, config: Config) -> Iterator[tuple[Step, Halt | None]]:
        """Every step that some rule allows in some evaluation context, innermost first.

        Rules are tried on the enclosing terms too, which is how control operators reach
        their delimiters, and how overlapping rules show up.
        """
        return stepping.successors(self, self.decompose(config.term), config)

    def run(self, config: Config, fuel: int) -> Run:
        """Step until a value. Growth uses fuel too, since a term can double at every step."""
        cls = type(self)
        usual = cls.successors is _SUCCESSORS and cls.decompose is _DECOMPOSE
        return stepping.run(self, stepping.first_step if usual else _first_successor, config, fuel)


_SUCCESSORS, _DECOMPOSE = SmallStep.successors, SmallStep.decompose


def _first_successor(model: SmallStep, config: Config) -> tuple[Step, Halt | None] | None:
    return next(model.successors(config), None)


class _Stopped(Exception):
    def __init__(self, outcome: str, at: Node | None = None, why: Message | None = None) -> None:
        self.outcome, self.at, self.why = outcome, at, why


class BigStep(Model):
    """A run is one step, from the program to its result, so the shared theorems still apply."""

    _fuel = 0

    @abstractmethod
    def evaluate(self, config: Config) -> Config:
        """The final state. Call `tick` for each rule applied, and `stuck` where none applies."""

    def tick(self) -> None:
        if self._fuel <= 0:
            raise _Stopped(OUT_OF_FUEL)
        self._fuel -= 1

    def stuck(self, term: Node, message: str, *values: object) -> NoReturn:
        raise _Stopped(STUCK, term, Message(message, values))

    def trace(self, config: Config, fuel: int) -> tuple[Derivation, ...]:
        """The derivation of a run, as far as it got."""
        recorder = Recorder()
        outer, self.recorder = self.recorder, recorder
        try:
            self.run(config, fuel)
        finally:
            self.recorder = outer
        return recorder.finish(failed=True)

    def run(self, config: Config, fuel: int) -> Run:
        self._fuel = fuel
        try:
            end = self.evaluate(config)
        except _Stopped as stop:
            return Run(stop.outcome, config, (), fuel - self._fuel, None, stop.at, stop.why)
        return Run(VALUE, config, (Step("⇓", config, end, config.term),), fuel - self._fuel)
