"""Choose, from each student's files, the notebooks to grade."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile

from mclab._marking import source
from mclab._marking.files import File
from mclab._marking.job import Job
from mclab._marking.limits import Refused
from mclab._marking.master import Master
from mclab._marking.matching import Match, match
from mclab._marking.plan import plan
from mclab._marking.students import Student, students


@dataclass(frozen=True)
class Submission:
    """A row of the grades. If there is nothing to run, the notes say why."""

    student: str
    job: Job | None = None
    notes: list[str] = field(default_factory=list)


def submissions(master: Master, files: list[File]) -> list[Submission]:
    """All of them, in order of name, with names made distinct."""
    everyone = students(files, master.name, partial(_is_attempt, master))
    counts = Counter(student.name.casefold() for student in everyone)
    found = []
    for student in everyone:
        if counts[student.name.casefold()] > 1:
            student = replace(student, name=f"{student.name} ({student.detail})")
        doubts = [student.doubt] if student.doubt else []
        found += [replace(each, notes=each.notes + doubts) for each in _of_student(master, student)]
    return sorted(found, key=lambda submission: (submission.student.casefold(), submission.student))


def prepare(master: Master, found: Match, modules: dict[str, bytes]) -> Job:
    """The job for a notebook, with those of the modules beside it that it imports."""
    steps = plan(master, found)
    wanted = {name for step in steps for name in source.files_mentioned(step.source)}
    return Job(steps, {name: modules[name] for name in wanted & modules.keys()} | master.files)


def _is_attempt(master: Master, file: File) -> bool:
    try:
        return match(master, file.cells or []).attempted
    except Refused:
        return False


def _of_student(master: Master, student: Student) -> list[Submission]:
    """One submission, unless there are different attempts: then the lecturer must choose."""
    usable: list[tuple[File, Match]] = []
    problems = []
    for file in student.files:
        try:
            if file.problem:
                raise Refused(file.problem)
            if file.cells is not None:
                usable.append((file, match(master, file.cells)))
        except Refused as error:
            problems.append(f"{file.parts[-1]}: {error}")
    if not usable:
        return [Submission(student.name, notes=problems or [_no_notebook(student.files)])]
    distinct: dict[tuple[str, ...], tuple[File, Job, list[str]]] = {}
    for file, found in sorted(usable, key=lambda pair: not pair[1].attempted):
        modules = {
            other.parts[-1]: other.content
            for other in student.files
            if other.content is not None and other.parts[:-1] == file.parts[:-1]
        }
        job = prepare(master, found, modules)
        code = tuple(step.source for step in job.steps)
        if distinct and not found.attempted:
            problems.append(f"{file.parts[-1]}: not attempted")
        elif code in distinct:
            problems.append(f"{file.parts[-1]}: the same as {distinct[code][0].parts[-1]}")
        else:
            distinct[code] = (file, job, found.damage())
    left_out = [f"left out {problem}" for problem in problems]
    if len(distinct) == 1:
        return [
            Submission(student.name, job, notes + left_out) for _, job, notes in distinct.values()
        ]
    levels = zip(*(file.parts[:-1] for file, *_ in distinct.values()), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    several = f"one of {len(distinct)} different notebooks from {student.name}"
    return [
        Submission(
            f"{student.name} ({'/'.join(file.parts[shared:])})", job, [several, *notes, *left_out]
        )
        for file, job, notes in distinct.values()
    ]


def _no_notebook(files: list[File]) -> str:
    names = [file.parts[-1] for file in files if file.parts[-1]]
    listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
    return f"no notebook, only {listed}" if names else "no notebook: the folder is empty"
