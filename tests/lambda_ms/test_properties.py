from itertools import islice

import pytest

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.syntax import SYNTAX
from calculi.shared.nodes import map_children, updated
from properties.lambda_ms import CALCULUS
from properties.shared.minimise import minimise
from properties.shared.search import search
from properties.shared.tester import Tester
from qualcheck import alpha_equal, load_rule_file
from qualcheck.rulesets import make_tester

WITNESSES = {each.name: each.witness for each in CALCULUS.mutants}

# A mutant that each property catches on its own, by the mutant's witness unless another is given.
CAUGHT = {
    "progress": "fix-takes-one-shot",
    "preservation": "swap-keeps-type",
    "soundness": "unpair-crosses-over",
    "unique-locations": "pair-shares-context",
    "kinding-finds-locations": "closure-ignores-locations",
    "determinism": "call-by-name",
    "erasure": ("ascription-is-a-value", "let x = (new () : ref 1) in ()"),
    "declarative": "covariant-domain",
    "principal-qualifiers": "closure-rounds-up",
    "regularity": (
        "forall-kind-escapes",
        "?typing ; x:forall a:<a>. a |- fun (u : 1) => x",
    ),
    "declarative-open": "type-variable-escapes",
    "substitution": (
        "substitution-ignores-shadowing",
        "?substitution ; x:1 |- fun (x : ref 1) => x := ()",
    ),
    "type-substitution-typing": (
        "unknown-is-unlimited",
        "?term-instance a:<a>; x:a |- (x, x) := ref 1",
    ),
    "monotonicity": "incoherent-operator",
    "preorder": "binders-not-aligned",
    "subtyping-by-table": ("promotion", "?subtyping |- 1 -{A}> 1, 1 -> 1, 1"),
    "declarative-kinds": ("ref-like-contents", "?kinding |- ref 1"),
    "declarative-steps": "unpair-crosses-over",
    "joins": "join-for-meet",
    "declarative-subtyping": ("promotion", "?subtyping |- 1 -{A}> 1, 1 -> 1, 1"),
    "variance": "domain-varies-positively",
    "unique-kinds": "type-capture",
    "kind-regularity": "forall-kind-escapes",
    "type-substitution": (
        "instance-is-unlimited",
        "?type-instance a:<a> |- a, a := ref 1",
    ),
    "entailment": "entailment-ignores-bounds",
    "formation": ("incoherent-operator", "?kinding |- forall f:Pi a^-. <a>. 1"),
    "usage": ("pair-shares-context", "?typing ; x:ref 1 |- (x, x)"),
    "subkinding-by-table": ("subkind-ignores-variance", "?kinding |- ref"),
    "lattice": ("join-for-meet", "?entails a:<a>, b:<b> |- <a> <= <b>"),
}
# The first two are not about the rules under test, and the others have tests of their own.
NO_MUTANT = (
    "round-trip",
    "declarative-printed",
    "cell-inference",
    "broken-states",
    "generalisation",
)


@pytest.mark.parametrize(
    "wanted",
    [each for each in CALCULUS.properties if each.name not in NO_MUTANT],
    ids=lambda each: each.name,
)
def test_each_property_can_fail(wanted):
    entry = CAUGHT[wanted.name]
    mutant, text = (entry, WITNESSES[entry]) if isinstance(entry, str) else entry
    for rules, fails in ((f"mutant:{mutant}", True), ("repaired", False)):
        tester = make_tester(CALCULUS, rules)
        assert bool(tester.retry(SYNTAX.parse(text), wanted)) == fails
        assert not tester.faults


class NoDereliction(LambdaMs):
    def sub_arrow(self, context, left, right, variance):
        self.same_kind(context, left.qualifier, right.qualifier)
        super().sub_arrow(context, left, right, variance)


def test_the_figures_catch_a_checker_that_is_only_too_strict():
    program = SYNTAX.parse("(fun (f : 1 -{A}> 1) => ()) (fun (x : 1) => x)")
    failure = Tester(CALCULUS, NoDereliction).examine(program, thorough=True)
    assert failure.property.name == "declarative"
    assert "the figures accept it" in failure.violation.message.template


@pytest.mark.parametrize(
    "text",
    [
        "fun (x : 1 -> 1) => Fun (a : Pi b^+. <b>) => fun (y : 1) => let u = x in u",
        "?typing a:Pi a^+. <a>; |- new (fun (x : 1) => x)",
    ],
)
def test_the_figures_keep_to_the_qualifiers_of_the_rules_under_test(text):
    tester = make_tester(CALCULUS, "printed")
    assert tester.examine(SYNTAX.parse(text), thorough=True) is None
    assert tester.tally.checked["declarative"] + tester.tally.checked["declarative-open"]


@pytest.mark.parametrize("seed", range(3))
def test_the_printed_rules_shrink_to_the_t_fix_counterexample(seed):
    tester = make_tester(CALCULUS, "printed", properties=["progress"])
    failure = next(
        each for each in search(tester, seed) if each and each.violation.cause == "stuck at Unpair"
    )
    shrunk = minimise(tester, failure)
    assert shrunk.erratum == "fix-at-any-type"
    smallest = [f"let (a, b) = fix (fun (p : 1 * 1) => p) in {body}" for body in ("a", "b", "()")]
    assert any(alpha_equal(shrunk.case.subject, SYNTAX.parse(each)) for each in smallest)


@pytest.mark.parametrize("name", ["safety", "monotonicity", "type-substitution"])
def test_the_printed_file_alone_shows_each_erratum(name):
    """And the repaired file mends it. No generator of λ_ms's own takes part."""
    printed, repaired = map(load_rule_file, CALCULUS.figures.paths.values())
    found = next(filter(None, search(make_tester(printed, properties=[name]), 2)))
    again = repaired.syntax.parse(printed.syntax.layout(found.case.subject))
    assert make_tester(repaired).examine(again, thorough=True) is None


def unbounded(tree):
    tree = updated(tree, bound=t.A) if isinstance(tree, t.Forall) else tree
    return map_children(tree, unbounded)


class EqualityIgnoresBounds(LambdaMs):
    def subtype(self, context, left, right, variance):
        if unbounded(left) != unbounded(right):
            super().subtype(context, left, right, variance)


class OwnVariableIsUnlimited(LambdaMs):
    def kind_forall(self, context, type_):
        type_ = self.apart(type_, context.kinds)
        body = self.qualifier(self.assume(context, type_.name, type_.bound), type_.body)
        return self.replace(body, type_.name, t.U)


class CellsRiseToTheTop(LambdaMs):
    def covering(self, context, type_, demands):
        return super().covering(context, type_, [(at, ()) for at, _ in demands])


class CellsMayShare(LambdaMs):
    dropped = frozenset({("S-Cons", "disjoint")})


class PairsAreValues(LambdaMs):
    def is_generalisable(self, term):
        return isinstance(term, t.Pair) or super().is_generalisable(term)


class MeetIgnoresItsRight(LambdaMs):
    def ok_meet(self, context, kind):
        self.well_formed(context, kind.left)


class MeetIsItsRight(LambdaMs):
    def extremum(self, context, left, right, variance):
        found = super().extremum(context, left, right, variance)
        return right if isinstance(found, t.Meet) and found != left else found


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (EqualityIgnoresBounds, "preservation"),
        (OwnVariableIsUnlimited, "declarative-kinds"),
        (CellsRiseToTheTop, "cell-inference"),
        (CellsMayShare, "broken-states"),
        (PairsAreValues, "generalisation"),
        (MeetIgnoresItsRight, "formation"),
        (MeetIsItsRight, "joins"),
    ],
)
def test_the_generator_reaches_faults_that_need_a_rare_case(model, name):
    wanted = [each for each in CALCULUS.properties if each.name == name]
    assert any(islice(search(Tester(CALCULUS, model, properties=wanted), 0), 5_000))


def test_the_table_compares_cells_nested_deep():
    one, other = ("ref (" * 60 + f"1 -{{{each}}}> 1" + ")" * 60 for each in ("A", "U \\/ A"))
    tester = make_tester(CALCULUS, properties=["subtyping-by-table"])
    assert tester.examine(SYNTAX.parse(f"?subtyping |- {one}, {other}, 1"), thorough=True) is None
    assert tester.tally.checked["subtyping-by-table"]
