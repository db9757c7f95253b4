"""How effects and control operators are laid out."""

from typing import Any

from calculi.shared.printing import ATOM, INDENT, Form, at, separated
from calculi.ural import printing as plain
from calculi.ural.judgements import PURE, Pure
from calculi.ural.printing import BINDER, CALL
from calculi.ural_control import terms as t


def form(subject: Any) -> Form:
    match subject:
        case t.LatentArrow():
            return plain.arrow_form(subject, "-", subject.latent, ">")
        case t.LatentForall():
            return plain.forall_form(subject, subject.latent)
        case t.LatentLam() | t.LatentTypeLam():
            return plain.abstraction_form(subject, " ", subject.latent)
        case Pure() | t.EffectList():
            return Form(ATOM, "{", _elements(t.items_of(subject)), "}")
        case t.ExceptionName(name):
            return Form(ATOM, name)
        case t.AnswerEffect(qualifiers, before, after):
            return Form(ATOM, "{", _elements(qualifiers), " | ", before, INDENT, "~> ", after, "}")
        case t.Reset(body):
            return Form(CALL, "reset", INDENT, at(ATOM, body))
        case t.Shift(name, annotation, body):
            return Form(BINDER, Form(ATOM, f"shift ({name} : ", annotation, ") =>"), INDENT, body)
        case t.Raise(whole, exception):
            return Form(CALL, "raise[", whole, f"] {exception}")
        case t.Handle(body, exception, handler):
            return Form(BINDER, at(CALL, body), INDENT, f"handle {exception} =>", INDENT, handler)
        case t.Computation(type_, effect):
            return Form(BINDER, type_) if effect is PURE else Form(BINDER, type_, "; ", effect)
        case t.EffectTriple(kinds, first, second, third, type_):
            effects = separated((first, second, third), ", ")
            return plain.query_form(kinds, " |-", INDENT, effects, ";", INDENT, type_)
    return plain.form(subject)


def _elements(items: tuple[object, ...]) -> Form:
    return separated([at(ATOM, each) for each in items], ", ")
