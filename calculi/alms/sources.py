"""The libraries' text, which is in `lib/`."""

from functools import cache
from importlib.resources import files

BASIS = "libbasis"

ON_DEMAND = {
    "Array": "libarray",
    "Channel": "libchannel",
    "Contract": "libcontract",
    "Future": "libfuture",
    "INTERNALS": "libprim",
    "IO": "libio",
    "Lock": "libmvar",
    "MVar": "libmvar",
    "Prim": "libprim",
    "Queue": "libqueue",
    "Socket": "libsocket",
    "Thread": "libmvar",
    "array": "libarray",
    "lock": "libmvar",
    "mvar": "libmvar",
    "rowCase": "librow",
    "|->": "librow",
}
"""The names that need no `#load`. Each is checked only if a program names it."""

_FOLDER = files("calculi.alms") / "lib"


@cache
def library_names() -> tuple[str, ...]:
    return tuple(sorted(each.name.removesuffix(".alms") for each in _FOLDER.iterdir()))


def library_text(name: str) -> str:
    return (_FOLDER / f"{name}.alms").read_text(encoding="utf-8")
