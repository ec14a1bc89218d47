"""What a failed check tells the student."""

import sysconfig
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from mclab._course import CHECKS_ENDING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Plot: TypeAlias = Callable[["Axes"], object]

_LIBRARIES = (sysconfig.get_path("stdlib"), str(Path(np.__file__).parents[1]))
_PACKAGE = str(Path(__file__).parents[1])


class CheckFailed(AssertionError):
    """An answer is wrong. The message is the feedback for the student.

    Examples
    --------
    >>> from mclab import grading
    >>> lab = grading.Lab("demo", points={"loop": 1})
    >>> with lab.exercise("loop"):
    ...     raise CheckFailed("Your function is right, but it must not loop.")
    ✗ loop: not yet right, 0 of 1 point
      Your function is right, but it must not loop.
    """

    _plot: Plot | None = None
    _rows: dict[str, str] | None = None  # the message by its labels, if it has them


class NotAttempted(CheckFailed):
    """An answer is still ``...``, or still raises ``NotImplementedError``.

    Examples
    --------
    >>> issubclass(NotAttempted, CheckFailed)
    True
    """


def failure(
    subject: str,
    seen: str,
    expected: str,
    cause: str | None,
    hint: str = "",
    plot: Plot | None = None,
) -> CheckFailed:
    """Feedback in the form that all the checks share, for a check of your own to raise.

    Parameters
    ----------
    subject, seen, expected : str
        What was checked, what it gave, and what it should have given.
    cause : str or None
        The likely cause.
    hint : str, optional
    plot : callable, optional
        Draws on the Matplotlib axes that it is given. The plot is shown beside the feedback.

    Examples
    --------
    >>> print(failure("shuffle([1, 2])", "[2, 2]", "each card once", "Is a card overwritten?"))
    Checked:      shuffle([1, 2])
    Seen:         [2, 2]
    Expected:     each card once
    Likely cause: Is a card overwritten?
    """
    rows = {"Checked": subject, "Seen": seen, "Expected": expected}
    rows |= {"Likely cause": cause or "", "Hint": hint}
    rows = {label: text for label, text in rows.items() if text}
    error = CheckFailed("\n".join(f"{label + ':':<14}{text}" for label, text in rows.items()))
    error._plot, error._rows = plot, rows
    return error


def as_failure(error: BaseException) -> CheckFailed | None:
    """The feedback for an exception, or None if a check was misused: that is no student's fault."""
    if isinstance(error, CheckFailed):
        return error
    frames = traceback.extract_tb(error.__traceback__)[1:]
    if any(Path(frame.filename).parent == Path(__file__).parent for frame in frames):
        return None
    if isinstance(error, NameError) and len(frames) == 1:
        if frames[0].filename.endswith(CHECKS_ENDING):
            return None
        return NotAttempted(
            f"{error.name} is not defined. Run the cells above, and keep the names that they give."
        )
    if isinstance(error, AssertionError) and str(error):
        return CheckFailed(str(error))
    return crash("your answer", error)


def crash(subject: str, error: BaseException) -> CheckFailed:
    """Feedback on an exception, with the last line of the student's own code that it passed."""
    passed = traceback.extract_tb(error.__traceback__)
    if isinstance(error, NotImplementedError) and not str(error):
        return NotAttempted(f"Write {passed[-1].name}, in place of `raise NotImplementedError`.")
    seen = shortened(f"{type(error).__name__}: {error}".removesuffix(": "), 300)
    frames = [frame for frame in passed if _is_own(frame)]
    if frames:
        frame = frames[-1]
        place = "the cell" if frame.name == "<module>" else f"the cell, in {frame.name}"
        seen += f"\n{'':14}at line {frame.lineno} of {place}:\n{'':18}{frame.line}"
    cause = "An error on that line, or in the values that reach it."
    if not frames:
        cause = "Does the answer take and return what the task asks for?"
    if isinstance(error, NameError):
        cause = "A misspelt name, or a cell that has not been run since the kernel started."
        cause += " Or is an import missing?"
    elif isinstance(error, TypeError) and ("for ^" in str(error) or "bitwise_xor" in str(error)):
        cause = "Is `^` meant as a power? In Python that is `**`."
    return failure(subject, seen, "a result, without an error", cause)


def _is_own(frame: traceback.FrameSummary) -> bool:
    """Whether the frame is neither a library's, compiled or not, nor a check's."""
    name = frame.filename
    library = name.startswith((*_LIBRARIES, _PACKAGE)) or "-packages" in name
    return not library and not name.endswith((".pyx", ".pxd", CHECKS_ENDING)) and bool(frame.line)


def shortened(text: str, most: int = 80) -> str:
    """The text on one line of limited length."""
    text = " ".join(text[: 10 * most].split())
    return text if len(text) <= most else f"{text[: most - 3]}..."


def shown(value: object) -> str:
    """A value as a student would type it, or its outline if it is long."""
    if isinstance(value, np.ndarray | np.generic):
        if value.size > 12:
            return f"<array of shape {value.shape}>"
        value = value.tolist()
    if isinstance(value, float):
        return f"{value:.7g}"
    if isinstance(value, list | tuple):
        items = ", ".join([*map(shown, value[:12]), *["..."] * (len(value) > 12)])
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if callable(value):
        return str(getattr(value, "__name__", type(value).__name__))
    return shortened(repr(value))
