"""Writes a ladder of `if` and `for`, and on it the Python that builds the value of a pattern.

What follows a rung runs once for each way of getting there. Nothing that a user wrote goes into the
code; all such things are constants, under names of our own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple, Protocol

from rulefiles.grammar import reachable
from rulefiles.trees import Meta, Production, Relation, Sort, Tree, metas


class Names(Protocol):
    """What generated code may call things."""

    def constant(self, value: object) -> str: ...
    def number(self) -> str: ...
    def function(self, relation: Relation) -> str: ...
    def maker(self, production: Production) -> str: ...
    def makers(self) -> str: ...
    def tester(self, subset: Sort) -> str: ...
    def splitter(self, context: Sort) -> str: ...
    def structural(self, environment: Sort) -> str: ...


class Bounds(NamedTuple):
    """An environment that is not chosen yet: some part of a pool, between two bounds."""

    pool: str
    low: str
    high: str


@dataclass
class Scope:
    """The code for each thing that is known at some point."""

    values: dict[Meta, str] = field(default_factory=dict)
    frames: dict[Meta, str] = field(default_factory=dict)
    """Contexts that came from splitting a term."""
    pools: dict[object, Bounds] = field(default_factory=dict)
    """By metavariable, or by the set of those that share a place."""
    roots: list[str] = field(default_factory=list)
    """Whatever a new name must be fresh for."""
    pending: list[Tree] = field(default_factory=list)
    """The premises that are still to be written."""
    proofs: str = "()"
    inside_repeat: bool = False

    @property
    def known(self) -> set[Meta]:
        return {*self.values, *self.frames, *(each for each in self.pools if type(each) is Meta)}


def listed(parts: Sequence[str]) -> str:
    return f"({''.join(f'{each}, ' for each in parts)})"


class Ladder:
    def __init__(self, names: Names, repeated: set[Meta]) -> None:
        self.names, self.repeated = names, repeated
        self.lines: list[str] = []
        self.depth, self.scope, self._numbers = 1, Scope(), count()
        self.calls = 0

    def line(self, text: str) -> None:
        self.lines.append(" " * self.depth + text)

    def block(self, text: str) -> None:
        self.line(f"{text}:")
        self.depth += 1

    def temp(self) -> str:
        return f"v{next(self._numbers)}"

    def let(self, code: str) -> str:
        if code.isidentifier():
            return code
        self.line(f"{(name := self.temp())} = {code}")
        return name

    def unless_none(self, code: str) -> str:
        self.block(f"if ({(name := self.temp())} := {code}) is not None")
        return name

    def loop(self, width: int, code: str) -> list[str]:
        parts = [self.temp() for _ in range(width)]
        self.block(f"for {listed(parts) if parts else '_'} in {code}")
        return parts

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Code after this does not depend on the code in it, and knows none of what it learnt."""
        depth, scope = self.depth, self.scope
        self.scope = Scope(*map(copy, vars(scope).values()))
        yield
        self.depth, self.scope = depth, scope

    def for_each(self, tree: Tree, body: Callable[[str], list[str]], items: str = "") -> list[str]:
        """Write `body` for each element of the sequences in `tree`, and of `items`.

        What it determines is then known as a sequence, and so is each value that it returns.
        """
        known = [
            each for each in metas(tree) if each in self.repeated and each in self.scope.values
        ]
        sequences = [*filter(None, [items]), *(self.scope.values[each] for each in known)]
        if sequences[1:]:
            self.block(f"if {' == '.join(f'len({each})' for each in sequences)}")
        rows, before = self.let("[]"), set(self.scope.values)
        with self.aside():
            elements = self.loop(len(sequences), f"zip({', '.join(sequences)})")
            self.scope.values.update(zip(known, elements[bool(items) :], strict=True))
            self.scope.inside_repeat, self.scope.pending = True, []
            self.line(f"{rows}.append({(row := self.temp())} := [])")
            returned = body(elements[0])
            new = [e for e in self.scope.values if e not in before and e not in self.scope.pools]
            self.line(
                f"{row}.append({listed([*returned, *map(self.scope.values.__getitem__, new)])})"
            )
            put_off = self.scope.pending
        width = len(returned) + len(new)
        results = self.loop(width, f"columns({rows}, {width})")
        for each, column in zip(new, results[len(returned) :], strict=True):
            if each not in self.repeated:
                self.block(f"if {column} and all([same({column}[0], x) for x in {column}])")
            self.scope.values[each] = column if each in self.repeated else f"{column}[0]"
        self.scope.pending += [Tree("repeat", None, (each,), each.place) for each in put_off]
        return results[: len(returned)]

    def build(self, tree: Tree) -> str:
        """Code for the value of a pattern whose metavariables are all known."""
        head, args, constant = tree.head, tree.args, self.names.constant
        match tree.kind:
            case "meta":
                return self._value_of(head)
            case "number":
                return f"{self.names.number()}({head:d})"
            case "hole":
                return "HOLE"
            case "con" if (value := self._ground(tree)) is not None:
                return constant(value)
            case "con":
                parts = list(map(self.build, args))
                for at in head.binds:
                    several = head.operands[at].separator is not None
                    parts[at] = (
                        f"tuple([x.name for x in {parts[at]}])" if several else f"{parts[at]}.name"
                    )
                return f"{self.names.maker(head)}({', '.join(parts)})"
            case "seq":
                return listed(
                    [f"{'*' * (each.kind == 'repeat')}{self.build(each)}" for each in args]
                )
            case "repeat":
                return self.for_each(tree, lambda _: [self.build(args[0])])[0]
            case "pair" if head:
                cls, function = constant(head.written.args[1].head.cls), self.names.function(head)
                return listed([self.build(args[1]), cls, function, self.build(args[0])])
            case "pair":
                return listed([self.build(args[1]), self.build(args[0])])
            case "subst":
                return self._substitution(tree)
            case "plug":
                if frames := self.scope.frames.get(args[0].head):
                    return f"plug({frames}, {self.build(args[1])})"
                return f"fill({self.build(args[0])}, {self.build(args[1])})"
            case "call":
                self.calls += 1
                parts = list(map(self.build, args))
                self.calls -= 1
                return self._call(head, parts)
        return self._build_environment(tree)

    def _ground(self, tree: Tree) -> object:
        """The value of a pattern that is all constructors, made once; None for any other."""
        if tree.kind != "con":
            return None
        parts = list(map(self._ground, tree.args))
        plain = not parts or self.names.maker(tree.head) == self.names.constant(tree.head.cls)
        return tree.head.cls(*parts) if plain and None not in parts else None

    def _substitution(self, tree: Tree) -> str:
        forms = tuple(each for each in tree.args[1:] if each.kind == "pair" and each.head)
        pairs = self.build(Tree("seq", None, tuple(e for e in tree.args[1:] if e not in forms)))
        old = self.let(self.build(tree.args[0]))
        if forms:
            occurrences = self.build(Tree("seq", None, forms))
            new = self.let(f"replaced({old}, dict({pairs}), {occurrences}, {self.names.makers()})")
        else:
            new = self.let(f"substitute({old}, dict({pairs}))")
        functions = [
            f"{self.names.constant(each.cls)}: {self.names.function(each.via)}"
            for sort in (reachable(tree.sort) if tree.sort else ())
            for each in sort.productions
            if each.via and not each.included
        ]
        if not functions:
            return new
        return self.unless_none(f"rebuilt({old}, {new}, {{{', '.join(functions)}}})")

    def _value_of(self, about: Meta) -> str:
        scope = self.scope
        if about in scope.frames:
            return f"plug({scope.frames[about]}, HOLE)"
        if about not in scope.values:
            pool, low, high = scope.pools[about]
            self.block(
                f"for {(chosen := self.temp())} in {pool}.between({low}, {high}, {not self.calls})"
            )
            self.line("search.pay()")
            scope.pools[about] = Bounds(pool, chosen, chosen)
            scope.values[about] = self.let(f"{pool}.chosen({chosen})")
        return scope.values[about]

    def _call(self, function: Relation, args: list[str]) -> str:
        if name := self.names.function(function):
            return self.unless_none(f"{name}({', '.join(args)})")
        left, right = (f"{each}.value" for each in args)
        total = f"{left} + {right}" if function.name == "add" else f"max(0, {left} - {right})"
        return f"{self.names.number()}({total})"

    def _build_environment(self, tree: Tree) -> str:
        (sort, joins), parts = tree.head, list(map(self.build, tree.args))
        if not parts:
            return self.names.constant(sort.cls())
        if joins == ("", ",") and [each.kind for each in tree.args] == ["meta", "con"]:
            return self.unless_none(f"{parts[0]}.extended({parts[1]})")
        shared = "+" in joins or any(each.head == "+" for each in tree.args)
        structural = self.names.structural(sort) if shared else "None"
        return self.unless_none(
            f"union({self.names.constant(sort.cls)}, {structural}, {', '.join(parts)})"
        )
