"""A lab's master: its given cells, its answer cells and its checks."""

import math
import re
import warnings
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import dropwhile, takewhile
from pathlib import Path
from typing import Literal

import nbformat
from nbformat import NotebookNode
from nbgrader import utils

from mclab._course import CHECKS_ENDING, labs_folder
from mclab._marking.lab import companions, notebook, source
from mclab._marking.lab.blank import blank_copy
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
class Question:
    """A cell with points and no check, which is marked by hand."""

    name: str
    id: str
    points: float
    text: str
    text_id: str
    rubric: str
    heading: str  # what the student's cell holds before the answer
    part: Part | None  # if the answer is code
    parts_before: list[Part]
    parts_after: list[Part]


@dataclass(frozen=True)
class Master:
    name: str
    notebook: NotebookNode
    blank: NotebookNode
    parts: list[Part]
    files: dict[str, Path]  # those beside the master that its code needs
    questions: list[Question]
    folder: Path
    check_file: Path | None
    students_files: set[str] = field(default_factory=set)  # modules of which each has their own

    def with_students_files(self, names: list[str]) -> "Master":
        modules = [name for name in self.files if name.endswith(".py")]
        for name in set(names) - set(modules):
            raise Refused(
                f"--students-file {name} is no module that the master imports from beside it; "
                f"it has {', '.join(modules) or 'none'}"
            )
        return replace(self, students_files=set(names))

    def answers_to(self, check: str) -> list[Part]:
        """The last run of answer cells above a check."""
        above = self.parts[: [part.name for part in self.parts].index(check)]
        last = dropwhile(lambda part: part.kind != "answer", reversed(above))
        return [
            part for part in takewhile(lambda p: p.kind != "check", last) if part.kind == "answer"
        ]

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
        numbered = {
            number: _part(number, cell, blank.cells[number - 1], exercises)
            for number, cell in enumerate(solved.cells, start=1)
            if cell.cell_type == "code" and cell.source.strip()
        }
        questions = [
            _question(number, solved, blank, numbered)
            for number, cell in enumerate(solved.cells, start=1)
            if utils.is_task(cell) or (utils.is_grade(cell) and utils.is_solution(cell))
        ]
    except (RuntimeError, ValueError) as error:
        raise Refused(str(error)) from None
    except (AttributeError, LookupError, TypeError) as error:
        raise Refused(f"it is not in nbgrader's format ({error!r})") from None
    parts, folder = list(numbered.values()), path.resolve().parent
    _validate(parts, questions)
    _require_same_points(parts)
    code = [part.source for part in parts]
    if check_file and check_file.parent != labs_folder():
        code.append(check_file.read_text(encoding="utf-8"))
    files = companions.beside(folder, code) | ({check_file.name: check_file} if check_file else {})
    return Master(path.stem, solved, blank, parts, files, questions, folder, check_file)


def _question(
    number: int, solved: NotebookNode, blank: NotebookNode, parts: dict[int, Part]
) -> Question:
    """A task cell holds its own question. An answer cell has it in the text above."""
    cell, shown = solved.cells[number - 1], blank.cells[number - 1].source
    above = [each for each in blank.cells[: number - 1] if each.cell_type == "markdown"]
    asking = blank.cells[number - 1] if utils.is_task(cell) or not above else above[-1]
    labels = cell.metadata.nbgrader
    return Question(
        name=str(labels.get("grade_id") or f"cell {number}"),
        id=cell.get("id", ""),
        points=_points(labels.get("grade_id"), labels.get("points")),
        text=asking.source,
        text_id=asking.get("id", ""),
        rubric=re.sub(r"(?m)^.*(BEGIN|END) (SOLUTION|MARK SCHEME).*\n*", "", cell.source).strip(),
        heading=shown.partition("YOUR ANSWER HERE")[0].strip(),
        part=parts.get(number),
        parts_before=[part for place, part in parts.items() if place < number],
        parts_after=[part for place, part in parts.items() if place > number],
    )


def _points(name: str, points: object) -> float:
    if not isinstance(points, int | float) or not 0 <= points < math.inf:
        raise Refused(f"the points of {name} must be a number from 0 up, not {points!r}")
    return points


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
    points = _points(grade_id, marks.get("points")) if kind == "check" else 0
    if kind == "check" and re.search(r"(?m)^\s*###.*\bAUTOTEST\b", cell.source):
        raise Refused(
            f"{grade_id} has an AUTOTEST line, which only nbgrader can turn into a test. Write "
            "the assert out, or run `nbgrader generate_assignment --source_with_tests`"
        )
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


def _validate(parts: list[Part], questions: list[Question]) -> None:
    checks = {part.name for part in parts if part.kind == "check"}
    if not checks:
        raise Refused("it has no check cell (an nbgrader test cell with points)")
    if not any(part.kind == "answer" for part in parts):
        raise Refused("it has no answer cell (an nbgrader solution cell)")
    names = [part.name for part in parts] + [each.name for each in questions if not each.part]
    for name, count in Counter(names).items():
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
