"""The grammar of `#lang numlin`."""

from collections.abc import Callable

from qualcheck import InputError, Node, Syntax
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.primitives import PRIMITIVES
from qualcheck_drafts.numlin.printing import form

GRAMMAR = r"""
?start: term

?term: "let" NAME "=" term "in" term                          -> let
     | "let" "(" ")" "=" term "in" term                       -> let_unit
     | "let" "Many" NAME "=" term "in" term                   -> let_many
     | "let" "(" NAME "," NAME ")" "=" term "in" term         -> let_pair
     | "if" term "then" term "else" term                      -> if
     | "fun" "(" NAME ":" type ")" "=>" term                  -> lam
     | "Fun" NAME "=>" term                                   -> gen
     | "fix" NAME "(" NAME ":" type ")" ":" type "=>" term    -> fix
     | call
?call: call atom -> app | call "[" permission "]" -> spc | "Many" atom -> many | atom
?atom: NAME -> var | primitive | INTEGER -> integer | ELEMENT -> element
     | "(" ")" -> unit | "true" -> true | "false" -> false
     | "(" term "," term ")" -> pair | "(" term ")"

?type: "forall" NAME "." type -> forall | product "->" type -> arrow | product
?product: simple "*" product -> tensor | simple
?simple: base | "mat" "[" permission "]" -> matrix | "!" simple -> bang | "(" type ")"
!base: "unit" | "bool" | "int" | "elt"

?permission: NAME -> permission_var | "Z" -> whole | "S" permission -> half | "(" permission ")"

INTEGER.2: /-?[0-9]+(?![\w'.])/
ELEMENT.2: /-?[0-9]+\.[0-9]+/
!primitive: """ + " | ".join(f'"{name}"' for name in PRIMITIVES)


def _integer(digits: str) -> t.Integer:
    if len(digits) > len(str(t.INTEGERS.start)) or int(digits) not in t.INTEGERS:
        raise InputError("this integer does not fit in 64 bits")
    return t.Integer(int(digits))


BUILD: dict[str, Callable[..., Node]] = {
    "let": t.Let,
    "let_unit": t.LetUnit,
    "let_many": t.LetMany,
    "let_pair": t.LetPair,
    "if": t.If,
    "lam": t.Lam,
    "gen": t.Gen,
    "fix": t.Fix,
    "app": t.App,
    "spc": t.Spc,
    "many": t.Many,
    "var": t.Var,
    "primitive": t.Primitive,
    "integer": _integer,
    "element": t.Element,
    "unit": t.Unit,
    "true": t.TrueLiteral,
    "false": t.FalseLiteral,
    "pair": t.Pair,
    "forall": t.Forall,
    "arrow": t.Arrow,
    "tensor": t.Tensor,
    "matrix": t.Matrix,
    "bang": t.Bang,
    "base": t.Base,
    "permission_var": t.PermissionVar,
    "whole": t.Whole,
    "half": t.Half,
}

SYNTAX = Syntax(GRAMMAR, BUILD, form)
