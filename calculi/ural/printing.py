"""How terms, types and contexts are laid out."""

from collections.abc import Iterable
from typing import Any

from calculi.shared.nodes import Node, Term, Variable
from calculi.shared.printing import ATOM, BREAK, INDENT, Form, at, separated
from calculi.ural import terms as t

BINDER, SUM, PRODUCT, CALL = 0, 1, 2, 3

_KEYWORDS = {
    t.Inl: "inl",
    t.Inr: "inr",
    t.Uncurry: "uncurry",
    t.Ignore: "ignore",
    t.Delete: "delete",
    t.Read: "read",
}


def form(subject: Any) -> Form:
    if isinstance(subject, Variable | t.Constant):
        return Form(ATOM, subject.name)
    if isinstance(subject, t.TypeLevel):
        return _type_form(subject)
    return _term_form(subject) if isinstance(subject, Term) else _context_form(subject)


def abstraction_form(term: t.Lam | t.TypeLam, *latent: object) -> Form:
    keyword, sort = ("fun^", term.annotation) if isinstance(term, t.Lam) else ("Fun^", term.kind)
    head = (keyword, at(ATOM, term.qualifier), f" ({term.name} : ", sort, ")", *latent)
    return Form(BINDER, Form(ATOM, *head, " =>"), INDENT, term.body)


def arrow_form(arrow: t.Arrow, *symbol: object) -> Form:
    return Form(BINDER, at(SUM, arrow.domain), INDENT, *symbol, " ", arrow.codomain)


def forall_form(forall: t.Forall, *latent: object) -> Form:
    return Form(BINDER, "forall", *latent, f" {forall.name}:{forall.kind}.", INDENT, forall.body)


def query_form(kinds: Iterable[Node], *rest: object) -> Form:
    return Form(BINDER, "? ", separated(kinds, ", "), *rest)


def _type_form(subject: t.TypeLevel) -> Form:
    match subject:
        case t.Qualified(qualifier, pretype):
            return Form(CALL, at(ATOM, qualifier), " ", at(ATOM, pretype))
        case t.One():
            return Form(ATOM, "1")
        case t.Arrow():
            return arrow_form(subject, "->")
        case t.Product(left, right):
            return Form(PRODUCT, at(CALL, left), INDENT, "* ", at(PRODUCT, right))
        case t.Sum(left, right):
            return Form(SUM, at(PRODUCT, left), INDENT, "+ ", at(SUM, right))
        case t.Ref(contents):
            return Form(CALL, "ref ", at(ATOM, contents))
        case t.Forall():
            return forall_form(subject)
    raise TypeError(f"no layout for {subject!r}")


def _term_form(term: Term) -> Form:
    match term:
        case t.Lam() | t.TypeLam():
            return abstraction_form(term)
        case t.App(function, argument):
            return Form(CALL, at(CALL, function), INDENT, at(ATOM, argument))
        case t.TypeApp(function, argument):
            return Form(CALL, at(CALL, function), INDENT, "[", argument, "]")
        case t.Unit(qualifier):
            return Form(ATOM, "()^", at(ATOM, qualifier))
        case t.Let(name, bound, body):
            return Form(BINDER, Form(ATOM, f"let {name} =", INDENT, bound, " in"), BREAK, body)
        case t.Pair(qualifier, left, right):
            return Form(ATOM, "(", Form(ATOM, left, ",", BREAK, right), ")^", at(ATOM, qualifier))
        case t.Inl() | t.Inr() | t.Uncurry() | t.Ignore():
            head = Form(ATOM, _KEYWORDS[type(term)], "[", term.whole, "]")
            return Form(CALL, head, INDENT, at(ATOM, term.value))
        case t.Either(whole, left, right):
            branches = Form(ATOM, "(", Form(ATOM, left, ",", BREAK, right), ")")
            return Form(CALL, Form(ATOM, "either[", whole, "]"), INDENT, branches)
        case t.New(qualifier, operand):
            return Form(CALL, "new^", at(ATOM, qualifier), INDENT, at(ATOM, operand))
        case t.Delete(operand) | t.Read(operand):
            return Form(CALL, _KEYWORDS[type(term)], INDENT, at(ATOM, operand))
        case t.Swap(reference, operand):
            return Form(CALL, "swap ", at(ATOM, reference), INDENT, at(ATOM, operand))
        case t.Ascribe(operand, whole):
            return Form(ATOM, "(", operand, INDENT, ": ", whole, ")")
    raise TypeError(f"no layout for {term!r}")


def _context_form(subject: object) -> Form:
    match subject:
        case t.Cell(qualifier, value):
            return Form(BINDER, "[", qualifier, "] ", value)
        case t.KindBinding(name, sort) | t.Binding(name, sort):
            return Form(ATOM, f"{name} : ", sort)
        case t.OpenTerm(kinds, variables, term):
            return query_form(
                kinds, ";", INDENT, separated(variables, ",", BREAK), BREAK, "|- ", term
            )
        case t.QualifierTriple(kinds, first, second, third):
            return query_form(kinds, " |- ", separated((first, second, third), ", "))
        case dict() | tuple():
            pairs = subject.items() if isinstance(subject, dict) else subject
            bindings = [Form(ATOM, name.lstrip("@"), " : ", sort) for name, sort in pairs]
            return separated(bindings or ["•"], ", ")
    raise TypeError(f"no layout for {subject!r}")
