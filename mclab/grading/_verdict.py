"""The verdict on an exercise: a card in Jupyter, and plain text elsewhere."""

import base64
import html
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from mclab.grading import _plots
from mclab.grading._exercise import Result, total
from mclab.grading._feedback import CheckFailed, NotAttempted

# The sign and the colour of each state. The sign alone is enough to tell them apart.
_STATES = {
    "passed": ("✓", "#009e73"),
    "partly right": ("◐", "#e69f00"),
    "not yet right": ("✗", "#d55e00"),
    "not attempted": ("○", "#888888"),
}


@dataclass(frozen=True)
class Verdict:
    """The results of an exercise's parts, and some last lines of advice."""

    name: str
    results: Sequence[Result]
    advice: Sequence[str] = ()

    @property
    def earned(self) -> float:
        return total([result.earned for result in self.results])

    @property
    def state(self) -> str:
        states = {state_of(result.failure) for result in self.results}
        if len(states) == 1:
            return states.pop()
        return "partly right" if "passed" in states else "not yet right"

    def text(self) -> str:
        lines = [self._headline()]
        for result in self.results:
            if len(self.results) > 1:
                lines.append(f"  {_part_line(result)}")
            if result.failure:
                lines.append(wrapped(str(result.failure), 4 if len(self.results) > 1 else 2))
        return "\n".join([*lines, *map(wrapped, self.advice)])

    def html(self) -> str:
        blocks = [f"<div><strong>{html.escape(self._headline())}</strong></div>"]
        for result in self.results:
            if len(self.results) > 1:
                blocks.append(_paragraph(_part_line(result)))
            if result.failure:
                blocks.append(_explanation(result.failure))
        blocks += map(_paragraph, self.advice)
        style = (
            f"border-left:4px solid {_STATES[self.state][1]};background:rgba(128,128,128,0.07);"
            "padding:0.5em 0.9em;line-height:1.45;overflow-wrap:anywhere"
        )
        return "\n".join([f'<div class="mathjax_ignore" style="{style}">', *blocks, "</div>"])

    def _headline(self) -> str:
        worth = total([result.part.points for result in self.results])
        return headline(self.name, self.state, self.earned, worth)


def state_of(failure: CheckFailed | None) -> str:
    if failure is None:
        return "passed"
    return "not attempted" if isinstance(failure, NotAttempted) else "not yet right"


def headline(name: str, state: str, earned: float, worth: float) -> str:
    return f"{_STATES[state][0]} {name}: {state}, {out_of(earned, worth)}"


def out_of(earned: float, worth: float) -> str:
    return f"{earned:g} of {worth:g} point{'' if worth == 1 else 's'}"


def wrapped(feedback: str, margin: int = 2) -> str:
    """Feedback narrow enough for a notebook, with long lines continued under their text."""
    first = " " * margin
    rest = first + " " * 14 * feedback.startswith("Checked:")
    return "\n".join(
        textwrap.fill(line, 88, initial_indent=first, subsequent_indent=rest)
        for line in feedback.splitlines()
    )


def _part_line(result: Result) -> str:
    sign = _STATES[state_of(result.failure)][0]
    return f"{sign} {result.part.title}: {result.earned:g} of {result.part.points:g}"


def _paragraph(text: str) -> str:
    return f'<div style="margin-top:0.35em">{html.escape(text)}</div>'


def _explanation(failure: CheckFailed) -> str:
    """The feedback's rows, with its plot beside them, or below on a narrow screen."""
    rows = []
    for label, text in (failure._rows or {"": str(failure)}).items():
        name = f'<strong style="flex:0 0 8em">{label}</strong>' if label else ""
        said = html.escape("\n".join(line.strip() for line in text.splitlines()))
        said = f'<span style="flex:1 1 13em;white-space:pre-line">{said}</span>'
        rows.append(f'<div style="display:flex;flex-wrap:wrap">{name}{said}</div>')
    columns = f'<div style="flex:1 1 22em">{"".join(rows)}</div>'
    if failure._plot:
        png, title = _plots.picture(failure._plot, width=5.4)
        columns += (
            f'<img src="data:image/png;base64,{base64.b64encode(png).decode()}" '
            f'alt="{html.escape(title)}" style="width:28em;max-width:100%;margin:0">'
        )
    style = "display:flex;flex-wrap:wrap;align-items:flex-start;gap:0.5em 1em;margin-left:1.2em"
    return f'<div style="{style}">{columns}</div>'
