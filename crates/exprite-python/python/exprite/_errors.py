"""The exceptions, which have the names and the hierarchy of PyPI's json-e."""

import json
import re
from collections.abc import Sequence


class JSONTemplateError(Exception):
    """A failure to compile or to evaluate, in any dialect.

    Attributes:
        location: The steps to the place in a template, less its operators: `[".tasks", "[0]"]`.
        path: The same place with its operators, as `tasks.$let.in[0].$if`.
        text: The expression or the string at fault.
        span: The start and the end of the characters at fault in `text`.
        row: The row of a table that failed.
        rule: The position of the rule of a set that did not compile.
        reason: A cause that is finer than the class, such as "missing_field" or "wrong_type".
    """

    __module__ = "exprite"

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.location: list[str] = []
        self.path: str | None = None
        self.text: str | None = None
        self.span: tuple[int, int] | None = None
        self.row: int | None = None
        self.rule: int | None = None
        self.reason = "other"

    @property
    def message(self) -> str:
        """The cause in words, without the place."""
        return str(self.args[0])

    def __str__(self) -> str:
        row = "" if self.row is None else f" in row {self.row}"
        rule = "" if self.rule is None else f" in rule {self.rule}"
        place = f" at template{''.join(self.location)}" if self.location else ""
        return f"{type(self).__name__}{row}{rule}{place}: {self.message}"


class TemplateError(JSONTemplateError):
    """A template is malformed, or one of its operators was given the wrong kind of value."""

    __module__ = "exprite"


class SyntaxError(TemplateError):
    """An expression or a string does not parse."""

    __module__ = "exprite"


class InterpreterError(JSONTemplateError):
    """An expression failed."""

    __module__ = "exprite"


class BuiltinError(JSONTemplateError):
    """A built-in function was given the wrong arguments."""

    __module__ = "exprite"


class LimitError(JSONTemplateError):
    """One of the engine's limits was passed."""

    __module__ = "exprite"


class InputError(JSONTemplateError, ValueError):
    """What was passed in, or asked for as a result's type, does not fit."""

    __module__ = "exprite"


_CLASSES: dict[str, type[JSONTemplateError]] = {
    "syntax": SyntaxError,
    "template": TemplateError,
    "evaluation": InterpreterError,
    "builtin": BuiltinError,
    "limit": LimitError,
    "input": InputError,
}


def _step(key: str | int) -> str:
    is_name = isinstance(key, str) and key.isascii() and key.isidentifier()
    return f".{key}" if is_name else f"[{json.dumps(key)}]"


def from_native(
    kind: str,
    message: str,
    *,
    reason: str = "other",
    keys: Sequence[str | int] | None = None,
    path: str | None = None,
    text: str | None = None,
    span: tuple[int, int] | None = None,
    row: int | None = None,
    excerpt: str | None = None,
) -> JSONTemplateError:
    """Return the exception for an error of the native module, which calls this."""
    if kind == "limit":
        message = re.sub(r"`Limits::(\w+)` or `[\w-]+`", r"`\1`", message)
    error = _CLASSES.get(kind, JSONTemplateError)(message)
    error.location = [_step(key) for key in keys or ()]
    error.path = path
    error.text = text
    error.span = span
    error.row = row
    error.reason = reason
    if excerpt:
        # As `add_note` does, which Python 3.10 lacks.
        vars(error)["__notes__"] = [excerpt.removeprefix("\n")]
    return error
