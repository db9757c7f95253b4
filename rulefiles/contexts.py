"""Reads subsets and contexts, whose alternatives are patterns in the grammar itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from calculi.shared.errors import InputError
from rulefiles.earley import Stuck, Token
from rulefiles.grammar import Grammar
from rulefiles.lines import Lines, in_runs
from rulefiles.misreadings import Unreadable
from rulefiles.notation import Notation
from rulefiles.phrases import RULES, symbol_of
from rulefiles.trees import Sort, Tree, holes


def read_patterns(grammar: Grammar, spellings: Sequence[tuple[str, str]]) -> Lines:
    """Fill in each subset and context, and give the parser for the rest of the file."""
    lines = Lines(Notation(grammar, spellings, RULES))
    for sort in (each for each in grammar.sorts if each.parent):
        sort.patterns = _alternatives(sort, lines)
    for sort in (each for each in grammar.sorts if each.parent):
        reached = [sort]
        for each in (
            pattern for other in reached for pattern in other.patterns if pattern.kind == "meta"
        ):
            if each.head.sort is sort:
                raise InputError(f"this alternative leads straight back to {sort.name}", each.place)
            reached += [each.head.sort] * (each.head.sort not in reached)
    contexts = [each for each in grammar.sorts if each.kind == "context"]
    for _ in contexts:  # one context may take its hole from another
        for sort in contexts:
            found = (hole for each in sort.patterns for hole in _hole_sorts(each, sort.base))
            sort.hole = next(filter(None, found), None)
    for sort in contexts:
        if sort.hole is None:
            raise InputError(f"no alternative of {sort.name} leads to a hole, []", sort.place)
        sort.patterns = [_outside_in(each, sort) for each in sort.patterns]
    if all(each.hole is each.base for each in contexts):
        return lines
    return Lines(Notation(grammar, spellings, RULES))


def _alternatives(sort: Sort, lines: Lines) -> list[Tree]:
    notation, body = lines.notation, lines.notation.grammar.bodies[sort]
    body = [each.after(1) if at and each.text[:2] == "> " else each for at, each in enumerate(body)]
    runs: list[list[Token]] = [[]]
    for token in lines.tokens(body):
        runs += [[]] if token.text == "|" and runs[-1] else []
        runs[-1].append(token)
    end, wanted = body[-1].at(len(body[-1].text)), int(sort.kind == "context")

    def alternative(start: int, stop: int) -> Tree:
        tokens = [token for each in runs[start:stop] for token in each]
        tokens = tokens[1:] if tokens and tokens[0].text == "|" else tokens
        after = runs[stop][0].place if stop < len(runs) else end
        try:
            # `[]` may be a term as well as the hole.
            fitting: list[Tree] = [
                e for e in notation.earley.parse(symbol_of(sort), tokens) if holes(e) == wanted
            ]
        except Stuck:
            fitting = []
        if len(fitting) == 1:
            return fitting[0]
        notation.parse(symbol_of(sort), tokens, f"this alternative of {sort.name}", after)
        amount = "exactly one hole: [] or a context" if wanted else "no hole"
        raise Unreadable(f"each alternative of {sort.name} must have {amount}", tokens[0].place)

    found = in_runs(len(runs), alternative)
    for each in (part for tree in found for part in tree.walk()):
        if each.kind in ("call", "subst"):
            raise InputError(f"a {sort.kind} is made of plain patterns", each.place)
    return found


def _hole_sorts(tree: Tree, position: Sort) -> Iterator[Sort | None]:
    if tree.kind == "hole":
        yield position
    elif tree.kind == "meta" and holes(tree):
        yield tree.head.sort.hole
    elif tree.kind == "plug":
        outer = tree.args[0].head.sort
        yield from _hole_sorts(tree.args[1], outer.hole or outer.base)
    else:
        sorts = [each.sort.base for each in tree.head.operands] if tree.kind == "con" else None
        for at, each in enumerate(tree.args):
            yield from _hole_sorts(each, sorts[at] if sorts else position) if holes(each) else ()


def _outside_in(tree: Tree, sort: Sort) -> Tree:
    """`E[v []]` says the same as `v E`, and only the second can be matched from the root."""
    if tree.kind != "plug" or tree.args[0].sort is not sort:
        return tree
    whole, frame = tree.args

    def filled(part: Tree) -> Tree:
        if part.kind == "meta" and holes(part):
            return Tree("plug", None, (part, whole), part.place)
        return whole if part.kind == "hole" else part.map(filled) if holes(part) else part

    return filled(frame)
