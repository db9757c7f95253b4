"""Effects, types and terms (§1), and the subjects of the lemmas.

The two layers share their nodes. A plain type or term is one that has only empty effects and
none of `ANNOTATED_ONLY`.
"""

from functools import lru_cache

from qualcheck import Node, Query, Term, Variable, binds, node

RESOURCES = ("File", "Net")
OPERATIONS = ("read", "write")


class Atom(Node):
    """A member of an effect set."""


@node
class Operation(Atom):
    """r.π"""

    resource: str
    name: str


@node
class EffectVar(Atom, Variable):
    name: str


@node
class Effect(Node):
    """ε. It keeps itself a flat, ordered set, so substituting a set for an atom is [ε/φ]."""

    atoms: tuple[Atom, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "atoms", _flattened(self.atoms))

    def __or__(self, other: "Effect") -> "Effect":
        if self.atoms and other.atoms and self is not other:
            return effect_of(self.atoms + other.atoms)
        return self if self.atoms else other


@lru_cache(maxsize=4_096)
def effect_of(atoms: tuple[Atom, ...]) -> Effect:
    """Few effects occur, and one that is shared has its hash and its free names already."""
    return Effect(atoms)


@lru_cache(maxsize=4_096)
def _flattened(members: tuple[Atom | Effect, ...]) -> tuple[Atom, ...]:
    flat = {atom for e in members for atom in (e.atoms if isinstance(e, Effect) else (e,))}
    return tuple(sorted(flat, key=_order))


def _order(atom: Atom) -> tuple[bool, tuple[str, ...]]:
    return isinstance(atom, EffectVar), atom.shape.values(atom)


@lru_cache(maxsize=256)
def operations_on(resources: tuple[str, ...], names: tuple[str, ...] = OPERATIONS) -> Effect:
    return Effect(tuple([Operation(resource, name) for resource in resources for name in names]))


PURE, EVERYTHING = Effect(), operations_on(RESOURCES)


class Type(Node):
    """T, or τ."""


@node
class UnitType(Type):
    """Unit"""


@node
class TypeVar(Type, Variable):
    name: str


@node
class ResourceSet(Type):
    """{r̄}"""

    names: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", tuple(sorted(set(self.names))))


@lru_cache(maxsize=256)
def resources_of(*names: str) -> ResourceSet:
    return ResourceSet(names)


@node
class Arrow(Type):
    domain: Type
    effect: Effect
    codomain: Type


@node
class ForallType(Type):
    """∀X<:T. T caps ε"""

    name: str = binds(TypeVar, over="body")
    bound: Type
    body: Type
    effect: Effect


@node
class ForallEffect(Type):
    """∀φ⊆ε. T caps ε"""

    name: str = binds(EffectVar, over=("body", "effect"))
    bound: Effect
    body: Type
    effect: Effect


UNIT = UnitType()


@node
class Unit(Term):
    """unit"""


@node
class Var(Term, Variable):
    name: str


@node
class Resource(Term):
    name: str


@node
class Call(Term):
    """E.π"""

    receiver: Term
    operation: str


@node
class Lam(Term):
    name: str = binds(Var, over="body")
    domain: Type
    body: Term


@node
class App(Term):
    function: Term
    argument: Term


@node
class TypeLam(Term):
    name: str = binds(TypeVar, over="body")
    bound: Type
    body: Term


@node
class TypeApp(Term):
    function: Term
    argument: Type


@node
class EffectLam(Term):
    name: str = binds(EffectVar, over="body")
    bound: Effect
    body: Term


@node
class EffectApp(Term):
    function: Term
    argument: Effect


@node
class Capability(Node):
    """The `: T = E` of one binding of an import."""

    type: Type
    term: Term


@node
class Import(Term):
    """The body sees `names` and nothing else, so no substitution finds anything to do in it."""

    selected: Effect
    names: tuple[str, ...] = binds(Var, over="body")
    capabilities: tuple[Capability, ...]
    body: Term


ANNOTATED_ONLY = (ForallEffect, EffectLam, EffectApp, Import)


@node
class Typed(Node):
    """T with ε"""

    type: Type
    effect: Effect = PURE


@node
class Trace(Node):
    """The labels of the steps so far, in order."""

    operations: tuple[Operation, ...]


@node
class Bound(Node):
    """X<:T, or φ⊆ε."""

    variable: TypeVar | EffectVar
    upper: Type | Effect


@node
class Inclusion(Query):
    """Δ ⊢ ε ⊆ ε′"""

    bounds: tuple[Bound, ...]
    lower: Effect
    upper: Effect


@node
class Imported(Query):
    """T <: annot(erase(T), s): a value of annotated code is handed to plain code."""

    per_turn = 3

    type: Type
    selected: Effect


@node
class Exported(Query):
    """annot(erase(T), s) <: T: a value of plain code is handed to annotated code."""

    per_turn = 3

    type: Type
    selected: Effect


@node
class Annotation(Query):
    """annot(e, ε)"""

    effect: Effect
    term: Term
