"""Code that loops, crashes or litters costs its own exercise, and leaves nothing behind.

Every runaway here would also end by itself, should a limit fail.
"""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from mclab._marking.run import pool
from tests.marking.tiny import FULL, Work, grade, marks, master, write

LOOP = "import time; end = time.time() + 60\n    while time.time() < end: pass"
STUBBORN = """import time; end = time.time() + 60
    while time.time() < end:
        try: time.sleep(1)
        except BaseException: pass"""
HOG = "import time; kept = [b'x' * 10**7 for _ in range(90)]; time.sleep(60)"
LIMITS = ["--cell-time-limit=4", "--memory-limit=500", "--output-limit=1", "--jobs=4"]

# The body of square, and what the note must say.
RUNAWAYS = {
    "loop": (LOOP, "square: ran past the time limit of 4 s for a cell"),
    "stubborn": (STUBBORN, "square: ran past the time limit of 40 s by the clock"),
    "hog": (HOG, "square: used more than the limit of 500 MB"),
    "flood": ("for _ in range(10**6): print('x' * 99)", "square: printed more than the limit"),
    "flood of warnings": (
        "import sys\n    for _ in range(10**6): print('x' * 99, file=sys.stderr)",
        "square: printed more than the limit",
    ),
    "os._exit": ("import os; os._exit(0)", "square: crashed or quit Python (status 0)"),
    "crash": ("import os; os.abort()", "square: crashed or quit Python"),
    "crash in the cell": (
        "import os\n    return 0\nimport os\nos._exit(3)",
        "square-answer: crash",
    ),
    "input": ("return int(input('x? ')) ** 2", ""),
    "sys.exit": ("import sys; sys.exit()", ""),
    "exit": ("exit()", ""),
    "interrupt": ("raise KeyboardInterrupt", ""),
    "recursion": ("return square(x)", ""),
}


def spawner(record):
    """Code that starts a process in a session of its own, and records both process ids."""
    return f"""import os, subprocess, sys
command = [sys.executable, "-c", "import time; time.sleep(60)"]
child = subprocess.Popen(command, start_new_session=True)
with open({str(record)!r}, "a") as file: print(os.getpid(), child.pid, os.getcwd(), file=file)"""


def alive(pids):
    living = []
    for pid in pids:
        try:
            living += [pid] * (psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
        except psutil.NoSuchProcess:
            continue
    return living


def left_behind(record):
    *pids, scratch = record.read_text().splitlines()[0].split(" ", 2)
    return alive(map(int, pids)) + [scratch] * os.path.exists(scratch)  # noqa: PTH110


def until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("runaways")


@pytest.fixture(scope="module")
def graded(folder):
    touch = f"{sys.executable} -c \"open(r'{folder / 'touched'}', 'w')\""
    works = {name: Work(square=body) for name, (body, _) in RUNAWAYS.items()}
    works |= {
        "afterthought": Work(square="return x * x\nimport os\nos._exit(1)"),
        "twice": Work(double="import os; os._exit(1)", square="import os; os._exit(1)"),
        "kept waiting": Work(square="import time; time.sleep(3); return x * x"),
        "chatty": Work(square="print('x' * 10**5); return x * x"),
        "spawner": Work().after("setup", spawner(folder / "spawner")),
        "orphan": Work().after("setup", spawner(folder / "orphan") + "\nos._exit(1)"),
        "litter": Work().after("setup", "open('litter.txt', 'w').close()"),
        "finder": Work(root="import os\nroot = 3 + len(os.listdir())"),
        "shell": Work(root=f"!{touch}\nx = !{touch}\n%sx {touch}\nroot = 3").after(
            "setup", f"%%sh\n{touch}"
        ),
        # If the magic ran, it would only write pip's version to a file.
        "pip": Work(root=f"%pip --version > {folder / 'touched'}\nroot = 3"),
    }
    return grade(folder, {f"{name}.ipynb": work for name, work in works.items()}, *LIMITS)


@pytest.mark.parametrize("name", RUNAWAYS)
def test_a_runaway_costs_only_its_exercise(graded, name):
    assert marks(graded[name]) == (1, 0, 4)
    note = RUNAWAYS[name][1]
    assert note in graded[name]["note"] if note else graded[name]["note"] == ""


def test_the_feedback_says_why(graded, folder):
    pages = folder / "grades-feedback"
    assert "ran past the time limit" in (pages / "loop.html").read_text(encoding="utf-8")
    assert "nobody can answer input()" in (pages / "input.html").read_text(encoding="utf-8")


def test_what_a_cell_did_before_it_was_stopped_stands(graded):
    assert marks(graded["afterthought"]) == FULL
    assert "square-answer: crashed" in graded["afterthought"]["note"]


def test_time_without_the_processor_costs_nothing_as_on_a_busy_machine(graded):
    assert (marks(graded["kept waiting"]), graded["kept waiting"]["note"]) == (FULL, "")


def test_grading_resumes_more_than_once(graded):
    assert marks(graded["twice"]) == (0, 0, 4)


def test_much_output_within_the_limit_costs_nothing_and_is_cut(graded, folder):
    assert marks(graded["chatty"]) == FULL
    assert (folder / "grades-feedback" / "chatty.html").stat().st_size < 10_000


def test_no_process_or_scratch_folder_is_left(graded, folder):
    assert left_behind(folder / "spawner") == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a process adopt orphans")
def test_nor_is_the_child_of_a_process_that_crashed(graded, folder):
    assert left_behind(folder / "orphan") == []


def test_each_submission_has_an_empty_folder_of_its_own(graded, folder):
    assert marks(graded["litter"]) == marks(graded["finder"]) == FULL
    assert not list(folder.rglob("litter.txt"))


def test_shell_lines_and_pip_are_skipped(graded, folder):
    assert marks(graded["shell"]) == marks(graded["pip"]) == FULL
    assert not (folder / "touched").exists()


def test_the_limit_for_a_submission_keeps_the_marks_so_far(tmp_path):
    row = grade(tmp_path, {"a.ipynb": Work(square=LOOP)}, "--time-limit=3")["a"]
    assert marks(row) == (1, 0, 0)
    assert row["note"] == (
        "square: ran past the time limit of 3 s for a submission; "
        "not run: the submission's time was used up (root)"
    )


def test_grading_without_fork_as_on_windows_and_macos(tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "START_METHOD", "spawn")
    work = Work(square="import os; os._exit(1)").after("setup", spawner(tmp_path / "record"))
    assert marks(grade(tmp_path, {"a.ipynb": work})["a"]) == (1, 0, 4)
    assert sys.platform != "linux" or left_behind(tmp_path / "record") == []


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_an_interrupted_run_leaves_no_process_and_the_earlier_grades(tmp_path, how):
    record = tmp_path / "record"
    work = Work(square=STUBBORN).after("setup", spawner(record))
    write(tmp_path, {"tiny.ipynb": master(), "class/a.ipynb": work, "grades.csv": "earlier"})
    command = [sys.executable, "-m", "mclab", "grade", "tiny.ipynb", "class"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            until(lambda: record.exists() and record.read_text())
            family = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
            os.killpg(process.pid, signal.SIGINT if how == "ctrl-c" else signal.SIGKILL)
            _, errors = process.communicate(timeout=20)
        finally:
            process.kill()
    until(lambda: not alive(family) and not left_behind(record), seconds=10)
    assert (tmp_path / "grades.csv").read_text() == "earlier"
    assert "Traceback" not in errors
    if how == "ctrl-c":
        assert (process.returncode, errors.splitlines()[-1]) == (130, "mclab: interrupted")
