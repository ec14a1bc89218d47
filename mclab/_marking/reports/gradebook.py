"""The lecturer's own download of marks: its platform, its students, and this lab's column.

Headings may be in any language, so columns are known by their form where that can be done.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from mclab._marking import spreadsheet
from mclab._marking.lab.catalogue import short_name
from mclab._marking.limits import Refused
from mclab._marking.spreadsheet import Sheet, number

Rows = list[list[str]]

# The headings of the columns of marks. Canvas has their maxima in a row below.
_HEADINGS = {
    "blackboard": re.compile(
        r"(?s)(?P<title>.*)\[[^\]:]*:[^\]\d]*(?P<most>\d[\d.,]*)[^\]]*\] *\|\d+"
    ),
    "brightspace": re.compile(r"(?s)(?P<title>.*)<[^>:]*: *(?P<most>\d[\d.,]*)[^>]*>"),
    "canvas": re.compile(r"(?s)(?P<title>.*\S) *\(\d+\)"),
}
PARTICIPANT = re.compile(r"(\D+?) ?(\d+)")  # Moodle's "Participant 101"


@dataclass(frozen=True)
class Column:
    place: int
    heading: str
    title: str
    most: float | None


@dataclass(frozen=True)
class Gradebook:
    """``students`` has, by row number, the cells that could say who a student is."""

    sheet: Sheet
    platform: str
    headings: list[str]
    students: dict[int, list[str]]
    column: Column
    most: float


def read_gradebook(path: Path, lab: str, wanted: str | None) -> Gradebook:
    sheet = spreadsheet.read(path)
    width = max(map(len, sheet.written))
    rows = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in sheet.rows]
    for top in range(min(len(rows), 20)):  # there may be a title or empty rows above the headings
        below = {i: row for i, row in enumerate(rows) if i > top and any(row)}
        for platform, columns, students in _readings(rows[top], below):
            if columns and students:
                column = _chosen(path, columns, lab, wanted)
                if not column.most:
                    raise Refused(
                        f"{path} gives no maximum in points that can be read for {column.heading!r}"
                    )
                marks = (
                    {each.place for each in columns}
                    if platform != "moodle"
                    else {column.place, column.place + 1}
                )
                about = [i for i in range(width) if i not in marks]
                who = {i: [row[j] for j in about] for i, row in students.items()}
                headings = [rows[top][j] for j in about]
                return Gradebook(sheet, platform, headings, who, column, column.most)
    raise Refused(
        f"{path} has no students, or no column of marks with its maximum in points. It should be "
        "Moodle's grading worksheet, Canvas's gradebook export, Blackboard's Work Offline "
        "download or Brightspace's export of grades, with the headings as they came"
    )


def _readings(
    headings: list[str], below: dict[int, list[str]]
) -> Iterator[tuple[str, list[Column], dict[int, list[str]]]]:
    """The columns of marks and the students' rows, were the file from each platform in turn."""
    for platform, pattern in _HEADINGS.items():
        found = {i: match for i, text in enumerate(headings) if (match := pattern.fullmatch(text))}
        if platform != "canvas":
            columns = [Column(i, m[0], m["title"], _maximum(m["most"])) for i, m in found.items()]
            yield platform, columns, below
        elif found:
            # The rows above the first student, "Points Possible" among them, have no id.
            first = next(
                (i for i, row in below.items() if any(map(str.isdigit, row[1 : min(found)]))), 0
            )
            maxima = [row for i, row in below.items() if i < first][-1:] or [[""] * len(headings)]
            columns = [
                Column(i, m[0], m["title"], _maximum(maxima[0][i])) for i, m in found.items()
            ]
            yield platform, columns, {i: row for i, row in below.items() if i >= first}
    students = {i: row for i, row in below.items() if PARTICIPANT.fullmatch(row[0])}
    if headings[0] and headings[1:] and not PARTICIPANT.fullmatch(headings[0]):
        yield "moodle", list(_moodle_columns(headings, list(students.values()))), students


def _maximum(text: str) -> float | None:
    """1,000 is a thousand. 1.000 could be that too, or one, so it is no maximum."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        return None if "." in text else number(text.replace(",", ""))
    return number(text)


def _moodle_columns(headings: list[str], rows: Rows) -> Iterator[Column]:
    """The grade stands before the maximum, which is the same number in every row."""
    names = [heading.casefold() for heading in headings]
    if "grade" in names and "maximum grade" in names:
        pairs = [(names.index("grade"), names.index("maximum grade"))]
    else:
        pairs = [(i, i + 1) for i in range(1, len(headings) - 1) if names[i] and names[i + 1]]
    for grade, maximum in pairs:
        maxima = {number(row[maximum]) for row in rows}
        are_marks = all(row[grade] in ("", "-") or number(row[grade]) is not None for row in rows)
        if len(maxima) == 1 and None not in maxima and (are_marks or len(pairs) == 1):
            yield Column(grade, headings[grade], "", maxima.pop())


def _chosen(path: Path, columns: list[Column], lab: str, wanted: str | None) -> Column:
    """The column that was asked for, or else the only one that can be this lab's."""
    if wanted:
        name = _words(wanted)
        fitting = [c for c in columns if name in (_words(c.heading), _words(c.title))]
        fitting = fitting or [c for c in columns if _holds(c.heading, wanted)]
        trouble = (
            f"--column {wanted!r} fits {'several columns' if fitting else 'no column'} of {path}"
        )
    else:
        entered = [c for c in columns if ": up to" not in c.heading.casefold()]  # not a total
        fitting = [c for c in entered if _holds(c.title, short_name(lab))]
        if len(fitting) == 1 and not is_named_for(fitting[0], lab):
            fitting = []  # such as "Pre-lab 1 quiz"
        numbers = re.findall(r"\blab (\d+)", _words(f"{lab} {entered[0].title}")) if entered else []
        if len(entered) == 1 and len(set(numbers)) < 2:
            fitting = entered
        trouble = f"cannot tell which column of {path} is for {lab}"
    if len(fitting) != 1:
        listed = "".join(f"\n    {column.heading}" for column in fitting or columns)
        raise Refused(f"{trouble}. Give --column with one of these, or a part of it:{listed}")
    return fitting[0]


def is_named_for(column: Column, lab: str) -> bool:
    return f"{_words(column.title)} ".startswith(f"{_words(short_name(lab))} ")


def _holds(text: str, part: str) -> bool:
    return f" {_words(part)} " in f" {_words(text)} "


def _words(text: str) -> str:
    """``lab 1 resit`` for ``Lab01 (resit)``."""
    return " ".join(
        word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", text.casefold())
    )
