"""What is sent to a worker, and what comes back."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Step:
    """A cell to run.

    The master's cells set up names such as ``lab``, which a student may reuse by accident.
    So a step ``keeps`` the values of some names, and a check ``borrows`` them while it runs.
    An answer or a check also borrows a name that has lost an attribute that it ``needs``, as
    after ``np = n * p`` or ``sum = 0`` in an earlier exercise.
    """

    name: str
    source: str
    is_check: bool = False
    keeps: frozenset[str] = frozenset()
    borrows: frozenset[str] = frozenset()
    needs: frozenset[tuple[str, str]] = frozenset()
    illustrates: tuple[str, ...] = ()  # the written answers that its plots go with


@dataclass(frozen=True)
class Job:
    """The steps of one submission, and the files to put in its scratch folder."""

    steps: list[Step]
    files: dict[str, Path | bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """What a step did. Text and the last value are kept for checks only, and images if wanted."""

    text: str = ""
    images: tuple[str, ...] = ()  # PNG, in base64
    value: float | None = None  # if it is a number
    error: str = ""  # the exception's type
    message: str = ""
    stopped: str = ""  # why the step was cut short, or never run
    skipped: str = ""  # what was in it that is never run
    replaced: str = ""  # the master's files that it changed
