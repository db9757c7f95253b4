"""Edit the models' source mechanically, and fuzz under each edit. See docs/benchmarks.md."""

import argparse
import json
import pickle
import resource
import signal
import sys
import tomllib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from random import randrange
from threading import Lock
from typing import Any

from benchmarks.faults import trial
from benchmarks.faults.figures import against, figures, lines, status
from benchmarks.faults.mutants import CALCULI, Mutant, every_mutant, sample

_HANG = 20  # CPU seconds past the budget, as for a worker
_MEMORY = 4 << 30
_FORKING = Lock()


class _Died(Exception):
    pass


def _forked(work: Callable[[], Any], seconds: float) -> Any:
    context = get_context("fork")

    def child() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        signal.setitimer(signal.ITIMER_PROF, seconds + _HANG)
        try:
            sending.send(work())
        except Exception as error:
            sending.send(_Died(f"{type(error).__name__}: {error}"))

    with _FORKING:  # or another child would hold this one's pipe open
        receiving, sending = context.Pipe(duplex=False)
        process = context.Process(target=child, daemon=True)
        process.start()
        sending.close()
    answer: Any = _Died("it hung, or its process died")
    with receiving, suppress(EOFError):
        answer = receiving.recv()
    process.join()
    if isinstance(answer, _Died):
        raise answer
    return answer


def _fuzz_apart(*arguments: Any) -> tuple[dict[str, Any], bytes]:
    """The programs stay pickled, since to load them would import the unedited calculus."""
    result, seen = trial.fuzz(*arguments)
    return result, pickle.dumps(seen) if seen else b""


def _measure(options: argparse.Namespace, mutant: Mutant) -> dict[str, Any]:
    enough = ("unsafe", "any", *(("lemma", "differs") if options.first else ()))
    work = partial(_fuzz_apart, options.checkout, mutant, options.seed, options.time, enough)
    try:
        result, seen = _forked(work, options.time)
    except _Died as death:
        return {**mutant.described(), "finding": None, "crash": str(death), "parts": []}
    parts = seen and _forked(lambda: trial.compare(mutant.calculus, pickle.loads(seen)), _HANG)
    return {**mutant.described(), **result, "parts": parts or []}


def _results(options: argparse.Namespace, mutants: list[Mutant]) -> Iterator[dict[str, Any]]:
    trial.preload(options.checkout)
    pool = ThreadPoolExecutor(options.workers)
    try:
        futures = [pool.submit(_measure, options, each) for each in mutants]
        yield from (each.result() for each in as_completed(futures))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m benchmarks.faults", description=__doc__)
    add = parser.add_argument
    add("-n", "--count", type=int, default=300, help="mutants to draw")
    add("--seed", type=int, help="of the sample and of the fuzzing; by default a fresh one")
    add("--time", type=float, default=10, help="CPU seconds for each mutant")
    add("--workers", type=int, default=1)
    add("--calculus", action="append", choices=CALCULI, help="only this one; may be repeated")
    add("--only", action="append", help="this mutant, and no sample; may be repeated")
    add("--first", action="store_true", help="stop at a finding of any kind")
    add("--out", type=Path, help="the JSON file to write, or to resume")
    add("--checkout", type=Path, default=Path(__file__).parents[2], help="the product to measure")
    add("--also-in", type=Path, help="draw only mutants that this other checkout has too")
    add("--against", type=Path, help="the --out of another run, to compare the times to kill")
    return parser


def _chosen(options: argparse.Namespace) -> tuple[list[Mutant], int]:
    offered = [e for e in every_mutant(options.checkout) if e.calculus in options.calculus]
    if options.also_in:
        shared = {each.name for each in every_mutant(options.also_in)}
        offered = [each for each in offered if each.name in shared]
    if unknown := set(options.only or ()).difference(each.name for each in offered):
        sys.exit(f"there is no mutant {unknown.pop()}")
    if not offered:
        sys.exit(f"{options.also_in or options.checkout} is no checkout of qualcheck")
    named = [each for each in offered if each.name in (options.only or ())]
    return named or sample(offered, options.seed, options.count), len(offered)


def main() -> None:
    options = _parser().parse_args()
    options.checkout, options.calculus = options.checkout.resolve(), options.calculus or CALCULI
    stored = json.loads(options.out.read_bytes()) if options.out and options.out.exists() else {}
    options.seed = stored.get("seed", randrange(10**6)) if options.seed is None else options.seed
    settings = {"seed": options.seed, "time": options.time, "first": options.first}
    if any(stored.get(key, value) != value for key, value in settings.items()):
        sys.exit(f"{options.out} was begun with another --seed, --time or --first")
    if options.against and not options.against.is_file():
        sys.exit(f"there is no file {options.against}")
    others = options.against and json.loads(options.against.read_bytes())["mutants"]
    out = options.out or Path("qualcheck-out", f"faults-{options.seed}.json")
    out.parent.mkdir(parents=True, exist_ok=True)
    labels = tomllib.loads(Path(__file__).with_name("labels.toml").read_text(encoding="utf-8"))
    chosen, offered = _chosen(options)
    done = {each["name"]: each for each in stored.get("mutants", ())}
    print(f"{len(chosen)} of {offered:,} mutants, with seed {options.seed}, into {out}", flush=True)

    def save() -> list[dict[str, Any]]:
        rows = [done[each.name] for each in chosen if each.name in done]
        whole = {**settings, "figures": figures(rows, labels), "mutants": list(done.values())}
        partial_file = out.with_suffix(".partial")
        partial_file.write_text(json.dumps(whole, indent=1))
        partial_file.replace(out)
        return rows

    for row in _results(options, [each for each in chosen if each.name not in done]):
        done[row["name"]] = row
        print(len(save()), row["name"], row["calculus"], status(row, labels), file=sys.stderr)
    print(*lines(save(), labels), sep="\n")
    if others:
        print(*against(save(), others, options.time), sep="\n")


if __name__ == "__main__":
    main()
