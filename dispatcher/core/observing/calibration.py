"""The pointing and the noise diode: what they allow, and until when."""

import math
from dataclasses import dataclass, field

from dispatcher.settings import Settings
from dispatcher.sky.geometry import separation_deg
from dispatcher.sky.source import Source


@dataclass
class Pointing:
    """A good pointing, and the positions of the sources measured with it so far."""

    source: Source
    time: float
    served: list[tuple[float, float]] = field(default_factory=list)

    def objection(self, source: Source, settings: Settings) -> str | None:
        """Why this pointing cannot serve a source, if it cannot. Its age is judged apart."""
        rules = settings.calibration
        here = source.ra_deg, source.dec_deg
        offset_deg = separation_deg(*here, self.source.ra_deg, self.source.dec_deg)
        if source.is_calibrator and source.name != self.source.name:
            return "a calibrator needs a pointing on itself"
        if source.is_bright(settings) and not self.source.is_bright(settings):
            return "a bright source needs a bright pointing source"
        if offset_deg > min(rules.pointing_radius_deg, rules.pointing_diameter_deg):
            return "too far from the pointing source"
        if any(separation_deg(*here, *each) > rules.pointing_diameter_deg for each in self.served):
            return "too far from another source of this pointing"
        return None


@dataclass
class Calibration:
    pointing: Pointing | None = None
    diode_at: float | None = None

    def pointing_expires(self, settings: Settings) -> float:
        """A flux scan must end by then."""
        if not settings.calibration.pointing:
            return math.inf
        life_s = settings.calibration.pointing_life_s
        return self.pointing.time + life_s if self.pointing else -math.inf

    def diode_expires(self, settings: Settings) -> float:
        """A flux scan must start by then."""
        if not settings.calibration.diode:
            return math.inf
        life_s = settings.calibration.diode_life_s
        return -math.inf if self.diode_at is None else self.diode_at + life_s

    def serve(self, source: Source) -> None:
        if self.pointing:
            self.pointing.served.append((source.ra_deg, source.dec_deg))

    def set_back(self, seconds: float) -> None:
        """Follow a clock that was stepped back, so that each calibration keeps its true age."""
        if self.pointing:
            self.pointing.time -= seconds
        if self.diode_at is not None:
            self.diode_at -= seconds

    def forget_after(self, time: float) -> None:
        """A calibration dated in the future has an unknown age, and so is void."""
        if self.pointing and self.pointing.time > time:
            self.pointing = None
        if self.diode_at is not None and self.diode_at > time:
            self.diode_at = None
