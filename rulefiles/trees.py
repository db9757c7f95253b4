"""The parts of a rule file once it is read: sorts, productions, relations, rules and trees."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from calculi.shared.errors import Place
from calculi.shared.records import quick


@dataclass(eq=False, repr=False)
class Sort:
    """What a metavariable ranges over. `kind` is the keyword that declares it."""

    kind: str
    roots: tuple[str, ...]
    place: Place
    productions: list[Production] = field(default_factory=list)
    """Of a syntax; of an environment, its entries. A lone operand is an inclusion."""
    parent: Sort | None = None
    """What a subset or a context is of."""
    patterns: list[Tree] = field(default_factory=list)
    """The alternatives of a subset or a context."""
    hole: Sort | None = None
    ordered: bool = False
    capital: bool = False
    """Of names: whether a program spells them with a capital letter first."""
    cls: Any = None
    """The class of a name, a number or an environment."""
    classes: frozenset[type] = frozenset()
    """Every class that a member may have."""
    binding: bool = False
    """Whether a member may hold a binder, so that equality is up to bound names."""

    @property
    def name(self) -> str:
        return self.roots[0]

    @property
    def base(self) -> Sort:
        return self.parent.base if self.parent else self

    def __repr__(self) -> str:
        return self.name


class Meta(NamedTuple):
    """A metavariable."""

    name: str
    sort: Sort


class Operand(NamedTuple):
    name: str
    sort: Sort
    separator: str | None = None
    """None unless the operand is a sequence."""


@dataclass(eq=False, repr=False)
class Form:
    """Terminals with operands among them."""

    words: tuple[str | Operand, ...]
    place: Place

    def __post_init__(self) -> None:
        self.operands = tuple(each for each in self.words if isinstance(each, Operand))

    def __repr__(self) -> str:
        def spelt(word: str | Operand) -> str:
            if isinstance(word, str) or word.separator is None:
                return word if isinstance(word, str) else word.name
            return " ".join(filter(None, (word.name, word.separator, "...")))

        return " ".join(map(spelt, self.words))


@dataclass(eq=False, repr=False)
class Production(Form):
    sort: Sort
    level: int = 0
    marks: frozenset[str] = frozenset()
    """Of left, right, runtime, tight, flat, join, meet, monotone, print and sugar."""
    binds: dict[int, tuple[int, ...]] = field(default_factory=dict)
    """For each operand that binds, the operands that it reaches into."""
    defines: tuple[int, int] | None = None
    """Of an abbreviation, the operands that are its name and what that stands for."""
    via: Relation | None = None
    """The function that makes this form anew once a substitution has changed its operand."""
    shorthands: list[tuple[Tree, Tree]] = field(default_factory=list)
    """The two sides of each sugar in which some terms of this form are printed."""
    cls: Any = None

    @property
    def included(self) -> Sort | None:
        """The sort that this production takes in whole, if it is a lone operand."""
        (first, *rest), entry = self.words, self.sort.kind == "environment"
        lone = isinstance(first, Operand) and first.separator is None and not (rest or entry)
        return self.operands[0].sort if lone else None

    @property
    def closed(self) -> bool:
        """Whether both its ends are plain to see, so that it never needs brackets."""
        ends = (self.words[0], self.words[-1])
        return all(isinstance(each, str) for each in ends)

    @property
    def looks_grouped(self) -> bool:
        """Whether with one item it would be a term in parentheses, and so is written `(e,)`."""
        middle = [each for each in self.operands if each.separator and each.sort.base is self.sort]
        return self.words == ("(", *middle[:1], ")") and bool(middle)

    @cached_property
    def key(self) -> int:
        """The operand by which an environment knows this entry."""
        kinds = [each.sort.kind for each in self.operands]
        return kinds.index("names" if "names" in kinds else "numbers")

    def level_of(self, position: int) -> int:
        """The level at which the word at a position is read."""
        words, word = self.words, self.words[position]
        foreign = isinstance(word, Operand) and word.sort.base is not self.sort
        if foreign and "tight" in self.marks and word.sort.base.kind == "syntax":  # type: ignore[union-attr]
            return max(each.level for each in word.sort.base.productions)  # type: ignore[union-attr]
        if isinstance(word, str) or word.sort.base is not self.sort or self.enclosed(position):
            return 0
        first = "left" in self.marks and word is self.operands[0]
        last = "right" in self.marks and word is self.operands[-1] and len(words) > 1
        return self.level + (not (first or last))

    def enclosed(self, position: int) -> bool:
        around = self.words[max(0, position - 1) : position + 2 : 2]
        return 0 < position < len(self.words) - 1 and all(isinstance(w, str) for w in around)


@dataclass(eq=False, repr=False)
class Relation(Form):
    """A judgement, the reduction, a function (its result comes last), or a lattice's order."""

    kind: str = "judgement"
    """Or function, reduction or lattice; or, for one that no user sees, hidden, theorem (which may
    guess) or premise (which may too, and is no step of a derivation)."""
    outs: frozenset[int] = frozenset()
    name: str = ""
    marks: frozenset[str] = frozenset()
    """A judgement's, of first, normal and equality."""
    exact: frozenset[int] = frozenset()
    """The places of environments that it takes with no weakening."""
    written: Tree | None = None
    """The pair, such as `q/<a>`, that a hidden relation works out."""
    throughout: bool = False
    """Whether a function goes on into the parts of a term for which it has no clause."""

    @cached_property
    def sorts(self) -> list[Sort]:
        return [each.sort for each in self.operands]

    @property
    def ins(self) -> list[int]:
        return [at for at in range(len(self.operands)) if at not in self.outs]


def relation_of(metas: Iterable[Meta], outs: Iterable[Meta], place: Place) -> Relation:
    """A relation that no user sees, between some metavariables."""
    given, results = list(metas), list(outs)
    words = tuple(Operand(*each) for each in (*given, *results))
    return Relation(words, place, "hidden", frozenset(range(len(given), len(words))))


@quick
@dataclass(frozen=True, slots=True)
class Tree:
    """A pattern or a premise.

    kind      head        args
    meta      Meta
    con       Production  its operands
    number    int
    name      str, in a program
    value     a term, in a message
    seq                   items
    repeat                an item, a premise or a pair, followed by `...`
    subst                 a term, then pairs
    pair                  a term and the name that it replaces; or, for `q/<a>`,
              Relation    the values that the relation takes after the form, and the name
    plug                  a context and what is in its hole
    hole
    call      Relation    arguments
    env       (Sort, the `,` or `+` before each part)   parts
    holds     Relation    its places
    =  !=  <  <=          two sides
    in                    an entry and an environment
    every                 an entry, an environment and a premise
    fresh                 a name, then what it is fresh for
    any                   a metavariable
    not  or  and          premises
    """

    kind: str
    head: Any = None
    args: tuple[Tree, ...] = ()
    place: Place | None = field(default=None, compare=False)

    def walk(self) -> Iterator[Tree]:
        yield self
        for each in self.args:
            yield from each.walk()

    def map(self, change: Callable[[Tree], Tree]) -> Tree:
        return Tree(self.kind, self.head, tuple(map(change, self.args)), self.place)

    def replaced(self, replacements: Mapping[Meta, Tree]) -> Tree:
        if self.kind == "meta":
            return replacements.get(self.head, self)
        return self.map(lambda each: each.replaced(replacements))

    @property
    def sort(self) -> Sort | None:
        """None where only the position tells, as for a number."""
        match self.kind:
            case "meta" | "con":
                found: Sort = self.head.sort
            case "call":
                found = self.head.sorts[-1]
            case "env":
                found = self.head[0]
            case "subst" | "plug":
                inner = self.args[0].sort
                return inner and inner.base
            case _:
                return None
        return found


def meta(about: Meta, place: Place | None = None) -> Tree:
    return Tree("meta", about, (), place)


def metas(*trees: Tree) -> list[Meta]:
    """In order of first appearance."""
    found = (each.head for tree in trees for each in tree.walk() if each.kind == "meta")
    return list(dict.fromkeys(found))


def holes(tree: Tree) -> int:
    """How many holes are open in a pattern. Only a context has one."""
    if tree.kind == "hole":
        return 1
    if tree.kind in ("meta", "call"):
        return int(tree.sort is not None and tree.sort.kind == "context")
    if tree.kind == "con":
        parts = zip(tree.head.operands, tree.args, strict=True)
        return sum(holes(each) for operand, each in parts if operand.sort.kind != "context")
    return sum(map(holes, tree.args[1:] if tree.kind == "plug" else tree.args))


@dataclass(frozen=True, eq=False)
class Rule:
    """A rule, or a function's clause."""

    name: str
    premises: tuple[Tree, ...]
    conclusion: Tree
    place: Place
    admissible: bool = False
    """Whether the other rules derive all that it does, so that it is never searched."""
    above: frozenset[str] | None = None
    """For subsumption: the only rules whose premises need it to find a result that is not known."""

    @property
    def relation(self) -> Relation:
        relation: Relation = self.conclusion.head
        return relation

    @property
    def trees(self) -> tuple[Tree, ...]:
        return (self.conclusion, *self.premises)


def rule_of(name: str, relation: Relation, premises: Iterable[Tree]) -> Rule:
    """The one rule of a relation that `relation_of` made."""
    places = tuple(meta(Meta(each.name, each.sort)) for each in relation.operands)
    return Rule(name, tuple(premises), Tree("holds", relation, places), relation.place)


def repeated(*trees: Tree) -> set[Meta]:
    """The metavariables that stand for sequences: those that occur only before a `...`."""

    def outside(tree: Tree) -> Iterator[Meta]:
        if tree.kind == "meta":
            yield tree.head
        for each in tree.args if tree.kind != "repeat" else ():
            yield from outside(each)

    return set(metas(*trees)).difference(*map(outside, trees))
