import json
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

import psutil
import pytest

USER = Path(__file__).parent / "user"
PATIENCE = 180


@pytest.fixture(autouse=True)
def own_folders(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def toy():
    return str(USER / "toy.py")


@pytest.fixture(scope="session")
def variant():
    return lambda name: f"{USER / 'variants.py'}:{name}"


@pytest.fixture
def mine(tmp_path):
    """A copy of the user's files to edit or remove. Load it in other processes only."""
    return shutil.copytree(USER, tmp_path / "mine")


@pytest.fixture
def fuzz(cli, toy):
    """A short seeded campaign in this process. Later options override these."""

    def call(*options, calculi=None):
        usual = ["--programs", 300, "--seed", 1, "--workers", 1, "--out", "out", "--json"]
        return cli("fuzz", *([toy] if calculi is None else calculi), *usual, *options)

    return call


@pytest.fixture
def files():
    """The contents of a folder, to compare before and after."""
    return lambda folder: {p: p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


class Running:
    """A Python module in a process of its own. Its errors go to a file that a test may watch."""

    def __init__(self, arguments, log, options):
        self.log = log
        command = [sys.executable, "-m", *map(str, arguments)]
        with log.open("w") as errors:
            options = {"stdout": subprocess.PIPE, "stderr": errors, **options}
            self.process = psutil.Popen(command, text=True, start_new_session=True, **options)

    @property
    def err(self):
        return self.log.read_text()

    def until(self, condition, alive=True):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert not alive or self.process.poll() is None, f"it ended first:\n{self.err}"
            assert time.monotonic() < deadline, self.err
            time.sleep(0.02)
        return result

    def until_stored(self, pattern):
        return self.until(lambda: sorted(Path("out").glob(pattern)))

    def finish(self):
        self.out = self.process.communicate(timeout=PATIENCE)[0]
        self.status = self.process.returncode
        return self

    @property
    def json(self):
        return json.loads(self.out)

    def kill_all(self):
        with suppress(psutil.Error):
            for each in (*self.process.children(recursive=True), self.process):
                with suppress(psutil.Error):
                    each.kill()
        self.process.wait()
        self.process.stdout.close()


@pytest.fixture
def start(tmp_path):
    started, numbers = [], count()

    def call(*arguments, **options):
        started.append(Running(arguments, tmp_path / f"{next(numbers)}.log", options))
        return started[-1]

    yield call
    for each in started:
        each.kill_all()


@pytest.fixture
def endless(start, toy):
    """A campaign that finds something at once, and goes on until it is stopped."""

    def call(*options, **process):
        usual = ["--rules", "drop:T-If.test", "--time", "1h", "--seed", 1, "--workers", 1]
        arguments = ["fuzz", toy, *usual, "--out", "out", "--json", *options]
        return start("qualcheck", *arguments, **process)

    return call
