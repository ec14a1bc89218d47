"""``Submitted files/<student>/<assignment>/Version <N>/<file>``, beside ``Working files``."""

import re
from collections.abc import Iterator

from mclab._marking.export.files import File
from mclab._marking.export.origin import Origin, Owner


def read(files: list[File]) -> Iterator[Origin]:
    for file in files:
        names = [name.casefold().removesuffix(".zip") for name in file.parts[:-2]]
        if "submitted files" in names:
            student, *rest = file.parts[names.index("submitted files") + 1 :]
            version = re.fullmatch(r"\D+ (\d+)", rest[1]) if len(rest) > 2 else None
            if version:
                attempt, rank = f"{rest[0]}, {rest[1]}", (int(version[1]),)
                yield Origin(file, Owner(student), tuple(rest[2:]), attempt, rank, rest[0])
            else:
                yield Origin(file, Owner(student), tuple(rest))
        elif "working files" in names:  # not handed in, so the owner gets a row and no more
            yield Origin(file, Owner(file.parts[names.index("working files") + 1]))
