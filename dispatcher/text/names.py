"""Names as people type them: in any case, with any spacing, and sometimes nearly right."""

import difflib
import unicodedata
from collections.abc import Iterable

from dispatcher.text.cells import unescape

LONGEST_NAME = 200

_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))


def parse_name(cell: str) -> str:
    """The name in a table's cell. Raises `ValueError`, with words that follow it in a sentence."""
    name = unicodedata.normalize("NFC", unescape(cell))
    if not 0 < len(name) <= LONGEST_NAME:
        raise ValueError(f"must be 1 to {LONGEST_NAME} characters long")
    if not name.isprintable():
        raise ValueError("holds a line break or another invisible character")
    return name


def name_key(name: str) -> str:
    """What two spellings of one name have in common: ``3c 286`` and ``3C286`` share a key."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).translate(_DASHES)
    return "".join(name.casefold().split())


def suggestions(name: str, names: Iterable[str]) -> list[str]:
    """Up to three of ``names`` that ``name`` may have been meant for, the likeliest first."""
    wanted = name_key(name)
    by_key = {name_key(known): known for known in names}
    holding = sorted((key for key in by_key if len(wanted) > 2 and wanted in key), key=len)
    close = difflib.get_close_matches(wanted, by_key, n=3, cutoff=0.6)
    return [by_key[key] for key in dict.fromkeys(holding + close)][:3]


def did_you_mean(name: str, names: Iterable[str]) -> str:
    """A clause to end an error with, or nothing if no name is close."""
    likely = suggestions(name, names)
    return f"; did you mean {likely[0]}?" if likely else ""
