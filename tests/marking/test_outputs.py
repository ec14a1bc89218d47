"""The grades and the feedback pages, for a lecturer's own master."""

import base64

import pytest
from bs4 import BeautifulSoup

from mclab._marking.export.submissions import Submission
from mclab._marking.marks.automatic import Mark
from mclab._marking.marks.report import Report
from mclab._marking.reports.pages import page_names
from mclab._marking.reports.table import table
from tests.marking.tiny import Work, cell, grade, master, write, zipped

MARKUP = "<script>alert(1)</script>"
LAW = """from mclab import grading
from scipy import stats
with grading.Lab("tiny", points={"law": 1}).exercise("law"):
    grading.check_law(draw, stats.expon(scale=2))"""
DRAW = "def draw(rng, size):\n    return rng.exponential({}, size)"
UNSEEDED = """import random, numpy as np
print(random.random(), np.random.rand(), np.random.default_rng().random(), hash("a")); return 0"""
SHOUT = f"""from IPython.display import HTML, display
    display(HTML({MARKUP!r})); print({MARKUP!r}, "\\x1b[2J\\ud800"); return {MARKUP!r}"""


def work(scale=2, **answers):
    return Work(**answers).after("root-check", cell(DRAW.format(scale), "draw", solution=True))


def lab():
    own = master()
    own["cells"] += [
        cell(DRAW.format(2), "draw", solution=True),
        cell(LAW, "law", points=1),
        cell("share = float(open('data/share.txt').read())", "data"),
        cell("share * sum(square(x) == x * x for x in (2, 3))", "partly", points=1),
        cell("Because.", "essay", solution=True, points=5, kind="markdown"),
    ]
    return own


FILES = {
    "export.zip": zipped(
        {
            'Zoë, "Z".ipynb': work(),
            "=1+1.ipynb": work(),
            "<b>bold.ipynb": work(double=SHOUT),
            "swapped.ipynb": work(scale=0.5),
            "hidden.ipynb": work(square="return 9"),
            "unseeded.ipynb": work(double=UNSEEDED.replace("\n", "\n    ")),
            "modular/tiny.ipynb": work(root="from helpers import root"),
            "modular/helpers.py": "root = 3",
        }
    )
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write(tmp_path_factory.mktemp("outputs"), {"data/share.txt": "0.5"})


@pytest.fixture(scope="module")
def graded(folder):
    return grade(folder, FILES, lab=lab())


@pytest.fixture
def page(graded, folder):
    pages = folder / "grades-feedback"
    return lambda name: BeautifulSoup((pages / f"{name}.html").read_bytes(), "html.parser")


def test_the_csv_is_as_excel_wants_it(graded, folder):
    lines = (folder / "grades.csv").read_bytes().split(b"\r\n")
    assert (
        lines[0]
        == b"\xef\xbb\xbfstudent,double,square,root,law,partly,total,out_of,note,essay,awaiting"
    )
    assert lines[-2].startswith('"Zoë, ""Z""",1,2,4,1,1,9,9,'.encode())
    assert "'=1+1" in graded


@pytest.mark.parametrize("name", ["=A1", "+1", "-1", "@SUM(A1)", "\t=A1", "\r=A1", " =A1", "a;=A1"])
def test_no_name_or_note_is_a_formula(name):
    row = (
        table([Report(Submission(name, None), [Mark("a", 1, 1)], [], [name])], "plain")
        .decode()
        .splitlines()[1]
    )
    starts = [piece.strip()[0] for field in row.split(",") for piece in field.split(";")]
    assert not set(starts) & set("=+-@")


def test_a_check_that_ends_in_a_number_gives_part_marks(graded):
    assert (graded["hidden"]["partly"], graded["hidden"]["total"]) == ("0.5", "6.5")


def test_a_module_beside_the_notebook_is_imported(graded):
    assert graded["modular"]["total"] == "9"


def test_a_wrong_law_comes_with_its_plot(graded, page):
    assert graded["swapped"]["law"] == "0"
    (image,) = page("swapped").select("img")
    assert base64.b64decode(image["src"].removeprefix("data:image/png;base64,"))[1:4] == b"PNG"
    assert page("swapped").text.count("Checked:") == 1


def test_names_and_output_stay_text(page):
    shouted = page("_b_bold")
    assert not shouted.select("script, b")
    assert "Feedback for <b>bold" in shouted.text
    assert f"double(4) gave {MARKUP}" in shouted.text
    assert "\x1b" not in shouted.text


def test_pages_need_no_network_and_show_no_solution_or_hidden_test(graded, folder, page):
    pages = contents(folder / "grades-feedback")
    assert len(pages) == len(graded) == 7
    for name in pages:
        soup = page(name.removesuffix(".html"))
        assert not soup.select("[href], [src]:not([src^='data:'])")
        for secret in ("SECRET", "square(-7)", "x * x", "url("):
            assert secret not in str(soup)
    assert "A test failed." in page("hidden").text


def test_grading_twice_gives_the_same_and_changes_no_submission(graded, folder, page, tmp_path):
    assert len(page("unseeded").pre.text.splitlines()[0].split()) == 4  # the random numbers
    write(tmp_path, {"data/share.txt": "0.5"})
    assert grade(tmp_path, FILES, "--jobs=1", lab=lab()) == graded
    assert contents(tmp_path / "grades-feedback") == contents(folder / "grades-feedback")
    assert contents(tmp_path / "class") == FILES


def test_pages_left_from_an_earlier_grading_are_named(tmp_path, capsys):
    write(tmp_path, {"grades-feedback/al.html": "old", "grades-feedback/bo.html": "old"})
    grade(tmp_path, {"al.ipynb": Work()})
    assert "not from this grading: bo.html\n" in capsys.readouterr().err


def test_page_names_are_distinct_and_valid_on_windows():
    names = ["a/b", "a:b", "A_B", "con", "..", "é" * 300]
    assert page_names(names) == [
        *["a_b.html", "a_b (2).html", "A_B (3).html", "con_.html", "_.html"],
        "é" * 75 + ".html",
    ]
