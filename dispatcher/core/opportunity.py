"""Getting a target of opportunity measured, with a proper pointing."""

from collections.abc import Callable
from dataclasses import replace

from dispatcher.core.calibration import Calibration, Pointing
from dispatcher.core.programme import Programme
from dispatcher.core.visit import OPPORTUNITY, OpenVisit, Stance, Step
from dispatcher.sky.source import Source

_TRIED = 8  # pointing sources


def pointing_sources(programme: Programme, target: Source) -> list[Source]:
    """What could be pointed on for a target, best first: bright and near, or else brightest."""
    if target.is_calibrator:
        return [target]
    settings, rules = programme.settings, programme.settings.calibration
    near = programme.neighbours(target, min(rules.pointing_radius_deg, rules.pointing_diameter_deg))
    fit = [s for s in (target, *(s for s in near if s.name != target.name)) if s.pointing_ok]
    bright = [source for source in fit if source.is_bright(settings)]
    if bright or target.is_bright(settings):
        return bright[:_TRIED]
    return sorted(fit, key=lambda source: -(source.flux_jy or 0))[:_TRIED]


def visit_for(
    target: Source, programme: Programme, stance: Stance, may_point: Callable[[Source], bool]
) -> OpenVisit | None:
    """A visit that starts now and ends with the target measured, if there is one."""
    for source in filter(may_point, pointing_sources(programme, target)):
        step = stance.point(source)
        if isinstance(step, str):
            continue
        end = step.start + programme.settings.timing.pointing_s
        afterwards = replace(
            stance,
            calibration=Calibration(Pointing(source, end), stance.calibration.diode_at),
            now=stance.now._replace(utc=end),
            position=programme.mount.position(source, end, step.position.az_deg),
            tracking=source.name,
        )
        if isinstance(afterwards.measure(target), Step):
            return OpenVisit(OPPORTUNITY, [source], step.position.az_deg, [target])
    return None
