"""Turn what a submission's cells did into marks and feedback."""

import re
from dataclasses import dataclass
from typing import Literal

from nbformat import from_dict
from nbgrader.utils import determine_grade

from mclab._marking.lab.master import Master, Part
from mclab._marking.run.job import Job, Outcome, Step

_UNPRINTABLE = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
# A lab prints the name and the points too, which a report already shows.
_VERDICT = re.compile(r"(?m)^[✓◐○✗] .*: ([a-z ]+), [\d.]+ of [\d.]+ points?$")
# These may be the fault of the marking machine, or of a file that was not copied.
_LACKS = re.compile(r"\b(ModuleNotFound|Import|FileNotFound)Error: .{0,100}")


@dataclass(frozen=True)
class Mark:
    name: str
    earned: float
    points: float
    feedback: str = ""
    images: tuple[str, ...] = ()
    state: Literal["automatic", "by hand", "awaiting", "excused"] = "automatic"
    comment: str = ""

    @property
    def summary(self) -> str:
        if self.state == "awaiting":
            return f"{self.points:g} point{'s await' if self.points != 1 else ' awaits'} marking"
        if self.state == "excused":
            return "excused"
        return f"{self.earned:g} of {self.points:g}" + ", marked by hand" * (
            self.state == "by hand"
        )


def marked(master: Master, job: Job, outcomes: list[Outcome]) -> tuple[list[Mark], list[str]]:
    """The mark for each check, and notes on whatever was not a clean run."""
    checks = {check.name: check for check in master.of_kind("check")}
    marks, notes, faults, unreached = [], [], [], []
    for step, outcome in zip(job.steps, outcomes, strict=True):
        if outcome.replaced and not _is_given(master, step):
            notes.append(f"{step.name} replaced the master's {outcome.replaced}")
        lacks = _LACKS.search(f"{_exception(outcome)}\n{outcome.text}")
        if outcome.stopped.startswith("not run"):
            unreached += [step.name] if step.is_check else []
        elif outcome.stopped or lacks or (not step.is_check and _is_fault(outcome)):
            notes.append(
                f"{step.name}: {outcome.stopped or (lacks[0] if lacks else outcome.error)}"
            )
            faults += [] if step.is_check else [_fault(step, outcome)]
        if step.is_check:
            check = checks[step.name]
            if _is_off_scale(check, outcome):
                scale = f"not a mark from 0 to {check.points:g}"
                notes.append(f"{check.name}: the check ends in {outcome.value:g}, {scale}")
            feedback = _printable("\n".join(filter(None, [*faults[-5:], _feedback(outcome)])))
            marks.append(
                Mark(check.name, _earned(check, outcome), check.points, feedback, outcome.images)
            )
            faults = []
    if unreached:
        notes.append(f"{outcomes[-1].stopped} ({', '.join(unreached)})")
    return marks, notes


def _is_given(master: Master, step: Step) -> bool:
    return any(part.source == step.source for part in master.parts if part.kind != "answer")


def _earned(check: Part, outcome: Outcome) -> float:
    """By nbgrader's rule: nothing if the cell raises, and part marks if it ends in a number."""
    outputs: list[dict[str, object]] = []
    if outcome.error or outcome.stopped or _is_off_scale(check, outcome):
        outputs.append({"output_type": "error"})
    elif outcome.value is not None:
        text = repr(min(outcome.value, check.points))
        outputs.append({"output_type": "execute_result", "data": {"text/plain": text}})
    metadata = {"nbgrader": {"grade": True, "points": check.points}}
    cell = from_dict({"cell_type": "code", "metadata": metadata, "outputs": outputs})  # type: ignore[no-untyped-call]
    return float(determine_grade(cell)[0])


def _is_off_scale(check: Part, outcome: Outcome) -> bool:
    """nbgrader would give full marks for NaN. The margin is for rounding, as in 3 * 0.1."""
    return outcome.value is not None and not 0 <= outcome.value <= check.points + 1e-9


def _is_fault(outcome: Outcome) -> bool:
    return outcome.error not in ("", "NotImplementedError")


def _fault(step: Step, outcome: Outcome) -> str:
    if outcome.stopped:
        return f"The code in {step.name} {outcome.stopped}."
    return f"The code in {step.name} raised {_exception(outcome)}"


def _feedback(outcome: Outcome) -> str:
    if outcome.stopped:
        verb = "was " if outcome.stopped.startswith("not run") else ""
        return f"The check of your answer {verb}{outcome.stopped}."
    text = _VERDICT.sub(lambda line: f"{line[1].capitalize()}.", outcome.text.rstrip())
    if outcome.error in ("CheckFailed", "NotAttempted"):
        printed = "".join(outcome.message.split()) in "".join(text.split())
        ending = "" if printed else outcome.message
    elif outcome.error == "NotImplementedError":
        ending = "Not attempted."
    elif outcome.error == "AssertionError":
        ending = outcome.message or "A test failed."
    else:
        ending = _exception(outcome)
    return f"{text}\n{ending}".strip("\n")


def _exception(outcome: Outcome) -> str:
    return f"{outcome.error}: {outcome.message}" if outcome.message else outcome.error


def brief(notes: list[str]) -> list[str]:
    """Short enough for a cell of a spreadsheet."""
    notes = [_printable(note[:1000]) for note in dict.fromkeys(notes)]
    return notes if len(notes) <= 25 else [*notes[:23], f"{len(notes) - 24} more notes", notes[-1]]


def _printable(text: str) -> str:
    return _UNPRINTABLE.sub("", text)
