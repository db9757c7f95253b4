"""Where reports come from, and the `report` and `rules` commands."""

import json
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pytest

from reports.charts import histogram
from reports.excerpts import timespan
from reports.formats import REPORT_FORMATS

WITH_MUTANTS = '''
from dataclasses import replace
import qualcheck as q

BASE = q.load_calculus({base!r})

@q.mutant("never-steps", witness="")
class NeverSteps(BASE.model):
    """Beta never applies."""
    def beta(self, redex, config):
        return None

@q.mutant("refuses-all", witness="")
class RefusesAll(BASE.model):
    """No program is accepted."""
    def check(self, program):
        self.reject("no", "no")

CALCULUS = replace(BASE, mutants=q.variants_in(NeverSteps, RefusesAll))
'''


def failures(folder):
    suites = ElementTree.parse(Path(folder, "junit.xml"))
    return [each.get("name") for each in suites.iterfind(".//testcase[failure]")]


def test_verify_shrinks_what_it_reports(verified):
    twice = "(fun (f : file) => (fun (u : 1) => close f) (close f)) (open ())"
    (finding,) = verified(f"-- mine\n(fun (w : 1) => w) ({twice})")["findings"]
    assert (
        finding["program"]
        == f"-- mine\n-- Shrunk from a program of 16 nodes.\n#lang linear\n{twice}\n"
    )
    assert failures("out") == ["progress[repaired]"]


@pytest.mark.parametrize(
    ("program", "verdict", "failed"),
    [("close (open ())", "ok", []), ("close ()", "empty", ["checks something"])],
)
def test_verify_reports_without_a_finding(verified, program, verdict, failed):
    report = verified(program)
    assert (report["verdict"], report["findings"], failures("out")) == (verdict, [], failed)


def test_a_finding_met_again_is_not_new(verified):
    assert verified()["headline"] == "1 counterexample"
    assert verified()["headline"] == "1 counterexample, seen before"


@pytest.mark.parametrize("form", REPORT_FORMATS)
def test_report_prints_or_writes_each_format(cli, verified, form):
    verified()
    stored = Path("out", REPORT_FORMATS[form][0])
    expected = stored.read_text(encoding="utf-8")
    printed = cli("report", "out", "--format", form)
    assert (printed.status, printed.out) == (0, expected)
    assert cli("report", "out", "-o", f"new/copy{stored.suffix}").out == ""
    assert Path(f"new/copy{stored.suffix}").read_text(encoding="utf-8") == expected
    stored.unlink()
    assert Path(cli("report", "out").out.strip()) == Path("out/report.html")
    assert stored.read_text(encoding="utf-8") == expected


def test_report_gives_one_finding_alone(cli, verified):
    key = verified()["findings"][0]["key"]
    leak = verified("(fun (f : file) => ()) (open ())", "--rules", "drop:T-Abs.used")
    assert len(leak["findings"]) == 2
    for name in (key, f"out/findings/{key}.qc"):
        alone = cli("report", "out", "--only", name, "--json").json
        assert ([each["key"] for each in alone["findings"]], alone["coverage"]) == ([key], [])
    refused = cli("report", "out", "--only", "other")
    assert refused.status == 2
    assert key in refused.err


def test_report_runs_a_strangers_python_only_when_trusted(cli, verified, monkeypatch, tmp_path):
    verified()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "another user"))
    (wary,) = cli("report", "out", "--json").json["findings"]
    assert "--trust" in wary["note"]
    assert not wary["evidence"]["trace"]
    assert cli("report", "out", "--json", "--trust").json["findings"][0]["evidence"]["trace"]


@pytest.mark.parametrize("arguments", [["missing"], ["."], [".", "--format", "pdf"]])
def test_report_refuses_bad_usage(cli, arguments):
    refused = cli("report", *arguments)
    assert (refused.status, refused.out) == (2, "")
    assert "Traceback" not in refused.err


def test_a_clean_campaign_says_what_it_covered(cli, linear):
    options = ["--size", 1, "--programs", 20, "--seed", 0, "--workers", 1, "--out", "out"]
    assert cli("fuzz", linear, *options).status == 0
    report = cli("report", "out", "--json").json
    (covered,) = report["coverage"]
    assert (report["headline"], report["seed"]) == ("No counterexample", 0)
    assert covered["properties"][0]["checked"] == covered["programs"] >= 20
    assert sum(each["count"] for each in covered["sizes"]["bars"]) == covered["programs"]
    sizes = covered["properties"][0]["sizes"]
    assert sum(each["count"] for each in sizes["bars"]) == covered["properties"][0]["checked"]
    assert "Beta" in covered["unreached"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert f"That leaves {len(covered['unreached'])} rules unreached" in page
    assert page.index("<span>Beta</span>") < page.index("<span>T-Const</span>")


def test_in_a_kill_matrix_the_survivor_is_the_failure(cli, linear):
    Path("seeded.py").write_text(WITH_MUTANTS.format(base=linear), encoding="utf-8")
    options = ["--time", "1s", "--seed", 0, "--workers", 1, "--out", "out", "--json"]
    page = Path(cli("mutants", "seeded.py", *options).json["report"]).read_text(encoding="utf-8")
    assert "1 of 2 seeded faults caught" in page
    assert "Beta never applies." in page
    assert failures("out") == ["mutant:refuses-all"]
    rows = cli("report", "out", "--json").json["mutants"]
    assert [(each["rules"], each["killed"]) for each in rows] == [
        ("mutant:refuses-all", False),
        ("mutant:never-steps", True),
    ]


def test_a_failing_pytest_run_leaves_a_report(tmp_path, linear):
    (tmp_path / "seeded.py").write_text(WITH_MUTANTS.format(base=linear), encoding="utf-8")
    suite = "import qualcheck\ntest_it = qualcheck.property_suite('seeded.py')\n"
    (tmp_path / "test_it.py").write_text(suite)
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "--rules", "mutant:never-steps", "-k", "progress"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    (page,) = tmp_path.glob("qualcheck-out/pytest-*/report.html")
    assert f"report: {page.resolve()}" in done.stdout
    (finding,) = json.loads(page.with_suffix(".json").read_text(encoding="utf-8"))["findings"]
    assert (finding["property"], finding["evidence"]["ending"]) == ("progress", "stuck")


def test_rules_as_text(cli, linear):
    assert (
        "  Γ, x:σ ⊢ e : τ\n"
        "────────────────── T-Abs\n"
        "Γ ⊢ λx:σ.e : σ → τ\n"
        "Differs from repaired. The premise used is dropped.\n"
        "Side conditions: used\n"
    ) in cli("rules", linear, "--rules", "drop:T-Abs.used").out
    assert cli("rules", linear, "-o", "rules.tex").out == ""
    assert Path("rules.tex").read_text().startswith("\\documentclass")
    listed = cli("rules", linear, "--json").json["judgements"]
    assert [each["name"] for each in listed["reduction"]] == ["Beta", "File"]


def test_a_long_tail_shares_the_last_bar():
    chart = histogram(Counter({**dict.fromkeys(range(100), 10), 10**6: 1}))
    assert [(each.low, each.high, each.count) for each in chart.bars[::19]] == [
        (0, 4, 50),
        (95, 10**6, 51),
    ]
    assert (chart.median, chart.greatest) == (50, 10**6)


def test_timespans():
    seconds = (0.003, 0.25, 9.99, 42, 600, 28_799, 30_000)
    assert list(map(timespan, seconds)) == [
        "3 ms",
        "0.25 s",
        "10 s",
        "42 s",
        "10 min",
        "8 h",
        "8 h 20 min",
    ]
