"""The checks and hints of Lab 4. This file gives the answers away."""

import functools
import itertools
import math

import numpy as np
from scipy import special, stats

from mclab import grading

# Tools for results that are not one number for each draw


def titled(what, function, stand_in):
    """A stand-in that the feedback calls, say, "the angles in misses(rng, size=10, radius=8)"."""
    functools.update_wrapper(stand_in, function)
    stand_in.__name__ = f"{what} {getattr(function, '__name__', 'your function')}"
    return stand_in


def check_feature(what, values, law, function, case, **options):
    """Judge numbers worked out from a sample, so that one call serves for many checks."""
    feature = titled(f"{what} in", function, lambda *_: values)
    grading.check_law(feature, law, case, size=len(values), **options)


def rows_of(function, rng, size, case, columns, if_not_finite=""):
    try:
        return grading.result_of(function, (size, *case), shape=(size, columns), rng=rng)
    except grading.CheckFailed as failure:
        if if_not_finite and "not finite" in str(failure):
            raise grading.CheckFailed(f"{failure}\nHint:         {if_not_finite}") from None
        raise


def check_rows(function, case, columns, parts, laws, size):
    """The rows are independent, and so are the parts that each splits into, with these laws."""

    def part(read):
        return lambda rng, size, *case: read(rows_of(function, rng, size, case, columns))

    def all_parts(rows):
        return np.column_stack([read(rows) for read in parts.values()])

    grading.check_independence(
        titled(f"the columns ({'; '.join(parts)}) made from", function, part(all_parts)),
        case,
        size=size,
        columns=len(parts),
        hint="Every row needs random numbers of its own, and none may serve twice in a row.",
    )
    for (what, read), law in zip(parts.items(), laws, strict=True):
        grading.check_counts(titled(f"{what} in", function, part(read)), law, case, size=10)


def is_plausible(count, n, chance):
    """Whether a count may be binomial. One that is gets refused less than once in 10¹⁰."""
    return min(special.bdtr(count, n, chance), special.bdtr(n - count, n, 1 - chance)) > 5e-11


def numbers(cases, count, low, high, decimals=1):
    return np.array([cases.number(low, high, decimals) for _ in range(count)])


# 1. Only the misses

misses = grading.Exercise(
    "misses",
    hints=[
        "Draw a distance and an angle, each from a uniform of its own. For r beyond the radius, "
        "P(R > r | R > radius) is P(R > r) divided by P(R > radius).",
        "That ratio is exp(-(r² - radius²) / 2). Set it equal to U, and solve for r. The point is "
        "(r cos θ, r sin θ), and np.column_stack puts two arrays side by side.",
        'Reread Chapter 12, "Box and Muller", and Chapter 9, "Far tails".',
    ],
)


def distance(points):
    return np.hypot(points[:, 0], points[:, 1])


def angle(points):
    return np.arctan2(points[:, 1], points[:, 0])


def law_of_distance(radius):
    return stats.truncweibull_min(2, radius / 2**0.5, 20, scale=2**0.5)


@misses.part(points=2)
def the_arrows(cases, misses):
    grading.check_method(misses, (8,), budget=100_000)
    grading.check_rng(misses, (1,))
    near, far, circle = (
        cases.number(0.3, 2.5),
        cases.number(3, 7.9),
        stats.uniform(-np.pi, math.tau),
    )
    rounded = "Has a cdf been rounded to 1? Work with P(R > r), and never subtract it from 1."
    for radius, size in [(0, 40_000), (near, 20_000), (far, 10_000), (8, 40_000)]:
        points = rows_of(misses, cases.rng, size, (radius,), 2, if_not_finite=rounded)
        call = (misses, (radius,))
        check_feature(
            "the distances",
            distance(points),
            law_of_distance(radius),
            *call,
            mistakes={
                "The radius is added to R. Work with their squares.": stats.rayleigh(radius),
                "Is the radius left out?": stats.rayleigh(),
                "Is a square root missing?": stats.expon(radius**2, 2),
            },
            hint="Work out P(R > r), given that R > radius, and invert it. A point's two "
            "coordinates share one distance and one angle.",
        )
        hint = "The angle must go once round the whole circle, in radians."
        check_feature("the angles", angle(points), circle, *call, hint=hint)
        if radius == 0:
            x, y = points.T
            hint = "A point takes one angle, and one distance from a new uniform."
            turned = {"(x + y) / √2": (x + y) / 2**0.5, "(x - y) / √2": (x - y) / 2**0.5}
            for what, values in {"x": x, "y": y, **turned}.items():
                check_feature(what, values, stats.norm(), *call, hint=hint)
    parts = {"the distance": distance, "the angle": angle}
    check_rows(misses, (near,), 2, parts, [law_of_distance(near), circle], size=10_000)


# 2. The polar method, with heavier tails

polar = grading.Exercise(
    "polar",
    hints=[
        "Work one row by hand: u = (0.75, 0.75) has S = 1/2. Which r makes P(R > r) equal to S?",
        "r² is df (S^(-2/df) - 1), or -2 ln S for normals. A kept row becomes (V1, V2) r / √S. "
        "Drop the other rows first, with a mask such as (s > 0) & (s < 1).",
        'Reread Chapter 12, "The polar method".',
    ],
)


def polar_points(u, df):
    """The right rows, found through each point's angle, and the lengths that they had."""
    length, direction = distance(2 * u - 1), angle(2 * u - 1)
    kept = (length > 0) & (length < 1)
    log_s = 2 * np.log(length[kept])
    r = np.sqrt(-2 * log_s if df == np.inf else df * np.expm1(-2 * log_s / df))
    return (r * [np.cos(direction[kept]), np.sin(direction[kept])]).T, length[kept, None]


def row_count(rows):
    return len(np.atleast_2d(rows)) if np.size(rows) else 0


@polar.part(points=1.8)
def the_points(cases, polar):
    count = titled(
        "the number of rows from", polar, lambda *case: row_count(grading.result_of(polar, case))
    )
    plain = np.array([[0.75, 0.75], [0.95, 0.05], [0.2, 0.7], [0.02, 0.2], [0.4, 0.1], [0.1, 0.6]])
    edge_and_centre = np.array([[0, 0.5], [0.5, 0.5], [0.6, 0.3], [0.3, 0.3], [0.5, 0.8]])
    barely = np.array([[0.500001, 0.499998], [0.5, 0.000001], [0.8536, 0.8536], [0.8535, 0.1465]])
    tables = [
        (plain, {"Points outside the disc must be dropped.": 6}),
        (edge_and_centre, {"Both S = 0 and S = 1 must be dropped.": 4, "Drop S = 0 and S = 1.": 5}),
        (barely, {}),
        (numbers(cases, 2, 0.15, 0.45, 3)[None], {}),
        # That any of these has an S within rounding error of 1 has a chance below 10⁻¹¹.
        (cases.rng.random((cases.integer(50, 500), 2)), {}),
    ]
    dfs = [np.inf, 3, cases.number(1.1, 2.9), cases.integer(4, 99), 1, 100]
    for df, (u, miscounts) in itertools.product(dfs, tables):
        right, lengths = polar_points(u, df)
        hint = "Return one row for each point with 0 < S < 1. Stretch the uniforms first."
        grading.check_value(count, len(right), (u, df), mistakes=miscounts, hint=hint)
        grading.check_value(
            polar,
            right,
            (u, df),
            tolerance=1e-4,
            relative=1e-4,
            mistakes={
                "The point (V1, V2) has length √S, not 1. Divide by that first.": right * lengths,
                "Those are normal pairs. Is df used?": polar_points(u, np.inf)[0],
            },
            hint="Solve P(R > r) = S for r, with S itself and not 1 - S. Work one row by hand.",
        )


@polar.part(points=0.2)
def the_two_columns(cases, finding):
    grading.check_choice(
        finding,
        "B",
        name="finding",
        hint="How often is the second column beyond ±3? How often, among the rows where the "
        "first is? And does the sign of one say anything about the other?",
    )


# 3. A mixture with no loop

mixture = grading.Exercise(
    "mixture",
    hints=[
        "Each customer needs two uniforms: one picks the wave, and one goes into that wave's "
        "inverse cdf. Solve F(x) = u for x.",
        "wave = np.searchsorted(np.cumsum(weights), u) picks all the waves at once, and "
        "centres[wave] holds each customer's centre. The inverse cdf is m + s ln(u / (1 - u)).",
        'Reread Chapter 12, "Mixtures" and "Exercise 12.1: Three humps, no loop".',
    ],
)


def cdf_of_arrival(weights, centres, scales):
    return lambda x: special.expit((x[:, None] - centres) / scales) @ weights


def waves(cases, count):
    """Weights in 64ths, which add up to exactly 1, with centres and scales."""
    weights = (1 + cases.rng.multinomial(64 - count, cases.rng.dirichlet([2] * count))) / 64
    return weights, numbers(cases, count, -30, 30), numbers(cases, count, 0.1, 4)


@mixture.part(points=1.8)
def the_arrivals(cases, arrivals):
    cafe = tuple(np.array([[0.2, 0.3, 0.5], [8, 12.5, 17.5], [0.3, 0.7, 0.4]]))
    overlapping = tuple(np.array([[0.9, 0.1], [0, 1], [0.1, 4]]))
    rare = tuple(np.array([[0, 0.498, 0, 0.5, 0.002], [20, 9, -30, -6, 30], [1, 2, 1, 0.3, 0.5]]))
    grading.check_method(arrivals, cafe, vectorised=True)
    grading.check_rng(arrivals, cafe)
    drawn = [waves(cases, count) for count in (1, cases.integer(2, 7), 8)]
    for case in [cafe, overlapping, rare, *drawn]:
        weights, centres, scales = case
        grading.check_law(
            arrivals,
            cdf_of_arrival(*case),
            case,
            size=50_000,
            mistakes={
                "The waves come up equally often. Are the weights used?": (
                    cdf_of_arrival(np.full_like(weights, 1 / len(weights)), centres, scales)
                ),
                "Are the scales left out?": cdf_of_arrival(weights, centres, 1),
                "Multiply by the scale, rather than divide.": (
                    cdf_of_arrival(weights, centres, 1 / scales)
                ),
            },
            hint="Each draw belongs to one wave. Does the uniform that picks the wave also set "
            "the time? It is no longer uniform once the wave is known.",
        )
    grading.check_method(arrivals, drawn[-1], vectorised=True)
    apart = tuple(np.array([[0.5, 0.5], [-30, cases.number(10, 30)], [1, 2]]))
    for case in [apart, drawn[0]]:  # the first shows the choice of wave, the second the time
        grading.check_independence(arrivals, case, size=5_000)
        grading.check_counts(arrivals, cdf_of_arrival(*case), case)


@mixture.part(points=0.2)
def the_shrinkage(cases, shrinkage):
    hint = "The height of a bar is a proportion, rescaled. How does its standard error fall?"
    grading.check_choice(shrinkage, "C", name="shrinkage", hint=hint)


# 4. A gamma sampler of your own

gamma = grading.Exercise(
    "gamma",
    hints=[
        "Up to a constant, ln(f / h) is (α - 1) ln x - x + x / α. Where is its slope 0? The "
        "logarithm of the chance of keeping x is its value at x minus its value at that peak.",
        "The peak is at x = α. With y = x / α, keep x if ln U < (α - 1) (ln y + 1 - y), which "
        "cannot overflow. The efficiency is exp(gammaln(α) + α - 1 - α ln α). In gamma_by_parts, "
        "add one -ln U for each whole unit, and call small_gamma only if the fraction is above 0.",
        'Reread Chapter 13, "Shapes above 1" and "Any shape, by adding".',
    ],
)


def efficiency(shape):
    """That is 1 / c, or h / f at x = shape."""
    return math.exp(math.lgamma(shape) + shape - 1 - shape * math.log(shape))


@gamma.part(points=0.9)
def the_darts(cases, gamma_darts):
    def kept(rng, n, shape):
        return np.atleast_1d(grading.result_of(gamma_darts, (n, shape), rng=rng))

    def kept_by_gamma_darts(rng, size, shape):
        share = efficiency(shape)
        n = math.ceil((size + 9 * size**0.5) / share)  # any plausible count is then enough
        values = kept(rng, n, shape)
        cause = (
            "Plot your probability of keeping x. Its highest value must be exactly 1, and the "
            "proposals must have the mean `shape`."
        )
        if len(values) >= n:
            cause = "Make n proposals, and return only those that are kept."
        elif shape > 100:
            cause = "Small shapes work, so suspect overflow. Use logarithms."
        if is_plausible(len(values), n, share):
            return values[:size]
        raise grading.CheckFailed(
            f"gamma_darts(rng, n={n}, shape={shape}) returned {len(values):,} values, where "
            f"about {n * share:,.0f} are expected. {cause}"
        )

    def number_that_gamma_darts_keeps(rng, size, n, shape):
        return [len(kept(rng, n, shape)) for _ in range(size)]

    grading.check_method(gamma_darts, (2,))
    grading.check_rng(gamma_darts, (2,))
    low, high = cases.number(1.2, 9.9), cases.number(10, 399, 1)
    for shape, size in [(2, 40_000), (low, 10_000), (1, 2_000), (400, 2_000), (high, 1_500)]:
        grading.check_law(
            kept_by_gamma_darts,
            stats.gamma(shape),
            (shape,),
            size=size,
            mistakes={"Those are x / shape. Scale them back.": stats.gamma(shape, scale=1 / shape)},
            hint="Return the proposals themselves, and judge each with a new uniform.",
        )
    grading.check_law(
        number_that_gamma_darts_keeps,
        stats.binom(40, efficiency(low)),
        (40, low),
        size=300,
        hint="Make exactly n proposals, and judge each with a uniform of its own.",
    )
    grading.check_independence(kept_by_gamma_darts, (low,), size=2_000)
    grading.check_counts(gamma_darts, stats.expon(), (1,))  # at shape 1, all are kept


def small_gamma(rng, size, a):
    if not 0 < a < 1:
        raise grading.CheckFailed(
            f"small_gamma was asked for the shape {a:g}. Give it only the fractional part, "
            "and do not call it when there is none."
        )
    return special.gammaincinv(a, rng.random(size))


def small_gamma_plus_100(rng, size, a):
    return small_gamma(rng, size, a) + 100


@gamma.part(points=0.9)
def the_parts(cases, gamma_by_parts):
    grading.check_method(gamma_by_parts, (3.7, small_gamma))
    grading.check_rng(gamma_by_parts, (3.7, small_gamma))
    small, mixed = cases.number(0.2, 0.9), round(cases.integer(1, 4) + cases.number(0.1, 0.45), 2)
    for shape, size in [
        *[(3.7, 10_000), (mixed, 25_000), (small, 20_000), (1, 40_000)],
        *[(cases.integer(2, 9), 3_000), (0.05, 2_000), (1.99, 2_000), (50.0, 1_000)],
    ]:
        grading.check_law(
            gamma_by_parts,
            stats.gamma(shape),
            (shape, small_gamma),
            size=size,
            mistakes={
                "Is the fractional part left out?": stats.gamma(max(1, math.floor(shape))),
                "The whole part is the shape rounded down.": stats.gamma(shape + 1),
            },
            hint="The whole part k is a sum of k exponentials, each from a uniform of its own. "
            "Every draw also needs its own value from small_gamma, for the exact fraction.",
        )
    grading.check_law(
        gamma_by_parts,
        stats.gamma(mixed, loc=100),
        (mixed, small_gamma_plus_100),
        size=1_000,
        mistakes={
            "Take the fractional part from the function that you are given.": stats.gamma(mixed)
        },
        hint="This small_gamma adds 100 to its draws. Add its result once to each of yours.",
    )
    grading.check_independence(gamma_by_parts, (1.5, small_gamma), size=4_000)
    grading.check_counts(gamma_by_parts, stats.expon(), (1, small_gamma))


@gamma.part(points=0.2)
def the_last_shape(cases, last_shape):
    grading.check_number(
        last_shape,
        grading.conceal(max(shape for shape in range(1, 200) if efficiency(shape) >= 0.1)),
        name="last_shape",
        hint="Print 1 / c for each whole shape up to 150. A simulation is too rough to tell "
        "neighbouring shapes apart.",
    )


# 5. Random shares

shares = grading.Exercise(
    "shares",
    hints=[
        "Make a table of logarithms with `size` rows and a column for each shape. Every entry "
        "needs a gamma of shape α + 1 and a uniform of its own.",
        "The table is np.log(g) + np.log(u) / shapes. Subtract logs.max(axis=1, keepdims=True), "
        "take np.exp, and divide by the sums of the rows, again with keepdims=True.",
        'Reread Chapter 13, "Tiny shapes" and "Exercise 13.4: A broken stick".',
    ],
)


def checked_shares(shares, rng, size, shapes):
    advice = "Is that 0 / 0? Stay in logarithms until the largest in each row has been subtracted."
    rows = rows_of(shares, rng, size, (shapes,), len(shapes), if_not_finite=advice)
    sums = rows.sum(axis=1)
    worst = sums[np.argmax(abs(sums - 1))]
    assert abs(worst - 1) <= 1e-5, (
        f"With the shapes {shapes.tolist()}, shares returned a row whose sum is {worst:.6g}. "
        "Divide each row by its own sum, so that it sums to 1."
    )
    return rows


def check_betas(shares, shapes, rows):
    """Each share, the sum of two neighbours, and the first one's part of that sum are betas."""
    k = len(shapes)
    pairs = [[i, (i + 1) % k] for i in range(k)] if k > 2 else []
    features = {f"column {i}": ([i], range(k)) for i in range(k)}
    features |= {f"column {i} plus column {j}": ([i, j], range(k)) for i, j in pairs}
    features |= {f"column {i} over the sum of columns {i} and {j}": ([i], [i, j]) for i, j in pairs}
    for what, (top, bottom) in features.items():
        rest = [i for i in bottom if i not in top]
        check_feature(
            what,
            rows[:, top].sum(axis=1) / rows[:, bottom].sum(axis=1),
            stats.beta(shapes[top].sum(), shapes[rest].sum()),
            shares,
            (shapes,),
            mistakes={
                "Every shape is 1 too large. Is the factor with U left out?": (
                    stats.beta(sum(shapes[top] + 1), sum(shapes[rest] + 1))
                )
            },
            hint="Every entry needs a gamma and a uniform of its own. That gamma's shape is "
            "1 more than the part's.",
        )


def check_tiny_shares(shares, shapes, rows):
    """Most of these shares are rounded to 0 or 1, so they are only counted."""
    bands = [(0.5, 1), (0.0001, 0.9999), (0.0001, 1), (0.9999, 1)]
    for (i, shape), (low, high) in itertools.product(enumerate(shapes), bands):
        column, n = rows[:, i].clip(max=1), len(rows)
        count = np.sum((column > low) & (column <= high))
        chance = special.betaincc(shape, shapes.sum() - shape, [low, high]) @ [1, -1]
        assert is_plausible(count, n, chance), (
            f"With the shapes {shapes.tolist()}, column {i} of shares is between {low} and {high} "
            f"in {count:,} of {n:,} rows, where about {n * chance:,.0f} are expected. Gammas that "
            "underflow still differ hugely. Compare their logarithms, rather than replace them "
            "with a small number or draw them again."
        )


@shares.part(points=2)
def the_shares(cases, shares):
    plain = np.array([2.0, 3, 5])
    allowed = ["gamma", "standard_gamma", "exponential", "standard_exponential"]
    grading.check_method(shares, (plain,), allow=allowed)
    grading.check_rng(shares, (plain,))
    for shapes, size in [
        (plain, 40_000),
        (numbers(cases, 2, 0.6, 1.9), 20_000),
        (numbers(cases, cases.integer(4, 5), 0.6, 5), 8_000),
        (np.array([50, 0.7, 1, 20, 4, 50]), 2_000),
    ]:
        check_betas(shares, shapes, checked_shares(shares, cases.rng, size, shapes))
    for shapes, size in [
        (np.array([0.0006, 0.0003, 0.0001]), 20_000),
        (numbers(cases, 2, 0.001, 0.009, 4), 4_000),
        (numbers(cases, 3, 0.02, 0.3, 2), 4_000),
        (np.array([0.0001, 50, 0.2]), 1_000),
    ]:
        check_tiny_shares(shares, shapes, checked_shares(shares, cases.rng, size, shapes))
    parts = {
        "column 0": lambda rows: rows[:, 0],
        "column 1 over the sum of columns 1 and 2": lambda rows: rows[:, 1] / rows[:, 1:].sum(1),
    }
    check_rows(shares, (plain,), 3, parts, [stats.beta(2, 8), stats.beta(3, 5)], size=5_000)


# 6. Find the bugs

bug = grading.Exercise(
    "bug",
    hints=[
        "Count the results of select(rng, 4, 2) and of shuffle(rng, 3), each made into a tuple, "
        "with collections.Counter. Which results should appear and do not, and which should not?",
        "In select, which numbers does `ticket` run through, and how many tickets are left, "
        "counting the one in hand? In shuffle, which values can rng.integers(i) take? Can a "
        "ticket stay where it is?",
        'Reread Chapter 15, "Shuffling" and "Choosing a sample".',
    ],
)


def as_number(tickets):
    return functools.reduce(lambda number, ticket: 10 * number + float(ticket), tickets, 0)


def equally_likely(results):
    values = [as_number(result) for result in results]
    return dict.fromkeys(values, 1 / len(values))


def raffles(function, case, rng, size):
    """The results of many calls. One `result_of` covers them all, which is much the faster."""
    grading.result_of(function, case, rng=rng)
    many = titled(
        "many calls of", function, lambda *args: [[*function(*args)] for _ in range(size)]
    )
    return grading.result_of(many, case, rng=rng)


def check_raffles(what, values, law, function, case, **options):
    """Judge one number from each of many calls."""

    def feature(rng, calls, n, k=None):
        return values

    feature.__name__ = f"{what} {getattr(function, '__name__', 'your function')}"
    grading.check_law(feature, law, case, size=len(values), **options)


DIGITS = "the result, with [1, 3, 4] written as 134, of"


@bug.part(points=1)
def the_winners(cases, select):
    grading.check_method(select, (5,), size=20, allow=["integers"])
    grading.check_rng(select, (5,), size=20)
    hint = (
        "Return k tickets, in increasing order. Each wins with the probability "
        "(winners still needed) / (tickets still left)."
    )
    drawn = (cases.integer(6, 8), cases.integer(3, 5))
    for (n, k), size in [
        *[((5, 2), 20_000), (drawn, 4_000), ((4, 3), 2_000), ((7, 1), 2_000)],
        *[((1, 1), 100), ((6, 6), 100)],
    ]:
        mistakes = {
            "There is no ticket 0, and ticket n never wins. Where does the numbering start?": (
                equally_likely(itertools.combinations(range(n), k))
            ),
            "The last ticket never wins. How many are left, counting the one in hand?": (
                equally_likely(itertools.combinations(range(1, max(n, k + 1)), k))
            ),
        }
        law = equally_likely(itertools.combinations(range(1, n + 1), k))
        values = [as_number(each) for each in raffles(select, (n, k), cases.rng, size)]
        check_raffles(DIGITS, values, law, select, (n, k), mistakes=mistakes, hint=hint)
    for n, k in [(cases.integer(20, 60), cases.integer(2, 9)), (100, 10)]:
        results = raffles(select, (n, k), cases.rng, 1_000)
        for each in results:
            is_right = len(each) == k and each == sorted({*each} & {*range(1, n + 1)})
            assert is_right, f"select(rng, n={n}, k={k}) returned {np.array(each)}. {hint}"
        rows = np.array(results)
        last = {t: math.comb(t - 1, k - 1) / math.comb(n, k) for t in range(k, n + 1)}
        first = {n + 1 - t: p for t, p in last.items()}
        for what, values, law in [
            ("the first winner of", rows[:, 0], first),
            ("the last winner of", rows[:, -1], last),
            ("the number of odd winners of", (rows % 2).sum(1), stats.hypergeom(n, n - n // 2, k)),
        ]:
            check_raffles(what, values, law, select, (n, k), hint=hint)


def law_of_steps_up(n):
    """Steps from a ticket to a higher one. Putting ticket m among the others adds one, or none."""
    law = np.ones(1)
    for m in range(2, n + 1):
        adds = law * (m - 1 - np.arange(m - 1)) / m
        law = np.append(law - adds, 0) + np.append(0, adds)
    return dict(enumerate(law))


@bug.part(points=1)
def the_order(cases, shuffle):
    grading.check_method(shuffle, size=20, allow=["integers"])
    grading.check_rng(shuffle, size=20)
    hint = (
        "Count the equally likely ways in which your loop can run. Can they be shared evenly "
        "among the n! orders?"
    )
    mistakes = {
        "No ticket ever stays in its place. Can j equal i?": {231: 1 / 2, 312: 1 / 2},
        "Does j range over all n places? Leave the settled tickets alone.": (
            {123: 2 / 9, 132: 2 / 9, 213: 1 / 9, 231: 1 / 9, 312: 2 / 9, 321: 1 / 9}
        ),
        "Swaps with any place have n**n outcomes, which n! does not divide.": (
            {123: 4 / 27, 132: 5 / 27, 213: 5 / 27, 231: 5 / 27, 312: 4 / 27, 321: 4 / 27}
        ),
    }
    for n, size in [(3, 15_000), (4, 10_000), (2, 1_000), (1, 100)]:
        law = equally_likely(itertools.permutations(range(1, n + 1)))
        values = [as_number(each) for each in raffles(shuffle, (n,), cases.rng, size)]
        check_raffles(DIGITS, values, law, shuffle, (n,), mistakes=mistakes, hint=hint)
    for n, size in [(cases.integer(5, 12), 2_000), (cases.integer(21, 60), 300), (100, 300)]:
        results, tickets = raffles(shuffle, (n,), cases.rng, size), list(range(1, n + 1))
        for each in results:
            assert sorted(each) == tickets, (
                f"shuffle(rng, n={n}) returned {np.array(each)}. Each ticket must be there once."
            )
        rows, any_ticket = np.array(results), dict.fromkeys(tickets, 1 / n)
        for what, values, law in [
            ("the number of unmoved tickets in", (rows == tickets).sum(1), law_of_score([1] * n)),
            ("the number of steps up in", (np.diff(rows) > 0).sum(1), law_of_steps_up(n)),
            ("the first ticket of", rows[:, 0], any_ticket),
            ("the last ticket of", rows[:, -1], any_ticket),
            ("the place of ticket 1 in", rows.argmin(axis=1) + 1, any_ticket),
        ]:
            check_raffles(what, values, law, shuffle, (n,), hint=hint)


# 7. The tea taster

tea = grading.Exercise(
    "tea",
    hints=[
        "List the tea in each cup, such as [0, 0, 1, 1, 2, 2]. A guesser's names are the same "
        "list, shuffled. What is her score?",
        "np.repeat(np.arange(len(cups)), cups) makes the list. Shuffle a copy for each taster, "
        "and count the places where the two agree. In p_value, the observed score adds 1 both to "
        "the count and to the total.",
        'Reread Chapter 15, "Fixed margins" and "A Monte Carlo exact test".',
    ],
)


def law_of_score(cups):
    """The exact law, by inclusion and exclusion. ways[k] counts the sets of k right matches."""
    n, ways = sum(cups), np.ones(1, dtype=object)
    for c in cups:
        ways = np.convolve(ways, [math.comb(c, k) * math.perm(c, k) for k in range(c + 1)])
    orders = [ways[k] * math.factorial(n - k) for k in range(n + 1)]
    return {
        score: sum(
            (-1) ** (k - score) * math.comb(k, score) * orders[k] for k in range(score, n + 1)
        )
        / math.factorial(n)
        for score in range(n + 1)
    }


@tea.part(points=2)
def the_scores(cases, lucky_scores):
    grading.check_rng(lucky_scores, (np.array([4, 4]),))
    drawn = [[cases.integer(1, 6) for _ in range(teas)] for teas in (3, 4)]
    for cups, size in [
        ([6, 6], 40_000),  # the lowest score and the highest each have a chance of 0.1%
        *[([4, 4, 4], 5_000), (drawn[0], 8_000), (drawn[1], 4_000)],
        *[([1, 1], 500), ([2, 6, 1, 1, 3], 4_000)],
    ]:
        n = sum(cups)
        grading.check_law(
            lucky_scores,
            law_of_score(cups),
            (np.array(cups),),
            size=size,
            mistakes={
                "Those guesses are independent. She uses each name a fixed number of times.": (
                    stats.binom(n, 1 / len(cups))
                ),
                "That counts the cups of one tea. Add up the whole diagonal.": (
                    stats.hypergeom(n, cups[0], cups[0])
                ),
                "Cups of the same tea are alike. Compare teas, not cup numbers.": (
                    law_of_score([1] * n)
                ),
            },
            hint="List the tea in each cup, and shuffle a copy afresh for every taster. "
            "On a table, rng.permutation and rng.shuffle treat all the rows alike.",
        )
    cups = [3, 2, 2]
    grading.check_independence(lucky_scores, (np.array(cups),), size=4_000)
    grading.check_counts(lucky_scores, law_of_score(cups), (np.array(cups),))


@tea.part(points=0.8)
def the_p_value(cases, p_value):
    few = cases.rng.integers(1, 12, cases.integer(5, 12))
    many = cases.rng.binomial(30, cases.number(0.2, 0.6), 1_000)
    for simulated, observed in [
        (np.array([4, 7, 2, 5, 9, 3, 7, 4, 6]), 7),
        *[(few, int(score)) for score in (few[0], few.max(), few.min(), 0, 30)],
        *[(many, int(score)) for score in (many[0], many.max())],
        *[(few[:1], int(few[0]) + step) for step in (0, 1)],
    ]:
        m, above, tied = len(simulated), sum(simulated > observed), sum(simulated == observed)
        grading.check_value(
            p_value,
            (above + tied + 1) / (m + 1),
            (simulated, observed),
            tolerance=1e-4,
            mistakes={
                "The observed score counts as one of the scores.": (above + tied) / m,
                "A tie is at least as good as the observed score.": (above + 1) / (m + 1),
                "With the observed one there are m + 1 scores.": (above + tied + 1) / m,
            },
        )


@tea.part(points=0.2)
def her_p_value(cases, tea_p):
    law = law_of_score([4, 4, 4])
    exact = sum(p for score, p in law.items() if score >= 7)
    grading.check_number(
        tea_p,
        grading.conceal(exact),
        name="tea_p",
        tolerance=0.005,
        mistakes={
            "That is the colleague's p-value, for independent guesses.": special.bdtrc(
                6, 12, 1 / 3
            ),
            "That leaves out the scores of exactly seven.": exact - law[7],
        },
        hint="Simulate with the cups [4, 4, 4], and count the scores of seven or more.",
    )


# 8. Investigation: three rivers

rivers = grading.Exercise(
    "rivers",
    hints=[
        "Take the three steps one at a time. After the first, np.corrcoef(z.T) should be close to "
        "`correlation`. After the second, each column's histogram should be flat.",
        "With L = np.linalg.cholesky(correlation) and a row for each year, the normals are "
        "rng.standard_normal((size, d)) @ L.T. The quantile function is m - s ln(-ln u). A flood "
        "of all three towns is np.all(levels > walls, axis=1).",
        'Reread Chapter 14, "Correlated normals" and "Any marginal laws: a copula".',
    ],
)


def normal_grid(step):
    """Points and weights that average a smooth function of a standard normal."""
    z = np.arange(-7, 7 + step / 2, step)
    return z, special.softmax(-(z**2) / 2)


def cdf_of_highest(loadings):
    """For normals that are independent but for these multiples of one common normal."""
    common, weights = normal_grid(0.25)
    means, sds = common[:, None] * loadings, np.sqrt(1 - loadings**2)
    return lambda x: special.ndtr((x[:, None, None] - means) / sds).prod(axis=2) @ weights


def normals_behind(levels, centres, scales):
    return special.ndtri_exp(-np.exp((centres - levels) / scales))


def check_copula(river_levels, case, levels):
    correlation, centres, scales = case
    call, d = (river_levels, case), len(centres)
    for j, (centre, scale) in enumerate(zip(centres, scales, strict=True)):
        check_feature(
            f"column {j}",
            levels[:, j],
            stats.gumbel_r(centre, scale),
            *call,
            mistakes={
                "That river is still normal.": stats.norm(centre, scale),
                "The law is mirrored. Is a minus sign lost?": stats.gumbel_l(centre, scale),
            },
            hint="Print np.cov(z.T) for your normals, which must be the correlation matrix. "
            "If it is not, is the factor transposed? If it is, check the quantile function.",
        )
    z = normals_behind(levels, centres, scales)
    for i, j in itertools.combinations(range(d), 2):
        sign = -1 if correlation[i, j] > 0 else 1  # the one with the smaller variance tells more
        check_feature(
            f"the {'sum' if sign > 0 else 'difference'} of the normals behind columns {i} and {j}",
            z[:, i] + sign * z[:, j],
            stats.norm(0, np.sqrt(2 + 2 * sign * correlation[i, j])),
            *call,
            mistakes={"The rivers are independent.": stats.norm(0, 2**0.5)},
            hint="Each river is right alone, but their normals have the wrong correlations.",
        )
    check_feature(
        "the sum of squares of the normals, with their correlation undone,",
        np.sum(z * np.linalg.solve(correlation, z.T).T, axis=1),
        stats.chi2(d),
        *call,
        hint="Each river is right alone, but they are not joined by the Gaussian copula.",
    )


def check_joint_tails(river_levels, case, levels, loadings):
    """The rivers are all low if the highest is, and all high if the lowest is."""
    z = normals_behind(levels, *case[1:])
    for group in [[0, 1], [0, 2], [1, 2], [0, 1, 2]]:
        for what, sign in [("the highest", 1), ("minus the lowest", -1)]:
            check_feature(
                f"{what} of the normals behind columns {group}",
                np.max(sign * z[:, group], axis=1),
                cdf_of_highest(loadings[group]),
                river_levels,
                case,
                hint="The rivers are extreme together too often, or too seldom. Use correlated "
                "normals and no other link between them, and keep every year.",
            )


@rivers.part(points=1.8)
def the_levels(cases, river_levels):
    def rivers_with(correlation):
        d = len(correlation)
        correlation = np.where(np.eye(d), 1.0, correlation)
        return correlation, numbers(cases, d, -10, 10), numbers(cases, d, 0.2, 5)

    loadings = np.array([0.9, cases.choice([0.7, 0.8]), cases.choice([0.4, 0.5, 0.6])])
    three = rivers_with(np.outer(loadings, loadings).round(2))
    grading.check_method(river_levels, three, allow=["standard_normal", "normal", "ppf", "isf"])
    grading.check_rng(river_levels, three, size=50)
    levels = rows_of(river_levels, cases.rng, 25_000, three, 3)
    check_copula(river_levels, three, levels)
    check_joint_tails(river_levels, three, levels, loadings)
    # Shrinking a correlation matrix by a tenth keeps it positive definite when it is rounded.
    five = rivers_with((0.9 * np.corrcoef(cases.rng.normal(size=(5, 5)))).round(2))
    opposed = (np.array([[1, -0.9], [-0.9, 1]]), np.array([-10.0, 10]), np.array([5, 0.2]))
    for case in [opposed, five]:
        check_copula(
            river_levels, case, rows_of(river_levels, cases.rng, 2_000, case, len(case[1]))
        )
    parts = {"river 0": lambda rows: rows[:, 0], "river 1": lambda rows: rows[:, 1]}
    unrelated = rivers_with(np.zeros((2, 2)))
    laws = [stats.gumbel_r(*river) for river in zip(*unrelated[1:], strict=True)]
    check_rows(river_levels, unrelated, 2, parts, laws, size=1_500)


@rivers.part(points=0.2)
def the_gaussian_risk(cases, gaussian_risk):
    (exact,) = cdf_of_highest(np.full(3, 0.5**0.5))(special.ndtri([0.01]))  # by symmetry
    grading.check_number(
        gaussian_risk,
        grading.conceal(exact),
        name="gaussian_risk",
        tolerance=0.00015,
        mistakes={"That is the risk for independent rivers.": 1e-6},
        hint="Count the years in which every river is above its own 0.99 quantile.",
    )


# 9. Investigation: stormy years

storms = grading.Exercise(
    "storms",
    hints=[
        "A level rises with its T, so a town floods just when its T is above Student's 1 - risk "
        "quantile. The mean number of flooded towns must be towns × risk.",
        "√rho C + √(1 - rho) E has the right correlation, if C is one normal for the year and E "
        "one for each town. Draw W with rng.chisquare(df, (size, 1)), so that a whole row shares "
        "it, and compare T with stats.t.isf(risk, df).",
        'Reread Chapter 12, "Functions and sums", and Chapter 14, "Any marginal laws: a copula".',
    ],
)


def law_of_floods(towns, rho, df, wall, one_w=True):
    """Given W and the normals' common part, the number of T above the wall is binomial."""
    common, of_common = normal_grid(0.125)
    log_w = np.linspace(*np.log(special.chdtri(df, [1 - 1e-9, 1e-9]) / df), 150)  # ln(W / df)
    of_w = special.softmax(df / 2 * (log_w - np.exp(log_w)))
    p = special.ndtr((rho**0.5 * common[:, None] - wall * np.exp(log_w / 2)) / (1 - rho) ** 0.5)
    if not one_w:
        p, of_w = (p @ of_w).clip(max=1)[:, None], np.ones(1)
    return {
        k: math.comb(towns, k) * of_common @ (p**k * (1 - p) ** (towns - k)) @ of_w
        for k in range(towns + 1)
    }


def other_storms(towns, rho, df, risk):
    wall, normal_wall = stats.t.isf(risk, df), stats.norm.isf(risk)
    return {
        "Each town has a W of its own. One W must serve the whole year.": (
            law_of_floods(towns, rho, df, wall, one_w=False)
        ),
        "The walls are at the normal law's quantile, but T has Student's law.": (
            law_of_floods(towns, rho, df, normal_wall)
        ),
        "That is the Gaussian model. Is W left out?": law_of_floods(towns, rho, 10**6, normal_wall),
        "The normals have the correlation rho², not rho.": law_of_floods(towns, rho**2, df, wall),
    }


@storms.part(points=2.8)
def the_floods(cases, towns_flooded):
    def exact(towns, rho, df, risk):
        return law_of_floods(towns, rho, df, stats.t.isf(risk, df))

    grading.check_rng(towns_flooded, (3, 0.5, 3, 0.1))
    drawn = (
        *(cases.integer(5, 9), cases.number(0.1, 0.8)),
        *(cases.integer(4, 12), cases.number(0.03, 0.3)),
    )
    for case, size in [
        ((4, 0.3, 2, 0.1), 20_000),
        (drawn, 15_000),
        ((3, 0.5, 3, 0.01), 30_000),  # all three flood in about 50 of these years
        ((10, 0, 30, 0.5), 25_000),  # no flood, and ten floods, each have a chance of 0.1%
        ((6, 0, 1, 0.05), 3_000),  # where rho is 0 and the walls are high, df matters most
        ((10, 0, 30, 0.05), 5_000),
        ((2, 0.9, 30, 0.2), 3_000),
        ((10, 0.2, 3, 0.001), 5_000),
    ]:
        grading.check_law(
            towns_flooded,
            exact(*case),
            case,
            size=size,
            mistakes=other_storms(*case),
            hint="If the mean is wrong, look at the walls and at the variance of each Z. If it is "
            "right, look at what the towns share, and at whether df is used.",
        )
    grading.check_independence(towns_flooded, (6, 0.8, 1, 0.3), size=3_000)
    case = (2, 0.9, 1, 0.5)  # if each town's floods are fixed in number, so nearly are dry years
    hint = "Take the walls from Student's law, not from the simulated years."
    grading.check_counts(towns_flooded, exact(*case), case, hint=hint)


@storms.part(points=0.1)
def the_storm_risk(cases, storm_risk):
    gaussian = law_of_floods(3, 0.5, 10**6, stats.norm.isf(0.01))[3]
    grading.check_number(
        storm_risk,
        grading.conceal(law_of_floods(3, 0.5, 3, stats.t.isf(0.01, 3))[3]),
        name="storm_risk",
        tolerance=0.0003,
        mistakes={"That is far too low. Is it the Gaussian model's risk? Use df = 3.": gaussian},
        hint="Take the share of all years in which the count is 3.",
    )


@storms.part(points=0.1)
def the_higher_walls(cases, finding):
    grading.check_choice(
        finding,
        "D",
        name="finding",
        hint="Divide the number of years with a count of 3 by the number with at least 1. "
        "Make a table of the six results, from two million years each.",
    )
