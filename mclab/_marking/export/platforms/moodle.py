"""``<name>_<participant id>_assignsubmission_file/<file>``, or the same with ``_`` for ``/``."""

import re
from collections.abc import Iterator

from mclab._marking.export.files import File
from mclab._marking.export.origin import Origin, Owner, named_like

# The default group has no id.
_NAME = re.compile(r"(?P<name>.+?)(_(?P<id>\d+))?_assignsubmission_[a-z]*(_(?P<file>.*))?")


def read(files: list[File]) -> Iterator[Origin]:
    for file, found, parts in named_like(_NAME, files):
        yield Origin(file, Owner(found["name"], found["id"] or ""), parts)
