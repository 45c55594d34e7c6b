"""Python's objects on their way in and out."""

import enum
import re
import weakref
from collections import OrderedDict, UserDict, defaultdict
from types import MappingProxyType

import pytest

import exprite


@pytest.fixture(params=[dict, UserDict], ids=["picked", "lazy"])
def run(request):
    """Evaluates with a plain dict, whose paths are picked out first, or with another mapping."""

    def evaluate(source, dialect="json-e", /, **variables):
        return exprite.Engine(dialect).compile(source).eval(request.param(variables))

    return evaluate


@pytest.mark.parametrize(
    "value",
    [None, True, 0, -(2**63), 2**64 - 1, 2**69, 0.5, "", "é\0😀", [], {}, {"b": [{}], "a": 1}],
)
def test_a_value_comes_back_as_it_went_in(run, value):
    assert repr(run("x", x=value)) == repr(value)


def test_whole_numbers_come_back_as_int(run):
    assert repr(run("[x, 6 / 3, 2 ** 60, 1 / 4]", x=3.0)) == repr([3, 2, 2**60, 0.25])


def test_subclasses_and_other_containers(run):
    reordered = OrderedDict(a=1, b=2)
    reordered.move_to_end("a")
    level = enum.IntEnum("Level", "LOW HIGH").HIGH
    got = run("x", x=(reordered, MappingProxyType({"k": level}), type("Text", (str,), {})("s")))
    assert repr(got) == repr([{"b": 2, "a": 1}, {"k": 2}, "s"])

    counts = defaultdict(int, a=1)
    assert run("['b' in counts, counts['b']]", counts=counts) == [False, None]
    assert counts == {"a": 1}


def test_truth_follows_the_contents(run):
    assert run("[!empty, !full, !(full.a), full.a]", empty={}, full={"a": {}}) == [
        True,
        False,
        True,
        {},
    ]


def test_only_what_is_read_is_converted(run):
    junk = object()
    order = {"junk": junk, 5: 5, "rates": {"a": 2, "b": junk}, "items": [{"n": 3, "junk": junk}]}
    source = (
        "['junk' in {junk: 1}, order.rates[key], order.items[0].n, len(order.items), true || junk]"
    )
    assert run(source, order=order, key="a", junk=junk) == [True, 2, 3, 1, True]


def test_a_constant_position_reads_one_item():
    assert exprite.Engine().compile("xs[1]").eval({"xs": [object(), 7, object()]}) == 7


def test_missing_parts_are_the_languages_to_judge(run):
    with pytest.raises(exprite.InterpreterError, match="the length of `xs` is 2"):
        run("xs[5]", xs=[1, 2])
    assert run("[xs[5], xs.length, xs[0], o.b.c, nothing]", "apl", xs=[1, 2], o={}) == [
        None,
        2,
        1,
        None,
        None,
    ]
    assert run("Math.PI", "apl", Math={"PI": 3}) == 3
    assert run("[defined(name), defined(name + 'x')]", name="name") == [True, False]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ({"a": [1, 2j]}, "context['x']['a'][1] has the type complex"),
        ([{"b": b""}], "context['x'][0]['b'] has the type bytes"),
        ({1: 2}, "context['x'] has the key 1, which is not a string"),
        ("\ud800", "context['x'] has a lone surrogate"),
        pytest.param(10**400, "context['x'] is an integer too large for a float", id="vast"),
    ],
)
def test_what_cannot_be_converted_is_a_type_error_with_its_path(run, value, message):
    with pytest.raises(TypeError, match=re.escape(message)):
        run("x", x=value)
    assert run("x", x=1) == 1


def test_templates_and_results_of_callables_have_paths_too(run):
    with pytest.raises(TypeError, match=re.escape("template['a'][0] has the type complex")):
        exprite.render({"a": [2j]}, {})
    with pytest.raises(TypeError, match=re.escape("f(…)[0] has the type complex")):
        run("f()", f=lambda: [2j])
    with pytest.raises(TypeError, match="the context must be a mapping, not list"):
        exprite.Engine().compile("1").eval([])


def test_a_cycle_meets_the_depth_limit(run):
    ring = []
    ring.append(ring)
    knot = {"n": 1}
    knot["self"] = knot
    assert run("x.self.self.n", x=knot) == 1
    for cycle in ring, knot:
        for attempt in (
            lambda x: run("x", x=x),
            lambda x: run("f()", f=lambda: x),
            lambda x: exprite.render(x, {}),
            lambda x: exprite.Engine(constants={"x": x}),
            lambda x: exprite.Engine(max_depth=1000).compile("x").eval({"x": x}),
        ):
            with pytest.raises(exprite.LimitError, match="depth limit"):
                attempt(cycle)


def test_shared_parts_meet_the_memory_limit():
    lists, dicts = [], {}
    for _ in range(60):
        lists, dicts = [lists, lists], {"a": dicts, "b": dicts}
    program = exprite.Engine(max_memory=1 << 20).compile("x")
    for vast in lists, dicts:
        with pytest.raises(exprite.LimitError, match="memory limit"):
            program.eval({"x": vast})


def test_a_loop_converts_a_long_list_once():
    template = {"$map": {"$eval": "range(0, 2000)"}, "each(i)": {"$eval": "o[key][i]"}}
    context = {"o": {"xs": list(range(2000))}, "key": "xs"}
    assert exprite.Engine(max_memory=1 << 20).render(template, context) == context["o"]["xs"]


def test_a_callable_may_change_the_data_or_run_the_program_again():
    program = exprite.Engine().compile("[o[key], f(), len(o[key])]")
    inner = {"o": {"k": "inner"}, "key": "k", "f": lambda: 0}
    outer = {"o": {"k": "abc"}, "key": "k", "f": lambda: outer["o"].clear() or program.eval(inner)}
    assert program.eval(outer) == ["abc", ["inner", 0, 5], 3]

    def again():
        return exprite.render("${again()}", {"again": again})

    with pytest.raises(RecursionError, match="more than 32 runs"):
        again()


def test_a_run_keeps_nothing_alive():
    program = exprite.Engine().compile("o.a")
    mapping = UserDict(a=1)
    reference = weakref.ref(mapping)
    assert program.eval({"o": mapping}) == 1
    del mapping
    assert reference() is None
