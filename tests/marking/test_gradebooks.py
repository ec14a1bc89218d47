"""Marks go back into the lecturer's own file, and nothing else in it changes."""

import io
import json
import zipfile

import nbformat
import pytest

from mclab._marking.export.files import list_files
from mclab._marking.export.submissions import export_of, submissions
from mclab._marking.limits import Refused
from mclab._marking.marks.automatic import Mark
from mclab._marking.marks.report import Report
from mclab._marking.reports.gradebook import read_gradebook
from mclab._marking.reports.upload import enrol, upload
from tests.marking.tiny import Work, grade, write

RIGHT, WRONG = Work(), Work(root="root = 4")  # 7 and 3 of 7
TIME = "attempt_2026-03-0{}-10-00-00_tiny.ipynb"

# For each platform: the export, and the gradebook with {} where Ada's and Bo's marks go.
EXPORTS = {
    "canvas": {"okaforada_4021_881_tiny.ipynb": RIGHT, "brandtbo_LATE_57_882_tiny.ipynb": WRONG},
    "moodle": {
        "Ada Okafor_101_assignsubmission_file/tiny.ipynb": RIGHT,
        "Bo Brändt_102_assignsubmission_file/tiny.ipynb": WRONG,
    },
    "blackboard": {
        f"Lab 1_aokafor_{TIME.format(1)}": WRONG,
        f"Lab 1_aokafor_{TIME.format(2)}": RIGHT,
        f"Lab 1_bo_b_{TIME.format(1)}": WRONG,
    },
    "brightspace": {
        "36-44 - Ada Okafor - Mar 1, 2026 1149 AM/tiny.ipynb": RIGHT,
        "37-44 - Brändt, Bo - Mar 1, 2026 1149 AM - tiny.ipynb": WRONG,
    },
}
BOOKS = {
    "canvas": [
        ["Student", "ID", "SIS User ID", "Section", "Quiz (5511)", "Tiny (5512)", "Current Score"],
        ["", "", "", "", "Manual Posting", "", ""],
        ["    Points Possible", "", "", "", "10.00", "20.00", "(read only)"],
        ['"Okafor, Ada"', "4021", "57", "A", "9.50", "{}", "95.00"],
        ['"Brändt, Bo"', "57", "0012", "A", "EX", "{}", ""],
        ['"Ek, Cy"', "4023", "4021", "A", "", "", ""],
    ],
    "moodle": [
        ["Identifier", "Full name", "Status", "Grade", "Maximum grade", "Feedback comments"],
        ["Participant 101", "Ada Okafor", "Submitted", "{}", "20.00", '"Said ""hi"",\nand left"'],
        ["Participant 102", "Bo Brändt", "Submitted", "{}", "20.00", ""],
        ["Participant 103", "Cy Ek", "No submission", "", "20.00", ""],
    ],
    "blackboard": [
        ['"Last Name"', '"Username"', '"Tiny [Total Pts: 20.0 Score] |2730988"', '"Feedback"'],
        ['"Okafor"', '"aokafor"', '"{}"', '""'],
        ['"Brändt"', '"bo_b"', '"{}"', '""'],
        ['"Ek"', '"Cy"', '""', '""'],
    ],
    "brightspace": [
        [
            "OrgDefinedId",
            "Last Name",
            "First Name",
            "Tiny Points Grade <Numeric MaxPoints:20.0>",
            "End",
        ],
        ["#0036", "Okafor", "Ada", "{}", "#"],
        ["#0037", "Brandt", "Bo", "{}", "#"],
        ["#0038", "Ek", "Cy", "", "#"],
    ],
}
GERMAN = {
    "Student,ID": "Studierende,Kennung",
    "Points Possible": "Mögliche Punkte",
    "Identifier,Full name,Status,Grade,Maximum grade": "ID,Name,Status,Bewertung,Bestwertung",
    "Participant ": "Teilnehmer/in",
    "Username": "Benutzername",
    "Total Pts": "Gesamtpunkte",
    "Last Name,First Name": "Nachname,Vorname",
    "MaxPoints": "Höchstpunktzahl",
}


def saved(rows, marks, separator=",", point=".", end="\r\n", encoding="utf-8", edit=str):
    text = "".join(separator.join(row) + end for row in rows).format(*marks)
    return edit(text.replace(".", point)).encode(encoding)


def translated(text):
    for english, german in GERMAN.items():
        text = text.replace(english, german)
    return text


WAYS = {
    "as it came": {},
    "byte-order mark": {"encoding": "utf-8-sig"},
    "tabs in UTF-16": {"separator": "\t", "encoding": "utf-16"},
    "UTF-16 with no mark": {"encoding": "utf-16-be"},
    "German Excel": {"separator": ";", "point": ",", "encoding": "cp1252"},
    "translated": {"edit": translated},
    "capitals": {"edit": str.upper},
    "empty rows": {"end": "\n\n", "edit": lambda text: f"\n,,\n{text},,,\n"},
    "a title": {"edit": lambda text: f"Marks for spring\r\n{text}"},
    "no last line end": {"end": "\r", "edit": str.rstrip},
}


@pytest.fixture
def filled(master, tmp_path):
    """Upload an export's marks, which are not run for but told by the last answer."""

    def fill(files, book, column=None, lab="tiny"):
        write(tmp_path, {"theirs.csv": book})
        export = export_of(master, list_files(write(tmp_path / "class", files)))
        reports = []
        for each in submissions(master, export):
            right = each.work and "root = 3" in each.work.job.steps[-2].source
            reports.append(Report(each, [Mark("all", 7 if right else 3, 7)], [], each.notes))
        book = read_gradebook(tmp_path / "theirs.csv", lab, column)
        return upload(lab, reports, enrol(book, export.platform, list(export.students)))

    return fill


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("platform", BOOKS)
def test_the_column_is_filled_and_every_other_byte_kept(filled, platform, way):
    result = filled(EXPORTS[platform], saved(BOOKS[platform], ["", ""], **WAYS[way]))
    assert result.marks == saved(BOOKS[platform], ["20", "8.57"], **WAYS[way])
    absent = result.warnings[0].casefold()
    assert absent.startswith("no submission was found")
    assert ("ek" in absent, ";" in absent) == (True, False)


@pytest.mark.parametrize(
    ("platform", "names"),
    [
        ("canvas", ["brandtbo_57_882_feedback.ipynb", "okaforada_4021_881_feedback.ipynb"]),
        ("moodle", [name.replace("tiny.ipynb", "feedback.html") for name in EXPORTS["moodle"]]),
        (
            "brightspace",
            [f"{name.partition(' AM')[0]} AM/feedback.html" for name in EXPORTS["brightspace"]],
        ),
        ("blackboard", []),
    ],
)
def test_the_feedback_is_named_for_the_platforms_bulk_upload(filled, platform, names):
    content = filled(EXPORTS[platform], saved(BOOKS[platform], ["", ""])).feedback
    assert (zipfile.ZipFile(io.BytesIO(content)).namelist() if content else []) == names
    if platform == "canvas":
        notebook = json.loads(zipfile.ZipFile(io.BytesIO(content)).read(names[0]))
        nbformat.validate(notebook)
        assert "Total for tiny: 3 of 7" in notebook["cells"][0]["outputs"][0]["text"]


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"Al Ek.ipynb": RIGHT}, "Al Ek, because 2 rows have that name"),
        ({"Zoe.ipynb": RIGHT}, "Zoe, because nobody in the gradebook has that name"),
        ({"Bo Ek.ipynb": RIGHT, "Ek, Bo.ipynb": WRONG}, "2 submissions could be from 3 Ek"),
        ({"Bo Ek/a.ipynb": RIGHT, "Bo Ek/b.ipynb": WRONG}, "there are 2 notebooks: choose one"),
        ({"Bo Ek.pdf": ""}, "nothing could be marked (no notebook"),
        ({"Di Ek.ipynb": RIGHT}, "who is excused"),
    ],
)
def test_what_cannot_be_told_is_reported_and_left_empty(filled, files, warning):
    book = "Id,Last,First,Tiny <Max:7>\n#1,Ek,Al,\n#2,Ek,Al,\n#3,Ek,Bo,\n#4,Ek,Cy,{}\n#5,Ek,Di,EX\n"
    result = filled(files | {"Cy Ek.ipynb": RIGHT}, book.format("2"))
    assert result.marks.decode() == book.format("7")
    assert warning in result.warnings[0]
    assert result.warnings[-1].endswith("is replaced: 4 Ek (2).")


def test_on_moodle_a_groups_number_is_not_taken_for_a_participants(filled):
    book = "Identifier,Full name,Group,Grade,Maximum grade\n" + "".join(
        f"Participant {row},{{}},7\n" for row in ["7,Al,Team 1", "8,Bo,Team 2", "9,Cy,Team 2"]
    )
    files = {f"{name}_assignsubmission_file/a.ipynb": RIGHT for name in ("Team 2_7", "Team 3_8")}
    result = filled(files, book.format("", "", ""))
    assert result.marks.decode() == book.format("", "7", "7")
    assert "the id 8 is that of Participant 8 Bo" in result.warnings[0]
    names = zipfile.ZipFile(io.BytesIO(result.feedback)).namelist()
    assert [name.split("_")[1] for name in names] == ["8", "9"]


@pytest.mark.parametrize(
    ("files", "book", "encoding"),
    [
        (
            ["Group 1.1_5_assignsubmission_file/a.ipynb"],
            "Id,Name,Group,Grade,Max\nP 1,Al,Group 1.1,{},7\nP 2,Bo,Group 11,,7\n",
            "utf-8",
        ),
        (
            ["7_5_assignsubmission_file/a.ipynb"],
            "Id,N,G,Grade,Max\nP 1,Al,7,{},7\nP 2,Bo,8,,7",
            "utf-8",
        ),
        (["Team A-Al_1_assignsubmission_file_/a.ipynb"], "Id,Name,Grade,Max\nP 1,Al,{},7", "utf-8"),
        (
            ["Łukasz Wąs_1_assignsubmission_file/a.ipynb"],
            "Id,N,Grade,Max\nP 1,Łukasz Wąs,{},7",
            "cp1250",
        ),
        (
            ["Иван_1_assignsubmission_file/a.ipynb"],
            "Id,N,Оценка,Макс\nУчастник1,Иван,{},7",
            "cp1251",
        ),
        (
            ["al_1_2_a.ipynb"],
            "Student,ID,Notes,Lab 1 (1)\nPoints,,(read only),7\nAl,1,,{}",
            "utf-8",
        ),
        (
            ["submission_9/a.ipynb", "submission_metadata.yml"],
            'Student,ID,SIS,Tiny (1)\nPoints,,,7\n"Li, Will",5,111,{}\n"Li, Wei",111,222,\n',
            "utf-8",
        ),
    ],
)
def test_the_mark_reaches_its_own_row(filled, files, book, encoding):
    listing = 'submission_9: {":submitters": [{":name": Wei Li, ":sid": 111}]}'
    files = {name: listing if name.endswith(".yml") else RIGHT for name in files}
    result = filled(files, book.format("").encode(encoding))
    assert result.marks == book.format("7").encode(encoding)


def test_a_doubtful_column_is_filled_with_a_warning(filled):
    book = 'Username,Total [Pts: up to 9 Score] |1,"Exam [Pts: 1,000 Percentage] |2"\nal,,{}'
    result = filled({f"Lab_al_{TIME.format(1)}": RIGHT}, book.format(""))
    assert result.marks.decode() == book.format("1000")
    assert [warning[:13] for warning in result.warnings] == ["See that the ", "The marks are"]


def test_blind_marking_on_moodle_goes_by_the_id(filled):
    book = "ID;Status;Bewertung;Bestwertung\nTeilnehmer/in103;Abgegeben;{};1.000,00\n"
    files = {"Teilnehmerin_103_assignsubmission_file/a.ipynb": WRONG}
    assert filled(files, book.format("")).marks.decode() == book.format("428,57")


@pytest.mark.parametrize(
    ("titles", "flag", "outcome"),
    [
        (["Lab 10", "Lab01", "Quiz"], None, "Lab01"),
        (["Homework"], None, "Homework"),
        (["Lab 1", "Lab 1 resit"], "lab 1", "Lab 1"),
        (["Lab 1", "Lab 1 resit"], "resit", "Lab 1 resit"),
        (["Lab 1", "Lab 1 resit", "Quiz"], None, r"cannot tell(.*\n){2}.*resit \(1\)$"),
        (["Pre-lab 1 quiz", "Practical 1"], None, "cannot tell"),
        (["Lab 2"], None, "cannot tell"),
        (["Lab 1"], "Quiz", "fits no column"),
    ],
)
def test_the_column_is_chosen_only_if_no_other_could_be_meant(tmp_path, titles, flag, outcome):
    headings = ",".join(f"{title} ({i})" for i, title in enumerate(titles))
    book = f"Student,ID,{headings}\nPoints Possible,{',20' * len(titles)}\nAl,1\n"
    path = write(tmp_path, {"theirs.csv": book}) / "theirs.csv"
    if outcome in titles:
        assert read_gradebook(path, "lab1-simulation", flag).column.title == outcome
    else:
        with pytest.raises(Refused, match=outcome):
            read_gradebook(path, "lab1-simulation", flag)


@pytest.mark.parametrize(
    ("book", "cause"),
    [
        (b"PK\x03\x04", "save it as CSV"),
        ("", "has no students, or no column"),
        ("First name,Last name,Assignment: Tiny (Real)\nAda,Okafor,-\n", "grading worksheet"),
        ("Student,ID,Tiny (1)\nAda,4021,\n", "gives no maximum"),
        ("OrgDefinedId,Tiny <Numeric MaxPoints:20>\n#36,\n", "first and last names"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(filled, book, cause):
    with pytest.raises(Refused, match=cause):
        filled(EXPORTS["brightspace"], book)


def test_the_command_writes_both_files_and_says_what_it_did(tmp_path, capsys):
    theirs = write(tmp_path, {"theirs.csv": saved(BOOKS["canvas"], ["", ""])}) / "theirs.csv"
    rows = grade(tmp_path, EXPORTS["canvas"], "--gradebook", str(theirs))
    assert list(rows["brandtbo"].values())[-3:] == ["57", "", "late"]
    assert (tmp_path / "grades-upload.csv").read_bytes() == saved(BOOKS["canvas"], ["20", "8.57"])
    assert len(zipfile.ZipFile(tmp_path / "grades-upload.zip").namelist()) == 2
    assert theirs.read_bytes() == saved(BOOKS["canvas"], ["", ""])
    out, err = capsys.readouterr()
    assert '2 marks out of 20, in the column "Tiny (5512)"' in out
    assert "Read as a Canvas export" in err
    assert "Late, with no penalty applied: brandtbo." in err
