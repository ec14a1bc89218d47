"""A lab's master: its given cells, its answer cells and its checks."""

import math
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import nbformat
from nbformat import NotebookNode
from nbgrader import utils

from mclab._course import CHECKS_ENDING
from mclab._marking import notebook, source
from mclab._marking.blank import blank_copy
from mclab._marking.limits import Refused
from mclab.grading import Exercise, _check_file

_COLUMNS = {"student", "total", "out_of", "note"}

Kind = Literal["given", "answer", "check"]


@dataclass(frozen=True, eq=False)
class Part:
    """A code cell of the master. ``blank`` is its source in the student's copy."""

    kind: Kind
    name: str
    id: str
    grade_id: str
    source: str
    blank: str
    points: float
    answers: set[str]  # the names that its exercise in the check file takes from the notebook


@dataclass(frozen=True)
class Master:
    name: str
    notebook: NotebookNode
    blank: NotebookNode
    parts: list[Part]
    files: dict[str, Path]  # those beside the master that its code mentions
    by_hand: list[str]  # cells that have points and no check
    check_file: Path | None

    def of_kind(self, kind: Kind) -> list[Part]:
        return [part for part in self.parts if part.kind == kind]

    @property
    def out_of(self) -> float:
        return math.fsum(check.points for check in self.of_kind("check"))


def read_master(path: Path) -> Master:
    try:
        return _read(path)
    except Refused as error:
        raise Refused(f"{path} cannot be used as a master: {error}") from None


def _read(path: Path) -> Master:
    content = notebook.load(notebook.read_bytes(path))
    try:
        with warnings.catch_warnings(action="ignore"):  # of missing cell ids
            solved = nbformat.convert(nbformat.v4.to_notebook_json(content), 4)  # type: ignore[no-untyped-call]
        blank = blank_copy(solved)
        check_file, exercises = _checks(solved, path.resolve().parent)
        parts = [
            _part(number, cell, blank.cells[number - 1], exercises)
            for number, cell in enumerate(solved.cells, start=1)
            if cell.cell_type == "code" and cell.source.strip()
        ]
    except (RuntimeError, ValueError) as error:
        raise Refused(str(error)) from None
    except (AttributeError, LookupError, TypeError) as error:
        raise Refused(f"it is not in nbgrader's format ({error!r})") from None
    _validate(parts)
    _require_same_points(parts)
    mentioned = sorted({name for part in parts for name in source.files_mentioned(part.source)})
    files = {name: path.resolve().parent / name for name in mentioned}
    by_hand = [
        str(cell.metadata.nbgrader.get("grade_id"))
        for cell in solved.cells
        if utils.is_task(cell) or (utils.is_grade(cell) and utils.is_solution(cell))
    ]
    present = {
        name: file for name, file in files.items() if file.is_file() and file.name != path.name
    }
    if check_file:
        present[check_file.name] = check_file
    return Master(path.stem, solved, blank, parts, present, by_hand, check_file)


def _checks(solved: NotebookNode, folder: Path) -> tuple[Path | None, dict[str, Exercise]]:
    """The check file and its exercises, if the master has one."""
    code = [cell.source for cell in solved.cells if cell.cell_type == "code"]
    name = source.lab_name("\n".join(code))
    if not name or not any(map(source.opens_check_file, code)):
        return None, {}
    path = _check_file.find(name, folder)
    if path is None:
        raise Refused(f"it calls itself {name}, and there is no {name}{CHECKS_ENDING} beside it")
    try:
        return path, _check_file.load(path)
    except Exception as error:
        raise Refused(f"{path.name} raised {type(error).__name__}: {error}") from None


def _part(
    number: int, cell: NotebookNode, blank: NotebookNode, exercises: dict[str, Exercise]
) -> Part:
    kind: Kind = (
        "answer" if utils.is_solution(cell) else "check" if utils.is_grade(cell) else "given"
    )
    marks = cell.metadata.get("nbgrader", {})
    grade_id = str(marks.get("grade_id") or "")
    if kind != "given" and not grade_id:
        raise Refused(f"cell {number} has no grade_id")
    points = marks.get("points") if kind == "check" else 0
    if not isinstance(points, int | float) or not 0 <= points < math.inf:
        raise Refused(f"the points of {grade_id} must be a number from 0 up, not {points!r}")
    name = grade_id or f"given cell {number}"
    answers = set()
    if kind == "check" and exercises and _calls_check(cell.source, exercises):
        answers = {name for part in _exercise_of(cell, exercises)._parts for name in part.answers}
    return Part(
        kind, name, cell.get("id", ""), grade_id, cell.source, blank.source, points, answers
    )


def _calls_check(code: str, exercises: dict[str, Exercise]) -> bool:
    return "lab.check(" in code or bool(source.exercises(code, "check") & exercises.keys())


def _exercise_of(cell: NotebookNode, exercises: dict[str, Exercise]) -> Exercise:
    """A cell whose value is not that of its ``lab.check`` would give everyone full marks."""
    grade_id, points = cell.metadata.nbgrader.grade_id, cell.metadata.nbgrader.points
    name = source.last_check(cell.source)
    if not name:
        raise Refused(
            f'the cell of {grade_id} must end in a line such as lab.check("{grade_id}"), with no '
            "semicolon and no other lab.check, because its value is the mark"
        )
    if name not in exercises:
        raise Refused(f"{grade_id} checks {name!r}, which is not an exercise of the check file")
    exercise = exercises[name]
    if not math.isclose(exercise._points, points):
        raise Refused(
            f"the points of {grade_id} are {points:g} in its cell's metadata and "
            f"{exercise._points:g} in the check file: make them the same"
        )
    return exercise


def _validate(parts: list[Part]) -> None:
    checks = {part.name for part in parts if part.kind == "check"}
    if not checks:
        raise Refused("it has no check cell (an nbgrader test cell with points)")
    if not any(part.kind == "answer" for part in parts):
        raise Refused("it has no answer cell (an nbgrader solution cell)")
    for name, count in Counter(part.name for part in parts).items():
        if count > 1:
            raise Refused(f"{count} cells have the grade_id {name}")
    for name in sorted(checks & _COLUMNS):
        raise Refused(f"an exercise cannot be called {name}, which is a column of the grades")


def _require_same_points(parts: list[Part]) -> None:
    """Students see the points of ``grading.Lab``, and are marked by those of the metadata."""
    shown: dict[str, float] = {}
    for part in parts:
        shown = source.lab_points(part.source) or shown
        names = source.exercises(part.source, "exercise")
        if part.kind == "check" and names and names <= shown.keys():
            worth = math.fsum(shown[name] for name in names)
            if not math.isclose(worth, part.points):
                raise Refused(
                    f"the points of {part.name} are {part.points:g} in its cell's metadata and "
                    f"{worth:g} in grading.Lab: make them the same"
                )
