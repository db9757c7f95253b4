"""Reads text in a calculus's own grammar: the lines of its rules, and its programs."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from calculi.shared.errors import InputError, Place
from rulefiles.earley import Stuck, Token
from rulefiles.grammar import Grammar
from rulefiles.misreadings import ambiguous, unexpected
from rulefiles.phrases import LITERAL, RULES, WORD, Phrases
from rulefiles.trees import Tree, meta

_SPACE = re.compile(r"[\s\ufeff\u200b]*")
_QUOTED = re.compile(r'"([^"\s]+)"')
_LONGEST_NUMBER = 1_000


class Notation(Phrases):
    def __init__(self, grammar: Grammar, spellings: Sequence[tuple[str, str]], reads: str) -> None:
        super().__init__(grammar, reads)
        bodies = (body for rules in self.earley.rules.values() for _, body, _ in rules)
        reserved = (word for each in grammar.productions for word in each.words)
        self.terminals = {w for body in (*bodies, reserved) for w in body if isinstance(w, str)}
        self.spellings = {
            other: word
            for pair in reversed(spellings)
            for other, word in (pair, pair[::-1])
            if word in self.terminals
            and other not in self.terminals
            and not (other is pair[1] and other.isalpha())
        }
        longest_first = sorted([*self.terminals, *self.spellings], key=len, reverse=True)
        self._terminal = re.compile("|".join(map(_terminal_pattern, longest_first)) or "(?!)")

    def tokens(self, text: str, place: Place) -> Iterator[Token]:
        """Of one line, which starts at `place`."""
        at = 0
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            at = space.end()
            quoted = self.reads == RULES and _QUOTED.match(text, at)
            terminal, word = self._terminal.match(text, at), WORD.match(text, at)
            if (
                self.reads != RULES
                and text.startswith("--", at)
                and not (terminal and terminal[0].startswith("--"))
            ):
                return
            found = max(terminal[0] if terminal else "", word[0] if word else "", key=len)
            if terminal and _is_symbolic_letter(terminal[0]) and not self.grammar.meta(found):
                found = terminal[0]
            here = replace(place, column=place.column + at)
            if quoted and quoted[1] in self.terminals:
                found, kinds = quoted[0], dict[Hashable, Any]({quoted[1]: quoted[1]})
            else:
                found = found or text[at]
                kinds = self._kinds(found, here)
            yield Token(found, kinds, here)
            at += len(found)

    def _kinds(self, text: str, place: Place) -> dict[Hashable, Any]:
        word = self.spellings.get(text, text)
        kinds: dict[Hashable, Any] = {word: word} if word in self.terminals else {}
        if text.isdecimal():
            if len(text) > _LONGEST_NUMBER:
                raise InputError(f"a number may have at most {_LONGEST_NUMBER:,} digits", place)
            kinds[LITERAL] = Tree("number", int(text), (), place)
        elif self.reads == RULES:
            if found := self.grammar.meta(text):
                kinds["meta", found.sort.base] = meta(found, place)
        elif not kinds and WORD.fullmatch(text):
            names = (each for each in self.grammar.sorts if each.kind == "names")
            names = (each for each in names if text[0].isupper() or not each.capital)
            kinds = {("name", each): Tree("name", text, (), place) for each in names}
        return kinds

    def parse(self, start: Hashable, tokens: Sequence[Token], what: str, end: Place) -> Tree:
        """`what` names the text, for errors. `end` is where it stops."""
        try:
            readings: list[Tree] = self.earley.parse(start, tokens)
        except Stuck as stuck:
            raise unexpected(self, stuck, tokens, what, end) from None
        if len(readings) > 1:
            readings = [each for each in readings if not _compares_keys(each)] or readings
        if len(readings) > 1:
            raise ambiguous(self, readings[0], readings[1], what)
        return readings[0]


def _is_symbolic_letter(word: str) -> bool:
    """Such as λ, which a name may follow with no space."""
    return len(word) == 1 and word.isalpha() and not word.isascii()


def _terminal_pattern(word: str) -> str:
    whole_word = re.search(r"\w$", word) and not _is_symbolic_letter(word)
    return re.escape(word) + (r"(?![\w'′’])" if whole_word else "")


def _compares_keys(reading: Tree) -> bool:
    """Where an entry is a bare name, `k != k1` could also compare two environments."""
    return any(
        each.kind in ("=", "!=") and all(e.kind == "env" and len(e.args) == 1 for e in each.args)
        for each in (reading.walk() if isinstance(reading, Tree) else ())
    )
