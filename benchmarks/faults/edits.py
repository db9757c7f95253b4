"""Every one-place edit of some Python source, by a fixed set of operators.

General mutation tools change arithmetic and constants, of which rules have few. These operators
also drop a premise, exchange two operands, and put `left` for `right`. Annotations keep most edits
well typed, since one that merely crashes teaches nothing.
"""

import ast
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

_OPPOSITES = (
    (ast.Eq, ast.NotEq),
    (ast.Is, ast.IsNot),
    (ast.In, ast.NotIn),
    (ast.Lt, ast.LtE),
    (ast.Gt, ast.GtE),
)
_COMPARISONS: dict[type, type] = {
    pair[side]: pair[1 - side] for pair in _OPPOSITES for side in (0, 1)
}
_PAIRS = (
    "left right, first second, domain codomain, lower upper, before after, old new, any all, "
    "min max, join meet, negative positive, left_name right_name, U A, A L, R A, R U, R L, "
    "CO CONTRA, CO INVARIANT, OMNI INVARIANT, BLESSED DEFUNCT, split share"
)
_TWINS = [pair[::way] for pair in map(str.split, _PAIRS.split(", ")) for way in (1, -1)]
_WORDING = ("message", "why", "what")


@dataclass(frozen=True)
class Edit:
    operator: str
    scope: str
    """The class and function that it is in."""
    node: ast.expr | ast.stmt
    new: str

    def applied(self, source: str) -> str:
        """Every line keeps its number."""
        node, lines = self.node, source.encode().splitlines(keepends=True)
        last = node.end_lineno or node.lineno
        padded = self.new + "\n" * (last - node.lineno)
        text = f"({padded})" if isinstance(node, ast.expr) else padded
        before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        after = lines[last - 1][node.end_col_offset :] + b"".join(lines[last:])
        return f"{before.decode()}{text}{after.decode()}"


class Editor:
    """For one calculus, whose sources say what its functions take and give."""

    def __init__(self, sources: Iterable[str]) -> None:
        nodes = [each for source in sources for each in ast.walk(ast.parse(source))]
        self.functions = {each.name: each for each in nodes if isinstance(each, ast.FunctionDef)}
        self.attributes = {each.attr for each in nodes if isinstance(each, ast.Attribute)}

    def edits(self, source: str) -> Iterator[Edit]:
        tree = ast.parse(source)
        imported = {each.asname or each.name for each in _all(tree, ast.alias)}
        for scope, root in _scopes(tree, ""):
            names = {each.id for each in _all(root, ast.Name)} | imported
            names |= {each.arg for each in _all(root, ast.arg)} | {"any", "all", "min", "max"}
            for node in _editable(root):
                for operator, place, new in self._edits_of(node, names):
                    text = new if isinstance(new, str) else ast.unparse(new)
                    if text != ast.unparse(place):
                        yield Edit(operator, scope, place, text)

    def _edits_of(self, node: ast.AST, names: set[str]) -> Iterator[tuple[str, Any, Any]]:
        match node:
            case ast.If(test) | ast.IfExp(test) | ast.comprehension(ifs=[test, *_]):
                yield from (("condition", test, each) for each in ("True", "False"))
            case ast.Compare(ops=[op]) if type(op) in _COMPARISONS:
                yield "comparison", node, _with(node, ops=[_COMPARISONS[type(op)]()])
            case ast.BoolOp(op, values):
                other = ast.Or() if isinstance(op, ast.And) else ast.And()
                yield "connective", node, _with(node, op=other)
                for kept in _each_without_one(values):
                    yield "operand", node, _with(node, values=kept) if kept[1:] else kept[0]
            case ast.BinOp(left, ast.BitOr() | ast.BitAnd() | ast.Add() | ast.Sub(), right):
                yield from (("operand", node, each) for each in (left, right))
            case ast.UnaryOp(ast.Not(), operand):
                yield "negation", node, operand
            case ast.Constant(bool(value)):
                yield "constant", node, str(not value)
            case ast.Expr(ast.Call(func)) if _called(func) != "reject":
                yield "statement", node, "pass"
            case ast.AugAssign() | ast.Delete():
                yield "statement", node, "pass"
            case ast.Dict(keys, values) if None in keys and len(keys) > 1:
                for kept in _each_without_one(list(zip(keys, values, strict=True))):
                    yield "item", node, ast.Dict([k for k, _ in kept], [v for _, v in kept])
            case ast.Tuple(items, ast.Load()) if len(items) > 1 and all(map(_is_listed, items)):
                for kept in _each_without_one(items):
                    yield "item", node, _with(node, elts=kept)
            case ast.Name(name, ast.Load()):
                yield from (("twin", node, b) for a, b in _TWINS if a == name and b in names)
            case ast.Attribute(attr=name, ctx=ast.Load()):
                twins = (b for a, b in _TWINS if a == name and b in self.attributes)
                yield from (("twin", node, _with(node, attr=each)) for each in twins)
            case ast.Call():
                yield from self._edits_of_call(node)

    def _edits_of_call(self, call: ast.Call) -> Iterator[tuple[str, Any, Any]]:
        arguments, function = call.args, self.functions.get(_called(call.func))
        taken = [each for each in function.args.args if each.arg != "self"] if function else []
        types = [ast.dump(each.annotation) if each.annotation else "" for each in taken]
        for at, (one, other) in enumerate(pairwise(arguments[: _before_wording(call)])):
            declared = at + 1 < len(types) and types[at] == types[at + 1]
            if declared or [_called(one), _called(other)] in _TWINS:
                exchanged = [*arguments[:at], other, one, *arguments[at + 2 :]]
                yield "exchange", call, _with(call, args=exchanged)
        if function and function.returns:
            for argument, type_ in zip(arguments, types, strict=False):
                if type_ == ast.dump(function.returns) and not isinstance(argument, ast.Starred):
                    yield "call", call, argument


def _all(tree: ast.AST, kind: type) -> list[Any]:
    return [each for each in ast.walk(tree) if isinstance(each, kind)]


def _with(node: ast.AST, **changes: object) -> ast.AST:
    made = copy(node)
    vars(made).update(changes)
    return made


def _each_without_one(items: list[Any]) -> Iterator[list[Any]]:
    return (items[:at] + items[at + 1 :] for at in range(len(items)))


def _called(node: ast.AST) -> str:
    return getattr(node, "attr", getattr(node, "id", ""))


def _is_listed(item: ast.expr) -> bool:
    """An item of a table, such as a form's holes or the classes of value."""
    if isinstance(item, ast.Constant):
        return isinstance(item.value, str)
    return _called(item)[:1].isupper()


def _scopes(owner: ast.Module | ast.ClassDef, prefix: str) -> Iterator[tuple[str, ast.AST]]:
    for each in owner.body:
        if isinstance(each, ast.ClassDef):
            yield from _scopes(each, f"{each.name}.")
        elif isinstance(each, ast.FunctionDef) and not each.name.startswith("__"):
            if not all(map(_is_wording, [e.value for e in _all(each, ast.Return)] or [each])):
                yield prefix + each.name, each
        elif isinstance(each, ast.Assign) and not isinstance(each.value, ast.Subscript | ast.BinOp):
            yield prefix + _called(each.targets[0]), each


def _before_wording(call: ast.Call) -> int:
    """How many arguments come before the message, whose wording is no part of the rules."""
    return next((at for at, each in enumerate(call.args) if _is_wording(each)), len(call.args))


def _is_wording(node: ast.AST) -> bool:
    sentence = isinstance(node, ast.Constant) and " " in str(node.value)
    return sentence or isinstance(node, ast.JoinedStr) or _called(node) in _WORDING


def _editable(node: ast.AST) -> Iterator[ast.AST]:
    """All but annotations, decorators, patterns, assertions and messages."""
    parts: Iterable[ast.AST | None]
    match node:
        case ast.Assert() | ast.pattern() | ast.JoinedStr():
            return
        case ast.keyword("strict"):
            return
        case ast.Assign([ast.Name(name)]) if name in _WORDING:
            return
        case ast.FunctionDef():
            parts = node.body
        case ast.AnnAssign():
            parts = [node.value]
        case ast.Call():
            parts = [node.func, *node.args[: _before_wording(node)], *node.keywords]
        case _:
            parts = ast.iter_child_nodes(node)
    yield node
    for part in filter(None, parts):
        yield from _editable(part)
