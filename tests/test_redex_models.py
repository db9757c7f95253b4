from itertools import islice

import pytest

from benchmarks.redex.definitions import BUGS, POLY_STLC, STLC, STLC_SUB
from calculi.shared.catalogue import catalogue
from properties.shared.hunt import hunt
from properties.shared.search import search
from qualcheck import round_trip, size
from qualcheck.rulesets import make_tester

each_bug = pytest.mark.parametrize(
    ("calculus", "bug", "wanted"), BUGS, ids=[f"{c.name}-{bug.name}" for c, bug, _ in BUGS]
)


@each_bug
def test_witness_fails_with_the_bug_and_not_without(calculus, bug, wanted):
    witness = calculus.syntax.parse(bug.witness)
    failure = make_tester(calculus, f"mutant:{bug.name}", [wanted]).examine(witness)
    assert failure and not failure.known
    sound = make_tester(calculus)
    assert sound.examine(witness) is None and not sound.faults


@each_bug
def test_search_finds_the_bug_and_shrinks_it_to_the_smallest_known_size(calculus, bug, wanted):
    tester = make_tester(calculus, f"mutant:{bug.name}", [wanted])
    found = hunt(tester, seed=1, seconds=5_000, clock=lambda: tester.tally.programs)
    assert size(found.failure.case.subject) <= size(calculus.syntax.parse(bug.witness))
    assert not tester.faults


@pytest.mark.parametrize("calculus", [STLC, POLY_STLC, STLC_SUB], ids=lambda each: each.name)
def test_model_without_bugs_passes_and_every_rule_is_reached(calculus):
    tester = make_tester(calculus)
    tester.properties = [*tester.properties, round_trip]
    assert [each for each in islice(search(tester, 0), 1500) if each and not each.known] == []
    assert all(tester.tally.rules[each.name] for each in catalogue(calculus.model))
    assert not tester.faults


def test_the_benchmarks_own_capture_is_known_and_kills_no_bug():
    text = "fun (a1 : int) => (fun (x : int) => fun (a : list int) => x) a1"
    assert make_tester(STLC_SUB).examine(STLC_SUB.syntax.parse(text)).known == "capture"
