"""Lab 6's checks, run against right and wrong answers in the manner of test_lab1.py."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

from mclab import grading
from mclab.estimators import Estimate, variance
from tests.labs.masters import Master, answer_tests

LAB = Master("lab6-studies")

RIGHT = {
    "table": """
def estimates(x, drop):
    n = x.shape[1]
    return pd.DataFrame(
        [
            [np.median(r), np.mean(sorted(r)[drop : n - drop]), min(r) + np.ptp(r) / 2,
             r.var(ddof=1)]
            for r in x
        ]
    )
""",
    "scores": """
def scores(values, truth):
    bias, mse = mean(values - truth), mean((values - truth) ** 2)
    return [bias.value, bias.se, mse.value, mse.se]

unbiased_c, best_c = 5, 4.0
""",
    "spread": """
def variance_interval(values, level):
    squares = (values - values.mean()) ** 2
    return stats.norm.interval(level, squares.mean(), stats.sem(squares))

replications_needed = 31_700
""",
    "stream": """
def pooled(summaries):
    counts, means, squares = np.transpose(summaries)
    centre = np.average(means, weights=counts)
    between = counts @ (means - centre) ** 2
    return centre, (squares.sum() + between) / (counts.sum() - 1)

def tally(blocks, edges):
    counts = [0] * (len(edges) + 1)
    for block in blocks:
        for value in block:
            counts[np.searchsorted(edges, value, "right") - (value == edges[-1])] += 1
    return counts
""",
    "level": """
def true_level(rng, m, n, rho, alpha):
    x = rng.normal(rng.normal(0, rho**0.5, (m, 1)), (1 - rho) ** 0.5, (m, n))
    t = n**0.5 * x.mean(axis=1) / x.std(axis=1, ddof=1)
    return mean(abs(t) > stats.t.isf(alpha / 2, n - 1))

limit_of_level = 1.0
""",
    "power": """
def trial_power(rng, m, n, shift, alpha):
    x, y = rng.standard_normal((2, m, n))
    test = stats.ttest_ind(x, y + shift, axis=1)
    return proportion(np.sum(test.pvalue < alpha), m)

patients_needed = 17
""",
    "coverage": """
def true_coverage(rng, m, n, level):
    centre = rng.gamma(n, 7 / n, m)
    low, high = stats.norm.interval(level, centre, centre / n**0.5)
    return mean((low < 7) & (7 < high))

wholly_below, wholly_above = 0.096, 0
""",
    "failures": """
def account(low, high, truth):
    rest = pd.DataFrame({"low": low, "high": high}).dropna()
    hits = int(((rest.low <= truth) & (rest.high >= truth)).sum())
    among = proportion(hits, len(rest))
    return 1 - len(rest) / len(low), among.value, among.se, hits / len(low)

reported, delivered = 0.975, 0.626
""",
    "kernel": """
def kernel_bias(rng, m, n, point, bandwidth):
    x = stats.expon.rvs(size=(n, m), random_state=rng)
    heights = stats.norm.pdf(x, point, bandwidth).mean(axis=0)
    return heights.mean() - math.exp(-point), heights.std() / m**0.5

edge_bias = -0.49
""",
    "design": """
def responses(rng, size, n, errors):
    return errors.ppf(rng.random((size, n))) + np.linspace(1, 3, n)

def fit(y):
    n = y.shape[1]
    x = np.linspace(0, 1, n)
    (slope, _), squares, *_ = np.polyfit(x, y.T, 1, full=True)
    reach = stats.t.isf(0.025, n - 2) * np.sqrt(squares / (n - 2) / (n * x.var()))
    return {"low": slope - reach, "high": slope + reach, "slope": slope, "width": 2 * reach}

def slope_study(rng, replications):
    design = {"errors": {"Cauchy": stats.t(1), "normal": stats.norm()}, "n": [80, 20, 5]}
    return study(responses, fit, design=design, replications=replications, block_size=500, rng=rng)

normal_ratio, cauchy_ratio = 0.3, 1.25
""",
}

PLAIN_INTERVAL = "stats.norm.interval(level, squares.mean(), stats.sem(squares))"
REJECTS = "test.pvalue < alpha"

LEVEL = "mean(abs(t) > stats.t.isf(alpha / 2, n - 1))"
POWER = "proportion(np.sum(test.pvalue < alpha), m)"
COVERAGE = "mean((low < 7) & (7 < high))"
ERRORS = "errors.ppf(rng.random((size, n)))"

# The exercise, a piece of its right answer, what is typed in its place, and the feedback.
WRONG = [
    ("table", "ddof=1", "ddof=0", "ddof=1"),
    ("table", "sorted(r)", "r", "Sort each row"),
    ("table", "n - drop", "-drop", "not finite"),
    ("table", "np.median(r)", "sorted(r)[n // 2]", "median of row 0"),
    ("table", "min(r) + ", "", "midrange of row 0"),
    ("table", "in x\n", "in x.T\n", "shape"),
    ("scores", "mean(values - truth)", "mean(truth - values)", "sign is wrong"),
    ("scores", "(values - truth) ** 2", "(values - values.mean()) ** 2", "MSE"),
    ("scores", "bias.se, mse.value, mse.se", "bias.se, mse.value, bias.se**2", "se of the MSE"),
    ("scores", ".se", ".se * len(values) ** 0.5", "one replication"),
    ("scores", "5, 4.0", "6, 4", "not 1 over the mean"),
    ("scores", "5, 4.0", "5, 5", "need not have the least"),
    ("spread", "stats.sem(squares)", "values.var() * (2 / len(values)) ** 0.5", "normal statistic"),
    ("spread", "stats.sem(squares)", "(squares @ squares) ** 0.5 / len(values)", "Subtract the"),
    ("spread", "stats.sem(squares)", "stats.sem(values)", "error of the mean"),
    ("spread", "stats.sem(squares)", "stats.sem(values**2)", "about the mean"),
    ("spread", "interval(level", "interval(2 * level - 1", "two tails"),
    ("spread", "interval(level", "interval(0.95", "depends on the level"),
    ("spread", PLAIN_INTERVAL, "variance(values).interval(level)", "not symmetric"),
    ("spread", "31_700", "20_000", "not yet normal"),
    ("spread", "31_700", "80_000", "single exponential"),
    ("stream", " + between", "", "gaps between"),
    ("stream", "counts.sum() - 1", "counts.sum()", "m - 1"),
    ("stream", ", weights=counts", "", "counts for more"),
    ("stream", "(means - centre) ** 2", "means**2 - counts.sum() * centre**2", "only differences"),
    ("stream", "in blocks", "in blocks[-1:]", "every block"),
    ("stream", " - (value == edges[-1])", "", "Whose are they"),
    ("stream", '"right") - (value == edges[-1])', '"left")', "Whose are they"),
    ("level", "stats.t.isf(alpha / 2, n - 1)", "1.96", "needs Student's"),
    ("level", "alpha / 2", "alpha", "tails share alpha"),
    ("level", "abs(t)", "t", "one tail"),
    ("level", "ddof=1", "ddof=0", "ddof=1"),
    ("level", "n - 1))", "n))", "degrees of freedom"),
    ("level", "(m, 1)", "(m, n)", "share one C"),
    ("level", "rho**0.5", "rho", "square roots"),
    ("level", "(1 - rho) ** 0.5", "1", "multiplied by √(1 - rho)"),
    ("level", "(1 - rho) ** 0.5", "1 - rho", "square root of 1 - rho"),
    ("level", "(m, 1)", "1", "its own C"),
    ("level", "alpha / 2", "0.025", "Is alpha used"),
    ("level", "= 1.0", "= 0.05", "what they all share"),
    ("power", REJECTS, "abs(test.statistic) > 1.96", "needs Student's"),
    ("power", REJECTS, "abs(test.statistic) > stats.t.isf(alpha / 2, n - 1)", "2n - 2"),
    ("power", REJECTS, "-test.statistic > stats.t.isf(alpha / 2, 2 * n - 2)", "one tail"),
    ("power", "< alpha", "< 2 * alpha", "two-sided"),
    ("power", "< alpha", "> alpha", "second kind"),
    ("power", "(x, y", "(x + shift, y", "one group only"),
    ("power", "axis=1", "axis=1, equal_var=False", "Welch"),
    ("power", "ttest_ind", "ttest_rel", "paired test"),
    (
        "power",
        REJECTS,
        "abs((y + shift - x).mean(axis=1)) / (2 / n) ** 0.5 > stats.t.isf(alpha / 2, 2 * n - 2)",
        "does not know the standard deviation",
    ),
    ("power", "17", "34", "the total"),
    ("power", "17", "16", "at least 80%"),
    ("coverage", "(low < 7) & (7 < high)", "(low < centre) & (centre < high)", "own centre"),
    ("coverage", "centre / n**0.5", "7 / n**0.5", "does not know the true mean"),
    ("coverage", "interval(level", "interval(2 * level - 1", "two tails"),
    ("coverage", "interval(level", "interval(0.95", "depends on the level"),
    ("coverage", "(low < 7) & ", "", "Both ends"),
    ("coverage", "0.096, 0", "0, 0.096", "upper end"),
    ("coverage", "0.096, 0", "0.096, 0.025", "wholly_above"),
    ("failures", ".dropna()", "", "np.isnan"),
    ("failures", ".dropna()", '.dropna(how="all")', "One missing end"),
    ("failures", ".dropna()", ".replace([np.inf, -np.inf], np.nan).dropna()", "no failure"),
    ("failures", "<= truth", "< truth", "holds its ends"),
    ("failures", "among.se", "among.se * (len(rest) / len(low)) ** 0.5", "that were used"),
    ("failures", "0.975, 0.626", "0.95, 0.626", "reported"),
    ("failures", "0.975, 0.626", "0.975, 0.984", "delivered"),
    ("kernel", " - math.exp(-point)", "", "Subtract the true density"),
    ("kernel", "(x, point, bandwidth)", "((x - point) / bandwidth)", "area 1"),
    ("kernel", "point, bandwidth).mean", "point, bandwidth**2).mean", "squared once too often"),
    ("kernel", "stats.expon.rvs", "stats.uniform.rvs", "Average the bumps"),
    ("kernel", "/ m**0.5", "/ (m * n) ** 0.5", "standard error"),
    ("kernel", "heights.mean() -", "np.median(heights) -", "Average the bumps"),
    ("kernel", "-0.49", "0", "edge is different"),
    ("design", "errors.ppf", "stats.norm.ppf", "law that is given"),
    ("design", "linspace(1, 3, n)", "linspace(0, 2, n)", "1 too low"),
    ("design", "random((size, n))", "random((size, 1))", "error of its own"),
    ("design", "stats.t.isf(0.025, n - 2)", "1.96", "needs Student's"),
    ("design", "0.025, n - 2", "0.025, n - 1", "in the quantile too"),
    ("design", "squares / (n - 2)", "squares / (n - 1)", "by n - 2"),
    ("design", '"slope": slope', '"b": slope', "slope, low and high"),
    ("design", ", rng=rng)", ")", "different results"),
    ("design", "rng=rng)", "rng=rng).estimates", "study itself"),
    ("design", "[80, 20, 5]", "[80, 5]", "six conditions"),
    ("design", "stats.t(1)", "stats.t(5)", "its standard law"),
    ("design", "0.3, 1.25", "0.3, 0.3", "cauchy_ratio"),
    # Regions of the arguments.
    ("table", "np.median(r)", "np.median(np.unique(r))", "median of row"),
    ("table", "min(r) + np.ptp(r) / 2", "abs(min(r) + max(r)) / 2", "midrange of row"),
    ("scores", "[bias.value", "[abs(bias.value)", "sign is wrong"),
    ("scores", "- truth", "- abs(truth)", "bias"),
    ("stream", "    return counts", "    return np.trim_zeros(counts)", "numbers"),
    ("power", REJECTS, f"({REJECTS}) & (shift >= 0)", "shift=-"),
    (
        "failures",
        "low, high, truth):",
        "low, high, truth):\n    low = low + 0 * high",
        "no failure",
    ),
    ("kernel", "math.exp(-point)", "math.exp(-point) * (point > 0)", "true density"),
    ("design", "np.linspace(1, 3, n)", "1 + 2 * np.arange(n) / n", "0 to 1 inclusive"),
    # A standard error that is not the estimate's.
    ("level", LEVEL, f"{LEVEL}.value, (alpha * (1 - alpha) / m) ** 0.5", "the standard error √"),
    ("level", LEVEL, f"{LEVEL}.value, {LEVEL}.se / n**0.5", "the standard error √"),
    ("power", POWER, f"{POWER}.value, 1.96 * {POWER}.se", "the standard error √"),
    ("power", POWER, f"{POWER}.value", "standard error left out"),
    ("coverage", COVERAGE, f"{COVERAGE}.value, 0.5 / m**0.5", "the standard error √"),
    ("coverage", COVERAGE, f"{COVERAGE}.value, (level * (1 - level) / m) ** 0.5", "error √"),
    ("kernel", "heights.std()", "stats.norm.pdf(x, point, bandwidth).std()", "standard error"),
    # Lost tails, and right margins with the wrong dependence.
    ("design", "rng.random((size, n))", "rng.uniform(0, 0.999, (size, n))", "tail is missing"),
    ("design", "rng.random((size, n))", "rng.uniform(0.001, 1, (size, n))", "tail is missing"),
    (
        "design",
        "rng.random((size, n))",
        "rng.uniform(*errors.cdf([-300, 300]), (size, n))",
        "tail is missing",
    ),
    ("design", ERRORS, f"np.sort({ERRORS}, axis=1)", "should be independent"),
    (
        "design",
        "rng.random((size, n))",
        "(rng.permutation(size * n).reshape(size, n) + rng.random((size, n))) / (size * n)",
        "shares fixed in advance",
    ),
    ("design", "replications=replications", "replications=1000", "that it is asked for"),
    ("design", "stats.norm()}", "stats.norm(0, 2)}", "its standard law"),
    ("design", "rng=rng)", "rng=1)", "generator of its own"),
]


@pytest.fixture(scope="module")
def solved():
    """The master's answers, which its checks accept, by name."""
    return LAB.solved()


TestAnswers = answer_tests(LAB, RIGHT, WRONG)


def test_the_packages_standard_error_of_a_variance_will_do():
    ends = "stats.norm.interval(level, variance(values).value, variance(values).se)"
    LAB.check("spread", RIGHT["spread"].replace(PLAIN_INTERVAL, ends), keys="abcdefgh")


def test_answers_as_accurate_as_the_task_says_pass():
    rounded = "np.round([bias.value, bias.se, mse.value, mse.se], 4)"
    LAB.check(
        "scores", RIGHT["scores"].replace("[bias.value, bias.se, mse.value, mse.se]", rounded)
    )
    trimmed = ("np.mean(sorted(r)[drop : n - drop])", "stats.trim_mean(r, drop / n)")
    LAB.check("table", RIGHT["table"].replace(*trimmed), keys="abcdefgh")
    rounded = f"round({COVERAGE}.value, 4), round({COVERAGE}.se, 4)"
    LAB.check("coverage", RIGHT["coverage"].replace(COVERAGE, rounded))


def test_a_helper_may_have_any_name_that_the_checks_use():
    names = ("results_of_fit", "study_table", "law_of_slope", "grading")
    LAB.check("design", RIGHT["design"], "".join(f"def {name}(): pass\n" for name in names))


def test_a_wrong_interval_costs_only_the_share_of_fit(capsys):
    LAB.namespace(RIGHT["design"].replace("0.025", "0.05"), 'lab.check("design")')
    assert "design: partly right, 2 of 3 points" in capsys.readouterr().out


# The four simulations, each with its function and the check file's exact value.
SIMULATIONS = {
    "level": ("true_level", "level_of_test"),
    "power": ("trial_power", "power_of_test"),
    "coverage": ("true_coverage", "coverage_of_interval"),
    "kernel": ("kernel_bias", "law_of_error"),
}


def judge_in_place(exercise, replacement, key):
    """Judge replacement(right function, rng, m, *case) in place of the right function."""
    namespace, name = LAB.namespace(RIGHT[exercise]), SIMULATIONS[exercise][0]
    right = namespace[name]
    namespace[name] = lambda rng, m, *case: replacement(right, rng, m, *case)
    LAB.judge(exercise, namespace, key)


def exact_and_error(exercise, m, case):
    exact = LAB.checks[SIMULATIONS[exercise][1]](*case)
    value, sd = exact[:2] if exercise == "kernel" else (exact, (exact * (1 - exact)) ** 0.5)
    return value, sd / m**0.5


@pytest.mark.parametrize("key", ["", "marking"])
@pytest.mark.parametrize("exercise", SIMULATIONS)
class TestPretendedSimulations:
    @pytest.mark.parametrize("noise", [1e-9, 0.3])
    def test_a_formula_with_a_little_noise_fails(self, exercise, key, noise):
        def formula(right, rng, m, *case):
            value, se = exact_and_error(exercise, m, case)
            return value + noise * se * rng.standard_normal(), se

        with pytest.raises(grading.CheckFailed, match="by a formula"):
            judge_in_place(exercise, formula, key)

    @pytest.mark.parametrize("share", [0.25, 0.5])
    def test_fewer_replications_than_the_error_claims_fail(self, exercise, key, share):
        def fewer(right, rng, m, *case):
            result = right(rng, int(share * m), *case)
            value = result.value if hasattr(result, "value") else result[0]
            return value, exact_and_error(exercise, m, case)[1]

        with pytest.raises(grading.CheckFailed, match=r"exactly m independent|all n draws"):
            judge_in_place(exercise, fewer, key)


@pytest.mark.parametrize("exercise", ["level", "power", "coverage"])
def test_a_noisy_formula_that_is_rounded_to_a_count_fails(exercise):
    def rounded(right, rng, m, *case):
        value, se = exact_and_error(exercise, m, case)
        return round(m * value + rng.uniform(-1, 1)) / m, se

    with pytest.raises(grading.CheckFailed, match="by a formula"):
        judge_in_place(exercise, rounded, "marking")


@pytest.mark.parametrize(("exercise", "most"), [("level", 6_000), ("power", 4_600)])
def test_there_is_time_for_a_scipy_test_in_each_replication(exercise, most):
    asked = []

    def counted(right, rng, m, *case):
        asked.append(m)
        return right(rng, m, *case)

    judge_in_place(exercise, counted, "marking")
    assert sum(asked) <= most


# The check file's exact values, by other routes.


@pytest.mark.parametrize(("trials", "chance"), [(100, 0.999), (120, 0.001), (2_500, 0.44)])
def test_a_binomial_count_is_disbelieved_less_than_once_in_a_hundred_million(trials, chance):
    counts = np.arange(trials + 1)
    refused = counts[~LAB.checks["believable"](counts, trials, chance)]
    assert 0 < stats.binom.pmf(refused, trials, chance).sum() < 1e-8


@pytest.mark.parametrize(
    ("exercise", "case"),
    [
        *[("level", case) for case in [(2, 0.9, 0.12), (7, 0, 0.4), (20, 0.4, 0.02)]],
        *[("coverage", case) for case in [(2, 0.5), (3, 0.99), (20, 0.8)]],
    ],
)
def test_the_exact_rates_are_those_that_a_long_run_finds(solved, exercise, case):
    value, se = exact_and_error(exercise, 400_000, case)
    found, _ = solved[SIMULATIONS[exercise][0]](np.random.default_rng(7), 400_000, *case)
    assert abs(found - value) < 5 * se


@pytest.mark.parametrize("n", [2, 3, 20])
def test_the_power_agrees_with_quadrature(n):
    for shift, alpha in itertools.product([-5, -0.9, 0, 1.5, 5], [0.01, 0.4]):
        df, centre = 2 * n - 2, shift * (n / 2) ** 0.5
        s = np.linspace(0, 6, 20_001)
        reach = stats.t.isf(alpha / 2, df) * s
        rejects = stats.norm.sf(reach - centre) + stats.norm.cdf(-reach - centre)
        exact = integrate.simpson(rejects * stats.chi.pdf(s, df, scale=df**-0.5), x=s)
        assert LAB.checks["power_of_test"](n, shift, alpha) == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize(("point", "bandwidth"), [(0, 0.1), (0.6, 0.5), (3, 2)])
def test_the_kernels_law_agrees_with_quadrature(point, bandwidth):
    x = np.linspace(0, 40, 200_001)
    heights = stats.norm.pdf(point, x, bandwidth)
    centre = integrate.simpson(heights * np.exp(-x), x=x)
    second, fourth = (integrate.simpson((heights - centre) ** k * np.exp(-x), x=x) for k in (2, 4))
    exact = centre - np.exp(-point), (second / 2) ** 0.5, (fourth / second**2 + 3) / 2
    assert LAB.checks["law_of_error"](2, point, bandwidth) == pytest.approx(exact)


# The answers and the claims of the tasks, found afresh.


def test_the_bulbs_constants_are_those_that_a_simulation_finds(solved):
    totals = np.random.default_rng(1).gamma(6, size=10**6)
    found = {c: solved["scores"](c / totals, 1) for c in range(2, 8)}
    assert [c for c, (bias, se, *_) in found.items() if abs(bias) < 6 * se] == [
        solved["unbiased_c"]
    ]
    assert min(found, key=lambda c: found[c][2]) == solved["best_c"]


def test_the_replications_needed_are_those_that_a_pilot_finds(solved):
    pilot = variance(np.random.default_rng(2).gamma(5, 1 / 5, 10**6))
    needed = pilot.n * (pilot.se / pilot.value / 0.01) ** 2
    assert needed == pytest.approx(solved["replications_needed"], abs=3000)


def test_one_class_raises_seven_times_the_false_alarms_and_a_large_one_nearly_always(solved):
    def exact(n):
        return 2 * stats.t.sf(stats.t.isf(0.025, n - 1) / np.sqrt(1 + n / 9), n - 1)

    found = solved["true_level"](np.random.default_rng(3), 10**5, 30, 0.1, 0.05)
    Estimate(*found, 10**5).check(exact(30))
    assert round(exact(30) / 0.05) == 7
    assert (exact(30), exact(300)) == pytest.approx((0.334, 0.737), abs=0.0005)
    assert exact(10**9) == pytest.approx(solved["limit_of_level"], abs=0.001)


def test_the_trials_size_is_the_first_with_enough_power_by_ten_standard_errors(solved):
    n = solved["patients_needed"] - np.array([1, 0])
    fewer, enough = stats.nct.sf(stats.t.isf(0.025, 2 * n - 2), 2 * n - 2, np.sqrt(n / 2))
    margin = 10 * np.sqrt(0.8 * 0.2 / 400_000)
    assert fewer + margin < 0.8 < enough - margin


def test_the_log_odds_coverages_are_those_that_a_simulation_finds(solved):
    k = np.random.default_rng(4).binomial(20, 0.05, 10**6)
    k = np.where(k % 20, k, np.nan)
    centre, reach = np.log(k / (20 - k)), 1.96 * np.sqrt(1 / k + 1 / (20 - k))
    failed, among, _, overall = solved["account"](centre - reach, centre + reach, -np.log(19))
    assert (among, overall) == pytest.approx((solved["reported"], solved["delivered"]), abs=0.005)
    assert failed == pytest.approx(0.95**20, abs=0.005)


def test_a_narrow_kernel_has_the_masters_bias_at_the_edge(solved):
    found = solved["kernel_bias"](np.random.default_rng(5), 10**4, 400, 0, 0.01)
    assert found.value == pytest.approx(solved["edge_bias"], abs=0.03)


def test_cauchy_errors_keep_the_coverage_while_more_data_widen_the_slopes_law(solved):
    result = solved["slope_study"](np.random.default_rng(6), 50_000)
    slopes = result.estimates.groupby(["errors", "n"]).slope
    spread = slopes.quantile(0.75) - slopes.quantile(0.25)
    for errors in ["normal", "Cauchy"]:
        ratio = spread[errors, 80] / spread[errors, 5]
        assert ratio == pytest.approx(solved[f"{errors.lower()}_ratio"], abs=0.1)
    coverage = result.coverage("low", "high", 2)
    assert (coverage.value > 0.95 - 5 * coverage.se).all()
    widths = result.estimates.eval("width = high - low").groupby(["errors", "n"]).width.median()
    ends = [widths[errors, n] for errors in ["normal", "Cauchy"] for n in (5, 80)]
    assert ends == pytest.approx([7.1, 1.5, 20, 16], rel=0.05)
    assert (spread["Cauchy", 5], spread["Cauchy", 80]) == pytest.approx((4.8, 5.9), rel=0.05)
