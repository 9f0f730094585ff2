"""What a notice says, whichever form it came in."""

import re
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from dispatcher.protocol.base import Declination, RightAscension

LAST_REVISION = 99


class Notice(BaseModel):
    """A neutrino's track or a gamma-ray flare. A retraction need give no more than its name."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    kind: Literal["track", "flare"]
    name: str = Field(min_length=1, max_length=100)
    """A track's run and event, or the source that flares. Every revision has the same."""
    revision: int = Field(0, ge=0, le=LAST_REVISION)
    is_test: bool = False
    is_retraction: bool = False
    time: float | None = None
    """Of the event, and not of the notice."""
    ra_deg: RightAscension | None = None
    dec_deg: Declination | None = None
    radius_deg: float | None = Field(None, ge=0, le=180)
    signalness: float | None = Field(None, ge=0, le=1)
    """The chance that a neutrino is astrophysical."""

    @field_validator("ra_deg", "dec_deg", "radius_deg", "signalness", mode="before")
    @classmethod
    def _is_no_flag(cls, value: object) -> object:
        if isinstance(value, bool):
            raise ValueError("it must be a number")
        return value

    @model_validator(mode="after")
    def _says_enough(self) -> Self:
        if not self.name.isprintable():
            raise ValueError("its name holds an invisible character")
        needed = {"time": self.time, "right ascension": self.ra_deg, "declination": self.dec_deg}
        if self.kind == "track":
            needed |= {"error radius": self.radius_deg, "signalness": self.signalness}
        for what, value in needed.items():
            if value is None and not (self.is_retraction or self.is_test):
                raise ValueError(f"it gives no {what}")
        return self

    @property
    def label(self) -> str:
        """The name of its request."""
        if self.kind == "flare":
            return f"LAT {self.name}"
        # One form pads the numbers with zeros, and the other does not.
        return "IceCube " + re.sub(r"(?<!\d)0+(?=\d)", "", self.name.removeprefix("IceCube-"))
