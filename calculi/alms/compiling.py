"""Programs as code for the machine: names become slots, and modules and types vanish.

It asks nothing of the checker but the contract of each `:>`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from calculi.alms import terms as t
from calculi.alms import values as v
from calculi.alms.coercions import Contract
from calculi.alms.matching import Matcher, Matching, wildcard
from calculi.alms.primitives import PRIMITIVES
from calculi.alms.scope import CONSTRUCTOR, MODULE, SIGNATURE, TYPE, VALUE, Exports, Scope
from calculi.alms.sources import BASIS, library_names
from calculi.shared.nodes import Term

CONSTANT, LOCAL, GLOBAL, FUNCTION, APPLY, PAIR, MATCH, HANDLE, MAP, SELECT = range(10)

Code = tuple[Any, ...]
Steps = list[tuple[Matcher, Code]]
"""What some declarations do: each value is computed, and matched."""


class Slot(NamedTuple):
    unit: str
    depth: int
    position: int
    early: str = ""
    """Its name, where `let rec` lets it be read before it has a value."""


@dataclass(frozen=True)
class Unit:
    """A program or a library."""

    name: str
    code: Code
    slots: int
    exports: Exports
    needs: tuple[Unit, ...]


@dataclass(frozen=True, eq=False)
class Seal:
    """The specifications of one sealing, as they are written, for a monitor to read."""

    specs: tuple[t.Declaration, ...]
    in_library: bool
    tags: frozenset[v.Tag] = frozenset()
    """For an `abstype`, whose `specs` are its body: the constructors of its affine types."""


class Compiler(Matching):
    def __init__(
        self, name: str, library: Callable[[str], Unit], contracts: Mapping[int, Contract | None]
    ) -> None:
        self.name, self.library, self.contracts = name, library, contracts
        self.needs: dict[str, Unit] = {}
        self.scope = Scope({} if name == BASIS else self._load(BASIS), self._load)
        self.sizes = [0]
        """The slots of each function that is being compiled, and first those of the unit."""
        self.casts = 0

    def _load(self, name: str) -> Exports:
        return self.needs.setdefault(name, self.library(name)).exports

    def unit(self, program: t.Program) -> Unit:
        steps: Steps = []
        exports = self._declare_all(program.declarations, steps)
        result = self.term(program.result) if program.result else (CONSTANT, ())
        needs = tuple(self.needs.values())
        return Unit(self.name, _chain(steps, result), self.sizes[0], exports, needs)

    def allocate(self, name: str) -> int:
        self.sizes[-1] += 1
        self.scope.add({(VALUE, name): Slot(self.name, len(self.sizes) - 1, self.sizes[-1])})
        return self.sizes[-1]

    def _read(self, slot: Slot) -> Code:
        if slot.early:
            return (MAP, partial(_initialised, slot.early), self._read(slot._replace(early="")))
        if slot.depth == 0:
            return (GLOBAL, slot.unit, slot.position)
        return (LOCAL, len(self.sizes) - 1 - slot.depth, slot.position)

    def _cases(self, cases: Sequence[t.Case]) -> tuple[tuple[Matcher, Code, str], ...]:
        compiled = []
        for each in cases:
            with self.scope.nested():
                peels = isinstance(each.pattern, t.VariantPattern) and each.pattern.peels
                label = getattr(each.pattern, "label", "") if peels else ""
                compiled.append((self.matcher(each.pattern), self.term(each.body), label))
        return tuple(compiled)

    def term(self, term: Term) -> Code:
        match term:
            case t.Var(name):
                slot = self.scope.find(VALUE, name)
                return self._read(slot) if slot else _stuck("a variable is not defined")
            case t.Literal(type, value):
                return (CONSTANT, v.Char(value) if type == "char" else value)
            case t.Constructor(name):
                return self._constructor(name)
            case t.App(function, argument):
                tag = isinstance(function, t.Constructor) and self.tag(function.name)
                if isinstance(tag, v.Tag) and tag.has_argument:
                    return (MAP, lambda _, value: v.Data(tag, value), self.term(argument))
                at = None if self.name else term.place
                return (APPLY, self.term(function), self.term(argument), at)
            case t.Pair(first, second):
                return (PAIR, self.term(first), self.term(second))
            case t.Function(cases):
                self.sizes.append(0)
                compiled = self._cases(cases)
                return (FUNCTION, compiled, self.sizes.pop())
            case t.Let(declaration, body):
                steps: Steps = []
                with self.scope.nested():
                    self._declare_all((declaration,), steps)
                    return _chain(steps, self.term(body))
            case t.If(condition, yes, no):
                tests = (self.tagged(v.TAGS[t.TRUE], wildcard), wildcard)
                branches = zip(tests, (self.term(yes), self.term(no)), ("", ""), strict=True)
                return (MATCH, self.term(condition), tuple(branches))
            case t.Match(subject, cases) | t.Try(subject, cases):
                return (
                    MATCH if isinstance(term, t.Match) else HANDLE,
                    self.term(subject),
                    self._cases(cases),
                )
            case t.Annotated(inner):
                return self.term(inner)
            case t.Cast(inner):
                self.casts += 1
                site = (self.contracts.get(id(term)), self.casts, term.place)
                return (MAP, lambda machine, value: machine.cast(value, *site), self.term(inner))
            case t.Record():
                return self._record(term)
            case t.Select(record, label):
                return (SELECT, label, self.term(record))
            case t.Inject(label, argument, embeds):
                inject = _embed if embeds else lambda label, value: v.Variant(label, 0, value)
                return (MAP, lambda _, value: inject(label, value), self.term(argument))
        assert isinstance(term, t.Primitive)
        return (CONSTANT, PRIMITIVES[term.name])

    def _constructor(self, name: str) -> Code:
        if name == t.UNIT:
            return (CONSTANT, ())
        tag = self.tag(name)
        if tag is None:
            return _stuck("a constructor is not defined")
        construct = v.Builtin(name, (object,), lambda _, value: v.Data(tag, value))
        return (CONSTANT, construct if tag.has_argument else v.Data(tag))

    def _record(self, record: t.Record) -> Code:
        code = self.term(record.rest) if record.rest else (CONSTANT, v.Record(()))
        for _, each in reversed(record.fields):
            field = self.term(t.function(t.Wildcard(), each) if record.additive else each)
            code = (PAIR, field, code)

        def build(_: object, nested: Any) -> v.Record:
            fields = []
            for label, _term in record.fields:
                value, nested = nested
                fields.append((label, value))
            if not isinstance(nested, v.Record):
                raise v.Stuck("something that is not a record is extended")
            return v.Record((*fields, *nested.fields), record.additive)

        return (MAP, build, code)

    def _declare_all(self, declarations: Sequence[t.Declaration], steps: Steps) -> Exports:
        exports: Exports = {}
        for each in declarations:
            with self.scope.nested():
                found = self._declare(each, steps)
            self.scope.add(found)
            exports |= found
        return exports

    def _declare(self, declaration: t.Declaration, steps: Steps) -> Exports:
        match declaration:
            case t.Define(pattern, term):
                code = self.term(term)
                steps.append((self.matcher(pattern), code))
                return self._bound(pattern)
            case t.DefineRec(definitions):
                matchers = [self.matcher(each.pattern) for each in definitions]
                slots = {k: slot for e in definitions for k, slot in self._bound(e.pattern).items()}
                if not all(isinstance(each.term, t.Function) for each in definitions):
                    self.scope.add({k: slot._replace(early=k[1]) for k, slot in slots.items()})
                steps += zip(matchers, [self.term(each.term) for each in definitions], strict=True)
                return slots
            case t.DefineTypes(definitions):
                return {key: tag for each in definitions for key, tag in self._tags(each).items()}
            case t.DefineException(name, argument):
                return {(CONSTRUCTOR, name): self._tag(name, "exn", argument is not None)}
            case t.Abstype(types, body):
                tags = self._declare_all((types,), steps)
                affine = [each for each in types.definitions if each.kind and each.kind.affine]
                made = frozenset(tag for each in affine for tag in tags[TYPE, each.name].values())
                exports = self._declare_all(body, steps)
                if made:
                    self._watch(Seal(body, bool(self.name), made), exports, steps)
                abstract: Exports = {(TYPE, each.name): {} for each in types.definitions}
                return abstract | exports
            case t.DefineModule(name, module):
                return {(MODULE, name): self._module(module, steps)}
            case t.DefineSignature(name, signature):
                return {(SIGNATURE, name): self._specs(signature)}
            case t.Open(module):
                return self._module(module, steps)
            case t.Local(hidden, body):
                self._declare_all(hidden, steps)
                return self._declare_all(body, steps)
            case t.Load(name) if name in library_names():
                return self._load(name)
        return {}

    def _bound(self, pattern: t.Pattern) -> Exports:
        return {
            (VALUE, each.name): self.scope.table[VALUE, each.name] for each in t.binders(pattern)
        }

    def _tag(self, name: str, family: object, has_argument: bool) -> v.Tag:
        known = v.TAGS.get(name) if self.name == BASIS else None
        return known or v.Tag(name, family, has_argument)

    def _tags(self, definition: t.TypeDefinition) -> Exports:
        """A type's entry is its constructors, for `type t = type M.t`."""
        family = object()
        tags: Exports = {
            (CONSTRUCTOR, each.name): self._tag(each.name, family, each.argument is not None)
            for each in definition.alternatives
        }
        if definition.original:
            tags = self.scope.find(TYPE, definition.original) or {}
        return {(TYPE, definition.name): tags} | tags

    def _module(self, module: t.Module, steps: Steps) -> Exports:
        if isinstance(module, t.ModuleName):
            return self.scope.find(MODULE, module.name) or {}
        with self.scope.nested():
            if isinstance(module, t.Structure):
                return self._declare_all(module.declarations, steps)
            assert isinstance(module, t.Sealed)
            specs, structure = self._specs(module.signature), self._module(module.module, steps)
            exports = self._visible(specs, structure)
            self._watch(Seal(specs, bool(self.name)), exports, steps)
            return exports

    def _watch(self, seal: Seal, exports: Exports, steps: Steps) -> None:
        """Have each value that is exported go by the monitor."""
        for (space, name), slot in exports.items():
            if space == VALUE:
                watch = _watching(seal, name)
                steps.append((self.matcher(t.Bind(name)), (MAP, watch, self._read(slot))))
                exports[space, name] = self.scope.table[VALUE, name]

    def _specs(self, signature: t.Signature) -> tuple[t.Declaration, ...]:
        """With no signature's name, and no `include`, left in it."""
        if isinstance(signature, t.SignatureName):
            return tuple(self.scope.find(SIGNATURE, signature.name) or ())
        if isinstance(signature, t.Refined):
            return tuple(_refined(self._specs(signature.signature), signature.definition))
        assert isinstance(signature, t.Specs)
        specs: list[t.Declaration] = []
        with self.scope.nested():
            for each in signature.declarations:
                if isinstance(each, t.ModuleSpec):
                    each = t.ModuleSpec(each.name, t.Specs(self._specs(each.signature)))
                elif isinstance(each, t.DefineSignature):
                    self._declare_all((each,), [])
                    each = t.DefineSignature(each.name, t.Specs(self._specs(each.signature)))
                specs += self._specs(each.signature) if isinstance(each, t.Include) else (each,)
        return tuple(specs)

    def _visible(self, specs: Sequence[t.Declaration], structure: Exports) -> Exports:
        exports: Exports = {}
        for each in specs:
            match each:
                case t.ValueSpec(name):
                    exports[VALUE, name] = structure.get((VALUE, name))
                case t.DefineException(name):
                    exports[CONSTRUCTOR, name] = structure.get((CONSTRUCTOR, name))
                case t.DefineSignature(name, t.Specs(inner)):
                    exports[SIGNATURE, name] = inner
                case t.ModuleSpec(name, t.Specs(inner)):
                    exports[MODULE, name] = self._visible(inner, structure.get((MODULE, name), {}))
                case t.DefineTypes(definitions):
                    for one in definitions:
                        tags = structure.get((TYPE, one.name), {}) if one.alternatives else {}
                        exports |= (
                            self._tags(one) if one.original else {(TYPE, one.name): tags} | tags
                        )
        return {key: each for key, each in exports.items() if each is not None}


def _refined(specs: Sequence[t.Declaration], given: t.TypeDefinition) -> Iterator[t.Declaration]:
    """The type becomes a synonym for one outside, which no name inside may be taken for."""
    for each in specs:
        if isinstance(each, t.DefineTypes) and each.definitions[0].name == given.name:
            each = t.DefineTypes((t.TypeDefinition(given.name), *each.definitions[1:]))
        yield each


def _initialised(name: str, _: object, value: Any) -> Any:
    if value is None:
        raise v.raised("UninitializedLetRec", name)
    return value


def _watching(seal: Seal, name: str) -> Callable[[Any, Any], Any]:
    return lambda machine, value: machine.monitor.sealed(seal, name, value)


def _chain(steps: Steps, code: Code) -> Code:
    for matcher, bound in reversed(steps):
        code = (MATCH, bound, ((matcher, code, ""),))
    return code


def _stuck(why: str) -> Code:
    def fail(*_: object) -> None:
        raise v.Stuck(why)

    return (MAP, fail, (CONSTANT, ()))


def _embed(label: str, variant: Any) -> v.Variant:
    if not isinstance(variant, v.Variant):
        raise v.Stuck("something that is not a variant is embedded in one")
    return v.Variant(variant.label, variant.depth + (variant.label == label), variant.argument)
