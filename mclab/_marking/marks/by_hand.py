"""The spreadsheet in which the lecturer types marks, comments and overrides.

It has a line for each student and exercise. The line's ``code`` holds the format's version, and
digests of the student and of their answer. So a line finds its student whatever a spreadsheet
does to the name, and a mark is never given to an answer that has changed since.
"""

import hashlib
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from mclab._marking import spreadsheet
from mclab._marking.export.submissions import Work
from mclab._marking.lab.master import Master
from mclab._marking.limits import Refused
from mclab._marking.marks.automatic import Mark
from mclab._marking.marks.report import Report

_VERSION = "v1"
_COLUMNS = ["student", "exercise", "out_of", "mark", "comment", "code"]
_IMPORT = "If Excel shows a whole line in one column, open the file by Data > From Text/CSV."
UPLOAD = "(upload this notebook?)"  # the exercise of a line that chooses among a student's rows


@dataclass(frozen=True)
class Line:
    place: str  # its file and number
    student: str
    exercise: str
    out_of: str
    mark: str
    comment: str
    code: str
    may_be_garbled: bool


def read_lines(path: Path) -> list[Line]:
    sheet = spreadsheet.read(path)
    rows = [[cell.strip() for cell in row] for row in sheet.rows]
    needed = {"student", "exercise", "mark"}
    top = next((i for i, row in enumerate(rows) if needed <= set(map(str.casefold, row))), None)
    if top is None:
        raise Refused(f"{path} needs a row with the headings student, exercise and mark. {_IMPORT}")
    headings, lines = [cell.casefold() for cell in rows[top]], []
    for number, row in enumerate(rows[top + 1 :], start=top + 2):
        cells = dict.fromkeys(_COLUMNS, "") | dict(zip(headings, row, strict=False))
        place, code = f"{path.name}, line {number}", cells["code"].casefold()
        if re.match(r"v\d+-", code) and not code.startswith(f"{_VERSION}-"):
            raise Refused(f"{path} was made by a later version of mclab")
        if not re.fullmatch(r"(v\d+-\w{8}-\w{8})?", code) or any(row[len(headings) :]):
            raise Refused(f"{place}: its cells are out of place, or its code is changed. {_IMPORT}")
        garbled = not sheet.is_unicode and not cells["comment"].isascii()
        student, exercise, out_of, mark, comment, _ = (cells[name] for name in _COLUMNS)
        lines.append(Line(place, student, exercise, out_of, mark, comment, code, garbled))
    return lines


def apply(
    master: Master, reports: list[Report], lines: list[Line]
) -> tuple[list[Report], list[str]]:
    """The reports with the lecturer's marks in them, and the faults of lines that fit no report."""
    exercises = {name.casefold(): name for name in [*_worth(master), UPLOAD]}
    names, owners = defaultdict(list), defaultdict(list)
    for i, each in enumerate(reports):
        names[_plain(each.student)].append(i)
        owners[_owner_digest(each)].append(i)
    typed: dict[tuple[int, str], list[Line]] = defaultdict(list)
    faults = []
    for line in (line for line in lines if line.mark or line.comment):
        places = names[_plain(line.student)] or owners[line.code[3:11]]
        exercise = exercises.get(_plain(line.exercise))
        if not places or not exercise:
            what = f"exercise {line.exercise!r}" if places else f"submission from {line.student!r}"
            faults.append(f"{line.place} was not used: there is no {what}")
        else:
            same = [i for i in places if _is_current(line, master, reports[i], exercise)]
            for i in same or places:
                typed[i, exercise].append(line)
    for line in [line for line in lines if line.may_be_garbled][:1]:
        faults.append(
            f'{line.place} reads "{line.comment}". If that is garbled, save the file as CSV UTF-8'
        )
    changed = list(reports)
    for (i, exercise), found in typed.items():
        changed[i] = _with_lines(master, changed[i], exercise, found)
    return changed, faults


def missing_lines(master: Master, reports: list[Report], lines: list[Line]) -> bytes:
    """A sheet of the lines that the lecturer's lacks, with the written answers first."""
    present = {(_plain(line.exercise), line.code) for line in lines}
    present |= {(_plain(line.exercise), _plain(line.student)) for line in lines if not line.code}
    wanted = [(name, worth, each) for name, worth in _worth(master).items() for each in reports]
    undecided = {each.submission.owner for each in reports if not each.submission.counts}
    wanted += [(UPLOAD, 1, each) for each in reports if each.submission.owner in undecided]
    rows = []
    for name, worth, each in wanted:
        code = _code(master, each, name)
        if not {(_plain(name), code), (_plain(name), _plain(each.student))} & present:
            rows.append(
                [spreadsheet.text(each.student), spreadsheet.text(name), f"{worth:g}", "", "", code]
            )
    return spreadsheet.new([_COLUMNS, *rows]) if rows else b""


def _with_lines(master: Master, report: Report, exercise: str, lines: list[Line]) -> Report:
    current = [line for line in lines if _is_current(line, master, report, exercise)]
    numbers = " and ".join(line.place for line in current or lines)
    values = {line.mark.casefold().replace(",", ".") for line in current} - {""}
    try:
        if not current:
            worth = _worth(master).get(exercise, 1)
            same = any(spreadsheet.number(line.out_of) in (None, worth) for line in lines)
            raise Refused(f"the {'answer has' if same else 'points have'} changed since")
        if len(values) > 1:
            raise Refused("they give different marks")
        if exercise == UPLOAD:
            return replace(report, chosen=_is_yes(min(values))) if values else report
        marks = {mark.name: mark for mark in report.marks + report.written}
        comment = "\n".join(dict.fromkeys(line.comment for line in current if line.comment))
        marks[exercise] = _given(replace(marks[exercise], comment=comment), min(values, default=""))
    except Refused as error:
        remark = f"{exercise}: {numbers} was not used, because {error}"
        return replace(report, remarks=[*report.remarks, remark])
    return replace(
        report,
        marks=[marks[mark.name] for mark in report.marks],
        written=[marks[mark.name] for mark in report.written],
    )


def _given(mark: Mark, typed: str) -> Mark:
    if typed in ("", "ex"):
        return replace(mark, state="excused") if typed else mark
    value = spreadsheet.number(typed)
    if value is None or not 0 <= value <= mark.points:
        raise Refused(f"{typed!r} is not a mark from 0 to {mark.points:g}, or EX")
    return replace(mark, earned=value, state="by hand")


def _is_yes(typed: str) -> bool:
    if spreadsheet.number(typed) not in (0, 1):
        raise Refused(f"{typed!r} is neither 1, for yes, nor 0")
    return spreadsheet.number(typed) == 1


def _worth(master: Master) -> dict[str, float]:
    written = {question.name: question.points for question in master.questions}
    return written | {check.name: check.points for check in master.of_kind("check")}


def _is_current(line: Line, master: Master, report: Report, exercise: str) -> bool:
    return line.code in ("", _code(master, report, exercise))


def _code(master: Master, report: Report, exercise: str) -> str:
    work = report.submission.work
    answer = [] if work is None else _answer(master, work, exercise)
    worth = f"{_worth(master).get(exercise, 1):g}"
    return f"{_VERSION}-{_owner_digest(report)}-{_digest([worth, *answer])}"


def _answer(master: Master, work: Work, exercise: str) -> list[str]:
    """An answer in code takes in the student's added cells and modules, which it may call."""
    if exercise in work.written:
        written = work.written[exercise]
        return [written.text, written.code, *written.images]
    if exercise == UPLOAD:
        return [cell.source for cell in work.found.cells]
    places = [i for part in master.answers_to(exercise) for i in work.found.places[part]]
    modules = [each.hex() for each in work.job.files.values() if isinstance(each, bytes)]
    return [work.found.cells[i].source for i in places + work.found.extras()] + modules


def _owner_digest(report: Report) -> str:
    owner = report.submission.owner
    return _digest([owner.id or owner.name])


def _digest(texts: list[str]) -> str:
    words = "\n".join(line.rstrip() for text in texts for line in text.strip().splitlines())
    return hashlib.sha256(words.encode(errors="replace")).hexdigest()[:8]


def _plain(name: str) -> str:
    return " ".join(name.replace(";'", ";").removeprefix("'").split()).casefold()
