"""Lab 7's checks, run against right and wrong answers in the manner of test_lab1.py."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from mclab import estimators
from tests.labs.masters import Master, answer_tests

LAB = Master("lab7-bootstrap")

RIGHT = {
    "resample": """
def bootstrap_replicates(rng, size, data, statistic):
    return [statistic(rng.choice(data, len(data))) for _ in range(size)]
""",
    "ideal": """
def ideal_bootstrap(x, statistic):
    t = [statistic(x[list(i)]) for i in itertools.product(range(len(x)), repeat=len(x))]
    return np.mean(t) - statistic(x), np.std(t)

share_left_out = 0.355
""",
    "slope": """
def summarise(value, replicates):
    se, kurtosis = np.std(replicates), stats.kurtosis(replicates, fisher=False)
    return 2 * value - np.mean(replicates), se, se / 2 * ((kurtosis - 1) / len(replicates)) ** 0.5

slope_se = 0.085
""",
    "jackknife": """
def jackknife_se(data, statistic):
    n = len(data)
    t = np.array([statistic(data[np.arange(n) != i]) for i in range(n)])
    return math.sqrt((n - 1) / n * sum((t - t.mean()) ** 2))

distinct_medians = 3.0
""",
    "intervals": """
def percentile_interval(value, replicates, level):
    k = round(len(replicates) * (1 - level) / 2)
    return tuple(np.sort(replicates)[[k, -k]])

def basic_interval(value, replicates, level):
    return value - np.percentile(replicates - value, [50 + 50 * level, 50 - 50 * level])

def normal_interval(value, replicates, level):
    return stats.norm.interval(level, 2 * value - replicates.mean(), replicates.std())
""",
    "studentized": """
def studentized_interval(x, resamples, level):
    t = [(r.mean() - x.mean()) / sd for r, sd in zip(resamples, resamples.std(axis=1))]
    return x.mean() - x.std() * np.quantile(t, [(1 + level) / 2, (1 - level) / 2], method="lower")
""",
    "bca": """
def bca_interval(value, replicates, left_out, level):
    z0 = stats.norm.ppf(stats.percentileofscore(replicates, value, "mean") / 100)
    a = -stats.skew(left_out) / (6 * len(left_out) ** 0.5)
    levels = [stats.norm.cdf(z0 + 1 / (1 / (z0 + z) - a)) for z in stats.norm.interval(level)]
    return np.quantile(replicates, levels, method="higher")
""",
    "coverage": """
def verdicts(rng, size, population, n, interval):
    found = []
    for x in population[rng.integers(len(population), size=(size, n))]:
        low, high = interval(rng, x)
        truth = np.mean(population)
        found.append(int(low > truth) - int(high < truth))
    return found

percentile_coverage, usual_miss, advice = 0.77, -1, "d"
""",
    "maximum": """
def parametric_maxima(rng, size, x):
    return max(x) * rng.random(size) ** (1 / len(x))

share_stuck, chance_of_cover, upper_limit = 0.656, 0.0, 18.3
""",
    "shuffle": """
def permutation_pvalue(rng, size, x, y, statistic):
    observed, pooled, values = statistic(x, y), np.append(x, y), []
    for _ in range(size):
        rng.shuffle(pooled)
        values.append(statistic(pooled[: len(x)], pooled[len(x) :]))
    return np.mean(np.append(values, observed) > observed - 1e-9)
""",
}

RESAMPLE = "rng.choice(data, len(data))"
REPLICATES = f"[statistic({RESAMPLE}) for _ in range(size)]"
READY_MADE = "bootstrap(data, statistic, n_resamples=size, rng=rng).replicates"
SCIPYS = (
    "stats.bootstrap((data,), statistic, n_resamples=size, method='basic', rng=rng)"
    ".bootstrap_distribution"
)
ORDERED = "product(range(len(x)), repeat=len(x))"
JACKKNIFE = "math.sqrt((n - 1) / n * sum((t - t.mean()) ** 2))"
CENTRE = "2 * value - replicates.mean()"
SAMPLES = "population[rng.integers(len(population), size=(size, n))]"
MAXIMA = "max(x) * rng.random(size) ** (1 / len(x))"
P_VALUE = "np.mean(np.append(values, observed) > observed - 1e-9)"
DEAL = "rng.shuffle(pooled)"
BIASED_SHUFFLE = """pooled = np.append(x, y)
        for i, j in enumerate(rng.integers(len(pooled), size=len(pooled))):
            pooled[i], pooled[j] = pooled[j], pooled[i]"""
TIES_TWICE = (
    "(1 + sum(int(v > observed) + (abs(v - observed) < 1e-9) for v in values)) / (size + 1)"
)
SIZE_BY_N = "rng.integers(len(population), size=(size, n))"
BALANCED = "rng.permutation(np.arange(size * {n}) % len({data})).reshape(size, {n})"
SLIDING = (
    "np.lib.stride_tricks.sliding_window_view(rng.integers(len({data}), size=size + {n} - 1), {n})"
)
POOLED = (
    "rng.integers(len({data}), size=(size // 2 + 1, {n}))[rng.integers(size // 2 + 1, size=size)]"
)
CLIPPED = "(lambda y: np.clip(y, *np.quantile(y, [{}, {}], method='nearest')))({})"
LOST_TAILS = [(0.001, 1), (0, 0.999)]


def by_rows(picks):
    """Replicates from a table of row numbers."""
    return f"[statistic(data[i]) for i in {picks.format(data='data', n='len(data)')}]"


# The exercise, a piece of its right answer, what is typed in its place, and the feedback.
WRONG = [
    ("resample", RESAMPLE, "rng.permutation(data)", "Draw with replacement"),
    ("resample", RESAMPLE, "rng.choice(data, len(data) - 1)", "len(data) observations"),
    ("resample", RESAMPLE, "rng.choice(data[:-1], len(data))", "any of the data's"),
    (
        "resample",
        RESAMPLE,
        "np.take_along_axis(data, rng.integers(len(data), size=data.shape), 0)",
        "resampled separately",
    ),
    ("resample", "rng.choice", "np.random.choice", "different results"),
    ("resample", REPLICATES, READY_MADE, "ready-made bootstrap"),
    ("resample", REPLICATES, SCIPYS, "ready-made bootstrap"),
    ("resample", REPLICATES, by_rows(BALANCED), "equally often"),
    ("resample", REPLICATES, by_rows(SLIDING), "more than one draw"),
    ("resample", REPLICATES, by_rows(POOLED), "Draw each afresh"),
    ("resample", REPLICATES, f"[statistic({RESAMPLE})] * size", "100% of the draws are"),
    ("resample", REPLICATES, f"sorted({REPLICATES})", "sorted"),
    ("resample", RESAMPLE, f"rng.choice({RESAMPLE}, len(data))", "any of the data's"),
    ("resample", RESAMPLE, "rng.choice(np.unique(data, axis=0), len(data))", "any of the data's"),
    ("resample", RESAMPLE, "rng.choice(data, min(len(data), 15))", "len(data) observations"),
    ("resample", RESAMPLE, f"{RESAMPLE}.astype(int)", "any of the data's"),
    *[
        ("resample", REPLICATES, CLIPPED.format(*cut, REPLICATES), "tail is missing")
        for cut in LOST_TAILS
    ],
    ("resample", REPLICATES, f"[statistic(data), *{REPLICATES}[1:]]", "first replicate"),
    ("resample", REPLICATES, f"np.round({REPLICATES}, 2)", "impossible values"),
    ("resample", RESAMPLE, "rng.choice(data[:15], len(data))", "any of the data's"),
    (
        "resample",
        RESAMPLE,
        "rng.choice(np.unique(data, axis=0) if data.ndim > 1 else data, len(data))",
        "any of the data's",
    ),
    ("ideal", "np.std(t)", "np.mean((t - statistic(x)) ** 2) ** 0.5", "not about the estimate"),
    ("ideal", "    t = [", "    x = np.unique(x)\n    t = [", "some values of x are equal"),
    ("ideal", "np.mean(t) - statistic(x)", "abs(np.mean(t) - statistic(x))", "sign is wrong"),
    ("ideal", "np.std(t)", "np.std(t, ddof=1)", "not one fewer"),
    ("ideal", ORDERED, "combinations_with_replacement(range(len(x)), len(x))", "every order"),
    ("ideal", "np.mean(t) - statistic(x)", "statistic(x) - np.mean(t)", "sign is wrong"),
    ("ideal", "np.std(t)", "np.var(t)", "the square"),
    ("ideal", "0.355", "math.exp(-1)", "the limit"),
    ("slope", "2 * value - np.mean(replicates)", "np.mean(replicates)", "bias is added"),
    ("slope", "2 * value - np.mean(replicates)", "np.mean(replicates) - value", "bias itself"),
    ("slope", ", fisher=False", "", "3 taken off"),
    ("slope", "(kurtosis - 1)", "2", "that of the replicates"),
    ("slope", "np.std(replicates)", "stats.sem(replicates)", "not divided"),
    (
        "slope",
        "2 * value - np.mean(replicates)",
        "value - abs(np.mean(replicates) - value)",
        "bias is added",
    ),
    ("slope", "len(replicates)", "20_000", "SD of the replicates"),
    ("slope", "(kurtosis - 1)", "(abs(kurtosis - 3) + 2)", "Monte Carlo error"),
    ("slope", "np.mean(replicates)", "np.median(replicates)", "replicates' mean"),
    ("slope", "0.085", "0.1336", "whole rows"),
    ("jackknife", "(n - 1) / n", "1 / n", "hence the factor"),
    ("jackknife", "(n - 1) / n * ", "", "divisor n - 1"),
    ("jackknife", "t.mean()", "statistic(data)", "their own mean"),
    ("jackknife", "np.arange(n) != i", "data != data[i]", "occurs again"),
    ("jackknife", JACKKNIFE, "jackknife(data, statistic).se", "ready-made jackknife"),
    ("jackknife", "data[np.arange(n) != i]", "np.delete(data, i)", "IndexError"),
    (
        "jackknife",
        "np.arange(n) != i",
        "(data != data[i]).any(axis=1) if data.ndim > 1 else np.arange(n) != i",
        "occurs again",
    ),
    ("jackknife", "3.0", "2", "midpoint"),
    ("intervals", "(1 - level) / 2", "(1 - level)", "only half"),
    ("intervals", "(1 - level) / 2", "0.025", "Is `level` used"),
    ("intervals", "replicates - value", "value - replicates", "the percentile interval"),
    ("intervals", "replicates - value", "replicates - 2 * replicates.mean() + value", "Reflect"),
    ("intervals", "+ 50 * level, 50 -", "- 50 * level, 50 +", "another order"),
    ("intervals", "50 * level", "int(100 * level) / 2", "histogram"),
    ("intervals", "    k = ", "    replicates = np.unique(replicates)\n    k = ", "histogram"),
    ("intervals", CENTRE, "value", "not been taken off"),
    ("intervals", CENTRE, "replicates.mean()", "bias is added"),
    ("intervals", "interval(level,", "interval(0.95,", "Is `level` used"),
    ("intervals", "np.sort(replicates)[[k, -k]]", "np.sort(replicates)[[k + 5, -k]]", "histogram"),
    ("studentized", "r.mean() - x.mean()", "r.mean() - resamples.mean()", "mean of x"),
    ("studentized", "    t = [", "    level = 0.95\n    t = [", "Is `level` used"),
    ("studentized", "/ sd", "/ x.std()", "the basic interval"),
    ("studentized", "(r.mean() - x.mean())", "(x.mean() - r.mean())", "Now solve"),
    ("studentized", "axis=1", "axis=1, ddof=1", "same formula"),
    ("bca", "a = -", "a = ", "acceleration has the wrong sign"),
    ("bca", "a = -", "a = 0 * ", "acceleration is left out"),
    ("bca", "z0 = ", "z0 = -", "correction has the wrong sign"),
    ("bca", "z0 = ", "z0 = 0 * ", "correction is left out"),
    ("bca", "z0 + 1 /", "1 /", "in front"),
    ("bca", '"mean"', '"strict"', "not none"),
    ("bca", '"mean"', '"weak"', "not all"),
    ("bca", "stats.skew(left_out)", "abs(stats.skew(left_out))", "acceleration has the wrong sign"),
    (
        "bca",
        "stats.skew(left_out)",
        "stats.moment(left_out, 3, center=value) / stats.moment(left_out, 2, center=value) ** 1.5",
        "mean of left_out",
    ),
    ("coverage", SIZE_BY_N, BALANCED.format(data="population", n="n"), "shares fixed"),
    ("coverage", SIZE_BY_N, SLIDING.format(data="population", n="n"), "more than one draw"),
    (
        "coverage",
        SIZE_BY_N,
        "np.tile(rng.integers(len(population), size=n), (size, 1))",
        "100% of the draws are",
    ),
    ("coverage", "interval(rng, x)", "interval(np.random.default_rng(1), x)", "of its own"),
    *[
        ("coverage", "return found", f"return {CLIPPED.format(*cut, 'found')}", "tail is missing")
        for cut in [(0.002, 1), (0, 0.998)]
    ],
    ("coverage", ") - int(", ") * -1 + int(", "signs are swapped"),
    ("coverage", "np.mean(population)", "np.mean(x)", "not of the sample"),
    ("coverage", "np.mean(population)", "np.median(population)", "fresh sample"),
    ("coverage", SAMPLES, "[rng.permutation(population)[:n] for _ in range(size)]", "replacement"),
    ("coverage", "> truth) - int(high <", ">= truth) - int(high <=", "equals the truth"),
    ("coverage", "interval(rng, x)", "interval(rng, x)[0], interval(rng, x)[1]", "one call"),
    ("coverage", "np.mean(population)", "round(np.mean(population), 2)", "do not round"),
    ("coverage", "0.77", "0.95", "what it delivers"),
    ("coverage", " -1, ", " 1, ", "each kind"),
    *[("coverage", '"d"', repr(letter), "test bench") for letter in "ABC"],
    ("maximum", MAXIMA, "rng.choice(x, (size, len(x))).max(axis=1)", "ordinary resamples"),
    ("maximum", "max(x) *", "min(x) + np.ptp(x) *", "starts at 0"),
    ("maximum", " ** (1 / len(x))", "", "single waits"),
    ("maximum", "len(x)", "3", "len(x) uniform draws"),
    ("maximum", "len(x)", "len(set(x))", "len(x) uniform draws"),
    ("maximum", "rng.random(size)", "rng.uniform(0.001, 1, size)", "tail is missing"),
    ("maximum", "rng.random(size)", "rng.uniform(0, 0.999, size)", "tail is missing"),
    (
        "maximum",
        "rng.random(size)",
        "((rng.permutation(size) + rng.random(size)) / size)",
        "shares fixed",
    ),
    ("maximum", "rng.random(size)", "np.sort(rng.random(size))", "sorted"),
    ("maximum", "0.656", "0.632", "the limit"),
    ("maximum", " 0.0,", " 0.95,", "in order"),
    ("maximum", "18.3", "16.5", "Use the ratio"),
    ("maximum", "18.3", "20", "whole 5%"),
    ("shuffle", "np.append(values, observed)", "np.array(values)", "No p-value is 0"),
    ("shuffle", P_VALUE, P_VALUE.replace("mean", "sum") + " / size", "below too"),
    ("shuffle", "> observed - 1e-9", ">= observed", "rounding has broken"),
    ("shuffle", "np.append(values, observed) >", "np.abs([*values, observed]) >", "two-sided"),
    ("shuffle", "len(x)", "len(y)", "sizes of the groups"),
    ("shuffle", DEAL, f"values or {DEAL}", "each deal afresh"),
    ("shuffle", DEAL, f"len(values) % 2 or {DEAL}", "each deal afresh"),
    (
        "shuffle",
        DEAL,
        "pooled = np.roll(pooled, 1) if values else rng.permutation(pooled)",
        "afresh",
    ),
    ("shuffle", DEAL, "pooled = np.roll(pooled, rng.integers(len(pooled)))", "each deal afresh"),
    ("shuffle", DEAL, BIASED_SHUFFLE, "equally likely"),
    ("shuffle", "pooled[len(x) :]", "y", "both groups"),
    ("shuffle", "> observed -", "> abs(observed) -", "statistic that is given"),
    ("shuffle", P_VALUE, TIES_TWICE, "count once"),
    ("shuffle", "1e-9", "0.01", "x=[0.001]"),
    ("shuffle", "range(size)", "range(min(size, 99))", "impossible values"),
    ("shuffle", "range(size)", "range(size + 1)", "impossible values"),
    (
        "shuffle",
        P_VALUE,
        f"0 * permutation_test((x, y), statistic, rng=1).pvalue + {P_VALUE}",
        "ready-made permutation_test",
    ),
]


@pytest.fixture(scope="module")
def solved():
    """The master's answers, which its checks accept, by name."""
    return LAB.solved()


TestAnswers = answer_tests(LAB, RIGHT, WRONG)


METHODS = ["lower", "higher", "inverted_cdf", "closest_observation", "weibull", "hazen"]
RANKS = ["np.floor(len(x) * p) - 1", "np.ceil(len(x) * p)", "np.round((len(x) + 1) * p) - 1"]


@pytest.mark.parametrize(
    "definition",
    [
        *(f"np.quantile(x, p, method={method!r})" for method in METHODS),
        *(f"np.sort(x)[({rank}).astype(int)]" for rank in RANKS),
    ],
)
@pytest.mark.parametrize("exercise", ["intervals", "studentized", "bca"])
def test_any_usual_definition_of_a_quantile_passes(exercise, definition):
    answer = LAB.answer(exercise)
    assert "np.quantile" in answer
    quantile = f"def quantile(x, p):\n    p = np.array(p)\n    return {definition}"
    LAB.check(exercise, quantile, answer.replace("np.quantile", "quantile"), keys=["", "a", "b"])


def test_answers_as_accurate_as_the_task_says_pass():
    for exercise, name, decimals in [
        ("ideal", "ideal_bootstrap", 4),
        ("slope", "summarise", 4),
        ("jackknife", "jackknife_se", 4),
        ("intervals", "basic_interval", 2),
        ("bca", "bca_interval", 2),
    ]:
        rounded = f"full = {name}\n{name} = lambda *args: np.round(full(*args), {decimals})"
        LAB.check(exercise, RIGHT[exercise], rounded)


def test_a_resample_may_be_made_from_counts():
    counted = "np.repeat(data, rng.multinomial(len(data), [1 / len(data)] * len(data)), axis=0)"
    LAB.check("resample", RIGHT["resample"].replace(RESAMPLE, counted))


def test_a_helper_may_have_any_name_that_the_checks_use():
    helpers = "gap_in_means = law_of_p = tails = correlation = None"
    for exercise in ("jackknife", "intervals", "shuffle"):
        LAB.check(exercise, RIGHT[exercise], helpers)


def test_one_missing_interval_costs_only_its_own_share(capsys):
    LAB.namespace(RIGHT["intervals"], "percentile_interval = ...", 'lab.check("intervals")')
    assert "intervals: partly right, 1.4 of 2 points" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("exercise", "bugs"),
    [
        (
            "studentized",
            [
                (") / se", ") / stats.sem(resamples, axis=1)", "the basic interval"),
                ("+ low * se, x.mean() + high", "- high * se, x.mean() - low", "Now solve"),
            ],
        ),
        (
            "shuffle",
            [
                ("count / size", "(count + 1) / (size + 1)", "No p-value is 0"),
                ("> observed", ">= observed - 1e-9", "Is a tie"),
                ("len(pooled))", "len(pooled), replace=False)", "with replacement"),
            ],
        ),
    ],
)
def test_printed_code_passes_its_tests_and_fails_until_every_bug_is_mended(exercise, bugs):
    library, its_tests = LAB.printed(exercise)
    LAB.namespace(library, its_tests)
    LAB.mend(exercise, library, bugs)


# The answers and the claims of the tasks, found afresh.


def test_the_ideal_bootstrap_and_the_jackknife_agree_with_their_formulas(solved):
    x = np.array([3.0, 1, 4, 9])
    assert solved["ideal_bootstrap"](x, np.mean) == pytest.approx((0, x.std() / 2))
    assert solved["ideal_bootstrap"](x, np.var)[0] == pytest.approx(-x.var() / 4)
    assert solved["jackknife_se"](x, np.mean) == pytest.approx(stats.sem(x))
    medians = {np.median(np.delete(np.arange(101) ** 2, i)) for i in range(101)}
    assert len(medians) == solved["distinct_medians"]


def test_the_monte_carlo_error_is_the_spread_of_the_standard_error(solved):
    runs = np.random.default_rng(1).gamma(4, size=(1000, 2000))
    _, errors, claimed = np.transpose([solved["summarise"](4, run) for run in runs])
    estimators.variance(errors).check(np.mean(claimed**2))


def test_the_law_of_a_total_is_that_of_all_the_resamples():
    values = np.array([-1.25, 0, 0, 3.5])
    totals = Counter(map(sum, itertools.product(values, repeat=3)))
    listed = {total: count / 64 for total, count in totals.items()}
    assert LAB.checks["law_of_total"](values, 3) == pytest.approx(listed)


def test_the_simulated_answers_agree_with_the_masters_runs(solved):
    assert abs(solved["slope_se"] - LAB.checks["SLOPE_SE"]) < 5 * solved["its_error"]
    estimators.mean(solved["found"] == 0).check(LAB.checks["PERCENTILE_COVERAGE"])


def test_the_model_answers_figures(solved):
    kurtosis = stats.kurtosis(solved["slopes"], fisher=False)
    assert 230 < (kurtosis - 1) / (4 * 0.05**2) < 320
    claims = solved["all_claims"]
    assert round(claims.mean()) == 2039
    assert round(np.sort(claims)[-50:].sum() / claims.sum(), 2) == 0.46


def test_about_one_run_in_ten_needs_more_resamples_than_the_rubrics_range(solved):
    rng, needed = np.random.default_rng(1), []
    for _ in range(150):
        lsat, gpa = solved["sampled_schools"].T[:, rng.integers(15, size=(15, 20_000))]
        lsat -= lsat.mean(axis=0)
        slopes = (lsat * gpa).sum(axis=0) / (lsat**2).sum(axis=0)
        needed.append((stats.kurtosis(slopes) + 2) / (4 * 0.05**2))
    assert 230 < np.median(needed) < 320
    assert 0 < np.mean(np.array(needed) > 320) < 0.2


def test_the_slopes_tolerance_is_ten_monte_carlo_errors(solved):
    assert 10 * solved["its_error"] < 0.006


def test_the_intervals_are_scipys_on_the_law_schools(solved):
    rows, correlation = solved["sampled_schools"], solved["correlation"]
    value = correlation(rows)
    left_out = np.array([correlation(np.delete(rows, i, axis=0)) for i in range(15)])

    def pearson(x, y, axis):
        return stats.pearsonr(x, y, axis=axis).statistic

    for method, extra in [("percentile", ()), ("basic", ()), ("bca", (left_out,))]:
        peer = stats.bootstrap(rows.T, pearson, paired=True, method=method, rng=1)
        found = solved[f"{method}_interval"](value, peer.bootstrap_distribution, *extra, 0.95)
        assert found == pytest.approx(peer.confidence_interval, abs=1e-3)


def test_only_the_studentized_interval_covers_the_claims_much_more_often(solved):
    claims, rng = solved["all_claims"], np.random.default_rng(1)

    def coverage(name):
        def interval(rng, x):
            resamples = rng.choice(x, (999, 10))
            if name == "studentized":
                return solved["studentized_interval"](x, resamples, 0.95)
            return solved[f"{name}_interval"](x.mean(), resamples.mean(axis=1), 0.95)

        return np.mean(solved["verdicts"](rng, 1500, claims, 10, interval) == 0)

    assert max(map(coverage, ["percentile", "basic", "normal"])) < coverage("studentized") < 0.95
    assert np.mean(solved["found"] == solved["usual_miss"]) > 0.15


def test_the_upper_limit_covers_95_times_in_100(solved):
    longest = LAB.namespace(*LAB.printed("maximum"))["waits"].max()
    maxima = np.random.default_rng(1).random((100_000, 8)).max(axis=1)
    estimators.mean(maxima * solved["upper_limit"] / longest > 1).check(0.95)
