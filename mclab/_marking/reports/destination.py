"""Where the reports go. The places are tried before grading, and written after it."""

import os
import re
import tempfile
from dataclasses import astuple, dataclass
from itertools import chain, count
from pathlib import Path

from mclab._marking.limits import Refused


@dataclass(frozen=True)
class Destination:
    grades: Path
    feedback: Path
    by_hand: Path
    written: Path
    overview: Path
    upload_marks: Path
    upload_feedback: Path
    results: Path

    @classmethod
    def beside(cls, grades: Path, feedback: Path | None) -> "Destination":
        """All are named after the grades: grades-overview.html for grades.csv, and so on."""
        endings = ["by-hand.csv", "written", "overview.html"]
        endings += ["upload.csv", "upload.zip", "results"]
        others = [grades.parent / f"{grades.stem}-{ending}" for ending in endings]
        return cls(grades, feedback or grades.parent / f"{grades.stem}-feedback", *others)

    def sheets(self) -> list[Path]:
        """The files of hand marks. None is ever changed, so new lines go into a new one."""
        name = re.compile(rf"{re.escape(self.by_hand.stem)}(-\d+)?\.csv")
        folder = self.by_hand.parent
        return sorted(p for p in folder.glob("*.csv") if name.fullmatch(p.name))

    def next_sheet(self) -> Path:
        others = (self.by_hand.with_stem(f"{self.by_hand.stem}-{n}") for n in count(2))
        return next(path for path in chain([self.by_hand], others) if not path.exists())

    def verify(self, submissions: Path, master: Path, gradebook: Path | None) -> None:
        """Refuse now what would fail, or do harm, after minutes of grading. Nothing is made."""
        for path, flag in [(self.grades, "-o"), (self.feedback, "--feedback")]:
            if path.resolve().is_relative_to(submissions.resolve()):
                raise Refused(
                    f"{path} would be written among the submissions in {submissions}, which are "
                    f"never changed: give {flag} a path outside them"
                )
        outputs = [path.resolve() for path in astuple(self)]
        for given in filter(None, [gradebook, submissions]):
            if given.resolve() in outputs:
                raise Refused(f"{given} would be written over: rename it, or give -o another name")
        if self.feedback.resolve() in outputs[2:]:
            raise Refused(
                f"{self.feedback} is for the lecturer alone: give --feedback another name"
            )
        if self.grades.resolve() == master.resolve() or self.grades.suffix.lower() == ".ipynb":
            raise Refused(f"-o names the notebook {self.grades}: give a file such as grades.csv")
        if self.feedback.resolve().is_relative_to(self.grades.resolve()):
            raise Refused("-o and --feedback need different paths")
        if self.grades.exists() and not self.grades.is_file():
            raise Refused(
                f"-o names {self.grades}, which is not a file: give one such as grades.csv"
            )
        try:
            for folder in (self.grades.resolve().parent, self.feedback.resolve()):
                nearest = next(path for path in (folder, *folder.parents) if path.exists())
                tempfile.TemporaryFile(dir=nearest).close()
            for folder in (self.grades, self.upload_marks):
                if folder.exists():
                    folder.open("ab").close()  # fails while Excel has it open
        except OSError as error:
            raise Refused(f"cannot write to {folder}: {error.strerror}") from None


def write_or_remove(path: Path, content: bytes) -> None:
    """With nothing to write, an earlier grading's file must not pass for this one's."""
    if content:
        write_whole(path, content)
    else:
        path.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes) -> None:
    """Leave either the old file or the new one, whatever happens."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".mclab-{os.getpid()}.tmp")
    try:
        draft.touch(path.stat().st_mode & 0o777 if path.exists() else 0o666)
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
