"""FITS tables."""

import io
from typing import Any

from dispatcher.errors import InputError
from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.formats.typed import as_format, from_astropy
from dispatcher.readers.tables.table import Column, HeaderTest, Table, choose_table

MAGIC = b"SIMPLE  ="


def read(
    data: bytes, is_header: HeaderTest, limits: Limits, findings: Findings, wanted: str | None
) -> Table:
    from astropy import table as tables
    from astropy.io import fits

    with as_format("a FITS table", findings), fits.open(io.BytesIO(data)) as hdus:
        found = [hdu for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
        if not found:
            raise InputError("it is a FITS file with no table in it")
        fit = [hdu for hdu in found if is_header(_headings(hdu.header))] or found[:1]
        names = [hdu.name or str(hdus.index(hdu)) for hdu in fit]
        hdu = fit[choose_table(names, wanted, findings)]
        limits.check_shape(hdu.header["NAXIS2"], hdu.header["TFIELDS"])
        if hdu.fileinfo()["datLoc"] + hdu.size > len(data):
            raise InputError("it is a FITS table that has been cut short")
        table = from_astropy(tables.Table.read(hdu, unit_parse_strict="silent"), findings)
        stated = {column.name: column for column in _headings(hdu.header)}
        for column in table.columns:
            if heading := stated.get(column.name):
                column.unit, column.ucd = heading.unit, column.ucd or heading.ucd
                column.description = column.description or heading.description
        headers = (hdu.header, hdus[0].header)
        for keyword in ("EQUINOX", "RADESYS", "RADECSYS"):
            if value := next((header[keyword] for header in headers if keyword in header), None):
                table.preamble.append(f"{keyword} = {value}")
        return table


def _headings(header: Any) -> list[Column]:
    return [
        Column(
            str(header[f"TTYPE{n}"]),
            unit=str(header.get(f"TUNIT{n}", "")),
            ucd=str(header.get(f"TUCD{n}") or header.get(f"TBUCD{n}", "")),
            description=str(header.get(f"TCOMM{n}") or header.comments[f"TTYPE{n}"]),
        )
        for n in range(1, min(header["TFIELDS"], 999) + 1)
        if f"TTYPE{n}" in header
    ]
