"""A class with right, wrong, memorised and old notebooks, graded by one command."""

import json

import pytest

from booktools import ROOT
from mclab.cli import main
from tests.labs import test_version1 as version1
from tests.labs.masters import Master
from tests.marking.tiny import cell, rows, write

LAB = Master("lab1-simulation")
SOLUTIONS = {name: LAB.answer(name) for name in LAB.points}


def handed_in(answers):
    notebook = json.loads((ROOT / "book/labs" / LAB.path.name).read_bytes())
    for each in notebook["cells"]:
        each["source"] = answers.get(each["id"].removesuffix("-answer"), each["source"])
    return notebook


def memorised_cdf():
    """A table of all that the notebook's check asks."""
    right, table = LAB.namespace(SOLUTIONS["cdf"])["die_cdf"], {}
    LAB.judge("cdf", {"die_cdf": lambda *case: table.setdefault(case, float(right(*case)))}, "")
    answer = f"def die_cdf(*case):\n    return {table}.get(case, 0.5)"
    LAB.check("cdf", answer)
    return answer


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    wrong = {
        "darts": SOLUTIONS["darts"].replace("(2, n)", "(2, n // 4)"),
        "bug": SOLUTIONS["bug"].replace('"C"', '"A"'),
        "offers": SOLUTIONS["offers"].replace('safest = "D"', ""),
    }
    old = version1.solved(LAB.name)
    place = [each["id"] for each in old["cells"]].index("moments-check")
    old["cells"].insert(place + 1, cell("print(die_moments(6))"))
    notebooks = {
        "right.ipynb": handed_in(SOLUTIONS),
        "wrong.ipynb": handed_in(SOLUTIONS | wrong),
        "memorised.ipynb": handed_in({"cdf": memorised_cdf()}),
        "blank.ipynb": handed_in({}),
        "early.ipynb": old,
    }
    return write(tmp_path_factory.mktemp("course") / "class", notebooks).parent


@pytest.mark.parametrize("flags", [[], ["--key", "spring term"]])
def test_each_gets_what_it_deserves(folder, flags):
    assert main(["grade", "lab1", str(folder / "class"), "-o", str(folder / "g.csv"), *flags]) == 0
    graded = rows(folder / "g.csv")
    totals = {name: float(row["total"]) for name, row in graded.items()}
    assert totals == {"right": 20, "wrong": 17.05, "memorised": 0, "blank": 0, "early": 20}
    assert [graded["wrong"][name] for name in ("darts", "bug", "offers")] == ["0", "1.8", "2.25"]
    notes = {name: row["note"] for name, row in graded.items() if row["note"]}
    assert notes == {"early": version1.NOTE}
    page = (folder / "g-feedback" / "wrong.html").read_text(encoding="utf-8")
    assert "Are all n draws used" in page
    assert "data:image/png" in page
    assert "Model answer" not in page
    assert "1×</strong> estimate_area: Are all n draws used" in (
        folder / "g-overview.html"
    ).read_text("utf-8")
