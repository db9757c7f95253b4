"""What must be true of every calculus: its examples, witnesses, and the reach of its generators."""

from contextlib import suppress
from itertools import chain, islice, repeat
from pathlib import Path

import pytest

from calculi.shared.catalogue import catalogue
from calculi.shared.nodes import Query
from generators.shared.choices import Choices, DeadEnd, exhaust, seeded
from properties.shared.minimise import minimise
from properties.shared.search import search
from properties.shared.tester import is_accepted
from qualcheck.files import parse_program, read_program
from qualcheck.registry import calculus_names, load_calculus
from qualcheck.rulesets import make_tester, premises_of
from reports.stated import stated_rules
from reports.terminal import derivation_lines, failure_text, trace_lines

EXAMPLES = Path(__file__).parent.parent / "examples"
ERRATA = sorted(EXAMPLES.glob("errata/*/*.qc"))
PROGRAMS = sorted(EXAMPLES.glob("*/*.qc"))
CASES_TO_FIND_A_FAULT = 40_000

each_calculus = pytest.mark.parametrize("name", calculus_names())


def label(path):
    return f"{path.parent.name}-{path.stem}"


def verdict(calculus, rules, subject):
    """The failure that `verify` would report, if any."""
    tester = make_tester(calculus, rules)
    failure = tester.examine(subject, thorough=True)
    assert not tester.faults, tester.faults[0].traceback
    assert not tester.tally.over_limit
    if failure:
        assert failure.property.name in failure_text(tester, failure)
    return failure


def found_by_search(calculus, rules):
    tester = make_tester(calculus, rules)
    stream = islice(search(tester, seed=1), CASES_TO_FIND_A_FAULT)
    failure = next((each for each in stream if each and not each.known), None)
    failure = failure and minimise(tester, failure, effort=100)
    assert not tester.faults, f"{rules}: {tester.faults[0].traceback}{tester.faults[0].program}"
    return failure


def seeded_run(name):
    tester = make_tester(name)
    for failure in search(tester, seed=0, size=tester.calculus.size):
        assert not failure or failure.known, failure_text(tester, failure)
        assert not tester.faults, tester.faults[0].traceback + tester.faults[0].program
        if tester.tally.programs >= 600:
            break
    return tester


# The gallery's programs are meant to go wrong, which tests/rulefiles/test_gallery.py holds them to.
@pytest.mark.parametrize(
    "path", [each for each in PROGRAMS if {"tutorial", "gallery"}.isdisjoint(each.parts)], ids=label
)
def test_example_has_the_verdict_that_its_name_says(path):
    program = read_program(path)
    calculus = program.calculus
    accepted = is_accepted(calculus.case(calculus.model(), program.subject))
    assert accepted != path.stem.endswith("-rejected")
    assert verdict(calculus, "repaired", program.subject) is None


@pytest.mark.parametrize("path", ERRATA, ids=label)
def test_erratum_witness_fails_as_printed_and_not_as_repaired(path, request):
    program = read_program(path)
    calculus, subject = program.calculus, program.subject
    repaired = verdict(calculus, "repaired", subject)
    assert verdict(calculus, "printed", subject)
    if path.stem in [each.name for each in calculus.known]:
        assert repaired is None or repaired.known == path.stem
        request.applymarker(pytest.mark.xfail(strict=True, reason="an erratum with no small mend"))
    else:
        alone = verdict(calculus, f"erratum:{path.stem}", subject)
        assert alone and not alone.known
    assert repaired is None


@each_calculus
def test_every_erratum_has_a_witness(name):
    calculus = load_calculus(name)
    family = name.split("-")[0]
    witnessed = {path.stem for path in ERRATA if path.parent.name.startswith(family)}
    assert {each.name for each in (*calculus.errata, *calculus.known)} <= witnessed


@each_calculus
def test_each_mutant_is_a_real_fault(name):
    calculus = load_calculus(name)
    assert len({each.name for each in calculus.mutants}) == len(calculus.mutants) >= 10
    for mutant in calculus.mutants:
        subject = parse_program(f"#lang {name}\n{mutant.witness}").subject
        failure = verdict(calculus, f"mutant:{mutant.name}", subject)
        assert mutant.sentence and failure and not failure.known, mutant.name
        assert verdict(calculus, "repaired", subject) is None, mutant.name


@each_calculus
def test_search_finds_each_erratum_and_kills_each_mutant(name):
    calculus = load_calculus(name)
    variants = [f"erratum:{each.name}" for each in calculus.errata]
    variants += [f"mutant:{each.name}" for each in calculus.mutants]
    assert [rules for rules in variants if not found_by_search(calculus, rules)] == []


@each_calculus
def test_a_seeded_run_is_lively_and_reaches_every_rule_and_property(name):
    tester = seeded_run(name)
    rules = catalogue(tester.calculus.model)
    assert [each.name for each in rules if not tester.tally.rules[each.name]] == []
    assert [each.name for each in tester.properties if not tester.tally.checked[each.name]] == []
    tally = tester.tally
    assert tally.mean_size >= 25
    assert tally.share_taking(3) >= 0.8
    assert tally.programs > tally.rejected > tally.programs / 50


@each_calculus
def test_generators_end_on_extreme_choices_and_sizes(name):
    calculus = load_calculus(name)
    tester = make_tester(calculus)
    for generate in (calculus.generate, *calculus.queries.values()):
        for choices, size in [(Choices(lambda: 0.0), 30), (seeded(1), 1), (seeded(2), 150)]:
            try:
                failure = tester.examine(generate(choices, size))
            except DeadEnd:
                continue
            assert not failure or failure.known
    assert not tester.faults, tester.faults[0].traceback


@each_calculus
def test_the_generator_ends_once_every_draw_is_zero(name):
    """Hypothesis often gives such draws."""
    calculus, made = load_calculus(name), 0
    for seed in range(300):
        draws = chain(islice(iter(seeded(seed).draw, None), seed % 12 * 4), repeat(0.0))
        with suppress(DeadEnd):
            made += calculus.generate(Choices(draws.__next__), calculus.size) is not None
    assert made > 100


@each_calculus
def test_no_dropped_premise_crashes_the_model(name):
    calculus = load_calculus(name)
    assert premises_of(calculus)
    for premise in premises_of(calculus):
        tester = make_tester(calculus, f"drop:{premise}")
        list(islice(search(tester, seed=premise, size=12), 40))
        assert not tester.faults, f"{premise}: {tester.faults[0].traceback}"


@each_calculus
def test_rules_derivations_and_traces_can_be_shown(name):
    calculus = load_calculus(name)
    model, choices = calculus.model(), seeded(3)
    assert [each.name for each in stated_rules(calculus, calculus.model) if not each.below] == []
    for _ in range(25):
        try:
            case = calculus.case(model, calculus.generate(choices, 15))
        except DeadEnd:
            continue
        derived = model.derive(model.check, case.subject)
        assert list(derivation_lines(derived.derivations, calculus.syntax))
        assert (derived.rejection is None) == is_accepted(case)
        if derived.rejection:
            assert derived.rejection.message.text(calculus.syntax.show)
        else:
            run = model.run(model.load(case.checked.program), 20)
            assert list(trace_lines(run, calculus.syntax))
            state = model.derive(model.check_config, run.end, case.checked)
            assert all(derivation_lines(state.derivations, calculus.syntax))


@each_calculus
def test_the_smallest_programs_all_pass(name):
    tester = make_tester(name)
    for size in (1, 2, 3):
        for program in islice(exhaust(tester.calculus.grammar, size), 500):
            assert not isinstance(program, Query)
            failure = tester.examine(program, thorough=True)
            assert not failure or failure.known, failure_text(tester, failure)
    assert tester.tally.programs and not tester.faults
