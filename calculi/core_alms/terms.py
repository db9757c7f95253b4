"""Expressions (figure 6.2), and the patterns and declarations that §3.1 adds to them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

from calculi.core_alms.types import Qualifier, Type
from calculi.shared.nodes import Node, Term, Variable, binds, children, node

NIL, CONS = "[]", "::"
RESULT = ""
"""What a signature calls the final expression."""
LARGEST_INTEGER = 2**62 - 1

_NAME = attrgetter("name")


class Pattern(Node): ...


@node
class Bind(Pattern, Variable):
    name: str


@node
class Wildcard(Pattern): ...


@node
class IntegerPattern(Pattern):
    value: int


@node
class TuplePattern(Pattern):
    items: tuple[Pattern, ...]


@node
class ConstructPattern(Pattern):
    name: str
    argument: Pattern | None = None


@node
class AnnotatedPattern(Pattern):
    pattern: Pattern
    type: Type


def cons_pattern(head: Pattern, tail: Pattern) -> Pattern:
    return ConstructPattern(CONS, TuplePattern((head, tail)))


def binders(*patterns: Pattern) -> list[Bind]:
    found, pending = [], list(reversed(patterns))
    while pending:
        part = pending.pop()
        if type(part) is Bind:
            found.append(part)
        elif type(part) is not Wildcard:
            pending += [each for each in reversed(children(part)) if isinstance(each, Pattern)]
    return found


@node
class Var(Term, Variable):
    name: str


@node
class Integer(Term):
    value: int


@node
class Tuple(Term):
    """No items, or at least two."""

    items: tuple[Term, ...]


@node
class Construct(Term):
    name: str
    argument: Term | None = None


FALSE, TRUE = Construct("false"), Construct("true")


def cons(head: Term, tail: Term) -> Term:
    return Construct(CONS, Tuple((head, tail)))


@node
class Case(Node):
    """A pattern and its scope. `names` is always read off the pattern; build one with `case`."""

    names: tuple[str, ...] = binds(Var, Bind, over=("pattern", "body"))
    pattern: Pattern
    body: Term

    def __post_init__(self) -> None:
        pattern = self.pattern
        names = (pattern.name,) if type(pattern) is Bind else tuple(map(_NAME, binders(pattern)))
        object.__setattr__(self, "names", names)


def case(pattern: Pattern, body: Term) -> Case:
    return Case((), pattern, body)


@node
class Function(Term):
    case: Case


@node
class App(Term):
    function: Term
    argument: Term


def applied(function: str, *arguments: Term) -> Term:
    term: Term = Var(function)
    for each in arguments:
        term = App(term, each)
    return term


@node
class Let(Term):
    bound: Term
    case: Case


class Declaration(Node): ...


@node
class Define(Declaration):
    pattern: Pattern
    term: Term


@node
class LetRec(Term):
    """`names` is always read off the definitions."""

    names: tuple[str, ...] = binds(Var, Bind, over=("definitions", "body"))
    definitions: tuple[Define, ...]
    body: Term

    def __post_init__(self) -> None:
        bound = binders(*[each.pattern for each in self.definitions])
        object.__setattr__(self, "names", tuple([each.name for each in bound]))


@node
class If(Term):
    condition: Term
    consequent: Term
    alternative: Term


@node
class Match(Term):
    subject: Term
    cases: tuple[Case, ...]


@node
class Annotated(Term):
    term: Term
    type: Type


@node
class DefineRec(Declaration):
    definitions: tuple[Define, ...]


@node
class Assume(Declaration):
    """`val x : τ`, as in a signature: the name has a type and no value."""

    name: str
    type: Type


@node
class Parameter(Node):
    name: str
    variance: int | None = None


@node
class Alternative(Node):
    name: str
    argument: Type | None = None


@node
class TypeDefinition(Node):
    """An abbreviation has an expansion, a data type alternatives, an abstract type neither."""

    parameters: tuple[Parameter, ...]
    name: str
    kind: Qualifier | None = None
    expansion: Type | None = None
    alternatives: tuple[Alternative, ...] = ()


@node
class DefineTypes(Declaration):
    definitions: tuple[TypeDefinition, ...]


@node
class Program(Term):
    """A file with declarations. They stand side by side, so a long file is no deep tree."""

    declarations: tuple[Declaration, ...]
    result: Term | None = None


def outline(program: Term) -> tuple[tuple[Declaration, ...], Term, bool]:
    """A file's declarations, the expression that a run evaluates, and whether it is written out.

    With no final expression, that is the last variable that the last declaration defines.
    """
    if not isinstance(program, Program):
        return (), program, True
    declarations = program.declarations
    if program.result is not None:
        return declarations, program.result, True
    last = declarations[-1] if declarations else None
    if isinstance(last, Define) and isinstance(last.pattern, Wildcard):
        return declarations[:-1], last.term, True
    names = defined_by(last)
    return declarations, Var(names[-1]) if names else Tuple(()), False


def definitions_of(declaration: Declaration | None) -> tuple[Define, ...]:
    if isinstance(declaration, DefineRec):
        return declaration.definitions
    return (declaration,) if isinstance(declaration, Define) else ()


def defined_by(declaration: Declaration | None) -> list[str]:
    """The variables that a declaration binds."""
    if isinstance(declaration, Assume):
        return [declaration.name]
    return [bind.name for each in definitions_of(declaration) for bind in binders(each.pattern)]


@dataclass
class Signature:
    """A program's type: what `check` prints. `result` is for the harness, and is not shown."""

    write: Callable[[], tuple[Assume | TypeDefinition, ...]]
    result: Type

    @cached_property
    def entries(self) -> tuple[Assume | TypeDefinition, ...]:
        """A search reads few of them."""
        return self.write()
