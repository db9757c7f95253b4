"""The parser and printer of a rule file's programs, and of its theorems' cases."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from typing import Any, cast

from calculi.shared.binding import free, weight
from calculi.shared.errors import InputError, LimitExceeded, Place
from calculi.shared.limits import MAX_NESTING, MAX_NODES, allow_deep_terms
from calculi.shared.nodes import Node, Query, placed
from calculi.shared.printing import render
from calculi.shared.syntax import Syntax
from rulefiles.compiler import Machine, compiler_of
from rulefiles.definition import Definition
from rulefiles.earley import Token
from rulefiles.grammar import Grammar, included
from rulefiles.misreadings import Ambiguous
from rulefiles.notation import Notation
from rulefiles.phrases import PROGRAMS, STATES, symbol_of
from rulefiles.printing import Printer
from rulefiles.terms import HOLE, numbered, query_class
from rulefiles.trees import Sort, Tree, metas

_Line = tuple[str, Place]
_Scope = Mapping[str, tuple[tuple[Sort, Any], ...]]
"""For each name, its binders from the inside out: the sort, and what an abbreviation stands for."""


class Built:
    """What the building of one term leaves for the next, in one thread."""

    def __init__(self, definition: Definition, *, shared: bool = True) -> None:
        self.definition = definition
        self.terms: dict[int, tuple[Tree, Any, list[tuple[str, Any]]]] | None = (
            {} if shared else None
        )
        """By a tree's identity: its term, and what the scope had for each of its free names."""

    @cached_property
    def machine(self) -> Machine:
        return Machine(compiler_of(self.definition))


class RuleSyntax(Syntax):
    def __init__(self, definition: Definition) -> None:
        super().__init__("", {}, Printer().form)
        self.definition = definition
        self.queries = {
            each.name: query_class(each.name, each.given) for each in definition.theorems
        }
        """For each theorem, the class of its cases: a value for each metavariable it is given."""
        self.notation = cache(
            lambda reads: Notation(definition.grammar, definition.spellings, reads)
        )

    def layout(self, subject: Any, width: int = 80, mark: object = None) -> str:
        """A grammar may be ambiguous, so text that does not read back gets every parenthesis."""
        text = self._text(subject, Printer(), width, mark)
        program = self.definition.program
        whole = isinstance(subject, Query) or (program and type(subject) in program.sort.classes)
        if mark is None and whole and not self._reads_back(text, subject):
            careful = self._text(subject, Printer(bracketed=True), width, None)
            return careful if self._reads_back(careful, subject) else text
        return text

    def _text(self, subject: Any, printer: Printer, width: int, mark: object) -> str:
        if not isinstance(subject, Query):
            return render(subject, printer.form, width, mark)
        case: Any = subject
        values = zip(case.given, subject.shape.values(subject), strict=True)
        lines = (f"  {about.name} := {printer.show(value)}" for about, value in values)
        return "\n".join([f"theorem {case.theorem}", *lines])

    def _reads_back(self, text: str, subject: object) -> bool:
        with suppress(InputError):
            return bool(self.parse(text) == subject)
        return False

    def parse(self, text: str, start: str = "start") -> Any:
        allow_deep_terms()
        lines = [
            (code, Place(number, 1))
            for number, line in enumerate(text.split("\n"), 1)
            if (code := line.rstrip()) and not re.match(r"\s*--(\s|$)", code)
        ]
        heading = lines and re.fullmatch(r"\s*theorem\s+(.*?)(\s+--.*)?", lines[0][0])
        if heading and heading[1] in self.queries:
            return self._query(self.queries[heading[1]], lines)
        if self.definition.program is None:
            raise InputError(f"{self.definition.name} declares no `program`", Place(1, 1))
        return self._value(self.definition.program.sort, lines, PROGRAMS, "the program")

    def _query(self, cls: Any, lines: list[_Line]) -> Node:
        parts: dict[str, list[_Line]] = {}
        names = [each.name for each in cls.given]
        for text, place in lines[1:]:
            found = re.match(r"\s*(\S+)\s*:=", text)
            if found and found[1] in names and found[1] not in parts:
                parts[found[1]] = [(text[found.end() :], Place(place.line, found.end() + 1))]
            elif parts:
                parts[next(reversed(parts))].append((text, place))
            else:
                raise InputError(f"expected a line `{''.join(names[:1])} := …`", place)
        if missing := [each for each in names if each not in parts]:
            raise InputError(f"the theorem needs a line `{missing[0]} := …`", lines[0][1])
        made: Node = cls(*(self._value(e.sort, parts[e.name], STATES, e.name) for e in cls.given))
        return made

    def _value(self, sort: Sort, lines: list[_Line], reads: str, what: str) -> Node:
        notation = self.notation(reads)
        tokens = [token for text, place in lines for token in notation.tokens(text, place)]
        last = tokens[-1] if tokens else Token("", {}, lines[-1][1] if lines else Place(1, 1))
        end = Place(last.place.line, last.place.column + len(last.text))
        try:
            tree = notation.parse(symbol_of(sort), tokens, what, end)
        except Ambiguous as error:
            try:
                tree = notation.parse(symbol_of(sort), list(map(self._by_root, tokens)), what, end)
            except InputError:
                raise error from None
        return self.build_term(tree, sort, {each.text for each in tokens})

    def parse_term(self, sort: Sort, text: str) -> Node:
        """Of any sort, run-time forms included."""
        return self._value(sort, [(text, Place(1, 1))], STATES, "the term")

    def build_term(
        self, tree: Tree, sort: Sort, words: set[str], built: Built | None = None
    ) -> Node:
        """With its sugar expanded. No name that this makes up is among `words`."""
        built = built or Built(self.definition, shared=False)
        made: Node = _Builder(built, words).node(tree, sort, {}, 0)
        if weight(made) > MAX_NODES:
            raise LimitExceeded(f"the program expands to more than {MAX_NODES:,} nodes")
        return made

    def _by_root(self, token: Token) -> Token:
        """Where only the sort of a name tells two readings apart, its spelling gives the sort."""
        about = self.definition.grammar.meta(token.text)
        kind = ("name", about and about.sort)
        return token._replace(kinds={kind: token.kinds[kind]}) if kind in token.kinds else token


@lru_cache(maxsize=4_096)
def _sorts_for(grammar: Grammar, sort: Sort, name: str) -> list[Sort]:
    """The sorts that a name could be of here, likeliest first."""
    options = [each for each in included(sort.base) if each.kind == "names"]
    options = [each for each in options if each.capital == name[0].isupper()] or options
    labels = [each for each in included(sort.base, source=True) if each not in grammar.binders]
    spelt = [about.sort] if (about := grammar.meta(name)) else []
    first = [each for each in spelt if each not in grammar.binders]
    return [each for each in (*first, *labels, *spelt, *options) if each in options]


class _Builder:
    def __init__(self, built: Built, words: set[str]) -> None:
        self.definition, self.words, self.built = built.definition, words, built
        self.terms, self.nodes = built.terms, 0

    def node(self, tree: Tree, sort: Sort, scope: _Scope, depth: int) -> Any:
        if self.terms is None or tree.kind != "con":
            return self._node(tree, sort, scope, depth)
        if known := self.terms.get(id(tree)):
            for name, binders in known[2]:
                if scope.get(name) != binders:
                    break
            else:
                return known[1]
        if tree.head.defines:  # then a name need not be free in what is made of it
            self.terms = None
        made = self._node(tree, sort, scope, depth)
        if self.terms is not None:
            self.terms[id(tree)] = tree, made, [(name, scope.get(name)) for _, name in free(made)]
        return made

    def _node(self, tree: Tree, sort: Sort, scope: _Scope, depth: int) -> Any:
        self.nodes += 1
        if depth > MAX_NESTING:
            raise LimitExceeded(f"the program is nested more than {MAX_NESTING:,} deep", tree.place)
        if self.nodes > MAX_NODES:
            raise LimitExceeded(f"the program expands to more than {MAX_NODES:,} nodes", tree.place)
        match tree.kind:
            case "seq":
                return tuple(self.node(each, sort, scope, depth) for each in tree.args)
            case "hole":
                return HOLE
            case "number":
                made = self.definition.grammar.number(tree.head)
            case "name":
                return self._name(tree, sort, scope)
            case "env":
                made = sort.cls(self.node(each, sort, scope, depth + 1) for each in tree.args)
                if len(made.of) < len(tree.args):
                    raise InputError("two entries here have one key", tree.place)
            case _ if tree.head in self.definition.sugar:
                made = self.node(self._expanded(tree), sort, scope, depth)
            case _:
                made = self._worked_out(
                    tree.head.cls(*self._operands(tree, scope, depth + 1)), tree
                )
        return placed(made, tree.place)

    def _worked_out(self, made: Any, tree: Tree) -> Any:
        """Sugar may expand to more sugar, at its root."""
        for _ in range(MAX_NESTING):
            form: Any = getattr(made, "production", None)
            expansion = self.definition.expansions.get(form)
            if expansion is None:
                return made
            self.built.machine.search.forget()
            found, _ = self.built.machine.ask(expansion, made)
            if not found:
                raise InputError(f"no `sugar` line for `{tree.head}` fits this", tree.place)
            if weight(made := found[0][0]) > MAX_NODES:
                break
        raise LimitExceeded("this sugar expands too far", tree.place)

    def _name(self, tree: Tree, sort: Sort, scope: _Scope) -> Any:
        """Of the sorts that could be here, it has that of its binder, or else that of its spelling.

        A name that nothing binds is a label, if a program could have one here.
        """
        ranked = _sorts_for(self.definition.grammar, sort, tree.head)
        bindings = (each for each in scope.get(tree.head, ()) if each[0] in ranked)
        own, meaning = next(bindings, (ranked[0], None))
        if meaning is None:
            return placed(own.cls(tree.head), tree.place)
        via = next((each.via for each in sort.base.productions if each.included is own), None)
        if via:
            self.built.machine.search.forget()
            function: Any = self.built.machine.relation(via)  # it gives one term, or None
            meaning = cast(Any, self.built.machine.search.ask(function, (meaning,))[0])
        if not meaning or type(meaning) not in sort.classes:
            raise InputError(f"what {tree.head} stands for cannot be here", tree.place)
        self.nodes += weight(meaning)
        return meaning

    def _operands(self, tree: Tree, scope: _Scope, depth: int) -> list[Any]:
        production, made = tree.head, list[Any]()
        if not production.binds:
            parts = zip(tree.args, production.operands, strict=True)
            return [self.node(part, operand.sort, scope, depth) for part, operand in parts]
        defined, meaning = production.defines or (None, 0)
        for at, (operand, part) in enumerate(zip(production.operands, tree.args, strict=True)):
            if at in production.binds:
                made.append(part.head if part.kind == "name" else tuple(e.head for e in part.args))
                continue
            bound = {
                name.head: (
                    (
                        production.operands[binder].sort,
                        made[meaning] if binder == defined else None,
                    ),
                    *scope.get(name.head, ()),
                )
                for binder, over in production.binds.items()
                if at in over
                for name in tree.args[binder].args or (tree.args[binder],)
                if name.kind == "name"
            }
            made.append(
                self.node(part, operand.sort, {**scope, **bound} if bound else scope, depth)
            )
        return made

    def _expanded(self, tree: Tree) -> Tree:
        short, long = self.definition.sugar[tree.head]
        given = dict(zip(metas(short), tree.args, strict=True))
        for each in metas(long):
            if each not in given:
                name = next(name for name in numbered(each.sort.name) if name not in self.words)
                self.words.add(name)
                given[each] = Tree("name", name)

        def here(part: Tree) -> Tree:
            return Tree(part.kind, part.head, tuple(map(here, part.args)), tree.place)

        return here(long).replaced(given)
