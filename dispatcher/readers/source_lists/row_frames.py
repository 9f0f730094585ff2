"""Which frame each row of a table is in."""

import re
from functools import cache

from dispatcher.readers.source_lists import frames
from dispatcher.readers.source_lists.axes import Axis, has_several_frames
from dispatcher.readers.source_lists.frames import GALACTIC, ICRS
from dispatcher.readers.tables.table import Column, Table
from dispatcher.settings.source_list import CatalogSettings
from dispatcher.text.numbers import DECIMAL
from dispatcher.text.plain import quoted

_EQUINOX = "equinox|eq"
_PLAIN_FRAMES = {"B1950", "B1950.0", "FK4"}
_DOUBTFUL_FRAMES = {"1950", "1950.0", "1950,0", "GALACTIC"}
_USUAL_FRAMES = {"2000", "2000.0", "2000,0", "J2000", "J2000.0", "ICRS", "FK5"}


def read_frames(
    table: Table, lon: Axis, lat: Axis, options: CatalogSettings, used: list[Column]
) -> list[str | None]:
    """Each row's frame: the one asked for, the column's, the row's own, or the file's."""
    stated = lon.frame or lat.frame
    if lat.frame not in (stated, None):
        table.findings.problem(f"{lon.column} and {lat.column} are in different frames")
    column = _frame_column(table)
    if options.frame:
        asked = frames.frame_named(options.frame) or ICRS
        if {stated, *map(frames.frame_named, column.cells if column else ())} - {asked, None}:
            table.findings.note(
                f"the file states another frame, but was read in {frames.label(asked)} as asked"
            )
        return [asked] * len(table.lines)
    if column and not stated:
        used.append(column)
        default = _frame_of_file(table) if not all(column.cells) else ICRS
        found = table.parse(column, cache(lambda c: _row_frame(c, column) if c else default))
    else:
        found = [stated or _frame_of_file(table)] * len(table.lines)
    # In a list that gives each position in several frames, an equinox tells only which came first.
    is_settled = bool(stated) and (column is None or has_several_frames(table))
    _check_mentions(table, found, column, used, is_settled)
    return found


def _check_mentions(
    table: Table,
    row_frames: list[str | None],
    frame_column: Column | None,
    used: list[Column],
    is_settled: bool,
) -> None:
    """Refuse a row that names a frame that it is not read in; or, if that is settled, note it."""
    for column in table.columns:
        if column in used:
            continue
        if column is frame_column:
            named = {
                cell: {*filter(None, [frames.frame_named(cell)])} for cell in set(column.cells)
            }
        elif frames.frames_mentioned("\n".join(set(column.cells))) - {ICRS}:
            cells = (cell for cell in set(column.cells) if not DECIMAL.fullmatch(cell))
            named = {cell: {*frames.frames_mentioned(cell)} - {ICRS} for cell in cells}
        else:
            continue
        rows = zip(table.lines, column.cells, row_frames, strict=True)
        at_odds = [(n, c, f) for n, c, f in rows if f and named.get(c) and f not in named[c]]
        if at_odds and is_settled:
            lines = table.findings.at([line for line, _, _ in at_odds])
            table.findings.note(
                f"{lines}: {column} names another frame; the headings were believed"
            )
        for line, cell, frame in at_odds if not is_settled else ():
            table.findings.problem(
                f"{column.name} {quoted(cell)} names another frame than {frames.label(frame)}, in "
                "which the position would be read; give --frame (frame under [catalog])",
                line,
            )


def _frame_column(table: Table) -> Column | None:
    """It is headed as one, or holds a frame that is not the one we would assume."""
    if column := table.find(_EQUINOX, "frame|coordmode|coord(inate)?sys(tem)?|radesys"):
        return column
    for column in table.columns:
        words = {cell.upper() for cell in set(column.cells) if cell}
        # A year or "Galactic" may be a flux or a class, unless its column has nothing but frames.
        is_all_frames = words <= _PLAIN_FRAMES | _DOUBTFUL_FRAMES | _USUAL_FRAMES and (
            len(words) > 1 or (len(column.cells) > 2 and "GALACTIC" not in words)
        )
        is_sure = is_all_frames or column.key in ("epoch", "system")
        if words & _PLAIN_FRAMES or (is_sure and words & _DOUBTFUL_FRAMES):
            return column
    return None


def _row_frame(cell: str, column: Column) -> str:
    # Under any other heading, a year such as 2015.5 may be the date of an observation.
    is_year = re.fullmatch(r"(?!(1950|2000)([.,]0*)?$)[\d.,]+", cell)
    frame = None if is_year and not re.fullmatch(_EQUINOX, column.key) else frames.frame_named(cell)
    if frame is None:
        raise ValueError("is not a fixed frame such as J2000, B1950 or Galactic")
    return frame


def _frame_of_file(table: Table) -> str:
    declared = frames.frames_declared("\n".join(table.preamble))
    spoken_of = declared | frames.frames_mentioned("\n".join([*table.preamble, *table.comments]))
    if declared - {GALACTIC} and len(spoken_of) == 1:
        return declared.pop()
    if doubts := sorted(spoken_of - {ICRS, GALACTIC}):
        table.findings.problem(
            f"a title or comment speaks of {doubts[0]}, and the headings state no frame; "
            "head the columns ra_j2000 or ra_b1950, or give --frame (frame under [catalog])"
        )
    return ICRS
