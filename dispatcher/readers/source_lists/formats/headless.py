"""Lists with no header: a name and a sexagesimal position on each line.

Two bare decimals could be any pair of coordinates, so those need a header.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.formats.records import Record, tabulate
from dispatcher.readers.source_lists.frames import GALACTIC, frame_named, frames_mentioned
from dispatcher.readers.tables.assemble import is_rule, tidy
from dispatcher.readers.tables.margins import is_remark, note_skipped
from dispatcher.readers.tables.table import Table, is_comment
from dispatcher.text.plain import quoted

LONGEST_LINE = 500

_GAP = r"[\s,;|]+"
_SECONDS = r"\d\d?(?:\.\d*)?"
_END = r"(?![^\s),;|])"
_YEAR = rf"(?:1950|2000)(?:\.0*)?{_END}"
_FRAME_WORD = (
    r"(?:(?i:[bj](?:18|19|20)\d\d(?:\.\d+)?|fk[45]|icrs|galactic|ecliptic|apparent|azel)|R[BJ])"
    + _END
)
_JCMT = {"RB": "B1950", "RJ": "J2000"}
_BEFORE = rf"[^,;|\t]+?(?:[,;|\t] *(?:{_FRAME_WORD}|{_YEAR}|[A-Z]))*?"
_RA = rf"\d\d?[:h ] ?\d\d?[:m ] ?{_SECONDS}s?"
_DEC = rf"(?:[+−-]\d\d?[:d° ]|\d\d?[:d°]) ?\d\d?[:m'′ ] ?{_SECONDS}[s\"″]?"
_LINE = re.compile(
    rf"(?P<before>{_BEFORE}){_GAP}(?P<ra>{_RA}){_GAP}(?P<dec>{_DEC})(?P<after>{_GAP}.*)?"
)


def read(lines: Sequence[str], limits: Limits, findings: Findings) -> Table | None:
    """``None`` unless the first line, comments and titles aside, has that form."""
    filled = ((n, tidy(text)) for n, text in enumerate(lines, 1) if text.strip())
    body = [
        (n, text[:LONGEST_LINE]) for n, text in filled if not (is_comment(text) or is_rule(text))
    ]
    titles = list(takewhile(lambda row: is_remark([row[1]]), body))
    footer = list(takewhile(lambda row: is_remark([row[1]]), reversed(body)))
    body = body[len(titles) : len(body) - len(footer)]
    if not body or not _LINE.fullmatch(body[0][1]):
        return None
    limits.check_shape(len(body))
    findings.note("there is no header, so each line was read as a name and a position, and no more")
    note_skipped([line for line, _ in titles], [line for line, _ in footer], findings)
    table = tabulate(_records(body, findings), limits, findings)
    table.preamble = list(lines[: body[0][0] - 1])
    table.comments = [*filter(is_comment, lines[body[0][0] :]), *(text for _, text in footer)]
    return table


def _records(body: Sequence[tuple[int, str]], findings: Findings) -> Iterator[Record]:
    for line, text in body:
        if match := _LINE.fullmatch(text):
            name, frame = _name_and_frame(match["before"], match["after"] or "")
            yield line, {"name": name, "ra": match["ra"], "dec": match["dec"], "frame": frame}
        else:
            findings.problem(f"{quoted(text)} is not a name and a sexagesimal position", line)


def _name_and_frame(before: str, after: str) -> tuple[str, str]:
    """The name ends where a frame or another cell begins. A frame counts wherever it stands."""
    name, *cells = re.split(rf"\s*[,;|\t]\s*|\s+(?={_FRAME_WORD})|\s\s+(?={_YEAR})", before)
    rest = " ".join([*cells, after])
    # A bare year is an equinox only next to the position; further off, it may be a flux or a date.
    years = [cell.split()[0] for cell in cells if re.match(_YEAR, cell)]
    years += re.findall(rf"^\W*({_YEAR})", after)
    words = [*re.findall(rf"(?<![^\s(,;|=])({_FRAME_WORD})", rest), *years]
    named = {frame_named(_JCMT.get(word, word)) or word for word in words} | frames_mentioned(rest)
    if GALACTIC in named:  # no Galactic longitude is in hours, so this is for the owner to settle
        named.add("sexagesimal")
    return name.strip('"'), " and ".join(sorted(named))
