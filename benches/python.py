#!/usr/bin/env python3
"""Times the Python package beside PyPI's json-e, simpleeval and Polars on one thread.

    pip install crates/exprite-python json-e simpleeval polars pyarrow PyYAML
    python benches/python.py [templates] [rules] [columns]

The engines take turns in one process, their answers must be equal, and each figure is a median.
"""

import argparse
import ast
import json
import math
import os
import re
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import jsone
import pyarrow as pa
import simpleeval
import yaml

import exprite

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT.parent / "shared" / "cases"
ROUNDS = 9
ROUND_SECONDS = 0.004


@dataclass(frozen=True)
class Race:
    """The same work for Exprite and for a peer. One call of either does `count` items of it."""

    name: str
    ours: Callable[[], object]
    theirs: Callable[[], object]
    count: int


def nanoseconds(race: Race) -> tuple[float, float]:
    def seconds(work: Callable[[], object], repeats: int) -> float:
        start = time.perf_counter()
        for _ in range(repeats):
            work()
        return (time.perf_counter() - start) / repeats

    sides = [
        (work, math.ceil(ROUND_SECONDS / seconds(work, 2))) for work in (race.ours, race.theirs)
    ]
    rounds = [[seconds(*side) for side in sides] for _ in range(ROUNDS)]
    ours, theirs = (
        statistics.median(side) * 1e9 / race.count for side in zip(*rounds, strict=True)
    )
    return ours, theirs


def report(title: str, peer: str, races: Iterator[Race]) -> None:
    print(f"\n{title:<60}{'exprite, ns':>12}{peer + ', ns':>16}{'ratio':>8}")
    results = []
    for race in races:
        ours, theirs = nanoseconds(race)
        results.append((ours, theirs, theirs / ours))
        print(f"  {race.name:<58.57}{ours:>12,.1f}{theirs:>16,.1f}{theirs / ours:>8.2f}")
    ours, theirs, ratio = map(statistics.geometric_mean, zip(*results, strict=True))
    worst = min(result[2] for result in results)
    label = f"geometric mean of {len(results)}"
    print(f"  {label:<58}{ours:>12,.1f}{theirs:>16,.1f}{ratio:>8.2f}, worst {worst:.2f}")


@cache
def workloads() -> Any:
    command = ["cargo", "run", "--quiet", "-p", "exprite-benches", "--example", "workloads"]
    return json.loads(subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)


def each(function: Callable[[Any], object], rows: list[Any]) -> Callable[[], list[object]]:
    return lambda: list(map(function, rows))


def real_templates() -> Iterator[tuple[str, Any, list[Any]]]:
    """Yield each template that PyYAML reads, with the contexts under which it renders."""
    contexts: dict[str, list[Any]] = {}
    for line in (CASES / "jsone-real.jsonl").read_bytes().splitlines():
        case = json.loads(line)
        if "result" in case:
            context = {"now": "2017-01-19T16:27:20.974Z", "as_slugid": "slug-{}".format}
            contexts.setdefault(case["file"], []).append(context | case["context"])
    for file, rows in contexts.items():
        try:
            yield Path(file).stem, yaml.safe_load((CASES / file).read_bytes()), rows
        except yaml.YAMLError:
            print(f"  {Path(file).stem}: PyYAML cannot read it")


def template_races(precompiled: bool) -> Iterator[Race]:
    for name, template, rows in real_templates():
        program = exprite.Engine().compile_template(template)
        ours = each(program.eval if precompiled else partial(exprite.render, template), rows)
        theirs = each(partial(jsone.render, template), rows)
        assert ours() == theirs(), name
        yield Race(name, ours, theirs, len(rows))


class FieldsAsKeys(ast.NodeTransformer):
    """Turns `a.b` into `a["b"]`, which is simpleeval's quicker way into a dict."""

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        return ast.Subscript(self.visit(node.value), ast.Constant(node.attr), ast.Load())


def python_twin(rule: str) -> ast.AST:
    words = {"&&": "and", r"\|\|": "or", "!(?!=)": "not ", r"\btrue\b": "True", r"\bnull\b": "None"}
    for word, twin in words.items():
        rule = re.sub(word, twin, rule)
    return FieldsAsKeys().visit(ast.parse(rule).body[0])  # type: ignore[no-any-return]


def rule_races() -> Iterator[Race]:
    events = workloads()["events"]
    same_names = len, min, max, abs, str, math.floor, math.ceil, math.sqrt
    functions: dict[str, object] = {function.__name__: function for function in same_names}
    functions |= {"lowercase": str.lower, "strip": str.strip, "split": str.split, "number": float}
    peer = simpleeval.EvalWithCompoundTypes(functions=functions)

    def run_peer(tree: ast.AST) -> list[object]:
        results = []
        for peer.names in events:
            results.append(peer.eval("", previously_parsed=tree))
        return results

    for rule in workloads()["rules"]:
        ours = each(exprite.Engine().compile(rule).eval, events)
        theirs = partial(run_peer, python_twin(rule))
        try:
            answers = theirs()
        except (simpleeval.InvalidExpression, KeyError):
            print(f"  {rule}: Python has no such expression")
            continue
        assert ours() == answers, rule
        yield Race(rule, ours, theirs, len(events))


def column_races() -> Iterator[Race]:
    # Polars reads this as it is imported.
    os.environ["POLARS_MAX_THREADS"] = "1"
    import polars as pl
    from polars.testing import assert_series_equal
    from polars_twins import TWINS

    table = pa.table(workloads()["columns"])
    frame = pl.DataFrame(table)
    for name, dialect, source in workloads()["batch"]:
        engine = exprite.Engine(dialect)
        program = engine.compile_text(source) if "${" in source else engine.compile(source)
        ours = partial(program.eval_arrow, table)
        theirs = partial(frame.select, TWINS[name])
        got, wanted = pl.Series(ours()), theirs().to_series()
        assert_series_equal(got, wanted, check_names=False, check_dtypes=False)
        yield Race(f"{name}, in {dialect}", ours, theirs, len(frame))


def main() -> None:
    sections = ["templates", "rules", "columns"]
    parser = argparse.ArgumentParser(description="Time the Python package beside its peers.")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; all by default")
    chosen = parser.parse_args().sections or sections
    if unknown := set(chosen) - set(sections):
        parser.error(f"no section is called {unknown.pop()}")
    if "templates" in chosen and not CASES.is_dir():
        print(f"The real templates are left out, as there is no {CASES}.")
    elif "templates" in chosen:
        report("A real template, precompiled", "json-e", template_races(precompiled=True))
        report("A real template, through `render`", "json-e", template_races(precompiled=False))
    if "rules" in chosen:
        report("An `everyday` rule over a dict", "simpleeval", rule_races())
    if "columns" in chosen:
        report("A row of a `batch` expression", "Polars", column_races())


if __name__ == "__main__":
    main()
