"""``<title>_<username>_attempt_<time>_<file>``, with a receipt ``..._attempt_<time>.txt``."""

import os
import re
from collections.abc import Iterator

from mclab._marking.export.files import File
from mclab._marking.export.origin import Origin, Owner, named_like

_NAME = re.compile(r"(?P<who>.+?_.+?)_attempt_(?P<time>\d{4}(-\d\d){5})(_(?P<file>.+)|\.txt)?")
_RECEIPT = re.compile(rb"[^\n]*\((\S+)\)\s*\n")  # "Name: Ada Okafor (aokafor)"


def read(files: list[File]) -> Iterator[Origin]:
    named = list(named_like(_NAME, files))
    everyone = {found["who"] for _, found, _ in named}
    # The title and the username may both hold underscores. The title is what all the names
    # share, unless a receipt shows where a username begins.
    shared = os.path.commonprefix([who[:-1] for who in everyone])  # noqa: RUF071 (no paths)
    title = shared[: shared.rfind("_") + 1]
    is_sure = len(everyone) > 1 or title.count("_") == 1
    for file, found, parts in named:
        if not parts and (stated := _RECEIPT.match(file.content or b"")):
            before = found["who"].removesuffix(stated[1].decode(errors="replace"))
            if before.endswith("_") and title.startswith(before):
                title, is_sure = before, True
    doubt = "" if is_sure else f"check the name: it may take in the end of {title or 'the title'}"
    for file, found, parts in named:
        username = found["who"].removeprefix(title)
        rank = tuple(map(int, found["time"].split("-")))
        yield Origin(file, Owner(username, username), parts, found["time"], rank, doubt=doubt)
