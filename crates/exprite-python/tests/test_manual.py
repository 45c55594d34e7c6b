"""The examples of the manual and of the docstrings."""

import doctest
from pathlib import Path

import exprite

PAGE = Path(__file__).parents[3] / "docs" / "python.md"


def test_examples():
    for outcome in (
        doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8"),
        doctest.testmod(exprite),
    ):
        assert outcome.attempted > 0
        assert outcome.failed == 0
