"""How a file's declarations read programs, and print them back."""

import pytest

import qualcheck

EXPRESSIONS = r"""
    calculus mine
    names x, y
    numbers n
    syntax t ::= t1 -> t2 @right
      > o
    syntax e ::= \ x : t . e @right @bind x in e
      > e1 ^ e2 @right
      > e1 == e2
      > e1 - e2 @left
      > e1 e2 @left | neg e
      > x | n | [ e ] | "|" e "|" | "t" | { e ; ... }
    program e
"""


@pytest.fixture
def parse(write):
    syntax = qualcheck.load_rule_file(write(EXPRESSIONS)).syntax
    return syntax.parse


@pytest.mark.parametrize(
    ("text", "grouped"),
    [
        ("1 - 2 - 3", "(1 - 2) - 3"),
        ("1 ^ 2 ^ 3", "1 ^ (2 ^ 3)"),
        ("1 ^ 2 - 3 4", "1 ^ (2 - (3 4))"),
        ("neg 1 2", "(neg 1) 2"),
        ("[1 ^ 2] 3", "([(1 ^ 2)]) 3"),
        (r"\x : o -> o -> o. x ^ x", r"\x : (o -> (o -> o)). (x ^ x)"),
        (r"\x:o->o.x-1", r"\ x : o -> o . x - 1"),
        ("|1 - 2| - t", "(|(1 - 2)|) - (t)"),
        ("{1 ^ 2; {}; 3}", "{(1 ^ 2); ({}); (3)}"),
        ("1 -- a comment\n - 2", "1 - 2"),
        (r"\größe_1' : o. größe_1'", r"\x : o. x"),
        (r"\negate : o. negate", r"\x : o. x"),
        (r"\x : o → o. x", r"\x : o -> o. x"),
    ],
)
def test_a_program_is_read_as(parse, text, grouped):
    assert qualcheck.alpha_equal(parse(text), parse(grouped))


@pytest.mark.parametrize(
    "text", ["1 == 2 == 3", "neg neg 1", r"1 \x : o. x", r"\neg : o. 1", "{1;}", "(1", "", "1 $"]
)
def test_what_is_no_program(parse, text):
    with pytest.raises(qualcheck.InputError, match=r"expected|found"):
        parse(text)


@pytest.mark.parametrize(
    "text",
    ["1 - (2 - 3)", "(1 ^ 2) ^ 3", "(1 == 2) == 3", "neg (neg 1)", r"(\x : (o -> o) -> o. x) 1"],
)
def test_only_the_parentheses_that_matter_are_printed(write, text):
    syntax = qualcheck.load_rule_file(write(EXPRESSIONS)).syntax
    printed = syntax.layout(syntax.parse(f"(({text}))"))
    assert printed.replace(" ", "") == text.replace(" ", "")


def test_terms_differ_by_more_than_bound_names(parse):
    assert not qualcheck.alpha_equal(parse(r"\x : o. \y : o. x"), parse(r"\x : o. \y : o. y"))


def test_a_runtime_form_is_no_part_of_a_program(on):
    done = on("check", "files.rules", "close #h")
    assert done.status == 2
    assert "p.qc:2:7" in done.err


def test_an_ambiguous_program_shows_both_readings(write, on):
    rules = write("calculus mine\nsyntax e ::= e1 & e2 @left @right\n  > o\nprogram e\n")
    done = on("check", rules, "o & o & o")
    assert done.status == 2
    assert "(o & o) & o" in done.err and "o & (o & o)" in done.err


def test_spellings_stand_for_a_terminal_in_rules_and_programs(write, type_of):
    rules = write("spelling plus ⊞ and_also\n\n--- Odd\n|- yes ⊞ no : bool", "arith")
    assert type_of(rules, "1 ⊞ 2 and_also 3 plus 4") == "nat"
    assert type_of(rules, "yes plus no") == "bool"


SUGAR = """
    syntax e ::= fn x : t . e @right @bind x in e
      | split e1 as x , y in e2 @right @bind x y in e2
      | let x : t = e1 in e2 @right @bind x in e2
      | e1 before e2 @right
      > e1 ; e2 @right
      > e1 e2 @left | close e
      > x | skip | open | < e1 , e2 > | # h @runtime
    sugar let x : t = e1 in e2 == (fn x : t. e2) e1
    sugar e1 before e2 == let y : done = e1 in e2
"""


def test_sugar_needs_no_rules_of_its_own(write, type_of, value_of, cli):
    rules = write(SUGAR, "files")
    assert type_of(rules, "let f : file = open in close f") == "done"
    assert type_of(rules, "let f : file = open in skip") is None
    assert value_of(rules, "let f : file = open in close f") == "skip"
    assert cli("sample", rules, "--seed", 1).status == 0


def test_a_name_that_sugar_binds_captures_nothing(write, type_of):
    rules = write(SUGAR, "files")
    assert type_of(rules, "let y : file = open in skip before close y") == "done"


def test_order_does_not_matter(write, type_of, value_of, tmp_path):
    heading, *rest = (tmp_path / "files.rules").read_text().split("\n\n")
    rules = write("\n\n".join([heading, *reversed(rest)]))
    program = "split <open, skip> as f, u in close f"
    assert (type_of(rules, program), value_of(rules, program)) == ("done", "skip")


def test_comments_and_line_breaks_inside_a_rule(write, type_of):
    text = """
        |- e1 : bool % the first
        % between premises
        |- e2 : bool
        ------------------ Or % the name ends here
        |- e1 plus e2 : bool
    """
    rules = write(text, "arith")
    assert type_of(rules, "yes plus no") == "bool"
    assert type_of(rules, "yes plus 1") is None


def test_the_usual_symbols_need_no_declaration(type_of):
    plain = type_of("tuples.rules", "(fun f : file -o <> => f open) (fun x : file => close x)")
    assert (
        plain
        and type_of("tuples.rules", "(λf : file ⊸ ⟨⟩ ⇒ f open) (λx : file ⇒ close x)") == plain
    )


@pytest.mark.parametrize(
    ("productions", "text"),
    [
        ("! e @right | !! e @right", "! ! o"),
        ("- e @right", "- - o"),
        ("if e1 then e2 @right | if e1 then e2 else e3 @right", "if o then (if o then o) else o"),
        ("e1 e2 @left\n  > ( e , ... )", "o (o (o, o))"),
        ("( e1 e2 )", "((o o) (o))"),
    ],
    ids=["glued", "comment", "dangling", "tuples", "brackets"],
)
def test_awkward_grammars_print_what_parses_back(write, productions, text):
    rules = write(f"calculus mine\nsyntax e ::= {productions}\n  > o\nprogram e")
    syntax = qualcheck.load_rule_file(rules).syntax
    program = syntax.parse(text)
    assert qualcheck.alpha_equal(syntax.parse(syntax.layout(program)), program)


def test_a_terminal_is_not_silently_read_as_a_comment(write, on):
    text = "syntax e ::= e1 --o e2 @left\n  > o\njudgement e ok\n"
    rules = write(f"calculus mine\n{text}program e\n  typed e ok\n\n--- Atom\no ok")
    assert on("check", rules, "o --o o").status != 0
