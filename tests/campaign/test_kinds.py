"""Unsafe, lemma and differs: which comes first, and which fails a run."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import qualcheck
from qualcheck.campaign.folder import read_record, save_findings
from qualcheck.rulesets import make_tester

FILE = str(Path(__file__).parent / "user" / "refereed.py")
STRICTER, LAX = f"{FILE}:Stricter", f"{FILE}:Lax"
REFUSED = "#lang toy\nsucc (if true then zero else zero)"


def kinds(findings):
    return [(each["kind"], each["informational"]) for each in findings]


def test_the_default_kind_follows_the_subject():
    def kind(**options):
        return qualcheck.theorem("it", **options)(print).stated_in("lemma 1").kind

    assert [kind(), kind(about=qualcheck.Query), kind(ill_typed_too=True)] == [
        "unsafe",
        "lemma",
        "lemma",
    ]
    with pytest.raises(ValueError, match="choose from unsafe, lemma, differs"):
        kind(kind="grave")


@pytest.mark.parametrize("rules", [LAX, "drop:T-If.test"], ids=["user's", "own"])
def test_a_program_is_reported_by_the_worst_that_it_fails(rules):
    stuck = "if zero then zero else zero"
    assert qualcheck.verify(f"#lang toy\n{stuck}", rules, FILE).kind == "unsafe"
    unreached = f"#lang toy\nif true then zero else ({stuck})"
    assert qualcheck.verify(unreached, rules, FILE).kind == "lemma"


def test_a_difference_is_worth_the_safety_properties_out_of_turn():
    calculus = qualcheck.load_calculus(FILE)
    rare = replace(qualcheck.progress, every=1000)
    tester = make_tester(replace(calculus, properties=[calculus.properties[0], rare]), LAX)
    stuck = calculus.syntax.parse("if zero then zero else zero")
    assert [tester.examine(stuck).property.name for _ in range(3)] == ["progress"] * 3


def test_a_variant_that_only_differs_passes_and_says_so(fuzz, cli):
    done = fuzz("--rules", STRICTER, "--first", calculi=[FILE])
    assert (done.status, done.json["verdict"], done.json["programs"]) == (0, "ok", 300)
    assert kinds(done.json["findings"]) == [("differs", True)]
    report = json.loads(Path("out/report.json").read_text())
    assert (report["verdict"], report["findings"][0]["status"]) == ("ok", "information")
    assert ElementTree.parse("out/junit.xml").getroot().get("failures") == "0"
    replayed = cli("replay", "out", "--json")
    assert (replayed.status, replayed.json["findings"][0]["status"]) == (0, "information")
    assert qualcheck.verify(REFUSED, STRICTER, FILE) is None

    # Every property is named, so that naming is not mistaken for choosing only some.
    names = ["agrees", "tests-are-boolean", "progress"]
    options = [word for each in names for word in ("--property", each)]
    asked = fuzz("--rules", STRICTER, *options, "--programs", 1, "--size", 1, calculi=[FILE])
    assert (asked.status, kinds(asked.json["findings"])) == (1, [("differs", False)])
    assert cli("replay", "out").status == 1
    assert qualcheck.verify(REFUSED, STRICTER, FILE, properties=names).kind == "differs"


def test_under_our_own_rule_sets_a_difference_fails():
    calculus = qualcheck.load_calculus(FILE)
    lenient = replace(calculus, properties=[calculus.properties[0], qualcheck.progress])
    unreached = "#lang toy\nif true then zero else (if zero then zero else zero)"
    assert qualcheck.verify(unreached, "drop:T-If.test", lenient).kind == "differs"
    assert qualcheck.verify(unreached, LAX, lenient) is None


def test_every_format_gives_the_kinds_worst_first(fuzz):
    assert kinds(fuzz("--rules", LAX, calculi=[FILE]).json["findings"]) == [
        ("unsafe", False),
        ("lemma", False),
    ]
    fuzz("--rules", STRICTER, calculi=[FILE])
    shown = {"html": 'class="badge {}"', "md": "Kind: **{}**", "tex": r"Kind: \textbf{{{}}}"}
    for suffix, pattern in (shown | {"json": '"kind": "{}"'}).items():
        text = Path(f"out/report.{suffix}").read_text(encoding="utf-8")
        places = [text.index(pattern.format(each)) for each in ("unsafe", "lemma", "differs")]
        assert places == sorted(places), suffix
    junit = ElementTree.parse("out/junit.xml").getroot()
    failures = {each.get("message").split()[0] for each in junit.iter("failure")}
    assert failures == {"[unsafe]", "[lemma]"}
    assert "skipped" not in junit.attrib and "skipped" in junit[0].attrib


def test_under_pytest_a_difference_fails_only_by_name(start):
    Path("test_it.py").write_text(f"import qualcheck\ntest_it = qualcheck.property_suite({FILE!r})")
    usual = start("pytest", "--rules", STRICTER).finish()
    assert usual.status == 0 and "[differs] agrees fails in toy (for information)" in usual.out
    assert start("pytest", "--rules", STRICTER, "-k", "agrees").finish().status == 1


def test_a_finding_stored_without_a_kind_gets_its_property_s():
    Path("mine.py").write_text("")
    cases = [("repaired", "declarative"), ("mine.py", "declarative"), ("repaired", "joins")]
    findings = [
        ("lambda-ms", qualcheck.Finding("lambda-ms", rules, name, "", "", "", 1))
        for rules, name in [*cases, ("repaired", "progress")]
    ]
    save_findings(Path("out"), "fuzz", findings)
    for path in Path("out/findings").glob("*.json"):
        stored = json.loads(path.read_bytes())
        del stored["finding"]["kind"], stored["finding"]["informational"]
        path.write_text(json.dumps(stored))
    assert kinds(vars(each.finding) for each in read_record(Path("out")).entries) == [
        ("differs", True),
        ("differs", False),
        ("lemma", False),
        ("unsafe", False),
    ]
