"""Fill in the templates. A page is one file, needs no network, and escapes all that it shows."""

import re
from functools import cache

import jinja2
from markupsafe import Markup, escape

_RESERVED = re.compile(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)")  # by Windows


def render(template: str, **values: object) -> bytes:
    return _environment().get_template(template).render(values).encode("utf-8", errors="replace")


def page_names(titles: list[str]) -> list[str]:
    """File names that are valid and distinct on every system."""
    names: dict[str, str] = {}
    for title in titles:
        stem = re.sub(r'[<>:"/\\|?*]', "_", title).strip(" .") or "_"
        stem = _RESERVED.sub(r"\1_", stem.encode()[:150].decode(errors="ignore"))
        name, number = stem, 1
        while name.casefold() in names:
            number += 1
            name = f"{stem} ({number})"
        names[name.casefold()] = f"{name}.html"
    return list(names.values())


@cache
def _environment() -> jinja2.Environment:
    loader = jinja2.PackageLoader(__package__)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.filters["number"] = "{:g}".format
    environment.filters["bold"] = _bold
    return environment


def _bold(markdown: str) -> Markup:
    """The lecturer's own text, with its headings and strong words in bold. The rest stays text."""
    return Markup(re.sub(r"(?m)\*\*(.+?)\*\*|^#+ (.+)", r"<b>\1\2</b>", str(escape(markdown))))
