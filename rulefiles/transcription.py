"""Reads the trees of a calculus written in Python as terms of a rule file with the same notation.

The result is what parsing the printed text would give. That is too slow for a campaign, so each
node's own text is parsed once, with its children and its names left as blanks.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from calculi.shared.errors import InputError, Place
from calculi.shared.model import Location
from calculi.shared.nodes import Node
from calculi.shared.printing import ATOM, Form, Gap, Operand, render
from rulefiles.earley import Stuck, Token
from rulefiles.notation import Notation
from rulefiles.phrases import STATES, atom_of, symbol_of
from rulefiles.syntax import Built, RuleSyntax
from rulefiles.trees import Sort, Tree

_HERE = Place(1, 1)
_REMEMBERED = 4_096


class _Word(NamedTuple):
    """A token without its spelling, if it is a name or a child."""

    kinds: tuple[tuple[Hashable, Any], ...]
    blank: bool = False
    root: Sort | None = None


class _Phrase(NamedTuple):
    level: int
    words: tuple[_Word, ...]
    fillers: tuple[Any, ...]
    """For each blank, a name's tree or a child's phrase."""
    readings: dict[Sort, Tree]
    names: frozenset[str]
    trees: dict[Sort, Tree]


class Transcriber:
    def __init__(self, syntax: RuleSyntax, form: Callable[[Any], Form]) -> None:
        self.syntax, self.form = syntax, form
        definition = syntax.definition
        self.notation = Notation(definition.grammar, definition.spellings, STATES)
        self.sorts = [each for each in definition.grammar.sorts if each.kind == "syntax"]
        for sort in self.sorts:
            self.notation.add(atom_of(sort), [("child", sort)], lambda parts, _: parts[0])
        self._phrase = lru_cache(_REMEMBERED)(self._phrase_of)
        self._words = lru_cache(_REMEMBERED)(self._words_of)
        self._readings = lru_cache(_REMEMBERED)(self._readings_of)
        self._built: Built = {}

    def read(self, subject: Node, sort: Sort) -> Any:
        """Raises `InputError` if the rule file's grammar has no such term."""
        phrase = self._phrase(subject)
        try:
            tree = self._tree(phrase, sort)
        except KeyError:
            return self.syntax.parse_term(sort, render(subject, self.form, None))
        if len(self._built) > _REMEMBERED:
            self._built.clear()
        return self.syntax.build_term(tree, sort, set(phrase.names), self._built)

    def may_be(self, subject: Node, sort: Sort) -> bool:
        return sort.base in self._phrase(subject).readings

    def _tree(self, phrase: _Phrase, sort: Sort) -> Tree:
        def filled(tree: Tree, wanted: Sort) -> Tree:
            if tree.kind == "blank":
                filler = phrase.fillers[tree.head]
                return filler if isinstance(filler, Tree) else self._tree(filler, wanted)
            if tree.kind == "con":
                sorts = [each.sort for each in tree.head.operands]
                return Tree("con", tree.head, tuple(map(filled, tree.args, sorts)))
            return tree.map(lambda each: filled(each, wanted))

        sort = sort.base
        if sort not in phrase.trees:
            phrase.trees[sort] = filled(phrase.readings[sort], sort)
        return phrase.trees[sort]

    def _phrase_of(self, subject: Node) -> _Phrase:
        shape = Form(ATOM, subject.name) if isinstance(subject, Location) else self.form(subject)
        words: list[_Word] = []
        fillers: list[Any] = []
        names: set[str] = set()
        text = ""
        for piece in (*self._pieces(shape, 0), None):
            if isinstance(piece, str):
                text += piece
                continue
            if text:
                more, spelt = self._words(text)
                words += more
                fillers += spelt
                names.update(each.head for each in spelt)
                text = ""
            if piece is not None:
                words.append(_Word(tuple((("child", e), None) for e in piece.readings), True))
                fillers.append(piece)
                names |= piece.names
        key = tuple(words)
        return _Phrase(shape.level, key, tuple(fillers), self._readings(key), frozenset(names), {})

    def _pieces(self, part: Any, level: int) -> Iterator[str | _Phrase]:
        """A child that is a lone word, or no term of the rule file by itself, is spelt out."""
        if isinstance(part, Operand):
            yield from self._pieces(part.part, part.level)
        elif isinstance(part, str | int | Gap):
            yield " " if isinstance(part, Gap) else str(part)
        elif isinstance(part, Node) and (made := self._phrase(part)).readings and made.words[1:]:
            yield from ("(", made, ")") if made.level < level else (made,)
        elif isinstance(part, Location):
            yield part.name
        else:
            shape = part if isinstance(part, Form) else self.form(part)
            yield "(" * (shape.level < level)
            for each in shape.parts:
                yield from self._pieces(each, 0)
            yield ")" * (shape.level < level)

    def _words_of(self, text: str) -> tuple[tuple[_Word, ...], tuple[Tree, ...]]:
        words, names = [], []
        for token in self.notation.tokens(text, _HERE):
            if any(isinstance(each, Tree) and each.kind == "name" for each in token.kinds.values()):
                about = self.notation.grammar.meta(token.text)
                kinds = tuple((each, None) for each in token.kinds)
                words.append(_Word(kinds, True, about.sort if about else None))
                names.append(Tree("name", token.text))
            else:
                words.append(_Word(tuple(token.kinds.items())))
        return tuple(words), tuple(names)

    def _readings_of(self, words: tuple[_Word, ...]) -> dict[Sort, Tree]:
        """For each sort that the words are a term of in just one way, that term."""
        found = {}
        for sort in self.sorts:
            for by_root in (False, True):
                try:
                    readings = self.notation.earley.parse(symbol_of(sort), _tokens(words, by_root))
                except (Stuck, InputError):
                    break
                if len(readings) == 1:
                    found[sort] = readings[0]
                    break
        return found


def _tokens(words: tuple[_Word, ...], by_root: bool) -> list[Token]:
    tokens, blanks = [], 0
    for word in words:
        kinds = dict(word.kinds)
        if word.blank:
            rooted = by_root and ("name", word.root) in kinds
            kinds = dict.fromkeys([("name", word.root)] if rooted else kinds, Tree("blank", blanks))
            blanks += 1
        tokens.append(Token("", kinds, _HERE))
    return tokens
