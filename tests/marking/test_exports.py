"""Folders and zips as learning platforms export them."""

import os
import sys
import unicodedata
import zipfile

import pytest

from mclab._marking import limits
from mclab._marking.export.files import list_files
from mclab._marking.export.submissions import export_of, submissions
from mclab._marking.limits import Refused
from tests.marking.tiny import Work, cell, notebook, write, zipped

RIGHT, BLANK, WRONG = Work(), Work.blank(), Work(root="root = 4")
OTHER = notebook([cell("print('another lab')")])
GRADED = "graded"

# The files, and for each row either GRADED or a part of the reason why not.
EXPORTS = {
    "flat": (
        {"Zoë Ñu.ipynb": RIGHT, "bo.IPYNB": RIGHT, "cy.ipynb.txt": RIGHT, "di.json": RIGHT},
        {"bo": GRADED, "cy": GRADED, "di": GRADED, "Zoë Ñu": GRADED},
    ),
    "subfolders": (
        {"a.b/tiny.ipynb": RIGHT, "bo/work/final.ipynb": RIGHT},
        {"a.b": GRADED, "bo": GRADED},
    ),
    "one student": ({"al/final.ipynb": RIGHT}, {"al": GRADED}),
    "one student with two labs": ({"al/tiny.ipynb": RIGHT, "al/lab2.ipynb": OTHER}, {"al": GRADED}),
    "one student with a subfolder": ({"al/work/final.ipynb": RIGHT}, {"al": GRADED}),
    "one student with the lab's folder": ({"al/Lab 1/mine.ipynb": RIGHT}, {"al": GRADED}),
    "one student with two downloads": (
        {"al/tiny.ipynb": RIGHT, "al/tiny (1).ipynb": WRONG},
        {"al (tiny (1).ipynb)": GRADED, "al (tiny.ipynb)": GRADED},
    ),
    "one student with an old version": (
        {"al/v2.ipynb": RIGHT, "al/old/v1.ipynb": WRONG},
        {"al (old/v1.ipynb)": GRADED, "al (v2.ipynb)": GRADED},
    ),
    "one notebook in the class's folder": ({"submissions/al.ipynb": RIGHT}, {"al": GRADED}),
    "wrapped, beside a class list": (
        {"submissions/al.ipynb": RIGHT, "submissions/bo.ipynb": RIGHT, "list.xlsx": "PK"},
        {"al": GRADED, "bo": GRADED, "list": "no notebook"},
    ),
    "wrapped numbers": (
        {"x/tiny_20417.ipynb": RIGHT, "x/tiny_20418.ipynb": RIGHT},
        {"tiny_20417": GRADED, "tiny_20418": GRADED},
    ),
    "moodle in sections": (
        {
            "Monday/Al_1_assignsubmission_file/tiny.ipynb": RIGHT,
            "Monday/Bo_2_assignsubmission_file/tiny.ipynb": RIGHT,
            "Friday.zip": zipped({"Cy_3_assignsubmission_file/tiny.ipynb": RIGHT}),
        },
        {"Al": GRADED, "Bo": GRADED, "Cy": GRADED},
    ),
    "wrapped": ({"x/y/al.ipynb": RIGHT, "x/y/bo.ipynb": RIGHT}, {"al": GRADED, "bo": GRADED}),
    "wrapped, one not renamed": (
        {"x/al.ipynb": RIGHT, "x/tiny.ipynb": RIGHT},
        {"al": GRADED, "tiny": GRADED},
    ),
    "wrapped student": ({"export/al/tiny/tiny.ipynb": RIGHT}, {"al": GRADED}),
    "litter": (
        {
            "al.ipynb": RIGHT,
            "al.pdf": "%PDF",
            "._al.ipynb": b"\x00\x05",
            "__MACOSX/._al.ipynb": b"\x00\x05",
            ".ipynb_checkpoints/al-checkpoint.ipynb": WRONG,
            ".DS_Store": b"\x00",
            "Thumbs.db": b"\x00",
            "index.html": "<html>",
        },
        {"al": GRADED},
    ),
    "several notebooks": (
        {
            "al/a-blank.ipynb": BLANK,
            "al/mine.ipynb": RIGHT,
            "al/mine (1).ipynb": RIGHT,
            "al/lab2.ipynb": OTHER,
            "al/.ipynb_checkpoints/mine-checkpoint.ipynb": WRONG,
            "bo/v1.ipynb": WRONG,
            "bo/v2.ipynb": RIGHT,
        },
        {"al": GRADED, "bo (v1.ipynb)": GRADED, "bo (v2.ipynb)": GRADED},
    ),
    "no notebook": (
        {"al.pdf": "%PDF", "bo/lab.py": "x = 1", "cy/.ipynb_checkpoints/a.ipynb": RIGHT},
        {"al": "no notebook, only al.pdf", "bo": "only lab.py", "cy": "no notebook"},
    ),
    "moodle": (
        {
            "Ann Lee_101_assignsubmission_file_/tiny.ipynb": RIGHT,
            "Ann Lee_102_assignsubmission_file/tiny.ipynb": RIGHT,
            "Bo Ek_103_assignsubmission_file_my_lab.ipynb": RIGHT,
            "Bo Ek_103_assignsubmission_onlinetext_/onlinetext.html": "Sorry it is late",
        },
        {"Ann Lee (101)": GRADED, "Ann Lee (102)": GRADED, "Bo Ek": GRADED},
    ),
    "canvas": (
        {
            "leeann_4021_88123_tiny.ipynb": RIGHT,
            "leeann_4021_88124_plots.pdf": "%PDF",
            "ekbo_LATE_4022_88125_tiny-1.zip": zipped({"tiny.ipynb": RIGHT}),
        },
        {"ekbo": GRADED, "leeann": GRADED},
    ),
    "blackboard": (
        {
            "Lab 1_alee_attempt_2026-03-01-10-00-00_tiny.ipynb": RIGHT,
            "Lab 1_alee_attempt_2026-03-01-10-00-00.txt": "Name: A Lee",
        },
        {"alee": GRADED},
    ),
    "one name twice": (
        {"al.ipynb": RIGHT, "al/tiny.ipynb": RIGHT},
        {"al (al)": GRADED, "al (al.ipynb)": GRADED},
    ),
    "decomposed accents": ({unicodedata.normalize("NFD", "Zoë.ipynb"): RIGHT}, {"Zoë": GRADED}),
    "zips": (
        {
            "al.zip": zipped({"lab/tiny.ipynb": RIGHT, "__MACOSX/lab/._tiny.ipynb": b"\x00"}),
            "bo/work.ZIP": zipped({"inner.zip": zipped({"tiny.ipynb": RIGHT})}),
            "cy.zip": zipped({"tiny.ipynb": RIGHT})[:-30],
            "di.zip": zipped({}),
            "ed.zip": zipped({"tiny.ipynb": RIGHT}, zipfile.ZIP_BZIP2),
        },
        {"al": GRADED, "bo": GRADED, "cy": "broken zip", "di": "no notebook", "ed": "compression"},
    ),
    "the export in a folder": (
        {"export.zip": zipped({"al.ipynb": RIGHT, "bo.ipynb": RIGHT})},
        {"al": GRADED, "bo": GRADED},
    ),
}


def everyone_in(master, root):
    return submissions(master, export_of(master, list_files(root)))


def found(master, root):
    everyone = everyone_in(master, root)
    assert len({each.student for each in everyone}) == len(everyone)
    return {each.student: GRADED if each.work else "; ".join(each.notes) for each in everyone}


def in_zip(folder, content):
    return write(folder, {"export.zip": content}) / "export.zip"


@pytest.mark.parametrize("as_zip", [False, True], ids=["folder", "zip"])
@pytest.mark.parametrize("name", EXPORTS)
def test_each_student_gets_a_row(master, tmp_path, name, as_zip):
    files, expected = EXPORTS[name]
    rows = found(master, in_zip(tmp_path, zipped(files)) if as_zip else write(tmp_path, files))
    assert list(rows) == list(expected)
    for student, words in expected.items():
        assert words in rows[student]


def test_the_attempt_is_chosen_over_the_blank_and_the_checkpoint(master, tmp_path):
    al, *_ = everyone_in(master, write(tmp_path, EXPORTS["several notebooks"][0]))
    assert RIGHT["root-answer"]["source"] in [step.source for step in al.work.job.steps]
    assert sorted(al.notes) == [
        "left out a-blank.ipynb: not attempted",
        "left out lab2.ipynb: wrong lab: it has none of the exercises of tiny",
        "left out mine.ipynb: the same as mine (1).ipynb",
    ]


@pytest.mark.parametrize(
    ("path", "notes"),
    [
        ("al/statistics/a.ipynb", ["check the name: this is the only submission in al"]),
        ("export/al/a.ipynb", []),
        ("Course 7/Al_1_assignsubmission_file/a.ipynb", []),
    ],
)
def test_a_doubtful_name_is_noted(master, tmp_path, path, notes):
    (only,) = everyone_in(master, write(tmp_path, {path: RIGHT}))
    assert only.notes == notes


def test_a_broken_file_beside_a_blank_is_named(master, tmp_path):
    write(tmp_path, {"al/tiny.ipynb": BLANK, "al/mine.ipynb": "{"})
    (al,) = everyone_in(master, tmp_path)
    assert "mine.ipynb: broken notebook" in al.notes[0]


@pytest.mark.parametrize("encoding", ["utf-8", "cp850"])
def test_zip_names_in_an_undeclared_encoding(master, tmp_path, encoding):
    name = "Søren Müller".encode(encoding)
    content = zipped({f"{'#' * len(name)}\\tiny.ipynb": RIGHT}).replace(b"#" * len(name), name)
    assert found(master, in_zip(tmp_path, content)) == {"Søren Müller": GRADED}


def test_a_zip_writes_nothing(master, tmp_path):
    names = ["../al.ipynb", "/bo.ipynb", "cy/../../tiny.ipynb"]
    archive = in_zip(tmp_path / "deep", zipped(dict.fromkeys(names, RIGHT)))
    assert found(master, archive) == dict.fromkeys(["al", "bo", "cy"], GRADED)
    assert sorted(tmp_path.rglob("*")) == [archive.parent, archive]


@pytest.mark.skipif(sys.platform != "linux", reason="makes a pipe, links and a Latin-1 name")
def test_odd_things_in_a_folder(master, tmp_path):
    write(tmp_path, {"al/tiny.ipynb": RIGHT, os.fsdecode(b"Zo\xeb.ipynb"): RIGHT})
    (tmp_path / "al" / "up").symlink_to(tmp_path)
    (tmp_path / "bo.ipynb").symlink_to("gone")
    os.mkfifo(tmp_path / "cy.ipynb")
    (tmp_path / "di").mkdir()
    assert found(master, tmp_path) == {
        "al": GRADED,
        "bo": "bo.ipynb: no such file",
        "cy": "cy.ipynb: not a file",
        "di": "no notebook: the folder is empty",
        "Zoë": GRADED,
    }


def test_what_is_too_large_or_too_deep_costs_one_row(master, tmp_path):
    huge = b" " * 26_000_000
    nested = zipped({"tiny.ipynb": RIGHT})
    for _ in range(3):
        nested = zipped({"again.zip": nested})
    files = {"al.ipynb": huge, "bo.zip": zipped({"a.ipynb": huge}), "cy.zip": nested}
    write(tmp_path, files | {"di.ipynb": RIGHT, "ed.zip": b""})
    os.truncate(tmp_path / "ed.zip", 1_001_000_000)
    assert found(master, tmp_path) == {
        "al": "al.ipynb: too large: 26.0 MB, and the limit is 25 MB",
        "bo": "a.ipynb: too large: 26.0 MB, and the limit is 25 MB",
        "cy": "again.zip: zips are nested more than 3 deep",
        "di": GRADED,
        "ed": "ed.zip: too large: 1,001.0 MB, and the limit is 1,000 MB",
    }


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [("ARCHIVE_BYTES", 2_000_000, "unpacks to more"), ("ARCHIVE_ENTRIES", 2, "more than 2 files")],
)
def test_an_export_beyond_the_limits_is_refused(tmp_path, monkeypatch, limit, value, words):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(Refused, match=words):
        list_files(in_zip(tmp_path, zipped({f"{i}.ipynb": b" " * 10**6 for i in range(3)})))


def test_a_password_or_a_damaged_entry_is_named(master, tmp_path):
    content = zipped({"tiny.ipynb": RIGHT}, zipfile.ZIP_STORED)
    locked = bytearray(content)
    locked[content.index(b"PK\x01\x02") + 8] |= 1
    write(tmp_path, {"al.zip": bytes(locked), "bo.zip": content.replace(b"x + x", b"x - x")})
    assert found(master, tmp_path) == {
        "al": "tiny.ipynb: the zip needs a password",
        "bo": "tiny.ipynb: broken zip: this file in it is damaged",
    }
