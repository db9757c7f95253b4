"""One use of each dependency. `make lowest` runs these at the lowest versions that we declare."""

import re
from pathlib import Path

import pytest


def test_a_campaign_finds_and_reports(cli):
    options = ["--rules", "drop:T-Pair.disjoint", "--property", "unique-locations", "--first"]
    done = cli("fuzz", "lambda-ms", *options, "--seed", 1, "--workers", 1, "--json")
    assert done.status == 1, done.err
    assert "reachable by two paths" in Path(done.json["report"]).read_text(encoding="utf-8")


@pytest.mark.parametrize("command", [[], ["fuzz"], ["report"]])
def test_help_gives_no_flag_a_value(cli, command):
    shown = cli(*command, "--help")
    assert shown.status == 0 and "--help" in shown.out
    assert not re.search(r"(?i)\b(bool|str|int|integer|list\[)\b", shown.out)


def test_a_mistyped_option_is_bad_usage(cli):
    done = cli("fuzz", "--workers", "some")
    assert done.status == 2 and "Traceback" not in done.err
