"""Recognise the platform that an export is from, and gather each student's files."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

from mclab._marking.export.files import File
from mclab._marking.export.origin import Origin, Owner
from mclab._marking.export.platforms import READERS, canvas, plain
from mclab._marking.limits import Refused


@dataclass(frozen=True)
class Export:
    platform: str
    students: dict[Owner, list[Origin]]


def read_export(
    files: list[File], platform: str | None, lab: str, is_attempt: Callable[[File], bool]
) -> Export:
    platform = platform or _recognised(files)
    if platform == "plain":
        origins = plain.read(files, lab, is_attempt)
    else:
        origins = list(READERS[platform](files))
        if not origins:
            raise Refused(f"no file is named as {platform.capitalize()} names them")
        doubt = f"check the name: the file is not named as {platform.capitalize()} names them"
        origins += [
            replace(origin, owner=Owner(origin.owner.name), doubt=doubt)
            for added in _strangers(files, origins)
            for origin in plain.read(added, lab, is_attempt)
            if origin.owner
        ]
    students = defaultdict(list)
    for origin in origins:
        if origin.owner:
            students[origin.owner].append(origin)
    return Export(platform, dict(students))


def _recognised(files: list[File]) -> str:
    """The platform whose names account for the most files. Canvas must have half the notebooks."""
    notebooks = {file.parts for file in files if file.cells is not None}
    counts = {}
    for platform, read in READERS.items():
        origins = list(read(files))
        known = {origin.file.parts for origin in origins}
        if platform != "canvas" or (
            canvas.is_plausible(origins) and 2 * len(known & notebooks) >= len(notebooks)
        ):
            counts[platform] = len(known)
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else "plain"


def _strangers(files: list[File], origins: list[Origin]) -> list[list[File]]:
    """Each file or folder that was added to the download, such as a late one that came by email."""
    known = {origin.file.parts for origin in origins}
    folders = {parts[:depth] for parts in known for depth in range(len(parts))}
    added = defaultdict(list)
    for file in files:
        depth = max(n for n in range(len(file.parts)) if file.parts[:n] in folders)
        if file.parts not in known and file.parts[depth]:
            added[file.parts[: depth + 1]].append(replace(file, parts=file.parts[depth:]))
    return list(added.values())
