"""Reads program files."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from calculi.shared.errors import InputError, Place
from calculi.shared.nodes import Node
from properties.shared.calculus import Calculus
from qualcheck.registry import SUFFIXES, calculus_names, load_calculus, unknown
from qualcheck.rule_files import is_rule_file, load_rule_file
from qualcheck.rulesets import NotApplicable, under
from qualcheck.texts import FileError, normalised, read_file, read_text

_INVISIBLE = "\ufeff\u200b"
_PATH = re.compile(r"""[\s\ufeff]*#lang\s+"?(\S.*?\.rules)"?\s*(--.*)?$""", re.IGNORECASE)


@dataclass(frozen=True)
class Program:
    """A parsed file. `subject` is a program of `calculus`, or a query about it."""

    calculus: Calculus
    subject: Node
    text: str
    name: str


def read_program(path: str | Path, calculus: Calculus | None = None, rules: str = "") -> Program:
    """Read and parse a file; `-` is standard input."""
    name = "<stdin>" if path == "-" else str(path)
    return parse_program(read_text(path, name), calculus, name, rules)


def parse_program(
    text: str, calculus: Calculus | None = None, name: str = "<text>", rules: str = ""
) -> Program:
    """Parse a whole file. `calculus` is needed only for one that is not installed.

    `rules` matters only if it is a rule file, which brings its own grammar.
    """
    text = normalised(text)
    implied = SUFFIXES.get(Path(name).suffix.lower(), "")
    if calculus is not None and calculus.name in SUFFIXES.values():
        implied = calculus.name
    try:
        language, place, body = _split_header(text, implied)
        if calculus is None and is_rule_file(language):
            calculus = _named_file(
                os.path.join(os.path.dirname(name), os.path.expanduser(language)), place
            )
        elif calculus is None:
            # Only names: a program file must not be able to make us run a Python file.
            if language not in calculus_names():
                problem = unknown("calculus", language, calculus_names()).message
                raise InputError(f"{problem}, or give its file with --calculus", place)
            calculus = load_calculus(language)
        elif calculus.name != language and not (calculus.path and is_rule_file(language)):
            raise InputError(f"the file is in {language}, not in {calculus.name}", place)
        calculus = under(calculus, rules)
        subject = calculus.syntax.parse(body)
        if calculus.link is not None:
            subject = calculus.link(subject, name, read_file)
        return Program(calculus, subject, text, name)
    except (FileError, NotApplicable):
        raise
    except InputError as error:
        raise FileError(error, name, text) from None


def _named_file(path: str, place: Place) -> Calculus:
    try:
        return load_rule_file(path)
    except InputError as error:
        raise error if error.place else InputError(error.message, place) from None


def _split_header(text: str, implied: str) -> tuple[str, Place, str]:
    """The language, where it is named, and the text with that line blanked."""
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        words = re.sub(f"[{_INVISIBLE}]", " ", line.partition("--")[0]).split()
        if not words:
            continue
        if path := _PATH.match(line):
            words = ["#lang", path[1]]
        if implied and words[0] != "#lang":
            break
        if words[0] != "#lang" or len(words) != 2:
            place = Place(number, line.index(words[0]) + 1)
            raise InputError("expected the line '#lang NAME', such as '#lang lambda-ms'", place)
        lines[number - 1] = ""
        return words[1], Place(number, line.index(words[1]) + 1), "\n".join(lines)
    if implied:
        return implied, Place(1, 1), text
    raise InputError("the file is empty; expected the line '#lang NAME'", Place(1, 1))
