"""The checks and hints of Lab 3. This file gives the answers away."""

import math
from fractions import Fraction

import numpy as np
from scipy import optimize, special, stats

from mclab import grading

# 1. The tide
#
# check_inversion ties each draw to a uniform of its own. So the draws of exercises 1, 2 and 4
# need no other check of their independence or their counts.

tide = grading.Exercise(
    "tide",
    hints=[
        "F does four things to x in turn. Undo them one at a time, starting with the last.",
        "F(x) = u gives √((x - a) / (b - a)) = sin(π u / 2). Square both sides, solve for x, and "
        "put in u = rng.random(size).",
        'Reread Chapter 9, "Reading the cdf backwards" and "Exercise 9.1: The arcsine law".',
    ],
)


@tide.part(points=1)
def the_depths(cases, depths):
    grading.check_method(depths, (0, 1))
    grading.check_rng(depths, (0, 1))
    for (low, high), size in [
        ((0, 1), 40_000),
        ((cases.number(1, 4), cases.number(6, 9)), 10_000),
        ((cases.number(-9, -6), cases.number(-4, -1)), 5_000),
        ((-10, 10), 2_000),
        ((9.9, 10), 2_000),
    ]:
        law = stats.arcsine(low, high - low)
        grading.check_law(
            depths,
            law,
            (low, high),
            size=size,
            hint="Undo the steps of F one at a time, from the outside in. Q(0) must be low, "
            "Q(1/2) the middle and Q(1) high.",
        )
        hint = "The law is right, but Q must rise steadily with u."
        for few in (size // 4, 1):
            grading.check_inversion(depths, law, (low, high), size=few, hint=hint)


# 2. The high point of the day

peak = grading.Exercise(
    "peak",
    hints=[
        "Get the exponential alone on one side of F(x) = u, and take logarithms. What kind of "
        "equation in x is left?",
        "It is the quadratic x² - b x + (t / 2) ln(1 - u) = 0. At u = 0 its roots are 0 and b, "
        "and the maximum is never below either. Which sign of the square root gives that?",
        'Reread Chapter 9, "Exercise 9.2: A Rayleigh tail".',
    ],
)


def cdf_of_peak(end, duration):
    def cdf(x):
        x = np.maximum(x, max(0, end))
        return -np.expm1(-2 * x * (x - end) / duration)

    return cdf


def other_peaks(end, duration):
    return {
        "That is the other root, which is the day's lowest point.": (
            lambda x: 1 - cdf_of_peak(end, duration)(end - x)
        ),
        "Is the duration left out?": cdf_of_peak(end, 1),
        "Is the duration on the wrong side of a fraction?": cdf_of_peak(end, 1 / duration),
        "The sign of the end matters. A falling price has a lower peak.": (
            cdf_of_peak(abs(end), duration)
        ),
    }


@peak.part(points=2)
def the_peaks(cases, peaks):
    grading.check_method(peaks, (1, 1))
    grading.check_rng(peaks, (1, 1))
    for case, size in [
        ((1, 1), 40_000),
        ((cases.number(0.2, 0.9), cases.number(3, 9)), 10_000),
        ((cases.number(-4, -1.2), cases.number(1.5, 9)), 10_000),
        ((0, cases.number(0.15, 0.8)), 2_000),
        ((-5, 0.1), 2_000),
        ((5, 10), 2_000),
    ]:
        grading.check_law(
            peaks,
            cdf_of_peak(*case),
            case,
            size=size,
            mistakes=other_peaks(*case),
            hint="Put one of your draws back into F. Do you get its uniform again?",
        )
        for few in (size // 4, 1):
            grading.check_inversion(peaks, cdf_of_peak(*case), case, size=few)


# 3. Jumps and a gap

payout = grading.Exercise(
    "payout",
    hints=[
        "The payout never falls as the damage grows. So find the damage's own quantile at u, and "
        "ask what the insurer pays for that damage.",
        "u = x / (x + m) gives the damage x = m u / (1 - u). A damage of exactly d is ignored. "
        "The cap is paid whenever L ≥ k.",
        'Reread Chapter 9, "Jumps and flat stretches".',
    ],
)


def paid_at(u, median, threshold, cap):
    """The quantile of the payout, in exact arithmetic."""
    u, median, threshold, cap = map(Fraction, (u, median, threshold, cap))
    if u <= threshold / (threshold + median):
        return 0.0
    return float(cap if u >= cap / (cap + median) else median / (1 / u - 1))


def other_payouts(u, median, threshold, cap):
    damage = median * u / (1 - u)
    if damage == threshold:
        return {"F equals u all along the flat stretch, and Q takes the smallest such x.": damage}
    if damage < threshold:
        return {
            "That damage is below the threshold.": damage,
            "Small damage is ignored, not raised to the threshold.": threshold,
        }
    return {
        "Above the threshold the whole damage is paid, not just the excess.": damage - threshold,
        "Is the cap left out?": damage,
        "Is that the quantile at 1 - u? It gives the same law, but is not Q.": (
            paid_at(1 - u, median, threshold, cap)
        ),
    }


@payout.part(points=1.8)
def the_quantile(cases, payout_quantile):
    tried = [(u, 100, 300, 900) for u in (0.8, 0.6, 0.95)]
    # The height of the flat stretch is tried where it is 1/2 or 1/4, so no rounding can move it.
    d = cases.integer(20, 150)
    tried += [(0.5, d, d, 4 * d), (0.25, 3 * d, d, 2 * d)]
    for policy in [
        (cases.number(20, 90, 1), cases.number(100, 400, 1), cases.number(600, 1900, 1)),
        (cases.number(200, 450, 1), cases.number(20, 90, 1), cases.number(120, 190, 1)),
        (10, 500, 2000),
        (500, 10, 20),
    ]:
        flat, capped = (x / (x + policy[0]) for x in policy[1:])
        inside = [cases.number(0.001, flat - 0.001, 4), cases.number(flat + 0.001, capped, 4)]
        near = [round(u + step, 6) for u in (flat, capped) for step in (-1e-4, 1e-4)]
        tried += [(u, *policy) for u in (*inside, *near, 0.000001, 0.999999)]
    for case in tried:
        grading.check_value(
            payout_quantile,
            paid_at(*case),
            case,
            tolerance=0.01,
            mistakes=other_payouts(*case),
            hint="Find the quantile of the damage first. What does the insurer pay for it?",
        )


@payout.part(points=0.2)
def the_share_at_cap(cases, share_at_cap):
    grading.check_number(
        share_at_cap,
        grading.conceal(100 / (900 + 100)),
        name="share_at_cap",
        tolerance=0.0001,
        mistakes={"That is the share among the years with a payout. Count all years.": 0.4},
        hint="The cap is paid whenever the damage is at least that large.",
    )


# 4. It got through, but when?

attempts = grading.Exercise(
    "attempts",
    hints=[
        "An ordinary geometric variable has F(k) = 1 - (1 - p)^k. Which uniforms does inversion "
        "turn into a value of at most `limit`?",
        "Those up to F(limit). So multiply each uniform by F(limit), and put the result v into "
        "the geometric quantile, which is ln(1 - v) / ln(1 - p) rounded up.",
        'Reread Chapter 9, "Truncation", and Chapter 10, "Coins, and waiting for heads".',
    ],
)


def law_of_attempt(p, limit):
    weights = (1 - p) ** np.arange(limit)
    return dict(enumerate(weights / weights.sum(), start=1))


def other_radios(p, limit):
    piled = {k: p * (1 - p) ** (k - 1) for k in range(1, limit)} | {limit: (1 - p) ** (limit - 1)}
    return {
        "Is the limit left out?": stats.geom(p),
        "Lost messages are piled up at the limit. They should not be counted at all.": piled,
        "Are p and 1 - p swapped?": law_of_attempt(1 - p, limit),
        "The last attempt allowed can succeed too.": law_of_attempt(p, limit - 1),
    }


@attempts.part(points=2)
def the_attempts(cases, attempts):
    grading.check_method(attempts, (0.3, 4), budget=100_000)
    grading.check_rng(attempts, (0.3, 4))
    hint = "Throw no uniform away."
    for case, size in [
        ((0.3, 4), 10_000),
        ((cases.number(0.55, 0.85), cases.integer(2, 6)), 5_000),
        ((cases.number(0.01, 0.03, 3), cases.integer(30, 99)), 5_000),
        ((cases.number(0.15, 0.25), 100), 40_000),  # a long, thin tail
    ]:
        grading.check_law(
            attempts,
            law_of_attempt(*case),
            case,
            size=size,
            mistakes=other_radios(*case),
            hint="Which uniforms would give an ordinary geometric draw of at most the limit?",
        )
        for few in (size // 4, 1):
            grading.check_inversion(attempts, law_of_attempt(*case), case, size=few, hint=hint)
    # At the edges only inversion is judged, since its tolerance forgives the rounding of 1 - p.
    for case in [(1e-6, 5), (1e-6, 100), (0.99, 100), (cases.number(0.1, 0.9), 1)]:
        grading.check_inversion(attempts, law_of_attempt(*case), case)


# 5. The cost of a search

search = grading.Exercise(
    "search",
    hints=[
        "Draw the tree of questions for five values. How many questions lie on the way to each "
        "value? The cost is the sum of those counts times the probabilities.",
        "Linear search asks 1, 2, ..., k - 1, k - 1 questions. For halving, write a function of k "
        "that lists the counts: [0] if k is 1, and otherwise the lists for k // 2 and k - k // 2, "
        "joined, with 1 added to each count. For Zipf's law, divide the weights by their sum.",
        'Reread Chapter 10, "Searching a table".',
    ],
)
TREE = "Draw the tree of questions. How many of them lie on the way to each value?"


def table_of(cases, k):
    """Uneven probabilities in thousandths, none of them 0."""
    return (1 + cases.rng.multinomial(1000 - k, cases.rng.dirichlet(np.ones(k)))) / 1000


def tables_to_search(cases):
    lengths = [5, 2, 8, cases.integer(6, 12), 2 * cases.integer(7, 99) + 1, 200, 1]
    return [np.array([0.7, 0.2, 0.1]), *(table_of(cases, k) for k in lengths)]


def questions(k):
    """How many questions halving asks on the way to each of k values."""
    return np.zeros(1) if k == 1 else 1 + np.append(questions(k // 2), questions(k - k // 2))


@search.part(points=0.8)
def the_linear_cost(cases, linear_cost):
    def cost(table):
        return (1 - np.cumsum(table) + table)[:-1].sum()  # the chance of reaching each question

    for table in tables_to_search(cases):
        mistakes = {
            "The last value needs no comparison of its own.": cost(table) + table[-1],
            "Keep the table in the order given.": cost(np.sort(table)[::-1]),
        }
        grading.check_value(
            linear_cost, cost(table), (table,), tolerance=1e-4, mistakes=mistakes, hint=TREE
        )


@search.part(points=1)
def the_halving_cost(cases, halving_cost):
    for table in tables_to_search(cases):
        counts = questions(len(table))
        mistakes = {
            "When k is odd, the first part is the smaller one.": counts[::-1] @ table,
            "Keep the table in the order given.": counts @ np.sort(table)[::-1],
            "That is the worst case. Weight each value's count by its probability.": counts.max(),
            "That is log2(k), which is exact only when k is a power of 2.": math.log2(len(table)),
        }
        grading.check_value(
            halving_cost, counts @ table, (table,), tolerance=1e-4, mistakes=mistakes, hint=TREE
        )


@search.part(points=0.2)
def the_break_even(cases, break_even):
    grading.check_number(
        break_even,
        grading.conceal(7),
        name="break_even",
        mistakes={
            "With three words the two searches are the same, but for rounding.": 3,
            "Halving wins from there on, but it has won once before.": 9,
        },
        hint="Print both costs for each k from 2 to 12. Do your probabilities sum to 1?",
    )


# 6. Find the bugs: two quantile functions

tables = grading.Exercise(
    "tables",
    hints=[
        "Try bernoulli_quantile with p = 0.2: what share of ones should it give? Then try "
        "table_quantile with u = np.array([1 - 2**-53]) and np.full(7, 1 / 7): is that a value?",
        "A Bernoulli quantile is 0 for u up to F(0), and F(0) is the probability of a 0. For the "
        "table, set sums = np.cumsum(probabilities, dtype=float), and search sums / sums[-1].",
        'Reread Chapter 9, "Jumps and flat stretches", and Chapter 10, "Searching a table".',
    ],
)
SMALLEST, LARGEST = 2**-53, 1 - 2**-53  # of the uniforms above 0


@tables.part(points=1)
def the_bernoulli(cases, bernoulli_quantile):
    for p in [0.2, cases.number(0.55, 0.95), cases.number(0.002, 0.4, 3), 0, 1]:
        near = [1 - p - 1e-4, 1 - p + 1e-4] if 0 < p < 1 else []
        spread = (cases.rng.integers(0, 1000, 4) + 0.5) / 1000  # never on the jump
        u = np.array([0.0005, 0.9995, *spread, *near, SMALLEST, LARGEST])
        grading.check_value(
            bernoulli_quantile,
            1 * (u > 1 - p),
            (u, p),
            mistakes={
                "It is the 0 that comes up with probability p.": 1 * (u > p),
                "That has the right law, but a quantile function never falls.": 1 * (u < p),
            },
            hint="Sketch F. Which u are at most F(0)?",
        )


@tables.part(points=1)
def the_table(cases, table_quantile):
    gaps = np.insert(table_of(cases, 6), [0, cases.integer(1, 5), 6, 6], 0)
    for table in [
        np.array([0.1, 0.2, 0.3, 0.4]),
        np.full(7, 1 / 7),  # the sums of this table and of the next two stop short of 1
        np.full(41, 1 / 41, dtype=np.float32),
        np.array([0, *[1 / 7] * 7, 0, 0]),
        np.array([1e-14, 0.5, 0.5 - 2e-14, 1e-14]),
        table_of(cases, cases.integer(2, 12)),
        gaps,
        gaps.astype(np.float32),
        table_of(cases, 50).astype(np.float32),
        np.ones(1),
    ]:
        # Each u is put just inside one end of a value's segment, so its quantile is known.
        values = cases.rng.choice(np.flatnonzero(table > 1e-4), 4)
        ends = np.cumsum(table, dtype=float)[values]
        u = np.concatenate([ends - 1e-4, ends - table[values] + 1e-4, [SMALLEST, LARGEST]])
        first, last = np.flatnonzero(table)[[0, -1]]
        before = [*values, *values, first]
        grading.check_value(
            table_quantile,
            [*before, last],
            (u, table),
            mistakes={
                "The last u, 1 - 2**-53, runs past the table. Print 1 minus the last cumulative "
                "sum.": [*before, len(table)],
                "The last u, 1 - 2**-53, stays in the table but lands on a value of probability 0. "
                "End the search at the last value that is possible.": [*before, len(table) - 1],
            },
            hint="Make the cumulative sums reach exactly 1 at the last value that is possible, "
            "and no sooner. A u that prints as 1 here is 1 - 2**-53.",
        )


# 7. Darts at a triangle

triangle = grading.Exercise(
    "triangle",
    hints=[
        "The triangle is a density, so its area is 1. How tall is it, and so how tall is the box?",
        "The top is 2 / (high - low). Draw x from low to high and y from 0 to the top. "
        "np.interp(x, [low, peak, high], [0, top, 0]) is f(x), and x[y <= f] are the darts kept.",
        'Reread Chapter 11, "Darts under a curve" and "Exercise 11.1: A triangle".',
    ],
)


def kept(function, rng, n, *args):
    """What the student's function keeps of n proposals."""
    return np.atleast_1d(grading.result_of(function, (n, *args), rng=rng))


def first_kept(function, share, rng, size, *args):
    """The first `size` values of one call, which should keep this share of its proposals."""
    # By Chernoff's bound, right work keeps fewer than `size` less than once in 10¹⁰, and by
    # Hoeffding's it strays 3.5 √n from its mean less than once in 10¹⁰.
    n = math.ceil((size + 7 * size**0.5 + 50) / share)
    values = kept(function, rng, n, *args)
    if len(values) < size or abs(len(values) - n * share) > 3.5 * n**0.5:
        raise grading.CheckFailed(
            f"{function.__name__}(rng, {', '.join(map(str, (n, *args)))}) kept {len(values):,} "
            f"values, and about {n * share:,.0f} were expected. Is the test for keeping one a "
            "little too strict or too loose?"
        )
    return values[:size]


def other_boxes(n, low, high):
    top = 2 / (high - low)
    return {
        "Throw n darts, and return only those that are kept.": {n: 1},
        "Is the height of a dart drawn on (0, 1)? The box must be as tall as the density.": (
            stats.binom(n, top / 2 if top < 1 else 1 - 1 / (2 * top))
        ),
        "The box is taller than the triangle. Does your f have area 1?": (
            stats.binom(n, 1 / (2 * max(top, 1)))
        ),
    }


@triangle.part(points=2)
def the_darts(cases, triangle_darts):
    def number_kept_by_triangle_darts(rng, calls, n, low, peak, high):
        return [len(kept(triangle_darts, rng, n, low, peak, high)) for _ in range(calls)]

    def number_below_1_from_triangle_darts(rng, calls, n, low, peak, high):
        return [np.sum(kept(triangle_darts, rng, n, low, peak, high) < 1) for _ in range(calls)]

    def kept_by_triangle_darts(rng, size, low, peak, high):
        return first_kept(triangle_darts, 1 / 2, rng, size, low, peak, high)

    grading.check_method(triangle_darts, (0, 1, 2))
    grading.check_rng(triangle_darts, (0, 1, 2))
    narrow = (cases.number(0.1, 0.2), cases.number(0.22, 0.28), cases.number(0.6, 0.7))
    wide = (cases.number(-6, -3), cases.number(3, 4), cases.number(4.5, 6))
    for (low, peak, high), n, size in [
        ((0, 1, 2), 40, 40_000),
        (narrow, cases.integer(20, 30), 4_000),
        (wide, cases.integer(20, 30), 4_000),
        ((-10, -9.9, 10), 5, 2_000),
        ((-10, -9.91, -9.9), 1, 2_000),
    ]:
        grading.check_law(
            number_kept_by_triangle_darts,
            stats.binom(n, 1 / 2),
            (n, low, peak, high),
            size=300,
            mistakes=other_boxes(n, low, high),
            hint="Plot the darts, the box and f. Does the top of f just touch the lid?",
        )
        grading.check_law(
            kept_by_triangle_darts,
            stats.triang((peak - low) / (high - low), low, high - low),
            (low, peak, high),
            size=size,
            mistakes={"Is the peak always put in the middle?": stats.triang(0.5, low, high - low)},
            hint="Keep the darts under the graph, in the order thrown, and return their x, not "
            "their height.",
        )
    grading.check_independence(kept_by_triangle_darts, wide, size=3_000)
    grading.check_law(
        number_below_1_from_triangle_darts,
        stats.binom(12, 1 / 4),
        (12, 0, 1, 2),
        size=1_500,
        hint="Are the darts spread evenly on purpose? Each needs two uniforms of its own.",
    )


# 8. Find the bugs: a bell from an exponential

bell = grading.Exercise(
    "bell",
    hints=[
        "The test should be v ≤ exp(-(x - rate)² / 2). Rearrange that yourself, and try both "
        "versions on x = 0. Then ask which values of v are likely among the proposals kept.",
        "The root of (x - rate)² is |x - rate|. And a small v is kept more often than a large "
        "one, so v < 0.5 is no fair coin afterwards: take the sign from a fresh rng.random(n).",
        'Reread Chapter 11, "The normal from an exponential" and '
        '"Exercise 11.2: A lost absolute value".',
    ],
)


def share_kept(rate):
    """The efficiency 1 / c."""
    return math.sqrt(math.pi / 2) * rate * math.exp(-(rate**2) / 2)


def other_tests(n, rate):
    one_sided = 1 - math.exp(-(rate**2)) + 2 * share_kept(rate) * special.ndtr(-rate)
    return {
        "Every proposal below the rate is kept. What is the square root of a square?": (
            stats.binom(n, one_sided)
        ),
        "Make n proposals, and return only those that are kept.": {n: 1},
    }


@bell.part(points=2)
def the_bell(cases, normal_darts):
    def number_kept_by_normal_darts(rng, calls, n, rate):
        return [len(kept(normal_darts, rng, n, rate)) for _ in range(calls)]

    def number_below_0_from_normal_darts(rng, calls, n, rate):
        return [np.sum(kept(normal_darts, rng, n, rate) < 0) for _ in range(calls)]

    def kept_by_normal_darts(rng, size, rate):
        return first_kept(normal_darts, share_kept(rate), rng, size, rate)

    def abs_of_normal_darts(rng, size, rate):
        return abs(kept_by_normal_darts(rng, size, rate))

    grading.check_method(normal_darts, (1,))
    grading.check_rng(normal_darts, (1,))
    hint = "A proposal has mean 1 / rate, and is kept with the probability in the task."
    fast, slow = cases.number(1.5, 1.9), cases.number(0.55, 0.8)
    for rate, n, size in [
        (1, 40, 40_000),
        (fast, cases.integer(25, 35), 5_000),
        (slow, cases.integer(10, 20), 5_000),
        (2, 5, 2_000),
        (0.5, 1, 2_000),
    ]:
        grading.check_law(
            number_kept_by_normal_darts,
            stats.binom(n, share_kept(rate)),
            (n, rate),
            size=300,
            mistakes=other_tests(n, rate),
            hint=hint,
        )
        grading.check_law(abs_of_normal_darts, stats.halfnorm(), (rate,), size=size // 2, hint=hint)
        grading.check_law(
            kept_by_normal_darts,
            stats.norm(),
            (rate,),
            size=size,
            mistakes={"The signs are missing.": stats.halfnorm()},
            hint="The sizes look right, so look at the signs. Among the proposals that are kept, "
            "is v still uniform on (0, 1)?",
        )
    grading.check_independence(kept_by_normal_darts, (slow,), size=4_000)
    grading.check_law(
        number_below_0_from_normal_darts,
        stats.binom(20, share_kept(1) / 2),
        (20, 1),
        size=600,
        hint="Are the signs shared out evenly on purpose? Each must be a toss of its own.",
    )


# 9. Investigation: the crash that never comes

audit = grading.Exercise(
    "audit",
    hints=[
        "On a grid x, the ratio is stats.t(4).pdf(x) / stats.norm(0, 2).pdf(x). The envelope "
        "fails wherever that ratio exceeds c. What does the ratio do as x grows?",
        "Write a function of x that returns min(f(x), bound * h(x)). Its integral from -np.inf to "
        "-loss, over its integral on the whole line, is the risk. quad returns a pair, so take "
        "[0]. For the advice: a t density with k degrees of freedom falls like 1 / |x|^(k + 1).",
        'Reread Chapter 11, "Envelopes" and "A bound that is too low".',
    ],
)
GRID_BOUND = 0.75 * math.sqrt(2 * math.pi)  # f / h at x = 0


def t4_density(x):
    return 12 / (4 + x**2) ** 2.5


def crossings(bound):
    """The stretch of x ≥ 0 on which f ≤ c h. The ratio f / h falls until x = 4, and then rises."""

    def excess(x):
        return t4_density(x) * math.sqrt(8 * math.pi) * math.exp(x**2 / 8) - bound

    return optimize.brentq(excess, 0, 4) if excess(0) > 0 else 0, optimize.brentq(excess, 4, 20)


def area_beyond(loss, bound):
    """The area under min(f, c h) below -loss, from the two cdfs."""
    inner, outer = np.maximum(loss, crossings(bound))
    under_h = special.ndtr(-np.array([loss, inner, outer]) / 2) @ [1, -1, 1]
    return bound * under_h + special.stdtr(4, -inner) - special.stdtr(4, -outer)


@audit.part(points=2.7)
def the_risk(cases, delivered_risk):
    # The cases are few, since each may cost the student 2,000 slow calls of a SciPy density.
    for loss, bound in [
        (1, 0.5),  # c h is under f at the centre too
        (cases.number(4, 6.5, 1), cases.number(2, 4, 1)),  # short of the crossing
        (cases.number(8, 9.9, 1), cases.number(2, 4, 1)),  # beyond it
        (10, 150),
    ]:
        area = area_beyond(loss, bound)
        grading.check_value(
            delivered_risk,
            area / (2 * area_beyond(0, bound)),
            (loss, bound),
            relative=0.01,
            mistakes={
                "That is the area alone. What must it be divided by?": area,
                "That is the risk in the model, not in the sampler's draws. Is `bound` used?": (
                    special.stdtr(4, -loss)
                ),
            },
            hint="Take the smaller of f and c h at each x, and only then integrate.",
        )


@audit.part(points=0.1)
def the_grid_bound(cases, grid_bound):
    grading.check_number(
        grid_bound,
        grading.conceal(GRID_BOUND),
        name="grid_bound",
        tolerance=0.005,
        mistakes={"That is the top of f. Divide by h first.": t4_density(0)},
        hint="Divide f by h at each point of the grid. The proposal's sd is 2.",
    )


@audit.part(points=0.1)
def the_crossing(cases, crossing):
    grading.check_number(
        crossing,
        grading.conceal(crossings(GRID_BOUND)[1]),
        name="crossing",
        tolerance=0.05,
        mistakes={"That is where f crosses h. The envelope is c times h.": crossings(1)[1]},
        hint="Find where f - c h changes sign, on a grid or with optimize.brentq.",
    )


@audit.part(points=0.1)
def the_advice(cases, advice):
    grading.check_choice(
        advice,
        "C",
        options="ABCDE",
        name="advice",
        hint="Print law.logpdf(x) at x = 100 and 1000, for the target and for that proposal. "
        "Does f / h stay bounded?",
    )


# 10. Investigation: an envelope that holds

cure = grading.Exercise(
    "cure",
    hints=[
        "Solve H(x) = u to make a proposal. With what probability should it be kept, and when "
        "should the loop stop?",
        "A proposal is x = scale * tan(π (u - 1/2)). Keep it, however far out it lies, if a fresh "
        "uniform times bound * h(x) is below density(x). Go on until `size` are kept. For the "
        "tuning, c is the largest f / h on a grid of x, and the share kept is 1 / c.",
        'Reread Chapter 11, "Envelopes".',
    ],
)


def lopsided_curve(x):
    return 5 * np.exp(-x - np.exp(-x))


def heavy_tailed_curve(x):
    return 0.2 / (25 + (x - 1) ** 2)


def with_bound(density, scale, slack=1):
    """The arguments, with a bound just above the best one, or `slack` times as large."""
    x = scale * np.tan(np.linspace(-1.57, 1.57, 4001))
    ratios = density(x) / stats.cauchy.pdf(x, 0, scale)
    return density, scale, float(f"{1.01 * slack * ratios.max():.3g}")


def t4_between(low, high):
    below, above = special.stdtr(4, [low, -high])
    return lambda x: (special.stdtr(4, x.clip(low, high)) - below) / (1 - below - above)


def other_samplers(density, scale):
    mistakes = {"Those are the proposals. None is rejected.": stats.cauchy(0, scale)}
    if density is t4_density:
        for loss, low, high in [
            ("The lower tail is missing, so there is never a crash.", -10, np.inf),
            ("The upper tail is missing.", -np.inf, 10),
            ("Both tails are missing, so there is never a crash.", -10, 10),
        ]:
            mistakes[f"{loss} Are far proposals dropped?"] = t4_between(low, high)
    return mistakes


def works_on_arrays(sampler, case):
    """Whether a million draws would be cheap. The work is counted, not timed, so marks repeat."""
    try:
        # The budget also rules out a batch so large that a loop over it would go unnoticed.
        grading.check_method(sampler, case, size=200, budget=5_000, vectorised=True)
    except grading.CheckFailed:
        return False
    return True


@cure.part(points=1.8)
def the_returns(cases, cauchy_rejection):
    def fifty_calls_of_cauchy_rejection(rng, size, density, scale, bound):
        args = (size // 50, density, scale, bound)
        return np.concatenate(
            [grading.result_of(cauchy_rejection, args, shape=args[:1], rng=rng) for _ in range(50)]
        )

    fund = with_bound(t4_density, 1)
    lopsided = with_bound(lopsided_curve, cases.number(1.2, 2))
    grading.check_method(cauchy_rejection, fund, budget=10**6)
    grading.check_rng(cauchy_rejection, fund)
    for case, law, size in [
        # From 71,000 draws up, a sample with no draw below -10, or none above 10, always fails.
        (fund, stats.t(4), 72_000),
        (with_bound(t4_density, cases.number(2.5, 3.5)), stats.t(4), 3_000),
        (with_bound(t4_density, cases.number(0.5, 0.55)), stats.t(4), 6_000),
        (lopsided, stats.gumbel_r(), 4_000),
        # Only this curve shows the loss of the outer 0.1% of the proposals, on either side.
        (with_bound(heavy_tailed_curve, 5), stats.cauchy(1, 5), 20_000),
        (with_bound(t4_density, 0.5, cases.number(20, 22)), stats.t(4), 400),  # keeps 1 in 40
    ]:
        grading.check_law(
            cauchy_rejection,
            law,
            case,
            size=size,
            mistakes=other_samplers(*case[:2]),
            hint="A dart's height is a fresh uniform times c h(x). Is the scale in the proposal "
            "and in h alike? Can a proposal far out in either tail be kept?",
        )
    grading.check_independence(cauchy_rejection, fund, size=3_000)
    grading.check_counts(cauchy_rejection, stats.t(4), fund)
    for _ in range(20):
        grading.result_of(cauchy_rejection, (1, *lopsided), shape=(1,), rng=cases.rng)
    if works_on_arrays(cauchy_rejection, fund):
        grading.check_law(
            fifty_calls_of_cauchy_rejection,
            stats.t(4),
            fund,
            size=1_000_000,
            hint="The law is only slightly wrong. Put a proposal back into H: do you get its "
            "uniform again? Then compare your h with the task's.",
        )


@cure.part(points=0.2)
def the_best_efficiency(cases, best_efficiency):
    # Whatever the scale, h(1) is at most 1 / 2π. With scale 1 it is that, and f / h peaks there.
    grading.check_number(
        best_efficiency,
        grading.conceal(1 / (2 * math.pi * t4_density(1))),
        name="best_efficiency",
        tolerance=0.002,
        hint="For each scale, c is the largest f / h over x, and the share kept is 1 / c. "
        "Then take the best of the scales.",
    )
