"""Copies are flagged, however disguised, and independent or short answers are not."""

import re

import pytest

from mclab._marking.export.files import list_files
from mclab._marking.export.submissions import export_of, submissions
from mclab._marking.lab.master import read_master
from mclab._marking.marks.likeness import alike
from tests.labs.test_class import LAB, SOLUTIONS, handed_in
from tests.labs.test_lab1 import RIGHT
from tests.marking.tiny import Work, write


def groups(master, folder, files):
    everyone = submissions(master, export_of(master, list_files(write(folder, files))))
    return {tuple(group.students): group.reason for group in alike(master, everyone)}


def test_short_right_answers_are_not_flagged_unless_the_files_are_the_same(master, tmp_path):
    files = {"al.ipynb": Work(), "bo.ipynb": Work().edit("title", source="Bo"), "cy.ipynb": Work()}
    files |= {"di.ipynb": Work.blank(), "ed.ipynb": Work.blank()}
    assert groups(master, tmp_path, files) == {("al", "cy"): "The files are identical."}


@pytest.mark.parametrize("exercises", [list(RIGHT), ["darts", "dice"]])
def test_a_copy_with_other_names_and_comments_is_flagged(tmp_path, exercises):
    def disguised(code):
        return "# my own work\n" + re.sub(r"\b(hits|pot|pots|faces|draws|x|p)\b", r"my_\1", code)

    files = {
        "al.ipynb": handed_in(RIGHT),
        "bo.ipynb": handed_in({name: disguised(RIGHT[name]) for name in exercises}),
        "cy.ipynb": handed_in({name: disguised(code) for name, code in SOLUTIONS.items()}),
        "di.ipynb": handed_in({name: RIGHT[name] for name in ("cdf", "bug", "offers")}),
    }
    found = groups(read_master(LAB.path), tmp_path, files)
    assert found.keys() == {("al", "bo"), ("cy",)}
    assert "the master's solutions" in found["cy",]
