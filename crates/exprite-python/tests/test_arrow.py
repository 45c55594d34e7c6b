"""Tables from and to pyarrow, Polars and DuckDB."""

import subprocess
import sys
import threading
from datetime import date

import duckdb
import polars as pl
import pyarrow as pa
import pytest

import exprite

compile_rule = exprite.Engine().compile

ORDERS = pa.table(
    {
        "price": [4.0, 12.0, None, 30.0],
        "buyer": [{"country": country} for country in ("NO", "NO", "NO", "SE")],
        "tags": [["a"], [], ["a", "b"], None],
        "day": [date(2024, 1, day) for day in (1, 2, 3, 4)],
        "note": [None] * 4,
    }
)
IN_CHUNKS = pa.concat_tables([ORDERS.slice(0, 1), ORDERS.slice(1, 0), ORDERS.slice(1)])


class OnlyArray:
    def __arrow_c_array__(self, requested_schema=None):
        return ORDERS.to_batches()[0].__arrow_c_array__()


@pytest.mark.parametrize(
    "make",
    [
        lambda: ORDERS,
        lambda: IN_CHUNKS,
        IN_CHUNKS.to_reader,
        OnlyArray,
        lambda: pl.DataFrame(ORDERS),
        lambda: duckdb.from_arrow(ORDERS),
    ],
    ids=["table", "chunks", "reader", "array", "polars", "duckdb"],
)
def test_any_producer(make):
    rule = compile_rule("price > floor && buyer.country == 'NO'")
    column = rule.eval_arrow(make(), {"floor": 10}, skip_failures=True)
    assert pa.array(column).to_pylist() == [False, True, None, False]
    assert column.failed_rows == [error.row for error in column.errors] == [2]

    matches = rule.filter_arrow(make(), {"floor": 10}, skip_failures=True)
    assert pa.table(matches).to_pylist() == ORDERS.slice(1, 1).to_pylist()
    assert matches.failed_rows == [2]


def test_the_types_that_polars_makes():
    frame = pl.DataFrame(
        {"kind": ["a", "b"], "none": [[None], []], "inner": [{"none": None}] * 2, "n": [1, 2]},
        schema_overrides={"kind": pl.Categorical, "n": pl.UInt8},
    )
    column = compile_rule("[kind, str(len(none) + n), typeof(inner.none)]").eval_arrow(frame[1:])
    assert pl.Series(column).to_list() == [["b", "2", "null"]]


def test_any_consumer():
    column = compile_rule("buyer.country + '!'").eval_arrow(IN_CHUNKS)
    wanted = ["NO!", "NO!", "NO!", "SE!"]
    assert repr(column) == "<exprite.ArrowColumn of 4 rows: Utf8>"
    assert pa.chunked_array(column).to_pylist() == pl.Series(column).to_list() == wanted
    assert duckdb.from_arrow(column.to_table("shout")).max("shout").fetchall() == [("SE!",)]

    matches = compile_rule("tags").filter_arrow(ORDERS)
    assert pl.DataFrame(matches)["price"].to_list() == [4.0, None]
    assert duckdb.sql("select count(*) from matches").fetchall() == [(2,)]


def test_a_filter_keeps_the_schema_and_copies_nothing_when_all_rows_match():
    table = ORDERS.replace_schema_metadata({"origin": "test"})
    kept = pa.table(compile_rule("true").filter_arrow(table))
    assert kept.equals(table, check_metadata=True)
    assert (
        kept["price"].chunk(0).buffers()[1].address == table["price"].chunk(0).buffers()[1].address
    )
    assert pa.table(compile_rule("true").filter_arrow(table.slice(0, 0))).schema == table.schema


def test_all_chunks_have_one_type():
    table = pa.concat_tables([ORDERS.slice(2, 1), ORDERS.slice(0, 1)])
    price = compile_rule("price")
    assert pa.chunked_array(price.eval_arrow(table)).equals(pa.chunked_array([[None, 4.0]]))
    for result_type in pa.int8(), "Int8":
        got = pa.array(price.eval_arrow(table, result_type=result_type))
        assert got.equals(pa.array([None, 4], pa.int8()))
    assert pa.array(price.eval_arrow(table.slice(0, 0), result_type="Int8")).type == pa.int8()


def test_errors_count_rows_from_the_start_of_the_table():
    with pytest.raises(exprite.InterpreterError, match="in row 2: ") as failed:
        compile_rule("price > 1").filter_arrow(IN_CHUNKS)
    assert failed.value.row == 2
    with pytest.raises(exprite.InputError, match=r"in row 3: the result 7\.5 does not fit"):
        compile_rule("price / 4").eval_arrow(IN_CHUNKS, result_type="Int64", skip_failures=True)

    long = pa.table({"n": pa.concat_arrays([pa.repeat(1, 530_000), pa.array([0])])})
    assert compile_rule("1 / n").filter_arrow(long, skip_failures=True).failed_rows == [530_000]


def test_what_cannot_be_read():
    with pytest.raises(TypeError, match="the column `scan` has the type Binary"):
        compile_rule("scan").eval_arrow(pa.table({"scan": [b"a"]}))
    for not_a_table in [{"price": 1}], ORDERS["price"], pa.array([1]):
        with pytest.raises(TypeError, match="as an Arrow table"):
            compile_rule("price").eval_arrow(not_a_table)
    with pytest.raises(ValueError, match="not the name of an Arrow type"):
        compile_rule("price").eval_arrow(ORDERS, result_type="whole")
    with pytest.raises(exprite.InputError, match="has a dot in its name"):
        compile_rule("a.b").eval_arrow(pa.table({"a.b": [1]}))


def test_a_stream_that_breaks_says_why():
    def batches():
        yield from ORDERS.to_batches()
        raise OSError("the disk is gone")

    with pytest.raises(exprite.InputError, match="the disk is gone"):
        compile_rule("price").eval_arrow(
            pa.RecordBatchReader.from_batches(ORDERS.schema, batches())
        )


def test_callables_and_mappings_serve_every_row():
    context = {"rates": {"NO": 2, "SE": 3}, "half": lambda price: price / 2}
    program = compile_rule("half(price) * rates[buyer.country]")
    column = program.eval_arrow(ORDERS, context, skip_failures=True)
    assert pa.array(column).to_pylist() == [4, 12, None, 45]
    assert [type(error) for error in column.errors] == [TypeError]


def test_other_threads_run_during_a_batch():
    """With switching turned off, the other thread gets a turn only if the GIL is released."""
    program = compile_rule("len(range(0, n))")
    capsule = pa.table({"n": [20_000] * 200}).__arrow_c_stream__()
    table = type("Table", (), {"__arrow_c_stream__": lambda _: capsule})()
    turns = 0
    done = threading.Event()

    def count_turns():
        nonlocal turns
        while not done.wait(0.0001):
            turns += 1

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    counter = threading.Thread(target=count_turns)
    counter.start()
    try:
        before = turns
        program.eval_arrow(table)
        assert turns > before + 2
    finally:
        done.set()
        counter.join()
        sys.setswitchinterval(interval)


def test_no_arrow_library_is_imported():
    script = "import exprite, sys; sys.exit('pyarrow' in sys.modules or 'polars' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
