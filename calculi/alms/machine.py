"""One run of a program: an abstract machine for each thread, and a seeded scheduler.

Time is simulated. A call takes a microsecond, and the clock jumps when every thread sleeps.
"""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import count
from random import Random
from typing import Any, NoReturn, TextIO

from calculi.alms import compiling as op
from calculi.alms import values as v
from calculi.alms.coercions import Contract
from calculi.alms.evaluation import CONTEXT, VALUE, Evaluation, Monitor, Parties
from calculi.shared.errors import Place
from calculi.shared.model import BLAME, Halt, World

DEEPEST_STACK = 1_000_000

_RUN, _ARGUMENT, _CALL, _SECOND, _PAIR, _MATCH, _HANDLER, _MAP, _THEN, _SELECT = range(10)
_TURNS = (1, 2, 5, 20, 100)


class Ended(Exception):
    """The run stops short. With no `halt`, for want of fuel."""

    def __init__(self, halt: Halt | None = None) -> None:
        self.halt = halt


class Exit(Exception): ...


class _Blocked(Exception): ...


class Machine:
    def __init__(self, rules: Evaluation, world: World, monitor: Monitor) -> None:
        self.rules, self.world, self.monitor = rules, world, monitor
        self.frames: dict[str, list[Any]] = {}
        self.schedule, self.numbers = Random(world.seed), Random(world.seed + 1)
        self.threads: list[v.Thread] = []
        self.ready: list[v.Thread] = []
        self.sleeping: list[tuple[int, int, v.Thread]] = []
        self.current = v.Thread(0, [])
        self.steps = self.slept = self.pause = 0
        self.order = count()
        self._retry: tuple[Any, ...] = ()
        self.output: list[str] = []
        self.files: list[TextIO] = []
        self.deaths: list[str] = []
        self.standard = (
            v.Handle("<stdin>", read_line=world.read_line),
            v.Handle("<stdout>", write=self._print),
            v.Handle("<stderr>", write=world.warn),
        )

    def _print(self, text: str) -> None:
        self.output.append(text)
        self.world.echo(text)

    def run(self, unit: op.Unit, fuel: int) -> Any:
        """The program's result. Its other threads end with it."""
        for each in unit.needs:
            if each.name not in self.frames:
                recorder, self.rules.recorder = self.rules.recorder, None
                self.run(each, DEEPEST_STACK)  # a library only makes its definitions
                self.rules.recorder, self.steps, self.threads = recorder, 0, []
        frame = self.frames[unit.name] = [None] * (unit.slots + 1)
        main = self._spawn((_RUN, unit.code, frame))
        while main.alive:
            self.current = thread = self._next()
            turn = self.schedule.choice(_TURNS) if len(self.threads) > 1 else 1_000
            self.pause = min(self.steps + turn, fuel)
            if self.steps >= fuel and thread.stack[-1][0] == _CALL:
                raise Ended
            if len(thread.stack) > DEEPEST_STACK:
                raise Ended(Halt("out-of-fuel", reason=f"calls nest over {DEEPEST_STACK:,} deep"))
            self._resume(thread, main)
        return main.value

    def _spawn(self, start: tuple[Any, ...]) -> v.Thread:
        self.threads.append(thread := v.Thread(len(self.threads), [start], at=self.current.at))
        self.ready.append(thread)
        return thread

    def _next(self) -> v.Thread:
        ready, sleeping = self.ready, self.sleeping
        while True:
            while sleeping and (not ready or sleeping[0][0] <= self.steps + self.slept):
                time, _, thread = heappop(sleeping)
                self.slept = max(self.slept, time - self.steps)
                ready.append(thread)
            if not ready:
                raise Ended(Halt("deadlock", reason=self._deadlock(), failed=True))
            at = self.schedule.randrange(len(ready)) if len(ready) > 1 else 0
            ready[at], ready[-1] = ready[-1], ready[at]
            if (thread := ready.pop()).alive:
                return thread

    def _deadlock(self) -> str:
        waits = [f"{_title(e)} waits{self.where(e.at)}" for e in self.threads if e.alive]
        return "; ".join((*waits[:10], *self.deaths[:10]))

    def where(self, place: Place | None, word: str = " at ") -> str:
        if place is None:
            return ""
        file = getattr(place, "name", "".join(self.world.arguments[:1]))
        return f"{word}{file}{':' if file else ''}{place.line}:{place.column}"

    def _resume(self, thread: v.Thread, main: v.Thread) -> None:
        try:
            self._advance(thread)
        except _Blocked:
            pass
        except v.Raised as exception:
            if not self._unwind(thread, exception.value):
                self._uncaught(thread, exception.value, fatal=thread is main)

    def _unwind(self, thread: v.Thread, exception: Any) -> bool:
        while thread.stack:
            top = thread.stack.pop()
            if top[0] == _HANDLER and (code := self.rules.handle(exception, top[1], top[2])):
                thread.stack.append((_RUN, code, top[2]))
                self.ready.append(thread)
                return True
        return False

    def _uncaught(self, thread: v.Thread, exception: Any, *, fatal: bool) -> None:
        """Blame ends the run, whichever thread it is in. Anything else ends just that thread."""
        if exception.tag is v.TAGS["Blame"] and v.is_pair(exception.argument):
            who, what = exception.argument
            raise Ended(Halt(BLAME, str(who), f"{what}{self.where(thread.at)}"))
        why = (
            f"{_title(thread)} does not catch {v.show(exception)}{self.where(thread.at, ', from ')}"
        )
        if fatal:
            raise Ended(Halt("exception", v.show(exception), why, failed=True))
        self.deaths.append(why)
        self.world.warn(f"{why}\n")
        self._end(thread)

    def _advance(self, thread: v.Thread) -> None:
        """Run a thread until its turn is over. It stops only just before a call."""
        stack, value, rules, frames = thread.stack, thread.value, self.rules, self.frames
        code: Any = None
        frame: Any = None
        while True:
            while code is not None:
                kind = code[0]
                if kind == op.LOCAL:
                    value = frame
                    for _ in range(code[1]):
                        value = value[0]
                    value, code = value[code[2]], None
                elif kind == op.APPLY:
                    stack.append((_ARGUMENT, code[2], frame, code[3]))
                    code = code[1]
                elif kind == op.GLOBAL:
                    value, code = frames[code[1]][code[2]], None
                elif kind == op.CONSTANT:
                    value, code = code[1], None
                elif kind == op.FUNCTION:
                    value, code = v.Closure(code, frame), None
                elif kind == op.MAP or kind == op.SELECT:
                    stack.append((_MAP if kind == op.MAP else _SELECT, code[1]))
                    code = code[2]
                else:
                    waits = _MATCH if kind == op.MATCH else _SECOND if kind == op.PAIR else _HANDLER
                    stack.append((waits, code[2], frame))
                    code = code[1]
            if not stack:
                thread.value = value
                return self._end(thread)
            top = stack.pop()
            kind = top[0]
            if kind == _ARGUMENT:
                stack.append((_CALL, value, top[3]))
                code, frame = top[1], top[2]
            elif kind == _CALL:
                function = top[1]
                thread.at = top[2] or thread.at
                if self.steps >= self.pause:
                    thread.value = value
                    stack.append(top)
                    return self.ready.append(thread)
                self.steps += 1
                if type(function) is v.Closure:
                    code, frame = rules.enter(function, value)
                    code = code or _no_match(value)
                elif type(function) is v.Builtin:
                    thread.value, self._retry = value, top
                    value = rules.primitive(function, value, self)
                elif type(function) is v.Wrapped:
                    value = function.before(value)
                    stack += ((_THEN, function.after), (_CALL, function.function, None))
                    self.steps -= 1
                else:
                    raise v.Stuck("something that is not a function is applied")
            elif kind == _MATCH:
                frame = top[2]
                code = rules.choose(top[1], value, frame) or _no_match(value)
            elif kind == _SECOND:
                stack.append((_PAIR, value))
                code, frame = top[1], top[2]
            elif kind == _PAIR:
                value = (top[1], value)
            elif kind == _MAP:
                value = top[1](self, value)
            elif kind == _THEN:
                value = top[1](value)
            elif kind == _SELECT:
                value = _select(value, top[1], stack)
            elif kind == _RUN:
                code, frame = top[1], top[2]

    def cast(self, value: Any, contract: Contract | None, number: int, place: Place | None) -> Any:
        def blame(party: str) -> v.Raised:
            self.monitor.blamed(number, party)
            return v.raised("Blame", (party + self.where(place), "reused one-shot function"))

        value = self.monitor.crossing(number, VALUE, value)
        value = self.rules.protect(contract, Parties(CONTEXT, VALUE, blame), value)
        return self.monitor.crossing(number, CONTEXT, value)

    def fork(self, thunk: Any) -> v.Thread:
        self.monitor.forked()
        self.pause = min(self.pause, self.steps + self.schedule.choice(_TURNS) - 1)
        return self._spawn((_CALL, thunk, None))

    def _end(self, thread: v.Thread) -> None:
        thread.alive = False
        self.wake(thread.joiners)

    def kill(self, thread: v.Thread) -> object:
        if thread is self.threads[0]:
            raise Exit
        self._end(thread)
        if thread is self.current:
            raise _Blocked
        return ()

    def wait(self, thread: v.Thread) -> object:
        if thread.alive:
            self.block(thread.joiners)
        return ()

    def delay(self, time: int) -> NoReturn:
        thread = self.current
        thread.value = ()
        thread.stack.append((_THEN, lambda value: value))
        heappush(self.sleeping, (self.steps + self.slept + time, next(self.order), thread))
        raise _Blocked

    def block(self, queue: list[v.Thread]) -> NoReturn:
        """The primitive is called again when the thread wakes."""
        self.current.stack.append(self._retry)
        queue.append(self.current)
        raise _Blocked

    def wake(self, queue: list[v.Thread]) -> None:
        self.ready += queue
        queue.clear()

    def exit(self, status: int) -> NoReturn:
        raise Ended(Halt("exit", str(status), failed=True)) if status else Exit


def _title(thread: v.Thread) -> str:
    return f"thread {thread.number}" if thread.number else "the main thread"


def _no_match(value: Any) -> NoReturn:
    raise v.raised("PatternMatch", (v.show(value), v.from_list([])))


def _select(record: Any, label: str, stack: list[Any]) -> Any:
    fields = record.fields if isinstance(record, v.Record) else ()
    found = next((value for name, value in fields if name == label), None)
    if found is None:
        raise v.Stuck("a field is selected from something that lacks it")
    if not record.additive:
        return found
    if record.spent:
        raise v.Stuck("an additive record is used twice")
    record.spent = True
    stack.append((_CALL, found, None))
    return ()
