"""Real processes, and what real signals and failures do to them."""

import json
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from qualcheck.campaign import crew, storage
from qualcheck.campaign.folder import read_record

UNSOUND = ["--rules", "drop:T-If.test"]


def programs_stored():
    return sum(each.tally.programs for each in read_record(Path("out")).coverage)


def ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP], ids=repr)
def test_a_signal_ends_with_a_report(endless, number):
    running = endless(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    running.until_stored("findings/*.qc")
    workers = running.process.children()
    os.killpg(running.process.pid, number)  # as a terminal does
    done = running.finish()
    assert (done.status, done.json["stopped"]) == (1, "interrupted")
    assert done.json["programs"] == programs_stored() > 0
    assert len(json.loads(Path("out/report.json").read_text())["findings"]) == 1
    assert "Traceback" not in done.err
    assert workers and all(map(ended, workers))


def test_a_failure_that_there_is_no_time_to_shrink_is_kept(endless, fuzz):
    Path("pause-shrinking").touch()
    running = endless()
    running.until_stored("pending/*.json")
    running.process.send_signal(signal.SIGINT)
    running.process.send_signal(signal.SIGTERM)
    (finding,) = running.finish().json["findings"]
    assert not finding["shrunk"]
    assert Path(finding["file"]).exists()
    Path("pause-shrinking").unlink()
    (later,) = fuzz(*UNSOUND, "--programs", 1).json["findings"]
    assert (later["shrunk"], later["size"]) == (True, 4)


def test_after_sigkill_the_same_folder_resumes(endless, fuzz):
    running = endless("--workers", 2)
    (program,) = running.until_stored("findings/*.qc")
    running.until(programs_stored)
    workers = running.process.children()
    running.process.kill()
    running.until(lambda: all(map(ended, [running.process, *workers])), alive=False)
    before = programs_stored()
    resumed = fuzz(*UNSOUND).json
    assert [(each["file"], each["new"]) for each in resumed["findings"]] == [(str(program), False)]
    assert resumed["total_programs"] == before + 300
    assert not list(Path("out").rglob("*.partial"))


def test_sigkill_in_the_middle_of_shrinking_loses_nothing(start, cli, fuzz, variant):
    """Shrinking changes this failure's group, so the shrunk form must take its place."""
    Path("pause-shrinking").touch()
    options = ["--size", 30, "--time", "1h", "--first", "--seed", 1, "--out", "out"]
    running = start("qualcheck", "fuzz", variant("NAMED"), *options, "--workers", 1)
    running.until_stored("pending/*.json")
    running.kill_all()
    Path("pause-shrinking").unlink()
    (held,) = cli("replay", "out", "--json").json["findings"]
    assert held["still_fails"] and held["size"] > 1
    resumed = fuzz("--programs", 1, "--size", 1, calculi=[variant("NAMED")]).json
    assert [(each["size"], each["count"]) for each in resumed["findings"]] == [(1, 2)]
    assert len(list(Path("out").glob("*/toy_*"))) == 2


@pytest.mark.parametrize(
    ("number", "said"), [(signal.SIGKILL, "died of signal 9"), (signal.SIGSTOP, "hung for 2 s")]
)
def test_a_lost_worker_is_replaced(endless, number, said):
    running = endless("--timeout", "2s" if number == signal.SIGSTOP else "3m")
    running.until_stored("findings/*.qc")
    (worker,) = running.process.children()
    worker.send_signal(number)
    running.until(lambda: ended(worker))
    before = programs_stored()
    running.until(lambda: running.process.children() and programs_stored() > before + 300)
    running.process.terminate()
    done = running.finish()
    assert (done.status, len(done.json["findings"])) == (1, 1)
    assert said in done.err or number == signal.SIGKILL  # an idle one is replaced in silence


@pytest.mark.parametrize(
    ("rules", "timeout", "said"),
    [("Hangs", "1s", "hung for 1 s"), ("Dies", "3m", "died with exit status 9")],
)
def test_a_program_that_always_loses_its_worker_is_a_fault(fuzz, variant, rules, timeout, said):
    done = fuzz("--rules", variant(rules), "--programs", 50, "--timeout", timeout)
    (fault,) = done.json["faults"]
    assert (done.status, fault["summary"]) == (3, f"a worker {said}")
    assert "succ" in fault["program"]


def test_a_worker_that_runs_away_is_a_fault_with_its_seed(fuzz, variant, monkeypatch):
    monkeypatch.setattr(crew, "RUNAWAY_MEMORY", 250 * 10**6)
    done = fuzz("--rules", variant("Swells"), "--programs", 50, "--timeout", "3m", "--seed", 77)
    (fault,) = done.json["faults"]
    assert (done.status, fault["summary"]) == (3, "a worker grew past 250 MB")
    assert "succ" in fault["program"] and "--seed 77" in done.err


def test_a_write_waits_for_a_reader_where_it_must(monkeypatch, tmp_path):
    """As on Windows, where a file that is open cannot be replaced."""
    refusals, replace = [PermissionError(), PermissionError()], Path.replace

    def grudging(path, target):
        if refusals:
            raise refusals.pop()
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", grudging)
    monkeypatch.setattr(storage, "_PAUSES", (0, 0))
    storage.write_atomically(tmp_path / "report.html", b"new")
    assert (tmp_path / "report.html").read_bytes() == b"new"


def test_a_calculus_that_keeps_losing_workers_is_given_up(fuzz, variant):
    done = fuzz("--rules", variant("Dies"), "--programs", 10**9)
    assert (done.status, done.json["verdict"]) == (3, "fault")
    assert done.json["gaps"]


def test_a_worker_that_has_grown_too_large_is_replaced(fuzz, monkeypatch):
    started, popen = [], crew.subprocess.Popen
    monkeypatch.setattr(
        crew.subprocess, "Popen", lambda *a, **k: started.append(a) or popen(*a, **k)
    )
    assert (fuzz().json["programs"], len(started)) == (300, 1)
    monkeypatch.setattr(crew, "MOST_MEMORY", 1)
    assert (fuzz().json["programs"], len(started)) == (300, 4)


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")
def test_a_full_disk_loses_nothing(endless, cli, fuzz):
    """Writes fail part of the way through, as they do on a full disk."""
    running = endless()
    (program,) = running.until_stored("findings/*.qc")
    running.process.rlimit(psutil.RLIMIT_FSIZE, (100, 100))
    done = running.finish()
    assert (done.status, done.json["stopped"]) == (2, "unwritable")
    assert done.json["message"].startswith("cannot write out/")
    assert [each["file"] for each in done.json["findings"]] == [str(program)]
    assert not list(Path("out").rglob("*.partial"))
    replayed = cli("replay", "out", "--json").json
    assert (replayed["failing"], replayed["damaged"]) == (1, [])
    assert fuzz(*UNSOUND).status == 1


def test_a_second_campaign_on_one_folder_is_refused(endless, cli, fuzz):
    running = endless()
    running.until_stored("findings/*.qc")
    refused = fuzz()
    assert refused.status == 2
    assert "another run is writing to out" in refused.err
    assert cli("replay", "out").status == 1  # reading is allowed
    running.process.terminate()
    assert running.finish().json["total_programs"] == running.json["programs"]


def test_the_workers_of_a_hunt_end_with_it(start, mine):
    (mine / "hunted.py").write_text(
        "import os, pathlib, time, dataclasses, toy\n"
        "def generate(choices, size):\n"
        "    pathlib.Path(f'busy-{os.getpid()}').touch()\n"
        "    time.sleep(600)\n"
        "CALCULUS = dataclasses.replace(toy.CALCULUS, generate=generate)\n"
    )
    hunt = start("qualcheck", "premises", mine / "hunted.py", "--workers", 2)
    hunt.until(lambda: len(list(Path().glob("busy-*"))) == 2)
    workers = hunt.process.children()
    hunt.process.terminate()
    try:
        hunt.until(lambda: all(map(ended, workers)), alive=False)
    finally:
        for each in [each for each in workers if not ended(each)]:
            each.kill()
