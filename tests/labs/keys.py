"""Judge right answers under several keys: the master's, and those of the lab's tests."""

import argparse
import contextlib
import io
import sys
import time
from importlib import import_module

from threadpoolctl import threadpool_limits

from tests.labs.masters import NAMES, Master, run


def failures(lab, exercise, namespace, keys):
    """Print each failure, and the processor time of the slowest check."""
    count = slowest = 0
    for key in keys:
        started = time.process_time()
        for result in lab.exercises[exercise]._judge(namespace, key):
            if result.failure:
                count += 1
                print(f"\n{exercise} FAILED under the key {key!r}:\n{result.failure}")
        slowest = max(slowest, time.process_time() - started)
    print(f"  {slowest:5.2f} s", end="")
    return count


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labs", nargs="*", help="such as lab1, or lab1:darts,dice (default: all)")
    parser.add_argument("--keys", type=int, default=5, help="how many (default: 5)")
    options = parser.parse_args()
    keys = [f"key {number}" for number in range(options.keys)]
    names = {name.partition("-")[0]: name for name in NAMES}
    threadpool_limits(1)
    failed = 0
    for each in options.labs or names:
        short, _, only = each.partition(":")
        lab, other = Master(names[short]), import_module(f"tests.labs.test_{short}").RIGHT
        with contextlib.redirect_stdout(io.StringIO()):
            solved = lab.solved()
        for exercise in only.split(",") if only else lab.points:
            with contextlib.redirect_stdout(io.StringIO()):
                run(lab.answer(exercise), solved)  # a later answer may reuse one of its names
            print(f"{short} {exercise:<12}", end="")
            failed += failures(lab, exercise, solved, keys)
            failed += failures(lab, exercise, lab.namespace(other[exercise]), keys)
            print(flush=True)
    print(f"{failed} failures under {len(keys)} keys")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
