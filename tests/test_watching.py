import json
import os
import signal
import subprocess
import sys
from queue import SimpleQueue
from threading import Thread

import psutil
import pytest

from qualcheck.campaign import saves
from qualcheck.campaign.saves import Saves

PATIENCE = 120  # only so that a broken watch fails, and does not hang
T_FUN = "G, x : t1 |- e : t2\n----------------------------- T-Fun"


class Watcher:
    def __init__(self, folder, *options):
        command = [sys.executable, "-m", "qualcheck", "fuzz", "--watch", "--seed", "1", *options]
        self.process = subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        self.lines = SimpleQueue()
        Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        with self.process.stdout as pipe:
            for line in pipe:
                self.lines.put(line)
        self.lines.put("")

    def until(self, start):
        """The output up to and with the next line that starts so."""
        seen = []
        while not seen or not seen[-1].startswith(start):
            seen.append(self.lines.get(timeout=PATIENCE))
            assert seen[-1], "".join(seen)
        return "".join(seen)

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(PATIENCE)


@pytest.fixture
def watch(tmp_path):
    started = []

    def start(*options):
        started.append(Watcher(tmp_path, *options))
        return started[-1]

    yield start
    for each in started:
        each.process.kill()
        each.process.wait()


@pytest.fixture
def faulty(root):
    return (root / "examples/tutorial/tickets.rules").read_text(encoding="utf-8")


def save_by_rename(path, text):
    path.with_suffix(".new").write_text(text)
    os.replace(path.with_suffix(".new"), path)


def test_a_rule_is_mended_over_several_saves(watch, tmp_path, faulty):
    mine, base = tmp_path / "mine.rules", tmp_path / "base.rules"
    mine.write_text('extends "base.rules"\n')
    base.write_text(faulty)
    watcher = watch("mine.rules", "--first", "--time", "1h", "--workers", "1")
    assert "safety fails (new" in watcher.until("Watching")

    save_by_rename(base, faulty.replace("--- T-Buy", "T-Buy"))
    assert "error: base.rules:" in watcher.until("Watching")

    base.write_text(faulty)
    assert "still fails: safety" in watcher.until("Watching")

    mended = faulty.replace(T_FUN, f"every x' : t in G has t reusable\n{T_FUN}")
    save_by_rename(base, mended)
    assert "still fails" not in watcher.until("mended: safety")

    # These rules are sound, so only a save or Ctrl-C ends a run.
    workers = psutil.Process(watcher.process.pid).children()
    mine.write_text('extends "base.rules"\n% again\n')
    assert "Cut short by a save" in watcher.until("Fuzzing")
    watcher.until("mended: safety")
    workers += psutil.Process(watcher.process.pid).children()
    assert watcher.interrupt() == 0
    assert "until interrupted" in watcher.until("Report:")
    assert len(workers) == 2 and not any(each.is_running() for each in workers)


def test_json_is_a_line_for_each_run_and_a_first_mistake_is_not_fatal(watch, tmp_path, faulty):
    def result():
        return json.loads(watcher.until("{").splitlines()[-1])

    mine = tmp_path / "mine.rules"
    mine.write_text("nonsense\n")
    watcher = watch("mine.rules", "--first", "--json", "--workers", "1")
    assert result().items() >= {"verdict": "error", "file": "mine.rules", "line": 1}.items()
    mine.write_text(faulty)
    (found,) = result()["findings"]
    mine.write_text(faulty.replace("Ticket", "Pass").replace("Done", "Unit"))
    (again,) = result()["revisited"]
    assert (again["key"], again["status"]) == (found["key"], "not checked")
    watcher.until("Watching")
    assert watcher.interrupt() == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [([], "needs a rule file"), (["ural"], "ural is not one"), (["gone.rules"], "no such file")],
)
def test_what_cannot_be_watched_is_refused(cli, arguments, cause):
    refused = cli("fuzz", "--watch", *arguments)
    assert refused.status == 2 and cause in refused.err


def test_a_save_counts_once_it_is_whole(tmp_path, monkeypatch):
    def saved_after(seconds):
        watched.saved()
        clock[0] += seconds
        return watched.saved()

    clock = [0.0]
    monkeypatch.setattr(saves, "monotonic", lambda: clock[0])
    mine, base = tmp_path / "mine.rules", tmp_path / "base.rules"
    mine.write_text('extends "base.rules"\n')
    watched = Saves([str(mine)])
    watched.mark()
    (tmp_path / "other.rules").write_text("calculus other\n")
    assert not saved_after(10)

    base.write_text("calculus base\n")  # it was missing until now
    assert not saved_after(0) and saved_after(0.5)

    watched.mark()
    base.rename(tmp_path / "base.rules~")
    assert not saved_after(0.5) and saved_after(1)
