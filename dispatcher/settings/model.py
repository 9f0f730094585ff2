"""The whole settings file, one attribute a table."""

from typing import Self

from pydantic import Field, model_validator

from dispatcher.settings import observing
from dispatcher.settings.section import Section
from dispatcher.settings.service import BusSettings, ConsoleSettings, StateSettings, Supervision
from dispatcher.settings.source_list import CatalogSettings
from dispatcher.settings.timing import Timing


class Settings(Section):
    """Every value has a default, so ``Settings()`` describes the 40 m."""

    catalog: CatalogSettings = CatalogSettings()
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

    @model_validator(mode="after")
    def _a_pointing_can_serve_a_scan(self) -> Self:
        if self.calibration.pointing_life_s < 2 * (self.timing.diode_s + self.timing.flux_s):
            raise ValueError(
                "calibration.pointing_life_s must be at least twice a diode and a flux scan"
            )
        return self
