"""A fourth control effect for λ^URAL(C): `twice` runs the rest of its `block` two times.

Exceptions drop a continuation and never copy it; this copies one and never drops it. Try

    qualcheck fuzz examples/ural_twice.py --time 20s
"""

from collections.abc import Sequence
from typing import Any

import qualcheck as qc
from qualcheck import control as c
from qualcheck.control import ural as u

# Syntax


@qc.node
class Copying(c.Effect):
    """The one impure effect, written {twice}."""


@qc.node
class Twice(qc.Term):
    pass


@qc.node
class Block(qc.Term):
    body: qc.Term


COPYING = Copying()


def form(subject: Any) -> qc.Form | None:
    match subject:
        case Copying():
            return qc.Form(qc.ATOM, "{twice}")
        case Twice():
            return qc.Form(qc.ATOM, "twice")
        case Block(body):
            return qc.Form(qc.ATOM, "block(", body, ")")
    return None


SYNTAX = c.control_syntax(
    """
    %extend effect: "{" "twice" "}" -> copying
    %extend atom: "twice" -> twice | "block" "(" term ")" -> block
    """,
    {"copying": Copying, "twice": Twice, "block": Block},
    form,
)


class Repeating(c.Control):
    # Definition 8.1, and the rules that the effect adds to figures 8.10 to 8.12

    def sequence(self, kinds: c.Kinds, first: c.Effect, second: c.Effect) -> c.Effect | None:
        return second if first is c.PURE else first

    @qc.rule("W-K-Twice", c.KINDING, on=Copying)
    def kind_copying(self, kinds: c.Kinds, effect: Copying) -> str:
        """D ⊢ {twice} : CTL"""
        return c.CTL

    @qc.rule("W-B-Twice", c.EFFECT_BOUND)
    def bound_relevant(self, kinds: c.Kinds, effect: c.Effect, bound: u.Qualifier) -> bool | None:
        """D ⊢ c ⪰ R"""
        return bound == u.R or None

    @qc.rule("WSub-Bot", c.SUBEFFECT)
    def subeffect_bottom(self, kinds: c.Kinds, lower: c.Effect, upper: c.Effect) -> bool | None:
        """D ⊢ ⊥ ⪯ c"""
        return lower is c.PURE or None

    @qc.rule("W-T-Twice", c.EFFECT_TYPING, on=Twice)
    def type_twice(self, env: c.Env, term: Twice) -> c.Typed:
        """D; • ⊢ twice : U 1; {twice}"""
        return c.Typed(term, u.UNIT, {}, (), COPYING)

    @qc.rule("W-T-Block", c.EFFECT_TYPING, on=Block)
    def type_block(self, env: c.Env, term: Block) -> c.Typed:
        """D; G ⊢ e : U 1; c   ⟹   D; G ⊢ block(e) : U 1; ⊥"""
        body = self.infer(env, term.body)
        self.require_same("answer", body.type, u.UNIT)
        return c.Typed(term, u.UNIT, body.uses, (body,))

    # The direct semantics

    holes = {**c.Control.holes, Block: ("body",)}

    @qc.rule("Block", qc.REDUCTION, on=Block)
    def leave(self, redex: Block, config: qc.Config) -> qc.Term | None:
        """block(v) ⟼ v"""
        return redex.body if self.is_value(redex.body) else None

    @qc.rule("Twice", qc.REDUCTION, on=Block)
    def repeat(self, redex: Block, config: qc.Config) -> qc.Term | None:
        """E has no block   ⟹   block(E[twice]) ⟼ block(E[block(E[⟨⟩])])"""
        context, focus = self.decompose(redex.body) or ((), None)
        if not isinstance(focus, Twice) or any(isinstance(f.parent, Block) for f in context):
            return None
        return Block(c.plug(context, Block(c.plug(context, u.Unit(u.U)))))

    # Definition 8.2, and the translation of the two operators

    def effect_qualifier(self, effect: c.Effect) -> u.Qualifier:
        return u.L if effect is c.PURE else u.R

    def answer_types(self, base: u.Type, effect: c.Effect) -> tuple[u.Type, u.Type]:
        return u.UNIT, u.UNIT

    def done(self, result: u.Type) -> qc.Term:
        return u.Lam(u.L, "x", result, u.Unit(u.U))

    @qc.rule("CCoS-Twice", c.TRANSLATION, on=Twice)
    def translate_twice(self, term: Twice, typed: c.Typed, after: c.Continuation) -> qc.Term:
        """⟦twice⟧ = λy. y (y ⟨⟩)"""
        y = self.setting.y
        return u.App(y, u.App(y, u.Unit(u.U)))

    @qc.rule("CCoS-Block", c.TRANSLATION, on=Block)
    def translate_block(self, term: Block, typed: c.Typed, after: c.Continuation) -> qc.Term:
        """⟦block(e)⟧ = λy. y (⟦e⟧ (λx. x))"""
        x, y = self.setting.x, self.setting.y
        return u.App(y, self.then(typed.parts[0], after.base, x.name, x))


class TwiceMaker(c.ControlMaker):
    def elements(self, scope: c.Scope) -> Sequence[u.TypeLevel]:
        return [COPYING]

    def effect_with(self, scope: c.Scope, elements: Sequence[u.TypeLevel]) -> c.Effect:
        return COPYING

    def tolerates(self, element: u.TypeLevel) -> u.Qualifier:
        return u.R

    def operator(self, scope: c.Scope, size: int, goal: u.Type) -> c.Made:
        return self.converted(scope, c.Made(Twice(), u.UNIT, {}, COPYING), goal)

    def delimit(self, scope: c.Scope, made: c.Made, size: int) -> c.Made:
        body = self.converted(scope, made, u.UNIT)
        return c.Made(Block(body.term), u.UNIT, body.uses)


CALCULUS = c.control_calculus("ural-twice", SYNTAX, Repeating, TwiceMaker)
