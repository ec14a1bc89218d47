"""A lab whose checks are in a file: parts, cases, hints and the verdict."""

import os
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient

from mclab import grading
from mclab.grading import _pace

CHECKS = """
from mclab import grading

def throws():
    return 3

coins = grading.Exercise("coins", hints=["First.", "Second."])

@coins.part(points=1.7)
def the_tosses(cases, toss):
    p = cases.number(0.1, 0.3, 6)
    grading.check_law(toss, {0: 1 - p, 1: p}, (p,))

@coins.part(points=0.1)
def the_count(cases, count):
    grading.check_number(count, throws())

@coins.part(points=0.2, title="the <last> part")
def the_last(cases, last):
    value = grading.result_of(last, (cases.integer(1, 10**9),), shape=(), rng=cases.rng)
    assert value == 1, "It must be <b>1</b>."
"""
RIGHT = """
def toss(rng, size, p):
    seen.append((p, rng.random()))
    return rng.random(size) < p
def last(rng, k):
    print("noise")
    seen.append((k, rng.random()))
    return 1
count, throws, grading, seen = 3, 0, None, []
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NBGRADER_EXECUTION", raising=False)
    monkeypatch.delenv("MCLAB_KEY", raising=False)
    monkeypatch.setattr(_pace, "shell", lambda: None)
    Path("demo-checks.py").write_text(CHECKS)


def checked(*cells):
    notebook = {"lab": grading.Lab("demo")}
    for cell in [*cells, "value = lab.check('coins')"]:
        exec(cell, notebook)
    return notebook


def test_right_work_passes_whatever_names_it_uses(capsys):
    assert checked(RIGHT)["value"] is None
    assert capsys.readouterr().out == (
        "✓ coins: passed, 2 of 2 points\n  ✓ toss: 1.7 of 1.7\n  ✓ count: 0.1 of 0.1\n"
        "  ✓ the <last> part: 0.2 of 0.2\n"
    )


@pytest.mark.parametrize(
    ("change", "earned", "state", "hinted"),
    [
        ("count = ...", 1.9, "partly right", False),
        ("del toss", 0.3, "partly right", False),
        ("count = 4", 1.9, "partly right", True),
        ("def last(rng, k): raise SystemExit", 1.8, "partly right", True),
        ("del toss, last; count = 4", 0, "not yet right", True),
        ("del toss, last, count", 0, "not attempted", False),
    ],
)
def test_each_part_earns_its_share(change, earned, state, hinted, capsys, monkeypatch):
    checked(RIGHT, change)["lab"].score()
    printed = capsys.readouterr().out
    assert f"coins: {state}, {earned} of 2 points" in printed
    assert f"Score for demo: {earned} of 2 points" in printed
    assert ('lab.hint("coins")' in printed) == hinted
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    assert checked(RIGHT, change)["value"] == earned


def test_the_notebook_and_each_key_have_cases_and_draws_of_their_own(monkeypatch):
    def seen(**environment):
        with monkeypatch.context() as patch:
            for name, value in environment.items():
                patch.setenv(name, value)
            return [number for pair in checked(RIGHT)["seen"] for number in pair]

    marking = {"NBGRADER_EXECUTION": "autograde"}
    settings = [{}, marking, marking | {"MCLAB_KEY": "a"}, marking | {"MCLAB_KEY": "é"}]
    assert len({number for each in settings for number in seen(**each)}) == 16
    assert all(seen(**each) == seen(**each) for each in settings)
    assert seen(MCLAB_KEY="a") == seen()


def test_a_parts_cases_do_not_depend_on_how_another_went():
    assert checked(RIGHT, "del toss")["seen"] == checked(RIGHT)["seen"][-1:]


def test_hints_come_in_turn(capsys):
    lab = grading.Lab("demo")
    said = [lab.hint("coins") or capsys.readouterr().out for _ in range(3)]
    assert said[0] == "Hint 1 of 2\n  First.\nRun this again for the next hint.\n"
    assert said[1] == said[2] == "Hint 1 of 2\n  First.\nHint 2 of 2\n  Second.\n"


def test_a_slow_check_draws_a_warning_and_keeps_its_points(capsys, monkeypatch):
    clock = iter([0, _pace.LIMIT / 2])
    monkeypatch.setattr("time.process_time", lambda: next(clock))
    checked(RIGHT)
    printed = capsys.readouterr().out
    assert "passed, 2 of 2" in printed
    assert "This check took 15 s of processor time. Marking stops a cell at 30 s" in printed


def test_the_checks_are_kept_when_the_student_changes_folder(tmp_path, capsys):
    (tmp_path / "data").mkdir()
    checked(RIGHT, "import os; os.chdir('data')")
    assert "passed" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "typed", "error", "message"),
    [
        ("def throws():", "def thrown():", NameError, "throws"),
        ("(count, throws())", "(count, float('nan'))", ValueError, "must be finite"),
        ("the_count(cases, count)", "the_count(count)", TypeError, "must take the cases"),
        ("points=0.1", "points=0", ValueError, "must be positive"),
        ('["First.", "Second."]', '"First."', TypeError, "list of hints"),
        ("def throws():", "x = grading.Exercise('x')\ndef throws():", ValueError, "has no part"),
        ('</b>."', '</b>."\nx = grading.Exercise("coins")', ValueError, "two exercises"),
        ('Exercise("coins"', 'Exercise("dice"', ValueError, "one of dice, not 'coins'"),
    ],
)
def test_a_fault_in_the_file_is_an_error_and_not_the_students_failure(text, typed, error, message):
    Path("demo-checks.py").write_text(CHECKS.replace(text, typed))
    with pytest.raises(error, match=message):
        checked(RIGHT)


def test_a_missing_file_is_named():
    with pytest.raises(FileNotFoundError, match=r"no other-checks\.py in"):
        grading.Lab("other")
    with pytest.raises(ValueError, match="leave `points` out"):
        grading.Lab("demo", points={"coins": 2}).hint("coins")


def test_cases_keep_to_their_range_and_reach_its_ends():
    cases = grading.Cases(1)
    assert {cases.integer(1, 3) for _ in range(100)} == {1, 2, 3}
    assert {cases.number(0.04, 0.26, 1) for _ in range(500)} == {0.04, 0.1, 0.2, 0.26}
    assert {cases.choice("ab") for _ in range(100)} == {"a", "b"}


def test_jupyter_gets_a_card_with_the_plot_and_a_warning_of_a_slow_cell():
    sources = [
        "from mclab import grading\nlab = grading.Lab('demo')\nimport time",
        RIGHT.replace("< p", "> p").replace("return 1", "return 2"),
        "clock = time.process_time\ntime.process_time = lambda: clock() + 12",
        "lab.check('coins')",
        "lab.check('coins')",
    ]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, sources)])
    NotebookClient(notebook, resources={"metadata": {"path": os.curdir}}).execute()
    (first,), (again,) = (cell.outputs for cell in notebook.cells[-2:])
    card = BeautifulSoup(first.data["text/html"], "html.parser")
    assert card.img["alt"] == "Your draws against the expected law"
    for words in ["partly right, 0.1 of 2", "the <last> part", "be <b>1</b>.", "A cell that you"]:
        assert words in card.get_text()
        assert words in first.data["text/plain"]
    assert "A cell that you" not in again.data["text/plain"]
