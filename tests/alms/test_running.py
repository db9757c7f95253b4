"""Evaluation, contracts, threads and the libraries."""

import pytest

from calculi.alms.evaluation import Monitor
from calculi.alms.model import Alms
from calculi.alms.syntax import SYNTAX

STEP = "let step n = (n, n + 1) "


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("in (1 + 2 * 3 - 4, -7 / 2, -7 % 2, 2.0 ** 3.0 ** 0.0)", "(3, -4, 1, 2.0)"),
        ("in (0.05, 1.0e7, 0.0 /. 0.0, Some (-1.5))", "(5.0e-2, 1.0e7, NaN, Some (-1.5))"),
        ("in (implode (rev (explode \"a\\n\")), 'x', [()])", "(\"\\na\", 'x', [()])"),
        (
            "let (<+) a b = a * 10 + b let (^^) a b = a * 10 + b in (1 <+ 2 <+ 3, 1 ^^ 2 ^^ 3)",
            "(123, 33)",
        ),
        ("in false && 1 / 0 == 0 || [1, 2] == [1, 2]", "true"),
        ("let (p, z) = (1, 2, 3) in p", "(1, 2)"),
        ('let r = { a = 1 | { a = "", b = 2 } } let { a | s } = r in (a, s.a, r.b)', '(1, "", 2)'),
        ("in match #A (`A 1) with #A () -> 0 | #A n -> n", "1"),
        ('in {+ a = failwith "", b = 1 +}.b', "1"),
        ("exception E let f = function E -> 1 | _ -> 2 exception E in f E", "2"),
        ("exception E of int in try (try raise (E 1) with E 0 -> 0) with E n -> n + 1", "2"),
        ("in try hd [] with PatternMatch _ -> 1", "1"),
        ("let x = 1 module M : sig end = struct let x = 2 end open M in x", "1"),
        ("module M = struct type t = A | B end type t = type M.t in A == M.A", "true"),
        ("let rec f n = if n == 0 then 0 else 1 + f (n - 1) in f 5000", "5000"),
        ("let rec x = x + 1", "exception"),
        ("let rec f () : unit = f () in f ()", "out-of-fuel"),
        (STEP + "let !n = 1 in step n * 10 + step n", "(12, 3)"),
        (
            STEP + "in let !(m, n) = (1, 5) in let f () = step n in f (); step m; f ()",
            "(6, (2, 7))",
        ),
        (STEP + "in let !n = 1 in (let n = 7 in n) + step n", "(8, 2)"),
        (STEP + "in let !n = 1 in let f !m = step m + step n in let !k = 5 in f k", "(6, 6, 2)"),
        ("in let !n = Some 1 in match n with Some n -> 0", "(0, 1)"),
        ("in Future.sync (Future.new (fun () -> 1))", "1"),
        ('in try Future.sync (Future.new (fun () -> failwith "x")) with Failure s -> s', '"x"'),
        ("let c = Channel.new () in Channel.send c 1", "deadlock"),
        ("in try Array.get (Array.new 1 0) (-1) with Array.ArrayIndex -> 7", "7"),
        ("open Queue let q = enqueue 2 (enqueue 1 empty) in (first q, size (dequeue q))", "(1, 1)"),
        (
            '#load "libachan" open AChan let c = new () '
            "in send c 1; send c 2; (size c, trySend c 3, recv c, tryRecv c, tryRecv c)",
            "(2, false, 1, Some 2, None)",
        ),
        (
            '#load "libcaparray" open CapLockArray let a = new 1 0 '
            "let add () = let !c = acquire a in set a 0 (get a 0 c + 1) ▷ c; release a ◁ c "
            "in map Future.sync [Future.new add, Future.new add]; fst (get a 0 (acquire a))",
            "2",
        ),
        (
            '#load "libsessiontype2" open SessionType '
            "type order = Tea of (!int; 1) channel | Nothing of 1 channel "
            "let place = newRendezvous () "
            "let serve !c = follow c; match c with Tea c -> send 3 c "
            "in Thread.fork (fun () -> serve (accept place); ()); "
            "fst (let !c = request place in choose Tea c; recv c)",
            "3",
        ),
        (
            '#load "libsessionregion" open SessionRegion '
            "let place : (?int; 1) rendezvous = newRendezvous () "
            "in Thread.fork (fun () -> let (c, r) = accept place in send 4 c r; ()); "
            "let (c, r) = request place in fst (recv c r)",
            "4",
        ),
        ('open Contract in try flat ((<) 0) ("n", "p") 0; "" with Blame (who, _) -> who', '"p"'),
        ('in try IO.openFile "x" IO.WriteMode; 0 with IOError _ -> 1', "1"),
        ("in rowCase (#A (`A 2)) {+ a = id, a = fun n -> n * 10 +}", "20"),
        (
            '#load "libsessiontype3" open SessionType let place = newRendezvous () '
            "type menu = ~⊕(`Stop of 1 | `Echo of !int; ?int; 1) "
            "let serve (c : menu dual channel) = follow c "
            "{+ stop _ = (), echo c = (let (n, c) = recv c in ignore (send n c)) +} "
            "in Thread.fork (fun () -> serve (accept (place : menu rendezvous))); "
            "choose (request place) (`Echo (fun c -> fst (recv (send 7 c))))",
            "7",
        ),
        ('#load "libsocketcap" open ASocket in try socket (); 0 with SocketError _ -> 1', "1"),
        ('in Prim.Exn.tryfun_string (fun () -> raise (IOError "no"))', 'Left (Right "no")'),
        (
            'open INTERNALS.Contract let f = once "o" id let g = unfunc any any ("n", "p") f '
            'in try g (g ""); "" with Blame (who, _) -> who',
            '"p"',
        ),
    ],
)
def test_result(result, text, value):
    assert result(text) == value


@pytest.mark.parametrize(
    ("text", "party"),
    [
        ("let f = (id : int -A> int) :> int -> int in f (f 1)", "context"),
        ("let f = (fun g -> g (g 1)) :> (int -A> int) -> int in f id", "value"),
        (
            "let f = (fun k -> k (id : int -A> int)) :> ((int -> int) -> int) -> int "
            "in f (fun g -> g (g 1))",
            "context",
        ),
        ("let f = (fun g x -> g (g x)) :> all 'a. ('a -A> 'a) -> 'a -> 'a in f id ()", "value"),
        (
            "let rec make () : mu 's. unit -A> 's = fun () -> make () "
            "let f = (make () :> mu 's. unit -> 's) () () in f (); f (); 0",
            "context",
        ),
        (
            "let f = (id : int -A> int) :> int -> int "
            "in Thread.wait (Thread.fork (fun () -> f (f 1); ()))",
            "context",
        ),
    ],
)
def test_the_party_that_calls_twice_is_blamed(text, party):
    model = Alms()
    halt = model.run(model.start(model.check(SYNTAX.parse(text))), 1_000).halt
    assert (halt.outcome, halt.result.split()[0]) == ("blame", party)


def test_a_function_whose_qualifier_is_solved_as_unlimited_gets_no_contract(result):
    assert result("in let g = ($) ((+) 1) in let f = g :> int -> int in f (f 1)") == "3"
    assert result("let up (g : int -`q> int) = g :> int -> int let f = up id in f (f 1)") == "blame"


def test_a_seed_repeats_its_schedule_and_others_differ():
    model = Alms()
    text = """let rec say s n = if n == 0 then () else putStr s; say s (n - 1)
      in let t = Thread.fork (fun () -> say "a" 5) in say "b" 5; Thread.wait t"""
    start = model.start(model.check(SYNTAX.parse(text)))
    first, again = (
        [model.watch(start, 10_000, Monitor(), s).output for s in range(8)] for _ in "12"
    )
    assert first == again
    assert len(set(first)) > 3
    assert {"".join(sorted(each)) for each in first} == {"aaaaabbbbb"}


def test_sleepers_wake_in_order_and_a_killed_one_never_does():
    model = Alms()
    text = """let after time s = Thread.fork (fun () -> Thread.delay time; putStr s)
      in after 3000000 "c"; after 1000000 "a"; Thread.kill (after 2000000 "b");
      Thread.delay 9000000"""
    assert model.run(model.start(model.check(SYNTAX.parse(text))), 1_000).output == "ac"
