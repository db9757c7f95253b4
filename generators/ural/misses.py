"""Near misses made to order: for each discipline, the small terms in which it can be broken."""

from collections.abc import Callable, Sequence

from calculi.shared.nodes import Term
from calculi.ural import terms as t
from calculi.ural.terms import UNIT, L, R, U
from generators.ural.expressions import ExpressionMaker
from generators.ural.scope import Made, Scope, Unbuildable, Wanted, droppable

Opening = Callable[[Scope, int], Made]
"""Makes a small term in which the pending discipline is likely to be broken."""

ATTEMPTS = 6

_NIL = t.Unit(U)
_SAME = t.Lam(U, "x", UNIT, t.Var("x"))


class MissMaker(ExpressionMaker):
    def around_miss(self, scope: Scope, size: int) -> Made:
        """A term that breaks the pending discipline, and then something done with its value."""
        slips = self.slips
        discipline, earlier = slips.pending, slips.made
        openings = self.openings(discipline) or (self._anything,)
        for _ in range(ATTEMPTS):
            slips.pending, slips.made = discipline, earlier
            try:
                made = self.choices.pick(openings)(scope, self.choices.between(2, 3))
            except Unbuildable:
                continue
            if slips.made > earlier:
                return self.reach(scope, self.consume(scope, made, size - 2, None), None)
        raise Unbuildable

    def openings(self, discipline: str) -> Sequence[Opening]:
        match discipline:
            case "copy":
                return (
                    self._urgently(self.pair),
                    self._urgently(self._sequel),
                    self._sequel,
                    self._twice_shared,
                )
            case "drop":
                return self._ungrateful, self._ungrateful, self.polymorphic, self._unheeded
            case "closure":
                urgent = map(self._urgently, (self.any_function, self.polymorphic))
                return self.any_function, *urgent, self._mixed
            case "container":
                return self.pair, self.pair, self.injection, self.injection, self.ignoring
            case "eliminator" | "branch":
                return (self.eliminator,)
            case "new":
                return (self._stored,)
            case "access" | "swap":
                return (self._accessed,)
            case "type":
                return self.injection, self.injection, self._ascribed, self._called, self._sequel
            case "eliminator-type":
                return *[self.eliminator] * 6, self.ignoring
            case "kind":
                return self.any_function, self.any_function, self.injection, self.polymorphic
            case "argument-kind":
                return (self._instantiated,)
            case "value":
                return (
                    self.pair,
                    self.pair,
                    self.injection,
                    self.injection,
                    self.ignoring,
                    *[self.eliminator] * 2,
                )
            case "form":
                return (self._misshapen,)
            case "shadow":
                return (self._shadowed,)
        return ()

    def _urgently(self, opening: Opening) -> Opening:
        def made(scope: Scope, size: int) -> Made:
            name = self.some_name(scope) if scope.variables else ""
            return opening(scope.with_variables(scope.variables, name), size)

        return made

    def _sequel(self, scope: Scope, size: int) -> Made:
        return self.consume(scope, self.value(scope, 1), size, None, eager=True)

    def _ungrateful(self, scope: Scope, size: int) -> Made:
        domain = self.type(scope)
        if droppable(domain):
            domain = t.Qualified(self.choices.pick((L, R)), self.pretype(scope, 1))
        return self.any_function(scope, size, domain)

    def _unheeded(self, scope: Scope, size: int) -> Made:
        first = self.value(scope, size - 1)
        return self.bind(scope, first, 1, None)

    def _stored(self, scope: Scope, size: int) -> Made:
        return self._urgently(lambda inner, _: self.allocate(inner, 2, None))(scope, size)

    def _accessed(self, scope: Scope, size: int) -> Made:
        return self.use(scope, size, None) if scope.variables else self._anything(scope, size)

    def _ascribed(self, scope: Scope, size: int) -> Made:
        return self.ascribe(scope, size, None)

    def _called(self, scope: Scope, size: int) -> Made:
        return self.eliminate(scope, self.any_function(scope, size), 1, None)

    def _instantiated(self, scope: Scope, size: int) -> Made:
        return self.instance(scope, size - 1, None)

    def _anything(self, scope: Scope, size: int) -> Made:
        return self.expression(scope, size + 2)

    def _shadowed(self, scope: Scope, size: int) -> Made:
        """Λα. λx. Λα. …, where the type of x mentions the first α."""
        name, kind = self.parameter(scope)

        def function(inner: Scope) -> Made:
            return self.any_function(inner, size, self.mentioning(inner, name))

        return self.type_abstraction(scope, name, kind, Wanted(), function)

    def _mixed(self, scope: Scope, size: int) -> Made:
        """A closure over a resource and a value of an unknown qualifier, which have no join."""
        name = self.choices.pick(self.type_names[t.QUAL])
        unknown = t.Qualified(t.TypeVar(name), t.ONE)

        def closure(inner: Scope) -> Made:
            return self.around(inner, UNIT, Wanted(), lambda _: self.bundle(inner, 3))

        def function(inner: Scope) -> Made:
            return self.around(inner, unknown, Wanted(), closure)

        return self.type_abstraction(scope, name, t.QUAL, Wanted(), function)

    def _misshapen(self, scope: Scope, size: int) -> Made:
        """A value taken apart, or a type written, with no regard to its form."""
        made = self.value(scope, self.choices.pick((1, size)))
        value, whole = made.term, t.Qualified(L, t.Arrow(made.type, UNIT))
        of_sum, of_pair = (
            t.Qualified(L, t.Arrow(t.Qualified(U, form(UNIT, UNIT)), UNIT))
            for form in (t.Sum, t.Product)
        )
        curried = t.Lam(L, "x", UNIT, t.Lam(L, "y", UNIT, _NIL))
        ignore = t.App(t.Ignore(t.Qualified(L, t.Arrow(UNIT, UNIT)), value), _NIL)
        options: tuple[Term, ...] = (
            *(ignore, ignore, t.App(value, _NIL), t.TypeApp(value, t.ONE)),
            *(t.Delete(value), t.Read(value), t.Swap(value, _NIL), t.Inl(made.type, _NIL)),
            *(t.App(t.Either(whole, _SAME, _SAME), value), t.App(t.Uncurry(whole, curried), value)),
            *(t.Either(of_sum, value, _SAME), t.Either(of_sum, _SAME, value)),
            *(t.Uncurry(of_pair, value), t.App(_SAME, value)),
        )
        return (
            Made(self.choices.pick(options), UNIT, made.uses) if self.slips("form", 1.0) else made
        )

    def _twice_shared(self, scope: Scope, size: int) -> Made:
        """A resource on both sides of a split that rightly shares something else."""
        shareable = t.Qualified(self.choices.pick((U, R)), t.ONE)
        first = self.construct(scope.with_variables({}, ""), 1, shareable)
        return self.let(scope, first, lambda inner: self.reuse(inner, size, None), None)
