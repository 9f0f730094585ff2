"""When the weather stops observing, and when it has been calm for long enough to resume."""

import math
from dataclasses import dataclass

from dispatcher.core.log import Log
from dispatcher.core.moment import Moment
from dispatcher.protocol.dish import Status, Weather
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.observing import WeatherLimits
from dispatcher.text.iso import clock_time, span


@dataclass
class WeatherStop:
    since: float
    cause: str


class WeatherWatch:
    """Times the calm. That is not remembered across a restart: a gap never shortens the wait."""

    def __init__(self, log: Log, limits: WeatherLimits, stop: WeatherStop | None) -> None:
        self.limits, self.stop = limits, stop
        self._log = log
        self._calm_since: float | None = None
        self._last_seen: float | None = None
        self._stopped_at = -math.inf

    def describe(self, stop: WeatherStop, now: Moment) -> str:
        if (left_s := self._wait_left_s(now)) is None:
            outlook = "waiting for calm"
        elif left_s:
            outlook = f"calm now, and {span(left_s)} more of it is needed"
        else:
            outlook = "calm now, but the controller still holds the stow"
        return f"Stopped at {clock_time(stop.since)}, when {stop.cause}; {outlook}"

    def explains_stop(self, now: Moment) -> bool:
        """Whether it is truly the wind, and not a dead anemometer or a stow that never ends."""
        is_blind = self._log.standing(Kind.WEATHER_STALE)
        return bool(self.stop and not is_blind and not self.overstayed_s(now))

    def overstayed_s(self, now: Moment) -> float:
        """How long it has been calm, if the controller still stows when its hold must be over."""
        if self.stop is None or self._calm_since is None:
            return 0.0
        calm_s = now.steady - max(self._calm_since, self._stopped_at)
        return calm_s if calm_s > self.limits.stow_hold_s + self.limits.calm_wait_s else 0.0

    def judge(self, status: Status, now: Moment) -> None:
        """Begin or end a stop."""
        log, limits, stop = self._log, self.limits, self.stop
        blind = _blindness(status, limits) if limits.station else None
        wind = status.weather if limits.station else None
        log.alarm(Kind.WEATHER_STALE, blind and f"The weather counts as bad, since {blind}")
        danger = blind or _danger(wind, limits)
        calm = not danger and (wind is None or wind.wind_mps < limits.calm_wind_mps)
        gap_s = None if self._last_seen is None else now.steady - self._last_seen
        watched = gap_s is not None and gap_s <= limits.stale_s + now.slack_s
        self._last_seen = now.steady
        if not calm:
            self._calm_since = None
        elif self._calm_since is None or not watched:
            self._calm_since = now.steady

        stowed = status.state == "stowed"
        if stop is None:
            stow = "the controller stowed the dish" + (status.detail and f" ({status.detail})")
            cause = danger or (stow if stowed else None)
            if not cause and not watched and _just_released(status, limits):
                cause = "the dish had just come out of a stow"
            if cause:
                log.note(Kind.WEATHER_STOP, f"Stopped, because {cause}")
                self.stop, self._stopped_at = WeatherStop(now.utc, cause), now.steady
        elif not stowed and self._wait_left_s(now) == 0:
            lost_s = max(now.utc - stop.since, 0)
            message = f"Calm for {span(limits.calm_wait_s)}: the stop is over, after {span(lost_s)}"
            log.note(Kind.WEATHER_RESUME, message, stopped_s=round(lost_s))
            self.stop = None

    def _wait_left_s(self, now: Moment) -> float | None:
        """How much more calm is needed; ``None`` while it is not calm."""
        if self._calm_since is None:
            return None
        return max(self._calm_since + self.limits.calm_wait_s - now.steady, 0.0)


def _blindness(status: Status, limits: WeatherLimits) -> str | None:
    if status.weather is None:
        return "there was no weather reading"
    age_s = status.time - status.weather.time
    return f"the weather reading was {span(age_s)} old" if abs(age_s) > limits.stale_s else None


def _danger(weather: Weather | None, limits: WeatherLimits) -> str | None:
    if weather and weather.wind_mps > limits.stow_wind_mps:
        return f"the wind was {weather.wind_mps:.1f} m/s (limit {limits.stow_wind_mps:g})"
    if weather and (weather.gust_mps or 0) > limits.stow_gust_mps:
        return f"a gust was {weather.gust_mps:.1f} m/s (limit {limits.stow_gust_mps:g})"
    return None


def _just_released(status: Status, limits: WeatherLimits) -> bool:
    return status.last_stowed is not None and status.time - status.last_stowed < limits.calm_wait_s
