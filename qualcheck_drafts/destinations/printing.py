"""How types, terms, stores and contexts are laid out."""

from collections.abc import Iterable
from typing import Any

from qualcheck import ATOM, BREAK, INDENT, Form, Store, Term, at, separated
from qualcheck_drafts.destinations import terms as t

_BINDER, _FILL, _CALL = range(3)
_ARROW, _AMPAR, _SUM, _PRODUCT, _DEST = range(5)
_OPERATORS = {t.Ampar: (_AMPAR, " >< "), t.Sum: (_SUM, " + "), t.Product: (_PRODUCT, " * ")}
_CONSTRUCTORS = {t.FillUnit: "()", t.FillInl: "inl", t.FillInr: "inr", t.FillProd: "(,)"}


def form(subject: Any) -> Form:
    if isinstance(subject, Term):
        return _term(subject)
    return _type(subject) if isinstance(subject, t.Type) else _other(subject)


def _type(subject: t.Type) -> Form:
    match subject:
        case t.Arrow(mode, domain, codomain):
            arrow = " -> " if mode is t.G else f" -{{{mode}}}> "
            return Form(_ARROW, at(_AMPAR, domain), arrow, codomain)
        case t.Ampar(left, right) | t.Sum(left, right) | t.Product(left, right):
            level, operator = _OPERATORS[type(subject)]
            return Form(level, at(level + 1, left), operator, at(level, right))
        case t.Dest(content):
            return Form(_DEST, "dest ", at(ATOM, content))
        case t.TypeName(name):
            return Form(ATOM, name)
    return Form(ATOM, "1")


def _moded(word: str, mode: t.Mode, default: t.Mode = t.G) -> str:
    return word if mode is default else f"{word}^{mode}"


def _binder(head: str, subject: Term, gap: object, body: Term) -> Form:
    return Form(_BINDER, f"{head} = ", subject, " in", gap, body)


def _term(term: Term) -> Form:
    match term:
        case t.Var(name):
            return Form(ATOM, name)
        case t.Hole(name, type_):
            return Form(ATOM, f"?{name}[", type_, "]")
        case t.Destination(name, type_):
            return Form(ATOM, f"@{name}[", type_, "]")
        case t.Alloc(type_):
            return Form(ATOM, "alloc[", type_, "]")
        case t.Pair(left, right):
            return Form(ATOM, "(", left, ",", INDENT, right, ")")
        case t.Inl(type_, value) | t.Inr(type_, value):
            side = "inl[" if isinstance(term, t.Inl) else "inr["
            return Form(_CALL, side, type_, "]", INDENT, at(ATOM, value))
        case t.To(subject) | t.From(subject):
            return Form(_CALL, "to " if isinstance(term, t.To) else "from ", at(ATOM, subject))
        case t.Lam(name, mode, domain, body):
            return Form(_BINDER, f"{_moded('fun', mode)} ({name} : ", domain, ") =>", INDENT, body)
        case t.App(t.Lam(name, mode, t.BLANK, body), subject):
            return _binder(f"{_moded('let', mode)} {name}", subject, BREAK, body)
        case t.App(function, argument):
            return Form(_CALL, at(_CALL, function), INDENT, at(ATOM, argument))
        case t.PatUnit(subject, body):
            return Form(_BINDER, at(_FILL, subject), ";", BREAK, body)
        case t.PatProd(mode, first, second, subject, body):
            return _binder(f"{_moded('let', mode)} ({first}, {second})", subject, BREAK, body)
        case t.MapL(mode, name, subject, body):
            return _binder(f"{_moded('mapL', mode, t.F)} {name}", subject, INDENT, body)
        case t.PatSum(mode, subject, first, left, second, right):
            one = Form(ATOM, f"inl {first} =>", INDENT, left)
            other = Form(ATOM, f"| inr {second} =>", INDENT, right)
            head = f"{_moded('case', mode)} "
            return Form(_BINDER, head, subject, " of", BREAK, one, BREAK, other)
        case t.FillComp(destination, ampar):
            return Form(_FILL, at(_FILL, destination), " <|.", INDENT, at(_CALL, ampar))
        case t.FillUnit(target) | t.FillInl(target) | t.FillInr(target) | t.FillProd(target):
            return Form(_FILL, at(_FILL, target), f" <| {_CONSTRUCTORS[type(term)]}")
    return Form(ATOM, "()")


def _listed(items: Iterable[object]) -> Form:
    return separated(items, ",", BREAK)


def _other(subject: Any) -> Form:
    match subject:
        case t.Closed(left, right):
            return Form(ATOM, "<", left, ",", INDENT, right, ">")
        case t.Open(right):
            return Form(ATOM, "<[], ", right, ">")
        case t.Cell(label, contents):
            return Form(ATOM, f"{label} = ", contents)
        case t.Command(cells, term):
            return Form(
                _BINDER, "store", *((" ", _listed(cells)) if cells else ()), BREAK, "in ", term
            )
        case t.Binding(name, mode, type_):
            return Form(ATOM, f"{_moded(name, mode)} : ", type_)
        case t.Signed(sign, name, type_):
            return Form(ATOM, f"{sign}{name} : ", type_)
        case t.Substitution(variables, labels, term, name, value):
            typed = [Form(ATOM, f"{label.name} : ", label.type) for label in labels]
            head = Form(ATOM, "assume ", _listed((*variables, *typed)))
            return Form(_BINDER, head, BREAK, "in ", term, BREAK, f"with {name} := ", value)
        case Store(cells):
            return _other(tuple(t.Cell(label, contents) for label, contents in cells.items()))
        case tuple(cells):
            return Form(ATOM, "[", _listed(cells), "]")
        case dict(context):
            return Form(ATOM, "{", _listed(context.values()), "}")
    raise TypeError(f"cannot print {subject!r}")
