"""A student's feedback: as a page, as text for a terminal, and as a notebook for Canvas."""

import json
import textwrap

from mclab._marking.marks.automatic import Mark
from mclab._marking.marks.report import Report
from mclab._marking.reports.pages import render


def page(lab: str, report: Report) -> bytes:
    return render("feedback.html", lab=lab, report=report)


def text(lab: str, report: Report) -> str:
    return "\n".join([*map(_of_mark, report.marks + report.written), _ending(lab, report)])


def notebook(lab: str, report: Report) -> bytes:
    """The text is in the outputs of empty cells, where nothing is taken for Markdown or HTML."""
    blocks = [(_ending(lab, report), ()), *((_of_mark(m), m.images) for m in report.marks)]
    blocks += [(_of_mark(mark), ()) for mark in report.written]
    outputs: list[dict[str, object]] = []
    for words, images in blocks:
        outputs.append({"output_type": "stream", "name": "stdout", "text": f"{words}\n\n"})
        for image in images:
            data = {"image/png": image}
            outputs.append({"output_type": "display_data", "data": data, "metadata": {}})
    cell = {"cell_type": "code", "source": "# Your feedback", "metadata": {}, "outputs": outputs}
    cells = [cell | {"execution_count": None}]
    return json.dumps({"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4}).encode()


def _of_mark(mark: Mark) -> str:
    details = [mark.feedback * (mark.earned < mark.points), mark.comment]
    lines = [textwrap.indent(each, "    ") for each in details if each]
    return "\n".join([f"{mark.name}: {mark.summary}", *lines])


def _ending(lab: str, report: Report) -> str:
    total = f"Total for {lab}: {report.total:g} of {report.out_of:g}"
    if report.awaiting:
        total += f", and {report.awaiting:g} more await marking by hand"
    return "\n".join([*(f"Note: {note}" for note in report.notes), total])
