"""Green Bank catalogues: keywords that hold until changed, a ``HEAD =`` line, and rows."""

import re
from collections.abc import Iterator, Sequence

from dispatcher.errors import InputError
from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.formats.records import Record, tabulate
from dispatcher.readers.tables.assemble import tidy
from dispatcher.readers.tables.table import Table
from dispatcher.text.plain import counted, quoted

_KEYWORD = re.compile(r"(\w+)\s*=\s*(.*)")
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def recognises(start: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*(head|coordmode)[ \t]*=", start))


def read(lines: Sequence[str], limits: Limits, findings: Findings) -> Table:
    findings.note("read as a GBT catalogue")
    return tabulate(_records(lines, findings), limits, findings)


def _records(lines: Sequence[str], findings: Findings) -> Iterator[Record]:
    keywords = {"coordmode": "J2000", "head": "name ra dec", "format": "spherical"}
    for line, whole in enumerate(lines, 1):
        text = tidy(whole.partition("#")[0])
        if keyword := _KEYWORD.fullmatch(text):
            keywords[keyword[1].lower()] = keyword[2]
            if keywords["format"].lower() != "spherical":
                raise InputError(f"line {line}: format {quoted(keyword[2])} is for moving targets")
        elif text:
            head = keywords["head"].lower().split()
            cells = [in_quotes or bare for in_quotes, bare in _WORD.findall(text)]
            if len(cells) == len(head):
                yield line, _values(dict(zip(head, cells, strict=True)), keywords)
            else:
                count = counted(len(cells), "cell")
                findings.problem(f"it has {count} where HEAD names {len(head)}", line)


def _values(row: dict[str, str], keywords: dict[str, str]) -> dict[str, str]:
    mode = row.pop("coordmode", keywords["coordmode"])
    equinox = row.pop("equinox", keywords.get("equinox", "2000"))
    if "ra" not in row and "glon" in row:
        row |= {"ra": row.pop("glon"), "dec": row.pop("glat", "")}
        mode = "galactic"
    return {**row, "frame": f"J{equinox}" if mode.lower() == "jmean" else mode}
