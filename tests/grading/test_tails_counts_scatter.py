"""Answers that look right: a lost tail, fixed shares, and an error bar that is not true."""

import math
from unittest import mock

import numpy as np
import pytest
from scipy import stats

from mclab import grading
from mclab.grading import _estimates, _ledger, _scatter

LAWS = [stats.norm(), stats.expon(), stats.cauchy(), stats.uniform(), stats.randint(0, 2000)]


def under_seeds(count):
    for seed in range(count):
        with mock.patch.object(_ledger, "_SEED", seed):
            yield


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.dist.name)
@pytest.mark.parametrize("kept", [(0.001, 1), (0, 0.999)])
def test_a_sampler_without_the_outer_thousandth_of_a_tail_fails(law, kept):
    for _ in under_seeds(5):
        grading.check_law(lambda rng, size: law.ppf(rng.random(size)), law)
        with pytest.raises(grading.CheckFailed, match="none of the draws are"):
            grading.check_law(lambda rng, size: law.ppf(rng.uniform(*kept, size)), law)


@pytest.mark.parametrize(
    ("uniforms", "cause"),
    [
        (lambda rng, n: (rng.permutation(n) + rng.random(n)) / n, "shares fixed"),
        (lambda rng, n: np.repeat(rng.random(n // 4), 4), "one random choice"),
        (lambda rng, n: rng.random(n) ** 2, "small `size`"),
    ],
)
@pytest.mark.parametrize("law", [stats.norm(), stats.bernoulli(0.7), stats.poisson(2)])
def test_counts_must_vary_as_independent_draws_make_them(law, uniforms, cause):
    grading.check_counts(lambda rng, size: law.ppf(rng.random(size)), law)
    with pytest.raises(grading.CheckFailed, match=cause):
        grading.check_counts(lambda rng, size: law.ppf(uniforms(rng, size)), law)


def test_counts_need_a_law_that_varies():
    with pytest.raises(ValueError, match="two values or more"):
        grading.check_counts(lambda rng, size: np.ones(size), {1: 1})


def hits(share_of_draws=1, shrink=1, p=0.1):
    def estimator(rng, n):
        draws = round(share_of_draws * n)
        return p + shrink * (rng.binomial(draws, p) / draws - p), math.sqrt(p * (1 - p) / n)

    return estimator


def test_the_scatter_must_be_that_of_the_standard_error():
    for _ in under_seeds(10):
        grading.check_scatter(hits(), 0.1, sd=0.3)
        grading.check_scatter(hits(p=0.001), 0.001, sd=0.000999**0.5, n=10_000, kurtosis=1000)
        with pytest.raises(grading.CheckFailed, match="all n draws"):
            grading.check_scatter(hits(share_of_draws=1 / 4), 0.1, sd=0.3)
        with pytest.raises(grading.CheckFailed, match="by a formula"):
            grading.check_scatter(hits(shrink=1 / 2), 0.1, sd=0.3)
        with pytest.raises(grading.CheckFailed, match="by a formula"):
            grading.check_estimate(hits(shrink=1e-6), 0.1, sd=0.3)


def test_the_thresholds_meet_the_level():
    runs, fourth, room = _scatter._RUNS, 3.1, _scatter._CAP - 1
    assert math.exp(-runs * (1 - _scatter._LEAST) ** 2 / (2 * fourth)) < _ledger.LEVEL / 2
    u = room * (_scatter._MOST - 1) / (fourth - 1)
    bennett = math.exp(-runs * (fourth - 1) / room**2 * ((1 + u) * math.log1p(u) - u))
    assert bennett < _ledger.LEVEL / 2
    window = _estimates._STILL * stats.norm.pdf(0) + 2 * 0.4748 / math.sqrt(100)
    assert _estimates._RUNS * window ** (_estimates._RUNS - 1) < _ledger.LEVEL / 3


def test_a_relative_tolerance_scales_with_each_number():
    allowed = {"tolerance": 0.001, "relative": 0.01}
    grading.check_value(lambda: (1009, 0.0009), (1000, 0), **allowed)
    for wrong in [(1011, 0), (1000, 0.002)]:
        with pytest.raises(grading.CheckFailed, match="to within"):
            grading.check_value(lambda wrong=wrong: wrong, (1000, 0), **allowed)
