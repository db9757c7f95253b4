"""The mechanical mutants, and the benchmark that fuzzes under them."""

import json
import subprocess
import sys
from pathlib import Path

from benchmarks.faults.edits import Editor
from benchmarks.faults.figures import against, figures
from benchmarks.faults.mutants import every_mutant

ROOT = Path(__file__).parents[1]
SOURCE = """
def rule(self, left: Type, right: Type) -> None:
    self.require("fits", self.rule(left,
        right), "{} is not {}", left, right)
    return ξ
"""


def test_edits_keep_the_lines_and_leave_messages_alone():
    edits = list(Editor([SOURCE]).edits(SOURCE))
    assert sorted(each.new for each in edits) == ["left", "pass", "right", "self.rule(right, left)"]
    for each in edits:
        compile(edited := each.applied(SOURCE), "edited", "exec")
        assert edited.splitlines()[4] == "    return ξ"


def test_only_a_label_takes_a_mutant_out_of_a_denominator():
    row = {"finding": None, "crash": "", "parts": ["accepts"], "first_seconds": 1}
    rows = [row | {"name": "a"}, row | {"name": "b", "finding": {"kind": "lemma"}}]
    plain = figures(rows, {"harmless": {}, "sound": {}})
    assert (plain["noticed"], plain["harmful"], plain["maybe_unsound"]) == (1, 2, 2)
    labelled = figures(rows, {"harmless": {"a": "…"}, "sound": {"b": "…"}})
    assert (labelled["noticed"], labelled["harmful"], labelled["maybe_unsound"]) == (1, 1, 0)


def test_times_are_compared_on_the_same_mutants():
    def rows(**times):
        return [
            {"name": k, "crash": "", "finding": t, "first_seconds": t} for k, t in times.items()
        ]

    both, either = against(rows(a=1, b=2, c=None, d=5), rows(a=3, b=None, c=None), 10)
    assert both.endswith("1 killed by both runs: median 1 against 3, p90 1 against 3")
    assert "the 2 killed by either" in either and either.endswith("p90 2 against 10")


def test_a_mutant_is_fuzzed_without_touching_its_file(tmp_path):
    mutant = next(
        each
        for each in every_mutant(ROOT)
        if each.calculus == "ural"
        and each.edit.new == "pass"
        and "droppable" in each.described()["old"]
    )
    out = tmp_path / "result.json"
    command = [sys.executable, "-m", "benchmarks.faults", "--only", mutant.name, "--out", out]
    subprocess.run([*command, "--seed", "1"], cwd=ROOT, check=True, capture_output=True)
    assert json.loads(out.read_bytes())["figures"]["counts"]["unsafe"] == 1
    assert (ROOT / mutant.file).read_text(encoding="utf-8") == mutant.original
