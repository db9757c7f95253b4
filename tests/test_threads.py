"""Each runs in a process of its own, since what goes wrong with threads may be a segfault."""

import subprocess
import sys

PRELUDE = """
import sys, qualcheck
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-5)
"""


def output(script, *arguments):
    command = [sys.executable, "-c", PRELUDE + script, *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_threads_get_their_own_answers_from_z3():
    script = """
def right(number):
    # Each formula is new to the memo, and is an entailment just when the number is odd.
    names = enumerate("abcdefghi")
    facts = [name if number >> bit & 1 else qualcheck.negation(name) for bit, name in names]
    return (qualcheck.countermodel(facts, "a") is None) == bool(number % 2)
print(sum(ThreadPoolExecutor(4).map(right, range(512))))
"""
    assert output(script) == "512"


def test_verify_in_threads_finds_nothing_in_sound_programs(root):
    script = """
texts = [open(each, encoding="utf-8").read() for each in sys.argv[1:] for _ in range(4)]
print(set(ThreadPoolExecutor(4).map(qualcheck.verify, texts)))
"""
    names = ["core-alms/default.qc", "core-alms/deposit.qc", "core-alms/folds.qc", "lambda-ms/k.qc"]
    assert output(script, *(root / "examples" / each for each in names)) == "{None}"


def test_threads_load_a_file_once(tmp_path):
    slow = "import time, qualcheck\ntime.sleep(0.2)\nCALCULUS = qualcheck.load_calculus('ural')"
    (tmp_path / "slow.py").write_text(slow)
    script = "print(len(set(ThreadPoolExecutor(4).map(qualcheck.load_calculus, sys.argv[1:] * 4))))"
    assert output(script, tmp_path / "slow.py") == "1"
