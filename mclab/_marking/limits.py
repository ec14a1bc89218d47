"""How large a submission may be, and what it may use."""

from dataclasses import dataclass

MB = 1_000_000

FILE_BYTES = 25 * MB  # a notebook, or a module beside it
ARCHIVE_BYTES = 1000 * MB  # a zip file, and all that is unpacked from it
INNER_ARCHIVE_BYTES = 100 * MB  # a zip inside a zip
ARCHIVE_DEPTH = 3
ARCHIVE_ENTRIES = 20_000
CELLS = 2000
CODE_BYTES = 1 * MB  # in all the cells of a notebook
WRITTEN_FILE_BYTES = 250 * MB
CLOCK_FACTOR = 10  # code that waits, or shares its core, gets this many times a limit by the clock


@dataclass(frozen=True)
class Limits:
    """Processor seconds for a cell and a submission; megabytes of memory and of a cell's output."""

    cell_time: float
    time: float
    memory: float
    output: float


class Refused(Exception):
    """Input that cannot be used. The message names the cause, for the person who gave it."""


def require_size(size: int, limit: int) -> None:
    if size > limit:
        raise Refused(f"too large: {size / MB:,.1f} MB, and the limit is {limit // MB:,} MB")
