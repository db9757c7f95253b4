"""How NumLin's syntax, heaps and contexts are laid out."""

from typing import Any

from qualcheck import ATOM, BREAK, INDENT, Form, Term, at, separated
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.contexts import Env

_BINDER, _CALL = 0, 1
_ARROW, _PRODUCT = 0, 1
_LITERALS = {t.Unit: "()", t.TrueLiteral: "true", t.FalseLiteral: "false", t.Whole: "Z"}


def form(subject: Any) -> Form:
    if type(subject) in _LITERALS:
        return Form(ATOM, _LITERALS[type(subject)])
    if isinstance(subject, Term):
        return _term(subject)
    match subject:
        case t.PermissionVar(name) | t.Base(name):
            return Form(ATOM, name)
        case t.Half(whole):
            return Form(_CALL, "S ", whole)
        case t.Matrix(permission):
            return Form(ATOM, "mat[", permission, "]")
        case t.Bang(body):
            return Form(ATOM, "!", at(ATOM, body))
        case t.Forall(name, body):
            return Form(_ARROW, f"forall {name}.", INDENT, body)
        case t.Tensor(left, right):
            return Form(_PRODUCT, at(ATOM, left), " * ", at(_PRODUCT, right))
        case t.Arrow(domain, codomain):
            return Form(_ARROW, at(_PRODUCT, domain), " ->", INDENT, codomain)
        case t.Entry(permission, rows, columns):
            return Form(ATOM, f"{rows}×{columns} at ", permission)
        case t.Cell(entries):
            return separated(entries, " + ")
        case Env(permissions, variables):
            typings = [
                Form(ATOM, f"{'' if each.linear else 'Many '}{name} : ", each.type)
                for name, each in variables.items()
            ]
            return _listed((*permissions, *typings))
    return _listed(tuple(subject))


def _listed(items: tuple[object, ...]) -> Form:
    return separated(items or ("·",), ", ")


def _let(pattern: str, bound: Term, body: Term) -> Form:
    return Form(_BINDER, Form(ATOM, f"let {pattern} =", INDENT, bound, " in"), BREAK, body)


def _term(term: Term) -> Form:
    match term:
        case t.Var(text) | t.Primitive(text) | t.Element(text):
            return Form(ATOM, text)
        case t.Integer(value):
            return Form(ATOM, str(value))
        case t.Alias(location, permission):
            return Form(ATOM, location, "·", at(ATOM, permission))
        case t.Let(name, bound, body):
            return _let(name, bound, body)
        case t.LetUnit(bound, body):
            return _let("()", bound, body)
        case t.LetMany(name, bound, body):
            return _let(f"Many {name}", bound, body)
        case t.LetPair(first, second, bound, body):
            return _let(f"({first}, {second})", bound, body)
        case t.If(condition, then, otherwise):
            return Form(_BINDER, "if ", condition, BREAK, "then ", then, BREAK, "else ", otherwise)
        case t.Many(body):
            return Form(_CALL, "Many ", at(ATOM, body))
        case t.Pair(left, right):
            return Form(ATOM, "(", Form(ATOM, left, ",", BREAK, right), ")")
        case t.Lam(name, domain, body):
            return Form(_BINDER, f"fun ({name} : ", domain, ") =>", INDENT, body)
        case t.Gen(name, body):
            return Form(_BINDER, f"Fun {name} =>", INDENT, body)
        case t.Fix(function, name, domain, codomain, body):
            head = f"fix {function} ({name} : "
            return Form(_BINDER, head, domain, ") : ", codomain, " =>", INDENT, body)
        case t.App(callee, argument):
            return Form(_CALL, at(_CALL, callee), INDENT, at(ATOM, argument))
        case t.Spc(callee, permission):
            return Form(_CALL, at(_CALL, callee), " [", permission, "]")
    raise TypeError(f"{type(term).__name__} is no term of NumLin")
