"""Try the master and its blank copy, and then run each submission that has no stored result."""

import sys

from tqdm import tqdm

from mclab._marking.lab.master import Master
from mclab._marking.limits import Refused
from mclab._marking.marks.automatic import marked
from mclab._marking.run.job import Job, Outcome, Step
from mclab._marking.run.pool import Pool
from mclab._marking.run.store import Store


def try_master(master: Master, pool: Pool, store: Store) -> list[str]:
    """Refuse a master that fails, and return what to tell the lecturer of checks that cannot."""
    solved = _job(master, [part.source for part in master.parts], set())
    sources = [part.blank if part.kind == "answer" else part.source for part in master.parts]
    blank = _job(master, sources, master.students_files)
    names = [store.name(solved), store.name(blank)]
    outcomes = [store.get(name) or [] for name in names]
    if not all(outcomes):
        outcomes = [result for _, result in sorted(pool.run([solved, blank]), key=lambda p: p[0])]
    _require_full_marks(master, solved, outcomes[0])
    for name, result in zip(names, outcomes, strict=True):
        store.put(name, result)
    warnings = [
        f"The check {step.name} did not run in full: {outcome.skipped}."
        for step, outcome in zip(solved.steps, outcomes[0], strict=True)
        if step.is_check and outcome.skipped
    ]
    return warnings + [
        f"The blank lab earns {mark.earned:g} of {mark.points:g} for {mark.name}, so a student "
        "may get that for nothing."
        for mark in marked(master, blank, outcomes[1])[0]
        if mark.earned
    ]


def run_all(jobs: list[Job], pool: Pool, store: Store) -> list[list[Outcome]]:
    names = [store.name(job) for job in jobs]
    results = {name: store.get(name) or [] for name in names}
    waiting = {name: job for name, job in zip(names, jobs, strict=True) if not results[name]}
    order = list(waiting)
    kept = sum(name not in waiting for name in names)
    if kept:
        print(f"{kept} of {len(jobs)} results are kept from an earlier run.", file=sys.stderr)
    pause = 0.1 if sys.stderr.isatty() else 10  # few lines in a log
    with tqdm(
        desc="Grading", total=len(jobs), initial=kept, unit=" submissions", mininterval=pause
    ) as bar:
        for index, outcomes in pool.run(list(waiting.values())):
            results[order[index]] = outcomes
            store.put(order[index], outcomes)
            bar.update(names.count(order[index]))
    return [results[name] for name in names]


def _job(master: Master, sources: list[str], without: set[str]) -> Job:
    pairs = zip(master.parts, sources, strict=True)
    steps = [Step(part.name, source, part.kind == "check") for part, source in pairs]
    return Job(steps, {name: path for name, path in master.files.items() if name not in without})


def _require_full_marks(master: Master, job: Job, outcomes: list[Outcome]) -> None:
    marks, notes = marked(master, job, outcomes)
    lost = [mark for mark in marks if mark.earned < mark.points]
    if not lost:
        return
    cause = "Is it the solved version, are its packages installed, and are the limits high enough?"
    if any("FileNotFoundError" in note for note in notes):
        cause = (
            "It opens a file that is not there. A file beside the master is copied only if the "
            'code names it, or its folder, in a string such as "data".'
        )
    lines = [f"{mark.name}: {mark.earned:g} of {mark.points:g}\n{mark.feedback}" for mark in lost]
    raise Refused(
        "no grades were written, because the master itself does not get full marks. "
        + "\n".join([cause, *lines, *notes])
    )
