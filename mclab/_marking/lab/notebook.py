"""Read the cells of a notebook, however it was saved.

nbformat is too strict for submissions: a missing field or a byte-order mark must cost no marks.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mclab._marking.limits import CELLS, CODE_BYTES, FILE_BYTES, MB, Refused, require_size

_IMPOSTORS = {
    r"%PDF": "a PDF",
    r"PK\x03\x04": "a zip or Word file",
    r"(?i)<(!doctype|html)": "a web page",
    r"\{\\rtf": "rich text",
}


@dataclass(frozen=True)
class Cell:
    source: str
    is_code: bool
    id: str
    grade_id: str
    images: tuple[str, ...] = ()  # saved with it: PNG, in base64


def read_bytes(path: Path) -> bytes:
    if not path.is_file():
        raise Refused("not a file" if path.exists() else "no such file")
    require_size(path.stat().st_size, FILE_BYTES)
    return path.read_bytes()


def read_cells(path: Path) -> list[Cell]:
    try:
        return cells(read_bytes(path))
    except Refused as error:
        raise Refused(f"{path}: {error}") from None


def load(data: bytes) -> dict[str, Any]:
    """A notebook's JSON, in UTF-8, UTF-16 or UTF-32, or failing those in Windows-1252."""
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    text = text.strip("\ufeff\x00\x1a \t\r\n")
    if not text:
        raise Refused("the file is empty")
    try:
        notebook = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise Refused(_diagnosis(text, error)) from None
    if not isinstance(notebook, dict) or not {"cells", "worksheets"} & notebook.keys():
        raise Refused("not a notebook: it is JSON without cells")
    return notebook


def cells(data: bytes) -> list[Cell]:
    notebook = load(data)
    try:
        found = notebook["cells"] if "cells" in notebook else notebook["worksheets"][0]["cells"]
        if len(found) > CELLS:
            raise Refused(f"too large: {len(found):,} cells, and the limit is {CELLS:,}")
        read = [_cell(cell) for cell in found]
    except (AttributeError, LookupError, TypeError):
        raise Refused("broken notebook: its cells are not in Jupyter's format") from None
    if sum(len(cell.source) for cell in read if cell.is_code) > CODE_BYTES:
        raise Refused(f"too large: it has more than the limit of {CODE_BYTES // MB} MB of code")
    return read


def _cell(cell: dict[str, Any]) -> Cell:
    source = "".join(cell.get("source") or cell.get("input") or "")  # "input" is nbformat 3
    metadata = _mapping(cell.get("metadata"))
    return Cell(
        source=re.sub(r"\r+\n?", "\n", source),
        is_code=cell.get("cell_type", "code") == "code",
        id=str(cell.get("id") or metadata.get("id") or ""),
        grade_id=str(_mapping(metadata.get("nbgrader")).get("grade_id") or ""),
        images=_images(cell),
    )


def _images(cell: dict[str, Any]) -> tuple[str, ...]:
    outputs = cell.get("outputs") if isinstance(cell.get("outputs"), list) else []
    bundles = [_mapping(output).get("data") for output in outputs or []]
    bundles += _mapping(cell.get("attachments")).values()
    pieces = (_mapping(bundle).get("image/png") or "" for bundle in bundles)
    images = ("".join("".join(each).split()) for each in pieces if isinstance(each, str | list))
    return tuple(image for image in images if re.fullmatch(r"[A-Za-z0-9+/=]+", image))[-4:]


def _mapping(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _diagnosis(text: str, error: Exception) -> str:
    for start, kind in _IMPOSTORS.items():
        if re.match(start, text):
            return f"not a notebook: it is {kind}"
    if "\n<<<<<<< " in text:
        return "broken notebook: it has an unresolved merge conflict"
    if not text.startswith("{"):
        return "not a notebook: it is not JSON"
    place = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
    return f"broken notebook: its JSON is damaged or cut short{place}"
