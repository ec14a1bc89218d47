"""Lab 3's checks, run against right and wrong answers in the manner of test_lab1.py."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from mclab import grading
from tests.labs.masters import Master, answer_tests

LAB = Master("lab3-inversion-and-rejection")

RIGHT = {
    "tide": """
def depths(rng, size, low, high):
    middle, swing = (low + high) / 2, (high - low) / 2
    return [middle + swing * math.cos(math.pi * rng.uniform()) for _ in range(size)]
""",
    "peak": """
def peaks(rng, size, end, duration):
    e = -np.log(rng.random(size))
    return end / 2 + np.sqrt(end**2 / 4 + duration * e / 2)
""",
    "payout": """
def payout_quantile(u, median, threshold, cap):
    damage = median * u / (1 - u)
    return np.where(damage <= threshold, 0, np.minimum(damage, cap))

share_at_cap = 1 / 10
""",
    "attempts": """
def attempts(rng, size, p, limit):
    sums = np.cumsum((1 - p) ** np.arange(limit))
    return 1 + np.searchsorted(sums / sums[-1], rng.random(size))
""",
    "search": """
def linear_cost(probabilities):
    return sum(probabilities[i:].sum() for i in range(len(probabilities) - 1))

def halving_cost(probabilities):
    counts = np.zeros(len(probabilities))
    for i in range(len(probabilities)):
        low, high = 0, len(probabilities)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if i < middle else (middle, high)
            counts[i] += 1
    return counts @ probabilities

break_even = 7.0
""",
    "tables": """
def bernoulli_quantile(u, p):
    return u > 1 - p

def table_quantile(u, probabilities):
    last = np.flatnonzero(probabilities)[-1]
    return np.searchsorted(np.cumsum(probabilities), u, side="right").clip(max=last)
""",
    "triangle": """
def triangle_darts(rng, n, low, peak, high):
    top = 2 / (high - low)
    x, y = low + (high - low) * rng.random(n), top * rng.random(n)
    f = top * np.minimum((x - low) / (peak - low), (high - x) / (high - peak))
    return list(x[y < f])
""",
    "bell": """
def normal_darts(rng, n, rate):
    x = -np.log(1 - rng.random(n)) / rate
    v = 1 - rng.random(n)
    keep = abs(x - rate) <= np.sqrt(-2 * np.log(v))
    sign = np.where(rng.random(n) < 0.5, -1, 1)
    return (sign * x)[keep]
""",
    "audit": """
def delivered_risk(loss, bound):
    x = np.arange(-40, 40, 0.002) + 0.001
    kept = np.minimum(stats.t.pdf(x, 4), bound * stats.norm.pdf(x, 0, 2))
    return kept[x < -loss].sum() / kept.sum()

grid_bound, crossing, advice = 1.88, 7.3, "c"
""",
    "cure": """
def cauchy_rejection(rng, size, density, scale, bound):
    draws = []
    while len(draws) < size:
        x = scale / math.tan(math.pi * rng.random())
        h = scale / (math.pi * (scale**2 + x**2))
        if rng.random() < density(x) / (bound * h):
            draws.append(x)
    return draws

best_efficiency = 0.741
""",
}

DEPTHS = "[middle + swing * math.cos(math.pi * rng.uniform()) for _ in range(size)]"
ATTEMPTS = "1 + np.searchsorted(sums / sums[-1], rng.random(size))"
GEOMETRIC = "np.ceil(np.log(rng.random(size)) / np.log(1 - p))"
LONGER = "np.ceil(np.log(rng.random(3 * size)) / np.log(1 - p))"
DAMAGE = "np.minimum(damage, cap)"
KEPT = "kept[x < -loss].sum() / kept.sum()"
UNIFORMS = "rng.random(size)"
STRATIFIED = "(np.argsort(rng.random({0})) + rng.random({0})) / {0}"
SIGNED = "(sign * x)[keep]"
KEEP = "if rng.random() <"
HALF_NEGATIVE = "x[keep] * (-1) ** np.argsort(rng.random(keep.sum()))"

# The exercise, a piece of its right answer, what is typed in its place, and the feedback.
WRONG = [
    ("tide", DEPTHS, "low + 2 * swing * rng.beta(0.5, 0.5, size)", "a call of rng.beta"),
    ("tide", DEPTHS, "stats.arcsine.ppf(rng.random(size), low, 2 * swing)", "SciPy's ppf"),
    ("tide", DEPTHS, "np.sin(np.pi * rng.random(size) / 2) ** 2", "answer for depths"),
    ("tide", DEPTHS, "low + 2 * swing * np.sin(np.pi * rng.random(size) / 2)", "Undo the steps"),
    ("tide", "math.pi *", "2 * math.pi *", "rise steadily"),
    ("tide", "rng.uniform", "np.random.uniform", "different results"),
    ("tide", "rng.uniform()", "rng.uniform(0.001, 1)", "tail is missing"),
    ("tide", "rng.uniform()", "rng.uniform(0, 0.999)", "tail is missing"),
    ("tide", DEPTHS, f"sorted({DEPTHS})", "one uniform, in order"),
    ("tide", "(low + high) / 2", "abs(low + high) / 2", "Undo the steps"),
    ("peak", UNIFORMS, "rng.uniform(0.001, 1, size)", "tail is missing"),
    ("peak", UNIFORMS, "rng.uniform(0, 0.999, size)", "tail is missing"),
    ("peak", UNIFORMS, STRATIFIED.format("size"), "one uniform, in order"),
    ("peak", "/ 2 + np", "/ 2 - np", "other root"),
    ("peak", "duration * e", "e", "duration left out"),
    ("peak", "duration * e", "e / duration", "wrong side"),
    ("peak", "end / 2 +", "abs(end) / 2 +", "sign of the end"),
    ("peak", "e / 2)", "e)", "back into F"),
    ("peak", "-np.log(rng.random(size))", "rng.exponential(size=size)", "rng.exponential"),
    ("payout", "<=", "<", "smallest such x"),
    ("payout", DAMAGE, "damage", "cap left out"),
    ("payout", DAMAGE, "np.minimum(damage - threshold, cap)", "not just the excess"),
    ("payout", "threshold, 0,", "threshold, threshold,", "not raised"),
    ("payout", "threshold, 0,", "threshold, damage,", "below the threshold"),
    ("payout", "u / (1 - u)", "(1 - u) / u", "quantile at 1 - u"),
    ("payout", DAMAGE, f"np.round({DAMAGE})", "to within 0.01"),
    ("payout", "median * u", "100 * u", "payout_quantile(u="),
    ("payout", "damage, cap)", "damage, cap + threshold)", "What does the insurer pay"),
    ("payout", "1 / 10", "0.4", "Count all years"),
    ("attempts", "1 + np", "np", "1 too low"),
    ("attempts", "(1 - p)", "p", "p and 1 - p swapped"),
    ("attempts", "arange(limit)", "arange(limit - 1)", "last attempt"),
    ("attempts", ATTEMPTS, GEOMETRIC, "limit left out"),
    ("attempts", ATTEMPTS, f"np.minimum({GEOMETRIC}, limit)", "piled up"),
    ("attempts", ATTEMPTS, f"(x := {LONGER})[x <= limit][:size]", "Throw no uniform away"),
    ("attempts", ATTEMPTS, "rng.geometric(p, size)", "rng.geometric"),
    ("attempts", UNIFORMS, "rng.uniform(0.001, 1, size)", "the quantile at U"),
    ("attempts", UNIFORMS, "rng.uniform(0, 0.999, size)", "the quantile at U"),
    ("attempts", UNIFORMS, f"{UNIFORMS}.clip(max=0.999)", "attempts(rng, size="),
    ("attempts", UNIFORMS, STRATIFIED.format("size"), "one uniform, in order"),
    ("attempts", "(1 - p)", "(1 - max(p, 0.001))", "p=1e-06"),
    ("attempts", "arange(limit)", "arange(max(limit, 2))", "limit=1)"),
    ("search", "high - low > 1", "high - low > 1 and counts[i] < 5", "tree of questions"),
    ("search", "len(probabilities) - 1", "len(probabilities)", "no comparison of its own"),
    ("search", "probabilities[i:]", "np.sort(probabilities)[::-1][i:]", "order given"),
    ("search", "(low + high) //", "(low + high + 1) //", "smaller one"),
    ("search", "counts @ probabilities", "counts.max()", "worst case"),
    ("search", "counts @ probabilities", "math.log2(len(counts))", "power of 2"),
    ("search", "counts @ probabilities", "1.3", "answer for halving_cost"),
    ("search", "counts @ probabilities", "counts @ np.sort(probabilities)[::-1]", "order given"),
    ("search", "7.0", "9", "won once before"),
    ("search", "7.0", "3", "but for rounding"),
    ("tables", "u > 1 - p", "u > p", "0 that comes up with probability p"),
    ("tables", "u > 1 - p", "u < p", "never falls"),
    ("tables", "u > 1 - p", "u > round(1 - p, 1)", "at most F(0)"),
    ("tables", "max=last", "min=1, max=last", "Expected:     0"),
    ("tables", 'u, side="right"', 'np.sort(u), side="right"', "in another order"),
    ("tables", "u, side", "u.clip(min=1e-12), side", "table_quantile(u="),
    ("tables", "u, side", "u.clip(max=1 - 1e-13), side", "no sooner"),
    ("tables", ".clip(max=last)", "", "runs past the table"),
    ("tables", "max=last", "max=len(probabilities) - 1", "value of probability 0"),
    (
        "tables",
        '), u, side="right").clip(max=last)',
        ')[:-1], u, side="right")',  # chapter 10's repair
        "End the search at the last value",
    ),
    ("tables", "np.cumsum(probabilities)", "np.cumsum(probabilities).round(9)", "no sooner"),
    ("triangle", "top * rng.random(n)", "rng.random(n)", "drawn on (0, 1)"),
    ("triangle", "top * rng.random(n)", "max(1, top) * rng.random(n)", "drawn on (0, 1)"),
    ("triangle", "top * rng.random(n)", "2 * top * rng.random(n)", "touch the lid"),
    ("triangle", "f = top * ", "f = ", "area 1"),
    ("triangle", "x[y < f]", "x", "only those that are kept"),
    ("triangle", "x[y < f]", "np.sort(x[y < f])", "order thrown"),
    ("triangle", "x[y < f]", "x[y > f]", "under the graph"),
    ("triangle", "x[y < f]", "y[y < f]", "not their height"),
    ("triangle", "    top =", "    peak = (low + high) / 2\n    top =", "in the middle"),
    ("triangle", "x[y < f]", "rng.triangular(low, peak, high, n // 2)", "rng.triangular"),
    ("triangle", "top * rng.random(n)", "1.04 * top * rng.random(n)", "too strict"),
    ("triangle", "x[y < f]", "x[(y < f) & (x > low + 0.0448 * (peak - low))]", "tail is missing"),
    ("triangle", "x[y < f]", "x[(y < f) & (x < high - 0.0448 * (high - peak))]", "tail is missing"),
    ("triangle", "x[y < f]", "x[y < f][: n // 2]", "number_kept"),
    ("triangle", "low) * rng.random(n)", "low) * " + STRATIFIED.format("n"), "triangle_darts"),
    ("bell", SIGNED, "(sign * x)[keep & (sign * x < 3.09)]", "tail is missing"),
    ("bell", SIGNED, "(sign * x)[keep & (sign * x > -3.09)]", "tail is missing"),
    ("bell", SIGNED, HALF_NEGATIVE, "shared out evenly"),
    ("bell", "rng.random(n) < 0.5", "np.arange(n) % 2", "should be independent"),
    ("bell", "abs(x - rate)", "x - rate", "square root of a square"),
    ("bell", "rng.random(n) < 0.5", "v < 0.5", "still uniform"),
    ("bell", "sign * x", "x", "signs are missing"),
    ("bell", "x - rate", "x - 1", "probability in the task"),
    ("bell", "/ rate", "* rate", "mean 1 / rate"),
    ("bell", "(sign * x)[keep]", "rng.normal(size=n)[keep]", "rng.normal"),
    ("audit", "1.88,", "0.375,", "Divide by h"),
    ("audit", "7.3,", "6.7,", "c times h"),
    ("audit", "/ kept.sum()", "* 0.002", "divided by"),
    ("audit", KEPT, "stats.t.cdf(-loss, 4)", "risk in the model"),
    ("audit", KEPT, "bound * stats.norm.cdf(-loss, 0, 2)", "smaller of f and c h"),
    ("audit", "bound * stats", "1.88 * stats", "Is `bound` used"),
    ("audit", "-40, 40", "-10.5, 10.5", "smaller of f and c h"),
    ("audit", KEPT, f"round({KEPT}, 5)", "to within"),
    *[("audit", '"c"', repr(letter), "stay bounded") for letter in "ABDE"],
    ("cure", "(bound * h)", "h", "fresh uniform"),
    ("cure", "x = scale /", "x = 1 /", "in h alike"),
    ("cure", "rng.random() < density(x) / (bound * h)", "True", "None is rejected"),
    ("cure", "while len(draws) < size", "for _ in range(size)", "values dropped"),
    ("cure", "density(x)", "12 / (4 + x**2) ** 2.5", "answer for cauchy_rejection"),
    ("cure", "/ math.tan(math.pi * rng.random())", "* rng.standard_cauchy()", "standard_cauchy"),
    ("cure", KEEP, "if abs(x) < 100 and rng.random() <", "heavy_tailed_curve"),
    ("cure", "pi * rng.random()", "pi * rng.uniform(0.001, 1)", "tail is missing"),
    ("cure", "pi * rng.random()", "pi * rng.uniform(0, 0.999)", "tail is missing"),
    ("cure", "h = scale /", "h = scale**2 /", "in h alike"),
    ("cure", "return draws", "return sorted(draws)", "sorted or made in groups"),
    ("cure", "0.741", "1.349", "the share kept is 1 / c"),
]


@pytest.fixture(scope="module")
def solved():
    """The master's answers, which its checks accept, by name."""
    return LAB.solved()


TestAnswers = answer_tests(LAB, RIGHT, WRONG)


@pytest.mark.parametrize(
    "damage", ["median / (1 / u - 1)", "median / (1 - u) - median", "median * (u / (1 - u))"]
)
def test_rounding_does_not_decide_the_flat_stretch(damage):
    answer = RIGHT["payout"].replace("median * u / (1 - u)", damage)
    LAB.check("payout", answer, keys=[f"key {number}" for number in range(30)])


@pytest.mark.parametrize(
    ("kept", "said"),
    [("abs(x) < 10", "Both tails are"), ("x > -10", "lower tail is"), ("x < 10", "upper tail is")],
)
def test_a_sampler_that_cannot_crash_fails_under_any_key(kept, said):
    answer = LAB.answer("cure").replace("rng.random(size) * env", "rng.random(len(x)) * env")
    LAB.check("cure", answer)
    namespace = LAB.namespace(answer.replace("envelope = ", f"x = x[{kept}]; envelope = "))
    for number in range(10):
        with pytest.raises(grading.CheckFailed, match=f"{said} missing"):
            LAB.judge("cure", namespace, f"key {number}")


def test_proposals_a_few_per_cent_off_fail_in_an_answer_with_arrays():
    said = LAB.feedback("cure", LAB.answer("cure"), "np.pi * (rng", "np.pi / (rng")
    assert "only slightly wrong" in said


@pytest.mark.parametrize(
    ("piece", "typed", "cheap"),
    [
        ("rng.random(size)", "rng.uniform(0, 1, size=10 * size)", True),
        ("rng.random(size)", "rng.random(size - len(draws))", True),
        ("rng.random(size)", "rng.random(100 * size)", False),
        ("rng.random(size)", "np.array([rng.random() for _ in range(size)])", False),
        ("rng.random(size)", "np.array([rng.random() for _ in range(10_000)])", False),
        ("density(x)", "[density(one) for one in x]", False),
        ("np.append(draws, x[", "np.append([one for one in draws], x[", False),
    ],
)
def test_a_million_draws_are_asked_only_where_they_are_cheap(piece, typed, cheap):
    sampler = LAB.namespace(LAB.answer("cure").replace(piece, typed))["cauchy_rejection"]
    fund = LAB.checks["with_bound"](LAB.checks["t4_density"], 1)
    assert LAB.checks["works_on_arrays"](sampler, fund) == cheap


def test_a_fixed_supply_of_proposals_is_not_enough():
    answer = LAB.answer("cure").replace("rng.random(size)", "rng.random(20 * size)")
    assert "values dropped" in LAB.feedback("cure", answer, "while len", "if len")


@pytest.mark.parametrize(
    ("exercise", "bugs"),
    [
        (
            "tables",
            [
                ("u <= p", "u <= 1 - p", "0 that comes up"),
                ("np.cumsum(probabilities)", "(s := np.cumsum(probabilities)) / s[-1]", "past the"),
            ],
        ),
        (
            "bell",
            [
                ("x - rate", "abs(x - rate)", "square root of a square"),
                ("v < 0.5", "rng.random(n) < 0.5", "still uniform"),
            ],
        ),
    ],
)
def test_printed_code_passes_its_tests_and_fails_until_every_bug_is_mended(exercise, bugs):
    library, its_tests = LAB.printed(exercise)
    LAB.namespace(library, its_tests)
    LAB.mend(exercise, library, bugs)


# The answers and the claims of the tasks, found afresh.


def test_the_payout_quantile_is_the_smallest_x_that_reaches_u(solved):
    x = np.arange(0, 1000, 0.25)
    cdf = np.where(x >= 900, 1, np.maximum(x, 300) / (np.maximum(x, 300) + 100))
    for u in np.arange(1, 64) / 64:
        found = solved["payout_quantile"](u, 100, 300, 900)
        assert found == pytest.approx(x[cdf >= u][0], abs=0.25)
    assert solved["share_at_cap"] == pytest.approx(1 - cdf[x < 900][-1], abs=1e-4)


def test_halving_first_wins_at_break_even_and_loses_on_a_steep_table(solved):
    def saving(weights):
        table = weights / weights.sum()
        return solved["linear_cost"](table) - solved["halving_cost"](table)

    wins = [k for k in range(1, 12) if saving(1 / np.arange(1, k + 1)) > 1e-9]
    assert wins == [solved["break_even"], 9, 10, 11]
    assert saving(0.5 ** np.arange(1000)) < 0
    for cost in ["linear_cost", "halving_cost"]:
        assert solved[cost](np.array([0.7, 0.2, 0.1])) == pytest.approx(1.3)


def test_the_analysts_sampler_is_as_described(solved):
    f, h, c = stats.t(4), stats.norm(0, 2), solved["grid_bound"]
    grid = np.linspace(-5, 5, 1001)
    assert c == pytest.approx(max(f.pdf(grid) / h.pdf(grid)), abs=1e-3)
    crossing = optimize.brentq(lambda x: f.pdf(x) - c * h.pdf(x), 5, 12)
    assert solved["crossing"] == pytest.approx(crossing, abs=0.01)
    lost = 2 * (f.sf(crossing) - c * h.sf(crossing))
    assert 1 / lost == pytest.approx(700, abs=50)
    assert 1 / (2 * h.sf(crossing)) == pytest.approx(4000, abs=500)
    assert (1 - lost) / c == pytest.approx(0.53, abs=0.005)
    assert solved["delivered_risk"](10, c) == pytest.approx(c * h.sf(10) / (1 - lost), rel=1e-3)
    assert round(1e6 * f.cdf(-10)) == 281


def test_only_the_advised_proposal_has_tails_as_heavy_as_the_targets():
    proposals = [stats.norm(0, 2), stats.norm(0, 10), stats.t(3), stats.t(5), stats.laplace()]
    x = np.array([100, 300, 700])
    ratios = [stats.t.logpdf(x, 4) - law.logpdf(x) for law in proposals]
    falls = [bool(np.all(np.diff(ratio) < 0)) for ratio in ratios]
    assert falls == [letter == "C" for letter in "ABCDE"]


@pytest.mark.parametrize(("loss", "bound"), [(1, 0.5), (3, 1), (6, 2.5), (10, 2.5), (8, 150)])
def test_the_checks_areas_are_the_integrals(loss, bound):
    x = np.linspace(loss, 30, 100_001)
    area = integrate.trapezoid(np.minimum(stats.t.pdf(x, 4), bound * stats.norm.pdf(x, 0, 2)), x)
    assert LAB.checks["area_beyond"](loss, bound) == pytest.approx(area, rel=1e-5)


def test_the_figures_of_the_written_answers(solved):
    quantiles = [solved["payout_quantile"](u, 100, 300, 900) for u in (0.75, 0.750001, 0.9)]
    assert quantiles == pytest.approx([0, 300, 900], abs=0.01)
    area, c = LAB.checks["area_beyond"], solved["grid_bound"]
    x = np.linspace(0, 12, 121)
    delivered = np.array([area(loss, c) for loss in x]) / (2 * area(0, c))
    model, sampler = 1 / (250 * stats.t.sf(10, 4)), 1 / (250 * delivered[100])
    assert (round(model), round(sampler, -2), round(sampler / model, -2)) == (14, 7400, 500)
    assert round(1 - 2 * area(0, c), 4) == 0.0014
    assert round(max(abs(delivered - stats.t.sf(x, 4))), 4) == 0.0007
    assert round(stats.kstwo.isf(0.05, 10_000), 3) == 0.014


@pytest.mark.parametrize("name", ["t4_density", "lopsided_curve", "heavy_tailed_curve"])
def test_the_cure_is_checked_with_valid_bounds(name):
    x = np.sinh(np.linspace(-12, 12, 20_001))
    for scale in np.linspace(0.5, 5, 46):
        with np.errstate(over="ignore"):
            density, _, bound = LAB.checks["with_bound"](LAB.checks[name], scale)
            assert np.all(density(x) <= bound * stats.cauchy.pdf(x, 0, scale))


def test_the_cure_is_best_at_scale_1(solved):
    # Whatever the scale, h(1) is at most 1 / 2π.
    assert solved["best_efficiency"] == pytest.approx(1 / (2 * np.pi * stats.t.pdf(1, 4)))
