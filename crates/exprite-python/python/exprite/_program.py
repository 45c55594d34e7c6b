"""A compiled expression, string or template."""

import json
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from . import _native, _pickling
from ._arrow import ArrowColumn, ArrowTable, ExportsArray, ExportsSchema, ExportsStream

#: A mapping, a dataclass, a pydantic model, or JSON text as `str` or `bytes`.
Event: TypeAlias = object

_SHORT = reprlib.Repr()
_SHORT.maxstring = 120
_SHORT.maxlevel = 2


@dataclass(frozen=True)
class Explanation:
    """The result of one run and how it came about. `print` shows it as a tree.

    Attributes:
        result: What the run gave, or None if it failed.
        error: The exception that the run would have raised, if any.
        text: The tree, for people to read. Its layout may change in any release.
        steps: The same as JSON-like data: each condition or expression that was reached.
        omitted: How many more steps there was no room for.
    """

    result: Any
    error: Exception | None
    text: str = field(repr=False)
    steps: list[dict[str, Any]] = field(repr=False)
    omitted: int = field(repr=False)

    def __str__(self) -> str:
        return self.text


class Program(_native.Program):
    """A compiled expression, string or template, which an `Engine` makes.

    Threads can share one. It pickles as its source and its engine's options.
    """

    __module__ = "exprite"

    #: The call that compiled it, given its source.
    _recompile: Callable[[Any], "Program"]

    def explain(self, context: Event = None) -> Explanation:
        """Evaluate the program once, and say how its result or its failure came about."""
        text, serialized, outcome = self._explain(context)
        data = json.loads(serialized)
        error = outcome if isinstance(outcome, Exception) else None
        result = outcome if error is None else None
        return Explanation(result, error, text.removesuffix("\n"), data["steps"], data["omitted"])

    def eval_arrow(
        self,
        table: ExportsStream | ExportsArray,
        context: Mapping[str, Any] | None = None,
        *,
        result_type: ExportsSchema | str | None = None,
        skip_failures: bool = False,
        record: str | None = None,
    ) -> ArrowColumn:
        """Evaluate the program for each row of `table`, without the GIL.

        Args:
            table: Anything with Arrow's PyCapsule interface. Each column is a variable.
            context: The variables that all rows share.
            result_type: An Arrow type such as `pyarrow.int64()`, or a name such as "Int64". By
                default the type follows the results, with numbers as 64-bit floats.
            skip_failures: Give null for a row that fails, instead of raising its exception.
            record: Make the whole row one variable of this name, as in `r["Body Mass (g)"]`.
        """
        job = _native.TableJob(self, context, skip_failures, record)
        return ArrowColumn(job.evaluate(table, result_type))

    def filter_arrow(
        self,
        table: ExportsStream | ExportsArray,
        context: Mapping[str, Any] | None = None,
        *,
        skip_failures: bool = False,
        record: str | None = None,
    ) -> ArrowTable:
        """Return the rows of `table` for which the result is truthy, with all their columns.

        The arguments are those of `eval_arrow`. A row that is skipped does not match.
        """
        return ArrowTable(_native.TableJob(self, context, skip_failures, record).filter(table))

    def __repr__(self) -> str:
        return f"<exprite.Program in {self.dialect}: {_SHORT.repr(self.source)}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _pickling.reduce(self._recompile, self.source)
