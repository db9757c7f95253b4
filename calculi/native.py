"""Loads the compiled forms of the hottest modules, each only if it matches its source.

The binaries stand apart, where Python would never look, and each is named for the text that it was
made from. So a module that is edited runs from source, until the next install. `setup.py` runs
this file too, so it imports nothing of ours.
"""

import hashlib
import os
import re
import sys
from collections.abc import Sequence
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType

MODULES = (
    "calculi.shared.records",
    "calculi.shared.nodes",
    "calculi.shared.binding",
    "calculi.shared.stepping",
    "rulefiles.terms",
    "rulefiles.environments",
    "rulefiles.search",
    "properties.ural.monitor",
    "generators.shared.choices",
    "generators.lambda_ms.bookkeeping",
    "generators.lambda_ms.types",
    "generators.lambda_ms.programs",
    "generators.derived.logic",
    "generators.derived.strategy",
    "generators.derived.invention",
    "generators.derived.forward",
    "generators.derived.variables",
    "generators.derived.rules",
    "generators.derived.solving",
    "generators.derived.control",
    "generators.derived.menus",
    "generators.derived.scopes",
    "generators.derived.stock",
)
"""No model is among them: compiled, a model is no faster, and `catalogue` could not read it."""

ROOT = Path(__file__).parent.parent
PACKAGE = "calculi.binaries"

_CIMPORT = re.compile(rb"^(?:from|cimport) ([\w.]+)", re.MULTILINE)


def source_of(module: str, suffix: str = ".py") -> Path:
    return ROOT.joinpath(*module.split(".")).with_suffix(suffix)


def _text(module: str, suffix: str) -> bytes:
    path = source_of(module, suffix)
    return path.read_bytes() if path.is_file() else b""


@cache
def _declarations(module: str) -> bytes:
    """Its C types, and any C of its own."""
    return _text(module, ".pxd") + _text(module, ".h")


@cache
def _uses(module: str) -> frozenset[str]:
    """The module, and those whose C types it depends on."""
    found = [module]
    for each in found:
        named = {name.decode() for name in _CIMPORT.findall(_declarations(each))}
        found += named.intersection(MODULES).difference(found)
    return frozenset(found)


def _group(module: str) -> set[str]:
    """Source cannot read a C struct, so modules that share C types are compiled all or none."""
    found, before = {module}, 0
    while len(found) > before:
        before = len(found)
        found.update(*[_uses(each) for each in MODULES if not found.isdisjoint(_uses(each))])
    return found


def stem_of(module: str) -> str:
    """The name of the binary that a module's source gives now."""
    text = source_of(module).read_bytes() + b"".join(map(_declarations, sorted(_uses(module))))
    return f"{module.replace('.', '_')}_{hashlib.sha256(text).hexdigest()[:16]}"


@cache
def _binary(module: str) -> str | None:
    try:
        path = source_of(PACKAGE, "") / (stem_of(module) + EXTENSION_SUFFIXES[0])
    except OSError:  # there is no source to hold it against
        return None
    return str(path) if path.is_file() else None


class _Loader(ExtensionFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        module.__file__ = str(source_of(self.name))  # for whoever would read it, or look beside it
        super().exec_module(module)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, _: object = None
    ) -> ModuleSpec | None:
        if name not in MODULES or source_of(name).parent not in map(Path, list(path or ())[:1]):
            return None
        if not (binary := _binary(name)) or not all(map(_binary, _group(name))):
            return None
        return spec_from_file_location(name, binary, loader=_Loader(name, binary))


def install() -> None:
    if not os.environ.get("QUALCHECK_INTERPRETED"):
        sys.meta_path.insert(0, _Finder())
