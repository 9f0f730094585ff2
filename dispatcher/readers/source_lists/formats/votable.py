"""VOTables. One is checked first, so that it can neither exhaust memory nor fetch anything."""

import base64
import io
import math
import re
from typing import Any

from dispatcher.errors import InputError
from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.formats.typed import as_format, from_astropy
from dispatcher.readers.tables.table import Column, HeaderTest, Table, choose_table

_TAG = r"<(?:\w+:)?"
_BYTES_IN = {"boolean": 1, "unsignedByte": 1, "char": 1, "short": 2, "unicodeChar": 2, "int": 4}
_BYTES_IN |= {"float": 4, "long": 8, "double": 8, "floatComplex": 8, "doubleComplex": 16}


def declared_encoding(data: bytes) -> str | None:
    match = re.match(rb"""<\?xml[^>]{0,100}encoding=["']([\w.-]+)""", data)
    return match[1].decode() if match else None


def is_votable(start: str) -> bool:
    return start.lstrip().startswith("<") and bool(re.search(rf"{_TAG}VOTABLE\b|<!ENTITY", start))


def read(
    text: str, is_header: HeaderTest, limits: Limits, findings: Findings, wanted: str | None
) -> Table:
    with as_format("a VOTable", findings):
        _check(text, limits)
        from astropy.io import votable

        # The text is decoded already, and a false count of rows would be allocated, or obeyed.
        text = re.sub(r"""^\s*<\?xml[^>]*>""", '<?xml version="1.0"?>', text)
        text = re.sub(r"""\snrows\s*=\s*["'][^"']*["']""", "", text)
        document = votable.parse(io.BytesIO(text.encode()), verify="ignore", invalid="exception")
        found = list(document.iter_tables())
        if not found:
            raise InputError("it is a VOTable with no table in it")
        systems = {system.ID: _frame(system) for system in document.iter_coosys()}
        fit = [t for t in found if is_header(_headings(t, systems))] or found[:1]
        names = [t.name or t.ID or str(found.index(t) + 1) for t in fit]
        chosen = fit[choose_table(names, wanted, findings)]
        table = from_astropy(chosen.to_table(use_names_over_ids=True), findings)
        stated = {column.name: column for column in _headings(chosen, systems)}
    for column in table.columns:
        if heading := stated.get(column.name):
            column.ucd, column.frame = heading.ucd, heading.frame
    table.preamble += [f"frame = {frame}" for frame in systems.values()]
    return table


def _headings(table: Any, systems: dict[str, str]) -> list[Column]:
    return [Column(f.name, ucd=f.ucd or "", frame=systems.get(f.ref, "")) for f in table.fields]


def _frame(system: Any) -> str:
    name = (system.system or "").removeprefix("eq_")
    return str(system.equinox or name) if name in ("FK4", "FK5", "") else name


def _check(text: str, limits: Limits) -> None:
    if "<!ENTITY" in text:
        raise InputError("it defines XML entities, which a VOTable has no need of")
    if re.search(rf"{_TAG}(?:STREAM\b[^<>]*\bhref|FITS\b|PARQUET\b)", text):
        raise InputError("its rows are kept in another file; save it with the rows inside")
    for table in re.split(rf"{_TAG}TABLE[\s>]", text)[1:]:
        fields = [_field(tag) for tag in re.findall(rf"{_TAG}FIELD\s[^<>]*", table)]
        rows = table.count("TR>") // 2
        if stream := re.search(rf"{_TAG}BINARY(2?)\s*>\s*{_TAG}STREAM[^<>]*>([^<]*)", table):
            flag_bytes = math.ceil(len(fields) / 8) if stream[1] else 0
            rows = _binary_rows(base64.b64decode(stream[2]), fields, flag_bytes, limits.rows + 1)
        limits.check_shape(rows, len(fields))
        # astropy sets aside each cell's declared size, and rows 256 at a time.
        limits.check_size(max(rows, 256) * sum(size for size, _ in fields) // 4)


def _field(tag: str) -> tuple[int, int]:
    """A field's declared bytes, and those of each item if a row says how many it has."""
    attributes = dict(re.findall(r"""(\w+)\s*=\s*["']([^"']*)""", tag))
    item_bytes = _BYTES_IN.get(attributes.get("datatype", ""), 0)
    *fixed, last = attributes.get("arraysize", "1").split("x")
    items = math.prod(map(int, fixed))
    most = items * int(last.rstrip("*") or 1)
    declared = most * item_bytes or math.ceil(most / 8)  # bits are packed
    return declared, max(items * item_bytes, 1) if last.endswith("*") else 0


def _binary_rows(data: bytes, fields: list[tuple[int, int]], flag_bytes: int, at_most: int) -> int:
    at = rows = 0
    while at < len(data) and rows < at_most:
        at += flag_bytes
        for declared, item_bytes in fields:
            at += 4 + item_bytes * int.from_bytes(data[at : at + 4]) if item_bytes else declared
        rows += 1
    if at > len(data):
        raise InputError("it is a VOTable whose rows have been cut short")
    return rows
