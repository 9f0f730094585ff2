"""Lists with no header: a name and a sexagesimal position on each line.

Two bare decimals could be any pair of coordinates, so those need a header.
"""

import re
from collections.abc import Iterator, Sequence

from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.formats.records import Record, tabulate
from dispatcher.readers.source_lists.frames import frames_mentioned
from dispatcher.readers.tables.assemble import tidy
from dispatcher.readers.tables.table import Table, is_comment
from dispatcher.text.plain import quoted

LONGEST_LINE = 500

_GAP = r"[\s,;|]+"
_SECONDS = r"\d\d?(?:\.\d*)?"
_LINE = re.compile(
    rf"(?P<name>[^,;|\t]+?){_GAP}(?P<ra>\d\d?[:h ] ?\d\d?[:m ] ?{_SECONDS}s?){_GAP}"
    rf"(?P<dec>(?:[+−-]\d\d?[:d° ]|\d\d?[:d°]) ?\d\d?[:m'′ ] ?{_SECONDS}[s\"″]?)(?P<rest>{_GAP}.*)?"
)


def read(lines: Sequence[str], limits: Limits, findings: Findings) -> Table | None:
    """``None`` unless the first line that is no comment has that form."""
    body = [
        (n, tidy(text)) for n, text in enumerate(lines, 1) if text.strip() and not is_comment(text)
    ]
    if not body or not _LINE.fullmatch(body[0][1][:LONGEST_LINE]):
        return None
    limits.check_shape(len(body))
    findings.note("there is no header, so each line was read as a name and a position, and no more")
    table = tabulate(_records(body, findings), limits, findings)
    table.preamble = list(lines[: body[0][0] - 1])
    return table


def _records(body: Sequence[tuple[int, str]], findings: Findings) -> Iterator[Record]:
    for line, text in body:
        match = _LINE.fullmatch(text[:LONGEST_LINE])
        if match is None:
            findings.problem(f"{quoted(text)} is not a name and a sexagesimal position", line)
            continue
        name, rest = match["name"], match["rest"] or ""
        # An equinox may stand on either side of the position, but "B1950" could be a name too.
        if before := re.fullmatch(r"(.+?)\s+([BJ](?:1950|2000)(?:\.0)?)", name):
            name, rest = before[1], before[2]
        stated = frames_mentioned(re.sub(r"^\W*(1950|2000)\b", r"(\1)", rest))
        frame = " ".join(sorted(stated))
        name = name.strip('"')
        yield line, {"name": name, "ra": match["ra"], "dec": match["dec"], "frame": frame}
