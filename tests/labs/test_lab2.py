"""Lab 2's checks, run against right and wrong answers in the manner of test_lab1.py."""

import itertools
import math

import numpy as np
import pytest
from numpy.random import Generator
from scipy import stats

from mclab import generators as gen
from mclab import grading
from tests.labs.masters import Master, answer_tests


class Lab2(Master):
    def answer(self, exercise):
        return super().answer(exercise).partition("# The run behind")[0]


LAB = Lab2("lab2-generators")
KEYS = [f"key {number}" for number in range(20)]

RIGHT = {
    "toy": """
def uniforms(n, a, c, m, seed):
    states = [seed]
    for _ in range(n):
        states.append((a * states[-1] + c) % m)
    return [s / m for s in states[1:]]

dots, lines = np.int64(50), 4.0
""",
    "periods": """
decimal_period = 10**3
digit_period = np.int32(10)
binary_period = 4096 / 4
prime_period = gen.period(2, 0, 47, 1).length
sum_period = math.lcm(1000, 1024)
""",
    "planes": """
def combination(u, h):
    return np.correlate(u, h)

stripes = 10
h1, h2 = 25, 10
cousin_planes = 35
""",
    "bug": """
def wichmann_hill(seeds, n):
    a = np.array([11600, 47003, 23000, 33000], dtype=np.int64)
    m = (2**31 - np.array([69, 105, 225, 525], dtype=np.int64)).astype(a.dtype)
    s = np.array(seeds, dtype=a.dtype)
    for _ in range(n):
        s = a * s % m
        yield sum(s / m) % 1

def has_full_period(a, c, m):
    needed = primefactors(m) + [4] * (m % 4 == 0)
    return np.gcd(c, m) == 1 and np.all([a % d == 1 for d in needed])
""",
    "dice": """
def is_disguise(first, second):
    for names in itertools.permutations(range(1, 7)):
        renamed = np.array(names)[first - 1]
        if (renamed == second).all() or (renamed == second[::-1]).all():
            return True
    return False

twins = ("e", "b")
power = 0.363
settled = " b "
""",
    "crossings": """
def crossing_test(u):
    k = np.count_nonzero(np.diff(u >= 0.5))
    n = len(u) - 1
    lower = sum(math.comb(n, j) for j in range(k + 1)) / 2**n
    upper = sum(math.comb(n, j) for j in range(k, n + 1)) / 2**n
    return [k, min(1, 2 * lower, 2 * upper)]

fewest, lesson = 18, "(c)"
""",
    "workers": """
def jump(a, c, m, s, steps):
    while steps:
        if steps & 1:
            s = (a * s + c) % m
        a, c = a * a % m, (a * c + c) % m
        steps >>= 1
    return s

def worker_seeds(a, c, m, seed, workers, length):
    return np.array([jump(a, c, m, seed, k * length) for k in range(workers)])

different = 1000 + 7
""",
    "trains": """
def early_counts(rng, size, passengers):
    return (rng.uniform(size=(size, passengers)) < 0.5).sum(axis=1)

exact_risk = 0.00635
finding = "d"
""",
    "cause": """
def triple_mean(u, j, k):
    x = [1 if v < 0.5 else -1 for v in u]
    products = [x[i] * x[i - j] * x[i - k] for i in range(k, len(u))]
    return sum(products) / len(products)

second_j, second_k = 294, 500
third_moment, largest_safe = 2700, 250
cure = "a"
""",
}

JUMP = "jump(a, c, m, seed, k * length)"
EARLY = "(rng.uniform(size=(size, passengers)) < 0.5).sum(axis=1)"
BY_INDEX = "sum(w * u[h.index(w) :][: len(u) - len(h) + 1] for w in h)"
RENAMINGS = "itertools.permutations(range(1, 7))"
EITHER_WAY = "(renamed == second).all() or (renamed == second[::-1]).all()"
FULL_PERIOD = "np.gcd(c, m) == 1 and np.all([a % d == 1 for d in needed])"
CDF = "stats.binom.cdf(range(passengers), passengers, 0.5)"
CLIPPED = f"np.clip({EARLY}, *{CDF}.searchsorted([{{}}, {{}}]))"
HALF_EARLY = "rng.random(size * passengers).argsort().reshape(size, -1) < size * passengers / 2"

# The exercise, a piece of its right answer, what is typed in its place, and the feedback.
WRONG = [
    ("toy", "[s / m for s in states[1:]]", "np.array([49, 26, 43, 12]) / 53", "answer for unif"),
    ("toy", "s / m for", "s for", "Those are the states"),
    ("toy", "states[1:]", "states[:-1]", "seed is not an output"),
    ("toy", "states[-1]", "seed", "start again from the seed"),
    ("toy", " + c)", ")", "increment left out"),
    ("toy", "[seed]", "[np.int64(seed)]", "overflow"),
    ("toy", "[seed]", "[float(seed)]", "rounding"),
    ("toy", "a * states[-1]", "a * (states[-1] or 1)", "seed=0"),
    ("toy", "s / m for", "s / (m - 1) for", "Work this case by hand"),
    ("toy", "(a * states[-1] + c) % m", "a * states[-1] % m + c", "m=16"),
    ("toy", "range(n)", "range(min(n, m))", "20 numbers"),
    ("toy", "s / m for", "(s or m) / m for", "n=20"),
    ("toy", "(50)", "(299)", "number of pairs"),
    ("toy", "(50)", "(100)", "primitive root"),
    ("toy", "(50)", "(52)", "count the different values"),  # the chapter's answer
    ("toy", "4.0", "19", "widest empty strips"),
    ("periods", "10**3", "999", "0 can be a state"),
    ("periods", "10**3", "200", "Hull–Dobell"),
    ("periods", "(10)", "(1000)", "state modulo 10"),
    ("periods", "4096 / 4", "4096", "needs an increment"),
    ("periods", "4096 / 4", "4095", "prime modulus"),
    ("periods", "4096 / 4", "2048", "all the odd states"),
    ("periods", "gen.period(2, 0, 47, 1).length", "46", "Is 2 a primitive root"),
    ("periods", "math.lcm(1000, 1024)", "1000 * 1024", "common factor"),
    ("periods", "1024)", "4096)", "Use the periods"),
    ("periods", "math.lcm(1000, 1024)", "2024", "back at their seeds together"),
    ("planes", "np.correlate(u, h)", "[0.1, 0.2, -0.7, 4.5]", "answer for combination"),
    ("planes", "np.correlate(u, h)", "9 * u[:-2] - 6 * u[1:-1] + u[2:]", "answer for combination"),
    ("planes", "np.correlate(u, h)", "np.convolve(u, h, 'valid')", "weights are reversed"),
    ("planes", "np.correlate(u, h)", "np.correlate(u, h).round()", "unrounded"),
    ("planes", "np.correlate(u, h)", "u.reshape(-1, len(h)) @ h", "4 numbers"),
    ("planes", "np.correlate(u, h)", "np.correlate(u, h[:4])[: len(u) - len(h) + 1]", "(200,)"),
    ("planes", "np.correlate(u, h)", "np.correlate(u, h, 'same')[: 1 - len(h)]", "unrounded"),
    ("planes", "np.correlate(u, h)", "np.correlate(u, h, 'full')[len(h) - 1 : 1 - len(h)]", "5 n"),
    ("planes", "np.correlate(u, h)", "np.correlate(u, np.trim_zeros(h))", "h=(0, 3, 0)"),
    ("planes", "np.correlate(u, h)", BY_INDEX, "h=(1, -2, 1)"),
    ("planes", "stripes = 10", "stripes = 15", "not all of them meet"),
    ("planes", "stripes = 10", "stripes = 8", "corners"),
    ("planes", "25, 10", "9, -6", "RANDU's"),
    ("planes", "25, 10", "25, -10", "sign is wrong"),
    ("planes", "35", "37", "strictly between"),
    ("bug", "a * s % m", "a * s % m; s[1] = a[1] * s[0] % m[1]", "What is y computed from"),
    ("bug", "    for _", "    s = np.arange(1, 5)\n    for _", "answer for wichmann_hill"),
    ("bug", "33000], dtype=np.int64", "33000], dtype=np.int32", "overflow"),
    ("bug", "sum(s / m) % 1", "sum(s / m) / 4", "printed constants"),
    ("bug", "primefactors(m)", "[p for p in (2, 3, 5, 7, 11) if m % p == 0]", "however large"),
    ("bug", "np.gcd(c, m) == 1", "c % 2 == 1 and c % 5 > 0", "only when 4 divides m"),
    ("bug", "np.gcd(c, m) == 1", "(c == 0 or np.gcd(c, m) == 1)", "a=1, c=0, m=2"),
    ("bug", "a % d == 1", "a % d == 0", "which number is divided"),
    ("bug", FULL_PERIOD, "True", "sticks at 5"),
    ("bug", FULL_PERIOD, "c % 2 == 1 and a % 4 == 1", "common factor"),
    ("bug", " + [4] * (m % 4 == 0)", "", "Here 4 divides m"),
    ("bug", " * (m % 4 == 0)", "", "only when 4 divides m"),
    ("bug", "primefactors(m)", "primefactors(m)[:2]", "360 has three"),
    ("bug", "primefactors(m)", "[p for p in primefactors(m) if p < m]", "its own prime factor"),
    ("bug", "np.gcd(c, m) == 1", "c > 0", "common factor"),
    ("dice", "return False", "return True", "places must match"),
    ("dice", RENAMINGS, "[range(6, 0, -1)]", "Any renaming"),
    ("dice", RENAMINGS, "itertools.product(range(6, 0, -1), repeat=6)", "the same name"),
    ("dice", EITHER_WAY, "(7 - first[::-1] == second).all()", "nothing is reversed"),
    ("dice", EITHER_WAY, "(renamed == second).all()", "backwards"),
    ("dice", EITHER_WAY, "sorted(renamed) == sorted(second)", "places must match"),
    ("dice", "    for names", "    first, second = first[:8], second[:8]\n    for names", "Hint"),
    ("dice", "second[::-1]).all()", "second[::-1])[:-1].all()", "fit but one"),
    ("dice", "second[::-1]).all()", "second[::-1])[1:].all()", "throw must fit"),
    ("dice", EITHER_WAY, "((renamed == second) | (renamed == second[::-1])).all()", "or none"),
    ("dice", EITHER_WAY, EITHER_WAY + " or (np.roll(renamed, -1) == second).all()", "rotated"),
    ("dice", '("e", "b")', "'CD'", "all 15 pairs"),  # the chapter's pair
    ("dice", '("e", "b")', "'B'", 'one of "AB"'),
    ("dice", "0.363", "stats.binom.sf(14, 50, 1 / 4)", "leaves out exactly 14"),
    ("dice", "0.363", "stats.binom.sf(13, 50, 1 / 6)", "fair die"),
    ("dice", "0.363", "stats.binom.pmf(14, 50, 1 / 4)", "probability of exactly 14"),
    ("dice", "0.363", "stats.binom.cdf(13, 50, 1 / 4)", "escapes"),
    *[("dice", " b ", letter, "How surprising") for letter in "ACD"],
    ("crossings", "[k, min(1, 2 * lower, 2 * upper)]", "2, 0.1796875", "answer for crossing_test"),
    ("crossings", "2 * lower, 2 * upper", "lower, upper", "one tail"),
    ("crossings", "len(u) - 1", "len(u)", "pairs of neighbours"),
    ("crossings", "range(k + 1)", "range(k)", "lower tail includes"),
    ("crossings", "range(k, n", "range(k + 1, n", "upper tail includes"),
    ("crossings", ", 2 * upper", "", "upper tail left out"),
    ("crossings", "min(1, ", "min(", "cannot exceed 1"),
    ("crossings", "u >= 0.5", "u > 0.5", "counts as high"),
    ("crossings", "u >= 0.5", "u >= np.median(u)", "against 1/2"),
    ("crossings", "np.diff(u >= 0.5)", "np.diff(1 * (u >= 0.5)) > 0", "both directions"),
    ("crossings", "count_nonzero(np.diff(u >= 0.5))", "diff(1 * (u >= 0.5)).sum()", "cancel"),
    ("crossings", "k = np", "k = 1 + np", "stretches"),
    ("crossings", "len(u) - 1", "min(len(u) - 1, 49)", "(200,)"),
    ("crossings", "2 * lower, ", "2 * stats.norm.cdf(k + 0.5, n / 2, n**0.5 / 2), ", "binomial"),
    ("crossings", "18", "19", "twice the smaller tail"),
    *[("crossings", "(c)", letter, "Does squeezing") for letter in "ABD"],
    ("workers", "    return np", "    return [2, 841, 620, 739] #", "answer for worker_seeds"),
    ("workers", "k * length", "(k + 1) * length", "from the seed itself"),
    ("workers", "k * length", "k * (length + 1)", "one step too long"),
    ("workers", JUMP, "seed + k * length", "Adding to a seed"),
    ("workers", JUMP, "pow(a, k * length, m) * seed % m", "increment left out"),
    (
        "workers",
        JUMP,
        "((p := pow(a, k * length, m)) * seed + c * ((p - 1) // (a - 1))) % m",
        "cannot then be divided",
    ),
    ("workers", "(a * c + c) % m", "c", "change c as well"),
    ("workers", "s = (a * s + c) % m", "s = (a * np.int64(s) + c) % m", "overflow"),
    (
        "workers",
        "    while steps:",
        "    for _ in range(steps):\n        s = (a * s + c) % m\n    while False:",
        "Your function walks",
    ),
    (
        "workers",
        JUMP,
        "(a ** (k * length) * seed + c * (a ** (k * length) - 1) // (a - 1)) % m",
        "thousands of digits",
    ),
    ("workers", "k * length", "k * length % 2**32", "overflow"),
    ("workers", "k * length", "k * length % m", "period need not be"),
    ("workers", "k * length", "k * length % (m - 1)", "period need not be"),
    ("workers", "range(workers)", "range(max(workers, 2))", "workers=1"),
    ("workers", "1000 + 7", "8000", "how far apart"),
    ("workers", "1000 + 7", "1000", "not quite copies"),
    ("trains", EARLY, "[4, 8, 4, 4, 4]", "return a constant"),
    ("trains", EARLY, "rng.binomial(passengers, 0.5, size)", "a call of rng.binomial"),
    ("trains", EARLY, "(rng.random((passengers, size)) < 0.5).sum(axis=0)", "successive numbers"),
    ("trains", "< 0.5", "< 0.4", "below 1/2"),
    ("trains", "< 0.5", ">= 0.5", "late train's passengers"),
    ("trains", "rng.uniform", "np.random.uniform", "different results"),
    ("trains", EARLY, CLIPPED.format(0.001, 1), "size=40000"),
    ("trains", EARLY, CLIPPED.format(0, 0.999), "Take exactly one number"),
    ("trains", EARLY, f"np.minimum({EARLY}, 330)", "size=3000"),
    ("trains", EARLY, f"np.sort({EARLY})", "in another order"),
    ("trains", EARLY, f"({HALF_EARLY}).sum(axis=1)", "Take exactly one number"),
    ("trains", ".sum(axis=1)", ".sum(axis=1).astype(np.uint8)", "Take exactly one number"),
    ("trains", "0.00635", "stats.binom.sf(329, 600, 0.5)", "everyone has a seat"),
    ("trains", "0.00635", "2 * 0.00635", "either train"),
    ("trains", "0.00635", "stats.norm.sf(330.5, 300, 150**0.5)", "normal curve"),
    *[("trains", '"d"', repr(letter), "rest of the 600") for letter in "ABC"],
    ("cause", "sum(products) / len(products)", "3 / 9", "answer for triple_mean"),
    ("cause", "v < 0.5", "v >= 0.5", "signs are swapped"),
    ("cause", "x[i - j]", "x[i - k + j]", "count backwards"),
    ("cause", "len(products)", "len(u)", "number of triples"),
    ("cause", "range(k, len(u))", "range(len(u))", "wrap round"),
    ("cause", "else -1", "else 0", "into signs"),
    ("cause", "v < 0.5", "v <= 0.5", "u=[0.499, 0.5, 0]"),
    ("cause", "range(k, len(u))", "range(k, min(len(u), k + 100))", "to the end of the array"),
    ("cause", "sum(products)", "np.sum(products, dtype=np.int8)", "Turn the numbers"),
    ("cause", "294, 500", "147, 250", "own lag"),
    ("cause", "294, 500", "250, 397", "Loop over k"),
    ("cause", "2700", "450", "how many orders"),
    ("cause", "2700", "3 * 450", "more than three orders"),
    ("cause", "2700", "6 * 350", "second pair of lags"),
    ("cause", "2700", "6 * 2 * 600", "same day"),
    ("cause", "2700", "2797", "rather than simulate"),
    ("cause", ", 250\n", ", 249\n", "shortest guilty triple"),
    *[("cause", '"a"', repr(letter), "this proposal uses") for letter in "BCD"],
]


@pytest.fixture(scope="module")
def solved():
    """The master's answers, which its checks accept, by name."""
    return LAB.solved()


TestAnswers = answer_tests(LAB, RIGHT, WRONG)


@pytest.mark.parametrize(
    "jump",
    [
        "gen.LCG(a, c, m, seed).advance(k * length).state['state']",
        "((p := pow(a, k * length, (a - 1) * m)) * seed + c * (p - 1) // (a - 1)) % m",
    ],
)
def test_other_ways_to_jump_pass(jump):
    LAB.check("workers", RIGHT["workers"].replace(JUMP, jump), keys=KEYS)


# The exercise, a piece of its right answer, and another piece that is as good.
ALSO_RIGHT = [
    ("toy", "[s / m for s in states[1:]]", "Generator(gen.LCG(a, c, m, seed)).random(n)"),
    ("toy", "s / m for", "round(s / m, 6) for"),
    ("planes", "np.correlate(u, h)", "np.correlate(u, h).round(6)"),
    ("bug", "sum(s / m) % 1", "round(sum(s / m) % 1, 6)"),
    ("bug", FULL_PERIOD, "bool(gen.hull_dobell(a, c, m))"),
    ("crossings", "min(1, 2 * lower, 2 * upper)", "round(stats.binomtest(k, n).pvalue, 4)"),
    ("trains", EARLY, "[sum(u < 0.5 for u in rng.random(passengers)) for _ in range(size)]"),
    ("cause", "sum(products) / len(products)", "round(np.mean(products), 4)"),
]


@pytest.mark.parametrize(("exercise", "piece", "other"), ALSO_RIGHT)
def test_other_methods_and_the_stated_accuracy_pass(exercise, piece, other):
    assert piece in RIGHT[exercise]
    LAB.check(exercise, RIGHT[exercise].replace(piece, other), keys=KEYS[:3])


def test_a_helper_may_have_any_name_that_the_checks_use():
    helpers = "".join(f"def {name}(): pass\n" for name in ("state", "Watched", "grading"))
    LAB.check("workers", RIGHT["workers"], helpers)


@pytest.mark.parametrize(
    ("exercise", "blank", "marks"),
    [("periods", "sum_period", "1.6 of 2"), ("bug", "wichmann_hill", "1 of 2")],
)
def test_one_blank_costs_only_its_own_share(exercise, blank, marks, capsys):
    LAB.namespace(RIGHT[exercise], f"{blank} = ...", f'lab.check("{exercise}")')
    assert f"{exercise}: partly right, {marks} points" in capsys.readouterr().out


def within(low, high, *numbers):
    return all(isinstance(x, int) and low <= x <= high for x in numbers)


def are_uniforms(u, least, most):
    return least <= len(u) <= most and u.min() >= 0 and u.max() < 1


# What each task says of the arguments of its functions.
STATED = {
    "uniforms": lambda n, a, c, m, seed: (
        within(1, 300, n) and within(2, 2**61, m) and a >= 1 and within(0, m - 1, a, c, seed)
    ),
    "combination": lambda u, h: (
        are_uniforms(u, len(h), 200) and within(1, 8, len(h)) and within(-99, 99, *h)
    ),
    "wichmann_hill": lambda seeds, n: (
        within(1, 200, n)
        and all(within(1, m - 1, s) for s, m in zip(seeds, LAB.checks["MODULI"], strict=True))
    ),
    "has_full_period": lambda a, c, m: within(2, 10_000, m) and a >= 1 and within(0, m - 1, a, c),
    "is_disguise": lambda first, second: (
        1 <= len(first) == len(second) <= 50 and within(1, 6, *first.tolist(), *second.tolist())
    ),
    "crossing_test": lambda u: are_uniforms(u, 2, 200),
    "worker_seeds": lambda a, c, m, seed, workers, length: (
        within(1, 8, workers)
        and within(1, 10**15, length)
        and within(16, 2**61, m)
        and a >= 2
        and within(0, m - 1, a, c, seed)
    ),
    "early_counts_with_seed": lambda seed, size, passengers: (
        within(1, 40_000, size) and within(1, 600, passengers)
    ),
    "triple_mean": lambda u, j, k: are_uniforms(u, 3, 1000) and 0 < j < k < min(600, len(u)),
}


def test_every_case_is_within_the_range_that_its_task_states(solved, monkeypatch):
    calls = []
    monkeypatch.setattr(grading, "check_value", lambda f, _, args, **more: calls.append((f, args)))
    for exercise, key in itertools.product(LAB.points, KEYS):
        LAB.judge(exercise, solved, key)
    assert {function.__name__ for function, _ in calls} == set(STATED)
    assert [(f.__name__, args) for f, args in calls if not STATED[f.__name__](*args)] == []


@pytest.mark.parametrize("twos", range(4))
def test_each_near_miss_breaks_just_one_condition_of_hull_and_dobell(twos):
    def broken(a, c, m):
        primes = [p for p in (2, 3, 5, 7, 11) if m % p == 0 and (a - 1) % p]
        return (math.gcd(c, m) > 1) + len(primes) + (m % 4 == 0 and (a - 1) % 4 > 0)

    for seed in range(20):
        full, *misses = (lcg for lcg, _ in LAB.checks["near_misses"](grading.Cases(seed), twos))
        assert broken(*full) == 0
        assert {broken(*lcg) for lcg in misses} == {1}


def test_the_printed_library_passes_its_tests_and_fails_until_every_bug_is_mended():
    library, its_tests = LAB.printed("bug")
    LAB.namespace(library, its_tests)
    bugs = [
        ("47003 * x", "47003 * y", "What is y computed from"),
        ("a % p", "(a - 1) % p", "which number is divided"),
        ("a % 4", "(a - 1) % 4", "which number is divided"),
    ]
    LAB.mend("bug", library, bugs)


# The answers and the claims of the tasks, found afresh by experiment.


def states(a, c, m, n, seed=1):
    return np.array(
        list(itertools.accumulate(range(n), lambda s, _: (a * s + c) % m, initial=seed))
    )


def period(x):
    """The shortest shift that leaves a sequence unchanged."""
    return next(k for k in np.flatnonzero(x == x[0])[1:] if (x[k:] == x[:-k]).all())


def test_the_lag_plot_has_its_dots_and_lines(solved):
    dots = np.unique(list(itertools.pairwise(states(76, 0, 101, 300, seed=21))), axis=0)
    # With fewer lines than dots, some line joins two of them.
    normals = [(q - p)[::-1] * [1, -1] for p, q in itertools.combinations(dots, 2)]
    lines = min(len(set(dots @ normal)) for normal in normals)
    assert (solved["dots"], solved["lines"]) == (len(dots), lines)


def test_the_periods_are_those_found_by_walking(solved):
    decimal, binary = states(81, 7, 1000, 300_000), states(77, 0, 4096, 300_000)
    walks = {
        "decimal": decimal,
        "digit": decimal % 10,
        "binary": binary,
        "prime": states(2, 0, 47, 100),
        "sum": (4096 * decimal + 1000 * binary) % 4_096_000,
    }
    for name, walk in walks.items():
        assert solved[f"{name}_period"] == period(walk)
    assert 2**23 == 47 * 178481 + 1


def test_the_stripes_and_planes_all_show_in_20000_draws(solved):
    u = Generator(gen.RANDU(seed=10)).random(20_000)
    assert set(solved["combination"](u, (9, -6, 1))) == set(range(-5, 10))
    in_slice = (u[1:-1] >= 0.25) & (u[1:-1] < 0.26)
    _, points = np.unique(np.floor(9 * u[:-2] + u[2:])[in_slice], return_counts=True)
    assert len(points) == solved["stripes"]
    assert points.min() >= 5

    weights = itertools.product(range(-99, 100), range(-99, 100), [1])
    (h,) = [h for h in weights if (h[0] + h[1] * 65531 + 65531**2) % 2**31 == 0]
    assert h == (solved["h1"], solved["h2"], 1)
    u = Generator(gen.LCG(65531, 0, 2**31, seed=1)).random(20_000)
    assert len(set(solved["combination"](u, h))) == solved["cousin_planes"]


def test_the_mended_library_agrees_with_the_package_and_with_walking(solved):
    u = Generator(gen.WichmannHill2006([5, 6, 7, 8])).random(100)
    assert solved["wichmann_hill"]([5, 6, 7, 8], 100) == pytest.approx(u)
    for a, c, m in itertools.product(range(1, 14), range(4), range(2, 25)):
        assert solved["has_full_period"](a, c, m) == (len(set(states(a, c, m, m)[1:])) == m)


def test_the_records_hold_one_pair_of_twins_and_settle_nothing_else(solved):
    records = solved["records"]
    pairs = itertools.combinations(records, 2)
    twins = [p + q for p, q in pairs if solved["is_disguise"](records[p], records[q])]
    assert twins == [solved["twins"]]
    assert stats.binom.sf(13, 50, 1 / 6) == pytest.approx(0.03, abs=0.005)
    sixes = np.array([np.sum(throws == 6) for throws in records.values()])
    assert len({sixes[list(records).index(name)] for name in twins[0]}) == 2
    odds = stats.binom.pmf(sixes, 50, 1 / 4) / stats.binom.pmf(sixes, 50, 1 / 6)
    assert odds.max() / odds[sixes < 14].max() < 100  # far short of a million to one


def test_the_crossing_test_is_scipys_binomial_test_and_rejects_only_the_sorted_decimals(solved):
    decimals = solved["decimals"]
    passing = [k for k in range(50) if stats.binomtest(k, 49).pvalue > 0.05]
    assert solved["fewest"] == passing[0]
    for u, passes in [(decimals, True), (np.sort(decimals), False), (0.25 + decimals / 2, True)]:
        k, p = solved["crossing_test"](u)
        assert p == pytest.approx(stats.binomtest(k, 49).pvalue)
        assert (k in passing) == passes


def test_randu_fails_the_crossing_test_as_often_as_the_model_answer_says(solved):
    def failures(rng):
        return sum(solved["crossing_test"](u)[1] <= 0.05 for u in rng.random((1000, 50)))

    assert (failures(Generator(gen.RANDU(seed=10))), failures(np.random.default_rng(2))) == (42, 50)
    count = stats.binom(1000, 2 * stats.binom.cdf(solved["fewest"] - 1, 49, 1 / 2))
    assert (round(count.mean()), round(count.std())) == (44, 7)
    assert count.cdf(65) - count.cdf(24) > 0.99


def test_neighbouring_seeds_share_nearly_all_their_numbers(solved):
    seeds = states(69069, 1, 2**32, 7).tolist()
    drawn = [states(69069, 1, 2**32, 1000, seed)[1:] for seed in seeds]
    assert len(np.unique(drawn)) == solved["different"]


def test_r250_is_lopsided_as_predicted(solved):
    days, exact = 50_000, sum(math.comb(600, k) for k in range(331, 601)) / 2**600
    assert solved["exact_risk"] == pytest.approx(exact)
    early = solved["early_counts"](Generator(gen.R250(seed=1)), days, 600)
    se = math.sqrt(exact * (1 - exact) / days)
    assert np.mean(early > 330) > max(exact + 6 * se, 1.4 * exact)
    assert np.mean(600 - early > 330) < exact - 6 * se
    risks = [(round(x.mean(), 4), round(stats.sem(x), 4)) for x in (early > 330, early < 270)]
    assert risks == [(0.0092, 0.0004), (0.0039, 0.0003)]  # as in the model answer
    lead = 2.0 * early - 600
    for power, expected in [(1, 0), (2, 600), (3, solved["third_moment"])]:
        assert abs(np.mean(lead**power) - expected) < 5 * stats.sem(lead**power)


def guilty_lags(u):
    """The lags j < k < 600 whose three signs nearly always multiply to 1."""
    recent = np.lib.stride_tricks.sliding_window_view(np.where(u < 0.5, 1.0, -1.0), 600)[:, ::-1]
    means = (recent * recent[:, :1]).T @ recent / len(recent)
    return np.argwhere(np.triu(means, 1) > 0.9).tolist()


def test_the_search_finds_two_pairs_of_lags_and_only_another_family_has_none(solved):
    lags = [[147, 250], [solved["second_j"], solved["second_k"]]]
    assert guilty_lags(Generator(gen.R250(seed=1)).random(1000)) == lags
    assert guilty_lags(Generator(gen.R250(seed=12345)).random(1000)) == lags
    assert guilty_lags(Generator(gen.R250(seed=1)).random(2000)[::2]) == lags
    assert guilty_lags(Generator(gen.MRG32k3a(seed=1)).random(1000)) == []

    def third_moment(n):
        return math.factorial(3) * sum(i >= k for i in range(n) for _, k in lags)

    assert third_moment(600) == solved["third_moment"]
    assert third_moment(solved["largest_safe"]) == 0 < third_moment(solved["largest_safe"] + 1)
