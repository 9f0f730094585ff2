"""The other names that a list gives its sources."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dispatcher.readers.findings import Findings
from dispatcher.readers.tables.table import Column, Table
from dispatcher.sky.source import Source
from dispatcher.text.names import name_key, parse_name
from dispatcher.text.numbers import DECIMAL, is_blank
from dispatcher.text.plain import listed

_OWN_HEADING = re.compile("alias(?:es)?|aka")
_OTHER_HEADING = re.compile(
    r"(?!file|user|class|type|cat|survey|prog|proj|field|region|pi|obs(?!ect)|tel).*names?\d?"
    r"|(?:other|alt|common|main|cross)(?:ids?)?|.*designation|identifiers?|typedident|ids"
    r"|counterpart|assoc(?:iation|\d|\d?f[gh]l|tev)?|source|object|target|iau|ivs"
)
_NAME_UCD = re.compile(r"meta\.id(?:\.assoc|\.cross|;meta\.main)?|id_(?:main|alternative)")
# A column headed by a catalogue leaves the acronym out of its cells: 273, under 3C.
_CATALOGUE = re.compile(
    r"[1-9](?:CR?|Jy|[A-Z]{3,4})|PKS|TXS|PMN|NVSS|SDSS|NGC|UGC|Mrk|GB6|CRATES|CGRaBS|ICRF|BZCAT"
)
_NUMBER_ALONE = re.compile(r"[JB]?\d[\d.]*(?:[+-][\d.]+)?[A-Za-z]?|[+-][\d.]+")


def read_aliases(table: Table, used: list[Column]) -> list[tuple[str, ...]]:
    """Each row's other names. The columns that were read are added to ``used``."""
    free = (c for c in table.columns if c not in used or _CATALOGUE.fullmatch(c.name))
    columns = list(filter(_holds_names, free))
    if added := [c for c in columns if c not in used and not _OWN_HEADING.fullmatch(c.key)]:
        table.findings.note(f"aliases are from {listed(added)}")
    used += columns
    by_column = [_names(table, column) for column in columns]
    return [sum(row, ()) for row in zip(*by_column, strict=True)] or [()] * len(table.lines)


def with_own_aliases(sources: Sequence[Source], findings: Findings) -> tuple[Source, ...]:
    """Each source with only the aliases that can mean no other, and each of those once."""
    if not any(source.aliases for source in sources):
        return tuple(sources)
    keyed = [
        {name_key(name): name for name in reversed((source.name, *source.aliases))}
        for source in sources
    ]
    uses = Counter(key for names in keyed for key in names)
    shared: dict[str, str] = {}
    kept = []
    for source, names in zip(sources, keyed, strict=True):
        own = []
        for alias in dict.fromkeys(source.aliases):
            if alias != source.name and names[key := name_key(alias)] == alias:
                if uses[key] == 1:
                    own.append(alias)
                else:
                    shared[key] = alias
        kept.append(replace(source, aliases=tuple(own)))
    if shared:
        names_shown = listed(list(shared.values()))
        findings.note(f"not taken as aliases, since each names several sources: {names_shown}")
    return tuple(kept)


def _holds_names(column: Column) -> bool:
    is_named = _OWN_HEADING.fullmatch(column.key) or _OTHER_HEADING.fullmatch(column.key)
    if _CATALOGUE.fullmatch(column.name):  # unless it only flags the catalogue's members
        return not {cell.upper() for cell in column.cells} <= {"", "0", "1", "Y", "N", "T", "F"}
    is_wordy = any(not is_blank(cell) and not DECIMAL.fullmatch(cell) for cell in column.cells)
    return bool(is_named or _NAME_UCD.fullmatch(column.ucd.lower())) and is_wordy


def _names(table: Table, column: Column) -> list[tuple[str, ...]]:
    is_ours = _OWN_HEADING.fullmatch(column.key)
    acronym = f"{column.name} " if _CATALOGUE.fullmatch(column.name) else ""

    def names(cell: str) -> Iterator[str]:
        for part in cell.replace("|", ";").split(";"):
            name = " ".join(part.split())
            if acronym and _NUMBER_ALONE.fullmatch(name):
                name = acronym + name
            if not (is_blank(name) or DECIMAL.fullmatch(name)):
                try:
                    yield parse_name(name)
                except ValueError:
                    if is_ours:  # in any other column, it is a remark and not a name
                        raise

    if not is_ours:
        return [tuple(names(cell)) for cell in column.cells]
    return [row or () for row in table.parse(column, lambda cell: tuple(names(cell)))]
