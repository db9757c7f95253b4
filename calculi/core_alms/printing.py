"""Programs, types and constraints as text."""

from collections.abc import Iterable, Sequence
from typing import Any

from calculi.core_alms import queries as q
from calculi.core_alms import terms as t
from calculi.core_alms.constraints import Rewrite, Subqualifier, Subtype
from calculi.core_alms.evidence import Binding
from calculi.core_alms.types import (
    PRODUCT,
    VARIANCE_MARKS,
    Applied,
    Arrow,
    Between,
    Qualifier,
    Scheme,
    Type,
    TypeVar,
    written_name,
)
from calculi.shared.model import Location
from calculi.shared.nodes import Term
from calculi.shared.printing import ATOM, BREAK, INDENT, NEWLINE, Form, at, separated

OPEN, COMPARISON, LIST, SUM, FACTOR, CALL = range(6)
OPERATORS = {
    **dict.fromkeys(("=", "<>", "<", "<=", ">", ">="), COMPARISON),
    **dict.fromkeys(("+", "-"), SUM),
    **dict.fromkeys(("*", "/", "mod"), FACTOR),
}


def form(subject: Any) -> Form:
    if isinstance(subject, Type | Qualifier):
        return _type(subject)
    if isinstance(subject, Term | t.Pattern):
        return _data(subject) or _term(subject)
    return _declaration(subject) or _query(subject) or _inference(subject)


def _variable(name: str) -> str:
    return f"( {name} )" if name in OPERATORS else name


def _applied(arguments: Sequence[object], name: str) -> Form:
    if len(arguments) > 1:
        return Form(2, "(", separated(arguments, ", "), ") ", name)
    return Form(2, *[Form(2, at(2, each), " ") for each in arguments], name)


def _type(type: Type | Qualifier) -> Form:
    match type:
        case Qualifier(parts, affine):
            if affine or not parts:
                return Form(ATOM, "A" if affine else "U")
            joined = (p if isinstance(p, TypeVar) else Form(ATOM, "⟨", p, "⟩") for p in parts)
            return separated(joined, " \\/ ")
        case Arrow(domain, qualifier, codomain):
            arrow = (" -> ",) if qualifier is None else (" -", qualifier, "> ")
            return Form(0, at(1, domain), *arrow, codomain)
        case Applied(name, arguments) if name == PRODUCT:
            return Form(1, separated([at(2, each) for each in arguments], " * "))
        case Applied(name, arguments):
            return _applied(arguments, written_name(name))
        case Between(lowers, uppers):
            return Form(ATOM, "[", separated(lowers, ", "), " .. ", separated(uppers, ", "), "]")
        case TypeVar(name):
            return Form(ATOM, written_name(name))
    raise TypeError(f"not a type: {type!r}")


def _as_cons(part: object) -> tuple[object, object] | None:
    match part:
        case t.Construct(t.CONS, t.Tuple((head, tail))):
            return head, tail
        case t.ConstructPattern(t.CONS, t.TuplePattern((first, rest))):
            return first, rest
    return None


def _data(part: Term | t.Pattern) -> Form | None:
    """The forms that terms and patterns have in common."""
    if _as_cons(part):
        items: list[object] = []
        rest: object = part
        while pair := _as_cons(rest):
            items.append(pair[0])
            rest = pair[1]
        if rest in (t.Construct(t.NIL), t.ConstructPattern(t.NIL)):
            return Form(ATOM, "[", separated([at(COMPARISON, e) for e in items], ";", INDENT), "]")
        return Form(LIST, separated([at(SUM, each) for each in (*items, rest)], " ::", INDENT))
    match part:
        case t.Var(name) | t.Bind(name) | Location(name):
            return Form(ATOM, _variable(name))
        case t.Wildcard():
            return Form(ATOM, "_")
        case t.Integer(value) | t.IntegerPattern(value):
            return Form(ATOM if value >= 0 else OPEN, str(value))
        case t.Tuple() | t.TuplePattern():
            return Form(
                ATOM, "(", separated([at(COMPARISON, e) for e in part.items], ",", BREAK), ")"
            )
        case t.Construct() | t.ConstructPattern():
            if part.argument is None:
                return Form(ATOM, part.name)
            return Form(CALL, part.name, INDENT, at(ATOM, part.argument))
        case t.Annotated():
            return Form(ATOM, "(", part.term, " :", INDENT, part.type, ")")
        case t.AnnotatedPattern():
            return Form(ATOM, "(", part.pattern, " : ", part.type, ")")
    return None


def _parameters(term: Term) -> tuple[list[object], Term]:
    parts: list[object] = []
    while isinstance(term, t.Function):
        parts += (" ", at(ATOM, term.case.pattern))
        term = term.case.body
    return parts, term


def _definition(pattern: t.Pattern, term: Term) -> list[object]:
    parameters, body = _parameters(term) if isinstance(pattern, t.Bind) else ([], term)
    return [pattern, *parameters, " =", INDENT, body]


def _group(keyword: str, members: Iterable[Sequence[object]]) -> Form:
    forms = [Form(OPEN, "and " if index else keyword, *each) for index, each in enumerate(members)]
    return separated(forms, NEWLINE)


def _recursive(definitions: Sequence[t.Define]) -> Form:
    return _group("let rec ", [_definition(each.pattern, each.term) for each in definitions])


def _term(term: Term | t.Pattern) -> Form:
    match term:
        case t.App(t.App(t.Var(name), left), right) if name in OPERATORS:
            level = OPERATORS[name]
            return Form(level, at(level, left), f" {name}", INDENT, at(level + 1, right))
        case t.App(function, argument):
            level = ATOM + 1 if isinstance(function, t.Construct) else CALL
            return Form(CALL, at(level, function), INDENT, at(ATOM, argument))
        case t.Function():
            parameters, body = _parameters(term)
            return Form(OPEN, "fun", *parameters, " ->", INDENT, body)
        case t.Let(bound, t.Case(_, pattern, body)):
            return Form(OPEN, Form(OPEN, "let ", *_definition(pattern, bound), " in"), BREAK, body)
        case t.LetRec(_, definitions, body):
            return Form(OPEN, _recursive(definitions), " in", BREAK, body)
        case t.If(condition, consequent, alternative):
            then = Form(OPEN, "then ", at(COMPARISON, consequent))
            return Form(OPEN, "if ", condition, BREAK, then, BREAK, "else ", alternative)
        case t.Match(subject, cases):
            lines = [
                Form(OPEN, "| ", each.pattern, " ->", INDENT, at(COMPARISON, each.body))
                for each in cases
            ]
            return Form(OPEN, "match ", subject, " with", BREAK, separated(lines, BREAK))
        case t.Program(declarations, result):
            last = () if result is None else (Form(OPEN, ";; ", result),)
            return separated((*declarations, *last), NEWLINE)
    raise TypeError(f"not a term: {term!r}")


def _type_definition(definition: t.TypeDefinition) -> list[object]:
    parts: list[object] = [_applied(definition.parameters, definition.name)]
    if definition.kind is not None:
        parts += (" : ", definition.kind)
    if definition.expansion is not None:
        parts += (" = ", definition.expansion)
    if definition.alternatives:
        parts += (" =", INDENT, separated(definition.alternatives, BREAK, "| "))
    return parts


def _declaration(part: object) -> Form | None:
    match part:
        case t.Define(pattern, term):
            return Form(OPEN, "let ", *_definition(pattern, term))
        case t.DefineRec(definitions):
            return _recursive(definitions)
        case t.Assume(name, type):
            return _entry(name, type)
        case t.DefineTypes(definitions):
            return _group("type ", map(_type_definition, definitions))
        case t.TypeDefinition():
            return Form(OPEN, "type ", *_type_definition(part))
        case t.Parameter(name, variance):
            return Form(ATOM, "" if variance is None else VARIANCE_MARKS[variance], name)
        case t.Alternative(name, argument):
            name = f"({name})" if name == t.CONS else name
            return Form(ATOM, name, *(() if argument is None else (" of ", argument)))
        case t.Signature(entries=(t.Assume(t.RESULT, type),)):
            return Form(OPEN, type)
        case t.Signature(entries=entries):
            return separated(entries, NEWLINE)
    return None


def _query(part: object) -> Form | None:
    match part:
        case q.Elimination(lowers, uppers, qualifiers, shapes):
            header = f"%eliminate {lowers} {uppers} over {qualifiers} with"
            return Form(OPEN, header, INDENT, separated(shapes, ",", INDENT))
        case q.Shape(lattice, image):
            return Form(ATOM, lattice, " [", separated(image, "; "), "]")
        case q.Solving(generalisee, environment, rigid, constraint):
            fixed = (INDENT, "%rigid ", separated(rigid, " ")) if rigid else ()
            each = [piece for conjunct in constraint for piece in (INDENT, "%and ", conjunct)]
            return Form(
                OPEN, "%generalise ", generalisee, INDENT, "%under ", environment, *fixed, *each
            )
        case q.TypeBelow(lower, upper):
            return Form(OPEN, lower, " <= ", upper)
        case q.QualifierBelow():
            return Form(OPEN, "{", part.lower, "} <= {", part.upper, "}")
    return None


def _entry(name: str, type: object) -> Form:
    return Form(OPEN, f"val {_variable(name)}" if name else "-", " : ", type)


def _inference(part: object) -> Form:
    """What only derivations and messages show."""
    match part:
        case Subtype(lower, upper, _, both):
            return Form(OPEN, lower, " ≤± " if both else " ≤ ", upper)
        case Subqualifier():
            return Form(OPEN, part.lower, " ⊑ ", part.upper)
        case Scheme(variables, type):
            return Form(
                OPEN, f"∀{' '.join(map(written_name, variables))}. " if variables else "", type
            )
        case Binding(_, schemes):
            return separated([_entry(*each) for each in schemes.items()] or ["_"], ", ")
        case Rewrite(rule, before, after, substitution):
            images = [
                Form(OPEN, _image(rule, each), " / ", name) for name, each in substitution.items()
            ]
            replaced = ("   {", separated(images, ", "), "}") if images else ()
            return Form(OPEN, before, "  ⟼  ", after, *replaced)
        case list() | tuple():
            return separated(part or ["⊤"], " ∧ ")
    raise TypeError(f"cannot print {part!r}")


def _image(rule: str, type: Type) -> object:
    """The qualifier solver substitutes a type only for the sake of its qualifier."""
    return type.qualifier if rule.startswith("CQ") and isinstance(type, Arrow) else type
