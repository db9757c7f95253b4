"""What a report says about a finding, read from its JSON."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from properties.shared.finding import Finding
from qualcheck.campaign.folder import read_record
from qualcheck.files import parse_program
from qualcheck.publish import report_of, write_reports
from qualcheck.rulesets import make_tester
from reports.evidence import evidence
from reports.excerpts import listing
from reports.formats import REPORT_FORMATS


def nodes(proofs):
    return [each for proof in proofs for each in (proof, *nodes(proof["premises"]))]


def test_trace_marks_each_redex_and_the_step_that_breaks(verified):
    (finding,) = verified()["findings"]
    trace = finding["evidence"]["trace"]
    assert [each["rule"] for each in trace] == ["File", "Beta", "File", "Beta", ""]
    assert [each["term"]["marked"] for each in trace][::2] == ["open ()", "close ℓ0", "close ℓ0"]
    # The run sticks after four steps, but its type is lost at the third.
    assert [each["breaks"] for each in trace] == [False, False, True, False, False]
    assert trace[2]["store"] == ["ℓ0 ↦ ()"]
    assert trace[2]["term"]["before"].count("close ℓ0") == 1, "its twin is not marked"
    assert finding["evidence"]["ending"] == "stuck"


def test_derivations_lead_to_the_redex_and_to_the_premise_that_fails(verified):
    found = verified()["findings"][0]["evidence"]
    before, after = nodes(found["derivation"]["proofs"]), nodes(found["refusal"]["proofs"])
    assert [each["conclusion"] for each in before if each["focus"]] == ["close ℓ0 : 1"]
    assert not any(each["failed"] for each in before)
    assert [each["rule"] for each in after if each["failed"]] == [
        "T-App",
        "T-Abs",
        "T-App",
        "T-Var",
    ]
    assert found["premises"] == [{"rule": "T-Var", "name": "bound", "message": "ℓ0 is not bound"}]
    assert found["loss"].startswith("after step 3 (File)")
    assert (found["step_rule"]["name"], found["rule"]["name"]) == ("File", "T-Var")


def test_store_shows_the_cell_shared_and_then_freed(verified):
    shared, freed = verified()["findings"][0]["evidence"]["heaps"]
    assert [(each["holders"], each["freed"]) for each in shared["cells"]] == [(["", ""], False)]
    assert [(each["holders"], each["freed"]) for each in freed["cells"]] == [([""], True)]


def test_a_dropped_premise_is_named_as_what_differs(verified):
    report = verified("(fun (f : file) => ()) (open ())", "--rules", "drop:T-Abs.used")
    (departure,) = report["findings"][0]["departures"]
    assert report["findings"][0]["note"] == ""
    (change,) = departure["changes"]
    assert change["name"] == "T-Abs"
    assert change["changed"]["source"] == [
        {"text": "does without the premise used", "differs": True}
    ]


def test_a_variant_is_not_blamed_for_what_repaired_does_too(hostile):
    (finding,) = json.loads((hostile[0] / "report.json").read_text(encoding="utf-8"))["findings"]
    assert finding["note"] == "It fails under the repaired rules too."


def test_a_long_run_and_a_deep_derivation_stay_bounded(linear):
    tester = make_tester(linear, properties=["preservation"])
    twice = "(fun (f : file) => (fun (u : 1) => close f) (close f)) (open ())"
    nest = "(fun (u : 1) => u) ("
    text = f"#lang linear\n{nest * 300}(fun (v : 1) => {twice}) ({nest * 40}(){')' * 341}"
    subject = parse_program(text, tester.calculus).subject
    found = evidence(tester.calculus, tester.retry(subject, tester.properties[0]))
    assert [each.number for each in found.trace] == [0, 1, 2, *range(40, 45)]
    assert found.trace[3].left_out.startswith("37 steps left out: Beta, Beta")
    assert [each.number for each in found.trace if each.breaks] == [43]
    assert all(each.term.marked and len(str(each.term)) < 4_000 for each in found.trace)
    assert "nearest the root" in found.refusal.caption
    assert len(repr(found)) < 150_000
    deepest = found.refusal.proofs[0]
    while deepest.premises:
        deepest = deepest.premises[-1]
    assert (deepest.rule, deepest.focus) == ("T-Var", True)


def test_a_listing_keeps_the_lines_around_its_mark():
    lines = [f"line {each}" for each in range(1_000)]
    lines[500] = "\x02redex\x03"
    shown = str(listing("\n".join(lines))).split("\n")
    assert (shown[0], shown[12], shown[-1]) == (
        "⋮ 489 lines left out",
        "⟦redex⟧",
        "⋮ 488 lines left out",
    )


@pytest.mark.parametrize(
    ("change", "status", "note"),
    [
        ({"program": "#lang linear\nclose (open ())\n"}, "no longer fails", "now holds"),
        ({"program": "#lang linear\nclose ()\n"}, "no longer fails", "now reject"),
        ({"program": "#lang linear\n((\n"}, "new", "found the end of the input"),
        ({"property": "renamed"}, "new", "no property renamed"),
        ({"rules": "mutant:gone"}, "new", "no mutant 'gone'"),
        ({"property": "round-trip"}, "new", "The text is what is wrong"),
    ],
)
def test_a_finding_that_cannot_be_explained_still_appears(verified, change, status, note):
    verified()
    record = read_record(Path("out"))
    finding: Finding = replace(record.entries[0].finding, **change)
    report = report_of(
        replace(record, entries=[replace(record.entries[0], finding=finding)]), Path("out")
    )
    (explained,) = report.findings
    assert (explained.status, report.verdict) == (status, "failed" if status == "new" else "ok")
    assert note in explained.note
    assert bool(explained.command) == (finding.property != "round-trip")
    for _, render in REPORT_FORMATS.values():
        assert "no rule applies to close" in render(report)


def test_a_crash_in_the_rules_costs_only_the_evidence(hostile):
    folder, _ = hostile
    rules = folder.parent / "odd.py"
    source = rules.read_text(encoding="utf-8")
    rules.write_text(source.replace("term.name in env", "1 / 0"), encoding="utf-8")
    page = write_reports(read_record(folder), folder).read_text(encoding="utf-8")
    assert "crashed: ZeroDivisionError" in page
    assert "1 counterexample" in page
    assert "Rules that differ" in page
