"""The frames that lists are written in, and the way from each to ICRS.

A frame is ``icrs``, ``galactic``, or an equinox such as ``B1950``. J2000 counts as ICRS, from
which it differs by under 0.1″.
"""

import re
import warnings
from collections.abc import Iterable, Sequence

import numpy as np

ICRS = "icrs"
GALACTIC = "galactic"

_NAMED = dict.fromkeys(("icrs", "icrf", "fk5"), ICRS)
_NAMED |= {"fk4": "B1950", "gal": GALACTIC, "galactic": GALACTIC}
_EQUINOX = re.compile(r"(?:fk[45])?([bj]?)((?:18|19|20)\d\d(?:\.\d*)?)")
_MENTION = re.compile(
    r"(?<![a-z0-9])(?:[bj] ?(?:19[05]0|2000)(?![\d+-]|\.\d+[+-])|icr[sf]|fk[45]|1950\.0(?!\d))"
    r"|\(1950\)"
)
_DECLARATION = re.compile(
    r"(?<![a-z])(?:equinox|frame|radesys|radecsys|coordmode|coordinates|coords|positions)"
    r"(?:\s*[=:(]\s*|\s+(?:are\s+)?(?:in\s+)?)['\"]?([a-z]*\d*(?:\.\d+)?)"
)


def frame_named(text: str) -> str | None:
    """The frame for a word such as ``J2000``, ``1950.0`` or ``Galactic``."""
    word = re.sub(r"[\s_()]", "", text.lower()).replace(",", ".")
    if not (equinox := _EQUINOX.fullmatch(word)):
        return _NAMED.get(word)
    year = float(equinox[2])
    calendar = equinox[1].upper() or ("B" if year < 1984 else "J")
    return ICRS if (calendar, year) == ("J", 2000) else f"{calendar}{year:g}"


def frames_mentioned(text: str) -> set[str]:
    """The equatorial frames that some prose speaks of."""
    return _known(_MENTION.findall(text.lower()))


def frames_declared(text: str) -> set[str]:
    """The frames that some prose states outright, as in ``equinox: B1950``."""
    return _known(_DECLARATION.findall(text.lower()))


def _known(words: Iterable[str]) -> set[str]:
    return {frame for frame in map(frame_named, words) if frame}


def label(frame: str) -> str:
    return {ICRS: "ICRS (J2000)", GALACTIC: "Galactic"}.get(frame, frame)


def to_icrs(frame: str, positions_deg: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    from astropy.coordinates import FK4, FK5, Galactic, SkyCoord

    with warnings.catch_warnings(action="ignore"):  # ERFA finds years before UTC "dubious"
        kind = FK4 if frame.startswith("B") else FK5
        system = Galactic() if frame == GALACTIC else kind(equinox=frame)
        icrs = SkyCoord(*np.transpose(positions_deg), unit="deg", frame=system).icrs
    return list(zip(icrs.ra.deg.tolist(), icrs.dec.deg.tolist(), strict=True))
