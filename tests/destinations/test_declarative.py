"""The checker against a slow reading of the draft's §3, which tries every split of the context."""

from itertools import combinations, islice

import pytest

from generators.shared.choices import exhaust, seeded
from qualcheck import Rejection, size
from qualcheck.rulesets import make_tester
from qualcheck_drafts.destinations import CALCULUS
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.programs import source_program


def up(context):
    modes = {mode for _, mode, _ in context} - {"G"}
    return {"L", "F", "G"} if not modes else modes if len(modes) == 1 else set()


def splits(context):
    for count in range(len(context) + 1):
        for one in combinations(context, count):
            yield one, tuple(each for each in context if each not in one)


class Declarative:
    """Γ is exact: a tuple of (name, mode, type). A term has one type in it, or None."""

    def __init__(self, mended):
        self.mended = mended

    def under(self, context, body, *entries):
        names = [name for name, _, _ in (*context, *entries)]
        # A variable that is shadowed here can never be used.
        return self.type((*context, *entries), body) if len(set(names)) == len(names) else None

    def type(self, context, term):
        unary = self.unary(context, term)
        return unary or next(
            filter(None, (self.binary(*each, term) for each in splits(context))), None
        )

    def value(self, context, term):
        return self.type(context, term) if isinstance(term, t.VALUE_FORMS) else None

    def unary(self, context, term):
        match term:
            case t.Var(name) if len(context) == 1 and context[0][0] == name:
                return context[0][2]
            case t.Unit() if not context:
                return t.ONE
            case t.Alloc(a) if not context:
                return t.Ampar(t.Dest(a), a)
            case t.Inl(t.Sum(a, _), w) | t.Inr(t.Sum(_, a), w) if self.value(context, w) == a:
                return term.type
            case t.Lam(x, m, a, body) if not self.mended or up((*context, (x, m, a))):
                b = self.under(context, body, (x, m, a))
                return b and t.Arrow(m, a, b)
            case t.To(u) | t.From(u) | t.FillUnit(u) | t.FillInl(u) | t.FillInr(u) | t.FillProd(u):
                match term, self.type(context, u):
                    case t.To(), t.Type() as a:
                        return t.Ampar(t.ONE, a)
                    case (t.From(), t.Ampar(t.One(), a)) | (t.FillUnit(), t.Dest(t.One() as a)):
                        return a
                    case (t.FillInl(), t.Dest(t.Sum(a, _))) | (t.FillInr(), t.Dest(t.Sum(_, a))):
                        return t.Dest(a)
                    case t.FillProd(), t.Dest(t.Product(a, b)):
                        return t.Product(t.Dest(a), t.Dest(b))
        return None

    def binary(self, one, two, term):
        match term:
            case t.Pair(v, w):
                a = self.value(one, v)
                b = a and self.value(two, w)
                return b and t.Product(a, b)
            case t.App(function, argument) if a := self.type(two, argument):
                if isinstance(function, t.Lam) and function.domain == t.BLANK:
                    function = t.Lam(function.name, function.mode, a, function.body)
                match self.type(one, function):
                    case t.Arrow(m, domain, b) if domain == a and m in up(two):
                        return b
            case t.FillComp(d, u) if isinstance(target := self.type(one, d), t.Dest):
                modes = ("L" in up(one) and "F" in up(two)) or ("F" in up(one) and "G" in up(two))
                match self.type(two, u):
                    case t.Ampar(a, b) if b == target.content and modes:
                        return a
            case t.PatUnit() | t.PatSum() | t.PatProd() | t.MapL():
                return self.pattern(one, two, term, self.type(one, term.subject))
        return None

    def pattern(self, one, two, term, subject):
        match term, subject:
            case t.PatUnit(_, u), t.One():
                return self.type(two, u)
            case t.PatSum(m, _, x, u, y, v), t.Sum(a, b) if m in up(one):
                result = self.under(two, u, (x, m, a))
                return result if result == self.under(two, v, (y, m, b)) else None
            case t.PatProd(m, x, y, _, u), t.Product(a, b) if m in up(one):
                return self.under(two, u, (x, m, a), (y, m, b))
            case t.MapL(m, x, _, u), t.Ampar(a, b) if up((*one, *two)):
                if not self.mended:
                    m = "F" if "F" in up(one) else "L"
                elif not (m == "F" or (m == "L" and "G" in up(one))):
                    return None
                shifted = tuple((y, "F" if n == "L" else n, c) for y, n, c in two)
                result = self.under(shifted, u, (x, m, a))
                return result and t.Ampar(result, b)
        return None


@pytest.mark.parametrize("rules", ["repaired", "printed"])
def test_the_checker_agrees_with_the_declarative_rules(rules):
    model, oracle = make_tester("destinations", rules).model, Declarative(rules == "repaired")
    choices = seeded(0)
    generated = (source_program(choices, 14) for _ in range(1500) if not choices.new_swarm())
    verdicts = []
    for term in (*islice(exhaust(CALCULUS.grammar, 3), 3000), *generated):
        if size(term) <= 30:
            try:
                found = model.check(term).type
            except Rejection:
                found = None
            assert found == oracle.type((), term), CALCULUS.syntax.show(term)
            verdicts.append(found is not None)
    assert min(verdicts.count(True), verdicts.count(False)) > 500
