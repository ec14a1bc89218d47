"""Judge every mutant of the labs' solutions, and list the survivors that nobody has explained.

tests/labs/survivors has a file for each lab, with the reason why each survivor is a right answer.
Mutants run in forked processes, so this needs Linux.
"""

import argparse
import contextlib
import io
import os
import resource
import signal
import sys
import time
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from booktools import ROOT
from booktools.mutants import mutants
from mclab._marking.lab import catalogue
from mclab._marking.lab.master import read_master
from mclab.grading import Exercise, _check_file, _ledger

SURVIVORS = ROOT / "tests" / "labs" / "survivors"
REASONS = ("equivalent", "within the stated accuracy")
COLUMNS = ("failed", "never ended", *REASONS, "unexplained")
MEMORY = 4 * 10**9


def explained(lab: str) -> dict[tuple[str, str], str]:
    """The reason for each survivor, by its exercise and its label."""
    path = SURVIVORS / f"{catalogue.short_name(lab)}.toml"
    tables = tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return {(name, label): why for name, table in tables.items() for label, why in table.items()}


def passes(exercise: Exercise, notebook: dict[str, Any], key: str) -> bool:
    return not any(result.failure for result in exercise._judge(notebook, key))


def fate(code: str, exercise: Exercise, notebook: dict[str, Any], key: str, seconds: float) -> str:
    """What becomes of a mutant, in a process of its own with so much processor time."""
    if not (child := os.fork()):
        status = 1  # as in marking, an exception in the check cell earns nothing
        try:
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
            signal.setitimer(signal.ITIMER_PROF, seconds)
            exec(code, notebook)
            status = int(not passes(exercise, notebook, key))
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return {0: "survived", -signal.SIGPROF: "never ended"}.get(status, "failed")


def judge(path: Path, only: list[str], key: str) -> Counter[str]:
    """Count the fates of a lab's mutants, and print whatever needs reading."""
    master = read_master(path)
    exercises, reasons = _check_file.load(master.check_file), explained(master.name)
    notebook: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()):
        for part in master.parts:
            exec(part.source if part.kind != "check" else "", notebook)
    counts: Counter[str] = Counter()
    for name in only or exercises:
        check = [part.name for part in master.parts].index(name)
        cell = [part for part in master.parts[:check] if part.kind == "answer"][-1]
        with contextlib.redirect_stdout(io.StringIO()):
            exec(cell.source, notebook)  # a later answer may reuse one of its names
        started = time.process_time()
        if not passes(exercises[name], notebook, key):
            sys.exit(f"{master.name}: the solution of {name} does not pass")
        seconds = 1 + 5 * (time.process_time() - started)
        for mutant in mutants(cell.source):
            outcome = fate(mutant.code, exercises[name], notebook, key, seconds)
            if outcome == "survived":
                outcome = reasons.get((name, mutant.label), "unexplained").partition(":")[0]
            elif (name, mutant.label) in reasons:
                print(f"{master.name} [{name}] listed, yet it {outcome}: {mutant.label}")
            if outcome == "unexplained":
                print(f"{master.name} [{name}] SURVIVED: {mutant.label}", flush=True)
            counts[outcome] += 1
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labs", nargs="*", help="such as lab1, or lab1:darts,dice (default: all)")
    parser.add_argument("--key", default=_ledger.MARKING_KEY, help="as for mclab grade")
    options = parser.parse_args()
    os.environ["MPLBACKEND"] = "agg"
    threadpool_limits(1)
    rows = {}
    for each in options.labs or [catalogue.short_name(path.stem) for path in catalogue.shipped()]:
        lab, _, only = each.partition(":")
        rows[each] = judge(catalogue.locate(lab), only.split(",") if only else [], options.key)
    rows["all"] = sum(rows.values(), Counter())
    for name, counts in rows.items():
        fates = ", ".join(f"{counts[column]} {column}" for column in COLUMNS)
        print(f"{name}: {counts.total()} mutants: {fates}")
    return int(rows["all"]["unexplained"] > 0)


if __name__ == "__main__":
    sys.exit(main())
