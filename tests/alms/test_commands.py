"""`.alms` files through the command line."""

import io
from pathlib import Path

import pytest


@pytest.fixture
def example(root):
    return lambda name: root / "examples" / "alms" / f"{name}.alms"


def saved(text, name="p.alms", encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(text.encode(encoding))
    return name


def test_standard_output_is_the_programs_own(cli, example):
    ran = cli("run", example("tickets"))
    assert ran.out == "the first guest has seat 1\nthe second guest has seat 2\n"
    assert ran.status == 0 and ran.err.startswith("value after")
    assert cli("run", example("readers"), "--json").json["output"] == "[14,1,4,9,16]\n"


def test_both_uses_of_an_affine_variable_are_shown(cli, example):
    checked = cli("check", example("tickets-rejected"))
    assert checked.status == 1
    assert "tickets-rejected.alms:8:3: ill-typed" in checked.out
    assert 'tickets-rejected.alms:7:3: and here\n      enter "a guest";' in checked.out


def test_uncaught_blame_names_the_party_and_keeps_the_output(cli, example):
    ran = cli("run", example("promotion"), "--json")
    assert (ran.status, ran.json["verdict"], ran.json["output"]) == (0, "blame", "true\n")
    assert ran.json["result"] == f"value at {example('promotion')}:4:18"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_program_reads_standard_input_and_needs_no_fuel(cli, example, monkeypatch, encoding):
    lines = "".join(f"{each}\r\n" for each in range(200))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(lines.encode(encoding))))
    ran = cli("run", example("totals"), "--json").json
    assert ran["output"] == "19900\n" and ran["steps"] > 10_000


@pytest.mark.parametrize("name", ["tickets", "promotion", "readers"])
def test_the_examples_have_every_property(cli, example, name):
    assert cli("verify", example(name), "--fuel", 5_000, "--json").json["verdict"] == "ok"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_load_from_their_own_folder_once_however_they_are_saved(cli, encoding):
    saved('#load "../p"\r\n#load "b"\r\nlet a = λ x → x\r\n', "lib/a.alms", encoding)
    saved('let () = putStr "b"', "lib/b.alms", encoding)
    name = saved('#load "lib/a"\r\n#load "lib/b.alms"\r\nin a 1', encoding=encoding)
    ran = cli("run", name, "--json").json
    assert (ran["output"], ran["result"]) == ("b", "1")
    assert cli("check", name).out == "int\n"


@pytest.mark.parametrize(("text", "status"), [("\nlet x = 1 + ()", 1), ("\nlet x = 1 + )", 2)])
def test_an_error_in_a_loaded_file_is_placed_there(cli, text, status):
    saved(text, "other.alms")
    checked = cli("check", saved('#load "other"'))
    assert checked.status == status and "other.alms:2:13" in checked.out + checked.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('\n#load "absent"', "2:1: 'absent' is not a library, and does not load as a file"),
        ("let x = (* (* *)", "1:9: this comment never ends"),
        ('let x = "a', "1:9: this string never ends"),
        ("let x = '\\q'", "1:9: \\q is not an escape"),
        ("let x = if true then 1", "1:23: found the end of the input, but expected 'else'"),
        ("module M = struct val x : int end", "1:19: found 'val', but expected a declaration"),
        ('val x : int = "coerce"', "1:1: found 'val'"),
        ("type t = t let f (x : t) = x + 1", "a type shows no constructor"),
        ("in " + "(" * 3000, "nested more than 2,500 deep"),
    ],
    ids=lambda each: each[:20],
)
def test_bad_input_has_a_cause_and_a_place(cli, text, message):
    checked = cli("check", saved(text))
    assert checked.status == 2 and message in checked.err


@pytest.mark.parametrize(
    ("text", "verdict", "reason"),
    [
        ("in\nMVar.take (MVar.newEmpty ())", "deadlock", "the main thread waits at p.alms:2:1"),
        ('in failwith "no"', "exception", 'does not catch Failure "no", from p.alms:1:4'),
    ],
)
def test_a_run_that_fails_says_where(cli, text, verdict, reason):
    ran = cli("run", saved(text), "--json")
    assert (ran.status, ran.json["verdict"]) == (1, verdict) and reason in ran.json["reason"]


def test_only_run_gives_a_program_files_and_arguments(cli):
    name = saved("""open IO
      let out = openFile "made.txt" WriteMode
      let () = hPutStrLn out (hd (append (getArgs ()) ["none"])); hClose out
      let back = openFile "made.txt" ReadMode
      in (hGetChar back, hGetLine back, hIsEOF back)""")
    assert cli("verify", name).status == 0 and not Path("made.txt").exists()
    assert cli("run", name, "word", "--json").json["result"] == "('w', \"ord\", true)"


def test_translate_gives_the_expansion_of_implicit_threading(cli):
    name = saved("let step n = (n, n + 1) let f !n = step n; step n in f 1")
    expansion = cli("translate", name).out
    assert "!" not in expansion
    assert cli("run", saved(expansion, "q.qc"), "--json").json["result"] == "(2, 3)"
