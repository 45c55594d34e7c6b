"""Python's own types, JSON text, and data from strangers."""

import datetime as dt
import json
import pickle
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from uuid import UUID

import numpy as np
import pandas as pd
import pyarrow as pa
import pydantic
import pytest

import exprite

engine = exprite.Engine()


class Size(Enum):
    LARGE = "L"


@dataclass
class Buyer:
    name: str
    born: dt.date

    @property
    def secret(self):
        raise AssertionError


class Order(pydantic.BaseModel):
    total: Decimal
    buyer: Buyer


@pytest.mark.parametrize(
    ("value", "read"),
    [
        (Decimal("19.99"), 19.99),
        (Decimal(2**53 + 1), 2**53 + 1),
        (dt.date(2024, 2, 29), "2024-02-29"),
        (dt.datetime.fromisoformat("2024-03-01T02:00:00+02:00"), "2024-03-01T00:00:00.000Z"),
        (dt.time(13, 45), "13:45:00.000"),
        (dt.timedelta(seconds=1.5), 1500),
        (UUID(int=1), "00000000-0000-0000-0000-000000000001"),
        (Size.LARGE, "L"),
        ({3, 1, 2}, [1, 2, 3]),
        (np.True_, True),
        (np.float32(0.5), 0.5),
        (np.int64(7), 7),
        (np.datetime64("2024-03-01T00:00:00.000000001"), "2024-03-01T00:00:00.000Z"),
        (pd.NaT, None),
        (6.022e23, 6.022e23),
    ],
)
def test_values_read_as_plain_ones(value, read):
    result = engine.compile("v").eval({"v": value})
    assert (result, type(result)) == (read, type(read))


def test_only_declared_fields_are_read():
    order = Order(total=Decimal("2.5"), buyer=Buyer("Ada", dt.date(1990, 1, 2)))
    assert engine.compile("[total, buyer]").eval(order) == [
        2.5,
        {"name": "Ada", "born": "1990-01-02"},
    ]
    for source in ["order.buyer.secret", "order.model_dump", "order.buyer.__class__"]:
        with pytest.raises(exprite.InterpreterError):
            engine.compile(source).eval({"order": order})


def test_events_may_be_json_text():
    text = json.dumps({"user": {"age": 31}})
    assert engine.compile("user.age").eval(text) == 31
    assert engine.rule_set(["user.age < 18", "user.age > 30"]).matching(text.encode()) == [1]
    for broken in ['{"user": ', b'{"user": "\xff"}']:
        with pytest.raises(exprite.InputError):
            engine.compile("user").eval(broken)


def test_a_stranger_cannot_switch_a_rule_off():
    guarded = pickle.loads(pickle.dumps(exprite.Engine(untrusted=True)))
    event = {"len": 1, "odd key": 2, "name": "abc"}
    assert guarded.render({"$eval": "len(name)"}, event) == 3
    rule, error = guarded.rule_set(["name == ''", "name > 1", "true"]).first_verdict(event)
    assert (rule, error.reason) == (1, "wrong_type")


def test_a_rule_set_changes_in_place():
    rules = engine.rule_set(["x > 1", "x > 2"])
    assert rules.matching({"x": 3, "y": 1}) == [0, 1]
    assert rules.push("y == 1") == 2
    assert rules.remove(0).source == "x > 1"
    assert rules.replace(1, "x > 5").source == "x > 2"
    assert pickle.loads(pickle.dumps(rules)).matching({"x": 3, "y": 1}) == [2]
    assert rules.matching({"x": 3, "y": 1}) == [2]
    with pytest.raises(exprite.SyntaxError, match="in rule 3"):
        rules.push("y >")


def test_samples_check_expressions():
    sampled = exprite.Engine(samples=[{"user": {"age": 1}}, {"user": {"age": 2, "vip": True}}])
    assert [problem.reason for problem in sampled.check_expression("usr.age > 1")] == [
        "missing_variable"
    ]
    assert len(sampled.compile("user.age == '18'").lints) == 1


def test_a_column_goes_into_pandas_and_keeps_binary_metadata():
    frame = pd.DataFrame({"Body Mass (g)": [3750, 5000]})
    frame["kg"] = engine.compile("r['Body Mass (g)'] / 1000").eval_arrow(frame, record="r")
    assert frame["kg"].tolist() == [3.75, 5]
    field = pa.field("x", pa.int8(), metadata={b"\xfe": b"v"})
    table = pa.table({"x": [1]}, pa.schema([field], metadata={b"k": b"\xff", b"a": b"b"}))
    assert pa.table(engine.compile("x").filter_arrow(table)).equals(table, check_metadata=True)
