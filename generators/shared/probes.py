"""Programs built around one spot: a term or some types on which a lemma fails.

The spot is closed, and the rules under test give it a type. The program then does all that this
type promises: it copies the value, drops it, applies it to arguments that hold resources, takes it
apart and instantiates it, and likewise with whatever comes out. Now and then it does what the type
forbids. The checker under test has the last word.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from itertools import chain, count
from typing import Any

from calculi.shared.binding import alpha_equal, free, free_names, size
from calculi.shared.nodes import Node, Term, rebuild, walk
from calculi.shared.rules import Rejection
from generators.shared.choices import Choices, DeadEnd
from generators.shared.sites import Site, sites

_MOST_MOVES = 60
_SLIP = 0.05


@dataclass(eq=False)
class Held:
    """A parameter of a function that is being made."""

    term: Any
    type: Any
    taken: bool = False


class Probes(ABC):
    """Makes one program. A subclass says how its calculus builds and takes apart each type."""

    resource: Any
    """A type whose values may not be copied, or may not be dropped."""
    unit: Any
    let_form: Any
    variable_form: Any
    """With these three, a calculus of one language needs no `let`, `variable` or `nothing`."""

    def __init__(self, choices: Choices, model: Any, subject: Any) -> None:
        self.choices, self.model, self.subject = choices, model, subject
        self.parts = list(dict.fromkeys(walk(subject)))
        self.held: list[Held] = []
        self.zeal = choices.pick((0.15, 0.4, 0.7))
        """How readily a value is copied, or a resource put in a closure."""
        self._moves = 0
        taken = {getattr(each, "name", "") for each in self.parts}
        self._names = (name for number in count(1) if (name := f"p{number}") not in taken)

    @classmethod
    def around(cls, choices: Choices, model: Any, subject: Node) -> Node:
        """Raises `DeadEnd` if the rules refuse the spot that was chosen."""
        try:
            return cls(choices, model, subject).program()
        except Rejection:
            raise DeadEnd from None

    @abstractmethod
    def program(self) -> Node:
        """Choose a spot, and `use` it."""

    def type_of(self, term: Any) -> Any:
        """Of a closed term, under the rules that are being tested."""
        return self.model.check(term).type

    @abstractmethod
    def introduce(self, type_: Any) -> Any:
        """A term of the type, from parts that `make` gives. It holds a resource if it may."""

    @abstractmethod
    def eliminate(self, term: Any, type_: Any) -> Any:
        """Take a term apart once, and `use` what comes out."""

    @abstractmethod
    def permits(self, type_: Any) -> tuple[bool, bool]:
        """Whether the rules under test let a value of the type be dropped, and be copied."""

    def let(self, name: str, bound: Any, body: Any) -> Any:
        return self.let_form(name, bound, body)

    def variable(self, name: str, type_: Any) -> Any:
        return self.variable_form(name)

    def nothing(self, type_: Any) -> Any:
        """The unit value, in the language of a type."""
        return self.unit

    def name(self) -> str:
        return next(self._names)

    def slips(self) -> bool:
        return self.choices.chance(_SLIP)

    def among(self, *sorts: type) -> list[Any]:
        """The subject's parts of some sorts."""
        return [each for each in self.parts if isinstance(each, sorts)]

    def closed_term(self, *sorts: type) -> Any:
        """Mostly the largest of the subject's closed terms."""
        closed = [each for each in self.among(*sorts or (Term,)) if not free(each)]
        if not closed:
            raise DeadEnd
        return max(closed, key=size) if self.choices.chance(0.6) else self.choices.pick(closed)

    def planted(self, spot: Any, sort: type = Term) -> Any:
        """Now and then, the spot with one or two of its parts made to use up a resource first."""
        if self.choices.chance(0.3):
            return self._hoisted(spot)
        if not isinstance(spot, sort) or not self.choices.chance(0.35):
            return spot
        name = self.name()
        for _ in range(self.choices.pick((1, 1, 2))):
            site = self.place_in(spot, sort)
            use = self.eliminate(self.variable(name, self.resource), self.resource)
            spot = site.put(self.then(use, site.value))
        return self.let(name, self.introduce(self.resource), spot)

    def place_in(self, spot: Any, sort: type = Term) -> Site:
        """Mostly an operand of the outermost form; or, if that is a function, its body."""
        places = [each for each in sites(spot) if isinstance(each.value, sort)]
        chosen = places[0]
        while inner := [each for each in places if each.parent is chosen]:
            chosen = self.choices.pick(inner)
            if not self.choices.chance(0.85 if chosen.value.shape.binders else 0.3):
                break
        return chosen if self.choices.chance(0.7) else self.choices.pick(places)

    def _hoisted(self, spot: Any) -> Any:
        """With one part named outside it: beyond the scope of any type variable, and perhaps
        shared by two copies of the spot."""
        name = self.name()
        variable = self.variable_like(name, spot)
        movable = [
            each
            for each in sites(spot)
            if isinstance(each.value, Term)
            and isinstance(variable, each.sorts)
            and not any(issubclass(sort, Term) for sort, _ in free(each.value))
        ]
        if not movable:
            return spot
        operands = [each for each in movable if each.parent and not each.parent.parent]
        opened = [each for each in movable if free(each.value)]
        site = self.choices.pick(self.choices.pick((operands, opened, movable)) or movable)
        rest = site.put(variable)
        if self.choices.chance(0.4):
            rest = self.then(self.use(rest, self.type_of(spot)), rest)
        return self.let(name, site.value, rest)

    def variable_like(self, name: str, term: Any) -> Any:
        """In the language of a term."""
        return self.variable(name, self.resource)

    def accepts(self, program: Node) -> bool:
        return bool(self.model.attempt(self.model.check, program))

    def then(self, first: Any, second: Any) -> Any:
        return self.let(self.name(), first, second)

    def _move(self) -> None:
        self._moves += 1
        if self._moves > _MOST_MOVES:
            raise DeadEnd

    def use(self, term: Any, type_: Any) -> Any:
        """A term of unit type that drops a value, or takes it apart once, or does so twice."""
        self._move()
        droppable, copyable = self.permits(type_)
        late = self._moves > _MOST_MOVES / 3
        if self.choices.chance(0.7 if late else 0.2) if droppable else self.slips():
            return self.then(term, self.nothing(type_))
        if late or not (self.choices.chance(self.zeal) if copyable else self.slips()):
            return self.eliminate(term, type_)
        name = self.name()
        uses = [self.eliminate(self.variable(name, type_), type_) for _ in range(2)]
        return self.let(name, term, self.then(*uses))

    def use_all(self, *bound: tuple[str, Any]) -> Any:
        """Use some variables, each given with its type."""
        uses = [self.use(self.variable(name, type_), type_) for name, type_ in bound]
        return reduce(self.then, uses[:: self.choices.pick((1, -1))])

    def make(self, type_: Any) -> Any:
        """A term of the type: a parameter that is at hand, or a new one."""
        self._move()
        fitting = [each for each in self.held if not each.taken and alpha_equal(each.type, type_)]
        if fitting and (free_names(type_) or self.choices.chance(0.5)):
            chosen = self.choices.pick(fitting)
            chosen.taken = True
            return chosen.term
        return self.introduce(type_)

    def body(self, name: str, domain: Any, result: Callable[[], Any]) -> Any:
        """Of a function, which passes its parameter on to its result, or else uses it first."""
        self.held.append(parameter := Held(self.variable(name, domain), domain))
        made = result()
        self.held.remove(parameter)
        return made if parameter.taken else self.then(self.use(parameter.term, domain), made)

    @contextmanager
    def sealed(self) -> Iterator[None]:
        """Within this, no parameter from further out is at hand."""
        outer, self.held = self.held, []
        yield
        self.held = outer


def plainly_named(program: Node) -> Node:
    """With letters that it does not use, for the numbered names that a probe gives."""
    words = [
        each
        for part in walk(program)
        for value in part.shape.values(part)
        for each in (value if isinstance(value, tuple) else (value,))
        if isinstance(each, str)
    ]
    letters = chain("xyzuvwrsfghk", (f"x{number}" for number in count(1)))
    numbered = dict.fromkeys(each for each in words if re.fullmatch(r"p\d+", each))
    names = dict(zip(numbered, (each for each in letters if each not in words), strict=False))

    def renamed(value: Any) -> Any:
        if isinstance(value, Node):
            return rebuild(value, [renamed(each) for each in value.shape.values(value)])
        if isinstance(value, tuple):
            return tuple(map(renamed, value))
        return names.get(value, value) if isinstance(value, str) else value

    return renamed(program) if names else program
