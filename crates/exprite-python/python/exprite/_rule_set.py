"""Many rules, tried on one event at a time."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from . import _native, _pickling
from ._program import Program


class Verdicts(NamedTuple):
    """The positions of the rules that matched an event, and the exceptions of those that failed."""

    matches: list[int]
    failures: dict[int, BaseException]


class RuleSet:
    """Rules indexed by the conditions that they test, which `Engine.rule_set` makes.

    A rule is known by its position, and matches if its result is truthy. One that fails, or whose
    callable raises, does not match and does not stop the others. One that the index rules out is
    not run, so it calls no callable.
    """

    __module__ = "exprite"

    def __init__(
        self, engine: _native.Engine, rules: tuple[Program, ...], rebuild: Callable[..., "RuleSet"]
    ) -> None:
        self._core = _native.RuleSet(engine, rules)
        self._rules = rules
        self._rebuild = rebuild

    @property
    def rules(self) -> tuple[Program, ...]:
        """Its rules, in the order in which they were given."""
        return self._rules

    def matching(self, event: Mapping[str, Any]) -> list[int]:
        """Return the rules that match `event`, in ascending order."""
        return self._core.matching(event)

    def first_match(self, event: Mapping[str, Any]) -> int | None:
        """Return the first rule that matches `event`, if any does. None after it is run."""
        return self._core.first_match(event)

    def verdicts(self, event: Mapping[str, Any]) -> Verdicts:
        """Return the rules that match and those that fail. This is slower than `matching`."""
        matches, failures = self._core.verdicts(event)
        return Verdicts(matches, dict(failures))

    def __len__(self) -> int:
        return len(self._rules)

    def __repr__(self) -> str:
        return f"<exprite.RuleSet of {len(self)} rules>"

    def __reduce__(self) -> tuple[object, ...]:
        return _pickling.reduce(self._rebuild, self._rules)
