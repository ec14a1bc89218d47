"""Grading thirty submissions of lab 1, beside plain ``nbgrader autograde`` on the same files.

Also, adding one late notebook to a class of 300 that has been graded.
"""

import copy
import csv
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import nbformat
import numpy as np
from nbgrader.api import Gradebook

from mclab._marking.lab.catalogue import locate
from mclab._marking.lab.master import Master, read_master
from tests.benchmarks import Row, elapsed

Marks = dict[tuple[str, str], float]  # by student and exercise

# Makes each function of an answer wrong, but lets it run.
DISTORTION = """
{name} = (lambda right: lambda *args: 1.25 * np.asarray(right(*args)))({name})"""


def run(students: int = 30) -> Iterator[Row]:
    path = locate("lab1")
    with tempfile.TemporaryDirectory() as name:
        course = Path(name)
        (course / "source" / "lab1").mkdir(parents=True)
        shutil.copy(path, course / "source" / "lab1")
        command(course, "nbgrader", "generate_assignment", "lab1")
        hand_in(read_master(path), course / "submitted", students)
        ours = elapsed(lambda: command(course, "mclab", "grade", "lab1", "submitted"))
        theirs = elapsed(lambda: command(course, "nbgrader", "autograde", "lab1"))
        marks, peer_marks = our_marks(course), nbgrader_marks(course)
    measure = f"grade {students} submissions of lab 1"
    yield Row(measure, ours, 180, "s")
    yield Row(measure, ours, theirs, "s", peer="nbgrader autograde", limit=0.333)
    different = sum(marks.get(key) != peer_marks.get(key) for key in marks | peer_marks)
    yield Row("marks that differ from nbgrader's", different, len(marks), "marks", "of", limit=0)
    yield one_late_notebook()


def one_late_notebook(students: int = 300) -> Row:
    with tempfile.TemporaryDirectory() as name:
        course = Path(name)
        hand_in(read_master(locate("lab1")), course / "submitted", students + 1)
        late = (course / "submitted" / "student00").rename(course / "late")
        first = elapsed(lambda: command(course, "mclab", "grade", "lab1", "submitted"))
        late.rename(course / "submitted" / "student00")
        again = elapsed(lambda: command(course, "mclab", "grade", "lab1", "submitted"))
    return Row(f"add one to {students} graded", again, first, "s", peer="the first run", limit=0.1)


def hand_in(master: Master, folder: Path, students: int) -> None:
    """A class in which about 80% of the answers are right, 10% wrong and 10% not attempted."""
    rng = np.random.default_rng(1)
    solutions = {part.id: part.source for part in master.of_kind("answer")}
    for number in range(students):
        notebook = copy.deepcopy(master.blank)
        for cell in notebook.cells:
            if cell.id in solutions and (luck := rng.random()) > 0.1:
                cell.source = solutions[cell.id]
                if luck < 0.2:
                    names = re.findall(r"(?m)^def (\w+)", cell.source)
                    cell.source += "".join(DISTORTION.format(name=name) for name in names)
            if cell.id in solutions:  # or a result would be shared by like notebooks
                cell.source += f"\nmine = {number}"
        path = folder / f"student{number:02}" / "lab1" / f"{master.name}.ipynb"
        path.parent.mkdir(parents=True)
        nbformat.write(notebook, path)


def command(course: Path, program: str, *arguments: str) -> None:
    words = [sys.executable, "-m", program, *arguments]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"  # nbgrader runs alembic
    env = os.environ | {"PATH": path}
    result = subprocess.run(words, cwd=course, env=env, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"{program} {arguments[0]} failed:\n{result.stdout}{result.stderr}")


def our_marks(course: Path) -> Marks:
    with (course / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    names = list(rows[0])[1 : list(rows[0]).index("total")]
    return {(row["student"], name): float(row[name]) for row in rows for name in names}


def nbgrader_marks(course: Path) -> Marks:
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        return {
            (submission.student.id, grade.name): grade.score
            for submission in book.assignment_submissions("lab1")
            for grade in submission.notebooks[0].grades
            if not grade.name.endswith("-written")  # these are marked by hand
        }
