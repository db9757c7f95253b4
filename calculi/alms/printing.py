"""Lays out programs and types so that they parse back."""

from collections.abc import Iterable, Sequence
from typing import Any

from calculi.alms import terms as t
from calculi.alms.tokens import ESCAPES, is_operator, is_prefix, term_level, type_level
from calculi.shared.errors import Place
from calculi.shared.model import Elsewhere
from calculi.shared.nodes import Term
from calculi.shared.printing import ATOM, BREAK, INDENT, NEWLINE, Form, at, separated

_APPLIED = 20
_ESCAPED = {character: f"\\{letter}" for letter, character in ESCAPES.items()}
_BRACKETS = {t.RECORD: ("{ ", " }"), t.ADDITIVE: ("{+ ", " +}"), t.VARIANT: ("[ ", " ]")}
_BRACKETS[t.BARE] = ("(", ")")


def quoted(text: str, quote: str) -> str:
    def spelt(character: str) -> str:
        if character in (quote, "\\"):
            return f"\\{character}"
        if character.isprintable() or character in _ESCAPED:
            return _ESCAPED.get(character, character)
        return f"\\{ord(character)}" + ("\\&" if quote == '"' else "")

    return quote + "".join(map(spelt, text)) + quote


def form(subject: Any) -> Form:
    if isinstance(subject, Place):
        where = f"{subject.name}, " if isinstance(subject, Elsewhere) else ""
        return Form(ATOM, f"{where}line {subject.line}, column {subject.column}")
    if isinstance(subject, Term):
        return _term(subject)
    if isinstance(subject, t.Written | t.Join):
        return _type(subject)
    if isinstance(subject, t.Pattern):
        return _pattern(subject)
    if isinstance(subject, t.Declaration):
        return _declaration(subject)
    match subject:
        case t.Program(declarations, result):
            bare = not declarations and not isinstance(result, t.Let)
            last = [] if result is None else [result if bare else Form(0, "in ", result)]
            return separated((*declarations, *last), NEWLINE)
        case t.Case(pattern, body):
            return Form(0, pattern, " ->", INDENT, at(1, body))
        case t.ModuleName(name) | t.SignatureName(name):
            return Form(ATOM, name)
        case t.Structure(declarations):
            return Form(ATOM, "struct", *_block(declarations), "end")
        case t.Specs(declarations):
            return Form(ATOM, "sig", *_block(declarations), "end")
        case t.Sealed(module, signature):
            return Form(0, module, " : ", signature)
        case t.Refined(signature, definition):
            return Form(0, signature, " with type ", definition)
        case t.TypeDefinition():
            return _definition(subject)
        case t.Alternative(name, argument):
            return Form(0, _name(name), *((" of ", argument) if argument else ()))
    return Form(ATOM, repr(subject))


def _name(name: str) -> str:
    modules, last = t.split_path(name)
    if is_operator(last):
        last = f"( {last} )" if "*" in last else f"({last})"
    return ".".join((*modules, last))


def _block(declarations: Iterable[t.Declaration]) -> list[object]:
    return [*(part for each in declarations for part in (NEWLINE, "  ", each)), NEWLINE]


def _items(pair: Any) -> list[Any]:
    nests = isinstance(pair.first, type(pair))
    return [*(_items(pair.first) if nests else [pair.first]), pair.second]


def _row(brackets: str, fields: Iterable[object], rest: object) -> Form:
    opening, closing = _BRACKETS[brackets]
    alternatives = brackets in (t.VARIANT, t.BARE)
    inside = separated(fields, " |" if alternatives else ",", BREAK)
    if not alternatives and rest and not inside.parts:
        opening += "| "
    return Form(
        ATOM, opening, inside, *((" | " * bool(inside.parts), rest) if rest else ()), closing
    )


def _infix(name: str, left: object, right: object, level: int, to_right: bool) -> Form:
    spelt = name if name == ";" else f" {name}"
    return Form(level, at(level + to_right, left), spelt, INDENT, at(level + (not to_right), right))


def _type(type: t.Written | t.Join) -> Form:
    match type:
        case t.Join(names, affine):
            return Form(0, "A" if affine else " \\/ ".join(names) or "U")
        case t.TypeVariable(name, variance):
            return Form(ATOM, variance + name)
        case t.TypeArrow(domain, qualifier, codomain):
            arrow = (" -", qualifier, ">") if qualifier else (" ->",)
            return Form(1, at(2, domain), *arrow, INDENT, at(0, codomain))
        case t.TypeBinder(word, names, body):
            return Form(0, f"{word} {' '.join(names)}. ", body)
        case t.TypeRow(brackets, fields, rest):
            before, after = ("`", " of ") if brackets in (t.VARIANT, t.BARE) else ("", " : ")
            return _row(brackets, (Form(0, before + k + after, v) for k, v in fields), rest)
        case t.TypeMap(body):
            return Form(ATOM, "(", at(_APPLIED, body), " ...)")
        case t.TypeName(name, ()):
            return Form(ATOM, name)
        case t.TypeName(name, (only,)) if is_prefix(name):
            marked = isinstance(only, t.TypeVariable) and only.variance
            return Form(_APPLIED + 1, name, " " if marked else "", at(ATOM, only))
        case t.TypeName(name, (left, right)) if is_operator(name):
            return _infix(name, left, right, *type_level(name))
        case t.TypeName(name, (only,)):
            return Form(_APPLIED, at(_APPLIED, only), " ", name)
    assert isinstance(type, t.TypeName)
    return Form(_APPLIED, "(", separated(type.arguments, ", "), ") ", type.name)


def _pattern(pattern: t.Pattern) -> Form:
    match pattern:
        case t.Bind(name) | t.ConstructorPattern(name, None):
            return Form(ATOM, _name(name))
        case t.LiteralPattern(literal):
            return _term(literal)
        case t.PairPattern():
            return Form(ATOM, "(", separated(_items(pattern), ", "), ")")
        case t.ConstructorPattern(t.CONS, t.PairPattern(head, tail)):
            return _infix(t.CONS, head, tail, *term_level(t.CONS))
        case t.ConstructorPattern(name, argument):
            return Form(_APPLIED, _name(name), " ", at(ATOM, argument))
        case t.VariantPattern(label, argument, peels):
            return Form(_APPLIED, "#" if peels else "`", label, " ", at(ATOM, argument))
        case t.RecordPattern(fields, rest):
            return _row(t.RECORD, (Form(0, f"{k} = ", v) for k, v in fields), rest)
        case t.Alias(inner, whole):
            return Form(ATOM, "(", inner, " as ", whole, ")")
        case t.TypedPattern(inner, type):
            return Form(ATOM, "(", inner, " : ", type, ")")
        case t.Threaded(inner):
            return Form(ATOM, "!", at(ATOM + isinstance(inner, t.Threaded), inner))
    return Form(ATOM, "_")


def _cases(cases: Sequence[t.Case]) -> list[object]:
    return [part for each in cases for part in (BREAK, "| ", each)]


def _parameters(term: Term) -> tuple[list[object], Term]:
    parts: list[object] = []
    while isinstance(term, t.Function) and len(term.cases) == 1:
        parts += (" ", at(ATOM, term.cases[0].pattern))
        term = term.cases[0].body
    return parts, term


def _term(term: Term) -> Form:
    match term:
        case t.Var(name) | t.Constructor(name) | t.Primitive(name):
            return Form(ATOM, _name(name))
        case t.Literal(type, str(text)):
            return Form(ATOM, quoted(text, "'" if type == "char" else '"'))
        case t.Literal(_, number):
            return Form(0 if repr(number)[0] == "-" else ATOM, repr(number))
        case t.Function((_,)):
            parameters, body = _parameters(term)
            return Form(0, "fun", *parameters, " ->", INDENT, body)
        case t.Function(cases):
            return Form(0, "function", *_cases(cases))
        case t.App(t.Constructor(t.CONS), t.Pair(head, tail)):
            return _infix(t.CONS, head, tail, *term_level(t.CONS))
        case t.App(t.App(t.Var(name), left), right) if _is_infix(name):
            return _infix(name, left, right, *term_level(name))
        case t.App(function, argument):
            return Form(_APPLIED, at(_APPLIED, function), INDENT, at(ATOM, argument))
        case t.Pair():
            return Form(ATOM, "(", separated([at(1, e) for e in _items(term)], ",", BREAK), ")")
        case t.Let(t.Define(t.Wildcard(), first), body):
            return Form(0, at(1, first), ";", BREAK, body)
        case t.Let(declaration, body):
            keyword = "" if isinstance(declaration, t.Define | t.DefineRec) else "let "
            return Form(0, keyword, declaration, " in", BREAK, body)
        case t.If(condition, yes, no):
            return Form(0, "if ", condition, BREAK, "then ", at(1, yes), BREAK, "else ", at(1, no))
        case t.Match(subject, cases):
            return Form(0, "match ", subject, " with", *_cases(cases))
        case t.Try(body, cases):
            return Form(0, "try ", at(1, body), " with", *_cases(cases))
        case t.Annotated(inner, type) | t.Cast(inner, type):
            mark = " :> " if isinstance(term, t.Cast) else " : "
            sequenced = isinstance(type, t.TypeName) and is_operator(type.name)
            return Form(ATOM, "(", at(1, inner), mark, at(4 * sequenced, type), ")")
        case t.Record(fields, rest, additive):
            items = (Form(0, f"{label} = ", at(1, each)) for label, each in fields)
            return _row(t.ADDITIVE if additive else t.RECORD, items, rest and at(1, rest))
        case t.Select(record, label):
            plain = isinstance(record, t.Var | t.Select)
            return Form(ATOM, at(ATOM + (not plain), record), f".{label}")
        case t.Inject(label, argument, embeds):
            return Form(_APPLIED - 1, "#" if embeds else "`", label, " ", at(ATOM, argument))
    assert isinstance(term, t.Shown)
    return Form(ATOM, term.text)


def _is_infix(name: str) -> bool:
    return is_operator(name) and not is_prefix(name) and name not in ("&&", "||")


def _binding(definition: t.Define) -> Form:
    named = isinstance(definition.pattern, t.Bind)
    parameters, body = _parameters(definition.term) if named else ([], definition.term)
    return Form(0, definition.pattern, *parameters, " =", INDENT, body)


def _definition(definition: t.TypeDefinition) -> Form:
    if definition.original:
        return Form(0, _name(definition.name), " = type ", _name(definition.original))
    if definition.clauses and not definition.kind:
        sides = [(t.TypeName(definition.name, e.patterns), e.result) for e in definition.clauses]
        return separated((Form(0, left, " = ", right) for left, right in sides), BREAK, "| ")
    return Form(
        0,
        t.TypeName(definition.name, definition.parameters),
        " ".join((" rec", *definition.guards)) if definition.guards else "",
        *((" : ", definition.kind) if definition.kind else ()),
        " = " if definition.alternatives or definition.clauses else "",
        *(each.result for each in definition.clauses),
        separated(definition.alternatives, BREAK, "| "),
    )


def _declaration(declaration: t.Declaration) -> Form:
    match declaration:
        case t.Define():
            return Form(0, "let ", *_binding(declaration).parts)
        case t.DefineRec(definitions):
            return Form(0, "let rec ", separated(map(_binding, definitions), BREAK, "and "))
        case t.DefineTypes(definitions):
            return Form(0, "type ", separated(definitions, BREAK, "and "))
        case t.Abstype(types, body):
            return Form(0, "abs", types, " with", *_block(body), "end")
        case t.DefineException(name, argument):
            return Form(0, "exception ", t.Alternative(name, argument))
        case t.DefineModule(name, t.Sealed(module, signature)):
            inner = (*form(signature).parts, " = ", *form(module).parts)
            return Form(0, f"module {name} : ", *inner)
        case t.DefineModule(name, module):
            return Form(0, f"module {name} = ", *form(module).parts)
        case t.DefineSignature(name, signature):
            return Form(0, f"module type {name} = ", *form(signature).parts)
        case t.ModuleSpec(name, signature):
            return Form(0, f"module {name} : ", *form(signature).parts)
        case t.Open(module):
            return Form(0, "open ", module)
        case t.Include(signature):
            return Form(0, "include ", signature)
        case t.Local(hidden, body):
            return Form(0, "local", *_block(hidden), "with", *_block(body), "end")
        case t.Load(name):
            return Form(0, "#load ", quoted(name, '"'))
    assert isinstance(declaration, t.ValueSpec)
    return Form(0, f"val {_name(declaration.name)} :", INDENT, declaration.type)
