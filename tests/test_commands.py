"""The commands on one program or one calculus, as a script would use them."""

import codecs
import io
import os
import subprocess
import sys

import pytest

from qualcheck.registry import calculus_names

K = "Fun (a : <a>) => Fun (b : <b>) => fun (x : a) => fun (y : b) => x"
K_TYPE = "forall a:<a>. forall b:<b>. a -> b -{<a>}> a"
FIX_PAIR = "let (a, b) = fix (fun (p : 1 * 1) => p) in a"
LOOP = "fix (fun (f : 1 -> 1) => f) ()"


@pytest.fixture
def on(cli, tmp_path):
    def call(command, program, *options):
        data = program if isinstance(program, bytes) else f"#lang lambda-ms\n{program}\n".encode()
        (tmp_path / "a.qc").write_bytes(data)
        return cli(command, "a.qc", *options)

    return call


def test_check_prints_the_type_and_the_derivation(on):
    assert on("check", K, "--json").json == {"verdict": "well-typed", "type": K_TYPE}
    shown = on("check", K, "--derivation")
    assert shown.status == 0 and "[T-TAbs]" in shown.out and "[T-Var]" in shown.out


def test_a_rejection_names_the_rule_the_premise_and_the_place(on):
    result = on("check", "fun (r : ref 1) =>\n  (r, r)", "--json")
    assert result.status == 1
    wanted = {"verdict": "ill-typed", "rule": "T-Pair", "premise": "disjoint"}
    assert result.json.items() >= {**wanted, "line": 3, "column": 3}.items()


def test_a_failed_entailment_shows_the_countermodel(on):
    result = on("check", "Fun (a : <a>) => fun (f : 1 -{<a>}> 1) => (f : 1 -> 1)")
    assert result.status == 1 and "countermodel: a = A" in result.out


@pytest.mark.parametrize(
    ("program", "options", "verdict", "status"),
    [
        ("delete (new ())", [], "value", 0),
        (LOOP, ["--fuel", 9], "out-of-fuel", 0),
        (LOOP, [], "out-of-fuel", 0),
        (FIX_PAIR, [], "ill-typed", 1),
        (FIX_PAIR, ["--rules", "printed"], "stuck", 1),
        ("() ()", ["--unchecked"], "stuck", 1),
    ],
)
def test_run_tells_its_outcomes_apart(on, program, options, verdict, status):
    result = on("run", program, "--json", *options)
    assert (result.json["verdict"], result.status) == (verdict, status)


def test_a_trace_marks_the_redex_and_shows_the_store(on):
    shown = on("run", "delete (new ())", "--trace").out
    assert "⟦new" in shown and "store: ℓ0 ↦" in shown and "value after 2 steps: ()" in shown


def test_verify_gives_three_verdicts(on):
    assert on("verify", K, "--json").json["verdict"] == "ok"
    assert on("verify", FIX_PAIR, "--json").json["verdict"] == "ill-typed"
    found = on("verify", FIX_PAIR, "--json", "--rules", "printed")
    assert found.status == 1
    assert (found.json["verdict"], found.json["property"]) == ("counterexample", "progress")


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"#lang lambda-ms\n()")))
    assert cli("check", "-").out == "1\n"


CLEAN = "-- café\n#lang lambda-ms\nfun (é : 1) =>\n  (é, é)\n"


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        *(CLEAN.encode(each) for each in ("utf-16", "utf-16-le", "utf-16-be", "windows-1252")),
        *(CLEAN.replace("\n", each).encode() for each in ("\r\n", "\r")),
        *(CLEAN.replace(" ", each).encode() for each in ("\t", "\xa0")),
        CLEAN.replace(" ", "\xa0").encode("windows-1252"),
        CLEAN.replace("(é,", "(e\u0301,").encode(),
        CLEAN.replace("fun ", "λ").replace("=>", "⇒").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(on, data):
    assert on("check", data).out == "1 -> 1 * 1\n"


def test_a_syntax_error_shows_the_line_a_caret_and_what_was_expected(on):
    result = on("check", "λ(x : 1 ⊸ 1) x", "--json")
    assert result.status == 2
    assert result.err.splitlines() == [
        "error: a.qc:2:14: found 'x', but expected '=>'",
        "    λ(x : 1 ⊸ 1) x",
        "                 ^",
    ]
    assert (result.json["line"], result.json["column"]) == (2, 14)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "the file is empty"),
        (b"()", "expected the line '#lang NAME'"),
        (b"#lang lambda-m\n()", "there is no calculus 'lambda-m'"),
        (b"#lang evil.py\n()", "there is no calculus 'evil.py'"),
        (b"#lang lambda-ms\n", "found the end of the input"),
        (b"\x89PNG\0\0\x81", "not text"),
        (b"#lang lambda-ms\n" + b" " * 1_000_000, "larger than 1,000,000 bytes"),
        (b"#lang lambda-ms\n" + b"new (" * 3000 + b"()" + b")" * 3000, "nested more than 2,500"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_a_clear_error(on, data, message):
    result = on("check", data)
    assert result.status == 2 and message in result.err and "Traceback" not in result.err


@pytest.mark.parametrize("command", ["check", "run", "verify"])
@pytest.mark.parametrize("layer", ["(fun (x : 1) => {}) ()", "((), {})", "let x = () in {}"])
def test_nesting_500_deep_works(on, command, layer):
    program = "()"
    for _ in range(500):
        program = layer.format(program)
    assert on(command, program, *(["--fuel", 20] if command == "verify" else [])).status == 0


def test_nesting_works_up_to_the_stated_limit(on):
    """Hashing and comparing recurse through C, which Python 3.12 and 3.13 limit separately."""
    assert on("verify", "((), " * 2490 + "()" + ")" * 2490, "--fuel", 3).status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "absent.qc"], "cannot read absent.qc"),
        (["list", "urall"], "no calculus 'urall'"),
        (["sample", "fca", "--rules", "print"], "no rule set 'print'"),
        (["sample", "fca", "--rules", "mutant:zzz"], "no mutant 'zzz'"),
        (["sample", "lambda-ms", "--rules", "drop:T-Pair.disjiont"], "T-Pair.disjoint"),
        (["mutants", "fca", "--time", "soon"], "no length of time"),
        (["enumerate", "fca", "--property", "luck"], "no property 'luck'"),
        (["entails", "lambda-ms", "<a", "A"], "found the end of the input"),
        (["entails", "lambda-ms", "<a>", "A", "--context", "a:<b>"], "b"),
    ],
)
def test_bad_usage_is_a_clear_error(cli, arguments, message):
    result = cli(*arguments)
    assert result.status == 2 and message in result.err and "Traceback" not in result.err


def test_a_crash_in_the_rules_is_a_harness_fault(on, tmp_path):
    (tmp_path / "crashing.py").write_text(
        "import qualcheck\n"
        "class Crashing(qualcheck.load_calculus('lambda-ms').model):\n"
        "    def type_unit(self, env, term): return 1 / 0\n"
    )
    result = on("verify", "()", "--rules", "crashing.py:Crashing", "--json")
    assert result.status == 3 and result.json["verdict"] == "fault"


def test_what_users_rules_print_stays_out_of_the_result(on, tmp_path):
    (tmp_path / "chatty.py").write_text(
        "import qualcheck\n"
        "print('loading')\n"
        "class Chatty(qualcheck.load_calculus('lambda-ms').model): pass\n"
    )
    result = on("check", "()", "--rules", "chatty.py:Chatty", "--json")
    assert result.json["type"] == "1" and "loading" in result.err


def test_a_closed_pipe_keeps_the_exit_status():
    read, write = os.pipe()
    os.close(read)
    command = [sys.executable, "-m", "qualcheck", "entails", "lambda-ms"]
    for qualifiers, status in [("UA", 0), ("AU", 1)]:
        ended = subprocess.run([*command, *qualifiers], stdout=write, stderr=subprocess.PIPE)
        assert (ended.returncode, ended.stderr) == (status, b"")
    os.close(write)


def test_entails(cli):
    context = ("--context", "a:<a>, b:<a>", "--json")
    assert cli("entails", "lambda-ms", "<b>", "<a>", *context).json == {"verdict": "holds"}
    refuted = cli("entails", "lambda-ms", "<a>", "<b>", *context)
    assert refuted.status == 1 and refuted.json["countermodel"] == {"a": "A", "b": "U"}


def test_list_names_the_calculi_and_describes_each(cli):
    assert [each["name"] for each in cli("list", "--json").json["calculi"]] == calculus_names()
    shown = cli("list", "lambda-ms").out
    assert all(each in shown for each in ("progress", "T-TApp", "within-bound", "printed"))


@pytest.mark.parametrize("name", calculus_names())
def test_samples_are_repeatable_whole_files_that_check(cli, on, name):
    programs = cli("sample", name, "-n", 3, "--seed", 7, "--json").json["programs"]
    assert programs == cli("sample", name, "-n", 3, "--seed", 7, "--json").json["programs"]
    assert [on("check", each.encode()).status for each in programs] == [0, 0, 0]


def test_mutants_reports_a_kill_and_a_survivor(cli, root, monkeypatch):
    monkeypatch.syspath_prepend(root)
    stlc = f"{root}/benchmarks/redex/definitions.py:STLC"
    killed = cli("mutants", stlc, "--only", 4, "--only", 5, "--seed", 1, "--time", "5m", "--json")
    assert killed.status == 0
    assert [(each["killed"], each["size"]) for each in killed.json["mutants"]] == [
        (True, 9),
        (True, 7),
    ]
    survived = cli("mutants", stlc, "--only", 4, "--seed", 1, "--time", "0.000001ms")
    assert survived.status == 1 and "SURVIVED" in survived.out


def test_the_median_witness_leaves_out_lemma_cases_with_no_term(cli):
    chosen = ("--only", "incoherent-operator", "--only", "unpair-crosses-over")
    command = ("mutants", "lambda-ms", *chosen, "--seed", 86107833, "--time", "5m")
    no_term, term = sorted(each["size"] for each in cli(*command, "--json").json["mutants"])
    assert no_term == 0 < term
    assert f"median witness {term} nodes" in cli(*command).out


def test_premises_shows_why_one_is_there(cli):
    result = cli(
        "premises", "lambda-ms", "--only", "T-Fix.function-type", "--seed", 1, "--time", "5m"
    )
    assert result.status == 0 and "T-Fix.function-type: without it" in result.out
    assert "fix" in result.out


def test_enumerate_says_what_it_covered(cli, root):
    assert cli("enumerate", root / "examples/tutorial/linear.py").status == 2
    clean = cli("enumerate", "lambda-ms", "--size", 3, "--json")
    assert clean.status == 0 and clean.json["complete"] and clean.json["programs"] > 0
    broken = cli("enumerate", "lambda-ms", "--size", 3, "--rules", "drop:T-Delete.reference")
    assert broken.status == 1 and "delete ()" in broken.out


@pytest.mark.parametrize("calculus", ["fca", "ural", "core-alms"])
def test_programs_have_about_the_size_asked_for(cli, calculus):
    options = ["--size", 12, "--programs", 40, "--property", "progress", "--seed", 1]
    (covered,) = cli("fuzz", calculus, *options, "--workers", 1, "--json").json["calculi"]
    sizes = covered["tally"]["sizes"]
    assert 7 <= sum(int(nodes) * count for nodes, count in sizes.items()) / 40 <= 15
