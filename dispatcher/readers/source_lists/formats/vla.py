"""The VLA calibrator list: for each source a J2000 line, a B1950 line, and a table of fluxes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.fluxes import OBSERVING_GHZ, nearest_flux
from dispatcher.readers.source_lists.formats.records import Record, tabulate
from dispatcher.readers.tables.margins import note_skipped
from dispatcher.readers.tables.table import Table
from dispatcher.text.plain import listed, quoted

_LIGHT_CM_GHZ = 29.98
_POSITION = re.compile(
    r"\s*(?P<name>\S+)\s+(?P<equinox>J2000|B1950)\s+(?:[A-Z]\s+)?(?P<ra>\d\S+)\s+(?P<dec>\S+)(.*)"
)
_BAND = re.compile(r"\s*(\d+(?:\.\d+)?)cm\s+[A-Za-z](?:\s+[A-Za-z?](?!\S)){0,4}\s*(\S*)")
_FURNITURE = re.compile(r"\s*(?:$|IAU NAME|BAND\s|---|===|[#!%])")
# After the position come the date of its measurement, and the survey that it is from or a name.
_NOT_A_NAME = re.compile(r"[A-Z][a-z]{2}\d\d|JVAS|CJ2|VERA|USNO|VSOP|GVAR")


def recognises(start: str) -> bool:
    return bool(re.search(r"(?m)^ *BAND\s+A B C D\s+FLUX", start))


def read(lines: Sequence[str], limits: Limits, findings: Findings) -> Table:
    limits.check_shape(sum("J2000" in text for text in lines))
    findings.note(f"read as the VLA calibrator list, with fluxes nearest to {OBSERVING_GHZ:g} GHz")
    return tabulate(_records(lines, findings), limits, findings)


def _records(lines: Sequence[str], findings: Findings) -> Iterator[Record]:
    uses: Counter[str] = Counter()
    for line, (first, *others), bands in _entries(lines, findings):
        name = first["name"]
        uses[name] += 1
        aliases = [word for word in first[5].split() if not _NOT_A_NAME.fullmatch(word)]
        values = {key: first[key] for key in ("equinox", "ra", "dec")}
        values["name"] = name if uses[name] == 1 else f"{name}.{uses[name]}"
        values["aliases"] = ";".join([*(other["name"] for other in others), *aliases])
        yield line, values | {"flux_jy": nearest_flux(bands)}
    if repeated := [name for name, count in uses.items() if count > 1]:
        findings.note(f"the second source of each of these names has .2 added: {listed(repeated)}")


def _entries(
    lines: Sequence[str], findings: Findings
) -> list[tuple[int, list[re.Match[str]], list[tuple[float, str]]]]:
    """Each source's line, its positions, and its fluxes by frequency."""
    entries: list[tuple[int, list[re.Match[str]], list[tuple[float, str]]]] = []
    strays = []
    for line, text in enumerate(lines, 1):
        if _FURNITURE.match(text):
            continue
        if entries and (band := _BAND.match(text)):
            entries[-1][2].append((_LIGHT_CM_GHZ / (float(band[1]) or 1e9), band[2]))
        elif not (position := _POSITION.match(text)):
            strays.append(line)
        elif position["equinox"] == "B1950" and entries and entries[-1][0] == line - 1:
            entries[-1][1].append(position)
        else:
            entries.append((line, [position], []))
    first, last = (entries[0][0], entries[-1][0]) if entries else (0, 0)
    titles, footer = [], []
    for line in strays:
        text = lines[line - 1]
        if first < line < last or re.search(r"\d\dh\d\dm", text):
            findings.problem(f"{quoted(text)} is neither a position nor a band's flux", line)
        elif line < first:
            titles.append(line)
        else:
            footer.append(line)
    note_skipped(titles, footer, findings)
    return entries
