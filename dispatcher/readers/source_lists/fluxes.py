"""A table's flux densities, in Jy. A unit is never guessed from the size of the values."""

import math
import re
from collections.abc import Iterable

from dispatcher.errors import InputError
from dispatcher.readers.tables.table import Column, Table, heading_key
from dispatcher.settings.source_list import CatalogSettings
from dispatcher.text.numbers import DECIMAL, is_blank, parse_number, split_unit
from dispatcher.text.plain import listed

OBSERVING_GHZ = 15.0

_JY_IN = {"jy": 1.0, "jansky": 1.0, "mjy": 1e-3, "millijansky": 1e-3, "ujy": 1e-6, "μjy": 1e-6}
_UNIT = re.compile(rf"(?<![a-z\d])({'|'.join(_JY_IN)})(?:\W*beam\W*1?)?\W*$")
_FLUX_HEADING = re.compile(r".*flux.*|s|s\d+(?:[gm]hz)?|s(?:int|peak|tot|nu)|[fs]rad(?:io)?")
_ERROR_HEADING = re.compile(r"^(?:[elnqru]_|d_?(?:flux|s))|err|unc|sig|rms|noise|flag")
_UPPER_LIMIT = ("<", "≤")
_UNCERTAINTY = re.compile(r" ?(?:±|\+/-) ?[\d.,]+| ?\([\d.,]+\)|^[~≈] ?")
_FREQUENCY = re.compile(r"(\d+(?:\.\d+)?)[ _]?([gm])hz")


def read_fluxes_jy(
    table: Table, options: CatalogSettings, used: list[Column]
) -> list[float | None]:
    """``None`` where there is none. The column that was read is added to ``used``."""
    column = _choose(table, options, used)
    if column is None:
        return [None] * len(table.lines)
    used.append(table.only(column))
    stated = _stated_unit(column)
    unit = options.flux_unit.lower() if options.flux_unit else stated
    if stated not in (unit, None):
        table.findings.note(f"{column} was read in {options.flux_unit} as asked, against the file")
    if column.name != "flux_jy":
        shown = (unit or "the units in its cells").replace("jy", "Jy")
        table.findings.note(f"fluxes are from {column}, in {shown}")

    if limits := [
        n for n, c in zip(table.lines, column.cells, strict=True) if c[:1] in _UPPER_LIMIT
    ]:
        table.findings.note(f"{table.findings.at(limits)}: an upper limit was taken as no flux")
    decimal_mark = table.decimal_mark(column)

    def flux_jy(cell: str) -> float | None:
        if is_blank(cell) or cell.startswith(_UPPER_LIMIT):
            return None
        number, own_unit = split_unit(_UNCERTAINTY.sub("", cell))
        value = parse_number(number, decimal_mark)
        if (jy_in_unit := _JY_IN.get(heading_key(own_unit) if own_unit else unit or "")) is None:
            raise ValueError("is not marked as Jy or mJy")
        if value < 0:
            raise ValueError("is negative; leave an unknown flux empty")
        return round(value * jy_in_unit, 12)

    return table.parse(column, flux_jy)


def nearest_flux(by_ghz: Iterable[tuple[float, str]]) -> str:
    """Of a source's fluxes in several bands, that nearest to the observing frequency.

    A limit, a zero and a negative code all mean that the band was not measured.
    """
    measured = [(ghz, s) for ghz, s in by_ghz if ghz > 0 and DECIMAL.fullmatch(s) and float(s) > 0]
    return min(measured, key=lambda band: _off_band(band[0]), default=(0, ""))[1]


def _off_band(ghz: float) -> float:
    return abs(math.log(ghz / OBSERVING_GHZ)) if ghz else math.inf


def _choose(table: Table, options: CatalogSettings, used: list[Column]) -> Column | None:
    if options.flux_column == "none":
        return None
    if options.flux_column:
        column = table.named(options.flux_column)
        if not (options.flux_unit or _has_unit(column)):
            raise InputError(f"{column} states no unit; give --flux-unit Jy or --flux-unit mJy")
        return column
    free = [c for c in table.columns if c not in used and not _is_error(c)]
    if with_unit := sorted(filter(_has_unit, free), key=_rank):
        if len(with_unit) > 1:
            table.findings.note(
                f"{listed(with_unit[1:])} could also give fluxes; --flux-column chooses"
            )
        return with_unit[0]
    unknown = [c for c in free if _is_flux(c) and not c.unit]
    if unknown and options.flux_unit:
        if len(unknown) > 1:
            raise InputError(f"{listed(unknown)} could each be the flux; give --flux-column")
        return unknown[0]
    if unknown:
        table.findings.note(
            f"left unused, as no unit is stated: {listed(unknown)}; to use one, add _jy or _mjy to "
            "its heading, or give --flux-column and --flux-unit (flux_column and flux_unit under "
            "[catalog])"
        )
    return None


def _stated_unit(column: Column) -> str | None:
    # "FluxJy" and "S15Jy" state a unit, where "1Jy" is the name of a survey.
    heading = re.sub(r"(flux\d*|density|hz|^s\d*)", r"\1 ", column.name.casefold())
    heading = re.sub(r"(?<![a-z])(m|milli|[uμkn]|micro)[\W_]+(?=j)", r"\1", heading)
    match = (
        _UNIT.fullmatch(column.unit.casefold().strip()) if column.unit else _UNIT.search(heading)
    )
    return match[1] if match else None


def _has_unit(column: Column) -> bool:
    in_cells = (heading_key(split_unit(cell)[1]) in _JY_IN for cell in column.cells[:50])
    return bool(_stated_unit(column)) or (_is_flux(column) and any(in_cells))


def _is_flux(column: Column) -> bool:
    return column.ucd.lower().startswith(("phot.flux", "phot_flux")) or bool(
        _FLUX_HEADING.fullmatch(column.key)
    )


def _is_error(column: Column) -> bool:
    return column.ucd.startswith("stat.") or bool(_ERROR_HEADING.search(column.name.lower()))


def _rank(column: Column) -> tuple[bool, bool, bool, float]:
    """Our own heading, then the file's main one, then the nearest to the observing frequency."""
    match = _FREQUENCY.search(f"{column.name} {column.description}".lower())
    ghz = float(match[1]) / (1000 if match[2] == "m" else 1) if match else 0.0
    is_main = "meta.main" in column.ucd
    return not any(column.cells), column.key != "fluxjy", not is_main, _off_band(ghz)
