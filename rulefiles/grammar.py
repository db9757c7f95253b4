"""The declarations that make a grammar: sorts, their productions, and the forms of relations."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise
from operator import attrgetter, itemgetter
from typing import Any

from calculi.shared.errors import InputError
from rulefiles import terms
from rulefiles.environments import environment_class
from rulefiles.layout import SORT_KEYWORDS, Block, Piece, suggestion
from rulefiles.productions import add_marks, alternatives, layers, refuse_misshapen, undotted
from rulefiles.quotients import keep_flat
from rulefiles.relations import function_form, mark_judgement, outline, read_function, right_side
from rulefiles.trees import Meta, Operand, Production, Relation, Sort

STRUCTURAL_LINES = ("copy", "drop", "ordered")
_ROOT = r"[^\W\d_](?:[^\W\d]|\d+(?=[^\W\d]))*"
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉′’", "0123456789''")


class Grammar:
    def __init__(self, blocks: list[Block]) -> None:
        self.sorts: list[Sort] = []
        self.roots: dict[str, Sort] = {}
        self.relations: list[Relation] = []
        self.blocks: dict[Sort | Relation, Block] = {}
        self.bodies: dict[Sort, list[Piece]] = {}
        """What follows `::=`, without an environment's structural rules."""
        self._vias: dict[Production, Piece] = {}
        for block in (each for each in blocks if each.keyword in SORT_KEYWORDS):
            self._declare(block)
        for sort in self.sorts:
            self._define(sort)
        for block in blocks:
            if block.keyword in ("judgement", "reduction", "function", "lattice"):
                self._relate(block)
        self.functions = [each for each in self.relations if each.kind == "function"]
        for number in [Meta(each.name, each) for each in self.sorts if each.kind == "numbers"][:1]:
            for name in sorted({"add", "sub"}.difference(each.name for each in self.functions)):
                self.functions.append(function_form(name, [number] * 3, number.sort.place))
        for form, word in self._vias.items():
            form.via = self._via(form, word)
        self.reduction = next((each for each in self.relations if each.kind == "reduction"), None)
        program = next((each.lines[0] for each in blocks if each.keyword == "program"), None)
        self.program = self.known(program.split()[0]) if program else None
        self.productions = [each for sort in self.sorts for each in sort.productions]
        self.binders = {each.operands[at].sort for each in self.productions for at in each.binds}
        """The sorts of names that something binds. Any other name is a label."""
        self._refuse_empty_sorts()
        self._make_classes()

    def meta(self, word: str) -> Meta | None:
        """A root followed by digits or primes."""
        word = word.translate(_SUBSCRIPTS)
        sort = self.roots.get(word.rstrip("0123456789'"))
        return Meta(word, sort) if sort else None

    def known(self, word: Piece) -> Meta:
        if found := self.meta(word.text):
            return found
        raise word.error(self.unknown(word.text))

    def unknown(self, word: str) -> str:
        roots = ", ".join(self.roots) or "none"
        return f"unknown metavariable {word}: the roots that are declared are {roots}"

    def _declare(self, block: Block) -> None:
        heading, keyword = block.lines[0], block.keyword
        head = Piece(re.split(r"::=|\sof\s", heading.text)[0], heading.place)
        roots = head.split(r"[^\s,]+")
        if capital := keyword == "names" and roots[-1].text == "@capital":
            roots.pop()
        for root in roots:
            if root is not roots[0] and "=" in root.text and keyword not in ("names", "numbers"):
                raise root.error(f"found {root.text}, but expected `::=`")
            if not re.fullmatch(_ROOT, root.text):
                raise root.error(f"{root.text} cannot be a root: a root is a word of letters")
        if not roots:
            raise heading.error(f"`{keyword}` must be followed by a root, such as e or t")
        sort = Sort(keyword, tuple(each.text for each in roots), block.place, capital=capital)
        self.sorts.append(sort)
        self.roots.update(dict.fromkeys(sort.roots, sort))
        self.blocks[sort] = block

    def _define(self, sort: Sort) -> None:
        lines = self.blocks[sort].lines
        if sort.kind in ("names", "numbers"):
            if "::=" in lines[0].text or lines[1:]:
                raise lines[-1].error(f"`{sort.kind}` takes only roots, as in: {sort.kind} x, y")
            return
        *inherited, body = layers(self.blocks[sort], sort)
        if sort.kind == "environment":
            sort.ordered = any(each.text == "ordered" for each in body)
            body = [each for each in body if "".join(each.text.split()[:1]) not in STRUCTURAL_LINES]
            for before, line in pairwise(body):
                if before.text and not before.text.endswith("|") and line.text[0] != "|":
                    raise line.error("expected `copy`, `drop`, `ordered`, or `|` and another entry")
        first, *added = *inherited, body
        self.bodies[sort] = [
            *first,
            *(e for more in added for e in (undotted(more[0]), *more[1:])),
        ]
        if sort.kind in ("subset", "context"):
            found = re.search(r"\sof\s+([^\s:]+)", lines[0].text)
            if found is None:
                raise lines[0].error(
                    f"say what it is of, as in: {sort.kind} {sort.name} of e ::= …"
                )
            parent = self.known(Piece(found[1], lines[0].at(found.start(1)))).sort
            if parent.base is sort or parent.base.kind not in ("syntax", "subset", "context"):
                raise lines[0].error(f"a {sort.kind} must be of a sort that `syntax` declares")
            sort.parent = parent
        else:
            forms = [
                *alternatives(first),
                *(e for more in added for e in [*alternatives(more)][1:]),
            ]
            forms.sort(key=itemgetter(0))
            sort.productions = [self._production(sort, *each) for each in forms]

    def _production(self, sort: Sort, level: int, pieces: list[Piece]) -> Production:
        marked = [at for at, each in enumerate(pieces) if re.fullmatch(r"@\w+", each.text)]
        form, *notes = (
            pieces[a:b] for a, b in zip([0, *marked], [*marked, len(pieces)], strict=True)
        )
        if not form:
            raise pieces[0].error(f"{pieces[0].text} must follow a production")
        made = Production(self.words(form), form[0].place, sort, level)
        if via := add_marks(made, notes):
            self._vias[made] = via
        refuse_misshapen(sort, made, form[0])
        return made

    def _via(self, form: Production, word: Piece) -> Relation:
        named = {each.name: each for each in self.functions}
        if word.text not in named:
            raise word.error(f"{word.text} is no function{suggestion(word.text, list(named))}")
        *given, result = named[word.text].sorts
        operand = form.operands[0].sort.base
        if form.included:  # the function is given what the name stands for
            forms = (each for sort in self.sorts for each in sort.productions)
            pairs = ([e.operands[at].sort for at in e.defines or ()] for e in forms)
            operand = next((each[1].base for each in pairs if each[:1] == [operand]), operand)
        takes = len(given) == 1 and operand in included(given[0].base)
        if not takes or result.base is not form.sort:
            raise word.error(f"{word.text} must take the operand of `{form}`, and give {form.sort}")
        return named[word.text]

    def words(self, pieces: Iterable[Piece]) -> tuple[str | Operand, ...]:
        """Terminals and operands. An operand, perhaps a separator, and `...` make a sequence."""
        words: list[str | Operand] = []
        for piece in (part for each in pieces for part in self._unglued(each)):
            found = self.meta(piece.text)
            if piece.text in ("...", "…"):
                separator = words.pop() if words and isinstance(words[-1], str) else ""
                if not words or not isinstance(words[-1], Operand):
                    raise piece.error("`...` follows an operand and its separator, as in `e , ...`")
                words[-1] = words[-1]._replace(separator=str(separator))
            elif re.fullmatch('".+"', piece.text):
                words.append(piece.text[1:-1])
            else:
                words.append(Operand(*found) if found else piece.text)
        return tuple(words)

    def _unglued(self, word: Piece) -> list[Piece]:
        """`(e1,` was surely not meant as one terminal."""
        parts = word.split(r"[\w']+|\.\.\.|.")
        glue = [each.text for each in parts if not re.match(r"\w|\.\.\.", each.text)]
        glued = any(self.meta(each.text) for each in parts) and set(glue) <= set("()[]{}<>⟨⟩,;:.")
        return parts if glued else [word]

    def _relate(self, block: Block) -> None:
        pieces = block.lines[0].split()
        if block.keyword == "function":
            made = read_function(block.lines[0], self.known)
        else:
            pieces += [
                w for line in block.lines[1:] for w in line.split() if block.keyword != "lattice"
            ]
            cut = next(
                (
                    at
                    for at, each in enumerate(pieces)
                    if each.text[0] == "@" and each.text[1:].isalpha()
                ),
                len(pieces),
            )
            made = Relation(self.words(pieces[:cut]), block.place, block.keyword)
            made.name = repr(made)
            if made.kind == "reduction":
                made.outs = right_side(made)
            else:
                mark_judgement(made, pieces[cut:], self.known)
            if len(made.words) == len(made.operands):
                raise pieces[0].error("a form needs a terminal, such as |- or ok, to be known by")
            if any(each.separator is not None for each in made.operands):
                raise pieces[0].error("only a production may have `...`; declare a sort for it")
        # A later file's form replaces an earlier one that has the same terminals and sorts.
        for other in [each for each in self.relations if outline(each) == outline(made)]:
            if self.blocks[other].place.name == block.place.name:
                line = self.blocks[other].place.line
                raise InputError(f"this form is declared on line {line} too", block.place)
            self.relations.remove(other)
        self.relations.append(made)
        self.blocks[made] = block

    def _refuse_empty_sorts(self) -> None:
        empty = [each for each in self.sorts if each.kind == "syntax"]

        def ends(form: Production) -> bool:
            return all(
                each.separator is not None or each.sort.base not in empty for each in form.operands
            )

        while found := [each for each in empty if any(map(ends, each.productions))]:
            empty = [each for each in empty if each not in found]
        for sort in empty:
            raise InputError(
                f"{sort.name} has no term: each of its productions needs one already", sort.place
            )

    def _make_classes(self) -> None:
        roots = [self.program.sort.base] if self.program else []
        if self.reduction and not roots:
            roots = [each.base for each in self.reduction.sorts if each.base.kind == "syntax"]
        self.term_sorts = self._term_sorts(roots)
        keys = {each.operands[each.key].sort for each in self.productions if _is_entry(each)}
        stored = {
            entry.operands[entry.key].sort
            for sort in (self.reduction.sorts if self.reduction else ())
            for entry in sort.productions
            if _is_entry(entry)
        }
        self.keys = keys
        numbers = [each for each in self.sorts if each.kind == "numbers"]
        self.number = terms.number_class(term=any(each in self.term_sorts for each in numbers))
        for sort in self.sorts:
            if sort.kind == "names":
                written = any(sort in included(each, source=True)[1:] for each in self.term_sorts)
                term = written or (sort in self.term_sorts and sort not in stored)
                sort.cls = terms.name_class(sort, term=term, location=sort in stored)
            elif sort.kind in ("numbers", "environment"):
                sort.cls = self.number if sort.kind == "numbers" else environment_class(sort)
        for each in self.productions:
            if not each.included:
                each.cls = terms.production_class(each, term=each.sort in self.term_sorts)
            if "flat" in each.marks:
                keep_flat(each)
            if _is_entry(each):
                each.cls.key = attrgetter(f"f{each.key}")
        for sort in self.sorts:
            sort.classes = frozenset(classes_of(sort.base))
            sort.binding = any(each.binds for s in reachable(sort) for each in s.productions)
        for each in self.productions:
            if each.cls:
                terms.annotate(each)

    def _term_sorts(self, roots: list[Sort]) -> set[Sort]:
        """The program's sort, those that lead back to it or to a step, and what they include."""
        stepped = [each.base for each in self.reduction.sorts] if self.reduction else []
        below = {each for root in roots for each in reachable(root)}
        centres = {*roots, *(each for each in stepped if each in below and each.kind == "syntax")}
        found = {each for each in below if centres.intersection(reachable(each))}
        return {each for sort in found if sort.kind == "syntax" for each in included(sort)}


def _is_entry(production: Production) -> bool:
    return production.sort.kind == "environment"


def _closure(sort: Sort, step: Any) -> list[Sort]:
    found = [sort]
    for each in found:
        found += [other for other in dict.fromkeys(step(each)) if other not in found]
    return found


def included(sort: Sort, *, source: bool = False) -> list[Sort]:
    """The sort, and those that it takes in whole; with `source`, not counting `@runtime`."""
    return _closure(
        sort,
        lambda each: (
            p.included
            for p in each.productions
            if p.included and not (source and "runtime" in p.marks)
        ),
    )


def reachable(sort: Sort) -> list[Sort]:
    """The sorts that a member may have parts of, run-time forms aside if it is a syntax."""
    return _closure(
        sort.base, lambda each: (o.sort.base for p in each.productions for o in p.operands)
    )


def classes_of(sort: Sort, *, source: bool = False) -> list[Any]:
    """The classes of a sort's members, in order; with `source`, those that a program may hold."""
    found: list[Any] = []
    for each in included(sort, source=source):
        wanted = (p for p in each.productions if not (source and p.marks & {"runtime", "sugar"}))
        found += [each.cls] if each.cls else [p.cls for p in wanted if p.cls]
    return list(dict.fromkeys(found))
