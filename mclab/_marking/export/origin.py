"""What the name of a downloaded file says about it."""

from collections.abc import Iterator
from dataclasses import dataclass
from re import Match, Pattern

from mclab._marking.export.files import File, Parts


@dataclass(frozen=True)
class Owner:
    """``id`` is the platform's. Without one, ``detail`` tells two students of one name apart."""

    name: str
    id: str = ""
    detail: str = ""


@dataclass(frozen=True)
class Origin:
    """``parts`` is the file's path as its owner named it, and is empty for the platform's own."""

    file: File
    owner: Owner | None  # None for such as a list of contents
    parts: Parts = ()
    attempt: str = ""
    rank: tuple[int, ...] = ()  # greater for a later attempt; empty if that cannot be told
    series: str = ""  # the assignment, where one download has several
    late: bool = False
    prefix: str = ""  # how the platform's name for the file begins, which feedback must repeat
    doubt: str = ""


def named_like(
    pattern: Pattern[str], files: list[File]
) -> Iterator[tuple[File, Match[str], Parts]]:
    """Each file with a name on its path that fits, and the rest of its path from ``file`` on."""
    for file in files:
        for depth, name in enumerate(file.parts):
            if found := pattern.fullmatch(name):
                own = (found["file"],) if found["file"] else ()
                yield file, found, own + file.parts[depth + 1 :]
                break
