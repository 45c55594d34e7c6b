"""Many rules, tried on one event at a time."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from . import _native, _pickling
from ._errors import JSONTemplateError
from ._program import Event, Program


class Verdict(NamedTuple):
    """The position of a rule that matched or failed, and its exception if it failed."""

    rule: int
    error: BaseException | None


class Verdicts(NamedTuple):
    """The positions of the rules that matched an event, and the exceptions of those that failed."""

    matches: list[int]
    failures: dict[int, BaseException]


class RuleSet:
    """Rules indexed by the conditions that they test, which `Engine.rule_set` makes.

    A rule is known by its position, and matches if its result is truthy. One that fails, or whose
    callable raises, does not match and does not stop the others. One that the index rules out is
    not run, so it calls no callable. An event is a mapping, a dataclass, a pydantic model, or JSON
    text as `str` or `bytes`. A change while another thread asks raises RuntimeError.
    """

    __module__ = "exprite"

    def __init__(
        self,
        engine: _native.Engine,
        rules: Iterable[Program | str],
        compile_rule: Callable[[str], Program],
        rebuild: Callable[..., "RuleSet"],
    ) -> None:
        self._compile_rule = compile_rule
        self._rebuild = rebuild
        self._rules = [self._program(position, rule) for position, rule in enumerate(rules)]
        self._core = _native.RuleSet(engine, self._rules)

    def _program(self, position: int, rule: Program | str) -> Program:
        try:
            return self._compile_rule(rule) if isinstance(rule, str) else rule
        except JSONTemplateError as error:
            error.rule = position
            raise

    @property
    def rules(self) -> tuple[Program, ...]:
        """Its rules, by position. One that was removed is the program `false`."""
        return tuple(self._rules)

    def push(self, rule: Program | str) -> int:
        """Add `rule` after the others, and return its position."""
        program = self._program(len(self), rule)
        position = self._core.push(program)
        self._rules.append(program)
        return position

    def replace(self, position: int, rule: Program | str) -> Program:
        """Put `rule` at `position`, and return the rule that was there."""
        program = self._program(position, rule)
        self._core.replace(position, program)
        old, self._rules[position] = self._rules[position], program
        return old

    def remove(self, position: int) -> Program:
        """Take out the rule at `position` and return it. The others keep their positions."""
        return self.replace(position, "false")

    def matching(self, event: Event) -> list[int]:
        """Return the rules that match `event`, in ascending order."""
        return self._core.matching(event)

    def first_match(self, event: Event) -> int | None:
        """Return the first rule that matches `event`, if any does. None after it is run."""
        return self._core.first_match(event)

    def first_verdict(self, event: Event) -> Verdict | None:
        """Return the first rule that matches or fails, so that a deny list can fail closed."""
        verdict = self._core.first_verdict(event)
        return None if verdict is None else Verdict(*verdict)

    def verdicts(self, event: Event) -> Verdicts:
        """Return the rules that match and those that fail. This is slower than `matching`."""
        matches, failures = self._core.verdicts(event)
        return Verdicts(matches, dict(failures))

    def __len__(self) -> int:
        return len(self._rules)

    def __repr__(self) -> str:
        return f"<exprite.RuleSet of {len(self)} rules>"

    def __reduce__(self) -> tuple[object, ...]:
        return _pickling.reduce(self._rebuild, self.rules)
