"""The checks and hints of Lab 5. This file gives the answers away."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import integrate, optimize, special, stats

from mclab import grading

# What the exercises share

PAIR = ["estimate", "standard error"]
AS_STATED = {"tolerance": 1e-4, "relative": 1e-4}


class Law(NamedTuple):
    """What the checks need to know of one output."""

    mean: float
    sd: float
    kurtosis: float


def law_from_moments(m1, m2, m3, m4):
    variance = m2 - m1**2
    fourth = m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4
    return Law(m1, math.sqrt(variance), fourth / variance**2)


def law_by_quadrature(output, low, high, cells=1):
    """For the output at a uniform point. With several cells, only the spread within them counts.

    The kurtosis is then that of independent outputs whose sample variance is as unsteady.
    """
    nodes, weights = special.roots_sh_legendre(60)
    y = output(low + (high - low) * (np.arange(cells)[:, None] + nodes) / cells)
    means = y @ weights
    second, fourth = ((y - means[:, None]) ** power @ weights for power in (2, 4))
    kurtosis = np.mean(fourth + second**2) / second.mean() ** 2 - 1
    return Law(means.mean(), math.sqrt(second.mean()), kurtosis)


def check_centre(function, law, args, n=2_000, **feedback):
    """Long runs: the estimate and the reported standard error have the right values."""
    n = max(n, 100 * math.ceil(law.kurtosis))
    grading.check_estimate(
        function, law.mean, args, sd=law.sd, kurtosis=law.kurtosis, n=n, **feedback
    )


def check_spread(function, law, args, n=50, hint=""):
    """Many short runs: the estimate really varies by that standard error."""
    n = max(n, 10 * math.ceil(law.kurtosis))
    grading.check_scatter(
        function, law.mean, args, sd=law.sd, kurtosis=law.kurtosis, n=n, hint=hint
    )


def as_pair(function):
    """Let a function return an Estimate in place of (value, se)."""

    @functools.wraps(function)
    def unpacked(*args):
        result = function(*args)
        return (result.value, result.se) if hasattr(result, "se") else result

    return unpacked if callable(function) else function


def named(formula, function):
    """An integrand that the feedback shows by its formula."""

    def g(x):
        return function(np.asarray(x))

    g.__name__ = formula
    return g


def mean_and_error(y):
    return np.mean(y), np.std(y, ddof=1) / math.sqrt(len(y))


class WatchedRun:
    """One run of function(rng, n, g, *rest), with the points at which it called g, in order."""

    def __init__(self, cases, function, n, g, *rest, miscount):
        points = []

        def watched(x):
            points.extend(np.ravel(x))
            return g(x)

        args = (n, named(g.__name__, watched), *rest)
        rng = np.random.default_rng(cases.integer(0, 2**62))
        self.result = grading.result_of(as_pair(function), args, shape=(2,), rng=rng)
        self.points = np.unique(points)  # two of 500 uniform floats agree less than once in 10⁹
        name = getattr(function, "__name__", "function")
        self.label = f"{name}(rng, {n}, {g.__name__}, {', '.join(f'{x:g}' for x in rest)})"
        if self.points.size != n:
            seen = f"g called at {self.points.size:,} different points"
            cause = miscount if points else "Is the integrand fixed in the code? Call the given g."
            raise grading.failure(self.label, seen, f"{n} points", cause)

    def compare(self, value, se, values, errors):
        """The result must be what those points give. The dicts map a message to a mistake."""
        for name, seen, right, within, mistakes in zip(
            PAIR, self.result, (value, se), (se / 10, se / 20), (values, errors), strict=True
        ):
            if abs(seen - right) > within:
                known = [text for text, x in mistakes.items() if abs(seen - x) <= abs(x) / 25]
                cause = known[0] if known else f"Is the {name} computed from all of g's values?"
                expected = f"{right:.5g}, from the points at which g was called"
                raise grading.failure(self.label, f"{name} {seen:.5g}", expected, cause)


def check_ends(cases, function, rest, low, high, cells=1):
    """In one long run of function(rng, n, g, *rest), the points come near both ends of a cell."""
    points, n = [], 24_000

    def watched(x):
        points.extend(np.ravel(x))
        return np.exp(x)

    rng = np.random.default_rng(cases.integer(0, 2**62))
    grading.result_of(as_pair(function), (n, named("exp", watched), *rest), rng=rng)
    places = (np.array(points) - low) / (high - low) * cells % 1
    first, last = places.min(initial=1), places.max(initial=0)
    # So many points, in pairs or not, miss a thousandth at either end less than once in 10¹⁰.
    if first > 0.001 or last < 0.999:
        where = "each cell" if cells > 1 else "the interval"
        raise grading.failure(
            f"{function.__name__}(rng, {n}, exp, {', '.join(map(str, rest))})",
            f"points only from {first:.2%} to {last:.2%} of the way across {where}",
            f"points all over {where}",
            "Are the draws kept away from an end? They must be uniform on the whole width.",
        )


def check_all_miss(cases, function, args, label, why):
    """Fifty draws that all miss give the estimate 0, whatever the exact value."""
    rng = np.random.default_rng(cases.integer(0, 2**62))
    value, _ = grading.result_of(as_pair(function), (50, *args), shape=(2,), rng=rng)
    if value != 0:
        raise grading.failure(
            f"{function.__name__}(rng, n=50, {label})",
            f"estimate {value:.5g}",
            f"0, which is what 50 draws give {why}",
            "Is the value worked out by a formula, or is a number fixed in place of an argument?",
        )


def integrals(cases):
    """Integrands with their limits. Each is curved, so that antithetic pairs leave an error."""
    height, rate = cases.number(0.2, 1), cases.number(0.3, 0.6)
    falling = named(f"{height} - exp(-{rate} x)", lambda x: height - np.exp(-rate * x))
    return [
        (np.log, cases.number(0.2, 0.7), cases.number(2.5, 4.9)),
        (falling, cases.number(-4.9, -3.5), cases.number(-1.9, -0.1)),
        (np.cos, -5, 5),
        (np.exp, 4.5, 5),
    ]


def on_the_cube(cases):
    """An integrand for any dimension that is no product, and treats its first row differently."""
    a, b = cases.number(1, 5), cases.number(2, 4)
    return named(f"sqrt({a} u[0] + sum(u)**{b})", lambda u: np.sqrt(a * u[0] + u.sum(axis=0) ** b))


# 1. Five points

five = grading.Exercise(
    "five",
    hints=[
        "An integral is the mean of the integrand divided by the density of the draws. What is "
        "that ratio for worth? And what is the density of a point uniform from low to high?",
        "The outputs are (1 + x²) / rate in worth, and (high - low) g(x) in area. For true_worth, "
        "an exponential X has the mean 1 / rate and the variance 1 / rate².",
        'Reread Chapter 16, "Width times mean height" and "Infinite ranges".',
    ],
)


@five.part(points=0.4)
def the_worth(cases, worth):
    drawn = [(cases.number(0.2, 0.9), cases.integer(3, 12)), (cases.number(1.2, 9), 50)]
    samples = [
        (cases.rng.exponential(1 / rate, n), rate) for rate, n in [*drawn, (0.1, 2), (10, 1_000)]
    ]
    for x, rate in [(np.array([0.05, 0.12, 0.27, 0.41, 0.93]), 3), *samples]:
        y, n = (1 + x**2) * np.exp(-rate * x) / stats.expon.pdf(x, scale=1 / rate), len(x)
        value, se = mean_and_error(y)
        mistakes = {
            "The density has a factor that the integrand lacks.": (value * rate, se * rate),
            "The exponential is counted twice. The draws already allow for it.": (
                mean_and_error(y * np.exp(-rate * x))
            ),
            "That is s, the spread of one output. Their mean varies less.": (value, se * n**0.5),
            "Give s the divisor n - 1, with ddof=1.": (value, se * (1 - 1 / n) ** 0.5),
        }
        grading.check_value(
            as_pair(worth),
            (value, se),
            (x, rate),
            names=PAIR,
            mistakes=mistakes,
            hint="Average the integrand divided by the density.",
            **AS_STATED,
        )


@five.part(points=0.4)
def the_area(cases, area):
    with grading.by_hand("integrate"):
        grading.check_rng(area, (np.sin, 0, 1))
    humps = named("x**2 cos(x)", lambda x: x**2 * np.cos(x))
    for case in [(np.sin, 0, 1), (humps, -np.pi / 2, np.pi / 2), *integrals(cases)]:
        g, low, high = case
        width, height = high - low, law_by_quadrature(*case)
        law = Law(width * height.mean, width * height.sd, height.kurtosis)
        no_width = {"That is the mean height. An area has a width too.": height.mean}
        hint = "Draw the points between low and high."
        check_centre(area, law, case, n=4_000, mistakes=no_width, hint=hint)
        miscount = "Draw n points, and take both the estimate and its standard error from them."
        run = WatchedRun(cases, area, cases.integer(50, 500), *case, miscount=miscount)
        run.compare(*mean_and_error(width * g(run.points)), {}, {})
    check_spread(area, law, case, hint="The points must be independent.")
    check_ends(cases, area, (-1, 2), -1, 2)


@five.part(points=0.1)
def the_true_worth(cases, true_worth):
    grading.check_number(
        true_worth,
        grading.conceal(1 / 3 + 2 / 3**3),
        name="true_worth",
        tolerance=0.0001,
        mistakes={"The mean of X² is not the square of the mean of X.": 10 / 27},
        hint="I is the mean of what worth averages. The mean of X² is the variance plus the "
        "square of the mean.",
    )


@five.part(points=0.1)
def the_error_slope(cases, error_slope):
    hint = "Fit a line to the logarithm of the error against that of n, with np.polyfit."
    grading.check_number(
        error_slope, grading.conceal(-0.5), name="error_slope", tolerance=0.1, hint=hint
    )


# 2. The volume of a ball

ball = grading.Exercise(
    "ball",
    hints=[
        "Draw the case dim = 2. How long is the chord through a given x? Each method averages an "
        "output over a cube: what is the volume of that cube?",
        "Let r² be the sum of the squares of the coordinates that you drew. A dart scores 2**dim "
        "if r² ≤ 1. A chord is 2 √(1 - r²) long, or 0 if r² > 1, and its cube has dim - 1 sides.",
        'Reread Chapter 16, "Exercise 16.2: The darts as an integral" and "Many dimensions".',
    ],
)


def law_of_dart(dim):
    share = (math.pi / 4) ** (dim / 2) / math.gamma(dim / 2 + 1)
    return law_from_moments(*(2.0 ** (dim * j) * share for j in (1, 2, 3, 4)))


def law_of_chord(dim):
    """The mean of (1 - r²)^(j / 2) over the cube is a ratio of gamma functions."""
    half, j = (dim - 1) / 2, np.arange(1, 5)
    shares = (math.pi / 4) ** half / special.poch(j / 2 + 1, half)
    return law_from_moments(*(2.0 ** (dim * j) * shares))


def check_volume(cases, function, law_of, mistakes, hint):
    """Here ``mistakes`` gives, for a dimension, the factors by which common errors are off."""
    with grading.by_hand("integrate"):
        grading.check_rng(function, (2,))
    drawn = cases.integer(3, 6)
    for dim, n in [(2, 6_000), (drawn, 1_500), (7, 2_000)]:
        law = law_of(dim)
        wrong = {text: factor * law.mean for text, factor in mistakes(dim).items()}
        check_centre(function, law, (dim,), n=n, mistakes=wrong, hint=hint)
    for dim in (2, drawn):
        check_spread(function, law_of(dim), (dim,), hint="The n points must be independent.")
    # In so many dimensions, one of 50 darts or lines meets the ball less than once in 10⁸.
    dim = cases.integer(25, 40)
    check_all_miss(cases, function, (dim,), f"dim={dim}", "in so many dimensions")


@ball.part(points=0.9)
def the_darts(cases, ball_darts):
    check_volume(
        cases,
        ball_darts,
        law_of_dart,
        lambda dim: {"That is the share of hits. Multiply by the cube's volume.": 1 / 2**dim},
        hint="A dart is inside if the squares of its coordinates add up to at most 1.",
    )


@ball.part(points=0.9)
def the_chords(cases, ball_chords):
    check_volume(
        cases,
        ball_chords,
        law_of_chord,
        lambda dim: {
            "That is half. A chord has two halves, and each side of the cube is 2 long.": 1 / 2,
            "That is double. The points lie in a cube of dim - 1 dimensions.": 2,
        },
        hint="A line that misses the ball has a chord of length 0, and still counts.",
    )


@ball.part(points=0.2)
def the_chord_gain(cases, chord_gain):
    grading.check_number(
        chord_gain,
        grading.conceal((law_of_dart(3).sd / law_of_chord(3).sd) ** 2),
        name="chord_gain",
        tolerance=0.05,
        hint="The variance per draw is n times the square of the standard error.",
    )


# 3. A grid puts up a fight

simpson = grading.Exercise(
    "simpson",
    hints=[
        "Start in one dimension. With k = 2 there are five points: what are their weights, and do "
        "they add up to 1? For the rate, a grid of n points has cells about n^(-1/d) wide.",
        "np.indices([2 * k + 1] * dim).reshape(dim, -1) has a column of indices for each point. "
        "Divide it by 2 k for the points, and index the weights with it. The dome is a product, so "
        "its grid value is the one-dimensional value to the power d.",
        'Reread Chapter 16, "Against a grid" and "Exercise 16.3: Simpson\'s rule".',
    ],
)


@simpson.part(points=1.8)
def the_rule(cases, simpson):
    fifth_power = named("u[0]**5", lambda u: u[0] ** 5)
    drawn = [(cases.integer(3, 9), 2), (cases.integer(2, 4), cases.integer(3, 4))]
    grids = [(on_the_cube(cases), *grid) for grid in [(1, 2), *drawn, (20, 1), (2, 5)]]
    for g, k, dim in [(fifth_power, 1, 1), (fifth_power, 2, 1), *grids]:
        exact = heights = g(np.array(np.meshgrid(*[np.linspace(0, 1, 2 * k + 1)] * dim)))
        unshared, weights = heights, np.resize([1, 4], 2 * k + 1) / (6 * k)
        for _ in range(dim):
            exact, unshared = integrate.simpson(exact, dx=1 / (2 * k)), unshared @ weights
        grading.check_value(
            simpson,
            exact,
            (g, k, dim),
            mistakes={
                "All the points have the same weight.": heights.mean(),
                "An end that two cells share counts for both.": unshared,
            },
            hint="Do the weights of all your points add up to 1?",
            **AS_STATED,
        )


@simpson.part(points=0.1)
def the_boole_dimension(cases, boole_dimension):
    grading.check_number(
        boole_dimension,
        grading.conceal(12),
        name="boole_dimension",
        mistakes={"That is for Simpson's rule.": 8},
        hint="With n points in d dimensions, how wide is a cell?",
    )


@simpson.part(points=0.1)
def the_first_defeat(cases, first_defeat):
    grading.check_number(
        first_defeat,
        grading.conceal(7),
        name="first_defeat",
        mistakes={"That is where the rates are equal. Compute the two errors themselves.": 8},
        hint="For each d take the largest k for which (2k + 1)**d is at most a million.",
    )


# 4. Find the bugs: antithetic pairs

pairs = grading.Exercise(
    "pairs",
    hints=[
        "Try an interval other than (0, 1). Then run the function 200 times, and compare the "
        "standard deviation of the estimates with the standard error that it reports.",
        "The mirror image of low must be high. And s / √n is for independent outputs, which the "
        "two halves of a pair are not: make one output of each pair.",
        'Reread Chapter 17, "Antithetic pairs".',
    ],
)


def law_of_pairs(g, low, high):
    """That of n independent outputs whose mean behaves like that of n / 2 pairs."""
    pair = law_by_quadrature(lambda x: (high - low) * (g(x) + g(low + high - x)) / 2, low, high)
    return Law(pair.mean, math.sqrt(2) * pair.sd, 2 * pair.kurtosis + 1)


def check_one_run_of_pairs(cases, paired, n, g, low, high):
    run = WatchedRun(
        cases, paired, n, g, low, high, miscount="A pair costs two evaluations, and n counts both."
    )
    x, width = run.points, high - low
    if not np.allclose(x + x[::-1], low + high, rtol=0, atol=1e-6):
        raise grading.failure(
            run.label,
            f"the lowest point is {x[0]:.5g}, and the highest {x[-1]:.5g}",
            f"that every pair of points has the midpoint {(low + high) / 2:g}",
            "Where is the mirror? Is each point's partner made from that point?",
        )
    y = width * g(x)
    value, se = mean_and_error((y + y[::-1])[: n // 2] / 2)
    run.compare(
        value,
        se,
        {
            "That is the mean height. An area has a width too.": value / width,
            "That adds the two halves of a pair. Average them.": 2 * value,
        },
        {
            "That is for n independent points. Which units are independent?": mean_and_error(y)[1],
            "That divides by √n. How many pairs are there?": se / math.sqrt(2),
            "The standard error needs the width too.": se / width,
        },
    )


@pairs.part(points=2)
def the_pairs(cases, paired):
    with grading.by_hand("integrate"):
        grading.check_rng(paired, (np.exp, 0, 1))
    for case in [(np.exp, 0, 1), (np.exp, 1, 4), *integrals(cases)]:
        check_one_run_of_pairs(cases, paired, 2 * cases.integer(50, 250), *case)
        hint = "Draw the points between low and high."
        check_centre(paired, law_of_pairs(*case), case, n=4_000, hint=hint)
    check_spread(paired, law_of_pairs(*case), case, n=100, hint="The pairs must be independent.")
    check_ends(cases, paired, (-1, 2), -1, 2)


# 5. Find the bugs: a control variate

control = grading.Exercise(
    "control",
    hints=[
        "If y lies exactly on a line in z, the control explains everything, and all the corrected "
        "outputs should be equal. Try z = 0, 1, 2 with y = 2 z, and print beta.",
        "When y rises with z, a z above its mean should pull the output down. A covariance and a "
        "variance need the same divisor. The net gain is the ratio of the two variances, over 3.",
        'Reread Chapter 17, "Control variates" and "The problem, and the score".',
    ],
)


@control.part(points=1.8)
def the_correction(cases, corrected):
    samples = [(np.array([1.0, 3, 2, 6]), np.array([0.0, 1, 2, 3]), 1)]
    for n, slope, z_mean in [
        (3, cases.number(0.5, 3), cases.number(0.5, 4.9)),
        (cases.integer(4, 12), cases.number(-3, -0.5), cases.number(-4.9, -0.5)),
        (cases.integer(13, 199), 0, 0),
        (200, cases.number(1, 3), -5),
        (5, cases.number(-3, -1), 5),
    ]:
        z = cases.rng.choice(np.arange(-500, 501), n, replace=False) / 100  # never all equal
        samples.append((np.round(slope * z + cases.rng.normal(2, 2, n), 2), z, z_mean))
    for y, z, z_mean in samples:
        beta, shrink = np.polyfit(z, y, 1)[0], 1 - 1 / len(y)
        pull = beta * (z - z_mean)
        mistakes = {
            "The correction goes the wrong way, and adds variance.": y + pull,
            "Both bugs are still there. Should a high control raise the output?": y + shrink * pull,
            "The coefficient is too small by (n - 1) / n. Compare the divisors.": y - shrink * pull,
            "The coefficient is too large by n / (n - 1). Compare the divisors.": y - pull / shrink,
            "Centred on its sample mean, the control corrects nothing.": y - beta * (z - z.mean()),
        }
        grading.check_value(
            corrected,
            y - pull,
            (y, z, z_mean),
            mistakes=mistakes,
            hint="The best coefficient is the slope of the least-squares line of y on z.",
            **AS_STATED,
        )


@control.part(points=0.2)
def the_net_gain(cases, net_gain):
    beta = 6 * (3 - math.e)  # Cov(exp(U), U) / Var(U)
    plain, corrected = (
        law_by_quadrature(g, 0, 1) for g in (np.exp, lambda u: np.exp(u) - beta * u)
    )
    grading.check_number(
        net_gain,
        grading.conceal((plain.sd / corrected.sd) ** 2 / 3),
        name="net_gain",
        tolerance=0.5,
        hint="Charge for the time: divide the plain variance by three times that of the corrected "
        "outputs.",
    )


# 6. Strata

strata = grading.Exercise(
    "strata",
    hints=[
        "The estimate is the average of k independent cell means. What is the variance of one "
        "cell's mean? And of an average of k independent numbers?",
        "Cell j has the points (j + U) / k. Keep g's values in a table with a row for each cell, "
        "and take each row's variance with ddof=1. The estimate's variance is their mean, over n.",
        'Reread Chapter 17, "Stratification".',
    ],
)


def check_one_run_of_strata(cases, stratified, each, g, k):
    n = each * k
    miscount = "Each cell needs n // k points of its own."
    run = WatchedRun(cases, stratified, n, g, k, miscount=miscount)
    counts = np.histogram(run.points, k, (0, 1))[0]
    if (counts != each).any():
        j = np.argmax(counts != each)
        raise grading.failure(
            run.label,
            f"{counts[j]} points in the cell from {j / k:.3g} to {(j + 1) / k:.3g}",
            f"equal numbers of points in the cells, {each} in each",
            "Is each uniform number scaled to a cell's width, and moved to that cell's left end?",
        )
    y = g(run.points).reshape(k, each)
    errors = stats.sem(y, axis=1)
    se = np.linalg.norm(errors) / k
    mistakes = {
        "That ignores the strata. Only the variance within cells is error.": stats.sem(y, None),
        "With few points, the divisor of a cell's variance matters.": se * (1 - 1 / each) ** 0.5,
        "That averages the cells' standard errors. It is variances that add.": errors.mean(),
    }
    run.compare(y.mean(), se, {"That adds the cells' means. Average them.": k * y.mean()}, mistakes)


@strata.part(points=1.8)
def the_strata(cases, stratified):
    with grading.by_hand("integrate"):
        grading.check_rng(stratified, (np.exp, 4))
    power, height = cases.number(2, 4), cases.number(0.2, 0.8)
    curve = named(f"{height} - u**{power}", lambda u: height - u**power)
    few, many = cases.integer(5, 10), cases.integer(11, 99)
    for g, k, each in [(np.exp, 4, 5), (curve, few, 2), (curve, many, 3), (curve, 1, 50)]:
        check_one_run_of_strata(cases, stratified, each, g, k)
    # The kurtosis is under 12 in all these cases, so n stays a multiple of k.
    hint = "The points must be independent, and uniform in their cells."
    for g, k in [(np.exp, 4), (curve, many), (np.square, 100), (curve, 1)]:
        law = law_by_quadrature(g, 0, 1, k)
        check_centre(stratified, law, (g, k), n=4_000 // k * k, hint=hint)
    law = law_by_quadrature(curve, 0, 1, few)
    check_spread(stratified, law, (curve, few), n=150 // few * few, hint=hint)
    check_ends(cases, stratified, (4,), 0, 1, cells=4)


@strata.part(points=0.2)
def the_gain_power(cases, gain_power):
    hint = "A gain is a ratio of variances. Keep n fixed, and make k ten times as large."
    grading.check_number(gain_power, grading.conceal(2), name="gain_power", hint=hint)


# 7. A very late job

rare = grading.Exercise(
    "rare",
    hints=[
        "Start with one stage. Its time x has the density exp(-x) in truth, and λ exp(-λ x) under "
        "the proposal. What is its weight? A job's weight is the product over its stages.",
        "rng.exponential takes the mean, 1 / rate. A job of total T has the weight "
        "exp((rate - 1) T) / rate**stages. Its output is that weight if it is late, and else 0.",
        'Reread Chapter 17, "Importance sampling" and "Rare events".',
    ],
)


def moment_of_job(j, stages, deadline, rate):
    """E(Y^j) for one weighted output Y. The task gives the case j = 2."""
    tilt = j - (j - 1) * rate
    return special.gammaincc(stages, tilt * deadline) / (tilt * rate ** (j - 1)) ** stages


def law_of_job(*case):
    return law_from_moments(*(moment_of_job(j, *case) for j in (1, 2, 3, 4)))


def check_lateness(late, case, n=2_000):
    (stages, deadline, rate), law = case, law_of_job(*case)
    mistakes = {
        "That is the chance under the proposal. Are the weights left out?": (
            special.gammaincc(stages, rate * deadline)
        ),
        "The proposal's density has a factor of the rate for every stage.": (
            law.mean * rate ** (stages - 1)
        ),
        "The proposal's density has the rate as a factor.": law.mean * rate**stages,
    }
    hint = (
        "The weight is the target's density over the proposal's, and is not normalised. NumPy's "
        "exponential takes the mean, not the rate."
    )
    check_centre(late, law, case, n=n, mistakes=mistakes, hint=hint)


@rare.part(points=1.8)
def the_late_jobs(cases, late):
    with grading.by_hand("importance", "integrate"):
        grading.check_rng(late, (1, 0.5, 0.5))
    check_lateness(late, (2, 6, 0.5), n=10_000)
    stages, rate = cases.integer(2, 4), cases.number(0.25, 0.7)
    drawn = (stages, round(stages / rate * cases.number(0.8, 1.2), 1), rate)
    uneven = (3, 20, 0.1)  # the weights' mean is so unsteady here that dividing by it shows
    hint = "Use the exact weights, and do not divide them by their sum or their mean."
    check_lateness(late, drawn)
    for case in [uneven, drawn]:
        check_spread(late, law_of_job(*case), case, hint=hint)
    early = (3, 1, 0.5)  # some late jobs have weights above 1
    for case in [early, (1, 3, 0.2), (1, 0.5, 1), (5, 40, 0.15), (6, 60, 0.1)]:
        check_lateness(late, case)
    # One of 50 real jobs is this late less than once in 10¹⁰.
    label = "stages=5, deadline=40, rate=1"
    check_all_miss(cases, late, (5, 40, 1), label, "when no job is late")


@rare.part(points=0.2)
def the_best_rate(cases, best_rate):
    best = optimize.minimize_scalar(
        lambda rate: math.log(moment_of_job(2, 5, 40, rate)), bounds=(0.01, 1)
    )
    grading.check_number(
        best_rate,
        grading.conceal(best.x),
        name="best_rate",
        tolerance=0.005,
        hint="The mean is the same at every rate, so minimise the second moment, on a grid.",
    )


# 8. Weights that do not fit in a float

weights = grading.Exercise(
    "weights",
    hints=[
        "Only the ratios of the weights matter. What does adding a constant to every log-weight do "
        "to them?",
        "Take the largest log-weight off them all before np.exp, and divide by the sum. With those "
        "weights w, the error is √(Σ w² (g - estimate)²) and the effective size is 1 / Σ w².",
        'Reread Chapter 17, "Weights without their constant".',
    ],
)


def check_weighted_mean(weighted_mean, values, log_weights):
    w = np.exp(log_weights - np.logaddexp.reduce(log_weights))
    value = np.average(values, weights=w)
    with grading.by_hand("importance_weights"):
        grading.check_value(
            weighted_mean,
            (value, math.hypot(*w * (values - value)), 1 / (w @ w)),
            (values, log_weights),
            names=[*PAIR, "effective size"],
            hint="All three use the weights after they have been scaled to add up to 1.",
            **AS_STATED,
        )


@weights.part(points=1)
def the_weighted_mean(cases, weighted_mean):
    def sample(n, centre):
        return cases.rng.uniform(-10, 10, n).round(1), cases.rng.normal(centre, 1.5, n).round(1)

    check_weighted_mean(weighted_mean, np.array([2.0, 6]), np.log([1, 3]))
    check_weighted_mean(weighted_mean, *sample(cases.integer(3, 8), 0))
    check_weighted_mean(weighted_mean, sample(5, 0)[0], np.zeros(5))
    values, logs = sample(6, cases.integer(-9_000, -1_000))
    try:  # the formulas are right, so what fails here is the arithmetic of floats
        for case in [
            sample(3, cases.integer(800, 9_000)),
            (values, logs),
            (values, np.array([-np.inf, *logs[1:4], -np.inf, -10_000])),
            (values[:4], np.array([-10_000, 9_999, 10_000, 0.0])),
            (values[:2], np.array([-10_000, -np.inf])),
            sample(1_000, -5_000),
        ]:
            check_weighted_mean(weighted_mean, *case)
    except grading.CheckFailed as error:
        raise grading.CheckFailed(
            f"{str(error).split('Likely cause:')[0].split('Hint:')[0]}Likely cause: np.exp(800) is "
            "infinite, and np.exp(-5000) is 0. Which constant can you first take off all the "
            "log-weights, even if some are -inf?"
        ) from None


# 9. An error bar for even points

shifts = grading.Exercise(
    "shifts",
    hints=[
        "The points of one shifted set are not independent. What is? Your sample has m numbers.",
        "(points + shift[:, None]) % 1 moves and wraps the whole set. Average g over it for each "
        "shift, and treat those averages as any small sample, with stats.t.ppf for the multiplier.",
        'Reread Chapter 18, "An honest error".',
    ],
)


@shifts.part(points=1.8)
def the_shifted_points(cases, shifted):
    product = named("prod(u)", lambda u: u.prod(axis=0))
    lattice = np.outer([1, 3], np.arange(8)) % 8 / 8
    tried = [(product, lattice, np.array([[0.13, 0.71], [0.58, 0.34], [0.86, 0.02]]))]
    drawn = (cases.integer(2, 4), cases.integer(5, 60), cases.integer(5, 15))
    for d, n, m in [drawn, (3, 3, 3), (1, 2, 2), (5, 64, 16)]:
        # Unrounded, so that no shifted point lands on an edge of the cube.
        tried.append((on_the_cube(cases), cases.rng.random((d, n)), cases.rng.random((m, d))))
    for g, points, moves in tried:
        moved = points[:, None, :] + moves.T[:, :, None]
        y = g(moved - np.floor(moved))  # a row for each shift
        value, se = mean_and_error(y.mean(axis=1))
        mistakes = {
            "The shifted points have left the cube. Wrap them round.": (
                mean_and_error(g(moved).mean(axis=1))
            ),
            "That treats all the points as independent. Only the shifts are.": (
                mean_and_error(y.ravel())
            ),
            "Give s the divisor m - 1, with ddof=1.": (value, se * (1 - 1 / len(y)) ** 0.5),
            "That averages over the shifts first. Average over the points first.": (
                mean_and_error(y.mean(axis=0))
            ),
        }
        grading.check_value(
            as_pair(shifted),
            (value, se),
            (g, points, moves),
            names=PAIR,
            mistakes=mistakes,
            hint="Make one average for each shift. They are a sample of m independent outputs.",
            **AS_STATED,
        )


@shifts.part(points=0.2)
def the_multiplier(cases, multiplier):
    grading.check_number(
        multiplier,
        grading.conceal(special.stdtrit(7, 0.975)),
        name="multiplier",
        tolerance=0.01,
        mistakes={
            "That is for a large sample. How many independent numbers are behind the se?": 1.96,
            "One degree of freedom goes to the mean.": 2.306,
        },
        hint="Use Student's t, with 2.5% in each tail.",
    )


# 10. The contest: a flood

BUDGET, OVERRUN, RIVERS = 4_096, 32, 200
ONE_RUN = f"contest(rng, n={BUDGET}, damage)"


def new_river(rng):
    """A model of the damage, with its exact mean and variance. The notebook has one to match."""
    weights = rng.uniform(0.8, 1.2, 8)
    weights /= np.linalg.norm(weights)
    prices, dyke = rng.uniform(-0.05, 0.1, 8), rng.uniform(1.9, 2.1)

    def damage(z):
        if np.shape(z)[:1] != (8,):
            raise ValueError(f"damage takes an array with 8 rows, not one of shape {np.shape(z)}")
        flows = np.asarray(z).T
        return (np.maximum(flows @ weights - dyke, 0) * np.exp(flows @ prices)).T

    s = np.array([1, 2]) * (weights @ prices) - dyke
    cdf, pdf = special.ndtr(s), np.exp(-(s**2) / 2) / np.sqrt(2 * np.pi)
    first = np.exp(prices @ prices / 2) * (s * cdf + pdf)[0]
    second = np.exp(2 * prices @ prices) * ((s**2 + 1) * cdf + s * pdf)[1]
    return damage, first, second - first**2


def judged_run(contest, rng, damage):
    """One run's value, standard error and cost, provided that it keeps to its budget."""
    spent, flooded = [], False

    def counted(z):
        nonlocal flooded
        result = damage(z)
        spent.append(result.size)
        flooded = flooded or result.any()
        return result

    args = (BUDGET, named("damage", counted))
    value, se = grading.result_of(as_pair(contest), args, shape=(2,), rng=rng)
    if sum(spent) > BUDGET + OVERRUN:
        raise grading.failure(
            ONE_RUN,
            f"{sum(spent):,} evaluations of damage",
            f"at most the budget, which is {BUDGET:,}",
            "Pilot runs, both halves of a pair, all the scrambles and a library's probes count.",
        )
    # Even plain draws, if they use half the budget, meet no flood less than once in 10¹⁵.
    if sum(spent) >= BUDGET / 2 and not flooded:
        raise grading.failure(
            ONE_RUN,
            f"no flood in {sum(spent):,} evaluations of damage",
            "some floods, which even plain simulation meets",
            "Does a shift lower the level? Check its sign, and that of the direction it follows.",
        )
    if se < 0:
        cause = "Are the value and its standard error swapped?"
        raise grading.failure(ONE_RUN, f"standard error {se:.3g}", "a positive number", cause)
    return value, se, max(BUDGET, sum(spent))


def measured_gain(cases, contest):
    """The gain over plain simulation, provided that the standard errors are honest."""
    rows = []
    for _ in range(RIVERS):
        damage, exact, plain_variance = new_river(cases.rng)
        rng = np.random.default_rng(cases.integer(0, 2**62))
        value, se, cost = judged_run(contest, rng, damage)
        rows.append(np.array([value - exact, se]) / np.sqrt(plain_variance / cost))
    rows = np.clip(rows, -1e100, 1e100)
    # Errors below a millionth of plain simulation's are taken for rounding.
    actual, claimed = np.maximum(np.sqrt(np.mean(rows**2, axis=0)), 1e-6)
    if not 1 / 3 <= claimed / actual <= 3:
        bias = rows[:, 0].mean()
        cause = "Is the standard error computed from units that are independent?"
        if abs(bias) > 0.7 * actual:
            side = "high" if bias > 0 else "low"
            cause = f"The estimates are biased: too {side}. Check the weights and any known mean."
        raise grading.failure(
            f"{ONE_RUN}, on {RIVERS} rivers",
            f"standard errors that are {claimed / actual:.2g} times your actual errors",
            "that the two agree to within a factor of 3",
            cause,
        )
    return actual**-2


def award(cases, contest, target, advice):
    """Fail unless the method can be repeated and its gain may well reach the target."""
    damage = new_river(cases.rng)[0]
    judged_run(contest, np.random.default_rng(cases.integer(0, 2**62)), damage)
    grading.check_rng(contest, (damage,), size=BUDGET)
    gain = measured_gain(cases, contest)
    # The mean square of 200 normal errors is twice its expectation less than once in 10¹⁴.
    if gain < target / 2:
        raise grading.failure(
            f"{ONE_RUN}, on {RIVERS} rivers",
            f"honest standard errors, and a gain of about {float(f'{gain:.2g}'):,g}",
            f"a gain of {target:,} for this medal",
            advice,
        )


bronze = grading.Exercise(
    "bronze",
    hints=[
        "You do not know the weights, but they are roughly equal. Which function of the flows "
        "would be the overflow if they were equal, and the dyke were exactly 2 high?",
        "S = z.sum(axis=0) / √8 is standard normal, and the control max(S - 2, 0) has the mean "
        "stats.norm.pdf(2) - 2 * stats.norm.sf(2). Give control_variate the damages, the "
        "controls and that mean.",
        'Reread Chapter 17, "Control variates".',
    ],
)


@bronze.part(points=2)
def the_bronze_medal(cases, contest):
    award(cases, contest, 10, "Does the method use what the engineers know about the level?")


silver = grading.Exercise(
    "silver",
    hints=[
        "Only about 2% of plain draws flood. Move the flows so that the average level is near "
        "that of a typical flood, a little above the dyke, and correct with weights.",
        "If each flow is drawn with the mean m, the level has the mean m √8, and a column z has "
        "the weight exp(8 m² / 2 - m Σ z). Try a level of about 2.5.",
        'Reread Chapter 17, "Rare events".',
    ],
)


@silver.part(points=1)
def the_silver_medal(cases, contest):
    award(cases, contest, 60, "What share of your evaluations are floods? It should be most.")


gold = grading.Exercise(
    "gold",
    hints=[
        "Sobol' points are most even in their first coordinate. Turn the axes so that it runs "
        "along (1, ..., 1), and then only that coordinate needs a shift and a weight.",
        "Make normals y with special.ndtri, add about 2.5 to y[0], and call damage(L @ y), where "
        "L is orthogonal and its first column is all 1 / √8. Split the budget among four or so "
        "scrambles, and take the standard error from their averages.",
        'Reread Chapter 18, "An honest error" and "An Asian option".',
    ],
)


@gold.part(points=1)
def the_gold_medal(cases, contest):
    advice = "Are the points even, and does their first coordinate decide the level?"
    award(cases, contest, 2_000, advice)
