"""pytest takes a rule file as a module of tests, and Python code loads one with one call."""

import subprocess
import sys
from pathlib import Path

import pytest

import qualcheck


def run_pytest(*arguments):
    command = [sys.executable, "-m", "pytest", "-v", "--hypothesis-seed=1", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def test_each_property_is_a_test_and_other_tools_files_are_left_alone(write):
    write("|- e : t\n=== never\ne != e", "../arith", "suite/mine.rules")
    write('ACTION=="add", RUN+="true"', name="suite/udev.rules")
    done = run_pytest("suite")
    assert done.returncode == 1, done.stdout
    assert "1 failed, 1 passed" in done.stdout
    assert "never] FAILED" in done.stdout and "#lang " in done.stdout


def test_a_mistake_is_a_collection_error_with_its_place(write):
    done = run_pytest(write("--- Test\n|- zero? u : bool", "arith"))
    assert done.returncode == 2
    assert "mine.rules:4:10: unknown metavariable u" in done.stdout
    assert "reader.py" not in done.stdout


@pytest.mark.parametrize("load", [qualcheck.load_rule_file, qualcheck.load_calculus])
def test_a_loaded_file_is_a_calculus(load):
    calculus = load("poly.rules")
    assert isinstance(calculus, qualcheck.Calculus) and calculus.name == "poly"
    assert [each.name for each in calculus.properties] == ["safety", "preservation"]


def test_verify_takes_a_loaded_calculus(leaky):
    calculus = qualcheck.load_rule_file(Path(leaky))
    text = calculus.file_text(calculus.syntax.parse("open"))
    assert qualcheck.verify(text, calculus=calculus).property == "safety"
    assert qualcheck.verify(text, "files.rules", calculus) is None


def test_a_mistake_is_an_input_error(write):
    with pytest.raises(qualcheck.InputError, match=r"mine\.rules:3:8: "):
        qualcheck.load_rule_file(write("remove Nothing", "arith"))
