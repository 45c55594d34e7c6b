"""`render`, beside PyPI's json-e."""

import pickle
from datetime import date, datetime, timedelta, timezone

import jsone
import pytest

import exprite


def test_callables_may_be_anywhere():
    context = {
        "twice": lambda x: x * 2,
        "lib": {"pair": lambda a, b: {"b": (b,), "a": a}, "all": [len]},
        "adder": lambda a: lambda b: a + b,
    }
    template = {"$eval": "[twice(4), lib.pair(1, {k: null}), lib.all[0]('abc'), adder(1)(2)]"}
    assert exprite.render(template, context) == [8, {"b": [{"k": None}], "a": 1}, 3, 3]


def test_the_context_hides_a_built_in():
    assert exprite.render("${len('abc')}", {"len": lambda _: "mine"}) == "mine"


@pytest.mark.parametrize(
    "unread", [object(), list(range(100_000)), {1: 2}], ids=["odd", "long", "keys"]
)
def test_what_is_not_read_does_not_matter(unread):
    assert exprite.render("${a.b}", {"a": {"b": 1, "c": unread}}) == "1"


def test_keys_keep_their_order():
    template = {"z": 1, "m": {"$eval": "o"}, "a": {"$merge": [{"y": 1}, {"$eval": "o"}]}}
    context = {"o": {"q": 1, "b": 2}}
    assert repr(exprite.render(template, context)) == repr(jsone.render(template, context))


@pytest.mark.parametrize(
    "now",
    [
        datetime(2024, 2, 28, 12, 0, 0, 123456),
        datetime(2024, 2, 28, 14, 0, 0, 123000, timezone(timedelta(hours=2))),
        "2024-02-28T12:00:00.123Z",
    ],
)
def test_now_may_be_a_datetime(now):
    template = [{"$fromNow": "1 day"}, "${fromNow('-1 hour')}", "${now}"]
    assert exprite.render(template, {"now": now}) == [
        "2024-02-29T12:00:00.123Z",
        "2024-02-28T11:00:00.123Z",
        "2024-02-28T12:00:00.123Z",
    ]


def test_a_bad_now_does_not_give_way_to_the_clock():
    with pytest.raises(TypeError, match=r"context\['now'\] has the type bytes,"):
        exprite.render({"$fromNow": "1 day"}, {"now": b"2024"})
    tomorrow = exprite.render({"$fromNow": "1 day"}, {"now": date(2024, 1, 1)})
    assert tomorrow == "2024-01-02T00:00:00.000Z"


@pytest.mark.parametrize(
    "template",
    [
        {"a": [1, {"b c": {"$eval": "missing"}}]},
        {"a": {"$if": "true", "then": {"b": {"$eval": "len(1)"}}}},
        {"a": {"$let": {"x": 1}, "in": [{"in": "${x y}"}]}},
        {"$let": {"x": "${y}"}, "in": 1},
        {"a": {"$map": [1], "each(x)": {"b": {"$flatten": 1}}}},
        {"a": {"$switch": {"true": {"b": "${y}"}}}},
        {"a": {"$merge": [{}, {"0": "${y}"}]}},
        {"a": {"${y}": 1}},
    ],
)
def test_errors_have_the_class_and_the_location_of_pypi(template):
    with pytest.raises(jsone.JSONTemplateError) as theirs:
        jsone.render(template, {})
    with pytest.raises(exprite.JSONTemplateError) as ours:
        exprite.render(template, {})
    assert [c.__name__ for c in ours.type.__mro__] == [c.__name__ for c in theirs.type.__mro__]
    assert ours.value.location == theirs.value.location


def test_an_error_says_where_and_why_and_pickles():
    with pytest.raises(exprite.InterpreterError) as caught:
        exprite.render({"a": {"$eval": "'é' + user.nmae"}}, {"user": {"name": "Ada"}})
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert str(error) == (
            "InterpreterError at template.a: `user` has no property `nmae`; did you mean `name`?"
        )
        assert (error.path, error.reason) == ("a.$eval", "missing_field")
        assert error.text[slice(*error.span)] == "user.nmae"


@pytest.mark.parametrize("raised", [KeyError("mine"), KeyboardInterrupt(), SystemExit(3)])
def test_an_exception_of_a_callable_comes_through_as_itself(raised):
    def fail():
        raise raised

    with pytest.raises(type(raised)) as caught:
        exprite.render({"$map": [1], "each(x)": "${fail()}"}, {"fail": fail})
    assert caught.value is raised
    assert exprite.render("${f()}", {"f": lambda: 1}) == "1"


@pytest.mark.parametrize("context", [None, [], {"not a name": 1}, {"not a name": 1, "x": object()}])
def test_a_malformed_context_is_a_template_error(context):
    with pytest.raises(exprite.TemplateError):
        exprite.render({"$if": "false", "then": "${x}"}, context)


@pytest.mark.parametrize(
    ("template", "ours", "theirs"),
    [
        ("${4 / 2}", "2", "2.0"),
        ({"$eval": "4 / 2"}, 2, 2.0),
        ({"$eval": "1 == true"}, False, True),
        ({"$eval": "1 in [true]"}, False, True),
        ({"$eval": "[str(0.00001), join([true], '')]"}, ["0.00001", "true"], ["1e-05", "True"]),
        ({"$eval": "2 ** 53 + 1"}, 2**53, 2**53 + 1),
        (2**64 + 1, 2**64, 2**64 + 1),
    ],
)
def test_the_differences_that_the_manual_lists(template, ours, theirs):
    assert repr(exprite.render(template, {})) == repr(ours)
    assert repr(jsone.render(template, {})) == repr(theirs)
