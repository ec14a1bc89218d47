"""Masters and modules that could give a wrong mark without a word."""

import pytest

from booktools import ROOT
from mclab._marking.lab.master import read_master
from mclab._marking.limits import Refused
from mclab.cli import main
from tests.marking import tiny
from tests.marking.tiny import cell, grade, write

BESIDE = {
    "data/n.txt": "4",
    "data/key.txt": "8",
    "set1.txt": "4",
    "unrelated.txt": "",
    "tools/__init__.py": "",
    "tools/four.py": "N = 4",
    "outer.py": "from inner import N",
    "inner.py": "N = 4",
    "shapes.py": "def area(s): return s * s",
}
HIDDEN = "### BEGIN HIDDEN TESTS\nassert open('data/key.txt').read() == '8'\n### END HIDDEN TESTS"
CHECKS = {
    "underscore": "assert _ == 8",
    "captured": "%%capture\nassert twice(4) == 8",
    "semicolon": "assert twice(4) == 8\nabs(twice(0));",
    "joined": "import os\nassert twice(int(open(os.path.join('data', 'n.txt')).read())) == 8\n"
    + HIDDEN,
    "formatted": "assert twice(int(open(f'set{1}.txt').read())) == 8",
    "package": "from tools.four import N\nassert twice(N) == 8",
    "chain": "import outer\nassert twice(outer.N) == 8",
}
CANNOT_FAIL = {
    "module": "import shapes\nassert shapes.area(3) == 9",
    "shell": "%%bash\nexit 1",
    "comment": "# to do",
}


def lab(body="return 2 * x", more=""):
    answer = cell(f"{more}\ndef twice(x):\n    {body}\ntwice(4)", "twice-answer", solution=True)
    checks = [cell(code, name, points=1) for name, code in (CHECKS | CANNOT_FAIL).items()]
    return tiny.notebook([answer, *checks])


CLASS = {
    "right/tiny.ipynb": lab(),
    "right/shapes.py": BESIDE["shapes.py"],
    "wrong/tiny.ipynb": lab("return 0"),
    "wrong/shapes.py": "def area(s): return 0",
    "wrong/set1.txt": "0",
    "importer/tiny.ipynb": lab("import absent", "def twice(x): import absent\nexit()"),
    "writer/tiny.ipynb": lab(more="open('set1.txt', 'w').write('4 ')"),
    "shadow/tiny.ipynb": lab(more="import statistics"),
    "shadow/statistics.py": "",
    "modular/tiny.ipynb": lab("return mine.two * x", "import mine"),
    "modular/mine.py": "from kit.numbers import two",
    "modular/kit/numbers.py": "two = 2",
}


def test_marks_are_nbgraders_and_whatever_is_doubtful_is_said(tmp_path, capsys):
    rows = grade(write(tmp_path, BESIDE), CLASS, lab=lab())
    for student, mark in [("right", "1"), ("modular", "1"), ("wrong", "0")]:
        assert {name: rows[student][name] for name in CHECKS} == dict.fromkeys(CHECKS, mark)
    assert rows["right"]["note"] == rows["modular"]["note"] == ""
    for name in ("shapes.py", "set1.txt"):
        assert f"their {name} differs from the master's" in rows["wrong"]["note"]
    assert "captured: ModuleNotFoundError: No module named 'absent'" in rows["importer"]["note"]
    assert rows["writer"]["note"] == "twice-answer replaced the master's set1.txt"
    assert "their statistics.py was not imported" in rows["shadow"]["note"]
    told = capsys.readouterr().err
    for text in (told, (tmp_path / "grades-overview.html").read_text(encoding="utf-8")):
        assert {name for name in CHECKS | CANNOT_FAIL if f"1 for {name}," in text} == {*CANNOT_FAIL}
        assert "shell did not run in full: %%bash is skipped" in text
        assert "comment did not run in full: it has no code" in text
        assert "add --students-file shapes.py" in text

    rows = grade(tmp_path, {}, "--students-file", "shapes.py", lab=lab())
    assert [rows[name]["module"] for name in ("right", "wrong", "modular")] == ["1", "0", "0"]
    assert "shapes.py was not handed in" in rows["modular"]["note"]
    assert "1 for module," not in capsys.readouterr().err


def test_the_lecturer_is_told_what_the_handout_holds(tmp_path, capsys):
    write(tmp_path, BESIDE | {"tiny.ipynb": lab()})
    assert main(["init", str(tmp_path / "out"), "--lab", str(tmp_path / "tiny.ipynb")]) == 0
    given = {p.relative_to(tmp_path / "out").as_posix() for p in (tmp_path / "out").rglob("*.*")}
    assert given == {"tiny.ipynb", *BESIDE} - {"data/key.txt", "unrelated.txt"}
    told = capsys.readouterr().err
    assert "The handout holds" in told
    assert "shapes.py" in told


@pytest.mark.parametrize("line", ["### AUTOTEST twice(4)", "assert 1\n### HASHED AUTOTEST x"])
def test_nbgraders_autotests_are_refused_by_name(tmp_path, line):
    cells = [cell("x = 1", "x-answer", solution=True), cell(line, "x", points=1)]
    with pytest.raises(Refused, match="x has an AUTOTEST line"):
        read_master(write(tmp_path, {"lab.ipynb": tiny.notebook(cells)}) / "lab.ipynb")


def test_a_file_that_the_master_names_in_no_string_is_given_as_the_cause(tmp_path, capsys):
    cells = [cell("x = 1", "x-answer", solution=True), cell("open('n' + '.txt')", "x", points=1)]
    write(tmp_path, {"lab.ipynb": tiny.notebook(cells), "n.txt": "", "class/al.ipynb": lab()})
    paths = [tmp_path / "lab.ipynb", tmp_path / "class", "-o", tmp_path / "grades.csv"]
    assert main(["grade", *map(str, paths)]) == 2
    assert "is copied only if the code names it" in capsys.readouterr().err


@pytest.mark.parametrize("chapter", ["11", "17", "21"])
def test_a_chapter_is_not_taken_for_a_lab(chapter, capsys):
    (path,) = (ROOT / "book/chapters").glob(f"{chapter}-*.ipynb")
    assert main(["check", str(path)]) == 2
    assert "is not a lab of this course" in capsys.readouterr().err
