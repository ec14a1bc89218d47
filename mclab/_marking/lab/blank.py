"""Make the student's copy of a master, with nbgrader's preprocessors."""

import ast
import copy
from collections.abc import Iterator

from nbformat import NotebookNode
from nbgrader import preprocessors, utils

from mclab._marking.lab import source

_PROMPT = "# YOUR CODE HERE"
_RAISE = "raise NotImplementedError"


def solved_copy(master: NotebookNode) -> NotebookNode:
    """The master without its outputs."""
    return _processed(master, preprocessors.ClearOutput())


def blank_copy(master: NotebookNode) -> NotebookNode:
    """The master without its solutions, hidden tests, mark schemes and outputs."""
    blank = _processed(
        master,
        preprocessors.ClearOutput(),
        preprocessors.LockCells(),
        preprocessors.ClearSolutions(code_stub={"python": f"{_PROMPT}\n{_RAISE}"}),
        preprocessors.ClearHiddenTests(),
        preprocessors.ClearMarkScheme(),
    )
    for cell in blank.cells:
        if cell.cell_type == "code" and utils.is_solution(cell):
            cell.source = _raising_only_in_functions(cell.source)
    return blank


def _processed(notebook: NotebookNode, *steps: preprocessors.NbGraderPreprocessor) -> NotebookNode:
    notebook = copy.deepcopy(notebook)
    for step in steps:
        notebook, _ = step.preprocess(notebook, {})
    return notebook


def _raising_only_in_functions(code: str) -> str:
    """A stub outside any function would stop "Run All", so there it is just the prompt."""
    lines = code.split("\n")
    for number in sorted(_raises_outside_functions(source.parse(code)), reverse=True):
        line = lines[number - 1]
        if line.strip() == _RAISE and lines[number - 2].strip() == _PROMPT:
            lines[number - 1 : number] = [] if line == _RAISE else [line.replace(_RAISE, "pass")]
    return "\n".join(lines)


def _raises_outside_functions(node: ast.AST) -> Iterator[int]:
    if isinstance(node, ast.Raise):
        yield node.lineno
    elif not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
        for child in ast.iter_child_nodes(node):
            yield from _raises_outside_functions(child)
