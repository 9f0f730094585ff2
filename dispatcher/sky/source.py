"""One thing in the sky to be measured."""

from dataclasses import dataclass
from typing import Literal

from dispatcher.settings import Settings
from dispatcher.sky.geometry import separation_deg
from dispatcher.units import DAY

Role = Literal["target", "calibrator"]


@dataclass(frozen=True, slots=True)
class Source:
    """A named ICRS position. ``priority`` weighs its lateness against others': 1 is ordinary."""

    name: str
    ra_deg: float
    dec_deg: float
    flux_jy: float | None = None
    role: Role = "target"
    cadence_days: float | None = None
    priority: float = 1.0
    pointing_ok: bool = True
    aliases: tuple[str, ...] = ()

    @property
    def is_calibrator(self) -> bool:
        return self.role == "calibrator"

    def separation_deg(self, other: "Source") -> float:
        return separation_deg(self.ra_deg, self.dec_deg, other.ra_deg, other.dec_deg)

    def is_bright(self, settings: Settings) -> bool:
        """Whether it is strong enough for a good pointing, as every calibrator is."""
        return self.is_calibrator or (self.flux_jy or 0.0) > settings.calibration.bright_jy

    def cadence_s(self, settings: Settings) -> float:
        """The wanted time between measurements: its own, or else the default for its role."""
        schedule = settings.schedule
        default = schedule.calibrator_cadence_days if self.is_calibrator else schedule.cadence_days
        return (self.cadence_days or default) * DAY
