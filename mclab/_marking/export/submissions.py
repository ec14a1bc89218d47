"""Choose, from each student's files, the notebooks to grade."""

import re
import sys
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib.metadata import packages_distributions
from itertools import takewhile

from mclab._marking.export.files import File
from mclab._marking.export.origin import Origin, Owner
from mclab._marking.export.students import Export, read_export
from mclab._marking.lab.companions import modules_among
from mclab._marking.lab.master import Master
from mclab._marking.lab.matching import Match, match
from mclab._marking.lab.written import Answer, answer_to
from mclab._marking.limits import Refused
from mclab._marking.run.job import Job
from mclab._marking.run.plan import plan


@dataclass(frozen=True)
class Work:
    """One notebook, ready to run."""

    found: Match
    job: Job
    written: dict[str, Answer]
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Submission:
    """A row of the grades. If there is no work to run, the notes say why.

    Of one student's rows, the one that ``counts`` is the latest, where that can be told.
    """

    student: str
    origin: Origin
    work: Work | None = None
    notes: list[str] = field(default_factory=list)
    counts: bool = True

    @property
    def owner(self) -> Owner:
        return self.origin.owner or Owner(self.student)


def export_of(master: Master, files: list[File], platform: str | None = None) -> Export:
    return read_export(files, platform, master.name, partial(_is_attempt, master))


def submissions(master: Master, export: Export) -> list[Submission]:
    """All of them, in order of name, with names made distinct."""
    counts = Counter(owner.name.casefold() for owner in export.students)
    found = []
    for owner, origins in export.students.items():
        name = owner.name
        if counts[name.casefold()] > 1:
            name += f" ({owner.id or owner.detail or 'no id'})"
        doubts = sorted({origin.doubt for origin in origins} - {""})
        rows = _of_student(master, name, origins)
        found += [replace(each, notes=each.notes + doubts) for each in rows]
    return sorted(found, key=lambda submission: (submission.student.casefold(), submission.student))


def prepare(master: Master, found: Match, beside: dict[str, File]) -> Work:
    """The job for a notebook, with those of the modules beside it that it imports."""
    written = {each.name: answer_to(each, master, found) for each in master.questions}
    steps = plan(master, found, {name: answer.places for name, answer in written.items()})
    modules = {name: file.content or b"" for name, file in beside.items() if name.endswith(".py")}
    wanted = modules_among(modules, modules.__getitem__, [step.source for step in steps])
    theirs = {
        name: modules[name] for name in sorted(wanted | master.students_files & modules.keys())
    }
    ours = {name: path for name, path in master.files.items() if name not in master.students_files}
    notes = found.damage()
    notes += [f"{name} was not handed in" for name in sorted(master.students_files - theirs.keys())]
    notes += [
        f"their {name} differs from the master's, which was used in its place"
        for name in ours
        if name in beside and not beside[name].is_copy_of(ours[name])
    ]
    notes += [
        f"their {name} was not imported, because a library has that name"
        for name in theirs
        if _is_library(name.partition("/")[0].removesuffix(".py"))
    ]
    return Work(found, Job(steps, theirs | ours), written, notes)


def _is_library(name: str) -> bool:
    """Libraries come first in grading, or a stray random.py would break every import."""
    return name in sys.stdlib_module_names or name in _installed()


_installed = cache(packages_distributions)


def _is_attempt(master: Master, file: File) -> bool:
    try:
        return match(master, file.cells or []).attempted
    except Refused:
        return False


def _of_student(master: Master, name: str, origins: list[Origin]) -> list[Submission]:
    """One row for each different notebook, with the latest attempt's first."""
    origins = sorted(origins, key=lambda origin: origin.rank, reverse=True)
    several_attempts = len({origin.attempt for origin in origins if origin.parts}) > 1
    usable: list[tuple[Origin, Work]] = []
    problems = []

    def title(origin: Origin) -> str:
        return origin.parts[-1] + f" ({origin.attempt})" * several_attempts

    for origin in (origin for origin in origins if origin.parts):
        try:
            if origin.file.problem:
                raise Refused(origin.file.problem)
            if origin.file.cells is not None:
                found = match(master, origin.file.cells)
                usable.append((origin, prepare(master, found, _beside(origin, origins))))
        except Refused as error:
            problems.append(f"{title(origin)}: {error}")
    if not usable:
        return [Submission(name, origins[0], notes=problems or [_no_notebook(origins)])]
    distinct: list[tuple[Origin, Work]] = []
    for origin, work in sorted(usable, key=lambda pair: not _has_answers(pair[1])):
        twins = [other for other, theirs in distinct if _content(theirs) == _content(work)]
        if distinct and not _has_answers(work):
            problems.append(f"{title(origin)}: not attempted")
        elif twins:
            problems.append(f"{title(origin)}: the same as {title(twins[0])}")
        else:
            distinct.append((origin, work))
    notes = [f"left out {problem}" for problem in problems]
    last = next(origin for origin in origins if origin.series == usable[0][0].series)
    if last.rank > usable[0][0].rank:
        notes.append(f"a later attempt, {last.attempt}, has no notebook to mark")
    return _rows(name, distinct, notes)


def _rows(name: str, distinct: list[tuple[Origin, Work]], notes: list[str]) -> list[Submission]:
    if len(distinct) == 1:
        return [Submission(name, origin, work, work.notes + notes) for origin, work in distinct]
    origins = [origin for origin, _ in distinct]
    in_order = (
        len({each.series for each in origins}) == 1 and origins[0].rank > origins[1].rank > ()
    )
    latest = origins[0] if in_order else None
    levels = zip(*(origin.parts[:-1] for origin in origins), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    attempts = Counter(origin.attempt for origin in origins)
    rows: list[Submission] = []
    for origin, work in distinct:
        details = [origin.attempt] * (len(attempts) > 1)
        details += ["/".join(origin.parts[shared:])] * (attempts[origin.attempt] > 1)
        label = f"{name} ({', '.join(filter(None, details)) or origin.parts[-1]})"
        if label in [row.student for row in rows]:  # a platform lets a name be used twice
            label = f"{name} ({origin.file.parts[-1]})"
        several = f"one of {len(distinct)} different notebooks from {name}"
        if latest:
            several += (
                ": this is the latest" if origin is latest else f": the latest is {latest.attempt}"
            )
        rows.append(
            Submission(label, origin, work, [several, *work.notes, *notes], origin is latest)
        )
    return rows


def _beside(notebook: Origin, origins: list[Origin]) -> dict[str, File]:
    """The files of the same attempt at or below the notebook's folder, by their paths from it."""
    folder = notebook.parts[:-1]
    files = {
        "/".join(origin.parts[len(folder) :]): origin.file
        for origin in origins
        if origin.parts[: len(folder)] == folder and origin.attempt == notebook.attempt
    }
    # A browser or a platform may have made helper.py into helper-1.py or helper (1).py.
    renamed = {re.sub(r"(-\d+| ?\(\d+\))(?=\.py$)", "", name): file for name, file in files.items()}
    return renamed | files


def _has_answers(work: Work) -> bool:
    return work.found.attempted or any(answer.text for answer in work.written.values())


def _content(work: Work) -> object:
    texts = [answer.text for answer in work.written.values()]
    return [step.source for step in work.job.steps], work.job.files, texts


def _no_notebook(origins: list[Origin]) -> str:
    names = [origin.parts[-1] for origin in origins if origin.parts and origin.parts[-1]]
    if not any(origin.parts for origin in origins):
        return "no notebook: no file was handed in"
    listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
    return f"no notebook, only {listed}" if names else "no notebook: the folder is empty"
