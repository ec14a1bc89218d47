"""Each platform's download gives the right students, with their ids, attempts and lateness."""

import pytest

from mclab import cli
from mclab._marking.export.files import list_files
from mclab._marking.export.platforms import READERS
from mclab._marking.export.submissions import export_of, submissions
from mclab._marking.limits import Refused
from tests.marking.tiny import Work, write, zipped

RIGHT, WRONG = Work(), Work(root="root = 4")
HELPED = Work(double="from helper import twice; return twice(x)")
TEAMS = "Student Work/Submitted files"
FIRST, SECOND = "2026-03-01-10-00-00", "2026-03-02-09-00-00"
METADATA = """---
submission_901:
  :submitters:
  - {":name": Ada Okafor, ":sid": 007}
  - {":name": Bo Brandt, ":email": bb@example.edu}
  :created_at: !ruby/object:Time {zone: UTC}
"""

# The platform, its files, and for each row "id|attempt|late|part of the notes".
EXPORTS = {
    "canvas": (
        "canvas",
        {
            "núñezcleo_LATE_4022_88124_tiny-2.ipynb": RIGHT,
            "wangli_4024_88126_2026_03_tiny.ipynb": RIGHT,
            "wangli_57_88127_tiny.ipynb": RIGHT,
            "diazeli_4026_link.html": "",
            "fongfay_LATE_4027_text.html": "",
            "team_2_4030_88130_tiny.ipynb": RIGHT,
            "team_2_4030_88131_report.pdf": "",
            "Zoe.ipynb": RIGHT,
            "शर्माराम_4031_88132_tiny.ipynb": RIGHT,
        },
        {
            "diazeli": "4026|||only link.html",
            "fongfay": "4027||late|only text.html",
            "núñezcleo": "4022||late|",
            "team_2": "4030|||",
            "wangli (4024)": "4024|||",
            "wangli (57)": "57|||",
            "Zoe": "|||not named as Canvas",
            "शर्माराम": "4031|||",
        },
    ),
    "canvas, anonymous": (
        "canvas",
        {"anon_aB3_81_tiny.ipynb": RIGHT, "anon_aB3_82_a.pdf": "", "LATE_anon_9_83_a.ipynb": RIGHT},
        {"anon_9": "9||late|", "anon_aB3": "aB3|||"},
    ),
    "dates that look like Canvas's ids": (
        "plain",
        {"al_12_24_tiny.ipynb": RIGHT, "bo_12_24_tiny.ipynb": RIGHT},
        {"al_12_24_tiny": "|||", "bo_12_24_tiny": "|||"},
    ),
    "moodle": (
        "moodle",
        {
            "Default group_assignsubmission_file/tiny.ipynb": RIGHT,
            "Team_2_7_assignsubmission_file/tiny.ipynb": RIGHT,
            "山田 花子_105_assignsubmission_onlinetext_onlinetext.html": "",
        },
        {"Default group": "|||", "Team_2": "7|||", "山田 花子": "105|||only onlinetext.html"},
    ),
    "blackboard": (
        "blackboard",
        {
            f"STAT_301_2026_Lab1_cleo_2_attempt_{FIRST}_tiny.ipynb": WRONG,
            f"STAT_301_2026_Lab1_cleo_2_attempt_{SECOND}_tiny.ipynb": RIGHT,
            f"STAT_301_2026_Lab1_eli_diaz_attempt_{FIRST}_tiny.ipynb": RIGHT,
            f"STAT_301_2026_Lab1_eli_diaz_attempt_{SECOND}_plots.pdf": "",
            f"STAT_301_2026_Lab1_fay_attempt_{FIRST}.txt": "Name: Fay",
        },
        {
            f"cleo_2 ({FIRST})": f"cleo_2|{FIRST}||the latest is {SECOND}",
            f"cleo_2 ({SECOND})": f"cleo_2|{SECOND}||this is the latest",
            "eli_diaz": f"eli_diaz|{FIRST}||a later attempt, {SECOND}, has no notebook",
            "fay": f"fay|{FIRST}||no file was handed in",
        },
    ),
    "blackboard, with usernames that begin alike": (
        "blackboard",
        {
            f"Lab 1_s_al_attempt_{FIRST}_tiny.ipynb": RIGHT,
            f"Lab 1_s_al_attempt_{FIRST}.txt": "Name: Al Ek (s_al)\r\nAssignment: Lab 1\r\n",
            f"Lab 1_s_bo_attempt_{FIRST}_tiny.ipynb": RIGHT,
        },
        {"s_al": f"s_al|{FIRST}||", "s_bo": f"s_bo|{FIRST}||"},
    ),
    "blackboard, alone": (
        "blackboard",
        {f"Lab_eli_diaz_attempt_{FIRST}_tiny.ipynb": RIGHT},
        {"diaz": f"diaz|{FIRST}||check the name"},
    ),
    "brightspace": (
        "brightspace",
        {
            "index.html": "",
            "36-442 - Okafor, Ada - Mar 1, 2026 1149 AM - lab - 2026.ipynb": RIGHT,
            "37-442 - Bo Brandt - Mar 10, 2026 1205 AM/tiny.ipynb": WRONG,
            "37-442 - Bo Brandt - Mar 10, 2026 105 AM/tiny.ipynb": RIGHT,
            "38-442 - Cy - 1 mars 2026 11 h 49/tiny.ipynb": WRONG,
            "38-442 - Cy - 2 mars 2026 11 h 49/tiny.ipynb": RIGHT,
        },
        {
            "Bo Brandt (Mar 10, 2026 105 AM)": "37|Mar 10, 2026 105 AM||this is the latest",
            "Bo Brandt (Mar 10, 2026 1205 AM)": "37|Mar 10, 2026 1205 AM||the latest is",
            "Cy (1 mars 2026 11 h 49)": "38|1 mars 2026 11 h 49||one of 2",
            "Cy (2 mars 2026 11 h 49)": "38|2 mars 2026 11 h 49||one of 2",
            "Okafor, Ada": "36|Mar 1, 2026 1149 AM||",
        },
    ),
    "gradescope": (
        "gradescope",
        {
            "export/submission_901/tiny.ipynb": RIGHT,
            "export/submission_902/tiny.ipynb": RIGHT,
            "export/submission_metadata.yml": METADATA,
        },
        {
            "Ada Okafor": "007|||",
            "Bo Brandt": "bb@example.edu|||",
            "submission_902": "|||check the name",
        },
    ),
    "teams": (
        "teams",
        {
            f"{TEAMS}/Ada/Lab 1/Version 1/tiny.ipynb": RIGHT,
            f"{TEAMS}/Ada/Essay/Version 3/essay.docx": "",
            f"{TEAMS}/Bo/Lab 1/Version 9/tiny.ipynb": WRONG,
            f"{TEAMS}/Bo/Lab 1/Version 10/tiny.ipynb": RIGHT,
            f"{TEAMS}/Cy/Essay/Version 1/essay.docx": "",
            "Student Work/Working files/Ada/Lab 1/tiny.ipynb": WRONG,
            "Student Work/Working files/Di/Lab 1/tiny.ipynb": RIGHT,
        },
        {
            "Ada": "|Lab 1, Version 1||",
            "Bo (Lab 1, Version 10)": "|Lab 1, Version 10||this is the latest",
            "Bo (Lab 1, Version 9)": "|Lab 1, Version 9||the latest is Lab 1, Version 10",
            "Cy": "|Essay, Version 1||only essay.docx",
            "Di": "|||no file was handed in",
        },
    ),
    "moodle, with a one-name student and late work added": (
        "moodle",
        {
            ". Ek_1_assignsubmission_file/tiny.ipynb": RIGHT,
            "late/Al.ipynb": RIGHT,
            "late/Bo.ipynb": RIGHT,
        },
        {". Ek": "1|||", "Al": "|||check the name", "Bo": "|||check the name"},
    ),
    "a course's folder that looks like Brightspace's": (
        "plain",
        {f"2025-26 - Monte Carlo - Spring 2026/{name}.ipynb": RIGHT for name in ("al", "bo")},
        {"al": "|||", "bo": "|||"},
    ),
    "google classroom": (
        "plain",
        {"Lab 1/Ada - tiny.ipynb": RIGHT, "Lab 1/tiny(1).ipynb": RIGHT},
        {"Ada - tiny": "|||", "tiny(1)": "|||says nothing of whose"},
    ),
}


def read(master, root, platform=None):
    export = export_of(master, list_files(root), platform)
    return export.platform, {each.student: each for each in submissions(master, export)}


@pytest.mark.parametrize("as_zip", [False, True], ids=["folder", "zip"])
@pytest.mark.parametrize("name", EXPORTS)
def test_the_platform_and_its_students_are_recognised(master, tmp_path, name, as_zip):
    expected_platform, files, expected = EXPORTS[name]
    write(tmp_path, {"export.zip": zipped(files)} if as_zip else files)
    platform, rows = read(master, tmp_path / "export.zip" if as_zip else tmp_path)
    assert (platform, list(rows)) == (expected_platform, list(expected))
    for student, row in rows.items():
        *facts, words = expected[student].split("|")
        assert [row.owner.id, row.origin.attempt, "late" * row.origin.late] == facts
        assert words in "; ".join(row.notes) if words else row.notes == []


@pytest.mark.parametrize(
    ("notebook", "module"),
    [
        ("gus_4028_88130_tiny.ipynb", "gus_4028_88131_helper-1.py"),
        ("Gus_106_assignsubmission_file_tiny.ipynb", "Gus_106_assignsubmission_file_helper.py"),
        (f"Lab_gus_attempt_{FIRST}_tiny.ipynb", f"Lab_gus_attempt_{FIRST}_helper.py"),
        ("1-2 - Gus - 1 May 2026 9h05 - tiny.ipynb", "1-2 - Gus - 1 May 2026 9h05 - helper.py"),
    ],
)
def test_a_students_module_is_found_in_a_flat_export(master, tmp_path, notebook, module):
    _, rows = read(master, write(tmp_path, {notebook: HELPED, module: "twice = 1"}))
    (gus,) = rows.values()
    assert (gus.work.job.files, gus.notes) == ({"helper.py": b"twice = 1"}, [])


def test_on_teams_no_version_of_one_assignment_is_later_than_one_of_another(master, tmp_path):
    files = {"Lab 1/Version 2/tiny.ipynb": WRONG, "Resit/Version 1/tiny.ipynb": RIGHT}
    write(tmp_path / TEAMS / "Al", files)
    assert [row.counts for row in read(master, tmp_path)[1].values()] == [False, False]


def test_the_flag_overrules_what_the_names_suggest(master, tmp_path):
    write(tmp_path, {"al_12_24_tiny.ipynb": RIGHT})
    assert list(read(master, tmp_path)[1]) == ["al"]
    assert list(read(master, tmp_path, "plain")[1]) == ["al_12_24_tiny"]
    with pytest.raises(Refused, match="no file is named as Moodle"):
        read(master, tmp_path, "moodle")
    assert {*READERS, "plain"} == set(cli._PLATFORMS)


def test_gradescopes_list_is_named_if_it_is_damaged(master, tmp_path):
    write(tmp_path, {"submission_1/tiny.ipynb": RIGHT, "submission_metadata.yml": "[:"})
    with pytest.raises(Refused, match=r"submission_metadata\.yml is not as"):
        read(master, tmp_path)
