"""NumLin's permissions, types, terms and heap entries (§1)."""

from qualcheck import Location, Node, Term, Variable, binds, node


class Permission(Node):
    """f: a share of a matrix."""


@node
class PermissionVar(Permission, Variable):
    name: str


@node
class Whole(Permission):
    """Z"""


@node
class Half(Permission):
    """S f"""

    of: Permission


class Type(Node):
    """t"""


@node
class Base(Type):
    name: str


@node
class Matrix(Type):
    permission: Permission


@node
class Bang(Type):
    body: Type


@node
class Forall(Type):
    name: str = binds(PermissionVar, over="body")
    body: Type


@node
class Tensor(Type):
    left: Type
    right: Type


@node
class Arrow(Type):
    domain: Type
    codomain: Type


WHOLE = Whole()
UNIT, BOOL, INT, ELT = Base("unit"), Base("bool"), Base("int"), Base("elt")

INTEGERS = range(-(2**63), 2**63)
"""The draft's interpretation of `int` has 64 bits."""


@node
class Var(Term, Variable):
    name: str


@node
class Primitive(Term):
    name: str


@node
class Unit(Term):
    """()"""


@node
class TrueLiteral(Term):
    """true"""


@node
class FalseLiteral(Term):
    """false"""


@node
class Integer(Term):
    value: int


@node
class Element(Term):
    """A floating-point number. No rule computes with one, so it stays as it was written."""

    digits: str


@node
class Alias(Term):
    """ℓ·f: a location with the permission that it is held at. It appears at run time only."""

    location: Location
    permission: Permission


@node
class Let(Term):
    name: str = binds(Var, over="body")
    bound: Term
    body: Term


@node
class LetUnit(Term):
    bound: Term
    body: Term


@node
class If(Term):
    condition: Term
    then: Term
    otherwise: Term


@node
class Many(Term):
    body: Term


@node
class LetMany(Term):
    name: str = binds(Var, over="body")
    bound: Term
    body: Term


@node
class Pair(Term):
    left: Term
    right: Term


@node
class LetPair(Term):
    left: str = binds(Var, over="body")
    right: str = binds(Var, over="body")
    bound: Term
    body: Term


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
class Gen(Term):
    """fun a → e"""

    name: str = binds(PermissionVar, over="body")
    body: Term


@node
class Spc(Term):
    """e[f]"""

    function: Term
    argument: Permission


@node
class Fix(Term):
    """fix(g, x:t, e:t′)"""

    function: str = binds(Var, over="body")
    name: str = binds(Var, over="body")
    domain: Type
    codomain: Type
    body: Term


@node
class Entry(Node):
    """↦f M. No rule reads the numbers in M, so only its dimensions are kept."""

    permission: Permission
    rows: int
    columns: int


@node
class Cell(Node):
    """All that the heap has for one location: an entry for each alias."""

    entries: tuple[Entry, ...]


def boolean(value: bool) -> Term:
    return TrueLiteral() if value else FalseLiteral()


def applied(function: Term, *arguments: Term | Permission) -> Term:
    for each in arguments:
        function = App(function, each) if isinstance(each, Term) else Spc(function, each)
    return function
