"""Labs as lecturers write them: checks that end in a value, and variants of the course's."""

import pytest

from mclab._marking import commands
from mclab._marking.lab import catalogue, notebook
from mclab._marking.lab.master import read_master
from mclab._marking.limits import Refused
from mclab.cli import main
from tests.marking import tiny
from tests.marking.tiny import cell, grade, write

# What a check of 2 points ends in, and the mark that this earns.
ENDINGS = {
    "np.int64(0)": 0,
    "np.float64(0.75)": 0.75,
    "np.array(1)": 1,
    "Fraction(1, 2)": 0.5,
    "2 + 1e-15": 2,
    "False": 0,
    "np.False_": 0,
    "np.array([True, False])": 0,
    "True": 2,
    "np.array([True, True])": 2,
    "'text'": 2,
    "-1": 0,
    "np.nan": 0,
    "3": 0,
}


def test_a_check_is_marked_by_the_value_that_it_ends_in(tmp_path):
    def lab(values):
        setup = cell("import numpy as np\nfrom fractions import Fraction", "setup")
        answer = cell(f"%precision 0\nends = [{', '.join(values)}]", "ends", solution=True)
        checks = [cell(f"ends[{i}]", f"e{i}", points=2) for i in range(len(values))]
        return tiny.notebook([setup, answer, *checks])

    row = grade(tmp_path, {"al.ipynb": lab(ENDINGS)}, lab=lab(["2"] * len(ENDINGS)))["al"]
    assert {ending: float(row[f"e{i}"]) for i, ending in enumerate(ENDINGS)} == ENDINGS
    assert row["note"].count("not a mark from 0 to 2") == 3


def test_points_that_differ_from_those_shown_to_students_are_refused(tmp_path):
    cells = [
        cell("lab = grading.Lab('mine', points={'x': 2})", "setup"),
        cell("x = 1", "x-answer", solution=True),
        cell("with lab.exercise('x'):\n    assert x", "x", points=5),
    ]
    with pytest.raises(Refused, match=r"5 in its cell's metadata and 2 in grading\.Lab"):
        read_master(write(tmp_path, {"mine.ipynb": tiny.notebook(cells)}) / "mine.ipynb")


def variant(folder, name):
    text = catalogue.locate("lab1").read_text(encoding="utf-8").replace("lab1-simulation", name)
    checks = read_master(catalogue.locate("lab1")).check_file.read_bytes()
    return write(folder, {"mine.ipynb": text, f"{name}-checks.py": checks}) / "mine.ipynb"


def test_a_renamed_variant_is_checked_by_its_own_cells(tmp_path):
    path = variant(tmp_path, "week3")
    assert commands._master_of(path, notebook.read_cells(path)).name == "mine"


@pytest.mark.parametrize(("name", "warned"), [("lab1-simulation", True), ("week3", False)])
def test_a_variant_that_keeps_the_name_draws_a_warning(tmp_path, capsys, name, warned):
    assert main(["init", str(tmp_path / "out"), "--lab", str(variant(tmp_path, name))]) == 0
    assert ("a name of its own" in capsys.readouterr().err) == warned
