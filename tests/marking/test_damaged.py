"""Notebooks as students hand them in: saved by other tools, rearranged, and with cells added."""

import json

import pytest

from tests.marking.tiny import FULL, Work, cell, grade, marks, notebook

RIGHT, BLANK = Work(), Work.blank()
WRONG = Work(square="return 2 * x")
ACCENTED = RIGHT.after("setup", "name = 'Zoë'")
HELPED = Work(square="return times(x, x)")
HELPER = "from operator import mul\ndef times(a, b):\n    return mul(a, b)"


def colab(work):
    cells = [
        {"cell_type": c["cell_type"], "source": c["source"].splitlines(keepends=True)}
        | {"metadata": c["metadata"] | {"id": f"x{i}Qz"}}
        for i, c in enumerate(work.cells)
    ]
    metadata = {"colab": {}, "kernelspec": {"name": "conda-env-stats-py"}}
    return {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 0}


def version_3(work):
    cells = [
        {"cell_type": c["cell_type"], "input": c["source"], "metadata": c["metadata"]}
        for c in work.cells
    ]
    return {"worksheets": [{"cells": cells}], "metadata": {}, "nbformat": 3}


def each_source(work, change):
    return work.map(lambda cells: [c | {"source": change(c["source"])} for c in cells])


def headless(work):
    return each_source(work, lambda source: source.split("\n", "# Answer" in source)[-1])


SAME_AS_CLEAN = {
    "clean": RIGHT,
    "bom": ACCENTED.text().encode("utf-8-sig"),
    "utf-16": ACCENTED.text().encode("utf-16"),
    "utf-16 without bom": ACCENTED.text().encode("utf-16-be"),
    "windows-1252": ACCENTED.text().encode("cp1252"),
    "crlf": each_source(RIGHT, lambda s: s.replace("\n", "\r\n")).text().replace("\n", "\r\n"),
    "colab": colab(RIGHT),
    "nbformat 3": version_3(RIGHT),
    "ids changed": RIGHT.map(lambda cells: [c | {"id": str(i)} for i, c in enumerate(cells)]),
    "helper above": HELPED.after("double-check", HELPER),
    "helper at the top": HELPED.after("title", HELPER),
    "helper below": HELPED.after("square-answer", HELPER),
    "helper at the bottom": HELPED.after("root-check", HELPER),
    "split": Work(root="two = 2").after("root-answer", "root = two + 1"),
    "names reused": RIGHT.after("double-check", "for math in ['a', 'b']:\n    nine = 0"),
    "names spoilt for later answers": Work(
        double="return x + x\nsum = math = 0",
        square="return sum([x] * abs(x)) * math.copysign(1, x)",
        root="root = math.isqrt(9)",
    ),
    "a name put to another use": Work(square="return sum * x * x").after("setup", "sum = 1"),
    "magics": HELPED.after("setup", f"%matplotlib qt\n%load_ext absent\n%absent\n{HELPER}"),
    "timed": RIGHT.edit("root-answer", source="%%time\nthree = %time 1 + 2\nroot = three"),
    "drive": HELPED.after("setup", f"from google.colab import drive\ndrive.mount('x')\n{HELPER}"),
    "warning": Work(square="import warnings; warnings.warn('careful'); return x * x"),
    "stdout closed": RIGHT.after("setup", "import sys\nsys.stdout.close()\nsys.stdout = None"),
    "await": Work(root="import asyncio\nroot = await asyncio.sleep(0, 3)"),
    "plot": RIGHT.after("setup", "import matplotlib.pyplot as plt\nplt.plot([1])\nplt.show()"),
}

# The notebook, its marks, and what its note must say.
DAMAGED = {
    "blank": (BLANK, (0, 0, 0), ""),
    "wrong": (WRONG, (1, 0, 4), ""),
    "fails the hidden test": (Work(square="return 9"), (1, 0, 4), ""),
    "syntax error": (Work(square="return x *"), (1, 0, 4), "square-answer: SyntaxError"),
    "error in an extra cell": (RIGHT.after("setup", "1 / 0"), FULL, "cell 3: ZeroDivisionError"),
    "many errors": (RIGHT.after("setup", *["1 / 0"] * 100), FULL, "; 76 more notes; "),
    "unlabelled": (RIGHT.unlabelled(), FULL, "metadata lost: every cell"),
    "unlabelled and headless": (headless(WRONG).unlabelled(), (1, 0, 4), "every cell"),
    "metadata lost": (RIGHT.edit("root-answer", metadata={}), FULL, "metadata lost: root-answer"),
    "check deleted": (WRONG.without("square-check"), (1, 0, 4), "missing: square check"),
    "check emptied": (WRONG.edit("square-check", source=""), (1, 0, 4), "used: square check"),
    "check broken": (RIGHT.edit("root-check", source="root = 0"), FULL, "used: root check"),
    "check made text": (
        WRONG.edit("square-check", cell_type="raw"),
        (1, 0, 4),
        "not a code cell: square check",
    ),
    "points raised": (
        RIGHT.edit("root-check", metadata=cell("", "root", points=50)["metadata"]),
        FULL,
        "",
    ),
    "import in a check": (
        Work(square="return mul(x, x)").edit("square-check", source="from operator import mul"),
        FULL,
        "used: square check",
    ),
    "setup deleted": (RIGHT.without("setup"), FULL, "missing: setup"),
    "setup edited": (HELPED.edit("setup", source=f"{HELPER}\nnine = 8"), FULL, "used: setup"),
    "answer deleted": (RIGHT.without("square-answer"), (1, 0, 4), "missing: square-answer"),
    "answer made text": (
        RIGHT.edit("square-answer", cell_type="markdown"),
        FULL,
        "not a code cell: square-answer",
    ),
    "blank copy below": (
        RIGHT.after("square-answer", BLANK["square-answer"]),
        FULL,
        "duplicated or split: square-answer",
    ),
    "bare blank copy below": (
        RIGHT.after("square-answer", "def square(x):\n    raise NotImplementedError"),
        FULL,
        "duplicated or split: square-answer",
    ),
    "second try": (WRONG.after("square-answer", RIGHT["square-answer"]), FULL, "square-answer"),
    "worse second try": (RIGHT.after("square-answer", WRONG["square-answer"]), (1, 0, 4), "square"),
    "copy to play with": (RIGHT.after("root-check", WRONG["square-answer"]), FULL, "square-answer"),
    "split with labels": (
        Work(root="two = 2").after(
            "root-answer", RIGHT["root-answer"] | {"source": "root = two + 1"}
        ),
        FULL,
        "duplicated or split: root-answer",
    ),
    "answer in a new cell": (
        BLANK.after("root-check", "def double(x):\n    return 2 * x"),
        (1, 0, 0),
        "double-answer",
    ),
    "started from a copy": (
        RIGHT.edit("square-answer", source="# Answer: double\ndef square(x):\n    return x * x"),
        FULL,
        "",
    ),
    "merged with its check": (
        Work(root="root = 3\nassert root == math.sqrt(nine)").without("root-check"),
        FULL,
        "missing: root check",
    ),
    "reversed": (Work(root="root = double(1) + 1").map(reversed), FULL, "out of order: double-a"),
    "reversed with a helper": (HELPED.after("setup", HELPER).map(reversed), FULL, "out of order"),
    "all in one cell": (
        notebook([cell("def double(x): return 2 * x\ndef square(x): return x * x\nroot = 3")]),
        FULL,
        "missing: setup",
    ),
}

UNUSABLE = {
    "empty": (b"", "the file is empty"),
    "cut short": (RIGHT.text()[:400], "cut short"),
    "pdf": (b"%PDF-1.7\n\xff\xfe", "it is a PDF"),
    "web page": ("<!DOCTYPE html><html>", "it is a web page"),
    "script": ("def double(x): return 2 * x", "not JSON"),
    "conflict": ('{\n<<<<<<< HEAD\n"cells": []', "merge conflict"),
    "other json": (json.dumps([1, 2]), "without cells"),
    "deep json": ("{" + '"a":{' * 100_000, "broken notebook"),
    "odd cells": ({"cells": [1, None]}, "not in Jupyter's format"),
    "no cells": (notebook([]), "no code"),
    "too many cells": (notebook([cell("1")] * 2001), "the limit is 2,000"),
    "too much code": (RIGHT.after("setup", "x = 1\n" * 200_000), "1 MB of code"),
    "homework": (notebook([cell("print('hello')")]), "wrong lab"),
    "lab 2": (
        notebook([cell("lab = grading.Lab('lab2-x')", "setup")]),
        "wrong lab: this is lab2-x",
    ),
}


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    files = SAME_AS_CLEAN | {name: case[0] for name, case in (DAMAGED | UNUSABLE).items()}
    return grade(tmp_path_factory.mktemp("damaged"), {f"{n}.ipynb": f for n, f in files.items()})


@pytest.mark.parametrize("name", SAME_AS_CLEAN)
def test_the_row_is_that_of_a_clean_file(graded, name):
    expected = {"double": "1", "square": "2", "root": "4", "total": "7", "out_of": "7", "note": ""}
    assert graded[name] == {"student": name, **expected}


@pytest.mark.parametrize("name", DAMAGED)
def test_the_answers_are_found_and_the_damage_is_named(graded, name):
    _, expected, note = DAMAGED[name]
    assert marks(graded[name]) == expected
    assert note in graded[name]["note"] if note else graded[name]["note"] == ""


@pytest.mark.parametrize("name", UNUSABLE)
def test_an_unusable_file_gets_a_row_that_names_the_cause(graded, name):
    assert (graded[name]["total"], graded[name]["out_of"]) == ("0", "7")
    assert UNUSABLE[name][1] in graded[name]["note"]
