"""A calculus's concrete syntax: a Lark grammar one way, `Form`s the other."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from calculi.shared.binding import weight
from calculi.shared.errors import InputError, LimitExceeded, Place
from calculi.shared.limits import MAX_NESTING, MAX_NODES, allow_deep_terms
from calculi.shared.nodes import Node, placed
from calculi.shared.printing import Form, render

if TYPE_CHECKING:
    from lark import Lark, Tree

_COMMON = r"""
COMMENT.9: /--[^\n]*/
SPACE: /[\s\ufeff\u200b]+/
%ignore COMMENT
%ignore SPACE
"""
_NAME = r"NAME: /\d*(?:[^\W\d]|')[\w']*/"

SYMBOLS = {
    "λ": "fun ",
    "Λ": "Fun ",
    "∀": "forall ",
    "Π": "Pi ",
    "⊗": "*",
    "⊕": "+",
    "⊸": "->",
    "→": "->",
    "⇒": "=>",
    "⊔": "\\/",
    "⊓": "/\\",
    "⟨": "<",
    "⟩": ">",
}


class Syntax:
    """Parses and prints one calculus.

    `grammar` is LALR, in Lark's notation; comments, white space and `NAME` come with it. `build`
    maps each alias in it to a function (often a node's class) of that production's parts, where
    a token arrives as a `str` and a missing `[optional]` as None. Such a function may raise
    `InputError`. `form` lays out a node, or any other value that a rule or a message shows.
    """

    def __init__(
        self,
        grammar: str,
        build: Mapping[str, Callable[..., Any]],
        form: Callable[[Any], Form],
        *,
        starts: Collection[str] = ("start",),
        symbols: Mapping[str, str] | None = None,
    ) -> None:
        self.grammar = grammar
        self.build = build
        self.form = form
        self.starts = starts
        self.symbols = {**SYMBOLS, **(symbols or {})}

    def show(self, subject: object) -> str:
        """On one line."""
        return subject if isinstance(subject, str) else render(subject, self.form, None)

    def layout(self, subject: object, width: int = 80, mark: object = None) -> str:
        """Indented over as many lines as it takes, with the node `mark` set between markers."""
        return render(subject, self.form, width, mark)

    def parse(self, text: str, start: str = "start") -> Any:
        from lark import UnexpectedCharacters, UnexpectedToken

        allow_deep_terms()
        source = _Source(text, self.symbols)
        parser: Any = self._parser.parse_interactive(source.plain, start)
        try:
            for token in parser.iter_parse():
                # The lexer reads a keyword as a name wherever only a name would do.
                if token.type == "NAME" and token in self._keywords:
                    raise self._unexpected(source, token.start_pos, start, token)
            tree = parser.feed_eof()
        except UnexpectedToken as error:
            found = error.token
            position = len(source.plain) if found.type == "$END" else found.start_pos or 0
            raise self._unexpected(source, position, start, found) from None
        except UnexpectedCharacters as error:
            position = error.pos_in_stream or 0
            raise self._unexpected(source, position, start, error.char) from None
        result = self._fold(tree, source, 0)
        if isinstance(result, Node) and weight(result) > MAX_NODES:
            raise LimitExceeded(f"the program expands to more than {MAX_NODES:,} nodes")
        return result

    @cached_property
    def _parser(self) -> Lark:
        from lark import Lark

        own_names = re.search(r"^\s*NAME\b[.\d]*:", self.grammar, re.MULTILINE)
        grammar = self.grammar + _COMMON + ("" if own_names else _NAME)
        return Lark(grammar, parser="lalr", start=list(self.starts), propagate_positions=True)

    @cached_property
    def _keywords(self) -> set[str]:
        literals = (each.pattern for each in self._parser.terminals if each.pattern.type == "str")
        return {each.value for each in literals if each.value.isalpha() and len(each.value) > 1}

    def _fold(self, tree: Tree[Any] | str | None, source: _Source, depth: int) -> Any:
        if tree is None or isinstance(tree, str):
            return None if tree is None else str(tree)
        place = None if tree.meta.empty else source.place(tree.meta.start_pos)
        if depth > MAX_NESTING:
            raise LimitExceeded(f"the program is nested more than {MAX_NESTING:,} deep", place)
        parts = [self._fold(child, source, depth + 1) for child in tree.children]
        if tree.data not in self.build and len(parts) == 1:
            return parts[0]
        try:
            made = self.build[tree.data](*parts)
        except InputError as error:
            error.place = error.place or place
            raise
        return placed(made, place) if isinstance(made, Node) else made

    def _unexpected(self, source: _Source, position: int, start: str, found: str) -> InputError:
        # Start again: the parser that failed may have reduced past some of its options.
        parser: Any = self._parser.parse_interactive(source.plain[:position], start)
        parser.exhaust_lexer()
        words = sorted({self._describe(terminal) for terminal in parser.accepts()})
        expected = " or ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
        if not found:
            position = len(re.sub(r"--[^\n]*", lambda m: " " * len(m[0]), source.plain).rstrip())
        what = repr(str(found)[:40]) if found else "the end of the input"
        return InputError(f"found {what}, but expected {expected}", source.place(position))

    def _describe(self, terminal: str) -> str:
        if terminal == "$END":
            return "the end of the input"
        pattern = self._parser.get_terminal(terminal).pattern
        if pattern.type == "str":
            return f"'{pattern.value}'"
        words = terminal.strip("_").replace("_", " ").lower()
        return f"{'an' if words[0] in 'aeiou' else 'a'} {words}"


class _Source:
    """Text with its symbols spelt in ASCII, and the way back to the places that its author sees."""

    def __init__(self, text: str, symbols: Mapping[str, str]) -> None:
        self._starts, self._shifts = [0], [0]
        self._lines = [0, *(found.end() for found in re.finditer("\n", text))]

        def respell(found: re.Match[str]) -> str:
            spelling = symbols[found[0]]
            shift = self._shifts[-1] + len(spelling) - len(found[0])
            self._starts.append(found.end() + shift)
            self._shifts.append(shift)
            return spelling

        # λ and its like are letters too: inside a name they stay as they are.
        patterns = [(r"(?<![\w'])" if each.isalpha() else "") + re.escape(each) for each in symbols]
        self.plain = re.sub("|".join(patterns), respell, text)

    def place(self, position: int) -> Place:
        position -= self._shifts[bisect_right(self._starts, position) - 1]
        line = bisect_right(self._lines, position)
        return Place(line, position - self._lines[line - 1] + 1)
