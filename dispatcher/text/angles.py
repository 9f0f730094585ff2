"""One angle, in any of its usual spellings."""

import math
import re
from typing import Literal, NamedTuple

from dispatcher.errors import InputError
from dispatcher.text.numbers import DECIMAL, ascii_signs
from dispatcher.text.plain import quoted

Unit = Literal["deg", "hours", "rad", "hms", "dms"]
"""``hms`` and ``dms`` are hours and degrees that are said to be sexagesimal."""

_DEGREES_IN = {"deg": 1.0, "dms": 1.0, "hours": 15.0, "hms": 15.0, "rad": math.degrees(1)}
_MARKS = str.maketrans(
    {
        ",": ".",
        **dict.fromkeys("°º˚", "d"),
        **dict.fromkeys("′’\u2018\u00b4`", "'"),
        **dict.fromkeys("″”“", '"'),
    }
)
_USUAL = re.compile(r"([+-]?)(\d+)[: ](\d\d)[: ](\d\d(?:\.\d*)?)", re.ASCII)
_USUAL_MARKED = re.compile(r"([+-]?)(\d+)([hd])(\d\d)[m'](\d\d(?:\.\d*)?)[s\"]?", re.ASCII)
_FIELD = r"\d+(?:\.\d*)?"
_PARTS = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<whole>{_FIELD}) ?(?P<mark>h(?:ours?|rs?)?|d(?:eg(?:rees?)?)?|rad)?"
    rf"(?:(?:(?<=[a-z ])|[: ]) ?(?P<minutes>{_FIELD}) ?(?P<minute_mark>m(?:in)?|')?"
    rf"(?:(?:(?<=[a-z' ])|[: ]) ?(?P<seconds>{_FIELD}) ?(?:(?(minute_mark)s(?:ec)?|\")|\"|'')?)?)?",
    re.ASCII,
)
_MARK_UNITS: dict[str, Unit] = {"h": "hours", "d": "deg", "r": "rad"}


class Angle(NamedTuple):
    """As written. ``unit`` is set only where the text itself marks one."""

    value: float
    unit: Unit | None = None
    sexagesimal: bool = False


def parse_ra_deg(text: str) -> float:
    """A typed right ascension. A bare number up to 24 needs its unit, as in ``12.5d``."""
    try:
        angle = read_angle(text)
        if needs_unit(angle) and 0 < angle.value <= 24:
            raise ValueError(
                f"could be degrees or hours; write {angle.value:g}d or {angle.value:g}h"
            )
        return ra_deg(angle, None)
    except ValueError as error:
        raise InputError(f"the right ascension {quoted(text)} {error}") from None


def parse_dec_deg(text: str) -> float:
    """A typed declination."""
    try:
        return latitude_deg(read_angle(text), None)
    except ValueError as error:
        raise InputError(f"the declination {quoted(text)} {error}") from None


def read_angle(text: str, unit: Unit | None = None) -> Angle:
    """Raises `ValueError`, as the functions below do, with words that follow the text."""
    if unit in ("hms", "dms"):
        text = re.sub(r"^([+−-]?\d\d)(\d\d)(\d\d(?:[.,]\d*)?)$", r"\1:\2:\3", text)
    if DECIMAL.fullmatch(text):
        return Angle(float(text))
    if usual := _USUAL.fullmatch(text):  # for speed alone: the general way reads these too
        return Angle(_signed(*usual.groups()), None, sexagesimal=True)
    if usual := _USUAL_MARKED.fullmatch(text):
        return Angle(_signed(*usual.group(1, 2, 4, 5)), _MARK_UNITS[usual[3]], sexagesimal=True)
    text = _plain(text)
    if DECIMAL.fullmatch(text):
        return Angle(float(text))
    parts = _PARTS.fullmatch(text)
    fields = [f for f in parts.group("whole", "minutes", "seconds") if f] if parts else []
    if parts is None or any("." in field for field in fields[:-1]):
        raise ValueError("is not an angle")
    marked = _MARK_UNITS[parts["mark"][0]] if parts["mark"] else None
    return Angle(_signed(parts["sign"], *fields), marked, len(fields) > 1)


def needs_unit(angle: Angle) -> bool:
    """Whether, as a right ascension, it could be either degrees or hours."""
    return angle.unit is None and not angle.sexagesimal


def ra_deg(angle: Angle, unit: Unit | None) -> float:
    """``unit`` is the column's. With none, sexagesimal is hours and a decimal is degrees."""
    if angle.sexagesimal and angle.unit is None and unit in ("deg", "rad"):
        raise ValueError(
            f"looks like hours, but its column is in {unit}; "
            "head the column 'ra (hms)' or 'ra (dms)' to say which it is"
        )
    unit = angle.unit or unit or ("hours" if angle.sexagesimal else "deg")
    degrees = angle.value * _DEGREES_IN[unit]
    if not 0 <= degrees <= 360 + 1e-4:
        raise ValueError(f"is not between 0 and {'24 h' if unit in ('hours', 'hms') else '360°'}")
    return degrees % 360


def longitude_deg(angle: Angle, unit: Unit | None) -> float:
    """A Galactic longitude, which may be negative."""
    degrees = _degrees(angle, unit)
    if not -360 <= degrees <= 360:
        raise ValueError("is not between −360° and 360°")
    return degrees % 360


def latitude_deg(angle: Angle, unit: Unit | None) -> float:
    """A declination or a Galactic latitude."""
    degrees = _degrees(angle, unit)
    if abs(degrees) > 90 + (1e-4 if (angle.unit or unit) == "rad" else 0):
        raise ValueError("is not between −90° and +90°")
    return max(-90.0, min(degrees, 90.0))


def _signed(sign: str, whole: str, minutes: str = "0", seconds: str = "0") -> float:
    # Published lists do round 59.996 seconds up to 60.00.
    if float(minutes) >= 60 or float(seconds) > 60:
        raise ValueError("has more than 59 minutes or seconds")
    size = float(whole) + float(minutes) / 60 + float(seconds) / 3600
    return -size if sign == "-" else size


def _degrees(angle: Angle, unit: Unit | None) -> float:
    unit = angle.unit or unit or "deg"
    if unit in ("hours", "hms"):
        raise ValueError("is in hours, which only a right ascension can be")
    return angle.value * _DEGREES_IN[unit]


def _plain(text: str) -> str:
    """The text in ASCII, with a sign for a hemisphere and each fraction before its mark."""
    text = " ".join(ascii_signs(text.translate(_MARKS)).split()).removeprefix("'")
    # After "30m", an S is for seconds.
    if "m" not in text.lower() and (side := re.fullmatch(r"([NS]) ?(\d.*)|(\d.*?) ?([NS])", text)):
        text = ("-" if "S" in (side[1], side[4]) else "+") + (side[2] or side[3])
    text = re.sub(r"(?<=\d)([hdms'\"]|'')(\.\d+)$", r"\2\1", text.lower())
    return re.sub(r"^([+-]?\d\d?)\.(\d\d)\.(\d\d(?:\.\d+)?)$", r"\1:\2:\3", text)  # CASA's dots
