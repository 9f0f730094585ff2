"""The dish file: what a simulated dish really does. The dispatcher never reads it."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from dispatcher.settings.model import Settings
from dispatcher.settings.section import Section
from dispatcher.settings.timing import PROFILES, ScanKind

Share = Annotated[float, Field(ge=0, le=1)]


class DishTiming(Section):
    """The keys of the settings' ``[timing]``, each optional."""

    profile: Literal["ovro40m", "paper2014"] | None = None
    flux_s: PositiveFloat | None = None
    pointing_s: PositiveFloat | None = None
    diode_s: PositiveFloat | None = None
    el_rate_deg_s: PositiveFloat | None = None
    el_overhead_s: NonNegativeFloat | None = None
    az_up_rate_deg_s: PositiveFloat | None = None
    az_up_overhead_s: NonNegativeFloat | None = None
    az_down_rate_deg_s: PositiveFloat | None = None
    az_down_overhead_s: NonNegativeFloat | None = None
    learn: bool | None = Field(None, exclude=True)
    """Allowed so that the table can be copied from the settings. It means nothing to a dish."""


class Scatter(Section):
    """What differs from one command to the next."""

    slew_s: NonNegativeFloat = 0.0
    """Each slew takes up to this much longer, uniformly."""
    pointing_s: NonNegativeFloat = 0.0
    """Likewise each pointing."""
    flux_s: NonNegativeFloat = 0.0
    """Likewise each flux scan."""
    pointing_failures: Share = 0.0
    """The share of pointings that run their course and fail."""
    flux_failures: Share = 0.0
    """Likewise of flux scans."""

    def scan_s(self, kind: ScanKind) -> float:
        return {"pointing": self.pointing_s, "diode": 0.0, "flux": self.flux_s}[kind]

    def failures(self, kind: ScanKind) -> float:
        return {"pointing": self.pointing_failures, "diode": 0.0, "flux": self.flux_failures}[kind]


class DishMount(Section):
    wrap: Literal["commanded", "nearest"] | None = None
    """With "nearest", the dish takes no notice of a command's wrap."""


class DishModel(Section):
    """Whatever is left out is as the settings have it."""

    timing: DishTiming = DishTiming()
    scatter: Scatter = Scatter()
    mount: DishMount = DishMount()

    def applied_to(self, settings: Settings) -> Settings:
        """The settings that would describe this dish truly, but for its scatter."""
        timing = PROFILES.get(self.timing.profile or "", {}) | _given(self.timing)
        return settings.model_copy(
            update={
                "timing": settings.timing.model_copy(update=timing),
                "mount": settings.mount.model_copy(update=_given(self.mount)),
            }
        )


def _given(section: Section) -> dict[str, object]:
    return section.model_dump(exclude_none=True)
