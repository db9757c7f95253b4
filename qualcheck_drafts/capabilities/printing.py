"""How the calculus's syntax, contexts and queries are laid out."""

from collections.abc import Iterable
from typing import Any

from qualcheck import ATOM, BREAK, INDENT, Form, Query, Term, at, separated
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.contexts import Env

_BINDER, _CALL = 0, 1


def form(subject: Any) -> Form:
    if isinstance(subject, Term):
        return _term(subject)
    if isinstance(subject, t.Type):
        return _type(subject)
    if isinstance(subject, Query):
        return _query(subject)
    match subject:
        case t.EffectVar(name):
            return Form(ATOM, name)
        case t.Operation(resource, name):
            return Form(ATOM, f"{resource}.{name}")
        case t.Effect(atoms):
            return _braced(atoms)
        case t.Typed(found, effect):
            return Form(_BINDER, found, INDENT, "with ", effect)
        case t.Trace(operations):
            return separated(operations, "; ")
        case t.Bound(variable, upper):
            return _bounded(variable.name, upper)
        case t.Capability(declared, term):
            return Form(ATOM, declared, " =", INDENT, term)
        case Env(bounds, variables):
            return form((*bounds, *[Form(ATOM, f"{x} : ", each) for x, each in variables.items()]))
    return separated(subject or ("·",), ", ")


def _braced(items: Iterable[object]) -> Form:
    return Form(ATOM, "{", separated(items, ", "), "}")


def _bounded(name: str, upper: t.Type | t.Effect) -> Form:
    return Form(ATOM, name, " <= " if isinstance(upper, t.Effect) else " <: ", at(ATOM, upper))


def _type(subject: t.Type) -> Form:
    match subject:
        case t.TypeVar(name):
            return Form(ATOM, name)
        case t.ResourceSet(names):
            return _braced(names)
        case t.Arrow(domain, effect, codomain):
            arrow = (" -", effect, ">") if effect.atoms else (" ->",)
            return Form(_BINDER, at(ATOM, domain), *arrow, INDENT, codomain)
        case t.ForallType(name, bound, body, effect) | t.ForallEffect(name, bound, body, effect):
            rest = (at(ATOM, body), " caps ", effect) if effect.atoms else (body,)
            return Form(_BINDER, "forall ", _bounded(name, bound), ".", INDENT, *rest)
    return Form(ATOM, "Unit")


def _term(term: Term) -> Form:
    match term:
        case t.Var(name) | t.Resource(name):
            return Form(ATOM, name)
        case t.Call(receiver, operation):
            return Form(ATOM, at(ATOM, receiver), f".{operation}")
        case t.Lam(name, domain, body):
            return Form(_BINDER, f"fun ({name} : ", domain, ") =>", INDENT, body)
        case t.TypeLam(name, bound, body) | t.EffectLam(name, bound, body):
            return Form(_BINDER, "Fun (", _bounded(name, bound), ") =>", INDENT, body)
        case t.App(t.Lam(name, domain, body), argument):
            head = Form(ATOM, f"let {name} : ", t.Capability(domain, argument), " in")
            return Form(_BINDER, head, BREAK, body)
        case t.App(function, argument) | t.EffectApp(function, argument):
            return Form(_CALL, at(_CALL, function), INDENT, at(ATOM, argument))
        case t.TypeApp(function, given):
            return Form(_CALL, at(_CALL, function), INDENT, "[", given, "]")
        case t.Import(selected, names, capabilities, body):
            pairs = zip(names, capabilities, strict=False)
            bindings = separated([Form(ATOM, f"{x} : ", each) for x, each in pairs], ",", BREAK)
            head = Form(ATOM, "import ", selected, *((INDENT, bindings) if names else ()), " in")
            return Form(_BINDER, head, INDENT, body)
    return Form(ATOM, "unit")


def _query(query: Query) -> Form:
    match query:
        case t.Inclusion(bounds, lower, upper):
            context = [Form(ATOM, " ", separated(bounds, ", "))] if bounds else []
            return Form(_BINDER, "include", *context, INDENT, "|- ", lower, " <= ", upper)
        case t.Imported(subject, selected) | t.Exported(subject, selected):
            keyword = "imported " if isinstance(query, t.Imported) else "exported "
            return Form(_BINDER, keyword, t.Typed(subject, selected))
        case t.Annotation(effect, term):
            return Form(_BINDER, "annotate ", effect, INDENT, term)
    raise TypeError(f"{type(query).__name__} is no query of this calculus")
