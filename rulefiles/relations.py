"""The forms of judgements, steps and functions: which places are results, and the other marks."""

import re
from collections.abc import Callable
from typing import Any

from calculi.shared.errors import InputError
from rulefiles.layout import Piece
from rulefiles.trees import Form, Meta, Operand, Relation

Lookup = Callable[[Piece], Meta]
"""Gives the metavariable that a word is, or raises `InputError`."""

_JUDGEMENT_MARKS = ("@out", "@exact", "@first", "@normal", "@equality")


def mark_judgement(made: Relation, words: list[Piece], meta_of: Lookup) -> None:
    names, mark = [each.name for each in made.operands], ""
    for word in (part for each in words for part in each.split("[^,]+")):
        if word.text in _JUDGEMENT_MARKS:
            mark = word.text
            made.marks |= {mark[1:]} - {"out", "exact"}
        elif word.text[0] == "@":
            known = ", ".join(_JUDGEMENT_MARKS)
            raise word.error(f"a judgement has no mark {word.text}, only {known}")
        elif mark not in ("@out", "@exact"):
            raise word.error(f"expected another mark or the end of the line after {mark}")
        elif (times := names.count(meta_of(word).name)) != 1:
            problem = "is there twice; number them" if times else "is no place"
            raise word.error(f"in `{made}`, {word.text} {problem}")
        elif mark == "@out":
            made.outs |= {names.index(meta_of(word).name)}
        elif meta_of(word).sort.kind == "environment":
            made.exact |= {names.index(meta_of(word).name)}
        else:
            raise word.error(f"@exact is for an environment, and {word.text} is none")
    pair = made.outs == {len(names) - 1} and made.sorts[-2:-1] == made.sorts[-1:]
    contexts = all(each.kind == "environment" for each in made.sorts[:-2])
    twins = len(names) > 1 and made.sorts[-2] is made.sorts[-1] and not made.outs
    if "equality" in made.marks and not (contexts and twins):
        problem = "@equality needs perhaps environments, then two places of one sort, and no @out"
        raise InputError(problem, made.place)
    if "normal" in made.marks and not pair:
        problem = "@normal needs two last places of one sort, the second of them its only @out"
        raise InputError(problem, made.place)


def read_function(line: Piece, meta_of: Lookup) -> Relation:
    found = re.fullmatch(r"([^\s(]+)\s*\((.*)\)\s*:\s*(\S+)(\s+@throughout)?", line.text)
    if found is None:
        raise line.error("expected a name, sorts and a result, as in: function join(q, q) : q")
    given = Piece(found[2], line.at(found.start(2))).split(r"[^\s,]+")
    places = [meta_of(each) for each in (*given, Piece(found[3], line.at(found.start(3))))]
    made = function_form(found[1], places, line.place)
    made.throughout = bool(found[4])
    return made


def function_form(name: str, places: list[Meta], place: Any) -> Relation:
    *given, result = (Operand(*each) for each in places)
    listed = [word for each in given for word in (",", each)][1:]
    words = (name, "(", *listed, ")", "=", result)
    return Relation(words, place, "function", frozenset([len(given)]), name)


def right_side(step: Relation) -> frozenset[int]:
    arrow = next((at for at, word in enumerate(step.words) if word in ("-->", "⟶")), 0)
    left, right = (
        [each.sort.base for each in side if isinstance(each, Operand)]
        for side in (step.words[:arrow], step.words[arrow:])
    )
    if not left or left != right:
        problem = "expected configurations of the same sorts on the two sides of -->"
        raise InputError(f"{problem}, as in: reduction S ; e --> S' ; e'", step.place)
    return frozenset(range(len(left), 2 * len(left)))


def outline(form: Form) -> list[object]:
    return [each if isinstance(each, str) else each.sort.base for each in form.words]
