"""Programs as they are written. A name includes its path, as in `Array.get`.

A tuple is a pair that nests to the left, so `(a, b, c)` is `((a, b), c)`.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from calculi.shared.nodes import Node, Term, children, node, placed

UNIT, TRUE, FALSE, NIL, CONS = "()", "true", "false", "[]", "::"
FORALL, EXISTS, MU = "all", "ex", "mu"
RECORD, ADDITIVE, VARIANT, BARE = "{}", "{++}", "[|]", "(|)"


class Written(Node):
    """A type."""


class Pattern(Node): ...


class Declaration(Node):
    """An item of a structure or of a signature."""


class Module(Node): ...


class Signature(Node): ...


@node
class Join(Node):
    """A qualifier: A, or the join of the qualifiers of some variables."""

    names: tuple[str, ...] = ()
    affine: bool = False


@node
class TypeVariable(Written):
    name: str
    variance: str = ""
    """Only a parameter of a definition has one."""


@node
class TypeName(Written):
    name: str
    arguments: tuple[Written, ...] = ()


@node
class TypeArrow(Written):
    domain: Written
    qualifier: Join | None
    codomain: Written


@node
class TypeBinder(Written):
    word: str
    names: tuple[str, ...]
    body: Written


@node
class TypeRow(Written):
    brackets: str
    fields: tuple[tuple[str, Written], ...]
    rest: Written | None = None


@node
class TypeMap(Written):
    """τ ..., where the first variable of τ is a row: that row, with τ around each of its fields."""

    body: Written


@node
class Literal(Term):
    type: str
    value: int | float | str


@node
class Wildcard(Pattern): ...


@node
class Bind(Pattern):
    name: str


@node
class LiteralPattern(Pattern):
    literal: Literal


@node
class PairPattern(Pattern):
    first: Pattern
    second: Pattern


@node
class ConstructorPattern(Pattern):
    name: str
    argument: Pattern | None = None


@node
class VariantPattern(Pattern):
    """`A p, or if it `peels`, #A p, which leaves later cases a variant without that label."""

    label: str
    argument: Pattern
    peels: bool = False


@node
class RecordPattern(Pattern):
    fields: tuple[tuple[str, Pattern], ...]
    rest: Pattern | None = None


@node
class Alias(Pattern):
    pattern: Pattern
    whole: Bind


@node
class TypedPattern(Pattern):
    pattern: Pattern
    type: Written


@node
class Threaded(Pattern):
    """!p (§3.2.1)"""

    pattern: Pattern


@node
class Case(Node):
    pattern: Pattern
    body: Term


@node
class Var(Term):
    name: str


@node
class Constructor(Term):
    name: str


@node
class Function(Term):
    cases: tuple[Case, ...]


@node
class App(Term):
    function: Term
    argument: Term


@node
class Pair(Term):
    first: Term
    second: Term


@node
class Let(Term):
    declaration: Declaration
    body: Term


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
class Try(Term):
    body: Term
    cases: tuple[Case, ...]


@node
class Annotated(Term):
    term: Term
    type: Written


@node
class Cast(Term):
    """e :> t"""

    term: Term
    type: Written


@node
class Record(Term):
    """An additive record computes only the one field that is selected."""

    fields: tuple[tuple[str, Term], ...]
    rest: Term | None = None
    additive: bool = False


@node
class Select(Term):
    record: Term
    label: str


@node
class Inject(Term):
    """`A e, or if it `embeds`, #A e, which adds a label to the variant e."""

    label: str
    argument: Term
    embeds: bool = False


@node
class Primitive(Term):
    """Only the libraries can write one."""

    name: str
    type: Written


@node
class Shown(Term):
    """The result of a run, as `print` would show it."""

    text: str
    value: object


@node
class Define(Declaration):
    pattern: Pattern
    term: Term


@node
class DefineRec(Declaration):
    definitions: tuple[Define, ...]


@node
class Alternative(Node):
    name: str
    argument: Written | None = None


@node
class Clause(Node):
    patterns: tuple[Written, ...]
    result: Written


@node
class TypeDefinition(Node):
    """A synonym has one clause, a type function has patterns in its clauses, a datatype has
    alternatives, a copy has an original, and an abstract type has none of these."""

    name: str
    parameters: tuple[TypeVariable, ...] = ()
    kind: Join | None = None
    guards: tuple[str, ...] = ()
    """The parameters through which an inferred type may be recursive."""
    alternatives: tuple[Alternative, ...] = ()
    clauses: tuple[Clause, ...] = ()
    original: str = ""


@node
class DefineTypes(Declaration):
    definitions: tuple[TypeDefinition, ...]


@node
class Abstype(Declaration):
    types: DefineTypes
    body: tuple[Declaration, ...]


@node
class DefineException(Declaration):
    name: str
    argument: Written | None = None


@node
class DefineModule(Declaration):
    name: str
    module: Module


@node
class DefineSignature(Declaration):
    name: str
    signature: Signature


@node
class Open(Declaration):
    """`open` and `include` alike: a structure exports what it opens."""

    module: Module


@node
class Local(Declaration):
    hidden: tuple[Declaration, ...]
    body: tuple[Declaration, ...]


@node
class Load(Declaration):
    name: str


@node
class ValueSpec(Declaration):
    name: str
    type: Written


@node
class ModuleSpec(Declaration):
    name: str
    signature: Signature


@node
class Include(Declaration):
    signature: Signature


@node
class ModuleName(Module):
    name: str


@node
class Structure(Module):
    declarations: tuple[Declaration, ...]


@node
class Sealed(Module):
    module: Module
    signature: Signature


@node
class SignatureName(Signature):
    name: str


@node
class Specs(Signature):
    declarations: tuple[Declaration, ...]


@node
class Refined(Signature):
    """S with type t = τ"""

    signature: Signature
    definition: TypeDefinition


@node
class Program(Node):
    declarations: tuple[Declaration, ...]
    result: Term | None = None


@lru_cache(maxsize=4096)
def split_path(name: str) -> tuple[tuple[str, ...], str]:
    """The modules that lead to a name, and the name. An operator may have a dot of its own."""
    modules = []
    while name[0].isupper() and "." in name:
        module, _, name = name.partition(".")
        modules.append(module)
    return tuple(modules), name


def spelt(label: str, brackets: str) -> str:
    """A row may serve both a record and a variant, whose labels differ in their first letter."""
    return (label[0].upper() if brackets in (VARIANT, BARE) else label[0].lower()) + label[1:]


def binders(pattern: Node) -> Iterator[Bind]:
    if isinstance(pattern, Bind):
        yield pattern
    for child in children(pattern):
        if isinstance(child, Pattern):
            yield from binders(child)


def function(pattern: Pattern, body: Term) -> Function:
    return placed(Function((Case(pattern, body),)), pattern.place)


def let(pattern: Pattern, bound: Term, body: Term) -> Let:
    return placed(Let(placed(Define(pattern, bound), bound.place), body), bound.place)


def apply(head: Term, *arguments: Term) -> Term:
    for argument in arguments:
        head = placed(App(head, argument), head.place)
    return head


def spine(term: Term) -> tuple[Term, list[Term]]:
    """The head of some applications, and their arguments."""
    arguments = []
    while isinstance(term, App):
        arguments.append(term.argument)
        term = term.function
    return term, arguments[::-1]
