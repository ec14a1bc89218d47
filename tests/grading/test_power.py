"""The smallest errors that book/reference/checks.md says each check detects.

Run this file with Python to measure how often each is caught, over many more seeds.
"""

from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from scipy import signal, stats

from mclab import grading
from mclab.grading import _ledger

NORMAL, EXPONENTIAL = stats.norm(), stats.expon()
DIE = dict.fromkeys(range(6), 1 / 6)


def law(draw, right):
    return lambda e: grading.check_law(lambda rng, size: draw(rng, size, e), right)


def estimate(result, sd):
    def check(e):
        def estimator(rng, n):  # the mean and the se of n standard normals, drawn directly
            se = np.sqrt(rng.chisquare(n - 1) / (n - 1) / n)
            return result(rng.normal() / np.sqrt(n), se, e)

        grading.check_estimate(estimator, 0, sd=sd)

    return check


def scatter(e):
    grading.check_scatter(lambda rng, n: (rng.normal(0, (1 + e) / n**0.5), 1), 0, sd=1)


def neighbours(e):
    grading.check_independence(lambda rng, n: signal.lfilter([1], [1, -e], rng.normal(size=n)))


def columns(e):
    def pairs(rng, size):
        return rng.multivariate_normal([0, 0], [[1, e], [e, 1]], size)

    grading.check_independence(pairs, columns=2)


# The row's words on the page, the size of the error, and the check of an answer with that error.
ERRORS = [
    ("a normal law shifted by {} sd", 0.08, law(lambda r, n, e: r.normal(e, 1, n), NORMAL)),
    ("a normal sd too large by {:.0%}", 0.06, law(lambda r, n, e: r.normal(0, 1 + e, n), NORMAL)),
    (
        "an exponential mean too large by {:.0%}",
        0.08,
        law(lambda r, n, e: r.exponential(1 + e, n), EXPONENTIAL),
    ),
    (
        "a probability of ½ wrong by {}",
        0.035,
        law(lambda r, n, e: r.random(n) < 0.5 + e, stats.bernoulli(0.5)),
    ),
    (
        "one face of a die too likely by {}",
        0.025,
        law(lambda r, n, e: r.choice(6, n, p=[1 / 6 + e] + [1 / 6 - e / 5] * 5), DIE),
    ),
    (
        "{:.2%} of the draws far out in a tail",
        0.0015,
        law(lambda r, n, e: r.normal(size=n) + 9 * (r.random(n) < e), NORMAL),
    ),
    ("a bias of {} standard errors", 4.5, estimate(lambda y, se, e: (y + e / 100, se), 1)),
    ("a standard error wrong by {:.0%}", 0.06, estimate(lambda y, se, e: (y, se * (1 - e)), 1)),
    ("a bias of {} standard error |", 0.7, estimate(lambda y, se, e: (y + e / 100, se), None)),
    ("a standard error {:.0%} too small", 0.45, estimate(lambda y, se, e: (y, se * (1 - e)), None)),
    ("a standard error {:.0%} too large", 0.8, estimate(lambda y, se, e: (y, se * (1 + e)), None)),
    (
        "the outer {:.1%} of a tail missing",
        0.001,
        law(lambda r, n, e: stats.norm.ppf(r.uniform(e, 1, n)), NORMAL),
    ),
    ("a scatter {:.0%} above the standard error", 0.5, scatter),
    ("a scatter {:.0%} below the standard error", 0.4, lambda e: scatter(-e)),
    ("a correlation of {} between neighbours", 0.2, neighbours),
    ("a correlation of {} between columns", 0.14, columns),
]


def caught(check, error, seeds):
    count = 0
    for seed in range(seeds):
        with mock.patch.object(_ledger, "_SEED", seed):
            try:
                check(error)
            except grading.CheckFailed:
                count += 1
    return count


@pytest.mark.parametrize(("words", "error", "check"), ERRORS, ids=[row[0] for row in ERRORS])
def test_the_documented_error_is_caught_and_a_third_of_it_is_not(words, error, check):
    page = Path(__file__).parents[2] / "book/reference/checks.md"
    assert words.format(error) in page.read_text(encoding="utf-8")
    # Were the verdict the other way 3 times in 100, six in twelve would have probability 6e-7.
    assert caught(check, error, 12) > 6
    assert caught(check, error / 3, 12) <= 6


if __name__ == "__main__":
    for words, error, check in ERRORS:
        counts = [caught(check, size, 200) for size in (error, error / 3)]
        print(f"{words.format(error)}: {counts} of 200 (the error, and a third of it)", flush=True)
