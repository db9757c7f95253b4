"""`extends` and `remove`, and how a program names its rules."""

import io
from pathlib import Path

import pytest

import qualcheck


def test_a_rule_of_the_same_name_replaces_the_old_and_another_adds(write, type_of):
    rules = write("--- Yes\n|- yes : nat\n\n--- Also\n|- no : nat", "arith")
    assert type_of(rules, "if no then yes plus no else 1") == "nat"
    assert type_of(rules, "if yes then 1 else 1") is None
    assert type_of("arith.rules", "yes") == "bool"


def test_old_rules_are_read_with_the_new_grammar(write, value_of):
    text = """
        syntax e ::= if e1 then e2 else e3 @right
          > zero? e
          > e1 plus e2 @right
          > n | yes | no
    """
    assert value_of(write(text, "arith"), "zero? 0 plus 0") == "yes"
    assert value_of("arith.rules", "zero? 0 plus 0") is None


def test_a_declaration_is_replaced_whole(write, type_of):
    program = "(fn u : done. skip) skip"
    assert type_of("files.rules", program) == "done"
    assert type_of(write("environment G ::= x : t", "files"), program) is None


def test_a_function_is_replaced_whole(write, type_of):
    rules = write("function qual(t) : q\n  qual(t) = U", "lattice")
    program = "fun U (k : key) => fun U (u : unit) => use k"
    assert type_of(rules, program) and not type_of("lattice.rules", program)


def test_remove_takes_away_a_rule_or_a_theorem(write, type_of, value_of):
    rules = write("remove No\nremove Add", "arith")
    assert (type_of(rules, "no"), value_of(rules, "1 plus 1")) == (None, None)
    calculus = qualcheck.load_rule_file(write("remove preservation", "poly"))
    assert [each.name for each in calculus.properties] == ["safety"]


def test_two_variants_of_one_base_combine(write, type_of):
    write("--- Yes\n|- yes : nat", "arith", "one.rules")
    write("--- No\n|- no : nat", "arith", "two.rules")
    assert type_of(write('extends "two.rules"', "one"), "yes plus no") == "nat"


def test_paths_are_relative_to_the_file_that_has_them(cli, write, monkeypatch):
    write("--- Yes\n|- yes : nat", "../arith", "variants/odd.rules")
    write("#lang ../variants/odd.rules\nyes", name="programs/p.qc")
    Path("far/away").mkdir(parents=True)
    monkeypatch.chdir("far/away")
    assert cli("check", "../../programs/p.qc", "--json").json["type"] == "nat"


def test_a_program_on_standard_input_looks_in_the_current_folder(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"#lang ./arith.rules\n1")))
    assert cli("check", "-", "--json").json["type"] == "nat"


def test_missing_rules_are_blamed_on_the_lang_line(on):
    done = on("check", "absent.rules", "1")
    assert done.status == 2
    assert "p.qc:1:" in done.err and "absent.rules" in done.err


@pytest.mark.parametrize("option", ["--rules", "--calculus"])
def test_an_option_overrides_the_lang_line(on, leaky, option):
    assert on("check", "files.rules", "open").status == 1
    assert on("check", "files.rules", "open", option, leaky).status == 0


def test_an_edit_to_an_extended_file_is_seen(write, type_of):
    rules, base = write("", "arith"), Path("arith.rules")
    assert type_of(rules, "yes") == "bool"
    base.write_text(base.read_text().replace("|- yes : bool", "|- yes : nat"))
    assert type_of(rules, "yes") == "nat"


def test_a_rule_file_is_data(write, type_of, cli):
    code = "__import__('pathlib').Path('ran').touch()"
    text = f'syntax t ::= nat | bool | "\'+{code}+\'"\n\n--- """+{code}+"""\\\n|- yes : nat'
    assert type_of(write(text, "arith"), "yes plus 1") == "nat"
    assert cli("sample", "mine.rules", "--seed", 1).status == 0
    assert not Path("ran").exists()
