"""List the files in a folder or a zip, and in the zips within. Nothing is unpacked to disk."""

import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from pathlib import Path

from mclab._marking import limits
from mclab._marking.lab import notebook
from mclab._marking.limits import Refused, require_size

_LITTER = re.compile(
    r"\._.*|\.(?!.*_assignsubmission_).*"  # on Moodle, a full stop may stand for a first name
    r"|~\$.*|__MACOSX|__pycache__|site-packages|node_modules|Thumbs\.db|desktop\.ini",
    re.I,
)
_NOTEBOOK = re.compile(r".*\.ipynb( ?\(\d+\))?(\.txt|\.json)?", re.I)
_PERHAPS_NOTEBOOK = re.compile(r"[^.]*|.*\.(json|txt|ipynb.*)", re.I)
_DOCUMENT = re.compile(r".*\.(pdf|docx?|pptx?|odt|html?|mp4|mov)", re.I)  # never read
_KEPT = re.compile(r".*\.py|submission_metadata\.yml|.*_attempt_[\d-]+\.txt")
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)

Parts = tuple[str, ...]


@dataclass(frozen=True)
class File:
    """A notebook has ``cells``, a module or a platform's list has ``content``.

    Any may have a ``problem``. A zip counts as a folder. Each folder is listed too, as a file
    in it with an empty name.
    """

    parts: Parts
    cells: list[notebook.Cell] | None = None
    content: bytes | None = None
    problem: str = ""
    checksum: int | None = None

    def is_copy_of(self, path: Path) -> bool:
        """True as well of a file that was not read, such as a PDF."""
        return not self.problem and self.checksum in (None, _checksum(path.read_bytes()))


def list_files(root: Path) -> list[File]:
    if root.is_dir():
        return list(_folder(root, (), {root.resolve()}))
    if not root.is_file():
        raise Refused(f"there is no folder or zip file {root}")
    if root.suffix.lower() != ".zip" and not zipfile.is_zipfile(root):
        return [read_file((_tidy(root.name),), partial(notebook.read_bytes, root))]
    try:
        return _Unpacker().on_disk(root, ())
    except Refused as error:
        raise Refused(f"{root}: {error}") from None


def read_file(parts: Parts, read: Callable[[], bytes]) -> File:
    name = parts[-1]
    matters = bool(name.endswith(".py") or _NOTEBOOK.fullmatch(name))
    if not matters and _DOCUMENT.fullmatch(name):
        return File(parts)
    file = File(parts)
    try:
        data = read()
        content = data if _KEPT.fullmatch(name) else None
        file = File(parts, content=content, checksum=_checksum(data))
        if _NOTEBOOK.fullmatch(name) or _PERHAPS_NOTEBOOK.fullmatch(name):
            return replace(file, cells=notebook.cells(data))
    except (Refused, OSError) as error:
        if matters:
            return File(parts, problem=_cause(error))
    return file


def _checksum(data: bytes) -> int:
    """The same for a file that has been through Windows."""
    return zlib.crc32(data.replace(b"\r\n", b"\n"))


def _folder(folder: Path, parts: Parts, ancestors: set[Path]) -> Iterator[File]:
    for path in sorted(folder.iterdir()):
        if _LITTER.fullmatch(path.name):
            continue
        inner = (*parts, _tidy(path.name))
        try:
            if path.is_dir():
                if path.resolve() not in ancestors:  # a link can lead back up
                    yield File((*inner, ""))
                    yield from _folder(path, inner, ancestors | {path.resolve()})
            elif path.suffix.lower() == ".zip" and path.is_file():
                yield from _Unpacker().on_disk(path, inner)
            else:
                yield read_file(inner, partial(notebook.read_bytes, path))
        except (Refused, OSError) as error:
            yield File(inner, problem=_cause(error))


class _Unpacker:
    """Reads one zip file and those inside it, which share an allowance of bytes and entries."""

    def __init__(self) -> None:
        self._bytes = self._entries = 0

    def on_disk(self, path: Path, parts: Parts) -> list[File]:
        require_size(path.stat().st_size, limits.ARCHIVE_BYTES)
        return self._archive(path, parts, depth=1)

    def _archive(self, file: Path | io.BytesIO, parts: Parts, depth: int) -> list[File]:
        if depth > limits.ARCHIVE_DEPTH:
            raise Refused(f"zips are nested more than {limits.ARCHIVE_DEPTH} deep")
        try:
            archive = zipfile.ZipFile(file)
        except _BAD_ZIP:
            raise Refused("broken zip: it is damaged, cut short or not a zip") from None
        with archive:
            entries = archive.infolist()
            if self._entries + len(entries) > limits.ARCHIVE_ENTRIES:
                raise Refused(f"too large: more than {limits.ARCHIVE_ENTRIES:,} files in a zip")
            self._entries += len(entries)
            wanted = [entry.file_size for entry in entries if _is_wanted(entry)]
            self._require_room(sum(wanted))
            files = [File((*parts, ""))] if parts else []
            for entry in sorted(entries, key=lambda entry: entry.filename):
                files += self._entry(archive, entry, parts, depth)
        return files

    def _entry(
        self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, parts: Parts, depth: int
    ) -> list[File]:
        path = _decoded(entry).replace("\\", "/")
        names = [_tidy(name) for name in path.split("/") if name not in ("", ".", "..")]
        kept = list(takewhile(lambda name: not _LITTER.fullmatch(name), names))
        inner = (*parts, *kept)
        if path.endswith("/") or kept != names or not kept:
            return [File((*inner, ""))] if kept else []
        if not path.lower().endswith(".zip"):
            return [read_file(inner, partial(self._read, archive, entry, limits.FILE_BYTES))]
        try:
            content = self._read(archive, entry, limits.INNER_ARCHIVE_BYTES)
            return self._archive(io.BytesIO(content), inner, depth + 1)
        except (Refused, OSError) as error:
            return [File(inner, problem=_cause(error))]

    def _read(self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, limit: int) -> bytes:
        require_size(entry.file_size, limit)
        self._require_room(entry.file_size)
        if entry.flag_bits & 0x1:
            raise Refused("the zip needs a password")
        # Python unpacks the other methods without a bound on memory.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Refused("the zip has an unusual compression method: unpack it first")
        self._bytes += entry.file_size
        try:
            with archive.open(entry) as stream:
                return stream.read(entry.file_size + 1)
        except _BAD_ZIP:
            raise Refused("broken zip: this file in it is damaged") from None

    def _require_room(self, size: int) -> None:
        if self._bytes + size > limits.ARCHIVE_BYTES:
            most = limits.ARCHIVE_BYTES // limits.MB
            raise Refused(f"too large: the zip unpacks to more than the limit of {most:,} MB")


def _is_wanted(entry: zipfile.ZipInfo) -> bool:
    return bool(_NOTEBOOK.fullmatch(entry.filename)) and entry.file_size <= limits.FILE_BYTES


def _decoded(entry: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 names without saying so, and Windows writes its DOS code page."""
    if not entry.flag_bits & 0x800:
        with suppress(UnicodeError):
            raw = entry.filename.encode("cp437")
            with suppress(UnicodeError):
                return raw.decode("utf-8")
            return raw.decode("cp850")
    return entry.filename


def _tidy(name: str) -> str:
    """A name with composed accents, and without control characters or undecoded bytes."""
    name = re.sub(r"[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), name)
    return unicodedata.normalize("NFC", re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name))


def _cause(error: Exception) -> str:
    return f"cannot be read: {error.strerror}" if isinstance(error, OSError) else str(error)
