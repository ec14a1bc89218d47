"""The lecturer's pages: one on the whole class, and one for each written question."""

import math
import re
import statistics
from collections import Counter
from dataclasses import dataclass

from mclab._marking.lab.master import Master
from mclab._marking.marks.automatic import Mark
from mclab._marking.marks.likeness import Group
from mclab._marking.marks.report import Report
from mclab._marking.reports.pages import page_names, render

_BARS = 10
_MOST_MISTAKES = 3


@dataclass(frozen=True)
class _Exercise:
    name: str
    points: float
    mean: float
    passed: float  # a share of the class
    mistakes: list[tuple[str, int]]


def overview(
    master: Master, reports: list[Report], groups: list[Group], warnings: list[str]
) -> bytes:
    """The figures are of the notebooks that ran, less those that a later attempt replaces."""
    replaced = {each.submission.owner for each in reports if each.submission.counts}
    ran = [
        each
        for each in reports
        if each.submission.work
        and (each.submission.counts or each.submission.owner not in replaced)
    ]
    shares = [each.total / each.out_of for each in ran if each.out_of]
    bars = Counter(min(math.floor(share * _BARS + 1e-9), _BARS - 1) for share in shares)
    return render(
        "overview.html",
        lab=master.name,
        reports=reports,
        ran=len(ran),
        mean=statistics.fmean(shares or [0]),
        median=statistics.median(shares or [0]),
        bars=[(100 * i // _BARS, 100 * (i + 1) // _BARS, bars[i]) for i in range(_BARS)],
        exercises=[_exercise(marks) for marks in zip(*(each.marks for each in ran), strict=True)],
        groups=groups,
        warnings=warnings,
    )


def question_pages(master: Master, reports: list[Report], sheet: str) -> dict[str, bytes]:
    pages = {}
    names = page_names([question.name for question in master.questions])
    for i, (name, question) in enumerate(zip(names, master.questions, strict=True)):
        answers = [
            (each.student, each.submission.work.written[question.name], each.written[i])
            for each in reports
            if each.submission.work
        ]
        values = {"lab": master.name, "question": question, "answers": answers, "sheet": sheet}
        pages[name] = render("question.html", **values)
    return pages


def _exercise(marks: tuple[Mark, ...]) -> _Exercise:
    mistakes = Counter(
        cause for mark in marks if mark.earned < mark.points for cause in _causes(mark)
    )
    return _Exercise(
        marks[0].name,
        marks[0].points,
        statistics.fmean(mark.earned for mark in marks),
        statistics.fmean(mark.earned == mark.points for mark in marks),
        sorted(mistakes.items(), key=lambda pair: (-pair[1], pair[0]))[:_MOST_MISTAKES],
    )


def _causes(mark: Mark) -> list[str]:
    """What the feedback diagnosed: the exception or the likely cause, or else its own words."""
    text = re.sub(r"\n {16,}", " ", mark.feedback)  # long lines are wrapped
    causes = []
    for block in text.split("Checked:")[1:]:
        rows = dict(re.findall(r"(?m)^ *(Seen|Likely cause|Hint): +(.*)", block))
        error = re.match(r"\w+Error\b", rows.get("Seen", ""))
        subject = re.split(r"[(\n]", block.strip())[0]
        cause = error[0] if error else rows.get("Likely cause", "A wrong answer.")
        causes.append(f"{subject}: {cause}")
    if not causes and re.search(r"(?m)^Not attempted\.|^ *○", text):
        return ["Not attempted, in whole or in part."]
    return list(dict.fromkeys(causes)) or [line.strip()[:200] for line in text.splitlines()[-1:]]
