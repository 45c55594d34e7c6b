#!/usr/bin/env python3
"""Asserts that `exprite check` is silent on the sound documents of the shared cases."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT.parent / "shared" / "cases" / "documents" / "apl.jsonl"

#: The cases that show how a device treats a mistake. `check` must find each.
UNSOUND = (ROOT / ".ci" / "unsound-documents.txt").read_text().splitlines()[1:]


def findings(case: dict[str, object], folder: Path) -> str:
    command = [str(ROOT / "target" / "release" / "exprite"), "check", "d.json"]
    (folder / "d.json").write_text(json.dumps(case["document"]))
    packages = case.get("packages")
    for name, package in packages.items() if isinstance(packages, dict) else ():
        (folder / f"{name}.json").write_text(json.dumps(package))
        command.append(f"--package={name}={name}.json")
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stderr


def main() -> int:
    cases = [
        case for line in CASES.read_text().splitlines() if "document" in (case := json.loads(line))
    ]
    # The generated documents have mistakes at random.
    cases = [case for case in cases if not case["name"].startswith("generated")]
    wrong = 0
    with tempfile.TemporaryDirectory() as folder:
        for case in cases:
            said = findings(case, Path(folder))
            if bool(said) != any(part in case["name"] for part in UNSOUND):
                wrong += 1
                print(f"{case['name']}:", said or "nothing was found")
    print(f"{len(cases)} documents, {wrong} wrong")
    return int(wrong > 0 or not cases)


if __name__ == "__main__":
    sys.exit(main())
