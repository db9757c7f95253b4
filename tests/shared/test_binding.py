from dataclasses import FrozenInstanceError
from itertools import combinations

import pytest

from calculi.shared.binding import alpha_equal, free_names, fresh, graft, rename, size, substitute
from calculi.shared.nodes import Node, Term, Variable, binds, node
from generators.shared.choices import exhaust, seeded
from generators.shared.grammar import Grammar
from generators.shared.spelling import respell


@node
class Var(Term, Variable):
    name: str


@node
class TypeVar(Variable):
    name: str


@node
class Lam(Term):
    name: str = binds(Var, over="body")
    body: Term


@node
class App(Term):
    function: Term
    argument: Term


@node
class Unpair(Term):
    names: tuple[str, ...] = binds(Var, over="body")
    pair: Term
    body: Term


@node
class Bag(Term):
    items: tuple[Node, ...]


x, y, z = map(Var, "xyz")


def random_term(choices, depth):
    def name():
        return choices.pick(["x", "y", "y1"])

    def part():
        return random_term(choices, depth - 1)

    form = choices.below(4) if depth else 0
    if form == 3:
        return Unpair((name(), name()), part(), part())
    return Var(name()) if form == 0 else Lam(name(), part()) if form == 1 else App(part(), part())


def nameless(term, scope=(), filling=None):
    """De Bruijn form, with free names replaced from `filling`: an oracle for substitution."""
    match term:
        case Var(name):
            return scope.index(name) if name in scope else (filling or {}).get(name, name)
        case Lam(name, body):
            return ("λ", nameless(body, (name, *scope), filling))
        case App(function, argument):
            return ("@", nameless(function, scope, filling), nameless(argument, scope, filling))
    inner = (*reversed(term.names), *scope)
    return ("let", nameless(term.pair, scope, filling), nameless(term.body, inner, filling))


def test_substitution_agrees_with_de_bruijn_terms():
    choices = seeded(0)
    for _ in range(3000):
        term, first, second = (random_term(choices, depth) for depth in (4, 2, 1))
        expected = nameless(term, filling={"x": nameless(first), "y": nameless(second)})
        assert nameless(substitute(term, {x: first, y: second})) == expected


def test_alpha_equality_agrees_with_de_bruijn_terms():
    choices = seeded(1)
    terms = {random_term(choices, 2) for _ in range(400)}
    alike = [pair for pair in combinations(terms, 2) if alpha_equal(*pair)]
    assert alike
    assert alike == [(a, b) for a, b in combinations(terms, 2) if nameless(a) == nameless(b)]


def test_graft_captures_and_rename_does_not():
    assert graft(Lam("y", x), {x: y}) == Lam("y", y)
    assert rename(Lam("y", App(x, y)), "x", "y", Var) == Lam("y1", App(y, Var("y1")))


def test_each_class_of_variable_is_a_namespace():
    term = Lam("x", Bag((x, z, TypeVar("x"))))
    assert (free_names(term, Var), free_names(term, TypeVar)) == ({"z"}, {"x"})
    assert substitute(term, {TypeVar("x"): TypeVar("b")}) == Lam("x", Bag((x, z, TypeVar("b"))))
    assert size(term) == 4


def test_fresh_names():
    assert [fresh(name, {"a", "a1", "b7"}) for name in ("c", "a", "b7")] == ["c", "a2", "b1"]


def test_nodes_are_immutable():
    with pytest.raises(FrozenInstanceError):
        x.name = "y"


def test_a_binder_over_no_field_is_refused():
    with pytest.raises(TypeError, match="binds over no field 'bdoy'"):

        @node
        class Typo(Term):
            name: str = binds(Var, over="bdoy")
            body: Term


def test_enumeration_gives_each_closed_lambda_term_once():
    grammar = Grammar((Var, Lam, App), lambda scope: {}, "")
    made = [[nameless(each) for each in exhaust(grammar, nodes)] for nodes in range(1, 9)]
    # The numbers of closed λ-terms by size, with variables of size 1.
    assert (
        [len(set(each)) for each in made] == list(map(len, made)) == [0, 1, 2, 4, 13, 42, 139, 506]
    )


@pytest.mark.parametrize("spellings", ["x", "xy", "abc"])
def test_respelling_captures_nothing(spellings):
    choices, changed = seeded(4), 0
    for _ in range(400):
        term = random_term(choices, 5)
        respelt = respell(choices, term, {Var: spellings})
        assert nameless(respelt) == nameless(term)
        changed += respelt != term
    assert changed > 100
