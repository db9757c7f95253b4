"""The concrete syntax of §3.1. Sugar is expanded here; `printing` puts some of it back."""

from collections.abc import Callable, Sequence
from typing import Any

from calculi.core_alms import queries as q
from calculi.core_alms import terms as t
from calculi.core_alms.lattices import LATTICES
from calculi.core_alms.layout import with_separators, without_comments
from calculi.core_alms.printing import form
from calculi.core_alms.types import (
    VARIANCE_MARKS,
    A,
    Applied,
    Arrow,
    Qualifier,
    Type,
    TypeVar,
    product,
)
from calculi.shared.binding import free_names, fresh
from calculi.shared.errors import InputError, LimitExceeded
from calculi.shared.limits import MAX_NESTING
from calculi.shared.nodes import Term, placed
from calculi.shared.syntax import Syntax

MOST_BOUNDS = 3

# Where the grammar is ambiguous the parser shifts, so a form reaches as far right as it can.
GRAMMAR = r"""
?start: item (headed | ";;" item?)* -> file
      | "%eliminate" INTEGER INTEGER "over" NAME "with" shape ("," shape)* -> elimination
      | "%generalise" type "%under" type rigid ("%and" conjunct)* -> solving
rigid: ("%rigid" TYPE_VARIABLE+)?
conjunct: type "<=" type -> type_below
    | "{" qualifier "}" "<=" "{" qualifier "}" -> qualifier_below
shape: NAME "[" INTEGER (";" INTEGER)* "]"

?item: declaration | expression
?headed: declaration | let
?declaration: "let" definition
    | "let" "rec" definitions -> define_rec
    | "type" type_definition ("and" type_definition)* -> define_types
    | "val" variable ":" type -> assume
definitions: definition ("and" definition)* -> items
?definition: pattern [":" type] "=" expression -> define
    | variable parameters [":" type] "=" expression -> define_function
parameters: simple_pattern+ -> items

type_definition: type_parameters NAME [":" qualifier] ["=" representation]
type_parameters: (parameter | "(" parameter ("," parameter)* ")")? -> items
parameter: [variance] TYPE_VARIABLE
!variance: "+" | "-" | "=" | "0"
?representation: type | "|"? alternative ("|" alternative)* -> items
alternative: constructor ["of" type] | "(" cons ")" "of" type
!constructor: CONSTRUCTOR | "true" | "false"
    | "[" "]" -> nil
!cons: "::"

?type: product_type | product_type "->" type -> implicit_arrow
    | product_type "-" qualifier ">" type -> arrow
    | product_type "-" "{" qualifier "}" ">" type -> arrow
?product_type: applied_type | applied_type ("*" applied_type)+ -> product
?applied_type: TYPE_VARIABLE -> type_variable | "(" type ")" | NAME -> applied
    | applied_type NAME -> applied | "(" type ("," type)+ ")" NAME -> applied
qualifier: (CONSTRUCTOR | TYPE_VARIABLE | NAME) ("\\/" (CONSTRUCTOR | TYPE_VARIABLE | NAME))*

?pattern: cons_pattern | cons_pattern ("," cons_pattern)+ -> tuple_pattern
?cons_pattern: construct_pattern | construct_pattern "::" cons_pattern -> cons_pattern
?construct_pattern: simple_pattern | constructor simple_pattern -> construct_pattern
    | "-" INTEGER -> negative_pattern
?simple_pattern: variable -> bind | "_" -> wildcard | INTEGER -> integer_pattern
    | constructor -> construct_pattern | "(" ")" -> tuple_pattern | "(" pattern ")"
    | "(" pattern ":" type ")" -> annotated_pattern
    | "[" pattern (";" pattern)* "]" -> list_pattern

?expression: tuple | tuple ";" expression -> sequence
?tuple: or | or ("," or)+ -> tuple
?or: and | and "||" or -> or
?and: comparison | comparison "&&" and -> and
?comparison: list | comparison comparator list -> binary
?list: sum | sum "::" list -> cons_term
?sum: term | sum adder term -> binary
?term: unary | term multiplier unary -> binary
!comparator: "=" | "<>" | "<" | "<=" | ">" | ">="
!adder: "+" | "-"
!multiplier: "*" | "/" | "mod"
?unary: call | constructor atom? -> construct | "-" unary -> negate | let
    | "fun" parameters ("->" | ".") expression -> fun
    | "function" cases -> function
    | "match" expression "with" cases -> match
    | "if" expression "then" tuple ["else" tuple] -> if
?let: "let" definition "in" expression -> let
    | "let" "rec" definitions "in" expression -> let_rec
cases: "|"? case ("|" case)* -> items
case: pattern "->" expression
?call: simple | call atom -> app
?atom: simple | constructor -> construct
?simple: variable -> var | INTEGER -> integer | "(" ")" -> tuple | "(" expression ")"
    | "begin" expression "end" | "(" expression ":" type ")" -> annotated
    | "[" tuple (";" tuple)* "]" -> list_term
?variable: NAME | "(" (comparator | adder | multiplier) ")"

INTEGER: /[0-9][0-9_]*/
TYPE_VARIABLE: /['`][^\W\d][\w']*/
CONSTRUCTOR: /[A-Z][\w']*/
NAME: /(?:[A-Z][\w']*\.)*(?![A-Z])[^\W\d][\w']*/
"""


def _file(*items: t.Declaration | Term) -> Term:
    *earlier, last = items
    declarations = [
        placed(t.Define(t.Wildcard(), each), each.place) if isinstance(each, Term) else each
        for each in earlier
    ]
    if not isinstance(last, Term):
        return t.Program((*declarations, last))
    return t.Program(tuple(declarations), last) if declarations else last


def _within_nesting(items: Sequence[Any]) -> Sequence[Any]:
    if len(items) > MAX_NESTING:
        raise LimitExceeded(f"there are more than {MAX_NESTING:,} items here, which nest")
    return items


def _fun(parameters: Sequence[t.Pattern], body: Term) -> Term:
    for each in reversed(_within_nesting(parameters)):
        body = placed(t.Function(t.case(each, body)), each.place)
    return body


def _function(cases: tuple[t.Case, ...]) -> Term:
    name = fresh("x", {name for each in cases for name in free_names(each)})
    return t.Function(t.case(t.Bind(name), t.Match(t.Var(name), cases)))


def _annotated(term: Term, type: Type | None) -> Term:
    return term if type is None else placed(t.Annotated(term, type), term.place)


def _define(pattern: t.Pattern, type: Type | None, term: Term) -> t.Define:
    return t.Define(pattern, _annotated(term, type))


def _define_function(
    name: str, parameters: Sequence[t.Pattern], result: Type | None, body: Term
) -> t.Define:
    return t.Define(t.Bind(name), _fun(parameters, _annotated(body, result)))


def _integer(digits: str) -> int:
    digits = digits.replace("_", "")
    if len(digits) > 40 or int(digits) > t.LARGEST_INTEGER:
        raise InputError(f"an integer may be at most {t.LARGEST_INTEGER}")
    return int(digits)


def _binary(left: Term, operator: str, right: Term) -> Term:
    return t.App(placed(t.App(t.Var(operator), left), left.place), right)


def _negate(term: Term) -> Term:
    if isinstance(term, t.Integer):
        return t.Integer(-term.value)
    return _binary(t.Integer(0), "-", term)


def _listed(cons: Callable[[Any, Any], Any], nil: Callable[[str], Any]) -> Callable[..., Any]:
    def build(*items: Any) -> Any:
        made = nil(t.NIL)
        for each in reversed(_within_nesting(items)):
            made = placed(cons(each, made), each.place)
        return made

    return build


def _qualifier(*words: str) -> Qualifier:
    """A bare `a` is short for `` `a ``, as in Alms."""
    for word in words:
        if word[0].isupper() and word not in ("U", "A"):
            raise InputError(f"found {word!r}, but a qualifier is U, A or a type variable")
    if "A" in words:
        return A
    names = [word if word[0] in "'`" else f"`{word}" for word in words if word != "U"]
    return Qualifier(tuple(map(TypeVar, dict.fromkeys(names))))


def _type_definition(
    parameters: tuple[t.Parameter, ...],
    name: str,
    kind: Qualifier | None,
    representation: Type | tuple[t.Alternative, ...] | None,
) -> t.TypeDefinition:
    if isinstance(representation, tuple):
        return t.TypeDefinition(parameters, name, kind, None, representation)
    return t.TypeDefinition(parameters, name, kind, representation)


def _parameter(mark: str | None, name: str) -> t.Parameter:
    return t.Parameter(name, None if mark is None else VARIANCE_MARKS.index(mark))


def _lattice(name: str) -> str:
    if name not in LATTICES:
        raise InputError(f"there is no lattice {name}; the lattices are {', '.join(LATTICES)}")
    return name


def _elimination(lowers: str, uppers: str, qualifiers: str, *shapes: q.Shape) -> q.Elimination:
    if max(_integer(lowers), _integer(uppers), len(shapes)) > MOST_BOUNDS:
        raise LimitExceeded(f"a model may have {MOST_BOUNDS} shapes, and y as many bounds a side")
    target = LATTICES[_lattice(qualifiers)].elements
    for shape in shapes:
        count = len(LATTICES[shape.lattice].elements)
        if len(shape.image) != count or max(shape.image) not in target:
            message = f"{shape.lattice} needs {count} qualifier(s), each from 0 to {target[-1]}"
            raise InputError(message, shape.place)
    return q.Elimination(_integer(lowers), _integer(uppers), qualifiers, shapes)


BUILD: dict[str, Any] = {
    "file": _file,
    "items": lambda *items: items,
    "elimination": _elimination,
    "shape": lambda name, *image: q.Shape(_lattice(name), tuple(map(_integer, image))),
    "solving": lambda type, under, rigid, *constraint: q.Solving(type, under, rigid, constraint),
    "rigid": lambda *names: tuple(map(TypeVar, names)),
    "type_below": q.TypeBelow,
    "qualifier_below": q.QualifierBelow,
    "define": _define,
    "define_function": _define_function,
    "define_rec": t.DefineRec,
    "define_types": lambda *definitions: t.DefineTypes(definitions),
    "assume": t.Assume,
    "type_definition": _type_definition,
    "parameter": _parameter,
    "alternative": t.Alternative,
    "nil": lambda *_: t.NIL,
    "implicit_arrow": lambda domain, codomain: Arrow(domain, None, codomain),
    "arrow": Arrow,
    "product": lambda *components: product(components),
    "type_variable": TypeVar,
    "applied": lambda *parts: Applied(parts[-1], parts[:-1]),
    "qualifier": _qualifier,
    "bind": t.Bind,
    "wildcard": t.Wildcard,
    "integer_pattern": lambda digits: t.IntegerPattern(_integer(digits)),
    "negative_pattern": lambda digits: t.IntegerPattern(-_integer(digits)),
    "tuple_pattern": lambda *items: t.TuplePattern(items),
    "construct_pattern": t.ConstructPattern,
    "cons_pattern": t.cons_pattern,
    "list_pattern": _listed(t.cons_pattern, t.ConstructPattern),
    "annotated_pattern": t.AnnotatedPattern,
    "sequence": lambda first, second: t.Let(first, t.case(t.Wildcard(), second)),
    "tuple": lambda *items: t.Tuple(items),
    "or": lambda left, right: t.If(left, t.TRUE, right),
    "and": lambda left, right: t.If(left, right, t.FALSE),
    "binary": _binary,
    "negate": _negate,
    "cons_term": t.cons,
    "list_term": _listed(t.cons, t.Construct),
    "construct": t.Construct,
    "fun": _fun,
    "function": _function,
    "match": t.Match,
    "case": t.case,
    "if": lambda test, then, otherwise: t.If(test, then, otherwise or t.Tuple(())),
    "let": lambda binding, body: t.Let(binding.term, t.case(binding.pattern, body)),
    "let_rec": lambda definitions, body: t.LetRec((), definitions, body),
    "app": t.App,
    "var": t.Var,
    "integer": lambda digits: t.Integer(_integer(digits)),
    "annotated": t.Annotated,
}


class _AlmsSyntax(Syntax):
    def parse(self, text: str, start: str = "start") -> Any:
        return super().parse(with_separators(without_comments(text)), start)


SYMBOLS = {"×": "*", "∨": "\\/", "‘": "`", "’": "'", "≤": "<=", "≥": ">=", "≠": "<>"}
SYNTAX: Syntax = _AlmsSyntax(GRAMMAR, BUILD, form, starts=("start", "qualifier"), symbols=SYMBOLS)
