"""The checks and hints of Lab 1. This file gives the answers away."""

import itertools
import math

import numpy as np
from scipy import optimize, special, stats

from mclab import grading

# 1. Darts at a new target

darts = grading.Exercise(
    "darts",
    hints=[
        "A dart is two uniform numbers from -1 to 1. What share of the square does the shape fill?",
        "Give each dart a score: 4, the square's area, for a hit and 0 for a miss. The estimate is "
        "the mean score, and its standard error is s / √n, with s the scores' standard deviation.",
        'Reread Chapter 1, "How good is the answer?".',
    ],
)


def law_of_score(power):
    """The mean, the sd and the kurtosis of one dart's score."""
    p = math.gamma(1 + 1 / power) ** 2 / math.gamma(1 + 2 / power)
    return 4 * p, 4 * math.sqrt(p * (1 - p)), 1 / (p * (1 - p)) - 3


@darts.part(points=2)
def the_area(cases, estimate_area):
    grading.check_rng(estimate_area, (2,))
    star, other = cases.number(0.55, 0.95), cases.number(1.1, 3.9)
    for power, n in [
        (2, 10_000),
        (3, 2_000),
        (star, 2_500),
        (other, 2_500),
        (0.5, 2_000),
        (4, 2_000),
    ]:
        area, sd, kurtosis = law_of_score(power)
        grading.check_estimate(
            estimate_area,
            area,
            (power,),
            sd=sd,
            n=n,
            kurtosis=kurtosis,
            mistakes={"That is the share of hits. How large is the square?": area / 4},
            hint="Plot your hits. Do the darts cover the square, and is the shape symmetric?",
        )
    area, sd, kurtosis = law_of_score(other)
    grading.check_scatter(estimate_area, area, (other,), sd=sd, kurtosis=kurtosis)


# 2. A kinder dice game

dice = grading.Exercise(
    "dice",
    hints=[
        "Write one game first. How many different faces does a toss have in each row of the table?",
        "len(set(faces)) is 3, 2 or 1, and pot // 2 rounds down. rng.integers(1, sides + 1, "
        "(size, tosses, 3)) throws all the dice at once, much faster than a call for each toss.",
        'Reread Chapter 1, "Back to the fair".',
    ],
)


def law_of_pot(tosses, sides, pair=0.5, triple=0, rounded=np.floor):
    """The exact law, if a pair and a triple leave the given shares of the pot."""
    sums = [sum(faces) for faces in itertools.permutations(range(1, sides + 1), 3)]
    gain, law = np.bincount(sums, minlength=1) / sides**3, np.ones(1)
    for _ in range(tosses):
        before, law = law, np.convolve(law, gain)
        for share, ways in [(pair, 3 * (sides - 1)), (triple, 1)]:
            left = rounded(share * np.arange(before.size)).astype(int)
            np.add.at(law, left, before * ways / sides**2)
    return dict(enumerate(law))


def other_games(tosses, sides):
    game = (tosses, sides)
    return {
        "Those are chapter 1's rules. A pair now leaves half.": law_of_pot(*game, pair=0),
        "Is a triple treated as a pair?": law_of_pot(*game, triple=0.5),
        "Is the half rounded up?": law_of_pot(*game, rounded=np.ceil),
        "Is the half rounded to the nearest?": law_of_pot(*game, rounded=np.round),
        "The game is one toss short.": law_of_pot(tosses - 1, sides),
        "The game is one toss too long.": law_of_pot(tosses + 1, sides),
        "Is the number of tosses fixed at 10?": law_of_pot(10, sides),
        "Is the number of sides fixed at 6?": law_of_pot(tosses, 6),
        "The highest face never comes up.": law_of_pot(tosses, sides - 1),
    }


@dice.part(points=2.8)
def the_pots(cases, play):
    grading.check_rng(play, (3, 6))
    for game, size in [
        ((3, 6), 30_000),
        ((cases.integer(2, 5), cases.choice([4, 5, 7, 8])), 10_000),
        ((cases.integer(6, 11), cases.integer(3, 10)), 3_000),
        ((1, 3), 2_000),
        ((12, 10), 1_000),
    ]:
        grading.check_law(
            play,
            law_of_pot(*game),
            game,
            size=size,
            mistakes=other_games(*game),
            hint="Print one game. Is the pot a whole number, and does (5, 1, 5) count as a pair?",
        )
    game = (2, cases.integer(4, 10))
    grading.check_independence(play, game, size=4_000)
    grading.check_counts(play, law_of_pot(*game), game)


@dice.part(points=0.2)
def the_chance_of_20(cases, chance_of_20):
    def chance(law):
        return sum(p for pot, p in law.items() if pot >= 20)

    grading.check_number(
        chance_of_20,
        grading.conceal(chance(law_of_pot(10, 6))),
        name="chance_of_20",
        tolerance=0.016,
        mistakes={"That is the chance under chapter 1's rules.": chance(law_of_pot(10, 6, pair=0))},
        hint="Take the share of the games in which the pot is at least 20. Exactly 20 counts.",
    )


# 3. Three means and variances

moments = grading.Exercise(
    "moments",
    hints=[
        "The variance is E(X²) minus the square of E(X). Each is a sum, or an integral.",
        "Adding a constant moves the mean and leaves the variance alone. Multiplying by c "
        "multiplies the mean by c and the variance by c². So start from U(0, 1), and from rate 1.",
        'Reread Chapter 2, "Expectation and variance" and "Location and scale".',
    ],
)
AS_STATED = {"names": ["mean", "variance"], "tolerance": 1e-4, "relative": 1e-3}


@moments.part(points=0.3)
def the_die(cases, die_moments):
    for sides in [6, cases.integer(3, 20), cases.integer(21, 60), cases.integer(61, 99), 1, 2, 100]:
        mean, variance = (sides + 1) / 2, (sides**2 - 1) / 12
        mistakes = {
            "That is a sample variance, with divisor n - 1. Here the law is known.": (
                (mean, sides * (sides + 1) / 12)
            ),
            "Is the last face left out? A range stops before its upper limit.": (
                (sides / 2, sides * (sides - 2) / 12)
            ),
            "That is the mean of the square. What must be taken from it?": (
                (mean, variance + mean**2)
            ),
        }
        grading.check_value(die_moments, (mean, variance), (sides,), mistakes=mistakes, **AS_STATED)


@moments.part(points=0.35)
def the_uniform(cases, uniform_moments):
    drawn = [(cases.number(1, 9), cases.number(1, 19)), (cases.number(-9, -4), cases.number(1, 3))]
    for low, width in [*drawn, (-10, 20), (10, 0.1)]:
        high = round(low + width, 2)
        grading.check_value(
            uniform_moments,
            (low + width / 2, width**2 / 12),
            (low, high),
            mistakes={
                "SciPy's uniform takes a start and a width, not two ends.": (
                    (low + high / 2, high**2 / 12)
                )
            },
            **AS_STATED,
        )


@moments.part(points=0.35)
def the_wait(cases, wait_moments):
    drawn = [(0, cases.number(2, 9)), (cases.number(1, 9), cases.number(0.15, 0.8))]
    for delay, rate in [*drawn, (10, 10), (0, 0.1)]:
        mean, variance = delay + 1 / rate, 1 / rate**2
        mistakes = {
            "The delay is the same every time. Can it add to the variance?": (
                (mean, variance + delay)
            ),
            "Is the delay left out?": (1 / rate, variance),
        }
        grading.check_value(
            wait_moments, (mean, variance), (delay, rate), mistakes=mistakes, **AS_STATED
        )


# 4. A staircase

cdf = grading.Exercise(
    "cdf",
    hints=[
        "Which faces of an ordinary die are at most 2.7? At most 3? At most -1, or 50?",
        "Count the faces from 1 to `sides` that are at most x, and divide by `sides`.",
        'Reread Chapter 2, "The cdf and its quantiles".',
    ],
)


@cdf.part(points=1)
def the_staircase(cases, die_cdf):
    sides = cases.integer(8, 99)
    face = cases.integer(2, 5)
    late, early = round(face + cases.number(0.6, 0.95), 2), round(face + cases.number(0.05, 0.4), 2)
    below, above = cases.number(-200, -2, 1), cases.number(101, 200, 1)
    for case, mistakes in [
        ((4, 6), {"Does F(x) include the value x itself?": 1 / 2, "That is P(X = x).": 1 / 6}),
        ((2.7, 6), {"F is flat between faces.": 0.45, "Can a 3 be at most 2.7?": 1 / 2}),
        ((face, sides), {f"This die has {sides} sides, not 6.": face / 6}),
        ((below, sides), {"F is 0 everywhere below the first face.": math.floor(below) / sides}),
        ((above, sides), {"F stays at 1 after the last face.": math.floor(above) / sides}),
        *[((x, sides), {}) for x in (late, early, -0.5, 0, 0.99, 1, sides - 0.01, sides)],
        *[((x, faces), {}) for faces in (1, 100) for x in (faces - 1, faces, faces + 1)],
    ]:
        grading.check_value(
            die_cdf,
            stats.randint.cdf(case[0], 1, case[1] + 1),
            case,
            tolerance=1e-4,
            mistakes=mistakes,
            hint="Count the faces that are at most x. A probability lies between 0 and 1.",
        )


# 5. The area under a density

area = grading.Exercise(
    "area",
    hints=[
        "What must the whole area under a density be? And how much of it lies outside [0, w]?",
        "An antiderivative of x (w - x) is w x² / 2 - x³ / 3. Before you put a and b into it, move "
        "each that lies outside [0, w] to the nearer end.",
        'Reread Chapter 2, "Densities".',
    ],
)


@area.part(points=0.75)
def the_constant(cases, hump_constant):
    for width in [2, cases.number(0.6, 1.5), cases.number(2.5, 9), 0.5, 10]:
        grading.check_value(
            hump_constant,
            6 / width**3,
            (width,),
            tolerance=1e-4,
            mistakes={"That is the area when c = 1. Which c makes the area 1?": width**3 / 6},
        )


@area.part(points=1.25)
def the_probability(cases, hump_probability):
    for w in [cases.number(2.5, 9), cases.number(0.6, 1.5), 0.5, 10]:
        places = [(0.1, 0.4), (0.5, 0.9), (-1.9, -1.1), (-0.9, -0.1), (1.1, 1.9), (2.1, 2.9)]
        low, high, far_left, left, right, far_right = (
            cases.number(start * w, end * w) for start, end in places
        )
        for a, b in [
            *[(low, high), (left, low), (high, right), (left, right), (right, far_right)],
            *[(far_left, left), (left, 0), (0, w), (w, right), (low, low), (-2 * w, 3 * w)],
        ]:
            exact = stats.beta.cdf([a, b], 2, 2, scale=w) @ [-1, 1]
            ends = np.array([a, b]) / w
            unbounded = (3 * ends**2 - 2 * ends**3) @ [-1, 1]
            grading.check_value(
                hump_probability,
                exact,
                (a, b, w),
                tolerance=1e-4,
                mistakes={
                    "Is c left out?": exact * w**3 / 6,
                    "That is f(b) - f(a), not an area.": 6 / w * ends * (1 - ends) @ [-1, 1],
                    f"The density is 0 to the {'left of 0' if a < 0 else 'right of w'}.": unbounded,
                }
                if exact
                else {},
                hint="Sketch f and shade the area from a to b. Only the part inside [0, w] counts.",
            )


# 6. Find the bugs

bug = grading.Exercise(
    "bug",
    hints=[
        "Call the function twice, with p = 0.2, and print both results. Two things look odd.",
        "See what becomes of the `rng` that is passed in, and which value is paired with p. A good "
        "test must be able to tell p from 1 - p.",
        'Reread Chapter 2, "Mass functions" and "Wrong without a warning".',
    ],
)


@bug.part(points=1.8)
def the_draws(cases, bernoulli):
    grading.check_rng(bernoulli, (0.5,))
    for p in [0.2, cases.number(0.63, 0.66, 3), cases.number(0.002, 0.004, 4), 0, 1]:
        grading.check_law(
            bernoulli,
            {0: 1 - p, 1: p},
            (p,),
            mistakes={"It is the 0 that comes up with probability p.": {0: p, 1: 1 - p}},
        )
    p = cases.number(0.3, 0.7)
    grading.check_independence(bernoulli, (p,))
    grading.check_counts(bernoulli, {0: 1 - p, 1: p}, (p,))


@bug.part(points=0.2)
def the_better_test(cases, better_test):
    grading.check_choice(
        better_test,
        "C",
        name="better_test",
        hint="Run your chosen test on the faulty function. Does each bug change what it reports?",
    )


# 7. A mixed population

mixture = grading.Exercise(
    "mixture",
    hints=[
        "How would you make one individual? There are two random steps.",
        "Draw each individual's group with rng.choice(len(weights), size, p=weights). Then "
        "means[group] and sds[group] hold each individual's own parameters.",
        'Reread Chapter 3, "Exercise 3.2: Means of a mixture".',
    ],
)


def cdf_of_mixture(weights, means, sds):
    return lambda x: special.ndtr((x[:, None] - means) / sds) @ weights


def population(cases, groups):
    """Weights in 64ths, which add up to exactly 1, with means and standard deviations."""
    weights = (2 + cases.rng.multinomial(64 - 2 * groups, cases.rng.dirichlet([2] * groups))) / 64
    means = [cases.number(-15, 15, 1) for _ in range(groups)]
    sds = [cases.number(0.3, 4, 1) for _ in range(groups)]
    return weights, np.array(means), np.array(sds)


@mixture.part(points=2)
def the_population(cases, mixture):
    chapter = tuple(np.array([[0.2, 0.3, 0.5], [0, 6.5, 14.5], [0.5, 1.25, 0.75]]))
    grading.check_rng(mixture, chapter)
    drawn = [(population(cases, k), size) for k, size in [(2, 6_000), (5, 6_000), (1, 25_000)]]
    for case, size in [(chapter, 40_000), *drawn]:
        weights, means, sds = case
        grading.check_law(
            mixture,
            cdf_of_mixture(*case),
            case,
            size=size,
            mistakes={
                "That is a weighted sum of normals. Each draw belongs to just one group.": (
                    stats.norm(weights @ means, np.linalg.norm(weights * sds))
                ),
                "The groups come up equally often. Are the weights used?": (
                    cdf_of_mixture(np.full_like(weights, 1 / len(weights)), means, sds)
                ),
                "Is a variance given where NumPy wants a standard deviation?": (
                    cdf_of_mixture(weights, means, sds**2)
                ),
            },
            hint="Compare the humps in the plot: their places, widths and areas.",
        )
    apart = tuple(np.array([[0.5, 0.5], [-15, cases.number(5, 15)], [0.3, 4]]))
    grading.check_independence(mixture, apart, size=5_000)
    grading.check_independence(mixture, population(cases, 1), size=2_000)
    grading.check_counts(mixture, cdf_of_mixture(*apart), apart)


# 8. Two intervals

intervals = grading.Exercise(
    "intervals",
    hints=[
        "A central share of 0.95 leaves how much in each tail? Both functions need that number.",
        "samples.mean(axis=1) has one mean for each row, and np.quantile takes it from there. "
        "z is stats.norm.ppf at 1 minus one tail's share, and s is sample.std(ddof=1).",
        'Reread Chapter 3, "Confidence intervals".',
    ],
)


def levels(cases):
    return [0.95, cases.number(0.6, 0.9), 0.5, 0.99]


@intervals.part(points=0.9)
def from_many_samples(cases, empirical_interval):
    for level, n in zip(levels(cases), [2, 200, cases.integer(3, 50), 5], strict=True):
        table = cases.rng.gamma(cases.number(1, 2), cases.number(1, 5), (2_000, n))
        means, tails = table.mean(axis=1), np.array([1 - level, 1 + level]) / 2
        exact = np.quantile(means, tails)
        # The definitions of a quantile differ by a rank or two, which far out can be a wide gap.
        leeway = abs(np.quantile(means, tails + np.array([[-2], [2]]) / 2_000) - exact).max()
        grading.check_value(
            empirical_interval,
            exact,
            (table, level),
            tolerance=max(np.ptp(exact) / 100, leeway),
            names=["low", "high"],
            mistakes={
                "Those come from the columns' means. A sample is a row.": (
                    np.quantile(table.mean(axis=0), tails)
                ),
                "Those are quantiles of single draws, not of means.": np.quantile(table, tails),
                "Each tail should hold only half of 1 - level.": (
                    np.quantile(means, [1 - level, level])
                ),
                "That assumes a normal law. Take the means' own quantiles.": (
                    means.mean() + special.ndtri(tails) * means.std()
                ),
            },
        )


@intervals.part(points=0.9)
def from_one_sample(cases, one_sample_interval):
    for level, n in zip(levels(cases), [200, 200, cases.integer(201, 999), 1_000], strict=True):
        sample = cases.rng.gamma(2, cases.number(2, 6), n)
        centre, se = sample.mean(), stats.sem(sample)
        reach = special.ndtri([(1 - level) / 2, (1 + level) / 2]) * se
        grading.check_value(
            one_sample_interval,
            centre + reach,
            (sample, level),
            tolerance=np.ptp(reach) / 100,
            names=["low", "high"],
            mistakes={
                "That uses s, the spread of one draw, as the standard error.": (
                    centre + reach * n**0.5
                ),
                "That divides s by n, not by its square root.": centre + reach / n**0.5,
                "Each tail should hold only half of 1 - level.": (
                    centre + special.ndtri([1 - level, level]) * se
                ),
                "That is the 95% interval. Is `level` used?": centre + np.array([-1.96, 1.96]) * se,
            },
            hint="Print the mean, s, n and z. For a level of 0.95, z is 1.96.",
        )


@intervals.part(points=0.2)
def the_finding(cases, finding):
    grading.check_choice(
        finding,
        "B",
        name="finding",
        hint="Draw the ten intervals under a histogram of the means. Compare widths and places.",
    )


# 9. The lumber mill

mill = grading.Exercise(
    "mill",
    hints=[
        "Set u = 1 - exp(-(t / b)^k), and undo the operations on t one at a time.",
        "The solution is t = b (-ln(1 - u))^(1/k). Each plank needs its own u and its own energy.",
        'Reread Chapter 4, "Exercise 4.2: The lumber mill".',
    ],
)


def cdf_of_cost(energy_mean, energy_sd, scale, shape):
    """The timber's cdf at what is left of x, averaged over a fine grid of energy costs."""
    z = np.linspace(-6, 6, 301)
    chances = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    rest = 3 + energy_mean + energy_sd * z
    return lambda x: -np.expm1(-(((x[:, None] - rest).clip(0) / scale) ** shape)) @ chances


def other_mills(energy_mean, energy_sd, scale, shape):
    energy = (energy_mean, energy_sd)
    return {
        "Is the labour left out?": cdf_of_cost(energy_mean - 3, energy_sd, scale, shape),
        "Is the scale left out?": cdf_of_cost(*energy, 1, shape),
        "The scale is inside the root. Take the root first.": (
            cdf_of_cost(*energy, scale ** (1 / shape), shape)
        ),
        "Is the timber's cost divided by the scale?": cdf_of_cost(*energy, 1 / scale, shape),
        "The energy cost hardly varies. Is it drawn for each plank, with the right sd?": (
            cdf_of_cost(energy_mean, 0, scale, shape)
        ),
    }


@mill.part(points=1.8)
def the_costs(cases, mill_costs):
    ordinary = (0.5, 0.1, 1, 5)
    grading.check_method(mill_costs, ordinary, allow=["normal", "standard_normal"])
    grading.check_rng(mill_costs, ordinary)
    ranges = [(0.2, 2), (0.15, 0.35), (1.3, 1.9), (3, 10)]
    drawn = tuple(cases.number(low, high) for low, high in ranges)
    fixed_price = (2, 0, 2, 2.5)  # the tails are then the timber's alone
    for case, size in [
        *[(case, 30_000) for case in (ordinary, drawn, fixed_price)],
        ((0.2, 0.4, 0.6, 12), 30_000),  # the energy cost is often negative
        ((0.5, 0, 0.6, 12), 3_000),  # the timber varies so little that any other noise shows
    ]:
        grading.check_law(
            mill_costs,
            cdf_of_cost(*case),
            case,
            size=size,
            mistakes=other_mills(*case),
            hint="Look at the three costs one at a time. Does every plank get its own E and T? "
            "Is a negative E kept? Put a T back into its cdf: do you get its uniform again?",
        )
    grading.check_independence(mill_costs, drawn)
    grading.check_counts(mill_costs, cdf_of_cost(*fixed_price), fixed_price)


WINTER = "Use the winter's four parameters, and at least a million planks."


@mill.part(points=0.1)
def the_winter_mean(cases, winter_mean):
    grading.check_number(
        winter_mean,
        grading.conceal(3.6 + stats.weibull_min.mean(3, scale=1.2)),
        name="winter_mean",
        tolerance=0.005,
        mistakes={"That is the mean in an ordinary year.": 4.418169},
        hint=WINTER,
    )


@mill.part(points=0.1)
def the_winter_variance(cases, winter_variance):
    grading.check_number(
        winter_variance,
        grading.conceal(0.15**2 + stats.weibull_min.var(3, scale=1.2)),
        name="winter_variance",
        tolerance=0.005,
        mistakes={"That is the variance in an ordinary year.": 0.054230},
        hint=WINTER,
    )


# 10. Investigation: which contract?

offers = grading.Exercise(
    "offers",
    hints=[
        "Call mill_costs once for each option. A loss is the event costs > 4.8.",
        "The price that 1% of the costs exceed is their 0.99 quantile. A proportion p from n "
        "planks has the standard error √(p (1 - p) / n): put in your pilot's p, and solve for n.",
        'Reread Chapter 3, "How many draws?".',
    ],
)


@offers.part(points=0.75)
def the_cheapest(cases, cheapest):
    hint = "Compare the four mean costs. Are the parameters in the order that mill_costs takes?"
    grading.check_choice(cheapest, "C", name="cheapest", hint=hint)


@offers.part(points=0.75)
def the_safest(cases, safest):
    hint = "A low mean is not enough. How much of each histogram lies to the right of 4.80?"
    grading.check_choice(safest, "D", name="safest", hint=hint)


@offers.part(points=0.75)
def the_safe_price(cases, safe_price):
    cdf = cdf_of_cost(0.5, 0.1, 1, 5)
    price = optimize.brentq(lambda x: cdf(np.array([x]))[0] - 0.99, 4, 6)
    grading.check_number(
        safe_price,
        grading.conceal(price),
        name="safe_price",
        tolerance=0.01,
        mistakes={
            "That treats the cost as normal, and it is skewed. Use the draws themselves.": 4.960,
            "At that price 99% of the planks make a loss.": 3.851,
        },
        hint="Under option A, 1% of the simulated costs should exceed this price.",
    )


@offers.part(points=0.75)
def the_planks_needed(cases, planks_needed):
    (no_loss,) = cdf_of_cost(0.5, 0.1, 1, 5)(np.array([4.8]))
    grading.check_number(
        planks_needed,
        grading.conceal(no_loss * (1 - no_loss) / 0.0001**2),
        name="planks_needed",
        tolerance=500_000,
        mistakes={
            "That makes the half-width of a 95% interval 0.0001, not the standard error.": 1.6e7,
            "That is for the mean cost. Here the output is the indicator of a loss.": 5.4e6,
            "That is far too few. The error falls like 1 / √n: is 0.0001 squared?": 0,
            "That allows for any probability. The pilot tells you which it is.": 2.5e7,
        },
        hint="How does the standard error of a proportion depend on n? Solve for n.",
    )
