"""Check that an estimate really varies as much as its standard error says."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from mclab import _arguments
from mclab.grading import _ledger
from mclab.grading._calls import Call, Function
from mclab.grading._estimates import estimate_of
from mclab.grading._feedback import failure
from mclab.grading._plots import plot_scatter

# Let z be a run's error in true standard errors. Whatever the outputs' law, E z² = 1 and
# E z⁴ = 3 + (kurtosis - 3) / n, which is at most 3.1. Over 400 runs, each of these has a
# probability below half of LEVEL:
#   the mean of z² is under 0.45, by exp(-runs t² / (2 E z⁴)) for a fall of t in such a mean;
#   the mean of min(z², 9) is over 1.6, by Bennett's inequality with a variance of at most 2.1.
_RUNS, _LEAST, _CAP, _MOST = 400, 0.45, 9, 1.6


def check_scatter(
    function: Function,
    exact: float,
    args: Sequence[Any] = (),
    *,
    sd: float,
    n: int = 200,
    kurtosis: float = 10,
    hint: str = "",
) -> None:
    """Check that estimates from ``function(rng, n, *args)`` scatter by ``sd / sqrt(n)``.

    `check_estimate` shows that the reported standard error has that value. This shows, in 400
    short runs, that the estimate has it too. Correct work fails less than once in 10⁸.

    Parameters
    ----------
    function, exact, args, sd, kurtosis, hint
        As in `check_estimate`. The estimate must be a mean of ``n`` independent outputs.
    n : int, optional
        The number of draws in each run. It must be at least 10 times ``kurtosis``.

    Examples
    --------
    >>> def wasteful(rng, n):
    ...     y = rng.normal(size=n // 4)
    ...     return y.mean(), y.std(ddof=1) / n**0.5
    >>> check_scatter(wasteful, 0, sd=1)
    Traceback (most recent call last):
    mclab.grading._feedback.CheckFailed: Checked:      wasteful(rng, n=200)
    Seen:         400 estimates that stray from the exact value by 0.14, typically
    Expected:     0.071, the standard error of a mean of 200 independent outputs
    ...
    """
    exact, kurtosis = _arguments.number("exact", exact), _arguments.positive("kurtosis", kurtosis)
    n = _arguments.count("n", n, least=math.ceil(10 * kurtosis))
    se = _arguments.positive("sd", sd) / math.sqrt(n)
    rng = np.random.default_rng(_ledger.current().spend())
    call = Call(function, args, n)
    values = np.array([estimate_of(call, rng)[0] for _ in range(_RUNS)])
    squares = ((values - exact) / se).clip(-1e100, 1e100) ** 2
    if squares.mean() < _LEAST:
        cause = "Is the value worked out by a formula, or from more than n draws?"
    elif np.minimum(squares, _CAP).mean() <= _MOST:
        return
    elif abs(values.mean() - exact) > se / 2:
        cause = "The estimates are off centre. Is a count, or a divisor, not quite n?"
    else:
        cause = "Are all n draws used, and is the estimate the plain mean of their outputs?"
    raise failure(
        call.label,
        f"{_RUNS} estimates that stray from the exact value by "
        f"{se * math.sqrt(squares.mean()):.2g}, typically",
        f"{se:.2g}, the standard error of a mean of {n:,} independent outputs",
        cause,
        hint,
        partial(plot_scatter, values, exact, se),
    )
