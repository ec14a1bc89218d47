"""Lab 8's checks, run against right and wrong answers in the manner of test_lab1.py."""

import itertools

import numpy as np
import pytest
from scipy import integrate, signal, special, stats

from mclab import estimators, grading, samplers
from tests.labs.masters import Master, answer_tests

LAB = Master("lab8-dependence")

RIGHT = {
    "stationary": """
def arma_paths(rng, size, n, phi, theta):
    y = [rng.normal(0, (1 - phi**2) ** -0.5, size)]
    for _ in range(n):
        y.append(phi * y[-1] + rng.normal(size=size))
    y = np.transpose(y)
    return y[:, 1:] + theta * y[:, :-1]
""",
    "memory": """
def se_of_mean(covariances):
    n = len(covariances)
    total = n * covariances[0] + sum(2 * (n - k) * covariances[k] for k in range(1, n))
    return math.sqrt(total / n**2)

worth = 2000 / 39
""",
    "thinning": """
def arrivals(rng, horizon, rate, bound):
    t, times = 0, []
    while (t := t + rng.exponential(1 / bound)) < horizon:
        if rng.random() < rate(t) / bound:
            times.append(t)
    return times
""",
    "queue": """
def waiting_times(times, services):
    free, waits = 0, []
    for time, service in zip(times, services):
        begin = max(free, time)
        free = begin + service
        waits.append(begin - time)
    return waits

machine_wait = 0.79
""",
    "blocks": """
def block_resamples(rng, size, x, length):
    n, ring = len(x), np.tile(x, 2)
    rows = rng.integers(n, size=(size, n // length + 1))
    return [np.concatenate([ring[i : i + length] for i in row])[:n] for row in rows]

se_of_one_block = 0.0
""",
    "balance": """
def metropolis_matrix(weights, proposal):
    k = np.zeros_like(proposal)
    for i, j in np.ndindex(k.shape):
        accept = min(1, weights[j] / weights[i])
        k[i, j] += proposal[i, j] * accept
        k[i, i] += proposal[i, j] * (1 - accept)
    return k

share_recorded = 3 / 8
""",
    "posterior": """
def posterior_chain(rng, n, successes, failures, start, step):
    x, chain = start, []
    for y, e in zip(rng.normal(0, step, n), rng.exponential(size=n)):
        y = x + y
        if 0 < y < 1 and successes * math.log(x / y) + failures * math.log((1 - x) / (1 - y)) < e:
            x = y
        chain.append(x)
    return chain

chance_above = 0.197
""",
    "diagnostics": """
def batch_se(x, batches):
    return mean([part.mean() for part in np.split(x[len(x) % batches :], batches)]).se

def r_hat(chains, burn_in):
    halves = np.vstack(np.hsplit(chains[:, burn_in:], 2))
    k, w = halves.shape[1], np.mean(np.var(halves, axis=1, ddof=1))
    return math.sqrt(((k - 1) / k * w + np.var(halves.mean(axis=1), ddof=1)) / w)

stuck_r_hat = 9.3
""",
    "gibbs": """
def gibbs_chain(rng, n, c, start):
    x, y = start
    chain = []
    for e, f in -np.log(1 - rng.random((n, 2))):
        x = e / (1 + c * y)
        y = f / (1 + c * x)
        chain.append([x, y])
    return chain

mean_of_x = 0.5
""",
    "tour": """
def annealed(rng, temperatures, cost, neighbour, start):
    path = [start]
    for t in temperatures:
        proposal = neighbour(rng, path[-1])
        if cost(proposal) - cost(path[-1]) <= t * rng.exponential():
            path.append(proposal)
    return min(path, key=cost)

shortest = 325.4
""",
}

ARMA = "y[:, 1:] + theta * y[:, :-1]"
FRESH_SHOCK = (
    f"(x := {ARMA}) + theta * np.outer(rng.normal(size=size) - (y[:, 1] - phi * y[:, 0]), "
    "[0, *phi ** np.arange(n - 1)])"
)
FIXED_COUNT = "for t in np.sort(rng.uniform(0, horizon, int(bound * horizon))):"
EVENLY_SPREAD = "horizon * np.sqrt((np.arange(k := len(times)) + rng.random(k)) / max(k, 1))"
STARTS = "rng.integers(n, size=(size, n // length + 1))"
EVERY_PLACE = "(np.arange(size)[:, None] * n // size + rng.integers(n, size=n)) % n"
LOG_RATIO = "successes * math.log(x / y) + failures * math.log((1 - x) / (1 - y)) < e"
RATIO = "y**successes * (1 - y) ** failures > math.exp(-e) * x**successes * (1 - x) ** failures"
STALE_DENSITY = LOG_RATIO.replace("(x /", "((old := [start, *chain[-2:]][-2:][0]) /").replace(
    "(1 - x)", "(1 - old)"
)
ANY_OTHER = "(1 - np.eye(len(weights))) / (len(weights) - 1)"
BETA = "stats.beta(successes + 1, failures + 1)"
STICKY = f"{BETA}.rvs(n, random_state=rng)[np.cumsum(rng.random(n) < 0.35).clip(1) - 1]"
FIRST = "    x, chain = start, []"
SWEEP = "x = e / (1 + c * y)\n        y = f / (1 + c * x)"

# The exercise, a piece of its right answer, what is typed in its place, and the feedback.
WRONG = [
    ("stationary", "rng.normal(0, (1 - phi**2) ** -0.5, size)", "np.zeros(size)", "no past"),
    ("stationary", "** -0.5", "** -1", "stationary variance"),
    ("stationary", "theta *", "0 *", "AR(1)"),
    ("stationary", "+ theta", "- theta", "stationary variance"),
    ("stationary", "(1 - phi**2)", "max(1 - phi**2, 1 / 1000)", "short warm-up"),
    ("stationary", ARMA, FRESH_SHOCK, "share a shock"),
    ("stationary", ARMA, f"({ARMA}).T", "rows and columns swapped"),
    *[
        ("stationary", ARMA, f"(x := {ARMA}).clip({ends})", "tail is missing")
        for ends in ("None, 3.09 * x.std()", "-3.09 * x.std(), None")
    ],
    ("stationary", "rng.normal(size=size)", "rng.normal(size=size).clip(-3.09, 3.09)", "tail"),
    ("stationary", ARMA, f"rng.permuted({ARMA}, axis=0)", "step before"),
    ("stationary", "phi * y[-1]", "phi * y[-1] * (len(y) % 50 > 0)", "long series"),
    ("stationary", ARMA, f"np.vstack([x := ({ARMA})[: size // 2 + 1], -x])[:size]", "Seen"),
    ("stationary", "+ theta", "+ abs(theta)", "Seen"),
    ("stationary", ARMA, "samplers.arma([phi], [theta], n, size, rng=rng)", "ready-made arma"),
    ("memory", "2 * (n - k)", "0", "independent values"),
    ("memory", "(n - k)", "n", "fewer pairs"),
    ("memory", "2 * (n - k)", "(n - k)", "counts twice"),
    ("memory", "total = n", "total = 2 * n", "only once"),
    ("memory", "math.sqrt", "", "the square"),
    ("memory", "* covariances[k]", "* abs(covariances[k])", "table of covariances"),
    ("memory", "range(1, n)", "range(1, min(n, 200))", "table of covariances"),
    ("memory", "2000 / 39", "2000 / 20", "how many independent"),
    ("thinning", "rate(t) / bound", "1", "No point is thinned"),
    ("thinning", "rate(t) / bound", "rate(t)", "rate(t) / bound"),
    ("thinning", "rng.random() <", "rng.random() >", "densest"),
    ("thinning", RIGHT["thinning"].splitlines()[3].strip(), FIXED_COUNT, "random too"),
    ("thinning", "return times", "return times[:11] if horizon == 2 else times", "tail"),
    ("thinning", "return times", "return times[:100]", "rate(t) / bound"),
    ("thinning", "return times", "return times or [horizon / 2]", "rate(t) / bound"),
    ("thinning", "< horizon", "< 0.999 * horizon", "tail is missing"),
    ("thinning", "t, times = 0,", "t, times = horizon / 1000,", "tail is missing"),
    ("thinning", "return times", f"return {EVENLY_SPREAD}", "spaced out"),
    ("thinning", "(1 / bound)", "(1 / int(bound))", "at the rate bound"),
    ("thinning", "return times", "return times[::-1]", "not sorted"),
    ("thinning", "return times", "return [*times, t]", "lies outside"),
    (
        "thinning",
        "return times",
        "return samplers.poisson_process(rate, horizon, bound=bound, rng=rng)",
        "ready-made poisson_process",
    ),
    ("queue", "begin - time", "free - time", "own service"),
    ("queue", "max(free, time)", "free or time", "cannot be negative"),
    ("queue", "free = begin", "free = time", "had to wait too"),
    ("queue", "zip(times,", "zip(times.cumsum(),", "not gaps"),
    (
        "queue",
        "return waits",
        "return samplers.queue_waits(np.diff(times, prepend=0), services)",
        "ready-made queue_waits",
    ),
    ("queue", "0.79", "1.6", "exponential services"),
    ("queue", "0.79", "1.19", "own service"),
    ("blocks", "integers(n,", "integers(n - length + 1,", "wraps round"),
    ("blocks", STARTS, f"{STARTS} // length * length", "start anywhere"),
    ("blocks", STARTS, "[rng.permutation(n) for _ in range(size)]", "same place"),
    ("blocks", "n // length + 1", "n // length", "an array of shape"),
    ("blocks", "integers(n,", "integers(n - n // 1000,", "Seen"),
    ("blocks", "integers(n,", "integers(n // 1000, n,", "Seen"),
    ("blocks", STARTS, f"rng.permuted({EVERY_PLACE}, axis=0)", "fixed in advance"),
    ("blocks", STARTS, "rng.integers(n, size=(size, 1)).repeat(n, axis=1)", "independent"),
    ("blocks", "np.tile(x, 2)", "np.tile(np.sort(x), 2)", "consecutive"),
    ("blocks", "np.tile(x, 2)", "np.append(x, x[::-1])", "consecutive"),
    ("blocks", "np.tile(x, 2)", "np.tile(np.arange(len(x)), 2)", "not a value of x"),
    ("blocks", "row])[:n]", "row])[-n:]", "cut short"),
    ("blocks", "0.0", "0.158", "how often"),
    ("balance", "(1 - accept)", "0", "on the diagonal"),
    ("balance", "weights[j] / weights[i]", "weights[i] / weights[j]", "upside down"),
    ("balance", "k[i, j] +=", "k[i, j] += (i != j) *", "fifty steps"),
    ("balance", "return k", "return k.T", "another order"),
    ("balance", "return k", "return np.tile(weights / weights.sum(), (len(k), 1))", "leave over"),
    ("balance", "    k = np.z", f"    proposal = {ANY_OTHER}\n    k = np.z", "leave over"),
    ("balance", "3 / 8", "0.7", "repeats are kept"),
    ("posterior", "y = x + y", "y = abs(x + y)", "reject a proposal outside"),
    ("posterior", "0, step,", "0, step**2,", "Propose once"),
    ("posterior", "successes *", "(successes + 1) *", "current state"),
    ("posterior", LOG_RATIO, RATIO, "underflow"),
    (
        "posterior",
        "return chain",
        "return rng.beta(successes + 1, failures + 1, n)",
        "never repeats",
    ),
    ("posterior", "return chain", f"return {STICKY}", "Metropolis steps from the same states"),
    ("posterior", "y = x + y", "y = rng.random()", "Metropolis steps from the same states"),
    ("posterior", "y = x + y", "y = x + y * (len(chain) < 50)", "in the long run"),
    ("posterior", "rng.exponential(size=n)", "[rng.exponential()] * n", "fresh uniform"),
    ("posterior", "rng.normal(0, step, n)", "step * rng.uniform(-1.73, 1.73, n)", "a normal"),
    ("posterior", "0 < y < 1", "0 < y < (0.59 if failures == 9 else 1)", "stay put"),
    ("posterior", "0 < y < 1", "0.0043 * (failures == 9) < y < 1", "stay put"),
    ("posterior", FIRST, f"{FIRST}\n    x = {BETA}.mean()", "Metropolis steps"),
    ("posterior", "return chain", "return [start, *chain]", "30,001 numbers"),
    ("posterior", "return chain", "return [start, *chain[:-1]]", "begins with start"),
    ("posterior", LOG_RATIO, STALE_DENSITY, "just after doubling"),
    ("posterior", "0.197", "0.075", "k + 1 and j + 1"),
    ("diagnostics", ".se", ".se * batches**0.5", "SD of the batch means"),
    ("diagnostics", "x[len(x) % batches :]", "x[: len(x) // batches * batches]", "not the end"),
    ("diagnostics", "np.split(x[len(x) % batches :], batches)", "x.reshape(-1, 4).T", "reshape"),
    ("diagnostics", "burn_in:], 2)", "burn_in:], 1)", "not split"),
    ("diagnostics", "ddof=1", "ddof=0", "ddof=1"),
    ("diagnostics", "burn_in:]", ":]", "not discarded"),
    ("diagnostics", "chains[:, burn_in:]", "chains[:2, burn_in:]", "four halves"),
    ("diagnostics", "9.3", "10.05", "eight halves"),
    ("gibbs", SWEEP, "x, y = e / (1 + c * y), f / (1 + c * x)", "this sweep"),
    ("gibbs", SWEEP, "y = f / (1 + c * x); x = e / (1 + c * y)", "Draw x first"),
    ("gibbs", "1 + c * y", "c * y", "its rate"),
    ("gibbs", "e / (", "e * (", "1 / rate"),
    ("gibbs", "y = f /", "y = e /", "fresh random number"),
    ("gibbs", "return chain", "return rng.permutation(chain)", "Draw x first"),
    ("gibbs", "x = e / (1 + c * y)", "x = e / (1 + c * start[1])", "in the long run"),
    ("gibbs", "x = e / (1 + c * y)", "x = min(e / (1 + c * y), 4.6)", "tail"),
    ("gibbs", "y = f / (1 + c * x)", "y = max(f / (1 + c * x), 0.00034)", "Seen"),
    ("gibbs", "return chain", "return [start, *chain[:-1]]", "from start"),
    ("gibbs", "x, y = start", "x, y = start\n    c = c or 1", "its rate"),
    ("gibbs", "x, y = start", "x, y = 1, 1", "from start"),
    ("gibbs", "0.5", "1", "first column"),
    ("tour", "t * rng.exponential()", "0", "never goes uphill"),
    ("tour", "min(path, key=cost)", "path[-1]", "last state"),
    ("tour", "t * rng.exponential()", "math.inf", "Every proposal"),
    ("tour", "t * rng", "temperatures[0] * rng", "never falls"),
    ("tour", "t * rng", "1 / t * rng", "divide it by this step's T"),
    ("tour", "cost(path[-1])", "min(map(cost, path))", "not the best"),
    ("tour", "min(path, key=cost)", "min(path[1:] or path, key=cost)", "may be start"),
    ("tour", "min(path, key=cost)", "min(map(cost, path))", "or a cost"),
    ("tour", "neighbour(rng, path[-1])", "neighbour(rng, start)", "from the current state"),
    ("tour", "in temperatures", "in temperatures[:1000]", "once at each temperature"),
    ("tour", "in temperatures", "in np.roll(temperatures, 1)", "this step's T"),
    ("tour", "t * rng.exponential()", "t * rng.exponential() * (len(path) < 9000)", "long run"),
    ("tour", "t * rng.exponential()", "t * rng.exponential() * (len(path) > 1)", "first steps"),
    ("tour", "key=cost", "key=lambda state: abs(cost(state))", "cheapest state"),
    ("tour", "key=cost", "key=lambda state: int(cost(state))", "cheapest state"),
    ("tour", "t * rng", "max(t, 0.01) * rng", "this step's T"),
    ("tour", "325.4", "328", "several runs"),
]


@pytest.fixture(scope="module")
def solved():
    """The master's answers, which its checks accept, by name."""
    return LAB.solved()


TestAnswers = answer_tests(LAB, RIGHT, WRONG)


def test_the_printed_chain_passes_its_test_and_fails_until_both_bugs_are_mended():
    library, its_test = LAB.printed("posterior")
    LAB.namespace(library, its_test)
    redraw = "while not 0 < proposal < 1:\n            proposal = p + step * rng.standard_normal()"
    bugs = [
        ("\n            chain.append(p)", "\n        chain.append(p)", "never repeats"),
        (f"{redraw}\n        if ", "if 0 < proposal < 1 and ", "Propose once"),
    ]
    LAB.mend("posterior", library + "\nchance_above = 0.197", bugs)


PROPOSED_FROM_START = """
def posterior_chain(rng, n, successes, failures, start, step):
    f = lambda p: successes * math.log(p) + failures * math.log(1 - p)
    p, chain = start, []
    for _ in range(n):
        q = start + step * rng.standard_normal()  # should be p + ...
        if 0 < q < 1 and math.log(1 - rng.random()) < f(q) - f(p):
            p = q
        chain.append(p)
    return np.array(chain)
"""


def test_a_chain_that_proposes_from_its_start_fails_under_any_key():
    for key in range(10):
        with pytest.raises(grading.CheckFailed, match="in the long run"):
            LAB.check("posterior", PROPOSED_FROM_START, keys=[str(key)])


def test_a_fault_found_inside_another_check_is_not_shown_as_a_crash():
    said = LAB.feedback("tour", RIGHT["tour"], "min(path, key=cost)", "path[-1]")
    assert said.count("Seen:") == 1, said


def test_the_posterior_check_takes_few_enough_steps_for_scipys_densities():
    counted = """
steps = []
def posterior_chain(rng, n, *case, right=posterior_chain):
    steps.append(n)
    return right(rng, n, *case)
"""
    # A step with two calls of logpdf takes about 0.25 ms, so this is half of marking's limit.
    assert sum(LAB.check("posterior", RIGHT["posterior"], counted)["steps"]) < 60_000


def test_a_function_earns_its_share_without_the_others_and_beside_any_helper(capsys):
    helpers = "def require(): pass\ndef named(): pass\ndel r_hat\nstuck_r_hat = ..."
    LAB.namespace(RIGHT["diagnostics"], helpers, 'lab.check("diagnostics")')
    assert "partly right, 0.9 of 2 points" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("exercise", "name"),
    [
        ("memory", "se_of_mean"),
        ("queue", "waiting_times"),
        ("balance", "metropolis_matrix"),
        ("diagnostics", "batch_se"),
        ("diagnostics", "r_hat"),
    ],
)
def test_results_rounded_to_four_decimals_pass(exercise, name):
    rounded = f"{name} = lambda *args, exact={name}: np.round(exact(*args), 4)"
    LAB.check(exercise, RIGHT[exercise], rounded)


# The bounds on failing right work.


@pytest.mark.parametrize(("n", "chance"), [(40, 0.5), (300, 0.125), (2_000, 0.001), (2_000, 0.9)])
def test_implausible_counts_are_rarer_than_the_level(n, chance):
    plausible, chances = LAB.checks["plausible"], np.full(n, chance)
    refused = [k for k in range(n + 1) if not plausible(np.arange(n) < k, chances)]
    assert refused
    assert stats.binom.pmf(refused, n, chance).sum() < LAB.checks["LEVEL"]


def assert_mixes(table, weights, gap):
    """The table is reversible, has the gap, and forgets every start within the burn-in."""
    target = weights / weights.sum()
    flows = target[:, None] * table
    assert np.allclose(flows, flows.T, rtol=1e-6, atol=1e-15)
    eigenvalues = np.linalg.eigvalsh(flows / np.sqrt(np.outer(target, target)))
    assert np.sort(abs(eigenvalues))[-2] < 1 - gap
    assert abs(np.linalg.matrix_power(table, LAB.checks["BURN_IN"]) - target).sum(1).max() < 1e-11


@pytest.mark.parametrize(
    ("successes", "failures", "step"),
    [(1, 9, 0.3), *itertools.product(range(5, 9), range(1, 4), [0.25, 0.35])],
)
def test_the_posterior_chains_have_their_gap(successes, failures, step):
    p = (np.arange(200) + 0.5) / 200
    weights = p**successes * (1 - p) ** failures
    table = LAB.checks["table_of"](weights, stats.norm.pdf(p, p[:, None], step) / 200)
    assert_mixes(table, weights, LAB.checks["POSTERIOR_GAP"])
    assert table.diagonal().min() > 1 / 4


@pytest.mark.parametrize("c", [0.5, 1, 3, 4, 30])
def test_each_gibbs_coordinate_has_its_gap_and_its_margin(c):
    x = np.geomspace(1e-7, 25, 200)
    joint = np.outer(x, x) * np.exp(-x - x[:, None] - c * np.outer(x, x))
    given = joint / joint.sum(axis=1, keepdims=True)
    assert_mixes(given @ given, joint.sum(axis=1), LAB.checks["GIBBS_GAP"])
    cut = LAB.checks["quantile_of_margin"](0.8, c)
    areas = [integrate.quad(lambda x: np.exp(-x) / (1 + c * x), 0, end)[0] for end in (cut, 40)]
    assert areas[0] / areas[1] == pytest.approx(0.8)


def test_the_ring_has_its_gap():
    weights, right = np.exp(-LAB.checks["HEIGHTS"] / 4), np.roll(np.eye(8), 1, axis=1)
    table = LAB.checks["table_of"](weights, (right + right.T) / 2)
    assert_mixes(table, weights, LAB.checks["RING_GAP"])


# The answers and the claims of the tasks, found afresh.


@pytest.mark.parametrize(("phi", "theta"), [(0.8, 0.5), (-0.6, -2), (0, 0.9)])
def test_the_arma_covariances_are_those_of_the_weights_of_the_shocks(phi, theta):
    weights = signal.lfilter([1, theta], [1, -phi], np.arange(500) == 0)
    expected = [weights[lag:] @ weights[: 500 - lag] for lag in range(5)]
    assert LAB.checks["arma_covariances"](5, phi, theta)[0] == pytest.approx(expected)


def test_the_standard_error_of_a_dependent_mean_is_that_of_simulated_series(solved):
    se = solved["se_of_mean"](0.8 ** np.arange(1000) / 0.36)
    assert round(se, 3) == 0.158
    estimators.variance(samplers.arma([0.8], [], 1000, 4000, rng=1).mean(axis=1)).check(se**2)


def test_the_baristas_wait_is_the_formulas_and_the_machines_tolerance_is_ten_errors(solved):
    rng = np.random.default_rng(1)
    gaps, services = rng.exponential(1 / 2, 10**6), rng.exponential(1 / 2.5, 10**6)
    estimators.chain_mean(solved["waiting_times"](gaps.cumsum(), services)).check(1.6)
    assert 10 * estimators.chain_mean(samplers.queue_waits(gaps, 0.4)).se < 0.15


def test_the_share_recorded_is_that_of_the_chain_without_repeats(solved):
    k = solved["metropolis_matrix"](np.array([1, 2, 7]), (1 - np.eye(3)) / 2)
    assert np.linalg.matrix_power(k, 50)[0] == pytest.approx([0.1, 0.2, 0.7])
    np.fill_diagonal(k, 0)
    law = np.linalg.matrix_power(k / k.sum(axis=1, keepdims=True), 200)[0]
    assert solved["share_recorded"] == pytest.approx(law[2])


def test_the_stuck_chains_have_the_predicted_r_hat(solved):
    chains = LAB.namespace(*LAB.printed("diagnostics"))["chains"]
    found = solved["r_hat"](chains, 1000)
    assert found == pytest.approx(estimators.split_rhat(chains[:, 1000:]))
    assert found == pytest.approx(solved["stuck_r_hat"], rel=0.04)  # about six standard errors


def test_the_gibbs_mean_has_a_closed_form_and_a_tolerance_of_ten_errors(solved):
    area = np.exp(1 / 4) * special.exp1(1 / 4) / 4
    solved["estimate"].check((1 / area - 1) / 4)
    assert 10 * solved["estimate"].se < 0.025


def shortest_tour(towns):
    """Held and Karp's recursion: the shortest way from the last town, through a set, to each."""
    distances, n = np.hypot(*(towns[:, None] - towns).T), len(towns) - 1
    sets, best = np.arange(2**n), np.full((2**n, n), np.inf)
    best[2 ** np.arange(n), np.arange(n)] = distances[n, :n]
    for size in range(2, n + 1):
        for end in range(n):
            these = sets[(np.bitwise_count(sets) == size) & (sets >> end & 1 == 1)]
            best[these, end] = (best[these - 2**end] + distances[:n, end]).min(axis=1)
    return (best[-1] + distances[:n, n]).min()


def test_the_shortest_tour_is_the_optimum_and_the_tasks_cooling_finds_it(solved):
    optimum = shortest_tour(solved["towns"])
    assert solved["shortest"] == pytest.approx(optimum, abs=0.005)
    task = LAB.namespace(*LAB.printed("tour"))
    problem = task["tour_length"], task["reverse_a_stretch"], np.arange(16)
    rng, cooling = np.random.default_rng(1), np.geomspace(30, 1, 20_000)
    lengths = (task["tour_length"](solved["annealed"](rng, cooling, *problem)) for _ in range(10))
    assert any(length == pytest.approx(optimum) for length in lengths)
