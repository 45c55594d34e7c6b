"""Compile JSON-e and APL expressions and templates once, and evaluate them fast.

>>> import exprite
>>> exprite.render({"greeting": "Hello ${name}"}, {"name": "Ada"})
{'greeting': 'Hello Ada'}
>>> adult = exprite.Engine("json-e").compile("user.age >= 18")
>>> adult.eval({"user": {"age": 31}})
True
"""

from ._arrow import ArrowColumn, ArrowTable
from ._engine import Engine, render
from ._errors import (
    BuiltinError,
    InputError,
    InterpreterError,
    JSONTemplateError,
    LimitError,
    TemplateError,
)

# Not in `__all__`, so that `import *` leaves Python's own class of this name alone.
from ._errors import SyntaxError as SyntaxError
from ._native import VERSION as _VERSION
from ._program import Explanation, Program
from ._rule_set import RuleSet, Verdict, Verdicts

__version__ = _VERSION
__all__ = [
    "ArrowColumn",
    "ArrowTable",
    "BuiltinError",
    "Engine",
    "Explanation",
    "InputError",
    "InterpreterError",
    "JSONTemplateError",
    "LimitError",
    "Program",
    "RuleSet",
    "TemplateError",
    "Verdict",
    "Verdicts",
    "render",
]
