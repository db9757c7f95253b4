"""What §8.4.4 says of the translation, and its agreement with the direct semantics."""

from collections.abc import Iterator
from typing import NamedTuple

from calculi.shared.binding import free, fresh, size
from calculi.shared.model import OUT_OF_FUEL, STUCK, VALUE, Checked, Config, Location, Run
from calculi.shared.nodes import Term, walk
from calculi.ural.judgements import EMPTY, PURE, Env, Typed
from calculi.ural.model import Ural
from calculi.ural.syntax import SYNTAX
from calculi.ural.terms import UNIT, A, App, Inl, Inr, L, Lam, Let, Pair, Type, Unit
from calculi.ural_control.delimited import RESUMED
from calculi.ural_control.model import Control
from calculi.ural_control.terms import Computation, Shift
from calculi.ural_control.type_translation import translate_kinds
from generators.ural.queries import closed_over
from properties.shared.lemmas import claiming, once_per_case
from properties.shared.property import Case, Discard, Violation, theorem
from properties.ural.lemmas import derivation, has_type, outer_kinds
from properties.ural.order import below

_EVERY, _SMALL = 8, 22
"""These properties share one translation, so they take their turns together."""

_STEPS_FOR_EACH = 30
"""How many steps the translation may take, for each step and each node of the source."""


def translated_file(model: Control, program: Term) -> str:
    """⟦e⟧ done as a program of λ^URAL; or ⟦e⟧ alone, where corollary 8.9 does not apply."""
    typed = model.derivation(program)
    model.begin(program, (), typed)
    term, remark = model.translate(typed), "It awaits a continuation."
    if typed.effect is PURE and model.bounded(typed.type, A):
        term = App(term, model.done(model.image(typed.type)))
        remark = "It is applied to the initial continuation."
    heading = f"#lang ural\n-- A translation into continuation-composing style. {remark}"
    return f"{heading}\n{SYNTAX.layout(term)}\n"


class Translated(NamedTuple):
    source: Typed
    env: Env
    """D*; G*"""
    term: Term
    expected: Type
    """The type that lemma 8.8 states."""
    done: Term
    answer: Type
    """⟨⟨t*⟩⟩"""


@once_per_case
def translated(case: Case) -> Translated:
    with claiming("", "it has no translation"):
        return _translate(case.model, case)


def _translate(model: Control, case: Case) -> Translated:
    typed, kinds = derivation(case), outer_kinds(case)
    model.begin(case.subject, kinds, typed)
    if kinds and model.setting.tabulated:
        # A table has entries for closed arguments only, so the lemma is about each instance.
        body = Lam(L, fresh("x", typed.uses), UNIT, typed.term)
        typed, kinds = (
            model.infer(EMPTY, closed_over(kinds, reversed([*typed.uses.items()]), body)),
            (),
        )
        model.begin(typed.term, kinds, typed)
    result = model.image(typed.type)
    types = {name: model.image(each) for name, each in typed.uses.items()}
    env = Env(translate_kinds(kinds), types)
    expected = model.computation_type(typed.type, typed.effect, result)
    answer, _ = model.answer_types(result, PURE)
    return Translated(typed, env, model.translate(typed), expected, model.done(result), answer)


def _is_program(case: Case) -> bool:
    """Whether the term is pure and its result may be dropped, as 8.9 and 8.11 assume."""
    typed = derivation(case)
    return typed.effect is PURE and bool(case.model.bounded(typed.type, A))


@theorem("translation-typing", "lemma 8.8", every=_EVERY, always_within=_SMALL, kind="lemma")
def translation_typing(case: Case) -> None:
    """If D; G ⊢ e : t; c, then D*; G* ⊢ ⟦e⟧ : L(c*(t* ⊸ ⟨⟨t*, c⟩⟩⁻) ⊸ ⟨⟨t*, c⟩⟩⁺) in λ^URAL."""
    found, target = translated(case), case.model.target
    target.derived.clear()
    has_type(target, found.env, found.term, found.expected, "the translation")


@theorem("program-typing", "corollary 8.9", every=_EVERY, always_within=_SMALL, kind="lemma")
def program_typing(case: Case) -> None:
    """If D; G ⊢ e : t; ⊥ and t ⪯ A, then D*; G* ⊢ ⟦e⟧ done : ⟨⟨t*⟩⟩."""
    if not _is_program(case):
        raise Discard
    found = translated(case)
    if not case.model.bounded(found.source.type, A):  # an open term that had to be closed
        raise Discard
    whole = App(found.term, found.done)
    has_type(case.model.target, found.env, whole, found.answer, "the translated program")


@theorem("effects-accumulate", every=2, always_within=_SMALL, kind="lemma")
def effects_accumulate(case: Case) -> None:
    """Short of a value or a delimiter, a term's c* is below that of each of its subterms."""
    model = case.model
    for typed in derivation(case).walk():
        if type(typed.term) in Ural.holes or isinstance(typed.term, Shift):
            for part in (each for each in typed.parts if each.effect is not PURE):
                if not below(*map(model.effect_qualifier, (typed.effect, part.effect))):
                    message = "{} has effect {}, but its subterm has {}"
                    cause = f"{type(typed.term).__name__} loses an effect"
                    raise Violation(message, typed.term, typed.effect, part.effect, cause=cause)


@theorem("spoilt-effects", every=32, kind="differs")
def spoilt_effects(case: Case) -> None:
    """The typing of states refuses an impure state of a pure program."""
    model = case.model
    for typed in derivation(case).walk():
        if typed.effect is not PURE and not free(typed.term):
            claimed = Checked(Computation(typed.type, PURE), typed.term)
            if model.attempt(model.check_config, Config(typed.term), claimed):
                message = "{} passes for pure, but has effect {}"
                raise Violation(message, typed.term, typed.effect, cause="impure")


@once_per_case
def translated_run(case: Case) -> Run:
    found = translated(case)
    fuel = _STEPS_FOR_EACH * (case.run.length + size(case.subject))
    run: Run = case.model.target.run(Config(App(found.term, found.done)), fuel)
    return run


@theorem(
    "translation-soundness", "theorem 8.11", every=_EVERY, always_within=_SMALL // 2, kind="unsafe"
)
def translation_soundness(case: Case) -> None:
    """If e is pure and its type is bounded by A, then ⟦e⟧ done does not get stuck."""
    if not _is_program(case):
        raise Discard
    run = translated_run(case)
    if run.outcome == STUCK:
        message = "in the translation, no rule applies to {}"
        raise Violation(message, run.stuck_at, cause="stuck", step=run.length, run=run)


@theorem("agreement", every=_EVERY, always_within=_SMALL // 2, kind="lemma")
def agreement(case: Case) -> None:
    """A program and its translation bind the same variables and use the same cells, in the same
    order, and give the same result.
    """
    direct = case.run
    if direct.outcome != VALUE or (indirect := translated_run(case)).outcome == OUT_OF_FUEL:
        raise Discard
    names = {getattr(each, "name", "") for each in walk(case.subject)} - {RESUMED.name}
    done = translated(case).done
    ours = [*_events(direct, names, None), (direct.length, f"ends with {_shape(direct.end.term)}")]
    theirs = [event for _, event in _events(indirect, names, done)]
    for (taken, one), other in zip(ours, [*theirs, "stops"], strict=False):
        if one != other:
            message = "the direct run {}, where the translation {}"
            raise Violation(message, one, other, cause="the runs differ", step=taken)


def _events(run: Run, names: set[str], done: Term | None) -> Iterator[tuple[int, str]]:
    for taken, step in enumerate(run.steps, 1):
        match step.redex:
            case App(function, result) if function is done:
                yield taken, f"ends with {_shape(result)}"
            case App(Lam(_, name), value) | Let(name, value) if name in names:
                yield taken, f"binds {name} to {_shape(value)}"
        if step.after.store is not step.before.store:
            cells = [f"{name} ↦ {_shape(c.value)}" for name, c in step.after.store.cells.items()]
            yield taken, f"leaves the store as [{', '.join(cells)}]"


def _shape(value: Term) -> str:
    """What the translation keeps of a value."""
    match value:
        case Location(name):
            return name
        case Unit():
            return "()"
        case Pair(_, left, right):
            return f"({_shape(left)}, {_shape(right)})"
        case Inl(_, inner) | Inr(_, inner):
            return f"{type(value).__name__.lower()} {_shape(inner)}"
    return "a function"
