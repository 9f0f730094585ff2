"""The telescope, and the rules that make a schedule lawful."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

import pydantic
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from dispatcher.settings.section import Section

Elevation = Annotated[float, Field(ge=0, le=90)]
Azimuth = Annotated[float, Field(ge=0, le=360)]
Latitude = Annotated[float, Field(ge=-90, le=90)]

_NOT_POLICIES = {"interface", "registry", "shared"}
_OVRO_LONGITUDE_DEG = -118.282725


class Site(Section):
    """A site that is somewhere else has neither the 40 m's name nor its zone, unless it says so."""

    latitude_deg: Latitude = 37.231458
    longitude_deg: float = Field(_OVRO_LONGITUDE_DEG, ge=-180, le=180)
    height_m: float = Field(1200.8, ge=-500, le=9000)
    name: str = Field("Owens Valley 40 m", min_length=1, max_length=100)
    time_zone: str = "America/Los_Angeles"

    @model_validator(mode="before")
    @classmethod
    def _elsewhere(cls, given: Any) -> Any:
        longitude_deg = given.get("longitude_deg") if isinstance(given, dict) else None
        if isinstance(longitude_deg, int | float) and abs(longitude_deg - _OVRO_LONGITUDE_DEG) > 1:
            return {"name": "Telescope", "time_zone": "UTC"} | given
        return given

    @pydantic.field_validator("time_zone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        try:
            return ZoneInfo(name).key
        except (KeyError, OSError, ValueError):
            raise ValueError(f"{name!r} is not a zone such as Australia/Adelaide") from None


class MountLimits(Section):
    az_min_deg: float = Field(-89.0, ge=-720, le=720)
    az_max_deg: float = Field(335.0, ge=-360, le=1080)
    el_min_deg: Elevation = 30.0
    el_max_deg: Elevation = 70.0
    south_dec_deg: Latitude = -20.0
    south_el_min_deg: Elevation = 25.0
    stow_az_deg: float = Field(180.0, validate_default=True)
    stow_el_deg: Elevation = 90.0
    horizon_deg: tuple[tuple[Azimuth, Elevation], ...] = ()
    wrap: Literal["commanded", "nearest"] = "commanded"

    @pydantic.field_validator("stow_az_deg")
    @classmethod
    def _on_a_wrap(cls, az_deg: float, info: pydantic.ValidationInfo) -> float:
        """Due south, the default, is taken on a wrap that the mount has."""
        lowest, highest = info.data.get("az_min_deg", 0), info.data.get("az_max_deg", 360)
        is_missing = az_deg == 180 and not lowest <= 180 <= highest
        return float(lowest + (180 - lowest) % 360) if is_missing else az_deg

    @model_validator(mode="after")
    def _ranges_are_open(self) -> Self:
        if not 360 <= self.az_max_deg - self.az_min_deg <= 1080:
            raise ValueError("az_min_deg to az_max_deg must span a full turn, and at most three")
        if max(self.el_min_deg, self.south_el_min_deg) >= self.el_max_deg:
            raise ValueError("el_min_deg and south_el_min_deg must be below el_max_deg")
        if not self.az_min_deg <= self.stow_az_deg <= self.az_max_deg:
            raise ValueError("stow_az_deg must lie between az_min_deg and az_max_deg")
        return self


class Avoidance(Section):
    sun_deg: float = Field(10.0, ge=0, le=90)
    moon_deg: float = Field(10.0, ge=0, le=90)
    slew_sun_deg: float = Field(5.0, ge=0, le=90)

    @model_validator(mode="before")
    @classmethod
    def _slews_reach_every_scan(cls, given: Any) -> Any:
        """A scan cannot lie nearer the Sun than the slew to it may pass."""
        if not isinstance(given, dict):
            return given
        scan_deg, slew_deg = given.get("sun_deg", 10.0), given.get("slew_sun_deg", 5.0)
        both_fit = all(isinstance(d, int | float) and 0 <= d <= 90 for d in (scan_deg, slew_deg))
        if not both_fit or slew_deg <= scan_deg:
            return given
        if "slew_sun_deg" in given:
            return given | {"sun_deg": slew_deg}
        return given | {"slew_sun_deg": scan_deg}


class WeatherLimits(Section):
    stow_wind_mps: PositiveFloat = 8.94
    stow_gust_mps: PositiveFloat = 11.18
    calm_wind_mps: PositiveFloat = 8.05
    stow_hold_s: NonNegativeFloat = 3600.0
    calm_wait_s: NonNegativeFloat = 600.0
    stale_s: PositiveFloat = 180.0
    station: bool = True

    @model_validator(mode="after")
    def _calm_is_calmer(self) -> Self:
        if self.calm_wind_mps > self.stow_wind_mps:
            raise ValueError("calm_wind_mps must not exceed stow_wind_mps")
        return self


class CalibrationRules(Section):
    pointing_radius_deg: float = Field(20.0, gt=0, le=90)
    pointing_diameter_deg: float = Field(25.0, gt=0, le=180)
    pointing_life_s: PositiveFloat = 4500.0
    bright_jy: NonNegativeFloat = 0.4
    diode_life_s: float = Field(3600.0, ge=60)
    beam_arcmin: float = Field(2.5, gt=0, le=600)

    @property
    def beam_radius_deg(self) -> float:
        """Positions nearer than this are the same source."""
        return self.beam_arcmin / 120

    pointing: bool = True
    diode: bool = True


class Schedule(Section):
    policy: str = "lookahead"
    regions: Literal["compact", "fitted", "healpix"] = "compact"
    cadence_days: PositiveFloat = 3.0
    calibrator_cadence_days: PositiveFloat = 1.0
    seed: NonNegativeInt = 0

    @model_validator(mode="after")
    def _policy_has_a_file(self) -> Self:
        files = {file.name for file in iter_modules(import_module("dispatcher.policy").__path__)}
        names = sorted(name.replace("_", "-") for name in files - _NOT_POLICIES)
        if self.policy not in names:
            raise ValueError(f"policy should be one of {', '.join(names)}, not {self.policy!r}")
        return self
