"""The grammar of `#lang capabilities`."""

from collections.abc import Callable
from typing import Any

from qualcheck import Syntax, Term
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.printing import form


def _one_of(words: tuple[str, ...]) -> str:
    return " | ".join(f'"{word}"' for word in words)


GRAMMAR = f"""
!resource: {_one_of(t.RESOURCES)}
!operation: {_one_of(t.OPERATIONS)}
""" + r"""
?start: term
      | "include" context "|-" effect "<=" effect     -> inclusion
      | "imported" type "with" effect                 -> imported
      | "exported" type "with" effect                 -> exported
      | "annotate" effect term                        -> annotation

?term: "fun" "(" NAME ":" type ")" "=>" term          -> lam
     | "Fun" "(" NAME "<:" type ")" "=>" term         -> type_lam
     | "Fun" "(" NAME "<=" effect ")" "=>" term       -> effect_lam
     | "let" NAME ":" type "=" term "in" term         -> let
     | "import" effect bindings "in" term             -> import
     | call
?call: call atom -> app | call "[" type "]" -> type_app | call effect -> effect_app | atom
?atom: NAME -> var | "unit" -> unit | resource -> resource_literal
     | atom "." operation -> operation_call | "(" term ")"
bindings: (binding ("," binding)*)?
binding: NAME ":" type "=" term

?type: "forall" NAME "<:" type "." type ["caps" effect]       -> forall_type
     | "forall" NAME "<=" effect "." type ["caps" effect]     -> forall_effect
     | simple "-" effect ">" type -> arrow | simple "->" type -> pure_arrow | simple
?simple: "Unit" -> unit_type | NAME -> type_var | "(" type ")"
       | "{" (resource ("," resource)*)? "}" -> resource_set

effect: "{" (member ("," member)*)? "}"
?member: NAME -> effect_var | resource "." operation -> operation_atom
context: (bound ("," bound)*)?
bound: NAME ("<=" | ":") effect
?members: effect | member -> effect
"""  # fmt: skip


def _import(selected: t.Effect, bindings: tuple[tuple[str, t.Capability], ...], body: Term) -> Term:
    names, capabilities = tuple(name for name, _ in bindings), tuple(each for _, each in bindings)
    return t.Import(selected, names, capabilities, body)


BUILD: dict[str, Callable[..., Any]] = {
    "inclusion": t.Inclusion,
    "imported": t.Imported,
    "exported": t.Exported,
    "annotation": t.Annotation,
    "lam": t.Lam,
    "type_lam": t.TypeLam,
    "effect_lam": t.EffectLam,
    "let": lambda name, domain, bound, body: t.App(t.Lam(name, domain, body), bound),
    "import": _import,
    "app": t.App,
    "type_app": t.TypeApp,
    "effect_app": t.EffectApp,
    "var": t.Var,
    "unit": t.Unit,
    "resource_literal": t.Resource,
    "operation_call": t.Call,
    "bindings": lambda *bindings: bindings,
    "binding": lambda name, declared, term: (name, t.Capability(declared, term)),
    "forall_type": lambda name, bound, body, caps: t.ForallType(name, bound, body, caps or t.PURE),
    "forall_effect": lambda name, bound, body, c: t.ForallEffect(name, bound, body, c or t.PURE),
    "arrow": t.Arrow,
    "pure_arrow": lambda domain, codomain: t.Arrow(domain, t.PURE, codomain),
    "unit_type": t.UnitType,
    "type_var": t.TypeVar,
    "resource_set": lambda *names: t.ResourceSet(names),
    "effect": lambda *atoms: t.Effect(atoms),
    "effect_var": t.EffectVar,
    "operation_atom": t.Operation,
    "context": lambda *bounds: bounds,
    "bound": lambda name, upper: t.Bound(t.EffectVar(name), upper),
}

SYNTAX = Syntax(
    GRAMMAR, BUILD, form, starts=("start", "context", "members"), symbols={"⊆": "<=", "∅": "{}"}
)
