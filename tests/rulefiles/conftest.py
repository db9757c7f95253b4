import shutil
from pathlib import Path
from textwrap import dedent

import pytest

CALCULI = Path(__file__).parent / "calculi"

# Left to the plugin, each would be fuzzed with a fresh seed.
collect_ignore = ["calculi"]


@pytest.fixture
def tmp_path(tmp_path_factory):
    """Empty, but always at one path, so that unchanged rules are not compiled for each test."""
    path = tmp_path_factory.getbasetemp() / "rulefiles"
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir()
    return path


@pytest.fixture(autouse=True)
def own_folder(tmp_path, tmp_path_factory, monkeypatch):
    """Every test works on copies of the calculi, which it may extend, edit or remove."""
    shutil.copytree(CALCULI, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))


@pytest.fixture
def write():
    def call(text, extends=None, name="mine.rules"):
        """With `extends`, the text starts on line 3."""
        heading = f'calculus {Path(name).stem}\nextends "{extends}.rules"\n' if extends else ""
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(heading + dedent(text).lstrip("\n"), encoding="utf-8")
        return name

    return call


@pytest.fixture
def on(cli, write):
    """Runs a command on a program, whose text starts on line 2."""

    def call(command, rules, program, *options):
        return cli(command, write(f"#lang ./{rules}\n{program}\n", name="p.qc"), *options)

    return call


@pytest.fixture
def type_of(on):
    """The type, or None for a program that is surely ill-typed."""

    def call(rules, program):
        done = on("check", rules, program, "--json")
        assert done.status in (0, 1), done.err or done.out
        assert done.json["verdict"] == ("ill-typed" if done.status else "well-typed")
        return done.json.get("type")

    return call


@pytest.fixture
def value_of(on):
    """Where a program stops, whether well-typed or not; None if it is stuck."""

    def call(rules, program):
        done = on("run", rules, program, "--unchecked", "--json")
        assert done.status in (0, 1), done.err or done.out
        assert done.json["verdict"] == ("stuck" if done.status else "value")
        return None if done.status else done.json["result"]

    return call


@pytest.fixture
def fuzz(cli):
    """A short seeded campaign in this process. Later options override these."""

    def call(rules, *options):
        usual = ["--programs", 60, "--seed", 1, "--workers", 1, "--out", "out", "--json"]
        return cli("fuzz", rules, *usual, *options)

    return call


@pytest.fixture
def find(fuzz):
    """The first finding in rules that are known to have one."""

    def call(rules, *options):
        done = fuzz(rules, "--programs", 20_000, "--first", *options)
        assert done.status == 1, done.err
        return done.json["findings"][0]

    return call


@pytest.fixture
def leaky(write):
    """Files may be copied and dropped."""
    return write("--- Leak\nfile plain\n", "files", "leaky.rules")
