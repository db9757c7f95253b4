"""pytest loads our plugin in every project, so it must leave the others alone."""

import os
import subprocess
import sys

import pytest

OWN_OPTION = "def pytest_addoption(parser):\n    parser.addoption('--rules', type=int, default=1)\n"
SUITE = "import qualcheck\ntest_it = qualcheck.property_suite({!r})\n"


@pytest.fixture
def project(tmp_path):
    def run(files, *arguments, **environment):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        done = subprocess.run(
            [sys.executable, "-m", "pytest", *arguments],
            cwd=tmp_path,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        return done.returncode, done.stdout

    return run


@pytest.fixture
def suite(root):
    return {"test_it.py": SUITE.format(str(root / "tests/campaign/user/toy.py"))}


def test_another_project_keeps_its_packages_and_its_option(project):
    conftest = """
import sys, hypothesis
hypothesis.settings.register_profile("ci")
def pytest_unconfigure():
    print("loaded:", sorted({"qualcheck", "calculi", "properties"} & set(sys.modules)))
"""
    test = """
import reports
def test_mine(request):
    assert reports.MINE and request.config.getoption("rules") == 7
"""
    files = {
        "reports/__init__.py": "MINE = True",
        "conftest.py": conftest + OWN_OPTION,
        "test_mine.py": test,
    }
    status, out = project(files, "--rules", "7", "--hypothesis-profile", "ci")
    assert status == 0 and "loaded: []" in out, out


def test_an_option_that_is_added_during_collection_does_not_clash(project):
    test = "def test_mine(request):\n    assert request.config.getoption('rules') == 1\n"
    status, out = project({"deep/conftest.py": OWN_OPTION, "deep/test_mine.py": test})
    assert status == 0, out


def test_the_long_option_serves_a_project_that_has_the_short_one(project, suite):
    options = ["--rules", "7", "--qualcheck-rules", "drop:T-If.test", "-k", "progress"]
    status, out = project(suite | {"conftest.py": OWN_OPTION}, *options)
    assert status == 1 and "qualcheck: drop:T-If.test rules" in out and "#lang toy" in out, out


def test_the_option_and_the_table_reach_across_xdist(project, suite):
    pytest.importorskip("xdist")
    status, out = project(suite, "--rules=drop:T-If.test", "-n", "1", "-k", "progress")
    assert status == 1 and "rules reached" in out and "report: " in out, out


def test_it_can_be_named_where_autoloading_is_off(project, suite):
    options = ["-p", "qualcheck.pytest_plugin", "--rules", "mutant:none"]
    status, out = project(suite, *options, PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    assert status == 4 and "no mutant 'none'" in out, out


def test_the_nightly_profile_is_there_before_collection(project, suite):
    status, out = project(suite, "--hypothesis-profile", "nightly", "--collect-only")
    assert status == 0 and "toy-progress" in out, out
