"""Who may use which variable, and how an obligation to use one is met."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress

from calculi.ural.judgements import PURE, Effect
from calculi.ural.terms import L, Let, Pair, Pretype, Product, Qualified, Qualifier, Type, U, Var
from generators.ural.scope import Made, Scope, Unbuildable, below, copyable, droppable, qualifier_of
from generators.ural.types import TypeMaker

Body = Callable[[Scope], Made]

_NAMES = "xyzfg"


class ResourceKeeper(TypeMaker, ABC):
    @abstractmethod
    def dispose(self, scope: Scope, subject: Made) -> Made:
        """A pure term that uses up `subject`, and whose own value may be dropped."""

    # λ^URAL has no control effects. These five are where λ^URAL(C) comes in.

    def sequence(self, *effects: Effect) -> Effect:
        return PURE

    def latent(self, pretype: Pretype) -> Effect:
        return PURE

    def tolerance(self, effect: Effect) -> Qualifier:
        """The highest qualifier that may wait while the effect happens."""
        return L

    def holding(self, scope: Scope, qualifier: Qualifier) -> Scope:
        """The scope of an expression that runs while a value of this qualifier waits."""
        return scope

    def expecting(self, scope: Scope, latent: Effect | None) -> Scope:
        """The scope of a body that is to have this effect, or any if None."""
        return scope

    def withhold(self, scope: Scope, names: list[str], discipline: str) -> Scope:
        """The scope without these variables; or, as a near miss, with one of them made urgent."""
        if not names:
            return scope
        if self.slips(discipline):
            kept = self.choices.pick(names)
            return scope.without([each for each in names if each != kept])._replace(urgent=kept)
        return scope.without(names)

    def within(self, scope: Scope, qualifier: Qualifier, discipline: str) -> Scope:
        """The part of the scope that the qualifier bounds."""
        if qualifier is L:
            return scope
        excess = []
        for name, type_ in scope.variables.items():
            if not below(qualifier_of(type_), qualifier):
                excess.append(name)
        return self.withhold(scope, excess, discipline)

    def after(self, scope: Scope, first: Made) -> Scope:
        """The scope of what is evaluated once `first` has been."""
        if not first.uses:
            return scope
        if scope.urgent in first.uses:
            scope = scope.with_variables(scope.variables, "")
        spent = []
        for name, type_ in first.uses.items():
            if not copyable(type_) and name in scope.variables:
                spent.append(name)
        return self.withhold(scope, spent, "copy")

    def some_variable(self, scope: Scope) -> Made:
        return scope.variable(self.some_name(scope))

    def some_name(self, scope: Scope) -> str:
        """Recent variables and resources are the likeliest."""
        options = [
            (age * (1 if qualifier_of(type_) is U else 3), name)
            for age, (name, type_) in enumerate(scope.variables.items(), 1)
        ]
        return self.choices.weighted(options)

    def binder(
        self, scope: Scope, type_: Type, body: Body, *, urgent: bool, any_type: bool, hide: str = ""
    ) -> tuple[str, Made]:
        """A variable of this type, and a body that does with it what its qualifier asks."""
        choices = self.choices
        if not hide and scope.variables and choices.chance(0.15 * choices.emphasis("shadowing")):
            hide = choices.pick([*scope.variables])
        name = hide or choices.pick(_NAMES)
        if name == scope.urgent or (not hide and name in scope.variables):
            name = _other_name(scope, name)
        variables = {**scope.variables, name: type_}
        inner = scope.with_variables(variables, scope.urgent or (name if urgent else ""))
        made = body(inner)
        if name not in made.uses:
            if qualifier_of(type_) is not U:
                made = self._settle_debt(inner, name, made, any_type)
        elif copyable(type_) and self.choices.chance(0.6 if self.slips.made else 0.05):
            # What a near miss has wrongly made shareable does harm only if it is shared.
            with suppress(Unbuildable):
                if below(qualifier_of(type_), self.tolerance(made.effect)):
                    made = self.then_use(inner, made, name, any_type)
        if name not in made.uses:
            return name, made
        uses = {**made.uses}
        del uses[name]
        return name, Made(made.term, made.type, uses, made.effect)

    def _settle_debt(self, scope: Scope, name: str, body: Made, any_type: bool) -> Made:
        """Use a resource that the body did not: afterwards if it can wait, so that it does."""
        type_ = scope.variables[name]
        can_wait = below(qualifier_of(type_), self.tolerance(body.effect))
        if body.effect is not PURE and (
            self.choices.chance(0.7) if can_wait else self.slips("waiting-term")
        ):
            return self.then_use(scope, body, name, any_type)
        if droppable(type_) or self.slips("drop"):
            return body
        try:
            return self.use_first(scope, name, body)
        except Unbuildable:
            if not (any_type and can_wait):
                raise
            return _paired(body, scope.variable(name))

    def use_first(self, scope: Scope, name: str, body: Made) -> Made:
        return _then(self.dispose(scope, scope.variable(name)), body)

    def then_use(self, scope: Scope, body: Made, name: str, any_type: bool) -> Made:
        if any_type and self.choices.chance(0.3):
            return _paired(body, scope.variable(name))
        rest = _then(self.dispose(scope, scope.variable(name)), Made(Var("r"), body.type, {}))
        return Made(
            Let("r", body.term, rest.term), body.type, {**body.uses, **rest.uses}, body.effect
        )


def _other_name(scope: Scope, taken: str) -> str:
    for name in _NAMES:
        if name not in scope.variables:
            return name
    return f"{taken}'"


def _then(pure: Made, body: Made) -> Made:
    return Made(Let("_", pure.term, body.term), body.type, {**pure.uses, **body.uses}, body.effect)


def _paired(body: Made, variable: Made) -> Made:
    term = Let("r", body.term, Pair(L, variable.term, Var("r")))
    type_ = Qualified(L, Product(variable.type, body.type))
    return Made(term, type_, {**body.uses, **variable.uses}, body.effect)
