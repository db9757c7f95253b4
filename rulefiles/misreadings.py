"""Says why a text has no reading, or more than one."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from calculi.shared.errors import InputError, Place
from rulefiles.earley import Stuck, Token
from rulefiles.phrases import RULES, WORD, Phrases
from rulefiles.printing import Printer
from rulefiles.trees import Production, Relation, Tree

_MOST_EXPECTED = 12


class Unreadable(InputError):
    """No reading at all."""


class Ambiguous(InputError):
    """More than one."""


def unexpected(
    phrases: Phrases, stuck: Stuck, tokens: Sequence[Token], what: str, end: Place
) -> InputError:
    found = tokens[stuck.position] if stuck.position < len(tokens) else None
    if found and found.text == "fresh" and not found.kinds:
        return Unreadable("`fresh` is for names, and no `names` are declared", found.place)
    if found and not found.kinds and phrases.reads == RULES and WORD.fullmatch(found.text):
        following = tokens[stuck.position + 1 : stuck.position + 2]
        more = ", and no function has that name" if following and "(" in following[0].kinds else ""
        problem = f"{phrases.grammar.unknown(found.text)}; nor is it a terminal{more}"
        return Unreadable(problem, found.place)
    # Nearly anything may be followed by these, so to offer them is no help.
    always = {"[", "...", "and", "or"}.difference(
        *(each.words for each in phrases.grammar.productions)
    )
    words = sorted(
        set(map(_describe, stuck.expected - always)), key=lambda each: (each[0] == "'", each)
    )
    if len(words) > _MOST_EXPECTED:
        words[_MOST_EXPECTED - 1 :] = ["the like"]
    options = " or ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
    seen = repr(found.text[:40]) if found else f"the end of {what}"
    problem = f"found {seen}, but expected {options or f'the end of {what}'}"
    return Unreadable(
        problem + _hint(phrases, tokens, stuck.position), found.place if found else end
    )


def _hint(phrases: Phrases, tokens: Sequence[Token], position: int) -> str:
    if not 0 < position < len(tokens):
        return ""
    for before, after in pairwise(tokens[: position + 1]) if phrases.reads == RULES else ():
        if after.place.column == before.place.column + len(before.text) + 2:
            return "; if these are two premises, set them apart by three spaces"
    for each in phrases.grammar.productions:
        infix = not each.closed and each.words[1:] and each.words[1] in tokens[position].kinds
        own = (
            infix
            and each.operands
            and each.words[0] is each.operands[0]
            and each.operands[0].sort is each.sort
        )
        if (
            own
            and not each.marks & {"left", "right"}
            and any(each.words[1] in e.kinds for e in tokens[:position])
        ):
            return f"; `{each}` has no @left or @right, so two in a row need parentheses"
    return ""


def ambiguous(phrases: Phrases, one: Tree, other: Tree, what: str) -> InputError:
    while one.kind == other.kind and one.head == other.head and phrases.reads != RULES:
        unlike = [(a, b) for a, b in zip(one.args, other.args, strict=False) if a != b]
        if len(unlike) != 1:
            break
        ((one, other),) = unlike
    texts = [Printer(bracketed=True).show(each) for each in (one, other)]
    if texts[0] == texts[1]:
        pairs = zip(one.walk(), other.walk(), strict=False)
        unlike = next(([(a, b)] for a, b in pairs if (a.kind, a.head) != (b.kind, b.head)), [])
        texts = [f"{texts[0]}   with {_construct(each)}" for pair in unlike for each in pair]
    both = "".join(f"\n      {each[:300]}" for each in texts)
    return Ambiguous(f"{what} parses two ways; add parentheses:{both}", one.place)


def _describe(symbol: Any) -> str:
    if isinstance(symbol, str):
        return f"'{symbol}'"
    return {"name": "a name", "meta": "a metavariable"}.get(symbol[0], "a number")


def _construct(tree: Tree) -> str:
    if isinstance(tree.head, Production):
        return f"`{tree.head}` of {tree.head.sort.name}"
    if isinstance(tree.head, Relation):
        return f"the {tree.head.kind} `{tree.head.name}`"
    return {"plug": "a context", "subst": "a substitution"}.get(
        tree.kind, f"the built-in {tree.kind}"
    )
