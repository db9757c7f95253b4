"""For the shrinker: infer a program's type annotations afresh, once a cut has spoilt them.

It heeds neither modes nor linearity, and where types clash it carries on: the checker decides.
"""

from collections import defaultdict
from collections.abc import Mapping

from qualcheck import Choices, Location, Node, Term, map_children
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.unknowns import Unknowns


def refit(program: Node) -> Node:
    if isinstance(program, t.Command) and not program.cells:
        return program.term
    inference = _Inference()
    blank = inference.forget(program)
    inference.constrain(blank)
    return inference.finish(blank)


class _Inference(Unknowns):
    def __init__(self) -> None:
        super().__init__(Choices(lambda: 0.0))  # so whatever stays unknown becomes 1
        self.named: dict[str, t.Type] = defaultdict(self.fresh)
        """The types of labels and holes."""

    def forget(self, tree: Node) -> Node:
        if isinstance(tree, t.Type) and not isinstance(tree, t.Arrow) and tree != t.BLANK:
            return self.fresh()
        return map_children(tree, self.forget)

    def constrain(self, program: Node) -> None:
        match program:
            case t.Command(cells, term):
                for cell in cells:
                    right = self.type_of({}, cell.contents.right)
                    if isinstance(cell.contents, t.Closed):
                        ampar = t.Ampar(self.type_of({}, cell.contents.left), right)
                        self.unify(self.named[cell.label], ampar)
                self.type_of({}, term)
            case t.Substitution(variables, labels, term, name, value):
                self.named.update({each.name: each.type for each in labels})
                env = {each.name: each.type for each in variables}
                self.type_of(env, term)
                self.unify(self.type_of(env, t.Var(name)), self.type_of({}, value))
            case Term():
                self.type_of({}, program)

    def type_of(self, env: Mapping[str, t.Type], term: Term) -> t.Type:
        def has(part: Term, type_: t.Type) -> None:
            self.unify(self.type_of(env, part), type_)

        def under(body: Term, bound: Mapping[str, t.Type]) -> t.Type:
            return self.type_of({**env, **bound}, body)

        one, other = self.fresh(), self.fresh()
        match term:
            case t.Var(name):
                return env.get(name, one)
            case Location(name):
                return self.named[name]
            case t.Hole(name, type_) | t.Destination(name, type_):
                self.unify(self.named[name], type_)
                return type_ if isinstance(term, t.Hole) else t.Dest(type_)
            case t.Inl(type_, value) | t.Inr(type_, value):
                self.unify(type_, t.Sum(one, other))
                has(value, one if isinstance(term, t.Inl) else other)
                return type_
            case t.Pair(left, right):
                return t.Product(self.type_of(env, left), self.type_of(env, right))
            case t.Lam(name, mode, domain, body):
                domain = one if domain == t.BLANK else domain
                return t.Arrow(mode, domain, under(body, {name: domain}))
            case t.App(function, argument):
                arrow = self.head(self.type_of(env, function))
                mode = arrow.mode if isinstance(arrow, t.Arrow) else t.G
                self.unify(arrow, t.Arrow(mode, self.type_of(env, argument), other))
                return other
            case t.PatUnit(subject, body):
                has(subject, t.ONE)
                return self.type_of(env, body)
            case t.PatSum(_, subject, first, left, second, right):
                has(subject, t.Sum(one, other))
                result = under(left, {first: one})
                self.unify(result, under(right, {second: other}))
                return result
            case t.PatProd(_, first, second, subject, body):
                has(subject, t.Product(one, other))
                return under(body, {first: one, second: other})
            case t.MapL(_, name, subject, body):
                has(subject, t.Ampar(one, other))
                return t.Ampar(under(body, {name: one}), other)
            case t.Alloc(type_):
                return t.Ampar(t.Dest(type_), type_)
            case t.To(subject):
                return t.Ampar(t.ONE, self.type_of(env, subject))
            case t.From(subject):
                has(subject, t.Ampar(t.ONE, one))
                return one
            case t.FillUnit(target):
                has(target, t.Dest(t.ONE))
            case t.FillInl(target) | t.FillInr(target):
                has(target, t.Dest(t.Sum(one, other)))
                return t.Dest(one if isinstance(term, t.FillInl) else other)
            case t.FillProd(target):
                has(target, t.Dest(t.Product(one, other)))
                return t.Product(t.Dest(one), t.Dest(other))
            case t.FillComp(target, ampar):
                has(target, t.Dest(other))
                has(ampar, t.Ampar(one, other))
                return one
        return t.ONE
