"""Each result is kept as it finishes, and used again while all that it rests on is the same."""

import os
import signal
import subprocess
import sys

import pytest

from mclab._marking.run import store
from mclab._marking.run.job import Job, Outcome, Step
from tests.marking.test_runaways import until
from tests.marking.tiny import FULL, Work, grade, marks, master, rows, write


def logging(folder, name, more=""):
    return Work().after("setup", f"open({str(folder / 'log')!r}, 'a').write('{name}')\n{more}")


def ran(folder):
    names = (folder / "log").read_text()
    (folder / "log").write_text("")
    return "".join(sorted(names))


def test_only_new_work_is_run_until_something_else_changes(tmp_path):
    first = grade(tmp_path, {f"{name}.ipynb": logging(tmp_path, name) for name in "ab"})
    assert ran(tmp_path) == "ab"
    later = grade(tmp_path, {"c.ipynb": logging(tmp_path, "c")})
    assert ran(tmp_path) == "c"
    assert later == first | {"c": first["a"] | {"student": "c"}}
    changed = master()
    changed["cells"][-1]["metadata"]["nbgrader"]["points"] = 5
    for flags, lab in [(["--key=k"], None), (["--memory-limit=1500"], None), ([], changed)]:
        grade(tmp_path, {}, *flags, lab=lab)
        assert ran(tmp_path) == "abc"


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_the_same_command_goes_on_after_a_kill(tmp_path):
    gate = tmp_path / "gate"
    wait = f"import os, time\ntime.sleep(60 * (not os.path.exists({str(gate)!r})))"
    files = {"a.ipynb": logging(tmp_path, "a"), "b.ipynb": logging(tmp_path, "b", wait)}
    write(tmp_path, {"tiny.ipynb": master(), "log": ""})
    write(tmp_path / "class", files)
    command = [sys.executable, "-m", "mclab", "grade", "tiny.ipynb", "class", "--jobs=1"]
    for expected in ("ab", "b"):
        with subprocess.Popen(command, cwd=tmp_path, start_new_session=True) as process:
            if not gate.exists():
                until(lambda: "b" in (tmp_path / "log").read_text())
                os.killpg(process.pid, signal.SIGKILL)
        gate.touch()
        assert ran(tmp_path) == expected
    assert [marks(row) for row in rows(tmp_path / "grades.csv").values()] == [FULL, FULL]


def test_a_result_depends_on_files_and_on_the_packages_own_code(tmp_path, monkeypatch):
    def name():
        job = Job([Step("a", "1")], {"n.txt": tmp_path / "n.txt"})
        return store.Store(tmp_path).name(job)

    monkeypatch.setattr(store.mclab, "__file__", str(tmp_path / "__init__.py"))
    names = []
    for data, code in [("1", "v = 1"), ("2", "v = 1"), ("1", "v = 2"), ("1", "v = 1")]:
        write(tmp_path, {"n.txt": data, "__init__.py": code})
        names.append(name())
    assert (len(set(names)), names[0]) == (3, names[3])


def test_a_damaged_result_or_a_mishap_of_the_machine_is_run_again(tmp_path):
    kept, outcomes = store.Store(tmp_path), [Outcome("text", ("AAAA",), 0.5)]
    kept.put("good", outcomes)
    kept.put("slow", [Outcome(stopped="ran past the time limit of 300 s by the clock for a cell")])
    whole = (tmp_path / "good.json").read_text()
    write(tmp_path, {"cut.json": whole[:-5], "new.json": whole.replace('t": 1', 't": 2')})
    assert [kept.get(name) for name in ("good", "slow", "cut", "new")] == [outcomes, *[None] * 3]
