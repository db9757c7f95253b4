"""Each bug of the Redex and Etna benchmarks has a witness, on which its base file is sound."""

import re
from pathlib import Path

import pytest

import qualcheck

RULES = Path(__file__).parents[2] / "benchmarks" / "rules"
BASES = ("redex/stlc", "redex/poly-stlc", "redex/stlc-sub", "etna/stlc", "etna/fsub")


def name_of(path: Path) -> str:
    return f"{path.parent.name}/{path.stem}"


def base_of(bug: str) -> str:
    return bug.rpartition("-")[0]


def hunters_of(bug: str) -> list[str]:
    if bug.startswith("etna/"):
        return ["single-step", "multi-step"]
    return ["SUBST" if re.fullmatch("redex/stlc-sub-[1-5]", bug) else "SOUND"]


BUGS = sorted(set(map(name_of, RULES.glob("redex/*.rules"))).difference(BASES))
BUGS += sorted(set(map(name_of, RULES.glob("etna/*.rules"))).difference(BASES))


def test_no_bug_is_missing():
    bases = list(map(base_of, BUGS))
    assert [bases.count(each) for each in BASES] == [9, 9, 9, 10, 18]


@pytest.mark.parametrize("bug", BUGS)
def test_the_witness_fails_with_the_bug_and_not_without(bug):
    witness = (RULES / f"{bug}.qc").read_text(encoding="utf-8")
    assert witness.startswith(f"#lang ./{Path(bug).name}.rules\n")
    faulty = qualcheck.load_rule_file(RULES / f"{bug}.rules")
    for hunter in hunters_of(bug):
        assert qualcheck.verify(witness, calculus=faulty, properties=[hunter]) is not None, hunter
    base = str(RULES / f"{base_of(bug)}.rules")
    assert qualcheck.verify(witness, rules=base, calculus=faulty) is None
