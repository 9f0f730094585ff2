"""How long a list or a wind file takes to read, in each layout, and to refuse if too long."""

import gzip
import logging
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import openpyxl
from astropy.table import Table

from dispatcher.errors import InputError
from dispatcher.protocol.scan import COLUMNS as SCAN_COLUMNS
from dispatcher.readers import history, wind
from dispatcher.readers.source_lists.formats.recognise import LIMITS
from dispatcher.readers.source_lists.load import read_catalog
from dispatcher.readers.source_lists.synthetic import synthetic_sources, write_synthetic
from dispatcher.settings import Settings
from dispatcher.settings.source_list import WindFileSettings
from dispatcher.sky.source import Source

ROWS = 20_000
REPEATS = 3

_SPACED = "{1} {2} {3} {4} {5} {6}"
_VLA_PLACE = "{1}h{2}m{3}s {4}d{5}'{6}\""
_PUBLISHED_LAYOUTS = {
    "the VLA calibrator list": (
        "",
        f"{{0}} J2000 A {_VLA_PLACE} Aug01\nB{{0}} B1950 A {_VLA_PLACE}\n{'-' * 53}\n"
        f"BAND A B C D FLUX(Jy)\n{'=' * 53}\n 6cm C P P P P 1.7\n 2cm U P P P P 1.5\n\n",
        "",
    ),
    "the Radio Fundamental Catalog": (
        "",
        f"C  {{0}} J{{0}}0  {_SPACED} 0.2 0.3 0.1 100{'  1.500' * 10}  X/S  made_up\n",
        "",
    ),
    "an IVS catalogue": ("* made up\n", f" {{0}} $  {_SPACED} 2000.0 0.0 made_up\n", ""),
    "SIMBAD": (
        "Number of objects : many\n\n#|identifier|typ|coord1 (ICRS,J2000/2000)|Mag V\n-|---|---\n",
        f"1|QSO B{{0}}|BLL|{_SPACED}|~\n",
        "=" * 80,
    ),
    "LaTeX": (
        "\\begin{tabular}{lccc}\nSource & R.A. & Decl. & $S_{15}$ (Jy) \\\\\n",
        "{0} & {1}:{2}:{3} & ${4}$:{5}:{6} & $1.5\\pm0.1$ \\\\\n",
        "\\end{tabular}",
    ),
}
_WIND_LAYOUTS = {
    "TMY3": (
        "9,MADE-UP,CA,-8.0,37.2,-118.3,1200\nDate (MM/DD/YYYY),Time (HH:MM),Wspd (m/s)",
        "%m/%d/%Y,%H:%M,3.1",
        65,
    ),
    "the Iowa Mesonet": ("station,valid,sknt,gust", "X,%Y-%m-%d %H:%M,6.00,M", 26),
    "Open-Meteo": (
        "latitude,utc_offset_seconds\n37.25,0\n\ntime,wind_speed_10m (km/h),wind_gusts_10m (km/h)",
        "%Y-%m-%dT%H:%M,7.2,10.8",
        0,
    ),
    "NOAA LCD": (
        "STATION,DATE,REPORT_TYPE,HourlyWindGustSpeed,HourlyWindSpeed",
        '"X","%Y-%m-%dT%H:%M:00","FM-15","","5"',
        119,
    ),
}
# A child starts with its parent's peak of memory, so a small process stands between.
_WATCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:])
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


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
        figures += _wind_figures(path)
        figures += _limit_figures(path)
    return figures


def _wind_figures(path: Path) -> Iterator[tuple[str, float, str]]:
    """Each layout has as many other columns as its publisher's files do."""
    options = WindFileSettings(zone="UTC-8", unit="mph")
    hours = [datetime(2027, 1, 1, tzinfo=UTC) + timedelta(hours=n) for n in range(ROWS)]
    logging.disable()
    for layout, (head, row, others) in _WIND_LAYOUTS.items():
        lines = [head + "".join(f",other{n}" for n in range(others))]
        path.write_text("\n".join(lines + [f"{hour:{row}}" + ",12.5" * others for hour in hours]))
        took_s = _best_s(partial(wind.read_wind, path, options))
        yield f"read {ROWS:,} rows of wind from {layout}", took_s, "s"
    logging.disable(logging.NOTSET)


def _limit_figures(path: Path) -> Iterator[tuple[str, float, str]]:
    """The whole command, from its start to its refusal of a file with one row too many."""
    write_synthetic(sources := path.with_name("sources"), 1, 10)
    simulate = ["simulate", "--catalog", sources, "--start", "2027-03-01", "--days", "1", "--wind"]
    import_history = ["import-history", "--state-dir", path.with_name("state")]
    scan = "2027-03-01T00:03:10.412Z,2027-03-01T00:11:40.212Z,flux,J1104+3812,271.302,ok\n"
    for kind, limits, head, row, command in (
        ("wind file", wind.LIMITS, "time_utc,wind_mps", "2027-03-01T00:00Z,3.1\n", simulate),
        ("history", history.LIMITS, ",".join(SCAN_COLUMNS), scan, import_history),
    ):
        with path.open("w") as file:
            file.writelines([f"{head}\n", row, *[row * 1000] * (limits.rows // 1000)])
        watched = [
            sys.executable,
            "-c",
            _WATCHER,
            sys.executable,
            "-m",
            "dispatcher",
            *command,
            path,
        ]
        done = subprocess.run(list(map(str, watched)), capture_output=True, text=True, check=True)
        assert "more than the limit" in done.stderr, done.stderr
        took_s, kilobytes = map(float, done.stdout.split())
        yield f"refuse a {kind} of {limits.rows + 1:,} rows", took_s, "s"
        yield f"memory to refuse that {kind}", kilobytes / 1000, "MB"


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
    for form, (head, line, foot) in _PUBLISHED_LAYOUTS.items():
        entries = (
            line.format(f"{n % 2400:04}+{n // 2400:03}", *ra.split(":"), *dec.split(":"))
            for n, (_, ra, dec) in enumerate(places)
        )
        path.write_text(head + "".join(entries) + foot)
        yield form


def _sexagesimal(value: float) -> str:
    minutes, seconds = divmod(abs(value) * 3600, 60)
    return f"{'-' if value < 0 else ''}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:05.2f}"
