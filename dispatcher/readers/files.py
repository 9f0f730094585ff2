"""From a path to bytes and from bytes to text, within limits."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple, cast

from dispatcher.errors import InputError
from dispatcher.readers.findings import Findings
from dispatcher.text.plain import quoted

ZIP_MAGIC = b"PK\x03\x04"
DAMAGED_ARCHIVE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"%PDF": "a PDF document; export its table as CSV",
    b"SQLite format": "a database; export it as CSV",
    b"{\\rtf": "rich text; save it as plain text",
}
_PIECE_BYTES = 1 << 20
# The start of a line that is blank or a comment. In UTF-16, every other byte is a zero.
_NO_ROW = re.compile(rb"\n(?=[ \t,;\r\0]*+(?:[\n#!%/]|\Z))")

_BINARY = "it holds NUL bytes, so it is neither text nor a known kind of table"


class Limits(NamedTuple):
    """The most that a kind of file may hold. The size counts after unpacking."""

    megabytes: int
    rows: int
    cells: int

    @property
    def size(self) -> int:
        return self.megabytes * 1_000_000

    def check_size(self, size: int) -> None:
        if size > self.size:
            raise InputError(f"it holds more than the limit of {self.megabytes} MB")

    def check_shape(self, rows: int, columns: int = 1) -> None:
        if rows > self.rows:
            raise InputError(f"it holds more than the limit of {self.rows:,} rows")
        if rows * columns > self.cells:
            raise InputError(
                f"it holds more than the limit of {self.cells:,} cells; leave out some columns"
            )


def read_bytes(path: Path, limits: Limits, *, has_row_lines: bool = False) -> bytes:
    """The file's content, unpacked if it is compressed. A workbook is left as it is.

    It is measured a piece at a time before it is kept, so that a refusal takes little memory.
    With ``has_row_lines``, each of its lines but the header counts as a row.
    """
    try:
        limits.check_size(path.stat().st_size)
        with path.open("rb") as raw:
            stored = raw if raw.seekable() else io.BytesIO(b"".join(_pieces(raw, limits)))
            is_packed = re.match(b"|".join((ZIP_MAGIC, *_UNPACKERS)), stored.read(10))
            try:
                _measure(_pieces(_unpacked(stored, limits), limits), limits, has_row_lines)
                return _unpacked(stored, limits).read()
            except DAMAGED_ARCHIVE as error:
                if not is_packed:
                    raise
                raise InputError(f"it is compressed, and cannot be unpacked ({error})") from None
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None


def _pieces(file: IO[bytes], limits: Limits) -> Iterator[bytes]:
    """Each ends with a whole line, unless that is very long."""
    size = 0
    while piece := file.read(_PIECE_BYTES) + file.readline(_PIECE_BYTES):
        size += len(piece)
        limits.check_size(size)
        yield piece


def _measure(pieces: Iterator[bytes], limits: Limits, has_row_lines: bool) -> None:
    rows, separators, separator = -1, 0, b""
    for piece in pieces:
        has_row_lines &= not piece.startswith(ZIP_MAGIC)
        if has_row_lines:
            lines = b"\n" + (piece if b"\n" in piece else piece.replace(b"\r", b"\n"))
            rows += lines.count(b"\n") - len(_NO_ROW.findall(lines))
            separator = separator or max((b",", b";", b"\t", b"|"), key=piece.count)
            separators += piece.count(separator)
            limits.check_shape(rows)
            limits.check_shape(1, separators)


def _unpacked(stored: IO[bytes], limits: Limits) -> IO[bytes]:
    stored.seek(0)
    start = stored.read(10)
    stored.seek(0)
    for magic, unpack in _UNPACKERS.items():
        if re.match(magic, start):
            return cast(IO[bytes], unpack(stored))
    if not start.startswith(ZIP_MAGIC):
        return stored
    with zipfile.ZipFile(stored) as archive:
        # A member is never unpacked past the size that it declares.
        limits.check_size(sum(member.file_size for member in archive.infolist()))
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if any(name.startswith("xl/") for name in names):
            stored.seek(0)
            return stored
        if len(names) != 1:
            raise InputError(
                "it is an archive of several files, or a document other than an Excel workbook; "
                "save the table as .xlsx or CSV"
            )
        return archive.open(names[0])


def decode(data: bytes, findings: Findings, encoding: str | None = None) -> str:
    """The text, with every line ended by a line feed and no byte-order mark."""
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"it is {what}")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    text = _decode_as(data, encoding) if encoding else _utf8_or_windows(data, findings)
    # Old systems pad a file, or end it with Ctrl-Z. Joined files have a mark in the middle.
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise InputError(_BINARY)
    return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) <= len(start) / 4 or min(even, odd) > len(start) / 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"{quoted(encoding)} is not the name of an encoding") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line} is not {encoding} text; save the file as UTF-8") from None


def _utf8_or_windows(data: bytes, findings: Findings) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        start = data.rfind(b"\n", 0, error.start) + 1
    if b"\0" in data.rstrip(b"\0"):
        raise InputError(_BINARY)
    text = data.decode("cp1252", errors="replace")
    # Western text has its accents one or two at a time, and none of them happen to be UTF-8.
    is_western = "\ufffd" not in text and not re.search(rb"[\x80-\x9f\xa1-\xff]{4}", data)
    if not (is_western and data.decode(errors="ignore").isascii()):
        raise InputError(
            f"line {line} is not UTF-8, and the file is not Windows-1252; save it as UTF-8 "
            "(for a source list, --encoding can name its code page)"
        )
    sample = quoted(text[start : start + 200].splitlines()[0])
    findings.note(
        f"the file is not UTF-8, so it was read as Windows-1252; if line {line} does not say "
        f"{sample}, save it as UTF-8"
    )
    return text
