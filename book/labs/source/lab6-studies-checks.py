"""The checks and hints of Lab 6. This file gives the answers away."""

import itertools
import math
import statistics
from fractions import Fraction

import numpy as np
from scipy import special, stats

from mclab import grading
from mclab.estimators import variance

# 1. A row for each sample

table = grading.Exercise(
    "table",
    hints=[
        "Work out the four numbers for one row first. Three of them are easy once it is sorted.",
        "np.sort(x, axis=1) sorts every row. Keep its columns from drop up to n - drop, since "
        "-drop goes wrong when drop is 0. np.column_stack puts four columns side by side.",
        'Reread Chapter 19, "Comparing estimators".',
    ],
)


def four_estimates(row, drop):
    kept = sorted(row)[drop : len(row) - drop]
    midrange = (min(row) + max(row)) / 2
    return statistics.median(row), statistics.mean(kept), midrange, statistics.variance(row)


@table.part(points=1)
def the_estimates(cases, estimates):
    half = cases.integer(3, 9)
    shapes = [(3, 2 * half, cases.integer(1, half - 2)), (2, 2 * half + 1, half), (4, 4, 0)]
    drawn = [
        (cases.rng.normal(centre, 9, (m, n)).round(1), drop)
        for centre, (m, n, drop) in zip([0, 20, -20], shapes, strict=True)
    ]
    ties = cases.rng.integers(-3, 4, (6, 20)).astype(float)
    fives = np.array([[3.0, 9, 1, 4, 20], [7, 2, 2, 10, 5]])
    for x, drop in [(fives, 1), *drawn, (ties, 2), (ties, 9), (np.array([[0.5, -3]]), 0)]:
        m, n = x.shape
        exact = np.array([four_estimates(row, drop) for row in x.tolist()])
        unsorted = exact.copy()
        unsorted[:, 1] = x[:, drop : n - drop].mean(axis=1)
        columns = ["median", "trimmed mean", "midrange", "variance"]
        grading.check_value(
            estimates,
            exact,
            (x, drop),
            tolerance=1e-4,
            names=[f"{name} of row {row}:" for row in range(m) for name in columns],
            mistakes={
                "Give the variance the divisor n - 1, with ddof=1.": exact * [1, 1, 1, 1 - 1 / n],
                "Sort each row before you trim it.": unsorted,
            },
            hint=f"Row 0 is {x[0].tolist()}. Work it by hand.",
        )


# 2. Scoring an estimator

scoring = grading.Exercise(
    "scores",
    hints=[
        "The bias and the MSE are both plain means over the replications. Means of what?",
        "Make two arrays: the errors, values - truth, and their squares. Each gives a mean, and a "
        "standard error from its own std(ddof=1). For the bulbs, score c / totals against 1.",
        'Reread Chapter 19, "Comparing estimators" and "A little bias can pay".',
    ],
)


@scoring.part(points=1.8)
def the_scores(cases, scores):
    tried = [(np.array([1.5, 2.5, 4, 3, 1]), 2)]
    for m, truth, shift in [
        (cases.integer(6, 12), cases.number(-10, -1), -4),
        (cases.integer(13, 999), cases.number(1, 10), 0),
        (2, 0, 1),
        (1_000, 10, -3),
    ]:
        tried.append(((truth + shift + cases.rng.gamma(2, 1, m)).round(2), truth))
    for values, truth in tried:
        m, errors = len(values), values - truth
        exact = np.ravel([(each.mean(), stats.sem(each)) for each in (errors, errors**2)])
        grading.check_value(
            scores,
            exact,
            (values, truth),
            tolerance=1e-4,
            names=["bias", "se of the bias", "MSE", "se of the MSE"],
            mistakes={
                "Give s the divisor m - 1, with ddof=1.": exact * np.sqrt([1, 1 - 1 / m] * 2),
                "Those are the spreads of one replication. Averages of m vary less.": (
                    exact * np.sqrt([1, m] * 2)
                ),
            },
            hint="The bias is the mean of the errors, and the MSE is the mean of their squares.",
        )


# 1 / S has the mean 1 / 5 and the mean square 1 / 20, so the MSE is c² / 20 - 2 c / 5 + 1.


@scoring.part(points=0.1)
def the_unbiased_c(cases, unbiased_c):
    grading.check_number(
        unbiased_c,
        grading.conceal(5),
        name="unbiased_c",
        mistakes={"The mean of 1 / S is not 1 over the mean of S.": 6},
        hint="Look for a bias within a few Monte Carlo standard errors of 0.",
    )


@scoring.part(points=0.1)
def the_best_c(cases, best_c):
    grading.check_number(
        best_c,
        grading.conceal(4),
        name="best_c",
        mistakes={"The unbiased estimator need not have the least MSE.": 5},
        hint="Compare the third of your four numbers.",
    )


# 3. How sure is a simulated variance?

spread = grading.Exercise(
    "spread",
    hints=[
        "A variance is nearly a mean of squared deviations. What is the error of such a mean?",
        "se² is (fourth central moment - s⁴) / m. For the plan, divide both sides by s⁴: only the "
        "statistic's kurtosis is left, and for a mean of n draws it is 3 + (one draw's - 3) / n.",
        'Reread Chapter 19, "The error of a simulated variance".',
    ],
)


@spread.part(points=1.8)
def the_interval(cases, variance_interval):
    rng, m = cases.rng, cases.integer(2_001, 9_999)
    for values, level in [
        (rng.exponential(2, 2_000), 0.95),
        (rng.uniform(50, cases.number(55, 70), m), cases.number(0.81, 0.9)),
        (-rng.gamma(cases.number(0.5, 1), cases.number(0.1, 0.5), 2_000), 0.99),
        (rng.normal(cases.number(-20, -5), cases.number(2, 9), 10_000), 0.8),
    ]:
        m, s2 = len(values), values.var(ddof=1)
        squares = (values - values.mean()) ** 2
        se, z = stats.sem(squares), special.ndtri([(1 - level) / 2, (1 + level) / 2])
        grading.check_value(
            variance_interval,
            s2 + z * se,
            (values, level),
            tolerance=0.02 * np.ptp(z * se),
            names=["lower end", "upper end"],
            mistakes={
                "That se holds for a normal statistic only. Use the fourth moment.": (
                    s2 + z * s2 * math.sqrt(2 / m)
                ),
                "That is mclab's interval, which is not symmetric. Go z · se each way.": (
                    tuple(variance(values).interval(level))
                ),
                "Subtract the square of the variance from the fourth moment.": (
                    s2 + z * np.linalg.norm(squares) / m
                ),
                "That is the standard error of the mean, not of the variance.": (
                    s2 + z * stats.sem(values)
                ),
                "The interval has two tails, which share 1 - level.": (
                    s2 + special.ndtri([1 - level, level]) * se
                ),
                "The multiplier depends on the level.": s2 + np.array([-1.96, 1.96]) * se,
            },
            hint="The fourth moment is taken about the mean of the values.",
        )


@spread.part(points=0.2)
def the_replications_needed(cases, replications_needed):
    grading.check_number(
        replications_needed,
        grading.conceal(round((2 + stats.gamma.stats(5, moments="k")) / 0.01**2)),
        name="replications_needed",
        tolerance=3_000,
        mistakes={
            "That would do for a normal statistic. A mean of five is not yet normal.": 20_000,
            "That is for a single exponential draw, not a mean of five.": 80_000,
        },
        hint="Set the standard error equal to 0.01 times the variance, and solve for m.",
    )


# 4. Results from many machines

stream = grading.Exercise(
    "stream",
    hints=[
        "Two machines may each see no spread at all, and yet disagree. What does that add to the "
        "variance? For tally, np.histogram counts one block, but drops what lies outside.",
        "Weight the means by the counts. Each machine then adds its squares, and its count times "
        "(its mean - the overall mean)². In tally, add up block < edges[0], the histogram, and "
        "block > edges[-1].",
        'Reread Chapter 19, "More replications than memory".',
    ],
)


def machines(cases, counts, start):
    """Summaries of values that lie a few units above `start`."""
    return [(k, start + cases.number(0, 9), (k - 1) * cases.integer(1, 20) / 4) for k in counts]


@stream.part(points=1)
def the_pool(cases, pooled):
    weights = "A machine with more replications counts for more."
    digits = "Squares of numbers near 1e9 lose their last digits. Square only differences."
    for summaries, hint in [
        ([(2, 2.0, 2.0), (3, 8.0, 14.0)], weights),
        (machines(cases, [1, cases.integer(2, 9), cases.integer(10, 20)], -12), weights),
        (machines(cases, [*(cases.integer(2, 999) for _ in range(6)), 1, 1_000], 0), weights),
        (machines(cases, [cases.integer(2, 9)], 5), "There may be only one machine."),
        (machines(cases, [cases.integer(2, 9) for _ in range(3)], 1e9), digits),
    ]:
        counts, means, squares = np.transpose([list(map(Fraction, each)) for each in summaries])
        m, centre = counts.sum(), counts @ means / counts.sum()
        total = squares.sum() + counts @ means**2 - m * centre**2  # fractions lose no digits
        grading.check_value(
            pooled,
            [float(centre), float(total / (m - 1))],
            (summaries,),
            tolerance=1e-4,
            names=["mean", "variance"],
            mistakes={
                "Divide by m - 1.": [float(centre), float(total / m)],
                "The gaps between the machines' means add to the variance.": (
                    [float(centre), float(squares.sum() / (m - 1))]
                ),
            },
            hint=hint,
        )


@stream.part(points=1)
def the_tally(cases, tally):
    rng = cases.rng
    uneven = np.cumsum([cases.integer(-9, -4), *rng.permutation(7)[:5] + 1]) / 2
    around = rng.uniform(uneven[0] - 3, uneven[-1] + 3, 200)
    on_edges = rng.permutation(np.repeat(uneven, rng.integers(1, 4, 6)))
    every = "Every value of every block must be counted once, inside the edges or outside."
    for blocks, edges, hint in [
        ([[0.5, 1.2, 1.7], [2.5, -1, 1.1, 7], [0.1, 1.9, 3]], [0, 1, 2], every),
        (np.split(around, [1, 20, cases.integer(30, 90), 100]), uneven, every),
        (np.split(on_edges, [3]), uneven, "These values lie on the edges. Whose are they?"),
        ([[uneven[1] + 0.25]], uneven, "A bin may be empty, and still has its count."),
        ([around[:9] - 30, around[9:12] + 30], [-1, 1], every),
    ]:
        blocks, edges = [np.array(block) for block in blocks], np.array(edges, dtype=float)
        values = np.concatenate(blocks)
        places = (values[:, None] >= edges[:-1]).sum(axis=1) + (values > edges[-1])
        bins = [f"from {left:g} to {right:g}" for left, right in itertools.pairwise(edges)]
        grading.check_value(
            tally,
            np.bincount(places, minlength=len(edges) + 1),
            (blocks, edges),
            names=[f"count {at}:" for at in [f"below {edges[0]:g}", *bins, f"above {edges[-1]:g}"]],
            hint=hint,
        )


# Simulated rates, for exercises 5 to 7. A count of hits is binomial, and exact tests of it need
# far fewer replications than check_estimate and check_scatter. So an answer has time to call a
# SciPy test in each replication.


def believable(count, trials, chance, level=1e-8):
    """False with a probability below `level`, if the count is binomial."""
    tails = stats.binom.cdf(count, trials, chance), stats.binom.sf(count - 1, trials, chance)
    return np.minimum(*tails) >= level / 2


def rate_and_error(function, rng, m, case):
    result = grading.result_of(function, (m, *case.values()), rng=rng)
    if np.isscalar(result):
        expected, cause = "an Estimate, or the pair (value, se)", "Is the standard error left out?"
        raise wrong_rate(function, m, case, "one number", expected, cause)

    def pair():
        return (result.value, result.se) if hasattr(result, "se") else result

    pair.__name__ = f"the (value, se) from {getattr(function, '__name__', 'your function')}"
    return grading.result_of(pair, shape=(2,)).astype(float)


def wrong_rate(function, m, case, seen, expected, cause):
    given = ", ".join(f"{name}={value}" for name, value in case.items())
    call = f"{getattr(function, '__name__', 'function')}(rng, m={m}, {given})"
    return grading.failure(call, seen, expected, cause)


def check_rate(function, rng, m, case, exact, mistakes, hint):
    """One long run: its value, and its standard error. Right work fails under once in 10⁸."""
    value, se = rate_and_error(function, rng, m, case)
    hits, true_se = round(m * value.clip(-1, 2)), math.sqrt(exact * (1 - exact) / m)
    if not believable(hits, m, exact):
        # Different mistakes can give nearly the same rate, so name the two nearest if both fit.
        nearest = sorted(mistakes, key=lambda cause: abs(mistakes[cause] - value))[:2]
        fitting = [cause for cause in nearest if believable(hits, m, mistakes[cause], 1e-3)]
        unknown = f"{hint} Are there exactly m independent replications?"
        cause = f"\n{'Or:':<14}".join(fitting) or unknown
        expected = f"{exact:.3f}, give or take {true_se:.2g}"
        raise wrong_rate(function, m, case, f"a rate of {value:.3f}", expected, cause)
    own_se = math.sqrt(hits * (m - hits) / m**3)
    agrees = any(abs(se - right) <= 0.055 * right for right in (own_se, true_se))
    if 50 <= hits <= m - 50 and not agrees:  # with fewer hits or misses, the usual formulas differ
        seen, expected = f"{value:.3f}, with the standard error {se:.3g}", f"about {own_se:.3g}"
        cause = "A rate p from m replications has the standard error √(p (1 - p) / m)."
        raise wrong_rate(function, m, case, seen, expected, cause)


def check_short_runs(function, rng, case, exact, hint=""):
    """That rates scatter as their standard error says. Right work fails under once in 10⁸."""
    runs, m = 120, 10
    hits = m * np.array([rate_and_error(function, rng, m, case)[0] for _ in range(runs)])
    # The number of runs with from `least` to `most` hits is binomial too, for every such range.
    least, most = np.triu_indices(m + 1)
    chances = stats.binom.cdf(most, m, exact) - stats.binom.cdf(least - 1, m, exact)
    inside = np.sum((least <= hits.round()[:, None]) & (hits.round()[:, None] <= most), axis=0)
    are_counts = np.allclose(hits, hits.round(), atol=0.01)
    if are_counts and believable(inside, runs, chances, 1e-8 / least.size).all():
        return
    sd = math.sqrt(m * exact * (1 - exact))
    cause = f"Is the rate a count of hits in exactly m independent replications, over m? {hint}"
    if hits.std() < 0.7 * sd:
        cause = "Is the value worked out by a formula, or from more than m replications?"
    first = ", ".join(f"{each / m:.3g}" for each in hits[:5])
    seen = f"{runs} rates ({first}, ...) with the sd {hits.std() / m:.2g}"
    expected = f"multiples of {1 / m} around {exact:.2f}, with the sd {sd / m:.2g}"
    raise wrong_rate(function, m, case, seen, expected, cause.strip())


# 5. The level: pupils from one class

pupils = grading.Exercise(
    "level",
    hints=[
        "Simulate one class first: one C, n values of E, and one t test. Then count rejections.",
        "Give C the shape (m, 1) and E the shape (m, n). T is a row's mean over s / √n, with "
        "ddof=1. Reject if |T| is above stats.t.ppf(1 - alpha / 2, n - 1).",
        'Reread Chapter 20, "The level of a test".',
    ],
)


def level_of_test(n, rho, alpha, critical=None):
    """In one class, T is Student's variable times a constant."""
    critical = critical or stats.t.isf(alpha / 2, n - 1)
    return 2 * stats.t.sf(critical / math.sqrt(1 + n * rho / (1 - rho)), n - 1)


def other_levels(n, rho, alpha):
    case, right = (n, rho, alpha), stats.t.isf(alpha / 2, n - 1)
    criticals = {
        "That is the normal critical value. A small sample needs Student's.": (
            stats.norm.isf(alpha / 2)
        ),
        "1.96 suits only a large sample at 5%. A small sample needs Student's.": 1.96,
        "The two tails share alpha.": stats.t.isf(alpha, n - 1),
        "Give s the divisor n - 1, with ddof=1.": right * math.sqrt(1 - 1 / n),
        "The t law has n - 1 degrees of freedom.": stats.t.isf(alpha / 2, n),
        "That is the test at 5%. Is alpha used?": stats.t.isf(0.025, n - 1),
    }
    return {cause: level_of_test(*case, critical) for cause, critical in criticals.items()} | {
        "Only one tail is counted.": level_of_test(*case) / 2,
        "These pupils seem independent. Do they share one C, with both square roots?": alpha,
        "Is each E multiplied by √(1 - rho)?": level_of_test(n, rho / (rho + 1), alpha),
        "Each E is multiplied by the square root of 1 - rho.": (
            level_of_test(n, rho / (rho + (1 - rho) ** 2), alpha)
        ),
    }


@pupils.part(points=1.8)
def the_level(cases, true_level):
    grading.check_rng(true_level, (4, 0.5, 0.2), size=40)
    hint = "Does each class have its own C, and are both square roots there?"
    for m, n, rho, alpha in [
        (500, 30, 0.1, 0.05),
        (500, cases.integer(3, 4), 0, 0.4),
        (2_500, 2, 0.9, 0.12),  # slips in s and in the degrees of freedom show best with n = 2
        (500, cases.integer(10, 29), cases.number(0.2, 0.6), cases.number(0.02, 0.3)),
        (500, 3, 0.9, 0.01),
    ]:
        case, exact = {"n": n, "rho": rho, "alpha": alpha}, level_of_test(n, rho, alpha)
        check_rate(true_level, cases.rng, m, case, exact, other_levels(**case), hint)
    case = {"n": cases.integer(5, 8), "rho": cases.number(0.6, 0.7), "alpha": 0.05}
    check_short_runs(true_level, cases.rng, case, level_of_test(**case), hint)


@pupils.part(points=0.2)
def the_limit(cases, limit_of_level):
    grading.check_number(
        limit_of_level,
        grading.conceal(1.0),
        name="limit_of_level",
        tolerance=0.01,
        mistakes={"More pupils do not average away what they all share.": 0.05},
        hint="Try 100, 1,000 and 10,000 pupils. What do the top and the bottom of T tend to?",
    )


# 6. The power: planning a trial

power = grading.Exercise(
    "power",
    hints=[
        "Power is a rate of rejection, as a level is. Only the data differ: one group is shifted.",
        "Draw two arrays of the shape (m, n). stats.ttest_ind(x, y, axis=1).pvalue has a p-value "
        "for each trial, and the power is the share of them below alpha.",
        'Reread Chapter 20, "Power" and "Exercise 20.2: Planning an experiment".',
    ],
)


def power_of_test(n, shift, alpha, critical=None):
    """T has a noncentral t law, whose lower tail is the upper tail for the opposite shift."""
    critical = stats.t.isf(alpha / 2, 2 * n - 2) if critical is None else critical
    centre = shift * math.sqrt(n / 2)
    return sum(stats.nct.sf(critical, 2 * n - 2, side * centre) for side in (1, -1))


def other_powers(n, shift, alpha):
    case, df, centre = (n, shift, alpha), 2 * n - 2, shift * math.sqrt(n / 2)
    # Welch's degrees of freedom depend on one group's share of the squares, and T does not.
    share = stats.beta.ppf(np.arange(0.01, 1, 0.02), df / 4, df / 4)
    criticals = {
        "That is the normal critical value. A small sample needs Student's.": (
            stats.norm.isf(alpha / 2)
        ),
        "The tails of a two-sided test share alpha.": stats.t.isf(alpha, df),
        "That is Welch's test. This one takes the two spreads to be equal.": (
            stats.t.isf(alpha / 2, (n - 1) / (share**2 + (1 - share) ** 2))
        ),
        "Two groups give 2n - 2 degrees of freedom.": stats.t.isf(alpha / 2, n - 1),
        "Give each variance the divisor n - 1, with ddof=1.": (
            stats.t.isf(alpha / 2, df) * math.sqrt(1 - 1 / n)
        ),
        "That is the test at 5%. Is alpha used?": stats.t.isf(0.025, df),
    }
    return {cause: power_of_test(*case, each).mean() for cause, each in criticals.items()} | {
        "Only one tail is counted.": stats.nct.sf(stats.t.isf(alpha / 2, df), df, centre),
        "The test does not know the standard deviation. Estimate it in each trial.": (
            stats.norm.sf(stats.t.isf(alpha / 2, df), [centre, -centre]).sum()
        ),
        "That is the paired test. These two groups are independent.": (
            stats.nct.sf(stats.t.isf(alpha / 2, n - 1), n - 1, [centre, -centre]).sum()
        ),
        "That is the level. Is the shift added to one group only?": alpha,
        "That is the chance of an error of the second kind.": 1 - power_of_test(*case),
    }


@power.part(points=1.8)
def the_power(cases, trial_power):
    grading.check_rng(trial_power, (4, 1.5, 0.05), size=40)
    hint = "Do your T and p-value for one trial agree with those of stats.ttest_ind?"
    for m, n, shift, alpha in [
        (1_200, 2, 5, 0.05),  # slips in s and in the degrees of freedom show best with n = 2
        (500, cases.integer(3, 9), 0, 0.4),
        (600, cases.integer(10, 19), cases.number(0.7, 1), cases.number(0.1, 0.2)),
        (700, 20, cases.number(-1, -0.8), 0.01),
        (100, 2, -5, 0.01),  # here a test that uses the true sd, in place of s, hardly ever rejects
    ]:
        case, exact = {"n": n, "shift": shift, "alpha": alpha}, power_of_test(n, shift, alpha)
        check_rate(trial_power, cases.rng, m, case, exact, other_powers(**case), hint)
    case = {"n": cases.integer(4, 6), "shift": cases.number(1.4, 1.7), "alpha": 0.05}
    check_short_runs(trial_power, cases.rng, case, power_of_test(**case))


@power.part(points=0.2)
def the_patients_needed(cases, patients_needed):
    enough = next(n for n in itertools.count(2) if power_of_test(n, 1, 0.05) >= 0.8)
    grading.check_number(
        patients_needed,
        grading.conceal(enough),
        name="patients_needed",
        hint="Give the size of one group, not the total. Raise it one at a time, until the power "
        "is at least 80%, and mind the standard error.",
    )


# 7. The coverage: a mean lifetime

coverage = grading.Exercise(
    "coverage",
    hints=[
        "Choose a mean, such as 1. You know it, but each interval may use only its own sample.",
        "Take the row means of rng.exponential(1, (m, n)), and z = stats.norm.ppf((1 + level) / "
        "2). Count the rows with low <= 1 and 1 <= high. Wholly below means that high < 1.",
        'Reread Chapter 20, "Coverage".',
    ],
)


def misses(n, z):
    """The chances that the interval is wholly below the mean, and wholly above it."""
    reach = z / math.sqrt(n)
    above = special.gammaincc(n, n / (1 - reach)) if reach < 1 else 0
    return special.gammainc(n, n / (1 + reach)), above


def coverage_of_interval(n, level, z=None):
    return 1 - sum(misses(n, special.ndtri((1 + level) / 2) if z is None else z))


def other_coverages(n, level):
    z = special.ndtri((1 + level) / 2)
    quantiles = {
        "The interval has two tails, which share 1 - level.": special.ndtri(level),
        "The quantile depends on the level.": 1.96,
        "That is Student's quantile. The handbook uses the normal one.": (
            stats.t.ppf((1 + level) / 2, n - 1)
        ),
    }
    return {cause: coverage_of_interval(n, level, each) for cause, each in quantiles.items()} | {
        "Every interval holds its own centre. Does it hold the true mean?": 1,
        "The handbook does not know the true mean, so its width cannot use it.": (
            stats.gamma.cdf([n - z * n**0.5, n + z * n**0.5], n) @ [-1, 1]
        ),
    }


@coverage.part(points=1.8)
def the_coverage(cases, true_coverage):
    hint = "Does the width come from the sample's mean, not from s? Both ends must be tested."
    for m, n, level in [
        (4_000, 5, 0.95),
        (4_000, 2, 0.5),
        (2_000, cases.integer(6, 29), cases.number(0.6, 0.85)),
        (3_000, cases.integer(2, 4), 0.99),
        (1_000, 30, cases.number(0.86, 0.94)),
    ]:
        case, exact = {"n": n, "level": level}, coverage_of_interval(n, level)
        check_rate(true_coverage, cases.rng, m, case, exact, other_coverages(**case), hint)
    grading.check_rng(true_coverage, (5, 0.8))  # not first: it would misread a rate of always 1
    case = {"n": cases.integer(3, 9), "level": cases.number(0.5, 0.6)}
    check_short_runs(true_coverage, cases.rng, case, coverage_of_interval(**case))


@coverage.part(points=0.1)
def the_share_below(cases, wholly_below):
    grading.check_number(
        wholly_below,
        grading.conceal(misses(10, 1.96)[0]),
        name="wholly_below",
        tolerance=0.004,
        hint="An interval is wholly below the mean when its upper end is.",
    )


@coverage.part(points=0.1)
def the_share_above(cases, wholly_above):
    grading.check_number(
        wholly_above,
        grading.conceal(misses(10, 1.96)[1]),
        name="wholly_above",
        tolerance=0.004,
        hint="An interval is wholly above the mean when its lower end is.",
    )


# 8. The replications that failed

failures = grading.Exercise(
    "failures",
    hints=[
        "Each replication fails, covers or misses. All four numbers come from those three counts.",
        "np.isnan(low) | np.isnan(high) marks the failures. The second and third numbers use only "
        "the others. For the log-odds, draw k with rng.binomial, and put NaN for 0 and 20.",
        'Reread Chapter 20, "When replications fail".',
    ],
)


@failures.part(points=1.8)
def the_account(cases, account):
    nan, inf = np.nan, np.inf
    use_isnan = "NaN is neither below nor above anything, and not equal to itself. Use np.isnan."
    # The intervals that fail, cover and miss, with their ends measured from the truth.
    for *kinds, hint in [
        ([(nan, nan)], [(-1, 1), (-2, 3)], [(1, 2), (-3, -1)], use_isnan),
        ([(nan, 4), (-1, nan), (2, nan)], [(-4, 1)], [(1, 3)], "One missing end is a failure."),
        (
            [],
            [(-inf, 2), (-1, inf), (-inf, inf)],
            [(1, inf), (-inf, -1), (1, 2)],
            "An infinite end is no failure.",
        ),
        ([(nan, -1)], [(0, 2), (-3, 0), (0, 0)], [(0.25, 1)], "An interval holds its ends."),
        ([(nan, nan)], [], [(-2, -0.25)], "It may be that no interval covers."),
        ([], [(-1, 2)], [], "It may be that every interval covers."),
    ]:
        kinds = [[each for each in kind for _ in range(cases.integer(1, 2))] for kind in kinds]
        failed, hits, missed = map(len, kinds)
        used, m, truth = hits + missed, failed + hits + missed, cases.integer(-20, 20) / 2
        low, high = truth + cases.rng.permutation([each for kind in kinds for each in kind]).T
        p = hits / used
        exact = np.array([failed / m, p, math.sqrt(p * (1 - p) / used), hits / m])
        grading.check_value(
            account,
            exact,
            (low, high, truth),
            tolerance=1e-4,
            names=["share failed", "coverage among the rest", "standard error", "coverage of all"],
            mistakes={
                "The standard error rests only on the replications that were used.": (
                    exact * [1, 1, math.sqrt(used / m), 1]
                ),
                "Use the binomial standard error, from the coverage p and p (1 - p).": (
                    exact * [1, 1, math.sqrt(used / max(used - 1, 1)), 1]
                ),
            },
            hint=hint,
        )


def chance_of_a_covering_interval():
    k = np.arange(1, 20)
    z = (special.logit(k / 20) - special.logit(0.05)) / np.sqrt(20 / (k * (20 - k)))
    return stats.binom.pmf(k[abs(z) <= 1.96], 20, 0.05).sum()


LOG_ODDS = "The truth is the log-odds, not p. Set both ends to NaN where k is 0 or 20."


@failures.part(points=0.1)
def the_reported(cases, reported):
    exact = chance_of_a_covering_interval() / (1 - 0.95**20 - 0.05**20)
    grading.check_number(
        reported, grading.conceal(exact), name="reported", tolerance=0.005, hint=LOG_ODDS
    )


@failures.part(points=0.1)
def the_delivered(cases, delivered):
    exact = chance_of_a_covering_interval()
    grading.check_number(
        delivered, grading.conceal(exact), name="delivered", tolerance=0.005, hint=LOG_ODDS
    )


# 9. A kernel at the edge

kernel = grading.Exercise(
    "kernel",
    hints=[
        "One sample gives one estimate, and so one error. The bias is the mean of m such errors.",
        "With x of the shape (m, n), stats.norm.pdf(point - x, 0, bandwidth) has every bump's "
        "height. Average each row, subtract the true density, and pass the m errors to mean. "
        "At the edge, how much of a bump near 0 lies where the density is?",
        'Reread Chapter 20, "An estimator with no model".',
    ],
)


def law_of_error(n, point, bandwidth):
    """The mean, the sd and the kurtosis of the error of one sample's estimate."""
    k = np.arange(1, 5)
    b = bandwidth / np.sqrt(k)  # a bump's k-th power is a multiple of a bump with this width
    factor = (math.tau * bandwidth**2) ** ((1 - k) / 2) / np.sqrt(k)
    m1, m2, m3, m4 = factor * np.exp(b**2 / 2 - point) * special.ndtr(point / b - b)
    second, fourth = m2 - m1**2, m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4
    return m1 - math.exp(-point), math.sqrt(second / n), 3 + (fourth / second**2 - 3) / n


@kernel.part(points=1.8)
def the_bias(cases, kernel_bias):
    grading.check_rng(kernel_bias, (3, 1, 0.5), size=40)
    inside = (cases.integer(2, 3), cases.number(0.3, 0.9), cases.number(0.3, 0.7))
    single = (1, cases.number(1.2, 1.8), cases.number(0.6, 0.9))
    skewed = (1, 1, 0.2)  # the median of these errors is far from their mean
    for case in [(5, 0, 0.5), (10, 1, 0.1), inside, single, skewed, (2, 3, 2)]:
        bias, sd, kurtosis = law_of_error(*case)
        density, bandwidth = math.exp(-case[1]), case[2]
        grading.check_estimate(
            kernel_bias,
            bias,
            case,
            sd=sd,
            n=math.ceil(100 * kurtosis),
            kurtosis=kurtosis,
            mistakes={
                "That is the mean of the estimate. Subtract the true density.": bias + density,
                "Each bump must have the area 1. Divide by the bandwidth.": (
                    (bias + density) * bandwidth - density
                ),
                "The bandwidth is a bump's standard deviation. Is it squared once too often?": (
                    law_of_error(*case[:2], bandwidth**2)[0]
                ),
            },
            hint="Average the bumps within each sample, and then the errors over the samples.",
        )
    bias, sd, kurtosis = law_of_error(*inside)
    m = math.ceil(10 * kurtosis)
    hint = "Here an output is one sample's error, and there should be m of them."
    grading.check_scatter(kernel_bias, bias, inside, sd=sd, n=m, kurtosis=kurtosis, hint=hint)


@kernel.part(points=0.2)
def the_edge_bias(cases, edge_bias):
    grading.check_number(
        edge_bias,
        grading.conceal(-0.5),
        name="edge_bias",
        tolerance=0.05,
        mistakes={"That is the limit inside the range. The edge is different.": 0},
        hint="Try the bandwidths 0.1, 0.03 and 0.01, with a million draws in all for each.",
    )


# 10. Investigation: when more data do not help

design = grading.Exercise(
    "design",
    hints=[
        "Test each part alone. errors.rvs((size, n), random_state=rng) draws all the errors, and "
        "stats.linregress gives one row's slope and standard error to compare with.",
        "With x centred on 0, the slopes are y @ x / (x @ x). A slope's se² is the sum of its "
        "squared residuals over (n - 2) (x @ x). Give study a design in which n has a list and "
        "errors has a dictionary from labels to laws, and pass on replications and rng.",
        'Reread Chapter 20, "A study with a design" and "Regression with other errors".',
    ],
)


@design.part(points=0.9)
def the_responses(cases, responses):
    low = cases.number(1, 9)
    laws = {
        "stats.norm()": stats.norm(),
        "stats.expon()": stats.expon(),
        "stats.cauchy()": stats.cauchy(),
        f"stats.uniform({low}, 0.01)": stats.uniform(low, 0.01),  # so narrow that the line shows
    }

    def responses_less_line(rng, size, n, errors):
        y = grading.result_of(responses, (size, n, laws[errors]), rng=rng, shape=(size, n))
        return y - np.linspace(1, 3, n)

    def errors_in_responses(rng, size, n, errors):
        return responses_less_line(rng, size // n + 1, n, errors).ravel()[:size]

    responses_less_line(cases.rng, 1, 3, "stats.norm()")
    case, own = (4, "stats.norm()"), "Each point needs an error of its own."
    grading.check_rng(responses_less_line, case, size=10)
    grading.check_independence(responses_less_line, case, size=600, columns=4, hint=own)
    # The long run is Cauchy's, whose tails show a cut at a fixed value as well as at a quantile.
    sizes = [(5, 2_000), (3, 2_000), (80, 20_000), (cases.integer(6, 79), 500)]
    for errors, (n, size) in zip(laws, sizes, strict=True):
        grading.check_law(
            errors_in_responses,
            laws[errors],
            (n, errors),
            size=size,
            mistakes={"The errors must come from the law that is given.": stats.norm()},
            hint="Each response is 1 + 2 x plus an error, and x runs from 0 to 1 inclusive.",
        )
    grading.check_counts(errors_in_responses, stats.norm(), case, size=12, hint=own)


@design.part(points=1)
def the_fit(cases, fit):
    names = ["slope", "low", "high"]

    def results_of_fit(y):
        result = grading.result_of(fit, (y,))
        keys = result.keys() if hasattr(result, "keys") else []
        assert set(names) <= set(keys), "fit must return a dictionary of slope, low and high."
        sizes = [np.size(result[name]) for name in names]
        assert sizes == [len(y)] * 3, (
            f"For {len(y)} rows, fit gave arrays of the sizes {sizes}. Each needs an entry a row."
        )
        return np.column_stack([np.ravel(result[name]) for name in names])

    shapes = [(3, 3), (1, cases.integer(6, 12)), (4, cases.integer(13, 79)), (2, 80)]
    drawn = [
        cases.rng.normal(np.linspace(1, end, n), 2, (size, n))
        for end, (size, n) in zip([3, -9, 9, 1], shapes, strict=True)
    ]
    for y in [np.array([[1.2, 1.1, 2.6, 2.2, 3.4], [0.3, 2, 1.7, 3.1, 2.4]]), *drawn]:
        size, n = y.shape
        lines = [stats.linregress(np.linspace(0, 1, n), row) for row in y]
        slopes = np.array([[line.slope] for line in lines])
        steps, t = np.outer([line.stderr for line in lines], [0, -1, 1]), stats.t.ppf(0.975, n - 2)
        multipliers = {
            "That is the normal quantile. A small sample needs Student's.": special.ndtri(0.975),
            "A line uses up two degrees of freedom, in the quantile too.": stats.t.ppf(
                0.975, n - 1
            ),
            "Divide the squared residuals by n - 2.": t * math.sqrt((n - 2) / (n - 1)),
        }
        grading.check_value(
            results_of_fit,
            slopes + t * steps,
            (y,),
            tolerance=0.001,
            names=[f"{name} of row {row}:" for row in range(size) for name in names],
            mistakes={cause: slopes + each * steps for cause, each in multipliers.items()},
            hint="Take n from the shape of y. stats.linregress gives one row's slope and se.",
        )


def law_of_slope(n, errors):
    """Its error is a weighted sum. Normal scales add in squares, and Cauchy scales simply add."""
    x = np.linspace(-0.5, 0.5, n)
    weights = x / (x @ x)
    if errors == "normal":
        return stats.norm(2, np.linalg.norm(weights))
    return stats.cauchy(2, abs(weights).sum())


@design.part(points=0.9)
def the_study(cases, slope_study):
    conditions = list(itertools.product([5, 20, 80], ["normal", "Cauchy"]))

    def slopes_by_condition(rng, replications):
        result = grading.result_of(slope_study, (replications,), rng=rng)
        assert hasattr(result, "estimates"), "slope_study must return the result of study itself."
        missing = {"n", "errors", "slope", "low", "high"} - set(result.estimates)
        assert not missing, f"The table of slope_study has no column {min(missing)!r}."
        groups = result.estimates.groupby(["n", "errors"], observed=True).slope
        sizes = groups.size().to_dict()
        assert sizes == dict.fromkeys(conditions, replications), (
            f"slope_study must make the {replications} replications that it is asked for in each "
            "of six conditions: n is 5, 20 or 80, and errors is labelled 'normal' or 'Cauchy'. "
            f"It made {sizes}."
        )
        return {condition: groups.get_group(condition).to_numpy() for condition in conditions}

    def slopes_from_slope_study(rng, size, n, errors):
        return slopes[n, errors]

    grading.check_rng(slopes_by_condition, size=5)
    replications = cases.integer(200, 250)
    slopes = slopes_by_condition(cases.rng, replications)
    hint = "Are responses and fit right, and does each label have its standard law?"
    for n, errors in conditions:
        grading.check_law(
            slopes_from_slope_study,
            law_of_slope(n, errors),
            (n, errors),
            size=replications,
            mistakes={hint: law_of_slope(n, "Cauchy" if errors == "normal" else "normal")},
            hint=hint,
        )


def check_ratio(answer, errors):
    few, many = (np.ptp(law_of_slope(n, errors).interval(0.5)) for n in (5, 80))
    grading.check_number(
        answer,
        grading.conceal(many / few),
        name=f"{errors.lower()}_ratio",
        tolerance=0.1,
        hint="Subtract the lower quartile from the upper, and put n = 80 on top.",
    )


@design.part(points=0.1)
def the_normal_ratio(cases, normal_ratio):
    check_ratio(normal_ratio, "normal")


@design.part(points=0.1)
def the_cauchy_ratio(cases, cauchy_ratio):
    check_ratio(cauchy_ratio, "Cauchy")
