"""The syntax that stlc, poly-stlc and stlc-sub share."""

from qualcheck import Node, Term, Variable, binds, node


class Type(Node):
    pass


@node
class Int(Type):
    pass


@node
class List(Type):
    item: Type


@node
class Arrow(Type):
    domain: Type
    codomain: Type


@node
class Var(Term, Variable):
    name: str


@node
class Number(Term):
    value: int


@node
class Constant(Term):
    name: str


@node
class Instance(Term):
    """C[τ], in poly-stlc."""

    head: "Constant | Instance"
    argument: Type


@node
class Lam(Term):
    name: str = binds(Var, over="body")
    domain: Type
    body: Term


@node
class App(Term):
    function: Term
    argument: Term


INT = Int()
INTS = List(INT)
PLUS, NIL, CONS, HD, TL, MAP = map(Constant, ("+", "nil", "cons", "hd", "tl", "map"))


def instantiate(constant: Constant, *arguments: Type) -> Term:
    head: Constant | Instance = constant
    for argument in arguments:
        head = Instance(head, argument)
    return head


def spine(term: Term) -> tuple[str, tuple[Type, ...], tuple[Term, ...]]:
    """`c[τ̄] ē` as c, τ̄ and ē. The name is empty if the head is no constant."""
    operands: tuple[Term, ...] = ()
    while isinstance(term, App):
        operands, term = (term.argument, *operands), term.function
    types: tuple[Type, ...] = ()
    while isinstance(term, Instance):
        types, term = (term.argument, *types), term.head
    return term.name if type(term) is Constant else "", types, operands
