"""Find the masters that come with the package."""

import os
from pathlib import Path

from mclab._course import labs_folder
from mclab._marking.limits import Refused


def shipped() -> list[Path]:
    return sorted(labs_folder().glob("*.ipynb"))


def short_name(name: str) -> str:
    """``lab1`` for ``lab1-simulation``."""
    return name.partition("-")[0]


def locate(lab: str) -> Path:
    """The master that a name such as ``lab1``, or a path, stands for."""
    for path in shipped():
        if lab.lower() in (path.stem, short_name(path.stem)):
            return path
    if os.path.isfile(lab):  # noqa: PTH113 (Path raises on a name that is too long)
        return Path(lab)
    names = ", ".join(short_name(path.stem) for path in shipped())
    raise Refused(f"there is no lab {lab!r}: give one of {names}, or the path of a master notebook")
