"""An IPython shell for running students' cells unattended, without the cost of a kernel."""

import base64
import io
import sys
from collections.abc import Callable
from typing import Any, NoReturn

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

# Any other magic is skipped, as are ! lines: %pip and its like would change the grader's machine.
_LINE_MAGICS = {"time", "timeit", "prun", "run", "precision", "env", "set_env"}
_CELL_MAGICS = {"time", "timeit", "prun", "capture", "writefile"}
_KEPT_CHARACTERS = 4000
_KEPT_IMAGES = 4


class Capture(io.TextIOBase):
    """A cell's output: the end of its text, and its last images."""

    encoding = "utf-8"

    def __init__(self, limit: float, overflow: Callable[[], None]) -> None:
        self._limit, self._overflow = limit, overflow
        self.reset()

    def reset(self) -> None:
        self.images: list[str] = []
        self._text = ""
        self._size = 0

    @property
    def text(self) -> str:
        if len(self._text) <= _KEPT_CHARACTERS:
            return self._text
        return f"[earlier output left out]\n{self._text[-_KEPT_CHARACTERS:]}"

    def write(self, text: str) -> int:
        self._count(text)
        self._text = (self._text + text)[-_KEPT_CHARACTERS - 1 :]
        return len(text)

    def close(self) -> None:
        """Stay open for the cells to come."""

    def show(self, bundle: dict[str, Any]) -> None:
        if "image/png" not in bundle:
            self.write(f"{bundle.get('text/plain', '')}\n")
            return
        image = bundle["image/png"]
        image = image if isinstance(image, str) else base64.b64encode(image).decode()
        self._count(image)
        self.images = [*self.images, image][-_KEPT_IMAGES:]

    def _count(self, output: str) -> None:
        self._size += len(output)
        if self._size > self._limit:
            self._overflow()


class _Publisher(DisplayPublisher):
    def publish(self, data: Any, *args: Any, **kwargs: Any) -> None:
        Shell.instance().capture.show(data)


class _Hook(DisplayHook):
    def quiet(self) -> bool:
        """IPython would look in its history for the semicolon, and there is none here."""
        return bool(self.semicolon_at_end_of_expression(Shell.instance().source))  # type: ignore[no-untyped-call]

    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        if "image/png" in format_dict:
            Shell.instance().capture.show(format_dict)


class Shell(InteractiveShell):
    capture: Capture
    # Called before each top-level statement. If it returns False, the cell ends there.
    proceed: Callable[[], bool]
    source = ""
    # Since the cell began: an exception, even one that a magic caught, and what was not run.
    shown_error: BaseException | None = None
    skipped = ""

    @classmethod
    def start(cls, folder: str) -> "Shell":
        return cls.instance(
            config=Config(HistoryManager={"enabled": False}),
            ipython_dir=folder,
            displayhook_class=_Hook,
            display_pub_class=_Publisher,
        )

    def begin(self, source: str) -> None:
        self.source, self.shown_error, self.skipped = source, None, ""

    def draw_figures(self, wanted: bool) -> None:
        """Rendering is most of a figure's cost, and few figures are shown."""
        formatter: Any = self.display_formatter
        for kind, each in formatter.formatters.items():
            each.enabled = kind == "text/plain" or (wanted and kind == "image/png")

    async def run_code(self, *args: Any, **kwargs: Any) -> Any:
        return await super().run_code(*args, **kwargs) if self.proceed() else True  # type: ignore[no-untyped-call]

    def run_line_magic(self, magic_name: str, line: str, _stack_depth: int = 1) -> Any:
        if magic_name in _LINE_MAGICS:
            return super().run_line_magic(magic_name, line, _stack_depth + 1)
        self.skipped = f"%{magic_name} is skipped in grading"
        return None

    def run_cell_magic(self, magic_name: str, line: str, cell: str) -> Any:
        if magic_name in _CELL_MAGICS:
            return super().run_cell_magic(magic_name, line, cell)  # type: ignore[no-untyped-call]
        self.skipped = f"%%{magic_name} is skipped in grading"
        return None

    def system(self, *args: Any, **kwargs: Any) -> None:
        self.skipped = "a line that starts with ! is skipped in grading"

    def getoutput(self, *args: Any, **kwargs: Any) -> list[str]:
        self.system()
        return []

    def ask_exit(self) -> NoReturn:
        raise SystemExit

    def _nothing(self, *args: Any, **kwargs: Any) -> None:
        pass

    def _note_error(self, *args: Any, **kwargs: Any) -> None:
        self.shown_error = self.shown_error or sys.exc_info()[1]

    # A traceback would quote hidden tests.
    showtraceback = showsyntaxerror = showindentationerror = _note_error
    enable_gui = init_virtualenv = _nothing
