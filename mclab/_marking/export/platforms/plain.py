"""A file or a folder for each student, named after them, perhaps inside a folder for the class."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath

from mclab._marking.export.files import File
from mclab._marking.export.origin import Origin, Owner
from mclab._marking.lab.catalogue import short_name

# Words in the names of files and folders that do not say whose they are.
_COMMON_WORDS = re.compile(
    r"(answer|assignment|attempt|backup|download|draft|export|file|lab|notebook|solution"
    r"|submission|version)s?|class|code|copy|final|homework|hw|my|new|of|old|src|untitled|v|work"
)


def read(files: list[File], lab: str, is_attempt: Callable[[File], bool]) -> list[Origin]:
    files = _gathered(files, lab)
    depth = 0
    wrappers = []
    while _is_wrapper(files, depth, lab, is_attempt):
        wrappers.append(files[0].parts[depth])
        depth += 1
        files = [file for file in files if file.parts[depth:] not in ((), ("",))]
    groups: dict[Owner, list[File]] = defaultdict(list)
    strays = []
    for file in files:
        top = file.parts[depth]
        is_folder = len(file.parts) > depth + 1
        if is_folder or file.cells is not None or file.problem:
            groups[Owner(stem(top, is_folder), detail=top)].append(file)
        elif top.lower() != "index.html":  # some platforms add a list of contents
            strays.append(file)
    for file in strays:  # alice.pdf goes with alice.ipynb
        name = stem(file.parts[depth], is_folder=False)
        groups[next((owner for owner in groups if owner.name == name), Owner(name))].append(file)
    origins = []
    for owner, own in groups.items():
        doubt = ""
        if len(groups) == 1 and not all(_is_impersonal(name, lab) for name in wrappers):
            doubt = f"check the name: this is the only submission in {'/'.join(wrappers)}"
        elif _is_impersonal(owner.name, lab) or re.fullmatch(r"submission_\d+", owner.name):
            doubt = "check the name: it says nothing of whose the file is"
        origins += [Origin(file, owner, file.parts[depth:], doubt=doubt) for file in own]
    return origins


def _gathered(files: list[File], lab: str) -> list[File]:
    """A class list that lies beside ``submissions/`` must not make that folder one student's."""
    loose = [f for f in files if len(f.parts) == 1 and f.cells is None and not f.problem]
    rest = [f for f in files if len(f.parts) > 1 or f.cells is not None or f.problem]
    tops = {file.parts[0] for file in rest}
    if len(tops) != 1 or any(len(f.parts) == 1 for f in rest):
        return files
    if not _is_impersonal(rest[0].parts[0], lab):
        return files
    return rest + [replace(file, parts=(*tops, *file.parts)) for file in loose]


def stem(name: str, is_folder: bool) -> str:
    if is_folder:
        return re.sub(r"(?i)\.zip$", "", name)
    return re.sub(r"(?i)\.ipynb$", "", PurePosixPath(name).stem)


def _is_wrapper(
    files: list[File], depth: int, lab: str, is_attempt: Callable[[File], bool]
) -> bool:
    """Whether everything is in one folder that holds the class, rather than one student's work."""
    tops = {file.parts[depth] for file in files}
    if len(tops) != 1 or any(len(f.parts) == depth + 1 for f in files):
        return False
    work = [file for file in files if file.cells is not None or file.problem]
    inside = {file.parts[depth + 1] for file in work}
    anonymous = all(_is_impersonal(name, lab) for name in inside)
    if inside and anonymous != _is_impersonal(files[0].parts[depth], lab):
        return not anonymous
    attempts = {file.parts[depth + 1] for file in work if is_attempt(file)}
    if len(attempts) <= 1 and any(_names_a_lab(name, lab) for name in inside):
        return False
    return len(inside) > 1 or any(len(file.parts) > depth + 2 for file in work)


def _is_impersonal(name: str, lab: str) -> bool:
    """True of ``Lab 1 (2).ipynb`` and ``old``, but not of ``lab1_ann`` or ``lab1_20417``."""
    name = re.sub(r"\.(ipynb|zip)\b.*", "", name.lower())
    words = re.findall(r"[^\W\d_]+", name)
    ours = re.findall(r"[^\W\d_]+", lab.lower())
    common = all(word in ours or _COMMON_WORDS.fullmatch(word) for word in words)
    return bool(words) and common and not re.search(r"\d{3}|\b0\d|_0\d", name)


def _names_a_lab(name: str, lab: str) -> bool:
    name = stem(name, is_folder=False).lower()
    other = re.match(r"untitled|lab\d+\b", name)
    short = short_name(lab).lower()
    return name in (lab.lower(), short) or (other is not None and other[0] != short)
