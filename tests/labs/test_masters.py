"""What holds for every lab."""

import re

import pytest

from booktools import ROOT
from booktools.mutants import mutants
from booktools.mutation import REASONS, explained
from booktools.notebooks import read
from mclab import grading
from tests.labs.masters import NAMES, Master


@pytest.fixture(params=NAMES, scope="module")
def master(request):
    return Master(request.param)


def prose(notebook_cells):
    return "\n".join(cell.source for cell in notebook_cells if cell.cell_type == "markdown")


def test_the_check_file_and_the_check_cells_agree_on_the_order_and_the_points(master):
    assert list(master.points.items()) == list(master.namespace()["lab"]._points.items())
    assert sum(master.points.values()) == 20


def test_a_check_cell_is_one_line_in_plain_sight(master):
    for name in master.points:
        cell = master.cells[f"{name}-check"]
        assert cell.source == f'lab.check("{name}")'
        assert not cell.metadata.get("tags")


def test_an_answer_cell_that_was_never_run_is_not_attempted(master):
    for exercise in master.points:
        with pytest.raises(grading.NotAttempted, match="is not defined"):
            master.check(exercise)


def test_each_task_says_what_is_checked(master):
    tasks = {name: master.above(name, "task") for name in master.points}
    assert [name for name, task in tasks.items() if "**What is checked.**" not in task] == []


def test_each_exercise_has_hints_that_end_in_a_section_of_the_book(master):
    for name, exercise in master.exercises.items():
        assert 2 <= len(exercise._hints) <= 3, name
        references = re.findall(r'Chapter (\d+), ((?:"[^"]+"(?:, | and )?)+)', exercise._hints[-1])
        assert references, name
        for number, titles in references:
            (chapter,) = (ROOT / "book/chapters").glob(f"{int(number):02}-*.ipynb")
            headings = re.findall(r"(?m)^#+ (.*)", prose(read(chapter).cells))
            assert set(re.findall(r'"([^"]+)"', titles)) <= set(headings), name


def test_written_answers_are_marked_by_hand_and_only_the_master_has_their_rubrics(master):
    written = [cell for id, cell in master.cells.items() if id.endswith("-written")]
    assert 1 <= len(written) <= 2
    blank = {cell.id: cell.source for cell in read(ROOT / "book/labs" / master.path.name).cells}
    for cell in written:
        labels = cell.metadata.nbgrader
        assert (labels.grade, labels.solution, labels.grade_id) == (True, True, cell.id)
        assert "**Model answer.**" in cell.source
        assert cell.source.partition("**Rubric.**")[2].count("- 1 point: ") == labels.points
        assert blank[cell.id] == cell.source.partition("### BEGIN")[0] + "YOUR ANSWER HERE"


def test_the_blank_has_no_check_code(master):
    blank = "\n".join(cell.source for cell in read(ROOT / "book/labs" / master.path.name).cells)
    assert re.findall(r"concealed:|grading\.(?!Lab\()\w+|lab\.exercise", blank) == []


def test_the_lab_links_to_its_chapters_and_to_how_to_run_it(master):
    links = re.findall(r"\]\(([^)#]+)", prose(master.cells.values()))
    assert "../reference/running.md" in links
    assert [link for link in links if link.startswith("../chapters/")]
    assert [link for link in links if not (ROOT / "book/labs" / link).is_file()] == []


def test_the_lab_is_plain_markdown(master):
    assert not [mark for mark in (":::", "```{", "{ref}") if mark in prose(master.cells.values())]


def test_each_explained_survivor_is_a_mutant_of_todays_solution(master):
    labels = {(name, m.label) for name in master.points for m in mutants(master.answer(name))}
    reasons = explained(master.name)
    assert reasons
    assert reasons.keys() <= labels
    assert all(why.startswith(tuple(f"{kind}: " for kind in REASONS)) for why in reasons.values())
