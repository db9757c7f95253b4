"""Loads the compiled forms of the hottest modules, but only if they match the source.

The binaries stand apart, where Python would never look, and each is named for the text that it was
made from. So after any edit to these modules the source runs, until the next install. `setup.py`
runs this file too, so it imports nothing of ours.
"""

import hashlib
import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

MODULES = (
    "calculi.shared.nodes",
    "calculi.shared.binding",
    "calculi.shared.stepping",
)

ROOT = Path(__file__).parent.parent
PACKAGE = "calculi.binaries"


def source_of(module: str, suffix: str = ".py") -> Path:
    return ROOT.joinpath(*module.split(".")).with_suffix(suffix)


def stems() -> dict[str, str]:
    """For each module, the name of the binary that its source gives now."""
    declarations = [source_of(each, ".pxd") for each in MODULES]
    shared = b"".join(each.read_bytes() for each in declarations if each.exists())
    digests = {e: hashlib.sha256(shared + source_of(e).read_bytes()).hexdigest() for e in MODULES}
    return {each: f"{each.replace('.', '_')}_{digest[:16]}" for each, digest in digests.items()}


class _Finder:
    def __init__(self, binaries: dict[str, str]) -> None:
        self.binaries = binaries

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if (binary := self.binaries.get(name)) is None:
            return None
        return spec_from_file_location(name, binary, loader=ExtensionFileLoader(name, binary))


def install() -> None:
    """They reach into each other's objects, so it is all of them or none."""
    if os.environ.get("QUALCHECK_INTERPRETED") or any(each in sys.modules for each in MODULES):
        return
    folder = source_of(PACKAGE, "")
    try:
        binaries = {name: folder / (stem + EXTENSION_SUFFIXES[0]) for name, stem in stems().items()}
    except OSError:  # the source is not on disk, so there is nothing to hold them against
        return
    if all(each.is_file() for each in binaries.values()):
        sys.meta_path.insert(0, _Finder({name: str(each) for name, each in binaries.items()}))
