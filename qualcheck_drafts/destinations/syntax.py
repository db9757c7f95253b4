"""The concrete syntax."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from qualcheck import InputError, Location, Syntax, Term, substitute
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.printing import form

GRAMMAR = r"""
?start: term
    | "store" [cell ("," cell)*] "in" term -> command
    | "assume" [entry ("," entry)*] "in" term "with" NAME ":=" term -> substitution

cell: label "=" "<" term "," term ">" -> closed
    | label "=" "<" "[" "]" "," term ">" -> open
entry: NAME mode ":" type -> binding
    | label ":" type -> label_entry

?term: "fun" mode "(" NAME ":" type ")" "=>" term -> lam
    | "let" mode NAME "=" term "in" term -> let
    | "let" mode "(" NAME "," NAME ")" "=" term "in" term -> pat_prod
    | "case" mode term "of" "inl" NAME "=>" term "|" "inr" NAME "=>" term -> pat_sum
    | "mapL" ["^" MODE] NAME "=" term "in" term -> map_left
    | "type" NAME "=" type "in" term -> abbreviation
    | fill ";" term -> pat_unit
    | fill
?fill: fill "<|" "(" ")" -> fill_unit
    | fill "<|" "inl" -> fill_inl
    | fill "<|" "inr" -> fill_inr
    | fill "<|" "(" "," ")" -> fill_prod
    | fill "<|." call -> fill_comp
    | call
?call: call atom -> app
    | "to" atom -> to
    | "from" atom -> from
    | "inl" "[" type "]" atom -> inl
    | "inr" "[" type "]" atom -> inr
    | atom
?atom: NAME -> var
    | label -> location
    | HOLE "[" type "]" -> hole
    | DESTINATION "[" type "]" -> destination
    | "alloc" "[" type "]" -> alloc
    | "(" ")" -> unit
    | "(" term "," term ")" -> pair
    | "(" term ")"

?type: ampar "-{" MODE "}>" type -> arrow
    | ampar "->" type -> global_arrow
    | ampar
?ampar: sum "><" ampar -> ampar_type | sum
?sum: product "+" sum -> sum_type | product
?product: simple "*" product -> product_type | simple
?simple: "1" -> one
    | NAME -> type_name
    | "dest" simple -> dest
    | "(" type ")"

mode: ["^" MODE]
label: LABEL
MODE: /[LFG]/
LABEL.2: /[ℓ$][0-9]{1,9}\b/
HOLE: /\?h[0-9]{1,9}\b/
DESTINATION: /@h[0-9]{1,9}\b/
"""


def _require_distinct(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{name} is declared more than once")


def _command(*parts: Any) -> t.Command:
    cells = tuple(each for each in parts if isinstance(each, t.Cell))
    _require_distinct(cell.label for cell in cells)
    return t.Command(cells, parts[-1])


def _substitution(*parts: Any) -> t.Substitution:
    variables = tuple(each for each in parts if isinstance(each, t.Binding))
    labels = tuple(each for each in parts if isinstance(each, t.Signed))
    _require_distinct([each.name for each in variables] + [each.name for each in labels])
    return t.Substitution(variables, labels, *parts[-3:])


def _abbreviation(name: str, meaning: t.Type, body: Term) -> Term:
    if t.TypeName(name) == t.BLANK:
        raise InputError("_ stands for an annotation left out, so it cannot name a type")
    return substitute(body, {t.TypeName(name): meaning})


BUILD: dict[str, Callable[..., Any]] = {
    "command": _command,
    "substitution": _substitution,
    "closed": lambda label, left, right: t.Cell(label, t.Closed(left, right)),
    "open": lambda label, right: t.Cell(label, t.Open(right)),
    "binding": t.Binding,
    "label_entry": lambda label, type_: t.Signed("+", label, type_),
    "lam": lambda mode, name, domain, body: t.Lam(name, mode, domain, body),
    "let": lambda mode, name, subject, body: t.let(name, mode, subject, body),
    "pat_prod": t.PatProd,
    "pat_sum": t.PatSum,
    "map_left": lambda mode, *rest: t.MapL(t.Mode(mode or t.F), *rest),
    "abbreviation": _abbreviation,
    "pat_unit": t.PatUnit,
    "fill_unit": t.FillUnit,
    "fill_inl": t.FillInl,
    "fill_inr": t.FillInr,
    "fill_prod": t.FillProd,
    "fill_comp": t.FillComp,
    "app": t.App,
    "to": t.To,
    "from": t.From,
    "inl": t.Inl,
    "inr": t.Inr,
    "var": t.Var,
    "location": Location,
    "hole": lambda token, type_: t.Hole(token[1:], type_),
    "destination": lambda token, type_: t.Destination(token[1:], type_),
    "alloc": t.Alloc,
    "unit": t.Unit,
    "pair": t.Pair,
    "arrow": lambda domain, mode, codomain: t.Arrow(t.Mode(mode), domain, codomain),
    "global_arrow": lambda domain, codomain: t.Arrow(t.G, domain, codomain),
    "ampar_type": t.Ampar,
    "sum_type": t.Sum,
    "product_type": t.Product,
    "one": t.One,
    "type_name": t.TypeName,
    "dest": t.Dest,
    "mode": lambda letter: t.Mode(letter or t.G),
    "label": lambda token: f"ℓ{token[1:]}",
}

SYNTAX = Syntax(GRAMMAR, BUILD, form, symbols={"⋊": "><", "◁": "<|", "•": ".", "□": "[]"})
