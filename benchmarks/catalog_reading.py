"""How long a source list takes to read, in each format, and to refuse when it is too long."""

import gzip
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import openpyxl
from astropy.table import Table

from dispatcher.errors import InputError
from dispatcher.readers.source_lists.formats.recognise import LIMITS
from dispatcher.readers.source_lists.load import read_catalog
from dispatcher.readers.source_lists.synthetic import synthetic_sources, write_synthetic
from dispatcher.settings import Settings
from dispatcher.sky.source import Source

ROWS = 20_000
REPEATS = 3


def measure(catalog: Path) -> list[tuple[str, float, str]]:
    """Each time is the best of a few, and but for the whole command, leaves imports out."""
    figures = [("read the source list", _best_s(partial(_read, catalog)), "s")]
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "list")
        for form in _write_each_form(path, synthetic_sources(1, ROWS)[:ROWS]):
            figures.append((f"read {ROWS:,} rows of {form}", _best_s(partial(_read, path)), "s"))
        write_synthetic(path, 1, ROWS)
        few_s = _best_s(partial(_read, path))
        command = [sys.executable, "-m", "dispatcher", "catalog", str(path)]
        whole_s = _best_s(partial(subprocess.run, command, capture_output=True, check=True))
        write_synthetic(path, 1, LIMITS.rows - 10)
        many_s = _best_s(partial(_read, path), repeats=1)
        figures += [
            (f"read {ROWS:,} rows of CSV", few_s, "s"),
            (f"`dispatcher catalog` on {ROWS:,} rows of CSV", whole_s, "s"),
            ("read ten times the rows", many_s / few_s, "times as long"),
        ]
        path.write_bytes(path.read_bytes() + b"more,1,2\n" * 100)
        figures.append(("refuse too many rows", _best_s(partial(_refuse, path)), "s"))
        path.write_bytes(gzip.compress(b"0" * 10_000_000) * 100)
        figures.append(("refuse a gigabyte, compressed", _best_s(partial(_refuse, path)), "s"))
    return figures


def _read(path: Path) -> None:
    read_catalog(path, Settings())


def _refuse(path: Path) -> None:
    try:
        _read(path)
    except InputError:
        return
    raise AssertionError("the list was not refused")


def _best_s(job: Callable[[], object], repeats: int = REPEATS) -> float:
    times_s = []
    for _ in range(repeats):
        began = time.perf_counter()
        job()
        times_s.append(time.perf_counter() - began)
    return min(times_s)


def _write_each_form(path: Path, sources: Sequence[Source]) -> Iterator[str]:
    names: list[Any] = ["name", "ra_deg", "dec_deg", "flux_jy"]
    rows: list[list[Any]] = [[s.name, s.ra_deg, s.dec_deg, s.flux_jy] for s in sources]
    for form, writer in (("FITS", "fits"), ("VOTable", "votable"), ("ECSV", "ascii.ecsv")):
        Table(rows=rows, names=names).write(path, format=writer, overwrite=True)
        yield form
    book = openpyxl.Workbook()
    for row in (names, *rows):
        book.worksheets[0].append(row)
    book.save(path)
    yield "xlsx"
    places = [(s.name, _sexagesimal(s.ra_deg / 15), _sexagesimal(s.dec_deg)) for s in sources]
    for form, head, line in (
        ("aligned sexagesimal text", f"{'name':<20}{'ra':<15}dec\n", "{:<20}{:<15}{}\n"),
        ("SCHED in B1950", "EQUINOX=B1950\n", "SOURCE='{}' RA={} DEC={} /\n"),
    ):
        path.write_text(head + "".join(line.format(*place) for place in places))
        yield form


def _sexagesimal(value: float) -> str:
    minutes, seconds = divmod(abs(value) * 3600, 60)
    return f"{'-' if value < 0 else ''}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:05.2f}"
