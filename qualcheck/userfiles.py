"""Loads a user's own Python file: a calculus, or a variant of one."""

import hashlib
import sys
import traceback
from functools import cache
from pathlib import Path
from threading import RLock
from types import ModuleType

from calculi.shared.errors import InputError

_LOADING = RLock()  # or one thread would take another's half-run module


def split_path(spec: str) -> tuple[Path, str] | None:
    """`path/to/file.py` or `path/to/file.py:Name` as its two halves; None for anything else."""
    if spec.endswith(".py"):
        return Path(spec).expanduser(), ""
    path, _, name = spec.rpartition(":")
    return (Path(path).expanduser(), name) if path.endswith(".py") else None


def load_module(path: Path) -> ModuleType:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    resolved = path.resolve()
    try:
        with _LOADING:
            return _execute(resolved, source)
    except SyntaxError as error:
        raise InputError(f"{path}:{error.lineno}: {error.msg}") from None
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f":{frame.lineno}" for frame in frames if frame.filename == str(resolved)]
        raise InputError(f"{path}{''.join(lines[-1:])}: {type(error).__name__}: {error}") from None


@cache
def _execute(path: Path, source: bytes) -> ModuleType:
    # A file that is imported already must not run again: its classes would be new ones.
    imported = sys.modules.get(path.stem)
    if imported is not None and getattr(imported, "__file__", None) == str(path):
        if vars(imported).setdefault("__qualcheck_source__", source) == source:
            return imported
        del sys.modules[path.stem]
    name = path.stem
    if name in sys.modules or name in sys.stdlib_module_names or not name.isidentifier():
        name = f"qualcheck_user_{hashlib.sha256(bytes(path) + source).hexdigest()[:12]}"
    module = ModuleType(name)
    vars(module).update(__file__=str(path), __qualcheck_source__=source)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    sys.modules[name] = module
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return module
