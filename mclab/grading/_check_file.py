"""Find and load the Python file that holds a lab's checks."""

import runpy
from pathlib import Path

from mclab._course import CHECKS_ENDING, labs_folder
from mclab.grading._exercise import Exercise


def find(lab: str, folder: Path) -> Path | None:
    """The file in the notebook's folder, or else the course's own for a lab of that name."""
    places = (place / f"{lab}{CHECKS_ENDING}" for place in (folder, labs_folder()))
    return next((path for path in places if path.is_file()), None)


def load(path: Path) -> dict[str, Exercise]:
    """The file's exercises, in order. It runs in a namespace of its own."""
    defined = runpy.run_path(str(path.resolve())).values()
    exercises: dict[str, Exercise] = {}
    for exercise in (each for each in defined if isinstance(each, Exercise)):
        if exercises.setdefault(exercise._name, exercise) is not exercise:
            raise ValueError(f"{path.name} has two exercises called {exercise._name!r}")
        if not exercise._parts:
            raise ValueError(f"the exercise {exercise._name!r} in {path.name} has no part")
    if not exercises:
        raise ValueError(f"{path.name} has no grading.Exercise")
    return exercises
