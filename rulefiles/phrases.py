"""Turns a calculus's grammar into parser rules, each of which builds its tree."""

from __future__ import annotations

import re
from collections.abc import Hashable
from functools import partial
from itertools import product
from typing import Any

from calculi.shared.errors import Place
from rulefiles.earley import Earley
from rulefiles.grammar import Grammar, included
from rulefiles.trees import Form, Operand, Production, Sort, Tree, holes

RULES, PROGRAMS, STATES = "rules", "programs", "states"
"""What is read. A state is like a program, but may hold run-time forms."""

PREMISE, CONCLUSION, CLAUSE, CONDITION, CONFIGURATION, FINAL, SUGAR = (
    (each,) for each in ("premise", "conclusion", "clause", "if", "start", "final", "sugar")
)
_NUMBER, LITERAL = ("number",), ("a number",)
WORD = re.compile(r"\d*(?:[^\W\d]|')[\w'′’]*|\d+")


def symbol_of(sort: Sort, level: int = 0) -> Hashable:
    return _NUMBER if sort.kind == "numbers" else (sort.base, level)


def _first(parts: tuple[Any, ...], _: Place) -> Any:
    return parts[0]


def _else(parts: tuple[Any, ...], _: Place) -> Any:
    return parts[0]


def _second(parts: tuple[Any, ...], _: Place) -> Any:
    return parts[1]


def _trees(parts: tuple[Any, ...]) -> tuple[Tree, ...]:
    return tuple([each for each in parts if type(each) is not str])


def _making(kind: str, head: Any = None) -> Any:
    return lambda parts, place: Tree(kind, head, _trees(parts), place)


class Phrases:
    def __init__(self, grammar: Grammar, reads: str) -> None:
        self.grammar, self.reads, self.earley = grammar, reads, Earley()
        self.add = self.earley.add
        self.earley.last_resorts.add(_else)
        for sort in grammar.sorts:
            self._add_sort(sort)
        if reads == RULES:
            self._add_patterns()
            self._add_premises()

    def _add_sort(self, sort: Sort) -> None:
        top = symbol_of(sort)
        if sort.kind == "numbers":
            self.add(top, [LITERAL], _first)
        elif sort.kind == "names" and self.reads != RULES:
            self.add(top, [("name", sort)], _first)
        elif sort.kind == "environment":
            self._add_environment(sort)
        elif sort.kind == "syntax":
            atom = atom_of(sort)
            for level in range(max(each.level for each in sort.productions) + 1):
                self.add((sort, level), [(sort, level + 1)], _first)
            self.add(atom, ["(", top, ")"], _second)
            for each in sort.productions:
                if "runtime" in each.marks and self.reads == PROGRAMS:
                    continue
                if other := each.included:
                    at = (sort, each.level) if other.kind == "syntax" else atom
                    self.add(at, [symbol_of(other)], _else if "otherwise" in each.marks else _first)
                else:
                    self._add_form(atom if each.closed else (sort, each.level), "con", each)
            self._add_open_ends(sort)
            if self.reads != PROGRAMS and any(
                each.kind == "context" for each in self.grammar.sorts
            ):
                for spelling in (["[", "]"], ["[]"]) if self._has_terminal("[]") else (["[", "]"],):
                    self.add(atom, spelling, _making("hole"))

    def _add_open_ends(self, sort: Sort) -> None:
        """A binder needs no parentheses at the end of a tighter form, as in `t * forall a. s`."""
        forms = [
            each
            for each in sort.productions
            if getattr(each.words[-1], "sort", None) is sort
            and not ("runtime" in each.marks and self.reads == PROGRAMS)
        ]
        right = [each for each in forms if "right" in each.marks]
        binders = [e for e in right if not e.level and e.binds and isinstance(e.words[0], str)]
        trailing = {each.level for each in forms if "trailing" in each.marks}
        ends = {
            each: each.level_of(len(each.words) - 1)
            for each in (forms if binders else ())
            if each.level
            and (each.level in trailing or (each in right and isinstance(each.words[0], Operand)))
        }
        for level in sorted(set(ends.values())):
            for each in binders:
                self._add_form(("end", sort, level), "con", each)
            for each in (e for e in ends if e.level >= level):
                self._add_form(("end", sort, level), "con", each, last=("end", sort, ends[each]))
        for each, level in ends.items():
            self._add_form(symbol_of(sort), "con", each, last=("end", sort, level))

    def _has_terminal(self, word: str) -> bool:
        return any(word in each.words for each in self.grammar.productions)

    def _add_environment(self, sort: Sort) -> None:
        top, part = symbol_of(sort), atom_of(sort)

        def joined(parts: tuple[Any, ...], place: Place) -> Tree:
            left, join, right = parts
            (joins, items), (more_joins, more) = _parts_of(left), _parts_of(right)
            joins += (join, *more_joins[1:]) if more else ()
            return Tree("env", (sort, ("", *joins[1:])[: len(joins)]), items + more, place)

        def alone(parts: tuple[Any, ...], place: Place) -> Tree:
            joins, items = _parts_of(parts[0])
            whole = parts[0].kind not in ("con", "env")
            return parts[0] if whole else Tree("env", (sort, joins), items, place)

        def spread(parts: tuple[Any, ...], place: Place) -> Tree:
            left, join, _ = parts
            joins, items = _parts_of(left)
            last = tuple(Tree("repeat", join, (each,), place) for each in items[-1:])
            return Tree("env", (sort, joins), (*items[:-1], *last), place)

        for each in sort.productions:
            self._add_form(("entry", sort), "con", each)
        self.add(top, [part], alone)
        self.add(part, [("entry", sort)], _first)
        self.add(part, ["empty"], _making("env", (sort, ())))
        self.add(part, ["(", top, ")"], _second)
        for join in ",+" if self.reads == RULES else ",":
            self.add(top, [top, join, part], joined)
            if self.reads == RULES:
                self.add(top, [top, join, "..."], spread)

    def _add_form(
        self, symbol: Hashable, kind: str, form: Form, words: Any = None, last: Hashable = None
    ) -> None:
        """A rule for each choice of which sequences are empty, since no rule may be."""
        words = form.words if words is None else words
        options: list[list[Any]] = []
        for position, word in enumerate(words):
            if isinstance(word, str):
                options.append([word])
                continue
            level = form.level_of(position) if isinstance(form, Production) else 0
            item = last if last and position == len(words) - 1 else symbol_of(word.sort, level)
            if word.separator is None:
                options.append([item])
            else:
                options.append([self._sequence(item, word.separator), None])
        if isinstance(form, Production) and form.looks_grouped:
            (items,) = form.operands
            self.add(
                symbol, ["(", symbol_of(items.sort), items.separator, ")"], partial(_lone, form)
            )
        for chosen in product(*options):
            if body := [each for each in chosen if each is not None]:
                self.add(symbol, body, partial(_formed, kind, form, words, chosen))

    def _sequence(self, item: Hashable, separator: str) -> Hashable:
        symbol, between = ("sequence", item, separator), [separator] if separator else []

        def longer(parts: tuple[Any, ...], place: Place) -> Tree:
            return Tree("seq", None, (*parts[0].args, parts[-1]), place)

        def repeat(parts: tuple[Any, ...], place: Place) -> Tree | None:
            *items, last = parts[0].args
            again = Tree("repeat", None, (last,), last.place)
            return None if last.kind == "repeat" else Tree("seq", None, (*items, again), place)

        if symbol not in self.earley.rules:
            self.add(symbol, [item], _making("seq"))
            self.add(symbol, [symbol, *between, item], longer)
            for spelling in ([*between, "..."], ["..."]) if self.reads == RULES else ():
                self.add(symbol, [symbol, *spelling], repeat)
        return symbol

    def _add_patterns(self) -> None:
        """What a rule may write and a program may not."""
        sorts, pairs = self.grammar.sorts, ("pairs",)
        bases = [each for each in sorts if each.parent is None]
        for sort in bases:
            atom = atom_of(sort)
            for inner in included(sort):
                self.add(atom, [("meta", inner)], _first)
                for each in self.grammar.functions:
                    if symbol_of(each.sorts[-1]) == symbol_of(inner):
                        self._add_form(atom, "call", each, each.words[:-2])
                for context in (c for c in sorts if c.kind == "context" and c.base is inner):
                    body = [("meta", inner), "[", symbol_of(context.hole or inner), "]"]
                    self.add(atom, body, partial(_plugged, context))
                if inner.kind == "names":
                    self.add(("pair",), [symbol_of(sort), "/", symbol_of(inner)], _making("pair"))
            for form in sort.productions if sort.kind == "syntax" else ():
                named = any(operand.sort.kind == "names" for operand in form.operands)
                if named and not (form.binds or form.included):
                    self._add_form(("occurrence", sort), "con", form)
            if ("occurrence", sort) in self.earley.rules:
                self.add(("pair",), [symbol_of(sort), "/", ("occurrence", sort)], _making("pair"))
            if sort.kind in ("syntax", "environment"):
                self.add(atom, [atom, "[", pairs, "]"], _substituting)
            self.add(("value",), [symbol_of(sort)], _first)
        self.add(pairs, [self._sequence(("pair",), ",")], _first)

    def _add_premises(self) -> None:
        grammar, add = self.grammar, self.add
        simple, negated, both, every = ("simple",), ("negated",), ("both",), ("every",)
        either, values = ("either",), ("values",)
        for each in grammar.relations:
            if each.kind == "function":
                self._add_form(("equation",), "holds", each)
            else:
                self._add_form(CONCLUSION, "holds", each)
            if each.kind == "lattice" and len(each.sorts) == 3:
                side, entry = symbol_of(each.sorts[1]), ("entry", each.sorts[0])
                add(("assume", each), ["assume", side, "<=", side, "for", entry], _making("seq"))
        for sort in (each for each in grammar.sorts if each.parent is None):
            top = symbol_of(sort)
            for sign in ("=", "!=", *(("<", "<=") if sort.kind == "numbers" else ())):
                add(simple, [top, sign, top], partial(_comparing, sign))
            add(simple, ["any", ("meta", sort)], _making("any"))
            if sort.kind == "names":
                add(simple, ["fresh", ("meta", sort)], _making("fresh"))
                add(simple, ["fresh", ("meta", sort), "for", values], _freshness)
            if sort.kind == "environment":
                add(simple, [("entry", sort), "in", top], _making("in"))
                add(every, ["every", ("entry", sort), "in", top, "has", either], _making("every"))
            if sort.kind == "syntax":
                add(SUGAR, [top, "==", top], _making("="))
        add(values, [self._sequence(("value",), ",")], _first)
        for symbol, body in ((simple, CONCLUSION), (negated, simple), (both, negated)):
            add(symbol, [body], _first)
        for symbol, body in ((either, both), (either, every), (PREMISE, either)):
            add(symbol, [body], _first)
        add(negated, ["(", either, ")"], _second)
        add(negated, ["not", negated], _making("not"))
        add(every, ["not", every], _making("not"))
        add(both, [negated, "and", both], _making("and"))
        add(either, [both, "or", either], _making("or"))
        add(PREMISE, [either, "..."], _making("repeat"))
        add(CONDITION, [PREMISE], _first)
        for word in ("if", "and"):
            add(CONDITION, [word, PREMISE], _second)
        if step := grammar.reduction:
            arrow = next(at for at, each in enumerate(step.words) if each in ("-->", "⟶"))
            self._add_form(CONFIGURATION, "seq", step, step.words[:arrow])
        for symbol, head in ((CLAUSE, ("equation",)), (FINAL, CONFIGURATION)):
            add(symbol, [head], _making("and"))
            add(symbol, [head, "if", PREMISE], _making("and"))


def atom_of(sort: Sort) -> Hashable:
    if sort.kind in ("names", "numbers"):
        return symbol_of(sort)
    return sort, 1 + max(each.level for each in sort.productions)


def _formed(
    kind: str, form: Form, words: Any, chosen: Any, parts: Any, place: Place
) -> Tree | None:
    given, args = iter(parts), []
    for word, symbol in zip(words, chosen, strict=True):
        part = Tree("seq", None, (), place) if symbol is None else next(given)
        if isinstance(word, Operand):
            args.append(part)
            # A hole may stand only in a context, and a context must have one.
            wanted = word.sort.kind == "context"
            if (wanted or kind != "con") and holes(part) != wanted:
                return None
    if (
        isinstance(form, Production)
        and form.looks_grouped
        and [e.kind != "repeat" for e in args[0].args] == [True]
    ):
        return None
    return Tree(kind, None if kind == "seq" else form, tuple(args), place)


def _lone(form: Form, parts: tuple[Any, ...], place: Place) -> Tree:
    return Tree("con", form, (Tree("seq", None, (parts[1],), place),), place)


def _plugged(context: Sort, parts: tuple[Any, ...], place: Place) -> Tree | None:
    return Tree("plug", None, _trees(parts), place) if parts[0].sort is context else None


def _substituting(parts: tuple[Any, ...], place: Place) -> Tree | None:
    return Tree("subst", None, (parts[0], *parts[2].args), place)


def _comparing(sign: str, parts: tuple[Any, ...], place: Place) -> Tree | None:
    left, right = _trees(parts)
    return Tree(sign, None, (left, right), place) if holes(left) == holes(right) else None


def _freshness(parts: tuple[Any, ...], place: Place) -> Tree:
    return Tree("fresh", None, (parts[1], parts[3]), place)


def _parts_of(tree: Tree) -> tuple[tuple[str, ...], tuple[Tree, ...]]:
    return (tree.head[1], tree.args) if tree.kind == "env" else (("",), (tree,))
