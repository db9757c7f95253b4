"""Typing modules, interfaces and programs (figures 7.3, 7.7 and 7.9)."""

from calculi.fca.qualifiers import U
from calculi.fca.terms import AffineModule, ConventionalModule, Interface, Program
from calculi.fca.translation import NO_BOUNDS
from calculi.fca.types import AType, CType
from calculi.fca.typing import Env, Typings
from calculi.fca.typing_affine import AffineTyping
from calculi.fca.typing_conventional import ConventionalTyping
from calculi.shared.derivation import Judgement, Message
from calculi.shared.rules import Rejection, rule

OKAY = Judgement("module typing", "M ⊢ {1.name} okay")
PROGRAM = Judgement("program typing", "⊢ let M in {0.main} : {result}")


class ModuleTyping(ConventionalTyping, AffineTyping):
    def __init__(self) -> None:
        super().__init__()
        self._okay = self.by_form(OKAY)
        self.last_checked: tuple[Program, Typings | None] | None = None

    @rule("ModuleC", OKAY, on=ConventionalModule)
    def conventional_module(self, env: Env, module: ConventionalModule) -> None:
        self.require_scoped("closed", NO_BOUNDS, module.type)
        self.require_value("value", module.value)
        self.require_same("type", self.infer(env, module.value)[0], module.type)

    @rule("ModuleA", OKAY, on=AffineModule)
    def affine_module(self, env: Env, module: AffineModule) -> None:
        self.require_scoped("closed", NO_BOUNDS, module.type)
        self.require_unlimited("unlimited", module.type)
        self.require_value("value", module.value)
        self.infer_at(env, module.value, module.type)

    @rule("Interface", OKAY, on=Interface)
    def interface(self, env: Env, interface: Interface) -> None:
        self.require_scoped("closed", NO_BOUNDS, interface.type)
        self.require_unlimited("unlimited", interface.type)
        target = self.declaration(env, interface.target)
        if not isinstance(target, ConventionalModule):
            self.reject("target", "{} is not a conventional module", interface.target)
        self.require_same("type", target.type, self.to_conventional(interface.type))

    @rule("Prog", PROGRAM)
    def program(self, program: Program) -> CType:
        env = Env(program.modules, {}, {}, None, self.no_typings())
        self.last_checked = program, env.typings
        for each in program.declarations:
            if (last := env.modules[each.name]) is not each:
                twice = Rejection("Prog", "distinct", Message("{} is declared twice", (last.name,)))
                twice.place = last.place
                raise twice
            self._okay[type(each)](env, each)
        found: CType = self.infer(env, program.main)[0]
        return found

    def require_unlimited(self, premise: str, type: AType) -> None:
        message = "a module's type must be unlimited, but {} is affine"
        self.require(premise, self.qualifier(type) is U, message, type)
