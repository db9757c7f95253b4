"""The generator's own view of types: how to make a value of each, and how to use one up."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

from calculi.alms import terms as t
from calculi.shared.nodes import Term
from generators.alms.templates import declarations, term, total, written
from generators.shared.choices import Choices
from generators.shared.slips import Slips


@dataclass(frozen=True)
class Sort:
    """A function, or something made by `making` and used by `using` from its `parts`.

    In those templates `a` and `b` are the parts, `it` is the whole, and M is its `name`.
    """

    type: str
    parts: tuple[Sort, ...] = ()
    making: str = ""
    using: str = ""
    own: bool | None = None
    """Whether it is affine, if its parts do not decide that."""
    name: str = ""

    @property
    def affine(self) -> bool:
        return any(each.affine for each in self.parts) if self.own is None else self.own

    @property
    def is_function(self) -> bool:
        return not self.making

    def written(self) -> t.Written:
        parts = dict(zip("ab", (each.written() for each in self.parts), strict=False))
        return written(self.type, M=self.name, m=self.name.lower(), **parts)


INT = Sort("int", making="n", using="it")
CELL = Sort("int aref", making="aref n", using="snd (swap it 0)", own=True)


def function(domain: Sort, codomain: Sort, once: bool) -> Sort:
    return Sort("a -A> b" if once else "a -U> b", (domain, codomain), own=once)


# The type, the making, and the using, in which x and y are the parts and `a` and `b` their uses.
_HOLDERS = (
    ("a option", "Some a", "match it with None -> 0 | Some x -> a"),
    ("a * b", "(a, b)", "let (x, y) = it in a + b"),
    ("a list", "[a]", "foldl (fun x sum -> a + sum) 0 it"),
    ("a + b", "Right b", "match it with Left x -> a | Right y -> b"),
    ("{ p : a, q : b }", "{ q = b | { p = a } }", "let { p = x, q = y } = it in a + b"),
    ("{ p : a, q : int }", "{ p = a, q = n }", "let x = it.p in a"),
    ("[ `P of a | `Q of b ]", "`P a", "match it with `Q y -> b | `P x -> a"),
    ("[ `P of b | `P of a ]", "#P (`P a)", "match it with #P y -> b | #P x -> a"),
)
_PACKAGE = "ex `h. `h * (`h -> int)"


class Values(ABC):
    def __init__(self, choices: Choices, slips: Slips) -> None:
        self.choices, self.slip = choices, slips
        self.declarations: list[t.Declaration] = []
        self.names = 0

    @abstractmethod
    def integer(self, size: int) -> Term:
        """A closed term."""

    def name(self, stem: str = "x") -> str:
        self.names += 1
        return f"{stem}{self.names}"

    def declare(self, text: str, **holes: Any) -> None:
        self.declarations += declarations(text, **holes)

    def option(self, options: dict[str, float]) -> str:
        emphasis = self.choices.emphasis
        return self.choices.weighted([(w * emphasis(k), k) for k, w in options.items()])

    def sort(self, depth: int, *, affine: bool = False) -> Sort:
        """With `affine`, one that certainly is."""
        deep = float(depth > 0)
        weights = {"int": 2.0 * (not affine), "cell": 2, "token": 2.5, "function": 3 * deep}
        weights |= {"holder": 3 * deep, "datatype": 1.5 * deep, "sealed": deep, "package": 0.7}
        match self.option(weights):
            case "int":
                return INT
            case "cell":
                return CELL
            case "token":
                return self.token(affine)
            case "function":
                once = affine or self.choices.chance(0.5)
                return function(self.sort(depth - 1), self.sort(depth - 1), once)
            case "package":
                inner = self.sort(0, affine=affine)
                making = f"((a, fun x -> used) : {_PACKAGE})"
                return Sort(_PACKAGE, (inner,), making, "let (h, f) = it in f h", own=True)
            case "holder":
                type, making, using = self.choices.pick(_HOLDERS)
                first, second = self.sort(depth - 1, affine=affine), self.sort(depth - 1)
                if making == "Right b":
                    return Sort(type, (second, first), making, using)
                return Sort(type, (first, second) if "b" in type else (first,), making, using)
            case "datatype":
                return self._datatype(self.sort(depth - 1, affine=affine))
        return self._sealed_holder(self.sort(depth - 1, affine=affine))

    def token(self, affine: bool = True) -> Sort:
        """An abstract type. It may be affine though its representation is not."""
        name, holds_cell = self.name("M"), self.choices.chance(0.3)
        declared = affine or holds_cell or self.choices.chance(0.7)
        understated = self.slip("kind", 0.9)
        holds_cell, declared = holds_cell or understated, declared and not understated
        inside, kind = CELL if holds_cell else INT, " : A" if declared else ""
        holes = {
            "M": name,
            "inside": inside.written(),
            "made": term(inside.making),
            "used": term(inside.using),
        }
        if self.slip.pending not in ("signature", "abstraction", "partial") and self.choices.chance(
            0.25
        ):
            self.declare(
                f"""module M = struct
                  abstype t{kind} = K of inside with let make n = K made let use (K it) = used end
                end""",
                **holes,
            )
            return Sort("M.t", (), "M.make n", "M.use it", declared, name)
        add = f"val add : t -> int {'->' if declared or not holds_cell else '-A>'} int"
        specs = f"sig type t{kind} val make : int -> t val use : t -> int {add} end"
        wrong = 'let use it = ""' if self.slip("signature", 1) else ""
        body = f"""struct
            type t = inside
            local let get it = used with let make n = made let use = get end
            let add it n = n + use it {wrong}
          end"""
        if self.choices.chance(0.5):
            self.declare(
                f"module type S = {specs} module M : S = {body}", S=self.name("S"), **holes
            )
        else:
            self.declare(f"module M = struct open {body} : {specs} end", **holes)
        making = "n" if self.slip("abstraction", 0.9) else "M.make n"
        using = self.choices.pick(("M.use it + 1", "M.add it 1"))
        if declared and self.slip("partial", 0.9):
            using = "let rest = M.add it in rest 1 + rest 2"
        return Sort("M.t", (), making, using, declared, name)

    def shown(self) -> Sort:
        """For a result. It may be a datatype whose signature lists its constructors."""
        hides = self.slip("constructor", 1)
        if not hides and self.choices.chance(0.8):
            return self.sort(1)
        name = self.name("M")
        self.declare(
            f"""module M : sig type t = Low {"" if hides else "| High of int"} val make : int -> t
            end = struct type t = Low | High of int let make n = High n end""",
            M=name,
        )
        return Sort("M.t", (), "M.make n", "match it with M.Low -> 0 | _ -> 1", name=name)

    def _datatype(self, part: Sort) -> Sort:
        name = self.name("M")
        if self.choices.chance(0.5):
            self.declare("module M = struct type `a t = Empty | Full of int * `a end", M=name)
            using = "match it with M.Empty -> 0 | M.Full (_, x) -> a"
            return Sort("a M.t", (part,), "M.Full (n, a)", using, name=name)
        self.declare(
            "module M = struct type (`a, `b) t = Here of `a | Flip of (`b, `a) t end", M=name
        )
        using = "match it with M.Flip (M.Here x) -> a | _ -> 0"
        return Sort("(int, a) M.t", (part,), "M.Flip (M.Here a)", using, name=name)

    def _sealed_holder(self, part: Sort) -> Sort:
        name, understated = self.name("M"), part.affine and self.slip("kind", 0.9)
        self.declare(
            f"""module M : sig
              type +`a t{"" if understated else " : `a"}
              val hide : `a -> `a t
              val show : `a t -> `a
            end = struct type `a t = `a * int let hide it = (it, 0) let show (it, _) = it end""",
            M=name,
        )
        own = False if understated else None
        return Sort("a M.t", (part,), "M.hide a", "let x = M.show it in a", own, name)

    def make(self, sort: Sort, size: int) -> Term:
        if sort.is_function:
            return self._function(sort, size)
        share = size // (len(sort.parts) + 1)
        holes: dict[str, Any] = {"M": sort.name, "x": self.name()}
        words = sort.making.replace(",", " ").replace("(", " ").replace(")", " ").replace("]", " ")
        for hole, part in zip("ab", sort.parts, strict=False):
            if hole in words.replace("[", " ").split():
                holes[hole] = self.make(part, share)
        if "n" in words.split():
            holes["n"] = self.integer(share)
        if "used" in sort.making:
            holes["used"] = self.use(t.Var(holes["x"]), sort.parts[0])
        return term(sort.making, **holes)

    def _function(self, sort: Sort, size: int) -> Term:
        """It uses up its argument, and whatever it closes over."""
        (domain, codomain), x, y = sort.parts, self.name(), self.name()
        holds = (sort.affine and self.choices.chance(0.85)) or self.slip("capture")
        held = self.sort(0, affine=True) if holds else None
        uses = [self.use(t.Var(x), domain) for _ in range(self.times(domain))]
        uses += [self.use(t.Var(y), held)] if held else []
        pattern: t.Pattern = t.Bind(x)
        if self.choices.chance(0.6) or _needs_annotation(domain):
            pattern = t.TypedPattern(pattern, domain.written())
        result = self.make(codomain, size // 2)
        body = (
            total(*uses, result) if codomain == INT else t.let(t.Wildcard(), total(*uses), result)
        )
        made = t.function(pattern, body)
        return t.let(t.Bind(y), self.make(held, size // 3), made) if held else made

    def times(self, sort: Sort) -> int:
        """How often to use a variable."""
        return 1 + (self.slip("reuse") if sort.affine else self.choices.chance(0.4))

    def use(self, whole: Term, sort: Sort) -> Term:
        """An integer, computed from all that the value holds. The term appears in it once."""
        if sort.is_function:
            (domain, codomain), name = sort.parts, self.name("f")
            count = self.times(sort)
            callee = t.Var(name) if count > 1 else whole
            calls = [self.use(t.App(callee, self.make(domain, 1)), codomain) for _ in range(count)]
            return t.let(t.Bind(name), whole, total(*calls)) if count > 1 else calls[0]
        holes: dict[str, Any] = {"M": sort.name, "it": whole}
        for variable, hole, part in zip("xy", "ab", sort.parts, strict=False):
            if sort.type != _PACKAGE:
                holes[variable] = self.name()
                holes[hole] = self.use(t.Var(holes[variable]), part)
        return term(sort.using, **holes)

    def requalified(self, sort: Sort) -> Sort:
        """With other qualifiers on the arrows that a contract reaches."""
        if not sort.is_function:
            return sort
        domain, codomain = map(self.requalified, sort.parts)
        return function(domain, codomain, sort.affine != self.choices.chance(0.5))

    def widened(self, sort: Sort, *, up: bool = True) -> Sort:
        """A supertype. As a near miss, an arrow goes the wrong way."""
        if not sort.is_function:
            return (
                replace(sort, parts=tuple(self.widened(each, up=up) for each in sort.parts))
                if sort.type != _PACKAGE
                else sort
            )
        domain, codomain = sort.parts
        once = up if self.choices.chance(0.5) else sort.affine
        if sort.affine == up and self.slip("subtype", 0.9):
            once = not up
        return function(self.widened(domain, up=not up), self.widened(codomain, up=up), once)


def _needs_annotation(sort: Sort) -> bool:
    return sort.type == _PACKAGE or any(map(_needs_annotation, sort.parts))
