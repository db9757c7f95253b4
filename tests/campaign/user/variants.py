"""Ways for a user's rules, or their calculus, to go wrong."""

import os
import time
from dataclasses import replace

from toy import CALCULUS, FALSE, Toy, form

import qualcheck as q
from calculi.shared.binding import size
from calculi.shared.errors import LimitExceeded


class AnyTest(Toy):
    def __init__(self):
        super().__init__()
        print("This must not get into the JSON.")

    def conditional(self, term):
        _, yes, no = map(self.infer, (term.test, term.yes, term.no))
        self.require("branches", yes == no, "the branches differ")
        return yes


class Crashes(Toy):
    def choose(self, redex, config):
        return {FALSE: redex.no}[redex.test]


class Hangs(Toy):
    def successor(self, term):
        time.sleep(600)


class Swells(Toy):
    def successor(self, term):
        hoard = b"x" * 300 * 10**6
        time.sleep(600)
        return hoard


class Dies(Toy):
    def successor(self, term):
        os._exit(9)


class MostlyOverLimit(Toy):
    def check(self, program):
        if size(program) % 4:
            raise LimitExceeded("a limit that is mostly passed")
        return super().check(program)


class RefusesAll(Toy):
    def check(self, program):
        self.reject("never", "no program is accepted")


@q.theorem("vacuous")
def vacuous(case):
    raise q.Discard


@q.theorem("costly", every=1000)
def costly(case):
    if q.size(case.subject) > 12:
        raise q.Violation("it is large")


@q.theorem("named-cause")
def named_cause(case):
    raise q.Violation("it always fails", cause=str(q.size(case.subject)))


def forgetful(term):
    return q.Form(q.ATOM, "true") if term == FALSE else form(term)


ODD = replace(CALCULUS, name="odd", properties=[q.progress, vacuous, costly])
NAMED = replace(CALCULUS, properties=[named_cause])
KNOWN = replace(
    CALCULUS,
    model=AnyTest,
    known=[q.Known("any-test", "A test may be a number.", lambda *_: True)],
)
MISPRINTS = replace(
    CALCULUS,
    syntax=q.Syntax(CALCULUS.syntax.grammar, CALCULUS.syntax.build, forgetful),
    properties=[q.round_trip],
)
