"""Find a submission's owner among the rows of a gradebook. Nothing is guessed."""

import re
import unicodedata
from itertools import pairwise

from mclab._marking.export.origin import Owner
from mclab._marking.limits import Refused
from mclab._marking.reports.gradebook import PARTICIPANT, Gradebook

_ID_HEADINGS = {"canvas": "id", "blackboard": "username"}


class Roster:
    """The export's ids are the gradebook's only if both are from one platform, not Brightspace."""

    def __init__(self, book: Gradebook, platform: str, owners: list[Owner]) -> None:
        self._book = book
        self._by_id = platform == book.platform != "brightspace"
        self._by_student_number = platform == "gradescope"  # or by address
        self._names = {row: _names(cells) for row, cells in book.students.items()}
        self.ids = self._ids({owner.id.casefold() for owner in owners} - {""})

    def rows_of(self, owner: Owner) -> list[int]:
        """One row, or on Moodle those of a group. `Refused` says why there is none."""
        forms = {_slug(owner.name), _slug("".join(owner.name.split(",")[::-1]))}
        named = [row for row, names in self._names.items() if forms & names]
        if self._book.platform == "moodle" and self._by_id:
            return self._on_moodle(owner)
        if self._by_id and owner.id:
            rows = [row for row, each in self.ids.items() if each == owner.id.casefold()]
            return self._only(rows, f"the id {owner.id}")
        if self._by_student_number and (rows := self._having(owner.id)):
            return self._only(rows, f"the id {owner.id}")
        return self._only(named, "that name")

    def _having(self, text: str) -> list[int]:
        """Canvas's own id is passed over, since it may equal another student's number."""
        own = self.ids if self._book.platform == "canvas" else {}
        return [
            row
            for row, cells in self._book.students.items()
            if text
            and [c.lstrip("#").casefold() for c in cells].count(text.casefold())
            > (own.get(row) == text)
        ]

    def label(self, row: int) -> str:
        cells = [cell.lstrip("#") for cell in self._book.students[row] if cell.strip("#")]
        return " ".join(cells[:2])

    def _ids(self, wanted: set[str]) -> dict[int, str]:
        students = self._book.students
        if self._book.platform == "moodle":
            return {row: re.sub(r"\D", "", cells[0]) for row, cells in students.items()}
        headings = [heading.casefold() for heading in self._book.headings]
        columns = [
            {row: cells[i].casefold() for row, cells in students.items()}
            for i in range(len(headings))
        ]
        heading = _ID_HEADINGS.get(self._book.platform)
        if heading in headings:
            return columns[headings.index(heading)]
        return max(columns, key=lambda column: len(wanted & set(column.values())), default={})

    def _on_moodle(self, owner: Owner) -> list[int]:
        """The number in a group's folder is the group's, and may be some participant's as well."""
        students = self._book.students
        rows = [row for row, each in self.ids.items() if each == owner.id]
        if any(self._is_participant(owner.name, students[row]) for row in rows):
            return self._only(rows, f"the id {owner.id}")
        name = _spaced(owner.name)
        members = [row for row, cells in students.items() if name in map(_spaced, cells[2:])]
        if rows and not members:
            raise Refused(f"the id {owner.id} is that of {self.label(rows[0])}, not of this name")
        return members or self._only([], f"the id {owner.id}" if owner.id else "that group")

    def _is_participant(self, name: str, cells: list[str]) -> bool:
        """Blind marking shows only "Participant", and a folder's name may begin with a group's."""
        word, full = PARTICIPANT.fullmatch(cells[0]), "".join(cells[1:2])
        if _slug(name) in (_slug(full), word and _slug(word[1])):
            return True
        if self._book.sheet.is_unicode and not full.isascii():
            return name.endswith(f"-{full}")
        # An old encoding turns a letter that it lacks into some other sign.
        letters = (re.escape(each) if each.isascii() else "." for each in _spaced(name))
        return name.endswith(f"-{full}") or bool(re.fullmatch("".join(letters), _spaced(full)))

    def _only(self, rows: list[int], what: str) -> list[int]:
        if not rows:
            raise Refused(f"nobody in the gradebook has {what}")
        if len(rows) > 1:
            raise Refused(f"{len(rows)} rows have {what}: {'; '.join(map(self.label, rows))}")
        return rows


def _names(cells: list[str]) -> set[str]:
    """Each cell, an address without its host, and a name in two pieces in either order."""
    pairs = [*pairwise(cells), *(cell.split(",") for cell in cells if cell.count(",") == 1)]
    both = [text for a, b in pairs if _slug(a) and _slug(b) for text in (a + b, b + a)]
    return {
        _slug(text) for text in [*cells, *(cell.partition("@")[0] for cell in cells), *both]
    } - {""}


def _spaced(text: str) -> str:
    """Moodle turns a name's underscores into spaces, and drops what no file name may have."""
    return " ".join(re.sub(r"""[&<>"`|':\\/]""", "", text).replace("_", " ").casefold().split())


def _slug(text: str) -> str:
    """Letters and digits alone, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))
