"""Clients of the session and capability libraries, with more than one thread."""

from __future__ import annotations

from dataclasses import dataclass

from calculi.alms import terms as t
from calculi.shared.nodes import Term
from generators.alms.sorts import INT, Sort, Values
from generators.alms.templates import number, term, written


@dataclass(frozen=True)
class _Protocol:
    """One message and what follows it, or a choice between two continuations."""

    outgoing: bool
    payload: Sort | None
    after: tuple[_Protocol | None, ...]


def _written(protocol: _Protocol | None) -> t.Written:
    if protocol is None:
        return written("1")
    first, last = _written(protocol.after[0]), _written(protocol.after[-1])
    if protocol.payload is None:
        return written("s |+| r" if protocol.outgoing else "s |&| r", s=first, r=last)
    return written("!p; s" if protocol.outgoing else "?p; s", p=protocol.payload.written(), s=first)


class Clients(Values):
    def _library(self, name: str, module: str) -> None:
        if t.Load(name) not in self.declarations:
            self.declarations += (t.Load(name), t.Open(t.ModuleName(module)))

    def session(self, size: int) -> Term:
        self._library("libsessiontype", "SessionType")
        protocol = self._protocol(max(1, min(4, size // 4)))
        ours, theirs = self.name("c"), self.name("c")
        mirrored = not self.slip("duality", 0.9)
        typed = " : p rendezvous" if self.choices.chance(0.7) else ""
        return term(
            f"""let place{typed} = newRendezvous () in
            let other = Future.new (fun () -> let d = accept place in server) in
            let c = request place in client + Future.sync other""",
            p=_written(protocol),
            c=ours,
            d=theirs,
            server=self._party(protocol, theirs, mirrored),
            client=self._party(protocol, ours, False),
        )

    def _protocol(self, length: int) -> _Protocol | None:
        if length == 0:
            return None
        outgoing = self.choices.chance(0.5)
        if self.choices.chance(0.25):
            return _Protocol(
                outgoing, None, (self._protocol(length - 1), self._protocol(length // 2))
            )
        payload = self.sort(0) if self.choices.chance(0.4) else INT
        return _Protocol(outgoing, payload, (self._protocol(length - 1),))

    def _party(self, protocol: _Protocol | None, channel: str, dual: bool) -> Term:
        if protocol is None:
            return number(0)
        sends = (protocol.outgoing != dual) != self.slip("protocol", 0.3)
        later, payload = self.name("c"), protocol.payload
        if payload is None and sends:
            side = self.choices.below(2)
            rest = self._party(protocol.after[side], later, dual)
            return term(f"let d = sel{side + 1} c in rest", c=channel, d=later, rest=rest)
        rests = [self._party(each, later, dual) for each in protocol.after]
        holes = {"c": channel, "d": later, "rest": rests[0], "other": rests[-1]}
        if payload is None:
            return term("match follow c with Left d -> rest | Right d -> other", **holes)
        if sends:
            sent = term("()") if self.slip("protocol", 0.3) else self.make(payload, 2)
            again = "send sent c; " if self.slip("stale", 0.6) else ""
            return term(f"{again}let d = send sent c in rest", sent=sent, **holes)
        name = self.name()
        used = self.use(t.Var(name), payload)
        return term("let (x, d) = recv c in used + rest", x=name, used=used, **holes)

    def arrays(self, size: int) -> Term:
        self._library("libarraycap", "AArray")
        a, b, c, d = (self.name(stem) for stem in "aacc")
        body = self._access([(a, c, 0), (b, d, 0)], max(2, min(4, size // 4)))
        return term(
            "let (a, c) = new 2 0 in let (b, d) = new 2 1 in body", a=a, b=b, c=c, d=d, body=body
        )

    def _access(self, rights: list[tuple[str, str, int]], length: int) -> Term:
        """Each right is an array, a capability for it, and how often that has been halved."""
        if length == 0:
            return number(0)
        at = self.choices.below(len(rights))
        array, right, halved = rights[at]
        others, later = rights[:at] + rights[at + 1 :], self.name("c")
        if others and others[0][0] != array and self.slip("stamp", 0.6):
            array = others[0][0]
        holes = {"a": array, "c": right, "d": later, "n": number(self.choices.below(2))}
        writes = not halved or self.slip("fraction", 0.9)
        choice = self.option(
            {"read": 1, "write": 2.0 * writes, "share": 1.5 * (length > 1), "par": 0.3}
        )
        if choice == "share":
            one, other = self.name("c"), self.name("c")
            return term(
                """let (e, f) = split c in
                let other = Future.new (fun () -> lent) in kept + rest + Future.sync other""",
                e=one,
                f=other,
                lent=self._access([(array, one, halved + 1)], max(1, length - 3)),
                kept=self._access([(array, other, halved + 1)], length - 1),
                rest=self._access(others, length // 3) if others else number(0),
                **holes,
            )
        kept = right if self.slip("stale", 0.6) else later
        rest = self._access([(rights[at][0], kept, halved), *others], length - 1)
        text = {
            "read": "let (x, d) = get a n c in x + rest",
            "write": "let d = set a n 7 c in rest",
            "par": "let (x, y, d) = par (fun r -> get a n r) (fun r -> fold (+) 0 a r) c "
            "in x + y + rest",
        }[choice]
        return term(text, rest=rest, **holes)
