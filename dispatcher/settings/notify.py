"""When `dispatcher notify` speaks. Where it sends to is secret, and so is kept in a file apart."""

import re
from datetime import time
from pathlib import Path

from pydantic import NonNegativeFloat, PositiveFloat, field_validator

from dispatcher.settings.section import Section


class NotifySettings(Section):
    """The lengths of time are real seconds, however fast a simulated clock runs."""

    urls_file: Path | None = None
    """The destinations. Under systemd, the credential `notify-urls` serves instead."""
    delay_s: NonNegativeFloat = 30.0
    """How long an alarm is given to mend itself before it is reported."""
    silence_s: PositiveFloat = 60.0
    """How long the daemon or the broker may be silent before that is reported."""
    settle_s: NonNegativeFloat = 30.0
    """How long all must be well before a stop is reported to be over."""
    flap_s: NonNegativeFloat = 1800.0
    """A cause that returns this soon is flapping, and must then stay away for this long."""
    remind_s: PositiveFloat = 1800.0
    """The time between reminders of a stop that nobody has acknowledged."""
    held_s: PositiveFloat = 43200.0
    """How long a pause with no end, or manual control, may last before it is reported."""
    heartbeat_s: PositiveFloat = 60.0
    """The time between pings of the `heartbeat=` address."""
    summary_at: time | None = None
    """The local time at which to send the last 24 hours' summary."""

    @field_validator("summary_at", mode="before")
    @classmethod
    def _is_a_time_of_day(cls, given: object) -> object:
        if given is None:
            return None
        if not (clock := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", str(given).strip())):
            raise ValueError('must be a local time of day on the 24-hour clock, such as "07:00"')
        return time(int(clock[1]), int(clock[2]))
