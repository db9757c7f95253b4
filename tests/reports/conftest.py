import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from qualcheck.cli import main

HOSTILE = '<script>alert(1)</script> \\input{/none} 100% ]]> ``` """ \'$(exit 7)\' & | 日'

CLOSES_TWICE = "(fun (f : file) => (fun (EOF : 1) => close f) (close f)) (open ())"
USES_CLOSED = "(fun (f : file) => (fun (EOF : 1) => f) (close f)) (open ())"

# Hostile text in all that a user writes: statements, messages, rules, source and comments.
HOSTILE_CALCULUS = """
from dataclasses import replace

import qualcheck as q

TEXT = {text!r}
BASE = q.load_calculus({base!r})


class Odd(BASE.model):
    def variable(self, env, term):
        {rule!r}
        self.require("bound", term.name in env, "{{}}", TEXT + "\\x00\\x1b")  # {text}
        return super().variable(env, term)


CALCULUS = replace(
    BASE,
    title=TEXT,
    properties=[replace(q.preservation, statement=TEXT, source=TEXT)],
)
"""


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))


@pytest.fixture(scope="session")
def linear(root):
    return str(root / "examples" / "tutorial" / "linear.py")


@pytest.fixture
def verified(cli, linear):
    """Gives the JSON report of `verify --out` on a program of the tutorial's calculus."""

    def verify(program=CLOSES_TWICE, *options):
        Path("program.qc").write_text(f"#lang linear\n{program}\n", encoding="utf-8")
        cli("verify", "program.qc", "--calculus", linear, "--out", "out", *options)
        return json.loads(Path("out/report.json").read_text(encoding="utf-8"))

    return verify


@pytest.fixture
def hostile(tmp_path, linear):
    """A folder of reports in which every text from a user is `HOSTILE`, and that text."""
    home = tmp_path / "a <script> \\input 5% 'b' \"c\" $(exit 7) `d` é"
    home.mkdir()
    rule = f"{HOSTILE}   ⟹   x_1^{{%}} {HOSTILE}"
    source = HOSTILE_CALCULUS.format(text=HOSTILE, base=linear, rule=rule)
    (file := home / "odd.py").write_text(source, encoding="utf-8")
    program = f"#lang linear\n-- {HOSTILE} \x01\x1b\u202e\n{USES_CLOSED}\n"
    (home / "p.qc").write_text(program, encoding="utf-8")
    options = ["--calculus", file, "--rules", f"{file}:Odd", "--out", home / "out"]
    with pytest.raises(SystemExit, match="1"):
        main([str(each) for each in ("verify", home / "p.qc", *options)])
    return home / "out", HOSTILE


@pytest.fixture(scope="session")
def tool():
    def find(*names):
        for path in filter(None, map(shutil.which, names)):
            return path
        stop = pytest.fail if os.environ.get("QUALCHECK_REQUIRE_TOOLS") == "1" else pytest.skip
        return stop(f"{names[0]} is not on PATH")

    return find


@pytest.fixture
def pdflatex(tool, tmp_path):
    """Compiles a document that must lose no character and run off no page."""
    program = tool("pdflatex")

    def compile_(source):
        assert source.isascii()
        (tmp_path / "document.tex").write_text(source)
        command = [program, "-interaction=nonstopmode", "-halt-on-error", "document.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300, check=False)
        log = (tmp_path / "document.log").read_text(errors="replace")
        assert done.returncode == 0, log[-2000:]
        assert not re.findall(r"Missing character.*|Overfull.*\(\d\d+\.\d+pt.*", log)
        return tmp_path / "document.pdf"

    return compile_
