"""Tables whose cells are separated by spaces, and may hold spaces too.

A name like ``3C 48`` must never shift its row's numbers along, so one way of splitting is chosen
for the whole file, and a row that does not fit it is refused.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

from dispatcher.readers.findings import Findings
from dispatcher.readers.tables.assemble import Row, is_units
from dispatcher.readers.tables.table import Column, HeaderTest
from dispatcher.text.plain import counted

Span = tuple[int, int]

WIDEST_ALIGNED = 2000

# A unit or an equinox belongs to the word before it, as in "RA (J2000)" or "Flux [Jy]".
_NARROW_HEADING = re.compile(r'"[^"]*"|\S+(?: ?\([^)]*\)| ?\[[^\]]*\]| [JB]\d{4}\b)*')
_WIDE_CELL = re.compile(r'"[^"]*"|\S+(?: \S+)*')
_WORD = re.compile(r"\"[^\"]*\"|'[^']*'(?!\S)|\S+")
_SPACED_POSITION = r"\d\d? +[0-5]?\d +\d\d?(?:[.,]\d*)?"
_SPACED_TIME = re.compile(rf"\d[\d/.-]{{7,9}} \d\d?:\S+(?: (?:[AP]M|UTC))?|{_WORD.pattern}")
# It looks ahead, so as to find every way in which a run of numbers could be a position.
_SPACED_PAIR = re.compile(rf"(?<!\S)(?=({_SPACED_POSITION}) +([+−-]?{_SPACED_POSITION})(?!\S))")


def header_splits(text: str, is_header: HeaderTest) -> list[list[Span]]:
    """Each way to cut a line into headings that makes it the header."""
    text = text.expandtabs()
    splits = [[m.span() for m in cut.finditer(text)] for cut in (_NARROW_HEADING, _WIDE_CELL)]
    return [spans for spans in splits if is_header([Column(n) for n in _cut(text, spans)])]


def split_aligned(
    header: str, body: Sequence[tuple[int, str]], is_header: HeaderTest, findings: Findings
) -> tuple[list[str], list[Row]]:
    """The headings and the rows."""
    texts = [re.sub(r"\s#\s.*", "", text) for _, text in body]
    readings = [
        (_cut(header.expandtabs(), spans), _best_split(header, spans, texts))
        for spans in header_splits(header, is_header)
    ]
    names, split = max(readings, key=lambda reading: _fit(len(reading[0]), reading[1]))
    rows = []
    for (line, _), cells in zip(body, split, strict=True):
        if len(cells) == len(names):
            rows.append(Row(line, cells))
        else:
            what = "units" if is_units(cells) else "a cell that holds spaces, or is empty,"
            findings.problem(
                f"it has {counted(len(cells), 'cell')} where the header has {len(names)}; "
                f"line the columns up, or put {what} in quotes",
                line,
            )
    return names, rows


def _fit(width: int, rows: Sequence[Sequence[str]]) -> tuple[int, int]:
    """How many rows fit, and then how few columns are left with nothing in them."""
    fitting = [row for row in rows if len(row) == width]
    return len(fitting), -sum(not any(column) for column in zip(*fitting, strict=True))


def _best_split(header: str, headings: list[Span], texts: Sequence[str]) -> list[list[str]]:
    expanded = [text.expandtabs() for text in texts]
    is_padded = any("  " in text.strip() for text in (header.expandtabs(), *expanded))
    if is_padded and (spans := _column_spans(headings, expanded)):
        return [_cut(text, spans) for text in expanded]
    splitters: list[Callable[[str], list[str]]] = [
        _WIDE_CELL.findall,
        _WORD.findall,
        partial(_words_and_position, width=len(headings)),
        _SPACED_TIME.findall,
    ]
    best, most = [text.split() for text in texts], 0
    for splitter in splitters:
        rows = [[_unquoted(cell) for cell in splitter(text)] for text in texts]
        if (fitting := sum(len(row) == len(headings) for row in rows)) > most:
            best, most = rows, fitting
        if most == len(texts):
            break
    return best


def _words_and_position(text: str, width: int) -> list[str]:
    """Words, but for ``13 31 08.3 +30 30 33``, which is two cells, and a name before that."""
    pairs = list(_SPACED_PAIR.finditer(text[:WIDEST_ALIGNED]))
    pairs = [pair for pair in pairs if not pair[2][0].isdigit()] or pairs
    if len(pairs) != 1:
        return _WORD.findall(text)
    (pair,) = pairs
    before, after = text[: pair.start()], _WORD.findall(text[pair.end(2) :])
    name = [before.strip()] if before.strip() and len(after) == width - 3 else _WORD.findall(before)
    return [*name, *pair.groups(), *after]


def _column_spans(headings: list[Span], texts: Sequence[str]) -> list[Span] | None:
    """Where each column lies, if gutters run between them all the way down."""
    if max(map(len, texts), default=0) > WIDEST_ALIGNED:
        return None
    filled = bytearray(b" " * max(headings[-1][1], *map(len, texts), 0))
    words = {word.span() for text in texts for word in _WORD.finditer(text)}
    for start, end in (*headings, *words):
        filled[start:end] = b"x" * (end - start)
    spans: list[Span] = []
    # Parts one space apart are one cell, unless each has a heading of its own.
    for group in re.finditer(rb"x+(?: x+)*", filled):
        parts = [part.span() for part in re.compile(rb"x+").finditer(filled, *group.span())]
        starts = [start for start, end in parts if any(start <= at < end for at, _ in headings)]
        if not starts:
            return None
        cuts = [group.start(), *starts[1:], group.end()]
        spans += pairwise(cuts)
    return spans if len(spans) == len(headings) else None


def _cut(text: str, spans: Sequence[Span]) -> list[str]:
    return [_unquoted(text[start:end].strip()) for start, end in spans]


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "\"'" else cell
