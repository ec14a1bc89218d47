"""The grades as a CSV file that spreadsheets open rightly."""

import csv
import io
import re

from mclab._marking.marks import Report


def table(reports: list[Report]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    writer = csv.writer(text)
    exercises = [_text(mark.name) for mark in reports[0].marks]
    writer.writerow(["student", *exercises, "total", "out_of", "note"])
    for report in reports:
        numbers = [*(mark.earned for mark in report.marks), report.total, report.out_of]
        note = _text("; ".join(report.notes))
        writer.writerow([_text(report.student), *(f"{n:.10g}" for n in numbers), note])
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _text(value: str) -> str:
    """An apostrophe disarms a formula, also after a semicolon, where some locales split cells."""
    return re.sub(r"""(^|;)(?=[ "]*[=+\-@＝＋－＠])""", r"\1'", re.sub(r"\s", " ", value))
