"""`qualcheck export`: Ott accepts the file, Coq compiles it, and the rules keep their meaning."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

GALLERY = Path(__file__).parents[2] / "examples" / "gallery"
SOUND = sorted(each.stem for each in GALLERY.glob("*.rules") if "-" not in each.stem)

AWKWARD = r"""
    calculus }}odd
    names α, fix
    names S
    numbers n, m
    syntax τ, Type ::= τ1 → τ2   @right
      > "%" | "::" | "{{" | "\end{document}" | "$" | 日 | grammar | "_" | "#" | "a'" | "(+" | "+)"
      | "^" | "~" | "&" | "n_1" | { τ } | defn | "M" | "\" | "*)" | formula1
    syntax b ::= b1 && b2   @left
      > yes | no
    syntax O ::= λ α : τ . O   @right   @bind α in O
      > O1 O2   @left
      > α | n | b | S
    subset I of O ::= λ α : τ. O | n
    subset V of O ::= I | b | 0
    context E of O ::= [] | E O | V E
    environment Γ ::= α : τ
    judgement Γ ⊢ O : τ   @out τ

    α : τ in Γ
    --- fun
    Γ ⊢ α : τ

    Γ, α : τ1 ⊢ O : τ2
    --- }} \input{x} *)
    Γ ⊢ λ α : τ1. O : τ1 → τ2

    --- 1
    Γ ⊢ n : {{ → :: → \end{document} → $ → 日 → grammar → _ → # → a' → (+ → +) → ^ → ~ → &

    n != m   n < 3   m = 2 or m = 4
    --- nat
    Γ ⊢ n m : n_1 → {defn} → M → \ → *) → formula1

    b = yes && no   O != O1
    --- A-b
    Γ ⊢ (b && b) (O O1) : $

    α != fix
    --- A_b
    Γ ⊢ α fix : $

    reduction O --> O'

    --- Beta
    E[(λ α : τ. O) V] --> E[O[V/α]]

    --- O
    I n --> λ α : $. I α
"""


def run(*command):
    if not shutil.which(command[0]):
        stop = pytest.fail if os.environ.get("QUALCHECK_REQUIRE_TOOLS") == "1" else pytest.skip
        stop(f"{command[0]} is not on PATH")
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 0, (done.stdout + done.stderr)[-3000:]
    return done.stdout


@pytest.fixture
def export(cli):
    """Writes mine.ott, and gives what it says was left out."""

    def call(rules):
        done = cli("export", rules, "--format", "ott", "--out", "mine.ott")
        assert (done.status, done.out) == (0, ""), done.err
        text = Path("mine.ott").read_text(encoding="ascii")
        assert all(f"% {each}\n" in text for each in done.err.splitlines())
        return re.findall(r"^not exported: (.*)", done.err, re.MULTILINE)

    return call


def ott():
    options = [
        "-colour",
        "false",
        "-picky_multiple_parses",
        "true",
        "-coq_expand_list_types",
        "true",
    ]
    printed = run("ott", *options, "-i", "mine.ott", "-o", "mine.v", "-o", "mine.tex")
    assert re.search(r"Definition rules: +[1-9]\d* good +0 bad", printed), printed


def prove(script=""):
    ott()
    with Path("mine.v").open("a") as file:
        file.write(script)
    run("coqc", "mine.v")


@pytest.mark.parametrize("name", SOUND)
def test_ott_accepts_the_gallery_and_every_rule_is_there_or_named(export, name):
    path = GALLERY / f"{name}.rules"
    omitted = export(path)
    assert bool(omitted) == (name == "records")
    text = Path("mine.ott").read_text()
    for rule in re.findall(r"^-{3,} (\S+)", path.read_text(encoding="utf-8"), re.MULTILINE):
        there = re.search(rf"- :: {rule.replace('-', '_')}(_rule)?$", text, re.MULTILINE)
        assert bool(there) != any(each.startswith(f"rule {rule}:") for each in omitted), rule
    ott()


def test_clauses_keep_their_order_and_contexts_their_values(export):
    export(GALLERY / "arrows.rules")
    prove("""
        Goal join t_nat t_int t_int. repeat constructor. Qed.
        Goal ~ join t_nat t_int t_top.
          intro H; inversion H; subst.
          match goal with N : ~ subtyping t_nat t_int |- _ => apply N; constructor end.
        Qed.
        Goal step (e_abs (e_succ (e_n 1))) (e_abs (e_n 2)).
          apply (E_Succ (E_abs E_hole) 1); simpl; auto.
        Qed.
        Goal ~ is_ESort_of_ESort (E_form3_1 (e_x 0) E_hole). simpl; tauto. Qed.
        Goal subst_xSort_eSort ((0, e_n 5) :: nil) (e_form3 (e_x 0) (e_fun 0 t_nat (e_x 0)))
          = e_form3 (e_n 5) (e_fun 0 t_nat (e_x 0)). reflexivity. Qed.
    """)


def test_only_what_may_be_dropped_goes_unused(export):
    export(GALLERY / "linear.rules")
    prove("""
        Definition one t := G_cons G_empty (Gentry_form1 0 t).
        Goal typing (one t_unit) e_open t_file.
          apply Weaken_G with (G1 := G_empty) (Gentry1 := Gentry_form1 0 t_unit);
            repeat constructor; simpl; tauto.
        Qed.
        Goal ~ typing (one t_file) e_open t_file.
          intro H; inversion H as [| | | | | | | | | | ? ? ? ? ? [_ P] D]; subst.
          apply Permutation_length_1_inv in P; injection P as E _; subst.
          inversion D as [? ? ? Plain]; inversion Plain.
        Qed.
    """)
    assert "x != y" not in Path("mine.ott").read_text()  # the branches of a case may share a name


@pytest.mark.parametrize("rules", [GALLERY / "threaded.rules", GALLERY / "regions.rules"])
def test_coq_compiles(export, rules):
    export(rules)
    prove("Check step.")


def test_awkward_text_stays_text(export, write):
    assert export(write(AWKWARD)) == []
    assert "fresh alpha for" in Path("mine.ott").read_text()  # a binder that nothing determines
    prove("Check A_b. Check A_b_1.")
    tex = Path("mine.tex")  # a basic LaTeX has no supertabular
    source = tex.read_text().replace(r"\usepackage{supertabular}", "")
    tex.write_text(source.replace("supertabular", "tabular"))
    run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "mine.tex")


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ("lattice.rules", "rule Fun: it asks a lattice"),
        ("ordered.rules", "rule Var: it uses an ordered environment"),
        ("tuples.rules", "rule Tuple: it has a sequence"),
        ("poly.rules", "theorem preservation: state it in Coq"),
    ],
)
def test_what_is_left_out_is_named(export, rules, named):
    assert named in export(rules)
    ott()


def test_nothing_rests_on_the_absence_of_a_rule_that_was_left_out(export, write):
    rules = write("""
        calculus mine
        syntax e ::= z | s e | < e , ... >
        judgement e big
        judgement e small
        judgement e even

        --- Big
        <e, ...> big

        not e big
        --- Small
        e small

        --- Zero
        z even

        not e even
        --- Next
        s e even

        function f(e) : e
          f(e) = z   if e big
          f(e) = e
    """)
    omitted = [each.partition(":")[0] for each in export(rules)]
    assert sorted(omitted) == [
        *("clause f.2", "production `< e , ... >` of e"),
        *("rule Big", "rule Next", "rule Small"),
    ]
    prove("Check Zero. Fail Check Small.")


def test_it_prints_what_it_would_write(cli, export):
    export("arith.rules")
    assert cli("export", "arith.rules").out == Path("mine.ott").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ural"], "not a rule file"),
        (["absent.rules"], "absent.rules"),
        (["arith.rules", "--format", "lean"], "'ott'"),
        (["arith.rules", "--out", "arith.rules"], "would overwrite"),
    ],
)
def test_bad_input_is_refused(cli, arguments, message):
    done = cli("export", *arguments)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
