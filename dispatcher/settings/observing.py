"""The telescope, and the rules that make a schedule lawful."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from dispatcher.settings.section import Section

Elevation = Annotated[float, Field(ge=0, le=90)]
Azimuth = Annotated[float, Field(ge=0, le=360)]
Latitude = Annotated[float, Field(ge=-90, le=90)]

_NOT_POLICIES = {"interface", "registry", "shared"}


class Site(Section):
    latitude_deg: Latitude = 37.231458
    longitude_deg: float = Field(-118.282725, ge=-180, le=180)
    height_m: float = Field(1200.8, ge=-500, le=9000)


class MountLimits(Section):
    az_min_deg: float = Field(-89.0, ge=-360, le=360)
    az_max_deg: float = Field(335.0, ge=0, le=720)
    el_min_deg: Elevation = 30.0
    el_max_deg: Elevation = 70.0
    south_dec_deg: Latitude = -20.0
    south_el_min_deg: Elevation = 25.0
    stow_az_deg: float = 180.0
    stow_el_deg: Elevation = 90.0
    horizon_deg: tuple[tuple[Azimuth, Elevation], ...] = ()

    @model_validator(mode="after")
    def _ranges_are_open(self) -> Self:
        if self.az_max_deg - self.az_min_deg < 360:
            raise ValueError("az_min_deg to az_max_deg must span a full turn")
        if max(self.el_min_deg, self.south_el_min_deg) >= self.el_max_deg:
            raise ValueError("el_min_deg and south_el_min_deg must be below el_max_deg")
        if not self.az_min_deg <= self.stow_az_deg <= self.az_max_deg:
            raise ValueError("stow_az_deg must lie between az_min_deg and az_max_deg")
        return self


class Avoidance(Section):
    sun_deg: float = Field(10.0, ge=0, le=90)
    moon_deg: float = Field(10.0, ge=0, le=90)


class WeatherLimits(Section):
    stow_wind_mps: PositiveFloat = 8.94
    stow_gust_mps: PositiveFloat = 11.18
    calm_wind_mps: PositiveFloat = 8.05
    stow_hold_s: NonNegativeFloat = 3600.0
    calm_wait_s: NonNegativeFloat = 600.0
    stale_s: PositiveFloat = 180.0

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


class Schedule(Section):
    policy: str = "lookahead"
    regions: Literal["healpix", "fitted"] = "fitted"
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
