"""Checks of answers that have one right value. No chance is involved."""

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mclab import _arguments
from mclab.grading import _ledger
from mclab.grading._calls import Call, Function, as_array, as_numbers
from mclab.grading._conceal import revealed
from mclab.grading._feedback import NotAttempted, failure, shown


def check_value(
    function: Function,
    expected: ArrayLike,
    args: Sequence[Any] = (),
    *,
    tolerance: float | None = None,
    relative: float | None = None,
    names: Sequence[str] = (),
    mistakes: Mapping[str, ArrayLike] | None = None,
    hint: str = "",
) -> None:
    """Check that ``function(*args)`` returns the expected number, tuple or array.

    Parameters
    ----------
    function : callable
        The student's function.
    expected : number or array_like
        The right result.
    args : tuple
        The arguments. The function gets copies.
    tolerance : float, optional
        The largest difference allowed. By default a float must be right to one part in a
        million, and an integer exactly, however large it is.
    relative : float, optional
        The largest difference allowed, as a share of each expected number. With ``tolerance``
        too, the larger of the two counts.
    names : sequence of str, optional
        What to call each number of the result in the feedback.
    mistakes : dict, optional
        Maps a message to the wrong result that calls for it.
    hint : str, optional
        Shown with any wrong value that is not among the ``mistakes``.

    Examples
    --------
    >>> def exponential_mean(rate):
    ...     return rate
    >>> check_value(exponential_mean, 2.0, (0.5,))
    Traceback (most recent call last):
    mclab.grading._feedback.CheckFailed: Checked:      exponential_mean(rate=0.5)
    Seen:         0.5
    Expected:     2
    Likely cause: That is the reciprocal. Rate and scale swapped, or a fraction upside down?
    """
    right = _expected(expected)
    if tolerance is not None:
        tolerance = _arguments.positive("tolerance", tolerance)
    share = 0 if relative is None else _arguments.positive("relative", relative)
    if names and len(names) != right.size:
        raise ValueError(f"names must name all {right.size} numbers, not {len(names)}")
    call, ledger = Call(function, args), _ledger.current()
    result = as_numbers(call.label, call(), right.shape)
    wrong = _differences(result, right, tolerance, share)
    if not wrong:
        ledger.remember("value", function, call.label, right)
        return

    first = wrong[0]
    seen, wanted = result.item(first), right.item(first)
    cause = _known(result, mistakes or {}, tolerance, share)
    if not cause and (result.size > 1 or seen not in (0, 1)):  # often right by coincidence
        cause = _known(result, ledger.earlier("value", function), tolerance, share)
    if cause:
        hint = ""
    elif not _differences(np.sort(result, None), np.sort(right, None), tolerance, share):
        cause = "The numbers are right, but in another order."
    allowed = max(tolerance or 0, share * abs(wanted)) or None
    cause = cause or slip(float(seen), float(wanted), allowed)
    if not cause and not hint:
        hint = "Work this case by hand, and compare each step with your code."
    part = f"{names[first]} " if names else ""
    place = f" at position {first}" if right.size > 1 and not names else ""
    within = f", to within {allowed:.2g}" if allowed else ""
    wanted = f"{part}{shown(wanted)}{within}"
    raise failure(call.label, f"{part}{shown(seen)}{place}", wanted, cause, hint)


def check_number(
    answer: object,
    expected: float | str,
    *,
    name: str = "your answer",
    tolerance: float | None = None,
    mistakes: Mapping[str, float] | None = None,
    hint: str = "",
) -> None:
    """Check a number that the student has assigned to a variable.

    Parameters
    ----------
    answer : object
        The student's number. An ``Estimate`` counts as its value.
    expected : float or str
        The right number, or what `conceal` makes of it. The feedback keeps a concealed number
        back, and says whether the answer is too high or too low.
    name : str, optional
        What to call the answer in the feedback.
    tolerance, mistakes, hint : optional
        As in `check_value`.

    Examples
    --------
    >>> check_number(np.float64(2.9167), 35 / 12, tolerance=0.001)
    """
    hidden = revealed(expected)
    right = _expected(expected if hidden is None else float(hidden))
    if tolerance is not None:
        tolerance = _arguments.positive("tolerance", tolerance)
    _require_attempt(name, answer)
    result = as_numbers(name, getattr(answer, "value", answer), ())
    if not _differences(result, right, tolerance):
        return
    seen, wanted = float(result), float(right)
    text = shown(right) if hidden is None else f"a {'lower' if seen > wanted else 'higher'} number"
    if tolerance is not None:
        text += f", to within {tolerance:g}"
    known = _known(result, mistakes or {}, tolerance)
    cause = known or slip(seen, wanted, tolerance)
    hint = hint or ("" if cause else "Go through the calculation again, step by step.")
    raise failure(name, shown(result), text, cause, "" if known else hint)


def check_choice(
    answer: object,
    expected: str,
    *,
    options: Sequence[str] = "ABCD",
    name: str = "your answer",
    hint: str = "",
) -> None:
    """Check the answer to a multiple-choice question, in any case and with any spaces around it.

    Parameters
    ----------
    answer : object
        The student's choice. ``"B"``, ``" b "``, ``"(b)"`` and ``"B."`` are the same.
    expected : str
        The right option, or what `conceal` makes of it. The feedback never gives it away.
    options : sequence of str, optional
        All the options.
    name : str, optional
        What to call the answer in the feedback.
    hint : str, optional
        Shown with a wrong choice.

    Examples
    --------
    >>> check_choice(" b ", "B")
    """
    allowed, right = [_plain(option) for option in options], _plain(revealed(expected) or expected)
    if right not in allowed:
        raise ValueError(f"expected must be one of the options {', '.join(options)}")
    _require_attempt(name, answer)
    if isinstance(answer, list | tuple | set) and len(answer) == 1:
        (answer,) = answer
    choice = _plain(answer) if isinstance(answer, str | numbers.Integral) else None
    if choice not in allowed:
        listed = ", ".join(f'"{option}"' for option in options)
        raise failure(name, shown(answer), f"one of {listed}", "Give one option, in quotes.")
    if choice != right:
        hint = hint or "Try each option on a small case."
        raise failure(name, shown(answer), "another of the options", None, hint)


def slip(seen: float, right: float, tolerance: float | None = None) -> str | None:
    """The common slip, if any, that turns the right number into the one seen."""
    if seen in (0, 1) or right == 0:  # too many slips lead there to name one
        return None
    for cause, value in _slips(right):
        # The tolerance suits the right number, and may dwarf its reciprocal or its root.
        if abs(seen - value) <= min(tolerance or 1e-6 * abs(value), abs(value) / 10):
            return cause
    if tolerance is None and math.isclose(seen, right, rel_tol=2e-3):
        return "That is close. Is something rounded or approximated on the way?"
    return None


def _slips(right: float) -> Iterator[tuple[str, float]]:
    yield "That is the reciprocal. Rate and scale swapped, or a fraction upside down?", 1 / right
    yield "That is the square. A variance in place of a standard deviation?", right * right
    if right > 0:
        yield "That is the square root. A standard deviation in place of a variance?", right**0.5
    yield "The sign is wrong. Is a subtraction the wrong way round?", -right
    if 0 < right < 1:
        yield "That is 1 minus the answer. Is an inequality the wrong way round?", 1 - right
        yield "That is a percentage. Give a fraction of 1.", 100 * right
    for step in (-1, 1):
        yield "That is off by one. Check the ends of ranges, and the rounding.", right + step
    for factor in (0.5, 2):
        yield "That is off by a factor of 2.", factor * right


def _expected(value: Any) -> NDArray[Any]:
    array = as_array(value)
    _arguments.sample("expected", array.reshape(-1))
    return array


def _differences(
    result: NDArray[Any], right: NDArray[Any], tolerance: float | None, relative: float = 0
) -> list[int]:
    """The positions at which two arrays of finite numbers differ."""
    pairs = zip(result.ravel().tolist(), right.ravel().tolist(), strict=True)
    return [
        i
        for i, (seen, wanted) in enumerate(pairs)
        if not _close(seen, wanted, max(tolerance or 0, relative and relative * abs(wanted)))
    ]


def _close(seen: Any, right: Any, tolerance: float | None) -> bool:
    if isinstance(right, int):
        exact = Fraction(int(seen) if isinstance(seen, numbers.Integral) else float(seen))
        return abs(exact - right) <= (tolerance or 1e-6)
    return abs(float(seen) - float(right)) <= (tolerance or 1e-6 * abs(float(right)) or 1e-12)


def _known(
    result: NDArray[Any], mistakes: Mapping[str, Any], tolerance: float | None, relative: float = 0
) -> str | None:
    for message, value in mistakes.items():
        wrong = _expected(value)
        if wrong.shape == result.shape and not _differences(result, wrong, tolerance, relative):
            return message
    return None


def _require_attempt(name: str, answer: object) -> None:
    if answer is ... or (isinstance(answer, str) and answer.strip() in ("", "...")):
        raise NotAttempted(f"Give {name} a value in place of the three dots.")


def _plain(option: object) -> str:
    return str(option).strip().strip("().").strip().casefold()
