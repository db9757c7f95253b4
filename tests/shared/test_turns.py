"""Which cases a search makes, and which of them each property sees."""

from collections import Counter
from dataclasses import replace
from itertools import islice

from benchmarks.redex.definitions import STLC
from benchmarks.redex.terms import Number
from properties.shared.search import head_start, search, subjects
from properties.shared.tester import Tester
from qualcheck import Query, node, theorem


@node
class Fact(Query):
    number: float


def watching(seen, name, **options):
    return theorem(name, **options)(lambda case: seen.setdefault(name, []).append(case.subject))


def numbers(seen, **changes):
    """A calculus whose programs never repeat, and tell the size that was asked for."""
    properties = (
        watching(seen, "cheap"),
        watching(seen, "costly", every=8),
        watching(seen, "lemma", about=Fact),
    )
    fields = {
        "generate": lambda choices, size: Number(choices.below(10**12) * 100 + size),
        "queries": {Fact: lambda choices, size: Fact(choices.draw())},
    }
    return replace(STLC, properties=properties, **fields | changes)


def test_a_costly_property_sees_its_share_and_every_size():
    seen = {}
    list(islice(search(Tester(numbers(seen)), 0), 9 * 64))
    assert [len(seen[each]) for each in ("cheap", "costly", "lemma")] == [512, 64, 64]
    sizes = Counter(each.value % 100 for each in seen["costly"])
    assert list(sizes.values()) == [8] * 8


def test_a_long_search_thins_all_but_the_cheap_properties():
    seen = {}
    tester = Tester(numbers(seen, thinning=4))
    stream = search(tester, 0)
    list(islice(stream, 9 * 8))
    assert [len(seen[each]) for each in ("cheap", "costly", "lemma")] == [64, 8, 8]
    list(islice(stream, 1000))
    seen.clear()
    list(islice(stream, 33 * 32))
    assert [len(seen[each]) for each in ("cheap", "lemma")] == [1024, 32]
    assert abs(len(seen["costly"]) - 32) <= 1


def test_a_property_that_is_named_sees_every_case():
    seen = {}
    calculus = numbers(seen, thinning=4)
    list(islice(search(Tester(calculus, properties=calculus.properties[1:]), 0), 9 * 64))
    assert [len(seen[each]) for each in ("costly", "lemma")] == [512, 64]


def test_a_program_is_not_made_twice():
    made = list(filter(None, islice(subjects(Tester(STLC), 0, 3), 200)))
    assert 20 < len(made) < 200
    assert len(set(made)) > 0.9 * len(made)


def test_a_generator_of_one_program_still_gives_cases():
    tester = Tester(numbers({}, generate=lambda choices, size: Number(1)))
    list(islice(search(tester, 0), 200))
    assert 10 < tester.tally.programs < 30


def test_a_property_that_is_slow_to_start_waits_unless_the_search_is_short():
    seen = {}
    slow = watching(seen, "slow", every=2, slow_to_start=True)
    stream = search(Tester(replace(numbers({}), properties=(slow,))), 0, head_start=head_start())
    list(islice(stream, 128))
    assert not seen
    list(islice(stream, 64))
    assert len(seen["slow"]) == 32
    assert head_start(seconds=1) == head_start(programs=200) == 0


def test_a_near_miss_that_is_accepted_is_compared_out_of_turn():
    def generate(choices, size):
        made = Number(choices.below(10**12) * 2 + choices.chance(0.1))
        choices.well_typed = not made.value % 2
        return made

    seen = {}
    compared = watching(seen, "compared", ill_typed_too=True, every=1000, always_within=-1)
    properties = (watching(seen, "cheap"), compared)
    calculus = replace(STLC, generate=generate, properties=properties)
    list(islice(search(Tester(calculus), 0), 200))
    missed = [each for each in seen["cheap"] if each.value % 2]
    assert missed and set(missed) <= set(seen["compared"])
    assert len(seen["compared"]) <= len(missed) + 1
