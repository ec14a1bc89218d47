"""Checks that judge a random answer by its distribution, and the score of a lab.

Each check judges one set of arguments. It returns nothing, or raises `CheckFailed` with the
feedback. A lab's check file groups them into the parts of an `Exercise`, which correct work fails
less than once in a million.
"""

from mclab.grading._by_hand import by_hand
from mclab.grading._calls import result_of
from mclab.grading._conceal import conceal
from mclab.grading._counts import check_counts
from mclab.grading._distribution import check_law
from mclab.grading._estimates import check_estimate
from mclab.grading._exercise import Cases, Exercise
from mclab.grading._feedback import CheckFailed, NotAttempted, failure
from mclab.grading._independence import check_independence
from mclab.grading._lab import Lab
from mclab.grading._method import check_method
from mclab.grading._randomness import check_inversion, check_rng
from mclab.grading._scatter import check_scatter
from mclab.grading._values import check_choice, check_number, check_value

__all__ = [
    "Cases",
    "CheckFailed",
    "Exercise",
    "Lab",
    "NotAttempted",
    "by_hand",
    "check_choice",
    "check_counts",
    "check_estimate",
    "check_independence",
    "check_inversion",
    "check_law",
    "check_method",
    "check_number",
    "check_rng",
    "check_scatter",
    "check_value",
    "conceal",
    "failure",
    "result_of",
]
