"""What a cell's code defines, uses and mentions, found without running it.

A class has many copies of each cell, so results are cached: do not change them in place.
"""

import ast
import re
import warnings
from contextlib import suppress
from functools import lru_cache


@lru_cache(maxsize=4096)
def parse(source: str) -> ast.Module:
    """The syntax tree, with magics and ``!`` lines as ``pass``. Empty if the code is invalid."""
    for text in (source, re.sub(r"(?m)^([ \t]*)[%!].*", r"\1pass", source)):
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(text)
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
    return ast.Module([], [])


@lru_cache(maxsize=64)
def nodes_of(source: str) -> list[ast.AST]:
    return list(ast.walk(parse(source)))


def lines(source: str) -> list[str]:
    return [line.rstrip() for line in source.splitlines() if line.strip()]


@lru_cache(maxsize=4096)
def code_lines(source: str) -> list[str]:
    """The lines that count when two versions of a cell are compared."""
    return [line for line in lines(source) if not line.lstrip().startswith("#")]


@lru_cache(maxsize=4096)
def defined(source: str) -> set[str]:
    """The functions, classes and variables defined at the top level, even in invalid code."""
    found = re.findall(
        r"(?m)^(?:(?:def|class) +(\w+)|(\w[\w, ]{0,200})(?::[^=\n]+)?=(?!=))", source
    )
    return {name for pair in found for name in re.findall(r"\w+", " ".join(pair))}


@lru_cache(maxsize=4096)
def imported(source: str) -> set[str]:
    """The names that the imports bind."""
    aliases = (node for node in nodes_of(source) if isinstance(node, ast.alias))
    return {alias.asname or alias.name.partition(".")[0] for alias in aliases}


@lru_cache(maxsize=4096)
def used(source: str) -> set[str]:
    """The names that the code reads and does not itself bind."""
    nodes = nodes_of(source)
    names = [node for node in nodes if isinstance(node, ast.Name)]
    bound = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    bound |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    return {name.id for name in names} - bound - defined(source) - imported(source)


@lru_cache(maxsize=4096)
def attributes(source: str) -> set[tuple[str, str]]:
    """What the code asks of the names that it uses: ``np.pi`` and ``sum.__call__``, say."""
    asked = set()
    for node in nodes_of(source):
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            asked.add((node.value.id, node.attr))
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            asked.add((node.func.id, "__call__"))
    names = used(source)
    return {pair for pair in asked if pair[0] in names}


def only_imports(source: str) -> str:
    body = parse(source).body
    return "\n".join(ast.unparse(s) for s in body if isinstance(s, ast.Import | ast.ImportFrom))


def lab_points(source: str) -> dict[str, float]:
    """The points given to ``grading.Lab``, if they are written out."""
    for call in _calls(source, "Lab"):
        with suppress(KeyError, TypeError, ValueError):
            points = ast.literal_eval({each.arg: each.value for each in call.keywords}["points"])
            return {name: float(worth) for name, worth in dict(points).items()}
    return {}


def opens_check_file(source: str) -> bool:
    """Whether the code makes a ``grading.Lab`` from a name alone."""
    return any(len(call.args) == 1 and not call.keywords for call in _calls(source, "Lab"))


@lru_cache(maxsize=4096)
def exercises(source: str, method: str) -> set[str]:
    """The names given to ``lab.check`` or to ``lab.exercise``, whichever is the method."""
    names = (name for call in _calls(source, method) for name in call.args[:1])
    constants = (name.value for name in names if isinstance(name, ast.Constant))
    return {value for value in constants if isinstance(value, str)}


def last_check(source: str) -> str:
    """The name in ``lab.check("name")``, if that is the cell's only check and its last value."""
    code = "\n".join(code_lines(source))
    found = re.search(r"""(?m)^\w+\.check\(["']([^"']+)["']\) *(#.*)?\Z""", code)
    return found[1] if found and code.count(".check(") == 1 else ""


def _calls(source: str, name: str) -> list[ast.Call]:
    calls = (node for node in nodes_of(source) if isinstance(node, ast.Call))
    return [call for call in calls if ast.unparse(call.func).rpartition(".")[2] == name]


def lab_name(source: str) -> str:
    """The name given to ``grading.Lab``, if there is one."""
    match = re.search(r"""\bLab\(\s*["']([^"'\n]{1,100})["']""", source)
    return match[1] if match else ""
