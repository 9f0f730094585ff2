"""The whole settings file, one attribute a table."""

from typing import Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from dispatcher.settings import observing
from dispatcher.settings.alerts import AlertSettings
from dispatcher.settings.notify import NotifySettings
from dispatcher.settings.rotator import RotatorSettings
from dispatcher.settings.section import Section
from dispatcher.settings.service import BusSettings, ConsoleSettings, StateSettings, Supervision
from dispatcher.settings.source_list import CatalogSettings, WindFileSettings
from dispatcher.settings.timing import Timing


class Settings(Section):
    """Every value has a default, so ``Settings()`` describes the 40 m."""

    catalog: CatalogSettings = CatalogSettings()
    wind_file: WindFileSettings = WindFileSettings()
    site: observing.Site = observing.Site()
    mount: observing.MountLimits = observing.MountLimits()
    timing: Timing = Field(default_factory=lambda: Timing.model_validate({}))
    avoidance: observing.Avoidance = observing.Avoidance()
    weather: observing.WeatherLimits = observing.WeatherLimits()
    calibration: observing.CalibrationRules = observing.CalibrationRules()
    schedule: observing.Schedule = observing.Schedule()
    supervision: Supervision = Supervision()
    bus: BusSettings = BusSettings()
    state: StateSettings = StateSettings()
    console: ConsoleSettings = ConsoleSettings()
    rotator: RotatorSettings = RotatorSettings()
    notify: NotifySettings = NotifySettings()
    alerts: AlertSettings = AlertSettings()

    @field_validator("mount")
    @classmethod
    def _no_exception_elsewhere(
        cls, mount: observing.MountLimits, info: ValidationInfo
    ) -> observing.MountLimits:
        """The 40 m's lower limit for the far south is not another site's."""
        given = mount.model_fields_set | info.data.get("site", mount).model_fields_set
        if {"latitude_deg", "el_min_deg"} <= given and "south_el_min_deg" not in given:
            return mount.model_copy(update={"south_el_min_deg": mount.el_min_deg})
        return mount

    @model_validator(mode="after")
    def _a_pointing_can_serve_a_scan(self) -> Self:
        rules, timing = self.calibration, self.timing
        scans_s = timing.flux_s + (timing.diode_s if rules.diode else 0)
        if rules.pointing and rules.pointing_life_s < 2 * scans_s:
            raise ValueError(
                "calibration.pointing_life_s must be at least twice a diode and a flux scan"
            )
        return self
