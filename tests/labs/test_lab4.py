"""Lab 4's checks, run against right and wrong answers in the manner of test_lab1.py."""

import itertools
import re

import numpy as np
import pytest
from scipy import integrate, special, stats

from booktools import ROOT
from booktools.notebooks import read
from tests.labs.masters import NOTEBOOK_KEY, Master, answer_tests

LAB = Master("lab4-transformations")

RIGHT = {
    "misses": """
def misses(rng, size, radius):
    u, v = rng.uniform(size=(2, size))
    r = np.sqrt(-2 * np.log(u * np.exp(-(radius**2) / 2)))
    point = r * np.exp(2j * np.pi * v)
    return list(zip(point.real, point.imag))
""",
    "polar": """
def polar(u, df):
    for v1, v2 in 2 * u - 1:
        s = v1**2 + v2**2
        if 0 < s < 1:
            r = math.sqrt(-2 * math.log(s) if math.isinf(df) else df * (s ** (-2 / df) - 1))
            yield r * v1 / s**0.5, r * v2 / s**0.5

finding = "b"
""",
    "mixture": """
def arrivals(rng, size, weights, centres, scales):
    pick, u = rng.random((2, size))
    times = np.zeros(size)
    for start, centre, scale in zip(np.cumsum(weights) - weights, centres, scales):
        times = np.where(pick >= start, centre - scale * np.log(1 / u - 1), times)
    return times

shrinkage = "c"
""",
    "gamma": """
def gamma_darts(rng, n, shape):
    x = -shape * np.log(rng.random(n))
    chance = np.exp((shape - 1) * (np.log(x / shape) + 1 - x / shape))
    return x[rng.random(n) < chance]

def gamma_by_parts(rng, size, shape, small_gamma):
    k = math.floor(shape)
    draws = []
    for _ in range(size):
        x = -math.log(rng.random(k).prod())
        if shape != k:
            x += small_gamma(rng, 1, shape % 1)[0]
        draws.append(x)
    return draws

last_shape = 85
""",
    "shares": """
def shares(rng, size, shapes):
    logs = [
        np.log(rng.standard_gamma(a + 1, size)) - rng.exponential(size=size) / a for a in shapes
    ]
    return special.softmax(logs, axis=0).T
""",
    "bug": """
def select(rng, n, k):
    winners = []
    for seen, u in enumerate(rng.random(n)):
        if u < (k - len(winners)) / (n - seen):
            winners.append(seen + 1)
    return winners

def shuffle(rng, n):
    tickets = list(range(1, n + 1))
    for i, u in enumerate(rng.random(n)):
        j = i + int(u * (n - i))
        tickets[i], tickets[j] = tickets[j], tickets[i]
    return tickets
""",
    "tea": """
def lucky_scores(rng, size, cups):
    teas = np.array([tea for tea, count in enumerate(cups) for _ in range(count)])
    names = teas[np.argsort(rng.random((size, len(teas))))]
    return (names == teas).sum(axis=1)

def p_value(simulated, observed):
    return np.mean(np.append(simulated, observed) >= observed)

tea_p = 0.073
""",
    "rivers": """
def river_levels(rng, size, correlation, centres, scales):
    values, vectors = np.linalg.eigh(correlation)
    factor = vectors * np.sqrt(values)
    z = (factor @ rng.normal(size=(len(values), size))).T
    return stats.gumbel_r.ppf(stats.norm.cdf(z), centres, scales)

gaussian_risk = 3.5e-4
""",
    "storms": """
def towns_flooded(rng, size, towns, rho, df, risk):
    z = rng.multivariate_normal(np.zeros(towns), rho + (1 - rho) * np.eye(towns), size)
    w = rng.gamma(df / 2, 2, (size, 1))
    return (z / np.sqrt(w / df) > stats.t.ppf(1 - risk, df)).sum(axis=1)

storm_risk, finding = 0.0017, "d"
""",
}

DISTANCE = "np.sqrt(-2 * np.log(u * np.exp(-(radius**2) / 2)))"
THROW_AGAIN = "    while np.sqrt(-2 * np.log(rng.random(size))).min() < radius: pass\n    point ="
CHANCE = "np.exp((shape - 1) * (np.log(x / shape) + 1 - x / shape))"
POWERS = "x ** (shape - 1) * np.exp(x / shape - x + shape - 1) / np.power(1.0 * shape, shape - 1)"
SHARES = "special.softmax(logs, axis=0).T"
NAMES = "teas[np.argsort(rng.random((size, len(teas))))]"
P_VALUE = "np.mean(np.append(simulated, observed) >= observed)"
NORMALS = "(factor @ rng.normal(size=(len(values), size))).T"
LEVELS = "stats.gumbel_r.ppf(stats.norm.cdf(z), centres, scales)"
POINTS = "list(zip(point.real, point.imag))"
FLOODS = "(z / np.sqrt(w / df) > stats.t.ppf(1 - risk, df)).sum(axis=1)"
SCORES = "(names == teas).sum(axis=1)"
SPREAD_OUT = "(np.argsort(rng.random(size)) + rng.random(size)) / size"  # from uniforms alone
LOST_TAILS = ["0.001 + 0.999 * {}", "0.999 * {}"]  # of a uniform: the lower, and the upper
WITHOUT_JOINT_EXTREMES = """    while (both := ({} * z[:, :2] > 2.2).all(axis=1)).any():
        z[both, 1] *= rng.uniform(0.5, 1, both.sum())
    return"""
BY_KEYS_THAT_TIE = "return sorted(range(1, n + 1), key=lambda _: rng.integers(500))"
SAMPLE_WALLS = "np.quantile(z / np.sqrt(w / df), 1 - risk, axis=0)"
# Right margins and correlations, and a t copula.
STUDENTS = "stats.t.cdf(z / np.sqrt(np.mean(rng.normal(size=(size, 1, 10)) ** 2, axis=2)), 10)"

# The exercise, a piece of its right answer, what is typed in its place, and the feedback.
WRONG = [
    ("misses", DISTANCE, "radius + np.sqrt(-2 * np.log(u))", "added to R"),
    ("misses", DISTANCE, "np.sqrt(-2 * np.log(u))", "radius left out"),
    (
        "misses",
        DISTANCE,
        "np.sqrt(-2 * np.log(1 - ((f := 1 - np.exp(-(radius**2) / 2)) + u * (1 - f))))",
        "rounded to 1",
    ),
    ("misses", "2j", "1j", "whole circle"),
    ("misses", "point.imag", "r * np.sin(2 * np.pi * rng.random(size))", "and one angle"),
    ("misses", "np.pi * v", "np.pi * u", "new uniform"),
    ("misses", "    point =", THROW_AGAIN, "thrown away"),
    ("misses", "list(zip(point.real, point.imag))", "[point.real, point.imag]", "columns swapped"),
    ("misses", "rng.uniform", "rng.normal", "a call of rng.normal"),
    ("polar", "2 * u - 1", "u", "Stretch the uniforms"),
    ("polar", "        if 0 <", "        s = min(s, 0.99)\n        if 0 <", "outside the disc"),
    ("polar", "s < 1", "s <= 1", "S = 1 must be dropped"),
    ("polar", "0 < s", "s", "math domain error"),
    ("polar", " / s**0.5", "", "Divide by that first"),
    ("polar", "log(s)", "log(1 - s)", "not 1 - S"),
    ("polar", "math.isinf(df)", "True", "Is df used"),
    ("polar", "-2 / df", "-1 / df", "by hand"),
    *[("polar", '"b"', repr(letter), "among the rows") for letter in "ACD"],
    ("mixture", "return times", "return [time for time in times]", "loop over the draws"),
    ("mixture", "1 / u", "1 / pick", "no longer uniform"),
    ("mixture", "scale * np", "np", "scales left out"),
    ("mixture", "scale * np", "1 / scale * np", "rather than divide"),
    ("mixture", "np.cumsum(weights) - weights", "np.arange(3) / 3", "weights used"),
    ("mixture", "return times", "return np.sort(times)", "sorted"),
    ("mixture", "pick >=", "np.argsort(pick) / size >=", "shares fixed in advance"),
    ("mixture", "np.log(1 / u - 1)", "rng.logistic(size=size)", "rng.logistic"),
    *[("mixture", '"c"', repr(letter), "standard error fall") for letter in "ABD"],
    ("gamma", "x[rng.random(n) < chance]", "x", "only those that are kept"),
    ("gamma", "< chance", "< chance / 1.2", "exactly 1"),
    ("gamma", "-shape * np", "-1 / shape * np", "must have the mean"),
    ("gamma", CHANCE, POWERS, "suspect overflow"),
    ("gamma", "return x[", "return (x / shape)[", "Scale them back"),
    ("gamma", "return x[", "return rng.gamma(shape, size=n)[", "rng.gamma"),
    ("gamma", "shape != k", "False", "fractional part left out"),
    ("gamma", "shape != k", "True", "when there is none"),
    ("gamma", "math.floor", "round", "rounded down"),
    ("gamma", "shape % 1", "shape", "only the fractional part"),
    ("gamma", "rng.random(k).prod()", "rng.random() ** k", "a uniform of its own"),
    ("gamma", "-math.log(rng.random(k).prod())", "rng.gamma(k)", "a call of rng.gamma"),
    (
        "gamma",
        "small_gamma(rng, 1, shape % 1)[0]",
        "special.gammaincinv(shape % 1, rng.random())",
        "function that you are given",
    ),
    ("gamma", "rng, 1, shape % 1)[0]", "rng, 1, shape % 1)[0] * (shape % 1)", "exact fraction"),
    ("gamma", "85", "86", "off by one"),
    ("shares", SHARES, "(np.exp(logs) / np.exp(logs).sum(axis=0)).T", "Stay in logarithms"),
    ("shares", "softmax(logs", "softmax(np.maximum(logs, -700)", "still differ hugely"),
    ("shares", "axis=0", "axis=1", "sums to 1"),
    ("shares", ".T", "", "columns swapped"),
    ("shares", " - rng.exponential(size=size) / a", "", "factor with U"),
    ("shares", "a + 1", "a", "1 more than"),
    ("shares", SHARES, "rng.dirichlet(shapes, size)", "rng.dirichlet"),
    ("bug", "seen + 1", "seen", "no ticket 0"),
    ("bug", "u < (k - len(winners)) / (n - seen)", "u * (n - seen - 1) < k - len(winners)", "last"),
    ("bug", "(k - len(winners)) / (n - seen)", "k / n", "still needed"),
    ("bug", "return winners", "return rng.choice(n, k, replace=False)", "rng.choice"),
    ("bug", "i + int(u * (n - i))", "int(u * n)", "n! does not divide"),
    ("bug", "int(u * (n - i))", "int(u * min(2, n - i))", "shared evenly"),
    ("bug", "return tickets", "return rng.permutation(tickets)", "rng.permutation"),
    ("tea", NAMES, "rng.choice(teas, (size, len(teas)))", "guesses are independent"),
    ("tea", "(names == teas)", "((names == 0) & (teas == 0))", "whole diagonal"),
    ("tea", "    names =", "    teas = np.arange(len(teas))\n    names =", "not cup numbers"),
    ("tea", "range(count)", "range(4)", "afresh"),
    ("tea", NAMES, "rng.permutation(np.tile(teas, (size, 1)), axis=1)", "all the rows alike"),
    ("tea", "np.append(simulated, observed)", "simulated", "counts as one"),
    ("tea", P_VALUE, "(1 + sum(simulated > observed)) / 10", "A tie"),
    ("tea", P_VALUE, "(1 + sum(simulated >= observed)) / 9", "m + 1 scores"),
    ("tea", "0.073", "stats.binom.sf(6, 12, 1 / 3)", "colleague's"),
    ("rivers", "vectors * np.sqrt(values)", "np.linalg.cholesky(correlation).T", "transposed"),
    ("rivers", "vectors * np.sqrt(values)", "correlation", "np.cov"),
    ("rivers", "factor @ ", "", "rivers are independent"),
    ("rivers", "eigh(correlation)", "eigh(correlation**3)", "wrong correlations"),
    ("rivers", LEVELS, "centres + scales * z", "still normal"),
    ("rivers", "gumbel_r", "gumbel_l", "mirrored"),
    ("rivers", LEVELS, f"{LEVELS}.T", "columns swapped"),
    ("rivers", NORMALS, "rng.multivariate_normal(0 * values, correlation, size)", "a call of rng"),
    ("rivers", "3.5e-4", "1e-6", "independent rivers"),
    ("storms", "(size, 1)", "(size, towns)", "W of its own"),
    ("storms", "t.ppf(1 - risk, df)", "norm.ppf(1 - risk)", "normal law's quantile"),
    ("storms", "/ np.sqrt(w / df) > stats.t.ppf(1 - risk, df", "> stats.norm.isf(risk", "W left"),
    ("storms", "w / df", "w", "If the mean is wrong"),
    ("storms", "rho + (1 - rho)", "rho**2 + (1 - rho**2)", "rho², not rho"),
    ("storms", "0.0017", "0.00036", "Gaussian model's risk"),
    *[("storms", '"d"', repr(letter), "six results") for letter in "ABC"],
    # A lost tail.
    *[("misses", "(u *", f"(({u.format('u')}) *", "the distances in") for u in LOST_TAILS],
    *[("mixture", "1 / u", f"1 / ({u.format('u')})", "tail is missing") for u in LOST_TAILS],
    *[
        ("gamma", "< chance]", f"< chance * ({kept})]", "tail is missing")
        for kept in ["special.gammainc(shape, x) > 0.001", "special.gammainc(shape, x) < 0.999"]
    ],
    *[
        ("gamma", "append(x)", f"append({clip}(x, special.gammaincinv(shape, {p})))", "by_parts")
        for clip, p in [("max", 0.001), ("min", 0.999)]
    ],
    *[
        ("shares", SHARES, f"(x := {SHARES})[np.where({lost}, 0, np.arange(size))]", "column 1 in")
        for lost in [
            "x[:, 1] < np.quantile(x[:, 1], 0.001)",
            "x[:, 1] > np.quantile(x[:, 1], 0.999)",
        ]
    ],
    ("tea", SCORES, f"np.where((s := {SCORES}) == 12, 10, s)", "tail is missing"),
    ("tea", SCORES, f"np.where((s := {SCORES}) == 0, 2 * (len(teas) == 12), s)", "tail is missing"),
    *[
        ("rivers", "stats.norm.cdf(z)", u.format("stats.norm.cdf(z)"), "tail is missing")
        for u in LOST_TAILS
    ],
    ("storms", FLOODS, f"{FLOODS}.clip(0, 9)", "tail is missing"),
    ("storms", FLOODS, f"{FLOODS}.clip(int(risk * towns > 4))", "tail is missing"),
    # Right margins, and the wrong dependence within a row or between the rows.
    ("misses", "np.pi * v", "np.pi * (4 * u % 1)", "new uniform"),
    ("misses", "np.pi * v", f"np.pi * {SPREAD_OUT}", "shares fixed in advance"),
    ("misses", "(u *", f"({SPREAD_OUT} *", "shares fixed in advance"),
    ("misses", POINTS, f"sorted({POINTS})", "sorted"),
    ("mixture", "1 / u", f"1 / ({SPREAD_OUT})", "shares fixed in advance"),
    ("gamma", "x[rng.random(n) < chance]", "np.sort(x[rng.random(n) < chance])", "gamma_darts"),
    (
        "gamma",
        "np.log(rng.random(n))",
        f"np.log({SPREAD_OUT.replace('size', 'n')})",
        "shares fixed",
    ),
    ("gamma", "rng.random(n) < chance", "rng.random() < chance", "gamma_darts"),
    ("gamma", "return draws", "return sorted(draws)", "sorted"),
    ("shares", SHARES, f"(x := {SHARES})[np.argsort(x[:, 0])]", "sorted"),
    ("shares", SHARES, f"{SHARES}[np.arange(size) // 2]", "shares(rng"),
    ("shares", "rng.exponential(size=size)", "np.resize(rng.exponential(size=7), size)", "its own"),
    ("tea", SCORES, f"np.sort({SCORES})", "sorted"),
    ("tea", SCORES, f"np.repeat({SCORES}, 2)[:size]", "lucky_scores"),
    ("rivers", "stats.norm.cdf(z)", STUDENTS, "Each river is right alone"),
    *[
        ("rivers", "    return", WITHOUT_JOINT_EXTREMES.format(sign), "river_levels")
        for sign in (1, -1)
    ],
    ("rivers", LEVELS, f"{LEVELS}[np.argsort(z[:, 0])]", "sorted"),
    ("bug", "return tickets", BY_KEYS_THAT_TIE, "steps up"),
    ("storms", "stats.t.ppf(1 - risk, df)", SAMPLE_WALLS, "not from the simulated years"),
    ("storms", "(size, 1)", "(1, 1)", "towns_flooded"),
    ("storms", FLOODS, "rng.binomial(towns, risk, size)", "what the towns share"),
    ("storms", FLOODS, f"np.sort({FLOODS})", "sorted"),
    # One region of the arguments is wrong.
    ("misses", "radius**2", "int(radius) ** 2", "the distances in"),
    ("polar", "-2 / df", "-2 / round(df)", "by hand"),
    ("polar", "0 < s", "1e-6 < s", "one row for each point"),
    ("mixture", "centres, scales):\n        t", "centres[:5], scales):\n        t", "one wave"),
    ("gamma", "shape != k", "shape % 1 > 0.1", "shape=0.05"),
    (
        "shares",
        SHARES,
        "special.softmax(np.multiply(logs, 99 ** (max(shapes) < 0.01)), 0).T",
        "0.9999",
    ),
    ("bug", "seen + 1", "seen % 10 + 1", "increasing order"),
    (
        "bug",
        "enumerate(rng.random(n)):\n        j",
        "enumerate(rng.random(n)[:30]):\n        j",
        "unmoved",
    ),
    ("tea", "enumerate(cups)", "enumerate(cups[:4])", "cups=[2, 6, 1, 1, 3]"),
    ("rivers", "eigh(correlation)", "eigh(abs(correlation))", "wrong correlations"),
    ("storms", "rho + (1 - rho) * np.eye(towns)", "(1 + np.eye(towns)) / 2", "towns share"),
    *[
        ("storms", "    w =", f"    df = {df}\n    w =", "whether df is used")
        for df in ["3", "max(df, 2)", "min(df, 5)"]
    ],
]


TestAnswers = answer_tests(LAB, RIGHT, WRONG)


def test_the_printed_raffle_passes_its_tests_and_fails_until_both_bugs_are_mended():
    library, its_tests = LAB.printed("bug")
    LAB.namespace(library, its_tests)
    assert "last ticket never wins" in LAB.feedback("bug", library, "range(n)", "range(1, n + 1)")
    bugs = [
        ("append(ticket)", "append(ticket + 1)", "no ticket 0"),
        ("integers(i)", "integers(i + 1)", "Can j equal i"),
    ]
    library = LAB.mend("bug", library, bugs)
    assert "all n places" in LAB.feedback("bug", library, "integers(i + 1)", "integers(n)")


def test_the_raffles_blank_says_nothing_of_where_the_bugs_are():
    blank = {cell.id: cell.source for cell in read(ROOT / "book/labs" / LAB.path.name).cells}
    words = " ".join(blank["bug-task"].split("```")[::2]) + blank["bug-answer"] + blank["bug-check"]
    assert re.findall(r"ticket 0|last ticket|numbering|stay|in its place|[in] \+ 1", words) == []


def test_one_wrong_answer_costs_only_its_own_share():
    namespace = LAB.namespace(RIGHT["gamma"].replace("< chance", "< chance / 2"))
    results = list(LAB.exercises["gamma"]._judge(namespace, NOTEBOOK_KEY))
    assert [result.earned for result in results] == [0, 0.9, 0.2]
    assert str(results[0].failure).startswith("gamma_darts(rng, n=")


@pytest.mark.parametrize(
    ("exercise", "name", "stated", "bounds"),
    [
        ("rivers", "river_levels", "about 100,000 levels", (90_000, 110_000)),
        ("storms", "towns_flooded", "over 100,000 years", (100_000, 130_000)),
    ],
)
def test_the_tasks_say_how_much_their_checks_ask_for(exercise, name, stated, bounds):
    namespace, sizes = LAB.namespace(RIGHT[exercise]), []
    function = namespace[name]

    def counted(*args):
        sizes.append(np.size(result := function(*args)))
        return result

    LAB.judge(exercise, namespace | {name: counted}, NOTEBOOK_KEY)
    assert stated in LAB.cells[f"{exercise}-task"].source
    assert bounds[0] < sum(sizes) < bounds[1]


# The exact laws of the check file, found by other routes.


@pytest.mark.parametrize("df", [1, 2.5, 100])
def test_the_polar_points_lie_where_the_f_law_puts_them(df):
    u = np.random.default_rng(1).random((50, 2))
    points, lengths = LAB.checks["polar_points"](u, df)
    assert stats.f.sf(np.sum(points**2, axis=1) / 2, 2, df) == pytest.approx(lengths[:, 0] ** 2)


@pytest.mark.parametrize("cups", [[1, 1], [3, 2, 1, 1], [2, 3, 2], [1] * 6])
def test_the_law_of_the_score_agrees_with_a_list_of_all_orders(cups):
    teas = np.repeat(np.arange(len(cups)), cups)
    scores = np.sum(np.array(list(itertools.permutations(teas))) == teas, axis=1)
    law = np.bincount(scores) / len(scores)
    assert LAB.checks["law_of_score"](cups) == pytest.approx(dict(enumerate(law)))


@pytest.mark.parametrize("n", [2, 5, 7])
def test_the_law_of_the_steps_up_agrees_with_a_list_of_all_orders(n):
    steps = np.sum(np.diff(list(itertools.permutations(range(n)))) > 0, axis=1)
    law = np.bincount(steps) / len(steps)
    assert LAB.checks["law_of_steps_up"](n) == pytest.approx(dict(enumerate(law)))


@pytest.mark.parametrize("loadings", [[0.9, 0.8], [0.9, 0.4], [0.7, 0.6]])
def test_the_higher_of_two_normals_is_skew_normal(loadings):
    x, rho = np.linspace(-4, 4, 33), np.prod(loadings)
    exact = stats.skewnorm.cdf(x, np.sqrt((1 - rho) / (1 + rho)))
    assert LAB.checks["cdf_of_highest"](np.array(loadings))(x) == pytest.approx(exact, abs=1e-7)


def test_three_normals_are_all_negative_as_often_as_sheppards_formula_says():
    a, b, c = loadings = np.array([0.9, 0.8, 0.6])
    exact = 1 / 8 + np.arcsin([a * b, a * c, b * c]).sum() / (4 * np.pi)
    assert LAB.checks["cdf_of_highest"](loadings)(np.zeros(1)) == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize(
    "case",
    [
        (4, 0.3, 2, 0.1),
        (9, 0.8, 4, 0.3),
        (9, 0.1, 12, 0.03),
        (10, 0.2, 3, 0.001),
        (6, 0, 1, 0.05),
        (10, 0, 30, 0.05),
        (2, 0.9, 30, 0.2),
        (2, 0.9, 1, 0.5),
    ],
)
def test_the_law_of_the_floods_is_as_accurate_as_the_level_needs(case):
    towns, rho, df, risk = case
    wall, counts = stats.t.isf(risk, df), np.arange(towns + 1)
    common, weights = special.roots_hermitenorm(400)

    def given(root_of_w):
        p = special.ndtr((rho**0.5 * common - wall * root_of_w / df**0.5) / (1 - rho) ** 0.5)
        law = special.comb(towns, counts) * p[:, None] ** counts * (1 - p[:, None]) ** counts[::-1]
        return weights @ law / weights.sum() * stats.chi.pdf(root_of_w, df)

    exact = integrate.quad_vec(given, 0, 15, epsabs=1e-10)[0]
    law = LAB.checks["law_of_floods"](towns, rho, df, wall)
    assert list(law.values()) == pytest.approx(exact, abs=5e-8)


# The answers and the claims of the tasks, found afresh.


@pytest.mark.parametrize(("df", "law"), [(3, stats.t(3)), (np.inf, stats.norm())])
def test_the_polar_columns_have_their_law_and_only_students_are_large_together(df, law):
    polar = LAB.namespace(LAB.answer("polar"))["polar"]
    x, y = polar(np.random.default_rng(1).random((50_000, 2)), df).T
    assert stats.kstest(x, law.cdf).pvalue > 1e-7
    assert stats.kstest(y, law.cdf).pvalue > 1e-7
    large = abs(y) > law.isf(0.05)
    together = stats.binomtest(sum(large & (abs(x) > law.isf(0.05))), len(x), 0.01)
    assert (together.pvalue < 1e-7) == (df == 3)


def test_the_last_shape_is_found_by_maximising_the_ratio():
    last = LAB.namespace(LAB.answer("gamma"))["last_shape"]
    x = np.linspace(1, 200, 20_000)
    bounds = [max(stats.gamma.pdf(x, a) / stats.expon.pdf(x, scale=a)) for a in (last, last + 1)]
    assert bounds[0] < 10 < bounds[1]


def test_the_tasters_p_value_is_the_sum_over_all_tables():
    law, p = stats.random_table([4, 4, 4], [4, 4, 4]), 0
    for a, b, c, d in itertools.product(range(5), repeat=4):
        table = np.array([[a, b, 4 - a - b], [c, d, 4 - c - d], [4 - a - c, 4 - b - d, 0]])
        table[2, 2] = 4 - table[2].sum()
        if table.min() >= 0 and table.trace() >= 7:
            p += law.pmf(table)
    for error in [-0.0049, 0.0049]:
        LAB.check("tea", RIGHT["tea"].replace("0.073", str(p + error)))
    assert 10 * np.sqrt(p * (1 - p) / 400_000) < 0.005


def floods(df, risk):
    """The probabilities that all three towns flood and that any does, when rho is 1/2."""
    common, weights = np.polynomial.hermite_e.hermegauss(60)

    def given(root_of_w):
        wall = stats.t.isf(risk, df) * root_of_w / df**0.5 if df else stats.norm.isf(risk)
        p = stats.norm.sf(2**0.5 * wall - common)
        return np.array([p**3, 1 - (1 - p) ** 3]) @ weights / weights.sum()

    if df is None:
        return given(None)
    return integrate.quad_vec(lambda r: given(r) * stats.chi.pdf(r, df), 0, 10, epsrel=1e-5)[0]


@pytest.mark.parametrize(
    ("exercise", "df", "typed", "tolerance"),
    [("rivers", None, "3.5e-4", 0.00015), ("storms", 3, "0.0017", 0.0003)],
)
def test_the_risks_are_exact_and_allow_ten_standard_errors(exercise, df, typed, tolerance):
    p = floods(df, 0.01)[0]
    for error in [-0.99 * tolerance, 0.99 * tolerance]:
        LAB.check(exercise, RIGHT[exercise].replace(typed, str(p + error)))
    assert 10 * np.sqrt(p / 2e6) < tolerance


def test_higher_walls_part_the_towns_only_in_the_gaussian_model():
    gaussian, student = (
        np.array([np.divide(*floods(df, risk)) for risk in (0.1, 0.01, 0.001)]) for df in (None, 3)
    )
    assert np.all(gaussian[1:] < gaussian[:-1] / 4)
    assert student[2] > 0.85 * student[1] > 0.05


def test_the_model_answers_quote_the_exact_figures():
    x = np.linspace(1, 400, 40_000)
    c, c_at_200 = (max(stats.gamma.pdf(x, a) / stats.expon.pdf(x, scale=a)) for a in (50, 200))
    for figure in [f"{c:.1f}", f"{1 - 1 / c:.0%}", f"{1 / c:.1%}", f"{1 / c_at_200:.1%}"]:
        assert figure in LAB.cells["gamma-written"].source
    risks = [floods(df, 0.01)[0] for df in (None, 3)]
    assert f"factor of {risks[1] / risks[0]:.1f}" in LAB.cells["storms-written"].source
    for p in risks:
        for figure in [f"{p:.5f}", f"{np.sqrt(p * (1 - p) / 2e6):.6f}", f"{100 * p:.2f}"]:
            assert figure in LAB.cells["storms-written"].source
