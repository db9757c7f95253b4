"""Sets out terms, patterns and premises in the calculus's own notation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from calculi.shared.nodes import Query
from calculi.shared.printing import ATOM, BREAK, INDENT, NEWLINE, Form, at, render, separated
from rulefiles.environments import Environment, Pool
from rulefiles.grammar import reachable
from rulefiles.sugar import folded
from rulefiles.terms import Hole
from rulefiles.trees import Operand, Production, Relation, Tree, metas

_USUAL = r"""⊢ |-  ⊣ -|  ⟶ -->  ↦ |->  → ->  ⇒ =>  ⊸ -o  ⇝ ~>  ≠ !=  ≤ <=  ∀ forall  ∃ exists
    ⊔ \/  ⊓ /\  ⊨ |=  ∅ empty  … ...""".split()  # noqa: SIM905
_ALSO = r"""λ fun  λ \  λ lambda  λ fn  Λ Fun  ⊗ *  × *  ⊕ +  ∈ in  · empty  ¬ not  ⟨ <  ⟩ >
    ⊤ top  μ mu  Π Pi  ⟼ -->""".split()  # noqa: SIM905

SPELLINGS = list(zip([*_USUAL, *_ALSO][::2], [*_USUAL, *_ALSO][1::2], strict=True))
"""Symbols and the terminals that they stand for, and the other way round."""

TYPESET = dict(zip(_USUAL[1::2], _USUAL[::2], strict=True))
_SCRIPTS = str.maketrans("0123456789'", "₀₁₂₃₄₅₆₇₈₉′")
_PREFIXES = ("#", "!", "&", "?", "\\", "λ", "Λ", "∀", "∃", "μ", "Π", "^")
_CONNECTIVES = {"every": 0, "repeat": 0, "or": 1, "and": 2, "not": 3}


@dataclass(frozen=True)
class Printer:
    bracketed: bool = False
    """With every parenthesis and every space, which no grammar can misread."""
    symbols: Mapping[str, str] | None = field(default=None)
    """For typesetting: what stands for each terminal and root."""
    shorthands: bool = True

    def show(self, subject: object) -> str:
        return subject if isinstance(subject, str) else render(subject, self.form, None)

    def form(self, subject: Any) -> Form:
        subject = folded(subject) if self.shorthands else subject
        if isinstance(subject, Tree):
            return self._tree(subject)
        if isinstance(subject, Environment | Pool):
            return separated(subject.of.values() or ["empty"], ",", INDENT)
        if isinstance(subject, tuple):
            return separated(subject, ",", INDENT)
        if isinstance(subject, Query):
            return separated(subject.shape.values(subject), ",", INDENT)
        if production := getattr(subject, "production", None):
            return self._words(production, production.words, subject.shape.values(subject))
        return Form(ATOM, "[]" if isinstance(subject, Hole) else subject.name)

    def _word(self, word: str) -> str:
        return self.symbols.get(word, word) if self.symbols else word

    def _metavariable(self, name: str) -> str:
        name = name.partition("#")[0]
        root = name.rstrip("0123456789'")
        suffix = name[len(root) :]
        return self._word(root) + suffix.translate(_SCRIPTS) if self.symbols else name

    def declared(self, form: Production | Relation) -> str:
        """A production or the form of a judgement, as it is declared."""
        parts = [
            self._metavariable(each.name)
            if each.separator is None
            else (self._metavariable(each.name), self._word("..."))
            for each in form.operands
        ]
        return self.show(self._words(form, form.words, parts))

    def _words(self, form: Any, words: Sequence[str | Operand], values: Sequence[Any]) -> Form:
        given, parts = iter(values), list[object]()
        for position, word in enumerate(words):
            value = None if isinstance(word, str) else next(given)
            absent = value in ((), Tree("seq")) and isinstance(words[position - 1], Operand)
            spaced = position and not (absent or _are_declarations(words[position - 1]))
            if spaced and not self._glued(form, words[position - 1], word, position):
                parts.append(" " if isinstance(word, str) else _gap(form, position))
            if isinstance(word, str):
                parts.append(self._word(word))
            elif word.separator is None:
                parts.append(self._operand(form, position, value))
            else:
                parts.append(self._sequence(form, position, value))
        closed = not isinstance(form, Production) or form.closed
        return Form(ATOM if closed else form.level, *parts)

    def _glued(self, form: Any, left: str | Operand, right: str | Operand, position: int) -> bool:
        if self.bracketed and isinstance(form, Production):
            return False
        if isinstance(right, str) and (right[0] in ")]}⟩›⌉⌋,^" or right == "."):
            return True
        if right == ";" and position == len(form.words) - 1:
            return True
        if isinstance(left, str) and left[-1] in "([{⟨‹⌈⌊^":
            return True
        around = (form.words[max(0, position - 2) :][:3:2], form.words[position - 1 :][:3:2])
        if ("-", ">") in around:  # an arrow with something written on it
            return True
        angled = (form.words[0], form.words[-1]) == ("<", ">")
        if angled and position in (1, len(form.words) - 1):
            return True
        if position == 1 and isinstance(left, str):
            return left in _PREFIXES or getattr(form, "kind", "") == "function"
        return (
            left == "." and isinstance(right, Operand) and right.sort.kind in ("names", "numbers")
        )

    def _sequence(self, form: Production, position: int, value: Any) -> Form:
        word: Any = form.words[position]
        between = [word.separator] if word.separator in ("", ",") else [" ", word.separator]
        items: list[object] = []
        for item in value.args if isinstance(value, Tree) else value:
            again = isinstance(item, Tree) and item.kind == "repeat"
            items.append(self._operand(form, position, item.args[0] if again else item))
            items += [self._word("...")] if again else []
        if _are_declarations(word):
            end = " " if isinstance(value, Tree) else NEWLINE
            return Form(ATOM, *(part for each in items for part in (each, end)))
        alone = len(items) == 1 and form.looks_grouped
        return Form(ATOM, items[0], *between) if alone else separated(items, *between, INDENT)

    def _operand(self, form: Any, position: int, part: Any) -> object:
        part = part.head if isinstance(part, Tree) and part.kind == "value" else part
        part = folded(part) if self.shorthands else part
        inner = part.head if isinstance(part, Tree) else getattr(part, "production", None)
        if isinstance(part, Environment) or (isinstance(part, Tree) and part.kind == "env"):
            several = len(part.of if isinstance(part, Environment) else part.args) > 1
            open_ended = isinstance(form, Production) and not form.enclosed(position)
            listed = isinstance(form, Relation) and form.kind == "function"
            return Form(ATOM, "(", part, ")") if several and (open_ended or listed) else part
        if not isinstance(inner, Production):
            return part
        if self.bracketed:
            bare = inner.closed or inner.sort.kind == "environment"
            return part if bare else Form(ATOM, "(", part, ")")
        return at(_level(form, position, inner), part) if isinstance(form, Production) else part

    def _tree(self, tree: Tree) -> Form:
        kind, head, args, word = tree.kind, tree.head, tree.args, self._word
        match kind:
            case "meta":
                return Form(ATOM, self._metavariable(head.name))
            case "number" | "name":
                return Form(ATOM, str(head))
            case "value":
                return self.form(head)
            case "hole":
                return Form(ATOM, "[]")
            case "holds" if head.kind in ("hidden", "theorem"):
                return separated(args, ",", " ")
            case "con" | "holds" | "call":
                return self._words(head, head.words[: -2 if kind == "call" else None], args)
            case "subst" | "plug":
                return Form(ATOM, at(ATOM, args[0]), "[", separated(args[1:], ", "), "]")
            case "pair" if head:
                new, form = head.written.args
                given = [*metas(form)[:1], *(e for e in metas(new) if e not in metas(form))]
                values = dict(zip(given, (args[1], *args[0].args), strict=True))
                return Form(ATOM, new.replaced(values), "/", form.replaced(values))
            case "pair":
                return Form(ATOM, args[0], "/", args[1])
            case "seq":
                return separated(args, ", ")
            case "env":
                joins = ({",": ", ", "+": " + "}.get(each, "") for each in head[1])
                parts = [part for pair in zip(joins, args, strict=True) for part in pair]
                return Form(0 if parts[2:] else ATOM, *parts or [word("empty")])
            case "repeat":
                return Form(0, args[0], {",": ", ", "+": " + "}.get(head, " "), word("..."))
            case "every":
                return Form(0, "every ", args[0], f" {self._member} ", args[1], " has ", args[2])
            case "fresh" | "any":
                return Form(ATOM, f"{kind} ", separated(args, " for "))
            case "not":
                return Form(3, "not ", at(ATOM if self.bracketed else 3, _premise(args[0])))
            case "or" | "and":
                level = _CONNECTIVES[kind]
                sides = (at(ATOM if self.bracketed else level, _premise(each)) for each in args)
                return Form(level, separated(sides, f" {kind} "))
        sign = self._member if kind == "in" else word(kind)
        sides = (self._operand(None, 0, each) for each in args)
        return separated(sides, f" {sign} ")

    @property
    def _member(self) -> str:
        return "∈" if self.symbols else "in"


def _premise(tree: Tree) -> object:
    return tree if tree.kind in _CONNECTIVES else Form(4, tree)


def _gap(form: Any, position: int) -> object:
    """The body of a `let` starts a line level with it."""
    if not isinstance(form, Production):
        return " "
    own = [each for each in form.operands if each.sort.base is form.sort]
    last = position == len(form.words) - 1
    return BREAK if last and "right" in form.marks and len(own) > 1 and form.binds else INDENT


def _are_declarations(word: str | Operand) -> bool:
    """Whether it is a sequence of things that each end in `;`, and so get a line each."""
    forms = word.sort.productions if isinstance(word, Operand) and word.separator == "" else []
    return bool(forms) and all(each.words[-1] == ";" for each in forms)


def _is_juxtaposed(before: str | Operand) -> bool:
    return isinstance(before, Operand) or before.isalpha()


def _level(form: Production, position: int, inner: Production) -> int:
    """How tightly a part must bind to go without parentheses."""
    words, level = form.words, form.level_of(position)
    word: Any = words[position]
    if inner.sort is form.sort:
        # At one level, a form that groups to the left and one that groups to the right conflict.
        against = "right" if position == 0 else "left"
        clash = level == inner.level and against in inner.marks and not form.enclosed(position)
        # `free loc l` could only be read one way, but not at a glance.
        after_word = position > 0 and not form.enclosed(position) and level > form.level
        wordy = after_word and isinstance(inner.words[0], str) and inner.words[0].isalpha()
        return ATOM if wordy and _is_juxtaposed(words[position - 1]) else level + clash
    if word.sort.base is form.sort:
        return ATOM if level or position == 0 else 0
    if "tight" in form.marks | inner.marks:
        return ATOM if "tight" in form.marks else 0
    neighbours = (*words[max(0, position - 1) : position], *words[position + 1 : position + 2])
    recursive = any(each.sort.base is form.sort for each in inner.operands)
    recursive |= "runtime" in form.marks and form.sort in reachable(inner.sort)  # a boundary
    juxtaposed = any(isinstance(each, Operand) for each in neighbours)
    return ATOM if juxtaposed or (recursive and not form.enclosed(position)) else 0
