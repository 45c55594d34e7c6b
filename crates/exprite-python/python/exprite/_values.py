"""Python's own types as the plain values that expressions read."""

import dataclasses
import datetime as dt
import sys
from collections.abc import Collection, Iterator, Mapping, Set
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID


class _Fields(Mapping[str, Any]):
    """The declared fields of an object, each read when a program asks for it."""

    def __init__(self, owner: object, names: Collection[str]) -> None:
        self._owner = owner
        self._names = names

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(name)
        return getattr(self._owner, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def plain(value: Any) -> Any:
    """Return what `value` stands for, or else `value` itself. The native module calls this."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Decimal):
        is_integer = value.is_finite() and value.adjusted() < 20 and value == int(value)
        return int(value) if is_integer else float(value)
    if isinstance(value, dt.date | dt.time | dt.timedelta):
        return _time(value)
    if isinstance(value, UUID):
        return str(value)
    if isinstance(value, Set):
        return _in_order(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return _Fields(value, [field.name for field in dataclasses.fields(value)])
    return _of_library(value)


def _of_library(value: Any) -> Any:
    # A value can only be of a library that is already imported.
    pydantic, numpy = sys.modules.get("pydantic"), sys.modules.get("numpy")
    if pydantic and isinstance(value, pydantic.BaseModel):
        model: Any = type(value)
        if issubclass(model, getattr(pydantic, "RootModel", ())):
            return value.root
        return _Fields(
            value, model.model_fields if hasattr(model, "model_fields") else model.__fields__
        )
    if numpy and isinstance(value, numpy.generic):
        if value.dtype.kind in "mM":
            # In nanoseconds, these would give a bare integer.
            is_day = value.dtype == "datetime64[D]"
            return (value if is_day else value.astype(f"{value.dtype.kind}8[us]")).item()
        return float(value) if value.dtype.kind == "f" else value.item()
    return value


def _time(value: dt.date | dt.time | dt.timedelta) -> str | float | None:
    """Return a time as JSON-e writes it, and a duration in milliseconds. No zone means UTC."""
    if value != value:  # pandas marks a missing time so.
        return None
    if isinstance(value, dt.timedelta):
        return value / dt.timedelta(milliseconds=1)
    if isinstance(value, dt.datetime):
        in_utc = value if value.utcoffset() is None else value.astimezone(dt.timezone.utc)
        return in_utc.replace(tzinfo=None).isoformat("T", "milliseconds") + "Z"
    return value.isoformat("milliseconds") if isinstance(value, dt.time) else value.isoformat()


def _in_order(items: Set[Any]) -> list[Any]:
    """Return `items` in an order that is the same in every process."""
    try:
        return sorted(items)
    except TypeError:
        return sorted(items, key=repr)
