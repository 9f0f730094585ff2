"""The bridge to a Hamlib rotator. The dispatcher itself does not read these."""

import re
from pathlib import Path
from typing import Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from dispatcher.settings.section import Section

PLACEHOLDER = re.compile(r"(?<!\$)\{(\w+)\}")
_PLACEHOLDERS = ("id", "kind", "source", "ra_deg", "dec_deg", "duration_s", "start_utc")


class RotatorSettings(Section):
    host: str = Field("127.0.0.1", min_length=1)
    """Where rotctld listens."""
    port: int = Field(4533, ge=1, le=65535)
    """Its port."""
    tolerance_deg: float = Field(0.3, gt=0, le=20)
    """A scan begins within this angle of the source, and is interrupted outside it."""
    settle_s: NonNegativeFloat = 1.0
    """How long the rotator must be within the tolerance before a scan begins."""
    stall_s: PositiveFloat = 15.0
    """A rotator that comes no nearer to its goal for this long has stalled."""
    timeout_s: PositiveFloat = 5.0
    """How long rotctld may take to answer."""
    park_idle_s: float | None = Field(None, ge=1)
    """Go to the stow position after this long with no command. Unset, stay in place."""
    receiver: tuple[str, ...] = ()
    """The program that makes each scan, and its arguments. Unset, a scan only tracks."""
    wind_topic: str | None = Field(None, pattern=r"^[^#+\x00]+$")
    """The MQTT topic, in full, on which the wind is published."""
    wind_file: Path | None = None
    """A file in which another program keeps the latest wind."""

    @model_validator(mode="after")
    def _placeholders_are_known(self) -> Self:
        for name in PLACEHOLDER.findall(" ".join(self.receiver)):
            if name not in _PLACEHOLDERS:
                raise ValueError(f"receiver has {{{name}}}, but knows {', '.join(_PLACEHOLDERS)}")
        return self
