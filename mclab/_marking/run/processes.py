"""Keep track of the processes that a submission starts, and end them."""

import ctypes
import os
import signal
import sys
import tempfile
from contextlib import suppress
from multiprocessing.process import BaseProcess
from pathlib import Path

import psutil

from mclab._marking.limits import WRITTEN_FILE_BYTES

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36


def become_supervisor() -> None:
    """Outlive Ctrl-C and a closed terminal, to clean up; on Linux, adopt orphans as well."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.setsid()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def confine(scratch: Path) -> None:
    """Move this process into its scratch folder, away from the terminal."""
    os.chdir(scratch / "work")
    tempfile.tempdir = os.environ["TMPDIR"] = str(scratch)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    if sys.platform != "win32":
        import resource

        os.setsid()
        for kind, most in [(resource.RLIMIT_FSIZE, WRITTEN_FILE_BYTES), (resource.RLIMIT_CORE, 0)]:
            with suppress(ValueError):  # it is lower already
                resource.setrlimit(kind, (most, most))
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)


class Family:
    """The supervisor's one child, and all that descends from it."""

    def __init__(self, child: BaseProcess) -> None:
        self._child = child
        self._members: set[psutil.Process] = set()
        self._seconds: dict[psutil.Process, float] = {}
        with suppress(psutil.Error):
            self._members.add(psutil.Process(child.pid))

    def refresh(self) -> None:
        """Look for new members. The old are remembered, since they may become orphans."""
        self._members = {member for member in self._members if member.is_running()}
        self._members.update(psutil.Process().children(recursive=True))

    def memory(self) -> int:
        total = 0
        for member in self._members:
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total

    def seconds(self) -> float:
        """The processor time used so far, by the members that have ended too."""
        for member in self._members:
            with suppress(psutil.Error):
                times = member.cpu_times()
                self._seconds[member] = times.user + times.system
        return sum(self._seconds.values())

    def kill(self) -> None:
        self.refresh()
        if sys.platform != "win32" and self._child.pid:
            with suppress(OSError):
                os.killpg(self._child.pid, signal.SIGKILL)
        self._child.kill()
        self._child.join()
        for _ in range(10):  # a dying member may have started another
            self.refresh()
            if not self._members:
                return
            for member in self._members:
                with suppress(psutil.Error):
                    member.kill()
            psutil.wait_procs(self._members, timeout=0.3)
