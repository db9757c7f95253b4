"""fuzz on workers and on Dask, replay, and the reports of a finding."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest


def essence(done):
    findings = [(each["program"], each["count"]) for each in done.json["findings"]]
    return done.status, done.json["programs"], findings


def failing(cli, *options):
    done = cli("replay", "out", "--json", *options)
    assert done.status in (0, 1), done.err
    return done.json["failing"]


def test_a_finding_is_a_small_whole_program_that_verify_confirms(cli, find, write):
    found = find(write("|- e1 : nat\n--- Plus\n|- e1 plus e2 : nat", "arith"))
    assert [found[each] for each in ("calculus", "property", "kind")] == [
        "mine",
        "safety",
        "unsafe",
    ]
    assert found["size"] == 3
    for file in (found["file"], write(found["program"], name="elsewhere/p.qc")):
        assert cli("verify", file, "--json").json["verdict"] == "counterexample"
        assert cli("check", file, "--rules", "arith.rules").status == 1


def test_the_number_of_workers_changes_nothing(fuzz, leaky):
    one, two = (fuzz(leaky, "--workers", n, "--out", f"out{n}") for n in (1, 2))
    assert one.status == 1 and essence(one) == essence(two)


def test_a_variant_may_be_given_as_the_rule_set(cli, find, leaky):
    assert find("files.rules", "--rules", leaky)["property"] == "safety"
    Path(leaky).unlink()
    assert failing(cli) > 0


def test_dask_workers_are_sent_the_rules(fuzz, leaky, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    local = fuzz(leaky, "--out", "local")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=0, processes=True, **options) as cluster:
        command = [sys.executable, "-m", "qualcheck", "fuzz", leaky, "--programs", "60", "--json"]
        command += ["--seed", "1", "--scheduler", cluster.scheduler_address, "--timeout", "3m"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        with subprocess.Popen(command, **pipes) as campaign:
            assert any("waiting for a worker" in line for line in campaign.stderr)
            for each in (leaky, "files.rules"):
                os.remove(each)  # as on another machine
            cluster.scale(1)
            out, err = campaign.communicate(timeout=300)
    assert campaign.returncode == 1, err
    assert essence(SimpleNamespace(status=1, json=json.loads(out))) == essence(local)


def test_replay_goes_by_the_kept_copy_unless_told_otherwise(cli, on, leaky, write, monkeypatch):
    on("verify", leaky, "open", "--out", "out")
    write("", "files", leaky)
    assert (count := failing(cli)) > 0
    assert failing(cli, "--calculus", leaky) == 0

    os.remove(leaky)
    os.rename("files.rules", "moved.rules")
    shutil.move("out", "elsewhere/out")
    monkeypatch.chdir("elsewhere")
    assert failing(cli) == count
    assert failing(cli, "--rules", "../moved.rules") == 0


def test_a_folder_that_is_used_again_after_an_edit_still_replays(cli, on, fuzz, leaky, write):
    on("verify", leaky, "open", "--out", "out")
    write("", "files", leaky)
    again = fuzz(leaky)
    assert (again.status, again.json["findings"]) == (0, [])
    assert cli("replay", "out", "--json").json["damaged"] == []


def test_every_report_explains_a_finding_whose_rules_are_gone(cli, on, leaky):
    assert on("verify", leaky, "open", "--out", "out").status == 1
    for each in (leaky, "files.rules"):
        os.remove(each)
    forms = ("html", "markdown", "latex", "json", "junit")
    reports = {each: cli("report", "out", "--format", each).out for each in forms}
    assert [form for form, text in reports.items() if "safety" not in text] == []
    assert all("Acquire" in reports[each] and "Leak" in reports[each] for each in forms[:3])
    assert json.loads(reports["json"])["findings"]
    assert ElementTree.fromstring(reports["junit"]).findall(".//failure")
