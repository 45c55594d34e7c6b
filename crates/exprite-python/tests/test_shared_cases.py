"""The JSON-e conformance cases, if they lie beside the checkout."""

import json
from collections import UserDict
from functools import cache
from pathlib import Path

import pytest
import yaml

import exprite

CASES = Path(__file__).parents[4] / "shared" / "cases"
CLASSES = {
    "syntax": exprite.SyntaxError,
    "template": exprite.TemplateError,
    "evaluation": exprite.InterpreterError,
    "builtin": exprite.BuiltinError,
    "limit": exprite.LimitError,
}


class Loader(yaml.SafeLoader):
    """Lets a file define an anchor again, as YAML does and PyYAML does not."""

    def compose_node(self, parent, index):
        if not self.check_event(yaml.AliasEvent):
            self.anchors.pop(self.peek_event().anchor, None)
        return super().compose_node(parent, index)


@cache
def template_in(name):
    return yaml.load((CASES / name).read_bytes(), Loader)


def cases_in(path):
    setup = {}
    for number, line in enumerate(path.read_bytes().splitlines(), 1):
        case = json.loads(line)
        if "setup" in case:
            setup = case["setup"]
        else:
            yield number, setup | case


def formula(definition):
    head, body = definition.split("=", 1)
    name, parameters = head.removesuffix(")").split("(")
    return name, (parameters.replace(",", " ").split(), body)


def outcome(case, way):
    """Return the result, or the class of the exception."""
    engine = exprite.Engine(formulas=dict(map(formula, case.get("functions", []))))
    context = {key: case[key] for key in ["now"] if key in case} | case.get("context", {})
    if way == "lazy":
        context = UserDict(context)
    try:
        if "expression" in case:
            return engine.compile(case["expression"]).eval(context)
        template = template_in(case["file"]) if "file" in case else case["template"]
        if way == "copied":
            return engine.render(template, context)
        return engine.compile_template(template).eval(context)
    except exprite.JSONTemplateError as error:
        return type(error)


def same(got, wanted):
    if isinstance(wanted, list) and isinstance(got, list):
        return len(got) == len(wanted) and all(map(same, got, wanted))
    if isinstance(wanted, dict) and isinstance(got, dict):
        return got.keys() == wanted.keys() and all(same(got[key], wanted[key]) for key in got)
    if type(wanted) in (int, float) and type(got) in (int, float):
        return got == pytest.approx(wanted, rel=1e-13)
    return type(got) is type(wanted) and got == wanted


def passes(case, got):
    if case.get("error") is True:
        return isinstance(got, type)
    return got is CLASSES[case["error"]] if "error" in case else same(got, case["result"])


@pytest.mark.parametrize("way", ["picked", "lazy", "copied"])
@pytest.mark.parametrize("path", sorted(CASES.glob("jsone-*.jsonl")), ids=lambda path: path.stem)
def test_cases(path, way):
    outcomes = [(number, case, outcome(case, way)) for number, case in cases_in(path)]
    assert outcomes
    assert {number: got for number, case, got in outcomes if not passes(case, got)} == {}
