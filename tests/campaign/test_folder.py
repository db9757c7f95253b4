"""Resuming and replaying a folder, and folders that are damaged, foreign or too new."""

import json
import shutil
from pathlib import Path

import pytest

UNSOUND = ["--rules", "drop:T-If.test"]


@pytest.fixture
def stored(fuzz):
    """The record of the one finding in out/."""
    (finding,) = fuzz(*UNSOUND, "--programs", 100).json["findings"]
    return Path(finding["file"]).with_suffix(".json")


@pytest.fixture
def command(start):
    return lambda *arguments: start("qualcheck", *arguments, "--json").finish()


def rewrite(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def statuses(replayed):
    return replayed.status, [each["status"] for each in replayed.json["findings"]]


def test_a_resumed_seed_goes_on_to_other_programs(fuzz):
    fuzz("--programs", 100)
    assert fuzz("--programs", 100).json["total_programs"] == 200
    fuzz("--programs", 200, "--out", "whole")
    halves, whole = (
        json.loads(Path(each, "qualcheck.json").read_text()) for each in ("out", "whole")
    )
    assert halves["coverage"][0]["tally"] == whole["coverage"][0]["tally"]


def test_new_findings_are_told_from_those_found_before(fuzz, stored):
    other = fuzz("--rules", "drop:T-If.branches").json
    assert {each["new"] for each in other["findings"]} == {True}
    assert [(each["key"], each["new"]) for each in other["earlier"]] == [(stored.stem, False)]
    report = json.loads(Path("out/report.json").read_text())
    assert {each["status"] for each in report["findings"]} == {"new", "seen before"}


def test_a_stored_counterexample_fails_a_run_that_does_not_meet_it(fuzz, stored):
    done = fuzz(*UNSOUND, "--programs", 1, "--size", 1)
    assert done.status == 1
    assert [(each["key"], each["new"]) for each in done.json["findings"]] == [(stored.stem, False)]


def test_replay_takes_the_stored_rules_or_those_given(cli, stored, files, variant):
    before = files("out")
    assert statuses(cli("replay", "out", "--json")) == (1, ["fails"])
    assert statuses(cli("replay", "out", "--json", "--rules", variant("AnyTest"))) == (1, ["fails"])
    mended = cli("replay", "out", "--rules", "repaired")
    assert mended.status == 0
    assert mended.out.split()[:2] == ["passes", stored.stem]
    assert "the program is ill typed" in mended.out
    assert files("out") == before


@pytest.mark.parametrize("rules", ["mutant:absent", "nonsense", "missing.py:Rules"])
def test_replay_does_not_pass_under_rules_that_do_not_load(cli, stored, rules):
    refused = cli("replay", "out", "--rules", rules)
    assert refused.status == 2
    assert rules.replace("mutant:", "").replace(":Rules", "") in refused.out + refused.err


def test_a_crash_while_replaying_is_a_fault(cli, fuzz, variant):
    fuzz("--rules", "drop:T-If.branches")
    Path("broken.py").write_text(
        f"import qualcheck\nclass Broken(qualcheck.load_calculus({variant('ODD')!r}).model):\n"
        "    def constant(self, term): return 1 / 0\n"
    )
    replayed = cli("replay", "out", "--rules", "broken.py:Broken", "--json")
    assert (replayed.status, replayed.json["verdict"]) == (3, "fault")
    assert "ZeroDivisionError" in replayed.err


def test_a_users_rules_are_followed_as_they_change_and_kept_if_they_go(command, mine, monkeypatch):
    options = ["--rules", "mine/variants.py:AnyTest", "--programs", 100, "--seed", 1]
    campaign = ["fuzz", "mine/toy.py", *options, "--workers", 1, "--out", "out"]
    assert command(*campaign).status == 1
    with (mine / "variants.py").open("a") as file:
        file.write("class AnyTest(Toy): pass\n")
    assert statuses(command("replay", "out")) == (0, ["passes"])
    mended = command(*campaign)
    assert (mended.status, len(mended.json["earlier"])) == (0, 1)
    shutil.rmtree(mine)
    assert statuses(command("replay", "out")) == (1, ["fails"])

    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("another user").resolve()))
    wary = command("replay", "out")
    assert statuses(wary) == (2, ["unchecked"])
    assert "--trust" in wary.json["findings"][0]["detail"]
    assert statuses(command("replay", "out", "--trust")) == (1, ["fails"])


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:50]),
        lambda path: path.write_text("[]"),
        lambda path: rewrite(path, finding=None),
        lambda path: rewrite(path, count="many"),
        lambda path: rewrite(path, found_at="yesterday"),
    ],
    ids=["cut short", "another format", "no finding", "a wrong type", "no date"],
)
def test_a_damaged_finding_is_named_and_set_aside(cli, fuzz, stored, files, damage, caplog):
    damage(stored)
    before = files("out/findings")
    replayed = cli("replay", "out", "--json")
    assert (replayed.status, replayed.json["damaged"]) == (2, [str(stored)])
    assert f"{stored} is damaged" in caplog.text
    assert fuzz(*UNSOUND, "--programs", 100).status == 1
    assert {path: Path(f"{path}.damaged-1").read_bytes() for path in before} == before


def test_findings_outlive_a_damaged_manifest(fuzz, stored):
    Path("out/qualcheck.json").write_text("")
    (finding,) = fuzz(*UNSOUND, "--programs", 1).json["findings"]
    assert (finding["key"], finding["new"]) == (stored.stem, False)
    assert Path("out/qualcheck.json.damaged-1").exists()


def test_a_later_version_is_refused_and_left_alone(cli, fuzz, stored, files):
    for path in (stored, Path("out/qualcheck.json")):
        rewrite(path, version=2)
        before = files("out")
        for refused in (fuzz(), cli("replay", "out"), cli("report", "out")):
            assert refused.status == 2
            assert f"{path} is in version 2" in refused.err
        assert files("out") == before


@pytest.mark.parametrize("name", ["report.md", "findings/notes.json", "qualcheck.json"])
def test_a_folder_of_other_things_is_not_written_over(cli, fuzz, files, name):
    Path("out", name).parent.mkdir(parents=True)
    Path("out", name).write_text('{"mine": true}')
    before = files("out")
    refused = fuzz()
    assert refused.status == 2
    assert f"{Path(name).parts[0]} in it would be written over" in refused.err
    assert cli("replay", "out").status == 2
    assert files("out") == before


def test_other_files_may_share_the_folder(fuzz):
    Path("out").mkdir()
    Path("out/notes.txt").write_text("mine")
    assert fuzz("--programs", 1).status == 0
    assert Path("out/notes.txt").read_text() == "mine"


def test_what_is_no_folder_is_refused(cli, fuzz):
    Path("file").write_text("mine")
    refusals = [fuzz("--out", "file"), fuzz("--out", "file/out")]
    refusals += [cli("replay", "file"), cli("replay", "missing")]
    assert [each.status for each in refusals] == [2] * 4
    assert Path("file").read_text() == "mine"
