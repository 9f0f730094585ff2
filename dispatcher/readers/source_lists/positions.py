"""A table's positions, in ICRS degrees."""

import re
from collections import defaultdict

from dispatcher.errors import InputError
from dispatcher.readers.source_lists import frames
from dispatcher.readers.source_lists.axes import Axis, choose_axes
from dispatcher.readers.source_lists.frames import GALACTIC, ICRS
from dispatcher.readers.source_lists.row_frames import read_frames
from dispatcher.readers.source_lists.split_columns import halves, with_parts
from dispatcher.readers.tables.table import Column, Table
from dispatcher.settings.source_list import CatalogSettings
from dispatcher.text import angles
from dispatcher.text.angles import Angle, Unit
from dispatcher.text.plain import counted

Position = tuple[float, float]


def read_positions(
    table: Table, options: CatalogSettings, used: list[Column]
) -> list[Position | None]:
    """``None`` for a row with a problem. The columns that were read are added to ``used``."""
    lon, lat = choose_axes(table, options, used)
    for column in used:
        if re.fullmatch("arc.*|mas|s|sec|min", column.unit.lower()):
            raise InputError(f"{column} is in {column.unit}; give degrees, hours or radians")
    if lon.column is lat.column:
        lon, lat = halves(lon, lat)
    elif lon.column in table.columns:
        lon, lat = with_parts(lon, table, used), with_parts(lat, table, used)
    row_frames = read_frames(table, lon, lat, options, used)
    lon_unit = _lon_unit(table, lon, options)
    # Radians come in pairs, where hours go with degrees.
    lat_unit = lat.unit or ("rad" if lon_unit == "rad" else None)
    lons = _longitudes_deg(table, lon.column, lon_unit, row_frames)
    lats = table.parse(
        lat.column, lambda cell: angles.latitude_deg(angles.read_angle(cell, lat_unit), lat_unit)
    )
    if (lon.column.name, lat.column.name) not in (("ra_deg", "dec_deg"), ("ra", "dec")):
        read = dict.fromkeys(str(axis.column) for axis in (lon, lat))
        table.findings.note(f"positions are from {' and '.join(read)}")
    return _in_icrs(table, row_frames, lons, lats)


def _lon_unit(table: Table, lon: Axis, options: CatalogSettings) -> Unit | None:
    if options.ra_unit and lon.unit and options.ra_unit[0] != lon.unit[0]:
        table.findings.note(
            f"{lon.column} is marked {lon.unit}, but was read in {options.ra_unit} as asked"
        )
        return options.ra_unit
    return lon.unit or options.ra_unit


def _longitudes_deg(
    table: Table, column: Column, unit: Unit | None, row_frames: list[str | None]
) -> list[float | None]:
    written = table.parse(column, lambda cell: angles.read_angle(cell, unit))
    equatorial = (a for a, frame in zip(written, row_frames, strict=True) if frame != GALACTIC)
    bare = [angle.value for angle in equatorial if angle and angles.needs_unit(angle)]
    if unit is None and any(bare):
        if max(bare) <= 24:
            table.findings.problem(
                f"the column {column} is ambiguous: no value is above 24, so it could be in hours "
                "or in degrees; head it ra_deg or ra_hours, or give --ra-unit deg or --ra-unit "
                "hours (ra_unit under [catalog])"
            )
        else:
            table.findings.note(f"{column} has values above 24, so its decimals are degrees")

    def degrees(line: int, cell: str, angle: Angle | None, frame: str | None) -> float | None:
        convert = angles.longitude_deg if frame == GALACTIC else angles.ra_deg
        return angle and table.parse_cell(column, line, cell, lambda _: convert(angle, unit))

    return list(map(degrees, table.lines, column.cells, written, row_frames))


def _in_icrs(
    table: Table, row_frames: list[str | None], lons: list[float | None], lats: list[float | None]
) -> list[Position | None]:
    by_frame: dict[str, dict[int, Position]] = defaultdict(dict)
    for row, (frame, lon, lat) in enumerate(zip(row_frames, lons, lats, strict=True)):
        if frame and lon is not None and lat is not None:
            by_frame[frame][row] = (lon, lat)
    positions = by_frame.pop(ICRS, {})
    for frame, written in by_frame.items():
        positions.update(zip(written, frames.to_icrs(frame, list(written.values())), strict=True))
        count = counted(len(written), "position")
        table.findings.note(f"{count} converted from {frames.label(frame)} to ICRS")
    return [positions.get(row) for row in range(len(table.lines))]
