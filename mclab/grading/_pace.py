"""Warn a student of code that would come near the time limit in marking."""

import sys
import time
from functools import cache
from typing import Any

LIMIT = 30  # seconds of processor time for a cell, unless the lecturer sets another
_NEAR = LIMIT / 3  # the marking machine may be slower than the student's


def shell() -> Any:
    """The IPython shell that this code runs in, if any. It is not imported for the asking."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


class Stopwatch:
    """Keeps the processor time of the slowest cell since the last check."""

    def __init__(self) -> None:
        self._slowest = 0.0
        self._started: float | None = None
        if shell():
            shell().events.register("pre_run_cell", self._start)
            shell().events.register("post_run_cell", self._stop)

    def _start(self, cell: object) -> None:
        self._started = time.process_time()

    def _stop(self, result: object) -> None:
        if self._started is not None:
            self._slowest = max(self._slowest, time.process_time() - self._started)

    def warning(self, check_seconds: float) -> str:
        """What to say after a check that took so long, if anything."""
        seconds, what = max((check_seconds, "This check"), (self._slowest, "A cell that you ran"))
        self._slowest, self._started = 0.0, None
        if seconds < _NEAR:
            return ""
        return (
            f"{what} took {seconds:.0f} s of processor time. Marking stops a cell at {LIMIT} s, "
            "perhaps on a slower machine. Draw random numbers in arrays, and keep a long "
            "experiment out of the answer cell."
        )


stopwatch = cache(Stopwatch)  # one for a notebook, however often its set-up cell is run
