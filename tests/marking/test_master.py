"""Reading a master, and making the student's copy of it."""

import pytest

from mclab._marking.lab.master import read_master
from mclab._marking.limits import Refused
from tests.marking.tiny import Work, cell, notebook, write

ANSWER = cell("x = 1", "x-answer", solution=True)
CHECK = cell("assert x", "x", points=1)
BLOCK = "### BEGIN SOLUTION\n{0}x = 1\n{0}### END SOLUTION"


def read(folder, cells):
    return read_master(write(folder, {"lab.ipynb": notebook(cells)}) / "lab.ipynb")


def test_the_blank_has_stubs_and_no_hidden_tests(master):
    expected = [(each["id"], each["source"]) for each in Work.blank().cells]
    assert [(each.id, each.source) for each in master.blank.cells] == expected


@pytest.mark.parametrize(
    ("source", "blank"),
    [
        ("x = 1", "# YOUR CODE HERE"),
        ("%time 1\n" + BLOCK.format(""), "%time 1\n# YOUR CODE HERE"),
        ("if True:\n  " + BLOCK.format("  "), "if True:\n  # YOUR CODE HERE\n  pass"),
    ],
)
def test_a_stub_outside_a_function_does_not_raise(tmp_path, source, blank):
    assert read(tmp_path, [ANSWER | {"source": source}, CHECK]).blank.cells[0].source == blank


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([ANSWER], "no check cell"),
        ([CHECK], "no answer cell"),
        ([ANSWER, CHECK, CHECK], "2 cells have the grade_id x"),
        ([ANSWER, cell("1", "total", points=1)], "cannot be called total"),
        ([ANSWER, cell("1", "x", points="two")], "points of x"),
        ([ANSWER | {"source": "### BEGIN SOLUTION"}, CHECK], "no end solution"),
        ([ANSWER, cell(BLOCK.format("")), CHECK], "non-solution cell"),
        ([{"source": "1"}], "not in nbgrader's format"),
    ],
)
def test_a_faulty_master_is_refused(tmp_path, cells, cause):
    with pytest.raises(Refused, match=cause):
        read(tmp_path, cells)
