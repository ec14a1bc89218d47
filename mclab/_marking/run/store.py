"""Keep each job's outcomes as it finishes, so that grading again runs only what is new.

A result's name is a digest of all that it depends on: the code and the files of the job, the
master, the key, the limits, this package's source, and the versions of what else is installed.
"""

import dataclasses
import hashlib
import json
import os
import sys
from pathlib import Path

import mclab
from mclab._marking.reports.destination import write_whole
from mclab._marking.run.job import Job, Outcome

_FORMAT = 1
# A stop for one of these may be the machine's fault, so it is tried again.
_MISHAPS = ("by the clock", "grading it died", "before the first cell", "SIGKILL")


class Store:
    def __init__(self, folder: Path, *settings: object) -> None:
        self._folder = folder
        self._files: dict[Path, str] = {}
        package = [
            self._content(path) for path in sorted(Path(mclab.__file__).parent.rglob("*.py"))
        ]
        for place in filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)):
            package += map(self._content, sorted(Path(place).glob("*.py")))
        installed = sorted(each.name for place in sys.path for each in Path(place).glob("*-info"))
        self._settings = _digest(repr([settings, package, installed, sys.version]).encode())

    def name(self, job: Job) -> str:
        steps = [(step.name, step.source, step.is_check, step.illustrates) for step in job.steps]
        files = {name: self._content(content) for name, content in sorted(job.files.items())}
        return _digest(json.dumps([self._settings, steps, files]).encode())

    def get(self, name: str) -> list[Outcome] | None:
        """A file that is damaged, or in another format, counts as absent."""
        try:
            stored = json.loads((self._folder / f"{name}.json").read_bytes())
            if stored["format"] != _FORMAT:
                return None
            return [Outcome(**each | {"images": tuple(each["images"])}) for each in stored["steps"]]
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def put(self, name: str, outcomes: list[Outcome]) -> None:
        if not any(mishap in each.stopped for each in outcomes for mishap in _MISHAPS):
            stored = {"format": _FORMAT, "steps": [dataclasses.asdict(each) for each in outcomes]}
            write_whole(self._folder / f"{name}.json", json.dumps(stored).encode())

    def _content(self, content: Path | bytes) -> str:
        if isinstance(content, bytes):
            return _digest(content)
        if content not in self._files:
            self._files[content] = _digest(content.read_bytes())
        return self._files[content]


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]
