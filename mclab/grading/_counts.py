"""Check that the number of low draws in a sample varies as it does for independent draws."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mclab import _arguments
from mclab.grading import _ledger
from mclab.grading._calls import Call, Function
from mclab.grading._distribution import misfit
from mclab.grading._feedback import failure, shown
from mclab.grading._laws import as_law, rounding

_CALLS = 200


def check_counts(
    function: Function, law: Any, args: Sequence[Any] = (), *, size: int = 20, hint: str = ""
) -> None:
    """Check that the count of low draws varies from call to call as a binomial count does.

    A sample with fixed shares, shuffled, has the right law and looks independent in pairs. Here
    ``function(rng, size, *args)`` is called 200 times, and the draws up to the law's median are
    counted each time. Independent draws from the law fail less than once in 10⁸.

    Parameters
    ----------
    function, law, args, hint
        As in `check_law`. Choose arguments for which no one value has a probability above 0.8.
    size : int, optional
        The number of draws in each call.

    Examples
    --------
    >>> check_counts(lambda rng, size: rng.permutation(size) % 2, {0: 0.5, 1: 0.5})
    Traceback (most recent call last):
    mclab.grading._feedback.CheckFailed: Checked:      <lambda>(rng, size=20)
    Seen:         in 200 calls, the number of draws at most 0 has mean 10.0 and sd 0.0
    ...
    """
    from scipy.stats import binom

    right, size = as_law(law), _arguments.count("size", size, least=10)
    cuts = right.quantile(np.array([0.5, 0.35, 0.2]))
    chances = right.cdf(cuts + rounding(cuts))
    best = np.argmin(abs(chances - 0.5))  # the median of a discrete law may be its last value
    cut, chance = cuts[best], chances[best]
    if chance > 0.99:
        raise ValueError("law must spread its probability over two values or more")
    rng = np.random.default_rng(_ledger.current().spend())
    call = Call(function, args, size)
    counts = np.array([np.sum(call.draws(rng) <= cut + rounding(cut)) for _ in range(_CALLS)])
    if misfit(counts.astype(float), as_law(binom(size, chance))) is None:
        return
    mean, sd = size * chance, math.sqrt(size * chance * (1 - chance))
    cause = "Is the law right for a small `size` too?"
    if counts.std() < 0.7 * sd:
        cause = "Are the shares fixed in advance, and then shuffled? Let every draw be free."
    elif counts.std() > 1.3 * sd:
        cause = "Is one random choice shared by all the draws of a call?"
    raise failure(
        call.label,
        f"in {_CALLS} calls, the number of draws at most {shown(float(f'{cut:.4g}'))} "
        f"has mean {counts.mean():.1f} and sd {counts.std():.1f}",
        f"mean {mean:.1f} and sd {sd:.1f}, as for independent draws",
        cause,
        hint,
    )
