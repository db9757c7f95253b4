"""The external type system, its readings, and what the user is told."""

import pytest

from calculi.fca.model import Fca
from calculi.fca.qualifiers import solved
from calculi.fca.syntax import SYNTAX
from calculi.fca.types import AFFINE_SORTS
from calculi.fca.typing import Env
from calculi.shared.errors import InputError, Place
from calculi.shared.rules import Rejection

UNIT = "type unit = forall a. a -> a;\n"
ID = "conventional id : unit = Fun a => fun (x : a) => x;\n"


def type_of(text):
    return SYNTAX.show(Fca().check(SYNTAX.parse(text)).type)


def affine_type(context, term):
    query, env = SYNTAX.parse(f"?term affine [u:U, t:A] {context} |- {term}"), Env({})
    for each in query.scope:
        env = env.bind_type(each.name, AFFINE_SORTS, each.bound)
    for each in query.context:
        env = env.bind(each.name, each.type)
    return SYNTAX.show(solved(Fca().infer(env, query.term)[0]))


@pytest.mark.parametrize(
    ("context", "term", "expected"),
    [
        ("x : u", "fun (y : t) => x", "t -> u"),
        ("x : t", "fun (y : u) => x", "u -{A}> t"),
        ("x : t", "fun (x : u) => x", "u -> u"),
        ("x : u", "(x, x)", "u * u"),
        ("r : ref u, x : t", "swap (r, x)", "ref t * u"),
        ("p : t * u", "let (x, x) = p in x", "u"),
        ("f : u -> u", "(f : u -{A}> u)", "u -{A}> u"),
        ("f : forall a:A. a -> a", "(f : forall b:U. b -> b)", "forall b:U. b -> b"),
        ("f : forall a:U. forall u:U. a -> u", "f [u]", "forall u1:U. u -> u1"),
        # AT-Subsume applies under `new`, though `ref` is invariant.
        ("f : u -> u, g : ref (u -{A}> u) -> t", "g (new f)", "t"),
        # A supertype can have a lower qualifier.
        ("x : forall a:A. a", "let y = x in let z = y [u] in y [u]", "u"),
    ],
)
def test_least_types_of_affine_terms(context, term, expected):
    assert affine_type(context, term) == expected


@pytest.mark.parametrize(
    ("context", "term", "rule", "premise"),
    [
        ("x : t", "(x, x)", "AT-Pair", "split"),
        ("f : u -{A}> u, x : u", "f (f x)", "AT-App", "split"),
        ("p : t * u", "let (x, y) = p in p", "AT-LetPair", "split"),
        ("x : t", "let f = Fun (a : U) => x in x", "AT-Let", "split"),
        ("f : forall a:U. a", "f [ref u]", "AT-TApp", "within-bound"),
        ("x : u", "(new x, x)", "AT-Pair", "values"),
        ("x : u", "Fun (a : U) => new x", "AT-TAbs", "value"),
        ("r : ref (u -> u)", "(r : ref (u -{A}> u))", "AT-Subsume", "subtype"),
        ("f : forall a:U. a -> a", "(f : forall a:A. a -> a)", "AT-Subsume", "subtype"),
        ("f : u -> u, g : ref (u -{A}> u) -> t", "let r = new f in swap r", "AT-Swap", "form"),
    ],
)
def test_ill_typed_affine_terms(context, term, rule, premise):
    with pytest.raises(Rejection) as caught:
        affine_type(context, term)
    assert (caught.value.rule, caught.value.premise) == (rule, premise)


def test_translation_erases_qualifiers_except_inside_opaque_types():
    program = """
        affine f : forall a:A. (a -{A}> a) -> ref (a -{A}> a) =
          Fun (a : A) => fun (g : a -{A}> a) => new g;
        main f"""
    assert type_of(program) == "forall a. (a -> a) -> {ref ({a} -{A}> {a})}"


def test_conventional_code_may_copy_and_instantiate_at_any_type():
    program = f"""{UNIT}{ID}
        affine cell : unit -> ref unit = fun (x : unit) => new x;
        affine copy : forall a:U. a -> a * a = Fun (a : U) => fun (x : a) => (x, x);
        main let r = cell id in let s = copy [{{ref unit}}] r in r"""
    assert type_of(program) == "{ref (forall a:U. a -> a)}"


@pytest.mark.parametrize(
    ("declaration", "main", "rule", "premise", "place"),
    [
        ("affine f : unit -{A}> unit = fun (x : unit) => x;", "f", "ModuleA", "unlimited", (3, 1)),
        ("conventional g : unit = id;", "g", "ModuleC", "value", (3, 1)),
        ("conventional g : a -> a = fun (x : a) => x;", "g", "ModuleC", "closed", (3, 1)),
        ("interface i :> unit -> unit = id;", "id", "Interface", "type", (3, 1)),
        ("interface i :> forall a:A. a -{A}> a = id;", "id", "Interface", "unlimited", (3, 1)),
        ("interface i :> unit = missing;", "id", "Interface", "declared", (3, 1)),
        ("interface i :> unit = id;", "i", "CT-Mod", "module", (4, 6)),
        ("conventional id : unit = Fun a => fun (x : a) => x;", "id", "Prog", "distinct", (3, 1)),
        ("", "id [b]", "CT-TApp", "scoped", (4, 6)),
        ("", "id [unit] missing", "CT-Var", "bound", (4, 16)),
        ("", "id [unit -> unit] id", "CT-App", "argument", (4, 6)),
        (
            "affine f : unit -> ref unit = fun (x : unit) => id [ref unit] (new x);",
            "f",
            "AT-TApp",
            "within-bound",
            (3, 49),
        ),
    ],
)
def test_rejections_name_the_rule_the_premise_and_the_place(
    declaration, main, rule, premise, place
):
    with pytest.raises(Rejection) as caught:
        type_of(f"{UNIT}{ID}{declaration}\nmain {main}")
    found = caught.value
    assert (found.rule, found.premise, found.place) == (rule, premise, Place(*place))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("main new x", "belongs to the affine language"),
        ("main fun (x : ref a) => x", "{ref t}"),
        ("main fun (x : {a -> a}) => x", "only an opaque type"),
        ("affine f : forall a. a = x; main f", "needs a qualifier"),
        ("affine f : {a -> a} = x; main f", "only a conventional type variable"),
        ("type t = forall a. ref a; main fun (x : t) => x", "belongs to the affine language"),
    ],
)
def test_a_phrase_of_the_wrong_language_is_a_located_error(text, words):
    with pytest.raises(InputError) as caught:
        SYNTAX.parse(text)
    assert words in caught.value.message and caught.value.place.line == 1


def test_an_abbreviation_is_translated_for_the_other_language():
    text = UNIT + "type cell = ref unit; type once = cell -{A}> unit; main fun (f : once) => f"
    once = "{ref (forall a:U. a -> a)} -> forall a. a -> a"
    assert type_of(text) == f"({once}) -> {once}"


@pytest.mark.parametrize(("name", "abbreviated"), [("b", True), ("unit", False)])
def test_printing_abbreviates_the_unit_type_unless_its_name_is_taken(name, abbreviated):
    one = "(forall a. a -> a)"
    program = SYNTAX.parse(f"main Fun {name} => fun (x : {one} -> {one} -> {one} -> {name}) => x")
    text = SYNTAX.layout(program)
    assert text.startswith("type unit") == abbreviated
    assert SYNTAX.parse(text) == program


def test_deep_nesting(cli, tmp_path):
    body = "let r = new u in let (r, u) = swap (r, u) in " * 250
    path = tmp_path / "deep.qc"
    path.write_text(
        f"#lang fca\n{UNIT}{ID}affine f : unit -> unit = fun (u : unit) => {body} u; main f id"
    )
    assert cli("run", path, "--json").json["verdict"] == "value"
