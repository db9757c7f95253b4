import os
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from qualcheck import load_rule_file, scaffold

PREMISE = "every x' : t in G has t reusable\n"


def run_pytest(folder, *options):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:xdist", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_printed_commands_work(cli, monkeypatch):
    started = cli("init", "some where/my-calc")
    steps = started.out.split("Next:\n")[1].split("\n\n")[0]
    cd, run, tests, fuzz = map(shlex.split, steps.splitlines())
    assert (started.status, cd, tests) == (0, ["cd", "some where/my-calc"], ["pytest"])
    monkeypatch.chdir(cd[1])
    assert cli(*run[1:], "--json").json["verdict"] == "value"
    fuzz.remove("--watch")
    done = cli(*fuzz[1:], "--programs", 100, "--seed", 1, "--workers", 1, "--json").json
    assert (done["verdict"], done["calculi"][0]["unreached"]) == ("ok", [])


def test_the_projects_tests_pass_until_a_rule_is_broken(cli, tmp_path):
    cli("init", "mine")
    sound = run_pytest(tmp_path / "mine")
    assert sound.returncode == 0 and "5 passed" in sound.stdout, sound.stdout
    rules = tmp_path / "mine/mine.rules"
    rules.write_text(rules.read_text().replace(PREMISE, ""))
    # One program in 600 shows this fault, which is too few for the quick profile.
    longer = ["--hypothesis-profile", "nightly", "--hypothesis-seed", "0"]
    broken = run_pytest(tmp_path / "mine", *longer).stdout
    assert "FAILED test_mine.py::test_property[mine-safety]" in broken
    assert "FAILED test_mine.py::test_a_misused_ticket_is_rejected[captured by a fun]" in broken


def test_the_workflow_fuzzes_the_rule_file_each_night(cli, tmp_path):
    cli("init", "mine")
    workflow = yaml.safe_load((tmp_path / "mine/.github/workflows/nightly.yml").read_text())
    assert workflow[True]["schedule"]  # YAML reads the key `on` as true
    commands = [each.get("run", "") for each in workflow["jobs"]["campaign"]["steps"]]
    assert any(each.startswith("qualcheck fuzz mine.rules ") for each in commands)


@pytest.mark.parametrize("name", ["λ_ms", "calculus", "a/b/Linear2/"])
def test_the_last_part_names_the_calculus(cli, name):
    made = cli("init", name, "--json").json
    rules = Path(name, made["files"][0])
    assert load_rule_file(rules).name == made["calculus"] == Path(name).name


@pytest.mark.parametrize("name", ["", "two words", "a/1st", "mine.rules", "50%", "a" * 300, "/"])
def test_a_bad_name_is_refused(cli, tmp_path, name):
    refused = cli("init", name)
    assert refused.status == 2 and "cannot name" in refused.err
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("name", ["mine", "mine/notes", "mine/notes/deeper"])
def test_nothing_is_written_over(cli, tmp_path, name):
    notes = tmp_path / "mine/notes"
    notes.parent.mkdir()
    notes.write_text("precious")
    refused = cli("init", name)
    assert refused.status == 2 and "notes" in refused.err
    assert (os.listdir(notes.parent), notes.read_text()) == (["notes"], "precious")


def test_an_empty_clone_will_do(cli, tmp_path, monkeypatch):
    (tmp_path / "mine/.git").mkdir(parents=True)
    monkeypatch.chdir("mine")
    assert cli("init", ".").status == 0 and Path("mine.rules").exists()


def test_a_failure_midway_leaves_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(scaffold._FILES, "gitignore.in", ("example.qc", "written twice"))
    assert cli("init", "new/mine").status == 2
    assert not os.listdir(tmp_path)


def test_every_template_is_package_data(root):
    settings = tomllib.loads((root / "pyproject.toml").read_text())
    package, patterns = root / "qualcheck", settings["tool"]["setuptools"]["package-data"]["*"]
    shipped = {path.name for each in patterns for path in package.glob(each)}
    assert shipped >= scaffold._FILES.keys()
