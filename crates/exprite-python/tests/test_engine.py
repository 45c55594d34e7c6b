"""An engine's options, and what a program offers."""

import copy
import math
import multiprocessing
import pickle
import signal
import time
from collections import UserDict
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pyarrow as pa
import pytest

import exprite
from exprite import Engine, _pickling


def test_declarations():
    engine = Engine(
        constants={"vat": 0.25},
        functions={"geo.distance": math.hypot},
        formulas={"gross": (["net"], "net * (1 + vat)")},
    )
    assert engine.compile("gross(geo.distance(x, 4))").eval({"x": 3, "vat": 9}) == 6.25


def test_the_extra_functions_are_off_by_default():
    source = "matches(ref, '^v[0-9]+$') && get(options, ['a', 'b'], 2) == mod(5, 3)"
    context = {"ref": "v12", "options": {"a": {}}}
    assert Engine(extras=True).compile(source).eval(context) is True
    assert Engine(extras=True).compile(source).eval(context | {"mod": max}) is False
    with pytest.raises(exprite.InterpreterError, match="unknown variable `matches`"):
        Engine().compile(source).eval(context)


def test_a_sample_finds_a_misspelt_field():
    engine = Engine(sample={"event": {"ref": "main"}, "slug": str.lower})
    assert engine.check("${slug(event.ref)}") == []
    [problem] = engine.check({"a": "${event.reff}"})
    assert problem.message.endswith("did you mean `ref`?")


def test_a_rule_set():
    engine = Engine(functions={"root": math.sqrt})
    sources = ["land == 'SE'", "land == 'NO' && total > 50", "'gift' in tags", "root(-total)"]
    built = engine.rule_set([*sources, engine.compile_template({"$if": "total", "then": 1})])
    event = {"land": "NO", "total": 80, "unread": object()}
    for rules in built, pickle.loads(pickle.dumps(built)):
        assert repr(rules) == "<exprite.RuleSet of 5 rules>"
        assert (rules.matching(event), rules.first_match(event)) == ([1, 4], 1)
        assert rules.first_match({}) is None
        failures = rules.verdicts(event).failures
        assert {n: type(e) for n, e in failures.items()} == {
            2: exprite.InterpreterError,
            3: ValueError,
        }
    assert built.matching(UserDict(event)) == [1, 4]
    assert built.matching(event | {"tags": [], "not a name": 1}) == [1]
    with pytest.raises(TypeError, match=r"context\['tags'\] has the type bytes"):
        built.matching(event | {"tags": b"gift"})
    with pytest.raises(exprite.InputError, match="belongs to another engine"):
        Engine().rule_set(built.rules)


def test_apl():
    engine = Engine(
        "apl-device",
        viewport="800x480@160",
        shape="round",
        theme="light",
        resources=[{"colors": {"ink": "red"}}],
    )
    assert engine.compile("[50vw, @ink, viewport.shape, viewport.theme]").eval() == [
        "400dp",
        "#ff0000ff",
        "round",
        "light",
    ]
    assert engine.compile_text("${n}0", coerce="number").eval({"n": 4}) == 40
    assert math.isinf(Engine("apl").compile("1 / 0").eval())


@pytest.mark.parametrize(
    ("options", "exception"),
    [
        ({"dialect": "jsone"}, ValueError),
        ({"viewport": "big"}, ValueError),
        ({"max_depth": 10**6}, ValueError),
        ({"max_work": "many"}, TypeError),
        ({"functions": {"f": 1}}, TypeError),
        ({"variables": "name"}, TypeError),
        ({"formulas": {"f": (["x"], "x +")}}, exprite.SyntaxError),
    ],
)
def test_bad_options(options, exception):
    with pytest.raises(exception):
        Engine(**options)


def test_a_limit_names_its_keyword():
    with pytest.raises(exprite.LimitError, match="raise it with `max_work`"):
        Engine(max_work=100).compile("len(range(0, n))").eval({"n": 5000})


def test_problems_that_show_without_running():
    template = {"a": [{"$if": "false", "then": "${prise}"}], "b": {"$eval": "1 +"}}
    problems = Engine(variables=["price"]).check(template)
    assert {(type(problem), "".join(problem.location)) for problem in problems} == {
        (exprite.InterpreterError, ".a[0]"),
        (exprite.SyntaxError, ".b"),
    }
    assert [warning.location for warning in Engine().compile_template(template).warnings] == [
        [".b"]
    ]
    with pytest.raises(exprite.SyntaxError) as caught:
        Engine(deny_warnings=True).compile_template(template)
    assert caught.value.location == [".b"]


def test_a_program_describes_itself():
    engine = Engine("apl", max_work=500)
    program = engine.compile("user.age > floor")
    assert repr(engine) == "exprite.Engine('apl', max_work=500)"
    assert repr(program) == "<exprite.Program in apl: 'user.age > floor'>"
    assert (program.variables, program.paths) == (["floor", "user"], ["floor", "user.age"])
    assert "user.age" in program.disassemble()


def test_an_explanation():
    program = Engine().compile("key in user && user.age >= 18 && user.vip")
    young = program.explain({"key": "age", "user": {"age": 17}})
    assert (young.result, young.error) == (False, None)
    assert "(not evaluated)" in str(young)
    assert 17 in [part.get("value") for part in young.steps[0]["expressions"][0]["parts"]]

    failed = program.explain({"key": "age", "user": {"age": 40}})
    assert (failed.result, failed.error.reason) == (None, "missing_field")


def test_a_program_pickles_as_it_was_compiled():
    constants = {"sides": [3, 4]}
    template = {"z": "${hypot(sides[0], sides[1]) * n}", "a": 1.5}
    engine = Engine("apl", constants=constants, functions={"hypot": math.hypot})
    programs = [
        engine.compile_template(template),
        engine.compile("sides[0] * n", coerce="string"),
        engine.compile_text("${n}dp"),
    ]
    constants["sides"][0] = template["a"] = 0
    wanted = [{"z": 10, "a": 1.5}, "6", "2dp"]
    for copies in pickle.loads(pickle.dumps(programs)), copy.deepcopy(programs):
        assert [program.eval({"n": 2}) for program in copies] == wanted
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as workers:
        assert workers.submit(programs[0].eval, {"n": 2}).result() == wanted[0]


def test_a_pickle_of_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(_pickling, "FORMAT_VERSION", 2)
        pickled = pickle.dumps(Engine().compile("1"))
    with pytest.raises(pickle.UnpicklingError, match="has format 2"):
        pickle.loads(pickled)


def test_threads_share_a_program():
    program = Engine(functions={"pause": lambda: time.sleep(0.001)}).compile("[n, pause(), o[key]]")
    with ThreadPoolExecutor(8) as threads:
        got = threads.map(lambda n: program.eval({"n": n, "o": {"k": -n}, "key": "k"}), range(200))
        assert list(got) == [[n, None, -n] for n in range(200)]


@pytest.mark.parametrize("form", ["row", "table"])
def test_ctrl_c_stops_a_run_that_would_take_days(form):
    loop = {"$find": {"$eval": "xs"}, "each(a)": "-1 in xs"}
    endless = {"$find": {"$map": {"$eval": "xs"}, "each(b)": loop}, "each(c)": "false"}
    program = Engine(max_work=2**62, max_memory=2**62).compile_template(endless)
    context = {"xs": list(range(100_000))}
    over_table = partial(program.eval_arrow, pa.table({"n": [1, 2]}), skip_failures=True)
    run = program.eval if form == "row" else over_table
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    try:
        with pytest.raises(KeyboardInterrupt):
            run(context)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert program.eval({"xs": []}) is None
