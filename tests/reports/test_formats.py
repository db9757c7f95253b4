"""A user's text stays text in every format, and what reproduces a finding works when pasted."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from calculi.shared.symbols import MATH
from reports import html, latex, markdown
from reports.latex_symbols import symbol
from reports.proofs import Proof

MARKDOWN = MarkdownIt().enable(["table", "strikethrough"])


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(str(source))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def read(path):
    return path.read_text(encoding="utf-8")


def test_html(hostile):
    folder, text = hostile
    page = Page(read(folder / "report.html"))
    assert "script" not in page.tags
    assert f"-- {text} \\x01\\x1b\\u202e" in page.text
    assert f"fails: {text}\\x00\\x1b" in page.text


def test_markdown(hostile):
    folder, text = hostile
    page = Page(MARKDOWN.render(read(folder / "report.md")))
    assert not page.tags & {"script", "a", "em"}
    assert f"-- {text} \\x01" in page.text
    assert f"{text} ({text})" in page.text


@pytest.mark.parametrize(
    "text", ["- a", "1. a", "12) a", "# a", "> a", "a\n\n* _b_ ~~c~~", "[a](b)"]
)
def test_markdown_prose_makes_no_structure(text):
    page = Page(MARKDOWN.render(markdown.escape(text)))
    assert (page.tags, page.text.split()) == ({"p"}, text.split())


@pytest.mark.parametrize("text", ["@name #1 <b>", "`a -> `b", "a ``` b`", "a\n\n# b"])
def test_markdown_code_is_one_span(text):
    page = Page(MARKDOWN.render(markdown.code(text)))
    assert (page.tags, page.text.split()) == ({"p", "code"}, text.split())


def test_arrows_in_a_judgement_read_as_they_were_written():
    text = "f : 1 -> <a> -{<b>}> 1 & 2"
    page = Page(html.unbroken(text))
    assert (page.tags, page.text) == ({"span"}, text)


def test_a_wide_proof_sets_its_subtrees_apart():
    leaf = Proof("Leaf", "x " * 40, (), 0, unfolded=False, failed=False, focus=False)
    root = replace(leaf, rule="Root", premises=(leaf,) * 3, unfolded=True)
    first, second, whole = latex.proof(root)
    assert first.startswith(r"$\mathcal{D}_{1}$")
    assert second.startswith(r"$\mathcal{D}_{2}$")
    assert [whole.count(each) for each in ("{D}_{1}", "{D}_{2}", "{Leaf}")] == [1, 1, 1]


def test_junit(hostile):
    folder, text = hostile
    suites = ElementTree.parse(folder / "junit.xml").getroot()
    assert (suites.get("tests"), suites.get("failures"), suites.get("errors")) == ("1", "1", "0")
    assert f"-- {text} \\x01" in suites.find(".//failure").text


def test_json_keeps_the_text_exactly(hostile):
    folder, text = hostile
    (finding,) = json.loads(read(folder / "report.json"))["findings"]
    assert finding["program"].startswith(f"-- {text} \x01\x1b\u202e\n#lang linear\n")
    assert (finding["calculus"], finding["property"], finding["size"]) == (
        "linear",
        "preservation",
        11,
    )


def test_latex(hostile, pdflatex, tool):
    source = read(hostile[0] / "report.tex")
    assert "\\input" not in source
    printed = subprocess.check_output([tool("pdftotext"), pdflatex(source), "-"], encoding="utf-8")
    assert "<script>alert(1)</script> \\input{/none} 100% ]]>" in printed
    assert "[U+65E5]" in printed


@pytest.mark.parametrize("encoding", ["OT1", "T1"])
def test_code_prints_the_same_in_either_font_encoding(pdflatex, tool, root, encoding):
    text = "'a `b --> c ->> d << e ,, f"
    preamble = read(root / "reports/templates/preamble.tex")
    body = f"\\usepackage[{encoding}]{{fontenc}}\\begin{{document}}{latex.code(text)}"
    document = pdflatex(f"{preamble}{body}\\end{{document}}")
    printed = subprocess.check_output([tool("pdftotext"), document, "-"], encoding="utf-8")
    assert "".join(text.split()) in "".join(printed.split())


def test_latex_sets_any_character(pdflatex, root):
    blocks = [(0, 0x250), (0x300, 0x400), (0x1D00, 0x1DC0), (0x2000, 0x2300), (0x1D49C, 0x1D4D0)]
    characters = [*(chr(each) for block in blocks for each in range(*block)), *MATH, "\ud800"]
    rows = ["".join(characters[at : at + 8]) for at in range(0, len(characters), 8)]
    body = "\n\n".join(latex.prose(each) + latex.code(each) for each in rows)
    preamble = read(root / "reports" / "templates" / "preamble.tex")
    assert pdflatex(f"{preamble}\\begin{{document}}\n{body}\n\\end{{document}}\n").exists()


@pytest.mark.parametrize(
    ("cluster", "math"),
    [
        ("Γ", r"\Gamma"),
        ("₁", "{}_{1}"),
        ("ᵢ", "{}_{i}"),
        ("τ̄", r"\bar{\tau}"),
        ("𝒟", r"\mathcal{D}"),
        ("⋢", r"\not{\sqsubseteq}"),
    ],
)
def test_latex_symbols(cluster, math):
    assert symbol(cluster) == f"${{{math}}}$"


def test_notation_has_scripts_but_leaves_names_and_wildcards():
    assert html.notation("∀α^q′.is_value(Γ_1, _) <: e") == (
        "∀α<sup><var>q</var>′</sup>.is_value(Γ<sub>1</sub>, _) &lt;: <var>e</var>"
    )


@pytest.mark.parametrize("script", ["−v", "+", "ξ̄", "(ξ·(ξ₁ ⊔ ξ₂))"])
def test_notation_raises_a_whole_script(script):
    raised = html.notation(f"≤^{script} τ").removeprefix("≤<sup>").removesuffix("</sup> τ")
    assert Page(raised).text in (script, script[1:-1])


@pytest.fixture
def pasted(hostile):
    """The command and the pytest case, as they are copied from the rendered Markdown."""
    tokens = MARKDOWN.parse(read(hostile[0] / "report.md"))
    return {each.info: each.content for each in tokens if each.type == "fence"}


def test_the_command_reproduces_the_finding(pasted, tool, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [tool("sh")],
        input=pasted["sh"],
        env={**os.environ, "PATH": path},
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert (done.returncode, done.stderr) == (1, "")
    assert "after step 3 (File)" in done.stdout


def test_the_pytest_case_fails_until_the_rules_are_mended(pasted, hostile):
    module = {}
    exec(pasted["python"], module)
    (case,) = (each for name, each in module.items() if name.startswith("test_"))
    with pytest.raises(AssertionError, match=r"after step 3 \(File\)"):
        case()
    rules = hostile[0].parent / "odd.py"
    rules.write_text(read(rules).replace("term.name in env", "False"), encoding="utf-8")
    case()
