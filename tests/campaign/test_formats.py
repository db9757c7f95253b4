"""version-1/ was written by the first release. Never edit it: every release must open it whole."""

import json
import re
import shutil
from pathlib import Path

import pytest

from qualcheck.campaign.folder import read_record
from qualcheck.suite import DATABASE

FROZEN = Path(__file__).parent / "version-1"
FINDINGS = {
    "known_progress_any_test_b1cdf3a2": "known",
    "lambda_ms_progress_fix_at_any_type_a808ff6f": "fails",
    "toy_progress_stuck_at_if_af79ff0c": "fails",
    "unsound_progress_stuck_at_if_6ffe38cc": "fails",
}


def stored(pattern):
    return {path.stem: json.loads(path.read_bytes()) for path in FROZEN.glob(pattern)}


def without(fields, *names):
    return {name: value for name, value in fields.items() if name not in names}.items()


def fields_in(stored):
    for name, value in stored.items():
        yield name
        if name in ("finding", "tally", "coverage"):
            for each in value if isinstance(value, list) else [value]:
                yield from fields_in(each)


def test_every_stored_field_is_read():
    record, (manifest,) = read_record(FROZEN), stored("qualcheck.json").values()
    assert vars(record).items() >= without(manifest, "format", "version", "run", "coverage")
    for read, written in zip(record.coverage, manifest["coverage"], strict=True):
        assert vars(read).items() >= without(written, "tally")
        assert read.tally.to_json().items() >= written["tally"].items()
    findings = stored("findings/*.json") | stored("pending/*.json")
    assert [each.key for each in record.entries] == list(FINDINGS)
    for entry in record.entries:
        written = findings[entry.key]
        assert vars(entry.finding).items() >= written["finding"].items()
        assert vars(entry).items() >= without(written, "format", "version", "finding", "first_run")
    assert [each.new for each in record.entries] == [False, False, False, True]
    (fault,), (written,) = record.faults, stored("faults/*.json").values()
    assert vars(fault).items() >= without(written, "format", "version", "run")


def test_it_is_replayed_and_reported_from_its_own_copies(start):
    replaying = start("qualcheck", "replay", FROZEN, "--trust", "--json")
    replayed = replaying.finish().json["findings"]
    assert {each["key"]: each["status"] for each in replayed} == FINDINGS
    report = start("qualcheck", "report", FROZEN, "--trust", "--json").finish().json
    assert [bool(each["evidence"]["trace"]) for each in report["findings"]] == [True] * 4


def test_it_is_resumed(fuzz):
    shutil.copytree(FROZEN, "out")
    options = ["--rules", "printed", "--property", "progress", "--programs", 1, "--size", 1]
    done = fuzz(*options, calculi=["lambda-ms"])
    assert (done.status, done.json["total_programs"]) == (1, 470)
    assert [each["new"] for each in done.json["findings"]] == [False]
    assert sorted(each.stem for each in Path("out/findings").glob("*.qc")) == list(FINDINGS)


def test_what_is_written_today_is_documented(fuzz, variant, root):
    fuzz("--rules", variant("Crashes"), "--programs", 10)
    fuzz("--rules", variant("AnyTest"), "--programs", 20)
    written = [json.loads(each.read_bytes()) for each in Path("out").glob("*/*.json")]
    written.append(json.loads(Path("out/qualcheck.json").read_bytes()))
    formats = {each["format"] for each in written}
    assert len(formats) == 4
    documented = re.findall(
        "`([^`\n]+)`", (root / "docs" / "formats.md").read_text(encoding="utf-8")
    )
    assert {name for each in written for name in fields_in(each)} | formats <= set(documented)


def test_the_workflow_carries_the_folder_that_tox_writes(root):
    yaml = pytest.importorskip("yaml")
    workflow = yaml.safe_load((root / ".github/workflows/nightly.yml").read_text())
    (folder,) = re.findall(r"qualcheck fuzz .*--out (\S+)", (root / "tox.ini").read_text())
    steps = workflow["jobs"]["campaign"]["steps"]
    using = {each["uses"].partition("@")[0]: each for each in steps if "uses" in each}
    restore, save = using["actions/cache/restore"], using["actions/cache/save"]
    assert restore["with"]["path"] == save["with"]["path"]
    assert save["with"]["key"].startswith(restore["with"]["restore-keys"])
    assert save["with"]["path"].split() == [folder, DATABASE.as_posix()]
    # A night with a finding fails, and that is the night to keep.
    assert save["if"] == using["actions/upload-artifact"]["if"] == "always()"
