"""Make small wrong changes to a solution, one at a time."""

import ast
import copy
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from mclab._marking.lab import source

OPERATORS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div],
    ast.Div: [ast.Mult],
    ast.FloorDiv: [ast.Div],
    ast.Mod: [ast.FloorDiv],
    ast.Pow: [ast.Mult],
    ast.BitAnd: [ast.BitOr],
    ast.BitOr: [ast.BitAnd],
    ast.BitXor: [ast.BitOr],
    ast.LShift: [ast.RShift],
    ast.RShift: [ast.LShift],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
}
ORDERED = (ast.Sub, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow)
SYMMETRIC = {"max", "min", "maximum", "minimum", "hypot", "gcd", "lcm", "logaddexp"}


@dataclass(frozen=True)
class Mutant:
    """``code`` defines one function or constant anew. ``label`` shows the line that differs."""

    kind: str
    label: str
    code: str


def mutants(cell: str) -> Iterator[Mutant]:
    """Those of the cell's functions and of the constants that they use, with distinct labels."""
    body = ast.parse(cell).body
    functions = [each for each in body if isinstance(each, ast.FunctionDef | ast.ClassDef)]
    used = {name for each in functions for name in source.used(ast.unparse(each))}
    seen, labels = set(), Counter()
    for statement in body:
        original = ast.unparse(statement)
        names = source.defined(original)
        if statement not in functions and not names & used:
            continue
        seen.add(original)
        for kind, line, changed in _changes(statement):
            code = ast.unparse(ast.fix_missing_locations(changed))
            if code not in seen:
                seen.add(code)
                label = f"{min(names)}: {line or _new_line(original, code)}"
                labels[label] += 1
                yield Mutant(kind, label + f" ({labels[label]})" * (labels[label] > 1), code)


def _new_line(original: str, code: str) -> str:
    pairs = zip(original.splitlines(), code.splitlines(), strict=False)
    return next(new for old, new in pairs if old != new).strip()


def _changes(statement: ast.stmt) -> Iterator[tuple[str, str, ast.AST]]:
    """Each change's kind, its description if the new line is none, and the changed statement."""
    for node in ast.walk(statement):
        for kind, replacement in _replacements(node):
            yield kind, "", _replaced(statement, node, replacement)
        for field in ("body", "orelse"):
            block = getattr(node, field, None)
            for line, moved in _moves(block if isinstance(block, list) else []):
                yield "line moved", line, _replaced(statement, node, _with(node, **{field: moved}))


def _replaced(tree: ast.AST, node: ast.AST, replacement: ast.AST) -> ast.AST:
    """A copy of the tree, with one node replaced: deepcopy takes it for the node's own copy."""
    return copy.deepcopy(tree, {id(node): replacement})


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _replacements(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    match node:
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp():
            for operator in OPERATORS.get(type(node.op), []):
                yield "operator", _with(node, op=operator())
            if isinstance(node, ast.BinOp) and isinstance(node.op, ORDERED):
                yield "swap", _with(node, left=node.right, right=node.left)
        case ast.Compare(ops=ops):
            for i, old in enumerate(ops):
                for operator in OPERATORS.get(type(old), []):
                    yield "operator", _with(node, ops=[*ops[:i], operator(), *ops[i + 1 :]])
        case ast.UnaryOp(operand=operand):
            yield "operator", operand
        case ast.Constant(value=bool(value)):
            yield "constant", ast.Constant(not value)
        case ast.Constant(value=int(value)):
            for step in (-1, 1):
                yield "constant", ast.parse(str(value + step), mode="eval").body
        case ast.Constant(value=float(value)):
            for other in (value / 2, value * 2) if value else (1.0,):
                yield "constant", ast.Constant(other)
        case ast.Slice():
            for end in ("lower", "upper"):
                for other in _neighbours(getattr(node, end)):
                    yield "off by one", _with(node, **{end: other})
        case ast.Subscript(slice=ast.Name() as index):
            for other in _neighbours(index):
                yield "off by one", _with(node, slice=other)
        case ast.Call(args=args):
            name = ast.unparse(node.func).rpartition(".")[2]
            for i in range(len(args) - 1) if name not in SYMMETRIC else []:
                yield "swap", _with(node, args=[*args[:i], args[i + 1], args[i], *args[i + 2 :]])
            for i in range(len(args)) if name in ("range", "arange", "integers") else []:
                for other in _neighbours(args[i]):
                    yield "off by one", _with(node, args=[*args[:i], other, *args[i + 1 :]])


def _neighbours(value: ast.expr | None) -> list[ast.expr]:
    """One less and one more, unless the changes to a constant already give them."""
    if value is None or isinstance(value, ast.Constant | ast.UnaryOp):
        return []
    if isinstance(value, ast.BinOp) and ast.unparse(value).endswith(("+ 1", "- 1")):
        return []
    return [ast.BinOp(value, step(), ast.Constant(1)) for step in (ast.Sub, ast.Add)]


def _moves(block: list[ast.stmt]) -> Iterator[tuple[str, list[ast.stmt]]]:
    """The block with one line of one of its loops put before that loop, or after it."""
    for i, loop in enumerate(block):
        for line in loop.body if isinstance(loop, ast.For | ast.While) else []:
            if isinstance(line, ast.Assign | ast.AugAssign | ast.Expr):
                rest = _with(loop, body=[s for s in loop.body if s is not line] or [ast.Pass()])
                for place, pair in [("before", [line, rest]), ("after", [rest, line])]:
                    label = f"{ast.unparse(line)} {place} its loop"
                    yield label, [*block[:i], *pair, *block[i + 1 :]]
