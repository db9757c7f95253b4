"""Parses declarations, modules and whole files, and puts in the files that one loads."""

import os.path
from collections.abc import Callable
from functools import partial

from calculi.alms import terms as t
from calculi.alms.reading_terms import DECLARATIONS, TermReader
from calculi.alms.sources import library_names
from calculi.shared.errors import InputError, Place
from calculi.shared.limits import allow_deep_terms, collector_paused
from calculi.shared.model import Elsewhere
from calculi.shared.nodes import placed, updated, walk

_SPECS = ("val", "type", "exception", "module", "include")


class Reader(TermReader):
    trusted = False
    """A library may declare a primitive, as `val name : type = "primitive"`."""

    def program(self) -> t.Program:
        start, declarations = self.peek(), []
        while self.sees(*DECLARATIONS, "#load", ";;") or (self.trusted and self.sees("val")):
            token = self.peek()
            if token.kind == "let" and self.peek(1).kind in DECLARATIONS:
                break
            if not self.accept(";;"):
                declarations.append(self.declaration())
        result = None
        if not self.sees("end of input"):
            if declarations and self.tokens[self.at - 1].kind != ";;" and not self.accept("in"):
                self.fail("a declaration, or 'in' and the program's result")
            if not declarations:
                self.accept("in")
            result = self.expression()
            self.accept(";;")
            if declarations and _threads(declarations[-1]):
                result = placed(t.Let(last := declarations.pop(), result), last.place)
        self.need("end of input")
        return self.put(t.Program(tuple(declarations), result), start)

    def _load(self) -> t.Declaration:
        name = self.take().text if self.sees("name") else self.unquote(self.need("string"))
        return t.Load(name)

    def _declarations(self, closing: str) -> tuple[t.Declaration, ...]:
        found = []
        while self.sees(*DECLARATIONS) or (self.trusted and self.sees("val", "#load")):
            found.append(self.nested(self.declaration))
            self.accept(";;")
        if not self.accept(closing):
            self.fail(f"a declaration or '{closing}'")
        return tuple(found)

    def declaration(self) -> t.Declaration:
        return self.put(self._declaration((start := self.take()).kind), start)

    def _declaration(self, keyword: str) -> t.Declaration:
        if keyword == "let":
            if self.accept("rec"):
                return t.DefineRec(tuple(self.separated(self._definition, "and")))
            return self._definition()
        if keyword == "#load":
            return self._load()
        if keyword == "abstype":
            types = self.type_definitions()
            self.need("with")
            return t.Abstype(types, self._declarations("end"))
        if keyword in ("open", "include"):
            return t.Open(self._module())
        if keyword == "local":
            return t.Local(self._declarations("with"), self._declarations("end"))
        if keyword == "val":
            name, type = self._value_spec()
            self.need("=")
            return t.Define(t.Bind(name), t.Primitive(self.unquote(self.need("string")), type))
        if keyword == "module" and not self.sees("type"):
            token = self.plain("upper")
            signature = self._signature() if self.accept(":", ":>") else None
            self.need("=")
            module = self._module()
            sealed = self.put(t.Sealed(module, signature), token) if signature else module
            return t.DefineModule(token.text, sealed)
        return self._shared(keyword)

    def _shared(self, keyword: str) -> t.Declaration:
        """What reads alike in a structure and in a signature."""
        if keyword == "type":
            return self.type_definitions()
        if keyword == "exception":
            name = self.plain("upper").text
            return t.DefineException(name, self.type_() if self.accept("of") else None)
        self.need("type")
        name = self.plain("upper").text
        self.need("=")
        return t.DefineSignature(name, self._signature())

    def _definition(self) -> t.Define:
        start, position = self.peek(), self.at
        if self.sees("name") or self.sees_section():
            name = self.put(t.Bind(self.value_name()), start)
            if self.sees_pattern():
                return self.put(t.Define(name, self.right_hand_side()), start)
            self.at = position
        pattern = self.pattern(typed=True)
        self.need("=")
        return self.put(t.Define(pattern, self.enclosed()), start)

    def _value_spec(self) -> tuple[str, t.Written]:
        name = self.value_name()
        self.need(":")
        return name, self.type_()

    def _module(self) -> t.Module:
        start = self.peek()
        made: t.Module
        if self.accept("struct"):
            made = t.Structure(self._declarations("end"))
        elif self.accept("("):
            made = self.nested(self._module)
            self.need(")")
        elif self.accept("upper"):
            made = t.ModuleName(start.text)
        else:
            self.fail("a module")
        self.put(made, start)
        while self.accept(":", ":>"):
            made = self.put(t.Sealed(made, self._signature()), start)
        return made

    def _signature(self) -> t.Signature:
        start = self.peek()
        made: t.Signature
        if self.accept("sig"):
            specs = []
            while self.sees(*_SPECS):
                specs.append(self.put(self.nested(self._spec, (token := self.take()).kind), token))
            if not self.accept("end"):
                self.fail("a specification or 'end'")
            made = t.Specs(tuple(specs))
        elif self.accept("upper"):
            made = t.SignatureName(start.text)
        else:
            self.fail("a signature")
        self.put(made, start)
        while self.sees("with", "and") and self.peek(1).kind == "type":
            self.at += 2
            made = self.put(t.Refined(made, self.type_definition()), start)
        return made

    def _spec(self, keyword: str) -> t.Declaration:
        if keyword == "val":
            return t.ValueSpec(*self._value_spec())
        if keyword == "include":
            return t.Include(self._signature())
        if keyword == "module" and not self.sees("type"):
            name = self.plain("upper").text
            self.need(":")
            return t.ModuleSpec(name, self._signature())
        return self._shared(keyword)


def _threads(declaration: t.Declaration) -> bool:
    """`let !x = e in e` is an expression, even where a declaration could stand."""
    parts = walk(declaration.pattern) if isinstance(declaration, t.Define) else ()
    return any(isinstance(each, t.Threaded) for each in parts)


@collector_paused()
def parse(text: str, name: str = "", *, trusted: bool = False) -> t.Program:
    """With a name, every place says that it is in that file."""
    allow_deep_terms()
    reader = Reader(text, partial(Elsewhere, name=name, text=text) if name else Place)
    reader.trusted = trusted
    return reader.program()


def link(program: t.Program, path: str, read: Callable[[str], str]) -> t.Program:
    """Put each file's declarations where it is first loaded. Libraries stay as `#load`."""
    seen = {os.path.abspath(path)}

    def spliced(declarations: tuple[t.Declaration, ...], around: str) -> list[t.Declaration]:
        found: list[t.Declaration] = []
        for each in declarations:
            if not isinstance(each, t.Load) or each.name in library_names():
                found.append(each)
                continue
            name = each.name if each.name.endswith(".alms") else f"{each.name}.alms"
            name = os.path.normpath(os.path.join(os.path.dirname(around), name))
            if os.path.abspath(name) in seen:
                continue
            seen.add(os.path.abspath(name))
            try:
                text = read(name)
            except (InputError, ValueError) as error:
                why = f"{each.name!r} is not a library, and does not load as a file: {error}"
                raise InputError(why, each.place) from None
            loaded = parse(text, name)
            found += spliced(loaded.declarations, name)
            if loaded.result is not None:
                found.append(placed(t.Define(t.Wildcard(), loaded.result), loaded.result.place))
        return found

    return updated(program, declarations=tuple(spliced(program.declarations, path)))
