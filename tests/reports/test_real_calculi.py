"""Every calculus's rules can be typeset, and its errata explained."""

from pathlib import Path

import pytest

from qualcheck.registry import calculus_names, load_calculus

ERRATA = Path(__file__).parents[2] / "examples" / "errata"


def body(document):
    return document.partition("\n\\begin{document}")[2].partition("\\end{document}")[0]


@pytest.mark.parametrize("name", calculus_names())
def test_errata_are_explained_and_typeset(cli, name, pdflatex):
    calculus = load_calculus(name)
    for each in (*calculus.errata, *calculus.known):
        witness = ERRATA / name / f"{each.name}.qc"
        assert cli("verify", witness, "--rules", "printed", "--out", "out").status == 1
    document = cli("rules", name, "--format", "latex", "--rules", "printed").out
    if calculus.errata:
        for finding in cli("report", "out", "--json").json["findings"]:
            assert finding["status"] != "no longer fails"
            assert "as it was stored" not in finding["note"]
            suspects = [each["name"] for each in finding["departures"] if each["suspect"]]
            if finding["erratum"]:
                assert (
                    suspects
                    == [finding["departures"][0]["name"]]
                    == [f"erratum:{finding['erratum']}"]
                )
        report = body(Path("out/report.tex").read_text())
        document = document.replace("\\end{document}", f"{report}\\end{{document}}")
    assert "qcunknown" not in body(document), "a symbol is missing from latex_symbols.py"
    assert "<var>" in cli("rules", name, "--format", "html").out
    pdflatex(document)
