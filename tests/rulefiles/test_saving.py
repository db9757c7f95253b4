"""Rule files as editors save them, and limits on size and depth."""

import codecs
import re
from pathlib import Path

import pytest

SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "tabs": lambda text: re.sub(" {2,}", "\t", text).encode(),
    "only-tabs": lambda text: re.sub(r"(?m)^(\w+) (?=\w+( ::=|,|$))", "\\1\t", text).encode(),
    "trailing-spaces": lambda text: text.replace("\n", " \t \n").encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "no-break-spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "curly-primes": lambda text: text.replace("'", "’").encode(),
    "windows-1252": lambda text: text.replace("Files", "Fichiers fermés").encode("cp1252"),
    "form-feeds": lambda text: text.replace("\n\n", "\n\f\n").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_the_rules_are_the_same_however_they_are_saved(cli, form):
    plain, path = cli("rules", "files.rules"), Path("files.rules")
    path.write_bytes(SAVED[form](path.read_text()))
    saved = cli("rules", "files.rules")
    assert (saved.status, saved.out) == (0, plain.out), saved.err


@pytest.mark.parametrize("form", ["bom", "crlf", "cr", "utf-16"])
def test_places_are_the_same_however_a_file_is_saved(cli, write, form):
    path = Path(write("--- Test\n|- zero? u : bool", "arith"))
    path.write_bytes(SAVED[form](path.read_text()))
    assert "mine.rules:4:10: " in cli("list", path).err


@pytest.mark.parametrize(
    "name", ["my rules.rules", "règles/größe.rules", "LOUD.RULES", "a--b.rules"]
)
def test_a_printed_program_finds_its_rules_whatever_they_are_called(cli, write, name):
    write(Path("arith.rules").read_text(), name=name)
    (program,) = cli("sample", name, "-n", 1, "--seed", 1, "--json").json["programs"]
    done = cli("check", write(program, name="elsewhere/p.qc"))
    assert done.status == 0, done.err


@pytest.mark.parametrize(
    "content",
    [bytes(range(256)), b"calculus big\n" + b"% filler\n" * 200_000],
    ids=["binary", "huge"],
)
def test_what_is_no_page_of_rules_is_refused(cli, content):
    Path("mine.rules").write_bytes(content)
    done = cli("list", "mine.rules")
    assert done.status == 2 and "mine.rules" in done.err


def test_a_missing_file_is_named(cli):
    done = cli("fuzz", "absent.rules")
    assert done.status == 2 and "absent.rules" in done.err


def test_a_deep_program_is_checked_and_run(type_of, value_of):
    program = " plus ".join(["1"] * 500)
    assert (type_of("arith.rules", program), value_of("arith.rules", program)) == ("nat", "500")


def test_a_program_that_is_too_deep_is_refused(on):
    done = on("check", "arith.rules", "zero? (" * 3000 + "0" + ")" * 3000)
    assert done.status == 2 and re.search("deep|nest", done.err)


def test_a_number_that_is_too_long_is_refused(on):
    done = on("check", "arith.rules", "9" * 5000)
    assert done.status == 2 and "p.qc:2:1" in done.err


@pytest.mark.parametrize(
    "text",
    [
        "--- Odd\n|- " + "zero? (" * 300 + "yes" + ")" * 300 + " : nat",
        "--- Odd\n|- yes : nat\n\n--- Step\nno --> " + "zero? (" * 300 + "yes" + ")" * 300,
        "|- e : bool\n" * 150 + "--- Odd\n|- zero? e : nat",
        "not (" * 60 + "e = yes" + ")" * 60 + "\n--- Odd\n|- zero? e : nat",
        " or ".join(f"n = {each}" for each in range(150)) + "\n--- Odd\n|- n : bool",
    ],
    ids=["pattern", "result", "premises", "negations", "alternatives"],
)
def test_a_huge_rule_works_or_is_refused(on, write, text):
    done = on("check", write(text, "arith"), "zero? 1")
    assert done.status == 0 or (done.status == 2 and "mine.rules" in done.err), done.err


def test_a_long_chain_of_extends_is_not_called_a_cycle(cli, write):
    for number in range(50):
        last = write("", f"v{number - 1}" if number else "arith", f"v{number}.rules")
    done = cli("list", last)
    assert done.status in (0, 2) and "cycle" not in done.err
