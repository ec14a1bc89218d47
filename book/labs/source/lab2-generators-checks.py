"""The checks and hints of Lab 2. This file gives the answers away."""

import itertools
import math

import numpy as np
from scipy import stats

from mclab import grading


def check_typed(name, answer, exact, hint, mistakes=None, tolerance=None):
    """Check a typed number, and keep the right one out of the feedback."""
    grading.check_number(
        answer, grading.conceal(exact), name=name, tolerance=tolerance, mistakes=mistakes, hint=hint
    )


def state(a, c, m, seed, steps):
    """An LCG's state after so many steps, from the sum of a geometric series."""
    series = steps if a == 1 else (pow(a, steps, (a - 1) * m) - 1) // (a - 1)
    return (pow(a, steps, m) * seed + c * series) % m


def period(a, c, m, seed=1):
    """The number of steps that bring a small LCG back to its seed, or 0 if none do."""
    s = seed
    for steps in range(1, m + 1):
        s = (a * s + c) % m
        if s == seed:
            return steps
    return 0


def draw_lcg(cases, least, most):
    """Python ints (a, c, m, seed), with least <= m <= most, for an LCG that never sticks."""
    m = cases.integer(least, most)
    while True:
        a, c, seed = (cases.integer(2, m - 1) for _ in range(3))
        if math.gcd(a, m) == 1 and (a * seed + c) % m != seed:
            return a, c, m, seed


OVERFLOW = (
    "Small cases work, so suspect overflow or rounding. NumPy's integers have only 64 bits, and "
    "floats only 53. Keep every state and constant in a Python int."
)

# 1. A generator and its portrait

toy = grading.Exercise(
    "toy",
    hints=[
        "Keep one whole number, the state. Each round first steps it, and then stores state / m. "
        "For the plot, what are the 299 pairs of neighbours?",
        "plt.plot(u[:-1], u[1:], '.') is the lag plot, and len(set(u)) counts the different "
        "values. If 76 q leaves the remainder 1, then q u[i + 1] - u[i] is always a whole number. "
        "Each value that it takes is one line.",
        'Reread Chapter 5, "The linear congruential generator" and '
        '"Exercise 5.1: A toy generator".',
    ],
)


@toy.part(points=1.8)
def the_uniforms(cases, uniforms):
    for n, (a, c, m, seed) in [
        (4, (20, 0, 53, 21)),
        (4, (5, 7, 16, 1)),
        (cases.integer(5, 12), draw_lcg(cases, 20, 1_000)),
        (1, (1, 1, 2, 0)),
        (6, (14, 99, 100, 99)),
        (20, (5, 7, 16, 1)),  # through the state 0, and past the end of the cycle
        (300, draw_lcg(cases, 1_000, 2**31)),
        (cases.integer(20, 299), draw_lcg(cases, 2**40, 2**50)),
        (cases.integer(3, 12), draw_lcg(cases, 2**60, 2**61)),
        (3, (10**18 + 3, 7, 2**61, 2**61 - 1)),
    ]:
        u = np.array([state(a, c, m, seed, i) / m for i in range(n + 1)])
        grading.check_value(
            uniforms,
            u[1:],
            (n, a, c, m, seed),
            tolerance=1e-6,
            mistakes={
                "Those are the states. What turns a state into a uniform?": u[1:] * m,
                "The seed is not an output. Take a step first.": u[:-1],
                "Does each step start again from the seed?": np.full(n, u[1]),
                "Is the increment left out?": [pow(a, i + 1, m) * seed % m / m for i in range(n)],
            },
            hint=OVERFLOW if m > 2**26 else "",
        )


@toy.part(points=0.1)
def the_dots(cases, dots):
    mistakes = {
        "That is the number of pairs. Many are drawn on top of each other.": 299,
        "That needs a primitive root. Is 76 one? Count the different values.": 100,
    }
    hint = "Each value has one successor, so count the different values."
    check_typed("dots", dots, period(76, 0, 101, 21), hint, mistakes)


@toy.part(points=0.1)
def the_lines(cases, lines):
    hint = "Plot dots, not a joined line, and look for the widest empty strips between them."
    check_typed("lines", lines, 4, hint)


# 2. Predict, then run

periods = grading.Exercise(
    "periods",
    hints=[
        "Sort the generators first. Is there an increment? If not, is the modulus a prime or a "
        "power of two? Each kind has its own rule.",
        "With an increment, use Hull–Dobell. The last digit is itself an LCG, with m = 10. With "
        "none, the period is the first n for which aⁿ mod m is 1, and divides every other such n. "
        "A sum repeats when both its parts do.",
        'Reread Chapter 5, "Predicting the period" and "Weak low bits", and Chapter 6, '
        '"Adding generators".',
    ],
)


@periods.part(points=0.4)
def the_decimal_period(cases, decimal_period):
    mistakes = {"With an increment, 0 can be a state like any other.": 999}
    hint = "Go through the three Hull–Dobell conditions."
    check_typed("decimal_period", decimal_period, period(81, 7, 1000), hint, mistakes)


@periods.part(points=0.4)
def the_digit_period(cases, digit_period):
    hint = "The last digit is the state modulo 10, and 10 divides m. Reduce a and c too."
    check_typed("digit_period", digit_period, period(81, 7, 10), hint)


@periods.part(points=0.4)
def the_binary_period(cases, binary_period):
    mistakes = {
        "Full period needs an increment. Can a state here ever be even?": 4096,
        "A period of m - 1 needs a prime modulus.": 4095,
        "Not even all the odd states occur. What is each one modulo 4?": 2048,
    }
    hint = "The modulus is a power of two, and c = 0. What is a mod 8?"
    check_typed("binary_period", binary_period, period(77, 0, 4096), hint, mistakes)


@periods.part(points=0.4)
def the_prime_period(cases, prime_period):
    mistakes = {"A prime modulus is not enough. Is 2 a primitive root?": 46}
    hint = "After n steps the state is 2**n % 47. When is that first 1?"
    check_typed("prime_period", prime_period, period(2, 0, 47), hint, mistakes)


@periods.part(points=0.4)
def the_sum_period(cases, sum_period):
    first, second = period(81, 7, 1000), period(77, 0, 4096)
    mistakes = {
        "That is the product. The two periods have a common factor.": first * second,
        "That comes from the moduli. Use the periods.": math.lcm(1000, 4096),
    }
    hint = "When are both generators first back at their seeds together?"
    check_typed("sum_period", sum_period, math.lcm(first, second), hint, mistakes)


# 3. RANDU and its cousin

planes = grading.Exercise(
    "planes",
    hints=[
        "u[:-2], u[1:-1] and u[2:] hold the first, middle and last number of every triple. For "
        "the cousin, which number close to a is a power of two?",
        "The weight h[j] multiplies the slice u[j : j + n - d + 1]. For the cousin, m divides "
        "(a + 5)². Expand that square, and remember that multiplying a state by a steps it once.",
        'Reread Chapter 5, "The numbers fall in planes" and "Exercise 5.3: A slice of RANDU".',
    ],
)


@planes.part(points=1.6)
def the_combination(cases, combination):
    def drawn(n, d):
        weights = (cases.integer(1, 99) * cases.choice([-1, 1]) for _ in range(d))
        return cases.rng.integers(0, 1000, n) / 1000, tuple(weights)

    six = np.array([0.1, 0.2, 0.4, 0.8, 0.5, 0.3])
    for u, h in [
        *[(six, h) for h in [(9, -6, 1), (2, 0, 1), (-99, 99), (1, -2, 1), (0, 3, 0)]],
        *[drawn(n, d) for n, d in [(cases.integer(6, 12), 4), (5, 1), (3, 3), (1, 1), (200, 8)]],
        drawn(cases.integer(13, 199), cases.integer(5, 7)),
    ]:
        windows = np.lib.stride_tricks.sliding_window_view(u, len(h))
        grading.check_value(
            combination,
            windows @ h,
            (u, h),
            tolerance=1e-6,
            mistakes={
                "The weights are reversed. The first goes with the oldest u.": windows @ h[::-1]
            },
            hint="Return the sums as they are, unrounded: these u are not from RANDU.",
        )


@planes.part(points=0.1)
def the_stripes(cases, stripes):
    mistakes = {"The cube has that many planes, but not all of them meet this slice.": 15}
    hint = "Select on the middle number, and plot the other two. Look in the corners too."
    check_typed("stripes", stripes, 10, hint, mistakes)


SQUARE = "Which number near a has a square that m divides? Expand that square."


@planes.part(points=0.1)
def the_first_weight(cases, h1):
    check_typed("h1", h1, 5**2, SQUARE, {"That weight is RANDU's.": 9})


@planes.part(points=0.1)
def the_second_weight(cases, h2):
    check_typed("h2", h2, 2 * 5, SQUARE, {"That weight is RANDU's.": -6})


@planes.part(points=0.1)
def the_cousins_planes(cases, cousin_planes):
    hint = "Each u is strictly between 0 and 1. Between which limits does that put the sum?"
    check_typed("cousin_planes", cousin_planes, (25 + 10 + 1) - 1, hint)


# 4. Find the bugs

bug = grading.Exercise(
    "bug",
    hints=[
        "Does every seed matter to the first function? Change them one at a time. Does the second "
        "agree with a generator that you know to have full period?",
        "Read the four steps of the loop letter by letter. Then hold the second function against "
        "the Hull–Dobell theorem, condition by condition: the same slip is made twice.",
        'Reread Chapter 6, "Adding generators", and Chapter 5, "With an increment".',
    ],
)
MULTIPLIERS = [11600, 47003, 23000, 33000]
MODULI = [2147483579, 2147483543, 2147483423, 2147483123]


@bug.part(points=1)
def the_generator(cases, wichmann_hill):
    for seeds, n in [
        ([1, 2, 3, 4], 3),
        ([cases.integer(1, m - 1) for m in MODULI], 3),
        ([cases.integer(1, m - 1) for m in MODULI], cases.integer(4, 199)),
        ([cases.integer(1, m - 1) for m in MODULI], 200),
        ([m - 1 for m in MODULI], 5),
        ([1, 1, 1, 1], 1),
    ]:
        parts = list(zip(MULTIPLIERS, MODULI, seeds, strict=True))
        states = np.array([[state(a, 0, m, s, i + 1) for a, m, s in parts] for i in range(n)])
        slipped = states.copy()
        slipped[:, 1] = MULTIPLIERS[1] * states[:, 0] % MODULI[1]
        exact, printed = ((each / MODULI).sum(axis=1) % 1 for each in (states, slipped))
        grading.check_value(
            wichmann_hill,
            exact,
            (seeds, n),
            tolerance=1e-6,
            mistakes={"The second seed has no effect. What is y computed from?": printed},
            hint="Compare with the printed constants. The products overflow 32-bit integers, "
            "so keep the states in Python ints.",
        )


def near_misses(cases, twos):
    """An LCG of full period whose m has so many factors of 2, then each condition broken alone."""
    p, q = cases.rng.choice([3, 5, 7, 11], 2, replace=False).tolist()
    m, step = 2**twos * p * p * q, 2 ** min(twos, 2) * p * q
    c = cases.choice([c for c in range(1, m) if math.gcd(c, m) == 1])
    a = 1 + step * cases.integer(1, m // step - 1)
    yield (a, c, m), "All three conditions hold here. Which one does your function deny?"
    for prime in [p, q, 2] if twos else [p, q]:
        yield (a, c * prime % m, m), "Have c and m a common factor?"
        divisor = 4 if prime == 2 and twos >= 2 else prime
        yield (1 + step // prime, c, m), f"Here {divisor} divides m. What else must it divide?"


@bug.part(points=1)
def the_full_period(cases, has_full_period):
    for (a, c, m), advice in [
        ((5, 7, 16), "In conditions 2 and 3 of Hull–Dobell, which number is divided?"),
        ((4, 1, 16), "This one soon sticks at 5. Which number must 2 and 4 divide?"),
        ((21, 3, 100), "The modulus need not be a power of two."),
        ((11, 3, 100), "Here 4 divides m. What else must it divide?"),
        ((21, 15, 100), "Have c and m a common factor?"),
        ((7, 5, 18), "The condition on 4 applies only when 4 divides m."),
        ((13, 7, 360), "Every prime of m counts, and 360 has three."),
        ((61, 7, 360), "Only the primes of m count, and 4, not their higher powers."),
        ((3, 0, 7), "The period is m - 1 here, and the task asks for m."),
        ((3, 1, 7), "A prime modulus is its own prime factor."),
        ((5, 1, 4 * 2477), "Every prime of m counts, however large."),
        *[(edge, "") for edge in [(1, 1, 2), (1, 0, 2), (3, 1, 4), (9_981, 9_999, 10_000)]],
        *[case for twos in range(4) for case in near_misses(cases, twos)],
    ]:
        grading.check_value(has_full_period, period(a, c, m) == m, (a, c, m), hint=advice)


# 5. Six more records

dice = grading.Exercise(
    "dice",
    hints=[
        "Lay the two records side by side. If the first 1 stands beside a 5, what must every other "
        "1 stand beside? And may any other face stand beside a 5?",
        "Try all 720 renamings in itertools.permutations(range(1, 7)), against `second` and "
        "against second[::-1]. For `power`, the number of sixes is binomial, and "
        "stats.binom.sf(k, n, p) is the probability of more than k.",
        'Reread Chapter 7, "How a test works".',
    ],
)


def pattern(throws):
    """Where each throw's face first came up. Renaming the faces leaves this as it is."""
    return [list(throws).index(face) for face in throws]


def disguises(cases, length):
    """Pairs of records, in which the first shows each face twice or more, with some advice."""
    extra = cases.rng.integers(1, 7, length - 12)
    first = cases.rng.permutation([*range(1, 7), *range(1, 7), *extra])
    second = 1 + cases.rng.permutation(6)[first - 1]
    for way in (1, -1):
        yield first, second[::way], "Try every renaming, on the second record and on its reverse."
        merged = np.where(second == second[0], second[0] % 6 + 1, second)[::way]
        yield first, merged, "Two faces may not be given the same name."
        yield merged, first, "One face may not be given two names."
        for place in (0, cases.integer(1, length - 2), length - 1):
            spoilt = second.copy()
            spoilt[place] = spoilt[place] % 6 + 1
            yield first, spoilt[::way], "All the throws fit but one, and every throw must fit."


@dice.part(points=2.7)
def the_disguise(cases, is_disguise):
    for first, second, advice in [
        ("1123456", "6654321", "Each face is taken from 7, and nothing is reversed."),
        ("1123456", "2234561", "Any renaming is allowed, not only taking from 7."),
        ("1123456", "3516244", "Read the second record backwards."),
        ("1123456", "1234156", "The counts match, but the places must match too."),
        ("1123456", "1523416", "Either the whole record is reversed, or none of it."),
        ("1123456", "6644321", "Two faces may not be given the same name."),
        ("6644321", "1123456", "One face may not be given two names."),
        ("2552225", "6116661", "A short record need not show every face."),
        ("12345612", "23456124", "Every throw must fit, to the very last."),
        ("1123456", "1123456", "A face may keep its name."),
        ("3", "5", "Any face can be renamed as any other."),
        *disguises(cases, cases.integer(12, 49)),
        *disguises(cases, 50),
        ("1123456", "1234561", "A record may be reversed, but not rotated."),
    ]:
        pair = [np.array(list(throws), dtype=int) for throws in (first, second)]
        exact = pattern(first) in (pattern(second), pattern(second[::-1]))
        grading.check_value(is_disguise, exact, pair, hint=advice)


@dice.part(points=0.1)
def the_twins(cases, twins):
    letters = sorted(letter for letter in str(twins).upper() if letter.isalpha())
    grading.check_choice(
        "".join(letters) if len(letters) == 2 else twins,
        "BE",
        options=["".join(pair) for pair in itertools.combinations("ABCDEF", 2)],
        name="twins",
        hint="Try is_disguise on all 15 pairs. itertools.combinations(records, 2) lists them.",
    )


@dice.part(points=0.1)
def the_power(cases, power):
    sixes = stats.binom(50, 1 / 4)
    mistakes = {
        "That leaves out exactly 14 sixes. SciPy's sf(k) is P(X > k).": sixes.sf(14),
        "That is for the fair die.": stats.binom.sf(13, 50, 1 / 6),
        "That is the probability of exactly 14 sixes.": sixes.pmf(14),
        "That is the probability that the loaded die escapes.": sixes.cdf(13),
    }
    hint = "The number of sixes is binomial. Use stats.binom, not a simulation."
    check_typed("power", power, sixes.sf(13), hint, mistakes, tolerance=0.001)


@dice.part(points=0.1)
def what_is_settled(cases, settled):
    hint = "Suppose that your claim is false. How surprising would these records then be?"
    grading.check_choice(settled, "B", name="settled", hint=hint)


# 6. A test of your own

crossings = grading.Exercise(
    "crossings",
    hints=[
        "Each number after the first makes a crossing or does not, whatever came before. How many "
        "such trials are there, and which distribution counts their successes?",
        "With high = u >= 0.5, the crossings are where high[1:] != high[:-1]. C is binomial, with "
        "n - 1 trials and probability 1/2. In SciPy, P(C ≤ k) is cdf(k) and P(C ≥ k) is sf(k - 1).",
        'Reread Chapter 7, "How a test works" and "Runs and gaps".',
    ],
)


def tails(k, trials):
    """P(C ≤ k) and P(C ≥ k), for the number of heads in so many tosses of a fair coin."""
    ways = [math.comb(trials, heads) for heads in range(trials + 1)]
    return sum(ways[: k + 1]) / 2**trials, sum(ways[k:]) / 2**trials


def outcome(k, trials):
    return k, min(1, 2 * min(tails(k, trials)))


def with_crossings(cases, n, k):
    """An array of n numbers from 0 to 0.999, made to have k crossings."""
    changes = [cases.integer(0, 1), *(cases.rng.permutation(n - 1) < k)]
    return (500 * (np.cumsum(changes) % 2) + cases.rng.integers(0, 500, n)) / 1000, k


@crossings.part(points=1.8)
def the_test(cases, crossing_test):
    n = cases.integer(30, 60)
    sizes = [(n, n // 2 - cases.integer(2, 6)), (200, cases.integer(103, 115))]
    for sample, k in [
        ([0.1, 0.7, 0.8, 0.3, 0.2, 0.4, 0.45, 0.05, 0.15, 0.35], 2),
        ([0.1, 0.9, 0.2, 0.8, 0.3, 0.6, 0.7, 0.4, 0.95, 0.05, 0.55], 9),
        ([0.2, 0.5, 0.3, 0, 0.499], 2),
        ([0.9, 0.5, 0.5, 0.999, 0.501, 0.6], 0),
        *[with_crossings(cases, *size) for size in [*sizes, (8, 0), (9, 8), (2, 0), (2, 1)]],
    ]:
        u, trials = np.array(sample), len(sample) - 1
        lower, upper = tails(k, trials)
        steps = np.diff(1 * (u >= 0.5)).tolist()
        # Where two slips give the same result, the feedback names the first.
        mistakes = {
            "A p-value cannot exceed 1.": (k, 2 * min(lower, upper)),
            "That is one tail. Double it.": (k, min(lower, upper)),
            "How many pairs of neighbours do n numbers have?": outcome(k, trials + 1),
            "The lower tail includes k itself.": (k, min(1, 2 * (1 - upper), 2 * upper)),
            "The upper tail includes k itself. SciPy's sf(k) is P(C > k).": (
                (k, min(1, 2 * lower, 2 * (1 - lower)))
            ),
            "Too many crossings are suspicious too. Is the upper tail left out?": (
                (k, min(1, 2 * lower))
            ),
            "Exactly 1/2 counts as high.": outcome(int(np.diff(u > 0.5).sum()), trials),
            "Crossings count in both directions.": outcome(steps.count(1), trials),
            "Do the crossings up and down cancel? Count each as 1.": (
                outcome(abs(sum(steps)), trials)
            ),
            "That counts the stretches, not the crossings between them.": outcome(k + 1, trials),
        }
        grading.check_value(
            crossing_test,
            outcome(k, trials),
            (u,),
            tolerance=1e-4,
            names=["crossings", "p-value"],
            mistakes=mistakes,
            hint="Mark each number high or low, against 1/2. The count of changes is binomial.",
        )


@crossings.part(points=0.1)
def the_fewest(cases, fewest):
    exact = next(k for k in range(50) if outcome(k, 49)[1] > 0.05)
    hint = "Print p for each k from 10 to 25. Remember that it is twice the smaller tail."
    check_typed("fewest", fewest, exact, hint)


@crossings.part(points=0.1)
def the_lesson(cases, lesson):
    hint = "Print the three results. Does squeezing move any number across 1/2?"
    grading.check_choice(lesson, "C", name="lesson", hint=hint)


# 7. One stream, many workers

workers = grading.Exercise(
    "workers",
    hints=[
        "Worker k, counting from 0, starts k * length steps after the seed. Two steps of an LCG "
        "are one step of another: what are its multiplier and its increment?",
        "a, c = a * a % m, (a * c + c) % m doubles the step. Go through the binary digits of the "
        "distance: take the current step where the digit is 1, and double it after every digit.",
        'Reread Chapter 8, "Jumping ahead".',
    ],
)


class Watched(int):
    """A modulus that stops a method which would never finish the longest jump."""

    uses = 0

    def __rmod__(self, number):
        self.uses += 1
        if self.uses > 5_000:
            raise grading.CheckFailed(
                "Your function walks: worker_seeds took over 5,000 remainders to jump 10,000 "
                "steps, where a few dozen will do. Double the step, as in Chapter 8."
            )
        if abs(number) > 2**10_000:
            raise grading.CheckFailed(
                "A number in worker_seeds has grown to thousands of digits. Reduce modulo m after "
                "each product, and write pow(a, k, m) for a**k % m."
            )
        return number % int(self)


def other_plans(a, c, m, seed, count, length):
    places = [k * length for k in range(count)]
    powers = [pow(a, steps, m) for steps in places]
    return {
        "The first worker starts from the seed itself.": (
            [state(a, c, m, seed, steps + length) for steps in places]
        ),
        "Is the increment left out of the jump?": [power * seed % m for power in powers],
        "Adding to a seed does not move it along the cycle.": [seed + steps for steps in places],
        "A power reduced modulo m cannot then be divided by a - 1.": (
            [(power * seed + c * ((power - 1) // (a - 1))) % m for power in powers]
        ),
        "Each jump is one step too long.": (
            [state(a, c, m, seed, k * (length + 1)) for k in range(count)]
        ),
    }


@workers.part(points=1.8)
def the_seeds(cases, worker_seeds):
    small = "Walk this case, and print the states. Does your doubling change c as well?"
    laps = "This jump goes round the cycle many times, and the period need not be m or m - 1."
    # The watched cases come before the long ones, so that a walk fails instead of hanging.
    for (a, c, m, seed), count, length in [
        ((21, 3, 1000, 2), 4, 13),
        (draw_lcg(cases, 100, 10_000), cases.integer(3, 7), cases.integer(2, 40)),
        ((2, 15, 19, 0), 8, 1),
        ((14, 3, 100, 99), 3, 16),
        ((15, 7, 16, 5), 1, 5),
        ((16807, 0, Watched(2**31 - 1), 1), 4, 10_000),
        (draw_lcg(cases, 2**60, 2**61), 2, cases.integer(3, 12)),
        ((69069, 1, Watched(2**32), 5), 3, 10_000),
        (draw_lcg(cases, 2**40, 2**61), cases.integer(3, 8), cases.integer(10**12, 10**15)),
        ((10**18 + 5, 7, 2**61, 1), 3, 10**15),
        ((6, 5, 17 * 59, 2), 3, 10**15),
    ]:
        plain = (a, c, int(m), seed)
        grading.check_value(
            worker_seeds,
            [state(*plain, k * length) for k in range(count)],
            (a, c, m, seed, count, length),
            mistakes=other_plans(*plain, count, length),
            hint=OVERFLOW + " Divide with //." if m > 10_000 else laps if length > 100 else small,
        )


@workers.part(points=0.2)
def the_different_values(cases, different):
    mistakes = {
        "The seeds differ, but how far apart are they on the cycle?": 8000,
        "The streams are not quite copies. Where does the last one end?": 1000,
    }
    hint = "Write out the states that each of 3 workers reaches in 4 steps."
    check_typed("different", different, 1000 + 8 - 1, hint, mistakes)


# 8. Investigation: two trains

trains = grading.Exercise(
    "trains",
    hints=[
        "Write one day first: draw `passengers` numbers, and count those below 1/2. With a perfect "
        "generator, which distribution would that count have?",
        "One day is np.sum(rng.random(passengers) < 0.5). The exact risk is a binomial tail, from "
        "stats.binom.sf. With the counts in an array `early`, mean(early > 330) estimates one "
        "risk, and the late train carries 600 - early.",
        'Reread Chapter 6, "Working with bits", and Chapter 7, "What passing does not prove".',
    ],
)


@trains.part(points=1.8)
def the_counts(cases, early_counts):
    def early_counts_with_seed(seed, size, passengers):
        return grading.result_of(early_counts, (size, passengers), rng=np.random.default_rng(seed))

    grading.check_method(early_counts, (10,))
    grading.check_rng(early_counts, (10,))
    # The method fixes every count, so comparing them judges the tails and the dependence too.
    for size, passengers in [
        (5, 10),
        (cases.integer(2, 12), cases.integer(31, 599)),
        (12, 1),
        (1, 600),
        (40_000, cases.integer(15, 25)),
        (3_000, 600),  # some day overfills the train, under all but one key in 10⁸
    ]:
        seed = 12345 if passengers == 10 else cases.integer(1, 10**6)
        early = np.random.default_rng(seed).random(size * passengers) < 1 / 2
        exact = early.reshape(size, passengers).sum(axis=1)
        grading.check_value(
            early_counts_with_seed,
            exact,
            (seed, size, passengers),
            mistakes={
                "Those are the late train's passengers.": passengers - exact,
                "A day must take successive numbers. Are rows and columns swapped?": (
                    early.reshape(passengers, size).sum(axis=0)
                ),
            },
            hint="Take exactly one number for each passenger, and go early when it is below 1/2. "
            f"This case is early_counts(np.random.default_rng({seed}), {size}, {passengers}).",
        )


@trains.part(points=0.1)
def the_exact_risk(cases, exact_risk):
    exact = tails(331, 600)[1]
    mistakes = {
        "With exactly 330 passengers, everyone has a seat.": tails(330, 600)[1],
        "That is the risk on either train. Give the early train's alone.": 2 * exact,
    }
    hint = "The count is binomial. Use its exact tail, not a simulation or the normal curve."
    check_typed("exact_risk", exact_risk, exact, hint, mistakes, tolerance=0.00001)


@trains.part(points=0.1)
def the_finding(cases, finding):
    hint = "The late train carries the rest of the 600. Compare each risk with exact_risk."
    grading.check_choice(finding, "D", name="finding", hint=hint)


# 9. Investigation: why?

cause = grading.Exercise(
    "cause",
    hints=[
        "Make the signs first, with np.where. Which is the first i for which i - k is in the "
        "array? The same question tells you how many guilty triples fit into a day.",
        "With x the signs, the three factors are x[k:], x[k - j : -j] and x[:-k]. A day of n "
        "passengers holds n - k triples with the lags j and k, if n > k. The sum for E[D³] meets "
        "each triple once for every order of its three passengers.",
        'Reread Chapter 6, "Working with bits", and Chapter 7, '
        '"Exercise 7.5: A test made to measure".',
    ],
)


def sum_of_triples(u, j, k, first):
    """The sum of the products from i = first on. Each is -1 if it has an odd number of highs."""
    high = (u >= 0.5).tolist()
    return sum((-1) ** (high[i] + high[i - j] + high[i - k]) for i in range(first, len(u)))


@cause.part(points=2.5)
def the_detector(cases, triple_mean):
    def numbers(n, below=1000):
        return cases.rng.integers(0, below, n) / 1000

    twelve = np.array([7, 3, 6, 2, 8, 4, 9, 8, 7, 2, 8, 1]) / 10
    for u, j, k in [
        (twelve, 1, 3),
        (twelve, 1, 2),
        (twelve, 10, 11),
        (np.array([0.499, 0.5, 0]), 1, 2),
        (numbers(50), cases.integer(2, 9), cases.integer(10, 20)),
        (numbers(cases.integer(600, 999)), cases.integer(2, 200), cases.integer(201, 500)),
        (numbers(1_000), cases.integer(1, 598), 599),
        (numbers(1_000, below=500), 147, 250),
    ]:
        total, count = sum_of_triples(u, j, k, k), len(u) - k
        forwards, wrapped = sum_of_triples(u, k - j, k, k), sum_of_triples(u, j, k, 0)
        mistakes = {
            "The signs are swapped: +1 is for u < 1/2, and -1 for the rest.": -total / count,
            "The lags count backwards from i, not forwards.": forwards / count,
            "Divide by the number of triples, not of numbers.": total / len(u),
            "Does an index wrap round to the end of the array?": wrapped / len(u),
        }
        grading.check_value(
            triple_mean,
            total / count,
            (u, j, k),
            tolerance=1e-4,
            mistakes=mistakes,
            hint="Turn the numbers into signs first, with -1 for exactly 1/2. Then i runs from k "
            "to the end of the array.",
        )


SEARCH = "Loop over k below 600 and j below k, and print the pairs with a mean above 0.9."


@cause.part(points=0.1)
def the_shorter_lag(cases, second_j):
    check_typed("second_j", second_j, 2 * 147, SEARCH, {"That is the recurrence's own lag.": 147})


@cause.part(points=0.1)
def the_longer_lag(cases, second_k):
    check_typed("second_k", second_k, 2 * 250, SEARCH, {"That is the recurrence's own lag.": 250})


@cause.part(points=0.1)
def the_third_moment(cases, third_moment):
    triples = (600 - 250) + (600 - 500)
    mistakes = {
        "That counts each triple once. In how many orders does the sum meet it?": triples,
        "Three different passengers can be put in more than three orders.": 3 * triples,
        "Are the triples at the second pair of lags left out?": 6 * (600 - 250),
        "All three passengers must travel on the same day. How many triples fit?": 6 * 2 * 600,
    }
    hint = "Count, rather than simulate. How many i in a day have i - k in that day too?"
    check_typed("third_moment", third_moment, 6 * triples, hint, mistakes)


@cause.part(points=0.1)
def the_largest_safe(cases, largest_safe):
    hint = "How many passengers in a row does the shortest guilty triple span?"
    check_typed("largest_safe", largest_safe, 250, hint)


@cause.part(points=0.1)
def the_cure(cases, cure):
    hint = "Run triple_mean with the lags 147 and 250 on the numbers that this proposal uses."
    grading.check_choice(cure, "A", name="cure", hint=hint)
