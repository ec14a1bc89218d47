"""One row of the grades, with its feedback."""

import math
from dataclasses import dataclass, field

from mclab._marking.export.submissions import Submission
from mclab._marking.lab.master import Master
from mclab._marking.marks.automatic import Mark, brief, marked
from mclab._marking.run.job import Outcome

_MOST_IMAGES = 6  # with a written answer


@dataclass(frozen=True)
class Report:
    """``notes`` are shown to the student too, and ``remarks`` to the lecturer alone."""

    submission: Submission
    marks: list[Mark]
    written: list[Mark]
    notes: list[str]
    remarks: list[str] = field(default_factory=list)
    chosen: bool | None = None  # for the upload, if the lecturer has said

    @property
    def student(self) -> str:
        return self.submission.student

    @property
    def total(self) -> float:
        return math.fsum(mark.earned for mark in self._marked())

    @property
    def out_of(self) -> float:
        return math.fsum(mark.points for mark in self._marked())

    @property
    def awaiting(self) -> float:
        return math.fsum(mark.points for mark in self.written if mark.state == "awaiting")

    def _marked(self) -> list[Mark]:
        return [
            mark for mark in self.marks + self.written if mark.state in ("automatic", "by hand")
        ]


def report(master: Master, submission: Submission, outcomes: list[Outcome]) -> Report:
    if submission.work is None:
        marks = [Mark(check.name, 0, check.points) for check in master.of_kind("check")]
        written = [Mark(each.name, 0, each.points, state="awaiting") for each in master.questions]
        return Report(submission, marks, written, brief(submission.notes))
    job = submission.work.job
    marks, notes = marked(master, job, outcomes)
    written = []
    for question in master.questions:
        steps = zip(job.steps, outcomes, strict=True)
        drawn = [i for step, out in steps if question.name in step.illustrates for i in out.images]
        images = list(dict.fromkeys(drawn or submission.work.written[question.name].images))
        mark = Mark(
            question.name, 0, question.points, "", tuple(images[-_MOST_IMAGES:]), "awaiting"
        )
        written.append(mark)
    return Report(submission, marks, written, brief(submission.notes + notes))
