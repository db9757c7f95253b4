"""Reduction within each language (figures 7.2 and 7.5), and the evaluation contexts of both."""

from typing import Any

from calculi.fca.terms import (
    MAIN,
    AApp,
    ABoundary,
    AffineModule,
    ALam,
    ALet,
    AModule,
    Ascription,
    ATypeApp,
    ATypeLam,
    AVar,
    CApp,
    CBoundary,
    CLam,
    CLet,
    CModule,
    ConventionalModule,
    CTypeApp,
    CTypeLam,
    CVar,
    LetPair,
    Modules,
    New,
    Pair,
    Program,
    Swap,
    is_value_syntax,
)
from calculi.fca.translation import Translation
from calculi.shared.binding import substitute
from calculi.shared.model import Config, Location, Store
from calculi.shared.nodes import Term, Variable, map_outermost, rebuild
from calculi.shared.reduction import REDUCTION, SmallStep
from calculi.shared.rules import rule


class Reduction(Translation, SmallStep):
    holes = {
        CApp: ("function", "argument"),
        CTypeApp: ("function",),
        CLet: ("subject",),
        CBoundary: ("subject",),
        AApp: ("function", "argument"),
        ATypeApp: ("function",),
        ALet: ("subject",),
        LetPair: ("subject",),
        New: ("argument",),
        Swap: ("argument",),
        ABoundary: ("subject",),
    }

    def is_value_form(self, term: Term) -> bool:
        return is_value_syntax(term) and type(term) not in (CVar, AVar)

    def substitute_value(self, body: Term, variable: Variable, value: Term) -> Term:
        return substitute(body, {variable: value})

    def load(self, program: Program) -> Config:
        """Erase ascriptions, and label each use of a foreign module with its negative party."""
        modules = program.modules
        loaded = {
            name: each
            if not isinstance(each, ConventionalModule | AffineModule)
            else rebuild(each, (name, each.type, _loaded(each.value, name, modules)))
            for name, each in modules.items()
        }
        return Config(_loaded(program.main, MAIN, modules), Store(), loaded)

    @rule("C-βv", REDUCTION, on=CApp)
    def c_beta(self, redex: CApp, config: Config) -> Term | None:
        function = redex.function
        if isinstance(function, CLam) and self.is_value(redex.argument):
            return self.substitute_value(function.body, CVar(function.name), redex.argument)
        return None

    @rule("C-Bτ", REDUCTION, on=CTypeApp)
    def c_type_beta(self, redex: CTypeApp, config: Config) -> Term | None:
        function = redex.function
        if isinstance(function, CTypeLam) and self.is_value(function):
            return self.substitute_type(function.body, function.name, redex.argument)
        return None

    @rule("C-Let", REDUCTION, on=CLet)
    def c_bind(self, redex: CLet, config: Config) -> Term | None:
        """C-βv, for the sugar."""
        if self.is_value(redex.subject):
            return self.substitute_value(redex.body, CVar(redex.name), redex.subject)
        return None

    @rule("C-Mod", REDUCTION, on=CModule)
    def c_fetch(self, redex: CModule, config: Config) -> Term | None:
        module = config.definitions.get(redex.name)
        return module.value if isinstance(module, ConventionalModule) else None

    @rule("A-βv", REDUCTION, on=AApp)
    def a_beta(self, redex: AApp, config: Config) -> Term | None:
        function = redex.function
        if isinstance(function, ALam) and self.is_value(redex.argument):
            return self.substitute_value(function.body, AVar(function.name), redex.argument)
        return None

    @rule("A-Bτ", REDUCTION, on=ATypeApp)
    def a_type_beta(self, redex: ATypeApp, config: Config) -> Term | None:
        function = redex.function
        if isinstance(function, ATypeLam) and self.is_value(function):
            return self.substitute_type(function.body, function.name, redex.argument)
        return None

    @rule("A-Let", REDUCTION, on=ALet)
    def a_bind(self, redex: ALet, config: Config) -> Term | None:
        """A-βv, for the sugar."""
        if self.is_value(redex.subject):
            return self.substitute_value(redex.body, AVar(redex.name), redex.subject)
        return None

    @rule("A-Mod", REDUCTION, on=AModule)
    def a_fetch(self, redex: AModule, config: Config) -> Term | None:
        module = config.definitions.get(redex.name)
        return module.value if isinstance(module, AffineModule) else None

    @rule("A-LetPair", REDUCTION, on=LetPair)
    def unpair(self, redex: LetPair, config: Config) -> Term | None:
        pair = redex.subject
        if isinstance(pair, Pair) and self.is_value(pair):
            body = self.substitute_value(redex.body, AVar(redex.right), pair.right)
            return self.substitute_value(body, AVar(redex.left), pair.left)
        return None

    @rule("A-New", REDUCTION, on=New)
    def allocate(self, redex: New, config: Config) -> tuple[Term, Store] | None:
        return config.store.allocate(redex.argument) if self.is_value(redex.argument) else None

    @rule("A-Swap", REDUCTION, on=Swap)
    def exchange(self, redex: Swap, config: Config) -> tuple[Term, Store] | None:
        pair, store = redex.argument, config.store
        if isinstance(pair, Pair) and isinstance(pair.left, Location) and self.is_value(pair):
            name = pair.left.name
            if name in store.cells:
                return Pair(pair.left, store.cells[name]), store.write(name, pair.right)
        return None


def _loaded(term: Any, party: str, modules: Modules) -> Any:
    if type(term) is Ascription:
        return _loaded(term.subject, party, modules)
    if type(term) is CModule or type(term) is AModule:
        foreign = (type(modules.get(term.name)) is AffineModule) == (type(term) is CModule)
        return rebuild(term, (term.name, party)) if foreign else term
    return map_outermost(term, (Ascription, CModule, AModule), _loaded, party, modules)
