"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata

_BLANK_MARKS = {"", "-", "--", "---", "–", "—", "?", "~", "...", "…"}
_BLANKS = _BLANK_MARKS | {"nan", "na", "n/a", "#n/a", "null", "none"}
_MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63", "-"))
DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_WITH_UNIT = re.compile(r"(.*[\d.])\s*([^\W\d][^\d\s]*)")


def is_blank(text: str) -> bool:
    """Whether a cell is one of the usual ways to give no value."""
    return text.lower() in _BLANKS


def ascii_signs(text: str) -> str:
    """The text with typeset minus signs, spaces and wide digits as a keyboard has them."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text.translate(_MINUS_SIGNS))


def parse_number(text: str, decimal_mark: str = ".") -> float:
    """A finite number, with either decimal mark.

    ``1,234`` is read only where the file's ``decimal_mark`` is a comma, and ``1.234`` only where
    it is a point. Raises `ValueError`, with words that follow the value in a sentence.
    """
    text = ascii_signs(text)
    if doubtful := _THOUSANDS_OR_DECIMAL.fullmatch(text):
        if doubtful[1] != decimal_mark:
            raise ValueError(
                "could be a decimal or a number of thousands; use one decimal mark throughout, "
                "and no thousands separator"
            )
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if not DECIMAL.fullmatch(text) or not math.isfinite(number := float(text)):
        raise ValueError("is not a number")
    return number


def split_unit(text: str) -> tuple[str, str]:
    """``450 mJy`` as its number and its unit, which may be empty."""
    match = None if text[-1:].isdigit() else _WITH_UNIT.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")
