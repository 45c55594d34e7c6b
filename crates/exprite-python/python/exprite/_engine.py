"""An engine, and `render`, which uses a plain one."""

import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Literal

from . import _native, _pickling
from ._errors import JSONTemplateError, TemplateError
from ._program import Program
from ._rule_set import RuleSet
from ._values import plain


class Engine:
    """Compiles programs of one dialect, with your declarations and limits.

    Args:
        dialect: The language of the sources.
        functions: Callables by name. A name with dots, such as "geo.distance", is a member of an
            object. No context can hide a declared name.
        constants: Values by name, which are copied now and folded into programs.
        formulas: Functions written in the dialect, as `{"gross": (["net"], "net * 1.25")}`.
        variables: The names that programs may read. Any other is then an error when compiling.
        sample: A typical context. It declares its keys as `variables` does, and compiling and
            `check` then also find missing fields and values of the wrong type.
        samples: Several typical contexts, one for each kind of event.
        untrusted: The data comes from strangers, so it cannot hide a function or set `now`.
        extras: Add the functions that the dialects lack, such as `startsWith` and `matches`.
        deny_warnings: Refuse a template with a malformed part, even in a branch never taken.
        resources: APL resource blocks, or a document or a package that has them.
        viewport: APL's screen, as "1024x600@160". `shape`, `mode` and `theme` are the rest of it.
        apl_version: The `version` of the APL document that the sources belong to.
        max_source: The limit on the size of a source, in bytes; 2 MiB by default.
        max_depth: The limit on nesting; 256 by default, and 1,000 at most.
        max_work: The limit on the steps of one run; 50 million by default.
        max_memory: The limit on the bytes that one run allocates; 256 MiB by default.
    """

    __module__ = "exprite"

    def __init__(
        self,
        dialect: Literal["json-e", "apl", "apl-device"] = "json-e",
        *,
        functions: Mapping[str, Callable[..., Any]] | None = None,
        constants: Mapping[str, Any] | None = None,
        formulas: Mapping[str, tuple[Sequence[str], str]] | None = None,
        variables: Iterable[str] | None = None,
        sample: Mapping[str, Any] | None = None,
        samples: Iterable[Mapping[str, Any]] | None = None,
        untrusted: bool = False,
        extras: bool = False,
        deny_warnings: bool = False,
        resources: Mapping[str, Any] | Sequence[Any] | None = None,
        viewport: str | None = None,
        shape: str | None = None,
        mode: str | None = None,
        theme: str | None = None,
        apl_version: str | None = None,
        max_source: int | None = None,
        max_depth: int | None = None,
        max_work: int | None = None,
        max_memory: int | None = None,
    ) -> None:
        for name, function in (functions or {}).items():
            if not callable(function):
                raise TypeError(f"functions[{name!r}] is not callable")
        if isinstance(variables, str):
            raise TypeError("variables must be a collection of names, not one string")
        options = {
            "dialect": dialect,
            "functions": functions,
            "constants": constants,
            "formulas": formulas,
            "variables": None if variables is None else list(variables),
            "sample": sample,
            "samples": None if samples is None else list(samples),
            "untrusted": untrusted or None,
            "extras": extras or None,
            "deny_warnings": deny_warnings or None,
            "resources": resources,
            "viewport": viewport,
            "shape": shape,
            "mode": mode,
            "theme": theme,
            "apl_version": apl_version,
            "max_source": max_source,
            "max_depth": max_depth,
            "max_work": max_work,
            "max_memory": max_memory,
        }
        self._core = _native.Engine(options)
        self._dialect = dialect
        self._options = {name: _copy(value) for name, value in options.items() if value is not None}

    @property
    def dialect(self) -> str:
        """The language of its sources."""
        return self._dialect

    def compile(
        self,
        expression: str,
        *,
        coerce: Literal["boolean", "number", "string", "color", "dimension"] | None = None,
    ) -> Program:
        """Compile a bare expression, such as `a + 1`. `coerce` applies an APL coercion last."""
        return self._program("expression", expression, coerce, partial(self.compile, coerce=coerce))

    def compile_text(
        self,
        text: str,
        *,
        coerce: Literal["boolean", "number", "string", "color", "dimension"] | None = None,
    ) -> Program:
        """Compile a string with expressions in it, such as `total: ${a + 1}`."""
        return self._program("text", text, coerce, partial(self.compile_text, coerce=coerce))

    def compile_template(self, template: Any) -> Program:
        """Compile a template of dicts, lists, strings, numbers, booleans and None."""
        return self._program("template", template, None, self.compile_template)

    def render(self, template: Any, context: Mapping[str, Any] | None = None) -> Any:
        """Compile `template` and evaluate it once."""
        return self.compile_template(template)._eval_once(context)

    def check(self, template: Any) -> list[JSONTemplateError]:
        """Return every problem in `template` that shows without running it. A string is one too."""
        return self._core.check(template)

    def check_expression(self, expression: str) -> list[JSONTemplateError]:
        """Return every problem in a bare expression that shows without running it."""
        return self._core.check_expression(expression)

    def rule_set(self, rules: Iterable[Program | str]) -> RuleSet:
        """Index `rules`, each a program of this engine or an expression, to try them together."""
        if isinstance(rules, str):
            raise TypeError("rules must be a collection, not one string")
        return RuleSet(self._core, rules, self.compile, self.rule_set)

    def _program(
        self, form: str, source: object, coerce: str | None, recompile: Callable[[Any], Program]
    ) -> Program:
        program = Program(self._core, form, source, coerce)
        program._recompile = recompile
        return program

    def __repr__(self) -> str:
        options = (item for item in self._options.items() if item[0] != "dialect")
        keywords = "".join(f", {name}={reprlib.repr(value)}" for name, value in options)
        return f"exprite.Engine({self.dialect!r}{keywords})"

    def __reduce__(self) -> tuple[object, ...]:
        return _pickling.reduce(partial(Engine, **self._options))


def _copy(option: object) -> Any:
    """Return `option` as it is now, so that a pickle does not show the caller's later changes."""
    if isinstance(option, Mapping):
        return {key: _copy(value) for key, value in option.items()}
    if isinstance(option, set):
        return frozenset(option)
    if isinstance(option, list | tuple):
        return tuple(map(_copy, option))
    return option


_PLAIN = Engine()


def render(template: Any, context: Mapping[str, Any]) -> Any:
    """Render a JSON-e template, as `jsone.render` does.

    The context may hold callables, dates, decimals and dataclasses at any depth. To compile a
    template once for many contexts, use `Engine.compile_template`.

    Raises:
        JSONTemplateError: The template failed.
        TypeError: It read a value that JSON cannot hold.
    """
    if not isinstance(context, Mapping) and not isinstance(plain(context), Mapping):
        raise TemplateError("context must be a dictionary")
    return _PLAIN.render(template, context)
