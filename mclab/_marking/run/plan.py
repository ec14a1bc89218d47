"""Join a student's code to the master's given cells and checks.

The answers run in the master's order. Any other cell of the student's runs ahead of the answers
and checks that it comes before in their notebook, and sooner if an answer needs what it defines.
"""

import builtins
from dataclasses import replace

from mclab._marking.lab import source
from mclab._marking.lab.master import Master, Part
from mclab._marking.lab.matching import Match
from mclab._marking.run.job import Step


def plan(master: Master, found: Match, plots: dict[str, list[int]]) -> list[Step]:
    """``plots`` has, for each written answer, the places of the cells whose plots go with it."""
    wanted = {name: {found.cells[i].source for i in places} for name, places in plots.items()}
    last = max((i for places in plots.values() for i in places), default=-1)
    return [
        replace(step, illustrates=tuple(name for name in wanted if step.source in wanted[name]))
        for step in _Planner(master, found).plan(last)
    ]


def _bound(code: str) -> set[str]:
    return source.defined(code) | source.imported(code)


class _Planner:
    def __init__(self, master: Master, found: Match) -> None:
        self.master, self.found = master, found
        self.steps: list[Step] = []
        self.bound: set[str] = set()
        self.needs: set[tuple[str, str]] = set()  # of the answers since the last check
        # Where each part is. The rest of the student's code is loose, and waits for its turn.
        self.anchors = {part: self._anchor(part) for part in master.parts if found.places[part]}
        self.loose = {i: Step(f"cell {i + 1}", found.cells[i].source) for i in found.extras()}
        for part in master.parts:
            for i in found.changed(part):
                code = found.cells[i].source
                if part.kind == "check":
                    self.loose[i] = Step(f"cell {i + 1}", source.only_imports(code))
                elif part.kind == "given":
                    self.loose[i] = Step(f"cell {i + 1}", code)
                elif i != self.anchors[part]:
                    self.loose[i] = Step(part.name, code)
        self.waiting = set(self.loose)
        self.to_come = master.of_kind("answer")

    def plan(self, last_plot: int) -> list[Step]:
        """Nothing is run after the last check, but what a written answer needs."""
        answers = self.master.of_kind("answer")
        students = {name for answer in answers for name in _bound(answer.blank)}
        students |= {name for answer in answers for name in source.defined(answer.source)}
        marked = self.master.of_kind("check") + [q.part for q in self.master.questions if q.part]
        last = max(map(self.master.parts.index, marked))
        for part in self.master.parts[: last + 1]:
            place = self.anchors.get(part, -1)
            if part.kind == "answer":
                self._answer(part, place)
            elif part.kind == "check":
                self._catch_up(place + 1)
                borrows = frozenset(source.used(part.source))
                needs = frozenset(self.needs | source.attributes(part.source))
                self._add(Step(part.name, part.source, True, borrows=borrows, needs=needs))
                self.needs = set()
            else:
                later = self.master.parts[self.master.parts.index(part) :]
                self._catch_up(min(self.anchors.get(p, place) for p in later) + 1)
                self._add(
                    Step(part.name, part.source, keeps=frozenset(_bound(part.source) - students))
                )
        self._catch_up(last_plot + 1)
        return self.steps

    def _anchor(self, part: Part) -> int:
        """Of several versions of an answer, the one that its check saw in the student's hands."""
        places = self.found.places
        if part.kind != "answer":
            return places[part][-1]
        versions = self.found.changed(part) or places[part]
        later = self.master.parts[self.master.parts.index(part) :]
        check = next((places[p] for p in later if p.kind == "check"), [])
        return max([i for i in versions if check and i < check[-1]] or versions)

    def _answer(self, part: Part, place: int) -> None:
        self.to_come.remove(part)
        if self.found.untouched(part):  # first, so that it cannot undo the student's work
            self._add(Step(part.name, part.blank))
        if place < 0:
            return
        if self.found.changed(part):
            code = self.found.cells[place].source
            self._catch_up(place)
            self._supply(code)
            self.needs |= source.attributes(code)
            self._add(Step(part.name, code, needs=frozenset(source.attributes(code))))
        end = min((i for i in self.anchors.values() if i > place), default=len(self.found.cells))
        for i in sorted(self.loose):  # the cells just below an answer may be the rest of it
            if place < i < end:
                self._run(i)

    def _supply(self, code: str, depth: int = 5) -> None:
        """Students run cells in any order, so a helper may sit below the answer that calls it."""
        needed = source.used(code) - set(dir(builtins))
        for i in sorted(self.waiting):
            helper = self.loose[i].source
            if depth and i in self.waiting and _bound(helper) & (needed - self.bound):
                self.waiting.discard(i)
                self._supply(helper, depth - 1)
                self._add(self.loose[i])

    def _catch_up(self, place: int) -> None:
        """A cell that uses an answer above it waits for that answer, wherever the master has it."""
        for i in sorted(self.waiting):
            above = [part for part in self.to_come if self.anchors.get(part, i) < i]
            awaited = {name for part in above for name in source.defined(part.blank)} - self.bound
            if i < place and not source.used(self.loose[i].source) & awaited:
                self._run(i)

    def _run(self, place: int) -> None:
        self.waiting.discard(place)
        self._add(self.loose[place])

    def _add(self, step: Step) -> None:
        self.steps.append(step)
        self.bound |= _bound(step.source)
