"""Run a lab's checks on answers, without a kernel."""

import linecache
from functools import cached_property

import pytest

from booktools import ROOT
from booktools.notebooks import notebooks, read
from mclab import grading
from mclab.grading import _check_file
from mclab.grading._ledger import MARKING_KEY

NOTEBOOK_KEY = ""
NAMES = [path.stem for path in notebooks("labs/source")]


def run(source, namespace):
    """Run a cell as a kernel does, keeping its lines for tracebacks."""
    name = f"cell-{hash(source)}"
    linecache.cache[name] = (len(source), None, source.splitlines(True), name)
    exec(compile(source, name, "exec"), namespace)


class Master:
    def __init__(self, name):
        self.name = name
        self.path = ROOT / "book/labs/source" / f"{name}.ipynb"
        self.cells = {cell.id: cell for cell in read(self.path).cells}
        checks = [
            cell.metadata.nbgrader for id, cell in self.cells.items() if id.endswith("-check")
        ]
        self.points = {check.grade_id: check.points for check in checks}

    @cached_property
    def exercises(self):
        return _check_file.load(self.path.with_name(f"{self.name}-checks.py"))

    @cached_property
    def checks(self):
        """The names of the check file, for tests of its exact values."""
        namespace = {}
        run(self.path.with_name(f"{self.name}-checks.py").read_text(encoding="utf-8"), namespace)
        return namespace

    def above(self, exercise, kind):
        """The last task or answer before an exercise's check. Several checks may share one."""
        ids = list(self.cells)
        earlier = ids[: ids.index(f"{exercise}-check")]
        return self.cells[[id for id in earlier if id.endswith(f"-{kind}")][-1]].source

    def answer(self, exercise):
        return self.above(exercise, "answer")

    def solved(self):
        """The names that exist after all the master's answers have run."""
        return self.namespace(*(self.above(name, "answer") for name in self.points))

    def namespace(self, *sources):
        """The names that exist after the given cells and these sources have run."""
        given = [cell.source for id, cell in self.cells.items() if id.endswith(("setup", "-given"))]
        namespace = {}
        for source in [*given, *sources]:
            run(source, namespace)
        return namespace

    def judge(self, exercise, namespace, key):
        """Raise the failure of the first part that has one."""
        for result in self.exercises[exercise]._judge(namespace, key):
            if result.failure:
                raise result.failure

    def check(self, exercise, *answers, keys=(NOTEBOOK_KEY,)):
        """Run the given cells, an answer and its check, and nothing of any other exercise."""
        namespace = self.namespace(*answers)
        for key in keys:
            self.judge(exercise, namespace, key)
        return namespace

    def feedback(self, exercise, answer, right, typed):
        """What the notebook says when a piece of a right answer is mistyped. Marking agrees."""
        assert right in answer
        namespace = self.namespace(answer.replace(right, typed))
        for key in (MARKING_KEY, NOTEBOOK_KEY):
            with pytest.raises(grading.CheckFailed) as failure:
                self.judge(exercise, namespace, key)
            assert not isinstance(failure.value, grading.NotAttempted)
        return str(failure.value)

    def printed(self, exercise):
        """The blocks of code in an exercise's task."""
        blocks = self.cells[f"{exercise}-task"].source.split("```python")[1:]
        return [block.split("```")[0] for block in blocks]

    def mend(self, exercise, code, bugs):
        """Printed code passes with all its bugs mended, and each bug alone gets its hint."""
        for printed, mended, _ in bugs:
            code = code.replace(printed, mended)
        self.check(exercise, code)
        for printed, mended, hint in bugs:
            said = self.feedback(exercise, code, mended, printed)
            assert hint in said, said
        return code


def answer_tests(lab, right, wrong):
    """The tests of every lab, from another right answer to each exercise and mistakes in those."""

    class TestAnswers:
        def test_every_exercise_is_tried(self):
            assert set(lab.points) == set(right) == {row[0] for row in wrong}

        @pytest.mark.parametrize("exercise", right)
        def test_the_masters_answer_and_another_pass(self, exercise):
            lab.check(exercise, lab.answer(exercise), keys=["a lecturer's key"])
            lab.check(exercise, right[exercise])

        @pytest.mark.parametrize(("exercise", "correct", "typed", "hint"), wrong)
        def test_a_wrong_answer_fails_with_its_hint(self, exercise, correct, typed, hint):
            said = lab.feedback(exercise, right[exercise], correct, typed)
            assert hint in said, said

    return TestAnswers
