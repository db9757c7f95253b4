"""`qualcheck rules`, and reports, as LaTeX that compiles and HTML in which text stays text."""

import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest

NAME = r"<script>alert(1)</script> \input{/none} $_^#&~ {0} ]]>"
HOSTILE = rf"""
    syntax t ::= nat | bool | "<img/src=x>" | "\end{{document}}" | "%" t | "$" | "{{0}}" | 日

    --- {NAME}
    |- yes : nat

    --- Odd_1
    |- no : <img/src=x>

    --- Odd_2
    |- zero? no : \end{{document}}

    |- e : nat
    === {NAME}!
    e != yes
"""


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def typeset():
    """Compiles a document, and gives the text on its pages."""
    if not all(map(shutil.which, ["pdflatex", "pdftotext"])):
        stop = pytest.fail if os.environ.get("QUALCHECK_REQUIRE_TOOLS") == "1" else pytest.skip
        stop("pdflatex or pdftotext is not on PATH")

    def call(source):
        Path("document.tex").write_text(source, encoding="ascii")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "document.tex"]
        done = subprocess.run(command, capture_output=True, timeout=300, check=False)
        log = Path("document.log").read_text(errors="replace")
        assert done.returncode == 0, log[-2000:]
        assert not re.findall(r"Missing character.*|Overfull.*\(\d\d+\.\d+pt.*", log)
        return subprocess.check_output(["pdftotext", "document.pdf", "-"], encoding="utf-8")

    return call


def body(document):
    return document.partition("\n\\begin{document}")[2].rpartition(r"\end{document}")[0]


def test_every_example_compiles(cli, root, typeset):
    gallery = (each for each in root.glob("examples/gallery/*.rules") if "-" not in each.stem)
    paths = sorted([*gallery, *Path().glob("*.rules")])
    documents = [cli("rules", each, "--format", "latex").out for each in paths]
    assert [
        p.name for p, each in zip(paths, documents, strict=True) if "qcunknown" in body(each)
    ] == []
    whole = documents[0].replace(body(documents[0]), "\\clearpage".join(map(body, documents)))
    printed = typeset(whole)
    assert [each.name for each in paths if each.name not in printed] == []


@pytest.mark.parametrize("form", ["text", "html", "latex"])
def test_the_rules_that_run_are_those_shown(cli, write, form):
    rules = write("remove Positive\n\n--- Extra\n|- yes : nat", "arith")
    shown = cli("rules", rules, "--format", form).out
    assert "Extra" in shown and "Plus" in shown and "Positive" not in shown
    assert cli("rules", rules, "--format", form, "--rules", "drop:Plus.1").out != shown


def test_structural_rules_functions_and_theorems_are_shown(cli):
    shown = " ".join(cli("rules", "lattice.rules").out.split())
    assert all(each in shown for each in ("copy when", "drop always", "qual(key)"))
    assert "determinism" in cli("rules", "stores.rules").out


def test_a_latex_hint_sets_a_root_or_a_terminal(cli, write):
    rules = write("latex t \\tau\nlatex plus \\oplus", "arith")
    hinted, plain = (body(cli("rules", e, "--format", "latex").out) for e in (rules, "arith.rules"))
    assert all(each in hinted and each not in plain for each in (r"\tau", r"\oplus"))


def test_a_greek_capital_is_a_letter_and_no_operator(cli, write):
    assert "Σ" in cli("rules", write("latex t \\Sigma", "arith")).out


@pytest.fixture(params=["rules", "report"])
def hostile(request, cli, write, on):
    rules = write(HOSTILE, "arith")
    if request.param == "rules":
        return lambda form: cli("rules", rules, "--format", form).out
    assert on("verify", rules, "yes plus 1", "--out", "out").status == 1
    return lambda form: cli("report", "out", "--format", form).out


def test_hostile_words_stay_text_in_html(hostile):
    page = Page(source := hostile("html"))
    assert "img" not in page.tags and "<script>alert" not in source
    assert NAME in page.text


def test_hostile_words_stay_text_in_latex(hostile, typeset):
    source = hostile("latex")
    assert r"\input" not in source and source.count(r"\end{document}") == 1
    assert "alert(1)" in typeset(source).lower()
