"""The concrete syntax of λ_ms."""

from collections.abc import Callable
from typing import Any

from calculi.lambda_ms import queries as q
from calculi.lambda_ms import terms as t
from calculi.lambda_ms.printing import form
from calculi.lambda_ms.substitution import MAX_TYPE_NODES, mentions_qualifier
from calculi.shared.binding import substitute, weight
from calculi.shared.errors import InputError, LimitExceeded
from calculi.shared.nodes import Term
from calculi.shared.syntax import Syntax

# Binders are atoms, and the parser shifts when in doubt: so they reach as far right as they can.
GRAMMAR = r"""
?start: term | query

?term: term atom                                                  -> app
    | term "[" type "]"                                           -> type_app
    | "fix" atom                                                  -> fix
    | "inl" "[" type "]" atom                                     -> inl
    | "inr" "[" type "]" atom                                     -> inr
    | "new" ["[" type "]"] atom                                   -> new
    | "swap" ["[" type "]"] atom atom                             -> swap
    | "delete" atom                                               -> delete
    | atom
?atom: NAME                                                       -> var
    | "(" ")"                                                     -> unit
    | "(" term ")"
    | "(" term "," term ")"                                       -> pair
    | "(" term ":" type ")"                                       -> ascribe
    | "fun" "(" NAME ":" type ")" "=>" term                       -> lam
    | "Fun" "(" NAME ":" kind ")" "=>" term                       -> type_lam
    | "case" term "of" "inl" NAME "=>" term "|" "inr" NAME "=>" term -> case
    | "let" "(" NAME "," NAME ")" "=" term "in" term              -> unpair
    | "let" NAME "=" term "in" term                               -> let
    | "type" NAME parameters "=" type "in" term                   -> abbreviate
parameters: NAME*                                                 -> several

?type: sum | sum "->" type -> plain_arrow | sum "-{" qualifier "}>" type -> arrow
?sum: product | product "+" sum                                   -> sum_of
?product: applied | applied "*" product                           -> product_of
?applied: simple | applied simple                                 -> applied_to
?simple: NAME                                                     -> type_var
    | "1"                                                         -> unit_type
    | "ref"                                                       -> ref_operator
    | "(" "+" ")"                                                 -> sum_operator
    | "(" "*" ")"                                                 -> product_operator
    | "(" type ")"
    | "forall" NAME ":" kind "." type                             -> forall
    | "fun" NAME "." type                                         -> operator

?kind: qualifier | pi
?pi: "Pi" NAME "^" variance "." kind -> pi_kind | "(" pi ")"
!variance: "+" | "-" | "=" | "*"
?qualifier: meets | meets "\\/" qualifier                         -> join
?meets: point | point "/\\" meets                                 -> meet
?point: "U" -> unlimited | "A" -> affine | "<" NAME points ">" -> qualifier_of | "(" qualifier ")"
points: point*                                                    -> several

?query: "?entails" kinds "|-" qualifier "<=" qualifier            -> entailment
    | "?kinding" kinds "|-" type                                  -> kinding
    | "?subtyping" kinds "|-" type "," type "," type              -> subtyping
    | "?variance" kinds "|-" type "[" type "]" "[" type "]"       -> variance_query
    | "?type-instance" kinds "|-" type "," type ":=" type         -> type_instance
    | "?typing" kinds ";" types "|-" term                         -> typing
    | "?term-instance" kinds ";" types "|-" term ":=" type        -> term_instance
    | "?substitution" kinds ";" types "|-" term ":=" term         -> substitution
kinds: (has_kind ("," has_kind)*)?                                -> several
types: (has_type ("," has_type)*)?                                -> several
has_kind: NAME ":" kind
has_type: NAME ":" type
"""


def _abbreviate(name: str, parameters: tuple[str, ...], meaning: t.Type, body: Term) -> Term:
    """`type T a b = τ in e` is e with λa.λb.τ for T."""
    if mentions_qualifier(body, name):
        raise InputError(f"<{name}> needs a type variable, but {name} is an abbreviation")
    for parameter in reversed(parameters):
        meaning = t.Operator(parameter, meaning)
    expanded = substitute(body, {t.TypeVar(name): meaning})
    # An inner abbreviation is expanded first, so its copies grow with each outer one.
    if weight(expanded) - weight(body) > MAX_EXPANSION:
        raise LimitExceeded(f"expanding {name} adds more than {MAX_EXPANSION:,} nodes")
    return expanded


MAX_EXPANSION = 2 * MAX_TYPE_NODES

_BUILD: dict[str, Callable[..., Any]] = {
    "app": t.App,
    "type_app": t.TypeApp,
    "fix": t.Fix,
    "inl": t.Inl,
    "inr": t.Inr,
    "new": lambda cell, contents: t.New(contents, cell),
    "swap": lambda cell, reference, contents: t.Swap(reference, contents, cell),
    "delete": t.Delete,
    "var": t.Var,
    "unit": t.Unit,
    "pair": t.Pair,
    "ascribe": t.Ascribe,
    "lam": t.Lam,
    "type_lam": t.TypeLam,
    "case": t.Case,
    "unpair": t.Unpair,
    "let": t.Let,
    "abbreviate": _abbreviate,
    "several": lambda *items: items,
    "plain_arrow": lambda domain, codomain: t.Arrow(domain, t.U, codomain),
    "arrow": t.Arrow,
    "sum_of": lambda left, right: t.Applied(t.Applied(t.SUM, left), right),
    "product_of": lambda left, right: t.Applied(t.Applied(t.PRODUCT, left), right),
    "applied_to": t.Applied,
    "type_var": t.TypeVar,
    "unit_type": t.UnitType,
    "ref_operator": t.RefOperator,
    "sum_operator": t.SumOperator,
    "product_operator": t.ProductOperator,
    "forall": t.Forall,
    "operator": t.Operator,
    "pi_kind": t.Pi,
    "variance": t.Variance,
    "join": t.Join,
    "meet": t.Meet,
    "unlimited": t.Unlimited,
    "affine": t.Affine,
    "qualifier_of": t.QualifierOf,
    "entailment": q.EntailmentQuery,
    "kinding": q.KindingQuery,
    "subtyping": q.SubtypingQuery,
    "variance_query": q.VarianceQuery,
    "type_instance": q.TypeInstanceQuery,
    "typing": q.TypingQuery,
    "term_instance": q.TermInstanceQuery,
    "substitution": q.SubstitutionQuery,
    "has_kind": q.HasKind,
    "has_type": q.HasType,
}

SYNTAX = Syntax(
    GRAMMAR,
    _BUILD,
    form,
    starts=("start", "type", "kind", "qualifier", "kinds"),
    symbols={"±": "=", "⊢": "|-", "⊑": "<="},
)
