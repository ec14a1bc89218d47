"""A tiny master with plain asserts, and ways to make and grade submissions of it."""

import copy
import csv
import io
import json
import zipfile

from mclab.cli import main

FULL = (1, 2, 4)  # each total has one explanation


def cell(source, name=None, *, solution=False, points=None, kind="code"):
    made = {"cell_type": kind, "metadata": {}, "source": source}
    if kind == "code":
        made |= {"outputs": [], "execution_count": None}
    if name:
        made["id"] = name if points is None else f"{name}-check"
        labels = {"grade_id": name, "schema_version": 3, "solution": solution}
        labels |= {"grade": points is not None, "locked": not solution}
        made["metadata"]["nbgrader"] = labels | ({} if points is None else {"points": points})
    return made


def notebook(cells):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}


def _function(name, solution):
    block = f"    ### BEGIN SOLUTION\n    {solution}  # SECRET\n    ### END SOLUTION"
    return cell(f"# Answer: {name}\ndef {name}(x):\n{block}", f"{name}-answer", solution=True)


def master():
    hidden = "### BEGIN HIDDEN TESTS\nassert square(-7) == 49  # SECRET\n### END HIDDEN TESTS"
    root = "# Answer: root\nroot = ...\n### BEGIN SOLUTION\nroot = 3  # SECRET\n### END SOLUTION"
    return notebook(
        [
            cell("# A tiny lab", kind="markdown") | {"id": "title"},
            cell("import math\nnine = 9", "setup"),
            _function("double", "return 2 * x"),
            cell("assert double(4) == 8, f'double(4) gave {double(4)}'", "double", points=1),
            _function("square", "return x * x"),
            cell(f"assert square(3) == nine\n{hidden}", "square", points=2),
            cell(root, "root-answer", solution=True),
            cell("assert root == math.sqrt(nine)", "root", points=4),
        ]
    )


class Work:
    """A student's notebook, right unless told otherwise. Each method returns a changed copy."""

    def __init__(self, double="return x + x", square="return x**2", root="root = 3"):
        self.cells = master()["cells"]
        self["double-answer"]["source"] = f"# Answer: double\ndef double(x):\n    {double}"
        self["square-answer"]["source"] = f"# Answer: square\ndef square(x):\n    {square}"
        self["square-check"]["source"] = "assert square(3) == nine"
        self["root-answer"]["source"] = f"# Answer: root\nroot = ...\n{root}"

    @classmethod
    def blank(cls):
        stub = "# YOUR CODE HERE\n    raise NotImplementedError"
        return cls(stub, stub, "# YOUR CODE HERE")

    def __getitem__(self, name):
        return next(each for each in self.cells if each.get("id") == name)

    def map(self, change):
        """Replace the list of cells by ``change(cells)``."""
        other = copy.deepcopy(self)
        other.cells = list(change(other.cells))
        return other

    def edit(self, name, **fields):
        return self.map(lambda cells: [c | fields if c.get("id") == name else c for c in cells])

    def without(self, *names):
        return self.map(lambda cells: [c for c in cells if c.get("id") not in names])

    def after(self, name, *new):
        at = self.cells.index(self[name]) + 1
        new = [cell(each) if isinstance(each, str) else each for each in new]
        return self.map(lambda cells: [*cells[:at], *new, *cells[at:]])

    def unlabelled(self):
        return self.map(lambda cells: [cell(c["source"], kind=c["cell_type"]) for c in cells])

    def text(self):
        return json.dumps(notebook(self.cells), indent=1, ensure_ascii=False)


def as_bytes(content):
    if isinstance(content, dict):
        content = json.dumps(content)
    content = content.text() if isinstance(content, Work) else content
    return content.encode() if isinstance(content, str) else content


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))
    return folder


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, as_bytes(content))
    return data.getvalue()


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def marks(row):
    return tuple(float(row[name]) for name in ("double", "square", "root"))


def grade(folder, files, *flags, lab=None):
    """Run the command on these files in folder/class, and return its rows by student."""
    write(folder, {"tiny.ipynb": lab or master()})
    write(folder / "class", files)
    paths = [folder / "tiny.ipynb", folder / "class", "-o", folder / "grades.csv"]
    assert main(["grade", *map(str, paths), *flags]) == 0
    return rows(folder / "grades.csv")
