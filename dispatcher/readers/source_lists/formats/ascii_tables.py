"""Text tables that describe their own columns: ECSV, IPAC, and those of the CDS and the AAS."""

import re
from collections.abc import Sequence
from pathlib import Path

from dispatcher.readers.files import Limits, decode, read_bytes
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.formats.typed import as_format, from_astropy
from dispatcher.readers.tables.table import Table

_SIGNATURES = {
    "ECSV": r"\A\s*# %ECSV",
    "CDS": r"(?im)^ *Byte-by-byte Description",
    "IPAC": r"(?im)^\|(?: *(?:char|double|float|real|int|long|date|[cdfril]) *\|){2,} *$",
}


def dialect_of(start: str) -> str | None:
    return next((name for name, sign in _SIGNATURES.items() if re.search(sign, start)), None)


def read(lines: Sequence[str], dialect: str, limits: Limits, findings: Findings) -> Table:
    filled = [line for line, text in enumerate(lines, 1) if text.strip() and text[0] != "#"]
    limits.check_shape(len(filled) - 1000)  # give or take the description of the columns
    from astropy.io import ascii as astropy_ascii

    with as_format(f"a table in {dialect} format", findings):
        text = [line for line in lines if line.strip()]
        source = astropy_ascii.read(text, format=dialect.lower(), guess=False)
        limits.check_shape(len(source), len(source.columns))
        return from_astropy(source, findings, filled[len(filled) - len(source) :])


def read_with_readme(
    path: Path, lines: Sequence[str], limits: Limits, findings: Findings
) -> Table | None:
    """A bare CDS data file, if the ReadMe beside it describes its columns."""
    readme = path.with_name("ReadMe")
    if not readme.is_file():
        return None
    name = re.sub(r"\.(gz|bz2|xz)$", "", path.name)
    sections = re.split(
        r"(?im)^(?= *Byte-by-byte Description)", decode(read_bytes(readme, limits), findings)
    )
    for section in sections[1:]:
        patterns = re.split(r"[,\s]+", section.partition("\n")[0].partition(":")[2])
        if any(pattern and Path(name).match(pattern) for pattern in patterns):
            # Its title, a rule, the headings, a rule, the columns, and a rule.
            described = re.match(r"(?:(?:(?!-{6}).*\n)+-{6}.*\n){3}", section + "\n")
            head = described[0].splitlines() if described else []
            table = read([*head, *lines], "CDS", limits, findings)
            table.lines = findings.rows = [line - len(head) for line in table.lines]
            return table
    return None
