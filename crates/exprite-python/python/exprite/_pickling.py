"""Pickles, which hold a call of the public API with sources and options, and never bytecode."""

import pickle
from collections.abc import Callable
from typing import TypeVar

FORMAT_VERSION = 1

T = TypeVar("T")


def restore(version: int, make: Callable[..., T], *arguments: object) -> T:
    """Return `make(*arguments)`. Pickles name this function, so it must stay where it is."""
    if version != FORMAT_VERSION:
        raise pickle.UnpicklingError(
            f"the pickle has format {version}, and this release of exprite reads {FORMAT_VERSION}"
        )
    return make(*arguments)


def reduce(make: Callable[..., object], *arguments: object) -> tuple[object, ...]:
    """Return what `__reduce__` must, for an object that `make(*arguments)` builds again."""
    return restore, (FORMAT_VERSION, make, *arguments)
