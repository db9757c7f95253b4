"""Parses types and their definitions."""

from calculi.alms import terms as t
from calculi.alms.tokens import Token, Tokens, is_prefix, type_level
from calculi.shared.nodes import updated

_BINDERS = {"all": t.FORALL, "forall": t.FORALL, "ex": t.EXISTS, "exists": t.EXISTS, "mu": t.MU}
_ROWS = {"{": (t.RECORD, "}"), "{+": (t.ADDITIVE, "+}"), "[": (t.VARIANT, "]")}


class TypeReader(Tokens):
    _in_head = False
    """Left of a definition's `=`, where a variable may have a variance."""

    def type_(self, semicolons: bool = True) -> t.Written:
        """After an expression a bare `;` starts the next one, so there it ends the type."""
        start = self.peek()
        domain = self._infix_type(0, semicolons)
        if self.accept("->"):
            qualifier = None
        elif self.accept("⊸"):
            qualifier = t.Join(affine=True)
        elif self._sees_qualified_arrow():
            qualifier = self._arrow_qualifier()
        else:
            return domain
        return self.put(t.TypeArrow(domain, qualifier, self.nested(self.type_, semicolons)), start)

    def _sees_qualified_arrow(self) -> bool:
        if self.peek().text != "-" or not self.touches():
            return False
        after = self.peek(2)
        closes = after.text.startswith(">") or after.kind in ("\\/", ",")
        return self.peek(1).text in ("o", "[") or closes

    def _arrow_qualifier(self) -> t.Join:
        self.take()
        if self.peek().text == "o" and not (self.touches() and self.peek(1).text[:1] == ">"):
            self.take()
            return t.Join(affine=True)
        bracketed = self.accept("[")
        qualifier = self.qualifier()
        if bracketed:
            self.need("]")
        if not self.peek().text.startswith(">"):
            self.fail("'>'")
        self.split(1)
        self.take()
        return qualifier

    def qualifier(self) -> t.Join:
        start, names, affine = self.peek(), [], False
        while True:
            token = self.peek()
            if token.kind in ("variable", "name"):
                names.append(token.text if token.kind == "variable" else f"`{token.text}")
            elif token.text not in ("A", "U"):
                self.fail("a qualifier: U, A or a type variable")
            affine |= self.take().text == "A"
            if self.peek().text not in ("\\/", ",", "⊔", "⋁"):
                return self.put(t.Join(() if affine else tuple(names), affine), start)
            self.take()

    def _infix_type(self, least: int, semicolons: bool) -> t.Written:
        start = self.peek()
        if start.text in _BINDERS and self.peek(1).kind == "variable":
            self.take()
            names = []
            while self.sees("variable"):
                names.append(self.take().text)
            self.need(".")
            body = self.nested(self.type_, semicolons)
            return self.put(t.TypeBinder(_BINDERS[start.text], tuple(names), body), start)
        left = self._applied_type()
        while self.sees("operator") or (semicolons and self.sees(";")):
            token = self.peek()
            level, right = type_level(token.text)
            if level < least or is_prefix(token.text) or self._sees_qualified_arrow():
                break
            self.take()
            other = self.nested(self._infix_type, level + (not right), semicolons)
            name = "*" if token.text == "×" else token.text
            left = self.put(t.TypeName(name, (left, other)), token)
        return left

    def _applied_type(self) -> t.Written:
        arguments = self._type_atoms()
        while self.sees("name") and self.peek().text != "qualifier":
            token = self.take()
            arguments = [self.put(t.TypeName(token.text, tuple(arguments)), token)]
        if len(arguments) > 1:
            self.fail("the type that takes these arguments")
        return self._mapped(arguments[0], self.take()) if self.sees("...") else arguments[0]

    def _mapped(self, body: t.Written, dots: Token) -> t.Written:
        if isinstance(body, t.TypeVariable):
            return body
        if self._in_head:
            self.refuse("in a pattern, only a variable can have '...'", dots)
        return self.put(t.TypeMap(body), dots)

    def _type_atoms(self) -> list[t.Written]:
        token = self.peek()
        if self._in_head and self.peek(1).kind == "variable":
            if token.text in ("+", "-", "=", "0"):
                self.take()
                return [self.put(t.TypeVariable(self.take().text, token.text), token)]
            if token.kind == "operator" and token.text[-1] in "+-":
                self.split(len(token.text) - 1)
                token = self.peek()
        if self.accept("variable"):
            return [self.put(t.TypeVariable(token.text), token)]
        if self.accept("name", "int"):
            return [self.put(t.TypeName(token.text), token)]
        if token.kind == "operator" and is_prefix(token.text):
            self.take()
            return [self.put(t.TypeName(token.text, tuple(self.nested(self._type_atoms))), token)]
        if self.accept(*_ROWS):
            return [self.put(self.nested(self._row, *_ROWS[token.kind]), token)]
        if not self.accept("("):
            self.fail("a type")
        if self.sees("label"):
            return [self.put(self.nested(self._row, t.BARE, ")"), token)]
        inside = self.separated(lambda: self.nested(self.type_), ",")
        self.need(")")
        return inside

    def _row(self, brackets: str, closing: str) -> t.Written:
        fields: list[tuple[str, t.Written]] = []
        if brackets in (t.VARIANT, t.BARE):
            self.accept("|")
            while self.sees("label") or (self.sees("upper") and "." not in self.peek().text):
                label = self.take().text.lstrip("`")
                fields.append((label, self.type_() if self.accept("of", ":") else _unit()))
                if not self.accept("|"):
                    break
        else:
            while self.sees("name"):
                labels = self.separated(lambda: self.need("name").text, ",")
                self.need(":")
                shared = self.type_()
                fields += [(label, shared) for label in labels]
                if not self.accept(","):
                    break
            self.accept("|")
        rest = None if self.sees(closing) else self.type_()
        self.need(closing)
        return t.TypeRow(brackets, tuple(fields), rest)

    def type_definitions(self) -> t.DefineTypes:
        start = self.peek()
        return self.put(t.DefineTypes(tuple(self.separated(self.type_definition, "and"))), start)

    def type_definition(self) -> t.TypeDefinition:
        start = self.peek()
        head = self._head()
        if self.sees("=") and self.peek(1).kind == "type":
            self.at += 2
            return self.put(t.TypeDefinition(head.name, original=self._head().name), start)
        guards = []
        if self.accept("rec"):
            while self.sees("variable"):
                guards.append(self.take().text)
        kind = None
        if self.sees(":") or self.peek().text == "qualifier":
            self.take()
            kind = self.qualifier()
        parameters = tuple(each for each in head.arguments if isinstance(each, t.TypeVariable))
        made = self.put(t.TypeDefinition(head.name, parameters, kind, tuple(guards)), start)
        if self.accept("="):
            if not self._sees_alternative():
                return self._clauses(made, head)
            self.accept("|")
            made = updated(made, alternatives=tuple(self.separated(self._alternative, "|")))
        if len(parameters) < len(head.arguments):
            self.refuse("only a type function has patterns for parameters", start)
        return made

    def _head(self) -> t.TypeName:
        start = self.peek()
        if self.sees("(") and self.peek(1).kind in ("operator", ";") and self.peek(2).kind == ")":
            self.at += 3
            return t.TypeName(self.tokens[self.at - 2].text)
        self._in_head = True
        head = self._infix_type(0, True)
        self._in_head = False
        if not isinstance(head, t.TypeName):
            self.refuse("expected the name of the type that is being defined", start)
        return head

    def _clauses(self, made: t.TypeDefinition, head: t.TypeName) -> t.TypeDefinition:
        clauses = [t.Clause(head.arguments, self.type_())]
        while self.accept("|"):
            start, other = self.peek(), self._head()
            if (other.name, len(other.arguments)) != (head.name, len(head.arguments)):
                self.refuse(f"expected another clause of {head.name}, with as many patterns", start)
            self.need("=")
            clauses.append(t.Clause(other.arguments, self.type_()))
        synonym = len(clauses) == 1 and len(made.parameters) == len(head.arguments)
        return updated(made, clauses=tuple(clauses), parameters=made.parameters if synonym else ())

    def _sees_alternative(self) -> bool:
        return self.sees("|", "upper", "true", "false") or self._symbolic_constructor() != ""

    def _symbolic_constructor(self) -> str:
        spelt = self.peek().text + self.peek(1).text
        return {"()": t.UNIT, "[]": t.NIL, "(::": t.CONS}.get(spelt, "")

    def _alternative(self) -> t.Alternative:
        start = self.peek()
        if name := self._symbolic_constructor():
            self.at += 2
            if name == t.CONS:
                self.need(")")
        else:
            name = (self.take() if self.sees("true", "false") else self.plain("upper")).text
        return self.put(t.Alternative(name, self.type_() if self.accept("of") else None), start)

    def plain(self, kind: str) -> Token:
        """A name that is being defined, and so has no path."""
        if self.sees(kind) and t.split_path(self.peek().text)[0]:
            self.fail("a name with no module before it")
        return self.need(kind)


def _unit() -> t.Written:
    return t.TypeName("unit")
