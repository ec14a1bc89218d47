"""The files beside a notebook that its code needs: modules, packages and data."""

import ast
import re
from collections.abc import Callable, Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from mclab._marking.lab import source

_LITTER = re.compile(r"\..*|__pycache__")


def beside(folder: Path, code: Iterable[str], data: bool = True) -> dict[str, Path]:
    """The files at or below a folder that the code names, by their paths from there."""
    found: dict[str, Path] = {}
    waiting = list(code)
    while waiting:
        text = waiting.pop()
        patterns = module_patterns(text) | (_data_patterns(text) if data else set())
        for path in (path for pattern in sorted(patterns) for path in _matches(folder, pattern)):
            name = path.relative_to(folder).as_posix()
            if name not in found and name.endswith(".py"):
                waiting.append(path.read_text(encoding="utf-8", errors="replace"))
            found[name] = path
    return found


def modules_among(names: Iterable[str], read: Callable[[str], bytes], code: list[str]) -> set[str]:
    """As `beside`, for modules that are not on disk."""
    unused, waiting = set(names), list(code)
    while waiting and unused:
        patterns = module_patterns(waiting.pop())
        for name in [n for n in unused if any(fnmatchcase(n, each) for each in patterns)]:
            unused.remove(name)
            waiting.append(read(name).decode(errors="replace"))
    return set(names) - unused


def module_patterns(code: str) -> set[str]:
    """Where the code's imports, and the scripts that it names, would be found."""
    modules = set()
    for node in source.nodes_of(code):
        if isinstance(node, ast.Import):
            modules |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            modules.add(node.module.partition(".")[0])
    scripts = set(
        re.findall(r"(?<![\w./-])\w[\w/-]{0,100}\.py\b", "\n".join(source.code_lines(code)))
    )
    return scripts | {f"{name}{ending}" for name in modules for ending in (".py", "/*.py")}


def _data_patterns(code: str) -> set[str]:
    """Each string that could be a path. The gaps of an f-string stand for anything."""
    texts = set()
    for node in source.nodes_of(code):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            texts.add(node.value)
        elif isinstance(node, ast.JoinedStr):
            pieces = (each.value if isinstance(each, ast.Constant) else "*" for each in node.values)
            texts.add("".join(map(str, pieces)))
    paths = {re.sub(r"\*+", "*", text).removeprefix("./").rstrip("/") for text in texts}
    return {
        path
        for path in paths
        if re.fullmatch(r"[\w*][\w */.()+,-]{0,100}", path)
        and ".." not in path
        and not re.match(r"\*(?!\.\w+$)", path)  # or "*" would take the whole folder
    }


def _matches(folder: Path, pattern: str) -> Iterator[Path]:
    """A pattern that names a folder stands for all that is in it."""
    for path in sorted(folder.glob(pattern.replace("/*.py", "/**/*.py"))):
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            hidden = any(map(_LITTER.fullmatch, file.relative_to(folder).parts))
            if file.is_file() and not hidden and file.suffix != ".ipynb":
                yield file
