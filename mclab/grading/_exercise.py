"""An exercise of a lab's check file: its parts, its hints, and the cases that it draws."""

import inspect
import io
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from mclab import _arguments
from mclab.grading import _ledger
from mclab.grading._feedback import CheckFailed, NotAttempted, as_failure

_Check = TypeVar("_Check", bound=Callable[..., object])
_Option = TypeVar("_Option")


class Cases:
    """The source of the arguments that one part of an exercise tries.

    A part gets one as its first argument. It gives one series of values in the notebook, and
    another for each key in marking. They are Python's own numbers, short enough to type.

    Parameters
    ----------
    seed : int or numpy.random.SeedSequence

    Attributes
    ----------
    rng : numpy.random.Generator
        For whatever else a case needs, such as an array of data.

    Examples
    --------
    >>> cases = Cases(1)
    >>> cases.integer(2, 20), cases.number(0.5, 4), cases.choice(["left", "right"])
    (10, 3.83, 'right')
    """

    def __init__(self, seed: int | np.random.SeedSequence) -> None:
        self.rng = np.random.default_rng(seed)

    def integer(self, low: int, high: int) -> int:
        """A whole number from ``low`` to ``high``, both included."""
        return int(self.rng.integers(low, high, endpoint=True))

    def number(self, low: float, high: float, decimals: int = 2) -> float:
        """A number from ``low`` to ``high``, rounded to so many decimals."""
        value = round(self.rng.uniform(low, high), decimals)
        return float(min(max(value, low), high))

    def choice(self, options: Sequence[_Option]) -> _Option:
        """One of the options."""
        return options[self.integer(0, len(options) - 1)]


@dataclass(frozen=True)
class Part:
    """A share of an exercise. ``answers`` are the names that it takes from the notebook."""

    title: str
    points: float
    answers: tuple[str, ...]
    check: Callable[..., object]


@dataclass(frozen=True)
class Result:
    """How one part went."""

    part: Part
    failure: CheckFailed | None

    @property
    def earned(self) -> float:
        return 0.0 if self.failure else self.part.points


class Exercise:
    """An exercise in a lab's check file, which `Lab.check` runs.

    Parameters
    ----------
    name : str
        Its short name, which is also the ``grade_id`` of its check cell.
    hints : sequence of str, optional
        What `Lab.hint` gives, in turn.

    Examples
    --------
    >>> gaps = Exercise("gaps", hints=["Is a high rate a long wait, or a short one?"])
    >>> @gaps.part(points=2)
    ... def the_mean(cases, mean_gap):
    ...     rate = cases.number(0.1, 10)
    ...     check_value(mean_gap, 1 / rate, (rate,))
    """

    def __init__(self, name: str, *, hints: Sequence[str] = ()) -> None:
        if isinstance(hints, str):
            raise TypeError("hints must be a list of hints, not one string")
        self._name = name
        self._hints = list(hints)
        self._parts: list[Part] = []

    def part(self, *, points: float, title: str = "") -> Callable[[_Check], _Check]:
        """Make the function below into a part, which earns its points unless it raises.

        The function's first argument is a `Cases`. Each other argument names an answer in the
        student's notebook, and gets its value. The feedback calls the part by those names,
        unless it has a ``title``.
        """
        points = _arguments.positive("points", points)

        def add(check: _Check) -> _Check:
            answers = tuple(inspect.signature(check).parameters)[1:]
            if not answers:
                raise TypeError(
                    f"{check.__name__} must take the cases and then the student's answers, "
                    f"as in {check.__name__}(cases, estimate_area)"
                )
            self._parts.append(Part(title or ", ".join(answers), points, answers, check))
            return check

        return add

    @property
    def _points(self) -> float:
        return total([part.points for part in self._parts])

    def _judge(self, notebook: Mapping[str, Any], key: str) -> Iterator[Result]:
        """Try each part on the notebook's answers, with the cases and the seeds of this key."""
        ledger = _ledger.Ledger(self._name)
        for number, part in enumerate(self._parts):
            cases = Cases(ledger.begin_part(number, key))
            with _ledger.using(ledger):
                failure = _attempt(part, cases, notebook)
            yield Result(part, failure)


def total(points: Sequence[float]) -> float:
    """A sum in which 1.7, 0.1 and 0.2 make exactly 2."""
    return round(math.fsum(points), 9)


def _attempt(part: Part, cases: Cases, notebook: Mapping[str, Any]) -> CheckFailed | None:
    for name in part.answers:
        if name not in notebook:
            return NotAttempted(
                f"{name} is not defined. Run the cells above, and keep the names that they give."
            )
    try:
        with redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            part.check(cases, *(notebook[name] for name in part.answers))
    except (Exception, SystemExit) as error:
        failure = as_failure(error)
        if failure is None:
            raise
        return failure
    return None
