"""The how-to pages, run as written, and a user's calculus as a package of its own."""

import os
import re
import shlex
import subprocess
import sys

import pytest

import qualcheck


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(block):
    return [shlex.split(line)[1:] for line in block.splitlines()]


@pytest.fixture
def faulty(root):
    return "\n".join(blocks(root / "docs/python-calculus.md", "python"))


@pytest.fixture
def mended(root, faulty):
    (premise,) = blocks(root / "docs/python-calculus.md", "diff")
    last = "        return arrow.codomain, left | right"
    return faulty.replace(last, premise.removeprefix("+") + last)


@pytest.fixture
def tickets(root):
    return "\n".join(blocks(root / "docs/tutorial.md", "rules"))


@pytest.fixture
def mended_tickets(root, tickets):
    (premise,) = blocks(root / "docs/tutorial.md", "diff")
    return re.sub(r"(?m)^(?=.*\n-+ T-Fun$)", premise.removeprefix("+"), tickets)


def test_the_tutorial_shows_the_whole_rule_file(root, tickets):
    assert tickets == (root / "examples/tutorial/tickets.rules").read_text(encoding="utf-8")


def test_the_tutorial_finds_the_fault_and_then_passes(root, cli, tmp_path, tickets, mended_tickets):
    page = root / "docs/tutorial.md"
    trying, (hunt,), after, (mutants,) = map(commands, blocks(page, "sh"))
    ride, shown = blocks(page, "qc")
    for name, text in {"tickets.rules": tickets, "ride.qc": ride, "shown.qc": shown}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert [cli(*each).status for each in trying] == [0, 0]
    assert cli("verify", "shown.qc", "--json").json["property"] == "safety"
    (found, *_) = cli(*hunt, "--json", "--workers", 1).json["findings"]
    assert found["property"] == "safety" and found["size"] <= 14

    (tmp_path / "tickets.rules").write_text(mended_tickets, encoding="utf-8")
    assert cli("check", "shown.qc", "--json").json["rule"] == "T-Fun"
    assert (cli(*after[0], "--workers", 1).status, cli(*after[1]).status) == (0, 0)
    only = ["--only", "T-Fun.drop-1", "--time", "5m", "--seed", 1, "--workers", 1]
    assert cli(*mutants, *only).status == 0


def test_the_changed_rule_file_is_caught(root, cli, tmp_path, mended_tickets):
    _, loose = blocks(root / "docs/changing-a-rule.md", "rules")
    (tmp_path / "tickets.rules").write_text(mended_tickets, encoding="utf-8")
    (tmp_path / "loose.rules").write_text(loose, encoding="utf-8")
    done = cli("fuzz", "loose.rules", "--first", "--seed", 1, "--workers", 1, "--json")
    refused = cli("check", done.json["findings"][0]["file"], "--rules", "tickets.rules", "--json")
    assert refused.json["verdict"] == "ill-typed"


def test_the_reference_loads_a_rule_file(root, monkeypatch):
    monkeypatch.chdir(root)
    exec(*blocks(root / "docs/rule-files.md", "python"), {})


def test_the_python_page_shows_the_whole_example(root, faulty):
    example = (root / "examples/tutorial/linear.py").read_text(encoding="utf-8")
    assert faulty.split() == example.split()


def test_the_python_page_finds_the_fault_and_then_passes(root, cli, tmp_path, faulty, mended):
    before, after = map(commands, blocks(root / "docs/python-calculus.md", "sh"))
    (tmp_path / "linear.py").write_text(faulty, encoding="utf-8")
    found = cli(*before[0], "--json", "--workers", 1)
    assert found.status == 1 and found.json["findings"][0]["size"] <= 14
    (tmp_path / "linear.py").write_text(mended, encoding="utf-8")
    assert cli(*after[0], "--workers", 1).status == 0
    needed = cli(*after[1], "--json", "--workers", 1, "--time", "40s").json["premises"]
    assert {each["premise"]: each["needed"] for each in needed} == {
        "T-Abs.used": True,
        "T-App.argument": True,
        "T-App.split": True,
    }


@pytest.mark.parametrize(("at", "rules"), [(0, "generous.rules"), (1, "generous.py:Generous")])
def test_the_changed_rule_is_caught(root, cli, tmp_path, at, rules):
    page = root / "docs/changing-a-rule.md"
    (tmp_path / "generous.rules").write_text(blocks(page, "rules")[0], encoding="utf-8")
    (tmp_path / "generous.py").write_text(*blocks(page, "python"), encoding="utf-8")
    (command,) = commands(blocks(page, "sh")[at])
    found = cli(*command, "--json", "--workers", 1)
    program = found.json["findings"][0]["program"]
    assert found.status == 1 and "new" in program
    program = "#lang lambda-ms\n" + program.partition("\n")[2]
    assert qualcheck.verify(program, rules)
    assert qualcheck.verify(program) is None


def install(site, source):
    """Lay out a distribution as pip would, with an entry point."""
    (site / "mine").mkdir(parents=True)
    (site / "mine/__init__.py").write_text(source, encoding="utf-8")
    metadata = site / "mine-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[qualcheck.calculi]\nlinear = mine:CALCULUS\n")

    def run(*arguments):
        return subprocess.run(
            [sys.executable, "-m", *arguments],
            cwd=site.parent,
            env={**os.environ, "PYTHONPATH": str(site)},
            capture_output=True,
            encoding="utf-8",
        )

    return run


def test_an_installed_calculus_gets_the_commands_and_the_suite(tmp_path, mended):
    run = install(tmp_path / "site", mended)
    (tmp_path / "a.qc").write_text("#lang linear\nclose (open ())")
    (tmp_path / "test_mine.py").write_text(
        'import qualcheck\ntest_linear = qualcheck.property_suite("linear")'
    )
    assert run("qualcheck", "run", "a.qc").stdout == "value after 2 steps: ()\n"
    passing = run("pytest", "test_mine.py")
    assert passing.returncode == 0 and "3 passed" in passing.stdout
    assert re.search(r"linear +3 .* 6/6", passing.stdout)
    failing = run("pytest", "test_mine.py", "--rules", "drop:T-Abs.used")
    assert failing.returncode == 1
    assert all(
        each in failing.stdout for each in ("#lang linear", "Trace:", "an open file is lost")
    )
    mistyped = run("pytest", "test_mine.py", "--rules", "mutant:none")
    assert mistyped.returncode == 4 and "no mutant 'none'" in mistyped.stderr


def test_a_suite_that_checks_nothing_fails(tmp_path, mended):
    run = install(tmp_path / "site", mended.replace("term(choices, {}, UNIT, size)", 'Var("x")'))
    (tmp_path / "test_mine.py").write_text(
        "import qualcheck, mine\ntest_linear = qualcheck.property_suite(mine.CALCULUS)"
    )
    result = run("pytest", "test_mine.py")
    assert result.returncode == 1 and "nothing was checked" in result.stdout


@pytest.mark.parametrize(
    ("source", "spec", "message"),
    [
        ("x = (", "mine.py", "mine.py:1:"),
        ("\n1 / 0", "mine.py", "mine.py:2: ZeroDivisionError"),
        ("x = 1", "mine.py:x", "defines no Calculus called x"),
        ("", "absent.py", "cannot read absent.py"),
    ],
)
def test_a_bad_calculus_file_is_a_clear_error(cli, tmp_path, source, spec, message):
    (tmp_path / "mine.py").write_text(source)
    result = cli("list", spec)
    assert result.status == 2 and message in result.err and "Traceback" not in result.err


def test_a_variant_of_another_calculus_is_refused(cli, tmp_path):
    (tmp_path / "other.py").write_text(
        "import qualcheck\nclass Mine(qualcheck.load_calculus('fca').model): pass"
    )
    result = cli("sample", "lambda-ms", "--rules", "other.py:Mine")
    assert result.status == 2 and "not a subclass of the rules of lambda-ms" in result.err


def test_every_public_name_is_documented(root):
    page = (root / "docs/extending.md").read_text(encoding="utf-8")
    assert [name for name in qualcheck.__all__ if not re.search(rf"`@?{name}\b", page)] == []
