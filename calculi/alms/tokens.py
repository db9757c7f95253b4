"""Text as tokens, and the precedence of operators, which their first character gives."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import NamedTuple, NoReturn, TypeVar

from calculi.shared.errors import InputError, LimitExceeded, Place
from calculi.shared.limits import MAX_NESTING
from calculi.shared.nodes import N, placed

T = TypeVar("T")

KEYWORDS = frozenset(
    """abstype and as else end exception false fun function if in include let local match module
    of open rec sig struct then true try type val with _""".split()  # noqa: SIM905
)
_SPELLINGS = {"λ": "fun", "→": "->", "∷": "::", "∀": "all", "∃": "ex", "μ": "mu", "∨": "\\/"}
_SYMBOL = r"!$%&*+\-/<=>?@^|~\\¬±×÷←↑↓-⇿∁∂∄-∧∩-∶∸-⊷⊹-⋿■-◿⟰-⟿⨀-⫿"
_WORD = r"[^\W\d][\w'′″]*"
_ESCAPE = r"\\(?:\d+|x[0-9a-fA-F]+|.)"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\ufeff\u200b]+|--[^\n]*|\A\#![^\n]*)
    |(?P<comment>\(\*(?!\)))
    |(?P<float>[0-9]+(?:\.[0-9]+(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+))
    |(?P<int>0[xX][0-9a-fA-F]+|[0-9]+)
    |(?P<char>'(?:[^'\\\n]|{_ESCAPE})')
    |(?P<string>"(?:[^"\\]|\\.)*")
    |(?P<mark>λ|μ(?=\s*['`])|\#load\b|\{{\+|\+\}}|;;|::|:>|:(?!=)|\.\.\.|[()\[\]{{}},;.→∷∀∃∨⊸])
    |(?P<quoted>['`\#]{_WORD})
    |(?P<word>{_WORD})
    |(?P<operator>:=|[{_SYMBOL}](?:(?!--|\+\}})[{_SYMBOL}.])*)""",
    re.VERBOSE | re.DOTALL,
)
_MEMBER = re.compile(rf"\.(?:({_WORD})|\(\s*([{_SYMBOL}][{_SYMBOL}.]*)\s*\))")
_NESTING = re.compile(r"\(\*|\*\)")
ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "a": "\a", "b": "\b", "f": "\f", "v": "\v"}
_KINDS = {
    "name": "a name",
    "upper": "a capitalised name",
    "variable": "a type variable",
    "string": "a string",
    "end of input": "the end of the input",
}

_TERM_LEVELS = (
    (("$", "▷", "◁", "⊳", "⊲"), 2, False),
    (("<-", "←", ":=", "⇐", "⇒", "=>!", "↔"), 3, True),
    (("||",), 4, True),
    (("&&",), 5, True),
    (("=", "<", ">", "|", "&", "!=", "≠", "≤", "≥"), 6, False),
    (("@", "^", "::"), 7, True),
    (("+", "-"), 8, False),
    (("**",), 10, True),
)
_TYPE_LEVELS = (
    (("|", "&", "=", "<", ">", "$", "⊕"), 2, True),
    ((";",), 3, True),
    (("+", "-"), 4, False),
    (("@", "^", "**"), 6, True),
)


def is_prefix(operator: str) -> bool:
    return operator[0] in "!?~↑↓¬" and operator != "!="


def is_operator(name: str) -> bool:
    return not (name[0].isalnum() or name[0] in "_([")


def term_level(operator: str) -> tuple[int, bool]:
    """How tightly an infix operator binds, and whether it groups to the right."""
    found = (each[1:] for each in _TERM_LEVELS if operator.startswith(each[0]))
    return (2, True) if operator == "$" else next(found, (9, False))


def type_level(operator: str) -> tuple[int, bool]:
    return next((each[1:] for each in _TYPE_LEVELS if operator.startswith(each[0])), (5, False))


class Token(NamedTuple):
    """A keyword or a mark is its own kind."""

    kind: str
    text: str
    start: int
    end: int


class Tokens:
    """A cursor over the tokens of a text."""

    def __init__(self, text: str, locate: Callable[[int, int], Place] = Place) -> None:
        self._lines = [0, *(found.end() for found in re.finditer("\n", text))]
        self._locate = locate
        self._depth = 0
        self.tokens = list(self._scan(text))
        last = self.tokens[-1].end if self.tokens else 0
        self.tokens += [Token("end of input", "", last, last)] * 3
        self.at = 0

    def _scan(self, text: str) -> Iterator[Token]:
        start = 0
        while start < len(text):
            found = _TOKEN.match(text, start)
            if found is None:
                unclosed = text[start] == '"'
                why = "this string never ends" if unclosed else f"{text[start]!r} has no meaning"
                raise InputError(why, self.place(start))
            kind, spelt, end = found.lastgroup or "", found[0], found.end()
            if kind == "comment":
                end = self._comment_end(text, start)
            elif kind == "word":
                last = spelt
                while last[0].isupper() and (member := _MEMBER.match(text, end)):
                    last, end = member[1] or member[2], member.end()
                    spelt += f".{last}"
                kind = spelt if spelt in KEYWORDS else "upper" if last[0].isupper() else "name"
            elif kind == "quoted":
                is_label = spelt[0] == "#" or (spelt[0] == "`" and spelt[1].isupper())
                kind = "label" if is_label else "variable"
            elif kind == "mark" or (kind == "operator" and spelt in ("=", "|", "->", "\\/")):
                kind = spelt = _SPELLINGS.get(spelt, spelt)
            if kind not in ("space", "comment"):
                yield Token(kind, spelt, start, end)
            start = end

    def _comment_end(self, text: str, start: int) -> int:
        depth = 0
        for found in _NESTING.finditer(text, start):
            depth += 1 if found[0] == "(*" else -1
            if not depth:
                return found.end()
        raise InputError("this comment never ends", self.place(start))

    def place(self, position: int) -> Place:
        line = bisect_right(self._lines, position)
        return self._locate(line, position - self._lines[line - 1] + 1)

    def put(self, made: N, token: Token) -> N:
        return placed(made, self.place(token.start))

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.at + ahead]

    def sees(self, *kinds: str) -> bool:
        return self.tokens[self.at].kind in kinds

    def touches(self, ahead: int = 0) -> bool:
        """Whether there is no space between this token and the next."""
        return self.peek(ahead).end == self.peek(ahead + 1).start

    def take(self) -> Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def accept(self, *kinds: str) -> bool:
        found = self.tokens[self.at].kind in kinds
        self.at += found
        return found

    def need(self, kind: str) -> Token:
        if not self.sees(kind):
            self.fail(_KINDS.get(kind, f"'{kind}'"))
        return self.take()

    def split(self, length: int) -> None:
        """Make two operators of the one at the cursor, as in `-A>!t`."""
        _, text, start, end = self.peek()
        if length < len(text):
            self.tokens[self.at : self.at + 1] = (
                Token("operator", text[:length], start, start + length),
                Token("operator", text[length:], start + length, end),
            )

    def separated(self, item: Callable[[], T], separator: str) -> list[T]:
        items = [item()]
        while self.accept(separator):
            items.append(item())
        return items

    def nested(self, parse: Callable[..., T], *arguments: object) -> T:
        self._depth += 1
        if self._depth > MAX_NESTING:
            place = self.place(self.peek().start)
            raise LimitExceeded(f"the program is nested more than {MAX_NESTING:,} deep", place)
        made = parse(*arguments)
        self._depth -= 1
        return made

    def unquote(self, token: Token) -> str:
        def meaning(found: re.Match[str]) -> str:
            code = found[0][1:]
            if code[0] in "0123456789" or len(code) > 1:
                number = int(code[1:], 16) if code[0] == "x" else int(code[:9])
                if number < 0x110000 and not 0xD800 <= number < 0xE000:
                    return chr(number)
            elif code in ESCAPES or code in "\\'\"&":
                return "" if code == "&" and token.kind == "string" else ESCAPES.get(code, code)
            self.refuse(f"{found[0]} is not an escape", token)

        return re.sub(_ESCAPE, meaning, token.text[1:-1], flags=re.DOTALL)

    def fail(self, expected: str) -> NoReturn:
        token = self.peek()
        found = repr(token.text[:40]) if token.text else "the end of the input"
        self.refuse(f"found {found}, but expected {expected}", token)

    def refuse(self, message: str, token: Token) -> NoReturn:
        raise InputError(message, self.place(token.start))
