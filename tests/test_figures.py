"""The dissertation's calculi as rule files: shipped, extended, typeset, and held to the models."""

import shutil
import subprocess
import sys
from itertools import islice
from pathlib import Path

import pytest

import qualcheck
from calculi.shared.catalogue import catalogue
from calculi.shared.variants import combine
from properties.shared.agreement import referee
from properties.shared.search import subjects
from qualcheck.rule_files import load_kept
from qualcheck.rulesets import make_tester
from rulefiles.statements import differences
from rulefiles.terms import same

NAMES = ["lambda-ms", "fca", "ural", "ural-shift", "ural-answer", "ural-exn"]


@pytest.fixture(params=NAMES)
def calculus(request):
    return qualcheck.load_calculus(request.param)


@pytest.fixture
def changed(tmp_path):
    """The rule T-Delete as the figures have it, less its last premise."""
    printed = Path(qualcheck.load_calculus("ural").figures.paths["printed"])
    paragraphs = printed.read_text(encoding="utf-8").split("\n\n")
    (rule,) = (each for each in paragraphs if "- T-Delete\n" in each)
    above, bar, below = rule.strip().splitlines()[-3:]
    path = tmp_path / "change.rules"
    text = f'extends "ural"\n\n{above.rpartition("   ")[0]}\n{bar}\n{below}\n'
    path.write_text(text, encoding="utf-8")
    return path


def test_the_files_are_listed_and_a_name_extends_the_repaired_one(cli, tmp_path, calculus):
    paths = cli("list", calculus.name, "--json").json["rule_files"]
    assert set(paths) == {"printed", "repaired"}
    (tmp_path / "same.rules").write_text(f'extends "{calculus.name}"\n')
    assert set(paths.values()) <= set(qualcheck.load_rule_file("same.rules").files)


def test_each_change_in_the_repaired_file_belongs_to_an_erratum(calculus):
    figures = calculus.figures
    assert set(figures.mends) == {each.overrides for each in calculus.errata}
    printed, repaired = map(figures.definition, ("printed", "repaired"))
    claimed = {name for names in figures.mends.values() for name in names}
    sorts = {each.name for each in repaired.grammar.sorts}
    found = {each.name for each in differences(printed, repaired)}
    assert claimed <= found and found - claimed <= sorts


def test_the_quick_reading_of_a_program_is_what_its_text_gives(calculus):
    judge = referee(calculus.figures, "repaired", calculus.syntax.form)
    tester = make_tester(calculus, properties=["progress"])
    for program in islice(filter(None, subjects(tester, 1)), 24):
        try:
            parsed = judge.syntax.parse(calculus.syntax.layout(program))
        except qualcheck.InputError:  # a near miss in the sort of a type
            with pytest.raises(qualcheck.InputError):
                judge.transcriber.read(program, judge.program.sort)
        else:
            assert same(judge.transcriber.read(program, judge.program.sort), parsed)


def test_the_files_judge_each_witness_as_the_model_does(cli, root, calculus):
    for witness in sorted((root / "examples/errata" / calculus.name).glob("*.qc")):
        for rules, path in calculus.figures.paths.items():
            model = cli("check", witness, "--rules", rules, "--json").json["verdict"]
            stated = cli("check", witness, "--rules", path, "--json").json["verdict"]
            assert model == stated, (witness.name, rules)


def test_a_model_that_strays_from_its_figures_is_noticed(calculus):
    chosen = [e for e in calculus.properties if e.kind == "differs" and e.about is None]
    noticed = set()
    for mutant in calculus.mutants:
        model = combine(calculus.model, mutant.overrides)
        tester = make_tester(calculus, f"mutant:{mutant.name}", [e.name for e in chosen])
        failure = tester.verify(calculus.case(model(), calculus.syntax.parse(mutant.witness)))
        noticed.add(failure and failure.property.name)
    assert "declarative-steps" in noticed and len(noticed - {None}) >= 2


def test_the_sheet_has_every_rule_of_the_file_and_of_the_model(cli, calculus):
    sheet = cli("rules", calculus.name).out
    stated = [each.name for each in calculus.figures.definition("repaired").named_rules]
    for name in (*stated, *(each.name for each in catalogue(calculus.model))):
        assert f"─ {name}\n" in sheet
    assert "Differs from repaired." in cli("rules", calculus.name, "--rules", "printed").out


def test_a_report_shows_an_erratum_as_two_rules(cli, root, tmp_path):
    witness = root / "examples/errata/ural/read-linear.qc"
    assert cli("verify", witness, "--rules", "printed", "--out", "out").status == 1
    shown = (tmp_path / "out/report.md").read_text(encoding="utf-8").partition("that differ")[2]
    assert shown.count("─ T-Read") == 2 and "self." not in shown


def test_a_changed_rule_is_found_shown_and_kept(cli, tmp_path, changed):
    options = ["--first", "--seed", 1, "--workers", 1, "--programs", 5_000, "--out", "out"]
    (found, *_) = cli("fuzz", "ural", "--rules", changed, *options, "--json").json["findings"]
    assert found["kind"] == "unsafe" and "delete" in found["program"]
    assert cli("check", found["file"], "--rules", changed).status == 0
    text = Path(found["file"]).read_text(encoding="utf-8")
    Path("plain.qc").write_text("#lang ural\n" + text.partition(".rules\n")[2], encoding="utf-8")
    assert cli("check", "plain.qc", "--json").json["rule"] == "T-Delete"
    shown = (tmp_path / "out/report.md").read_text(encoding="utf-8").partition("that differ")[2]
    assert shown.count("─ T-Delete") == 2

    changed.unlink()
    assert cli("replay", "out", "--json").json["failing"] == 1
    assert cli("report", "out", "--format", "markdown").out.count("─ T-Delete") >= 2
    assert cli("replay", "out", "--rules", "repaired", "--json").json["failing"] == 0


def test_kept_copies_load_when_the_package_has_moved(root, changed):
    kept = qualcheck.load_rule_file(changed).files
    moved = {path.replace(str(root), "/elsewhere"): text for path, text in kept.items()}
    assert set(load_kept(str(changed), moved).files) == set(moved) != set(kept)


def test_a_rule_file_varies_only_the_calculus_that_it_is_written_for(cli, root, changed):
    for other, problem in (("ural-shift", "a variant of ural"), ("core-alms", "Python alone")):
        refused = cli("fuzz", other, "--rules", changed)
        assert refused.status == 2 and problem in refused.err
    refused = cli("fuzz", "ural", "--rules", root / "examples/gallery/affine.rules")
    assert refused.status == 2 and 'extends "ural"' in refused.err
    for name in ("printed", "repaired"):
        shutil.copy(qualcheck.load_calculus("ural").figures.paths[name], f"{name}.rules")
    assert cli("sample", "ural", "--rules", "repaired.rules", "--seed", 1).status == 0


@pytest.mark.parametrize(
    ("name", "problem"), [("core-alms", "Python alone"), ("lambda_ms", "did you mean lambda-ms")]
)
def test_a_name_that_has_no_rule_file_is_refused_at_its_line(cli, name, problem):
    Path("a.rules").write_text(f'calculus a\nextends "{name}"\n')
    refused = cli("rules", "a.rules")
    assert refused.status == 2 and "a.rules:2:9" in refused.err and problem in refused.err


def test_pytest_runs_the_changed_files_own_properties(root, tmp_path, changed):
    files = [root / "properties" / each for each in ("test_ural.py", "test_fca.py")]
    command = [sys.executable, "-m", "pytest", *files, "--rules", changed, "--collect-only", "-q"]
    listed = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8").stdout
    assert "[ural-safety]" in listed and "[ural-progress]" not in listed
