from itertools import product

import pytest

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import EMPTY
from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.syntax import SYNTAX
from calculi.lambda_ms.terms import CO, CONTRA, INVARIANT, OMNI, Variance
from properties.lambda_ms import entails
from properties.lambda_ms.contexts import context_of
from qualcheck import InputError, alpha_equal
from qualcheck.rulesets import make_tester


def kind_of(text, model):
    return model.kind(context_of(model, ()), SYNTAX.parse(text, "type"))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("(+)", "Pi a^+. Pi b^+. <a> \\/ <b>"),
        ("ref", "Pi a^=. A"),
        ("1 * ref 1", "A"),
        ("ref 1 -> ref 1", "U"),
        ("fun a. 1 + a", "Pi a^+. <a>"),
        ("fun a. a -> 1", "Pi a^-. U"),
        ("fun a. (a -> 1) -> 1", "Pi a^+. U"),
        ("fun a. a -> a", "Pi a^=. U"),
        ("fun a. 1", "Pi a^*. U"),
        ("fun a. 1 -{<a>}> 1", "Pi a^+. <a>"),
        ("fun a. forall b:<a>. 1", "Pi a^=. U"),
        ("fun a. (fun b. 1) (ref a)", "Pi a^*. U"),
        ("fun b. (*) b", "Pi b^+. Pi c^+. <b> \\/ <c>"),
        ("forall a:<a>. a", "A"),
    ],
)
def test_kind(text, kind):
    assert alpha_equal(kind_of(text, LambdaMs()), SYNTAX.parse(kind, "kind"))


@pytest.mark.parametrize(("rules", "kind"), [("printed", "A"), ("repaired", "U")])
def test_k_all_respects_the_bound_only_once_repaired(rules, kind):
    model = make_tester("lambda-ms", rules).model
    assert SYNTAX.show(kind_of("forall a:U. 1 -{<a>}> 1", model)) == kind


@pytest.mark.parametrize(
    ("kinds", "left", "right", "expected"),
    [
        ("", "1 -> 1", "1 -{A}> 1", "<"),
        ("", "(1 -{A}> 1) -> 1", "(1 -> 1) -> 1", "<"),
        ("", "ref (1 -> 1)", "ref (1 -{A}> 1)", ""),
        ("", "forall a:U. 1", "forall a:A. 1", ""),
        ("", "forall a:<a>. 1", "forall a:A. 1", ""),
        ("", "forall a:U. 1 -{<a>}> a", "forall b:U. 1 -> b", "<>"),
        ("", "(fun a. a * a) 1", "1 * 1", "<>"),
        ("f:Pi a^+. A", "f (1 -> 1)", "f (1 -{A}> 1)", "<"),
        ("f:Pi a^-. A", "f (1 -> 1)", "f (1 -{A}> 1)", ">"),
        ("f:Pi a^*. A", "f 1", "f (ref 1)", "<>"),
        ("a:<a>, b:<a>", "1 -{<b>}> 1", "1 -{<a>}> 1", "<"),
    ],
)
def test_subtyping(kinds, left, right, expected):
    model = LambdaMs()
    context = context_of(model, SYNTAX.parse(kinds, "kinds"))
    one, other = (model.annotation(context, SYNTAX.parse(each, "type")) for each in (left, right))
    holds = {"<": CO, ">": CONTRA}
    found = [
        sign for sign in holds if model.attempt(model.subtype, context, one, other, holds[sign])
    ]
    assert "".join(found) == expected


def test_variances_compose_as_signs_do():
    assert CONTRA.times(CONTRA) is CO and CO.lub(CONTRA) is INVARIANT
    assert OMNI.times(INVARIANT) is OMNI
    for one, other, third in product(Variance, repeat=3):
        assert one.times(other.lub(third)) is one.times(other).lub(one.times(third))


@pytest.mark.parametrize(
    ("kinds", "lower", "upper", "holds"),
    [
        ("", "<a> /\\ (<b> \\/ <c>)", "<a> /\\ <b> \\/ <c>", True),
        ("a:<a>, b:<a>, c:<b>", "<c>", "<a>", True),
        ("a:A", "A", "<a>", False),
        ("f:Pi a^+. <a>", "<f U>", "U", True),
        ("f:Pi a^+. A", "<f U>", "<f A>", True),
        ("f:Pi a^+. A", "<f A>", "<f U>", False),
        ("", "A", "U", False),
    ],
)
def test_entailment(kinds, lower, upper, holds):
    assert bool(entails(LambdaMs(), kinds, lower, upper)) == holds


@pytest.mark.parametrize("kinds", ["a:<b>", "a:U, a:A", "b:U", "a:Pi b^+. U"])
def test_entailment_needs_a_well_formed_context_that_binds_its_variables(kinds):
    with pytest.raises(InputError):
        entails(LambdaMs(), kinds, "<a>", "A")


def test_a_changed_congruence_rule_applies_to_a_type_with_no_redex():
    class AllOneShot(LambdaMs):
        def normal_arrow(self, context, type_):
            return t.Arrow(type_.domain, t.A, type_.codomain)

    arrow = t.Arrow(t.UNIT, t.U, t.UNIT)
    assert LambdaMs().normalise(EMPTY, arrow) == arrow
    assert AllOneShot().normalise(EMPTY, arrow).qualifier == t.A
