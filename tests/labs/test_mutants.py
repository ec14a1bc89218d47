"""The changes that `make mutants` tries, and how it judges them."""

import sys

import pytest

from booktools.mutants import mutants
from booktools.mutation import fate
from mclab import grading

CELL = """
STEP = 2.0
typed = 5

def total(n):
    s = 0
    while n > 0:
        s += pow(n, STEP)
        n -= 1
    return [s for _ in range(n, 1)][0]
"""


def test_each_kind_of_change_is_made_once():
    made = list(mutants(CELL))
    assert {
        ("constant", "STEP: STEP = 4.0"),
        ("operator", "total: while n >= 0:"),
        ("swap", "total: s += pow(STEP, n)"),
        ("off by one", "total: return [s for _ in range(n + 1, 1)][0]"),
        ("line moved", "total: n -= 1 after its loop"),
    } <= {(each.kind, each.label) for each in made}
    assert len({each.code for each in made}) == len({each.label for each in made}) == len(made)
    assert not [each for each in made if "typed" in each.code]


@pytest.mark.skipif(sys.platform != "linux", reason="mutants run in forked processes")
@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize(
    ("label", "outcome"),
    [
        ("total: s += pow(STEP, n)", "failed"),
        ("total: n -= 1 after its loop", "never ended"),
        ("total: return [s for _ in range(n - 1, 1)][0]", "survived"),
    ],
)
def test_a_mutant_fails_never_ends_or_survives(label, outcome):
    exercise = grading.Exercise("sum")
    exercise.part(points=1)(lambda cases, total: grading.check_value(total, 55, (5,)))
    notebook = {}
    exec(CELL, notebook)
    (code,) = (each.code for each in mutants(CELL) if each.label == label)
    assert fate(code, exercise, notebook, "key", seconds=1) == outcome
