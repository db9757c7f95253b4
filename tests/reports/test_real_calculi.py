"""Reports on real findings of every calculus: explained, reproduced and typeset."""

import io
import json
import shlex
from functools import cache
from pathlib import Path

import pytest

import qualcheck
from qualcheck.publish import report_of
from qualcheck.registry import calculus_names
from reports.formats import REPORT_FORMATS
from reports.record import Entry, Record

ERRATA = Path(__file__).parents[2] / "examples" / "errata"


@cache
def report_on(name):
    """Each erratum's witness, and a mutant's for each other property that one of them fails."""
    mutants = qualcheck.load_calculus(name).mutants
    seeded = (qualcheck.verify(f"#lang {name}\n{m.witness}", f"mutant:{m.name}") for m in mutants)
    findings = [
        qualcheck.verify(each.read_text(encoding="utf-8"), "printed")
        for each in sorted((ERRATA / name).glob("*.qc"))
    ]
    findings += {each.property: each for each in seeded if each}.values()
    entries = [Entry(f"f{at}", each, name, "") for at, each in enumerate(findings) if each]
    assert entries
    return report_of(Record("verify", entries=entries), Path())


def evidence_in(name):
    return [each.evidence for each in report_on(name).findings]


def body(document):
    return document.partition("\n\\begin{document}")[2].partition("\\end{document}")[0]


@pytest.mark.parametrize("name", calculus_names())
def test_findings_are_explained_and_reproduced(cli, monkeypatch, name):
    for each in report_on(name).findings:
        finding = each.entry.finding
        assert each.status != "no longer fails"
        assert "as it was stored" not in each.note
        assert each.statement
        assert each.departures or finding.known
        line, _, text = each.command.removesuffix("EOF").partition(" <<'EOF'\n")
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        assert cli(*shlex.split(line)[1:], "--json").json["message"] == finding.message
        module = {}
        exec(each.pytest_case, module)
        with pytest.raises(AssertionError) as failure:
            module[f"test_{each.entry.key}"]()
        assert str(failure.value) == finding.message


@pytest.mark.parametrize("name", calculus_names())
def test_findings_and_rules_are_typeset(cli, name, pdflatex):
    rendered = {form: render(report_on(name)) for form, (_, render) in REPORT_FORMATS.items()}
    assert "&lt;span" not in rendered["html"]
    assert "<var>" in cli("rules", name, "--format", "html").out
    document = cli("rules", name, "--format", "latex", "--rules", "printed").out
    document = document.replace("\\end{document}", f"{body(rendered['latex'])}\\end{{document}}")
    assert "qcunknown" not in body(document), "a symbol is missing from latex_symbols.py"
    pdflatex(document)


def test_a_lemma_shows_what_is_derived_what_is_not_and_the_countermodel():
    lemmas = [each for each in evidence_in("lambda-ms") if each.countermodel and not each.trace]
    refused = next(each for each in lemmas if each.refusal)
    assert 1 <= len(refused.derivation.proofs) <= 3
    assert refused.refusal.proofs[0].failed
    assert set(refused.countermodel.values()) <= {"U", "A"}


def test_a_lemma_with_a_run_of_its_own_shows_the_trace():
    (lemma, *_) = (
        each for each in report_on("fca").findings if "?unchecked" in each.entry.finding.program
    )
    assert lemma.evidence.trace[0].rule


def test_a_big_step_run_is_a_derivation_that_stops_where_it_is_stuck():
    stuck = next(each for each in evidence_in("destinations") if each.ending == "stuck")
    assert stuck.evaluation.proofs[-1].failed
    assert not stuck.trace


def test_a_store_that_nothing_points_to_is_not_drawn():
    logged = [each for each in evidence_in("capabilities") if each.trace and each.trace[-1].store]
    assert logged
    assert not any(each.heaps for each in logged)


def test_the_erratum_to_blame_comes_first_and_alone(cli):
    cli("verify", ERRATA / "ural" / "read-linear.qc", "--rules", "printed", "--out", "out")
    (finding,) = json.loads(Path("out/report.json").read_text(encoding="utf-8"))["findings"]
    first, *others = finding["departures"]
    assert (first["name"], first["suspect"]) == ("erratum:read-linear", True)
    assert {each["suspect"] for each in others} == {False}
