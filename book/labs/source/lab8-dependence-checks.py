"""The checks and hints of Lab 8. This file gives the answers away."""

import math

import numpy as np
from scipy import integrate, linalg, optimize, special, stats

from mclab import grading

# Tools for dependent draws. Each test of their own fails right work less than once in 10¹⁰, and
# no exercise makes more than 300 such tests.

LEVEL = 1e-10
BURN_IN = 1_000


def named(name, function):
    function.__name__ = name
    return function


def require(condition, call, seen, expected, cause):
    if not condition:
        raise grading.failure(call, seen, expected, cause)


def check_sample(call, name, values, law, **options):
    """Judge values that are independent draws from the law if the call was right."""
    sample = named(f"{call}: {name}", lambda rng, size: values)
    grading.check_law(sample, law, size=len(values), **options)


def plausible(hits, chances):
    """Whether an event can have happened so often, if at each step it had the given chance.

    A chance may depend on all that went before. For any t, the product of the factors
    exp(t hit) / (1 + (exp(t) - 1) chance) then has mean 1, so by Markov's inequality it is seldom
    large. Putting the mean chance in every factor can only make the product smaller.
    """
    t = np.outer([-1, 1], 2.0 ** np.arange(-6, 4)).ravel()
    mean_chance = np.sum(chances) / max(len(hits), 1)
    logs = t * np.sum(hits) - len(hits) * np.log1p(np.expm1(t) * mean_chance)
    return logs.max() < math.log(t.size / LEVEL)


def check_long_run(call, name, chain, shares, gap, cause):
    """After a burn-in, the share of the states up to each cut must be that of the target.

    The margin is from Hoeffding's inequality for a reversible chain whose spectral gap is at least
    `gap`: a share is out by d with a chance below 2 exp(-2 n d² gap / (2 - gap)). The lab's tests
    compute the gaps on grids, and show that the burn-in leaves no trace of the start.
    """
    kept = chain[BURN_IN:]
    margin = math.sqrt(math.log(2 / LEVEL) * (2 - gap) / (2 * len(kept) * gap))
    for cut, share in shares.items():
        found = np.mean(kept <= cut)
        seen = f"in the long run, {name} is at most {cut:.3g} in {found:.1%} of the steps"
        expected = f"{share:.1%}, give or take {margin:.1%}, wherever the chain starts"
        require(abs(found - share) < margin, call, seen, expected, cause)


# 1. Stationary from the first value

stationary = grading.Exercise(
    "stationary",
    hints=[
        "Variances of independent terms add. Which geometric series is the bracket's variance?",
        "Draw all the shocks e first, and a bracket for each row with SD 1 / √(1 - φ²). Column 0 "
        "is e[:, 0] + (φ + θ) bracket. The recursion gives the rest, from the same array e.",
        'Reread Chapter 22, "Series that forget" and "ARMA models".',
    ],
)


def arma_covariances(n, phi, theta):
    variance = (1 + 2 * phi * theta + theta**2) / (1 - phi**2)
    return linalg.toeplitz([variance, *(phi * variance + theta) * phi ** np.arange(n - 1.0)])


def surprises(paths, phi, theta):
    """Each value's standardised distance from its forecast. These are independent N(0, 1)."""
    root = linalg.cholesky(arma_covariances(paths.shape[1], phi, theta), lower=True)
    return linalg.solve_triangular(root, paths.T, lower=True).T


@stationary.part(points=2)
def the_series(cases, arma_paths):
    def paths(rng, size, n, phi, theta):
        return grading.result_of(arma_paths, (size, n, phi, theta), shape=(size, n), rng=rng)

    with grading.by_hand("arma"):
        grading.check_rng(arma_paths, (4, 0.8, 0.5), size=5)
    paths(cases.rng, 1, 2, 0.8, 0.5)
    for size, phi, theta in [
        (40_000, 0.8, 0.5),
        (8_000, cases.number(0.1, 0.5), cases.number(0.7, 1.9)),
        (8_000, cases.number(-0.8, -0.4), cases.number(-0.9, -0.3)),
        (4_000, 0.9999, 0),
        (4_000, -0.9999, 2),
        (4_000, 0, -2),
    ]:
        x, covariances = paths(cases.rng, size, 4, phi, theta), arma_covariances(4, phi, theta)
        call = f"arma_paths(rng, size, 4, {phi}, {theta})"
        check_sample(
            call,
            "first_value",
            x[:, 0],
            stats.norm(0, covariances[0, 0] ** 0.5),
            mistakes={
                "The series starts with no past.": stats.norm(),
                "That is the spread of an AR(1) series. Theta changes it.": (
                    stats.norm(0, (1 - phi**2) ** -0.5)
                ),
            },
            hint="Start with the stationary variance. A short warm-up does not get there.",
        )
        for name, weights, hint in [
            ("fourth_minus_third", [0, 0, -1, 1], "Theta multiplies the shock of the step before."),
            ("second_minus_first", [-1, 1, 0, 0], "The first value and the second share a shock."),
            ("first_plus_fourth", [1, 0, 0, 1], "Does each value carry on from the one before?"),
        ]:
            law = stats.norm(0, (weights @ covariances @ weights) ** 0.5)
            check_sample(call, name, x @ weights, law, hint=hint)

    case = cases.number(0.9, 0.98), cases.number(-0.5, 0.5)
    call = f"arma_paths(rng, size, n, {case[0]}, {case[1]})"
    hint = "In a long series too, every value follows from the one before and one fresh shock."

    def shocks(rng, size):
        return surprises(paths(rng, size // 500, 500, *case), *case).ravel()

    def first_shocks(rng, size):
        return surprises(paths(rng, size, 3, *case), *case)

    named(f"{call}: shocks_with_n_500", shocks)
    grading.check_law(shocks, stats.norm(), size=40_000, hint=hint)
    grading.check_independence(shocks, size=5_000, hint=hint)
    grading.check_independence(named(f"{call}: first_shocks", first_shocks), size=2_000, columns=3)
    first = named(f"{call}: first_value", lambda rng, size: paths(rng, size, 2, *case)[:, 0])
    grading.check_counts(first, stats.norm(0, arma_covariances(2, *case)[0, 0] ** 0.5))


# 2. What memory costs

memory = grading.Exercise(
    "memory",
    hints=[
        "Write the covariances of all pairs as a square table, for n = 3. How often is each there?",
        "Lag 0 fills n places and lag k fills 2 (n - k). The total is the variance of the sum. For "
        "`worth`, take a variance of 1: the mean of m independent values has variance 1 / m.",
        'Reread Chapter 22, "The variance of a dependent mean".',
    ],
)
AS_STATED = {"tolerance": 1e-4, "relative": 1e-4}


@memory.part(points=1.8)
def the_error(cases, se_of_mean):
    shocks = cases.rng.normal(size=cases.integer(4, 12))
    for covariances in [
        np.array([4.0, 2, 1]),
        cases.number(1, 9) * cases.number(0.3, 0.95) ** np.arange(cases.integer(4, 12)),
        cases.number(1, 9) * cases.number(-0.8, -0.3) ** np.arange(cases.integer(4, 12)),
        np.correlate(shocks, shocks, "full")[len(shocks) - 1 :],  # those of a moving average
        np.array([9.0, 0, 0, 0]),
        np.array([cases.number(2, 9)]),
        cases.number(1, 9) * 0.999 ** np.arange(1_000),
    ]:
        n, total = len(covariances), linalg.toeplitz(covariances).sum()
        diagonal = n * covariances[0]
        slips = {
            "That is the standard error for independent values.": diagonal,
            "A lag of k occurs in fewer pairs than a lag of 0.": (
                2 * n * covariances.sum() - diagonal
            ),
            "Each pair of different values counts twice, once in each order.": (
                (total + diagonal) / 2
            ),
            "A value is paired with itself only once.": total + diagonal,
        }
        grading.check_value(
            se_of_mean,
            total**0.5 / n,
            (covariances,),
            mistakes={text: abs(wrong) ** 0.5 / n for text, wrong in slips.items()},
            hint="Write out the table of covariances for n = 3, and add up its nine entries.",
            **AS_STATED,
        )


@memory.part(points=0.2)
def the_worth(cases, worth):
    n, phi = 2_000, 0.95
    tau = (1 + phi) / (1 - phi) - 2 * phi * (1 - phi**n) / (n * (1 - phi) ** 2)
    grading.check_number(
        worth,
        grading.conceal(n / tau),
        name="worth",
        tolerance=1,
        hint="Take a variance of 1. The mean of how many independent values has this variance?",
    )


# 3. Rush hour

thinning = grading.Exercise(
    "thinning",
    hints=[
        "There are two stages. How do you simulate a constant rate c from 0 to `horizon`?",
        "Draw the number of candidates with rng.poisson(bound * horizon), and place them "
        "uniformly. Give each its own uniform U, keep those with U < rate(t) / bound, and sort.",
        'Reread Chapter 22, "Poisson processes".',
    ],
)

# Each rate, with the area under it from 0 to t.
RATES = {
    "2 * t": (lambda t: 2 * t, lambda t: t**2),
    "1 / (1 + t) ** 2": (lambda t: 1 / (1 + t) ** 2, lambda t: t / (1 + t)),
    "30 + 25 * np.sin(t)": (lambda t: 30 + 25 * np.sin(t), lambda t: 30 * t + 25 - 25 * np.cos(t)),
    "0 * t + 3": (lambda t: 0 * t + 3, lambda t: 3 * t),
    "0 * t": (lambda t: 0 * t, lambda t: 0 * t),
}


def many_days(rng, size, arrivals, horizon, formula, bound):
    """The call as text, all the times of `size` days, and the number of the day of each."""
    case = horizon, named(f"lambda t: {formula}", RATES[formula][0]), bound
    call = f"arrivals(rng, {horizon}, lambda t: {formula}, {bound})"

    def others(rng):
        return [np.array(arrivals(rng, *case), dtype=float) for _ in range(size - 1)]

    days = [np.array(grading.result_of(arrivals, case, rng=rng), dtype=float)]
    days += grading.result_of(named(f"{call}: many_days", others), rng=rng)
    cause = "Does every branch return an array, even on a day with one customer or none?"
    flat = all(times.ndim == 1 for times in days)
    require(flat, call, "a result that is no list of times", "one array of times", cause)
    times, day = np.concatenate(days), np.repeat(np.arange(size), [len(times) for times in days])
    inside = np.all((times >= 0) & (times <= horizon))
    cause = "Is the first point after closing time kept?"
    require(inside, call, "a time that lies outside the day", f"times from 0 to {horizon}", cause)
    rising = np.all(np.diff(times)[np.diff(day) == 0] >= 0)
    require(rising, call, "times that are not sorted", "rising times", "Is np.sort missing?")
    return call, times, day


@thinning.part(points=2)
def the_arrivals(cases, arrivals):
    with grading.by_hand("poisson_process", "poisson_points"):
        grading.check_rng(arrivals, (named("lambda t: 2 * t", RATES["2 * t"][0]), 6), size=3)
    for size, horizon, formula, bound in [
        (2_000, 3, "2 * t", 6),
        (2_000, cases.number(1.2, 3), "1 / (1 + t) ** 2", 1),
        (2_000, cases.number(2, 3), "1 / (1 + t) ** 2", cases.number(1.5, 1.9)),
        (2_000, cases.number(1.5, 2.9), "2 * t", cases.number(8, 14)),
        (1_000, 0.5, "0 * t + 3", 3),
        (200, 8, "30 + 25 * np.sin(t)", 60),
        (25_000, 2, "2 * t", 4),
    ]:
        call, times, day = many_days(cases.rng, size, arrivals, horizon, formula, bound)
        area = RATES[formula][1]
        total, candidates = area(horizon), bound * horizon
        check_sample(
            call,
            "daily_count",
            np.bincount(day, minlength=size),
            stats.poisson(total),
            mistakes={
                "No point is thinned away.": stats.poisson(candidates),
                "The number of points before thinning is random too.": (
                    stats.binom(int(candidates), total / candidates)
                ),
            },
            hint="Points come at the rate bound, and each is kept with chance rate(t) / bound.",
        )
        hint = "The count is right, but customers should be densest where the rate is highest."
        check_sample(call, "share_of_area_passed", area(times) / total, stats.uniform(), hint=hint)
        # On a clock that shows the area passed, the days join into a process of rate 1. Its first
        # gaps are independent. With over 1,000 expected, it is short of them once in 10¹⁵ at most.
        gaps = np.diff(day * total + area(times), prepend=0)[: int(0.75 * size * total)]
        hint = "Each customer comes independently of the others, neither spaced out nor in groups."
        check_sample(call, "area_between_arrivals", gaps, stats.expon(), hint=hint)

    def early_and_late(rng, size):
        _, times, day = many_days(rng, size, arrivals, 2, "2 * t", 4)
        return np.bincount(2 * day + (times > 1.4), minlength=2 * size).reshape(size, 2)

    named("arrivals(rng, 2, lambda t: 2 * t, 4): counts_before_and_after_1.4", early_and_late)
    grading.check_independence(early_and_late, size=1_500, columns=2)
    call, times, _ = many_days(cases.rng, 20, arrivals, 2, "0 * t", 1)
    require(times.size == 0, call, "some arrivals", "none", "Is a point kept whatever the rate?")


# 4. One barista

queue = grading.Exercise(
    "queue",
    hints=[
        "Draw three customers on a time line. When does the second one's service begin?",
        "waits[i] is max(0, waits[i - 1] + services[i - 1] - (times[i] - times[i - 1])). For the "
        "café, the times are the running sums of rng.exponential(1 / 2, n).",
        'Reread Chapter 22, "A queue".',
    ],
)


@queue.part(points=1.8)
def the_waits(cases, waiting_times):
    def drawn(n, load):
        return cases.rng.exponential([[1], [load]], (2, n)).round(2)

    for gaps, services in [
        np.array([[1.0, 1, 2, 8, 1], [4, 2, 1, 3, 5]]),
        np.array([[0, 0, 0.25, 2.25], [1.25, 0.5, 1, 2]]),
        *[drawn(cases.integer(6, 12), load) for load in (0.4, 1, 3)],
        *[drawn(n, cases.number(0.8, 1.2)) for n in (1, 2, 1_000)],
    ]:
        times = gaps.cumsum()
        # The wait is the height of this walk above its lowest point so far.
        steps = np.append(0, services[:-1] - gaps[1:])
        walk, own = steps.cumsum(), np.append(0, services[1:] - gaps[1:]).cumsum()
        waits = walk - np.minimum.accumulate(walk)
        with grading.by_hand("queue_waits"):
            grading.check_value(
                waiting_times,
                waits,
                (times, services),
                tolerance=1e-4,
                mistakes={
                    "A wait does not include the customer's own service.": waits + services,
                    "A customer waits for the service of the one before.": (
                        own - np.minimum.accumulate(own)
                    ),
                    "A wait cannot be negative.": walk,
                    "Idle time cannot be saved up. Cut off at 0 in each step.": walk.clip(0),
                    "The customer before may have had to wait too.": steps.clip(0),
                },
                hint="The function gets arrival times, not gaps. Draw this case on a time line.",
            )


@queue.part(points=0.2)
def the_machine(cases, machine_wait):
    rate, service = 2, 0.4
    grading.check_number(
        machine_wait,
        grading.conceal(rate * service**2 / (2 * (1 - rate * service))),  # Pollaczek–Khinchine
        name="machine_wait",
        tolerance=0.15,
        mistakes={"That is the wait with exponential services.": 1.6},
        hint="The gaps are exponential with mean 1 / 2, and the times are their running sums. A "
        "wait does not include the customer's own service.",
    )


# 5. Resample in blocks

blocks = grading.Exercise(
    "blocks",
    hints=[
        "Work with positions, and look the values up last. Which positions make the block of 4 "
        "that starts at position 8 of 10? How many such blocks does a resample need?",
        "A block's positions are (start + np.arange(length)) % n. Join math.ceil(n / length) "
        "blocks and keep the first n. If one block is the whole ring, which values does it hold?",
        'Reread Chapter 22, "The block bootstrap".',
    ],
)


def starts_found(rng, size, block_resamples, x, length):
    """Where each block begins, found by resampling a series of different values."""
    n = len(x)
    found = grading.result_of(block_resamples, (size, x, length), shape=(size, n), rng=rng)
    call = f"block_resamples(rng, {size}, <{n} values>, {length})"
    cause = "Are the positions returned, in place of the values at them?"
    require(np.isin(found, x).all(), call, "what is not a value of x", "values of x", cause)
    places = np.argsort(x)[np.searchsorted(np.sort(x), found)]
    starts = places[:, ::length]
    unbroken = (starts.repeat(length, axis=1)[:, :n] + np.arange(n) % length) % n
    row = np.argmax((places != unbroken).any(axis=1))
    require(
        np.array_equal(places, unbroken),
        call,
        f"a resample from the positions {np.array2string(places[row], threshold=30)}",
        f"blocks of {length} consecutive positions on the ring",
        "After the last position comes position 0. Is the last block the one that is cut short?",
    )
    return starts


@blocks.part(points=1.8)
def the_resamples(cases, block_resamples):
    def series(n):
        return (cases.rng.permutation(n) - n // 3) * 1.5 + 0.25

    with grading.by_hand("bootstrap"):
        grading.check_rng(block_resamples, (np.arange(12.0), 3), size=5)
    prime, whole = cases.choice([11, 13, 17, 19, 23]), cases.integer(5, 20)
    for size, n, length in [
        (2_000, 12, 3),
        (2_000, prime, cases.integer(2, 5)),
        (2_000, prime, cases.integer(prime // 2 + 1, prime - 1)),
        (2_000, whole, whole),
        (2_000, 2, 1),
        (120, 1_000, 3),
    ]:
        starts = starts_found(cases.rng, size, block_resamples, series(n), length)
        call = f"block_resamples(rng, {size}, <{n} values>, {length})"
        for name, values in [("all_starts", starts.ravel()), ("last_start", starts[:, -1])]:
            check_sample(
                call,
                name,
                values,
                stats.randint(0, n),
                mistakes={
                    "No block wraps round, so the two ends are drawn too seldom.": (
                        stats.randint(0, n - length + 1)
                    ),
                    "A block may start anywhere, not just at a multiple of its length.": (
                        dict(enumerate(np.bincount(np.arange(n) // length * length) / n))
                    ),
                },
                hint="Each of the n places is as likely to start a block, afresh in each resample.",
            )
        if length < n:
            apart = (starts[:, 0] - starts[:, -1]) % n
            hint = "The starts are independent, so two blocks may start at the same place."
            check_sample(call, "first_start_minus_last", apart, stats.randint(0, n), hint=hint)
    x, call = series(10), "block_resamples(rng, size, <10 values>, 4)"
    starts = named(
        f"{call}: starts", lambda rng, size: starts_found(rng, size, block_resamples, x, 4)
    )
    grading.check_independence(starts, size=1_000, columns=3)
    first = named(f"{call}: first_start", lambda rng, size: starts(rng, size)[:, 0])
    grading.check_counts(first, stats.randint(0, 10))
    starts(cases.rng, 1)


@blocks.part(points=0.2)
def the_one_block(cases, se_of_one_block):
    grading.check_number(
        se_of_one_block,
        grading.conceal(0.0),
        name="se_of_one_block",
        tolerance=0.0001,
        hint="Which values does such a resample hold, and how often?",
    )


# 6. Metropolis as a matrix

balance = grading.Exercise(
    "balance",
    hints=[
        "A step from i to another state j needs two things to happen. In which ways can the chain "
        "stay at i?",
        "Fill in proposal[i, j] * min(1, weights[j] / weights[i]), and add to K[i, i] whatever row "
        "i lacks. The programmer records state i in proportion to f(i) (1 - K[i, i]).",
        'Reread Chapter 23, "The Metropolis algorithm" and "Exercise 23.2: Dropping the repeats".',
    ],
)


def table_of(weights, proposal):
    """The chain's table, from the flow between each two states, which balance makes equal."""
    flows = proposal * np.minimum.outer(weights, weights) * (1 - np.eye(len(weights)))
    return (flows + np.diag(weights - flows.sum(axis=1))) / weights[:, None]


def check_table(metropolis_matrix, weights, proposal):
    right = table_of(weights, proposal)
    moves = proposal * np.minimum(1, weights / weights[:, None])
    grading.check_value(
        metropolis_matrix,
        right,
        (weights, proposal),
        tolerance=1e-4,
        names=[f"K[{i}, {j}] =" for i, j in np.ndindex(right.shape)],
        mistakes={
            "A rejected proposal stays put, and belongs on the diagonal.": moves,
            "The ratio is upside down. A move to a heavier state is always accepted.": (
                table_of(1 / weights, proposal)
            ),
            "Rescaling the rows drops the rejections. Put them on the diagonal.": (
                moves / moves.sum(axis=1, keepdims=True)
            ),
        },
        hint="The diagonal gets whatever the other entries of its row leave over.",
    )


@balance.part(points=1.8)
def the_table(cases, metropolis_matrix):
    def drawn(n):
        shuffles = np.mean([cases.rng.permutation(np.eye(n)) for _ in range(4)], axis=0)
        return np.exp(cases.rng.uniform(-3, 3, n)).round(2), (shuffles + shuffles.T) / 2

    def fifty_steps(weights, proposal):
        table = grading.result_of(metropolis_matrix, (weights, proposal), shape=proposal.shape)
        return np.linalg.matrix_power(table, 50)[weights.argmin()]

    named("fifty steps from the lightest state, by metropolis_matrix", fifty_steps)
    check_table(metropolis_matrix, np.array([1.0, 2, 5]), (1 - np.eye(3)) / 2)
    corridor = np.array([[3, 1, 0, 0], [1, 1, 2, 0], [0, 2, 0, 2], [0, 0, 2, 2]]) / 4
    for weights, proposal in [
        (np.array([4.0, 1, 2, 2]), corridor),
        (np.array([100, 0.01]), np.full((2, 2), 0.5)),
        *map(drawn, [cases.integer(3, 7), 8]),
    ]:
        # Errors of 0.0001 in an 8 by 8 table grow in 50 steps to at most 1.0008⁵⁰ - 1 = 0.041.
        grading.check_value(
            fifty_steps,
            np.linalg.matrix_power(table_of(weights, proposal), 50)[weights.argmin()],
            (weights, proposal),
            tolerance=0.05,
            names=[f"state {i} has probability" for i in range(len(weights))],
            hint="Is `proposal` used throughout? It may propose the current state, and the "
            "diagonal gets whatever the other entries of its row leave over.",
        )
        check_table(metropolis_matrix, weights, proposal)


@balance.part(points=0.2)
def the_share(cases, share_recorded):
    weights = np.array([1, 2, 7])
    departures = weights * (1 - table_of(weights, (1 - np.eye(3)) / 2).diagonal())
    grading.check_number(
        share_recorded,
        grading.conceal(departures[2] / departures.sum()),
        name="share_recorded",
        tolerance=0.001,
        mistakes={"That is its share when the repeats are kept.": 0.7},
        hint="In the long run, what share of all steps leave each state?",
    )


# 7. Find the bugs: a posterior by Metropolis

posterior = grading.Exercise(
    "posterior",
    hints=[
        "You have met one bug in exercise 6. For the other, ask whether the proposal is still "
        "symmetric near 0, and what the target's density is outside (0, 1).",
        "Make exactly one proposal in each of the n steps. One outside (0, 1) is rejected like any "
        "other, and the state is recorded whether or not it has changed.",
        'Reread Chapter 23, "The Metropolis algorithm" and "Bayesian inference".',
    ],
)
POSTERIOR_GAP = 0.2
PROPOSE = (
    "Propose once in each step, at the current state plus a normal with SD `step`, and reject a "
    "proposal outside (0, 1). Accept by the density at the proposal over that at the current "
    "state, with a fresh uniform. Compare logarithms, since the density itself can underflow."
)


def check_steps(rng, call, before, after, successes, failures, step):
    """Compare each step with seven right steps from the same state.

    If the student's step is right too, it is equally likely to be any of the eight. So the share
    of the eight in which an event happens is its chance, and no integral is needed.
    """

    def rise(p):
        return successes * np.log(p / before) + failures * np.log((1 - p) / (1 - before))

    inside = np.all((after > 0) & (after < 1))
    require(inside, call, "a state outside (0, 1)", "states between 0 and 1", PROPOSE)
    proposals = rng.normal(before, step, (7, len(before)))
    proposals = np.where((proposals > 0) & (proposals < 1), proposals, before)
    accepted = rise(proposals) > -rng.exponential(size=proposals.shape)
    ends = np.vstack([after, np.where(accepted, proposals, before)])
    moves, rises = (ends - before) / step, rise(ends)
    last_moves, last_rises = np.append(0, moves[0, :-1]), np.append(0, rises[0, :-1])
    for event, hits in {
        "stay put": moves == 0,
        "move down": moves < 0,
        "move up": moves > 0,
        **{f"move by more than {k} × step": abs(moves) > k for k in (0.5, 1, 2, 3)},
        **{f"divide the density by over {k}": rises < -math.log(k) for k in (1, 2, 10, 100)},
        "stay put for a second time": (moves == 0) & (last_moves == 0),
        "halve the density just after doubling it": np.minimum(-rises, last_rises) > math.log(2),
        "move in the same direction as the step before": moves * last_moves > 0,
    }.items():
        seen = f"{hits[0].mean():.1%} of the steps {event}"
        expected = f"about {hits[1:].mean():.1%}, for Metropolis steps from the same states"
        require(plausible(hits[0], hits.mean(axis=0)), call, seen, expected, PROPOSE)


@posterior.part(points=1.8)
def the_chain(cases, posterior_chain):
    def run(n, *case):
        chain = grading.result_of(posterior_chain, (n, *case), shape=(n,), rng=cases.rng)
        return f"posterior_chain(rng, {', '.join(map(str, (n, *case)))})", chain.astype(float)

    with grading.by_hand("metropolis"):
        grading.check_rng(posterior_chain, (1, 9, 0.5, 0.3), size=30)
    drawn = cases.integer(5, 8), cases.integer(1, 3)
    for n, successes, failures, start, step in [
        (30_000, 1, 9, 0.99, 0.3),
        (10_000, *drawn, cases.number(0.01, 0.05), cases.number(0.25, 0.35)),
    ]:
        call, chain = run(n, successes, failures, start, step)
        # A right chain rejects over a quarter of its proposals, from any state.
        cause = "A rejection is a step too. Is each state recorded, and made from the one before?"
        require(0 in np.diff(chain), call, "a chain that never repeats a value", "repeats", cause)
        levels = np.array([0.5, 0.25, 0.75, 0.1, 0.9])
        cuts = special.betaincinv(successes + 1, failures + 1, levels)
        shares = dict(zip(cuts, levels, strict=True))
        check_long_run(call, "the state", chain, shares, POSTERIOR_GAP, PROPOSE)
        check_steps(cases.rng, call, np.append(start, chain[:-1]), chain, successes, failures, step)

    for n, successes, failures, start, step in [
        (3_000, 1, 9, 0.5, 0.1),
        (3_000, 0, 0, cases.number(0.1, 0.9), 1),
        (3_000, 0, cases.integer(1, 3), 0.999, cases.number(0.1, 0.5)),
        (3_000, cases.integer(1, 3), 0, 0.001, cases.number(0.1, 0.5)),
        (3_000, 3_000, 7_000, cases.number(0.32, 0.36), 0.01),
        # Tiny steps keep the chain far out in a tail, where it must be able to move too.
        *[(300, *counts, start, 1e-5) for counts in [(1, 9), drawn] for start in (0.001, 0.999)],
    ]:
        call, chain = run(n, successes, failures, start, step)
        check_steps(cases.rng, call, np.append(start, chain[:-1]), chain, successes, failures, step)

    start = cases.number(0.3, 0.7)  # from where about 9 steps in 10 are accepted
    calls, firsts = zip(*(run(1, *drawn, start, 0.01) for _ in range(200)), strict=True)
    call, firsts = f"200 calls of {calls[0]}", np.ravel(firsts)
    cause = "The chain begins with start. Return the state after each step."
    require(np.any(firsts != start), call, "no first step that moves", "most to move", cause)
    check_steps(cases.rng, call, np.full(200, start), firsts, *drawn, 0.01)


@posterior.part(points=0.2)
def the_chance_above(cases, chance_above):
    grading.check_number(
        chance_above,
        grading.conceal(stats.binom.cdf(1, 11, 0.25)),  # the second smallest of 11 uniforms
        name="chance_above",
        tolerance=0.001,
        mistakes={"The Beta law's parameters are k + 1 and j + 1.": 0.75**9},
        hint="Use the sf method of stats.beta.",
    )


# 8. Can this run be trusted?

diagnostics = grading.Exercise(
    "diagnostics",
    hints=[
        "Try np.arange(11) with 3 batches by hand: which values are in each? For R-hat, make an "
        "array with one half of a chain in each row.",
        "x[len(x) % batches:].reshape(batches, -1) has a batch in each row, and a reshape makes "
        "the halves too. A stuck half has its mode's mean and variance, and there are eight.",
        'Reread Chapter 23, "The error of a chain\'s mean" and "A chain that looks converged".',
    ],
)


@diagnostics.part(points=0.9)
def the_batches(cases, batch_se):
    def walk(n):
        return cases.rng.normal(0, 3, n).cumsum().round(1)

    some = cases.integer(5, 9)
    for x, batches in [
        (np.array([1.0, 3, 2, 6, 8, 7, 4, 4, 1, 9, 12, 9]), 4),
        (np.array([40.0, 25, 3, 5, 4, 8, 9, 7, 2, 1, 6]), 3),
        (walk(some * cases.integer(2, 4) + some - 1), some),
        (walk(some), some),
        (walk(2 * cases.integer(2, 20) + 1), 2),
        (walk(cases.integer(1_000, 5_000)), 50),
    ]:
        length = len(x) // batches
        kept, early = x[-length * batches :], x[: length * batches]
        means = np.mean(np.split(kept, batches), axis=1)
        se = stats.sem(means)
        grading.check_value(
            batch_se,
            se,
            (x, batches),
            mistakes={
                "That is the SD of the batch means. You want the error of their mean.": (
                    se * batches**0.5
                ),
                "Divide by the root of the number of batches, not of values.": se / length**0.5,
                "Take the SD of the batch means with ddof=1.": stats.sem(means, ddof=0),
                "A batch is a run of neighbours. Is the reshape the wrong way round?": (
                    stats.sem(kept.reshape(-1, batches).mean(axis=0))
                ),
                "Drop the spare values from the start, not the end.": (
                    stats.sem(early.reshape(batches, -1).mean(axis=1))
                ),
            },
            hint="Make the batches equally long, and treat their means as independent draws.",
            **AS_STATED,
        )


def r_hat_of(chains, pieces=2, ddof=1):
    rows = np.vstack(np.array_split(chains[:, chains.shape[1] % pieces :], pieces, axis=1))
    within, between = rows.var(axis=1, ddof=ddof).mean(), rows.mean(axis=1).var(ddof=ddof)
    return math.sqrt((within * (1 - 1 / rows.shape[1]) + between) / within)


@diagnostics.part(points=0.9)
def the_r_hat(cases, r_hat):
    def drawn(count, k, burn_in):
        return cases.rng.normal(size=(count, burn_in + 2 * k)).cumsum(axis=1), burn_in

    for chains, burn_in in [
        (np.array([[1.0, 2, 4, 5, 7, 9], [8, 6, 7, 3, 4, 1]]), 0),
        drawn(cases.integer(3, 5), cases.integer(3, 9), 2 * cases.integer(2, 5)),
        drawn(2, 2, 2 * cases.integer(0, 5) + 1),
        drawn(1, cases.integer(3, 9), 0),
        drawn(6, 500, 100),
    ]:
        kept = chains[:, burn_in:]
        mistakes = {"Take the variances with ddof=1.": r_hat_of(kept, ddof=0)}
        if burn_in:
            mistakes["The burn-in is not discarded."] = r_hat_of(chains)
        if len(chains) > 1:
            mistakes["The chains are not split, so a drift goes unseen."] = r_hat_of(kept, 1)
        with grading.by_hand("split_rhat"):
            grading.check_value(
                r_hat,
                r_hat_of(kept),
                (chains, burn_in),
                mistakes=mistakes,
                hint="Two chains give four halves, and k is the length of a half.",
                **AS_STATED,
            )


@diagnostics.part(points=0.2)
def the_stuck_chains(cases, stuck_r_hat):
    between = 20**2 * (2 * 6) / (8 * 7)  # two halves in one mode and six in the other, 20 away
    grading.check_number(
        stuck_r_hat,
        grading.conceal(math.sqrt(1 + between)),
        name="stuck_r_hat",
        tolerance=0.05,
        mistakes={"Four chains make eight halves.": 101**0.5, "Take B with ddof=1.": 76**0.5},
        hint="In which mode does each chain settle? That gives the mean of each half, and W.",
    )


# 9. One coordinate at a time

gibbs = grading.Exercise(
    "gibbs",
    hints=[
        "Collect the terms of the exponent that hold x. With y fixed, the rest is a constant.",
        "Given y, x is exponential with the rate 1 + c y, and likewise y given x. NumPy's "
        "rng.exponential takes 1 / rate. The draw of y must use the x that was just drawn.",
        'Reread Chapter 23, "The Gibbs sampler".',
    ],
)
GIBBS_GAP = 0.5
SWEEP = (
    "Each coordinate needs a fresh random number, and its rate given the latest value of the "
    "other. NumPy takes 1 / rate."
)
CONDITIONALS = {
    "x": "Draw x first. What is its rate, given y? NumPy takes 1 / rate.",
    "y": "Draw y given the x of this sweep, not of the one before.",
}


def quantile_of_margin(level, c):
    """Either margin has a density proportional to exp(-x) / (1 + c x)."""
    beyond = (1 - level) * special.exp1(1 / c)
    return optimize.brentq(lambda x: special.exp1(1 / c + x) - beyond, 0, 20)


@gibbs.part(points=1.8)
def the_sweeps(cases, gibbs_chain):
    def run(rng, n, c, start):
        """The chain, and the rate with which each entry should have been drawn."""
        chain = grading.result_of(gibbs_chain, (n, c, start), shape=(n, 2), rng=rng).astype(float)
        return chain, 1 + c * np.column_stack([np.append(start[1], chain[:-1, 1]), chain[:, 0]])

    def scaled(rng, size, c=4, start=(1.0, 1.0)):
        """Each draw times its rate. These are independent Exp(1) draws if the chain is right."""
        return np.multiply(*run(rng, size, c, start))

    with grading.by_hand("gibbs"):
        grading.check_rng(gibbs_chain, (4, (1.0, 1.0)), size=20)
    far = cases.number(20, 50), cases.number(20, 50)
    for n, c, start in [
        (40_000, 4, (50.0, 50.0)),
        (10_000, cases.number(0.5, 3), far),
        (10_000, 30, (0.01, far[1])),
        (3_000, 0, (far[0], 0.01)),
    ]:
        call = f"gibbs_chain(rng, {n}, {c}, {start})"
        chain, rates = run(cases.rng, n, c, start)
        for name, draws, rate in zip("xy", chain.T, rates.T, strict=True):
            hint = CONDITIONALS[name]
            if c:
                shares = {quantile_of_margin(level, c): level for level in (0.5, 0.2, 0.8)}
                check_long_run(call, name, draws, shares, GIBBS_GAP, SWEEP)
            check_sample(call, f"{name}_times_its_rate", draws * rate, stats.expon(), hint=hint)
            if c:
                low, high = quantile_of_margin(0.001, c), quantile_of_margin(0.999, c)
                for tail, hits, chances in [
                    (f"below {low:.3g}", draws < low, -np.expm1(-rate * low)),
                    (f"above {high:.3g}", draws > high, np.exp(-rate * high)),
                ]:
                    seen = f"{hits.sum()} sweeps with {name} {tail}"
                    expected = f"about {chances.sum():.0f}"
                    cause = "Is a tail missing, because extreme values are clipped or drawn again?"
                    require(plausible(hits, chances), call, seen, expected, cause)

    case = cases.number(5, 20), (cases.number(0.01, 0.1), far[1])
    firsts = np.vstack([scaled(cases.rng, 1, *case) for _ in range(300)])
    call, hint = f"gibbs_chain(rng, 1, {case[0]}, {case[1]})", "A row follows a sweep from start."
    for name, draws in zip("xy", firsts.T, strict=True):
        check_sample(call, f"first_{name}_times_its_rate", draws, stats.expon(), hint=hint)
    named("gibbs_chain(rng, size, 4, (1.0, 1.0)): draws_times_their_rates", scaled)
    grading.check_independence(scaled, size=3_000, columns=2)


@gibbs.part(points=0.2)
def the_mean_of_x(cases, mean_of_x):
    def moment(power):
        return integrate.quad(lambda x: x**power * math.exp(-x) / (1 + 4 * x), 0, math.inf)[0]

    grading.check_number(
        mean_of_x,
        grading.conceal(moment(1) / moment(0)),
        name="mean_of_x",
        tolerance=0.025,
        hint="Average the first column of a long chain with c = 4.",
    )


# 10. Investigation: the shortest tour

tour = grading.Exercise(
    "tour",
    hints=[
        "Keep two states apart: the one that the chain is in, and the cheapest so far. From which "
        "does it propose, and which does it return?",
        "With rise = cost(proposal) - cost(state), move if rise <= 0 or rng.random() < "
        "math.exp(-rise / T). Testing rise <= 0 first keeps exp from overflowing when T is tiny.",
        'Reread Chapter 23, "Simulated annealing".',
    ],
)
HEIGHTS = np.array([2, 3, 4, 5, 0, 7, 1, 1])  # of eight places on a ring
RING_GAP = 0.1  # at a temperature of 4


def search(rng, annealed, temperatures, costs, start, as_state=int):
    """Run a search on the ring, and check all that is not a matter of chance.

    `neighbour` notes each state that it is asked about, and so shows the whole chain. Returns the
    places, and for each step but the last the rise that was offered and whether the chain moved.
    """
    asked = []

    def place(state):
        return state if isinstance(state, int) else int(np.ravel(state)[0])

    def cost(state):
        return costs[place(state)]

    def neighbour(rng, state):
        asked.append((place(state), (place(state) + (1 if rng.random() < 0.5 else -1)) % 8))
        return as_state(asked[-1][1])

    best = grading.result_of(annealed, (temperatures, cost, neighbour, as_state(start)), rng=rng)
    n, costs = len(temperatures), np.array(costs)
    call = f"annealed with {n:,} temperatures, on a ring with the costs {costs.tolist()}"
    cause = "Call `neighbour` once at each temperature."
    require(len(asked) == n, call, f"{len(asked):,} proposals", f"{n:,}", cause)
    places, offers = np.transpose(asked)
    moved, rises = places[1:] == offers[:-1], (costs[offers] - costs[places])[:-1]
    linked = places[0] == start and np.all(moved | (places[1:] == places[:-1]))
    expected = "one from `start`, and then each from the state that the last step left"
    cause = "Propose from the current state, not the best, and keep it after a rejection."
    require(linked, call, "a proposal from another state", expected, cause)
    cause = "Measure the rise from the current state, not the best. Is its sign right?"
    seen = "a rejection of a proposal that costs no more than the current state"
    require(moved[rises <= 0].all(), call, seen, "a move to it", cause)

    # A proposal that is cheaper than every state so far is always accepted.
    least = min(costs[start], costs[offers].min())
    found = [i for i in {start, *offers.tolist()} if np.array_equal(best, as_state(i))]
    cause = "Is the last state returned, or a cost? Return the cheapest state, which may be start."
    worth = f"costs {costs[found[0]]}" if found else "is no state that was visited"
    seen = f"the result {best!r:.60}, which {worth}"
    expected = f"the cheapest state visited, which costs {least}"
    require(found and costs[found[0]] == least, call, seen, expected, cause)
    return call, places, rises, moved


def check_climbs(call, temperatures, rises, moved):
    """Uphill moves must be as frequent as they should be, for each rise and when hot and cold."""
    chances = np.exp(-rises.clip(0) / temperatures)
    hot = temperatures >= np.sqrt(temperatures.min() * temperatures.max())
    groups = {"rises": rises > 0}
    groups["rises at the higher temperatures"] = (rises > 0) & hot
    groups["rises at the lower temperatures"] = (rises > 0) & ~hot
    groups |= {f"rises of {r:g}": rises.round(6) == r for r in np.unique(rises[rises > 0].round(6))}
    cause = "Take the rise from the current state, not the best, and divide it by this step's T."
    if not moved[rises > 0].any():
        cause = "The search never goes uphill, so it cannot leave a dip."
    elif moved.all():
        cause = "Every proposal is accepted. Is the sign of the rise right?"
    elif plausible(moved, np.exp(-rises.clip(0) / temperatures[0])) and not hot.all():
        cause += " It may be that the temperature never falls."
    for name, these in groups.items():
        seen = f"{moved[these].sum():,} of {these.sum():,} {name} were accepted"
        expected = f"about {chances[these].sum():,.0f}"
        require(plausible(moved[these], chances[these]), call, seen, expected, cause)


@tour.part(points=1.8)
def the_search(cases, annealed):
    def places_visited(rng, size):
        return search(rng, annealed, np.full(size, 4.0), HEIGHTS.tolist(), 5)[1]

    with grading.by_hand("anneal"):
        grading.check_rng(named("annealed: places_visited", places_visited), size=30)
    unit, floor = cases.choice([0.25, 0.5, 2, 3]), cases.integer(1, 100)
    costs = (unit * (floor + HEIGHTS)).tolist()
    for temperatures in [
        unit * np.geomspace(8, 0.25, 10_000),
        np.tile([30, cases.number(0.5, 2) * unit], 2_500),
        np.full(100, 1e-9),
    ]:
        call, _, rises, moved = search(cases.rng, annealed, temperatures, costs, 5)
        check_climbs(call, temperatures[:-1], rises, moved)

    # Costs below zero, which differ by thousandths.
    small, temperatures = (HEIGHTS - cases.integer(8, 20)) / 1_000, np.full(3_000, 0.002)
    call, _, rises, moved = search(cases.rng, annealed, temperatures, small.tolist(), 5)
    check_climbs(call, temperatures[:-1], rises, moved)

    # At a constant temperature, a chain from the highest place settles into the weights.
    temperatures, weights = np.full(30_000, 4.0 * unit), np.exp(-HEIGHTS / 4)
    call, places, rises, moved = search(cases.rng, annealed, temperatures, costs, 5)
    shares = {costs[i]: weights[HEIGHTS[i] >= HEIGHTS].sum() / weights.sum() for i in range(8)}
    cause = "At a constant temperature the search is a Metropolis chain. Does it change its rule?"
    check_long_run(call, "the cost", np.take(costs, places), shares, RING_GAP, cause)
    check_climbs(call, temperatures[:-1], rises, moved)

    # Short searches, with states of each kind, show what is returned and how a search begins.
    kinds, firsts = [int, lambda i: (i, 0), lambda i: np.array([i, 0])], []
    for trial in range(400):
        temperatures = np.full([1, 2, 2, 2, 6][trial % 5], 2.0 * unit)
        start = cases.integer(0, 7)
        _, _, rises, moved = search(
            cases.rng, annealed, temperatures, costs, start, kinds[trial % 3]
        )
        firsts += zip(rises[:1], moved[:1], strict=True)
    rises, moved = map(np.array, zip(*firsts, strict=True))
    check_climbs("the first steps of annealed", np.full(len(rises), 2.0 * unit), rises, moved)


@tour.part(points=0.2)
def the_shortest(cases, shortest):
    grading.check_number(
        shortest,
        grading.conceal(325.4),  # the lab's tests find it by dynamic programming
        name="shortest",
        tolerance=0.05,
        hint="Take the best of several runs, and include the leg back to the first town.",
    )
