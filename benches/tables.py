"""Exprite against Polars on one thread, on a table with nulls, integers, strings and timestamps.

    python benches/tables.py

Each engine has the table in its own layout. A row that fails is skipped, which is what a null
gives in Polars, and the answers must be equal.
"""

import os
import time
from collections.abc import Callable
from datetime import datetime, timezone
from statistics import geometric_mean

os.environ["POLARS_MAX_THREADS"] = "1"

import numpy as np
import polars as pl
import pyarrow as pa

import exprite

ROWS = 336_776
ROUNDS = 25
CODES = ["UA", "AA", "DL", "B6", "EV", "MQ", "US", "WN"]
PLACES = ["JFK", "LGA", "EWR", "LAX", "SFO", "ORD", "ATL", "MIA", "BOS", "SEA"]
WATCHED = list(range(1, 6000, 7))

c = pl.col
JULY = datetime(2013, 7, 1, tzinfo=timezone.utc)

#: Whether it filters, the expression, and the same for Polars.
WORK: list[tuple[bool, str, pl.Expr]] = [
    (True, "dep_delay > 60", c("dep_delay") > 60),
    (
        True,
        "origin == 'JFK' && distance > 1000 && arr_delay < 0",
        (c("origin") == "JFK") & (c("distance") > 1000) & (c("arr_delay") < 0),
    ),
    (
        True,
        "carrier in ['UA', 'AA', 'DL'] && month == 12",
        c("carrier").is_in(["UA", "AA", "DL"]) & (c("month") == 12),
    ),
    (True, "time_hour >= '2013-07-01T00:00:00.000Z'", c("time_hour") >= JULY),
    (True, "flight in watched", c("flight").is_in(WATCHED)),
    (True, "dep_delay == null", c("dep_delay").is_null()),
    (False, "arr_delay - dep_delay", c("arr_delay") - c("dep_delay")),
    (False, "distance / air_time * 60", c("distance") / c("air_time") * 60),
    (False, "abs(arr_delay) <= 15", c("arr_delay").abs() <= 15),
    (False, "origin + '-' + dest", pl.concat_str(c("origin"), c("dest"), separator="-")),
    (False, "lowercase(tailnum)", c("tailnum").str.to_lowercase()),
]


def generated() -> pa.Table:
    """Return a table of flights, in which about one row in forty lacks its times."""
    random = np.random.default_rng(7)
    is_cancelled = random.random(ROWS) < 0.025

    def numbers(low: int, high: int, *, has_nulls: bool = False) -> pa.Array:
        return pa.array(random.integers(low, high, ROWS), mask=is_cancelled if has_nulls else None)

    def words(choices: list[str], *, has_nulls: bool = False) -> pa.Array:
        return pa.array(choices).take(numbers(0, len(choices), has_nulls=has_nulls))

    hours = np.sort(random.integers(0, 8760, ROWS)) * 3_600_000_000 + 1_356_998_400_000_000
    return pa.table(
        {
            "month": numbers(1, 13),
            "dep_delay": numbers(-20, 70, has_nulls=True),
            "arr_delay": numbers(-50, 90, has_nulls=True),
            "air_time": numbers(20, 400, has_nulls=True),
            "distance": numbers(80, 2600),
            "flight": numbers(1, 6000),
            "carrier": words(CODES),
            "origin": words(PLACES[:3]),
            "dest": words(PLACES),
            "tailnum": words([f"N{n}{CODES[n % 8]}" for n in range(100, 4000)], has_nulls=True),
            "time_hour": pa.array(hours, pa.timestamp("us", "UTC")),
        }
    )


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(table: pa.Table, filters: bool, source: str, peer: pl.Expr) -> float:
    """Print and return Exprite's time over that of Polars, each at its best of several rounds."""
    frame, program = pl.DataFrame(table), exprite.Engine().compile(source)
    context = {"watched": WATCHED}

    def ours() -> exprite.ArrowTable | exprite.ArrowColumn:
        run = program.filter_arrow if filters else program.eval_arrow
        return run(table, context, skip_failures=True)

    def theirs() -> pl.DataFrame:
        return frame.filter(peer) if filters else frame.select(peer)

    if filters:
        assert pl.DataFrame(ours()).equals(theirs()), source
    else:
        column = pl.Series(ours())
        assert column.equals(theirs().to_series().cast(column.dtype)), source
    own, other = map(
        min, zip(*((seconds(ours), seconds(theirs)) for _ in range(ROUNDS)), strict=True)
    )
    print(f"{own / other:5.2f}x {own * 1e3:7.2f} ms {other * 1e3:7.2f} ms  {source}")
    return float(own / other)


def compare(table: pa.Table) -> None:
    print(" ratio    exprite     polars")
    ratios = [measure(table, *work) for work in WORK]
    print(f"{geometric_mean(ratios):5.2f}x as a geometric mean")


if __name__ == "__main__":
    compare(generated())
