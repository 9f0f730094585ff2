"""katpoint catalogues: ``name | alias, radec J2000, 13:31:08.3, 30:30:33, (flux model)``."""

import math
import re
from collections.abc import Sequence

from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.fluxes import OBSERVING_GHZ
from dispatcher.readers.source_lists.formats.records import tabulate
from dispatcher.readers.source_lists.frames import frame_named
from dispatcher.readers.tables.assemble import tidy
from dispatcher.readers.tables.table import Table, is_comment
from dispatcher.text.plain import quoted

_TARGET = re.compile(r"^[^#,\n]{0,500}, *(?:radec|gal)\b[^,\n]{0,200}, *[+−-]?[\d.]", re.MULTILINE)


def recognises(start: str) -> bool:
    """A table with a header may also have a column that says ``gal``, but has no target first."""
    first = next((x for x in start.split("\n") if x.strip() and not is_comment(x)), "")
    return bool(_TARGET.search(start) and re.search(r", *(radec|gal|special|azel)\b", first))


def read(lines: Sequence[str], limits: Limits, findings: Findings) -> Table:
    limits.check_shape(sum(map(bool, map(_TARGET.match, lines))))
    findings.note(f"read as a katpoint catalogue, with flux models taken at {OBSERVING_GHZ:g} GHz")
    records = []
    for line, text in enumerate(lines, 1):
        if text.strip(" \t,") and not is_comment(text):
            try:
                records.append((line, _target(text)))
            except ValueError as error:
                findings.problem(str(error), line)
    return tabulate(records, limits, findings)


def _target(text: str) -> dict[str, str]:
    names, tagged, ra, dec, model, *_ = [*map(tidy, text.split(",")), "", "", "", ""]
    body, *tags = tagged.lower().split() or [""]
    if body not in ("radec", "gal"):
        raise ValueError(f"{quoted(text)} is not a fixed position (radec or gal); comment it out")
    aliases = [alias.strip() for alias in names.split("|")]
    preferred = next((alias[1:] for alias in aliases if alias.startswith("*")), aliases[0])
    equinox = next((tag for tag in tags if tag[0] in "bj" and frame_named(tag)), "J2000")
    return {
        "name": preferred,
        "aliases": ";".join(alias.removeprefix("*") for alias in aliases),
        "ra": f"{ra}d" if re.fullmatch(r"[\d.]+", ra) else ra,  # katpoint's decimals are degrees
        "dec": dec,
        "frame": "galactic" if body == "gal" else equinox,
        "flux_jy": _flux_jy(model),
    }


def _flux_jy(model: str) -> str:
    """log S = a + b x + c x² + d x³ + e exp(f x), with x = log MHz, over a stated range."""
    if not model.strip("() "):
        return ""
    mhz = OBSERVING_GHZ * 1000
    try:
        lowest_mhz, highest_mhz, *terms = map(float, model.strip("()").split())
        if not terms or not lowest_mhz <= mhz <= highest_mhz:
            return ""
        a, b, c, d, e, f = (*terms, 0, 0, 0, 0, 0)[:6]
        x = math.log10(mhz)
        return f"{10 ** (a + b * x + c * x**2 + d * x**3 + e * math.exp(f * x)):.4g}"
    except (ValueError, OverflowError):
        raise ValueError(f"{quoted(model)} is not a flux model") from None
