"""How each piece of λ_ms is written."""

from collections.abc import Iterable, Mapping

from calculi.lambda_ms import queries as q
from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context
from calculi.shared.nodes import Node, Query, Term
from calculi.shared.printing import ATOM, BREAK, INDENT, Form, at, separated

_BINDER, _SUM, _PRODUCT, _CALL = range(4)


def form(subject: object) -> Form:
    match subject:
        case Term():
            return _term(subject)
        case t.Type():
            return _type(subject)
        case t.Kind():
            return _kind(subject)
        case Query():
            return _query(subject)
        case q.HasKind(name, classifier) | q.HasType(name, classifier):
            return Form(ATOM, name, ":", classifier)
        case Context():
            return form(subject.kinds)
        case Mapping() if subject:
            return _listed(Form(ATOM, name, ":", each) for name, each in subject.items())
        case Mapping():
            return Form(ATOM, "•")
    raise TypeError(f"λ_ms cannot print {subject!r}")


def _listed(items: Iterable[object]) -> Form:
    return separated(items, ",", INDENT)


def _infix(level: int, left: Node, symbol: str, right: Node) -> Form:
    return Form(level, at(level + 1, left), f" {symbol}", INDENT, at(level, right))


def _call(head: object, *arguments: Node) -> Form:
    return Form(_CALL, head, *(part for each in arguments for part in (INDENT, at(ATOM, each))))


def _kind(kind: t.Kind) -> Form:
    match kind:
        case t.QualifierOf(name, arguments):
            return Form(ATOM, "<", _call(name, *arguments), ">")
        case t.Join(left, right):
            return _infix(_SUM, left, "\\/", right)
        case t.Meet(left, right):
            return _infix(_PRODUCT, left, "/\\", right)
        case t.Pi(name, variance, body):
            return Form(_BINDER, f"Pi {name}^{variance}. ", body)
    return Form(ATOM, "U" if kind == t.U else "A")


_CONSTANTS = {t.UnitType: "1", t.SumOperator: "(+)", t.ProductOperator: "(*)", t.RefOperator: "ref"}


def _type(type_: t.Type) -> Form:
    match type_:
        case t.TypeVar(name):
            return Form(ATOM, name)
        case t.Operator(name, body):
            return Form(_BINDER, f"fun {name}.", INDENT, body)
        case t.Forall(name, bound, body):
            return Form(_BINDER, f"forall {name}:", bound, ".", INDENT, body)
        case t.Arrow(domain, qualifier, codomain):
            arrow = (" ->",) if qualifier == t.U else (" -{", qualifier, "}>")
            return Form(_BINDER, at(_SUM, domain), *arrow, INDENT, codomain)
        case t.Applied(t.Applied(t.SumOperator(), left), right):
            return _infix(_SUM, left, "+", right)
        case t.Applied(t.Applied(t.ProductOperator(), left), right):
            return _infix(_PRODUCT, left, "*", right)
        case t.Applied(operator, argument):
            return _call(at(_CALL, operator), argument)
    return Form(ATOM, _CONSTANTS[type(type_)])


def _annotated(keyword: str, annotation: object) -> object:
    known = isinstance(annotation, t.Type)
    return Form(ATOM, keyword, "[", annotation, "]") if known else keyword


def _let(pattern: str, subject: Term, body: Term) -> Form:
    return Form(_BINDER, Form(ATOM, f"let {pattern} =", INDENT, subject, " in"), BREAK, body)


def _term(term: Term) -> Form:
    match term:
        case t.Var(name):
            return Form(ATOM, name)
        case t.Lam(name, domain, body):
            return Form(_BINDER, f"fun ({name} : ", domain, ") =>", INDENT, body)
        case t.TypeLam(name, bound, body):
            return Form(_BINDER, f"Fun ({name} : ", bound, ") =>", INDENT, body)
        case t.App(function, argument):
            return _call(at(_CALL, function), argument)
        case t.TypeApp(function, instance):
            return Form(_CALL, at(_CALL, function), INDENT, "[", instance, "]")
        case t.Fix(function):
            return _call("fix", function)
        case t.Inl(whole, contents):
            return _call(_annotated("inl", whole), contents)
        case t.Inr(whole, contents):
            return _call(_annotated("inr", whole), contents)
        case t.Case(subject, left_name, left, right_name, right):
            first = Form(ATOM, f"inl {left_name} =>", INDENT, at(_SUM, left))
            second = Form(ATOM, f"| inr {right_name} =>", INDENT, right)
            return Form(_BINDER, "case ", at(_SUM, subject), " of", BREAK, first, BREAK, second)
        case t.Pair(left, right):
            return Form(ATOM, "(", left, ",", INDENT, right, ")")
        case t.Unpair(left_name, right_name, subject, body):
            return _let(f"({left_name}, {right_name})", subject, body)
        case t.Let(name, subject, body):
            return _let(name, subject, body)
        case t.New(contents, cell):
            return _call(_annotated("new", cell), contents)
        case t.Swap(reference, contents, cell):
            return _call(_annotated("swap", cell), reference, contents)
        case t.Delete(reference):
            return _call("delete", reference)
        case t.Ascribe(subject, type_):
            return Form(ATOM, "(", subject, INDENT, ": ", type_, ")")
    return Form(ATOM, "()")


def _query(query: Query) -> Form:
    def asks(word: str, contexts: list[tuple[Node, ...]], *parts: object) -> Form:
        given = separated(map(_listed, contexts), ";", INDENT)
        return Form(_BINDER, f"?{word} ", given, BREAK, "|- ", Form(ATOM, *parts))

    match query:
        case q.EntailmentQuery(kinds, lower, upper):
            return asks("entails", [kinds], lower, " <= ", upper)
        case q.KindingQuery(kinds, type_):
            return asks("kinding", [kinds], type_)
        case q.SubtypingQuery(kinds, first, second, third):
            return asks("subtyping", [kinds], _listed((first, second, third)))
        case q.VarianceQuery(kinds, operator, first, second):
            return asks("variance", [kinds], at(_CALL, operator), " [", first, "] [", second, "]")
        case q.TypeInstanceQuery(kinds, first, second, instance):
            return asks("type-instance", [kinds], _listed((first, second)), BREAK, ":= ", instance)
        case q.TypingQuery(kinds, types, term):
            return asks("typing", [kinds, types], term)
        case q.TermInstanceQuery(kinds, types, term, instance):
            return asks("term-instance", [kinds, types], term, BREAK, ":= ", instance)
        case q.SubstitutionQuery(kinds, types, term, argument):
            return asks("substitution", [kinds, types], term, BREAK, ":= ", argument)
    raise TypeError(f"λ_ms cannot print {query!r}")
