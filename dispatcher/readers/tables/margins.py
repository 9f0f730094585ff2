"""What stands around a table and is no part of it: titles, prose and footers."""

import re
from collections.abc import Sequence

from dispatcher.readers.findings import Findings
from dispatcher.readers.tables.assemble import Row

_NUMBER = re.compile(r"\s*[+−-]?\d[\d.,:/ TZ-]*$")
_RUN_OF_NUMBERS = re.compile(r"\d[:hd°]\d|(?<!\S)[+−-]?\d[\d.,]* +[+−-]?\d")
_FOOTER = re.compile(
    r"(?i)\W*(?:totals?|sum|notes?|end|references?|number of"
    r"|\d+ (?:rows?|sources|objects|records))\b"
)
_PLAIN_WORD = re.compile(r"\b[a-z]{2,}\b")
_BRACKETED = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_SENTENCE = re.compile(
    r"(?<!\S)(?:the|is|are|was|were|has|have|with|from|for|by|our|this|these|and)(?!\S)"
)
_INITIAL = re.compile(r", [A-Z]\.(?:,| |$)")


def is_prose(line: str, delimiter: str) -> bool:
    """Whether a line is a sentence or a list of authors, whatever headings its words could be."""
    if delimiter != " ":
        return delimiter == "," and bool(_INITIAL.search(line))
    words = _BRACKETED.sub("", line).strip()
    return "  " not in words and bool(_SENTENCE.search(words) or _RUN_OF_NUMBERS.search(words))


def title_lines(above: Sequence[Row], first_row: Sequence[str], findings: Findings) -> list[int]:
    """The lines above the header that hold text. One that looks like a row is a problem."""
    titles = []
    for line, cells in above:
        under_numbers = [
            c for c, below in zip(cells, first_row, strict=False) if _NUMBER.match(below)
        ]
        is_like_row = all(_NUMBER.match(cell) for cell in under_numbers[1:] if cell.strip())
        if (
            len(cells) == len(first_row)
            and is_like_row
            and len([*filter(_NUMBER.match, cells)]) > 1
        ):
            findings.problem("it looks like a row, but stands above the header", line)
        elif any(map(str.strip, cells)):
            titles.append(line)
    return titles


def is_remark(cells: Sequence[str]) -> bool:
    """Whether a line under the rows is a sentence or a total, and not a row with a fault."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    text = " ".join(filled)
    if not filled or (_RUN_OF_NUMBERS.search(text) and not re.match(r"(?i)(total|sum)\b", text)):
        return False
    is_one_cell = len(filled) == 1 or len(filled) < len(cells) / 2
    return bool(_FOOTER.match(text) or (is_one_cell and len(_PLAIN_WORD.findall(text)) > 1))


def note_skipped(titles: Sequence[int], footer: Sequence[int], findings: Findings) -> None:
    if titles:
        findings.note(f"{findings.at(titles)}: above the header, and skipped as a title")
    if footer:
        findings.note(f"{findings.at(sorted(footer))}: under the table, and skipped as a footer")
