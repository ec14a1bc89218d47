"""Run a submission's steps in a process of their own, telling the supervisor of each."""

import builtins
import importlib.util
import math
import numbers
import os
import random
import sys
import types
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from mclab._marking.limits import MB, Limits
from mclab._marking.run import processes
from mclab._marking.run.job import Job, Outcome, Step
from mclab._marking.run.shell import Capture, Shell


def run(
    job: Job, ends: dict[int, int], limits: Limits, scratch: Path, supervisor: Connection
) -> None:
    """Send (step, statement) before each statement, and an `Outcome` after each step.

    ``ends`` gives, for the steps that stopped an earlier run, the statement to end them before.
    """
    processes.confine(scratch)
    runner = _Runner(job, limits, scratch, supervisor)
    for index, step in enumerate(job.steps):
        if ends.get(index) != 0:
            runner.run(index, step, ends.get(index))
    runner.finish(None)


class _Runner:
    def __init__(self, job: Job, limits: Limits, scratch: Path, supervisor: Connection) -> None:
        self.supervisor = supervisor
        self.pid = os.getpid()
        self.kept: dict[str, Any] = {}
        ours = (name for name, content in job.files.items() if isinstance(content, Path))
        self.given = {name: (Path(name).resolve(), _stamp(Path(name))) for name in ours}
        flood = Outcome(stopped=f"printed more than the limit of {limits.output:g} MB")
        self.shell = Shell.start(str(scratch))
        self.shell.capture = Capture(limits.output * MB, lambda: self.finish(flood))
        # Warnings count towards the limit, but cost no marks and are not shown.
        self.stderr = Capture(limits.output * MB, lambda: self.finish(flood))
        sys.path.append(str(Path.cwd()))
        sys.dont_write_bytecode = True
        builtins.input = _no_input
        _imitate_colab()

    def run(self, index: int, step: Step, end: int | None) -> None:
        shell, capture = self.shell, self.shell.capture
        statement = 0

        def proceed() -> bool:
            nonlocal statement
            statement += 1
            if end is not None and statement >= end:
                return False
            self.send((index, statement))
            return True

        self.send((index, 0))
        shell.proceed = proceed
        shell.begin(step.source)
        shell.draw_figures(step.is_check or bool(step.illustrates))
        capture.reset()
        self.stderr.reset()
        sys.stdout, sys.stderr = capture, self.stderr
        _seed(step.name if step.is_check else step.source)
        with self._borrowing(step):
            result = shell.run_cell(step.source)  # type: ignore[no-untyped-call]
        self.kept |= {name: shell.user_ns[name] for name in step.keeps & shell.user_ns.keys()}
        error = result.error_before_exec or result.error_in_exec or shell.shown_error
        value = result.result if step.is_check else None
        if error is None and _is_false(value):
            error = AssertionError()
        outcome = Outcome(
            text=capture.text if step.is_check else "",
            images=tuple(capture.images) if step.is_check or step.illustrates else (),
            value=_number(value),
            error="" if error is None else type(error).__name__,
            message=_message(error),
            skipped=shell.skipped if statement else "it has no code",
            replaced=", ".join(self._newly_replaced()),
        )
        self.send(outcome)

    def _newly_replaced(self) -> list[str]:
        changed = [name for name, (path, was) in self.given.items() if _stamp(path) != was]
        for name in changed:
            del self.given[name]
        return changed

    def send(self, message: object) -> None:
        if os.getpid() != self.pid:  # the student's code has forked
            os._exit(0)
        self.supervisor.send(message)

    def finish(self, message: Outcome | None) -> NoReturn:
        """Wait to be killed, so that the supervisor can still find this process's children."""
        self.send(message)
        with suppress(EOFError, OSError):
            self.supervisor.recv()
        os._exit(0)

    @contextmanager
    def _borrowing(self, step: Step) -> Iterator[None]:
        space = self.shell.user_ns
        ours = {name: self.kept[name] for name in step.borrows & self.kept.keys()}
        originals = vars(builtins) | self.kept
        for name, attribute in step.needs:
            lost = name in originals and name in space and not hasattr(space[name], attribute)
            if lost and hasattr(originals[name], attribute):
                ours[name] = originals[name]
        theirs = {
            name: space[name] for name in ours if space.get(name, ours[name]) is not ours[name]
        }
        space.update(ours)
        yield
        space.update(theirs)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        return path.stat().st_size, path.stat().st_mtime_ns
    except OSError:
        return None


def _seed(key: str) -> None:
    """Fix the generators that the code leaves unseeded, so that marks repeat."""
    entropy = random.Random(key.encode(errors="replace"))
    random.seed(entropy.getrandbits(64))
    np.random.seed(entropy.getrandbits(32))  # noqa: NPY002
    vars(np.random.bit_generator)["randbits"] = entropy.getrandbits  # seeds default_rng()


def _is_false(value: object) -> bool:
    """Whether a check ends in a comparison that fails, for one element at least."""
    if not isinstance(value, bool) and getattr(value, "dtype", None) != np.dtype(bool):
        return False
    return not np.asarray(value).all()


def _number(value: object) -> float | None:
    """Read from the object, since its text may be ``np.int64(0)``, or be rounded by %precision."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return None
    try:
        return float(value)
    except (OverflowError, ValueError):
        return math.nan


def _message(error: BaseException | None) -> str:
    if isinstance(error, SyntaxError):
        return f"{error.msg} (line {error.lineno})"
    try:
        return "" if error is None else str(error)[:2000]
    except Exception:
        return ""


def _no_input(prompt: object = "", /) -> NoReturn:
    raise EOFError("nobody can answer input() during grading")


class _Inert(types.ModuleType):
    """Has every attribute, and does nothing when called."""

    def __getattr__(self, name: str) -> "_Inert":
        if name.startswith("_"):
            raise AttributeError(name)
        return self

    def __call__(self, *args: object, **kwargs: object) -> None:
        pass


def _imitate_colab() -> None:
    """A leftover ``drive.mount(...)`` should not cost the imports that share its cell."""
    if importlib.util.find_spec("google") is None:
        sys.modules["google"] = _Inert("google")
    sys.modules["google.colab"] = _Inert("google.colab")
