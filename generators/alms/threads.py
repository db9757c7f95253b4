"""Scopes of implicitly threaded variables, whose steps print, so that their order shows."""

from dataclasses import dataclass, replace

from calculi.alms import terms as t
from calculi.shared.nodes import Term
from generators.alms.sorts import CELL, INT, Sort, Values
from generators.alms.templates import number, term, total


@dataclass(frozen=True)
class _Scope:
    sort: Sort
    step: str
    """A function from a number and a state to a number and the next state."""
    variables: tuple[str, ...]
    functions: tuple[str, ...] = ()


class Threads(Values):
    def threaded(self, size: int) -> Term:
        sort = self.choices.pick((INT, INT, CELL)) if self.choices.chance(0.8) else self.token()
        step = self.name("step")
        made = term(sort.making, M=sort.name, n=term("n + 1"))
        used = term(sort.using, M=sort.name)
        self.declare(
            "let f k it = let n = k + used in print n; (n, made)", f=step, made=made, used=used
        )
        return self._open(_Scope(sort, step, ()), size)

    def _open(self, outer: _Scope, size: int) -> Term:
        """A scope, and then a use of all that it gives back."""
        names = [self.name() for _ in range(self.choices.between(1, 2))]
        sort, x, y = outer.sort, names[0], names[-1]
        as_function = not outer.variables and self.choices.chance(0.4)
        body = self._statement(replace(outer, variables=(*outer.variables, *names)), size)
        ends = [self.use(t.Var(each), sort) for each in names]
        if len(names) == 1 and self.choices.chance(0.4):  # the variable is taken, and ends as ()
            taken = self.choices.pick(("x", "snd (0, x)", "(fun () -> x) ()"))
            used = self.use(t.Var("it"), sort)
            body = total(body, term(f"let it = {taken} in used", x=x, used=used))
            ends = [term("string_length (string_of x)", x=x)]
        pattern = "x" if len(names) == 1 else "(x, y)"
        start = self.make(sort if len(names) == 1 else Sort("", (sort, sort), "(a, b)"), 2)
        scope = (
            f"(fun !{pattern} -> body) start" if as_function else f"let !{pattern} = start in body"
        )
        whole = term(scope, x=x, y=y, body=body, start=start)
        text = f"let (result, {pattern}) = whole in result + ends"
        return term(text, x=x, y=y, whole=whole, ends=total(*ends))

    def _statement(self, scope: _Scope, size: int) -> Term:
        choices, x = self.choices, self.choices.pick(scope.variables)
        holes = {"x": x, "step": scope.step, "n": number(choices.below(4))}
        big = float(size > 2)
        weights = {"step": 1.5, "call": 3.0 * bool(scope.functions), "sum": 3 * big, "noisy": big}
        weights |= dict.fromkeys(("nested", "if", "let", "function", "loop", "rebind"), big)
        choice = self.option(weights | {"inner scope": 0.4 * big})
        if choice == "step":
            return term("step n x", **holes)
        if choice == "call":
            return term("f n", f=choices.pick(scope.functions), **holes)
        if choice == "inner scope":
            return self._open(scope, size // 2)
        name, later = self.name(), scope
        if choice in ("function", "loop"):
            later = replace(scope, functions=(*scope.functions, name))
        first = self._statement(scope, size // 2 - 1)
        second = self._statement(later, size // 2)
        text = {
            "sum": "first - second",
            "noisy": "(print n; n) + first + second",
            "nested": "step first x + second",
            "if": "if first % 2 == 0 then second else step n x",
            "let": "let v = first in step v x; v + second",
            "function": "let v k = step k x + first in v n + second",
            "loop": "let rec v k = if k <= 0 then first else step k x; v (k - 2) in v n + second",
            "rebind": "first + (match x with x -> second)",
        }[choice]
        return term(text, v=name, first=first, second=second, **holes)
