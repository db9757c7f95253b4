"""Programs that raise and handle exceptions."""

from collections.abc import Sequence

from calculi.ural.judgements import PURE
from calculi.ural.terms import A, L, Qualifier, R, Type, TypeLevel
from calculi.ural_control.terms import CTL, ExceptionName, Handle, Raise, items_of, listed
from generators.ural.scope import Made, Scope, Unbuildable
from generators.ural_control.programs import ControlMaker

_EXCEPTIONS = [ExceptionName(name) for name in "EFG"]


class ExceptionMaker(ControlMaker):
    temptations = {**ControlMaker.temptations, "operator": (L, R, A)}

    def elements(self, scope: Scope) -> Sequence[TypeLevel]:
        return [*_EXCEPTIONS, *self.variables(scope, CTL)]

    def tolerates(self, element: TypeLevel) -> Qualifier:
        return A

    def operator(self, scope: Scope, size: int, goal: Type) -> Made:
        options = [each for each in scope.effects if isinstance(each, ExceptionName)]
        if not options:
            raise Unbuildable
        exception = self.choices.pick(options)
        return Made(Raise(goal, exception.name), goal, {}, listed([exception]))

    def delimit(self, scope: Scope, made: Made, size: int) -> Made:
        raised = items_of(made.effect)
        handled = [each for each in raised if each not in scope.effects]
        if not handled or self.choices.chance(0.3):
            handled.insert(0, self.choices.pick([*raised, *_EXCEPTIONS[:2]]))
        if handled[-1] in raised and self.slips("operator", 0.2):
            handled[-1] = self.choices.pick([each for each in _EXCEPTIONS if each != handled[-1]])
        for each in handled:
            if not isinstance(each, ExceptionName):
                raise Unbuildable
            made = self.handling(scope, made, each, size)
        if made.effect is not PURE and not self.bears(scope, made.effect) and not self.slips.made:
            return self.delimit(scope, made, 1)
        return made

    def handling(self, scope: Scope, body: Made, exception: ExceptionName, size: int) -> Made:
        rest = self.after(scope._replace(urgent=""), body._replace(effect=PURE))
        if self.choices.chance(0.15):  # it raises in turn, and gets a handler of its own
            rest, size, self.forced = self.opened(rest), max(size, 1), True
        goal = self.altered(scope, body.type) if self.slips("operator", 0.2) else body.type
        rest = self.within(rest, A, "operator")
        if rest.variables and not rest.urgent and self.choices.chance(0.3):
            rest = rest._replace(urgent=self.some_name(rest))
        handler = self.expression(rest, size, goal)
        passed = listed(each for each in items_of(body.effect) if each != exception)
        term, uses = Handle(body.term, exception.name, handler.term), {**body.uses, **handler.uses}
        return Made(term, body.type, uses, self.sequence(passed, handler.effect))
