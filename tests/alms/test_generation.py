"""That each template keeps or breaks its discipline, and that whole programs shrink far."""

import pytest

from calculi.alms import terms as t
from calculi.alms.model import Alms
from calculi.shared.binding import size
from calculi.shared.rules import Rejection
from generators.alms.routes import CONFUSIONS, ROUTES
from generators.alms.templates import number, term, written
from properties.alms import CALCULUS
from properties.shared.minimise import minimise
from qualcheck.rulesets import make_tester


def around_a_cell(route):
    uses = {
        hole: term("snd (swap it 0)", it=t.Var(name))
        for hole, name in zip("uvwz", "xxyq", strict=True)
    }
    body = term(route, s=written("int aref"), n=number(1), **uses)
    return t.Program((), t.let(t.Bind("x"), term("aref 0"), body))


@pytest.mark.parametrize("forms", [*ROUTES, *CONFUSIONS], ids=lambda forms: forms[1][-30:])
def test_a_template_has_a_safe_form_and_a_near_miss(forms):
    kept, broken = map(around_a_cell, forms)
    tester = make_tester("alms")
    assert tester.examine(kept, thorough=True) is None and tester.tally.programs == 1
    with pytest.raises(Rejection):
        Alms().check(broken)


@pytest.mark.parametrize(
    ("mutant", "text", "nodes"),
    [
        (
            "closure-is-unlimited",
            "in let f = let c = aref 1 in fun n -> n + snd (swap c 0) in f 2 + f 3",
            12,
        ),
        (
            "sealed-kind-shows",
            """module M : sig type t : A val make : int -> t val use : t -> int end = struct
              type t = int local let get it = it with let make n = n let use = get end end
            in let x = M.make 1 in M.use x + M.use x""",
            8,
        ),
    ],
)
def test_shrinking_rearranges_the_whole_program(mutant, text, nodes):
    tester = make_tester("alms", f"mutant:{mutant}")
    found = minimise(tester, tester.examine(CALCULUS.syntax.parse(text)), effort=150)
    assert size(found.case.subject) <= nodes and not tester.faults
