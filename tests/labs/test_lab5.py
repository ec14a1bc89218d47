"""Lab 5's checks, run against right and wrong answers in the manner of test_lab1.py."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

from mclab import grading
from mclab.estimators import importance, mean, variance
from mclab.grading._conceal import revealed
from mclab.grading._ledger import MARKING_KEY
from tests.labs.masters import NOTEBOOK_KEY, Master, answer_tests

MEDALS = ["bronze", "silver", "gold"]


class Lab5(Master):
    """The three medals share one answer."""

    def answer(self, exercise):
        return (
            self.cells["contest-answer"].source if exercise in MEDALS else super().answer(exercise)
        )


LAB = Lab5("lab5-integration")

RIGHT = {
    "five": """
def worth(x, rate):
    result = mean([(1 + t * t) / rate for t in x])
    return [result.value, result.se]

def area(rng, n, g, low, high):
    width = high - low
    return mean(width * g(low + width * rng.random(n)))

true_worth, error_slope = 0.4074, -0.49
""",
    "ball": """
def ball_darts(rng, n, dim):
    return mean(2**dim * (np.linalg.norm(rng.random((n, dim)), axis=1) < 1))

def ball_chords(rng, n, dim):
    left = 1 - (rng.random((n, dim - 1)) ** 2).sum(axis=1)
    return mean(2**dim * np.sqrt(left.clip(0)))

chord_gain = 2.1
""",
    "simpson": """
def simpson(g, k, dim):
    axis, w = np.linspace(0, 1, 2 * k + 1), np.zeros(2 * k + 1)
    for cell in range(k):
        w[2 * cell : 2 * cell + 3] += np.array([1, 4, 1]) / (6 * k)
    y = g(np.array(np.meshgrid(*[axis] * dim)))
    for _ in range(dim):
        y = y @ w
    return y

boole_dimension, first_defeat = 12, 7
""",
    "pairs": """
def paired(rng, n, g, low, high):
    u, width = rng.random(n // 2), high - low
    y = width * g(np.array([low + width * u, high - width * u]))
    return mean(y.mean(axis=0))
""",
    "control": """
def corrected(y, z, z_mean):
    return y - stats.linregress(z, y).slope * (z - z_mean)

net_gain = 20.4
""",
    "strata": """
def stratified(rng, n, g, k):
    edges = np.linspace(0, 1, k + 1)
    y = g(rng.uniform(edges[:-1], edges[1:], (n // k, k)))
    errors = y.std(axis=0, ddof=1) / np.sqrt(n // k)
    return Estimate(y.mean(), np.linalg.norm(errors) / k, n)

gain_power = 2
""",
    "rare": """
def late(rng, n, stages, deadline, rate):
    t = rng.gamma(stages, 1 / rate, n)
    w = np.exp(-t) / (rate**stages * np.exp(-rate * t))
    return mean(np.where(t > deadline, w, 0))

best_rate = 5 / 40
""",
    "weights": """
def weighted_mean(values, log_weights):
    w = special.softmax(log_weights)
    value = np.average(values, weights=w)
    return np.array([value, np.linalg.norm(w * (values - value)), 1 / (w @ w)])
""",
    "shifts": """
def shifted(g, points, shifts):
    y = np.array([g(np.mod(points.T + v, 1).T) for v in shifts])
    return y.mean(), stats.sem(y.mean(axis=1))

multiplier = 2.36
""",
    "bronze": """
def contest(rng, n, damage):
    z = rng.standard_normal((8, n))
    overflow = np.maximum(z.sum(axis=0) / np.sqrt(8) - 2, 0)
    known = np.exp(-2) / np.sqrt(2 * np.pi) - 2 * special.ndtr(-2)
    return control_variate(damage(z), overflow, known)
""",
    "silver": """
def contest(rng, n, damage):
    z = rng.normal(0.9, 1, (8, n))
    y = damage(z) * np.exp(8 * 0.9**2 / 2 - 0.9 * z.sum(axis=0))
    return y.mean(), y.std() / np.sqrt(n)
""",
    "gold": """
def contest(rng, n, damage):
    axes = np.linalg.eigh(np.ones((8, 8)))[1][:, ::-1]
    axes = axes * np.sign(axes[0, 0])
    y = special.ndtri([qmc.Sobol(8, rng=rng).random(n // 4) for _ in range(4)]).T
    y[0] += 2.5
    y = damage(np.tensordot(axes, y, 1)) * np.exp(2.5**2 / 2 - 2.5 * y[0])
    return mean(y.mean(axis=0))
""",
}

PLAIN = "control_variate(damage(z), overflow, known)"
AREA = "mean(width * g(low + width * rng.random(n)))"
PAIR = "y.mean(), y.std() / np.sqrt(n)"
SOFTMAX = "special.softmax(log_weights)"

# The exercise, a piece of its right answer, what is typed in its place, and the feedback.
WRONG = [
    ("five", " / rate", "", "factor that the integrand lacks"),
    ("five", "/ rate", "/ rate * math.exp(-rate * t)", "counted twice"),
    ("five", "result.se", "result.se * (1 - 1 / len(x)) ** 0.5", "ddof=1"),
    ("five", "/ rate", "/ 3", "rate=0."),
    ("five", "0.4074", "10 / 27", "not the square of the mean"),
    ("five", "result.se", "result.se * len(x) ** 0.5", "spread of one output"),
    ("five", "0.4074", "11 / 9", "mean of what worth averages"),
    ("five", "mean(width *", "mean(", "a width too"),
    ("five", "low + width", "width", "between low and high"),
    ("five", "random(n)", "random(n // 2)", "standard error"),
    ("five", "random(n)", "random(n - 1)", "Draw n points"),
    ("five", "low + width", "abs(low) + width", "between low and high"),
    ("five", "rng.random(n)", "(np.arange(n) + rng.random(n)) / n", "from the draws"),
    ("five", "width * g(", "width * np.sin(", "Call the given g"),
    (
        "five",
        "width * g(low + width * rng.random(n))",
        "width * abs(g(rng.uniform(low, high, n)))",
        "g=log",
    ),
    ("five", AREA, "integrate(g, (low, high), n, rng=rng)", "ready-made integrate"),
    ("five", "rng.random(n)", "rng.uniform(0, 0.999, n)", "away from an end"),
    ("five", "rng.random(n)", "rng.uniform(0.001, 1, n)", "away from an end"),
    ("five", "-0.49", "0.49", "sign is wrong"),
    ("five", "-0.49", "-1", "error_slope"),
    ("ball", "2**dim * (np", "1 * (np", "share of hits"),
    ("ball", "2**dim * (np", "4 * (np", "dim=4"),
    ("ball", "2**dim * np.sqrt", "2 ** (dim - 1) * np.sqrt", "two halves"),
    ("ball", "2**dim * np.sqrt", "2 ** (dim + 1) * np.sqrt", "That is double"),
    ("ball", "left.clip(0)", "left[left > 0]", "still counts"),
    ("ball", "np.sqrt(left.clip(0))", "(rng.random(n) ** 2 < left)", "standard error"),
    ("ball", "rng.random((n, dim))", "rng.random((n, 1)) * np.ones(dim)", "squares of its"),
    ("ball", "(n, dim - 1)", "(n, min(dim, 6) - 1)", "dim=7"),
    ("ball", "2.1", "1.45", "square root"),
    ("simpson", "y = y @ w", "y = y.mean(axis=0)", "same weight"),
    ("simpson", "+=", "=", "counts for both"),
    ("simpson", "(6 * k)", "6", "add up to 1"),
    (
        "simpson",
        "y = g(np.array(np.meshgrid(*[axis] * dim)))",
        "return (g(axis[None]) @ w) ** dim",
        "dim=2",
    ),
    ("simpson", "12, 7", "8, 7", "for Simpson's rule"),
    ("simpson", "12, 7", "12, 8", "rates are equal"),
    ("pairs", "y.mean(axis=0)", "y.ravel()", "Which units are independent"),
    ("pairs", "high - width * u", "1 - low - width * u", "Where is the mirror"),
    ("pairs", "high - width * u", "low + width * rng.random(n // 2)", "every pair"),
    ("pairs", "n // 2", "n", "costs two evaluations"),
    ("pairs", "y = width *", "y =", "a width too"),
    ("pairs", "y.mean(axis=0)", "y.sum(axis=0)", "Average them"),
    ("pairs", "high - width * u", "abs(high) - width * u", "Where is the mirror"),
    ("pairs", "rng.random(n // 2)", "rng.random(n // 2) ** 1.2", "between low and high"),
    ("pairs", "rng.random(n // 2)", "(np.arange(n // 2) + rng.random()) / n", "from the draws"),
    ("pairs", "rng.random(n // 2)", "rng.uniform(0.001, 0.999, n // 2)", "away from an end"),
    (
        "pairs",
        "mean(y.mean(axis=0))",
        "y.mean(), mean(y.mean(axis=0) / width).se",
        "error needs the width",
    ),
    ("control", "y - stats", "y + stats", "wrong way"),
    ("control", "stats.linregress(z, y).slope", "np.cov(y, z)[0, 1] / z.var()", "too large by"),
    ("control", "- z_mean", "- z.mean()", "corrects nothing"),
    ("control", "(z, y)", "(y, z)", "line of y on z"),
    ("control", "stats.linregress(z, y).slope", "abs(stats.linregress(z, y).slope)", "wrong way"),
    ("control", "20.4", "61.4", "Charge for the time"),
    ("strata", "np.linalg.norm(errors) / k", "y.std() / np.sqrt(n)", "within cells"),
    ("strata", "edges[:-1], edges[1:]", "0, 1", "equal numbers of points"),
    ("strata", "ddof=1", "ddof=0", "divisor"),
    ("strata", "np.linalg.norm(errors) / k", "errors.mean()", "standard error"),
    (
        "strata",
        "rng.uniform(edges[:-1], edges[1:], (n // k, k))",
        "edges[:-1] + rng.random((n // k, 1)) / k",
        "must be independent",
    ),
    ("strata", "edges[1:]", "edges[1:] - 0.001 / k", "away from an end"),
    ("strata", "= 2", "= 1", "ratio of variances"),
    ("rare", "w, 0", "1, 0", "weights left out"),
    ("rare", "rate**stages", "rate", "for every stage"),
    ("rare", "rate**stages * ", "", "rate as a factor"),
    ("rare", "1 / rate", "rate", "takes the mean"),
    ("rare", "np.where(t > deadline, w, 0)", "w[t > deadline]", "estimate"),
    ("rare", "w, 0", "w / w.mean(), 0", "do not divide them"),
    ("rare", "rng.gamma(stages, 1 / rate, n)", "stages * rng.exponential(1 / rate, n)", "estimate"),
    ("rare", "t > deadline", "t > round(deadline)", "estimate"),
    ("rare", "w, 0", "np.minimum(w, 1), 0", "deadline=1,"),
    ("rare", "5 / 40", "1 / 40", "second moment"),
    ("weights", SOFTMAX, "np.exp(log_weights)", "add up to 1"),
    ("weights", SOFTMAX, "(e := np.exp(log_weights)) / e.sum()", "take off"),
    ("weights", SOFTMAX, "special.softmax(log_weights.clip(-700, 700))", "take off"),
    ("weights", SOFTMAX, "(e := np.exp(log_weights - log_weights.mean())) / e.sum()", "take off"),
    ("weights", SOFTMAX, "(e := np.exp(log_weights - log_weights[0])) / e.sum()", "take off"),
    ("weights", "w * (values", "w**0.5 * (values", "standard error"),
    ("weights", "1 / (w @ w)", "1 / (w @ w) / len(w)", "effective size"),
    ("shifts", "np.mod(points.T + v, 1)", "(points.T + v)", "Wrap them round"),
    ("shifts", "y.mean(axis=1)", "y.ravel()", "Only the shifts are"),
    ("shifts", "axis=1)", "axis=0)", "over the points first"),
    ("shifts", "axis=1)", "axis=1), ddof=0", "ddof=1"),
    ("shifts", "points.T + v", "points.T + v[0]", "one average for each shift"),
    ("shifts", "2.36", "1.96", "large sample"),
    ("shifts", "2.36", "2.306", "degree of freedom"),
    ("bronze", PLAIN, "mean(damage(z))", "gain of 10 for"),
    ("bronze", PLAIN, "damage(z).mean(), 1e-9", "times your actual errors"),
    ("bronze", PLAIN, "damage(z).mean()", "2 numbers"),
    ("bronze", PLAIN, "np.nan, 1", "finite numbers"),
    ("bronze", PLAIN, "damage(z).mean(), -1", "swapped"),
    ("bronze", PLAIN, "0.0115 + 1e-9 * rng.random(), 0.002", "gain of 10 for"),
    ("bronze", PLAIN, "0.01, 0.001", "return a constant"),
    ("bronze", "damage(z)", "damage(z.T)", "8 rows"),
    ("bronze", "rng.standard_normal", "np.random.standard_normal", "different results"),
    ("silver", PAIR, "1.1 * " + PAIR, "biased: too high"),
    ("silver", "(8, n)", "(8, 2 * n)", "8,192 evaluations"),
    ("silver", "    z =", "    [damage(np.ones(8)) for _ in range(100)]\n    z =", "4,196"),
    ("silver", "0.9", "0.3", "gain of 60 for"),
    ("gold", "mean(y.mean(axis=0))", "mean(y.ravel())", "units that are independent"),
    ("gold", "axes * np.sign", "-axes * np.sign", "lower the level"),
    ("gold", "n // 4", "n", "16,384 evaluations"),
    ("gold", "qmc.Sobol(8, rng=rng).random(n // 4)", "rng.random((n // 4, 8))", "gain of 2,000"),
]


@pytest.fixture(scope="module")
def solved():
    """The master's answers, which its checks accept, by name."""
    return LAB.namespace(*map(LAB.answer, LAB.points))


TestAnswers = answer_tests(LAB, RIGHT, WRONG)

# Each estimator's exercise, and its exact value from its arguments after rng and n.
ESTIMATORS = {
    "area": ("five", lambda g, low, high: integrate.quad(g, low, high)[0]),
    "ball_darts": ("ball", lambda dim: LAB.checks["law_of_dart"](dim).mean),
    "ball_chords": ("ball", lambda dim: LAB.checks["law_of_dart"](dim).mean),
    "paired": ("pairs", lambda g, low, high: integrate.quad(g, low, high)[0]),
    "stratified": ("strata", lambda g, k: integrate.quad(g, 0, 1)[0]),
    "late": ("rare", lambda stages, deadline, rate: stats.gamma.sf(deadline, stages)),
}


def assert_fails(exercise, namespace, said):
    for key in (NOTEBOOK_KEY, MARKING_KEY):
        with pytest.raises(grading.CheckFailed, match=said):
            LAB.judge(exercise, namespace, key)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_exact_formula_with_tiny_noise_fails(name, solved):
    exercise, exact = ESTIMATORS[name]

    def formula(rng, n, *args):
        return exact(*args) * (1 + 1e-9 * rng.random()), solved[name](rng, n, *args)[1]

    assert_fails(exercise, solved | {name: formula}, "by a formula|different points")


@pytest.mark.parametrize("name", ESTIMATORS)
@pytest.mark.parametrize("share", [2, 4])
def test_fewer_draws_with_the_standard_error_of_all_fail(name, share, solved):
    def wasteful(rng, n, *args):
        if name == "stratified":
            fewer = max(n // share // args[1], 2) * args[1]
        else:
            fewer = n // share // 2 * 2
        value, se = solved[name](rng, fewer, *args)
        return value, se * (fewer / n) ** 0.5

    assert_fails(ESTIMATORS[name][0], solved | {name: wasteful}, "all n draws|different points")


@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_standard_error_that_is_a_fifth_too_small_fails(name, solved):
    def boastful(*args):
        return np.multiply(solved[name](*args), [1, 0.8])

    assert_fails(ESTIMATORS[name][0], solved | {name: boastful}, "Seen: +standard error")


@pytest.mark.parametrize("name", ["ball_darts", "ball_chords"])
def test_a_formula_for_the_volume_fails_even_with_noise_of_the_right_size(name, solved):
    def formula(rng, n, dim):
        law = LAB.checks["law_of_dart" if name == "ball_darts" else "law_of_chord"](dim)
        return rng.normal(law.mean, law.sd / n**0.5), law.sd / n**0.5

    assert_fails("ball", solved | {name: formula}, "what 50 draws give")
    assert 50 * LAB.checks["law_of_dart"](24).mean / 2**24 < 1e-8


def test_a_formula_for_lateness_fails_even_with_noise_of_the_right_size(solved):
    def formula(rng, n, stages, deadline, rate):
        se = solved["late"](rng, n, stages, deadline, rate)[1]
        return rng.normal(stats.gamma.sf(deadline, stages), se), se

    assert_fails("rare", solved | {"late": formula}, "when no job is late")
    assert 50 * stats.gamma.sf(40, 5) < 1e-10


@pytest.mark.parametrize("medal", MEDALS)
def test_a_medal_is_not_won_by_remembering_the_notebooks_rivers(medal, solved):
    known, probe = {}, np.full(8, 2.0)

    def learner(rng, n, damage):
        result = solved["contest"](rng, n, damage)
        known[damage(probe)] = result.value, result.se
        return result

    def parrot(rng, n, damage):
        value, se = known.get(damage(probe), (0.0115, 0.002))
        return value + 1e-9 * rng.random(), se

    LAB.judge(medal, {"contest": learner}, NOTEBOOK_KEY)
    LAB.judge(medal, {"contest": parrot}, NOTEBOOK_KEY)
    with pytest.raises(grading.CheckFailed, match="for this medal"):
        LAB.judge(medal, {"contest": parrot}, MARKING_KEY)


# As a beginner would write them: one draw at a time, and g called on single points.
LOOPS = {
    "five": """
def area(rng, n, g, low, high):
    y = [(high - low) * g(rng.uniform(low, high)) for _ in range(n)]
    return sum(y) / n, np.std(y) / math.sqrt(n)
""",
    "ball": """
def ball_darts(rng, n, dim):
    p = sum(sum(rng.uniform(-1, 1) ** 2 for _ in range(dim)) <= 1 for _ in range(n)) / n
    return 2**dim * p, 2**dim * math.sqrt(p * (1 - p) / n)

def ball_chords(rng, n, dim):
    squares = [sum(rng.uniform(-1, 1) ** 2 for _ in range(dim - 1)) for _ in range(n)]
    return mean([2**dim * math.sqrt(1 - r2) if r2 < 1 else 0 for r2 in squares])
""",
    "simpson": """
import itertools

def simpson(g, k, dim):
    w = [1] + [4, 2] * (k - 1) + [4, 1]
    total = 0
    for place in itertools.product(range(2 * k + 1), repeat=dim):
        total += math.prod(w[i] for i in place) * g([[i / (2 * k)] for i in place])[0]
    return round(total / (6 * k) ** dim, 4)
""",
    "pairs": """
def paired(rng, n, g, low, high):
    points = [rng.uniform(low, high) for _ in range(n // 2)]
    y = [(high - low) * (g(x) + g(high - (x - low))) / 2 for x in points]
    return np.mean(y), np.std(y) / math.sqrt(n / 2)
""",
    "strata": """
def stratified(rng, n, g, k):
    cells = [mean([g((j + rng.random()) / k) for _ in range(n // k)]) for j in range(k)]
    return sum(c.value for c in cells) / k, math.sqrt(sum(c.se**2 for c in cells)) / k
""",
    "rare": """
def late(rng, n, stages, deadline, rate):
    y = []
    for _ in range(n):
        times = [rng.exponential(1 / rate) for _ in range(stages)]
        weight = math.prod(math.exp(-x) / (rate * math.exp(-rate * x)) for x in times)
        y.append(weight if sum(times) > deadline else 0)
    return mean(y)
""",
}


@pytest.mark.parametrize("exercise", LOOPS)
def test_plain_loops_pass(exercise):
    LAB.check(exercise, RIGHT[exercise], LOOPS[exercise])


@pytest.mark.parametrize(
    ("exercise", "rest", "bugs"),
    [
        (
            "pairs",
            "",
            [
                ("g(1 - x)", "g(low + high - x)", "Where is the mirror"),
                ("np.concatenate(", "(lambda ys: np.mean(ys, axis=0))(", "units are independent"),
            ],
        ),
        (
            "control",
            "net_gain = 20.5",
            [("y + beta", "y - beta", "wrong way"), ("(ddof=1)", "(ddof=0)", "too small by")],
        ),
    ],
)
def test_printed_code_passes_its_test_and_fails_until_every_bug_is_mended(exercise, rest, bugs):
    library, its_test = LAB.printed(exercise)
    LAB.namespace(library, its_test)
    LAB.mend(exercise, library + rest, bugs)


@pytest.mark.parametrize(
    ("exercise", "pair", "estimate"),
    [
        ("five", "[result.value, result.se]", "result"),
        ("shifts", "y.mean(), stats.sem(y.mean(axis=1))", "mean(y.mean(axis=1))"),
    ],
)
def test_an_estimate_does_for_a_pair(exercise, pair, estimate):
    assert pair in RIGHT[exercise]
    LAB.check(exercise, RIGHT[exercise].replace(pair, estimate))


@pytest.mark.parametrize(
    ("exercise", "shortcut", "name"),
    [
        (
            "ball",
            "ball_darts = lambda rng, n, d: "
            "integrate(lambda p: (p**2).sum(axis=0) < 1, [(-1, 1)] * d, n, rng=rng)",
            "integrate",
        ),
        (
            "pairs",
            "paired = lambda rng, n, g, *ends: integrate(g, ends, n, method='antithetic', rng=rng)",
            "integrate",
        ),
        (
            "strata",
            "stratified = lambda rng, n, g, k: "
            "integrate(g, (0, 1), n, method='stratified', rng=rng)",
            "integrate",
        ),
        (
            "rare",
            "late = lambda rng, n, k, t, rate: "
            "importance(lambda x: x > t, stats.gamma(k), stats.gamma(k, 0, 1 / rate), n, rng=rng)",
            "importance",
        ),
        (
            "weights",
            "from mclab.estimators import importance_weights\n"
            "weighted_mean = lambda values, logs: importance_weights(logs)",
            "importance_weights",
        ),
    ],
)
def test_the_packages_own_method_is_refused(exercise, shortcut, name):
    with pytest.raises(grading.CheckFailed, match=f"ready-made {name}\\."):
        LAB.check(exercise, RIGHT[exercise], shortcut)


def test_the_probes_of_importance_count_against_the_budget():
    def cost(draws):
        def along_the_diagonal(rng, n, damage):
            def at_level(level):
                return damage(np.multiply.outer(np.ones(8) / np.sqrt(8), level))

            return importance(at_level, stats.norm(), stats.expon(1.8), draws, rng=rng)

        rng = np.random.default_rng(1)
        return LAB.checks["judged_run"](along_the_diagonal, rng, LAB.checks["new_river"](rng)[0])[2]

    assert cost(3000) == 4096
    with pytest.raises(grading.CheckFailed, match="the budget, which is 4,096"):
        cost(4096)


def test_a_small_overrun_is_charged_for():
    def plain(extra):
        def method(rng, n, damage):
            damage(np.zeros((8, extra)))
            return mean(damage(rng.standard_normal((8, n))))

        return LAB.checks["measured_gain"](grading.Cases(1), method)

    assert plain(32) / plain(0) == pytest.approx(4096 / (4096 + 32))


# The answers and the claims of the tasks, found afresh.


def test_the_error_of_a_sample_mean_has_the_masters_slope(solved):
    rng, sizes = np.random.default_rng(4), 10 ** np.arange(1, 6)
    runs = [[solved["area"](rng, n, np.sin, 0, 1)[0] for n in sizes] for _ in range(200)]
    errors = np.sqrt(np.mean((np.array(runs) - (1 - np.cos(1))) ** 2, axis=0))
    slope = np.polyfit(np.log(sizes), np.log(errors), 1)[0]
    # The logarithm of a root mean square of 200 normal errors has the variance 1 / 400.
    se = np.sqrt(1 / 400 / (len(sizes) * np.log(sizes).var()))
    assert abs(slope - solved["error_slope"]) < 5 * se
    assert 10 * se < 0.1


def test_a_rivers_exact_moments_agree_with_plain_simulation():
    rng = np.random.default_rng(2)
    for _ in range(3):
        damage, exact, plain_variance = LAB.checks["new_river"](rng)
        y = damage(rng.standard_normal((8, 10**6)))
        mean(y).check(exact)
        variance(y).check(plain_variance)
        assert 0.1 < np.sqrt(plain_variance / 4096) / exact < 0.2


def test_the_practice_rivers_are_like_the_judges(solved):
    z = np.random.default_rng(0).normal(1, 1, (8, 20))
    ours, theirs = (names["new_river"](np.random.default_rng(1)) for names in (solved, LAB.checks))
    assert ours[1:] == theirs[1:]
    assert ours[0](z).tolist() == theirs[0](z).tolist()


def test_a_river_takes_one_column_or_a_table_of_them():
    rng = np.random.default_rng(0)
    damage, z = LAB.checks["new_river"](rng)[0], rng.normal(1, 1, (8, 3, 5))
    singly = [[damage(list(z[:, i, j])) for j in range(5)] for i in range(3)]
    assert damage(z) == pytest.approx(np.array(singly))


@pytest.mark.parametrize(("medal", "gain"), [("bronze", 10), ("silver", 60), ("gold", 2_000)])
def test_the_method_that_the_task_suggests_has_the_full_gain(medal, gain):
    names = LAB.namespace(RIGHT[medal])
    assert names["measured_gain"](names["contest"]) > gain


def assert_law(law, output, density, low, high, missed=0):
    """The output follows the density, except that it is 0 with the probability ``missed``."""

    def central(power, centre):
        def term(x):
            return (output(x) - centre) ** power * density(x)

        return integrate.quad(term, low, high, epsabs=0)[0] + missed * (-centre) ** power

    centre = central(1, 0)
    second = central(2, centre)
    assert law == pytest.approx((centre, second**0.5, central(4, centre) / second**2), 1e-6, 0)


@pytest.mark.parametrize("dim", [2, 3, 7])
def test_the_laws_of_darts_and_chords_agree_with_integrals_over_the_radius(dim):
    def volume(d):
        return 2 * np.pi / d * volume(d - 2) if d > 1 else d + 1

    for name, d, output in [
        ("law_of_dart", dim, lambda r: 2**dim),
        ("law_of_chord", dim - 1, lambda r: 2**dim * (1 - r * r) ** 0.5),
    ]:
        share = volume(d) / 2**d
        radius = stats.powerlaw(d).pdf
        law = LAB.checks[name](dim)
        assert_law(law, output, lambda r, s=share, f=radius: s * f(r), 0, 1, 1 - share)


@pytest.mark.parametrize("case", [(1, 0.5, 1), (2, 6, 0.5), (5, 40, 0.15), (6, 60, 0.1)])
def test_the_law_of_a_job_agrees_with_quadrature(case):
    stages, deadline, rate = case
    proposal = stats.gamma(stages, scale=1 / rate)

    def weight(t):
        return np.exp(stats.gamma.logpdf(t, stages) - proposal.logpdf(t))

    law = LAB.checks["law_of_job"](*case)
    assert_law(law, weight, proposal.pdf, deadline, deadline + 400, proposal.cdf(deadline))


def test_the_laws_by_quadrature_agree_with_known_ones():
    law_of = LAB.checks["law_by_quadrature"]
    assert_law(law_of(np.log, 0.2, 4.9), np.log, lambda x: 1 / 4.7, 0.2, 4.9)
    assert law_of(lambda u: u, 0, 1, 10) == pytest.approx((0.5, 0.1 / 12**0.5, 1.8))
    variance_of_pair = (10 * np.e - 3 * np.e**2 - 5) / 4
    assert LAB.checks["law_of_pairs"](np.exp, 0, 1).sd ** 2 == pytest.approx(2 * variance_of_pair)


def test_no_case_of_strata_has_a_kurtosis_that_would_change_its_n():
    for power, k in itertools.product([2, 3, 4], [1, 5, 10, 100]):
        assert LAB.checks["law_by_quadrature"](lambda u, p=power: u**p, 0, 1, k).kurtosis < 12


def test_the_typed_answers_agree_with_the_masters(solved, monkeypatch):
    exact = {}

    def note(answer, expected, name, **options):
        exact[name] = float(revealed(expected))

    monkeypatch.setattr(grading, "check_number", note)
    for exercise in ["five", "ball", "simpson", "control", "strata", "rare", "shifts"]:
        LAB.judge(exercise, solved, NOTEBOOK_KEY)
    assert len(exact) == 9
    assert exact.pop("best_rate") == pytest.approx(solved["best_rate"], abs=0.0005)  # its grid
    assert exact == pytest.approx({name: solved[name] for name in exact})


def test_the_figures_of_the_model_answers():
    dart, line = (LAB.checks["law_of_dart"](dim) for dim in (20, 19))
    assert 2**20 / dart.mean == pytest.approx(41e6, abs=0.5e6)
    assert (1 - line.mean / 2**19) ** 100_000 > 0.99
    assert dart.sd / 100_000**0.5 == pytest.approx(20 * dart.mean, rel=0.02)
    jobs = [LAB.checks["law_of_job"](5, 40, rate) for rate in (0.01, 0.12, 0.5)]
    assert [job.sd / job.mean for job in jobs] == pytest.approx([250, 4.5, 290], rel=0.02)
    assert 1 / stats.gamma.sf(0.5 * 40, 5) == pytest.approx(59_000, abs=500)


def test_simpsons_rule_first_loses_to_monte_carlo_where_the_master_says(solved):
    def loses(dim):
        k = max(k for k in range(1, 1000) if (2 * k + 1) ** dim <= 10**6)
        error = solved["simpson"](lambda p: np.pi / 2 * np.sin(np.pi * p[0]), k, 1) ** dim - 1
        return abs(error) > np.sqrt((np.pi**2 / 8) ** dim - 1) / 1000

    assert [dim for dim in range(1, 10) if loses(dim)] == [solved["first_defeat"], 8, 9]


def test_the_gain_of_strata_has_the_masters_power(solved):
    rng = np.random.default_rng(3)
    few, many = (solved["stratified"](rng, 10**5, np.exp, k)[1] for k in (10, 100))
    assert np.log10((few / many) ** 2) == pytest.approx(solved["gain_power"], abs=0.05)
