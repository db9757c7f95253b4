"""Reads program files, however an editor saved them."""

import codecs
import re
import sys
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from calculi.shared.errors import InputError, LimitExceeded, Place
from calculi.shared.limits import MAX_FILE_BYTES
from calculi.shared.model import Elsewhere
from calculi.shared.nodes import Node
from properties.shared.calculus import Calculus
from qualcheck.registry import SUFFIXES, calculus_names, load_calculus, unknown
from reports.terminal import located

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_INVISIBLE = "\ufeff\u200b"


@dataclass(frozen=True)
class Program:
    """A parsed file. `subject` is a program of `calculus`, or a query about it."""

    calculus: Calculus
    subject: Node
    text: str
    name: str


class FileError(InputError):
    """An `InputError` that knows its file, and so can show the line."""

    def __init__(self, error: InputError, name: str, text: str = "") -> None:
        super().__init__(error.message, error.place)
        self.name, self.text = name, text

    def __str__(self) -> str:
        return pointing(self.message, self.place, self.name, self.text)


def pointing(message: str, place: Place | None, name: str, text: str) -> str:
    """The message over the line that it is about, which may be in a file that this one loads."""
    if isinstance(place, Elsewhere):
        name, text = place.name, place.text
    return located(message, place, name, text)


def read_program(path: str | Path, calculus: Calculus | None = None) -> Program:
    """Read and parse a file; `-` is standard input."""
    name = "<stdin>" if path == "-" else str(path)
    try:
        text = decode(_read_bytes(path, name))
    except _Unreadable:
        raise
    except InputError as error:
        raise FileError(error, name) from None
    return parse_program(text, calculus, name)


class _Unreadable(InputError):
    """Its message names the file already."""


def _read_bytes(path: str | Path, name: str) -> bytes:
    try:
        if path == "-":
            return sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        with Path(path).open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise _Unreadable(f"cannot read {name}: {error.strerror}") from None


def _read_loaded(path: str) -> str:
    return _normalised(decode(_read_bytes(Path(path), path)))


def _normalised(text: str) -> str:
    return unicodedata.normalize("NFC", re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", text))


def decode(data: bytes) -> str:
    if len(data) > MAX_FILE_BYTES:
        raise LimitExceeded(f"the file is larger than {MAX_FILE_BYTES:,} bytes")
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:  # a file starts with an ASCII character
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ("utf-8", "windows-1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text.rstrip("\0"):
            return text.rstrip("\0\x1a")
    raise InputError("the file is not text in UTF-8, UTF-16 or Windows-1252")


def parse_program(text: str, calculus: Calculus | None = None, name: str = "<text>") -> Program:
    """Parse a whole file. `calculus` is needed only for one that is not installed."""
    text = _normalised(text)
    implied = SUFFIXES.get(Path(name).suffix.lower(), "")
    if calculus is not None and calculus.name in SUFFIXES.values():
        implied = calculus.name
    try:
        language, place, body = _split_header(text, implied)
        if calculus is None:
            # Only names: a program file must not be able to make us run a Python file.
            if language not in calculus_names():
                problem = unknown("calculus", language, calculus_names()).message
                raise InputError(f"{problem}, or give its file with --calculus", place)
            calculus = load_calculus(language)
        elif calculus.name != language:
            raise InputError(f"the file is in {language}, not in {calculus.name}", place)
        subject = calculus.syntax.parse(body)
        if calculus.link is not None:
            subject = calculus.link(subject, name, _read_loaded)
        return Program(calculus, subject, text, name)
    except InputError as error:
        raise FileError(error, name, text) from None


def _split_header(text: str, implied: str) -> tuple[str, Place, str]:
    """The language, where it is named, and the text with that line blanked."""
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        words = re.sub(f"[{_INVISIBLE}]", " ", line.partition("--")[0]).split()
        if not words:
            continue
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
