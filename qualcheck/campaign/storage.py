"""Versioned JSON files that are written whole or not at all. docs/formats.md describes them."""

import json
import os
import secrets
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any, TypeVar, cast, get_type_hints

from calculi.shared.errors import InputError

T = TypeVar("T")

VERSION = 1

_PAUSES = (0.01, 0.05, 0.2, 0.5, 1.0) if sys.platform == "win32" else ()


class Damaged(InputError):
    """A stored file is not what its name and place say."""


def write_atomically(path: Path, data: bytes) -> None:
    """Whatever stops this, `path` holds either what it held before or all of `data`."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        _replace(partial, path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from None


def _replace(new: Path, path: Path) -> None:
    """Windows refuses while a reader has `path` open, which is seldom for long."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            new.replace(path)
            return
        time.sleep(pause)
    new.replace(path)


def write_json(path: Path, kind: str, content: Mapping[str, object]) -> None:
    stored = {"format": f"qualcheck-{kind}", "version": VERSION, **content}
    text = json.dumps(stored, ensure_ascii=False, indent=2) + "\n"
    # A lone surrogate, as in a path that is not UTF-8, becomes its JSON escape.
    write_atomically(path, text.encode(errors="backslashreplace"))


def read_json(path: Path, kind: str) -> dict[str, Any]:
    try:
        stored = json.loads(path.read_bytes())
    except OSError as error:
        raise Damaged(f"it cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise Damaged("it is not JSON") from None
    if not isinstance(stored, dict) or stored.get("format") != f"qualcheck-{kind}":
        raise Damaged(f"its format is not qualcheck-{kind}")
    version = field(stored, "version", int)
    if version > VERSION:
        raise InputError(
            f"{path} is in version {version} of the format, and this qualcheck reads up to "
            f"version {VERSION}; upgrade qualcheck to open it"
        )
    return stored


def field(stored: object, name: str, expected: type[T]) -> T:
    value = stored.get(name) if isinstance(stored, dict) else None
    if expected is float and isinstance(value, int):
        value = float(value)
    if not isinstance(value, expected):
        raise Damaged(f"its field {name!r} is missing or of the wrong type")
    return value


def flat(cls: type[T], stored: object, **given: object) -> T:
    """A dataclass from the stored fields, other than those `given`, which are of plain types.

    A field with a default may be absent, so that adding one needs no new version.
    """
    if not isinstance(stored, dict):
        raise Damaged(f"its {cls.__name__.lower()} is missing or of the wrong type")
    hints, values = get_type_hints(cls), dict(given)
    for each in fields(cast(Any, cls)):
        if each.name not in given and (each.name in stored or each.default is MISSING):
            values[each.name] = field(stored, each.name, hints[each.name])
    return cls(**values)
