"""The checks and hints of Lab 7. This file gives the answers away."""

import itertools
import math
from collections import Counter

import numpy as np
from scipy import special, stats

from mclab import grading

# 1. Resample

resample = grading.Exercise(
    "resample",
    hints=[
        "Make one resample first. Which row numbers can be picked, and how many picks are there?",
        "With n = len(data), data[rng.integers(n, size=n)] is one resample, of numbers or of "
        "rows. Make a fresh one for each of the `size` replicates.",
        'Reread Chapter 21, "The plug-in principle".',
    ],
)


def quarters(cases, n, low=-20, high=20):
    """Multiples of 1/4, whose sums have no rounding error."""
    return cases.rng.integers(4 * low, 4 * high, n, endpoint=True) / 4


def law_of_total(values, picks, divisor=1):
    """The exact law of the total of picks with replacement from multiples of 1/4."""
    one = np.bincount((4 * (values - values.min())).astype(int)) / len(values)
    law = np.ones(1)
    for _ in range(picks):
        law = np.convolve(law, one)
    return {(picks * values.min() + k / 4) / divisor: p for k, p in enumerate(law) if p}


def first_value(x):
    return x[0]


def rows_kept_whole(rows):
    rows = np.asarray(rows)
    assert rows.shape == (4, 2), f"a resample has shape {rows.shape}, but the data have (4, 2)"
    return np.sum(rows[:, 1] == 10 * rows[:, 0])


@resample.part(points=1)
def the_replicates(cases, bootstrap_replicates):
    three = np.array([1, 10, 100])  # the digits of a total count the picks
    with grading.by_hand("bootstrap"):
        grading.check_rng(bootstrap_replicates, (three, first_value), size=20)
    hint = "A resample has len(data) observations, and each can be any of the data's."
    grading.check_law(
        bootstrap_replicates,
        law_of_total(three, 3),
        (three, np.sum),
        size=2_000,
        mistakes={"Every resample is the data again. Draw with replacement.": {111: 1}},
        hint=hint,
    )
    grading.check_law(
        bootstrap_replicates,
        {4: 1},
        (np.outer([1, 2, 4, cases.integer(5, 20)], [1, 10]), rows_kept_whole),
        size=100,
        mistakes={"The columns are resampled separately. Draw row numbers.": stats.binom(4, 1 / 4)},
    )
    eight = cases.rng.choice(np.arange(-80, 81), 8, replace=False) / 4
    grading.check_independence(bootstrap_replicates, (eight, np.sum), size=2_000)

    # Each resample can have the right law while the picks of a whole call are tied together.
    def totals_of_bootstrap_replicates(rng, calls, size, data, statistic):
        case = (size, data, statistic)
        return [
            grading.result_of(bootstrap_replicates, case, shape=(size,), rng=rng).sum()
            for _ in range(calls)
        ]

    balanced = "Over a call, every observation is used equally often. Let each pick be free."
    grading.check_law(
        totals_of_bootstrap_replicates,
        law_of_total(three, 10 * 3),
        (10, three, np.sum),
        size=500,
        mistakes={balanced: {10 * 111: 1}},
        hint="Do the resamples of one call share picks? Draw each afresh from the data.",
    )
    grading.check_law(
        totals_of_bootstrap_replicates,
        law_of_total(three, 3),
        (1, three, np.sum),
        size=200,
        hint="The first replicate comes from a resample too, not from the data as they stand.",
    )
    grading.check_counts(bootstrap_replicates, law_of_total(three, 3), (three, np.sum))
    for data, statistic, size in [
        (eight, np.sum, 30_000),
        (np.array([cases.integer(1, 9), 0, 0, 0]), np.mean, 1_000),
        (quarters(cases, 1), np.sum, 100),
        (np.sort(quarters(cases, 50)), np.mean, 500),
        (quarters(cases, (cases.integer(5, 15), 2)), np.sum, 1_000),
        (quarters(cases, (2, 4)), np.sum, 500),
        (np.outer([1, 0, 1, 1], [1, 2, cases.choice([4, 5, 7])]), np.mean, 500),  # repeated rows
    ]:
        n, divisor = len(data), data.size if statistic is np.mean else 1
        law = law_of_total(data.reshape(n, -1).sum(axis=1), n, divisor)
        grading.check_law(bootstrap_replicates, law, (data, statistic), size=size, hint=hint)


# 2. A bootstrap without random numbers

ideal = grading.Exercise(
    "ideal",
    hints=[
        "List the four resamples of two numbers by hand, with the statistic on each. For the "
        "schools, how likely is a single pick to miss a given one?",
        "Put the statistic of every tuple from itertools.product in an array. Its .std() has the "
        "divisor that a population needs. A school is left out if 15 independent picks all miss.",
        'Reread Chapter 21, "The plug-in principle" and "Where the bootstrap fails".',
    ],
)


@ideal.part(points=1.8)
def the_exact_pair(cases, ideal_bootstrap):
    for x, statistic in [
        (np.array([1.0, 2, 6]), np.var),
        (quarters(cases, 3), np.mean),
        (cases.rng.choice(20, 3, replace=False)[[0, 1, 0, 2]], np.max),  # with a tie
        (cases.rng.integers(-20, 20, 4), np.std),
        (quarters(cases, 5), np.median),
        (quarters(cases, 2), np.min),
        (quarters(cases, 1), np.mean),
    ]:
        n = len(x)
        unordered = list(itertools.combinations_with_replacement(range(n), n))
        orders = [len(set(itertools.permutations(picks))) for picks in unordered]
        errors = np.array([statistic(x[list(picks)]) for picks in unordered]) - statistic(x)
        bias = np.average(errors, weights=orders)
        se = np.average((errors - bias) ** 2, weights=orders) ** 0.5
        grading.check_value(
            ideal_bootstrap,
            (bias, se),
            (x, statistic),
            tolerance=1e-4,
            names=["bias", "se"],
            mistakes={
                "Nothing is estimated here: divide by the number of resamples, not one fewer.": (
                    (bias, se * math.sqrt(n**n / max(n**n - 1, 1)))
                ),
                "Measure the spread about the mean over all resamples, not about the estimate.": (
                    (bias, math.hypot(bias, se))
                ),
                "Unordered resamples are not equally likely. List every order.": (
                    (errors.mean(), errors.std())
                ),
            },
            hint="List all n**n resamples, even if some values of x are equal.",
        )


@ideal.part(points=0.2)
def the_share_left_out(cases, share_left_out):
    grading.check_number(
        share_left_out,
        grading.conceal(stats.binom.pmf(0, 15, 1 / 15)),
        name="share_left_out",
        tolerance=0.001,
        mistakes={"That is the limit for a large sample. Here n is 15.": math.exp(-1)},
        hint="How likely is one draw to miss the school? And all the draws?",
    )


# 3. Two kinds of error

slope = grading.Exercise(
    "slope",
    hints=[
        "The bootstrap bias is the mean of the replicates minus `value`. If the replicates run "
        "high, should the corrected estimate be above `value`, or below it?",
        "se is the replicates' standard deviation. With d = replicates - replicates.mean(), the "
        "kurtosis is mean(d**4) / mean(d**2)**2. For slope_se, make the slope a function of "
        "`rows`, and give it to your bootstrap_replicates in a cell of your own.",
        'Reread Chapter 21, "How many resamples?".',
    ],
)


def skewed(cases, m, side):
    """Random numbers with mean 0 and sd 1, whose long tail is on the right if side is 1."""
    return side * stats.zscore(cases.rng.gamma(cases.number(1.5, 4), size=m))


def bootstrap_runs(cases):
    """Estimates with their replicates, which are skewed either way and biased either way."""
    for value, sd, m, side, lean in [
        (cases.number(2, 9), cases.number(1.5, 2.5), 20_000, 1, 1),
        (cases.number(-9, -1), cases.number(0.5, 1.5), cases.integer(5_000, 19_999), -1, 1),
        (0.0, 3, 2_000, 1, -1),
        (10.0, 0.2, 20_000, -1, -1),
    ]:
        yield value, value + sd * (skewed(cases, m, side) + lean * cases.number(0.2, 0.4))
    with_ties = cases.rng.beta(2, 3, 9_999).round(3)  # and with a kurtosis below 3
    yield -10.0, -10 + cases.number(1.5, 2.5) * stats.zscore(with_ties)


@slope.part(points=1.8)
def the_summary(cases, summarise):
    for value, replicates in bootstrap_runs(cases):
        m, _, centre, variance, _, excess = stats.describe(replicates)
        estimate, se = 2 * value - centre, variance**0.5
        unit = se / math.sqrt(4 * m)
        error = unit * math.sqrt(excess + 2)
        grading.check_value(
            summarise,
            (estimate, se, error),
            (value, replicates),
            tolerance=0.0002,
            relative=0.005,
            names=["estimate", "se", "Monte Carlo error"],
            mistakes={
                "The bias is added. Replicates that run high say that the estimate does too.": (
                    (centre, se, error)
                ),
                "That is the bias itself. Take it off the estimate.": (centre - value, se, error),
                "SciPy's kurtosis has 3 taken off, unless you pass fisher=False.": (
                    (estimate, se, unit * math.sqrt(abs(excess - 1)))
                ),
                "The kurtosis is 3 for a normal law. Compute that of the replicates.": (
                    (estimate, se, unit * math.sqrt(2))
                ),
            },
            hint="The bias and the central moments use the replicates' mean. The standard error "
            "is the SD of the replicates, and is not divided by anything.",
        )


SLOPE_SE = 0.0852  # from a long simulation, as the 15¹⁵ resamples cannot be listed


@slope.part(points=0.2)
def the_slope_se(cases, slope_se):
    grading.check_number(
        slope_se,
        grading.conceal(SLOPE_SE),
        name="slope_se",
        tolerance=0.006,
        hint="Resample whole rows of the 15 schools, and take the SD of the slopes per 100 points.",
    )


# 4. Leave one out

jackknife = grading.Exercise(
    "jackknife",
    hints=[
        "First make the array of the n leave-one-out values, and print it for a small sample. "
        "Do that for the median of 1, 2, 3, 4, 5 as well, and then of 1 to 7.",
        "np.delete(data, i, axis=0) is the data without observation i. Take the mean of the n "
        "values from each of them, square, add up, multiply by (n - 1) / n, and take the root.",
        'Reread Chapter 21, "The jackknife" and "Exercise 21.3: The jackknife and the median".',
    ],
)


def correlation(rows):
    rows = np.asarray(rows)
    return np.corrcoef(rows[:, 0], rows[:, 1])[0, 1]


@jackknife.part(points=1.8)
def the_standard_error(cases, jackknife_se):
    with_ties = np.array([4, cases.integer(5, 12), 4, 1, 4, cases.integer(25, 40)])
    for data, statistic in [
        (np.array([1.0, 2, 6, 11]), np.mean),
        (with_ties, np.std),
        (cases.rng.normal(size=(cases.integer(6, 30), 2)).cumsum(axis=1), correlation),
        (cases.rng.normal(0, 5, 2 * cases.integer(2, 10) + 1), np.median),
        (cases.rng.normal(0, 5, (3, 4)), np.max),
        (cases.rng.normal(0, 5, (3, 3))[[0, 1, 0, 2]], np.mean),  # a repeated row
        (cases.rng.normal(0, 5, 2), np.mean),
        (cases.rng.exponential(5, 50), np.var),
    ]:
        n = len(data)
        values = np.array([statistic(data[others]) for others in ~np.eye(n, dtype=bool)])
        se = math.sqrt((n - 1) / 2 * np.mean(np.subtract.outer(values, values) ** 2))
        mistakes = {
            "That is the SD of the leave-one-out values. They vary far less than estimates "
            "from fresh samples, hence the factor.": values.std(),
            "Is a variance with the divisor n - 1 multiplied by n - 1?": values.std() * n**0.5,
            "Centre the values on their own mean, not on the full estimate.": (
                math.sqrt((n - 1) * np.mean((values - statistic(data)) ** 2))
            ),
        }
        with grading.by_hand("jackknife"):
            grading.check_value(
                jackknife_se,
                se,
                (data, statistic),
                tolerance=1e-4,
                mistakes=mistakes,
                hint="Leave out one position at a time, even if its value occurs again.",
            )


@jackknife.part(points=0.2)
def the_distinct_medians(cases, distinct_medians):
    medians = {np.median(np.delete(np.arange(101), i)) for i in range(101)}
    grading.check_number(
        distinct_medians,
        grading.conceal(len(medians)),
        name="distinct_medians",
        hint="Try it on 1, 2, 3, 4, 5. The median of an even number of values is a midpoint.",
    )


# 5. Three intervals from one histogram

intervals = grading.Exercise(
    "intervals",
    hints=[
        "A level of 0.95 leaves how much in each tail? For the basic interval, write down "
        "q_low - value ≤ value - θ ≤ q_high - value, and get θ alone in the middle.",
        "np.quantile(replicates, [(1 - level) / 2, (1 + level) / 2]) gives q_low and q_high. The "
        "basic interval is their mirror image in `value`, so the ends change places. The normal "
        "one is centred on value - bias, and stats.norm.ppf is Φ⁻¹.",
        'Reread Chapter 21, "Five intervals".',
    ],
)
HISTOGRAM = "Mark the estimate and your two ends on a histogram of the replicates."
HALF = "Each tail gets only half of 1 - level."
FIXED = "That is the 95% interval. Is `level` used?"


def levels(cases):
    return [0.95, cases.number(0.6, 0.85), 0.99, 0.5, cases.integer(86, 93) / 100 + 0.008]


def tails(level):
    return np.array([1 - level, 1 + level]) / 2


def check_quantiles(function, args, right, mistakes, hint):
    """Check two ends that are quantiles. `right` and each mistake are a pair (values, shares)."""
    found = grading.result_of(function, args, shape=(2,))

    def ends(values, shares):
        """By the student's definition if it is a usual one: all lie within two ranks of NumPy's."""
        nearby = np.add.outer([-2 / (len(values) - 1), 2 / (len(values) - 1)], shares).clip(0, 1)
        least, most = np.quantile(values, nearby)
        is_usual = (least - 0.005 <= found) & (found <= most + 0.005)
        return np.where(is_usual, found, np.quantile(values, shares))

    grading.check_value(
        function,
        ends(*right),
        args,
        tolerance=0.005,
        names=["low", "high"],
        mistakes={text: ends(*wrong) for text, wrong in mistakes.items()},
        hint=hint,
    )


@intervals.part(points=0.6)
def the_percentile_interval(cases, percentile_interval):
    for (value, replicates), level in zip(bootstrap_runs(cases), levels(cases), strict=True):
        mistakes = {
            HALF: (replicates, [1 - level, level]),
            "np.percentile takes per cent, and np.quantile takes fractions.": (
                (replicates, tails(level) / 100)
            ),
            FIXED: (replicates, tails(0.95)),
        }
        case, right = (value, replicates, level), (replicates, tails(level))
        check_quantiles(percentile_interval, case, right, mistakes, HISTOGRAM)


@intervals.part(points=0.7)
def the_basic_interval(cases, basic_interval):
    for (value, replicates), level in zip(bootstrap_runs(cases), levels(cases), strict=True):
        mirrored = 2 * value - replicates
        mistakes = {
            "That is the percentile interval. The truth is the estimate minus the error.": (
                (replicates, tails(level))
            ),
            "Reflect about the estimate, not about the mean of the replicates.": (
                (2 * replicates.mean() - replicates, tails(level))
            ),
            HALF: (mirrored, [1 - level, level]),
            FIXED: (mirrored, tails(0.95)),
        }
        case, right = (value, replicates, level), (mirrored, tails(level))
        check_quantiles(basic_interval, case, right, mistakes, HISTOGRAM)


@intervals.part(points=0.7)
def the_normal_interval(cases, normal_interval):
    for (value, replicates), level in zip(bootstrap_runs(cases), levels(cases), strict=True):
        bias, se = replicates.mean() - value, replicates.std(ddof=1)
        reach = special.ndtri(tails(level)) * se
        grading.check_value(
            normal_interval,
            value - bias + reach,
            (value, replicates, level),
            tolerance=0.005,
            names=["low", "high"],
            mistakes={
                "The bias has not been taken off.": value + reach,
                "The bias is added, not taken off.": value + bias + reach,
                HALF: value - bias + special.ndtri([1 - level, level]) * se,
                FIXED: value - bias + special.ndtri(tails(0.95)) * se,
            },
            hint=HISTOGRAM,
        )


# 6. Find the bugs: the studentized interval

studentized = grading.Exercise(
    "studentized",
    hints=[
        "Simplify the function on paper: which interval does it really return? One bug hides in "
        "a large sample, and the other in a symmetric one.",
        "In T, the mean and s come from the same sample. Do they in the code's t? Then solve "
        "low ≤ (mean - μ) / se ≤ high for μ, and watch the directions of the inequalities.",
        'Reread Chapter 21, "Five intervals".',
    ],
)


def samples_with_resamples(cases):
    x = np.array([1.0, 2, 4, 7, 16])
    yield x, np.array(list(itertools.product(x, repeat=5)))
    for n, side in [(cases.integer(6, 12), -1), (5, 1), (50, 1), (cases.integer(13, 49), -1)]:
        # Distinct values, so that no resample's standard deviation is next to nothing.
        x = np.sort(cases.rng.exponential(5, n)).round(1) + np.arange(n) / 10
        x = cases.rng.permutation(cases.integer(-10, 10) + side * x)
        # Uneven chances set the mean of the resamples apart from that of the sample.
        chances = np.where(x > x.mean(), 1.3, 1)
        yield x, cases.rng.choice(x, (cases.integer(3_000, 5_000), n), p=chances / chances.sum())


@studentized.part(points=2)
def the_studentized_interval(cases, studentized_interval):
    for (x, resamples), level in zip(samples_with_resamples(cases), levels(cases), strict=True):
        resamples = resamples[np.ptp(resamples, axis=1) > 0]
        t = stats.ttest_1samp(resamples, x.mean(), axis=1).statistic
        ends, means = x.mean() - t * stats.sem(x), resamples.mean(axis=1)
        mistakes = {
            "That is the percentile interval: se cancels, and both bugs remain.": (
                (means, tails(level))
            ),
            "That is the basic interval. What does T divide by, in a resample?": (
                (2 * x.mean() - means, tails(level))
            ),
            "The table of T is right. Now solve low ≤ T ≤ high for μ.": (
                (2 * x.mean() - ends, tails(level))
            ),
            HALF: (ends, [1 - level, level]),
            FIXED: (ends, tails(0.95)),
        }
        hint = (
            "Centre each T on the mean of x. Use the same formula for the standard error in the "
            "sample and in each resample."
        )
        case, right = (x, resamples, level), (ends, tails(level))
        check_quantiles(studentized_interval, case, right, mistakes, hint)


# 7. BCa

bca = grading.Exercise(
    "bca",
    hints=[
        "Work in four steps, and print each: z0, then a, then the two new levels, and last the "
        "replicates' quantiles at those levels. Φ is stats.norm.cdf, and Φ⁻¹ is stats.norm.ppf.",
        "The share is np.mean(replicates < value) + np.mean(replicates == value) / 2, and d is "
        "left_out.mean() - left_out. Note that z0 appears three times in each new level.",
        'Reread Chapter 21, "Five intervals".',
    ],
)


def bca_levels(z0, a, level):
    z = z0 + special.ndtri(tails(level))
    return special.ndtr(z0 + z / (1 - a * z))


def other_corrections(value, replicates, z0, a, level):
    below, up_to = special.ndtri([np.mean(replicates < value), np.mean(replicates <= value)])
    return {
        "The acceleration has the wrong sign. Which way round is d?": bca_levels(z0, -a, level),
        "The acceleration is left out.": bca_levels(z0, 0, level),
        "The bias correction has the wrong sign. Count the replicates below.": (
            bca_levels(-z0, a, level)
        ),
        "The bias correction is left out.": bca_levels(0, a, level),
        "The bias correction also stands in front of the fraction.": (
            special.ndtr(special.ndtri(bca_levels(z0, a, level)) - z0)
        ),
        "Some replicates equal the estimate. Count half of them, not none.": (
            bca_levels(below, a, level)
        ),
        "Some replicates equal the estimate. Count half of them, not all.": (
            bca_levels(up_to, a, level)
        ),
    }


@bca.part(points=2)
def the_bca_interval(cases, bca_interval):
    # At the highest levels z0 and a pull opposite ways, so no end rests on the last few replicates.
    for level, share_below, side, n, m, tied in [
        (0.9, cases.number(0.38, 0.43), 1, cases.integer(6, 10), 20_000, 0),
        (cases.number(0.6, 0.85), cases.number(0.35, 0.43), -1, 20, 9_999, cases.number(0.1, 0.3)),
        (0.5, cases.number(0.6, 0.7), 1, 5, 2_000, 0),
        (0.99, cases.number(0.6, 0.65), -1, 50, 20_000, 0),
        (0.95, 0.5, 1, cases.integer(11, 49), 20_000, cases.number(0.1, 0.3)),
    ]:
        spread = cases.number(1, 3) * skewed(cases, m, side)
        low, middle, high = np.quantile(spread, share_below + np.array([-0.5, 0, 0.5]) * tied)
        spread[(low < spread) & (spread < high)] = middle
        # After rounding, a replicate either equals the estimate or clearly differs from it.
        value = cases.number(-10, 10)
        replicates = (value + spread - middle).round(3)
        left_out = value + cases.rng.normal(0.1, 0.05, n)
        left_out[cases.integer(0, n - 1)] -= side * cases.number(0.4, 0.6)  # one strong pull
        z0 = special.ndtri((1 - np.sign(replicates - value).mean()) / 2)
        a = -stats.skew(left_out) / (6 * math.sqrt(n))
        others = other_corrections(value, replicates, z0, a, level)
        check_quantiles(
            bca_interval,
            (value, replicates, left_out, level),
            (replicates, bca_levels(z0, a, level)),
            {text: (replicates, shares) for text, shares in others.items()},
            "Print z0, a and the two new levels. Is d taken from the mean of left_out?",
        )


# 8. Investigation: is 95% really 95%?

coverage = grading.Exercise(
    "coverage",
    hints=[
        "One verdict takes three steps: draw a sample, get its interval, and compare the ends "
        "with the mean of the population. When is the whole interval below that mean?",
        "Each time round, x = rng.choice(population, n) and low, high = interval(rng, x). The "
        "verdict is -1 if high < truth, and 1 if low > truth. To try A to D, write each as a "
        "function of (rng, x) that resamples x and calls your answer to exercise 5 or 6.",
        'Reread Chapter 21, "Which one keeps its promise?".',
    ],
)


def mean_give_or_take_1(rng, x):
    centre = sum(x) / len(x)
    return centre - 1, centre + 1


def anywhere(rng, x):
    return np.sort(rng.uniform(-8, 8, 2))


def random_reach(rng, x):
    return np.mean(x) - 4 * rng.random(), np.mean(x) + 4 * rng.random()


def just_to_one_side(rng, x):
    return np.sort(np.mean(x) + rng.choice([-1, 1]) * np.array([0.001, 1]))


def law_of_verdict(population, n, reach=1):
    """For the sample's mean ± reach. Ties are exact if the population's size is a power of 2."""
    law, truth = Counter(), population.mean()
    for centre, p in law_of_total(population, n, n).items():
        law[int(centre - reach > truth) - int(centre + reach < truth)] += p
    return law


@coverage.part(points=2.7)
def the_test_bench(cases, verdicts):
    grading.check_rng(verdicts, (np.array([-5.0, 1]), 2, anywhere), size=40)
    grading.check_law(
        verdicts,
        {-1: 0.5, 1: 0.5},
        (np.full(2, cases.integer(-20, 20) + 1 / 3), 2, just_to_one_side),
        size=200,
        hint="Take both ends from one call of `interval`, and do not round them or the truth.",
    )
    hint = "Draw a fresh sample of n for each verdict. Both ends belong to the interval."
    lopsided = (np.array([0.0, 0, 0, 8]), 3)
    grading.check_law(
        verdicts,
        law_of_verdict(*lopsided),
        (*lopsided, mean_give_or_take_1),
        size=2_000,
        mistakes={
            "The signs are swapped: -1 is for an interval below the truth.": (
                law_of_verdict(-lopsided[0], 3)
            ),
            "The truth is the mean of the population, not of the sample.": {0: 1},
            "Draw each sample with replacement.": {-1: 1 / 4, 0: 3 / 4},
        },
        hint=hint,
    )
    grading.check_independence(verdicts, (*lopsided, mean_give_or_take_1), size=2_000)
    touching = cases.integer(-20, 20) + np.array([4, 0, 2, 2])
    two_far_out = cases.rng.permutation(np.append(quarters(cases, 1_022, 0, 1), [-20, 20]))
    for population, n, size in [
        (touching, 2, 1_000),
        (quarters(cases, 2 ** cases.integer(3, 8), -6, 6), cases.integer(4, 12), 2_000),
        (quarters(cases, 16, -15, 15), 30, 500),
        (two_far_out, 1, 25_000),
    ]:
        grading.check_law(
            verdicts,
            law_of_verdict(population, n),
            (population, n, mean_give_or_take_1),
            size=size,
            mistakes={
                "An end that equals the truth covers it.": law_of_verdict(population, n, 1 - 1e-9)
            },
            hint=hint,
        )
    gap = cases.number(2.2, 3.4)  # from either value to the truth, which an end reaches by chance
    pair, miss = np.array([-gap, gap]) + cases.integer(-20, 20), gap / 8
    law = {-1: miss, 0: 1 - 2 * miss, 1: miss}
    grading.check_law(verdicts, law, (pair, 1, random_reach), size=2_000, hint=hint)
    grading.check_counts(verdicts, {-1: 0.5, 1: 0.5}, (pair, 1, mean_give_or_take_1))


PERCENTILE_COVERAGE = 0.764  # from a long simulation


@coverage.part(points=0.1)
def the_percentile_coverage(cases, percentile_coverage):
    grading.check_number(
        percentile_coverage,
        grading.conceal(PERCENTILE_COVERAGE),
        name="percentile_coverage",
        tolerance=0.07,
        mistakes={"That is about what the interval promises. Measure what it delivers.": 0.95},
        hint="Take samples of 10 from all_claims, and find the share of verdicts that are 0.",
    )


@coverage.part(points=0.1)
def the_usual_miss(cases, usual_miss):
    hint = "Count the verdicts of each kind."
    grading.check_number(usual_miss, grading.conceal(-1), name="usual_miss", hint=hint)


@coverage.part(points=0.1)
def the_advice(cases, advice):
    hint = "Write each as a function of (rng, x), and put it on your test bench."
    grading.check_choice(advice, "D", name="advice", hint=hint)


# 9. Investigation: the interval that is never right

maximum = grading.Exercise(
    "maximum",
    hints=[
        "A replicate equals M when the resample holds the longest wait at least once. Can a "
        "replicate be larger than M? Can M be as large as θ?",
        "A parametric resample is rng.uniform(0, x.max(), len(x)). For the limit, let r be the "
        "0.05 quantile of the replicates over M. Then M / θ ≥ r with probability 0.95.",
        'Reread Chapter 21, "The parametric bootstrap" and "Where the bootstrap fails".',
    ],
)


def law_of_maximum(x):
    return stats.powerlaw(len(x), scale=x.max())


def other_maxima(x):
    n, values = len(x), np.unique(x)
    steps = np.diff(np.mean(x[:, None] <= values, axis=0) ** n, prepend=0)
    mistakes = {
        "Those are ordinary resamples. Draw from the fitted uniform law.": (
            dict(zip(values, steps, strict=True))
        ),
        "Those are single waits. Take the largest of len(x).": stats.uniform(0, x.max()),
    }
    if np.ptp(x):
        shifted = stats.powerlaw(n, x.min(), np.ptp(x))
        mistakes["The model starts at 0, not at the smallest value."] = shifted
    return mistakes


@maximum.part(points=1.7)
def the_maxima(cases, parametric_maxima):
    def waits(n):
        return cases.rng.uniform(0.1, cases.number(1, 60), n).round(2)

    three, one, several = np.array([3, 5, 2]), waits(1), waits(cases.integer(4, 9))
    with grading.by_hand("bootstrap"):
        grading.check_rng(parametric_maxima, (three,), size=20)
    tied = waits(2)[[0, 1, 0, 1]]
    for x, size in [
        (three, 5_000),
        (several, 40_000),
        (one, 5_000),
        (tied, 2_000),
        (waits(50), 2_000),
    ]:
        grading.check_law(
            parametric_maxima,
            law_of_maximum(x),
            (x,),
            size=size,
            mistakes=other_maxima(x),
            hint="Each resample is len(x) uniform draws between 0 and the largest value of x.",
        )
    grading.check_independence(parametric_maxima, (several,), size=2_000)
    for x in (one, several):
        grading.check_counts(parametric_maxima, law_of_maximum(x), (x,))


@maximum.part(points=0.1)
def the_share_stuck(cases, share_stuck):
    grading.check_number(
        share_stuck,
        grading.conceal(stats.binom.sf(0, 8, 1 / 8)),
        name="share_stuck",
        tolerance=0.001,
        mistakes={"That is the limit for a large sample. Here n is 8.": 1 - math.exp(-1)},
        hint="How likely is a resample to miss the longest wait?",
    )


@maximum.part(points=0.1)
def the_chance_of_cover(cases, chance_of_cover):
    hint = "Put θ, M and the largest possible replicate in order."
    grading.check_number(chance_of_cover, grading.conceal(0), name="chance_of_cover", hint=hint)


@maximum.part(points=0.1)
def the_upper_limit(cases, upper_limit):
    longest, ratio = 12.6, stats.powerlaw(8)
    grading.check_number(
        upper_limit,
        grading.conceal(longest / ratio.ppf(0.05)),
        name="upper_limit",
        tolerance=0.15,
        mistakes={
            "That treats the difference θ - M as if its law were fixed. Use the ratio.": (
                longest * (2 - ratio.ppf(0.05))
            ),
            "The lower end cannot miss, so the upper end gets the whole 5%.": (
                longest / ratio.ppf(0.025)
            ),
        },
        hint="If M / θ is at least r, then θ is at most what?",
    )


# 10. Find the bugs: a permutation test

shuffle = grading.Exercise(
    "shuffle",
    hints=[
        "Print the first of the author's p-values: can 999 deals justify it? Try two groups in "
        "which every value is 5. And print one `dealt` beside `pooled`.",
        "A deal uses every value once, as rng.permutation does. A tie is at least as large. And "
        "the observed deal is itself one of the deals, both above and below the line.",
        'Reread Chapter 21, "Permutation tests".',
    ],
)


def gap_in_means(x, y):
    return sum(x) / len(x) - sum(y) / len(y)


def gap_in_ranges(x, y):
    return (max(x) - min(x)) - (max(y) - min(y))


def share_as_large(x, y, statistic):
    """The share of all the splits whose statistic is at least the observed one."""
    pooled = np.append(x, y)
    splits = map(list, itertools.combinations(range(len(pooled)), len(x)))
    values = np.array([statistic(pooled[first], np.delete(pooled, first)) for first in splits])
    return np.mean(values > statistic(x, y) - 1e-6)


def law_of_p(deals, share):
    """When each deal is counted with probability `share`."""
    chances = stats.binom.pmf(range(deals + 1), deals, share)
    return dict(zip(np.linspace(1 / (deals + 1), 1, deals + 1), chances, strict=True))


def two_groups(cases, sizes, statistic):
    """Groups of tenths with a middling p-value, which a wrong way of dealing can move."""
    while True:
        x, y = (cases.rng.integers(-20, 20, n) / 10 for n in sizes)
        if 0.1 < share_as_large(x, y, statistic) < 0.7:
            return x, y, statistic


@shuffle.part(points=2)
def the_p_value(cases, permutation_pvalue):
    def repeated_permutation_pvalue(rng, calls, size, x, y, statistic):
        case = (size, x, y, statistic)
        return [
            grading.result_of(permutation_pvalue, case, shape=(), rng=rng) for _ in range(calls)
        ]

    def check(deals, groups, calls, mistakes=None, share=None):
        grading.check_law(
            repeated_permutation_pvalue,
            law_of_p(deals, share_as_large(*groups) if share is None else share),
            (deals, *groups),
            size=calls,
            mistakes=mistakes,
            hint="Make each deal afresh, with every split equally likely. Keep the sizes of the "
            "groups, use the statistic that is given, and count once each tie that rounding has "
            "broken.",
        )

    with grading.by_hand("permutation_test"):
        groups = (np.array([4.0]), np.array([1.0, 3, 5]), gap_in_means)
        grading.check_rng(permutation_pvalue, groups, size=50)
    zero = {
        "No p-value is 0. The observed deal counts too, above and below the line.": {0: 1},
        "The observed deal is counted above the line. Count it below too.": {1 / 19: 1},
    }
    # Only 1 split in 10¹⁷ is as extreme as this one.
    check(19, (np.arange(100.0, 130), np.arange(30.0), gap_in_means), 100, zero, share=0)
    ties = {"Every deal ties with the observed one. Is a tie at least as large?": {0.1: 1}}
    check(9, (np.full(2, 5.0), np.full(3, 5.0), gap_in_means), 100, ties)
    others = {
        "Values are drawn with replacement. A deal uses each once.": law_of_p(19, 1 / 9),
        "That is a two-sided test. Count only the large values.": law_of_p(19, 2 / 3),
    }
    check(19, (np.array([3]), np.array([1, 2]), gap_in_means), 400, others)
    tenths = np.array([0.1, 0.2, 0.3])
    for x in (tenths, tenths[::-1]):  # rounding puts the ties below the observed value, then above
        check(19, (x, x[::-1], gap_in_means), 300)
    # The observed value is negative, and both groups matter.
    kept = {"Every deal is counted. Are both groups taken from the deal?": {1: 1}}
    check(19, (np.array([0, 1]), np.array([5, 9]), gap_in_ranges), 100, kept)
    # A biased shuffle favours the early values for the first place.
    check(50, (np.array([5]), np.array([9, 8, 7, 6, 4, 3, 2, 1, 0]), gap_in_means), 200)
    check(1, (np.array([0.001]), np.array([0.0]), gap_in_means), 200)
    check(cases.integer(10, 30), two_groups(cases, (cases.integer(4, 6), 3), gap_in_ranges), 400)
    check(200, two_groups(cases, (2, cases.integer(3, 6)), gap_in_means), 100)
