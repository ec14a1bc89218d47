"""Where the course's own labs are kept: a master, and a file of checks, for each."""

from pathlib import Path

CHECKS_ENDING = "-checks.py"


def labs_folder() -> Path:
    package = Path(__file__).parent
    if (package / "_labs").is_dir():
        return package / "_labs"
    return package.parent / "book" / "labs" / "source"  # an editable install
