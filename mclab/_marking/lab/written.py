"""The questions that are marked by hand, and a student's answers to them."""

import re
from dataclasses import dataclass

from mclab._marking.lab.master import Master, Question
from mclab._marking.lab.matching import Match

_STUBS = re.compile(r"(?m)^\s*(YOUR ANSWER HERE|# YOUR CODE HERE|raise NotImplementedError)\s*$")


@dataclass(frozen=True)
class Answer:
    """``places`` are the code cells whose plots go with it, and ``images`` those saved in them."""

    text: str
    code: str
    places: list[int]
    images: tuple[str, ...]


def answer_to(question: Question, master: Master, found: Match) -> Answer:
    """The question's own cell, and the cells that the student has added around it."""
    cells = found.cells
    start = max((i for part in question.parts_before for i in found.places[part]), default=-1)
    later = (i for part in question.parts_after for i in found.places[part] if i > start)
    end = min(later, default=len(cells))
    own = [i for i, cell in enumerate(cells) if _is_labelled(cell.grade_id, cell.id, question)]
    own = sorted({*own, *(found.places[question.part] if question.part else [])})
    given = {cell.source.strip() for cell in master.blank.cells}
    labels = {cell.get("id") for cell in master.blank.cells} - {None}
    labels |= {other.name for other in master.questions}
    added = [
        i
        for i in range(start + 1, end)
        if not cells[i].is_code and not {cells[i].id, cells[i].grade_id} & labels
    ]
    prose = [cells[i].source for i in sorted({*own, *added}) if not cells[i].is_code]
    prose = [text.removeprefix(question.heading) for text in prose if text.strip() not in given]
    asked = set(question.text.splitlines())
    for i in range(start + 1, end):  # what was typed under the question, in its own cell
        if question.text_id and cells[i].id == question.text_id and i not in own:
            new = [line for line in cells[i].source.splitlines() if line not in asked]
            prose.insert(0, "\n".join(new))
    # The plot may be anywhere below the answer that the question is about.
    answers = [part for part in question.parts_before if part.kind == "answer"]
    first = max(found.places[answers[-1]], default=start) if answers else start
    extras = [i for i in found.extras() if first < i < end]
    places = sorted({*extras, *(i for i in own if cells[i].is_code)})
    images = [image for i in sorted({*places, *own, *added}) for image in cells[i].images]
    code = [cells[i].source for i in places if cells[i].source.strip() not in given]
    return Answer(_joined(prose), _joined(code), places, tuple(images))


def _is_labelled(grade_id: str, cell_id: str, question: Question) -> bool:
    return grade_id == question.name or (not grade_id and bool(cell_id) and cell_id == question.id)


def _joined(sources: list[str]) -> str:
    return "\n\n".join(filter(None, (_STUBS.sub("", text).strip() for text in sources)))
