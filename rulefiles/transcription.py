"""Reads the trees of a calculus written in Python as terms of a rule file with the same notation.

The result is what parsing the printed text would give. That is too slow for a campaign, so each
node's own text is parsed once, with its children and its names left as blanks.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

from calculi.shared.errors import InputError, Place
from calculi.shared.model import Location
from calculi.shared.nodes import Node
from calculi.shared.printing import ATOM, Form, Gap, Operand, render
from calculi.shared.records import quick
from rulefiles.earley import Stuck, Token
from rulefiles.notation import Notation
from rulefiles.phrases import STATES, atom_of, symbol_of
from rulefiles.syntax import Built, RuleSyntax
from rulefiles.trees import Sort, Tree

_HERE = Place(1, 1)
_REMEMBERED = 4_096
_PLAIN = (Location, int)


_Kinds = tuple[tuple[Hashable, Any], ...]


@dataclass(eq=False, slots=True)
class _Word:
    """A token without its spelling, if it is a name or a child. Equal ones are one object."""

    kinds: _Kinds
    blank: bool
    root: Sort | None


class _Template(NamedTuple):
    """What some words are read as."""

    readings: dict[Sort, Tree]
    as_child: _Word | None
    """None if they are a lone word, or no term of the rule file by themselves."""


@quick
class _Phrase(NamedTuple):
    level: int
    template: _Template
    fillers: list[Any]
    """For each blank, a name's tree or a child's phrase."""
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
        self._template = lru_cache(_REMEMBERED)(self._template_of)
        self._word = cache(_Word)
        self._built = Built(definition)

    def read(self, subject: Node, sort: Sort) -> Any:
        """Raises `InputError` if the rule file's grammar has no such term."""
        phrase = self._phrase(subject)
        try:
            tree = self._tree(phrase, sort)
        except KeyError:
            return self.syntax.parse_term(sort, render(subject, self.form, None))
        if (terms := self._built.terms) and len(terms) > _REMEMBERED:
            terms.clear()
        return self.syntax.build_term(tree, sort, set(phrase.names), self._built)

    def may_be(self, subject: Node, sort: Sort) -> bool:
        return sort.base in self._phrase(subject).template.readings

    def _tree(self, phrase: _Phrase, sort: Sort) -> Tree:
        sort = sort.base
        tree = phrase.trees.get(sort)
        if tree is None:
            reading = phrase.template.readings[sort]
            tree = phrase.trees[sort] = self._filled(reading, sort, phrase.fillers)
        return tree

    def _filled(self, tree: Tree, wanted: Sort, fillers: list[Any]) -> Tree:
        if tree.kind == "blank":
            filler = fillers[tree.head]
            return filler if type(filler) is Tree else self._tree(filler, wanted)
        if not tree.args:
            return tree
        operands, args = tree.head.operands if tree.kind == "con" else None, list[Tree]()
        for at, each in enumerate(tree.args):
            args.append(self._filled(each, operands[at].sort if operands else wanted, fillers))
        return Tree(tree.kind, tree.head, tuple(args), None)

    def _phrase_of(self, subject: Node) -> _Phrase:
        shape = Form(ATOM, subject.name) if isinstance(subject, Location) else self.form(subject)
        pieces: list[Any] = [""]
        self._spell(shape, 0, pieces)
        words: list[_Word] = []
        fillers: list[Any] = []
        names: frozenset[str] = frozenset()
        for piece in pieces:
            if type(piece) is not str:
                words.append(piece.template.as_child)
                fillers.append(piece)
                more = piece.names
            elif piece:
                own, spelt, more = self._words(piece)
                words += own
                fillers += spelt
            else:
                continue
            if more:
                names = names | more if names else more
        return _Phrase(shape.level, self._template(tuple(words)), fillers, names, {})

    def _spell(self, shape: Form, level: int, pieces: list[Any]) -> None:
        """Add to some pieces, which are text and children's phrases by turns, and end in text."""
        if shape.level < level:
            pieces[-1] += "("
        for part in shape.parts:
            wanted = 0
            while type(part) is Operand:
                wanted, part = part.level, part.part
            if isinstance(part, str):
                pieces[-1] += part
            elif type(part) is Gap:
                pieces[-1] += " "
            elif isinstance(part, Form):
                self._spell(part, wanted, pieces)
            elif isinstance(part, Node) and (made := self._phrase(part)).template.as_child:
                pieces[-1] += "(" * (made.level < wanted)
                pieces += made, ")" * (made.level < wanted)
            elif isinstance(part, _PLAIN):
                pieces[-1] += part.name if isinstance(part, Location) else str(part)
            else:
                self._spell(self.form(part), wanted, pieces)
        if shape.level < level:
            pieces[-1] += ")"

    def _words_of(self, text: str) -> tuple[list[_Word], list[Tree], frozenset[str]]:
        words, names = [], []
        for token in self.notation.tokens(text, _HERE):
            if any(isinstance(each, Tree) and each.kind == "name" for each in token.kinds.values()):
                about = self.notation.grammar.meta(token.text)
                kinds = tuple((each, None) for each in token.kinds)
                words.append(self._word(kinds, True, about.sort if about else None))
                names.append(Tree("name", token.text))
            else:
                words.append(self._word(tuple(token.kinds.items()), False, None))
        return words, names, frozenset(each.head for each in names)

    def _template_of(self, words: tuple[_Word, ...]) -> _Template:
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
        kinds = tuple((("child", each), None) for each in found)
        return _Template(found, self._word(kinds, True, None) if found and words[1:] else None)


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
