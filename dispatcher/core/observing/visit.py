"""A visit in progress: one pointing, and the flux scans that it serves."""

from dataclasses import dataclass, field
from typing import Self

from dispatcher.core.programme import Programme
from dispatcher.policy.interface import Visit
from dispatcher.sky.source import Source

OPPORTUNITY = "opportunity"
"""Stands for the region, in a visit made for a target of opportunity."""
WAYPOINT = "waypoint"
"""Likewise, in a scan made only to keep the dish from the Sun."""
MAINTENANCE = "maintenance"
"""Likewise, for a maintenance window among the visits to come."""

_TITLES = {OPPORTUNITY: "Target of opportunity", WAYPOINT: "Keeping clear of the Sun"}


def title(region: str) -> str:
    return _TITLES.get(region, f"Region {region}")


@dataclass
class OpenVisit:
    region: str
    pointing_sources: list[Source]
    """The first is to be pointed on next, and the rest stand in. Empty once that is done."""
    wrap_az_deg: float
    tour: list[Source]
    """Still to be measured."""
    measured: int = 0
    skipped: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, chosen: Visit, programme: Programme) -> Self:
        sources, points = programme.sources, programme.settings.calibration.pointing
        pointers = [sources[index] for index in (chosen.pointing, *chosen.stand_ins[:1]) if points]
        return cls(chosen.region, pointers, chosen.wrap_az_deg, [sources[i] for i in chosen.tour])

    @property
    def intent(self) -> str:
        pointing = f", pointing on {self.pointing_sources[0].name}" if self.pointing_sources else ""
        return f"{title(self.region)}: {len(self.tour)} to measure{pointing}"

    def drop(self, name: str) -> None:
        self.tour[:] = [source for source in self.tour if source.name != name]

    def __str__(self) -> str:
        left = len(self.tour) + len(self.skipped)
        done = f"{title(self.region)}: {self.measured} measured"
        return f"{done}, {left} left for later" if left else done
