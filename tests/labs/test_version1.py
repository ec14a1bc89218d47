"""Notebooks begun on version 1 of the labs, which had their checks in the notebook.

version1.zip was made by commit eb01145. For each lab it has the blank from `mclab init`, the
master, the master's grades, and a second right answer to each exercise.
"""

import csv
import io
import json
import zipfile
from pathlib import Path

import pytest

from mclab.cli import main
from tests.labs.masters import run
from tests.marking.tiny import rows, write

SAMPLES = zipfile.Path(Path(__file__).with_name("version1.zip"))
NAMES = sorted(path.stem for path in (SAMPLES / "master").iterdir())
NOTE = "begun on an earlier edition of the lab, and marked with this one's checks"


def sample(path):
    return json.loads((SAMPLES / path).read_bytes())


def filled_in(name, answers):
    notebook = sample(f"blank/{name}.ipynb")
    for cell in notebook["cells"]:
        cell["source"] = answers.get(cell["id"], cell["source"])
    return notebook


def solved(name):
    cells = sample(f"master/{name}.ipynb")["cells"]
    return filled_in(name, {c["id"]: c["source"] for c in cells if c["id"].endswith("-answer")})


@pytest.mark.parametrize("name", NAMES)
def test_the_notebook_still_runs_and_passes_its_own_checks(name, capsys, monkeypatch):
    monkeypatch.delenv("NBGRADER_EXECUTION", raising=False)
    namespace = {}
    for cell in solved(name)["cells"]:
        if cell["cell_type"] == "code":
            run("".join(cell["source"]), namespace)
    assert f"Score for {name}: 20 of 20 points" in capsys.readouterr().out


@pytest.mark.parametrize("name", NAMES)
def test_right_answers_earn_the_same_marks_under_the_same_columns(name, tmp_path):
    others = sample(f"answers/{name}.json")
    if "gold" in others:  # lab 5's three medals share one answer cell
        others["contest"] = others["gold"]
    other = filled_in(name, {f"{e}-answer": f"# Answer: {e}\n{code}" for e, code in others.items()})
    other["cells"] = [{"cell_type": c["cell_type"], "source": c["source"]} for c in other["cells"]]
    write(tmp_path / "class", {"ann.ipynb": solved(name), "bo.ipynb": other})
    assert main(["grade", name, str(tmp_path / "class"), "-o", str(tmp_path / "grades.csv")]) == 0
    (before,) = csv.DictReader(io.StringIO((SAMPLES / f"grades/{name}.csv").read_text("utf-8-sig")))
    assert before["total"] == "20"
    now = rows(tmp_path / "grades.csv")
    for row in now.values():  # the written answers' columns follow the note
        assert list(row).index("note") == list(before).index("note")
    now = {student: {column: row[column] for column in before} for student, row in now.items()}
    assert now["ann"] == before | {"student": "ann", "note": NOTE}
    assert now["bo"] == before | {"student": "bo", "note": f"{NOTE}; metadata lost: every cell"}
