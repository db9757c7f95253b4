"""Reads text however an editor saved it, and points at places in it."""

import codecs
import re
import sys
import unicodedata
from pathlib import Path

from calculi.shared.errors import InputError, LimitExceeded, Place
from calculi.shared.limits import MAX_FILE_BYTES
from calculi.shared.model import Elsewhere
from reports.terminal import located

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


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


def _read_bytes(path: str | Path, name: str) -> bytes:
    try:
        if path == "-":
            return sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        with Path(path).open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None


def read_text(path: str | Path, name: str) -> str:
    """`-` is standard input."""
    data = _read_bytes(path, name)
    try:
        return decode(data)
    except InputError as error:
        raise FileError(error, name) from None


def read_file(path: str) -> str:
    """For a file that another one names."""
    return normalised(decode(_read_bytes(Path(path), path)))


def normalised(text: str) -> str:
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
