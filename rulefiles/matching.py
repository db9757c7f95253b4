"""Writes the Python that matches a pattern against a value, or builds the value of one.

The code is a ladder of `if` and `for`: what follows runs once for each way of matching. Nothing
that a user wrote goes into it; all such things are constants, under names of our own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple, Protocol

from rulefiles.grammar import reachable
from rulefiles.modes import COMPUTED
from rulefiles.trees import Meta, Production, Relation, Sort, Tree, holes, meta, metas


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


def _passes_binders(context: Sort, seen: tuple[Sort, ...] = ()) -> bool:
    """Whether its hole may be under a binder."""
    parts = [each for pattern in context.patterns for each in pattern.walk()]
    others = {e.head.sort for e in parts if e.kind == "meta" and holes(e)}.difference(
        seen, [context]
    )
    bound = (
        e.args[at]
        for e in parts
        if e.kind == "con"
        for over in e.head.binds.values()
        for at in over
    )
    return any(map(holes, bound)) or any(_passes_binders(each, (*seen, context)) for each in others)


def listed(parts: Sequence[str]) -> str:
    return f"({''.join(f'{each}, ' for each in parts)})"


class Matcher:
    def __init__(self, names: Names, repeated: set[Meta], harmless: set[Meta]) -> None:
        self.names, self.repeated = names, repeated
        self.harmless = harmless
        """Bound names that are only substituted away, and so need not be fresh."""
        self.lines: list[str] = []
        self.depth, self.scope, self._numbers = 1, Scope(), count()
        self.calls = 0
        self.defining = False
        """In a subset or a context, where two uses of a metavariable are unrelated."""
        self.hole: tuple[Tree, str, str] | None = None
        self.split: dict[str, tuple[str, str]] = {}
        """For each value that was split, its frames and what was in the hole."""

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

    def match(self, tree: Tree, value: str, position: Sort | None, frames: str = "") -> None:
        """`position` is a sort that the value has. `frames` is for the way to a context's hole."""
        if frames and tree.kind in ("hole", "meta", "plug"):
            self.hole = tree, value, frames
        elif tree.kind in COMPUTED:
            self._match_computed(tree, value, position)
        elif tree.kind == "meta":
            self._match_meta(tree, value, position)
        elif tree.kind == "number":
            self.block(f"if {value} == {self.build(tree)}")
        elif tree.kind == "hole":
            self.block(f"if type({value}) is Hole")
        elif tree.kind == "con":
            self._match_production(tree, self.let(value), frames)
        elif tree.kind == "seq":
            self._match_sequence(tree, self.let(value), position, frames)
        elif tree.kind == "plug":
            self._match_context(tree, self.let(value))
        else:
            self._match_environment(tree, self.let(value))

    def equal(self, left: str, right: str, sort: Sort | None) -> str:
        return f"{left} == {right}" if sort and not sort.binding else f"same({left}, {right})"

    def belongs(self, sort: Sort, value: str, position: Sort | None) -> None:
        if sort.kind == "subset":
            self.block(f"if {self.names.tester(sort)}({value})")
        elif position is None or not position.classes <= sort.classes:
            self.block(f"if type({value}) in {self.names.constant(sort.classes)}")

    def _match_meta(self, tree: Tree, value: str, position: Sort | None) -> None:
        about = tree.head
        if about in self.scope.known:
            self.block(f"if {self.equal(value, self.build(tree), about.sort)}")
            return
        value = value if self.defining else self.let(value)
        if about.sort.kind != "context":
            self.belongs(about.sort, value, position)
        if not self.defining:
            self.scope.values[about] = value

    def _match_computed(self, tree: Tree, value: str, position: Sort | None) -> None:
        if self.scope.known >= set(metas(tree)):
            self.block(f"if {self.equal(value, self.build(tree), tree.sort)}")
            return
        later = Meta(f"#{self.temp()}", tree.sort or position)  # type: ignore[arg-type]
        self.scope.values[later] = self.let(value)
        self.repeated |= {later} if self.scope.inside_repeat else set()
        self.scope.pending.append(Tree("=", None, (meta(later), tree), tree.place))

    def _match_production(self, tree: Tree, value: str, frames: str) -> None:
        production = tree.head
        self.block(f"if type({value}) is {self.names.constant(production.cls)}")
        constants = [
            at for at, each in enumerate(tree.args) if each.kind == "con" and not each.args
        ]
        for at in constants:  # they tell rules apart, and cost less than opening a binder
            self.match(tree.args[at], f"{value}.f{at}", None)
        if production.binds and not self.defining:
            value = self._open(tree, value)
        for at in sorted(
            set(range(len(tree.args))).difference(constants),
            key=lambda at: (at not in production.binds, at),
        ):
            operand, part, code = production.operands[at], tree.args[at], f"{value}.f{at}"
            if at in production.binds:
                if self.defining and part.kind == "meta":
                    continue
                cls = self.names.constant(operand.sort.cls)
                code = (
                    f"{cls}({code})" if operand.separator is None else f"tuple(map({cls}, {code}))"
                )
            inner = f"({value}, {at}, None, {frames})" if frames and holes(part) else ""
            self.match(
                part, code, operand.sort.base, "" if operand.sort.kind == "context" else inner
            )
            self.scope.roots += [f"{value}.f{at}"] if at in production.binds else []

    def _open(self, tree: Tree, value: str) -> str:
        """The same term with binders that have the names the rule wants, or names not in use."""
        binders, roots = sorted(tree.head.binds), ", ".join(self.scope.roots)
        if self.harmless >= set(metas(*(tree.args[at] for at in binders))):
            return value
        wanted = [
            self.build(tree.args[at]) if self.scope.known >= set(metas(tree.args[at])) else "None"
            for at in binders
        ]
        code = f"opened({value}, {listed(wanted)}, {roots})"
        if all(tree.args[at].kind == "meta" for at in binders):
            fields = [f"{value}.f{at}" for at in binders]
            fine = [
                f"not in_use({own}, {''.join(f'{each}, ' for each in fields[:at])}{roots})"
                if want == "None"
                else f"{own} == {want}.name"
                for at, (own, want) in enumerate(zip(fields, wanted, strict=True))
            ]
            code = f"{value} if {' and '.join(fine)} else {code}"
        return self.unless_none(code)

    def _match_sequence(self, tree: Tree, value: str, position: Sort | None, frames: str) -> None:
        single = tuple(each.kind != "repeat" for each in tree.args)
        parts = (
            [value] if single == (False,) else self.loop(len(single), f"cuts({value}, {single})")
        )
        before = ["0"]
        for item, part in zip(tree.args, parts, strict=True):
            if item.kind == "repeat":
                self._match_all(item.args[0], part, position)
            else:
                here = frames.replace("None", "+".join(before), 1) if holes(item) else ""
                self.match(item, part, position, here)
            before.append(f"len({part})" if item.kind == "repeat" else "1")

    def _match_all(self, item: Tree, items: str, position: Sort | None) -> None:
        def one(element: str) -> list[str]:
            self.match(item, element, position)
            return []

        self.for_each(item, one, items)

    def _match_context(self, tree: Tree, value: str) -> None:
        context, inner = tree.args
        if value not in self.scope.roots and _passes_binders(context.head.sort):
            value = self.let(f"apart({value}, {', '.join(self.scope.roots)})")
        frames, filler = self.loop(2, f"{self.names.splitter(context.head.sort)}({value})")
        self.split[value] = frames, filler
        self.scope.roots += [filler] * _passes_binders(context.head.sort)
        self.match(inner, filler, context.head.sort.hole)
        if context.head in self.scope.known:
            self.block(f"if same(plug({frames}, HOLE), {self.build(context)})")
        elif not self.defining:
            self.scope.frames[context.head] = frames

    def find_entry(self, entry: Tree, among: str) -> str:
        """Match each entry of an environment or a pool that fits, and give the code of its key."""
        key = entry.args[entry.head.key]
        if self.scope.known >= set(metas(key)) and not self.defining:
            name = self.let(f"{self.build(key)}.name")
            found = self.unless_none(f"{among}.of.get({name})")
        else:
            name, found = self.loop(2, f"{among}.of.items()")
        self.match(entry, found, None)
        return name

    def _match_environment(self, tree: Tree, value: str) -> None:
        sort, parts = tree.head[0], tree.args
        if any(each.kind == "repeat" for each in parts) or (
            parts and self.scope.known >= set(metas(tree)) and not sort.ordered
        ):
            self._match_computed(tree, value, sort)
        elif sort.ordered:
            single = tuple(each.kind == "con" for each in parts)
            pieces = self.loop(
                len(parts), f"segments({value}, {single}, {self.names.structural(sort)})"
            )
            for part, piece in zip(parts, pieces, strict=True):
                self.match(part, piece, sort)
        else:
            for entry in (each for each in parts if each.kind == "con"):
                value = self.let(f"{value}.without({self.find_entry(entry, value)})")
            rest = [each for each in parts if each.kind != "con"]
            if not rest:
                self.block(f"if not {value}.of")
            pieces = self.loop(len(rest), f"shares({value}, {len(rest)})") if rest[1:] else [value]
            for part, piece in zip(rest, pieces, strict=False):
                self.match(part, piece, sort)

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

    def define(self, sort: Sort, pattern: Tree) -> None:
        """One case of a subset, which returns True, or of a context, which adds to `found`."""
        self.defining = True
        with self.aside():
            if sort.kind == "subset":
                self.match(pattern, "x", sort.base)
                self.line("return True")
            else:
                self._descend(sort, pattern, "x", "frames")

    def _descend(self, sort: Sort, pattern: Tree, value: str, frames: str) -> None:
        self.match(pattern, value, None, frames)
        assert self.hole is not None
        tree, value, way = self.hole
        if tree.kind == "hole":
            self.line(f"found.append(({way}, {value}))")
        elif tree.kind == "meta":
            self.line(f"{self.names.splitter(tree.head.sort)}_into({value}, {way}, found)")
        else:
            way, splitter = self.let(way), self.names.splitter(tree.args[0].head.sort)
            deeper, filler = self.loop(2, f"{splitter}_into({value}, {way}, [])")
            if tree.args[1].sort is sort:  # or it would ask the same of the same term for ever
                self.block(f"if {deeper} is not frames")
            self._descend(sort, tree.args[1], filler, deeper)
