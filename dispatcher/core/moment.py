"""Time, as the core is told it."""

from typing import NamedTuple


class Moment(NamedTuple):
    """Two clocks read together, because the sky needs the date but a timeout must not jump."""

    utc: float
    """Unix seconds. It may be stepped, either way."""
    steady: float
    """Seconds from any origin. It is never stepped."""
    speed: float = 1.0
    """How many of these seconds pass in a real one. Above 1 only with a simulator's clock."""

    @property
    def slack_s(self) -> float:
        """Added to each timeout, so that real delays do not look like faults in simulated time."""
        return 2 * (self.speed - 1) if self.speed > 1 else 0.0
