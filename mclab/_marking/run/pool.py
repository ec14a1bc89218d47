"""Worker processes, each of which supervises one submission at a time.

A worker runs no student's code itself, so it is always able to clean up, which it does as soon as
its connection closes. The executors of concurrent.futures and joblib cannot promise that when
their owner is killed.
"""

import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Self

from mclab._marking.limits import Limits
from mclab._marking.run.job import Job, Outcome

# A fork starts with the libraries loaded, which saves seconds. macOS cannot fork safely.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_PRELOADED = [
    "asyncio",
    "IPython.core.completer",
    "ipywidgets",
    "matplotlib.backends.backend_agg",
    "matplotlib.pyplot",
    "mclab.display",
    "mclab.estimators",
    "mclab.grading",
    "scipy.stats",
]

_ENVIRONMENT = {
    "NBGRADER_EXECUTION": "autograde",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "PYTHONHASHSEED": "0",  # the order of a set, so that marks repeat
    "PYTHONSAFEPATH": "1",  # a student's random.py in the current folder is not the library
    "PYTHONOPTIMIZE": "",  # asserts must run
    "PYTHONWARNINGS": "",
    "PIP_NO_INDEX": "1",  # for pip run through subprocess
    "PIP_DRY_RUN": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}


class Pool:
    """The first workers start at once, and load their libraries while the owner reads its input."""

    def __init__(self, size: int, limits: Limits, key: str) -> None:
        self._size, self._limits, self._key = size, limits, key
        self.settings = (limits, key)
        self._workers: dict[Any, BaseProcess] = {}
        self._busy: dict[Any, int] = {}

    def __enter__(self) -> Self:
        self._hire()
        return self

    def __exit__(self, *exception: object) -> None:
        for connection, worker in self._workers.items():
            connection.close()
            if connection not in self._busy:
                worker.kill()
        for worker in self._workers.values():
            worker.join()

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Outcome]]]:
        """The index and the outcomes of each job, as it finishes."""
        waiting = list(enumerate(jobs))[::-1]
        while waiting or self._busy:
            while waiting and len(self._busy) < self._size:
                idle = [each for each in self._workers if each not in self._busy]
                connection = idle[0] if idle else self._hire()
                self._busy[connection], job = waiting.pop()
                with suppress(OSError):  # a dead worker is noticed below
                    connection.send(job)
            ready: list[Any] = wait(list(self._busy), 0.5)  # Windows sees Ctrl-C between waits
            for connection in ready:
                index = self._busy[connection]
                try:
                    outcomes = connection.recv()
                except (EOFError, OSError):
                    self._workers.pop(connection).join()
                    lost = Outcome(stopped="not run: the process that was grading it died")
                    outcomes = [lost] * len(jobs[index].steps)
                del self._busy[connection]
                if isinstance(outcomes, OSError):
                    raise outcomes
                yield index, outcomes

    def _hire(self) -> Any:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        worker = context.Process(target=_serve, args=(theirs, self._limits, START_METHOD))
        with _inheritance(self._key):
            worker.start()
            self._workers[ours] = worker
        theirs.close()
        return ours


@contextmanager
def _inheritance(key: str) -> Iterator[None]:
    """Give a new process its environment, and no Ctrl-C, from its first instruction."""
    environment = dict(os.environ)
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(_ENVIRONMENT, MCLAB_KEY=key)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(environment)
        signal.signal(signal.SIGINT, handler)


def _serve(owner: Connection, limits: Limits, start_method: str) -> None:
    from mclab._marking.run.processes import become_supervisor
    from mclab._marking.run.supervisor import Supervisor

    become_supervisor()
    if start_method == "fork":
        for name in _PRELOADED:
            import_module(name)
        gc.freeze()  # or each fork's first collection would copy every page
    with suppress(EOFError, ConnectionError):
        while True:
            job = owner.recv()
            try:
                owner.send(Supervisor(job, limits, start_method, owner).run())
            except OSError as error:  # such as a full disk, which is no student's fault
                owner.send(error)
