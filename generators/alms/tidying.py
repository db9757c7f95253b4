"""Shrinking moves that change a whole program in several places at once.

None need keep its meaning, or avoid capture: a candidate stands only if it still fails.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from calculi.alms import terms as t
from calculi.alms.analysis import is_value
from calculi.shared.nodes import Node, Term, map_children, updated, walk

Statements = Sequence[t.Declaration]

_MOST_PLACES = 4
_MENTIONS = (t.Var, t.Constructor, t.ConstructorPattern, t.TypeName, t.ModuleName, t.SignatureName)
_STRICT: dict[type, tuple[str, ...]] = {
    t.Annotated: ("term",),
    t.Cast: ("term",),
    t.App: ("function", "argument"),
}


def rearranged(program: t.Program) -> Iterator[t.Program]:
    last = () if program.result is None else (_statement(program.result),)
    used = _mentioned(program)
    written = [_unnamed(used, each) for each in (*program.declarations, *last)]
    flat = [each for declaration in written for each in _flattened(declaration)]
    yield _program(flat)
    for lines in (written, flat) if len(flat) > len(written) else (written,):
        yield _pruned(_program(lines))
        for at in range(len(lines)):
            for rest in _without(lines[at], lines[at + 1 :]):
                yield _pruned(_program([*lines[:at], *rest]))
    yield from _specialised(program)
    yield _without_numbers(program)
    for each in walk(program):
        if isinstance(each, t.Alternative) and each.argument is not None:
            yield _emptied(program, each.name)
        # What `local` hides is often just passed on.
        for line in each.hidden if isinstance(each, t.Local) else ():
            if isinstance(line, t.Define) and isinstance(line.pattern, t.Bind):
                for value in (line.term, t.Var("id")):
                    yield _pruned(inlined(program, line.pattern.name, value))


def inlined(part: Any, name: str, value: Term) -> Any:
    return _replaced(part, t.Var(name), value)


def _replaced(part: Any, old: Node, new: Node) -> Any:
    return new if part == old else map_children(part, lambda each: _replaced(each, old, new))


def _statement(term: Term) -> t.Define:
    return t.Define(t.Wildcard(), term)


def _unnamed(used: set[str], line: t.Declaration) -> t.Declaration:
    match line:
        case t.Define(t.Bind(name), bound) if name not in used:
            return _statement(bound)
    return line


def _without_numbers(part: Any) -> Any:
    """With () for int, `delete` is enough to use up a cell."""
    match part:
        case t.App(t.Var("snd"), t.App(t.App(t.Var("swap"), cell))):
            return t.App(t.Var("delete"), _without_numbers(cell))
        case t.App(t.App(t.Var("+"), first), second):
            return t.let(t.Wildcard(), _without_numbers(first), _without_numbers(second))
        case t.Literal("int"):
            return t.Constructor(t.UNIT)
        case t.TypeName("int"):
            return t.TypeName("unit")
        case t.LiteralPattern():
            return part
        case t.Match(t.Literal() as subject, cases):
            return t.Match(subject, tuple(map(_without_numbers, cases)))
    return map_children(part, _without_numbers)


def _emptied(part: Any, name: str) -> Any:
    """The constructor takes no argument."""
    match part:
        case t.App(t.Constructor(path) as bare) if _last(path) == name:
            return bare
        case t.Alternative(path) | t.ConstructorPattern(path) if _last(path) == name:
            return updated(part, argument=None)
    return map_children(part, lambda each: _emptied(each, name))


def _program(lines: Statements) -> t.Program:
    match lines:
        case [*others, t.Define(t.Wildcard(), result)]:
            return t.Program(tuple(others), result)
    return t.Program(tuple(lines))


def _is_threaded(part: Node) -> bool:
    return any(isinstance(each, t.Threaded) for each in walk(part))


def _hoisted(term: Term) -> tuple[t.Declaration, Term] | None:
    """A `let` that the term is sure to run, and the term without it."""
    if isinstance(term, t.Let):
        first = term.declaration
        threads = isinstance(first, t.Define) and _is_threaded(first.pattern)
        return None if threads else (first, term.body)
    for field in _STRICT.get(type(term), ()):
        if found := _hoisted(getattr(term, field)):
            return found[0], updated(term, **{field: found[1]})
    return None


def _flattened(line: t.Declaration) -> list[t.Declaration]:
    """A declaration needs no `let`, `+` or pair to put it before the next."""
    parts: Statements
    match line:
        case t.Define(pattern, bound) if hoisted := _hoisted(bound):
            parts = hoisted[0], t.Define(pattern, hoisted[1])
        case t.Define(
            pattern,
            t.App(t.Function((t.Case(inner, body),)), bound)
            | t.Match(bound, (t.Case(inner, body),)),
        ) if not _is_threaded(inner):
            parts = t.Define(inner, bound), t.Define(pattern, body)
        case t.Define(t.Wildcard(), t.Pair(one, other) | t.App(t.App(t.Var("+"), one), other)):
            parts = _statement(one), _statement(other)
        case t.Define(t.Wildcard(), t.Record(fields) as record) if not record.additive:
            parts = [_statement(each) for _, each in fields]
        case t.Define(t.PairPattern(left, right), t.Pair(one, other)):
            parts = t.Define(left, one), t.Define(right, other)
        case _:
            return [line]
    return [each for part in parts for each in _flattened(part)]


def _without(line: t.Declaration, rest: Statements) -> Iterator[Statements]:
    """What may stand for a declaration and those after it."""
    yield rest
    yield [line]
    whole = t.Structure(tuple(rest))
    match line:
        case t.Define(t.Bind(name) | t.TypedPattern(t.Bind(name)), bound):
            yield inlined(whole, name, bound).declarations
        case t.Define(t.Wildcard(), done):  # it may do as an argument that nothing looks at
            literals = (each for each in walk(whole) if _takes_literal(each))
            for call in islice(literals, _MOST_PLACES):
                yield _swapped(whole, call, updated(call, argument=done)).declarations
        case t.DefineModule(name, t.Structure(body) | t.Sealed(t.Structure(body))):
            yield [*body, *_unqualified(whole, f"{name}.").declarations]


def _takes_literal(part: Node) -> bool:
    return isinstance(part, t.App) and isinstance(part.argument, t.Literal | t.Constructor)


def _swapped(part: Any, old: Node, new: Node) -> Any:
    return new if part is old else map_children(part, lambda each: _swapped(each, old, new))


def _unqualified(part: Any, prefix: str) -> Any:
    part = map_children(part, lambda each: _unqualified(each, prefix))
    name = getattr(part, "name", "")
    return updated(part, name=name.removeprefix(prefix)) if name.startswith(prefix) else part


def _last(name: str) -> str:
    return t.split_path(name)[1]


def _pruned(program: t.Program) -> t.Program:
    """Without the values, specifications, modules and signatures that nothing names."""
    while True:
        smaller: t.Program = _keeping(_mentioned(program), program)
        if smaller == program:
            return program
        program = smaller


def _mentioned(program: t.Program) -> set[str]:
    paths = (t.split_path(each.name) for each in walk(program) if isinstance(each, _MENTIONS))
    return {name for modules, last in paths for name in (*modules, last)}


def _keeping(used: set[str], part: Any) -> Any:
    if isinstance(part, t.Written | t.Pattern):
        return part
    part = map_children(part, lambda each: _keeping(used, each))
    if isinstance(part, t.Let) and not _is_needed(used, part.declaration):
        return part.body
    for field in ("declarations", "hidden", "body"):
        if isinstance(lines := getattr(part, field, None), tuple):
            kept = [each for line in lines for each in _exposed(line) if _is_needed(used, each)]
            part = updated(part, **{field: tuple(kept)})
    return part


def _exposed(line: t.Declaration) -> Statements:
    return line.body if isinstance(line, t.Local) and not line.hidden else (line,)


def _is_needed(used: set[str], line: t.Declaration) -> bool:
    match line:
        case t.Define(t.Bind(name), bound):
            return name in used or not is_value(bound)
        case t.ValueSpec(name) | t.DefineModule(name) | t.DefineSignature(name):
            return name in used
        case t.Local(_, body):
            return bool(body)
    return True


def _specialised(program: t.Program) -> Iterator[t.Program]:
    """A function loses its first parameter: in its definition, its specification and each call."""
    calls = (each for each in walk(program) if isinstance(each, t.App))
    named = {_last(e.function.name): e.argument for e in calls if isinstance(e.function, t.Var)}
    defined = {each.name for each in walk(program) if isinstance(each, t.Bind)}
    for name, given in named.items():
        for outright in (True, False) if name in defined else ():
            yield _pruned(_applied(program, name, given, outright))


def _applied(part: Any, name: str, given: Term, outright: bool) -> Any:
    """If `outright`, the function is taken to give back what it is given."""
    part = map_children(part, lambda each: _applied(each, name, given, outright))
    match part:
        case t.App(t.Var(path) as function) if _last(path) == name:
            return function
        case t.ValueSpec(found, t.TypeArrow(_, _, rest)) if found == name:
            return t.ValueSpec(name, rest)
        case t.Define(t.Bind(found), function) if found == name:
            return updated(part, term=given if outright else _result(function, given))
    return part


def _result(function: Term, given: Term) -> Term:
    match function:
        case t.Function((t.Case(t.Bind(name) | t.TypedPattern(t.Bind(name)), body),)):
            made: Term = inlined(body, name, given)
            return made
        case t.Function((t.Case(_, body),)):
            return body
    return t.App(function, given)
