"""What ``mclab init``, ``check`` and ``grade`` do. Each returns its exit status."""

import sys
from contextlib import suppress
from pathlib import Path

import nbformat
from tqdm import tqdm

from mclab._course import labs_folder
from mclab._marking import catalogue, feedback, notebook, source
from mclab._marking.blank import solved_copy
from mclab._marking.destination import Destination
from mclab._marking.files import File
from mclab._marking.job import Job, Outcome, Step
from mclab._marking.limits import Refused
from mclab._marking.marks import Report, report
from mclab._marking.master import Master, read_master
from mclab._marking.matching import match
from mclab._marking.pool import Pool
from mclab._marking.submissions import Submission, prepare, submissions
from mclab._marking.table import table


def init(folder: Path, masters: list[Path], solutions: bool) -> int:
    if not masters:
        raise Refused("this copy of mclab has no labs: install it from the whole repository")
    if folder.exists() and not folder.is_dir():
        raise Refused(f"{folder} is a file: name a folder for the labs")
    for master in [read_master(path) for path in masters]:
        _warn_of_borrowed_name(master)
        copy = solved_copy(master.notebook) if solutions else master.blank
        text = nbformat.writes(copy) + "\n"  # type: ignore[no-untyped-call]
        _create(folder / f"{master.name}.ipynb", text.encode())
        seen = {name for part in master.parts for name in source.files_mentioned(part.blank)}
        if master.check_file and master.check_file.parent != labs_folder():
            seen.add(master.check_file.name)  # the course's own come with the package
        for name, path in master.files.items():
            if solutions or name in seen:  # not the files of solutions and hidden tests
                _create(folder / name, path.read_bytes())
    return 0


def check(path: Path, cells: list[notebook.Cell], lab: Path | None, pool: Pool) -> int:
    master = read_master(lab) if lab else _master_of(path, cells)
    found = match(master, cells)
    wanted = {
        name for cell in cells if cell.is_code for name in source.files_mentioned(cell.source)
    }
    beside = [path.parent / name for name in wanted if name.endswith(".py")]
    modules = {file.name: file.read_bytes() for file in beside if file.is_file()}
    job = prepare(master, found, modules)
    ((_, outcomes),) = pool.run([job])
    result = report(master, Submission(path.stem, job, found.damage()), outcomes)
    print(feedback.text(master.name, result))
    return int(result.total < result.out_of)


def grade(lab: Path, files: list[File], destination: Destination, pool: Pool) -> int:
    master = read_master(lab)
    everyone = submissions(master, files)
    if not everyone:
        raise Refused("there are no submissions among the files")
    if master.by_hand:
        print(f"Left out, for marking by hand: {', '.join(master.by_hand)}", file=sys.stderr)
    reports = _run_class(master, everyone, pool)
    pages = [feedback.page(master.name, each) for each in reports]
    names = feedback.page_names(reports)
    destination.write(table(reports), dict(zip(names, pages, strict=True)))
    stale = sorted({page.name for page in destination.feedback.glob("*.html")} - set(names))
    if stale:
        print(f"Pages that are not from this grading: {', '.join(stale)}", file=sys.stderr)
    mean = sum(each.total for each in reports) / len(reports)
    noted = sum(bool(each.notes) for each in reports)
    print(
        f"Graded {len(reports)} submission{'s' * (len(reports) != 1)} of {master.name}: "
        f"mean {mean:.1f} of {master.out_of:g}, {noted} with a note.\n"
        f"Grades:   {destination.grades}\nFeedback: {destination.feedback}"
    )
    return 0


def _warn_of_borrowed_name(master: Master) -> None:
    declared = source.lab_name("\n".join(part.source for part in master.parts))
    if declared != master.name and declared in [path.stem for path in catalogue.shipped()]:
        print(
            f"{master.name} calls itself {declared} in grading.Lab, so `mclab check` will take "
            "students' copies for that lab of the course. Give it a name of its own there.",
            file=sys.stderr,
        )


def _create(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = path.open("xb")
    except FileExistsError:
        print(f"Kept {path}, which is already there. For a fresh copy, name another folder.")
        return
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # or the next run would keep half a file
        raise
    print(f"Wrote {path}")


def _master_of(path: Path, cells: list[notebook.Cell]) -> Master:
    """The lab of the course that this notebook is most like, or else the notebook itself."""
    declared = source.lab_name("\n".join(cell.source for cell in cells if cell.is_code))
    likeness = []
    for master in map(read_master, catalogue.shipped()):
        with suppress(Refused):
            places = match(master, cells).places
            likeness.append((sum(map(bool, places.values())) / len(places), master))
        if declared == master.name:
            return master
    share, best = max(likeness, key=lambda pair: pair[0], default=(0, None))
    if best and share > 0.5 and not declared:  # a lecturer's variant has a name of its own
        return best
    try:
        own = read_master(path)
    except Refused:
        if declared:  # a lecturer's lab, which lacks something
            raise
        if best:
            return best
        raise Refused(f"{path} is not a lab of this course: name its master with --lab") from None
    print("This is not a lab of the course, so its own check cells are used.", file=sys.stderr)
    return own


def _run_class(master: Master, everyone: list[Submission], pool: Pool) -> list[Report]:
    """The master is run too, so that a fault in it or in this machine cannot fail a whole class."""
    steps = [Step(part.name, part.source, part.kind == "check") for part in master.parts]
    model = Job(steps, dict(master.files))
    jobs = {i: each.job for i, each in enumerate(everyone) if each.job}
    places = list(jobs)
    outcomes: dict[int, list[Outcome]] = {}
    done = len(everyone) - len(jobs)
    pause = 0.1 if sys.stderr.isatty() else 10  # few lines in a log
    with tqdm(
        desc="Grading", total=len(everyone), initial=done, unit=" submissions", mininterval=pause
    ) as bar:
        for index, result in pool.run([model, *jobs.values()]):
            if index == 0:
                _require_full_marks(master, report(master, Submission("", model), result))
            else:
                outcomes[places[index - 1]] = result
                bar.update()
    return [report(master, each, outcomes.get(i, [])) for i, each in enumerate(everyone)]


def _require_full_marks(master: Master, result: Report) -> None:
    if result.total < result.out_of:
        raise Refused(
            "no grades were written, because the master itself does not get full marks. Is it the "
            "solved version, are its packages installed, and are the limits high enough?\n"
            + feedback.text(master.name, result)
        )
