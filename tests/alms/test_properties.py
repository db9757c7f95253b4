"""That each monitor sees the breach that it is for, and the cost of long programs."""

import pytest

from benchmarks.alms import PROGRAMS, program
from calculi.alms import terms as t
from calculi.alms.model import Alms
from calculi.alms.syntax import SYNTAX
from calculi.shared.nodes import updated
from calculi.shared.rules import Rejection
from properties.alms.monitor import Watcher

TOKEN = """module M : sig
    type t : A
    type two = t * t
    val make : unit -> two option
    val use : t list -> unit
    val lend : (t -> unit -> unit) -> unit
  end = struct
    type t = unit
    type two = t * t
    let make () = Some ((), ())
    let use _ = ()
    let lend f = let g = f () in g (); g ()
  end
  let Some (a, b) = M.make () """
ABSTYPE = """abstype t : A = K of int with
    let make () = let it = K 0 in [it, it]
    let use (K n) = n
    let lend f = f (K 0)
  end
  let [a, b] = make () """
SESSION = """#load "libsessiontype" open SessionType let place = newRendezvous ()
  in Thread.fork (fun () -> recv (accept place)); let c = request place in """
ARRAYS = '#load "libarraycap" open AArray let ((a, c), (b, d)) = (new 1 0, new 1 0) in '


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        (TOKEN + "in M.use [a, b]", []),
        (TOKEN + "in M.use [a, b, a]", ["value used twice"]),
        (TOKEN + "in M.use [()]", ["forged"]),
        (TOKEN + "in M.lend (fun _ () -> ())", ["function used twice"]),
        (ABSTYPE + "in use a + use b", []),
        (ABSTYPE + "in use a + use a", ["value used twice"]),
        (ABSTYPE + "in lend (fun x -> use x + use x)", ["value used twice"]),
        (SESSION + "send 1 c", []),
        (SESSION + "recv c", ["recv and recv"]),
        (SESSION + "sel1 c", ["recv and select"]),
        (ARRAYS + "set a 0 1 (join (split c))", []),
        (ARRAYS + "set a 0 1 d", ["another array"]),
        (ARRAYS + "set a 0 1 (fst (split c))", ["fraction"]),
        (ARRAYS + "join (fst (split c), fst (split d))", ["join"]),
        (ARRAYS + "set a 0 1 c; set a 0 1 c", ["value used twice"]),
    ],
    ids=lambda each: str(each)[-30:],
)
def test_the_monitor_needs_no_checker(text, causes):
    model, watcher = Alms(), Watcher(())
    model.watch(model.load(SYNTAX.parse(text)), 1_000, watcher, 0)
    assert [cause for cause, _ in watcher.breaches.values()] == causes


def test_a_definition_that_the_shrinker_has_cut_short_is_rejected():
    (group,) = SYNTAX.parse("type `a t = int").declarations
    cut = updated(group.definitions[0], clauses=(t.Clause((), t.TypeName("int")),))
    with pytest.raises(Rejection):
        Alms().check(t.Program((t.DefineTypes((cut,)),)))


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_solver_works_in_proportion_to_the_program(name):
    def work(lines):
        state = Alms().check(SYNTAX.parse(program(name, lines))).type.solver.state
        return len(state.levels) + len(state.bound) + len(state.constructors)

    assert 5 * work(28) < work(280) <= 11 * work(28)
