"""Where the source list is, and how to read it and wind files."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from dispatcher.settings.section import Section
from dispatcher.text.times import zone_named

_SPELLINGS = {
    "jy": "Jy",
    "mjy": "mJy",
    "j2000": "icrs",
    "degrees": "deg",
    "h": "hours",
    "hour": "hours",
    **dict.fromkeys(("kt", "kts", "kn", "knot"), "knots"),
    **dict.fromkeys(("kmh", "kph"), "km/h"),
    "mps": "m/s",
}
_AnyCase = BeforeValidator(
    lambda v: _SPELLINGS.get(v.lower(), v.lower()) if isinstance(v, str) else v
)


class Calibrator(Section):
    name: str = Field(min_length=1, max_length=200)
    ra_deg: float = Field(ge=0, lt=360)
    dec_deg: float = Field(ge=-90, le=90)


STANDARD_CALIBRATORS = (
    Calibrator(name="3C48", ra_deg=24.422081, dec_deg=33.159759),
    Calibrator(name="3C147", ra_deg=85.650575, dec_deg=49.852009),
    Calibrator(name="3C161", ra_deg=96.792067, dec_deg=-5.884644),
    Calibrator(name="3C286", ra_deg=202.784533, dec_deg=30.509155),
    Calibrator(name="3C295", ra_deg=212.835496, dec_deg=52.202769),
    Calibrator(name="DR21", ra_deg=309.755, dec_deg=42.325833),
    Calibrator(name="NGC7027", ra_deg=316.756638, dec_deg=42.236164),
)


class CatalogSettings(Section):
    """Whatever is left unset is taken from the file itself."""

    path: Path | None = None
    table: str | None = Field(None, min_length=1)
    encoding: str | None = Field(None, min_length=1)
    name_column: str | None = Field(None, min_length=1)
    ra_column: str | None = Field(None, min_length=1)
    dec_column: str | None = Field(None, min_length=1)
    flux_column: str | None = Field(None, min_length=1)
    ra_unit: Annotated[Literal["deg", "hours", "rad"] | None, _AnyCase] = None
    flux_unit: Annotated[Literal["Jy", "mJy"] | None, _AnyCase] = None
    frame: Annotated[Literal["icrs", "b1950", "galactic"] | None, _AnyCase] = None
    standard_calibrators: tuple[Calibrator, ...] = STANDARD_CALIBRATORS


def _known_zone(name: str | None) -> str | None:
    if name is not None and zone_named(name) is None:
        raise ValueError("it must be a zone such as UTC-8, PST or America/Los_Angeles")
    return name


class WindFileSettings(Section):
    """A zone and a unit serve only a file that does not state its own."""

    zone: Annotated[str | None, AfterValidator(_known_zone)] = None
    unit: Annotated[Literal["m/s", "km/h", "mph", "knots"] | None, _AnyCase] = None
    speed_column: str | None = Field(None, min_length=1)
    gust_column: str | None = Field(None, min_length=1)
