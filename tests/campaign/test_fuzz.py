"""What `fuzz` checks, finds and says, when nothing disturbs it."""

import json
from pathlib import Path

import pytest

from qualcheck.registry import calculus_names


def test_programs_counts_the_well_typed_ones(fuzz):
    done = fuzz("--programs", 257, "--workers", 2)
    (tally,) = (each["tally"] for each in done.json["calculi"])
    assert (done.status, done.json["verdict"], done.json["findings"]) == (0, "ok", [])
    assert done.json["programs"] == tally["checked"]["progress"] == 257
    assert tally["rejected"] > 0
    assert done.json["seconds"] > 0


def test_a_finding_is_shrunk_grouped_and_saved_as_a_program(fuzz, cli, toy, variant):
    done = fuzz("--rules", variant("AnyTest"))
    (finding,) = done.json["findings"]
    assert done.status == 1
    assert (finding["calculus"], finding["property"], finding["size"]) == ("toy", "progress", 4)
    assert finding["count"] > 10
    assert list(Path("out").rglob("*.qc")) == [Path(finding["file"])]
    assert Path(finding["file"]).read_text().endswith(finding["program"])
    again = cli("verify", finding["file"], "--calculus", toy, "--rules", variant("AnyTest"))
    assert again.status == 1


def test_the_summary_shows_the_finding_and_what_was_covered(cli, toy):
    done = cli("fuzz", toy, "--rules", "drop:T-If.test", "--programs", 50, "--seed", 1)
    (report,) = Path("qualcheck-out").glob("fuzz-*/report.html")
    lines = done.out.splitlines()
    (row,) = (line.split() for line in lines if line.startswith("toy  "))
    assert lines[0].startswith("toy, drop:T-If.test rules: progress fails (new, 4 nodes")
    assert lines[0].endswith("[unsafe]")
    assert (row[1], row[-2:]) == ("50", ["4/4", "1"])
    assert lines[-2:] == ["1 finding, 1 new.", f"Report: {report}"]
    assert "found: progress fails" in done.err


def test_a_terminal_gets_a_live_table(start, toy, monkeypatch):
    for name, value in {"TTY_COMPATIBLE": "1", "FORCE_COLOR": "1", "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    done = start("qualcheck", "fuzz", toy, "--programs", 20, "--workers", 1, "--json").finish()
    assert done.json["programs"] == 20
    assert "mean size" in done.err
    assert "\x1b[?25h" in done.err  # the cursor is given back


def test_first_stops_at_the_first_finding(fuzz):
    done = fuzz("--rules", "drop:T-If.test", "--first", "--programs", 10**9)
    assert (done.status, done.json["stopped"], len(done.json["findings"])) == (1, "first", 1)
    assert done.json["findings"][0]["shrunk"]
    assert done.json["programs"] < 100


def test_the_number_of_workers_changes_nothing(fuzz, toy, variant):
    def results(workers):
        options = ["--rules", "drop:T-If.branches", "--programs", 1500, "--workers", workers]
        result = fuzz(*options, "--out", workers, calculi=[toy, variant("ODD")]).json
        findings = [{**each, "file": None} for each in result["findings"]]
        return findings, [each["tally"] for each in result["calculi"]]

    alone = results(1)
    assert {each["calculus"] for each in alone[0]} == {"toy", "odd"}
    assert results(3) == alone


def test_the_printed_rules_of_lambda_ms_fail_unaided(fuzz, cli):
    options = ["--rules", "printed", "--property", "progress", "--first", "--programs", 10**5]
    (finding,) = fuzz(*options, calculi=["lambda-ms"]).json["findings"]
    assert "fix" in finding["program"]
    assert finding["size"] <= 8
    assert cli("replay", "out").status == 1
    assert cli("replay", "out", "--rules", "repaired").status == 0


def test_however_short_the_time_every_calculus_is_checked(cli):
    options = ["--time", "1ms", "--seed", 1, "--property", "progress", "--property", "round-trip"]
    result = cli("fuzz", *options, "--workers", 1, "--json").json
    covered = [each["calculus"] for each in result["calculi"] if each["tally"]["programs"]]
    assert covered == calculus_names()


def test_a_costly_property_meets_programs_of_every_size(fuzz, variant):
    """Though its turn comes less often than once in a batch."""
    done = fuzz("--programs", 10_000, "--first", calculi=[variant("ODD")])
    assert [each["property"] for each in done.json["findings"]] == ["costly"]


def test_a_property_asked_for_by_name_gets_every_program(fuzz, variant):
    result = fuzz("--property", "costly", "--size", 1, calculi=[variant("ODD")]).json
    assert result["calculi"][0]["tally"]["checked"] == {"costly": 300}


def test_failures_that_shrink_alike_are_one_finding(fuzz, variant):
    (finding,) = fuzz(calculi=[variant("NAMED")]).json["findings"]
    assert (finding["size"], finding["count"]) == (1, 300)
    assert not list(Path("out/pending").iterdir())


def test_a_known_erratum_is_counted_but_fails_nothing(fuzz, cli, variant):
    done = fuzz("--first", calculi=[variant("KNOWN")])
    assert (done.status, done.json["findings"], done.json["programs"]) == (0, [], 300)
    assert [(each["known"], each["new"]) for each in done.json["known"]] == [("any-test", False)]
    replayed = cli("replay", "out", "--json")
    assert (replayed.status, replayed.json["findings"][0]["status"]) == (0, "known")


def test_a_failure_that_its_text_cannot_show_is_still_shrunk(fuzz, cli, variant):
    done = fuzz("--property", "round-trip", calculi=[variant("MISPRINTS")])
    assert [(each["property"], each["size"]) for each in done.json["findings"]] == [
        ("round-trip", 1)
    ]
    assert cli("replay", "out", "--json").json["findings"][0]["status"] == "skipped"


def test_a_run_that_accepts_nothing_fails(fuzz, variant):
    done = fuzz("--rules", variant("RefusesAll"))
    assert (done.status, done.json["verdict"], done.json["programs"]) == (1, "nothing-checked", 0)


def test_a_run_whose_cases_are_mostly_past_a_limit_fails(fuzz, variant):
    done = fuzz("--rules", variant("MostlyOverLimit"), "--programs", 50)
    assert (done.status, done.json["programs"]) == (1, 50)
    assert "past a stated limit" in done.json["gaps"][0]


def test_a_named_property_that_meets_no_case_fails(fuzz, variant):
    done = fuzz("--property", "vacuous", "--property", "progress", calculi=[variant("ODD")])
    assert (done.status, done.json["verdict"]) == (1, "nothing-checked")
    assert "hypothesis of vacuous" in done.json["gaps"][0]


def test_a_crash_in_the_model_is_a_fault_and_no_finding(fuzz, variant):
    done = fuzz("--rules", variant("Crashes"))
    (fault,) = done.json["faults"]
    assert (done.status, done.json["verdict"], done.json["findings"]) == (3, "fault", [])
    assert fault["summary"].startswith("KeyError in choose")
    assert "if " in fault["program"]
    (stored,) = Path("out/faults").iterdir()
    assert json.loads(stored.read_text())["program"] == fault["program"]
    assert fuzz().status == 0  # a fault belongs to the run that met it


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--time", "soon"], "--time 'soon'"),
        (["--timeout", "0"], "--timeout '0'"),
        (["--workers", 0], "--workers"),
        (["--programs", 0], "--programs"),
        (["--property", "progres"], "progress"),
        (["--rules", "missing.py:Rules"], "missing.py"),
        (["no-such-calculus"], "no-such-calculus"),
    ],
)
def test_bad_usage_is_refused_before_a_folder_is_made(fuzz, options, said):
    refused = fuzz(*options)
    assert refused.status == 2
    assert said in refused.err
    assert not Path("out").exists()


def test_two_calculi_of_one_name_are_refused(fuzz, toy, variant):
    refused = fuzz(calculi=[toy, variant("KNOWN")])
    assert (refused.status, refused.json["verdict"]) == (2, "error")
    assert "called toy" in refused.err
