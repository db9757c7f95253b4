"""The concrete syntax of `#lang ural-shift`, `ural-answer` and `ural-exn`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from calculi.shared.errors import InputError
from calculi.shared.nodes import Term
from calculi.shared.printing import Form
from calculi.shared.syntax import Syntax
from calculi.ural import syntax as plain
from calculi.ural.judgements import PURE, Effect
from calculi.ural.terms import PRE, QUAL, TYPE, Arrow, Forall, TypeLevel, TypeVar
from calculi.ural_control import terms as t
from calculi.ural_control.printing import form

_GRAMMAR = r"""
%extend query: "?" kinds "|-" effect "," effect "," effect ";" type -> effect_triple
%extend term: "fun" "^" simple "(" NAME ":" type ")" effect "=>" term -> latent_lam
    | "Fun" "^" simple "(" parameter ":" kind ")" effect "=>" term -> latent_type_lam
%extend type: sum "-" effect ">" type -> latent_arrow
    | "forall" effect parameter ":" kind "." type -> latent_forall
%extend level: effect
effect: "{" "}" -> pure
"""


def _expand(name: str, meaning: TypeLevel, body: Term) -> Term:
    expanded = plain.expand(name, meaning, body)
    return t.flattened(expanded) if isinstance(meaning, Effect) else expanded


_BUILD: dict[str, Callable[..., Any]] = {
    **plain.BUILD,
    "effect_triple": t.EffectTriple,
    "latent_lam": lambda q, name, type_, latent, body: t.LatentLam(q, name, type_, body, latent),
    "latent_type_lam": lambda q, name, k, latent, body: t.LatentTypeLam(q, name, k, body, latent),
    "latent_arrow": lambda left, latent, right: t.with_latent(Arrow(left, right), latent),
    "latent_forall": lambda latent, *rest: t.with_latent(Forall(*rest), latent),
    "pure": lambda: PURE,
    "kind": partial(plain.kind_among, (QUAL, PRE, TYPE, t.CTL)),
    "abbreviation": _expand,
}


def control_syntax(
    grammar: str,
    build: Mapping[str, Callable[..., Any]],
    own_form: Callable[[Any], Form | None] = lambda _: None,
) -> Syntax:
    """The syntax of λ^URAL(C), and an effect's additions to `effect`, `term` and `call`.

    `own_form` lays out the effect's own nodes, and gives None for any other.
    """
    return Syntax(
        plain.GRAMMAR + _GRAMMAR + grammar,
        {**_BUILD, **build},
        lambda subject: own_form(subject) or form(subject),
        starts=plain.STARTS,
        symbols={**plain.SYMBOLS, "↣": "~>", "⇝": "~>"},
    )


def _exception(name: str) -> str:
    if not name[0].isupper():
        raise InputError(f"an exception's name starts with a capital, and {name!r} does not")
    return name


def _exception_set(*names: str) -> Effect:
    return t.listed(t.ExceptionName(each) if each[0].isupper() else TypeVar(each) for each in names)


def _answer_effect(*parts: Any) -> Effect:
    *qualifiers, before, after = parts
    return t.AnswerEffect(tuple(qualifiers), before, after)


_DELIMITED = r"""
%extend term: "shift" "(" NAME ":" type ")" "=>" term -> shift
%extend call: "reset" atom -> reset
"""
_OPERATORS: dict[str, Callable[..., Any]] = {"shift": t.Shift, "reset": t.Reset}

SHIFT_SYNTAX = control_syntax(
    _DELIMITED + '%extend effect: "{" simple ("," simple)* "}" -> join\n',
    {**_OPERATORS, "join": lambda *items: t.listed(items)},
)
ANSWER_SYNTAX = control_syntax(
    _DELIMITED + '%extend effect: "{" simple ("," simple)* "|" type "~>" type "}" -> answer\n',
    {**_OPERATORS, "answer": _answer_effect},
)
EXN_SYNTAX = control_syntax(
    r"""
%extend term: call "handle" exception "=>" term -> handle
%extend call: "raise" "[" type "]" exception -> throw
%extend effect: "{" NAME ("," NAME)* "}" -> exception_set
exception: NAME
""",
    {
        "handle": t.Handle,
        "throw": t.Raise,
        "exception": _exception,
        "exception_set": _exception_set,
    },
)
