"""Where the grades and the feedback go. They are tried before grading, and written after it."""

import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

from mclab._marking.limits import Refused


@dataclass(frozen=True)
class Destination:
    grades: Path
    feedback: Path

    def verify(self, submissions: Path, master: Path) -> None:
        """Refuse now what would fail, or do harm, after minutes of grading. Nothing is made."""
        for path, flag in [(self.grades, "-o"), (self.feedback, "--feedback")]:
            if path.resolve().is_relative_to(submissions.resolve()):
                raise Refused(
                    f"{path} would be written among the submissions in {submissions}, which are "
                    f"never changed: give {flag} a path outside them"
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
            folder = self.grades
            if self.grades.exists():
                self.grades.open("ab").close()  # fails while Excel has it open
        except OSError as error:
            raise Refused(f"cannot write to {folder}: {error.strerror}") from None

    def write(self, grades: bytes, pages: dict[str, bytes]) -> None:
        for name, page in pages.items():
            _replace(self.feedback / name, page)
        _replace(self.grades.resolve(), grades)


def _replace(path: Path, content: bytes) -> None:
    """Leave either the old file or the new one, whatever happens."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".mclab-{os.getpid()}.tmp")
    try:
        draft.touch(path.stat().st_mode & 0o777 if path.exists() else 0o666)
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
