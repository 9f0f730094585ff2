"""LaTeX tables, as journals have them: ``tabular``, ``longtable`` and AASTeX's ``deluxetable``.

astropy's reader takes only a header of one row, and leaves the markup in the cells.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile, zip_longest

from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.tables.assemble import Row, assemble
from dispatcher.readers.tables.table import Column, HeaderTest, Table, choose_table

MOST_TABLES, MOST_HEADER_ROWS = 100, 20

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"  # braces, nested three deep at most
_ENVIRONMENT = r"(?:tabular[x*]?|longtable|supertabular|deluxetable\*?)"
_BEGIN = re.compile(rf"\\begin\{{{_ENVIRONMENT}\}}(?:\s*(?:\[[^\]]*\]|{_GROUP}))*")
_END = re.compile(rf"\\end\{{{_ENVIRONMENT}\}}|\\enddata")
_ROW_END = re.compile(r"\\\\\*?(?:\[[^\]\n]*\])?|\\(?:startdata|tabularnewline|nl|cr)(?![a-z])")
_CAPTION = re.compile(rf"\\(?:(?:table)?caption|tablecomments|tablefoot)\s*({_GROUP})")
# Commands that go with their arguments (furniture, footnote marks, spacers), and error bars.
_DROPPED = re.compile(
    r"\\(?:(?:table)?caption|label|tablewidth|tablecolumns|tablenum|tabletypesize|tablenotemark"
    r"|tablefootmark|footnote(?:mark)?|cutinhead|sidehead|noalign|cline|cmidrule|[hv]?phantom"
    rf"|[hv]space|rule|setlength|cite\w*)\*?(?:\([lr]*\)|\[[^\]\n]*\]|{_GROUP})*"
    r"|[_^]\{[+-][\d.]+\}"
)
_SPAN = re.compile(rf"\\multicolumn\s*\{{(\d\d?)\}}\s*{_GROUP}|\\twocolhead")
_NOTE_MARK = re.compile(r"\^\{*[a-z,*† ]+\}*$")
_SYMBOLS = {
    **dict.fromkeys(("degr", "arcdeg", "circ", "deg", "textdegree"), "°"),
    **dict.fromkeys(("nodata", "ldots", "dots", "cdots"), "..."),
    **dict.fromkeys(("lesssim", "le", "leq", "la"), "<"),
    **{"arcmin": "'", "prime": "'", "arcsec": '"', "pm": "±", "sim": "~", "textminus": "-"},
    **{"fh": "h.", "fm": "m.", "fs": "s.", "fdg": "°.", "farcm": "'.", "farcs": '".'},
    **{"alpha": "alpha", "delta": "delta", "nu": "nu", "mu": "μ", "ell": "l"},
}
_MARKUP = re.compile(r"\\([a-zA-Z]+) ?|\\(.)|[${}^_~]")
_VALUE = re.compile(r"[+-]?\d[\d.: ]*$|[+-]?\d+[hd°:]")


def recognises(start: str) -> bool:
    """A table's rows may also be in a file by themselves, to be included in a paper."""
    is_row = r"(?m)^[^&\n]*&.*\\\\ *$"
    return bool(_BEGIN.search(start) or re.search(is_row, start[:2000]))


def read(
    lines: Sequence[str],
    is_header: HeaderTest,
    limits: Limits,
    findings: Findings,
    wanted: str | None,
) -> Table | None:
    """Tables are named by their order in the file: 1, 2 and so on."""
    text = "\n".join(re.sub(r"(?<!\\)%.*", "", line) if "%" in line else line for line in lines)
    limits.check_shape(text.count("\\\\") - MOST_HEADER_ROWS)
    limits.check_shape(1, text.count("&"))
    fit = {}
    begins = [begin.end() for begin in islice(_BEGIN.finditer(text), MOST_TABLES)] or [0]
    for number, begin in enumerate(begins, 1):
        end = found.start() if (found := _END.search(text, begin)) else len(text)
        rows = _rows(text, begin, end)
        first = list(islice(rows, MOST_HEADER_ROWS))
        head = list(takewhile(_is_heading, first))
        if is_header(columns := _columns(head)):
            fit[str(number)] = columns, first[len(head) :], rows, slice(begin, end)
    if not fit:
        return None
    findings.note("read as a LaTeX table")
    columns, first, rows, span = [*fit.values()][choose_table([*fit], wanted, findings)]
    body = (Row(line, [*map(_plain, cells)]) for line, cells in (*first, *rows))
    table = assemble([column.name for column in columns], body, limits, findings)
    for column, heading in zip(table.columns, columns, strict=True):
        column.description = heading.description
    table.preamble = [_plain(caption) for caption in _CAPTION.findall(text)]
    table.comments = [line for line in text[span].split("\n") if "&" not in line]
    return table


def _rows(text: str, start: int, end: int) -> Iterator[Row]:
    """Those of more than one cell. The others are titles and notes."""
    line = text.count("\n", 0, start) + 1
    for whole in _ROW_END.split(text[start:end]):
        cells = re.split(r"(?<!\\)&", _DROPPED.sub("", whole))
        if len(cells) > 1:
            yield Row(line + whole.count("\n", 0, whole.find("&")), cells)
        line += whole.count("\n")


def _is_heading(row: Row) -> bool:
    cells = [_plain(cell) for cell in row.cells]
    is_numbering = cells == [str(number) for number in range(1, len(cells) + 1)]
    return is_numbering or not any(map(_VALUE.match, cells))


def _columns(head: Sequence[Row]) -> list[Column]:
    """Each heading is its rows joined. One that spans columns names them only if they are parts."""
    columns = []
    for stack in zip_longest(*(_spread(row.cells) for row in head), fillvalue=("", False)):
        parts = {text: spans for text, spans in stack if not re.fullmatch(r"\(?\d{0,2}\)?", text)}
        over = " ".join(text for text, spans in parts.items() if spans)
        own = " ".join(text for text, spans in parts.items() if not spans)
        if over and re.fullmatch(r"\W*(?:[hmsd]|deg|min|sec|m?Jy)?\W*", own):
            part = {"'": "m", '"': "s", "''": "s"}.get(own.strip("() "), own)
            own = f"{over} {part}".strip()
        columns.append(Column(own, description=over))
    return columns


def _spread(cells: Sequence[str]) -> Iterator[tuple[str, bool]]:
    for cell in cells:
        span = _SPAN.search(cell)
        width = int(span[1] or 2) if span else 1
        yield from [(_plain(cell), width > 1)] * width


def _plain(cell: str) -> str:
    """The text as it would be printed, less its footnote mark."""
    if "$" not in cell and "_{" not in cell:  # programs write underscores as they are
        cell = re.sub(r"(?<!\\)_", r"\\_", cell) if "_" in cell else cell
    if "\\" in cell or "^" in cell:
        cell = re.sub(r"\\(?:rm|mathrm|it)\b ?|\$", "", _SPAN.sub("", cell)).strip()
        if not re.search(r"(?<![a-z])\^\{*h", cell):  # in 12^h30^m00^s, the last is no mark
            cell = _NOTE_MARK.sub("", cell)
    return re.sub(r"--(?=\d)", "-", " ".join(_MARKUP.sub(_printed, cell).split()))


def _printed(markup: re.Match[str]) -> str:
    if markup[1]:
        return _SYMBOLS.get(markup[1], "")
    if escaped := markup[2]:
        return escaped if escaped in "&%_#$" else " " * (escaped != "!")
    return " " if markup[0] == "~" else ""
