"""A notebook that knows every typed answer and every case of the notebook's checks, and no method.

Run this file with `python -m` to see what it earns in each lab.
"""

import contextlib
import copy
import functools
import io

import numpy as np
import pytest

from mclab.grading._exercise import total
from mclab.grading._ledger import MARKING_KEY
from tests.labs.masters import NAMES, NOTEBOOK_KEY, Master, run


def outline(value):
    """What a student could type into a table. Of a function, that is its name."""
    if isinstance(value, list | tuple):
        return tuple(map(outline, value))
    if isinstance(value, np.ndarray):
        return value.shape, repr(value.ravel()[:50].tolist())
    return getattr(value, "__name__", "function") if callable(value) else repr(value)


class Memory:
    """Learns from a right function, and then answers only for the arguments that it has seen.

    Of a simulation it learns the law for those arguments, for any generator and any size. One with
    no other argument has no case to memorise, so there it learns the draws.
    """

    def __init__(self, function):
        functools.update_wrapper(self, function)
        self.table, self.is_learning = {}, True

    def __call__(self, *args, **options):
        free = 0
        if args and isinstance(args[0], np.random.Generator):
            free = 2 if args[1:] and isinstance(args[1], int) else 1
        key = outline([*args[free:], *options.values()] or args[1:])
        if self.is_learning:
            self.table[key] = copy.deepcopy(args), options
            return self.__wrapped__(*args, **options)
        seen, options = copy.deepcopy(self.table[key])
        return self.__wrapped__(*(args[:free] + seen[free:] if args[free:] else seen), **options)


@functools.cache
def memorised(name):
    """The points that it earns, and the worth of the exercises that it passes."""
    lab = Master(name)
    with contextlib.redirect_stdout(io.StringIO()):
        solved = lab.solved()
    earned, passed = [], []
    for exercise in lab.exercises.values():
        with contextlib.redirect_stdout(io.StringIO()):
            run(lab.answer(exercise._name), solved)  # a later answer may reuse one of its names
        answers = {name: solved[name] for part in exercise._parts for name in part.answers}
        memories = {name: Memory(each) for name, each in answers.items() if callable(each)}
        list(exercise._judge(answers | memories, NOTEBOOK_KEY))
        for memory in memories.values():
            assert memory.table
            memory.is_learning = False
        points = total([r.earned for r in exercise._judge(answers | memories, MARKING_KEY)])
        earned.append(points)
        passed.append(points * (points == exercise._points))
        typed = [part.points for part in exercise._parts if not memories.keys() & part.answers]
        assert points == total(typed), f"a function of {exercise._name} can be memorised"
    return total(earned), total(passed)


@pytest.mark.parametrize("name", NAMES)
def test_memory_earns_only_the_typed_answers(name):
    earned, passed = memorised(name)
    assert passed <= earned < 5


def test_memory_earns_at_most_a_tenth_of_the_course():
    assert total([memorised(name)[0] for name in NAMES]) <= 16


if __name__ == "__main__":
    for name in NAMES:
        print(name, "earns {:g}, and passes exercises worth {:g}".format(*memorised(name)))
