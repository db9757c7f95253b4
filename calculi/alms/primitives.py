"""The operations that the libraries are written over. Each is given the machine first."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from calculi.alms import values as v
from calculi.alms.terms import RECORD, spelt
from calculi.alms.values import BOOLEANS, TAGS, Char, Handle, Stuck, raised

if TYPE_CHECKING:
    from calculi.alms.machine import Machine

PRIMITIVES: dict[str, v.Builtin] = {}

_LARGEST = 10**7
"""In bits for an integer, characters for a string, and elements for an array."""


def _define(name: str, function: Callable[..., Any], *takes: type) -> None:
    PRIMITIVES[name] = v.Builtin(name, takes, function)


def _primitive(name: str, *takes: type) -> Callable[[Callable[..., Any]], None]:
    return lambda function: _define(name, function, *takes)


def _pure(name: str, function: Callable[..., Any], *takes: type) -> None:
    def apply(_: Machine, *arguments: Any) -> Any:
        try:
            result = function(*arguments)
        except (ArithmeticError, ValueError):
            shown = " ".join(v.show(each, nested=True)[:40] for each in arguments)
            raise raised("Failure", f"{name} {shown} has no value") from None
        return BOOLEANS[result] if isinstance(result, bool) else result

    _define(name, apply, *takes)


def _bounded(size: int, make: Callable[[], Any]) -> Any:
    if not 0 <= size <= _LARGEST:
        raise raised("Failure", f"a size must be between 0 and {_LARGEST:,}")
    return make()


def _ieee(function: Callable[..., float], limit: Callable[..., float]) -> Callable[..., float]:
    """Where Python would raise, the result is `limit`'s."""

    def total(*numbers: float) -> float:
        try:
            return function(*numbers)
        except (ArithmeticError, ValueError):
            return limit(*numbers)

    return total


def _number(kind: Callable[[str], Any], pattern: str) -> Callable[[str], Any]:
    return lambda text: kind(text.strip() if re.fullmatch(pattern, text.strip()) else "")


def _character(code: int) -> Char:
    return Char(chr(code).encode().decode())


def _implode(items: Any) -> str:
    characters = v.to_list(items)
    if not all(isinstance(each, Char) for each in characters):
        raise Stuck("implode is given something that is not a character")
    return "".join(characters)


for _name in ("add", "sub", "le", "lt"):
    _pure(_name, getattr(operator, _name), int, int)
    _pure(f"f{_name}", getattr(operator, _name), float, float)
_pure("mul", lambda a, b: _bounded(a.bit_length() + b.bit_length(), lambda: a * b), int, int)
_pure("div", operator.floordiv, int, int)
_pure("mod", operator.mod, int, int)
_pure("fmul", operator.mul, float, float)
_pure("fdiv", _ieee(operator.truediv, lambda a, b: a * math.copysign(math.inf, b)), float, float)
_pure("pow", _ieee(math.pow, lambda a, _: math.nan if a < 0 else math.inf), float, float)
_pure("sqrt", _ieee(math.sqrt, lambda _: math.nan), float)
_pure("log", _ieee(math.log, lambda a: math.nan if a else -math.inf), float)
_pure("float_of_int", float, int)
_pure("int_of_float", round, float)
_pure("int_of_string", _number(lambda text: int(Decimal(text)), r"-?[0-9]+"), str)
_pure("float_of_string", _number(float, r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?"), str)
_pure("char_of_int", _character, int)
_pure("int_of_char", ord, Char)
_pure("explode", lambda text: v.from_list([Char(each) for each in text]), str)
_pure("implode", _implode, v.Data)
_pure("concat", lambda a, b: _bounded(len(a) + len(b), lambda: a + b), str, str)
_pure("string_length", len, str)
_pure("show", v.show, object)
_pure("equal", v.equal, object, object)
_pure("coerce", lambda value: value, object)
_pure("ref", v.Ref, object)
_pure("deref", lambda ref: ref.contents, v.Ref)
_pure("aref", v.AffineRef, object)
_pure("mvar", lambda _: v.MVar(), tuple)
_pure("array", lambda size: _bounded(size, lambda: [()] * size), int)
_pure("size", len, list)
_pure("get", lambda array, at: array[_index(array, at)], list, int)
_pure("variant_label", lambda variant: (variant.depth, variant.label), v.Variant)
_pure("variant_value", lambda variant: variant.argument, v.Variant)
_define("random", lambda machine, _: machine.numbers.getrandbits(31), tuple)
_define("arguments", lambda machine, _: v.from_list(list(machine.world.arguments)), tuple)
_define("fork", lambda machine, thunk: machine.fork(thunk), v.Callee)
_define("kill", lambda machine, thread: machine.kill(thread), v.Thread)
_define("wait", lambda machine, thread: machine.wait(thread), v.Thread)
_define("delay", lambda machine, time: machine.delay(time), int)
_define("exit", lambda machine, status: machine.exit(status), int)
_define("note", lambda machine, event, about: machine.monitor.note(event, about) or (), str, object)


def _index(array: list[Any], at: int) -> int:
    if not 0 <= at < len(array):
        raise ValueError
    return at


@_primitive("field_thunk", int, str, v.Record)
def _field_thunk(_: Machine, depth: int, label: str, record: v.Record) -> object:
    found = [each for name, each in record.fields if name == spelt(label, RECORD)]
    if not (record.additive and 0 <= depth < len(found)):
        raise Stuck("a field is selected from something that lacks it")
    if record.spent:
        raise Stuck("an additive record is used twice")
    record.spent = True
    return found[depth]


@_primitive("raise", v.Data)
def _raise(_: Machine, exception: v.Data) -> None:
    raise v.Raised(exception)


@_primitive("swap", v.Ref, object)
def _swap(_: Machine, ref: v.Ref, new: object) -> object:
    old, ref.contents = ref.contents, new
    return old


@_primitive("release", v.AffineRef)
def _release(_: Machine, ref: v.AffineRef) -> object:
    if not ref.alive:
        raise Stuck("an affine reference is used twice")
    ref.alive = False
    return ref.contents


def _exchange(array: list[Any], at: int, new: object) -> object:
    old, array[at] = array[_index(array, at)], new
    return old


_pure("exchange", _exchange, list, int, object)


@_primitive("take", v.MVar)
def _take(machine: Machine, mvar: v.MVar) -> object:
    if mvar.contents is None:
        machine.block(mvar.waiting)
    taken, mvar.contents = mvar.contents, None
    machine.wake(mvar.waiting)
    return taken


@_primitive("put", v.MVar, object)
def _put(machine: Machine, mvar: v.MVar, value: object) -> object:
    if mvar.contents is not None:
        machine.block(mvar.waiting)
    mvar.contents = value
    machine.wake(mvar.waiting)
    return ()


@_primitive("try_take", v.MVar)
def _try_take(machine: Machine, mvar: v.MVar) -> object:
    if mvar.contents is None:
        return v.Data(TAGS["None"])
    return v.Data(TAGS["Some"], PRIMITIVES["take"].function(machine, mvar))


@_primitive("try_put", v.MVar, object)
def _try_put(machine: Machine, mvar: v.MVar, value: object) -> object:
    empty = mvar.contents is None
    if empty:
        PRIMITIVES["put"].function(machine, mvar, value)
    return BOOLEANS[empty]


_pure("is_empty", lambda mvar: mvar.contents is None, v.MVar)
_define("standard", lambda machine, number: machine.standard[number % 3], int)


@_primitive("unavailable", str)
def _unavailable(_: Machine, what: str) -> None:
    raise raised("IOError", f"{what}: sockets can be type-checked, but not used")


def _io(name: str, *takes: type) -> Callable[[Callable[..., Any]], None]:
    def define(function: Callable[..., Any]) -> None:
        def attempt(machine: Machine, *arguments: Any) -> Any:
            try:
                return function(machine, *arguments)
            except (OSError, ValueError) as error:
                subject = getattr(arguments[0], "name", arguments[0])
                why = getattr(error, "strerror", None) or error
                raise raised("IOError", f"{subject}: {why}") from None

        _define(name, attempt, *takes)

    return define


@_io("open", str, str)
def _open(machine: Machine, path: str, mode: str) -> Handle:
    if machine.world.open is None:
        raise OSError("only `qualcheck run` gives a program files")
    file = machine.world.open(path, mode)
    machine.files.append(file)
    return Handle(path, file.readline, file.write, file)


@_io("close", Handle)
def _close(_: Machine, handle: Handle) -> object:
    handle.read_line = handle.write = None
    handle.ahead = ""
    if handle.file is not None:
        handle.file.close()
    return ()


@_io("write", Handle, str)
def _write(_: Machine, handle: Handle, text: str) -> object:
    if handle.write is None:
        raise OSError("it is not open for writing")
    handle.write(text)
    if handle.file is not None:
        handle.file.flush()
    return ()


def _ahead(handle: Handle) -> str:
    if handle.read_line is None:
        raise OSError("it is not open for reading")
    handle.ahead = handle.ahead or handle.read_line()
    return handle.ahead


def _consume(handle: Handle, count: int | None) -> str:
    if not (line := _ahead(handle)):
        raise OSError("end of file")
    taken = line[:count]
    handle.ahead = line[len(taken) :]
    return taken


_io("at_end", Handle)(lambda _, handle: BOOLEANS[not _ahead(handle)])
_io("read_char", Handle)(lambda _, handle: Char(_consume(handle, 1)))
_io("read_line", Handle)(lambda _, handle: _consume(handle, None).removesuffix("\n"))
