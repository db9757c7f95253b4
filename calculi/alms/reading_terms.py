"""Parses patterns and expressions."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import isinf
from typing import TypeVar

from calculi.alms import terms as t
from calculi.alms.reading_types import TypeReader
from calculi.alms.tokens import Token, is_prefix, term_level
from calculi.shared.nodes import Term, placed, updated

T = TypeVar("T")

DECLARATIONS = ("let", "type", "abstype", "exception", "module", "open", "include", "local")
_LITERALS = ("int", "float", "char", "string")
_ATOMS = (*_LITERALS, "name", "upper", "label", "true", "false", "(", "[", "{", "{+")
_OPEN_ENDED = ("let", "fun", "function", "if", "match", "try")
_LONGEST_INTEGER = 4_000


class TermReader(TypeReader, ABC):
    _commas = True
    """False inside brackets, where a comma ends an item, even in the body of a function."""
    _last_ascription: Term | None = None

    @abstractmethod
    def declaration(self) -> t.Declaration: ...

    def _literal(self) -> t.Literal:
        start = self.peek()
        sign = -1 if self.accept("operator") else 1
        token = self.take()
        value: int | float | str
        if token.kind in ("char", "string"):
            value = self.unquote(token)
        elif token.kind == "int" and len(token.text) <= _LONGEST_INTEGER:
            value = sign * int(token.text, 16 if token.text[:2] in ("0x", "0X") else 10)
        elif token.kind == "int" or isinf(value := sign * float(token.text)):
            self.refuse("this number is too large", token)
        return self.put(t.Literal(token.kind, value), start)

    def _sees_negative_number(self) -> bool:
        return self.peek().text == "-" and self.peek(1).kind in ("int", "float")

    def sees_section(self) -> bool:
        """An operator in brackets."""
        return self.sees("(") and self.peek(1).kind == "operator" and self.peek(2).kind == ")"

    def value_name(self) -> str:
        if not self.sees_section():
            return self.plain("name").text
        self.at += 3
        return self.tokens[self.at - 2].text

    def _fields(self, field: Callable[[Token], T]) -> tuple[tuple[str, T], ...]:
        def labelled() -> tuple[str, T]:
            label = self.plain("name")
            return label.text, field(label)

        return tuple(self.separated(labelled, ",")) if self.sees("name") else ()

    def pattern(self, typed: bool = False) -> t.Pattern:
        """Only where a type cannot run on into an arrow is it `typed`."""
        first, *others = self.separated(lambda: self._item_pattern(typed), ",")
        for other in others:
            first = placed(t.PairPattern(first, other), first.place)
        return first

    def _item_pattern(self, typed: bool = True) -> t.Pattern:
        start, made = self.peek(), self._cons_pattern()
        while True:
            if self.accept("as"):
                name = self.plain("name")
                made = self.put(t.Alias(made, self.put(t.Bind(name.text), name)), start)
            elif typed and self.accept(":"):
                made = self.put(t.TypedPattern(made, self.type_()), start)
            else:
                return made

    def _cons_pattern(self) -> t.Pattern:
        start = self.peek()
        made: t.Pattern
        if self.sees("upper", "label"):
            self.take()
            argument = self.atom_pattern() if self.sees_pattern() else None
            made = self._tagged_pattern(start, argument)
        else:
            made = self.atom_pattern()
        return _cons_pattern(made, self.nested(self._cons_pattern)) if self.accept("::") else made

    def _tagged_pattern(self, tag: Token, argument: t.Pattern | None) -> t.Pattern:
        if tag.kind != "label":
            return self.put(t.ConstructorPattern(tag.text, argument), tag)
        argument = argument or self.put(t.ConstructorPattern(t.UNIT), tag)
        return self.put(t.VariantPattern(tag.text[1:], argument, tag.text[0] == "#"), tag)

    def sees_pattern(self) -> bool:
        return self.sees("_", *_ATOMS) or self.peek().text == "!" or self._sees_negative_number()

    def atom_pattern(self) -> t.Pattern:
        return self.put(self.nested(self._atom_pattern, start := self.peek()), start)

    def _atom_pattern(self, start: Token) -> t.Pattern:
        if self.sees("name") or self.sees_section():
            return t.Bind(self.value_name())
        if self.sees(*_LITERALS) or self._sees_negative_number():
            return t.LiteralPattern(self._literal())
        if self.accept("_"):
            return t.Wildcard()
        if self.accept("upper", "label", "true", "false"):
            return self._tagged_pattern(start, None)
        if start.text == "!":
            self.take()
            return t.Threaded(self.atom_pattern())
        made: t.Pattern
        if self.accept("("):
            made = t.ConstructorPattern(t.UNIT) if self.sees(")") else self.pattern(typed=True)
            self.need(")")
        elif self.accept("["):
            items = [] if self.sees("]") else self.separated(self._item_pattern, ",")
            made = self.put(t.ConstructorPattern(t.NIL), self.need("]"))
            for item in reversed(items):
                made = _cons_pattern(item, made)
        elif self.accept("{"):
            fields = self._fields(self._field_pattern)
            made = t.RecordPattern(fields, self._item_pattern() if self.accept("|") else None)
            self.need("}")
        else:
            self.fail("a pattern")
        return made

    def _field_pattern(self, label: Token) -> t.Pattern:
        return self._item_pattern() if self.accept("=") else self.put(t.Bind(label.text), label)

    def parameters(self) -> list[t.Pattern]:
        patterns = []
        while self.sees_pattern():
            patterns.append(self.atom_pattern())
        return patterns

    def right_hand_side(self, commas: bool = True) -> Term:
        """What follows the name in `f x y : t = e`."""
        parameters = self.parameters()
        result = self.type_() if self.accept(":") else None
        self.need("=")
        body = self.enclosed(commas)
        return _curried(
            parameters, placed(t.Annotated(body, result), body.place) if result else body
        )

    def enclosed(self, commas: bool = True) -> Term:
        """An expression that a keyword or a bracket will end."""
        outer, self._commas = self._commas, commas
        made = self.expression()
        self._commas = outer
        return made

    def expression(self) -> Term:
        return self.nested(self._sequence)

    def _sequence(self) -> Term:
        made = self._ascribed()
        while self._commas and self.accept(","):
            made = placed(t.Pair(made, self._ascribed()), made.place)
        if not self.accept(";") or self.sees(")", "end", "in", "end of input"):
            return made
        return t.let(t.Wildcard(), made, self.expression())

    def _ascribed(self) -> Term:
        made = self._infix(0)
        while self.sees(":", ":>"):
            token = self.take()
            if token.kind == ":":
                made = placed(t.Annotated(made, self.type_(semicolons=False)), made.place)
            else:
                made = self.put(t.Cast(made, self.type_(semicolons=False)), token)
            self._last_ascription = made
        return made

    def _infix(self, least: int) -> Term:
        start = self.peek()
        if start.kind in _OPEN_ENDED:
            return self.put(self._open_ended(), start)
        left = self._application()
        while self.sees("operator", "::") and not is_prefix(self.peek().text):
            token = self.peek()
            level, right = term_level(token.text)
            if level < least:
                break
            self.take()
            other = self.nested(self._infix, level + (not right))
            if token.text == "&&":
                left = t.If(left, other, self.put(t.Constructor(t.FALSE), token))
            elif token.text == "||":
                left = t.If(left, self.put(t.Constructor(t.TRUE), token), other)
            elif token.text == t.CONS:
                left = _cons(left, other)
            else:
                left = t.App(
                    self.put(t.App(self.put(t.Var(token.text), token), left), start), other
                )
            self.put(left, start)
        return left

    def _open_ended(self) -> Term:
        if self.sees("let"):
            self.at += self.peek(1).kind in DECLARATIONS[1:]
            declaration = self.declaration()
            self.need("in")
            return t.Let(declaration, self.expression())
        keyword = self.take().kind
        if keyword == "fun":
            parameters = self.parameters() or [self.atom_pattern()]
            self.need("->")
            return _curried(parameters, self.expression())
        if keyword == "function":
            return t.Function(self._cases())
        subject = self.enclosed()
        if keyword == "if":
            self.need("then")
            consequent = self.enclosed()
            self.need("else")
            return t.If(subject, consequent, self.expression())
        self.need("with")
        return (t.Match if keyword == "match" else t.Try)(subject, self._cases())

    def _cases(self) -> tuple[t.Case, ...]:
        def case() -> t.Case:
            pattern = self.pattern()
            self.need("->")
            return t.Case(pattern, self.expression())

        self.accept("|")
        return tuple(self.separated(case, "|"))

    def _sees_atom(self) -> bool:
        return self.sees(*_ATOMS) or (self.sees("operator") and is_prefix(self.peek().text))

    def _application(self) -> Term:
        start = self.peek()
        if self._sees_negative_number():
            return self._literal()
        if start.text in ("-", "-."):
            negate = self.put(t.Var("~" + self.take().text[1:]), start)
            return t.apply(negate, self.nested(self._application))
        made = self._atom()
        if isinstance(made, t.Inject) and start.kind == "label" and self._sees_atom():
            made = updated(made, argument=self._atom())
        while self._sees_atom():
            made = self.put(t.App(made, self._atom()), start)
        if self.sees("fun"):
            made = self.put(t.App(made, self._infix(0)), start)
        return made

    def _atom(self) -> Term:
        start = self.peek()
        made = self.put(self._plain_atom(start), start)
        while self.sees(".") and self.peek(1).kind == "name":
            self.take()
            made = self.put(t.Select(made, self.take().text), start)
        return made

    def _plain_atom(self, start: Token) -> Term:
        if self.accept("name"):
            return t.Var(start.text)
        if self.sees(*_LITERALS):
            return self._literal()
        if self.accept("upper", "true", "false"):
            return t.Constructor(start.text)
        if self.accept("label"):
            return t.Inject(start.text[1:], t.Constructor(t.UNIT), start.text[0] == "#")
        if self.sees_section():
            return t.Var(self.value_name())
        if self.accept("("):
            return self._bracketed()
        if self.accept("["):
            items = [] if self.sees("]") else self.separated(self._item, ",")
            made: Term = self.put(t.Constructor(t.NIL), self.need("]") if items else start)
            self.at += not items
            for item in reversed(items):
                made = _cons(item, made)
            return made
        if self.accept("{", "{+"):
            fields = self._fields(self._field)
            rest = self._item() if self.accept("|") else None
            self.need("}" if start.kind == "{" else "+}")
            return t.Record(fields, rest, start.kind == "{+")
        if not self._sees_atom():
            self.fail("an expression")
        return t.App(self.put(t.Var(self.take().text), start), self.nested(self._atom))

    def _item(self) -> Term:
        return self.enclosed(commas=False)

    def _field(self, label: Token) -> Term:
        if self.sees(",", "|", "}", "+}"):
            return self.put(t.Var(label.text), label)
        return self.right_hand_side(commas=False)

    def _bracketed(self) -> Term:
        if self.accept(")"):
            return t.Constructor(t.UNIT)
        if self.sees("::") and self.peek(1).kind == ")":
            self.at += 2
            return t.Constructor(t.CONS)
        made, *others = self.separated(self._item, ",")
        self.need(")")
        for other in others:
            made = placed(t.Pair(made, other), made.place)
        if isinstance(made, t.Function) and self._last_ascription is not None:
            made = self._ascribing_function(made) or made
        self._last_ascription = None
        return made

    def _ascribing_function(self, term: Term) -> Term | None:
        """In `(fun x -> e : a -> b)` the arrow is the type of the function, and not of `e`."""
        if isinstance(term, t.Function) and len(term.cases) == 1:
            inner = self._ascribing_function(term.cases[0].body)
            return inner and _beneath_ascriptions(inner, term)
        if term is not self._last_ascription:
            return None
        first, type = term, t.Written()
        while isinstance(first, t.Annotated | t.Cast):
            type = first.type
            first = first.term
        while isinstance(type, t.TypeBinder):
            type = type.body
        return term if isinstance(type, t.TypeArrow) else None


def _beneath_ascriptions(body: Term, function: t.Function) -> Term:
    if isinstance(body, t.Annotated | t.Cast):
        return updated(body, term=_beneath_ascriptions(body.term, function))
    return updated(function, cases=(t.Case(function.cases[0].pattern, body),))


def _curried(parameters: list[t.Pattern], body: Term) -> Term:
    for parameter in reversed(parameters):
        body = t.function(parameter, body)
    return body


def _cons(head: Term, tail: Term) -> Term:
    pair = placed(t.Pair(head, tail), head.place)
    return t.apply(placed(t.Constructor(t.CONS), head.place), pair)


def _cons_pattern(head: t.Pattern, tail: t.Pattern) -> t.Pattern:
    pair = placed(t.PairPattern(head, tail), head.place)
    return placed(t.ConstructorPattern(t.CONS, pair), head.place)
