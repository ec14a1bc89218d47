"""A lecturer's lab that keeps its checks in a file."""

import re
from pathlib import Path

import pytest

from mclab import cli
from mclab._marking.lab.master import read_master
from mclab._marking.limits import Refused
from mclab.cli import main
from mclab.grading import _pace
from tests.marking import tiny
from tests.marking.tiny import cell, rows, write

CHECKS = """
from mclab import grading

powers = grading.Exercise("powers")

@powers.part(points=1.5)
def the_square(cases, square):
    x = cases.integer(3, 10**9)
    grading.check_value(square, x**2, (x,))

@powers.part(points=0.5)
def the_root(cases, root):
    grading.check_number(root, 3)
"""
SOLUTION = "### BEGIN SOLUTION\nroot = 3\ndef square(x): return x * x\n### END SOLUTION"


def lab(answer=SOLUTION, check='lab.check("powers")', points=2):
    setup = cell('from mclab import grading\nlab = grading.Lab("mine")', "setup")
    answer = cell(answer, "powers-answer", solution=True)
    return tiny.notebook([setup, answer, cell(check, "powers", points=points)])


@pytest.fixture(autouse=True)
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MCLAB_KEY", raising=False)
    write(tmp_path, {"source/mine.ipynb": lab(), "source/mine-checks.py": CHECKS})


def test_the_key_chooses_the_cases_and_a_students_own_check_file_counts_for_nothing(monkeypatch):
    files = {"al/mine.ipynb": lab("root = 3\nsquare = abs"), "bo/mine.ipynb": lab("square = 1")}
    write(Path("class"), files | {"al/mine-checks.py": CHECKS.replace("x**2", "x")})

    def case(*flags):
        assert main(["grade", "source/mine.ipynb", "class", *flags]) == 0
        assert [row["powers"] for row in rows(Path("grades.csv")).values()] == ["0.5", "0"]
        return re.search(r"abs\(x=(\d+)\)", Path("grades-feedback/al.html").read_text("utf-8"))[1]

    usual, mine = case(), case("--key", "mine")
    monkeypatch.setenv("MCLAB_KEY", "mine")
    assert case() == mine != usual


def test_the_handout_has_the_check_file_and_can_be_checked_alone(capsys):
    assert main(["init", "out", "--lab", "source/mine.ipynb"]) == 0
    assert Path("out/mine-checks.py").read_text() == CHECKS
    write(Path("out"), {"mine.ipynb": lab("root = 3")})
    assert main(["check", "out/mine.ipynb"]) == 1
    assert "Total for mine: 0.5 of 2" in capsys.readouterr().out
    Path("out/mine-checks.py").unlink()
    assert main(["check", "out/mine.ipynb"]) == 2
    assert "no mine-checks.py beside it" in capsys.readouterr().err


def test_the_courses_check_files_are_written_only_with_the_solutions():
    assert main(["init", "blank", "--lab", "lab1"]) == 0
    assert main(["init", "solved", "--lab", "lab1", "--solutions"]) == 0
    assert list(Path().glob("*/lab1*.py")) == [Path("solved/lab1-simulation-checks.py")]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"mine.ipynb": lab(points=3)}, "3 in its cell's metadata and 2 in the check file"),
        ({"mine.ipynb": lab(check='lab.check("power")')}, "not an exercise of the check file"),
        ({"mine.ipynb": lab(check='lab.check("powers");')}, "must end in"),
        ({"mine.ipynb": lab(check='lab.check("powers")\nassert root')}, "must end in"),
        ({"mine.ipynb": lab(check='print(lab.check("powers"))')}, "must end in"),
        ({"mine.ipynb": lab(check='name = "powers"\nlab.check(name);')}, "must end in"),
        ({"mine-checks.py": "import absent"}, "mine-checks.py raised ModuleNotFoundError"),
    ],
)
def test_a_master_whose_marks_would_be_wrong_is_refused(files, message):
    with pytest.raises(Refused, match=message):
        read_master(write(Path("source"), files) / "mine.ipynb")


def test_students_are_warned_of_the_limit_that_marking_has():
    assert cli._parser().parse_args(["grade", "lab1", "class"]).cell_time_limit == _pace.LIMIT
