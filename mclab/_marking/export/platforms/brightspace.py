"""``<user>-<folder> - <name> - Mar 1, 2026 1149 AM - <file>``, or a folder named up to the date."""

import re
from collections.abc import Iterator

from mclab._marking.export.files import File
from mclab._marking.export.origin import Origin, Owner, named_like

_NAME = re.compile(
    r"(?P<prefix>(?P<id>\d+)-\d+ - (?P<name>.+?) - "
    r"(?=(((?! - )\D)*+\d++){3})"  # in any language, a date and a time make three numbers
    r"(?P<time>((?! - ).)*\d{4}((?! - ).)*))( - (?P<file>.+))?"
)
_TIME = re.compile(r"([A-Za-z]{3})\w*\.? (\d+), (\d{4}) (\d\d?)[_:.]?(\d\d)\s?([AP])M")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def read(files: list[File]) -> Iterator[Origin]:
    for file, found, parts in named_like(_NAME, files):
        owner, time = Owner(found["name"], found["id"]), found["time"]
        yield Origin(file, owner, parts, time, _rank(time), prefix=found["prefix"])


def _rank(time: str) -> tuple[int, ...]:
    """A date in another language is not guessed at."""
    found = _TIME.fullmatch(time)
    if not found or found[1].lower() not in _MONTHS:
        return ()
    day, year, hour, minute = map(int, found.group(2, 3, 4, 5))
    return year, _MONTHS.index(found[1].lower()), day, hour % 12 + 12 * (found[6] == "P"), minute
