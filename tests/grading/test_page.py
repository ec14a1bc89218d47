"""The worked example in book/reference/checks.md runs, and prints what the page shows."""

import re
from pathlib import Path

from mclab import grading
from mclab.grading import _estimates

PAGE = (Path(__file__).parents[2] / "book/reference/checks.md").read_text(encoding="utf-8")
CHECKS, CODE = re.findall(r"(?s)```python\n(.*?)```", PAGE)


def test_the_example_prints_the_feedback_shown_and_passes_once_mended(
    capsys, monkeypatch, tmp_path
):
    monkeypatch.chdir(tmp_path)
    Path("waiting-checks.py").write_text(CHECKS, encoding="utf-8")
    monkeypatch.delenv("NBGRADER_EXECUTION", raising=False)
    exec(CODE, {})
    assert f"```text\n{capsys.readouterr().out}```" in PAGE
    exec(CODE.replace("exponential(rate", "exponential(1 / rate"), {})
    assert capsys.readouterr().out == "✓ gaps: passed, 2 of 2 points\n"


def test_every_check_is_on_the_page_with_its_threshold():
    assert all(f"`{name}(" in PAGE for name in grading.__all__ if name.startswith("check_"))
    assert f"over {_estimates._REACH:.1f} standard errors" in PAGE
