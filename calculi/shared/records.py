"""Small immutable records that are made in their millions."""

# The undefined names are C functions, from records.h.
# mypy: disable-error-code="name-defined"
# ruff: noqa: F821

from dataclasses import MISSING, fields
from types import FunctionType
from typing import Any, TypeVar

C = TypeVar("C", bound=type)

COMPILED = type(lambda: None) is not FunctionType


def quick(cls: C) -> C:
    """Give a `NamedTuple`, or a dataclass with slots, a constructor in C. It means the same.

    Calls that name an argument gain nothing. Uncompiled, the class is left as it is.
    """
    record: Any = cls
    if issubclass(cls, tuple):
        names, defaults = record._fields, tuple(record._field_defaults.values())
        plain = "_fields" in vars(cls)
    else:
        declared = fields(record)
        names = [each.name for each in declared]
        defaults = tuple([each.default for each in declared if each.default is not MISSING])
        code = record.__init__.__code__
        plain = (
            code.co_filename.startswith("<")  # the dataclass wrote it
            and list(code.co_varnames[1 : code.co_argcount]) == names
            and not hasattr(cls, "__post_init__")
        )
        if any(each.default_factory is not MISSING for each in declared):
            defaults = ()
    if not plain or "__slots__" not in vars(cls):
        raise TypeError(f"{cls.__name__} is no plain named tuple, or dataclass with slots")
    if COMPILED:
        if issubclass(cls, tuple):
            for at, name in enumerate(names):
                setattr(cls, name, item_slot(cls, name, at))
        lay_out(cls, tuple([getattr(cls, name) for name in names]), defaults, None)
    return cls
