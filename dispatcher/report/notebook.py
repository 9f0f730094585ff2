"""Lists, simulations and histories as astropy tables, for `dispatcher.api`."""

import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from astropy.table import Column, MaskedColumn, Table

from dispatcher.protocol.scan import COLUMNS, Scan
from dispatcher.readers.source_lists.load import read_catalog
from dispatcher.settings import Settings
from dispatcher.simulation.trial import Conditions, Trial
from dispatcher.sky.source import Source
from dispatcher.store.archive import Archive
from dispatcher.text.times import parse_time

File = str | PathLike[str]
When = str | datetime
"""A written time, such as ``"2027-03-01T06:00Z"``, or a datetime. With no zone, it is UTC."""

_UNITS = {"deg": "deg", "jy": "Jy", "days": "d", "s": "s"}
_OPTIONAL = {"flux_jy", "cadence_days", *Scan._field_defaults}


def read_sources(path: File, settings: Settings | None = None) -> Table:
    """A source list in any format, as the dispatcher understands it. ``meta`` has its notes."""
    catalog = read_catalog(Path(path), settings or Settings())
    names = [field.name for field in fields(Source)]
    rows = [
        [";".join(v) if isinstance(v, tuple) else v for v in astuple(s)] for s in catalog.sources
    ]
    return Table(_columns(names, rows), meta={"notes": list(catalog.notes)})


def simulate(
    sources: Table | File,
    start: When,
    days: float,
    *,
    settings: Settings | None = None,
    wind: File | None = None,
    closed: File | None = None,
    dish: File | None = None,
    state_dir: File | None = None,
) -> Table:
    """The scans of a simulated run. ``meta`` has the figures of ``simulate --json``.

    The files and the state directory are those of the command ``dispatcher simulate``.
    """
    settings = settings or Settings()
    conditions = Conditions.read(
        settings, _seconds(start), days, _path(wind), _path(closed), _path(dish)
    )
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(sources, Table):  # so that it is checked, and its units read, as a file's are
            sources.write(path := Path(scratch, "table.ecsv"))
            kept = {"standard_calibrators": settings.catalog.standard_calibrators}
            catalog = type(settings.catalog).model_validate(kept | {"path": path})
        else:
            catalog = settings.catalog.model_copy(update={"path": Path(sources)})
        trial = Trial.of(settings.model_copy(update={"catalog": catalog}), _path(state_dir))
    scans: list[Scan] = []
    figures = trial.run(conditions, scans.append).figures()
    return Table(_scans(scans)[COLUMNS], meta=figures._asdict())


def read_history(state_dir: File, since: When | None = None, until: When | None = None) -> Table:
    """The scans of a state directory or a backup. It is safe while the daemon runs."""
    with Archive(Path(state_dir)) as archive:
        return _scans(archive.scans(*(None if t is None else _seconds(t) for t in (since, until))))


def _scans(scans: Iterable[Scan]) -> Table:
    table = Table(_columns([*COLUMNS, *Scan._fields[len(COLUMNS) :]], list(scans)))
    for name in COLUMNS[:2]:
        table[name] = np.round(np.asarray(table[name]) * 1000).astype("datetime64[ms]")
    return table


def _columns(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[Column]:
    """What is not known is masked. A name's ending gives a number's unit."""
    columns = []
    for index, name in enumerate(names):
        unit, values = _UNITS.get(name.rpartition("_")[2]), [row[index] for row in rows]
        is_number = unit is not None or name.endswith("_utc")
        filled = [(np.nan if is_number else "") if value is None else value for value in values]
        dtype = float if is_number else None if rows else str
        mask = [value is None for value in values]
        column = Column(filled, name=name, unit=unit, dtype=dtype)
        columns.append(MaskedColumn(column, mask=mask) if name in _OPTIONAL else column)
    return columns


def _seconds(when: When) -> float:
    if isinstance(when, datetime):
        return when.replace(tzinfo=when.tzinfo or UTC).timestamp()
    return parse_time(when)


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)
