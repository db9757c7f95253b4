"""From a file's text to its declarations and rules, with `extends` and `remove` carried out."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from calculi.shared.errors import InputError
from calculi.shared.model import Elsewhere

Reader = Callable[[str], str]
"""Gives the text of the file at a path, or raises `InputError`."""

Locator = Callable[[str], str | None]
"""Gives the path of the file that a name, such as an installed calculus's, stands for."""

SORT_KEYWORDS = ("names", "numbers", "syntax", "subset", "context", "environment")
KEYWORDS = (
    *("calculus", "extends", "remove", *SORT_KEYWORDS, "judgement", "reduction", "function"),
    *("program", "lattice", "sugar", "spelling", "latex"),
)
_INDENTED = ("|", ">", "copy", "drop", "ordered", "typed", "start", "final", "order", "assume")
_MOST_EXTENDS = 40
_BAR = re.compile(r"\s*(?:-{3,}|[─—]{3,}|(?P<theorem>[=═]{3,}))(?![>=-])\s*")
_CODE = re.compile(r'(?:"[^"\s]+"|[^%])*')


@dataclass(frozen=True)
class Piece:
    """A stretch of one line."""

    text: str
    place: Elsewhere

    def at(self, offset: int) -> Elsewhere:
        return replace(self.place, column=self.place.column + offset)

    def after(self, offset: int) -> Piece:
        rest = self.text[offset:].lstrip()
        return Piece(rest, self.at(len(self.text) - len(rest)))

    def split(self, pattern: str = r"\S+") -> list[Piece]:
        return [Piece(each[0], self.at(each.start())) for each in re.finditer(pattern, self.text)]

    def premises(self) -> list[Piece]:
        """The parts that a tab, or three spaces, set apart."""
        return self.split(r"\S+(?:[^\S\t]{1,2}\S+)*")

    def error(self, message: str) -> InputError:
        return InputError(message, self.place)


@dataclass(eq=False)
class Block:
    """A declaration, or (with the keyword `rule` or `theorem`) a paragraph with a bar."""

    keyword: str
    place: Elsewhere
    lines: list[Piece] = field(default_factory=list)
    """A declaration's, without its keyword; or those above the bar."""
    below: list[Piece] = field(default_factory=list)
    name: str = ""
    marks: list[Piece] = field(default_factory=list)
    """The words that follow a rule's name, from the first `@` on."""
    replaced: Block | None = None
    """The inherited block that this one takes the place of."""

    @property
    def keys(self) -> set[tuple[str, str]]:
        """What another file's block must share with this one to replace it."""
        heading = self.lines[0].text if self.lines else ""
        if self.keyword in SORT_KEYWORDS:
            roots = re.split(r"::=|\sof\s|@", heading)[0]
            return {("the root", each) for each in re.findall(r"[^\s,]+", roots)}
        if self.keyword == "function":
            return {("the function", heading.partition("(")[0].strip())}
        if self.keyword == "judgement":
            return {("the form", " ".join(re.split(r"\s@[a-z]", heading)[0].split()))}
        if self.keyword in ("calculus", "reduction", "program"):
            return {("the declaration", self.keyword)}
        return {("the name", self.name)} if self.name else set()


def read_blocks(path: str, read: Reader, shown: str, locate: Locator | None = None) -> list[Block]:
    """The blocks in force for the file at an absolute path, which errors call `shown`."""
    in_force: dict[str, list[Block]] = {}
    ancestry: dict[str, set[Block]] = {}  # so that an ancestor of two files is taken only once

    def load(path: str, shown: str, chain: dict[str, str], asked: Elsewhere | None) -> list[Block]:
        if path in chain:
            raise InputError(
                f"a cycle of `extends`: {' extends '.join([*chain.values(), shown])}", asked
            )
        if len(chain) > _MOST_EXTENDS:
            raise InputError(f"`extends` goes more than {_MOST_EXTENDS} files deep", asked)
        if path not in in_force:
            try:
                text = read(path)
            except InputError as error:
                raise InputError(error.message.replace(path, shown), asked) from None
            own, inherited, seen = _blocks(text, shown), list[Block](), set[Block]()
            for block in (each for each in own if each.keyword == "extends"):
                other = _extended(block)
                try:
                    other = (locate and locate(other)) or other
                except InputError as error:
                    raise block.lines[0].error(error.message) from None
                places = (os.path.join(os.path.dirname(each), other) for each in (path, shown))
                there, called = map(os.path.normpath, places)
                more = load(there, called, {**chain, path: shown}, block.lines[0].place)
                inherited = _overlaid(inherited, [each for each in more if each not in seen])
                seen |= ancestry[there]
            in_force[path] = _overlaid(_without(inherited, own), _own(own))
            ancestry[path] = seen.union(own)
        return in_force[path]

    return load(path, shown, {}, None)


def _extended(block: Block) -> str:
    text = " ".join(each.text for each in block.lines)
    found = re.fullmatch(r"""["“']([^"“”\0]+)["”']""", text)
    if found is None:
        raise InputError('expected a path in quotes, as in: extends "base.rules"', block.place)
    return found[1].replace("\\", "/")


def _own(blocks: list[Block]) -> list[Block]:
    own = [each for each in blocks if each.keyword not in ("extends", "remove")]
    first: dict[tuple[str, str], Block] = {}
    for block in own:
        for key in sorted(block.keys):
            if first.setdefault(key, block) is not block:
                line = first[key].place.line
                raise InputError(f"{key[0]} {key[1]} is given on line {line} too", block.place)
    return own


def _overlaid(old: list[Block], new: list[Block]) -> list[Block]:
    """A block that replaces another takes its position."""
    replacing = {key: each for each in new for key in each.keys}
    kept = [
        next((replacing[key] for key in sorted(each.keys) if key in replacing), each)
        for each in old
    ]
    for before, after in zip(old, kept, strict=True):
        if before is not after and not after.replaced:
            after.replaced = before
    return list(dict.fromkeys([*kept, *new]))


def _without(inherited: list[Block], own: list[Block]) -> list[Block]:
    for line in (line for each in own if each.keyword == "remove" for line in each.lines):
        names = [name for each in inherited for _, name in each.keys if each.keyword != "calculus"]
        for word in [line] if line.text in names else line.split(r"[^\s,]+"):
            if word.text not in names:
                hint = suggestion(word.text, names)
                raise word.error(f"the files that this one extends have no {word.text}{hint}")
            inherited = [each for each in inherited if all(word.text != n for _, n in each.keys)]
    return inherited


def suggestion(word: str, options: list[str]) -> str:
    return "".join(f"; did you mean {each}?" for each in get_close_matches(word, options, 1))


def _blocks(text: str, name: str) -> list[Block]:
    blocks: list[Block] = []
    for group in _groups(text, name):
        loose: list[Piece] = []
        has_bar = any(_BAR.match(each.text) for each in group)
        # After a blank line, indented lines go on with a declaration unless they hold a rule.
        declaration = blocks[-1] if blocks and not blocks[-1].name and not has_bar else None
        for line in group:
            word = line.text.split()[0]
            keyword = {"judgment": "judgement"}.get(word, word)
            concludes = bool(loose and _BAR.match(loose[-1].text))
            if line.place.column == 1 and keyword in KEYWORDS and not concludes:
                blocks += _paragraphs(loose)
                loose, declaration = [], Block(keyword, line.place)
                blocks.append(declaration)
                declaration.lines += [rest] if (rest := line.after(len(word))).text else []
            elif declaration and not loose and line.place.column > 1 and not _BAR.match(line.text):
                declaration.lines.append(line)
            else:
                loose.append(line)
        blocks += _paragraphs(loose)
    if not blocks or blocks[0].keyword not in ("calculus", "extends"):
        place = blocks[0].place if blocks else Elsewhere(1, 1, name, text)
        raise InputError("a rule file starts with the line `calculus NAME`", place)
    for block in blocks:
        if not block.name and not block.lines:
            raise InputError(f"nothing follows `{block.keyword}`", block.place)
    return blocks


def _groups(text: str, name: str) -> Iterator[list[Piece]]:
    """The runs of lines between blank ones, without comments."""
    group: list[Piece] = []
    for number, line in enumerate(text.split("\n"), 1):
        line = re.sub("[\ufeff\u200b]", "", line)
        code = Piece(_CODE.findall(line)[0].rstrip(), Elsewhere(number, 1, name, text)).after(0)
        if code.text:
            group.append(code)
        elif group and not line.strip():
            yield group
            group = []
    yield group


def _paragraphs(lines: list[Piece]) -> Iterator[Block]:
    """One rule; or several with no blank line between, each with a conclusion of one line."""
    bars = [(at, found) for at, each in enumerate(lines) if (found := _BAR.match(each.text))]
    if lines and not bars:
        word = lines[0].text.split()[0]
        if word in KEYWORDS:
            raise lines[0].error(f"a declaration starts in column 1: take the indent off `{word}`")
        if word in _INDENTED or re.match(r"[^\s(]+\(.*\)\s*=", lines[0].text):
            raise lines[0].error("this line goes on with the declaration above it, so indent it")
        raise lines[0].error(
            "this is no declaration, and no rule either: a rule has a bar of `---` and a name, "
            f"with no blank line between its parts{suggestion(word, list(KEYWORDS))}"
        )
    start = 0
    for number, (at, bar) in enumerate(bars, 1):
        end = len(lines) if number == len(bars) else min(at + 2, bars[number][0])
        label = lines[at].after(bar.end())
        name = Piece(re.split(r"(?:^|\s+)@(?=[a-z])", label.text)[0], label.place)
        marks = label.after(len(name.text)).split(r"[^\s,]+")
        if not name.text:
            raise name.error("the bar must be followed by the rule's name")
        if end == at + 1:
            raise name.error(f"{name.text} has no conclusion: it goes on the line under the bar")
        keyword = "theorem" if bar["theorem"] else "rule"
        yield Block(keyword, name.place, lines[start:at], lines[at + 1 : end], name.text, marks)
        start = end
