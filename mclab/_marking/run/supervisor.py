"""Run one submission within its limits, resuming after any cell that has to be stopped.

Stopping a cell kills its process. A new one then runs the steps again, ending that cell just
before the statement at fault, so that the fault costs no more than an exception would.
"""

import multiprocessing
import shutil
import signal
import tempfile
import time
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from mclab._marking.limits import CLOCK_FACTOR, MB, Limits
from mclab._marking.run import runner
from mclab._marking.run.job import Job, Outcome
from mclab._marking.run.processes import Family

_TICK = 0.05  # seconds between looks at the clock and the memory
_CENSUS = 0.5  # and between searches for new processes, which cost more


class Supervisor:
    """Raises EOFError, having cleaned up, if ``owner`` closes the connection or dies."""

    def __init__(self, job: Job, limits: Limits, start_method: str, owner: Connection) -> None:
        self._job, self._limits, self._owner = job, limits, owner
        self._context: Any = multiprocessing.get_context(start_method)
        self._began = time.monotonic()
        self._used = 0.0  # seconds of processor time, in all the attempts
        self._outcomes: dict[int, Outcome] = {}
        self._ends: dict[int, int] = {}
        self._place: tuple[int, int] | None = None  # the step and statement being run

    def run(self) -> list[Outcome]:
        unreached = Outcome()
        while reason := self._attempt():
            if self._place is None:
                unreached = Outcome(stopped=f"not run: before the first cell, Python {reason}")
                break
            step, statement = self._place
            self._outcomes.setdefault(step, Outcome(stopped=reason))
            self._ends[step] = 0 if step in self._ends else statement
            if _overrun(self._used, time.monotonic() - self._began, self._limits.time):
                unreached = Outcome(stopped="not run: the submission's time was used up")
                break
        return [self._outcomes.get(i, unreached) for i in range(len(self._job.steps))]

    def _attempt(self) -> str:
        """Run the steps in a new process and a new folder. Returns why it was stopped, if so."""
        self._place = None
        with tempfile.TemporaryDirectory(prefix="mclab-", ignore_cleanup_errors=True) as scratch:
            self._furnish(Path(scratch, "work"))
            ours, theirs = self._context.Pipe()
            arguments = (self._job, self._ends, self._limits, Path(scratch), theirs)
            child = self._context.Process(target=runner.run, args=arguments)
            child.start()
            theirs.close()
            family = Family(child)
            try:
                return self._watch(child, family, ours)
            finally:
                family.kill()
                ours.close()

    def _furnish(self, folder: Path) -> None:
        folder.mkdir()
        for name, content in self._job.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, bytes):
                (folder / name).write_bytes(content)
            else:
                shutil.copy2(content, folder / name)  # with its time, so that a change shows

    def _watch(self, child: BaseProcess, family: Family, pipe: Connection) -> str:
        limits = self._limits
        counted = started = time.monotonic()
        used_before = used_at_start = self._used
        while True:
            ready = wait([pipe, self._owner], _TICK)
            now = time.monotonic()
            self._used = used_before + family.seconds()
            if self._owner in ready:
                raise EOFError
            if ready:
                try:
                    message = pipe.recv()
                except (EOFError, OSError):
                    return _death(child)
                if message is None:
                    return ""
                if isinstance(message, tuple):
                    self._place = message
                    if message[1] == 0:
                        started, used_at_start = now, self._used
                elif message.stopped:
                    return str(message.stopped)
                elif self._place is not None:
                    self._outcomes.setdefault(self._place[0], message)
            elif not child.is_alive() and not wait([pipe], 0):
                return _death(child)
            if now > counted + _CENSUS:
                family.refresh()
                counted = now
            if family.memory() > limits.memory * MB:
                return f"used more than the limit of {limits.memory:g} MB of memory"
            overrun = _overrun(self._used - used_at_start, now - started, limits.cell_time)
            if overrun and self._place is not None:
                return f"{overrun} for a cell"
            if overrun := _overrun(self._used, now - self._began, limits.time):
                return f"{overrun} for a submission"


def _overrun(processor: float, clock: float, limit: float) -> str:
    """The limit is on processor time, so that a busy machine costs no marks."""
    if processor > limit:
        return f"ran past the time limit of {limit:g} s"
    if clock > CLOCK_FACTOR * limit:
        return f"ran past the time limit of {CLOCK_FACTOR * limit:g} s by the clock"
    return ""


def _death(child: BaseProcess) -> str:
    child.join(1)
    names = {-number.value: number.name for number in signal.Signals}
    return f"crashed or quit Python ({names.get(child.exitcode or 0, f'status {child.exitcode}')})"
