"""The lecturer's gradebook with this lab's marks in it, and the feedback for a bulk upload."""

import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass

from mclab._marking.export.origin import Owner
from mclab._marking.limits import Refused
from mclab._marking.marks.report import Report
from mclab._marking.reports import feedback
from mclab._marking.reports.gradebook import Gradebook, is_named_for
from mclab._marking.reports.roster import Roster
from mclab._marking.spreadsheet import number


@dataclass(frozen=True)
class Upload:
    marks: bytes
    feedback: bytes  # a zip, or nothing if the platform takes none
    summary: str
    warnings: list[str]


@dataclass(frozen=True)
class Enrolment:
    """The gradebook's rows for each owner, and for the others why they have none."""

    book: Gradebook
    platform: str
    roster: Roster
    rows: dict[Owner, list[int]]
    unmatched: dict[Owner, str]


def enrol(book: Gradebook, platform: str, owners: list[Owner]) -> Enrolment:
    roster = Roster(book, platform, owners)
    rows, unmatched = {}, {}
    for owner in owners:
        try:
            rows[owner] = roster.rows_of(owner)
        except Refused as error:
            unmatched[owner] = str(error)
    claims = defaultdict(list)
    for owner, places in rows.items():
        for row in places:
            claims[row].append(owner)
    for row, rivals in claims.items():
        for owner in rivals if len(rivals) > 1 else []:
            unmatched[owner] = (
                f"{len(rivals)} submissions could be from {roster.label(row)}: keep one"
            )
            rows.pop(owner, None)
    if not rows and all(why.startswith(("nobody", "the id")) for why in unmatched.values()):
        owner, why = next(iter(unmatched.items()))
        advice = "Is it of this course and this assignment?"
        if book.platform == "brightspace":
            advice = "Export it with the students' first and last names."
        raise Refused(
            f"no submission is from anyone in the gradebook. {owner.name}: {why}. {advice}"
        )
    return Enrolment(book, platform, roster, rows, unmatched)


def upload(lab: str, reports: list[Report], enrolment: Enrolment) -> Upload:
    book, roster = enrolment.book, enrolment.roster
    cells = book.sheet.rows
    before = {row: "".join(cells[row][book.column.place :][:1]).strip() for row in book.students}
    by_owner = defaultdict(list)
    for report in reports:
        by_owner[report.submission.owner].append(report)
    chosen: dict[int, Report] = {}
    warnings = []
    for owner, own in by_owner.items():
        try:
            if owner in enrolment.unmatched:
                raise Refused(enrolment.unmatched[owner])
            report = _one_of(own)
            for row in enrolment.rows[owner]:
                if before[row].casefold() == "ex":
                    warnings.append(f"Not in the upload: {roster.label(row)}, who is excused.")
                else:
                    chosen[row] = report
        except Refused as error:
            name = own[0].student if len(own) == 1 else owner.name
            warnings.append(f"Not in the upload: {name}, because {error}.")
    point = _decimal_sign(cells, book.sheet.separator)
    values = {row: _scaled(each, book.most).replace(".", point) for row, each in chosen.items()}
    taken = {row for rows in enrolment.rows.values() for row in rows}
    lists = {
        "No submission was found for these, whose cells are left as they were": [
            roster.label(row) for row in book.students if row not in taken
        ],
        "Late, with no penalty applied": [
            r.student for r in chosen.values() if r.submission.origin.late
        ],
        "Another mark was there already, and is replaced": [
            f"{roster.label(row)} ({before[row]})"
            for row, value in values.items()
            if before[row].strip("-") and number(before[row]) != number(value)
        ],
    }
    warnings += [f"{title}: {'; '.join(names)}." for title, names in lists.items() if names]
    if book.column.title and not is_named_for(book.column, lab):
        warnings.append(f'See that the column "{book.column.heading}" is the one for {lab}.')
    if re.search(r"(?i)\d (percentage|letter|text|complete)", book.column.heading):
        warnings.append("The marks are in points, though that column is not displayed as a score.")
    if waiting := sum(each.awaiting > 0 for each in chosen.values()):
        warnings.append(
            f"{waiting} of the marks in the upload leave out answers that await marking by hand."
        )
    summary = f'{len(values)} marks out of {book.most:g}, in the column "{book.column.heading}"'
    marks = book.sheet.with_cells(book.column.place, values)
    return Upload(marks, _zipped(_feedback_files(lab, chosen, enrolment)), summary, warnings)


def _one_of(own: list[Report]) -> Report:
    """The row that the lecturer chose, or else the latest."""
    candidates = [each for each in own if each.chosen] or [
        r for r in own if r.submission.counts and r.chosen is None
    ]
    if len(candidates) != 1:
        raise Refused(f"there are {len(own)} notebooks: choose one in the hand marks")
    (report,) = candidates
    if not report.submission.work and all(
        m.state != "by hand" for m in report.marks + report.written
    ):
        raise Refused(f"nothing could be marked ({report.notes[0]})")
    if not report.out_of:
        raise Refused("every exercise is excused")
    return report


def _scaled(report: Report, most: float) -> str:
    return f"{min(round(most * report.total / report.out_of, 2), most):.10g}"


def _decimal_sign(rows: list[list[str]], separator: str) -> str:
    """That of the file's own numbers. If it has none, semicolons go with decimal commas."""
    found = (re.fullmatch(r"[\d., ]*\d([.,])\d+", cell.strip()) for row in rows for cell in row)
    signs = [each[1] for each in found if each] or [","] * (separator == ";")
    return "," if signs.count(",") > signs.count(".") else "."


def _feedback_files(lab: str, chosen: dict[int, Report], enrolment: Enrolment) -> dict[str, bytes]:
    files, platform = {}, enrolment.book.platform
    for row, report in chosen.items():
        origin = report.submission.origin
        # Moodle and Canvas split the name at underscores, and look for the ids among the pieces.
        name = re.sub(r'[_<>:"/\\|?*]', " ", report.submission.owner.name)
        if platform == "moodle":
            folder = f"{name}_{enrolment.roster.ids[row]}_assignsubmission_file"
            files[f"{folder}/feedback.html"] = feedback.page(lab, report)
        elif platform != enrolment.platform or not origin.prefix:
            continue
        elif platform == "brightspace":
            files[f"{origin.prefix}/feedback.html"] = feedback.page(lab, report)
        else:  # Canvas shows the file under the name of the one that was handed in
            start = f"{'group' * name.isdigit()}{name.replace(' ', '')}_{origin.prefix}_feedback"
            if origin.parts[0].lower().endswith(".zip"):
                files[f"{start}.zip"] = _zipped({"feedback.html": feedback.page(lab, report)})
            else:
                files[f"{start}.ipynb"] = feedback.notebook(lab, report)
    return files


def _zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():  # with no date, so that grading again gives the same bytes
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue() if files else b""
