"""Names as people type them: in any case, with any spacing, and sometimes nearly right."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from dispatcher.text.cells import unescape

LONGEST_NAME = 200

_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
# The ways in which the literature writes one designation, each reduced to the shortest.
_DESIGNATIONS = [
    (re.compile(written), shortest)
    for written, shortest in {
        r"^v?\*": "",
        r"^(?:markarian|mark|mkn|mk)(?=\d+$)": "mrk",
        r"^messier(?=\d+$)": "m",
        r"^(3c|m|mrk|ngc|ic|ugc|pgc|rbs)r?-?0*(\d+)(?:\.0)?$": r"\1\2",
        r"^4c\+": "4c",
        r"^(pks|txs|qso|)b(?=\d{4}[+-])": r"\1",
        r"^(bllac)ertae$": r"\1",
        r"^(cas|cen|cyg|her|per|tau|vir)(?:siopeia|taurus|nus|cules|seus|rus|go)a$": r"\1a",
    }.items()
]
_ANY_DESIGNATION = re.compile("|".join(written.pattern for written, _ in _DESIGNATIONS))
_NUMBER = re.compile(r"[+-]?\d+(?:\.\d+)?")


def parse_name(cell: str) -> str:
    """The name in a table's cell. Raises `ValueError`, with words that follow it in a sentence."""
    name = unicodedata.normalize("NFC", unescape(cell))
    if not 0 < len(name) <= LONGEST_NAME:
        raise ValueError(f"must be 1 to {LONGEST_NAME} characters long")
    if not name.isprintable():
        raise ValueError("holds a line break or another invisible character")
    return name


def spelling_key(text: str) -> str:
    """The text without its case and spacing: ``3c 286`` and ``3C286`` share a key."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    return "".join(text.casefold().split())


@lru_cache(maxsize=50_000)
def name_key(name: str) -> str:
    """What the ways of writing one source's name share, such as ``Mkn 421`` and ``MRK0421``."""
    key = spelling_key(name.removeprefix("NAME ")).replace("_", "")
    for written, shortest in _DESIGNATIONS if _ANY_DESIGNATION.match(key) else ():
        if written.match(key):
            key = written.sub(shortest, key)
    return key or name


def suggestions(name: str, names: Iterable[str]) -> list[str]:
    """Up to three sources that ``name`` may have been meant for, the likeliest first.

    A number is never taken for a slip of the hand: 3C 274 is not nearly 3C 273. Nor is the
    same number in another catalogue.
    """
    wanted = name_key(name)
    numbers = _NUMBER.findall(wanted)
    keys = {name_key(known): known for known in names}
    fit = (key for key in keys if _has_numbers(key, numbers) and _is_same_catalogue(key, wanted))
    return _nearest(wanted, {key: keys[key] for key in fit})


def similar_words(word: str, words: Iterable[str]) -> list[str]:
    """Up to three headings, keys or other words that ``word`` may have been meant for."""
    return _nearest(spelling_key(word), {spelling_key(known): known for known in words})


def did_you_mean(word: str, words: Iterable[str]) -> str:
    """A clause to end an error with, or nothing if no word is close."""
    likely = similar_words(word, words)
    return f"; did you mean {likely[0]}?" if likely else ""


def _nearest(wanted: str, by_key: dict[str, str]) -> list[str]:
    holding = sorted((key for key in by_key if len(wanted) > 2 and wanted in key), key=len)
    close = difflib.get_close_matches(wanted, by_key, n=3, cutoff=0.6)
    return [by_key[key] for key in dict.fromkeys(holding + close)][:3]


def _is_same_catalogue(key: str, wanted: str) -> bool:
    """Only a running number needs this: a position means one object in any catalogue."""
    if not (typed := re.fullmatch(r"([a-z]+)\d+", wanted)):
        return True
    own = re.split(r"\d", key)[0]
    return own[:1] == wanted[0] and difflib.SequenceMatcher(None, own, typed[1]).ratio() > 0.6


def _has_numbers(key: str, numbers: list[str]) -> bool:
    """Catalogues cut a declination to different lengths: 1510-08 is 1510-089."""
    own = _NUMBER.findall(key)
    return all(
        any(n == o or (n[0] in "+-" and (o.startswith(n) or n.startswith(o))) for o in own)
        for n in numbers
    )
