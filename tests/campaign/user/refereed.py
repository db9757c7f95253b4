"""The toy calculus with a property of each kind, the mildest first, and variants of it."""

from dataclasses import replace

import toy

import qualcheck as q


def accepts(model, program):
    return bool(model.attempt(model.check, program))


@q.theorem("agrees", ill_typed_too=True, kind="differs")
def agrees(case):
    if accepts(case.model, case.subject) != accepts(toy.Toy(), case.subject):
        raise q.Violation("the reference rules disagree")


@q.theorem("tests-are-boolean", kind="lemma")
def tests_are_boolean(case):
    for each in q.walk(case.subject):
        if isinstance(each, toy.If) and case.model.infer(each.test) != "bool":
            raise q.Violation("a test is a number")


CALCULUS = replace(toy.CALCULUS, properties=[agrees, tests_are_boolean, q.progress])


class Stricter(toy.Toy):
    def successor(self, term):
        self.require("small", not isinstance(term.number, toy.If), "no sums of tests")
        return super().successor(term)


class Lax(toy.Toy):
    dropped = frozenset({("T-If", "test")})
