"""The master's own check cells, run against right and wrong answers.

Each exercise has a right answer here, written unlike the master's. A wrong answer is that one with
a mistake typed into it, so that it fails for that mistake alone.
"""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from mclab import grading
from tests.labs.masters import Master, answer_tests


class Lab1(Master):
    def answer(self, exercise):
        """The answer on the offers shows its runs, which need the mill."""
        return (super().answer("mill") + "\n" if exercise == "offers" else "") + super().answer(
            exercise
        )


LAB = Lab1("lab1-simulation")
CELLS, check = LAB.cells, LAB.check

RIGHT = {
    "moments": """
def die_moments(k):
    faces = np.arange(1, k + 1)
    return [faces.mean(), faces.var()]

def uniform_moments(a, b):
    return stats.uniform(a, b - a).stats()

def wait_moments(delay, rate):
    law = stats.expon(loc=delay, scale=1 / rate)
    return np.array([law.mean(), law.var()])
""",
    "cdf": """
import math
def die_cdf(x, sides):
    return min(max(math.floor(x), 0), sides) / sides
""",
    "area": """
from scipy.integrate import quad
def hump_constant(w):
    return 1 / quad(lambda x: x * (w - x), 0, w)[0]

def hump_probability(a, b, w):
    x = a + (b - a) * (np.arange(20_000) + 0.5) / 20_000
    f = hump_constant(w) * x * (w - x)
    return (b - a) * np.mean(f * (x >= 0) * (x <= w))
""",
    "darts": """
def estimate_area(rng, n, power):
    hits = 0
    for _ in range(n):
        x, y = 2 * rng.random() - 1, 2 * rng.random() - 1
        hits += abs(x) ** power + abs(y) ** power < 1
    p = hits / n
    return 4 * p, 4 * np.sqrt(p * (1 - p) / n)
""",
    "bug": """
def bernoulli(rng, size, p):
    return list(rng.random(size) < p)

better_test = " c "
""",
    "dice": """
def play(rng, size, tosses, sides):
    pots = []
    for game in rng.integers(1, sides + 1, (size, tosses, 3)).tolist():
        pot = 0
        for faces in game:
            if len(set(faces)) == 3:
                pot += sum(faces)
            elif len(set(faces)) == 2:
                pot = pot // 2
            else:
                pot = 0
        pots.append(pot)
    return pots

chance_of_20 = 0.48
""",
    "mixture": """
def mixture(rng, size, weights, means, sds):
    counts = rng.multinomial(size, weights)
    draws = np.concatenate([rng.normal(m, s, k) for m, s, k in zip(means, sds, counts)])
    rng.shuffle(draws)
    return draws
""",
    "intervals": """
def empirical_interval(samples, level):
    samples.sort()
    means = sorted(np.mean(row) for row in samples)
    outside = round(len(means) * (1 - level) / 2)
    return means[outside], means[-1 - outside]

def one_sample_interval(sample, level):
    return mean(sample).interval(level)

finding = "b"
""",
    "mill": """
def mill_costs(rng, size, energy_mean, energy_sd, scale, shape):
    energy = energy_mean + energy_sd * rng.standard_normal(size)
    return 3 + energy + scale * (-np.log(1 - rng.random(size))) ** (1 / shape)

winter_mean = Estimate(4.6712, 0.0004, 10**6)
winter_variance = np.float64(0.1741)
""",
    "offers": """
cheapest, safest = "(c)", "D."
safe_price = np.float32(4.9213)
planks_needed = 4.16e6
""",
}

ONE_SAMPLE = "mean(sample).interval(level)"
PLUS_MINUS = "sample.mean() + np.array([-1, 1]) * "
DARTS_RESULT = "4 * p, 4 * np.sqrt(p * (1 - p) / n)"
CLIPPED = "np.clip({0}, *np.quantile({0}, [{1}, {2}]))"
FIXED_SHARES = "np.diff(np.int64(size * np.cumsum([0, *weights]) + 0.5))"
TIMBER = "(-np.log(1 - rng.random(size))) ** (1 / shape)"

# The exercise, a piece of its right answer, what is typed in its place, and the feedback.
WRONG = [
    ("moments", "[faces.mean(), faces.var()]", "3.5, 35 / 12", "answer for die_moments(k=6)"),
    ("moments", "faces.var()", "faces.var(ddof=1)", "sample variance"),
    ("moments", "faces.var()", "faces.std()", "standard deviation in place of a variance"),
    ("moments", "faces.var()", "np.mean(faces**2)", "mean of the square"),
    ("moments", "faces.mean(), faces.var()", "faces.var(), faces.mean()", "another order"),
    ("moments", "k + 1", "k", "last face"),
    ("moments", "a, b - a", "a, b", "a start and a width"),
    ("moments", "1 / rate", "rate", "Rate and scale swapped"),
    ("moments", "loc=delay, ", "", "delay left out"),
    ("moments", "law.var()", "law.var() + delay", "add to the variance"),
    ("cdf", "min(max(math.floor(x), 0), sides) / sides", "2 / 3", "answer for die_cdf(x=4"),
    ("cdf", "math.floor(x)", "math.ceil(x) - 1", "include the value x itself"),
    ("cdf", "math.floor(x)", "x", "flat between faces"),
    ("cdf", "math.floor(x)", "round(x)", "Can a 3"),
    ("cdf", "sides) / sides", "6) / 6", "sides, not 6"),
    ("cdf", "max(math.floor(x), 0)", "math.floor(x)", "below the first face"),
    ("cdf", "0), sides)", "0), 999)", "after the last face"),
    ("area", "1 / quad(lambda x: x * (w - x), 0, w)[0]", "0.75", "answer for hump_constant(w=2)"),
    ("area", "1 / quad(lambda x: x * (w - x), 0, w)[0]", "6", "hump_constant(w=2)"),
    ("area", "1 / quad", "quad", "Which c makes the area 1"),
    ("area", "hump_constant(w) * x", "x", "c left out"),
    ("area", " * (x >= 0)", "", "left of 0"),
    ("area", " * (x <= w)", "", "right of w"),
    ("area", "    x = a +", "    a, b = (a, b) if b >= 0 else (-b, -a)\n    x = a +", "b=-"),
    ("darts", "4 * p, 4", "np.pi + 1e-9 * rng.random(), 4", "by a formula"),
    (
        "darts",
        "    p = hits / n",
        "    p = rng.binomial(n // 4, hits / n) / (n // 4)",
        "all n draws",
    ),
    ("darts", DARTS_RESULT, "np.pi, 0.0164", "return a constant"),
    ("darts", "4 * p, 4", "np.pi, 4", "in all 15 runs"),
    ("darts", "    hits = 0", "    hits, power = 0, 2", "answer for estimate_area(rng, n=10000"),
    ("darts", "4 * p, 4 *", "p,", "share of hits"),
    ("darts", "abs(x) ** power + abs(y)", "x ** power + y", "shape symmetric"),
    ("darts", "p, 4 * np", "p, np", "multiplied by the same constant"),
    ("darts", "(1 - p) / n)", "(1 - p))", "That is s, the spread of one output"),
    ("darts", "(1 - p) / n)", "(1 - p)) / n", "That is s / n"),
    ("darts", "4 * np.sqrt(", "16 * (", "square root missing"),
    ("darts", "4 * np.sqrt(", "1.96 * 4 * np.sqrt(", "half-width"),
    ("darts", DARTS_RESULT, "4 * p", "standard error left out"),
    ("darts", "    hits = 0", "    hits, n = 0, 10_000", "standard error 0.01"),
    ("darts", "rng.random()", "np.random.random()", "different results"),
    ("bug", "list(rng.random(size) < p)", "[0, 1] * (size // 2)", "return a constant"),
    ("bug", "< p", "> p", "the 0 that comes up"),
    ("bug", "< p", "< 0.2", "answer for bernoulli(rng, size=20000, p=0.2)"),
    ("bug", "rng.random", "np.random.default_rng(2024).random", "seed a generator of its own"),
    ("bug", "rng.random", "np.random.default_rng().random", "different results"),
    ("bug", "list(rng.random(size) < p)", "np.sort(rng.random(size) < p)", "sorted"),
    ("bug", "rng.random(size) < p", "rng.integers(0, 10, size) < 10 * p", "too high on average"),
    ("bug", "rng.random(size) < p", "rng.integers(0, 100, size) < 100 * p", "p=0.00"),
    ("bug", "< p", "< round(p, 2)", "p=0.00"),
    ("bug", "rng.random(size) < p", "rng.permutation(size) < round(p * size)", "shares fixed"),
    *[("bug", " c ", letter, "Run your chosen test") for letter in "ABD"],
    ("dice", "return pots", "return [13.08824] * size", "return a constant"),
    ("dice", "pot = pot // 2", "pot = 0", "chapter 1's rules"),
    ("dice", "== 2", "<= 2", "triple treated as a pair"),
    ("dice", "pot // 2", "pot / 2", "rounding step missing"),
    ("dice", "pot // 2", "(pot + 1) // 2", "rounded up"),
    ("dice", "pot // 2", "round(pot / 2)", "rounded to the nearest"),
    ("dice", "len(set(faces)) == 3", "faces[0] != faces[1] != faces[2]", "(5, 1, 5)"),
    ("dice", "sides + 1", "sides", "highest face"),
    ("dice", "sides + 1", "7", "sides=4"),
    ("dice", "size, tosses, 3", "size, 10, 3", "fixed at 10"),
    ("dice", "size, tosses, 3", "size, tosses - 1, 3", "one toss short"),
    (
        "dice",
        "        pot = 0\n        for",
        "        pot = pot if pots else 0\n        for",
        "Print",
    ),
    ("dice", "return pots", "return np.mean(pots)", "30,000 numbers"),
    ("dice", "return pots", "return np.minimum(pots, np.quantile(pots, 0.999) // 1)", "tail"),
    ("dice", "0.48", "0.2637", "chapter 1's rules"),
    ("dice", "0.48", "0.455", "Exactly 20 counts"),
    ("dice", "0.48", "0.523", "1 minus the answer"),
    ("mixture", "return draws", "return np.full(size, 9.2)", "return a constant"),
    (
        "mixture",
        "    counts =",
        "    weights, means, sds = [.2, .3, .5], [0, 6.5, 14.5], [.5, 1.25, .75]\n    counts =",
        "fixed that should come from the arguments",
    ),
    ("mixture", "return draws", "return rng.normal(means, sds, (size, 3)) @ weights", "weighted"),
    ("mixture", "size, weights)", "size, np.ones(3) / 3)", "weights used"),
    ("mixture", "normal(m, s, k)", "normal(m, s**2, k)", "a variance given"),
    ("mixture", "    rng.shuffle(draws)\n", "", "made in groups"),
    ("mixture", "rng.normal(m, s, k)", "rng.normal(m, s, k).clip(m - 3.09 * s)", "tail is missing"),
    ("mixture", "rng.shuffle", "np.random.shuffle", "different results"),
    ("mixture", "rng.multinomial(size, weights)", FIXED_SHARES, "shares fixed"),
    ("mixture", "return draws", f"return {CLIPPED.format('draws', 0.001, 1)}", "tail is missing"),
    ("mixture", "return draws", f"return {CLIPPED.format('draws', 0, 0.999)}", "tail is missing"),
    ("mixture", "rng.multinomial(size, weights)", "size * rng.multinomial(1, weights)", "humps"),
    ("intervals", "means[outside], means[-1 - outside]", "9.043, 10.928", "Work this case by hand"),
    ("intervals", "    samples.sort()", "    samples = samples.T", "A sample is a row"),
    ("intervals", "sorted(np.mean(row) for row in samples)", "np.sort(samples, None)", "single"),
    ("intervals", "(1 - level) / 2", "(1 - level)", "half of 1 - level"),
    (
        "intervals",
        "means[outside], means[-1 - outside]",
        "stats.norm.interval(level, np.mean(means), np.std(means))",
        "assumes a normal law",
    ),
    ("intervals", ONE_SAMPLE, "mean(sample).interval()", "Is `level` used"),
    ("intervals", ONE_SAMPLE, "mean(sample).interval(2 * level - 1)", "half of 1 - level"),
    ("intervals", ONE_SAMPLE, PLUS_MINUS + "1.96 * sample.std(ddof=1)", "spread of one draw"),
    ("intervals", ONE_SAMPLE, PLUS_MINUS + "1.96 * sample.std() / 200", "divides s by n"),
    *[("intervals", '"b"', repr(letter), "ten intervals") for letter in "ACD"],
    ("mill", "return 3 +", "return np.full(size, 4.418169) #", "return a constant"),
    ("mill", "    energy =", "    scale, shape = 1, 5\n    energy =", "scale parameter wrong"),
    ("mill", "3 + energy", "energy", "labour left out"),
    ("mill", "+ scale *", "+", "scale left out"),
    ("mill", "+ scale *", "+ 1 / scale *", "divided by the scale"),
    ("mill", "energy_sd *", "energy_sd**2 *", "hardly varies"),
    ("mill", "3 + energy", "3 + energy.clip(0)", "negative"),
    ("mill", "3 + energy", "3 + abs(energy)", "negative"),
    ("mill", "energy_sd *", "(energy_sd or 0.1) *", "energy_sd=0,"),
    ("mill", "(1 / shape)", "shape", "three costs"),
    ("mill", "scale * (-np", "(-scale * np", "inside the root"),
    ("mill", TIMBER, "rng.weibull(shape, size)", "a call of rng.weibull"),
    ("mill", TIMBER, "stats.weibull_min.ppf(rng.random(size), shape)", "SciPy's ppf"),
    ("mill", "rng.standard_normal", "np.random.standard_normal", "different results"),
    ("mill", "1 - rng.random(size)", "1 - 0.999 * rng.random(size)", "tail is missing"),
    ("mill", "rng.random(size)", "rng.uniform(0.001, 1, size)", "tail is missing"),
    ("mill", "4.6712", "4.418169", "ordinary year"),
    ("mill", "0.1741", "0.4173", "standard deviation in place of a variance"),
    *[("offers", "(c)", letter, "four mean costs") for letter in "ABD"],
    *[("offers", "D.", letter, "low mean is not enough") for letter in "ABC"],
    ("offers", "4.9213", "4.418 + 2.326 * 0.2329", "treats the cost as normal"),
    ("offers", "4.9213", "3.85", "99% of the planks"),
    ("offers", "4.9213", "4.80", "a higher number"),
    ("offers", "4.16e6", "1.96**2 * 4.16e6", "half-width"),
    ("offers", "4.16e6", "0.05423 / 0.0001**2", "indicator of a loss"),
    ("offers", "4.16e6", "416", "far too few"),
    ("offers", "4.16e6", "np.nan", "finite"),
]


TestAnswers = answer_tests(LAB, RIGHT, WRONG)


def test_a_helper_may_have_any_name_that_the_checks_use():
    helpers = "".join(f"def {name}(): pass\n" for name in ("throws", "law_of_score", "grading"))
    check("darts", RIGHT["darts"], helpers)


def test_answers_as_accurate_as_the_task_says_pass():
    check("cdf", "def die_cdf(x, sides): return round(min(max(x // 1, 0), sides) / sides, 4)")
    grid = """
def uniform_moments(a, b):
    x = np.linspace(a, b, 100_001)
    return x.mean(), x.var()"""
    check("moments", RIGHT["moments"], grid)


def test_three_right_answers_of_four_earn_three_quarters(capsys):
    LAB.namespace(RIGHT["offers"], "safest = ...", 'lab.check("offers")')
    assert "offers: partly right, 2.25 of 3 points" in capsys.readouterr().out


def test_the_printed_bernoulli_fails_until_both_bugs_are_mended():
    printed = LAB.printed("bug")[0] + "better_test = 'C'"
    seeded, swapped = ("rng = np.random.default_rng(2024)", "pass"), ("[p, 1 - p]", "[1 - p, p]")
    with pytest.raises(grading.CheckFailed, match="generator of its own"):
        check("bug", printed.replace(*swapped))
    with pytest.raises(grading.CheckFailed, match="the 0 that comes up"):
        check("bug", printed.replace(*seeded))
    check("bug", printed.replace(*seeded).replace(*swapped))


# The numbers that the check cells and the tasks state, worked out afresh.


def calls_of(name, exercise, monkeypatch):
    calls = []
    monkeypatch.setattr(grading, name, lambda *args, **options: calls.append((args, options)))
    check(exercise, RIGHT[exercise])
    return calls


@pytest.mark.parametrize("power", [0.5, 1, 2, 3.3, 4])
def test_the_darts_law_agrees_with_quadrature(power):
    p = integrate.quad(lambda x: (1 - x**power) ** (1 / power), 0, 1)[0]
    hit = stats.bernoulli(p)
    expected = (4 * p, 4 * hit.std(), hit.stats("k") + 3)
    assert LAB.checks["law_of_score"](power) == pytest.approx(expected)


def test_the_dice_law_gives_chapter_1s_figures_under_its_rules():
    law = LAB.checks["law_of_pot"](10, 6, pair=0)
    assert sum(pot * p for pot, p in law.items()) == pytest.approx(13.088240, abs=1e-6)
    assert sum(p for pot, p in law.items() if pot >= 20) == pytest.approx(0.263679, abs=1e-6)


def mill_cdf(x, energy_mean, energy_sd, scale, shape):
    def timber_cdf(z):
        return -math.expm1(-((max(x - 3 - energy_mean - energy_sd * z, 0) / scale) ** shape))

    return integrate.quad(lambda z: timber_cdf(z) * math.exp(-z * z / 2), -9, 9)[0] / math.tau**0.5


@pytest.mark.parametrize("case", list(itertools.product([1], [0, 0.1, 0.4], [0.6, 2], [2.5, 12])))
def test_the_mills_cdf_is_as_accurate_as_the_level_needs(case):
    x = np.linspace(3, 10, 57) + 0.0004
    exact = [mill_cdf(point, *case) for point in x]
    assert LAB.checks["cdf_of_cost"](*case)(x) == pytest.approx(exact, abs=5e-7)


def concealed_numbers(exercise, monkeypatch):
    from mclab.grading._conceal import revealed

    calls = calls_of("check_number", exercise, monkeypatch)
    return [(float(revealed(args[1])), options["tolerance"]) for args, options in calls]


def test_the_chance_of_20_is_exact_and_allows_ten_standard_errors(monkeypatch):
    law = LAB.checks["law_of_pot"](10, 6)
    ((chance, within),) = concealed_numbers("dice", monkeypatch)
    assert chance == pytest.approx(sum(p for pot, p in law.items() if pot >= 20), abs=1e-6)
    assert 10 * math.sqrt(chance * (1 - chance) / 100_000) < within < law[20]


def chernoff(values, weights, distance, n=10**6):
    """A bound on the chance that a mean of n such values is that far from its expectation."""
    centred = values - weights @ values
    t = distance / (weights @ centred**2)
    logs = [special.logsumexp(s * centred, b=weights) - t * distance for s in (t, -t)]
    return np.exp(n * np.array(logs)).sum()


def test_the_winter_numbers_are_exact_and_a_million_planks_reach_them(monkeypatch):
    (mean, mean_within), (variance, variance_within) = concealed_numbers("mill", monkeypatch)
    timber = stats.weibull_min(3, scale=1.2)
    assert (mean, variance) == pytest.approx((3.6 + timber.mean(), 0.0225 + timber.var()), abs=1e-6)
    e, t = np.meshgrid(np.linspace(-0.9, 2.1, 301), np.linspace(0, 6, 601))
    weights = (stats.norm.pdf(e, 0.6, 0.15) * timber.pdf(t)).ravel()
    weights, costs = weights / weights.sum(), (3 + e + t).ravel()
    rounding = 0.001
    assert chernoff(costs, weights, mean_within - rounding) < 1e-9
    assert chernoff((costs - mean) ** 2, weights, variance_within - rounding) < 1e-9


def test_the_offers_answers_are_exact_and_a_million_planks_reach_them(monkeypatch):
    rows = [line.split("|") for line in CELLS["offers-task"].source.splitlines() if "| **" in line]
    options = {row[1].strip("* ")[0]: [float(text) for text in row[2:6]] for row in rows}
    means = {key: e + scale * math.gamma(1 + 1 / k) for key, (e, _, scale, k) in options.items()}
    losses = {key: 1 - mill_cdf(4.8, *option) for key, option in options.items()}
    assert (min(means, key=means.get), min(losses, key=losses.get)) == ("C", "D")

    (price, price_within), (planks, planks_within) = concealed_numbers("offers", monkeypatch)
    n, p = 10**6, losses["A"]
    exact = optimize.brentq(lambda x: mill_cdf(x, *options["A"]) - 0.99, 4, 6)
    assert (price, planks) == pytest.approx((exact, p * (1 - p) / 0.0001**2), rel=1e-5)
    below, above = (mill_cdf(price + side * price_within / 2, *options["A"]) for side in (-1, 1))
    assert stats.binom.sf(0.99 * n - 2, n, below) + stats.binom.cdf(0.99 * n + 1, n, above) < 1e-9
    assert planks_within >= 0.1 * planks
    assert stats.binom.cdf(0.95 * n * p, n, p) + stats.binom.sf(1.05 * n * p, n, p) < 1e-9
