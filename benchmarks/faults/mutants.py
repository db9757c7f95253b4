"""Which source is mutated, and how a sample is drawn."""

import ast
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from benchmarks.faults.edits import Edit, Editor

_CONTROL = ("ural-shift", "ural-answer", "ural-exn")
_PACKAGES = {
    "lambda_ms": ("lambda-ms",),
    "fca": ("fca",),
    "ural": ("ural",),
    "ural_control": _CONTROL,
    "core_alms": ("core-alms",),
}
_EFFECTS = {
    "shift": _CONTROL[:1],
    "answer": _CONTROL[1:2],
    "delimited": _CONTROL[:2],
    "exceptions": _CONTROL[2:],
}
_NOT_RULES = (
    *("__init__", "terms", "types", "queries", "judgements", "evidence", "prelude"),
    *("syntax", "reading", "printing", "layout"),
    *("errata", "mutants", "mutants_dynamic", "needless"),
    *("declarative", "ground", "faults"),  # oracles
    *("ural_control/translation", "type_translation", "target"),
)
_TRANSLATING = re.compile(
    r".*\.(translate_\w+|answer_types|effect_qualifier|points|done|rebase|lift|delimited"
    r"|exceptions|_outcomes|raised|dispatch)"
)
"""The methods by which a control effect is translated, which stand beside its rules."""

CALCULI = [name for names in _PACKAGES.values() for name in names]


@dataclass(frozen=True)
class Mutant:
    name: str
    """The same in any checkout that has the edited code, wherever in its function that is."""
    calculus: str
    file: str
    edit: Edit = field(repr=False)
    original: str = field(repr=False)

    @property
    def source(self) -> str:
        return self.edit.applied(self.original)

    def described(self) -> dict[str, object]:
        edit = self.edit
        return {
            "name": self.name,
            "calculus": self.calculus,
            "where": f"{self.file}:{edit.node.lineno} {edit.scope}",
            "operator": edit.operator,
            "line": self.original.splitlines()[edit.node.lineno - 1].strip(),
            "old": ast.unparse(edit.node),
            "new": edit.new,
        }


def _digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:10]


def every_mutant(checkout: Path) -> Iterator[Mutant]:
    for package, calculi in _PACKAGES.items():
        texts = _sources(checkout, package)
        inherited = _sources(checkout, "ural") if calculi is _CONTROL else {}
        editor = Editor([*inherited.values(), *texts.values()])
        for path, text in texts.items():
            if path.stem in _NOT_RULES or f"{package}/{path.stem}" in _NOT_RULES:
                continue
            file, seen = path.relative_to(checkout).as_posix(), Counter[object]()
            users = _EFFECTS.get(path.stem, calculi) if calculi is _CONTROL else calculi
            for edit in editor.edits(text):
                if calculi is _CONTROL and _TRANSLATING.fullmatch(edit.scope):
                    continue
                seen[key := (file, edit.scope, ast.unparse(edit.node), edit.new)] += 1
                name = _digest(key, seen[key])
                yield Mutant(name, users[int(name, 16) % len(users)], file, edit, text)


def _sources(checkout: Path, package: str) -> dict[Path, str]:
    paths = sorted((checkout / "calculi" / package).glob("*.py"))
    return {path: path.read_text(encoding="utf-8") for path in paths}


def sample(mutants: list[Mutant], seed: int, count: int) -> list[Mutant]:
    """Uniform. A larger sample extends a smaller, and two checkouts' samples overlap."""
    return sorted(mutants, key=lambda each: _digest(seed, each.name))[:count]
