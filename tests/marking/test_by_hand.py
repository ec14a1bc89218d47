"""Written answers, overrides, and the lecturer's pages."""

import csv
import shutil

import pytest
from bs4 import BeautifulSoup

from mclab.cli import main
from tests.marking import tiny
from tests.marking.tiny import Work, cell, grade, write

PLOT = "import matplotlib.pyplot as plt\nplt.plot([1, 2]);"
MARKUP = "<script>alert(1)</script>"
QUESTION = cell("Why is it so?", kind="markdown") | {"id": "question"}
BOOK = "Id,Name,Tiny <Max:120>\n#1,Al,{}\n#2,007,{}\n#3,Cy,{}\n"


def answered(text, work=None, plot=PLOT):
    answer = cell(text, "why", solution=True, points=5, kind="markdown")
    return (work or Work()).after("root-check", QUESTION, plot, answer)


def lab():
    own = tiny.master()
    rubric = "**Yours:**\n### BEGIN SOLUTION\nOne point for SECRET.\n### END SOLUTION"
    own["cells"] += [QUESTION, cell(rubric, "why", solution=True, points=5, kind="markdown")]
    return own


CLASS = {
    "Al.ipynb": answered(f"**Yours:**\nBecause {MARKUP}"),
    "007.ipynb": answered("**Yours:**\nYOUR ANSWER HERE", Work(root="root = 4"), plot=""),
    "=Bo.ipynb": answered("It averages out.").unlabelled(),
    "Cy/first.ipynb": answered("").edit("question", source="Why is it so?\n\nOne thought."),
    "Cy/second.ipynb": answered("Another thought."),
}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = write(tmp_path_factory.mktemp("first"), {"theirs.csv": BOOK.format("", "", "")})
    grade(folder, CLASS, lab=lab())
    return folder


@pytest.fixture
def folder(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "course")


def soup(path):
    return BeautifulSoup(path.read_bytes(), "html.parser")


def typed(folder, entries, *more_rows):
    """Fill in the sheet, and save it as a German Excel would. That drops a name's first zeros."""
    path = folder / "grades-by-hand.csv"
    rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    for row in rows:
        row[3:5] = entries.get((row[0], row[1]), row[3:5])
        row[0] = row[0].lstrip("0")
    with path.open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows([[], *rows, *more_rows])
    return path.read_bytes()


def test_until_it_is_marked_everything_says_what_awaits(first_run):
    al = tiny.rows(first_run / "grades.csv")["Al"]
    assert [al[name] for name in ("total", "out_of", "why", "awaiting")] == ["7", "7", "", "5"]
    page = soup(first_run / "grades-feedback/007.html").text
    assert "5 more await marking" in page
    assert "SECRET" not in page
    assert "'=Bo,why,5,,,v1-" in (first_run / "grades-by-hand.csv").read_text(encoding="utf-8")


def test_the_questions_page_has_the_rubric_and_each_answer_with_its_plot(first_run):
    page = soup(first_run / "grades-written/why.html")
    question, rubric, *answers = page.select("section")
    assert "Why is it so?" in question.text
    assert "One point for SECRET." in rubric.text
    seen = {each.span.text: (each.p.text, len(each.select("img"))) for each in answers}
    assert seen["Al"] == (f"Because {MARKUP}", 1)
    assert seen["=Bo"] == ("It averages out.", 1)
    assert seen["Cy (first.ipynb)"] == ("One thought.", 1)
    assert seen["007"] == ("No answer was written.", 0)
    assert not page.select("script, [href], [src]:not([src^='data:'])")


def test_typed_marks_reach_the_totals_the_feedback_and_the_upload(folder, capsys):
    entries = {
        ("Al", "why"): ["3,5", f"Schön {MARKUP}"],
        ("007", "why"): ["ex", ""],
        ("007", "root"): ["2", "Nearly."],
        ("Cy (second.ipynb)", "why"): ["5", ""],
        ("Cy (second.ipynb)", "(upload this notebook?)"): ["1", ""],
    }
    sheet = typed(folder, entries)
    rows = grade(folder, {}, "--gradebook", str(folder / "theirs.csv"), lab=lab())
    totals = {name: (row["total"], row["out_of"], row["awaiting"]) for name, row in rows.items()}
    assert totals["Al"] == ("10.5", "12", "0")
    assert totals["007"] == ("5", "7", "0")
    assert totals["Cy (first.ipynb)"] == ("7", "7", "5")
    assert (folder / "grades-upload.csv").read_text() == BOOK.format("105", "85.71", "120")
    page = soup(folder / "grades-feedback/Al.html")
    assert f"Schön {MARKUP}" in page.text
    assert "3.5 of 5, marked by hand" in page.text
    assert (folder / "grades-by-hand.csv").read_bytes() == sheet
    assert not (folder / "grades-by-hand-2.csv").exists()
    assert "5 of 5 results are kept" in capsys.readouterr().err


def test_a_mark_that_cannot_stand_is_reported_and_not_used(folder, capsys):
    entries = {
        ("Al", "why"): ["4", ""],
        ("Al", "double"): ["0", ""],
        ("007", "why"): ["6", ""],
        ("007", "root"): ["02-Jan", ""],
        ("007", "square"): ["1", ""],
    }
    more = [["Zoe", "why", "", "1"], ["Al", "how", "", "1"], ["007", "SQUARE", "", "0"]]
    sheet = typed(folder, entries, *more)
    rows = grade(
        folder, {"Al.ipynb": answered("Rewritten."), "Di.ipynb": answered("Late.")}, lab=lab()
    )
    assert (rows["Al"]["why"], rows["Al"]["double"], rows["007"]["total"]) == ("", "0", "3")
    assert "the answer has changed since" in rows["Al"]["note"]
    told = capsys.readouterr().err
    for words in [
        "'6' is not a mark from 0 to 5",
        "'02-jan' is not a mark",
        "they give different marks",
        "no submission from 'Zoe'",
        "no exercise 'how'",
        "new or changed work go in",
    ]:
        assert words in told
    assert "was not used" not in soup(folder / "grades-feedback/Al.html").text
    assert (folder / "grades-by-hand.csv").read_bytes() == sheet
    new = (folder / "grades-by-hand-2.csv").read_text(encoding="utf-8").splitlines()[1:]
    assert [line.split(",")[0] for line in new] == ["Al", "Di", "Di", "Di", "Di"]

    second = folder / "grades-by-hand-2.csv"
    second.write_bytes(second.read_bytes().replace(b"Al,why,5,,", b"Al,why,5,1,"))
    assert grade(folder, {}, lab=lab())["Al"]["why"] == "1"
    assert len(list(folder.glob("grades-by-hand*"))) == 2


def test_a_mark_does_not_outlive_a_change_to_the_points_or_to_a_helper(folder):
    typed(folder, {("Al", "why"): ["4", ""], ("Al", "double"): ["0", ""]})
    raised = lab()
    raised["cells"][-1]["metadata"]["nbgrader"]["points"] = 10
    helped = CLASS["Al.ipynb"].after("setup", "def helper(): pass")
    al = grade(folder, {"Al.ipynb": helped}, lab=raised)["Al"]
    assert (al["why"], al["double"]) == ("", "1")
    assert "the points have changed" in al["note"]


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("name,points\nAl,3\n", "needs a row with"),
        ("student,exercise,mark,comment\nAl,why,3,5,Good", "out of place"),
        ("student,exercise,mark,code\nAl,why,,v1-01234567-01234567;4", "out of place"),
        ("student,exercise,mark,code\nAl,why,1,v2-a", "later"),
    ],
)
def test_a_sheet_that_cannot_be_read_stops_the_grading(folder, capsys, sheet, cause):
    write(folder, {"grades-by-hand.csv": sheet})
    paths = [folder / "tiny.ipynb", folder / "class", "-o", folder / "grades.csv"]
    assert main(["grade", *map(str, paths)]) == 2
    assert cause in capsys.readouterr().err
    assert (folder / "grades-by-hand.csv").read_text() == sheet


def test_the_overview_has_the_spread_and_each_exercises_pass_rate(first_run):
    spread, exercises = soup(first_run / "grades-overview.html").select("table")
    counts = {row.td.text: row.select("td")[1].text for row in spread.select("tr")[1:]}
    assert {share: n for share, n in counts.items() if n != "0"} == {"40–50%": "1", "90–100%": "4"}
    root = " ".join(exercises.select("tr")[-1].text.split())
    assert root == "root80% 3.2 of 4 1× A test failed."
