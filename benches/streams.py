#!/usr/bin/env python3
"""Times `exprite eval --each` beside jq, on generated events of about 1 KB.

    cargo build --release -p exprite-cli && benches/streams.py

The two take turns, their outputs must be equal, and each figure is the median processor time.
"""

import argparse
import json
import random
import resource
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

WORDS = "build fix release café docs parser cache deploy review test merge flaky".split()


@dataclass(frozen=True)
class Job:
    name: str
    exprite: list[str]
    jq: str


JOBS = [
    Job("field", ["user.name"], ".user.name"),
    Job(
        "rule",
        ["user.age >= 18 && order.items[0].price * order.items[0].quantity > 100"],
        ".user.age >= 18 and .order.items[0].price * .order.items[0].quantity > 100",
    ),
    Job(
        "select",
        ["kind == 'refund' && order.total > 200", "--select"],
        'select(.kind == "refund" and .order.total > 200)',
    ),
    Job(
        "reshape",
        ["{id: id, who: user.name, items: len(order.items), tags: tags}"],
        "{id: .id, who: .user.name, items: (.order.items | length), tags: .tags}",
    ),
]


def event(number: int, rng: random.Random) -> dict[str, object]:
    def words(count: int) -> str:
        return " ".join(rng.choices(WORDS, k=count))

    def price() -> float:
        return rng.randrange(100) + rng.randrange(1, 100) / 100

    items = [
        {
            "sku": f"S{rng.randrange(10**6):06}",
            "title": words(4),
            "price": round(price(), 2),
            "quantity": rng.randint(1, 5),
        }
        for _ in range(rng.randint(3, 6))
    ]
    return {
        "id": number,
        "kind": rng.choice(["order", "refund", "view"]),
        "time": f"2030-01-{rng.randint(1, 28):02}T12:{rng.randrange(60):02}:00Z",
        "user": {
            "name": words(2),
            "age": rng.randint(12, 80),
            "verified": rng.random() < 0.5,
            "address": {"street": words(3), "city": words(1), "unit": None},
        },
        "headers": {"content-type": "application/json", "trace": rng.randbytes(16).hex()},
        "order": {"total": rng.randrange(500), "items": items},
        "tags": rng.sample(WORDS, 4),
        "note": f'{words(20)}\n"{words(20)}"',
    }


def processor_seconds(command: list[str], output: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with output.open("wb") as out:
        subprocess.run(command, stdout=out, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(job: Job, exprite: Path, events: Path, rounds: int) -> dict[str, float]:
    """The median seconds of each command."""
    commands = {
        "exprite": [str(exprite), "eval", *job.exprite, "--each", str(events)],
        "jq": ["jq", "--compact-output", job.jq, str(events)],
    }
    outputs = {name: events.with_name(name) for name in commands}
    seconds: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            seconds[name].append(processor_seconds(command, outputs[name]))
    if outputs["exprite"].read_bytes() != outputs["jq"].read_bytes():
        sys.exit(f"{job.name}: the outputs differ")
    return {name: statistics.median(times) for name, times in seconds.items()}


def main() -> None:
    built = Path(__file__).resolve().parent.parent / "target/release/exprite"
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--exprite", type=Path, default=built, help="the command to time")
    parser.add_argument("--lines", type=int, default=30_000)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        events = Path(folder) / "events.jsonl"
        rng = random.Random(1)
        with events.open("w", encoding="utf-8") as out:
            for number in range(arguments.lines):
                line = json.dumps(event(number, rng), separators=(",", ":"), ensure_ascii=False)
                print(line, file=out)
        version = subprocess.check_output(["jq", "--version"], text=True).strip()
        line_bytes = events.stat().st_size // arguments.lines
        print(f"{arguments.lines} lines of {line_bytes} bytes\n")
        print(f"| job | exprite, µs a line | {version} | ratio |\n| --- | ---: | ---: | ---: |")
        ratios = []
        for job in JOBS:
            seconds = compare(job, arguments.exprite, events, arguments.rounds)
            micros = {name: time * 1e6 / arguments.lines for name, time in seconds.items()}
            ratios.append(micros["jq"] / micros["exprite"])
            cells = f"{micros['exprite']:.2f} | {micros['jq']:.2f} | {ratios[-1]:.1f}×"
            print(f"| {job.name} | {cells} |")
        print(f"\ngeometric mean: {statistics.geometric_mean(ratios):.1f}× jq")


if __name__ == "__main__":
    main()
