"""How long the dish takes to scan and to slew."""

from typing import Any, Literal

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from dispatcher.settings.section import Section

ScanKind = Literal["pointing", "diode", "flux"]

PROFILES: dict[str, dict[str, float]] = {
    "ovro40m": {
        "flux_s": 65.2,
        "pointing_s": 509.8,
        "diode_s": 60.0,
        "el_rate_deg_s": 0.235347,
        "el_overhead_s": 13.09,
        "az_up_rate_deg_s": 0.220659,
        "az_up_overhead_s": 13.10,
        "az_down_rate_deg_s": 0.216049,
        "az_down_overhead_s": 13.47,
    },
    "paper2014": {
        "flux_s": 63.0,
        "pointing_s": 420.0,
        "diode_s": 60.0,
        "el_rate_deg_s": 0.25,
        "el_overhead_s": 12.0,
        "az_up_rate_deg_s": 0.25,
        "az_up_overhead_s": 12.0,
        "az_down_rate_deg_s": 0.25,
        "az_down_overhead_s": 12.0,
    },
}


class Timing(Section):
    """A named profile, any of whose values may be overridden."""

    profile: Literal["ovro40m", "paper2014"] = "ovro40m"
    flux_s: PositiveFloat
    pointing_s: PositiveFloat
    diode_s: PositiveFloat
    el_rate_deg_s: PositiveFloat
    el_overhead_s: NonNegativeFloat
    az_up_rate_deg_s: PositiveFloat
    az_up_overhead_s: NonNegativeFloat
    az_down_rate_deg_s: PositiveFloat
    az_down_overhead_s: NonNegativeFloat
    learn: bool = True

    @model_validator(mode="before")
    @classmethod
    def _fill_from_profile(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return PROFILES.get(str(given.get("profile")), PROFILES["ovro40m"]) | given

    def scan_s(self, kind: ScanKind) -> float:
        return {"pointing": self.pointing_s, "diode": self.diode_s, "flux": self.flux_s}[kind]
