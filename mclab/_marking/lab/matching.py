"""Tell which of a student's cells is which cell of the master."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from mclab._marking.lab import source
from mclab._marking.lab.master import Master, Part
from mclab._marking.lab.notebook import Cell
from mclab._marking.limits import Refused

_EDITED = "edited, so the master's was used"


@dataclass(frozen=True)
class Match:
    """The places of each part's copies among a student's cells. Any other code is extra."""

    cells: list[Cell]
    places: dict[Part, list[int]]

    def changed(self, part: Part) -> list[int]:
        return [i for i in self.places[part] if not _same(self.cells[i], part)]

    def untouched(self, part: Part) -> list[int]:
        return [i for i in self.places[part] if _same(self.cells[i], part)]

    def extras(self) -> list[int]:
        taken = {i for places in self.places.values() for i in places}
        code = (i for i, cell in enumerate(self.cells) if cell.is_code and cell.source.strip())
        return [i for i in code if i not in taken]

    @property
    def attempted(self) -> bool:
        return any(self.changed(part) for part in self.places if part.kind == "answer")

    @property
    def likeness(self) -> float:
        """The share of the master's answers that are there."""
        answers = [places for part, places in self.places.items() if part.kind == "answer"]
        return sum(map(bool, answers)) / len(answers)

    @property
    def has_headings(self) -> bool:
        """Whether an answer was found by more than a name, which any notebook might define."""
        answers = [
            (part, i) for part in self.places for i in self.places[part] if part.kind == "answer"
        ]
        return any(
            self.cells[i].grade_id == part.grade_id
            or source.lines(self.cells[i].source)[:1] == source.lines(part.blank)[:1]
            for part, i in answers
        )

    @property
    def is_earlier_edition(self) -> bool:
        """Whether the notebook has the checks written out that the master keeps in a file."""
        copies = [(part, self.cells[i]) for part in self.places for i in self.places[part]]
        return any(_is_written_out(cell, part) for part, cell in copies)

    def damage(self) -> list[str]:
        """Each kind of damage, with the cells that have it."""
        found = defaultdict(list)
        furthest = -1
        for part, places in self.places.items():
            copies = [self.cells[i] for i in places]
            faults = {
                "missing": not places,
                "duplicated or split": len(places) > 1,
                _EDITED: part.kind != "answer" and self.changed(part),
                "not a code cell": any(not cell.is_code for cell in copies),
                "metadata lost": places and all(c.grade_id != part.grade_id for c in copies),
                "out of order": places and places[-1] < furthest,
            }
            furthest = places[0] if places else furthest
            for fault in filter(faults.get, faults):
                found[fault].append(f"{part.name} check" if part.kind == "check" else part.name)
        if len(found.get("metadata lost", [])) == len(self.places):
            found["metadata lost"] = ["every cell"]
        notes = []
        if self.is_earlier_edition:  # its given cells and its order may differ through no fault
            notes = ["begun on an earlier edition of the lab, and marked with this one's checks"]
            for fault in (_EDITED, "out of order"):
                found.pop(fault, None)
        return notes + [f"{fault}: {', '.join(names)}" for fault, names in found.items()]


def match(master: Master, cells: list[Cell]) -> Match:
    """Go by labels and content first, then by weaker signs for the parts still not found."""
    found = Match(cells, {part: [] for part in master.parts})
    names = _answer_names(master)
    headings = _headings(master)
    labels = _labels(master, cells)
    for i, cell in enumerate(cells):
        if cell.is_code and (part := _identify(cell, labels.get(i), master, headings, names)):
            found.places[part].append(i)
    for part, places in found.places.items():
        if part.kind != "answer" and found.untouched(part):
            places[:] = found.untouched(part)  # others are the student's own, with copied labels
        if not places and part.kind != "answer":
            first = {i: source.lines(cells[i].source)[:1] for i in found.extras()}
            alike = [i for i in first if first[i] == [headings.get(part)]]
            places += (alike or [i for i in first if _is_written_out(cells[i], part)])[:1]
        if not places:  # turned into text, as one key does in Jupyter
            places += [i for i in labels if labels[i] is part and not cells[i].is_code]
    for part in names:
        if not found.changed(part):
            others = [i for i in found.extras() if source.defined(cells[i].source) & names[part]]
            found.places[part] = sorted(found.places[part] + others)
    _require_this_lab(master, found)
    return found


def _same(cell: Cell, part: Part) -> bool:
    versions = [part.blank] if part.kind == "answer" else [part.blank, part.source]
    return source.code_lines(cell.source) in map(source.code_lines, versions)


def _is_written_out(cell: Cell, part: Part) -> bool:
    """Whether the cell has ``with lab.exercise("x")`` where the part has ``lab.check("x")``."""
    if not part.answers:
        return False
    return source.exercises(cell.source, "exercise") == source.exercises(part.source, "check")


def _labels(master: Master, cells: list[Cell]) -> dict[int, Part]:
    """Some tools renumber cell ids, so an id counts only for a part whose grade_id is gone."""
    grade_ids = {cell.grade_id for cell in cells} - {""}
    by_grade_id = {part.grade_id: part for part in master.parts if part.grade_id}
    by_id = {part.id: part for part in master.parts if part.id and part.grade_id not in grade_ids}
    found = (by_grade_id.get(cell.grade_id) or by_id.get(cell.id) for cell in cells)
    return {i: part for i, part in enumerate(found) if part}


def _headings(master: Master) -> dict[Part, str]:
    """The first line of each part, unless another part has that line too."""
    counts = Counter(line for part in master.parts for line in set(source.lines(part.blank)))
    first = {part: source.lines(part.blank)[:1] for part in master.parts}
    return {part: line[0] for part, line in first.items() if line and counts[line[0]] == 1}


def _answer_names(master: Master) -> dict[Part, set[str]]:
    """The names that the checks need from each answer, and from no other cell."""
    checks = master.of_kind("check")
    needed = {name for check in checks for name in check.answers | source.used(check.source)}
    counts = Counter(name for part in master.parts for name in source.defined(part.source))
    return {
        part: {name for name in source.defined(part.source) & needed if counts[name] == 1}
        for part in master.of_kind("answer")
    }


def _identify(
    cell: Cell,
    label: Part | None,
    master: Master,
    headings: dict[Part, str],
    names: dict[Part, set[str]],
) -> Part | None:
    twins = [part for part in master.parts if _same(cell, part)]
    if label in twins or (len(twins) == 1 and source.code_lines(cell.source)):
        return label if label in twins else twins[0]
    lines = source.lines(cell.source)
    headed = [part for part in names if headings.get(part) in lines]
    if not headed and label not in names:
        return label
    # A student may start one answer from a copy of another, so what it defines counts most.
    defined = source.defined(cell.source)
    return max(names, key=lambda part: (bool(names[part] & defined), part is label, part in headed))


def _require_this_lab(master: Master, found: Match) -> None:
    ours = source.lab_name("\n".join(part.source for part in master.parts))
    code = "\n".join(cell.source for cell in found.cells if cell.is_code)
    if not code.strip() and not any(found.places.values()):
        raise Refused("the notebook has no code")
    theirs = source.lab_name(code)
    exercises = [part for part in master.parts if part.kind != "given"]
    present = sum(bool(found.places[part]) for part in exercises)
    if theirs not in ("", ours) and present <= len(exercises) / 2:
        raise Refused(f"wrong lab: this is {theirs}, not {master.name}")
    if not present and not (ours and theirs == ours):
        raise Refused(f"wrong lab: it has none of the exercises of {master.name}")
