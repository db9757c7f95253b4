"""The concrete syntax. One grammar serves both languages; `reading` tells them apart."""

import re
from functools import partial
from typing import Any

from calculi.fca import reading
from calculi.fca.printing import form, shortened
from calculi.fca.qualifiers import Usage
from calculi.fca.queries import TypeBinding, Unchecked
from calculi.fca.reading import Phrase
from calculi.shared.syntax import Syntax

GRAMMAR = r"""
?start: program
    | "?unchecked" program                                          -> unchecked
    | open                                                          -> open_term
    | open "?value" NAME "=" term                                   -> value_substitution
    | open "?with" NAME "=" type                                    -> type_substitution
    | "?type" language scope type "?with" NAME "=" type             -> type_instance
    | "?convert" scope type ";" type ";" type                       -> conversion
    | "?subtypes" scope type ";" type ";" type                      -> subtypes

program: declarations "main" term ";"?
declarations: (declaration ";")*
?declaration: language NAME ":" type "=" term                       -> module
    | "interface" NAME ":>" type "=" NAME                           -> interface
    | "type" NAME "=" type                                          -> abbreviation
!language: "conventional" | "affine"

?type: "forall" NAME [":" qualifier] "." type                       -> forall
    | product "->" type                                             -> arrow
    | product "-{" qualifier "}>" type                              -> qualified_arrow
    | open_product
    | product
?product: reference "*" product                                     -> product
    | reference
?open_product: reference "*" (quantified | open_product)            -> product
quantified: "forall" NAME [":" qualifier] "." type                  -> forall
?reference: "ref" simple                                            -> ref
    | simple
?simple: NAME                                                       -> type_name
    | "{" type "}"                                                  -> braces
    | "(" type ")"
!qualifier: "U" | "A"

?term: "fun" "(" NAME ":" type ")" "=>" term                        -> function
    | "Fun" NAME "=>" term                                          -> type_function
    | "Fun" "(" NAME ":" qualifier ")" "=>" term                    -> bounded_type_function
    | "let" NAME "=" term "in" term                                 -> let
    | "let" "(" NAME "," NAME ")" "=" term "in" term                -> let_pair
    | call
?call: call atom                                                    -> application
    | call "[" type "]"                                             -> type_application
    | "new" atom                                                    -> new
    | "swap" atom                                                   -> swap
    | atom
?atom: NAME                                                         -> name
    | "(" term "," term ")"                                         -> pair
    | "(" term ":" type ")"                                         -> ascription
    | "(" term ")"

open: "?term" language scope context "|-" term
scope: "[" (type_binding ("," type_binding)*)? "]"
type_binding: NAME [":" qualifier]
context: (binding ("," binding)*)?
binding: NAME ":" type
"""


def _items(*items: Any) -> tuple[Any, ...]:
    return items


def _phrase(kind: str, *parts: Any) -> Phrase:
    return Phrase(kind, parts)


_BUILD: dict[str, Any] = {
    **{kind: partial(_phrase, kind) for kind in re.findall(r"-> (\w+)$", GRAMMAR, re.MULTILINE)},
    **dict.fromkeys(("declarations", "open", "scope", "context", "binding"), _items),
    "qualifier": Usage,
    "type_binding": TypeBinding,
    "program": reading.program,
    "unchecked": Unchecked,
    "open_term": reading.open_term,
    "value_substitution": reading.value_substitution,
    "type_substitution": reading.type_substitution,
    "type_instance": reading.type_instance,
    "conversion": reading.conversion,
    "subtypes": reading.subtypes,
}


class _Syntax(Syntax):
    def layout(self, subject: object, width: int = 80, mark: object = None) -> str:
        return super().layout(shortened(subject), width, mark)


SYNTAX = _Syntax(GRAMMAR, _BUILD, form, starts=("start", "qualifier"))
