"""Spellings that mean nothing special to Ott, LaTeX or Coq."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from itertools import count

from rulefiles.grammar import Grammar
from rulefiles.printing import SPELLINGS
from rulefiles.trees import Meta

_OTT = """metavar indexvar grammar embed subrules contextrules substitutions single multiple
    freevars defns defn funs by homs parsing left right non begincoqsection endcoqsection
    coqvariable IN formula judgement terminals user_syntax"""
_COQ = """as at cofix else end exists fix for forall fun if in let match return then using where
    with Prop Set SProp Type Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Theorem
    Variable nat bool list nil cons true false True False None Some In NoDup Permutation Is_true
    Nat List map filter fst snd pair negb tt eq le lt not and or ex left right inl inr"""
_OURS = (
    "empty fresh every has fails implies hole term sub remove_name sub_without sub_lookup same_key"
)
_RESERVED = frozenset(f"{_OTT} {_COQ} {_OURS}".split())
_STARTS_A_SECTION = frozenset(_OTT.split()) - {"left", "right", "non", "single", "multiple"}
_UNREADABLE = r"""[^!-~]|[%'"]|::|\{\{|\}\}|\[\[|\]\]|\.\.|---|<<|>>|</|/>|//|__|^:\w+:$"""


class Unsupported(Exception):
    """Why something is left out."""


def plain(text: str) -> str:
    """Text that is safe on one line of a comment."""
    return re.sub(r"[^ -~]", lambda found: ascii(found[0])[1:-1], text)


def _letters(text: str) -> str:
    def spelt(found: re.Match[str]) -> str:
        greek = re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(found[0], ""))
        if greek is None:
            return f"u{ord(found[0]):x}"
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()

    return re.sub(r"[^A-Za-z0-9]", spelt, text)


def unused(stem: str, taken: Iterable[str], joint: str = "") -> str:
    """The stem, numbered if need be."""
    names = set(taken)
    options = (f"{stem}{joint}{at}" if at else stem for at in count())
    return next(each for each in options if each not in names)


def quoted(terminal: str) -> str:
    """A terminal as a grammar declares it."""
    bare = terminal.isalnum() and terminal not in _RESERVED | {"M", "S"}
    return terminal if bare or terminal in "()[],;+=<>" else f"'{terminal}'"


def typeset(terminal: str) -> str | None:
    """LaTeX for a terminal that Ott would pass on unescaped."""
    if not re.search(r"[\\#$&^~{}]", terminal):
        return None
    symbols = "".join(rf"\symbol{{{ord(each)}}}" for each in terminal)
    return rf"\texttt{{{symbols}\relax}}"


class Names:
    def __init__(self, grammar: Grammar) -> None:
        self.roots: dict[str, str] = {}
        self._taken = set(_RESERVED)
        self._words = {
            each
            for form in (*grammar.productions, *grammar.relations)
            for each in form.words
            if isinstance(each, str)
        }
        self._originals = set(grammar.roots)
        self.terminals: dict[str, str] = {}
        for root in grammar.roots:
            self.roots[root] = self.root(root)

    def root(self, wanted: str) -> str:
        """A new root. It ends in a letter, as digits would be read as a suffix."""
        name = re.sub(r"(\d)$", r"\1x", _letters(wanted))
        while name in self._taken or (name != wanted and name in self._originals):
            name += "x"
        self._taken.add(name)
        return name

    def added_root(self, wanted: str) -> str:
        while wanted in self._originals or wanted in self._words:
            wanted += "x"
        self.roots[wanted] = self.root(wanted)
        return wanted

    def meta(self, about: Meta) -> str:
        root = about.name.rstrip("0123456789'")
        return self.roots[root] + about.name[len(root) :]

    def identifier(self, wanted: str) -> str:
        """A new name for a rule, a constructor or a relation."""
        name = "_".join(map(_letters, re.findall(r"[^\W_]+", wanted))) or "rule"
        name = name if name[0].isalpha() else f"rule_{name}"
        clash = self._is_meta(name) or name in _RESERVED or name in ("S", "O", "I")
        name = unused(f"{name}_rule" if clash else name, self._taken, "_")
        self._taken.add(name)
        return name

    def _is_meta(self, word: str) -> bool:
        return word.rstrip("0123456789'_") in (*self.roots.values(), "formula", "judgement")

    def terminal(self, word: str) -> str:
        if word not in self.terminals:
            name = word
            if re.search(_UNREADABLE, word) or self._is_meta(word) or word in _STARTS_A_SECTION:
                usual = (b for a, b in SPELLINGS if a == word and not re.search(_UNREADABLE, b))
                taken = {*self._words, *self.terminals.values(), *self.roots.values()}
                name = next((each for each in usual if each not in taken), "")
                name = name or unused(f"tok{_letters(word)}", taken)
            self.terminals[word] = name
        return self.terminals[word]
