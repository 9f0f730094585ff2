"""The VLBI catalogues, each with a line for a source: the Radio Fundamental Catalog, and IVS's."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.fluxes import OBSERVING_GHZ, nearest_flux
from dispatcher.readers.source_lists.formats.records import Record, tabulate
from dispatcher.readers.tables.table import Table, is_comment
from dispatcher.text.plain import quoted

_RFC_BANDS_GHZ = (2.3, 5.0, 8.6, 15.0, 24.0)  # S, C, X, U and K
_POSITION = r"\s+(?P<ra>\d\d?\s+\d\d?\s+\d\d?\.\d*)\s+(?P<dec>[+-]? ?\d\d?\s+\d\d?\s+\d\d?\.\d*)\s+"
_RFC_FLUX = r"(?:\s*[\s<-]\d+\.\d+)"
_RFC_NAME = r"(?P<name>J\d{4}[+-]\w{4})"


class _Layout(NamedTuple):
    title: str
    row: re.Pattern[str]
    values: Callable[[re.Match[str]], dict[str, str]]


def _rfc(row: re.Match[str]) -> dict[str, str]:
    """Each band has two fluxes, or three, of which the first is the nearest to its total."""
    fluxes = re.findall(r"[<-]?[\d.]+", row["fluxes"] or "")
    totals = fluxes[:: len(fluxes) // len(_RFC_BANDS_GHZ) or 1]
    return {"flux_jy": nearest_flux(zip(_RFC_BANDS_GHZ, totals, strict=False))}


_RFC = f"the Radio Fundamental Catalog, with total fluxes nearest to {OBSERVING_GHZ:g} GHz"
_LAYOUTS = (
    _Layout(
        _RFC,
        re.compile(
            rf"[A-Z]\s+(?P<alias>\S+)\s+{_RFC_NAME}{_POSITION}(?:\S+\s+){{3}}\S+"
            rf"(?P<fluxes>{_RFC_FLUX}{{10}})(?:\s.*)?"
        ),
        _rfc,
    ),
    _Layout(  # since 2024
        _RFC,
        re.compile(
            rf"RFC {_RFC_NAME}\s+(?P<alias>\S+){_POSITION}(?:\S+\s+){{5}}.*?"
            rf"(?P<fluxes>{_RFC_FLUX}{{15}})?"
        ),
        _rfc,
    ),
    _Layout(
        "an IVS source catalogue",
        re.compile(
            rf"(?P<name>\S+)\s+(?P<alias>\S+){_POSITION}(?P<equinox>(?:19|20)\d\d\.\d*)\s+0\.0+(?:\s.*)?"
        ),
        lambda row: {"equinox": row["equinox"]},
    ),
)


def recognises(start: str) -> bool:
    return _layout(start.split("\n")) is not None


def read(lines: Sequence[str], limits: Limits, findings: Findings) -> Table:
    layout = _layout(lines)
    assert layout is not None
    limits.check_shape(sum(1 for _ in _rows(lines)))
    findings.note(f"read as {layout.title}")
    hidden = (n for n, text in enumerate(lines, 1) if text[:1] in ("*", "#"))
    if skipped := [n for n in hidden if layout.row.fullmatch(lines[n - 1][1:].strip())]:
        findings.note(f"{findings.at(skipped)}: commented out, and skipped")
    return tabulate(_records(lines, layout, findings), limits, findings)


def _rows(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    for line, text in enumerate(map(str.strip, lines), 1):
        if text and not text.startswith("*") and not is_comment(text):
            yield line, text[:1000]


def _layout(lines: Sequence[str]) -> _Layout | None:
    _, first = next(_rows(lines), (0, ""))
    if not re.match(r"\d{4}[+-]|\S+\s+\$|[A-Z]\s|RFC ", first):  # "3C 48" is not two names
        return None
    return next((layout for layout in _LAYOUTS if layout.row.fullmatch(first)), None)


def _records(lines: Sequence[str], layout: _Layout, findings: Findings) -> Iterator[Record]:
    for line, text in _rows(lines):
        if row := layout.row.fullmatch(text):
            place = {axis: " ".join(row[axis].split()) for axis in ("ra", "dec")}
            names = {"name": row["name"], "aliases": row["alias"].strip("$")}
            yield line, names | place | layout.values(row)
        else:
            findings.problem(f"{quoted(text)} is not laid out as the first row is", line)
