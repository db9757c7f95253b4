"""The sorts as Ott and Coq see them: each is a list of constructors."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TypeVar

from reports.ott.names import Names, unused
from rulefiles.definition import Definition
from rulefiles.trees import Form, Meta, Operand, Production, Sort, Tree, meta, metas

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Constructor:
    name: str
    words: tuple[str | Meta, ...]
    pattern: Tree | None = None
    """What it stands for, in terms of its fields."""

    @property
    def fields(self) -> list[Meta]:
        return [each for each in self.words if isinstance(each, Meta)]

    def binders(self, field: Meta) -> list[Meta]:
        """The fields that are bound in this one."""
        return [
            name
            for each in (self.pattern.walk() if self.pattern else ())
            if each.kind == "con"
            for at, over in each.head.binds.items()
            if field in metas(*(each.args[place] for place in over))
            for name in metas(each.args[at])
        ]

    @property
    def bound(self) -> set[Meta]:
        return {name for each in self.fields for name in self.binders(each)}


def closure(start: T, step: Callable[[T], Iterable[T]]) -> list[T]:
    found = [start]
    for each in found:
        found += [other for other in dict.fromkeys(step(each)) if other not in found]
    return found


def groups(items: Iterable[T], step: Callable[[T], Iterable[T]]) -> list[list[T]]:
    """Those that reach each other, each group after the groups that it reaches."""
    reached = {each: frozenset(closure(each, step)) for each in items}
    order = sorted(dict.fromkeys(reached.values()), key=len)
    return [[each for each in reached if reached[each] == key] for key in order]


def has_sequence(form: Form) -> bool:
    return any(each.separator is not None for each in form.operands)


def numbered(about: Iterable[Meta]) -> list[Meta]:
    """All different, and none that a Coq pattern would take for a constructor."""
    found: list[Meta] = []
    for name, sort in about:
        found.append(Meta(unused(name, ["S", "O", "I", *(each.name for each in found)]), sort))
    return found


def filled(form: Form, parts: Sequence[Meta]) -> tuple[str | Meta, ...]:
    given = iter(parts)
    return tuple(next(given) if isinstance(each, Operand) else each for each in form.words)


class Syntax:
    def __init__(self, definition: Definition) -> None:
        self.grammar, self.names = definition.grammar, Names(definition.grammar)
        declared = self.grammar.sorts
        self.number = next((each for each in declared if each.kind == "numbers"), None)
        self.entries = {
            each: Sort("syntax", (self.names.added_root(f"{each.name}entry"),), each.place)
            for each in declared
            if each.kind == "environment"
        }
        self.sorts = [
            each for each in (*declared, *self.entries.values()) if self.home(each) is each
        ]
        self._types = {each: self.names.added_root(f"{each.name}Sort") for each in self.sorts}
        # Before the constructors, so that in a clash it is the rule that keeps its name.
        self.titles = {e.name: self.names.identifier(e.name) for e in definition.named_rules}
        self.constructors: dict[Sort, list[Constructor]] = {each: [] for each in self.sorts}
        self.of: dict[Production, Constructor] = {}
        self.omitted: list[tuple[Sort, Production | Tree]] = []
        for each in self.grammar.productions:
            if has_sequence(each):
                self.omitted.append((each.sort, each))
            elif each not in definition.sugar:
                owner = self.entries.get(each.sort, each.sort)
                self.constructors[owner].append(made := self.constructor(owner, each))
                self.of[each] = made
        for sort, entry in self.entries.items():
            words = (Meta(sort.name, sort), ",", Meta(entry.name, entry))
            self.constructors[sort] = [
                Constructor(self._name(sort, "empty"), ("empty",)),
                Constructor(self._name(sort, "cons"), words),
            ]
        for sort in (each for each in declared if each.parent):
            self.constructors[sort] = []
            for pattern in sort.patterns:
                self._add_alternative(sort, pattern)
        self.subrules = [each for each in declared if each.kind == "subset"]
        while nested := [each for each in self.subrules if not self._is_subrule(each)]:
            self.subrules.remove(nested[0])

    def home(self, sort: Sort) -> Sort:
        """The sort whose Coq type this one shares."""
        if sort.kind == "numbers":
            return self.number or sort
        return sort.base if sort.kind == "subset" else sort

    def type(self, sort: Sort) -> str:
        return self.names.roots[self._types[self.home(sort)]]

    def parts(self, sort: Sort) -> list[Sort]:
        return [self.home(field.sort) for each in self.constructors[sort] for field in each.fields]

    def operands(self, form: Form) -> list[Meta]:
        homes = ((each, self.home(each.sort)) for each in form.operands)
        return numbered(
            Meta(home.name if each.sort.kind == "subset" else each.name, home)
            for each, home in homes
        )

    def _name(self, sort: Sort, hint: str) -> str:
        return self.names.identifier(f"{sort.name}_{hint}")

    def _hint(self, form: Production) -> str:
        words = (each for each in form.words if isinstance(each, str) and each.isalpha())
        otherwise = (
            form.included.name if form.included else f"form{form.sort.productions.index(form) + 1}"
        )
        return next(words, otherwise)

    def constructor(self, owner: Sort, form: Production) -> Constructor:
        fields = self.operands(form)
        pattern = Tree("con", form, tuple(map(meta, fields)))
        return Constructor(self._name(owner, self._hint(form)), filled(form, fields), pattern)

    def _add_alternative(self, sort: Sort, pattern: Tree) -> None:
        if not all(
            each.head in self.of
            if each.kind == "con"
            else each.kind in ("meta", "hole", "plug", "number")
            for each in pattern.walk()
        ):
            self.omitted.append((sort, pattern))
            return
        # Two uses of a metavariable in an alternative are unrelated.
        fresh = iter(numbered(each.head for each in pattern.walk() if each.kind == "meta"))

        def apart(tree: Tree) -> Tree:
            return meta(next(fresh)) if tree.kind == "meta" else tree.map(apart)

        pattern = apart(pattern)
        hint = self._hint(pattern.head) if pattern.kind == "con" else pattern.kind
        made = Constructor(self._name(sort, hint), tuple(self._words(pattern)), pattern)
        self.constructors[sort].append(made)

    def _words(self, tree: Tree, inner: bool = False) -> list[str | Meta]:
        if tree.kind in ("meta", "hole", "number"):
            return [{"hole": "[]", "number": str(tree.head)}.get(tree.kind, tree.head)]
        if tree.kind == "plug":
            return [*self._words(tree.args[0]), "[", *self._words(tree.args[1]), "]"]
        parts = (self._words(each, True) for each in tree.args)
        words = [w for e in tree.head.words for w in ([e] if isinstance(e, str) else next(parts))]
        return ["(", *words, ")"] if inner and not tree.head.closed else words

    def _is_subrule(self, sort: Sort) -> bool:
        """Ott wants each alternative to be a production of the whole sort, one level deep."""

        def fits(part: Tree, wanted: Sort) -> bool:
            found = part.head.sort if part.kind == "meta" else None
            return found is wanted or (found in self.subrules and found.base is wanted)

        def flat(tree: Tree) -> bool:
            if tree.kind == "meta":
                return any(each.included is tree.head.sort for each in sort.base.productions)
            own = tree.kind == "con" and tree.head.sort is sort.base
            return own and all(map(fits, tree.args, (e.sort for e in tree.head.operands)))

        patterns = [each.pattern for each in self.constructors[sort] if each.pattern]
        distinct = len({each.head for each in patterns}) == len(patterns) > 0
        return sort.parent is sort.base and distinct and all(map(flat, patterns))

    def checked_by_ott(self, sort: Sort) -> bool:
        """Whether every subset that a subset or a context rests on is a subrule."""

        def inner(outer: Sort) -> list[Sort]:
            return [
                e.sort for made in self.constructors[outer] for e in made.fields if e.sort.parent
            ]

        return all(e in self.subrules for e in closure(sort, inner) if e.kind == "subset")

    def fresh(self, sort: Sort, taken: set[str]) -> Meta:
        """A metavariable that is not taken, and from now on is."""
        names = (f"{sort.name}{at}" for at in count(1))
        taken.add(name := next(each for each in names if each not in taken))
        return Meta(name, sort)
