"""What ``mclab grade`` does: the way that a class travels, from the export to the reports."""

import sys
from dataclasses import dataclass
from pathlib import Path

from mclab._marking.export.files import File
from mclab._marking.export.submissions import export_of, submissions
from mclab._marking.lab.master import Master, read_master
from mclab._marking.limits import Refused
from mclab._marking.marks import by_hand
from mclab._marking.marks.likeness import alike
from mclab._marking.marks.report import Report, report
from mclab._marking.reports import feedback
from mclab._marking.reports.destination import Destination, write_or_remove, write_whole
from mclab._marking.reports.gradebook import read_gradebook
from mclab._marking.reports.overview import overview, question_pages
from mclab._marking.reports.pages import page_names
from mclab._marking.reports.table import table
from mclab._marking.reports.upload import enrol, upload
from mclab._marking.run.pool import Pool
from mclab._marking.run.store import Store
from mclab._marking.run.whole_class import run_all, try_master


@dataclass(frozen=True)
class Choices:
    """The flags that say how to read the input."""

    platform: str | None
    gradebook: Path | None
    column: str | None
    students_files: list[str]


def grade(lab: Path, files: list[File], choices: Choices, to: Destination, pool: Pool) -> int:
    # In. All that can be refused is read before anything runs.
    master = read_master(lab).with_students_files(choices.students_files)
    export = export_of(master, files, choices.platform)
    everyone = submissions(master, export)
    if not everyone:
        raise Refused("there are no submissions among the files")
    _tell(_describe(export.platform, len(export.students), bool(choices.platform)))
    lines = [line for sheet in to.sheets() for line in by_hand.read_lines(sheet)]
    enrolment = None
    if choices.gradebook:
        book = read_gradebook(choices.gradebook, master.name, choices.column)
        enrolment = enrol(book, export.platform, list(export.students))

    # Run.
    store = Store(to.results, lab.read_bytes(), pool.settings)
    warnings = try_master(master, pool, store)
    _tell(*warnings)
    jobs = {each: each.work.job for each in everyone if each.work}
    outcomes = dict(zip(jobs, run_all(list(jobs.values()), pool, store), strict=True))

    # Marks.
    reports = [report(master, each, outcomes.get(each, [])) for each in everyone]
    reports, faults = by_hand.apply(master, reports, lines)
    later = [f"{fault}." for fault in faults]
    later += [f"{each.student}: {remark}." for each in reports for remark in each.remarks]
    later += _replaced_modules(master, reports)
    groups = alike(master, everyone)

    # Out.
    places = [("Grades", to.grades), ("Feedback", to.feedback), ("Class", to.overview)]
    places += [("By hand", to.by_hand)] + ([("Answers", to.written)] if master.questions else [])
    summary = [_summary(master, reports)]
    later += _write_feedback(master, reports, to) + _write_for_hand(master, reports, lines, to)
    if enrolment:
        result = upload(master.name, reports, enrolment)
        write_whole(to.upload_marks, result.marks)
        write_or_remove(to.upload_feedback, result.feedback)
        places += [("Upload", p) for p in (to.upload_marks, to.upload_feedback) if p.exists()]
        summary.append(f"The upload has {result.summary}.")
        later += result.warnings
    elif to.upload_marks.exists():
        later.append(f"{to.upload_marks} is from an earlier grading: --gradebook remakes it.")
    write_whole(to.overview, overview(master, reports, groups, warnings + later))
    write_whole(to.grades.resolve(), table(reports, export.platform))
    _tell(*later, *(f"Alike: {', '.join(group.students)}. {group.reason}" for group in groups))
    print(*summary, *(f"{title + ':':<10}{path}" for title, path in places), sep="\n")
    return 0


def _tell(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def _describe(platform: str, count: int, was_given: bool) -> str:
    kind = "plain files and folders" if platform == "plain" else f"a {platform.capitalize()} export"
    advice = "" if was_given else " If it is not, give --platform."
    return f"Read as {kind}, from {count} student{'s' * (count != 1)}.{advice}"


def _replaced_modules(master: Master, reports: list[Report]) -> list[str]:
    notes = [note for each in reports for note in each.notes]
    return [
        f"Students changed {name}, and the master's was used. To mark theirs, add "
        f"--students-file {name}."
        for name, path in master.files.items()
        if name.endswith(".py") and path != master.check_file
        if any(note.startswith(f"their {name} differs") for note in notes)
    ]


def _write_feedback(master: Master, reports: list[Report], to: Destination) -> list[str]:
    names = page_names([each.student for each in reports])
    for name, each in zip(names, reports, strict=True):
        write_whole(to.feedback / name, feedback.page(master.name, each))
    stale = sorted({page.name for page in to.feedback.glob("*.html")} - set(names))
    return [f"Pages that are not from this grading: {', '.join(stale)}"] if stale else []


def _write_for_hand(
    master: Master, reports: list[Report], lines: list[by_hand.Line], to: Destination
) -> list[str]:
    for name, page in question_pages(master, reports, to.by_hand.name).items():
        write_whole(to.written / name, page)
    sheet = to.next_sheet()
    if missing := by_hand.missing_lines(master, reports, lines):
        write_whole(sheet, missing)
    is_news = missing and sheet != to.by_hand
    return [f"Hand marks for new or changed work go in {sheet}."] if is_news else []


def _summary(master: Master, reports: list[Report]) -> str:
    mean = sum(mark.earned for each in reports for mark in each.marks) / len(reports)
    noted = sum(bool(each.notes or each.remarks) for each in reports)
    text = (
        f"Graded {len(reports)} submission{'s' * (len(reports) != 1)} of {master.name}: "
        f"mean {mean:.1f} of {master.out_of:g}, {noted} with a note."
    )
    waiting = [mark.name for each in reports for mark in each.written if mark.state == "awaiting"]
    if waiting:
        names = ", ".join(dict.fromkeys(waiting))
        text += f"\nAwaiting marking by hand: {len(waiting)} of the answers to {names}."
    return text
