"""How types, terms, programs and queries are written."""

from collections.abc import Iterable
from typing import Any

from calculi.fca import queries, terms, types
from calculi.fca.qualifiers import U, Unknown, least
from calculi.fca.typing import Env
from calculi.shared.nodes import Node, map_children, node, walk
from calculi.shared.printing import ATOM, BREAK, INDENT, NEWLINE, Form, at, separated

_BINDER, _PRODUCT, _CALL = 0, 1, 2
_UNITS = {types.UNIT: types.ATypeVar("unit"), types.CONVENTIONAL_UNIT: types.CTypeVar("unit")}


def form(subject: Any) -> Form:
    match subject:
        case types.CType() | types.AType():
            return _type(subject)
        case terms.CTerm() | terms.ATerm():
            return _term(subject)
        case terms.Program(declarations, main):
            lines = [Form(ATOM, each, ";") for each in declarations]
            return separated([*lines, Form(ATOM, "main", INDENT, main)], NEWLINE)
        case _WithUnit(program):
            return Form(ATOM, "type unit = ", types.CONVENTIONAL_UNIT, ";", NEWLINE, program)
        case terms.ConventionalModule(name, type, value) | terms.AffineModule(name, type, value):
            return Form(ATOM, f"{_language(type)} {name} : ", type, " =", INDENT, value)
        case terms.Interface(name, type, target):
            return Form(ATOM, f"interface {name} :> ", type, f" = {target}")
        case terms.SealState(name):
            return Form(ATOM, name)
        case Unknown():
            return Form(ATOM, least(subject))
        case Env(variables=variables):
            bindings = [queries.Binding(*each) for each in variables.items()]
            return separated(bindings or ["•"], ", ")
    return _query(subject)


@node
class _WithUnit(Node):
    program: terms.Program


def shortened(subject: Any) -> Any:
    """A program with an abbreviation for the type that would otherwise fill most of the page."""
    if isinstance(subject, queries.Unchecked):
        return queries.Unchecked(shortened(subject.program))
    nodes = list(walk(subject)) if isinstance(subject, terms.Program) else []
    taken = any(getattr(each, "name", "") == "unit" for each in nodes)
    frequent = sum(each in _UNITS for each in nodes) > 2
    return _WithUnit(_abbreviated(subject)) if frequent and not taken else subject


def _abbreviated(tree: Any) -> Any:
    return _UNITS.get(tree) or map_children(tree, _abbreviated)


def _type(type: Any) -> Form:
    match type:
        case types.CArrow(domain, codomain):
            return Form(_BINDER, at(_PRODUCT, domain), " ->", INDENT, codomain)
        case types.AArrow(domain, qualifier, codomain):
            arrow = " ->" if least(qualifier) is U else " -{A}>"
            return Form(_BINDER, at(_PRODUCT, domain), arrow, INDENT, codomain)
        case types.CForall(name, body):
            return Form(_BINDER, f"forall {name}. ", body)
        case types.AForall(name, bound, body):
            return Form(_BINDER, f"forall {name}:{least(bound)}. ", body)
        case types.Product(left, right):
            return Form(_PRODUCT, at(_CALL, left), " * ", at(_PRODUCT, right))
        case types.Ref(contents):
            return Form(_CALL, "ref ", at(ATOM, contents))
        case types.Opaque(inner):
            return Form(ATOM, "{", inner, "}")
        case types.Lump(inner):
            return Form(ATOM, "⌈", inner, "⌉")
        case types.Hidden(inner):
            return Form(ATOM, "⌊", inner, "⌋")
        case types.ForeignVar(name) | types.OpaqueVar(name):
            return Form(ATOM, f"{{{name}}}")
    return Form(ATOM, type.name)


def _term(term: Any) -> Form:
    match term:
        case terms.CVar(name) | terms.AVar(name):
            return Form(ATOM, name)
        case terms.CModule(name, party) | terms.AModule(name, party):
            return Form(ATOM, f"{name}^{party}" if party else name)
        case terms.CLam(name, domain, body) | terms.ALam(name, domain, body):
            return Form(_BINDER, f"fun ({name} : ", domain, ") =>", INDENT, body)
        case terms.CTypeLam(name, body):
            return Form(_BINDER, f"Fun {name} =>", INDENT, body)
        case terms.ATypeLam(name, bound, body):
            return Form(_BINDER, f"Fun ({name} : {bound}) =>", INDENT, body)
        case terms.CApp(function, argument) | terms.AApp(function, argument):
            return Form(_CALL, at(_CALL, function), INDENT, at(ATOM, argument))
        case terms.CTypeApp(function, argument) | terms.ATypeApp(function, argument):
            return Form(_CALL, at(_CALL, function), INDENT, "[", argument, "]")
        case terms.CLet(name, subject, body) | terms.ALet(name, subject, body):
            return _let(name, subject, body)
        case terms.LetPair(left, right, subject, body):
            return _let(f"({left}, {right})", subject, body)
        case terms.Pair(left, right):
            return Form(ATOM, "(", left, ",", INDENT, right, ")")
        case terms.New(argument):
            return Form(_CALL, "new ", at(ATOM, argument))
        case terms.Swap(argument):
            return Form(_CALL, "swap ", at(ATOM, argument))
        case terms.Ascription(subject, type):
            return Form(ATOM, "(", subject, " :", INDENT, type, ")")
    return _boundary(term)


def _let(pattern: str, subject: Node, body: Node) -> Form:
    return Form(_BINDER, Form(ATOM, f"let {pattern} =", INDENT, subject, " in"), BREAK, body)


def _boundary(term: terms.CBoundary | terms.ABoundary | terms.Sealed | terms.Wrapped) -> Form:
    """The contract stands on the affine side, and the arrow points at the negative party."""
    parties = f"{term.negative} ⇐ {term.positive}"
    sides = (parties, term.contract) if isinstance(term, terms.CTerm) else (term.contract, parties)
    mark = "•" if isinstance(term, terms.Wrapped) else ""
    mark = f"^{term.seal.name}" if isinstance(term, terms.Sealed) else mark
    return Form(_PRODUCT, "‹", separated(sides, " : "), "›", mark, INDENT, at(ATOM, term.subject))


def _query(query: Any) -> Form:
    match query:
        case queries.TypeBinding(name, bound):
            return Form(ATOM, f"{name}:{bound}" if bound else name)
        case queries.Binding(name, type):
            return Form(ATOM, f"{name} : ", type)
        case queries.OpenTerm(scope, context, term):
            head = ("?term ", _language(term), " ", _scope(scope))
            return Form(ATOM, *head, BREAK, separated(context, ",", BREAK), " |-", BREAK, term)
        case queries.ValueSubstitution(subject, name, value):
            return Form(ATOM, subject, BREAK, f"?value {name} = ", value)
        case queries.TypeSubstitution(subject, name, replacement):
            return Form(ATOM, subject, BREAK, f"?with {name} = ", replacement)
        case queries.TypeInstance(scope, type, name, replacement):
            head = ("?type ", _language(type), " ", _scope(scope))
            return Form(ATOM, *head, BREAK, type, BREAK, f"?with {name} = ", replacement)
        case queries.Conversion(scope, conventional, affine, other):
            parts = separated((conventional, affine, other), ";", BREAK)
            return Form(ATOM, "?convert ", _scope(scope), BREAK, parts)
        case queries.Subtypes(scope, first, second, third):
            parts = separated((first, second, third), ";", BREAK)
            return Form(ATOM, "?subtypes ", _scope(scope), BREAK, parts)
    return Form(ATOM, "?unchecked", NEWLINE, query.program)


def _scope(scope: Iterable[queries.TypeBinding]) -> Form:
    return Form(ATOM, "[", separated(scope, ", "), "]")


def _language(phrase: Node) -> str:
    return "conventional" if isinstance(phrase, types.CType | terms.CTerm) else "affine"
