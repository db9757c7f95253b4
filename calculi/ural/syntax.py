"""The concrete syntax of `#lang ural`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from calculi.shared.binding import substitute
from calculi.shared.errors import InputError
from calculi.shared.nodes import Term
from calculi.shared.syntax import Syntax
from calculi.ural import terms as t
from calculi.ural.printing import form

GRAMMAR = r"""
?start: term | query
?query: "?" kinds ";" bindings "|-" term -> open_term
      | "?" kinds "|-" type "," type "," type -> qualifier_triple
kinds: (kind_binding ("," kind_binding)*)? -> items
bindings: (binding ("," binding)*)? -> items
kind_binding: parameter ":" kind
binding: NAME ":" type

?term: "fun" "^" simple "(" NAME ":" type ")" "=>" term -> lam
     | "Fun" "^" simple "(" parameter ":" kind ")" "=>" term -> type_lam
     | "let" NAME "=" term "in" term -> let
     | "type" parameter "=" level ("in" | ";") term -> abbreviation
     | call
?call: call atom -> app
     | call "[" level "]" -> type_app
     | "inl" "[" type "]" atom -> inl
     | "inr" "[" type "]" atom -> inr
     | "uncurry" "[" type "]" atom -> uncurry
     | "ignore" "[" type "]" atom -> ignore
     | "new" "^" simple atom -> new
     | "delete" atom -> delete
     | "read" atom -> read
     | "swap" atom atom -> swap
     | atom
?atom: NAME -> var
     | "(" ")" "^" simple -> unit
     | "(" term "," term ")" "^" simple -> pair
     | "either" "[" type "]" "(" term "," term ")" -> either
     | "(" term ":" type ")" -> ascribe
     | "(" term ")"

?level: type
?type: "forall" parameter ":" kind "." type -> forall
     | sum "->" type -> arrow
     | sum
?sum: product "+" sum -> plus | product
?product: applied "*" product -> times | applied
?applied: simple simple -> qualified | "ref" applied -> ref | simple
?simple: NAME -> type_name | "1" -> one | "(" type ")"
parameter: NAME
!kind: NAME | "type"
"""

_CONSTANTS = {each.name: each for each in t.CONSTANTS}


def type_name(name: str) -> t.Qualifier:
    return _CONSTANTS.get(name) or t.TypeVar(name)


def _parameter(name: str) -> str:
    if name in _CONSTANTS:
        raise InputError(f"{name} is a qualifier, so it cannot be bound")
    return name


def kind_among(kinds: Sequence[str], name: str) -> str:
    if name not in kinds:
        raise InputError(f"found {name!r}, but expected a kind: {', '.join(kinds)}")
    return name


def expand(name: str, meaning: t.TypeLevel, body: Term) -> Term:
    return substitute(body, {t.TypeVar(name): meaning})


BUILD: dict[str, Callable[..., Any]] = {
    "open_term": t.OpenTerm,
    "qualifier_triple": t.QualifierTriple,
    "items": lambda *items: items,
    "kind_binding": t.KindBinding,
    "binding": t.Binding,
    "lam": t.Lam,
    "type_lam": t.TypeLam,
    "let": t.Let,
    "abbreviation": expand,
    "app": t.App,
    "type_app": t.TypeApp,
    "inl": t.Inl,
    "inr": t.Inr,
    "uncurry": t.Uncurry,
    "ignore": t.Ignore,
    "new": t.New,
    "delete": t.Delete,
    "read": t.Read,
    "swap": t.Swap,
    "var": t.Var,
    "unit": t.Unit,
    "pair": lambda left, right, qualifier: t.Pair(qualifier, left, right),
    "either": t.Either,
    "ascribe": t.Ascribe,
    "forall": t.Forall,
    "arrow": t.Arrow,
    "plus": t.Sum,
    "times": t.Product,
    "qualified": t.Qualified,
    "ref": t.Ref,
    "type_name": type_name,
    "one": t.One,
    "parameter": _parameter,
    "kind": partial(kind_among, (t.QUAL, t.PRE, t.TYPE)),
}
STARTS = ("start", "kinds", "type")
SYMBOLS = {"⊢": "|-"}

SYNTAX = Syntax(GRAMMAR, BUILD, form, starts=STARTS, symbols=SYMBOLS)
