"""SCHED source catalogues: ``SOURCE='3C48' RA=01:34:49.8 DEC=32:54:20 EQUINOX=B1950 /``."""

import re
from collections.abc import Iterator, Sequence

from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.fluxes import nearest_flux
from dispatcher.readers.source_lists.formats.records import Record, tabulate
from dispatcher.readers.tables.assemble import tidy
from dispatcher.readers.tables.table import Table
from dispatcher.text.numbers import DECIMAL

_SOURCE = re.compile(r"(?im)^[ \t/]*(?:\w+[ \t]*=[^!\n]{0,200}?\b)?source[ \t]*=")
# A comment, a quoted value, a word with the "=" that may make it a key, or the end of an entry.
_TOKEN = re.compile(r"""!.*|'([^']*)'|"([^"]*)"|([^\s,=/!]+)(\s*=)?|(/)""")
_KEYS_READ = {"source", "ra", "dec", "equinox", "epoch", "flux"}

Entry = dict[str, list[str]]


def recognises(start: str) -> bool:
    return bool(_SOURCE.search(start) and re.search(r"(?im)^[^!#\n]{0,200}?\bra[ \t]*=", start))


def read(lines: Sequence[str], limits: Limits, findings: Findings) -> Table:
    limits.check_shape(sum("source" in text.partition("!")[0].lower() for text in lines) // 2)
    findings.note("read as a SCHED catalogue")
    return tabulate(_records(lines, findings), limits, findings)


def _records(lines: Sequence[str], findings: Findings) -> Iterator[Record]:
    equinox = "J2000"
    for line, entry in _entries(lines, findings):
        # An entry that states no equinox has that of the one before.
        equinox = (entry.get("equinox") or entry.get("epoch") or [equinox])[0]
        if entry.keys() & {"source", "ra", "dec"}:
            name, ra, dec = ((entry.get(key) or [""])[0].strip() for key in ("source", "ra", "dec"))
            if len(entry.get("ra", ())) > 1 or len(entry.get("dec", ())) > 1:
                findings.problem("RA and DEC take one value each, written with colons", line)
                continue
            values = {"name": name, "ra": ra, "dec": dec, "equinox": equinox}
            values["aliases"] = ";".join(entry.get("source", [])[1:])
            yield line, values | {"flux_jy": _flux_jy(entry.get("flux", []))}


def _entries(lines: Sequence[str], findings: Findings) -> Iterator[tuple[int, Entry]]:
    entry: Entry = {}
    values: list[str] = []
    start = 0
    for line, text in enumerate(lines, 1):
        for single, double, word, equals, slash in _TOKEN.findall(tidy(text)):
            key = word.lower()
            # The "=" is optional, so a word after a position is the next key.
            in_position = values is entry.get("ra") or values is entry.get("dec")
            if equals or key in _KEYS_READ or (in_position and values and word.isalpha()):
                if key in entry and key in ("source", "ra", "dec"):
                    findings.problem(f"{word} comes twice in one entry: is a / missing?", line)
                start = line if key == "source" or not entry else start
                values = entry[key] = []
            elif slash:
                yield start, entry
                entry, values = {}, []
                break
            elif single or double or word:
                values.append(single or double or word)
    yield start, entry


def _flux_jy(values: Sequence[str]) -> str:
    """FLUX lists threes: GHz, total Jy and unresolved Jy. A negative one is a limit."""
    bands = zip(values[::3], values[1::3], strict=False)
    return nearest_flux((float(ghz), total) for ghz, total in bands if DECIMAL.fullmatch(ghz))
