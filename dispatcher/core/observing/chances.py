"""When the sky, and the maintenance windows, let a requested source be measured."""

from typing import NamedTuple

from dispatcher.core.programme import Programme
from dispatcher.core.scans import Closed
from dispatcher.sky.mount import OBSTACLES, Mount
from dispatcher.sky.outlook import next_chance
from dispatcher.sky.source import Source
from dispatcher.text.iso import clock_time
from dispatcher.units import DAY, MINUTE

HOP_S = 30.0
"""About how long a slew between two sources of one pointing takes."""

_POINTERS_TRIED = 8
_STEP_S = 2 * MINUTE


class Chance(NamedTuple):
    """A flux scan may start at any time in this span, with a pointing just before it."""

    opens: float
    closes: float
    pointer: Source | None
    """A source that can be pointed on in time for the opening, on a dish that needs one."""


def pointing_sources(programme: Programme, target: Source) -> list[Source]:
    """What could be pointed on for a target, best first: bright and near, or else brightest."""
    if target.is_calibrator:
        return [target]
    settings, rules = programme.settings, programme.settings.calibration
    near = programme.neighbours(target, min(rules.pointing_radius_deg, rules.pointing_diameter_deg))
    fit = [s for s in (target, *(s for s in near if s.name != target.name)) if s.pointing_ok]
    bright = [source for source in fit if source.is_bright(settings)]
    if bright or target.is_bright(settings):
        return bright[:_POINTERS_TRIED]
    return sorted(fit, key=lambda source: -(source.flux_jy or 0))[:_POINTERS_TRIED]


def calibration_s(programme: Programme) -> float:
    """From coming on a pointing source to the start of a flux scan nearby."""
    rules, timing = programme.settings.calibration, programme.settings.timing
    return rules.pointing * (timing.pointing_s + HOP_S) + rules.diode * timing.diode_s


def pass_s(programme: Programme, sources: int) -> float:
    """About what it takes of the dish's time to measure so many sources with one pointing."""
    return calibration_s(programme) + sources * (programme.settings.timing.flux_s + HOP_S)


def first_chance(
    programme: Programme, target: Source, after: float, before: float, closed: Closed
) -> Chance | str:
    """The first chance of a scan between two times, or else words to follow the source's name."""
    mount, timing = programme.mount, programme.settings.timing
    needs_pointing, lead_s = programme.settings.calibration.pointing, calibration_s(programme)
    pointers = pointing_sources(programme, target) if needs_pointing else []
    time, why = after, "needs a longer time than that"
    for _ in range(int(DAY / _STEP_S)):
        if (up := next_chance(mount, target, time, timing.flux_s)) is None:
            return "never comes within the mount's limits"
        if up > time:
            why = f"is {_obstacle(mount, target, time, timing.flux_s)} until {clock_time(up)}"
        if up + timing.flux_s > before:
            return why
        if ends := [end for start, end in closed if start - timing.flux_s < up < end + lead_s]:
            time, why = max(ends) + lead_s, f"is barred by maintenance until {clock_time(ends[-1])}"
            continue
        in_reach = (s for s in pointers if not _obstacle(mount, s, up - lead_s, timing.pointing_s))
        if (pointer := next(in_reach, None)) or not needs_pointing:
            limit = min([before, up + DAY, *(start for start, _ in closed if start > up)])
            return Chance(up, _last_start(mount, target, up, limit, timing.flux_s), pointer)
        time, why = up + _STEP_S, "has no fit pointing source within reach"
    return why


def _obstacle(mount: Mount, source: Source, time: float, scan_s: float) -> str | None:
    obstacle = mount.covering_body(source, time) or mount.limit(source, time, scan_s)
    return obstacle and OBSTACLES[obstacle]


def _last_start(mount: Mount, source: Source, time: float, end_by: float, scan_s: float) -> float:
    for step_s in (10 * MINUTE, MINUTE):
        while time < end_by - scan_s:
            later = min(time + step_s, end_by - scan_s)
            if _obstacle(mount, source, later, scan_s):
                break
            time = later
    return time
