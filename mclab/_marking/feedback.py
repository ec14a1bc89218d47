"""A student's feedback, as a page that needs no network and as text for a terminal."""

import re
import textwrap
from functools import cache

import jinja2

from mclab._marking.marks import Report

_RESERVED = re.compile(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)")  # by Windows


def page(lab: str, report: Report) -> bytes:
    return _template().render(lab=lab, report=report).encode("utf-8", errors="replace")


def page_names(reports: list[Report]) -> list[str]:
    """File names that are valid and distinct on every system."""
    names: dict[str, str] = {}
    for report in reports:
        stem = re.sub(r'[<>:"/\\|?*]', "_", report.student).strip(" .") or "_"
        stem = _RESERVED.sub(r"\1_", stem.encode()[:150].decode(errors="ignore"))
        name, number = stem, 1
        while name.casefold() in names:
            number += 1
            name = f"{stem} ({number})"
        names[name.casefold()] = f"{name}.html"
    return list(names.values())


def text(lab: str, report: Report) -> str:
    lines = []
    for mark in report.marks:
        lines.append(f"{mark.name}: {mark.earned:g} of {mark.points:g}")
        if mark.earned < mark.points and mark.feedback:
            lines.append(textwrap.indent(mark.feedback, "    "))
    lines += [f"Note: {note}" for note in report.notes]
    lines.append(f"Total for {lab}: {report.total:g} of {report.out_of:g}")
    return "\n".join(lines)


@cache
def _template() -> jinja2.Template:
    loader = jinja2.PackageLoader(__package__, ".")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.filters["number"] = "{:g}".format
    return environment.get_template("feedback.html")
