"""The grades as a CSV file that spreadsheets open rightly."""

from mclab._marking import spreadsheet
from mclab._marking.marks.automatic import Mark
from mclab._marking.marks.report import Report
from mclab._marking.spreadsheet import text


def table(reports: list[Report], platform: str) -> bytes:
    """The columns up to ``note`` are always there, in order. Others follow where they apply."""
    first = reports[0]
    headings = ["student", *(mark.name for mark in first.marks), "total", "out_of", "note"]
    if first.written:
        headings += [*(mark.name for mark in first.written), "awaiting"]
    if platform != "plain":
        headings += ["id", "attempt", "late"]
    rows = [list(map(text, headings))]
    for report in reports:
        row = [text(report.student), *map(_cell, report.marks)]
        row += [f"{report.total:.10g}", f"{report.out_of:.10g}"]
        row.append(text("; ".join(report.notes + report.remarks)))
        if report.written:
            row += [*map(_cell, report.written), f"{report.awaiting:.10g}"]
        if platform != "plain":
            origin = report.submission.origin
            row += [text(report.submission.owner.id), text(origin.attempt), "late" * origin.late]
        rows.append(row)
    return spreadsheet.new(rows)


def _cell(mark: Mark) -> str:
    return {"awaiting": "", "excused": "EX"}.get(mark.state, f"{mark.earned:.10g}")
