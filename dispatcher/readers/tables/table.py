"""A table of text cells, whatever format it came in."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import TypeVar

from dispatcher.errors import InputError
from dispatcher.readers.findings import Findings
from dispatcher.text.names import did_you_mean
from dispatcher.text.plain import listed, quoted

T = TypeVar("T")

LONGEST_CELL = 1000
_CERTAIN_DECIMAL = re.compile(r"[+−-]?(?![1-9]\d{0,2}[.,]\d{3}$)[\d: ]+([.,])\d+")


def heading_key(heading: str) -> str:
    """What the spellings of a heading share: ``RA (deg)``, ``ra_deg`` and ``RAdeg`` are one."""
    folded = unicodedata.normalize("NFKC", heading[:LONGEST_CELL]).casefold().replace("°", "deg")
    return re.sub(r"[\W_]", "", folded)


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "!", "%", "//"))


@dataclass(eq=False)
class Column:
    """Its cells, and what the file says about them. ``ucd`` is the IVOA's word for a meaning."""

    name: str
    cells: Sequence[str] = ()
    unit: str = ""
    ucd: str = ""
    description: str = ""
    frame: str = ""

    @cached_property
    def key(self) -> str:
        return heading_key(self.name)

    def __str__(self) -> str:
        return quoted(self.name)


HeaderTest = Callable[[Sequence[Column]], bool]
"""Whether columns, which may have no cells yet, are those of the table that is looked for."""


@dataclass
class Table:
    """``lines`` numbers the rows as the user's editor does.

    ``preamble`` is the text above the header, and ``comments`` is that among and under the rows.
    """

    columns: list[Column]
    lines: Sequence[int]
    findings: Findings
    preamble: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    delimiter: str = ""

    def __post_init__(self) -> None:
        self.findings.rows = self.lines

    def first_row(self) -> list[str]:
        return [column.cells[0] if self.lines else "" for column in self.columns]

    def keep_rows(self, wanted: Sequence[bool]) -> None:
        self.lines = self.findings.rows = list(compress(self.lines, wanted))
        for column in self.columns:
            column.cells = list(compress(column.cells, wanted))

    def find(self, *patterns: str) -> Column | None:
        """The column whose key matches the earliest pattern that any does."""
        for pattern in patterns:
            for column in self.columns:
                if re.fullmatch(pattern, column.key):
                    return self.only(column)
        return None

    def require(self, *patterns: str) -> Column:
        """As `find`, for a column that the test of the header has already seen."""
        column = self.find(*patterns)
        assert column is not None
        return column

    def named(self, name: str) -> Column:
        """The column that the user asks for by name."""
        exact = [column for column in self.columns if column.name == name]
        alike = [column for column in self.columns if column.key == heading_key(name)]
        if not (exact or alike):
            names = [column.name for column in self.columns]
            hint = did_you_mean(name, names) or f"; there are {listed(self.columns, 30)}"
            raise InputError(f"no column is called {quoted(name)}{hint}")
        return self.only((exact or alike)[0])

    def only(self, column: Column) -> Column:
        """The column, unless another of the same name says something else."""
        for other in self.columns:
            is_namesake = (other.name, other.unit) == (column.name, column.unit)
            if is_namesake and other.cells != column.cells:
                raise InputError(f"two columns are called {column}; rename or remove one")
        return column

    def parse(self, column: Column, read: Callable[[str], T]) -> list[T | None]:
        """Each cell's value. Where ``read`` raises `ValueError`, a problem and ``None``."""
        if max(map(len, column.cells), default=0) <= LONGEST_CELL:
            with suppress(ValueError):  # a faultless column needs no cell-by-cell account
                return list(map(read, column.cells))
        return [
            self.parse_cell(column, line, cell, read)
            for line, cell in zip(self.lines, column.cells, strict=True)
        ]

    def parse_cell(
        self, column: Column, line: int, cell: str, read: Callable[[str], T]
    ) -> T | None:
        try:
            if len(cell) > LONGEST_CELL:
                raise ValueError("is too long")
            return read(cell)
        except ValueError as error:
            fault = f"{quoted(cell)} {error}" if cell else "is empty"
            self.findings.problem(f"{column.name} {fault}", line)
            return None

    def decimal_mark(self, column: Column) -> str:
        """Judged by the numbers that leave no doubt: the column's own, or else the table's."""
        for columns in ([column], self.columns):
            cells = (cell for each in columns for cell in each.cells[:1000])
            if marks := {match[1] for match in map(_CERTAIN_DECIMAL.fullmatch, cells) if match}:
                return "." if "." in marks else ","
        return "," if self.delimiter == ";" and "," in "".join(column.cells[:1000]) else "."


def one_of(meanings: Mapping[str, T], wanted: str) -> Callable[[str], T]:
    """A reader of cells that each hold one of a few words, in any case."""

    def meaning(cell: str) -> T:
        word = cell if cell in meanings else re.sub(r"[\s_]", "", cell.lower())
        if word not in meanings:
            raise ValueError(f"must be {wanted}")
        return meanings[word]

    return meaning


def choose_table(names: Sequence[str], wanted: str | None, findings: Findings) -> int:
    """Which of a file's tables to read: the one asked for, or else the first."""
    offered = listed([quoted(name) for name in names])
    if wanted is None:
        if len(names) > 1:
            findings.note(f"of the tables {offered}, only the first was read")
        return 0
    keys = [heading_key(name) for name in names]
    if heading_key(wanted) not in keys:
        raise InputError(f"it has no usable table called {quoted(wanted)}, only {offered}")
    return keys.index(heading_key(wanted))
