"""CSV files as spreadsheets and platforms save them.

The csv module would lose which cells were quoted, and a platform's file must go back as it came,
so cells are kept here as they are written.
"""

import codecs
import csv
import io
import json
import re
from dataclasses import dataclass
from pathlib import Path

from mclab._marking.lab.notebook import read_bytes
from mclab._marking.limits import Refused

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Sheet:
    """``written`` has each cell as the file has it, and the separator or line end after it."""

    written: list[list[tuple[str, str]]]
    separator: str
    encoding: str
    start: bytes  # the byte-order mark, if any

    @property
    def is_unicode(self) -> bool:
        """If not, the encoding is a guess, and letters of other alphabets are misread."""
        return self.encoding.startswith("utf")

    @property
    def rows(self) -> list[list[str]]:
        return [[_unquoted(cell) for cell, _ in row] for row in self.written]

    def with_cells(self, column: int, values: dict[int, str]) -> bytes:
        """The file, with these rows of one column changed."""
        pieces = []
        for number, row in enumerate(self.written):
            if number in values:
                short = column + 1 - len(row)  # a spreadsheet may drop empty cells at the end
                if short > 0:
                    gap = [("", self.separator)] * (short - 1)
                    row = [*row[:-1], (row[-1][0], self.separator), *gap, ("", row[-1][1])]
                value, (old, after) = values[number], row[column]
                quoted = old.startswith('"') or self.separator in value
                row = [
                    *row[:column],
                    (f'"{value}"' if quoted else value, after),
                    *row[column + 1 :],
                ]
            pieces += [cell + after for cell, after in row]
        return self.start + "".join(pieces).encode(self.encoding)


def read(path: Path) -> Sheet:
    try:
        data = read_bytes(path)
    except Refused as error:
        raise Refused(f"{path}: {error}") from None
    if data.startswith(_WORKBOOKS):
        raise Refused(f"{path} is a workbook or a zip: save it as CSV")
    start = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    # Latin-1 reads any bytes, and writes them back the same.
    for encoding in (_MARKS.get(start) or json.detect_encoding(data), "cp1252", "latin-1"):
        try:
            content = data.removeprefix(start).decode(encoding)
            break
        except UnicodeError:
            continue
    ways = [Sheet(_split(content, each), each, encoding, start) for each in ",;\t|"]
    return max(ways, key=_regularity)


def _split(content: str, separator: str) -> list[list[tuple[str, str]]]:
    ends = f"{re.escape(separator)}\r\n"
    cell = rf'( *"(?:[^"]|"")*" *(?=[{ends}]|\Z)|[^{ends}]*)(\r\n|[{ends}]|\Z)'
    rows: list[list[tuple[str, str]]] = [[]]
    for value, after in re.findall(cell, content):
        rows[-1].append((value, after))
        if after != separator:
            rows.append([])
    return rows[:-1]


def _regularity(sheet: Sheet) -> int:
    """With the right separator, the headings' row has many cells, and so have those below it."""
    widths = [len(row) for row in sheet.written if any(cell for cell, _ in row)]
    quotes = sum(
        '"' in cell and cell == _unquoted(cell) for row in sheet.written for cell, _ in row
    )
    return max(width * widths.count(width) * (width > 1) for width in [0, *widths]) - quotes


def _unquoted(cell: str) -> str:
    inner = cell.strip(" ")
    return inner[1:-1].replace('""', '"') if re.fullmatch(r'(?s)".*"', inner) else cell


def number(cell: str) -> float | None:
    """With a decimal point or a decimal comma. If it has both, the first groups the thousands."""
    cell = re.sub(r"(?<=\d)[ \u00a0\u202f'.,](?=\d{3}[.,]\d)", "", cell.strip())
    return (
        float(cell.replace(",", ".")) if re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)", cell) else None
    )


def new(rows: list[list[str]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    content = io.StringIO()
    csv.writer(content).writerows(rows)
    return content.getvalue().encode("utf-8-sig", errors="replace")


def text(value: str) -> str:
    """An apostrophe disarms a formula, also after a semicolon, where some locales split cells."""
    return re.sub(r"""(^|;)(?=[ "]*[=+\-@＝＋－＠])""", r"\1'", re.sub(r"\s", " ", value))
