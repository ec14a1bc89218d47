"""Find submissions that are more alike than the task explains.

A student's own code and prose are cut into all their runs of ten words or symbols, with the
names of variables left out so that renaming hides nothing. Runs that the lab itself shows, or
that much of the class has, are no evidence. Short right answers have too few others to count.
"""

import builtins
import keyword
import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import combinations

from mclab._marking.export.submissions import Submission, Work
from mclab._marking.lab.master import Master

_RUN = 10
_LEAST_RUNS = 60  # about six lines of code
_LEAST_SHARE = 0.6  # of the runs of whichever has fewer
_KEPT = {*keyword.kwlist, *dir(builtins)}
_MASTER = "the master's solutions"

Runs = set[tuple[str, ...]]


@dataclass(frozen=True)
class Group:
    students: list[str]
    reason: str


def alike(master: Master, everyone: list[Submission]) -> list[Group]:
    works = {each: each.work for each in everyone if each.work and each.work.found.attempted}
    files = defaultdict(list)
    for each, work in works.items():
        files[each.origin.file.checksum, tuple(work.found.cells)].append(each)
    twins = [same for same in files.values() if _are_different_people(same)]
    groups = [Group([each.student for each in same], "The files are identical.") for same in twins]

    shown = _runs([cell.source for cell in master.blank.cells], prose=[])
    solutions = _runs([part.source for part in master.of_kind("answer")], prose=[]) - shown
    runs = {same[0]: _own_runs(master, works[same[0]]) - shown for same in files.values()}
    copied = [each.student for each in works if _overlap(runs.get(each, set()), solutions) > 0.8]
    if copied:
        groups.append(Group(copied, f"The code is nearly that of {_MASTER}."))

    counts = Counter(run for own in runs.values() for run in own)
    common = {run for run, count in counts.items() if count > max(5, len(runs) / 3)} | solutions
    rare = {each: own - common for each, own in runs.items()}
    linked: list[tuple[set[Submission], list[float]]] = []
    for a, b in combinations(rare, 2):
        if (share := _overlap(rare[a], rare[b])) >= _LEAST_SHARE and _are_different_people([a, b]):
            joined = [group for group in linked if group[0] & {a, b}]
            linked = [group for group in linked if group not in joined]
            members = {a, b}.union(*(group[0] for group in joined))
            linked.append((members, [share, *(s for group in joined for s in group[1])]))
    for members, shares in linked:
        reason = f"Up to {max(shares):.0%} of the unusual code and prose in one is in another."
        groups.append(Group(sorted(each.student for each in members), reason))
    return groups


def _are_different_people(some: list[Submission]) -> bool:
    """A group's members share one file, and a student's attempts one owner."""
    return (
        len({each.owner for each in some}) > 1
        and len({each.origin.file.parts for each in some}) > 1
    )


def _overlap(a: Runs, b: Runs) -> float:
    shared = len(a & b)
    return shared / min(len(a), len(b)) if shared >= _LEAST_RUNS else 0


def _own_runs(master: Master, work: Work) -> Runs:
    found = work.found
    places = [i for part in master.of_kind("answer") for i in found.changed(part)] + found.extras()
    prose = [answer.text for answer in work.written.values()]
    return _runs([found.cells[i].source for i in places], prose)


def _runs(code: list[str], prose: list[str]) -> Runs:
    """Comments count as prose, and apart, so that removing them hides nothing."""
    comments = [" ".join(re.findall(r"#(.*)", text)) for text in code]
    series = [re.findall(r"\w+", text.casefold()) for text in prose + comments]
    for text in code:
        tokens = re.findall(r"\.?\w+|\S", re.sub(r"#.*", "", text))
        series.append(["x" if t.isidentifier() and t not in _KEPT else t for t in tokens])
    return {tuple(words[i : i + _RUN]) for words in series for i in range(len(words) - _RUN + 1)}
