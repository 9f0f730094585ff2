"""Exported text that a spreadsheet cannot take for a formula.

Such text gains a leading apostrophe, which our readers take off again.
"""

import re

from dispatcher.text.numbers import DECIMAL

# Text that already has the apostrophe gains another, so that the escape can always be undone.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def escape(text: str) -> str:
    """The text as it may be written to a CSV cell. A number is left as it is."""
    return f"'{text}" if _is_formula(text) else text


def unescape(cell: str) -> str:
    """The inverse of `escape`."""
    return cell[1:] if cell.startswith("'") and _is_formula(cell[1:]) else cell


def _is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not DECIMAL.fullmatch(text)
