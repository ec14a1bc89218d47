"""A lab's exercises, their hints and the score."""

import os
import sys
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from mclab import _arguments
from mclab._course import CHECKS_ENDING
from mclab.grading import _check_file, _ledger, _pace, _plots
from mclab.grading._exercise import Exercise, total
from mclab.grading._feedback import NotAttempted, as_failure
from mclab.grading._verdict import Verdict, headline, out_of, state_of, wrapped


class Lab:
    """The exercises of a lab, and the points earned so far.

    Parameters
    ----------
    name : str
        The lab's name, such as ``"lab1-simulation"``. Its checks are in the file
        ``NAME-checks.py``, in the current folder or else among the course's labs.
    points : dict, optional
        For a lab that has its checks in the notebook and no such file: what each exercise is
        worth, by its short name. See `exercise`.

    Examples
    --------
    >>> lab = Lab("lab1-simulation")
    >>> def die_cdf(x, sides):
    ...     return sum(face <= x for face in range(1, sides + 1)) / sides
    >>> lab.check("cdf")
    ✓ cdf: passed, 1 of 1 point
    """

    def __init__(self, name: str, *, points: Mapping[str, float] | None = None) -> None:
        self._name = name
        self._exercises: dict[str, Exercise] = {}
        if points is None:
            path = _check_file.find(name, Path())
            if path is None:
                raise FileNotFoundError(
                    f"{name!r} is not a lab of the course, and there is no {name}{CHECKS_ENDING} "
                    f"in {Path.cwd()}: put that file beside the notebook"
                )
            self._exercises = _check_file.load(path)
            points = {key: exercise._points for key, exercise in self._exercises.items()}
            _pace.stopwatch()
        if not isinstance(points, Mapping) or not points:
            raise ValueError("points must give each exercise its worth, such as {'darts': 2}")
        self._points = {
            key: _arguments.positive(f"points[{key!r}]", worth) for key, worth in points.items()
        }
        self._latest = dict.fromkeys(points, (0.0, "not checked"))
        self._hints_given: Counter[str] = Counter()

    def check(self, name: str) -> float | None:
        """Check the notebook's answers to one exercise, and show the verdict on each part.

        Where the environment variable ``NBGRADER_EXECUTION`` is set, as it is in marking, the
        cases are others, which vary with the variable ``MCLAB_KEY``. The points earned are then
        returned, since nbgrader reads part marks from a cell's last value.
        """
        exercise = self._from_file(name)
        key = (os.environ.get("MCLAB_KEY") or _ledger.MARKING_KEY) if _is_marking() else ""
        self._latest[name] = (0.0, "not checked")
        started = time.process_time()
        results = list(exercise._judge(sys._getframe(1).f_globals, key))
        advice = []
        if not _is_marking():
            advice.append(_pace.stopwatch().warning(time.process_time() - started))
            wrong = [r for r in results if r.failure and not isinstance(r.failure, NotAttempted)]
            if wrong and exercise._hints:
                advice.append(f'Stuck? Run lab.hint("{name}") in a new cell.')
        verdict = Verdict(name, results, list(filter(None, advice)))
        self._latest[name] = (verdict.earned, verdict.state)
        _show(verdict)
        return verdict.earned if _is_marking() else None

    def hint(self, name: str) -> None:
        """Print one more hint for an exercise, after those already given. Hints cost nothing."""
        hints = self._from_file(name)._hints
        self._hints_given[name] += 1
        for number, hint in enumerate(hints[: self._hints_given[name]], start=1):
            print(f"Hint {number} of {len(hints)}\n{wrapped(hint)}")
        if not hints:
            print(f"There is no hint for {name}.")
        elif self._hints_given[name] < len(hints):
            print("Run this again for the next hint.")

    @contextmanager
    def exercise(self, name: str) -> Iterator[None]:
        """Run checks that are written in the notebook, in a ``with`` block, and print the verdict.

        The block scores all or nothing. It stops at its first failure, prints the feedback and
        lets the notebook go on. In marking, the failure is then raised as a `CheckFailed`.

        Examples
        --------
        >>> lab = Lab("demo", points={"sum": 1, "product": 2})
        >>> with lab.exercise("sum"):
        ...     assert 2 + 2 == 4
        ✓ sum: passed, 1 of 1 point
        >>> lab.score()
        sum      1 of 1  passed
        product  0 of 2  not checked
        Score for demo: 1 of 3 points
        """
        self._require(name)
        if _ledger.ACTIVE.get() is not None:
            raise ValueError(f"exercise {name!r} is inside another; give each its own cell")
        self._latest[name] = (0.0, "not checked")
        failure = None
        with _ledger.using(_ledger.Ledger(name)):
            try:
                yield
            except (Exception, SystemExit) as error:
                failure = as_failure(error)
                if failure is None:
                    raise
        earned = 0.0 if failure else self._points[name]
        self._latest[name] = (earned, state_of(failure))
        print(headline(name, state_of(failure), earned, self._points[name]))
        if failure:
            print(wrapped(str(failure)))
            _plots.show(failure._plot)
            if _is_marking():
                raise failure.with_traceback(None) from None

    def score(self) -> None:
        """Print the latest verdict on each exercise, and the total."""
        width = max(map(len, self._points))
        digits = max(len(f"{earned:g}") for earned, _ in self._latest.values())
        for name, (earned, state) in self._latest.items():
            print(f"{name:<{width}}  {earned:>{digits}g} of {self._points[name]:g}  {state}")
        earned = total([earned for earned, _ in self._latest.values()])
        print(f"Score for {self._name}: {out_of(earned, total(list(self._points.values())))}")

    def _require(self, name: str) -> None:
        if name not in self._points:
            raise ValueError(f"name must be one of {', '.join(self._points)}, not {name!r}")

    def _from_file(self, name: str) -> Exercise:
        self._require(name)
        if not self._exercises:
            raise ValueError(
                "this lab has its checks in the notebook, and no hints. To use those of "
                f"{self._name}{CHECKS_ENDING}, leave `points` out of grading.Lab in the set-up cell"
            )
        return self._exercises[name]


def _is_marking() -> bool:
    return bool(os.environ.get("NBGRADER_EXECUTION"))


def _show(verdict: Verdict) -> None:
    if _pace.shell() and not _is_marking():
        from IPython.display import display

        display({"text/plain": verdict.text(), "text/html": verdict.html()}, raw=True)  # type: ignore[no-untyped-call]
        return
    print(verdict.text())
    for result in verdict.results:
        _plots.show(result.failure._plot if result.failure else None)
